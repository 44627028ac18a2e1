//! A shard in a file.

use std::path::Path;

use super::{Label, Shard, Split};
use crate::Result;
use crate::scan::tally::Tally;
use crate::spectrum::stored::read_lines;
use crate::storage::{Format, Kind, Reader, save};

impl Shard {
    /// Saves the shard, atomically.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save(path.as_ref(), Kind::Shard, |file| {
            file.value(&(&self.label, &self.split, &self.tally))?;
            file.list(self.tally.lines.as_deref())
        })
    }

    /// Loads a shard that was saved.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let (mut file, format) = Reader::open(path.as_ref(), Kind::Shard)?;
        match format {
            Format::V1 => Self::read_format_1(&mut file),
        }
    }

    fn read_format_1(file: &mut Reader) -> Result<Self> {
        let (label, split, mut tally): (Label, Split, Tally) = file.value()?;
        let (sites, part) = (label.identity.gauge.sites(), split.part);
        let counted = label.identity.recipe.shards == Some(part.count.into());
        file.require(tally.sums.fits(sites) && counted && part.index < part.count)?;
        tally.lines = read_lines(file, sites, tally.sums.replicas())?;
        Ok(Self { label, split, tally })
    }
}
