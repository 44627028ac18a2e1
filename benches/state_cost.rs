//! The whole cost of a state (search, solve, norm and form factor), in units of one dense LU.
//!
//! Any code that follows the paper's formulas pays at least one complex LU of size M × M for each state.
//! This benchmark times that LU and a scan in the same run, both on one thread, and prints their ratio.
//! It also compares a custom scan on the public API with a `Scan` of the same states, and a `Reference` with single form
//! factors. Last, it times what a user waits for: a map of 1% noise.
//!
//! An argument chooses rows by name: `cargo bench --bench state_cost -- plane`, `-- custom`, `-- reference`, `-- map` or `-- N1000`.

use std::cell::Cell;
use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode, Throughput};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::{Mat, Par, c64};
use spinon::strings::{Base, QuantumNumbers, StringType};
use spinon::{
    Chain, Channel, Eigenstate, Evaluator, FormFactor, GroundState, Magnetization, Operator, Reference,
    Sample, Scan,
};

const DELTA: f64 = 0.75;
const STATES: u64 = 300_000;
const CASES: [(usize, usize, Channel); 5] = [
    (200, 50, Channel::Zz),
    (200, 50, Channel::Mp),
    (200, 50, Channel::Pm),
    (200, 100, Channel::Mp),
    (1000, 250, Channel::Zz),
];

/// The down spins, Δ and channel of harder places in the plane, and of the gapped chain, at N = 200.
const PLANE: [(usize, f64, Channel); 10] = [
    (98, 1.0, Channel::Pm),
    (100, 0.5, Channel::Zz),
    (100, -0.5, Channel::Zz),
    (100, -0.1, Channel::Mp),
    (100, -0.9, Channel::Mp),
    (50, 2.0, Channel::Zz),
    (50, 2.0, Channel::Mp),
    (50, 2.0, Channel::Pm),
    (100, 2.0, Channel::Mp),
    (100, 2.0, Channel::Zz),
];
/// A state can be slow there, so each is scanned once, and for at most this long.
const PLANE_SECONDS: f64 = 10.0;

/// The sites, down spins, Δ and channel of the maps: an easy point, a hard one, zero field, and a long chain.
const MAPS: [(usize, usize, f64, Channel); 4] = [
    (200, 50, 0.75, Channel::Zz),
    (200, 90, 1.0, Channel::Pm),
    (200, 100, 1.0, Channel::Zz),
    (1000, 500, 1.0, Channel::Zz),
];
const MAP_NOISE: f64 = 0.01;

/// The custom scan is of `zz` at N = 200 and M = 50, over these bases with at most one hole.
const CUSTOM_BASES: [&str; 2] = ["50x1+", "48x1+ 1x2+"];

/// The shortest time for one iteration that any of criterion's samples saw.
struct Best(Cell<f64>);

impl Best {
    fn new() -> Self {
        Self(Cell::new(f64::INFINITY))
    }

    /// Sums the times that `iteration` reports for itself.
    fn measure(&self, iterations: u64, mut iteration: impl FnMut() -> Duration) -> Duration {
        let total: Duration = (0..iterations).map(|_| iteration()).sum();
        self.0.set(self.0.get().min(total.as_secs_f64() / iterations as f64));
        total
    }
}

/// A function that factorises a matrix in place and returns the time of that alone.
fn lu(size: usize) -> impl FnMut() -> Duration {
    let matrix = Mat::from_fn(size, size, |i, j| c64::cis(((i + 1) * (j + 3)).pow(2) as f64));
    let (mut work, mut forward, mut backward) = (matrix.clone(), vec![0u32; size], vec![0u32; size]);
    let mut memory =
        MemBuffer::new(lu_in_place_scratch::<u32, c64>(size, size, Par::Seq, Default::default()));
    move || {
        work.copy_from(&matrix);
        let (start, stack) = (Instant::now(), MemStack::new(&mut memory));
        black_box(lu_in_place(
            work.as_mut(),
            &mut forward,
            &mut backward,
            Par::Seq,
            stack,
            Default::default(),
        ));
        start.elapsed()
    }
}

fn scan(ground: &GroundState, channel: Channel, threads: usize) -> Duration {
    let start = Instant::now();
    let scan = Scan::new(ground, channel).target(1.0).max_states(STATES).threads(threads);
    black_box(scan.run().expect("the scan's options are valid"));
    start.elapsed()
}

