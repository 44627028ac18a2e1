//! The lengths and parities of strings, after Takahashi and Suzuki.

use std::fmt;
use std::str::FromStr;

use crate::chain::regime::{MAX_STRING_LENGTH, Regime};
use crate::{Chain, Error, Result};

/// Where a string is centred.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Parity {
    /// On the real axis, v = +1.
    Positive,
    /// On the line Im λ = π/2, v = −1.
    Negative,
}

/// The pattern λₐ = λ + iζ(n + 1 − 2a)/2 + iπ(1 − v)/4 of n roots, written `2+` or `1-`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StringType {
    length: usize,
    parity: Parity,
}

impl StringType {
    /// A real root, `1+`.
    pub const REAL: Self = Self { length: 1, parity: Parity::Positive };
    /// A single root on the line Im λ = π/2, `1-`.
    pub const NEGATIVE: Self = Self { length: 1, parity: Parity::Negative };
    /// The string of two roots, `2+`.
    pub const PAIR: Self = Self { length: 2, parity: Parity::Positive };

    /// The type of positive parity with a `length` that is known to be valid.
    pub(crate) fn positive(length: usize) -> Self {
        Self { length, parity: Parity::Positive }
    }

    /// A string of 1 to 64 roots. [`string_types`] tells whether a chain has it.
    pub fn new(length: usize, parity: Parity) -> Result<Self> {
        if !(1..=MAX_STRING_LENGTH).contains(&length) {
            return Err(Error::parameter("string length", length, format!("from 1 to {MAX_STRING_LENGTH}")));
        }
        Ok(Self { length, parity })
    }

    /// The type of a chain of roots, of any length.
    pub(crate) fn of(length: usize, is_negative: bool) -> Self {
        Self { length, parity: if is_negative { Parity::Negative } else { Parity::Positive } }
    }

    /// The number n of roots.
    pub fn length(self) -> usize {
        self.length
    }

    /// The parity v.
    pub fn parity(self) -> Parity {
        self.parity
    }

    /// The imaginary part of the centre, in units of π/2.
    pub(crate) fn quarters(self) -> i32 {
        i32::from(self.parity == Parity::Negative)
    }

    /// The imaginary parts of the roots about the centre, from the top down, in units of ζ/2.
    pub(crate) fn half_steps(self) -> impl Iterator<Item = i32> + Clone {
        (0..self.length as i32).map(move |a| self.length as i32 - 1 - 2 * a)
    }

    /// Refuses a type that `chain` does not have.
    pub(crate) fn check(self, chain: &Chain) -> Result<()> {
        let known = labelling_types(&Regime::of(chain), self.length.max(4));
        if known.contains(&self) {
            return Ok(());
        }
        let names: Vec<String> = known.iter().map(Self::to_string).collect();
        let allowed =
            format!("a string type of Δ = {}; the shortest are {}", chain.delta(), names.join(", "));
        Err(Error::parameter("string type", self, allowed))
    }
}

impl fmt::Display for StringType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.length, if self.parity == Parity::Positive { '+' } else { '-' })
    }
}

impl FromStr for StringType {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parity = if text.ends_with(['-', '−', '⁻']) { Parity::Negative } else { Parity::Positive };
        let length = text.strip_suffix(['-', '−', '⁻', '+', '⁺']).unwrap_or(text).parse();
        Self::new(
            length
                .map_err(|_| Error::parameter("string type", text, "a length and a parity, like 2+ or 1-"))?,
            parity,
        )
    }
}

/// The string types of a chain with at most `max_length` roots (and at most 64), shortest first.
///
/// With ζ/π = 1/(ν₁ + 1/(ν₂ + …)), y₋₁ = 0, y₀ = 1 and yᵢ = yᵢ₋₂ + νᵢ yᵢ₋₁, the lengths are
/// n = yᵢ₋₁ + j yᵢ for 0 ≤ j < νᵢ₊₁. The parity is (−1)^⌊(n − 1)ζ/π⌋, except that the length 1 occurs
/// twice, once with each parity. At a rational ζ/π the list ends before the complete string, which has no
/// energy. For Δ ≥ 1 every length occurs, with positive parity.
pub fn string_types(chain: &Chain, max_length: usize) -> Vec<StringType> {
    /// ζ/π this close to a fraction is that fraction: Δ itself holds no more digits.
    const RATIONAL: f64 = 2e-15;
    let ratio = Regime::fraction(chain.bethe_delta());
    let longest = max_length.min(MAX_STRING_LENGTH) as f64;
    let mut lengths = Vec::new();
    let (mut before, mut now, mut rest) = (0.0, 1.0, ratio);
    while before <= longest {
        let tolerance = RATIONAL * now * now;
        let quotient = if rest > tolerance { ((1.0 + tolerance / rest) / rest).floor() } else { 0.0 };
        // Δ = 1 is the limit of an infinite first quotient. Any other fraction ends with one more length.
        let count = if ratio == 0.0 { f64::INFINITY } else { quotient.max(1.0) };
        let run = (0..).map(f64::from).take_while(|&j| j < count).map(|j| before + j * now);
        lengths.extend(run.take_while(|&n| n <= longest).filter(|&n| n > 0.0));
        if quotient == 0.0 {
            break;
        }
        (before, now, rest) = (now, before + quotient * now, 1.0 / rest - quotient);
    }
    let kind = |(index, &n): (usize, &f64)| {
        let negative = ((n - 1.0) * ratio).floor() % 2.0 == 1.0 || (n == 1.0 && index > 0);
        StringType { length: n as usize, parity: if negative { Parity::Negative } else { Parity::Positive } }
    };
    let mut types: Vec<StringType> = lengths.iter().enumerate().map(kind).collect();
    types.sort();
    types
}

/// The types that label eigenstates, shortest first. They are the [`string_types`], except that a rational ζ/π has
/// those of its neighbours just below: complete strings and longer ones too.
///
/// (n, v) is a type exactly if v sin(kζ) sin((n − k)ζ) > 0 for k = 1 … n − 1.
pub(crate) fn labelling_types(regime: &Regime, max_length: usize) -> Vec<StringType> {
    let sign_changes = |k: usize| regime.half_turns(k as f64).floor() as usize;
    let is_type = |kind: &StringType| {
        let is_bound = |k| (sign_changes(k) + sign_changes(kind.length - k)) % 2 == kind.quarters() as usize;
        (1..kind.length).all(is_bound) && (regime.has_negative_parity() || kind.parity == Parity::Positive)
    };
    let lengths = 1..=max_length.min(MAX_STRING_LENGTH);
    lengths
        .flat_map(|length| [false, true].map(|negative| StringType::of(length, negative)))
        .filter(is_type)
        .collect()
}
