//! The Fermi sea of the infinite chain, from its linear integral equations at J = 1.
//!
//! With (Lf)(u) = f(u) + ∫ a₂(u − v) f(v) dv over the sea −B < v < B, the density and the dressed charge obey
//!
//! ```text
//! Lρ = a₁        LZ = 1        Lg = a₁′
//! ```
//!
//! With c = π sin ζ/ζ the dressed energy is hZ − cρ. It vanishes at B, and its slope is −cg. So
//!
//! ```text
//! m = 1/2 − ∫ρ        h = c ρ(B)/Z(B)        K = Z(B)²        v = −c g(B)/(2π ρ(B))        e = −c ∫ a₁ρ
//! ```
//!
//! In a weak field ρ(B) and m are exponentially small in B, and would be lost to rounding as differences. So the density ρ₀ of
//! zero field is taken out: L(ρ − ρ₀) = ∫ a₂(u − v) ρ₀(v) dv over |v| > B, which is as small as they are, and likewise for g − ρ₀′.

use std::f64::consts::PI;

use faer::Mat;
use faer::linalg::solvers::Solve;

use super::kernels::Kernels;
use crate::numeric::panels::Panels;

/// ρ₀ falls as e^{−πu}, and so below rounding within this distance.
const REACH: f64 = 13.0;

/// A sea that is neither empty nor full.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sea {
    /// ∫ρ and 1/2 − ∫ρ, each with all its digits.
    pub filling: f64,
    pub magnetization: f64,
    pub field: f64,
    pub parameter: f64,
    pub velocity: f64,
    pub energy: f64,
}

/// The edge B of the sea, and what is left from there to half the period.
#[derive(Clone, Copy)]
struct Edge {
    rapidity: f64,
    rest: f64,
}

impl Edge {
    /// The edge with (1 − e^{−πB})/(e^{−πB} − e^{−πP/2}) = e^size. Then ln(∫ρ/m) is near `size`, from an empty sea to a full one.
    fn of_size(kernels: &Kernels, size: f64) -> Self {
        let at_end = (-PI * kernels.half_period()).exp();
        let [filled, empty] = [-size, size].map(|x| (1.0 - at_end) / (1.0 + x.exp()));
        let rapidity = if size < 0.0 { -(-filled).ln_1p() } else { -(at_end + empty).ln() } / PI;
        Self { rapidity, rest: (empty / at_end).ln_1p() / PI }
    }

    /// Points beyond the edge, as their distances from it, each with its weight times ρ₀ and ρ₀′.
    fn beyond(self, kernels: &Kernels) -> Vec<(f64, [f64; 2])> {
        let point = |(distance, weight): (f64, f64)| {
            let density = kernels.zero_field_density(self.rapidity + distance, self.rest - distance);
            (distance, density.map(|value| weight * value))
        };
        Panels::toward_start(self.rest.min(REACH), finest(kernels)).points().map(point).collect()
    }
}

/// The length of the panels at the edge, where every function changes as fast as the kernel.
fn finest(kernels: &Kernels) -> f64 {
    kernels.regime.kernel_width().min(Kernels::CENTRAL_WIDTH) / 2.0
}

/// The energy per site at zero field, −c ∫ a₁ρ₀.
pub(super) fn zero_field_energy(kernels: &Kernels) -> f64 {
    let points = Edge { rapidity: 0.0, rest: kernels.half_period() }.beyond(kernels);
    let half: f64 = points.into_iter().map(|(u, [density, _])| kernels.momentum(u)[0] * density).sum();
    -2.0 * kernels.energy_factor() * half
}

