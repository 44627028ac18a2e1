//! F(t) = Σ w exp(−iωt) for arbitrary energies and times: a non-uniform FFT by Gaussian gridding.
//!
//! For any real x, and |θ| ≤ π/3, Poisson summation gives to rounding
//!
//! exp(−ixθ) = Σₙ g(n − x) exp(−inθ) / ĝ(θ),  g(u) = exp(−u²/4τ),  ĝ(θ) = √(4πτ) exp(−τθ²).
//!
//! It is used twice: to move the lines onto an even grid of energies, and to move from the even
//! grid of times that an FFT gives to the times that were asked for.

use std::array;
use std::f64::consts::{PI, TAU};
use std::sync::{Arc, LazyLock};

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

/// Both grids are this many times as fine as the sampling theorem asks, so that |θ| ≤ π/3.
const OVERSAMPLING: usize = 3;
/// τ. The first alias is exp(−8π²τ/3) = 1e-15 of the result.
const SPREAD: f64 = 1.3;
/// The grid points kept on each side of x. The first one dropped has g < 1e-16.
const REACH: usize = 14;
/// The largest product of a group's span in time and the span in energy. It keeps an FFT in cache.
const MAX_SPAN_PRODUCT: f64 = 4e4;
/// A sine and cosine cost about as much as this many points of an FFT or of a stencil.
const DIRECT_COST: usize = 4;

/// g(n − x) at the grid points n around x.
struct Stencil {
    first: isize,
    weights: [f64; 2 * REACH],
}

impl Stencil {
    /// With f = x − ⌊x⌋, g(m − f) = g(m) g(f) exp(f/2τ)ᵐ, which needs only two exponentials.
    fn around(x: f64) -> Self {
        static AT_INTEGERS: LazyLock<[f64; REACH + 1]> =
            LazyLock::new(|| array::from_fn(|m| gaussian(m as f64)));
        let at_integers = &*AT_INTEGERS;
        let floor = x.floor();
        let growth = ((x - floor) / (2.0 * SPREAD)).exp();
        let decay = growth.recip();
        let mut weights = [0.0; 2 * REACH];
        let mut below = gaussian(x - floor);
        let mut above = below * growth;
        for m in 0..REACH {
            weights[REACH - 1 - m] = below * at_integers[m];
            weights[REACH + m] = above * at_integers[m + 1];
            below *= decay;
            above *= growth;
        }
        Self { first: floor as isize + 1 - REACH as isize, weights }
    }
}

fn gaussian(u: f64) -> f64 {
    (-u * u / (4.0 * SPREAD)).exp()
}

fn gaussian_transform(theta: f64) -> f64 {
    (4.0 * PI * SPREAD).sqrt() * (-SPREAD * theta * theta).exp()
}

/// The transform to a list of times, for lines within one range of energies.
pub(super) struct TimeTransform<'a> {
    times: &'a [f64],
    groups: Vec<Group>,
}

impl<'a> TimeTransform<'a> {
    /// Splits the times into groups that are each short enough for one FFT.
    pub fn new(times: &'a [f64], low: f64, high: f64) -> Self {
        let mut order: Vec<usize> = (0..times.len()).collect();
        order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
        let mut planner = FftPlanner::new();
        let mut groups = Vec::new();
        let mut rest = order.as_slice();
        while let Some(&first) = rest.first() {
            let count =
                rest.partition_point(|&n| (times[n] - times[first]) * (high - low) <= MAX_SPAN_PRODUCT);
            let (members, later) = rest.split_at(count);
            groups.push(Group::new(times, members, (low, high), &mut planner));
            rest = later;
        }
        Self { times, groups }
    }

    /// F(t) at every time, for lines given as (ω, w).
    pub fn apply(&self, lines: &[(f64, f64)]) -> Vec<Complex64> {
        let mut sums = vec![Complex64::ZERO; self.times.len()];
        for group in &self.groups {
            let direct_cost = DIRECT_COST * lines.len() * group.members.len();
            match &group.grid {
                Some(grid) if grid.cost(lines.len()) < direct_cost => {
                    group.members.iter().zip(grid.apply(lines)).for_each(|(&n, sum)| sums[n] = sum);
                }
                _ => group.members.iter().for_each(|&n| sums[n] = direct_sum(lines, self.times[n])),
            }
        }
        sums
    }
}

fn direct_sum(lines: &[(f64, f64)], time: f64) -> Complex64 {
    lines.iter().map(|&(omega, weight)| Complex64::from_polar(weight, -omega * time)).sum()
}

/// Times that lie close together, by their indices in increasing order of time.
struct Group {
    members: Vec<usize>,
    /// `None` if the times are so few that a direct sum always wins.
    grid: Option<Grid>,
}

