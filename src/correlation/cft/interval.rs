//! The chiral distances l± of a point in space and time, and the branch of their powers.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::Breakdown;

/// Nearer to the light cone than this many sites, the lattice cuts off the power laws.
const CUTOFF: f64 = 1.0;

/// The squared interval l₊l₋, continued in time along t − i0.
#[derive(Clone, Copy)]
pub(super) struct Interval {
    /// ln l₊l₋. Its phase grows by π each time that a light cone passes.
    pub ln: Complex64,
    /// (l₊/l₋ + l₋/l₊)/2.
    pub spin_factor: f64,
}

impl Interval {
    /// The interval at `distance` sites once light has gone `travel` sites, on a ring or an infinite chain.
    pub fn new(sites: Option<usize>, distance: i64, travel: f64) -> Result<Self, Breakdown> {
        let distance = sites.map_or(distance, |sites| distance.rem_euclid(sites as i64)) as f64;
        let (plus, plus_crossings) = chiral(sites, travel + distance)?;
        let (minus, minus_crossings) = chiral(sites, travel - distance)?;
        let crossings = plus_crossings + minus_crossings + 1.0;
        let sign = if crossings % 2.0 == 0.0 { 1.0 } else { -1.0 };
        Ok(Self {
            ln: Complex64::new((plus * minus).ln(), PI * crossings),
            spin_factor: sign * (plus / minus + minus / plus) / 2.0,
        })
    }
}

/// The modulus of (N/π) sin(π(x − i0)/N), and its phase ⌊x/N⌋ in units of π.
fn chiral(sites: Option<usize>, x: f64) -> Result<(f64, f64), Breakdown> {
    let (gap, chord, crossings) = match sites.map(|sites| sites as f64) {
        None => (x.abs(), x.abs(), if x < 0.0 { -1.0 } else { 0.0 }),
        Some(n) => {
            let gap = x.rem_euclid(n).min((-x).rem_euclid(n));
            (gap, n / PI * (PI * gap / n).sin(), x.div_euclid(n))
        }
    };
    if gap < CUTOFF { Err(Breakdown::LightCone) } else { Ok((chord, crossings)) }
}
