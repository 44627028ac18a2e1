//! The closed forms at Δ = 0, where the Bethe equations say N kⱼ = 2π Iⱼ.
//!
//! There a root of negative parity and the real root below it form a complete string, on a pole of the
//! determinant formula. Its limit is the Cauchy determinant of free fermions: Sᶻ moves one fermion, with
//! the weight 1/N, and S⁻ or S⁺ has the weight
//!
//! N^{1−m−n} Π sin²((aⱼ − aₗ)/2) Π sin²((bₖ − bₗ)/2)/Π sin²((aⱼ − bₖ)/2)
//!
//! between the m momenta a and the n momenta b.

use std::f64::consts::PI;

use crate::strings::QuantumNumbers;

/// The lines from one ground state into one sector.
#[derive(Clone, Debug)]
pub(super) struct FreeFermions {
    sites: i32,
    longitudinal: bool,
    packed: QuantumNumbers,
    /// The energy and ln w of the packed state.
    origin: (f64, f64),
    /// For each slot, by twice its number plus N: what a fermion there adds to ln w.
    potential: Vec<f64>,
}

impl FreeFermions {
    pub fn new(sites: usize, ground_roots: usize, roots: usize) -> Self {
        let (ground, packed) = (QuantumNumbers::packed(ground_roots), QuantumNumbers::packed(roots));
        let mut all = Self {
            sites: sites as i32,
            longitudinal: roots == ground_roots,
            packed,
            origin: (0.0, 0.0),
            potential: Vec::new(),
        };
        let repulsions: Vec<f64> = (0..=2 * all.sites).map(|distance| all.repulsion(distance)).collect();
        let field = |number: i32, others: &[i32]| {
            others.iter().map(|other| repulsions[number.abs_diff(*other) as usize]).sum::<f64>()
        };
        let between = |a: &[i32], b: &[i32]| a.iter().map(|&number| field(number, b)).sum::<f64>();
        let (a, b) = (&ground.real, &all.packed.real);
        let energy = |numbers: &[i32]| numbers.iter().map(|&number| all.energy(number)).sum::<f64>();
        let normalisation = (1.0 - (ground_roots + roots) as f64) * (sites as f64).ln();
        all.origin =
            (energy(b) - energy(a), normalisation + (between(a, a) + between(b, b)) / 2.0 - between(a, b));
        all.potential = (-all.sites..=all.sites).map(|number| field(number, b) - field(number, a)).collect();
        all
    }

    /// ln sin²((k − k′)/2) of two slots whose doubled numbers are `distance` apart, and 0 for one slot.
    fn repulsion(&self, distance: i32) -> f64 {
        if distance % (2 * self.sites) == 0 {
            0.0
        } else {
            2.0 * (PI * f64::from(distance) / f64::from(2 * self.sites)).sin().abs().ln()
        }
    }

    fn energy(&self, number: i32) -> f64 {
        -(PI * f64::from(number) / f64::from(self.sites)).cos()
    }

    /// The most particle–hole pairs that a state with weight has.
    pub fn max_pairs(&self) -> usize {
        if self.longitudinal { 1 } else { usize::MAX }
    }

    /// The excitation energy at J = 1 and h = 0, and the weight, of the packed state with these doubled
    /// numbers added (+1) and taken away (−1).
    pub fn line(&self, changes: impl Iterator<Item = (i32, f64)> + Clone) -> (f64, f64) {
        let (mut energy, mut log_weight) = self.origin;
        for (index, (number, sign)) in changes.clone().enumerate() {
            energy += sign * self.energy(number);
            log_weight += sign * self.potential[(number + self.sites) as usize];
            log_weight += changes
                .clone()
                .take(index)
                .map(|(other, its)| sign * its * self.repulsion(number - other))
                .sum::<f64>();
        }
        match (self.longitudinal, changes.count()) {
            (true, 2) => (energy, 1.0 / f64::from(self.sites)),
            (true, _) => (energy, 0.0),
            (false, _) => (energy, log_weight.exp()),
        }
    }
}
