//! One root against the whole sea, in vector arithmetic.

use num_complex::Complex64;

use super::point::{Branch, Kernel, NUDGE, PhaseSum, Point, gain_per_period, half_turn};
use super::roots::Sea;
use crate::chain::regime::{Angle, Regime, Turn};
use crate::numeric::elementary::atan_ratio;
use crate::numeric::lanes::{BLOCK, Block, Float, LANE_INDICES, Quad, Wide, blocks, blocks_mut, vectorized};
use crate::numeric::padded::Padded;
use crate::numeric::product::LaneProduct;

/// The difference between a point and a block of real roots. See [`super::point::Difference`].
#[derive(Clone, Copy)]
pub(crate) struct Differences<Q: Quad> {
    pub gap: Wide<Q>,
    pub mean: Wide<Q>,
    pub scale: Wide<Q>,
}

impl<Q: Quad> Differences<Q> {
    #[inline(always)]
    pub fn new(isa: Q, regime: &Regime, point: &Point, exp: &[f64; BLOCK], y: &[f64; BLOCK]) -> Self {
        let (exp, y) = (isa.load(exp), isa.load(y));
        Self {
            gap: isa.wide(point.y) - y + isa.wide(NUDGE),
            mean: regime.mean((point.exp, point.y), exp, y),
            scale: exp * isa.wide(point.exp),
        }
    }

    /// For the real parts `distance` of the differences: their whole real periods, and a staircase that is ±1 on either
    /// side of zero and rises by 2 at each period.
    #[inline(always)]
    fn winding(&self, regime: &Regime, distance: Wide<Q>) -> (Wide<Q>, Wide<Q>) {
        let side = distance.splat(1.0).flip_by(self.gap).flip_by(self.mean);
        let winding = regime.winding(distance, side);
        (winding, winding.fma(distance.splat(2.0), side))
    }

    /// The real and imaginary parts of scale · sh, where the imaginary part of the argument is `turn`.
    #[inline(always)]
    pub fn raw_sh(&self, turn: Turn) -> (Wide<Q>, Wide<Q>) {
        (self.gap * self.gap.splat(turn.cos), self.mean * self.gap.splat(turn.sin))
    }

    /// |scale · sh|².
    #[inline(always)]
    pub fn raw_norm(&self, turn: Turn) -> Wide<Q> {
        let (re, im) = self.raw_sh(turn);
        re.fma(re, im * im)
    }
}

/// The Bethe equations of the real roots: each one's residual and its slope in its own rapidity.
#[derive(Clone, Debug, Default)]
pub(crate) struct SeaEquations {
    pub residual: Padded,
    pub slope: Padded,
}

/// The branch of the phase between a point and a real root: its principal value plus `constant`, plus `step`
/// times the side of the root that the point is on.
#[derive(Clone, Copy)]
struct PhaseBranch {
    constant: f64,
    step: f64,
}

impl PhaseBranch {
    fn new(branch: Branch, above: Angle, below: Angle) -> Self {
        match branch {
            Branch::Labelled => Self { constant: 0.0, step: above.wrap - below.wrap },
            Branch::Any => Self { constant: half_turn(above, below), step: 0.0 },
        }
    }
}

