//! The quantum numbers of one state.

use super::base::check_roots;
use super::existence::Existence;
use super::{Base, Parity, StringType, periodic};
use crate::chain::regime::Regime;
use crate::{Chain, Error, Result};

/// The numbers Iʲ_α in the Bethe–Takahashi equations N θⱼ(λʲ_α) − Σ Θⱼₖ(λʲ_α − λᵏ_β) = 2π Iʲ_α.
///
/// Those of one type are distinct. They are integers if there is an odd number of them, and
/// half-integers otherwise. They may lie beyond [`Base::limit`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct QuantumNumbers {
    /// Twice the numbers of the real roots, ascending.
    pub(crate) real: Vec<i32>,
    /// Twice the numbers of all other strings, ascending by type and then by number.
    pub(crate) others: Vec<(StringType, i32)>,
}

impl QuantumNumbers {
    /// The numbers of each string type, in any order.
    pub fn new<I>(strings: impl IntoIterator<Item = (StringType, I)>) -> Result<Self>
    where
        I: IntoIterator<Item = f64>,
    {
        let mut all: Vec<(StringType, f64)> = Vec::new();
        for (kind, numbers) in strings {
            all.extend(numbers.into_iter().map(|number| (kind, number + 0.0)));
        }
        all.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for same in all.chunk_by(|a, b| a.0 == b.0) {
            check(same)?;
        }
        let twice = all.iter().map(|&(kind, number)| (kind, (2.0 * number) as i32));
        let (real, others): (Vec<_>, Vec<_>) = twice.partition(|&(kind, _)| kind == StringType::REAL);
        Ok(Self { real: real.into_iter().map(|(_, number)| number).collect(), others })
    }

    /// The numbers of a state whose roots are all real.
    pub fn real(numbers: impl IntoIterator<Item = f64>) -> Result<Self> {
        Self::new([(StringType::REAL, numbers)])
    }

    /// The packed numbers −(M − 1)/2, …, (M − 1)/2 of the lowest state with M real roots.
    pub(crate) fn packed(down: usize) -> Self {
        Self { real: (0..down as i32).map(|j| 2 * j + 1 - down as i32).collect(), others: Vec::new() }
    }

    /// Moves the string of type `kind` that has the number `from` to the empty slot `to`, without allocating.
    /// After an error the numbers are as they were.
    pub fn replace(&mut self, kind: StringType, from: f64, to: f64) -> Result<()> {
        let refuse = |number: f64, allowed: String| Err(Error::parameter("quantum number", number, allowed));
        let twice = |number: f64| ((2.0 * number).fract() == 0.0).then_some((2.0 * number) as i32);
        let find = |twice: i32| match kind {
            StringType::REAL => self.real.binary_search(&twice),
            _ => self.others.binary_search(&(kind, twice)),
        };
        let Some(Ok(old)) = twice(from).map(find) else {
            return refuse(from, format!("that of a {kind} string"));
        };
        if (to - from).fract() != 0.0 || to.abs() > Chain::MAX_SITES as f64 {
            return refuse(
                to,
                format!("a whole number of slots from {from}, and from -{0} to {0}", Chain::MAX_SITES),
            );
        }
        let number = (2.0 * to) as i32;
        match find(number) {
            Ok(same) if same == old => {}
            Ok(_) => return refuse(to, format!("given once among the {kind} strings")),
            Err(new) if kind == StringType::REAL => reinsert(&mut self.real, old, new, number),
            Err(new) => reinsert(&mut self.others, old, new, (kind, number)),
        }
        Ok(())
    }

