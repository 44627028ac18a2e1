//! `spinon scan` and `spinon sample`.

use std::time::Instant;

use spinon::correlation::MapOptions;
use spinon::files::Saved;
use spinon::scan::{Phase, Progress, Shard};
use spinon::{Component, GroundState, LineSink, Sample, Scan, Setup, Spectra};

use crate::args::{ChainArgs, GoalArgs, OutputArgs, RunArgs, SampleArgs, ScanArgs};
use crate::cluster::{Cluster, launched_with_others};
use crate::failure::{Failure, Result, usage};
use crate::meter::Meter;
use crate::outputs::{Streams, is_streamed};
use crate::parse::Span;
use crate::quantity::Scales;
use crate::terminal::note;
use crate::{optional, remarks};

/// Up to this length the ground state takes some hundredths of a second. It is then solved however short the time limit is, so that
/// the run still writes its results.
const QUICK_SITES: usize = 1000;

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

pub fn scan(args: &ScanArgs, meter: &Meter) -> Result<()> {
    let ScanArgs { chain, goal, run, outputs } = args;
    let unbounded = goal.max_states.is_none()
        && run.max_seconds.is_none()
        && goal.cutoff.is_none()
        && run.accuracy.is_none();
    if goal.exhaustive && goal.target.is_some() {
        note("note: --target has no effect with --exhaustive");
    }
    let target = goal.target.or(unbounded.then_some(Scan::DEFAULT_TARGET)).filter(|_| !goal.exhaustive);
    let has_bases = !goal.bases.is_empty();
    let request = Request { target, has_bases, ..Request::new(chain, run, outputs, meter)? };
    let keeps_numbers = goal.keep_quantum_numbers || outputs.quantum_numbers.is_some();
    request.execute(|| {
        let scan = with_goal(Scan::of_component(&request.ground, request.component), goal);
        let scan = if keeps_numbers { scan.keep_quantum_numbers() } else { scan };
        Job::Scan(if outputs.views.style.without_bragg { scan.without_bragg_line() } else { scan })
    })
}

pub fn sample(args: &SampleArgs, meter: &Meter) -> Result<()> {
    let SampleArgs { chain, max_states, seed, run, outputs } = args;
    if outputs.quantum_numbers.is_some() {
        return usage("a sample has no quantum numbers: give --quantum-numbers to `spinon scan`");
    }
    let request = Request::new(chain, run, outputs, meter)?;
    let sample = || Sample::of_component(&request.ground, request.component).seed(*seed);
    request.execute(|| Job::Sample(optional(sample(), *max_states, Sample::max_states)))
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

/// The indices from the one nearest to a range's start to the one nearest to its end, round the zone.
fn indices_of(span: &Span, scales: Scales, sites: usize) -> Result<Vec<usize>> {
    let (low, high) = span.ends("--q", scales).map(|(low, high)| (low, high.unwrap_or(low)))?;
    let [first, last] = [low, high].map(|q| (q / scales.units.momentum.zone() * sites as f64).round());
    if !(first.is_finite() && last.is_finite() && low <= high) {
        return usage(format!(
            "--q {low:?}:{high:?} is not allowed: it must be finite and in ascending order"
        ));
    }
    let start = first.rem_euclid(sites as f64) as usize;
    Ok((0..=sites.min((last - first) as usize)).map(|step| (start + step) % sites).collect())
}

/// What the two commands have in common.
struct Request<'a> {
    ground: GroundState,
    component: Component,
    setups: Vec<Setup>,
    scales: Scales,
    /// The indices that `--q` stands for.
    nearest: Vec<usize>,
    /// The noise that is wanted, and the map to judge it on.
    accuracy: Option<(f64, MapOptions)>,
    /// The target in force.
    target: Option<f64>,
    /// Whether only some bases are searched.
    has_bases: bool,
    /// `--max-seconds` counts from here.
    started: Instant,
    run: &'a RunArgs,
    outputs: &'a OutputArgs,
    meter: &'a Meter,
}

