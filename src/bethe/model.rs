//! What all states of one scan share: the kernels on the Fermi sea, and where a quantum number puts a root.

use std::f64::consts::{FRAC_PI_2, PI};

use super::point::{Kernel, Point};
use super::roots::RootSet;
use crate::Chain;
use crate::numeric::chebyshev::{Eigenfunctions, FULL_DIGITS, Interval, Series};
use crate::numeric::elementary::atan_ratio;
use crate::regime::Regime;
use crate::strings::limits::number_at_infinity;
use crate::strings::{QuantumNumbers, StringType};

/// A chain at J = 1, prepared for states that resemble one Fermi sea.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub sites: usize,
    pub regime: Regime,
    /// `None` where dense algebra is cheaper.
    pub low_rank: Option<LowRank>,
    /// The rapidity at which the sea's counting function reaches evenly spaced fractions of its limit.
    guide: Vec<f64>,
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
    const MAX_TERMS_PER_ROOT: usize = 4;
    /// The cost of the set-up grows as the cube of the terms.
    const MAX_TERMS: usize = 1600;

    fn new(regime: &Regime, half_width: f64, roots: usize) -> Option<Self> {
        let interval = Interval::new(half_width, regime.pole_distance());
        if roots < Self::MIN_ROOTS
            || interval.terms(FULL_DIGITS) > Self::MAX_TERMS.min(Self::MAX_TERMS_PER_ROOT * roots)
        {
            return None;
        }
        let (delta, sigma) = (regime.delta, regime.sigma);
        let (sh, cosh) = (|u: f64| regime.sh(u.into()).re, |u: f64| (regime.zeta * u).cosh());
        let expand = |numerator: &dyn Fn(f64) -> f64| {
            let series = Series::new(&interval, false, |u| {
                2.0 * sigma * numerator(u) / (sh(u).powi(2) + sigma * sigma)
            });
            Eigenfunctions::new(&series).map(|functions| (series, functions))
        };
        let phase = Series::new(&interval, true, |u| 2.0 * atan_ratio(delta * sh(u), sigma * cosh(u)));
        Some(Self { interval, phase, kernels: [expand(&|_| delta)?, expand(&cosh)?] })
    }

    pub fn kernel(&self, kernel: Kernel) -> &(Series, Eigenfunctions) {
        &self.kernels[usize::from(kernel == Kernel::Antiperiodic)]
    }
}

impl Model {
    /// For solving `numbers` with no state to go by.
    pub fn cold(chain: &Chain, numbers: &QuantumNumbers) -> Self {
        let mut model = Self::guided(chain, &[], 256);
        let mut roots = RootSet::default();
        model.guess(numbers, &[], &mut roots);
        model.cover(&roots.sea.x[..roots.sea.count], 1.2);
        model
    }

    /// For states with a few particles and holes in the sea of these ascending real roots.
    pub fn around(chain: &Chain, sea: &[f64]) -> Self {
        let mut model = Self::guided(chain, sea, 2 * chain.sites() + 64);
        model.cover(sea, 1.0);
        model
    }

    /// Chooses the interval of the low-rank kernels. It takes in the particles just outside a dense sea,
    /// and leaves out the last roots of one that thins out, as each would widen it by much.
    fn cover(&mut self, sea: &[f64], margin: f64) {
        /// The particles beyond each edge that the interval should hold.
        const PARTICLES: f64 = 8.0;
        if let [_, a, b, .., c, d, _] = *sea {
            let (edge, spacing) = (d.max(-a), (d - c).min(b - a));
            let half_width = margin * (edge + (PARTICLES * spacing).min(0.3 * edge).min(0.15));
            self.low_rank =
                LowRank::new(&self.regime, half_width.max(1e-3 * self.regime.pole_distance()), sea.len());
        }
    }

