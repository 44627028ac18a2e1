//! A run and its checkpoint: going on from the file, and saving to it.

use std::rc::Rc;

use super::checkpoint::Saved;
use super::run::{Finished, Run};
use super::sample::Walk;
use super::search::Search;
use super::tally::Sink;
use crate::Result;
use crate::spectrum::OutdatedCheckpoint;

impl Run<'_, '_> {
    /// Loads the checkpoint, if there is one, and runs on from it.
    ///
    /// The first search of a file is the one that holds most. If it can go on, a second one is of no use. If
    /// it is [outdated](super::outdated), a second one is the work that has been redone so far, unless that is outdated too.
    pub fn resume(mut self, sink: Sink<'_>) -> Result<Finished> {
        let (identity, keep_lines) = (&self.problem.identity, self.keep_lines);
        let all =
            self.checkpoint.as_mut().map_or(Ok(Vec::new()), |checkpoint| checkpoint.load(keep_lines))?;
        let (mut search, mut walk, mut outdated) = (None, None, None);
        for saved in all {
            if saved.has_old_fault(identity)? {
                self.monitor.outdated_checkpoint = Some(OutdatedCheckpoint::Faulty);
            } else if saved.can_go_on(identity) {
                match saved {
                    Saved::Search(saved) => {
                        (self.earlier_seconds, search) = (saved.seconds, Some(saved.search))
                    }
                    Saved::Sample(saved) => (self.earlier_seconds, walk) = (saved.seconds, Some(saved.walk)),
                }
                break;
            } else if outdated.is_none() {
                self.earlier_seconds = outdated.insert(saved.into_snapshot()?).seconds;
            }
        }
        match outdated {
            Some(old) => self.redo(Rc::new(old), search, walk, sink),
            None => self.finish(search, walk, sink),
        }
    }

    /// Saves a scan if that is due, or if it is the `last` time.
    pub fn save(&mut self, search: &Search, last: bool) -> Result<()> {
        let seconds = self.seconds();
        match &mut self.checkpoint {
            Some(checkpoint) if last || checkpoint.is_due() => checkpoint.save(search, seconds),
            _ => Ok(()),
        }
    }

    /// The same for a sample.
    pub fn save_sample(&mut self, walk: &Walk, last: bool) -> Result<()> {
        let seconds = self.seconds();
        match &mut self.checkpoint {
            Some(checkpoint) if last || checkpoint.is_due() => checkpoint.save_sample(walk, seconds),
            _ => Ok(()),
        }
    }
}
