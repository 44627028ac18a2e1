//! [`Scan`] and [`Sample`]: the options of a run, one call each.

use std::fmt;

use super::problem::{DEFAULT_SAMPLE_STATES, DEFAULT_TARGET, Options};
use super::{Method, Progress, Shard};
use crate::correlation::MapOptions;
use crate::units::Units;
use crate::{Channel, Component, GroundState, LineSink, Result, Spectra, Spectrum};

/// A search that visits the eigenstates of a channel, the heaviest first, and sums their lines.
///
/// Unless it has a [`cutoff`](Self::cutoff), a state that costs many times more than most waits until the others are
/// lighter by as much.
///
/// It ends at the first of its [`target`](Self::target), [`max_states`](Self::max_states),
/// [`max_seconds`](Self::max_seconds) and [`cutoff`](Self::cutoff), or when no state is left. With none of
/// them set, the target is [`DEFAULT_TARGET`](Self::DEFAULT_TARGET). States come in a fixed order, so
/// unless the clock ends it, the result is the same to the last bit for any number of threads.
///
/// ```
/// use spinon::{Chain, Channel, GroundState, Magnetization, Scan, StopReason};
///
/// let ground = GroundState::new(&Chain::new(12, 0.75)?, Magnetization::DownSpins(3))?;
/// let spectrum = Scan::new(&ground, Channel::Zz).target(0.99).run()?;
///
/// assert_eq!(spectrum.stop_reason(), StopReason::Target);
/// assert!(spectrum.saturation() >= 0.99);
/// for line in spectrum.lines()?.take(3) {
///     println!("k = {}, ω = {:.4}, w = {:.4}", line.k, line.omega, line.weight);
/// }
/// # Ok::<(), spinon::Error>(())
/// ```
#[must_use = "a scan does nothing until it is run"]
pub struct Scan<'a> {
    pub(crate) options: Options<'a>,
}

impl<'a> Scan<'a> {
    /// The target of a scan that is given no target, budget or cutoff.
    pub const DEFAULT_TARGET: f64 = DEFAULT_TARGET;

    /// A scan of one channel. Its options are checked when it is run, before any long work.
    pub fn new(ground: &'a GroundState, channel: Channel) -> Self {
        Self::of_component(ground, channel.into())
    }

    /// A scan of every channel that a component needs, for [`run_all`](Self::run_all).
    pub fn of_component(ground: &'a GroundState, component: Component) -> Self {
        Self { options: Options::new(ground, component, None) }
    }

    /// Stops when the [`completeness`](Spectrum::completeness) reaches this fraction.
    /// A target of 1 is never reached: the scan runs until a budget ends it or no state is left.
    pub fn target(mut self, fraction: f64) -> Self {
        self.options.recipe.target = Some(fraction);
        self
    }

    /// Takes the [`target`](Self::target) as a fraction of the weight beside the [Bragg line](crate::Setup::bragg_line), if there
    /// is one. At large Δ that line meets almost any target by itself.
    ///
    /// The line is still a part of the result, whose recipe has the fraction of the whole sum rule that this comes to.
    pub fn without_bragg_line(mut self) -> Self {
        self.options.targets_continuum = true;
        self
    }

    /// Stops when exactly this many states are solved, mirror images not counted.
    pub fn max_states(mut self, states: u64) -> Self {
        self.options.recipe.max_states = Some(states);
        self
    }

    /// Visits only the states whose weight w is expected to be above this, to within a factor √2.
    ///
    /// It is the one end that a shard can see for itself, so shards with a cutoff waste no work.
    pub fn cutoff(mut self, weight: f64) -> Self {
        self.options.recipe.cutoff = Some(weight);
        self
    }

    /// Visits every state, whatever the target. It is for short chains: with more than 10⁷ states and no
    /// budget it is refused, unless [`without_size_limit`](Self::without_size_limit) is set.
    pub fn exhaustive(mut self) -> Self {
        self.options.recipe.exhaustive = true;
        self
    }

    /// Allows an [`exhaustive`](Self::exhaustive) scan of any size.
    pub fn without_size_limit(mut self) -> Self {
        self.options.size_limit = false;
        self
    }

    /// Visits only the states of these bases, named as in [`Spectrum::weight_by_base`].
    ///
    /// The [`target`](Self::target) is then a fraction of what these bases hold, and the result is judged by that. No sum rule tells
    /// how much that is, so the scan estimates what is left from the way its gains fall, after at least 1000 states. That is no bound.
    /// A target of 1 visits every state.
    pub fn bases(mut self, bases: impl IntoIterator<Item = impl ToString>) -> Self {
        self.options.recipe.bases = Some(bases.into_iter().map(|base| base.to_string()).collect());
        self
    }

    /// Visits only the states with at most this many holes.
    pub fn max_holes(mut self, holes: usize) -> Self {
        self.options.recipe.max_holes = Some(holes);
        self
    }