impl Group {
    fn new(times: &[f64], members: &[usize], energies: (f64, f64), planner: &mut FftPlanner<f64>) -> Self {
        let own: Vec<f64> = members.iter().map(|&n| times[n]).collect();
        let grid = (DIRECT_COST * own.len() > 2 * REACH).then(|| Grid::new(&own, energies, planner));
        Self { members: members.to_vec(), grid }
    }
}

/// An even grid of energies and its FFT. Energies and times are measured from their centres.
struct Grid {
    central_energy: f64,
    central_time: f64,
    points_per_energy: f64,
    /// 1/ĝ of the second step, at each point of the energy grid.
    corrections: Vec<f64>,
    fft: Arc<dyn Fft<f64>>,
    /// For each time, its stencil on the FFT's output, and the factor that finishes its sum.
    outputs: Vec<(Stencil, Complex64)>,
}

impl Grid {
    /// `times` is sorted and not empty.
    fn new(times: &[f64], (low, high): (f64, f64), planner: &mut FftPlanner<f64>) -> Self {
        let half_span = (times[times.len() - 1] - times[0]) / 2.0;
        let (central_time, central_energy) = (times[0] + half_span, (low + high) / 2.0);
        let points_per_energy = (OVERSAMPLING as f64 * half_span / PI).max(f64::MIN_POSITIVE);
        let half = ((high - low) / 2.0 * points_per_energy) as usize + REACH + 2;
        let length = OVERSAMPLING * (2 * half).next_power_of_two();
        let correction =
            |n: usize| gaussian_transform(TAU * (n as f64 - half as f64) / length as f64).recip();
        let output = |time: &f64| {
            let theta = (time - central_time) / points_per_energy;
            let phase = -central_energy * (time - central_time);
            let factor = Complex64::from_polar(gaussian_transform(theta).recip(), phase);
            (Stencil::around(theta * length as f64 / TAU), factor)
        };
        Self {
            central_energy,
            central_time,
            points_per_energy,
            corrections: (0..=2 * half).map(correction).collect(),
            fft: planner.plan_fft_forward(length),
            outputs: times.iter().map(output).collect(),
        }
    }

    fn cost(&self, lines: usize) -> usize {
        self.fft.len() + REACH * lines + DIRECT_COST * self.outputs.len()
    }

    fn apply(&self, lines: &[(f64, f64)]) -> impl Iterator<Item = Complex64> {
        let (half, length) = (self.corrections.len() / 2, self.fft.len());
        let mut grid = vec![Complex64::ZERO; length];
        for &(omega, weight) in lines {
            let stencil = Stencil::around((omega - self.central_energy) * self.points_per_energy);
            let amplitude = Complex64::from_polar(weight, -omega * self.central_time);
            let points = &mut grid[(stencil.first + half as isize) as usize..][..2 * REACH];
            points.iter_mut().zip(&stencil.weights).for_each(|(point, g)| *point += amplitude * g);
        }
        grid.iter_mut().zip(&self.corrections).for_each(|(point, correction)| *point *= correction);
        // The FFT wants the central energy first, and gives the central time first.
        grid.rotate_left(half);
        self.fft.process(&mut grid);
        grid.rotate_right(length / 2);
        self.outputs.iter().map(move |(stencil, factor)| {
            let points = &grid[(stencil.first + (length / 2) as isize) as usize..][..2 * REACH];
            factor * points.iter().zip(&stencil.weights).map(|(point, g)| point * g).sum::<Complex64>()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The largest error for 500 lines of total weight 1, spread irregularly from `low` to `high`.
    fn worst_error(times: &[f64], low: f64, high: f64) -> f64 {
        let mut lines: Vec<_> =
            (0..500).map(|n| (low + (high - low) * f64::from(n).sin().abs(), 0.002)).collect();
        lines[1].0 = high;
        let sums = TimeTransform::new(times, low, high).apply(&lines);
        let errors = times.iter().zip(sums).map(|(&time, sum)| (sum - direct_sum(&lines, time)).norm());
        errors.max_by(f64::total_cmp).unwrap()
    }

    #[test]
    fn gridding_equals_the_direct_sum_at_uneven_times() {
        let times: Vec<f64> = (0..300).map(|n| 20.0 + 60.0 * f64::from(n * n).cos()).collect();
        assert!(worst_error(&times, 0.1, 6.0) < 2e-14);
        assert!(worst_error(&times, -3.0, -2.9) < 2e-14);
    }

    #[test]
    fn equal_energies_and_equal_times_are_not_special() {
        assert!(worst_error(&[1.5; 40], 0.0, 4.0) < 2e-14);
        assert!(worst_error(&(0..40).map(f64::from).collect::<Vec<_>>(), 2.0, 2.0) < 5e-14);
    }

    #[test]
    fn times_over_many_decades_lose_only_the_rounding_of_the_phase() {
        let times: Vec<f64> = (0..400).map(|n| 10f64.powf(f64::from(n) / 50.0 - 2.0)).collect();
        assert!(worst_error(&times, 0.0, 4.0) < 4e6 * f64::EPSILON);
    }
}