    /// Inverts the counting function Z(u) = N θ₁(u) − Σ θ₂(u − uₖ) of `sea`.
    fn guided(chain: &Chain, sea: &[f64], entries: usize) -> Self {
        const SAMPLES: usize = 400;
        let (sites, regime) = (chain.sites(), Regime::new(chain.delta()));
        let at = |x: f64| Point::new(&regime, x, 0, 0, 0.0);
        let (origin, roots): (_, Vec<_>) = (at(0.0), sea.iter().map(|&x| at(x)).collect());
        let counting = |point: Point| {
            let scattering: f64 =
                roots.iter().map(|root| point.minus(root, &regime).phase(2).principal).sum();
            sites as f64 * point.minus(&origin, &regime).phase(1).principal - scattering
        };
        let limit = sites as f64 * (PI - regime.zeta) - sea.len() as f64 * (PI - 2.0 * regime.zeta);
        let (unit, reach) = (0.2 * regime.pole_distance(), (14.0 / regime.zeta).min(4.0 * sites as f64));
        let mut guide = vec![0.0];
        let mut before = (0.0, 0.0);
        for i in 1..=SAMPLES {
            let x = unit * ((reach / unit).asinh() * i as f64 / SAMPLES as f64).sinh();
            let level = counting(at(x)) / limit * entries as f64;
            while guide.len() < entries && guide.len() as f64 <= level {
                guide.push(before.0 + (x - before.0) * (guide.len() as f64 - before.1) / (level - before.1));
            }
            before = (x, level);
        }
        guide.resize(entries + 1, guide[guide.len() - 1]);
        Self { sites, regime, low_rank: None, guide }
    }

    /// Lays out `roots` for `numbers`, each string where its share of the limit I_∞ puts it, unless `centers`
    /// has a finite value for it.
    pub fn guess(&self, numbers: &QuantumNumbers, centers: &[f64], roots: &mut RootSet) {
        /// A number beyond its limit is placed as if the limit were this much beyond it.
        const CLEARANCE: f64 = 0.6;
        /// Such a number has its solution this far inside a root that runs the other way.
        const INSIDE: f64 = 0.3;
        roots.reset(numbers);
        let limit = |kind| number_at_infinity(&self.regime, self.sites, kind, numbers.counts());
        let reach = |limit: f64, number: f64| {
            if number.abs() < limit.abs() { limit.abs() } else { number.abs() + CLEARANCE }
        };
        let [first, last] =
            [numbers.real.first(), numbers.real.last()].map(|number| number.copied().unwrap_or(0));
        let real_limit = limit(StringType::REAL);
        let scale =
            (self.guide.len() - 1) as f64 / (2.0 * reach(real_limit, f64::from(last.max(-first)) / 2.0));
        for (x, &number) in roots.sea.x.iter_mut().zip(&numbers.real) {
            let level = (f64::from(number.abs()) * scale).min((self.guide.len() - 1) as f64 - 0.5);
            let (i, share) = (level as u32 as usize, level - f64::from(level as u32));
            *x = (self.guide[i] + share * (self.guide[i + 1] - self.guide[i])).copysign(f64::from(number));
        }
        for (index, cluster) in roots.clusters.iter_mut().enumerate() {
            let (limit, number) = (limit(cluster.kind), f64::from(cluster.number) / 2.0);
            // Strings that start at one centre would start on a pole of their kernel.
            let bare = || {
                self.bare_center(cluster.kind, number / reach(limit, number) * limit.signum())
                    + 1.3e-3 * (index + 1) as f64
            };
            cluster.center =
                centers.get(index).copied().filter(|center| center.is_finite()).unwrap_or_else(bare);
            if limit < 0.0 && number != 0.0 && roots.sea.count > 0 {
                let (side, end, end_number) =
                    if number < 0.0 { (1.0, roots.sea.count - 1, last) } else { (-1.0, 0, -first) };
                let root = &mut roots.sea.x[end];
                if number.abs() > -limit {
                    *root = side * (side * *root).max(side * cluster.center + INSIDE);
                } else if number.abs() + 1.0 > -limit && f64::from(end_number) / 2.0 > real_limit {
                    cluster.center = side * (side * cluster.center).max(side * *root + INSIDE);
                }
            }
        }
    }

    /// The centre at which the momentum of a lone string is `share` of its value at infinity.
    fn bare_center(&self, kind: StringType, share: f64) -> f64 {
        let zeta = self.regime.zeta.max(1e-6);
        let angle = kind.length() as f64 * zeta / 2.0 + f64::from(kind.quarters()) * FRAC_PI_2;
        let at_infinity = (FRAC_PI_2 - angle.rem_euclid(PI)).abs().clamp(1e-6, FRAC_PI_2 - 0.2 * zeta);
        ((share * at_infinity).tan() / at_infinity.tan()).atanh() / zeta
    }
}
