//! Lines: as they are stored, and where they can be streamed.

use std::io;

use crate::Line;

/// Takes the lines of a run as they are found, so that they need not be kept.
///
/// A sink gets every line once, mirror images included, in an order that does not depend on the number
/// of threads. A closure that takes a [`Line`] is a sink.
pub trait LineSink {
    /// Takes one line. An error ends the run.
    fn accept(&mut self, line: Line) -> io::Result<()>;
}

impl<F: FnMut(Line)> LineSink for F {
    fn accept(&mut self, line: Line) -> io::Result<()> {
        self(line);
        Ok(())
    }
}

/// A line and perhaps its mirror image, in 23 bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
#[repr(C, packed)]
pub(crate) struct PackedLine {
    pub omega: f64,
    pub weight: f64,
    pub k: u16,
    /// 0 for an exact line, and r + 1 for a line of replica r.
    pub part: u16,
    pub mirrored: bool,
    /// The place of its base among the [labels](super::Labels). A file has these in a list of their own, from format 3 on.
    #[cfg_attr(feature = "files", serde(skip, default = "PackedLine::unknown_base"))]
    pub base: u16,
}

impl PackedLine {
    /// The place of a base that is not known.
    pub const UNKNOWN_BASE: u16 = u16::MAX;

    #[cfg(feature = "files")]
    fn unknown_base() -> u16 {
        Self::UNKNOWN_BASE
    }

    /// The momentum index of the line, and that of its mirror image if it has one.
    pub fn momenta(self, sites: usize) -> impl Iterator<Item = usize> + Clone {
        let k = usize::from(self.k);
        [k, if k == 0 { 0 } else { sites - k }].into_iter().take(1 + usize::from(self.mirrored))
    }

    pub fn unpack(self, sites: usize) -> impl Iterator<Item = Line> + Clone {
        let Self { omega, weight, part, .. } = self;
        self.momenta(sites).map(move |k| Line { k, omega, weight, replica: part.checked_sub(1) })
    }
}
