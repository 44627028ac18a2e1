//! Saving a search as it goes, and picking it up again.
//!
//! A file holds the units, and then one search, or an outdated search and the one that redoes its work. Each starts with a flag
//! that tells a sample in passes from any other search. Format 1 lacks the units and the flag. A sample is stored as its identity and its walk.
//! Any other is its identity, its state and tally, its [lists](super::stored), its waiting nodes stage by stage, and the names of its
//! bases. The files of spinon 0.1.0 end before the names.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::frontier::{Entry, Frontier, Stage};
use super::joint::Slot;
use super::problem::{Identity, Problem, same};
use super::sample::{Pass, Walk};
use super::search::Search;
use super::shard::Split;
use super::snapshot::Snapshot;
use super::stored::{read_lists, write_lists};
use super::tally::{Ending, Tally};
use crate::enumeration::version_1;
use crate::error::Defect;
use crate::spectrum::stored::{read_units, write_units};
use crate::storage::{Format, Kind, Lock, Reader, Writer, check_writable, remove_drafts, save, to_bytes};
use crate::units::Units;
use crate::{Error, Result, Spectrum, StopReason};

/// The shortest time between two saves, and the time until the first.
const SHORTEST_WAIT: Duration = Duration::from_secs(1);

/// The time until the next save is at least this many times that of the last, so saves take about 3%.
const WAIT_PER_SAVE: u32 = 30;

/// It is also at least this fraction of the run so far, which spares a shared disk, up to [`LONGEST_REST`].
const WAIT_PER_RUN: f64 = 0.02;
const LONGEST_REST: Duration = Duration::from_secs(60);

/// One search of a file.
pub(crate) enum Saved {
    Search(Box<Snapshot>),
    Sample(Box<SavedSample>),
}

/// A sample in passes, as it was at one moment.
pub(crate) struct SavedSample {
    pub identity: Identity,
    pub walk: Walk,
    pub seconds: f64,
    shard: Option<u16>,
    base_names: BTreeMap<u64, String>,
}

impl Saved {
    fn identity(&self) -> &Identity {
        match self {
            Self::Search(saved) => &saved.identity,
            Self::Sample(saved) => &saved.identity,
        }
    }

    /// Whether `run` can go on from it. Shards were planned in another way up to spinon 0.2.0, and would not merge with new ones.
    pub fn can_go_on(&self, run: &Identity) -> bool {
        let own = self.identity();
        let is_old_shard =
            run.recipe.shards.is_some() && ["0.1.0", "0.2.0"].contains(&own.recipe.version.as_str());
        own.tree() == run.tree()
            && matches!(self, Self::Sample(_)) == run.recipe.seed.is_some()
            && !is_old_shard
    }

    /// Whether it has a fault that `run` may not make again, because another release or another tree made it.
    ///
    /// The same release would find the same false lines in the same tree, so it goes on from its own, and its result tells of them.
    pub fn has_old_fault(&self, run: &Identity) -> Result<bool> {
        let Identity { recipe, sum_rule, .. } = self.identity();
        if recipe.version == run.recipe.version && self.identity().tree() == run.tree() {
            return Ok(false);
        }
        Ok(match self {
            Self::Search(saved) => saved.search.tally.is_faulty(sum_rule),
            Self::Sample(saved) => saved.walk.tally(sum_rule, false, &mut None)?.is_faulty(sum_rule),
        })
    }

    /// What it holds, in the form that needs no tree. A sample becomes a finished one of the size that it has reached.
    pub fn into_snapshot(self) -> Result<Snapshot> {
        match self {
            Self::Search(snapshot) => Ok(*snapshot),
            Self::Sample(saved) => {
                let SavedSample { mut identity, walk, seconds, base_names, .. } = *saved;
                identity.recipe.max_states = Some(walk.solved);
                let tally = walk.tally(&identity.sum_rule, true, &mut None)?;
                let search = Search::ended(tally, None, walk.pass.level() != Pass::WHOLE);
                Ok(Snapshot { identity, search, base_names, seconds })
            }
        }
    }
}