/// The seconds of one LU, or `None` if the command line leaves out the row of this `name`.
fn yardstick(criterion: &mut Criterion, name: &str, size: usize) -> Option<f64> {
    let (best, mut factorize) = (Best::new(), lu(size));
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat).measurement_time(Duration::from_millis(500));
    group.bench_function("lu", |bencher| bencher.iter_custom(|count| best.measure(count, &mut factorize)));
    group.finish();
    Some(best.0.get()).filter(|seconds| seconds.is_finite())
}

/// The seconds that `run` takes for each of the states that it counts, and their number.
fn cost(run: impl FnOnce() -> spinon::Result<u64>) -> spinon::Result<(f64, u64)> {
    let (start, states) = (Instant::now(), run()?);
    Ok((start.elapsed().as_secs_f64() / states as f64, states))
}

fn plane_rows(criterion: &mut Criterion) -> spinon::Result<Vec<String>> {
    let mut rows = Vec::new();
    for (down, delta, channel) in PLANE {
        let name = format!("plane-N200-M{down}-delta{delta}-{channel}");
        let Some(lu) = yardstick(criterion, &name, down) else { continue };
        let ground = GroundState::new(&Chain::new(200, delta)?, Magnetization::DownSpins(down))?;
        let scan = Scan::new(&ground, channel).target(1.0).max_states(STATES).max_seconds(PLANE_SECONDS);
        let (state, states) = cost(|| Ok(scan.threads(1).run()?.states()))?;
        rows.push(format!("{}, over {states} states", row(&name, state, lu)));
    }
    Ok(rows)
}

/// The time of one run to [`MAP_NOISE`] at the suggested resolution, on one thread.
fn map_rows(criterion: &mut Criterion) -> spinon::Result<Vec<String>> {
    let mut rows = Vec::new();
    for (sites, down, delta, channel) in MAPS {
        let name = format!("map-N{sites}-M{down}-delta{delta}-{channel}");
        let Some(lu) = yardstick(criterion, &name, down) else { continue };
        let ground = GroundState::new(&Chain::new(sites, delta)?, Magnetization::DownSpins(down))?;
        let spectrum =
            Sample::new(&ground, channel).accuracy(MAP_NOISE).threads(1).keep_lines(false).run()?;
        let (seconds, states) = (spectrum.seconds(), spectrum.states());
        rows.push(format!(
            "{name}: {seconds:.1} s, {:.1} µs an LU, {:.2e} LUs, {states} states",
            1e6 * lu,
            seconds / lu
        ));
    }
    Ok(rows)
}

/// Solves each state from the one before it, and returns their number. As in a `Scan`, one state stands for its
/// mirror image too.
fn custom_scan(ground: &GroundState) -> spinon::Result<u64> {
    let (chain, mut evaluator) = (ground.chain(), Evaluator::new(ground, Channel::Zz)?);
    let (mut numbers, mut lines) = (QuantumNumbers::default(), Vec::new());
    for base in CUSTOM_BASES {
        let mut configurations = Base::parse(chain, base)?.eigenstates(chain)?.max_holes(1);
        while configurations.next_into(&mut numbers) {
            if 2 * numbers.momentum(chain) <= chain.sites() {
                let start = evaluator.warm_start().clone();
                lines.extend(evaluator.line_from(&numbers, &start));
            }
        }
    }
    Ok(black_box(lines).len() as u64)
}

fn custom_row(criterion: &mut Criterion) -> spinon::Result<Option<String>> {
    let name = "custom-N200-M50-zz";
    let Some(lu) = yardstick(criterion, name, 50) else { return Ok(None) };
    let ground = GroundState::new(&Chain::new(200, DELTA)?, Magnetization::DownSpins(50))?;
    let scan = || Scan::new(&ground, Channel::Zz).bases(CUSTOM_BASES).max_holes(1).target(1.0).threads(1);
    // The two take turns, so that a change of the machine's load meets both.
    let both = || -> spinon::Result<_> {
        Ok([cost(|| custom_scan(&ground))?, cost(|| Ok(scan().run()?.states()))?])
    };
    let (first, second) = (both()?, both()?);
    let [custom, built_in] = [0, 1].map(|which| first[which].0.min(second[which].0));
    Ok(Some(format!(
        "{}, {:.2} times the cost in a Scan, over {} and {} states",
        row(name, custom, lu),
        custom / built_in,
        first[0].1,
        first[1].1
    )))
}