    pub(crate) fn twice(&self) -> impl Iterator<Item = (StringType, i32)> + Clone + '_ {
        self.real.iter().map(|&number| (StringType::REAL, number)).chain(self.others.iter().copied())
    }

    /// Each string's type and number, ascending by type and then by number.
    pub fn iter(&self) -> impl Iterator<Item = (StringType, f64)> + '_ {
        self.twice().map(|(kind, number)| (kind, f64::from(number) / 2.0))
    }

    /// The types that occur, with their counts.
    pub(crate) fn counts(&self) -> impl Iterator<Item = (StringType, usize)> + Clone + '_ {
        let real = (!self.real.is_empty()).then_some((StringType::REAL, self.real.len()));
        real.into_iter().chain(self.others.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.len())))
    }

    /// The base of these numbers on `chain`.
    pub fn base(&self, chain: &Chain) -> Result<Base> {
        Base::new(chain, self.counts())
    }

    /// The number of roots. A flipped state or an SU(2) descendant has more [down spins](crate::Eigenstate::down_spins) than that.
    pub fn down_spins(&self) -> usize {
        self.real.len() + self.others.iter().map(|(kind, _)| kind.length()).sum::<usize>()
    }

    /// How many numbers of real roots lie outside their packed block. Other strings do not count.
    pub fn holes(&self) -> usize {
        self.real.iter().filter(|number| number.unsigned_abs() as usize >= self.real.len()).count()
    }

    /// The index k of the momentum q = 2πk/N = πT₊ + (2π/N) Σ I, with T₊ strings of positive parity.
    ///
    /// If the roots are [those of the opposite Δ](Chain), each down spin adds π. That holds for the further down spins of a descendant
    /// too, which [`Eigenstate::momentum`](crate::Eigenstate::momentum) includes.
    pub fn momentum(&self, chain: &Chain) -> usize {
        let sites = chain.sites() as i64;
        let turned = if chain.is_turned() { sites * self.down_spins() as i64 } else { 0 };
        let real = turned + self.real.iter().map(|&number| i64::from(number) + sites).sum::<i64>();
        let twice = |&(kind, number): &(StringType, i32)| {
            i64::from(number) + sites * i64::from(kind.parity() == Parity::Positive)
        };
        ((real + self.others.iter().map(twice).sum::<i64>()) / 2).rem_euclid(sites) as usize
    }

    /// The same for the state that has these roots and `down` down spins. Neither a flip of all spins nor the total S⁻ changes the
    /// momentum, but for the π of each down spin in a turned chain.
    pub(crate) fn momentum_with(&self, chain: &Chain, down: usize) -> usize {
        let is_shifted = chain.is_turned() && (down + self.down_spins()) % 2 == 1;
        if is_shifted {
            (self.momentum(chain) + chain.sites() / 2) % chain.sites()
        } else {
            self.momentum(chain)
        }
    }

    /// Whether they are those of a Fermi sea.
    pub(crate) fn is_packed(&self) -> bool {
        self.others.is_empty() && self.holes() == 0
    }

    /// The numbers of the mirror image, which has the same energy and the opposite momentum.
    #[must_use]
    pub fn mirrored(&self) -> Self {
        let mut others: Vec<_> = self.others.iter().map(|&(kind, number)| (kind, -number)).collect();
        others.sort_unstable();
        Self { real: self.real.iter().rev().map(|number| -number).collect(), others }
    }

    /// Whether the paper admits these numbers. It does not if they are their own mirror image and put at
    /// the origin an even string, whose roots are then ±iζ/2, or two odd strings that would share a root.
    pub fn is_admissible(&self) -> bool {
        let central = self.twice().filter(|&(_, number)| number == 0).map(|(kind, _)| kind);
        let odd =
            |parity| central.clone().filter(|kind| kind.length() % 2 == 1 && kind.parity() == parity).count();
        let singular = central.clone().any(|kind| kind.length() % 2 == 0)
            || odd(Parity::Positive) > 1
            || odd(Parity::Negative) > 1;
        !(singular && self.is_symmetric())
    }

    /// Whether these numbers name an eigenstate of `chain`. Each eigenstate with at most N/2 down spins has exactly
    /// one set of them; at Δ = 1, each multiplet has.
    ///
    /// Most numbers within [`Base::limit`] do, and some beyond it: [`Base::eigenstates`] lists them. It fails for a
    /// string type that the chain does not have, and for more than N/2 roots.
    ///
    /// The answer comes from a rule, without solving, and the rule is tested rather than proved. It errs only by
    /// admitting too much: up to 0.1% of the labels of a sector, all with six or more roots in strings, name
    /// no state. The solver refuses those as [`Runaway`](crate::bethe::SolveError::Runaway).
    ///
    /// In a gapped chain, moving a string by a period gives the same state other numbers. The solvers take any of those, and this
    /// admits only one. There the rule is exact.
    pub fn is_eigenstate(&self, chain: &Chain) -> Result<bool> {
        self.check(chain)?;
        let (regime, sites) = (Regime::of(chain), chain.sites());
        Ok(if regime.is_gapped() { periodic::is_first(sites, self) } else { self.exist(&regime, sites) })
    }

    /// Whether these numbers and `other` name the same state.
    pub(crate) fn is_same_state(&self, other: &Self, regime: &Regime, sites: usize) -> bool {
        let first = |numbers| periodic::first_label(sites, numbers);
        self == other || regime.is_gapped() && self.counts().eq(other.counts()) && first(self) == first(other)
    }

    /// Whether the Bethe equations have a solution with these numbers.
    pub(crate) fn exist(&self, regime: &Regime, sites: usize) -> bool {
        if regime.is_gapped() {
            return periodic::is_state(sites, self);
        }
        let others = self.counts().filter(|&(kind, _)| kind != StringType::REAL);
        Existence::new(regime, sites, self.real.len(), others).admits(self)
    }

    /// Whether the numbers are their own mirror image.
    pub(crate) fn is_symmetric(&self) -> bool {
        self.others.iter().all(|&(kind, number)| self.others.contains(&(kind, -number)))
            && self.real.iter().zip(self.real.iter().rev()).all(|(left, right)| *left == -right)
    }

    /// Whether numbers that were rounded from phases are such as [`new`](Self::new) accepts.
    pub(crate) fn is_well_formed(&self) -> bool {
        self.iter().collect::<Vec<_>>().chunk_by(|a, b| a.0 == b.0).all(|same| check(same).is_ok())
    }

    /// Refuses numbers that `chain` cannot have.
    pub(crate) fn check(&self, chain: &Chain) -> Result<()> {
        check_roots(chain, self.down_spins())?;
        let mut kinds = self.others.chunk_by(|a, b| a.0 == b.0).map(|same| same[0].0);
        kinds.try_for_each(|kind| kind.check(chain))
    }
}

/// Takes out the item at `old`, and puts `item` before the one that was at `new`.
fn reinsert<T>(list: &mut Vec<T>, old: usize, new: usize, item: T) {
    list.remove(old);
    list.insert(new - usize::from(new > old), item);
}

/// Checks the sorted numbers of one type.
fn check(same: &[(StringType, f64)]) -> Result<()> {
    let refuse = |number: f64, allowed: String| Err(Error::parameter("quantum number", number, allowed));
    let (kind, count) = (same[0].0, same.len());
    for &(_, number) in same {
        if number.is_nan() || number.abs() > Chain::MAX_SITES as f64 {
            return refuse(number, format!("from -{0} to {0}", Chain::MAX_SITES));
        }
        if (number + (count - 1) as f64 / 2.0).fract() != 0.0 {
            let wanted = if count % 2 == 1 { "an integer" } else { "a half-integer" };
            return refuse(number, format!("{wanted}, as the count of {kind} strings is {count}"));
        }
    }
    match same.windows(2).find(|pair| pair[0].1 == pair[1].1) {
        Some(pair) => refuse(pair[0].1, format!("given once among the {kind} strings")),
        None => Ok(()),
    }
}
