//! MPI ranks as the workers of a search. Rank 0 holds the frontier and hands out slices of each batch, so the search and
//! its checkpoints are those of one process.

use std::time::Duration;

use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::frontier::Entries;
use super::problem::{Identity, Options, Problem, same};
use super::tally::Sink;
use super::visit::{Batch, VisitedBlock};
use super::workers::{Threads, Workers};
use crate::{Channel, Error, Result, Spectra, Spectrum};

/// Aborts the job if it is dropped by a panic. The other ranks would otherwise wait for this one for ever.
struct AbortOnPanic<'a, C: Communicator>(&'a C);

impl<C: Communicator> Drop for AbortOnPanic<'_, C> {
    fn drop(&mut self) {
        /// The exit code of a Rust program that panics.
        const PANICKED: i32 = 101;
        if std::thread::panicking() {
            self.0.abort(PANICKED);
        }
    }
}

impl Options<'_> {
    /// Rank 0 decides the turns of the channels. It tells the others each channel, and at the end whether all went well.
    pub fn run_all_mpi(self, world: &impl Communicator) -> Result<Option<Spectra>> {
        const CHANNELS: [Channel; 3] = [Channel::Zz, Channel::Mp, Channel::Pm];
        const SUCCEEDED: u8 = 3;
        const FAILED: u8 = 4;
        let _guard = AbortOnPanic(world);
        let announce = |mut word: u8| {
            world.process_at_rank(0).broadcast_into(&mut word);
            word
        };
        if world.rank() == 0 {
            let spectra = self.run_all(|options| {
                let position = CHANNELS.iter().position(|&channel| options.component == channel.into());
                announce(position.unwrap_or_default() as u8);
                options.run_mpi(world, None)?.ok_or(Error::Rank { rank: 0 })
            });
            announce(if spectra.is_ok() { SUCCEEDED } else { FAILED });
            return spectra.map(Some);
        }
        let mut failure = Error::Rank { rank: 0 };
        loop {
            match announce(FAILED) {
                SUCCEEDED => return Ok(None),
                FAILED => return Err(failure),
                word => {
                    failure = self
                        .of_channel(CHANNELS[usize::from(word)])
                        .run_mpi(world, None)
                        .err()
                        .unwrap_or(failure);
                }
            }
        }
    }

    pub fn run_mpi(self, world: &impl Communicator, sink: Sink<'_>) -> Result<Option<Spectrum>> {
        // A communicator of its own keeps these messages apart from the caller's.
        let world = &world.duplicate();
        let _guard = AbortOnPanic(world);
        let problem = self.problem(None);
        let agreed = agree(world, problem.as_ref().ok());
        let problem = match problem.and_then(|problem| agreed.map(|()| problem)) {
            Ok(problem) => problem,
            Err(error) => return Err(withdraw(world, error)),
        };
        let mut threads =
            Threads::new(&problem.forest, self.threads).map_err(|error| withdraw(world, error))?;
        let thread_counts = gather_thread_counts(world, threads.thread_count());
        if let Some(rank) = thread_counts.iter().position(|&thread_count| thread_count == 0) {
            return Err(Error::Rank { rank });
        }
        if world.rank() > 0 {
            serve(world, &mut threads);
            return Ok(None);
        }
        let mut ranks = Ranks { world, thread_counts, threads, visited_blocks: Vec::new() };
        Ok(Some(self.execute(&problem, &mut ranks, sink)?.into_spectrum()))
    }
}

/// Checks that this rank has the problem of rank 0, if both have one.
fn agree(world: &impl Communicator, problem: Option<&Problem>) -> Result<()> {
    let own = problem.map(|problem| &problem.identity);
    let mut bytes = encode(&own);
    let mut length = bytes.len() as u64;
    world.process_at_rank(0).broadcast_into(&mut length);
    bytes.resize(length as usize, 0);
    world.process_at_rank(0).broadcast_into(&mut bytes[..]);
    let first: Option<Identity> = postcard::from_bytes(&bytes)
        .map_err(|_| Error::mismatch("the build of the program", "this rank's", "that of rank 0"))?;
    let Some((own, first)) = own.zip(first) else { return Ok(()) };
    same("the version of spinon", Some(&own.recipe.version), Some(&first.recipe.version))?;
    own.check_same(&first)
}

/// The number of threads of every rank. Zero means that a rank cannot take part.
fn gather_thread_counts(world: &impl Communicator, thread_count: usize) -> Vec<usize> {
    let mut thread_counts = vec![0u64; world.size() as usize];
    world.all_gather_into(&(thread_count as u64), &mut thread_counts[..]);
    thread_counts.into_iter().map(|thread_count| thread_count as usize).collect()
}

/// Tells the other ranks not to wait for this one.
fn withdraw(world: &impl Communicator, error: Error) -> Error {
    gather_thread_counts(world, 0);
    error
}

/// Visits the batches that rank 0 sends, until it sends none.
fn serve(world: &impl Communicator, threads: &mut Threads<'_>) {
    while let Some(batch) = receive::<Option<Batch>>(world, 0) {
        send(world, 0, &threads.visit(&batch, Duration::MAX));
    }
}

/// All workers, as rank 0 sees them. Dropping this releases the other ranks.
struct Ranks<'a, C: Communicator> {
    world: &'a C,
    thread_counts: Vec<usize>,
    threads: Threads<'a>,
    visited_blocks: Vec<VisitedBlock>,
}

impl<C: Communicator> Workers for Ranks<'_, C> {
    fn thread_count(&self) -> usize {
        self.thread_counts.iter().sum()
    }

    /// Every slice is visited whole, since only the first nodes of a batch can be recorded.
    fn visit(&mut self, batch: &Batch, _time_limit: Duration) -> &[VisitedBlock] {
        let per_thread = batch.entries.len().div_ceil(self.thread_count());
        let mut entries = batch.entries.range(0, usize::MAX);
        let mut slice = |thread_count: usize| {
            let mut slice = Batch { entries: Entries::default(), guide: batch.guide.clone(), ..*batch };
            entries.by_ref().take(thread_count * per_thread).for_each(|entry| slice.entries.push(entry));
            slice
        };
        let own = slice(self.thread_counts[0]);
        let slices = self.thread_counts[1..].iter().map(|&thread_count| slice(thread_count));
        let mut busy = 0;
        for slice in slices.take_while(|slice| slice.entries.len() > 0) {
            busy += 1;
            send(self.world, busy, &Some(slice));
        }
        self.visited_blocks.clear();
        self.visited_blocks.extend_from_slice(self.threads.visit(&own, Duration::MAX));
        (1..=busy)
            .for_each(|rank| self.visited_blocks.extend(receive::<Vec<VisitedBlock>>(self.world, rank)));
        &self.visited_blocks
    }
}

impl<C: Communicator> Drop for Ranks<'_, C> {
    fn drop(&mut self) {
        // A rank that is sending would not take the message, so a panic must not wait for it.
        drop(AbortOnPanic(self.world));
        (1..self.world.size()).for_each(|rank| send(self.world, rank, &None::<Batch>));
    }
}

fn encode(message: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(message).expect("messages hold only numbers, strings and lists")
}

fn send(world: &impl Communicator, rank: i32, message: &impl Serialize) {
    world.process_at_rank(rank).send(&encode(message)[..]);
}

fn receive<T: DeserializeOwned>(world: &impl Communicator, rank: i32) -> T {
    let (bytes, _) = world.process_at_rank(rank).receive_vec::<u8>();
    postcard::from_bytes(&bytes).expect("the ranks have agreed on their version")
}
