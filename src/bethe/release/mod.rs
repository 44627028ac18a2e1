//! Follows a solution of the Bethe equations while its [confinement](super::confinement) changes, or its Δ.
//!
//! On the way strings deform, exchange roots and fall apart, and two roots can meet on an axis and leave it as a
//! conjugate pair. So the roots here are [free] of their labels: the equations hold modulo 2π, and the
//! small steps alone keep the solution the same. Each step predicts along the tangent, and Newton's method corrects.

mod deformation;
mod free;
mod linear;
mod motion;
mod passage;
mod path;

use num_complex::Complex64;

use self::deformation::{Deformation, Stop};
use self::free::{FreeRoots, Root};
use self::linear::Linearizer;
use self::motion::Waypoint;
use self::path::{FIRST_STEP, Path};
use super::SolveError;
use super::confinement::Confinement;
use super::newton::Converged;
use super::prepared::PreparedChain;
use super::roots::RootSet;
use crate::chain::regime::Regime;
use crate::chain::way::Way;

/// How closely a path is followed. Errors are in radians, and two solutions are about 2π apart.
#[derive(Clone, Copy, Debug)]
pub(super) struct Care {
    /// The path starts from ideal strings whose deviations are this small against the distance to any rival root.
    pub nearly_ideal: f64,
    /// A prediction with a larger error could have landed nearer to another solution.
    largest_miss: f64,
    /// A correction for an error under this is added to the next prediction, without a check of its own. Steps
    /// are sized to miss by about as much.
    on_path: f64,
    /// No prediction changes a factor of the equations by more than this share of itself.
    largest_move: f64,
    /// A string can have to pass each real root. The path is given up after this many steps for each.
    steps_per_root: usize,
}

impl Care {
    pub const QUICK: Self =
        Self { nearly_ideal: 0.02, largest_miss: 1.2, on_path: 0.3, largest_move: 0.7, steps_per_root: 20 };
    pub const CLOSE: Self =
        Self { nearly_ideal: 2e-3, largest_miss: 0.6, on_path: 0.1, largest_move: 0.5, steps_per_root: 50 };
    pub const UTMOST: Self =
        Self { nearly_ideal: 1e-5, largest_miss: 0.2, on_path: 0.01, largest_move: 0.3, steps_per_root: 150 };
    /// From one neighbour of a fraction ζ/π to the next, a root on its way to infinity moves by half a decay length. That counts as a
    /// large error, though no other solution is near.
    const FOLLOWING: Self = Self { largest_miss: 3.0, ..Self::CLOSE };
    /// The level to which a waypoint is corrected once a step from it has been refused.
    const AFTER_REFUSAL: f64 = 0.1;
}

/// The scratch memory of a release.
#[derive(Clone, Debug, Default)]
pub(super) struct Release {
    linearizer: Linearizer,
    /// The last point on the path, and the one that is being tried.
    here: Waypoint,
    trial: Waypoint,
    corrected: FreeRoots,
    /// After a run: Z′ at each root that is in the sea.
    slopes: Vec<f64>,
    /// The evaluations of the equations so far, over all runs.
    pub steps: usize,
}

impl Release {
    pub fn set_twist(&mut self, twist: f64) {
        self.linearizer.equations.twist = twist;
    }

    /// Follows the `confined` roots, which solve the equations under `confinement` roughly, until there is no
    /// confinement, and writes them into `roots`.
    pub fn run(
        &mut self,
        prepared: &PreparedChain,
        confinement: Confinement,
        confined: &RootSet,
        care: Care,
        roots: &mut RootSet,
    ) -> Result<Converged, SolveError> {
        self.trial.roots.copy_from(&prepared.regime, confined);
        self.run_from_trial(prepared, Stop::of(confinement), care, roots)
    }

    /// Takes `roots` that Newton's method has found on a chain, as if a release had ended with them.
    pub fn take(&mut self, prepared: &PreparedChain, roots: &RootSet) {
        self.trial.roots.copy_from(&prepared.regime, roots);
    }

    /// Follows the roots at which the last run has ended, at the start of a `way` in Δ, to its end on the `prepared` chain.
    /// On the way the twist is larger by `tilt` times the distance to that end.
    pub fn follow_way(
        &mut self,
        prepared: &PreparedChain,
        (way, tilt): (Way, f64),
        care: Care,
        roots: &mut RootSet,
    ) -> Result<Converged, SolveError> {
        self.run_from_trial(prepared, Deformation::Anisotropy { way, tilt }.at(way.length), care, roots)
    }