vectorized! {
    /// Adds a point on an axis to the equations of the sea, and writes its column θ₂′. It returns the sum of
    /// θ₂(point − root) over the roots where `mask` is 1. A real root names itself in `own`.
    pub(crate) fn scatter_on_axis(
        isa: Q,
        regime: &Regime,
        point: (&Point, Branch),
        own: Option<usize>,
        sea: (&Sea, &[f64]),
        equations: &mut SeaEquations,
        column: &mut [f64],
    ) -> PhaseSum {
        let ((point, branch), (sea, mask)) = (point, sea);
        let (above, below) = (point.angle(regime, 2), point.angle(regime, -2));
        // On an axis the two factors are conjugate up to a sign, so one arctangent gives both.
        let enclosed = half_turn(above, below) == 0.0;
        let strength = 2.0 * regime.delta * regime.sigma * if enclosed { 1.0 } else { -1.0 };
        let PhaseBranch { constant, step } = PhaseBranch::new(branch, above, below);
        let own_slope = own.map(|j| equations.slope[j]);
        let [mut principal, mut sides, mut slope] = [isa.wide(0.0); 3];
        let gain = isa.wide(gain_per_period(above, below));
        let roots = blocks(&sea.exp).iter().zip(blocks(&sea.y)).zip(blocks(&sea.x)).zip(blocks(mask));
        let targets = blocks_mut(&mut equations.residual).iter_mut().zip(blocks_mut(&mut equations.slope));
        for (((((exp, y), x), mask), (residual, diagonal)), column) in roots.zip(targets).zip(blocks_mut(column)) {
            let (z, mask) = (Differences::new(isa, regime, point, exp, y), isa.load(mask));
            let (re, im) = z.raw_sh(above.turn);
            let kernel = z.scale * z.scale * isa.wide(strength) / re.fma(re, im * im);
            let (winding, side) = z.winding(regime, isa.wide(point.x) - isa.load(x));
            let phase = winding.fma(gain, atan_ratio(re, im) * isa.wide(2.0));
            *residual = (isa.load(residual) + side.fma(isa.wide(step), phase + isa.wide(constant))).block();
            *diagonal = (isa.load(diagonal) - kernel).block();
            *column = kernel.block();
            (principal, sides, slope) = (phase.fma(mask, principal), side.fma(mask, sides), kernel.fma(mask, slope));
        }
        if let Some((j, slope)) = own.zip(own_slope) {
            equations.slope[j] = slope;
        }
        PhaseSum {
            principal: principal.total(),
            offset: half_turn(above, below) * (sea.count % 2) as f64,
            wrap: step * sides.total(),
            imaginary: 0.0,
            slope: slope.total().into(),
        }
    }
}

vectorized! {
    /// Subtracts the phases between all real roots, each pair once, and writes θ₂′ below the diagonal of their `columns`.
    pub(crate) fn scatter_dense(isa: Q, regime: &Regime, sea: &Sea, equations: &mut SeaEquations, columns: &mut [f64]) {
        let [above, below] = [2, -2].map(|shift| Point::on_axis(regime, 0.0).angle(regime, shift));
        let strength = isa.wide(2.0 * regime.delta * regime.sigma * if half_turn(above, below) == 0.0 { 1.0 } else { -1.0 });
        let (gain, lanes) = (isa.wide(gain_per_period(above, below)), isa.load(&LANE_INDICES));
        for (j, column) in columns.chunks_exact_mut(sea.x.len().max(1)).enumerate() {
            let (point, first) = (sea.point(j), j / BLOCK);
            let (mut phases, mut kernels, mut own) = (isa.wide(0.0), isa.wide(0.0), isa.wide((j % BLOCK) as f64));
            let roots = blocks(&sea.exp).iter().zip(blocks(&sea.y)).zip(blocks(&sea.x)).zip(blocks(&sea.live));
            let targets = blocks_mut(&mut equations.residual).iter_mut().zip(blocks_mut(&mut equations.slope));
            for (((((exp, y), x), live), (residual, diagonal)), column) in roots.zip(targets).zip(blocks_mut(column)).skip(first) {
                let (z, later) = (Differences::new(isa, regime, &point, exp, y), own.if_below(lanes, isa.load(live), isa.wide(0.0)));
                let (re, im) = z.raw_sh(above.turn);
                let kernel = z.scale * z.scale * strength * later / re.fma(re, im * im);
                let (winding, _) = z.winding(regime, isa.wide(point.x) - isa.load(x));
                let phase = winding.fma(gain, atan_ratio(re, im) * isa.wide(2.0)) * later;
                (*residual, *diagonal, *column) = ((isa.load(residual) + phase).block(), (isa.load(diagonal) - kernel).block(), kernel.block());
                (phases, kernels, own) = (phases + phase, kernels + kernel, isa.wide(-1.0));
            }
            equations.residual[j] -= phases.total();
            equations.slope[j] -= kernels.total();
        }
    }
}

