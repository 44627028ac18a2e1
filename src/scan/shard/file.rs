//! A shard in a file.

use std::path::Path;

use super::{Header, Shard, Split};
use crate::Result;
use crate::scan::sample::file::{read_draws, write_draws};
use crate::scan::stored::{read_lists, write_lists};
use crate::scan::tally::Tally;
use crate::spectrum::stored::{read_units, write_units};
use crate::storage::{Format, Kind, Reader, save};

impl Shard {
    /// Saves the shard, atomically.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save(path.as_ref(), Kind::Shard, |file| {
            file.value(&(&self.header, &self.split, &self.tally))?;
            write_lists(file, Some(&self.split), &self.tally)?;
            write_units(file, self.header.ending.recipe.units)?;
            file.value(&self.sampled)?;
            write_draws(
                file,
                self.sampled.iter().flat_map(|sampled| sampled.earlier.iter().chain([&sampled.last])),
            )
        })
    }

    /// Loads a shard that was saved.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let mut file = Reader::open(path.as_ref())?.of_kind(Kind::Shard)?;
        let mut shard = Self::read_to_lines(&mut file)?;
        let units = read_units(&mut file)?;
        (shard.header.identity.recipe.units, shard.header.ending.recipe.units) = (units, units);
        shard.sampled = match file.format {
            Format::V1 => None,
            Format::V2 | Format::V3 => file.value()?,
        };
        let passes = shard
            .sampled
            .iter_mut()
            .flat_map(|sampled| sampled.earlier.iter_mut().chain([&mut sampled.last]));
        read_draws(&mut file, passes, shard.header.identity.sum_rule.sites())?;
        Ok(shard)
    }

    fn read_to_lines(file: &mut Reader) -> Result<Self> {
        let (header, mut split, mut tally): (Header, Split, Tally) = file.value()?;
        let (sites, part) = (header.identity.sum_rule.sites(), split.part);
        let counted = header.identity.recipe.shards == Some(part.count.into());
        file.require(counted && part.index < part.count)?;
        read_lists(file, sites, Some(&mut split), &mut tally)?;
        Ok(Self { header, split, tally, sampled: None, outdated_checkpoint: None })
    }
}
