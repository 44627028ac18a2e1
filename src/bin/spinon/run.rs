//! `spinon scan` and `spinon sample`.

use std::ops::RangeInclusive;

use spinon::correlation::MapOptions;
use spinon::scan::Shard;
use spinon::units::MomentumUnit;
use spinon::{Chain, GroundState, LineSink, Magnetization, Sample, Scan, Setup, Spectrum, StopReason};

use crate::args::{ChainArgs, GoalArgs, OutputArgs, RunArgs, SampleArgs, ScanArgs, StyleArgs};
use crate::cluster::{Cluster, launched_with_others};
use crate::failure::{Failure, Result, usage};
use crate::outputs::Streams;
use crate::terminal::{Ends, Signals, note, note_outdated_result, progress_bar};

/// A scan or a sample.
enum Job<'a> {
    Scan(Scan<'a>),
    Sample(Sample<'a>),
}

/// Applies the same methods to either kind of job, and gives a job again.
macro_rules! with {
    ($job:expr, $($call:tt)+) => {
        match $job {
            Job::Scan(job) => Job::Scan(job.$($call)+),
            Job::Sample(job) => Job::Sample(job.$($call)+),
        }
    };
}

/// Applies the same method to either kind of job, and gives its result.
macro_rules! either {
    ($job:expr, $($call:tt)+) => {
        match $job {
            Job::Scan(job) => job.$($call)+,
            Job::Sample(job) => job.$($call)+,
        }
    };
}

pub fn scan(args: &ScanArgs, signals: &Signals) -> Result<()> {
    let ScanArgs { chain, goal, run, outputs } = args;
    let unbounded = goal.max_states.is_none()
        && run.max_seconds.is_none()
        && goal.cutoff.is_none()
        && run.accuracy.is_none();
    let target = goal.target.or(unbounded.then_some(Scan::DEFAULT_TARGET)).filter(|_| !goal.exhaustive);
    let ends = Ends { target, accuracy: run.accuracy, states: goal.max_states, seconds: run.max_seconds };
    let request = Request::new(chain, run, outputs, ends, signals)?;
    let scan = || with_goal(Scan::new(&request.ground, chain.channel), goal);
    request.execute(|| {
        Job::Scan(if outputs.views.style.without_bragg { scan().without_bragg_line() } else { scan() })
    })
}

pub fn sample(args: &SampleArgs, signals: &Signals) -> Result<()> {
    let SampleArgs { chain, max_states, seed, run, outputs } = args;
    let states = max_states.or(run.accuracy.is_none().then_some(Sample::DEFAULT_STATES));
    let ends = Ends { target: None, accuracy: run.accuracy, states, seconds: run.max_seconds };
    let request = Request::new(chain, run, outputs, ends, signals)?;
    let sample = || Sample::new(&request.ground, chain.channel).seed(*seed);
    request.execute(|| Job::Sample(optional(sample(), states, Sample::max_states)))
}

/// Applies `set` if there is a value.
pub fn optional<B, T>(builder: B, value: Option<T>, set: impl FnOnce(B, T) -> B) -> B {
    match value {
        Some(value) => set(builder, value),
        None => builder,
    }
}

fn with_goal<'a>(scan: Scan<'a>, goal: &GoalArgs) -> Scan<'a> {
    let scan = if goal.exhaustive { scan.exhaustive() } else { scan };
    let scan = if goal.force { scan.without_size_limit() } else { scan };
    let scan = if goal.bases.is_empty() { scan } else { scan.bases(&goal.bases) };
    let scan = optional(scan, goal.target, Scan::target);
    let scan = optional(scan, goal.max_states, Scan::max_states);
    let scan = optional(scan, goal.cutoff, Scan::cutoff);
    let scan = optional(scan, goal.max_holes, Scan::max_holes);
    optional(scan, goal.ideal_strings, Scan::ideal_strings)
}

fn ground_state(args: &ChainArgs, style: &StyleArgs) -> Result<GroundState> {
    let chain = Chain::new(args.sites, args.delta)?.with_coupling(args.coupling)?;
    let magnetization = match (args.down, args.field, args.tesla.zip(args.g_factor).zip(style.energy_unit)) {
        (Some(down), ..) => Magnetization::DownSpins(down),
        (_, Some(field), _) => Magnetization::Field(field),
        (.., Some(((tesla, g_factor), unit))) => {
            Magnetization::Field(unit.field_from_tesla(tesla, g_factor)?)
        }
        _ => return usage("give --down, --field, or --tesla with --g-factor and --energy-unit"),
    };
    Ok(GroundState::new(&chain, magnetization)?)
}

/// The indices from the one nearest to a range's start to the one nearest to its end, round the zone.
fn indices_of(q: &RangeInclusive<f64>, unit: MomentumUnit, sites: usize) -> Result<Vec<usize>> {
    let [first, last] = [q.start(), q.end()].map(|q| (q / unit.zone() * sites as f64).round());
    if !(first.is_finite() && last.is_finite()) {
        return usage(format!("--q {}:{} is not allowed: it must be finite", q.start(), q.end()));
    }
    let start = first.rem_euclid(sites as f64) as usize;
    Ok((0..=sites.min((last - first) as usize)).map(|step| (start + step) % sites).collect())
}

/// What the two commands have in common.
struct Request<'a> {
    ground: GroundState,
    setup: Setup,
    /// The indices that `--q` stands for.
    nearest: Vec<usize>,
    /// The noise that is wanted, and the map to judge it on.
    accuracy: Option<(f64, MapOptions)>,
    run: &'a RunArgs,
    outputs: &'a OutputArgs,
    ends: Ends,
    signals: &'a Signals,
}