    /// Keeps the lines, and with them the [quantum numbers](Spectrum::quantum_numbers) of their states, at about 25 bytes more a state.
    ///
    /// It needs the method of strings, which it makes the default. Saved results, checkpoints and shards then hold the numbers too.
    pub fn keep_quantum_numbers(mut self) -> Self {
        self.options.keeps_numbers = true;
        self
    }

    /// Takes strings as ideal, as Caux, Hagemans and Maillet do, and leaves out the states in which one
    /// deviates by more than `threshold`. The weights of states with strings are then approximate.
    pub fn ideal_strings(mut self, threshold: f64) -> Self {
        self.options.recipe.ideal_strings = Some(threshold);
        self
    }
}

/// A search that sums the heavy states exactly and estimates all the rest without bias.
///
/// It is for chains that are too long for a [`Scan`] to saturate. The light states are drawn by Russian roulette, in
/// passes that learn where the weight is. It can stop at any time, and a [`checkpoint`](Self::checkpoint) can be continued
/// to a smaller error. The lines fall into [`replicas`](Spectrum::replicas), whose spread gives the standard error of every
/// result, and [`Spectrum::error_warnings`] says where those errors mean little. Nothing is normalised by a sum rule, which
/// therefore remains a check. The seed fixes the result, for any number of threads.
///
/// The weights of its lines are known only at the end. Until then it holds about 150 bytes for each state, and a sink gets
/// nothing.
///
/// ```
/// use spinon::{Chain, Channel, GroundState, Magnetization, Sample};
///
/// let ground = GroundState::new(&Chain::new(14, 0.75)?, Magnetization::DownSpins(4))?;
/// let spectrum = Sample::new(&ground, Channel::Zz).max_states(200).seed(7).run()?;
///
/// let error = spectrum.saturation_error().expect("a sample has errors");
/// println!("{:.4} ± {error:.4}, of which {:.4} is exact", spectrum.saturation(), spectrum.exact_saturation());
/// # Ok::<(), spinon::Error>(())
/// ```
#[must_use = "a sample does nothing until it is run"]
pub struct Sample<'a> {
    pub(crate) options: Options<'a>,
}

impl<'a> Sample<'a> {
    /// The budget of a sample that is given neither a budget nor an accuracy.
    pub const DEFAULT_STATES: u64 = DEFAULT_SAMPLE_STATES;

    /// A sample of one channel, with the seed 0. Its options are checked when it is run.
    pub fn new(ground: &'a GroundState, channel: Channel) -> Self {
        Self::of_component(ground, channel.into())
    }

    /// A sample of every channel that a component needs, for [`run_all`](Self::run_all).
    pub fn of_component(ground: &'a GroundState, component: Component) -> Self {
        Self { options: Options::new(ground, component, Some(0)) }
    }

    /// Solves this many states in all its passes. The last few of them, mostly under a tenth, are not in the result,
    /// since to use them would bias it. Unless the run has another end, the budget is at most 10⁹ and must fit in memory.
    pub fn max_states(mut self, states: u64) -> Self {
        self.options.recipe.max_states = Some(states);
        self
    }

    /// Chooses the random numbers. Samples with different seeds are independent.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.recipe.seed = Some(seed);
        self
    }
}