    /// Corrects the roots at which `guide` has ended, on a chain that differs slightly from its own.
    pub fn follow(
        &mut self,
        prepared: &PreparedChain,
        guide: &Self,
        roots: &mut RootSet,
    ) -> Result<Converged, SolveError> {
        let (regime, free) = (&prepared.regime, &mut self.trial.roots);
        free.assign(&guide.trial.roots);
        free.adapt(regime);
        self.run_from_trial(prepared, Deformation::Confinement(0.0).at(0.0), Care::FOLLOWING, roots)
    }

    fn run_from_trial(
        &mut self,
        prepared: &PreparedChain,
        start: Stop,
        care: Care,
        roots: &mut RootSet,
    ) -> Result<Converged, SolveError> {
        let mut path = Path::start(self, prepared, roots, start, care)?;
        let converged = loop {
            if let Some(converged) = path.weaken()? {
                break converged;
            }
        };
        self.slopes.resize(roots.count(), 0.0);
        for (&a, &slope) in self.linearizer.sea.iter().zip(&*self.linearizer.equations.sea.slope) {
            self.slopes[a] = slope;
        }
        Ok(converged)
    }

    /// The same for another label of a gapped state, whose period may end in the middle of the sea. The `roots` come in the order
    /// and the periods of the first label. `moves` has the place that each of those has in the run, and the periods that it is moved by.
    pub fn run_moved(
        &mut self,
        prepared: &PreparedChain,
        confinement: Confinement,
        (confined, moves): (&RootSet, &[(usize, f64)]),
        care: Care,
        roots: &mut RootSet,
    ) -> Result<Converged, SolveError> {
        let regime = &prepared.regime;
        let tail = 4.0 * prepared.sites as f64 * regime.sharpness().sqrt() * regime.kernel_width();
        (self.here.tail, self.trial.tail) = (tail, tail);
        let result = self.run(prepared, confinement, confined, care, roots);
        (self.here.tail, self.trial.tail) = (0.0, 0.0);
        result.inspect(|_| self.move_back(regime, moves, roots))
    }

    fn move_back(&mut self, regime: &Regime, moves: &[(usize, f64)], roots: &mut RootSet) {
        let (free, mut back) = (&mut self.trial.roots, vec![0; moves.len()]);
        moves.iter().enumerate().for_each(|(a, &(place, _))| back[place] = a);
        let moved = |&(place, periods): &(usize, f64)| {
            let root = free.all[place];
            let [above, below] = [root.above, root.below].map(|other| other.map(|other| back[other]));
            Root {
                u: root.u - periods * regime.real_period(),
                partner: back[root.partner],
                above,
                below,
                ..root
            }
        };
        free.all = moves.iter().map(moved).collect();
        self.slopes = moves.iter().map(|&(place, _)| self.slopes[place]).collect();
        free.restore_symmetry(regime);
        self.linearizer.arrange(regime, free, roots);
        roots.sea.place(regime);
    }

    /// The reverse: confines the `rapidities` of an eigenstate, starting from a weak `confinement`, until the `roots`
    /// are as `wanted`. It returns that confinement.
    pub fn reverse(
        &mut self,
        prepared: &PreparedChain,
        confinement: Confinement,
        rapidities: &[Complex64],
        roots: &mut RootSet,
        wanted: impl Fn(&RootSet, Confinement) -> bool,
    ) -> Result<Confinement, SolveError> {
        self.trial.roots.copy_from_plain(&prepared.regime, rapidities);
        let mut path = Path::start(self, prepared, roots, Stop::of(confinement), Care::QUICK)?;
        // Its first step is one in r, not in ln r, since the path is straight while the confinement is weak.
        path.step = FIRST_STEP / confinement.strength;
        while !wanted(path.roots, path.last.confinement()) {
            path.strengthen()?;
        }
        Ok(path.last.confinement())
    }

    /// After a run: each root, in the order in which it started, and ln |δ| of its link to the next one in that order.
    pub fn in_first_order<'a>(
        &'a self,
        prepared: &'a PreparedChain,
    ) -> impl Iterator<Item = (Complex64, f64)> + 'a {
        let roots = &self.trial.roots;
        (0..roots.all.len()).map(move |a| {
            let next = (a + 1).min(roots.all.len() - 1);
            (roots.all[a].u, roots.log_deviation(&prepared.regime, a, next).re)
        })
    }

    /// After a run: the place that a root of the sea had at the start, and the slope Z′ there.
    pub fn sea_root(&self, index: usize) -> (usize, f64) {
        (self.linearizer.sea[index], self.slopes[self.linearizer.sea[index]])
    }
}