/// Where a run keeps its checkpoint.
pub(crate) enum Place {
    File(PathBuf),
    /// One channel's part of the file of a component.
    Slot(Slot),
}

impl Place {
    fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Slot(slot) => slot.path(),
        }
    }
}

/// The file of one run, and when to write it next.
pub(crate) struct Checkpoint<'a> {
    place: Place,
    _lock: Option<Lock>,
    /// Those of the run, with the file's unit of energy if the run names none.
    units: Units,
    problem: &'a Problem,
    /// The outdated search that the run redoes, for as long as the file must keep it.
    pub outdated: Option<Rc<Snapshot>>,
    started: Instant,
    due: Instant,
}

impl<'a> Checkpoint<'a> {
    pub fn open(place: Place, problem: &'a Problem) -> Result<Self> {
        let lock = match &place {
            Place::File(path) => check_writable(path).and_then(|()| Lock::take(path))?,
            Place::Slot(_) => None,
        };
        let started = Instant::now();
        Ok(Self {
            place,
            _lock: lock,
            units: problem.identity.recipe.units,
            problem,
            outdated: None,
            started,
            due: started + SHORTEST_WAIT,
        })
    }

    pub fn is_due(&self) -> bool {
        self.place.path().is_some() && Instant::now() >= self.due
    }

    /// Replaces the file with the search as it is after `seconds` in all.
    pub fn save(&mut self, search: &Search, seconds: f64) -> Result<()> {
        let problem = self.problem;
        let base_names = search.base_names(|code| problem.forest.main.base_name(code));
        self.replace(|file| write_search(file, &problem.identity, search, &base_names, seconds))
    }

    /// The same for a sample.
    pub fn save_sample(&mut self, walk: &Walk, seconds: f64) -> Result<()> {
        let problem = self.problem;
        self.replace(|file| {
            file.value(&true)?;
            file.value(&(
                &problem.identity,
                seconds,
                problem.part.map(|part| part.index),
                walk.base_names(problem),
            ))?;
            walk.write(file)
        })
    }

    fn replace(&mut self, write: impl FnOnce(&mut Writer<'_>) -> io::Result<()>) -> Result<()> {
        let began = Instant::now();
        let content = |file: &mut Writer<'_>| {
            write_units(file, self.units)?;
            if let Some(old) = &self.outdated {
                write_search(file, &old.identity, &old.search, &old.base_names, old.seconds)?;
            }
            write(file)
        };
        match &self.place {
            Place::File(path) => save(path, Kind::Checkpoint, content)?,
            Place::Slot(slot) => slot.save(to_bytes(Kind::Checkpoint, content))?,
        }
        let rest = self.started.elapsed().mul_f64(WAIT_PER_RUN).clamp(SHORTEST_WAIT, LONGEST_REST);
        self.due = Instant::now() + rest.max(WAIT_PER_SAVE * began.elapsed());
        Ok(())
    }

    /// The searches in the file, if it exists. The file of another run is refused.
    pub fn load(&mut self, needs_lines: bool) -> Result<Vec<Saved>> {
        let file = match &self.place {
            Place::File(path) => path.exists().then(|| Reader::open(path)),
            Place::Slot(slot) => slot.reader(),
        };
        let saved = file.map_or(Ok(Vec::new()), |file| read(file?))?;
        saved.iter().try_for_each(|saved| self.check(saved, needs_lines)).map_err(|error| Error::File {
            path: self.place.path().map(Path::to_owned).unwrap_or_default(),
            defect: Defect::OtherRun { difference: error.to_string() },
        })?;
        self.units.energy =
            self.units.energy.or(saved.first().and_then(|saved| saved.identity().recipe.units.energy));
        self.place.path().into_iter().for_each(remove_drafts);
        self.due = Instant::now() + SHORTEST_WAIT;
        Ok(saved)
    }

