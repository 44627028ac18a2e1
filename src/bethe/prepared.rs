//! What all states of one scan share: the kernels on the Fermi sea, and where a quantum number puts a root.

use std::f64::consts::TAU;

use super::guess::{Start, place_at};
use super::guide::Guide;
use super::point::{Kernel, Point};
use super::roots::RootSet;
use crate::Chain;
use crate::chain::regime::Regime;
use crate::numeric::chebyshev::{Eigenfunctions, FULL_DIGITS, Interval, Series};
use crate::numeric::elementary::atan_ratio;
use crate::strings::QuantumNumbers;

/// A chain at J = 1, prepared for states that resemble one Fermi sea.
#[derive(Clone, Debug)]
pub(crate) struct PreparedChain {
    pub sites: usize,
    pub regime: Regime,
    /// `None` where dense algebra is cheaper.
    pub low_rank: Option<LowRank>,
    /// The point u = 0.
    pub origin: Point,
    /// The last root of the Fermi sea, if it was prepared around one.
    pub edge: Option<f64>,
    guide: Guide,
}

/// The kernels between two real roots inside an interval.
#[derive(Clone, Debug)]
pub(crate) struct LowRank {
    pub interval: Interval,
    /// The scattering phase θ₂.
    pub phase: Series,
    kernels: [(Series, Eigenfunctions); 2],
}

impl LowRank {
    /// With fewer roots than this, or with more terms than this for each root, dense algebra is cheaper.
    const MIN_ROOTS: usize = 10;
    const MAX_TERMS_PER_ROOT: usize = 2;
    /// The cost of the set-up grows as the cube of the terms.
    const MAX_TERMS: usize = 1600;

    fn new(regime: &Regime, half_width: f64, most_terms: usize) -> Option<Self> {
        let interval = Interval::new(half_width, regime.pole_distance()).with_growth(regime.growth_to_pole());
        if interval.terms(FULL_DIGITS) > most_terms.min(Self::MAX_TERMS) {
            return None;
        }
        let (delta, sigma) = (regime.delta, regime.sigma);
        let (sh, cosh) = (|u: f64| regime.sh(u.into()).re, |u: f64| regime.ch(u.into()).re);
        let expand = |numerator: &dyn Fn(f64) -> f64| {
            let series = Series::new(&interval, false, |u| {
                2.0 * sigma * numerator(u) / (sh(u).powi(2) + sigma * sigma)
            });
            Eigenfunctions::new(&series).map(|functions| (series, functions))
        };
        let phase = Series::new(&interval, true, |u| {
            let (sh, ch) = (sh(u), cosh(u));
            2.0 * atan_ratio(delta * sh, sigma * ch) + TAU * regime.winding(u, sh.signum() * ch.signum())
        });
        Some(Self { interval, phase, kernels: [expand(&|_| delta)?, expand(&cosh)?] })
    }

    pub fn kernel(&self, kernel: Kernel) -> &(Series, Eigenfunctions) {
        &self.kernels[usize::from(kernel == Kernel::Antiperiodic)]
    }
}

impl PreparedChain {
    /// For solving `numbers` with no state to go by.
    pub fn cold(chain: &Chain, numbers: &QuantumNumbers) -> Self {
        Self::cold_in(Regime::of(chain), chain.sites(), numbers)
    }

    /// The same for a chain that is known by its regime.
    pub fn cold_in(regime: Regime, sites: usize, numbers: &QuantumNumbers) -> Self {
        let mut prepared = Self::guided(regime, sites, &[], 256);
        let mut roots = RootSet::default();
        prepared.place(numbers, Start::GUESS, &mut roots);
        prepared.cover(&roots.sea.x[..roots.sea.count], 1.2, usize::MAX);
        prepared
    }

    /// For states with a few particles and holes in the sea of these ascending real roots.
    pub fn around(chain: &Chain, sea: &[f64]) -> Self {
        let mut prepared = Self::guided(Regime::of(chain), chain.sites(), sea, 2 * chain.sites() + 64);
        prepared.cover(sea, 1.0, usize::MAX);
        prepared
    }

    /// For solving the state whose ascending real roots are near these, with kernels of at most so many `terms`.
    pub fn near(regime: &Regime, sites: usize, sea: &[f64], terms: usize) -> Self {
        let mut prepared = Self::bare(regime.clone(), sites);
        prepared.cover(sea, 1.0, terms);
        prepared
    }

    /// For evaluating the equations a few times, by dense algebra.
    pub fn bare(regime: Regime, sites: usize) -> Self {
        Self::guided(regime, sites, &[], 1)
    }

    /// Chooses the interval of the low-rank kernels. It takes in the particles just outside a dense sea,
    /// and leaves out the last roots of one that thins out, as each would widen it by much.
    fn cover(&mut self, sea: &[f64], margin: f64, most_terms: usize) {
        /// The particles beyond each edge that the interval should hold.
        const PARTICLES: f64 = 8.0;
        /// Two more roots in the border cost as much as widening the interval by this share.
        const THIN: f64 = 0.14;
        let without = |skipped: usize| {
            let [a, b, .., c, d] = *sea.get(skipped..sea.len().checked_sub(skipped)?)? else { return None };
            Some((skipped, d.max(-a), (d - c).min(b - a)))
        };
        let most = 1 + sea.len() / 16;
        let is_dense =
            |&(skipped, edge, spacing): &(usize, f64, f64)| skipped == most || spacing <= THIN * edge;
        let Some((skipped, edge, spacing)) = (1..=most).filter_map(without).find(is_dense) else { return };
        let beyond =
            if skipped > 1 { spacing / 2.0 } else { (PARTICLES * spacing).min(0.3 * edge).min(0.15) };
        let half_width = (margin * (edge + beyond)).max(1e-3 * self.regime.kernel_width());
        let worthwhile =
            if sea.len() < LowRank::MIN_ROOTS { 0 } else { LowRank::MAX_TERMS_PER_ROOT * sea.len() };
        self.low_rank = LowRank::new(&self.regime, half_width, most_terms.min(worthwhile));
    }

    fn guided(regime: Regime, sites: usize, sea: &[f64], entries: usize) -> Self {
        let (origin, edge) = (Point::on_axis(&regime, 0.0), sea.last().copied());
        Self { sites, origin, edge, guide: Guide::new(&regime, sites, sea, entries), regime, low_rank: None }
    }

    /// Roughly the slope Z′ of the counting function at the origin: N over the width of the kernel.
    pub fn density(&self) -> f64 {
        self.sites as f64 / self.regime.kernel_width()
    }

    /// Lays out `roots` where Newton's method should start.
    pub fn place(&self, numbers: &QuantumNumbers, start: Start<'_>, roots: &mut RootSet) {
        match start {
            Start::Hinted(hints) => self.guide.guess(&self.regime, numbers, hints, roots),
            Start::Roots(places) => place_at(&self.regime, numbers, places, roots),
        }
    }
}