/// The form factors from a state with six holes and two pairs, at N = 64, Δ = 1 and h = 0, to each state with one root moved into a hole.
fn reference_row(criterion: &mut Criterion) -> spinon::Result<Option<String>> {
    const HOLES: [i32; 6] = [-13, -8, -2, 3, 9, 14];
    let (name, chain) = ("reference-N64-M31-zz", Chain::new(64, 1.0)?);
    let Some(lu) = yardstick(criterion, name, 31) else { return Ok(None) };
    let real: Vec<f64> = (-16..=16).filter(|slot| !HOLES.contains(slot)).map(f64::from).collect();
    let numbers =
        QuantumNumbers::new([(StringType::REAL, real.clone()), (StringType::PAIR, vec![-0.5, 1.5])])?;
    let moved = |from: f64, to: i32| {
        let mut own = numbers.clone();
        own.replace(StringType::REAL, from, to.into()).map(|()| own)
    };
    let neighbours =
        real.iter().flat_map(|&from| HOLES.map(|to| moved(from, to))).collect::<spinon::Result<Vec<_>>>()?;
    let state = Eigenstate::solve(&chain, &numbers)?;
    let mut reference = Reference::new(&state, Operator::Sz);
    let best = |element: &mut dyn FnMut(&QuantumNumbers) -> spinon::Result<FormFactor>| {
        let mut pass =
            || neighbours.iter().try_fold(0, |count, own| black_box(element(own)).map(|_| count + 1));
        (0..10).try_fold(f64::INFINITY, |least, _| cost(&mut pass).map(|own| least.min(own.0)))
    };
    let prepared = best(&mut |own| reference.form_factor(own))?;
    let anew = best(&mut |own| FormFactor::new(Operator::Sz, &state, &Eigenstate::solve(&chain, own)?))?;
    Ok(Some(format!("{}, against {:.1} µs with nothing prepared", row(name, prepared, lu), 1e6 * anew)))
}

fn row(name: &str, state: f64, lu: f64) -> String {
    format!("{name}: {:.1} µs a state, {:.1} µs an LU, {:.3} LUs a state", 1e6 * state, 1e6 * lu, state / lu)
}

fn main() -> spinon::Result<()> {
    let mut criterion =
        Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300)).configure_from_args();
    let mut table = Vec::new();
    for (sites, down, channel) in CASES {
        let ground = GroundState::new(&Chain::new(sites, DELTA)?, Magnetization::DownSpins(down))?;
        let name = format!("N{sites}-M{down}-{channel}");
        let [yardstick, one, two] = [Best::new(), Best::new(), Best::new()];
        let mut group = criterion.benchmark_group(&name);
        group.sampling_mode(SamplingMode::Flat).measurement_time(Duration::from_secs(1));
        let mut factorize = lu(down);
        group.bench_function("lu", |bencher| {
            bencher.iter_custom(|count| yardstick.measure(count, &mut factorize))
        });
        group.throughput(Throughput::Elements(STATES));
        group.bench_function("scan", |bencher| {
            bencher.iter_custom(|count| one.measure(count, || scan(&ground, channel, 1)))
        });
        if (sites, down, channel) == CASES[0] {
            group.bench_function("two-threads", |bencher| {
                bencher.iter_custom(|count| two.measure(count, || scan(&ground, channel, 2)))
            });
        }
        group.finish();
        table.push((name, yardstick.0.get(), one.0.get() / STATES as f64, two.0.get() / STATES as f64));
    }
    let (plane, custom) = (plane_rows(&mut criterion)?, custom_row(&mut criterion)?);
    let (reference, maps) = (reference_row(&mut criterion)?, map_rows(&mut criterion)?);
    criterion.final_summary();
    for (name, lu, state, parallel) in table.into_iter().filter(|row| row.1.is_finite() && row.2.is_finite())
    {
        let speedup = if parallel.is_finite() {
            format!(", two threads {:.2} times as fast", state / parallel)
        } else {
            String::new()
        };
        println!("{}{speedup}", row(&name, state, lu));
    }
    plane.into_iter().chain(custom).chain(reference).chain(maps).for_each(|row| println!("{row}"));
    Ok(())
}