    fn check(&self, saved: &Saved, needs_lines: bool) -> Result<()> {
        let (shard, has_lines, has_numbers) = match saved {
            Saved::Sample(saved) => (saved.shard, true, false),
            Saved::Search(saved) => {
                let Search { split, tally, .. } = &saved.search;
                (
                    split.as_ref().map(|split| split.part.index),
                    tally.lines.is_some(),
                    tally.labels.numbers.is_some(),
                )
            }
        };
        saved.identity().check_same_options(&self.problem.identity)?;
        same("the shard", shard, self.problem.part.map(|part| part.index))?;
        same("whether quantum numbers are kept", Some(has_numbers), Some(self.problem.keeps_numbers))?;
        if needs_lines && !has_lines {
            return Err(Error::mismatch("whether lines are kept", false, true));
        }
        Ok(())
    }
}

fn write_search(
    file: &mut Writer<'_>,
    identity: &Identity,
    search: &Search,
    base_names: &BTreeMap<u64, String>,
    seconds: f64,
) -> io::Result<()> {
    file.value(&false)?;
    file.value(identity)?;
    file.value(&(seconds, search.roulette, search.pruned, &search.split, &search.tally))?;
    write_lists(file, search.split.as_ref(), &search.tally)?;
    Stage::all().try_for_each(|stage| file.blocks(search.frontier.slices(stage)))?;
    file.value(base_names)
}

/// The searches of a file, in their order.
pub(super) fn read(file: Reader) -> Result<Vec<Saved>> {
    let mut file = file.of_kind(Kind::Checkpoint)?;
    let units = read_units(&mut file)?;
    let read_one = |file: &mut Reader| -> Result<Saved> {
        let is_sample = match file.format {
            Format::V1 => false,
            Format::V2 | Format::V3 => file.value()?,
        };
        Ok(if is_sample {
            let mut sample = read_sample(file)?;
            sample.identity.recipe.units = units;
            Saved::Sample(sample.into())
        } else {
            let mut search = read_search(file)?;
            search.identity.recipe.units = units;
            Saved::Search(search.into())
        })
    };
    let mut searches = vec![read_one(&mut file)?];
    if !file.is_at_end() {
        searches.push(read_one(&mut file)?);
    }
    Ok(searches)
}

/// What a checkpoint holds, as a result. Its first search is the one that holds most.
pub(crate) fn checkpoint_as_spectrum(file: Reader) -> Result<Spectrum> {
    let of_shard =
        file.refuse(Defect::OtherKind { found: "checkpoint of one shard", expected: "whole result" });
    let Snapshot { identity, search, base_names, seconds } = read(file)?.swap_remove(0).into_snapshot()?;
    if identity.recipe.shards.is_some() {
        return Err(of_shard);
    }
    let ending = Ending { recipe: identity.recipe, stop_reason: StopReason::Checkpoint, seconds };
    let mut spectrum = search.tally.into_spectrum(&identity.sum_rule, ending, &base_names);
    if spectrum.recipe().bases.is_some() && search.frontier.stage().is_none() && !search.pruned {
        spectrum.record.unvisited = Some(0.0);
    }
    Ok(spectrum)
}

fn read_sample(file: &mut Reader) -> Result<SavedSample> {
    let (identity, seconds, shard, base_names): (Identity, _, _, _) = file.value()?;
    let walk = Walk::read(file, identity.sum_rule.sites())?;
    Ok(SavedSample { identity, walk, seconds, shard, base_names })
}

fn read_search(file: &mut Reader) -> Result<Snapshot> {
    let identity: Identity = file.value()?;
    let (seconds, roulette, pruned, mut split, mut tally): (f64, _, bool, Option<Split>, Tally) =
        file.value()?;
    let chain = identity.sum_rule.setup.chain;
    read_lists(file, chain.sites(), split.as_mut(), &mut tally)?;
    let mut frontier = Frontier::new();
    for stage in Stage::all() {
        while let Some(bytes) = file.block()? {
            Entry::read_all(bytes).for_each(|entry| frontier.push(stage, entry));
        }
    }
    let search = Search { frontier, tally, roulette, split, pruned };
    let base_names = if file.is_at_end() {
        search.base_names(|code| version_1::base_name(&chain, &identity.recipe, code))
    } else {
        file.value()?
    };
    Ok(Snapshot { identity, search, base_names, seconds })
}
