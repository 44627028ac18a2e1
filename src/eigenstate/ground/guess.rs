//! Where the roots of a ground state roughly are.

use std::f64::consts::PI;

use super::Proceed;
use super::sea::FermiSea;
use crate::Result;
use crate::chain::regime::Regime;

/// A sea of this many roots is solved in some tens of microseconds, and gives the density of any larger one to a few percent.
pub(super) const COARSE_ROOTS: usize = 32;

/// The positive roots, if they had the density 1/(2 cosh πu) of the infinite gapless chain at h = 0. In a gapped chain that
/// density is cut off at half the real period.
fn at_zero_field(regime: &Regime, sites: f64, count: usize) -> Vec<f64> {
    let widest = (PI * regime.real_period() / 2.0).sinh().atan();
    let twice_numbers = (1 + count % 2..count).step_by(2);
    twice_numbers.map(|twice| (widest * 2.0 * twice as f64 / sites).tan().asinh() / PI).collect()
}

/// A sea of `count` roots near that of the ground state.
///
/// The place of a root depends on I/N and M/N, and hardly on N itself. So a large sea is interpolated from that of a short chain
/// with the same M/N. As a function of the place [at zero field](at_zero_field), it is smooth even where the roots thin out.
pub(super) fn guess<'a>(
    regime: &'a Regime,
    sites: usize,
    count: usize,
    proceed: &mut Proceed<'_>,
) -> Result<FermiSea<'a>> {
    let sites = sites as f64;
    let mut roots = at_zero_field(regime, sites, count);
    if count > COARSE_ROOTS {
        let short = sites * COARSE_ROOTS as f64 / count as f64;
        let knots = at_zero_field(regime, short, COARSE_ROOTS);
        let mut coarse = FermiSea::new(regime, short, COARSE_ROOTS, &knots);
        coarse.solve(proceed)?;
        let with_origin = |positive: &[f64]| [&[0.0], positive].concat();
        let (knots, values) = (with_origin(&knots), with_origin(coarse.positive_roots()));
        for root in &mut roots {
            let i = knots.partition_point(|knot| knot < root).clamp(1, knots.len() - 1);
            *root = values[i] + (*root - knots[i]) * (values[i] - values[i - 1]) / (knots[i] - knots[i - 1]);
        }
        // The last root is nearest to half the real period at Δ = ∞ and h = 0, where the roots are evenly spaced.
        let excess = roots[roots.len() - 1] / (regime.real_period() * (0.5 - 1.0 / sites));
        roots.iter_mut().for_each(|root| *root /= excess.max(1.0));
    }
    Ok(FermiSea::new(regime, sites, count, &roots))
}