impl Sea {
    /// The sea of this [size](Edge::of_size).
    ///
    /// The unknowns are the values on the half u > 0. They are placed by their depth B − u, which keeps its digits near the edge.
    pub fn of_size(kernels: &Kernels, size: f64) -> Self {
        let edge @ Edge { rapidity: end, rest } = Edge::of_size(kernels, size);
        let panels = Panels::toward_both_ends(end, [finest(kernels), Kernels::CENTRAL_WIDTH]);
        // The edge itself is one more point, without weight.
        let points: Vec<(f64, f64)> = panels.points().chain([(0.0, 0.0)]).collect();
        let (count, is_weak_field) = (points.len(), size > 0.0);
        let beyond = if is_weak_field { edge.beyond(kernels) } else { Vec::new() };
        let taken_out = |depth: f64| match is_weak_field {
            true => kernels.zero_field_density(end - depth, rest + depth),
            false => [0.0; 2],
        };

        let [mut even, mut odd] = [(); 2].map(|()| Mat::<f64>::identity(count, count));
        let (mut even_sources, mut odd_source) = (Mat::<f64>::ones(count, 2), Mat::<f64>::zeros(count, 1));
        for (row, &(depth, _)) in points.iter().enumerate() {
            let mirrored = 2.0 * end - depth;
            let [near, far] = [depth, mirrored].map(|center| {
                panels.weights_against(center, |u| kernels.scattering(u), |u| kernels.clearance(u))
            });
            for (column, (near, far)) in near.into_iter().zip(far).enumerate() {
                even[(row, column)] += near + far;
                odd[(row, column)] += near - far;
            }
            let mut source = if is_weak_field { [0.0; 2] } else { kernels.momentum(end - depth) };
            for &(distance, [density, slope]) in &beyond {
                let [near, far] = [depth, mirrored].map(|center| kernels.scattering(center + distance));
                source = [source[0] + (near + far) * density, source[1] + (near - far) * slope];
            }
            [even_sources[(row, 0)], odd_source[(row, 0)]] = source;
        }
        let (even, odd) = (even.partial_piv_lu().solve(even_sources), odd.partial_piv_lu().solve(odd_source));

        let integral = |integrand: &dyn Fn(usize, f64) -> f64| {
            let terms =
                points.iter().enumerate().map(|(row, &(depth, weight))| weight * integrand(row, depth));
            2.0 * terms.sum::<f64>()
        };
        let density = |row: usize, depth: f64| even[(row, 0)] + taken_out(depth)[0];
        let unfilled = if is_weak_field { beyond.iter().map(|point| 2.0 * point.1[0]).sum() } else { 0.5 };
        let (at_edge, factor) = (count - 1, kernels.energy_factor());
        let (charge, slope) = (even[(at_edge, 1)], odd[(at_edge, 0)] + taken_out(0.0)[1]);
        Self {
            filling: integral(&density),
            magnetization: unfilled - integral(&|row, _| even[(row, 0)]),
            field: factor * density(at_edge, 0.0) / charge,
            parameter: charge * charge,
            velocity: -factor * slope / (2.0 * PI * density(at_edge, 0.0)),
            energy: -factor * integral(&|row, depth| kernels.momentum(end - depth)[0] * density(row, depth)),
        }
    }

    /// The sea for which the two numbers that `parts` gives are in the `wanted` ratio. That must grow with the sea, from 0 to ∞.
    ///
    /// Its logarithm is nearly linear in the size, so regula falsi, in the Illinois form, takes about eight steps.
    pub fn with_ratio(kernels: &Kernels, wanted: [f64; 2], parts: impl Fn(&Self) -> [f64; 2]) -> Self {
        /// These hold a filling of 10⁻²⁰ and a magnetisation of 10⁻²⁶⁰, with no underflow.
        const SIZES: (f64, f64) = (-50.0, 600.0);
        /// The relative error of the ratio, a little above that of the quadrature.
        const TOLERANCE: f64 = 1e-11;
        /// Beside the gap or saturation a part is only rounding. These steps then end the search as near as can be told.
        const MOST_STEPS: usize = 60;

        let logarithm = |parts: [f64; 2]| {
            let [above, below] = parts.map(|part| part.max(f64::MIN_POSITIVE).ln());
            above - below
        };
        let attempt = |size: f64| {
            let size = size.clamp(SIZES.0, SIZES.1);
            let sea = Self::of_size(kernels, size);
            (size, logarithm(parts(&sea)) - logarithm(wanted), sea)
        };
        let (mut size, mut miss, mut sea) = attempt(logarithm(wanted));
        // A size and its miss on the other side, once there is one. Until then the steps grow.
        let (mut other, mut stride): (Option<(f64, f64)>, f64) = (None, 1.0);
        for _ in 0..MOST_STEPS {
            let step =
                other.map_or(-stride * miss, |(its, its_miss)| (its - size) * miss / (miss - its_miss));
            if miss.abs() < TOLERANCE || other.is_some_and(|(its, _)| (its - size).abs() < TOLERANCE) {
                break;
            }
            let next = attempt(size + step);
            let has_crossed = (next.1 > 0.0) != (miss > 0.0);
            other = if has_crossed { Some((size, miss)) } else { other.map(|(its, miss)| (its, miss / 2.0)) };
            ((size, miss, sea), stride) = (next, 2.0 * stride);
        }
        sea
    }
}
