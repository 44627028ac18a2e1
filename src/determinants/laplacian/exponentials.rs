//! The [tails](super::tails) for Δ ≤ 1, whose two functions are e^{ζω} and e^{−ζω}.
//!
//! There A(ω) = Σ rⱼ/sh(ω − aⱼ) + (e^{ζω} − e^{2ζΣ} e^{−ζω})/2ζ. A pole far from all other roots nearly cancels the
//! exponential on its side. It is then absorbed into that exponential exactly, so that even a root at
//! infinity costs no digits.

use num_complex::Complex64;

use super::ratio::{Ratio, outer, reach};
use super::tails::{Function, SMALL_SHARE, Tails};
use crate::bethe::SolveError;
use crate::bethe::point::Point;
use crate::chain::regime::Exponentials;

/// A root of `a` this far in λ beyond those of `b` is absorbed. A nearer one costs at most e⁵ in digits.
const FAR: f64 = 2.5;
/// A root of `b` this far beyond those of `a` leaves too few digits.
const TOO_FAR: f64 = 10.0;

/// A pole that is absorbed.
#[derive(Clone, Copy)]
struct FarRoot {
    index: usize,
    point: Point,
    /// e^{ζa}.
    exp: Complex64,
    /// Π − 1, where Π is the ratio of the pole's residue to its limit at infinity.
    excess: Complex64,
}

/// The two exponentials of A.
pub(super) struct ExponentialTails<'a> {
    ratio: Ratio<'a>,
    exp_twice_shift: f64,
    /// At Δ = 1 both exponentials are the constant 1, and no root is far.
    exponentials: Exponentials,
    left: Option<FarRoot>,
    right: Option<FarRoot>,
    /// By how much the poles that are far, but not absorbed, magnify rounding.
    pub loss: f64,
}

impl<'a> ExponentialTails<'a> {
    pub fn new(ratio: Ratio<'a>) -> Self {
        let [(left, left_loss), (right, right_loss)] = [-1.0, 1.0].map(|side| far_root(&ratio, side));
        let exponentials = ratio.regime.exponentials();
        Self {
            ratio,
            exp_twice_shift: ratio.exp_twice_shift(),
            exponentials,
            left,
            right,
            loss: left_loss + right_loss,
        }
    }

    /// What is left of a far pole at ω: (e^{2ζω}/e^{ζa})^`side` / 2ζ sh(ω − a).
    fn remainder(&self, far: &FarRoot, point: &Point, side: i32) -> Complex64 {
        let regime = self.ratio.regime;
        (point.complex_exp(regime).powi(2) / far.exp).powi(side) * self.exponentials.amplitude
            / point.minus(&far.point, regime).sh(0)
    }

    /// 𝒦 of [`Self::remainder`].
    fn remainder_at(&self, far: &FarRoot, point: &Point, side: i32) -> Complex64 {
        Complex64::I
            * (self.remainder(far, &point.shifted(2), side) - self.remainder(far, &point.shifted(-2), side))
    }

    fn absorbs(&self) -> bool {
        self.left.is_some() || self.right.is_some()
    }
}

