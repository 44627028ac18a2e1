//! The search on a tree with known sums.

#[cfg(feature = "files")]
mod faults;
#[cfg(feature = "files")]
mod files;
#[cfg(feature = "files")]
mod formats;
#[cfg(feature = "files")]
mod outdated;
mod sample;
mod scan;
mod shard;
mod toy;

use crate::{Line, Spectrum};

/// Equality to the last bit, in all but the time and the options.
#[track_caller]
fn assert_same(left: &Spectrum, right: &Spectrum) {
    let mut right = right.clone();
    (right.record.seconds, right.record.recipe) = (left.seconds(), left.recipe().clone());
    // The ground state of a stored file was solved by another version, with another rounding.
    left.setup.check_same(&right.setup).unwrap();
    right.setup = left.setup;
    assert_eq!(*left, right);
}

/// The same lines in any order, and the same sums to rounding.
#[track_caller]
fn assert_same_lines(left: &Spectrum, right: &Spectrum) {
    let sorted = |spectrum: &Spectrum| {
        let mut lines: Vec<Line> = spectrum.lines().unwrap().collect();
        lines.sort_by_key(|line| (line.omega.to_bits(), line.weight.to_bits(), line.k, line.replica));
        lines
    };
    assert!(sorted(left) == sorted(right), "the lines differ");
    assert_eq!((left.states(), left.stop_reason()), (right.states(), right.stop_reason()));
    assert_eq!(left.weight_by_base().len(), right.weight_by_base().len());
    assert!((left.saturation() - right.saturation()).abs() < 1e-14);
}
