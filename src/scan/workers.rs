//! The threads that visit a batch of nodes, and the size that a batch should have.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::{Scope, ThreadPool, ThreadPoolBuilder};

use super::visit::{Batch, Forest, VisitedBlock, Visitor};
use crate::{Error, Result};

/// The most threads in one process.
const MAX_THREADS: usize = 4096;

/// The time that it takes to wake a thread. A batch gets one thread for each such span of work.
const WAKING_SECONDS: f64 = 1e-4;

/// A thread takes this much work at a time, but at least one node. Others wait that long at a batch's end.
const BLOCK_SECONDS: f64 = 1e-4;

/// The most nodes in a batch for each thread, which keeps its results in the cache.
const MAX_VISITS: f64 = 4096.0;

/// The most nodes that a thread takes at a time. More would save no noticeable time on the lock.
const MAX_BLOCK: usize = 16;

/// The time that is assumed for a visit before any is measured. It is high, so that the first batches are small.
const FIRST_VISIT_SECONDS: f64 = 0.05;

/// The least time that is assumed for a visit, in case the clock is too coarse to measure one.
const LEAST_VISIT_SECONDS: f64 = 1e-9;

/// A batch should have this many visits for each thread, so that the wait at its end is a small part of it.
const VISITS_PER_THREAD: f64 = 32.0;

/// The shortest batch that repays its overhead, and the longest that keeps hooks and time limits responsive.
const BATCH_SECONDS: (f64, f64) = (0.05, 0.4);

/// Each batch multiplies the weight of earlier timings by this, since visits get slower deeper in the tree.
const TIMING_DECAY: f64 = 0.5;

/// Visits batches in parallel.
pub(crate) trait Workers {
    /// The number of threads.
    fn thread_count(&self) -> usize;

    /// Visits the first nodes of a batch: at least one, and all unless that takes longer than `time_limit`.
    fn visit(&mut self, batch: &Batch, time_limit: Duration) -> &[VisitedBlock];
}

/// The threads of this process. The calling thread is one of them.
pub(crate) struct Threads<'a> {
    /// `None` for rayon's current pool.
    pool: Option<ThreadPool>,
    visitors: Vec<Visitor<'a>>,
    visited_blocks: Vec<VisitedBlock>,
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
            visited_blocks: Vec::new(),
        })
    }
}

impl Workers for Threads<'_> {
    fn thread_count(&self) -> usize {
        self.visitors.len()
    }

    fn visit(&mut self, batch: &Batch, time_limit: Duration) -> &[VisitedBlock] {
        let (started, nodes) = (Instant::now(), batch.entries.len());
        let block = ((BLOCK_SECONDS / batch.seconds_per_visit) as usize).clamp(1, MAX_BLOCK);
        let blocks = nodes.div_ceil(block);
        let worthwhile = (nodes as f64 * batch.seconds_per_visit / WAKING_SECONDS) as usize;
        let threads = worthwhile.min(blocks).clamp(1, self.thread_count());
        if self.visited_blocks.len() < blocks {
            self.visited_blocks.resize_with(blocks, VisitedBlock::default);
        }
        // Blocks are taken in order and each is finished, so those that were taken are the first ones.
        let waiting = Mutex::new(self.visited_blocks[..blocks].iter_mut().enumerate());
        let take = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = |visitor: &mut Visitor<'_>| {
            while let Some((index, slot)) = take() {
                // Neighbouring slots share cache lines, so the block is filled on this thread's stack.
                let mut visited = std::mem::take(slot);
                visitor.visit(batch, index * block, block, &mut visited);
                *slot = visited;
                if started.elapsed() > time_limit {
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
        &self.visited_blocks[..blocks - left]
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
pub(crate) struct VisitCost {
    seconds: f64,
    visits: f64,
}

impl VisitCost {
    pub fn new() -> Self {
        Self { seconds: FIRST_VISIT_SECONDS, visits: 1.0 }
    }

    pub fn seconds_per_visit(self) -> f64 {
        (self.seconds / self.visits).max(LEAST_VISIT_SECONDS)
    }

    /// How long a batch should last: short, for hooks and time limits, but many visits for each thread.
    pub fn batch_seconds(self) -> f64 {
        (VISITS_PER_THREAD * self.seconds_per_visit()).clamp(BATCH_SECONDS.0, BATCH_SECONDS.1)
    }

    pub fn batch_size(self, threads: usize) -> usize {
        threads * (self.batch_seconds() / self.seconds_per_visit()).clamp(1.0, MAX_VISITS) as usize
    }

    pub fn observe(&mut self, visited_blocks: &[VisitedBlock]) {
        self.seconds =
            TIMING_DECAY * self.seconds + visited_blocks.iter().map(|visited| visited.seconds).sum::<f64>();
        self.visits = TIMING_DECAY * self.visits
            + visited_blocks.iter().map(|visited| visited.visits.len() as f64).sum::<f64>();
    }
}