impl Tails for ExponentialTails<'_> {
    fn share(&self) -> f64 {
        -self.exp_twice_shift * self.exponentials.amplitude
    }

    /// Whether e^{−ζω} has too small a share in A to divide by, even at the left end of the sea, given the
    /// `residues` there. Each root of `b` beyond that end lowers the share.
    fn is_share_lost(&self, residues: &[f64]) -> Result<bool, SolveError> {
        let Ratio { regime, a, b, .. } = self.ratio;
        if a.sea.count == 0 || self.absorbs() {
            let beyond = regime.decay_lengths(reach(b, -1.0) - reach(a, -1.0));
            return if beyond > TOO_FAR { Err(SolveError::Imprecise) } else { Ok(false) };
        }
        let exps = &a.sea.exp[..a.sea.count];
        let poles: f64 = residues.iter().zip(exps).map(|(residue, exp)| residue.abs() / exp).sum();
        Ok(self.exp_twice_shift.abs() * self.exponentials.amplitude < SMALL_SHARE * exps[0] * exps[0] * poles)
    }

    fn absorbed(&self) -> [Option<usize>; 2] {
        [self.left, self.right].map(|far| far.map(|far| far.index))
    }

    fn add_to_sea(&self, sums: &mut [f64]) {
        let (sea, sigma) = (&self.ratio.a.sea, self.ratio.regime.sigma);
        if !self.absorbs() {
            sums.iter_mut()
                .zip(&*sea.exp)
                .for_each(|(sum, exp)| *sum -= sigma * (exp + self.exp_twice_shift / exp));
        } else {
            (0..sea.count).for_each(|j| sums[j] += self.at(&sea.point(j)).re);
        }
    }

    fn at(&self, point: &Point) -> Complex64 {
        let (regime, exp) = (self.ratio.regime, point.complex_exp(self.ratio.regime));
        let right = match &self.right {
            None => -regime.sigma * exp,
            Some(far) => {
                far.excess * regime.sigma * exp
                    + (1.0 + far.excess) * self.remainder_at(far, point, 1) * self.exponentials.amplitude
            }
        };
        let left = match &self.left {
            None => -regime.sigma / exp,
            Some(far) => {
                far.excess * regime.sigma / exp
                    + (1.0 + far.excess) * self.remainder_at(far, point, -1) * self.exponentials.amplitude
            }
        };
        right + left * self.exp_twice_shift
    }

    /// The one that is kept is e^{ζω}, less its share in a far pole on the right.
    fn function(&self, function: Function, point: &Point) -> Complex64 {
        match (function, &self.right) {
            (Function::LeftOut, _) => point.complex_exp(self.ratio.regime).inv(),
            (Function::Kept, None) => point.complex_exp(self.ratio.regime),
            (Function::Kept, Some(far)) => self.remainder(far, point, 1),
        }
    }

    fn entry(&self, function: Function, index: usize) -> Complex64 {
        let (regime, point) = (self.ratio.regime, self.ratio.a.point(index));
        match &self.right {
            _ if function == Function::LeftOut => -self.exponentials.difference / point.complex_exp(regime),
            None => self.exponentials.difference * point.complex_exp(regime),
            Some(far) if far.index != index => self.remainder_at(far, &point, 1),
            Some(far) => {
                let turn = regime.phasor(regime.ideal(4, 0).turn);
                let change = (excess(&self.ratio, index, 1.0, turn.conj()) - far.excess) / (1.0 + far.excess);
                2.0 * far.exp * (turn * change).re / self.exponentials.difference
            }
        }
    }

    fn write_column(&self, function: Function, column: &mut [f64]) {
        let sea = &self.ratio.a.sea;
        column.iter_mut().zip(&*sea.exp).for_each(|(entry, exp)| *entry = self.exponentials.difference * exp);
        if self.right.is_some() || function == Function::LeftOut {
            (0..sea.count).for_each(|j| column[j] = self.entry(function, j).re);
        }
    }
}

/// The outermost root of `a` on one side, if it is single and far, and the [loss](ExponentialTails::loss) from the others.
fn far_root(ratio: &Ratio<'_>, side: f64) -> (Option<FarRoot>, f64) {
    let edge = reach(ratio.b, side);
    let beyond = |index: usize| ratio.regime.decay_lengths(side * ratio.a.point(index).x - edge);
    let farthest = outer(ratio.a, side).max_by(|&i, &j| beyond(i).total_cmp(&beyond(j)));
    let absorbed = farthest.filter(|&index| beyond(index) > FAR && ratio.a.is_single(index));
    let others = outer(ratio.a, side).filter(|&index| Some(index) != absorbed);
    let loss = (2.0 * others.map(beyond).fold(0.0, f64::max)).exp();
    let far = absorbed.map(|index| {
        let point = ratio.a.point(index);
        FarRoot {
            index,
            point,
            exp: point.complex_exp(ratio.regime),
            excess: excess(ratio, index, side, Complex64::ONE),
        }
    });
    (far, loss)
}

/// Π_b (1 − t)/Π_a (1 − t) − 1 with t = `turn` · e^{2ζ·side·(root − far)}, without the far root itself.
fn excess(ratio: &Ratio<'_>, far: usize, side: f64, turn: Complex64) -> Complex64 {
    let square = |point: Point| point.complex_exp(ratio.regime).powi(2 * side as i32);
    let scale = turn / square(ratio.a.point(far));
    let less_one = |product: Complex64, point: Point| product - (1.0 + product) * square(point) * scale;
    let poles = ratio.a.points().enumerate().filter(|&(index, _)| index != far).map(|(_, point)| point);
    let (above, below) =
        (ratio.b.points().fold(Complex64::ZERO, less_one), poles.fold(Complex64::ZERO, less_one));
    (above - below) / (1.0 + below)
}
