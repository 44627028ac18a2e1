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
            let z = Differences::new(isa, point, exp, y);
            let factor = z.raw_norm(level) * z.raw_norm(level) / (z.raw_norm(above) * z.raw_norm(below));
            product.times(isa.load(live).if_below(isa.wide(0.5), isa.wide(1.0), factor));
        }
        product.finish()
    }
}

vectorized! {
    /// The factors of W among the real roots: (yⱼ − yₖ)²/|Yⱼ − yₖ|², with Y the coordinate of u + i.
    fn within_sea(isa: Q, regime: &Regime, sea: &Sea) -> Scaled {
        let (one, lanes) = (isa.wide(1.0), isa.load(&LANE_INDICES));
        let mut product = LaneProduct::new(isa);
        for (b, (exp, live)) in blocks(&sea.exp).iter().zip(blocks(&sea.live)).enumerate() {
            let (own, live) = (&blocks(&sea.y)[b], isa.load(live));
            let y = isa.load(own);
            let (re, im) = regime.coordinate_above(isa.load(exp), y);
            let im_squared = im * im;
            for others in &blocks(&sea.y)[..b] {
                let (mut numerator, mut denominator) = (one, one);
                for &other in others {
                    let shifted = re - isa.wide(other);
                    numerator = numerator * (y - isa.wide(other));
                    denominator = denominator * shifted.fma(shifted, im_squared);
                }
                product.times(live.if_below(isa.wide(0.5), one, numerator * numerator / denominator));
            }
            let (mut numerator, mut denominator) = (one, one);
            for (k, &other) in own[..BLOCK - 1].iter().enumerate() {
                let (shifted, lane) = (re - isa.wide(other), isa.wide(k as f64));
                numerator = numerator * lane.if_below(lanes, y - isa.wide(other), one);
                denominator = denominator * lane.if_below(lanes, shifted.fma(shifted, im_squared), one);
            }
            product.times(live.if_below(isa.wide(0.5), one, numerator * numerator / denominator));
        }
        product.finish()
    }
}