impl<'a> Request<'a> {
    fn new(
        chain: &ChainArgs,
        run: &'a RunArgs,
        outputs: &'a OutputArgs,
        ends: Ends,
        signals: &'a Signals,
    ) -> Result<Self> {
        let style = &outputs.views.style;
        let ground = ground_state(chain, style)?;
        let nearest =
            run.q.iter().map(|q| indices_of(q, style.q_unit, chain.sites)).collect::<Result<Vec<_>>>()?;
        let setup = Setup::new(&ground, chain.channel);
        let accuracy =
            run.accuracy.map(|noise| style.map_options(&setup).map(|map| (noise, map))).transpose()?;
        Ok(Self { ground, setup, nearest: nearest.concat(), accuracy, run, outputs, ends, signals })
    }

    fn execute<'j>(&'j self, job: impl Fn() -> Job<'j>) -> Result<()> {
        let cluster = Cluster::join(self.run.mpi)?;
        if !self.run.mpi && self.run.shard.is_none() && launched_with_others() {
            note("warning: without --mpi, every rank does the whole run");
        }
        self.signals.watch().map_err(Failure::Signals)?;
        let prepared = if cluster.leads() { self.prepare(&job) } else { Ok(Streams::default()) };
        let ready = cluster.all(prepared.is_ok());
        let mut streams = prepared?;
        if !ready {
            // Rank 0 reports what is wrong, and its exit code fails the job.
            return Ok(());
        }
        let job = self.attach(self.configure(job()), cluster.leads());
        if let Some((index, count)) = self.run.shard {
            let shard: Shard = either!(job, run_shard(index, count))?;
            note_outdated_result(shard.outdated_checkpoint());
            return self.outputs.write_shard(&shard);
        }
        let spectrum = job.run(&cluster, streams.sink())?;
        note_outdated_result(spectrum.as_ref().and_then(Spectrum::outdated_checkpoint));
        spectrum.iter().for_each(|spectrum| self.note_hidden_continuum(spectrum));
        spectrum.map_or(Ok(()), |spectrum| self.outputs.write(&[spectrum], None, streams))
    }

    /// Says so if the Bragg line has met the target for a continuum that lacks ten times more than the target allows.
    fn note_hidden_continuum(&self, spectrum: &Spectrum) {
        let Some(target) = self.ends.target.filter(|_| spectrum.stop_reason() == StopReason::Target) else {
            return;
        };
        if let Some(rest) = spectrum.continuum_saturation().filter(|rest| 1.0 - rest > 10.0 * (1.0 - target))
        {
            let percent = 100.0 * rest;
            note(format_args!(
                "note: beside the Bragg line, {percent:.1}% of the weight was found. With --without-bragg the target counts only that"
            ));
        }
    }

    /// Finds every mistake in the outputs before the long work, and opens those that are streamed.
    fn prepare<'j>(&'j self, job: impl Fn() -> Job<'j>) -> Result<Streams> {
        self.outputs.check_paths(self.run.checkpoint.as_slice())?;
        if self.run.shard.is_some() {
            self.outputs.check_for_shard()?;
            return Ok(Streams::default());
        }
        if self.outputs.needs_rehearsal() {
            let empty = either!(with!(self.configure(job()), cancel_when(|| true)), run())?;
            self.outputs.rehearse(empty)?;
        }
        if let Some(threads) = self.run.threads {
            // Maps and correlators use rayon's global pool. If that has started, it stays as it is.
            let cores = std::thread::available_parallelism().map_or(1, usize::from);
            let _ = rayon::ThreadPoolBuilder::new().num_threads(threads.min(cores)).build_global();
        }
        Streams::open(self.outputs, &self.setup)
    }

    /// Sets the options that decide the result.
    fn configure<'j>(&self, job: Job<'j>) -> Job<'j> {
        let RunArgs { momenta, method, threads, max_seconds, .. } = self.run;
        let window = momenta.iter().cloned().flatten().chain(self.nearest.iter().copied());
        let job =
            if momenta.is_empty() && self.nearest.is_empty() { job } else { with!(job, momenta(window)) };
        let job = optional(job, self.accuracy.clone(), |job, (noise, map)| {
            with!(job, accuracy(noise).for_map(map))
        });
        let job = optional(job, *method, |job, method| with!(job, method(method)));
        let job = optional(job, *threads, |job, threads| with!(job, threads(threads)));
        optional(job, *max_seconds, |job, seconds| with!(job, max_seconds(seconds)))
    }

    /// Adds the checkpoint, the progress bar and the signals.
    fn attach<'j>(&'j self, job: Job<'j>, leads: bool) -> Job<'j> {
        let (run, outputs) = (self.run, self.outputs);
        let stored = outputs.save.is_some() || run.checkpoint.is_some();
        let keep = (stored && !run.discard_lines) || !outputs.views.correlator.is_empty();
        let job = optional(job, run.checkpoint.as_ref(), |job, path| with!(job, checkpoint(path)));
        let bar = progress_bar(self.ends, outputs.quiet || !leads);
        with!(job, keep_lines(keep).on_progress(bar).cancel_when(|| self.signals.received()))
    }
}

impl Job<'_> {
    /// The result, on the rank that leads.
    #[cfg_attr(not(feature = "mpi"), expect(unused_variables))]
    fn run(self, cluster: &Cluster, sink: Option<&mut dyn LineSink>) -> spinon::Result<Option<Spectrum>> {
        #[cfg(feature = "mpi")]
        if let Some(world) = cluster.world() {
            return either!(self, run_mpi(&world, sink));
        }
        match sink {
            Some(sink) => either!(self, run_into(sink)).map(Some),
            None => either!(self, run()).map(Some),
        }
    }
}
