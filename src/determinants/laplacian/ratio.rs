//! The ratio A(ω) = Π sh(ω − bₖ)/Π sh(ω − aⱼ) of two root sets, and its residues.
//!
//! Everything here is multiplied by the [scales](crate::chain::chart) of b over those of a. For Δ < 1 that is e^{ζΣ}, with
//! Σ = Σ bₖ − Σ aⱼ. The residues at real roots are then real.

use num_complex::Complex64;

use crate::bethe::point::Point;
use crate::bethe::roots::{RootSet, Sea};
use crate::bethe::rows::Differences;
use crate::chain::regime::{Regime, Turn};
use crate::numeric::lanes::{BLOCK, Block, Float, LANE_INDICES, Quad, Wide, blocks, blocks_mut, vectorized};
use crate::numeric::product::ComplexLaneProduct;
use crate::numeric::scaled::Scaled;

/// Two root sets: `a` has as many roots as `b`, or one fewer.
#[derive(Clone, Copy)]
pub(super) struct Ratio<'a> {
    pub regime: &'a Regime,
    pub a: &'a RootSet,
    pub b: &'a RootSet,
    /// Re Σ.
    pub shift: f64,
    /// Im ζΣ in units of π/2.
    pub quarters: i32,
}

impl<'a> Ratio<'a> {
    pub fn new(regime: &'a Regime, a: &'a RootSet, b: &'a RootSet) -> Self {
        let sum = |roots: &RootSet| {
            crate::numeric::lanes::dot(&roots.sea.x, &roots.sea.live)
                + roots.members.iter().map(|point| point.x).sum::<f64>()
        };
        let quarters = |roots: &RootSet| roots.members.iter().map(|point| point.quarters).sum::<i32>();
        Self { regime, a, b, shift: sum(b) - sum(a), quarters: quarters(b) - quarters(a) }
    }

    /// How many more roots `b` has.
    pub fn excess(&self) -> i32 {
        (self.b.count() - self.a.count()) as i32
    }

    fn phase(&self) -> Complex64 {
        [Complex64::ONE, Complex64::I, -Complex64::ONE, -Complex64::I][self.quarters.rem_euclid(4) as usize]
    }

    /// e^{2ζΣ}.
    pub fn exp_twice_shift(&self) -> f64 {
        (2.0 * self.regime.decay_lengths(self.shift)).exp() * if self.quarters % 2 == 0 { 1.0 } else { -1.0 }
    }

    /// The product of the scales of b over those of a. The two seas interlace, so it stays in range root by root.
    pub fn scale(&self) -> f64 {
        let (zeros, poles) = (&self.b.sea.exp[..self.b.sea.count], &self.a.sea.exp[..self.a.sea.count]);
        let common = zeros.len().min(poles.len());
        let rest = |sea: &[f64], roots: &RootSet| -> f64 {
            sea[common..].iter().copied().chain(roots.members.iter().map(|point| point.exp)).product()
        };
        let paired: f64 = zeros.iter().zip(poles).map(|(zero, pole)| zero / pole).product();
        paired * rest(zeros, self.b) / rest(poles, self.a)
    }

    /// The square of the modulus of [`Self::scale`].
    pub fn growth(&self) -> f64 {
        if self.regime.is_gapped() { self.scale().powi(2) } else { self.exp_twice_shift().abs() }
    }

    /// By how much rounding is magnified where both states have a root near the same infinity. The equations fix such a root
    /// only to e^{2λ} roundings, and A depends on the distance of the two. The sea itself reaches to e^{2λ} ≈ N² at most.
    pub fn loss_at_infinity(&self, sites: usize) -> f64 {
        let [left, right] = [-1.0, 1.0].map(|side| reach(self.a, side).min(reach(self.b, side)));
        (2.0 * self.regime.decay_lengths(left.max(right))).exp() / (sites * sites) as f64
    }

    /// A at a point, without the factor of one root of `a` or of `b`, named by its place among all roots.
    pub fn at(&self, point: &Point, without_a: Option<usize>, without_b: Option<usize>) -> Complex64 {
        let turn = point.angle(self.regime, 0).turn;
        let product = |roots: &RootSet, without: Option<usize>| {
            let mut product = over_sea(self.regime, point, turn, &roots.sea, without.unwrap_or(usize::MAX));
            for (_, member) in
                roots.members.iter().enumerate().filter(|&(c, _)| without != Some(roots.sea.count + c))
            {
                product *= point.minus(member, self.regime).raw_sh(0);
            }
            // The other factors carry the scale of both points, so the missing one must too.
            without.inspect(|&index| product *= Complex64::from(point.exp * roots.point(index).exp));
            product
        };
        (product(self.b, without_b) / product(self.a, without_a)).value() * self.phase()
            / point.exp.powi(self.excess())
    }

    /// Writes the residues of A at the real roots of `a`.
    pub fn sea_residues(&self, residues: &mut [f64]) {
        real_factors(&self.a.sea, &self.b.sea, self.excess(), residues);
        if !(self.a.members.is_empty() && self.b.members.is_empty()) {
            complex_factors(self, self.phase(), residues);
        }
    }
}

