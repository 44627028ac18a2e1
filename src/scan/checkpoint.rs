//! Saving a search as it goes, and picking it up again.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::frontier::{Entry, Frontier, Stage};
use super::problem::{Identity, Problem, same};
use super::search::Search;
use super::shard::Split;
use super::tally::Tally;
use crate::error::Defect;
use crate::spectrum::stored::read_lines;
use crate::storage::{Format, Kind, Reader, check_writable, remove_drafts, save};
use crate::{Error, Result};

/// The shortest time between two saves, and the time until the first.
const SHORTEST_WAIT: Duration = Duration::from_secs(1);

/// The time until the next save is at least this many times that of the last, so saves take about 3%.
const WAIT_PER_SAVE: u32 = 30;

/// It is also at least this fraction of the run so far, which spares a shared disk, up to [`LONGEST_REST`].
const WAIT_PER_RUN: f64 = 0.02;
const LONGEST_REST: Duration = Duration::from_secs(60);

/// The file of one run, and when to write it next.
pub(crate) struct Checkpoint<'a> {
    path: PathBuf,
    problem: &'a Problem,
    started: Instant,
    due: Instant,
}

impl<'a> Checkpoint<'a> {
    pub fn open(path: &Path, problem: &'a Problem) -> Result<Self> {
        check_writable(path)?;
        let started = Instant::now();
        Ok(Self { path: path.into(), problem, started, due: started + SHORTEST_WAIT })
    }

    pub fn is_due(&self) -> bool {
        Instant::now() >= self.due
    }

    /// Replaces the file with the search as it is after `seconds` in all.
    pub fn save(&mut self, search: &Search, seconds: f64) -> Result<()> {
        let began = Instant::now();
        save(&self.path, Kind::Checkpoint, |file| {
            file.value(&self.problem.identity)?;
            file.value(&(seconds, search.roulette, search.pruned, &search.split, &search.tally))?;
            file.list(search.tally.lines.as_deref())?;
            Stage::all().try_for_each(|stage| file.blocks(search.frontier.slices(stage)))
        })?;
        let rest = self.started.elapsed().mul_f64(WAIT_PER_RUN).clamp(SHORTEST_WAIT, LONGEST_REST);
        self.due = Instant::now() + rest.max(WAIT_PER_SAVE * began.elapsed());
        Ok(())
    }

    /// The saved search and the seconds that it has taken, if the file exists.
    pub fn load(&mut self, needs_lines: bool) -> Result<Option<(Search, f64)>> {
        let saved = self.path.exists().then(|| self.read(needs_lines)).transpose()?;
        remove_drafts(&self.path);
        self.due = Instant::now() + SHORTEST_WAIT;
        Ok(saved)
    }

    fn read(&self, needs_lines: bool) -> Result<(Search, f64)> {
        let other_run = |error: Error| Error::File {
            path: self.path.clone(),
            defect: Defect::OtherRun { difference: error.to_string() },
        };
        let (mut file, Format::V1) = Reader::open(&self.path, Kind::Checkpoint)?;
        let identity: Identity = file.value()?;
        identity.check_same(&self.problem.identity).map_err(other_run)?;
        let (seconds, roulette, pruned, split, mut tally): (f64, _, bool, Option<Split>, Tally) =
            file.value()?;
        let indices =
            [split.as_ref().map(|split| split.part), self.problem.part].map(|part| Some(part?.index));
        same("the shard", indices[0], indices[1]).map_err(other_run)?;
        let sites = identity.sum_rule.sites();
        file.require(tally.sums.fits(sites))?;
        tally.lines = read_lines(&mut file, sites, tally.sums.replicas())?;
        if needs_lines && tally.lines.is_none() {
            return Err(other_run(Error::mismatch("whether lines are kept", false, true)));
        }
        let mut frontier = Frontier::new();
        for stage in Stage::all() {
            while let Some(bytes) = file.block()? {
                Entry::read_all(bytes).for_each(|entry| frontier.push(stage, entry));
            }
        }
        Ok((Search { frontier, tally, roulette, split, pruned }, seconds))
    }
}
