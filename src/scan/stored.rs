//! The long lists of a search, as checkpoints and shards hold them after its tally.

use std::io;

use super::shard::Split;
use super::tally::Tally;
use crate::Result;
use crate::spectrum::stored::{read_lines, write_lines};
use crate::storage::{Format, Reader, Writer};

/// Writes the lines with their labels, the growth, and the quantum numbers of a journal.
pub(super) fn write_lists(file: &mut Writer<'_>, split: Option<&Split>, tally: &Tally) -> io::Result<()> {
    write_lines(file, tally.lines.as_deref(), &tally.labels)?;
    file.value(&tally.growth)?;
    file.list(split.and_then(|split| split.journal.as_ref()).map(|journal| &journal.numbers[..]))
}

/// Fills them in, for a chain of `sites` sites.
pub(super) fn read_lists(
    file: &mut Reader,
    sites: usize,
    split: Option<&mut Split>,
    tally: &mut Tally,
) -> Result<()> {
    file.require(tally.sums.fits(sites))?;
    (tally.lines, tally.labels) = read_lines(file, sites, tally.sums.replicas())?;
    let numbers = match file.format {
        Format::V1 | Format::V2 => None,
        Format::V3 => {
            tally.growth = file.value()?;
            file.list()?
        }
    };
    if let Some(journal) = split.and_then(|split| split.journal.as_mut()) {
        journal.numbers = numbers.unwrap_or_default();
    }
    Ok(())
}
