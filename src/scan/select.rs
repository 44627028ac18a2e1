//! Which tree of states a run searches.

use super::continuation::ContinuationTree;
use super::string_tree::StringTree;
use super::tree::StateTree;
use crate::{Channel, GroundState, Result};

/// Up to this many sites continuation, which misses no state, is fast enough to be the default.
const SHORT_CHAIN: usize = 24;

/// The options of a run that decide which states there are to visit.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Selection {
    /// Whether every state is wanted.
    pub exhaustive: bool,
    /// Whether each k from 0 to N − 1 is wanted, the same for k and N − k. `None` is the whole zone.
    /// A tree may yield other momenta too; the search drops their lines.
    pub momenta: Option<Vec<bool>>,
    /// The names of the wanted bases, such as `48×1+ 1×2+`.
    pub bases: Option<Vec<String>>,
    /// The most holes that a state may have.
    pub max_holes: Option<usize>,
    /// Takes strings as ideal, and leaves out the states that deviate by more than this.
    pub ideal_strings: Option<f64>,
}

/// The tree of a channel's states. It fails if the selection is not valid.
pub(crate) fn tree(
    ground: &GroundState,
    channel: Channel,
    selection: &Selection,
) -> Result<Box<dyn StateTree>> {
    let sites = ground.chain().sites();
    let by_labels =
        selection.bases.is_some() || selection.max_holes.is_some() || selection.ideal_strings.is_some();
    let longest = if selection.exhaustive { ContinuationTree::MAX_SITES } else { SHORT_CHAIN };
    Ok(if sites <= longest && !by_labels {
        Box::new(ContinuationTree::new(ground, channel)?)
    } else {
        Box::new(StringTree::new(ground, channel, selection)?)
    })
}