impl<'a> Request<'a> {
    fn new(args: &ChainArgs, run: &'a RunArgs, outputs: &'a OutputArgs, meter: &'a Meter) -> Result<Self> {
        let (style, component) = (&outputs.views.style, args.component()?);
        let (chain, scales) = args.model.chain(style.energy_unit, style.q_unit)?;
        let spans = run.q.iter().flat_map(|list| &list.spans);
        let nearest =
            spans.map(|span| indices_of(span, scales, chain.sites())).collect::<Result<Vec<_>>>()?.concat();
        meter.show("solving the ground state", 0.0);
        let (started, limit) =
            (Instant::now(), run.max_seconds.filter(|&limit| limit > 0.0 && chain.sites() > QUICK_SITES));
        let has_time = || limit.is_none_or(|limit| started.elapsed().as_secs_f64() < limit);
        let ground = match args.ground_state(&chain, scales, has_time) {
            Err(Failure::Library(spinon::Error::Cancelled)) => return Err(Failure::OutOfTime),
            ground => ground?,
        };
        let setups = component.setups(&ground)?;
        let accuracy = run
            .accuracy
            .map(|noise| style.map_options(&setups, scales).map(|map| (noise, map)))
            .transpose()?;
        Ok(Self {
            ground,
            component,
            setups,
            scales,
            nearest,
            accuracy,
            target: None,
            has_bases: false,
            started,
            run,
            outputs,
            meter,
        })
    }

    fn is_one_channel(&self) -> bool {
        matches!(self.component, Component::Channel(_))
    }

    /// Whether outputs can take the lines as they are found.
    fn can_stream(&self) -> bool {
        self.is_one_channel() && self.outputs.strings.is_empty()
    }

