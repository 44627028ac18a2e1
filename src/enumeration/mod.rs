//! Which states exist, as trees, and how heavy each should be.

mod mode_tree;
mod select;
mod string_tree;
pub(crate) mod tree;
#[cfg(feature = "files")]
pub(crate) mod version_1;

pub use select::Method;
pub(crate) use select::{Selection, tree};

use crate::{Operator, Setup};

/// The decimal logarithm of C(N, M′)/2, about the number of excited states without mirror images.
pub(crate) fn log10_state_count(setup: &Setup) -> f64 {
    let sites = setup.chain.sites();
    let down =
        setup.down.saturating_add_signed(Operator::of_channel(setup.channel).added_down_spins()).min(sites);
    (0..down).map(|j| ((sites - j) as f64 / (j + 1) as f64).log10()).sum::<f64>() - 2f64.log10()
}
