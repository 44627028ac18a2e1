//! The [tails](super::tails) of a gapped chain, whose two functions are ch(ω − Σ) and sh(ω − Σ). Only the second is in A.
//!
//! They have 𝒦 sh = −2σ ch and 𝒦 ch = 2ση² sh.

use num_complex::Complex64;

use super::ratio::Ratio;
use super::tails::{Function, SMALL_SHARE, Tails};
use crate::bethe::SolveError;
use crate::bethe::point::Point;

pub(super) struct WaveTails<'a> {
    ratio: Ratio<'a>,
    /// Σ.
    center: Point,
    /// The factor that A is taken with.
    scale: f64,
}

impl<'a> WaveTails<'a> {
    pub fn new(ratio: Ratio<'a>) -> Self {
        Self { ratio, center: Point::on_axis(ratio.regime, ratio.shift), scale: ratio.scale() }
    }

    /// The other function, and the factor by which it is 𝒦 of this one.
    fn derivative(&self, function: Function) -> (Function, f64) {
        let regime = self.ratio.regime;
        match function {
            Function::Kept => (Function::LeftOut, -2.0 * regime.sigma * regime.curvature),
            Function::LeftOut => (Function::Kept, -2.0 * regime.sigma),
        }
    }

    /// 𝒦 of a function at each real root.
    fn on_sea(&self, function: Function) -> impl Iterator<Item = f64> + '_ {
        let (Ratio { regime, a, .. }, center) = (self.ratio, self.center);
        let (other, factor) = self.derivative(function);
        a.sea.exp[..a.sea.count].iter().zip(&*a.sea.y).map(move |(&exp, &y)| {
            let raw = match other {
                Function::Kept => regime.mean((center.exp, center.y), exp, y),
                Function::LeftOut => y - center.y,
            };
            factor * raw / (exp * center.exp)
        })
    }
}

impl Tails for WaveTails<'_> {
    fn at(&self, point: &Point) -> Complex64 {
        let (other, factor) = self.derivative(Function::LeftOut);
        self.scale * factor * self.function(other, point)
    }

    fn add_to_sea(&self, sums: &mut [f64]) {
        sums.iter_mut().zip(self.on_sea(Function::LeftOut)).for_each(|(sum, term)| *sum += self.scale * term);
    }

    fn function(&self, function: Function, point: &Point) -> Complex64 {
        let z = point.minus(&self.center, self.ratio.regime);
        if function == Function::Kept { z.ch() } else { z.sh(0) }
    }

    fn entry(&self, function: Function, index: usize) -> Complex64 {
        let (other, factor) = self.derivative(function);
        factor * self.function(other, &self.ratio.a.point(index))
    }

    fn write_column(&self, function: Function, column: &mut [f64]) {
        column.fill(0.0);
        column.iter_mut().zip(self.on_sea(function)).for_each(|(entry, value)| *entry = value);
    }

    fn share(&self) -> f64 {
        self.scale
    }

    /// Near Δ = 1, each root of `b` at half the period raises the poles above the tails.
    fn is_share_lost(&self, residues: &[f64]) -> Result<bool, SolveError> {
        let sigma = self.ratio.regime.sigma;
        let tails = self.scale.abs() * sigma.hypot(self.center.y / self.center.exp);
        Ok(tails * sigma < SMALL_SHARE * residues.iter().map(|residue| residue.abs()).sum::<f64>())
    }
}