/// The options that the two have in common, and the ways to run them.
macro_rules! common_methods {
    ($run:ident) => {
        impl<'a> $run<'a> {
            /// Runs until the map has this relative [noise](crate::correlation::Map::noise), such as 0.01.
            ///
            /// The map is that of [`MapOptions::suggested`], or of [`for_map`](Self::for_map). The run sums the
            /// heavy states exactly and draws the rest, so a `Scan` with an accuracy is a `Sample` with the seed 0.
            /// It has no budget of states unless it is given one, and cannot be split into shards.
            ///
            /// The total must come as near to its sum rule, and the run goes on while that shows weight which the errors do
            /// not cover. If it cannot find that weight, it ends with [`MissingWeight`](crate::StopReason::MissingWeight).
            pub fn accuracy(mut self, noise: f64) -> Self {
                self.options.recipe.accuracy = Some(noise);
                self
            }

            /// Judges the [`accuracy`](Self::accuracy) on the map of these options, at their resolution.
            pub fn for_map(mut self, options: MapOptions) -> Self {
                self.options.map = Some(options);
                self
            }

            /// Stops after this much wall-clock time, counted from this start or resumption.
            /// A sample that is stopped early is a valid smaller one, unless it is still [unfinished](Spectrum::is_unfinished).
            pub fn max_seconds(mut self, seconds: f64) -> Self {
                self.options.recipe.max_seconds = Some(seconds);
                self
            }

            /// Counts [`max_seconds`](Self::max_seconds) from an earlier moment, such as one before the ground state was solved.
            pub fn counting_from(mut self, moment: std::time::Instant) -> Self {
                self.options.hooks.clock = Some(moment);
                self
            }

            /// Finds only the lines at these momentum indices k, and at their mirror images N − k.
            ///
            /// Completeness is then judged by the first-moment sum rule. In a field that rule joins `mp`
            /// and `pm`, so the run searches both, and keeps the lines of the one that was asked for.
            pub fn momenta(mut self, momenta: impl IntoIterator<Item = usize>) -> Self {
                // One index out of range is enough for the error, and the range may have no end.
                let (sites, mut valid) = (self.options.ground.chain().sites(), true);
                let momenta = momenta.into_iter().take_while(|&k| std::mem::replace(&mut valid, k < sites));
                self.options.momenta = Some(momenta.collect());
                self
            }

            /// Names the unit in which J was given, and chooses that of momenta. Results and files keep them.
            pub fn units(mut self, units: Units) -> Self {
                self.options.recipe.units = units;
                self
            }

            /// Chooses how states are labelled and solved. By default the size of the chain decides.
            pub fn method(mut self, method: Method) -> Self {
                self.options.method = Some(method);
                self
            }

            /// Uses this many threads. The default is rayon's current pool, which has all cores.
            pub fn threads(mut self, threads: usize) -> Self {
                self.options.threads = Some(threads);
                self
            }

            /// Whether the result holds the lines, at 23 bytes a state, or only their sums at each momentum.
            /// By default it holds them unless they go to a sink.
            pub fn keep_lines(mut self, keep: bool) -> Self {
                self.options.keep_lines = Some(keep);
                self
            }

            /// Saves the run to this file as it goes and when it ends, and resumes from it if it exists.
            ///
            /// A run can be resumed with another target, budget, cutoff or accuracy. A file of any other run, or a
            /// damaged one, is refused and left as it is, and so is one that another run is using.
            /// With a sink, the lines are kept too, so that
            /// the sink of a resumed run gets all of them.
            ///
            /// If another method or version wrote the file, the run redoes its work, and keeps its contents
            /// until it has passed them: see [`OutdatedCheckpoint`](crate::spectrum::OutdatedCheckpoint).
            #[cfg(feature = "files")]
            pub fn checkpoint(mut self, path: impl Into<std::path::PathBuf>) -> Self {
                self.options.checkpoint = Some(super::checkpoint::Place::File(path.into()));
                self
            }

            /// Calls `hook` on the calling thread after every batch of states, many times a second.
            pub fn on_progress(mut self, hook: impl FnMut(&Progress) + 'a) -> Self {
                self.options.hooks.progress = Some(Box::new(hook));
                self
            }

            /// Asks `cancelled` before every batch of states. Once it says yes, the run saves its
            /// checkpoint and returns what it has.
            pub fn cancel_when(mut self, cancelled: impl FnMut() -> bool + 'a) -> Self {
                self.options.hooks.cancel = Some(Box::new(cancelled));
                self
            }

            /// Runs to the end.
            pub fn run(self) -> Result<Spectrum> {
                self.options.run(None)
            }

            /// Runs the channels of a [component](Self::of_component).
            ///
            /// They share the budgets of states and time by their parts of the component's sum rule, and have one checkpoint. Each
            /// has the same target or accuracy, which their sum then has too. With the feature `files` they take turns, so a run
            /// that is cancelled has some of each. The turns change no result.
            pub fn run_all(self) -> Result<Spectra> {
                self.options.run_all_here()
            }

            /// [`run_all`](Self::run_all) on all ranks of a communicator, as [`run_mpi`](Self::run_mpi).
            #[cfg(feature = "mpi")]
            pub fn run_all_mpi(self, world: &impl mpi::traits::Communicator) -> Result<Option<Spectra>> {
                self.options.run_all_mpi(world)
            }

            /// Runs to the end, and gives each line to `sink`: a scan as it is found, and a sample at its end.
            pub fn run_into(self, sink: &mut dyn LineSink) -> Result<Spectrum> {
                self.options.run(Some(sink))
            }

            /// Runs one of `count` independent jobs, with `index` from 0 to `count` − 1.
            /// [`Shard::merge`] joins them.
            pub fn run_shard(self, index: usize, count: usize) -> Result<Shard> {
                self.options.run_shard(index, count)
            }

            /// Runs on all ranks of a communicator, each with its own threads. Every rank must call it with
            /// the same options, and MPI must allow threads (`Threading::Funneled`).
            ///
            /// Rank 0 gets the result of one process, and alone uses the sink, the hooks and the
            /// checkpoint. The other ranks get `None`. A panic on any rank aborts the job.
            #[cfg(feature = "mpi")]
            pub fn run_mpi(
                self,
                world: &impl mpi::traits::Communicator,
                sink: Option<&mut dyn LineSink>,
            ) -> Result<Option<Spectrum>> {
                self.options.run_mpi(world, sink)
            }
        }

        impl fmt::Debug for $run<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($run))
                    .field("chain", self.options.ground.chain())
                    .field("component", &self.options.component)
                    .field("recipe", &self.options.recipe)
                    .finish_non_exhaustive()
            }
        }
    };
}

common_methods!(Scan);
common_methods!(Sample);