    fn execute<'j>(&'j self, job: impl Fn() -> Job<'j>) -> Result<()> {
        let cluster = Cluster::join(self.run.mpi)?;
        if !self.run.mpi && self.run.shard.is_none() && launched_with_others() {
            note("warning: without --mpi, every rank does the whole run");
        }
        if !cluster.leads() {
            // Rank 0 speaks for all, and decides when they end.
            self.meter.finish();
            self.meter.must_finish(true);
        }
        self.meter.watch_signals().map_err(Failure::Signals)?;
        self.meter.show("preparing the search", 0.0);
        let prepared = if cluster.leads() { self.prepare(&job) } else { Ok(Streams::default()) };
        let ready = cluster.all(prepared.is_ok());
        let mut streams = prepared?;
        if !ready {
            // Rank 0 reports what is wrong, and its exit code fails the job.
            return Ok(());
        }
        let job = self.attach(self.configure(job()));
        if let Some((index, count)) = self.run.shard {
            let shard: Shard = either!(job, run_shard(index, count))?;
            remarks::on_outdated_result(shard.outdated_checkpoint());
            return self.outputs.write_shard(&shard);
        }
        let Some(spectra) = job.run(&cluster, streams.sink())? else { return Ok(()) };
        let written = self.outputs.write(&spectra, streams, !self.run.discard_lines, self.meter);
        for spectrum in spectra.channels() {
            remarks::on_outdated_result(spectrum.outdated_checkpoint());
            self.target.inspect(|&target| remarks::on_target(spectrum, target));
        }
        written
    }

    /// Finds every mistake in the outputs before the long work, and opens those that are streamed.
    fn prepare<'j>(&'j self, job: impl Fn() -> Job<'j>) -> Result<Streams> {
        let (run, outputs) = (self.run, self.outputs);
        let kind = if run.shard.is_some() { Saved::Shard } else { Saved::Result };
        outputs.check_paths(run.checkpoint.as_slice(), kind)?;
        remarks::on_flags(outputs, Some(run), &self.setups);
        remarks::on_ground_state(&self.ground);
        if run.shard.is_some() {
            outputs.check_for_shard()?;
            if !self.is_one_channel() {
                let channels: Vec<String> =
                    self.setups.iter().map(|setup| setup.channel().to_string()).collect();
                return usage(format!(
                    "a shard is part of one channel: split and merge a run of each --channel ({}), \
                     and give the results to `spinon show --component`",
                    channels.join(", ")
                ));
            }
            return Ok(Streams::default());
        }
        if outputs.needs_rehearsal() {
            outputs.rehearse(&either!(with!(self.configure(job()), cancel_when(|| true)), run_all())?)?;
        }
        remarks::on_saving_whole(outputs);
        if !self.can_stream() {
            return Ok(Streams::default());
        }
        Streams::open(outputs, &self.setups[0], self.scales, run.checkpoint.is_some())
    }

    /// Sets the options that decide the result.
    fn configure<'j>(&self, job: Job<'j>) -> Job<'j> {
        let RunArgs { momenta, method, max_seconds, .. } = self.run;
        let window = momenta.iter().cloned().flatten().chain(self.nearest.iter().copied());
        let job =
            if momenta.is_empty() && self.nearest.is_empty() { job } else { with!(job, momenta(window)) };
        let job = optional(job, self.accuracy.clone(), |job, (noise, map)| {
            with!(job, accuracy(noise).for_map(map))
        });
        let job = optional(job, *method, |job, method| with!(job, method(method)));
        let job = optional(job, self.outputs.threads, |job, threads| with!(job, threads(threads)));
        let job = optional(job, *max_seconds, |job, seconds| {
            with!(job, max_seconds(seconds).counting_from(self.started))
        });
        with!(job, units(self.scales.units))
    }

    /// Adds the checkpoint, the progress and the signals.
    fn attach<'j>(&'j self, job: Job<'j>) -> Job<'j> {
        let (run, outputs, streams) = (self.run, self.outputs, self.can_stream());
        let keep = ((outputs.save.is_some() || run.checkpoint.is_some()) && !run.discard_lines)
            || !outputs.strings.is_empty()
            || !outputs.views.correlator.is_empty()
            || (outputs.views.needs_map() && !streams)
            || outputs.lines.as_ref().is_some_and(|path| !(streams && is_streamed(path)));
        let job = optional(job, run.checkpoint.as_ref(), |job, path| with!(job, checkpoint(path)));
        let mut remark = remarks::on_progress(self.target, self.has_bases, run.max_seconds.is_some());
        let hook = move |progress: &Progress| {
            self.meter.must_finish(true);
            self.meter.show(describe(progress, self.has_bases), progress.fraction);
            remark(progress);
        };
        with!(job, keep_lines(keep).on_progress(hook).cancel_when(|| self.meter.is_signalled()))
    }
}

fn describe(
    &Progress { phase, channel, states, completeness, noise, .. }: &Progress,
    has_bases: bool,
) -> String {
    match (phase, noise) {
        (Phase::Pilot, _) => format!("{channel}: pilot, {states} states"),
        (_, Some(noise)) => format!("{channel}: {:.2}% noise, {states} states", 100.0 * noise),
        _ if completeness == 0.0 => format!("{channel}: {states} states"),
        _ if has_bases => {
            format!("{channel}: {completeness:.6} of the chosen states' weight, {states} states")
        }
        _ => format!("{channel}: {completeness:.6} of the sum rule, {states} states"),
    }
}

impl Job<'_> {
    /// The result, on the rank that leads. Only that rank can have a sink, and only in a run of one channel.
    #[cfg_attr(not(feature = "mpi"), expect(unused_variables))]
    fn run(self, cluster: &Cluster, sink: Option<&mut dyn LineSink>) -> spinon::Result<Option<Spectra>> {
        #[cfg(feature = "mpi")]
        if let Some(world) = cluster.world() {
            if cluster.all(sink.is_none()) {
                return either!(self, run_all_mpi(&world));
            }
            return Ok(either!(self, run_mpi(&world, sink))?.map(Spectra::from));
        }
        match sink {
            Some(sink) => Ok(Some(either!(self, run_into(sink))?.into())),
            None => either!(self, run_all()).map(Some),
        }
    }
}
