//! The product over pairs of roots that stands beside the Gaudin determinant in a norm.

use super::point::Point;
use super::roots::{Relation, RootSet, Sea};
use super::rows::Differences;
use crate::chain::regime::Regime;
use crate::numeric::lanes::{BLOCK, Float, LANE_INDICES, blocks, vectorized};
use crate::numeric::product::LaneProduct;
use crate::numeric::scaled::Scaled;

/// W = Π_{j≠k} |sh(uⱼ − uₖ)| / |sh(uⱼ − uₖ + i)|, times |δ| for each link, which keeps it finite.
pub(super) fn pair_product(regime: &Regime, roots: &RootSet) -> Scaled {
    let mut squared = Scaled::ONE;
    for c in roots.distinct_members() {
        let against = against_sea(regime, &roots.members[c], &roots.sea);
        squared = squared * if roots.partners[c] == c { against } else { against * against };
    }
    for (a, b, relation) in roots.member_pairs() {
        let z = roots.members[a].minus(&roots.members[b], regime);
        let below = if relation == Relation::Linked { roots.links[a].sh_ratio(regime) } else { z.sh(-2) };
        squared *= z.sh(0).norm_sqr().powi(2) / (z.sh(2) * below).norm_sqr();
    }
    within_sea(regime, &roots.sea) * squared.sqrt()
}

vectorized! {
    /// The square of the factors of W between a point and the sea.
    fn against_sea(isa: Q, regime: &Regime, point: &Point, sea: &Sea) -> Scaled {
        let [above, level, below] = [2, 0, -2].map(|shift| point.angle(regime, shift).turn);
        let mut product = LaneProduct::new(isa);
        for ((exp, y), live) in blocks(&sea.exp).iter().zip(blocks(&sea.y)).zip(blocks(&sea.live)) {
            let z = Differences::new(isa, regime, point, exp, y);
            let factor = z.raw_norm(level) * z.raw_norm(level) / (z.raw_norm(above) * z.raw_norm(below));
            product.times(isa.load(live).if_below(isa.wide(0.5), isa.wide(1.0), factor));
        }
        product.finish()
    }
}

vectorized! {
    /// The factors of W among the real roots: sh²(uⱼ − uₖ)/(sh²(uⱼ − uₖ) + σ²).
    fn within_sea(isa: Q, regime: &Regime, sea: &Sea) -> Scaled {
        let (one, lanes) = (isa.wide(1.0), isa.load(&LANE_INDICES));
        let mut product = LaneProduct::new(isa);
        let (ys, exps, lives) = (blocks(&sea.y), blocks(&sea.exp), blocks(&sea.live));
        for (first, (others, other_exps)) in ys.iter().zip(exps).enumerate() {
            let heights = other_exps.map(|exp| (regime.sigma * exp).powi(2));
            for (b, ((y, exp), live)) in ys.iter().zip(exps).zip(lives).enumerate().skip(first) {
                let (y, square) = (isa.load(y), isa.load(exp) * isa.load(exp));
                let (mut numerator, mut denominator) = (one, one);
                if b == first {
                    for k in 0..BLOCK - 1 {
                        let (gap, lane) = (y - isa.wide(others[k]), isa.wide(k as f64));
                        numerator = numerator * lane.if_below(lanes, gap, one);
                        denominator = denominator * lane.if_below(lanes, gap.fma(gap, square * isa.wide(heights[k])), one);
                    }
                } else {
                    for (&other, &height) in others.iter().zip(&heights) {
                        let gap = y - isa.wide(other);
                        numerator = numerator * gap;
                        denominator = denominator * gap.fma(gap, square * isa.wide(height));
                    }
                }
                product.times(isa.load(live).if_below(isa.wide(0.5), one, numerator * numerator / denominator));
            }
        }
        product.finish()
    }
}
