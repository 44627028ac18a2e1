//! Passes and walks in a file. Their long lists are written piece by piece, so that no second copy is made.

use std::io;

use super::pass::Draw;
use super::waiting::Queue;
use super::{Pass, Walk};
use crate::Result;
use crate::enumeration::tree::{Outcome, Priority};
use crate::storage::{Reader, Writer};

pub(crate) fn write_draws<'a>(
    file: &mut Writer<'_>,
    passes: impl IntoIterator<Item = &'a Pass>,
) -> io::Result<()> {
    passes.into_iter().try_for_each(|pass| file.list(Some(&pass.draws)))
}

/// Fills the `passes` of a chain of `sites` sites.
pub(crate) fn read_draws<'a>(
    file: &mut Reader,
    passes: impl IntoIterator<Item = &'a mut Pass>,
    sites: usize,
) -> Result<()> {
    let in_zone = |draw: &Draw| !matches!(draw.outcome, Outcome::Solved(state) if state.k as usize >= sites);
    passes.into_iter().try_for_each(|pass| {
        pass.draws = file.list()?.unwrap_or_default();
        file.require(pass.draws.iter().all(in_zone) && pass.draws.is_sorted_by_key(|draw| draw.turn))
    })
}

impl Walk {
    pub(crate) fn write(&self, file: &mut Writer<'_>) -> io::Result<()> {
        file.value(self)?;
        write_draws(file, self.earlier.iter().chain([&self.pass]))?;
        file.value(&self.waiting.0.len())?;
        self.waiting.0.iter().try_for_each(|level| file.value(&level))
    }

    pub(crate) fn read(file: &mut Reader, sites: usize) -> Result<Self> {
        let mut walk: Self = file.value()?;
        read_draws(file, walk.earlier.iter_mut().chain([&mut walk.pass]), sites)?;
        file.require(walk.solved_before <= walk.solved)?;
        for _ in 0..file.value::<usize>()? {
            let (level, queue): (Priority, Queue) = file.value()?;
            file.require(queue.fits(walk.pass.draws.len()))?;
            walk.waiting.0.insert(level, queue);
        }
        Ok(walk)
    }
}
