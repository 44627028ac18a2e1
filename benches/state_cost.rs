//! The whole cost of a state (search, solve, norm and form factor), in units of one dense LU.
//!
//! Any code that follows the paper's formulas pays at least one complex LU of size M × M for each state.
//! This benchmark times that LU and a scan in the same run, both on one thread, and prints their ratio.

use std::cell::Cell;
use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode, Throughput};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::{Mat, Par, c64};
use spinon::{Chain, Channel, GroundState, Magnetization, Scan};

const DELTA: f64 = 0.75;
const STATES: u64 = 300_000;
const CASES: [(usize, usize, Channel); 5] = [
    (200, 50, Channel::Zz),
    (200, 50, Channel::Mp),
    (200, 50, Channel::Pm),
    (200, 100, Channel::Mp),
    (1000, 250, Channel::Zz),
];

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
    criterion.final_summary();
    for (name, lu, state, parallel) in table.into_iter().filter(|row| row.1.is_finite() && row.2.is_finite())
    {
        let speedup = if parallel.is_finite() {
            format!(", two threads {:.2} times as fast", state / parallel)
        } else {
            String::new()
        };
        println!(
            "{name}: {:.1} µs a state, {:.1} µs an LU, {:.3} LUs a state{speedup}",
            1e6 * state,
            1e6 * lu,
            state / lu
        );
    }
    Ok(())
}