vectorized! {
    /// Adds a point and its conjugate to the equations of the sea, and writes the real and imaginary
    /// parts of the point's column θ₂′.
    pub(crate) fn scatter_pair(
        isa: Q,
        regime: &Regime,
        point: &Point,
        branch: Branch,
        sea: &Sea,
        equations: &mut SeaEquations,
        columns: &mut [f64],
    ) -> PhaseSum {
        let (above, below) = (point.angle(regime, 2), point.angle(regime, -2));
        // The constants of a root and its conjugate add up to a whole turn.
        let (strength, step) = (2.0 * regime.delta * regime.sigma, PhaseBranch::new(branch, above, below).step);
        let [mut principal, mut sides, mut slope_re, mut slope_im] = [isa.wide(0.0); 4];
        let mut growth = LaneProduct::new(isa);
        let (real, imaginary) = blocks_mut(columns).split_at_mut(sea.y.len() / BLOCK);
        let gain = isa.wide(gain_per_period(above, below));
        let roots = blocks(&sea.exp).iter().zip(blocks(&sea.y)).zip(blocks(&sea.x)).zip(blocks(&sea.live));
        let targets = blocks_mut(&mut equations.residual).iter_mut().zip(blocks_mut(&mut equations.slope));
        for (((((exp, y), x), live), (residual, diagonal)), (real, imaginary)) in roots.zip(targets).zip(real.iter_mut().zip(imaginary)) {
            let (z, live) = (Differences::new(isa, regime, point, exp, y), isa.load(live));
            let ((p, q), (r, s)) = (z.raw_sh(above.turn), z.raw_sh(below.turn));
            let (upper, lower) = (p.fma(p, q * q), r.fma(r, s * s));
            let inverse = live / (upper * lower);
            growth.times((upper * upper).fma(inverse, isa.wide(1.0) - live));
            let factor = z.scale * z.scale * isa.wide(strength) * inverse;
            let (re, im) = ((p * r - q * s) * factor, -p.fma(s, q * r) * factor);
            let (winding, side) = z.winding(regime, isa.wide(point.x) - isa.load(x));
            let (phase, side) = (winding.fma(gain, atan_ratio(p, q) - atan_ratio(r, s)), side * live);
            *residual = side.fma(isa.wide(step), phase).fma(isa.wide(2.0), isa.load(residual)).block();
            *diagonal = re.fma(isa.wide(-2.0), isa.load(diagonal)).block();
            (*real, *imaginary) = (re.block(), im.block());
            (principal, sides) = (phase.fma(live, principal), sides + side);
            (slope_re, slope_im) = (slope_re + re, slope_im + im);
        }
        PhaseSum {
            principal: principal.total(),
            offset: half_turn(above, below) * (sea.count % 2) as f64,
            wrap: step * sides.total(),
            imaginary: growth.finish().ln() / 2.0,
            slope: Complex64::new(slope_re.total(), slope_im.total()),
        }
    }
}

vectorized! {
    /// Writes the kernel between a point and the sea: its real part into `real` and its imaginary part
    /// into `imaginary`, either of which can be empty.
    pub(crate) fn kernel_column(
        isa: Q,
        regime: &Regime,
        kernel: Kernel,
        point: &Point,
        sea: &Sea,
        real: &mut [f64],
        imaginary: &mut [f64],
    ) {
        let [above, level, below] = [2, 0, -2].map(|shift| point.angle(regime, shift).turn);
        let (mut real, mut imaginary) = (blocks_mut(real).iter_mut(), blocks_mut(imaginary).iter_mut());
        for ((exp, y), live) in blocks(&sea.exp).iter().zip(blocks(&sea.y)).zip(blocks(&sea.live)) {
            let z = Differences::new(isa, regime, point, exp, y);
            let ((p, q), (r, s)) = (z.raw_sh(above), z.raw_sh(below));
            let (re, im) = (p * r - q * s, -p.fma(s, q * r));
            let factor = z.scale * isa.load(live) * isa.wide(2.0 * regime.sigma) / re.fma(re, im * im);
            let (a, b) = match kernel {
                Kernel::Periodic => (z.scale * isa.wide(regime.delta), isa.wide(0.0)),
                Kernel::Antiperiodic => (z.mean * isa.wide(level.cos), z.gap * isa.wide(regime.curvature * level.sin)),
            };
            if let Some(target) = real.next() {
                *target = ((a * re - b * im) * factor).block();
            }
            if let Some(target) = imaginary.next() {
                *target = (a.fma(im, b * re) * factor).block();
            }
        }
    }
}