/// The roots that can be outermost on one side, by their place among all.
pub(super) fn outer(roots: &RootSet, side: f64) -> impl Iterator<Item = usize> {
    let count = roots.sea.count;
    let ends = if side > 0.0 { count.saturating_sub(2)..count } else { 0..count.min(2) };
    ends.chain(count..roots.count())
}

/// How far the roots reach from the origin on one side.
pub(super) fn reach(roots: &RootSet, side: f64) -> f64 {
    outer(roots, side).map(|index| side * roots.point(index).x).fold(0.0, f64::max)
}

vectorized! {
    /// Π scale · sh(point − root) over the sea, but for root `without`.
    fn over_sea(isa: Q, regime: &Regime, point: &Point, turn: Turn, sea: &Sea, without: usize) -> Scaled<Complex64> {
        let mut product = ComplexLaneProduct::new(isa);
        for (b, ((exp, y), live)) in blocks(&sea.exp).iter().zip(blocks(&sea.y)).zip(blocks(&sea.live)).enumerate() {
            let mut mask = isa.load(live);
            if b == without / BLOCK {
                let mut live = *live;
                live[without % BLOCK] = 0.0;
                mask = isa.load(&live);
            }
            let (re, im) = Differences::new(isa, regime, point, exp, y).raw_sh(turn);
            product.times(re.fma(mask, isa.wide(1.0) - mask), im * mask);
        }
        product.finish()
    }
}

/// Π (y − other) over `others`.
#[inline(always)]
fn differences<Q: Quad>(isa: Q, y: Wide<Q>, others: &[f64]) -> Wide<Q> {
    if let Ok(others) = <&[f64; BLOCK]>::try_from(others) {
        let low = ((y - isa.wide(others[0])) * (y - isa.wide(others[1])))
            * ((y - isa.wide(others[2])) * (y - isa.wide(others[3])));
        return low
            * (((y - isa.wide(others[4])) * (y - isa.wide(others[5])))
                * ((y - isa.wide(others[6])) * (y - isa.wide(others[7]))));
    }
    let mut product = isa.wide(1.0);
    for &other in others {
        product = product * (y - isa.wide(other));
    }
    product
}

vectorized! {
    /// The factors of the residues from the real roots. The two seas interlace, so a block of each gives
    /// a ratio of moderate size.
    fn real_factors(isa: Q, a: &Sea, b: &Sea, excess: i32, residues: &mut [f64]) {
        let (one, lanes) = (isa.wide(1.0), isa.load(&LANE_INDICES));
        let (poles, zeros) = (&a.y[..a.count], &b.y[..b.count]);
        for (own, residue) in blocks_mut(residues).iter_mut().enumerate() {
            let (y, exp) = (isa.load(&blocks(&a.y)[own]), isa.load(&blocks(&a.exp)[own]));
            let mut ratio = one / (exp * exp * if excess == 0 { one } else { exp });
            for start in (0..poles.len().max(zeros.len())).step_by(BLOCK) {
                let above = &zeros[start.min(zeros.len())..(start + BLOCK).min(zeros.len())];
                let below = &poles[start.min(poles.len())..(start + BLOCK).min(poles.len())];
                let mut denominator = one;
                if start == own * BLOCK {
                    for (k, &other) in below.iter().enumerate() {
                        let apart = (lanes - isa.wide(k as f64)).magnitude();
                        denominator = denominator * apart.if_below(isa.wide(0.5), one, y - isa.wide(other));
                    }
                } else {
                    denominator = differences(isa, y, below);
                }
                ratio = ratio * (differences(isa, y, above) / denominator);
            }
            *residue = isa.load(&blocks(&a.live)[own]).if_below(isa.wide(0.5), isa.wide(0.0), ratio).block();
        }
    }
}

vectorized! {
    /// Multiplies the residues by the factors from the members of strings, which are real together with `phase`.
    fn complex_factors(isa: Q, ratio: &Ratio<'_>, phase: Complex64, residues: &mut [f64]) {
        let (regime, sea) = (ratio.regime, &ratio.a.sea);
        let mut phase = phase;
        for (roots, is_zero) in [(ratio.b, true), (ratio.a, false)] {
            for c in roots.distinct_members() {
                let (point, single) = (&roots.members[c], roots.partners[c] == c);
                let turn = point.angle(ratio.regime, 0).turn;
                let on_real_axis = turn.cos.abs() > 0.5;
                let unit = match (single, on_real_axis) {
                    (true, true) => -Complex64::ONE,
                    (true, false) => -Complex64::I,
                    (false, _) => Complex64::from(1.0 - 2.0 * f64::from(point.quarters)),
                };
                phase *= if is_zero { unit } else { unit.conj() };
                for (((residue, exp), y), live) in blocks_mut(residues).iter_mut().zip(blocks(&sea.exp)).zip(blocks(&sea.y)).zip(blocks(&sea.live)) {
                    let (re, im) = Differences::new(isa, regime, point, exp, y).raw_sh(turn);
                    let factor = if !single { re.fma(re, im * im) } else if on_real_axis { re } else { im };
                    let factor = isa.load(live).if_below(isa.wide(0.5), isa.wide(1.0), factor);
                    *residue = if is_zero { isa.load(residue) * factor } else { isa.load(residue) / factor }.block();
                }
            }
        }
        for residue in blocks_mut(residues) {
            *residue = (isa.load(residue) * isa.wide(phase.re)).block();
        }
    }
}
