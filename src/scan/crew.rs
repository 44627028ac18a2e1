//! Who visits a batch, and how large a batch should be.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::{Scope, ThreadPool, ThreadPoolBuilder};

use super::visit::{Batch, Forest, Harvest, Visitor};
use crate::{Error, Result};

/// The most threads in one process.
const MAX_THREADS: usize = 4096;

/// Less work than this is done sooner than another thread wakes.
const WAKING_SECONDS: f64 = 1e-4;

/// A thread takes this much work at a time, but at least one node. Others wait that long at a batch's end.
const BLOCK_SECONDS: f64 = 1e-4;

/// The most nodes in a batch for each thread, which keeps its results in the cache.
const MAX_VISITS: f64 = 4096.0;

/// Visits batches in parallel.
pub(crate) trait Crew {
    /// The number of threads.
    fn width(&self) -> usize;

    /// Visits the first nodes of a batch: at least one, and all unless that takes longer than `patience`.
    fn visit(&mut self, batch: &Batch, patience: Duration) -> &[Harvest];
}

/// The threads of this process. The calling thread is one of them.
pub(crate) struct Threads<'a> {
    /// `None` for rayon's current pool.
    pool: Option<ThreadPool>,
    visitors: Vec<Visitor<'a>>,
    harvests: Vec<Harvest>,
}

impl<'a> Threads<'a> {
    pub fn new(forest: &'a Forest, threads: Option<usize>) -> Result<Self> {
        let pool = match threads {
            None | Some(1) => None,
            Some(threads @ 2..=MAX_THREADS) => Some(
                ThreadPoolBuilder::new()
                    .num_threads(threads - 1)
                    .build()
                    .map_err(|error| Error::Threads { threads, reason: error.to_string() })?,
            ),
            Some(threads) => {
                return Err(Error::parameter("threads", threads, format!("from 1 to {MAX_THREADS}")));
            }
        };
        let threads = threads.unwrap_or_else(rayon::current_num_threads);
        Ok(Self {
            pool,
            visitors: (0..threads).map(|_| Visitor::new(forest)).collect(),
            harvests: Vec::new(),
        })
    }
}

impl Crew for Threads<'_> {
    fn width(&self) -> usize {
        self.visitors.len()
    }

    fn visit(&mut self, batch: &Batch, patience: Duration) -> &[Harvest] {
        let (started, nodes) = (Instant::now(), batch.entries.len());
        let block = ((BLOCK_SECONDS / batch.seconds_per_visit) as usize).clamp(1, 16);
        let blocks = nodes.div_ceil(block);
        let worthwhile = (nodes as f64 * batch.seconds_per_visit / WAKING_SECONDS) as usize;
        let threads = worthwhile.min(blocks).clamp(1, self.width());
        if self.harvests.len() < blocks {
            self.harvests.resize_with(blocks, Harvest::default);
        }
        // Blocks are taken in order and each is finished, so those that were taken are the first ones.
        let waiting = Mutex::new(self.harvests[..blocks].iter_mut().enumerate());
        let take = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = |visitor: &mut Visitor<'_>| {
            while let Some((index, slot)) = take() {
                // Neighbouring slots share cache lines, so the harvest grows on this thread's stack.
                let mut harvest = std::mem::take(slot);
                visitor.visit(batch, index * block, block, &mut harvest);
                *slot = harvest;
                if started.elapsed() > patience {
                    break;
                }
            }
        };
        match (&mut self.visitors[..threads], &self.pool) {
            ([alone], _) => work(alone),
            (visitors, Some(pool)) => pool.in_place_scope(|scope| share(scope, visitors, &work)),
            (visitors, None) => rayon::in_place_scope(|scope| share(scope, visitors, &work)),
        }
        let left = waiting.into_inner().unwrap_or_else(PoisonError::into_inner).len();
        &self.harvests[..blocks - left]
    }
}

/// Works with the first visitor on this thread, and with the others on the pool's.
fn share<'s, T: Send>(scope: &Scope<'s>, visitors: &'s mut [T], work: &'s (impl Fn(&mut T) + Sync)) {
    if let Some((own, others)) = visitors.split_first_mut() {
        others.iter_mut().for_each(|visitor| scope.spawn(move |_| work(visitor)));
        work(own);
    }
}

/// The recent cost of a visit. It sets the size of batches, on which no result depends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    seconds: f64,
    visits: f64,
}

impl Pace {
    /// Starts from a high cost, so that the first batches are small.
    pub fn new() -> Self {
        Self { seconds: 0.05, visits: 1.0 }
    }

    pub fn seconds_per_visit(self) -> f64 {
        (self.seconds / self.visits).max(1e-9)
    }

    /// How long a batch should last: short, for hooks and time limits, but many visits for each thread.
    pub fn batch_seconds(self) -> f64 {
        (32.0 * self.seconds_per_visit()).clamp(0.05, 0.4)
    }

    pub fn batch_size(self, threads: usize) -> usize {
        threads * (self.batch_seconds() / self.seconds_per_visit()).clamp(1.0, MAX_VISITS) as usize
    }

    pub fn observe(&mut self, harvests: &[Harvest]) {
        self.seconds = 0.5 * self.seconds + harvests.iter().map(|harvest| harvest.seconds).sum::<f64>();
        self.visits =
            0.5 * self.visits + harvests.iter().map(|harvest| harvest.visits.len() as f64).sum::<f64>();
    }
}
