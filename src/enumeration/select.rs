//! Which tree of states a run searches.

use std::fmt;
use std::str::FromStr;

use super::mode_tree::ModeTree;
use super::string_tree::StringTree;
use super::tree::StateTree;
use crate::{Channel, Error, GroundState, Result};

/// Up to this many sites continuation, which misses no state, is fast enough to be the default.
const SHORT_CHAIN: usize = 24;

/// How eigenstates are labelled and solved. Both methods give exact lines from the Bethe equations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Follows each state from free fermions to the wanted Δ. It reaches every state, at about a millisecond
    /// each, on up to 64 sites. It is the default up to 24 sites, and for an exhaustive scan.
    Continuation,
    /// Labels states by strings and their quantum numbers, at some microseconds each, on any chain.
    /// It leaves out the few states that it cannot solve, and counts them.
    Strings,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Continuation => "continuation",
            Self::Strings => "strings",
        })
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let known = [Self::Continuation, Self::Strings]
            .into_iter()
            .find(|method| text.eq_ignore_ascii_case(&method.to_string()));
        known.ok_or_else(|| Error::parameter("method", text, "continuation or strings"))
    }
}

/// The options of a run that decide which states there are to visit.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Selection {
    /// The method, if it is not left to the size of the chain.
    pub method: Option<Method>,
    /// Whether every state is wanted.
    pub exhaustive: bool,
    /// Whether the tree is for a sample, which needs short paths to all states rather than the heaviest first.
    pub sampled: bool,
    /// Whether priorities must be expected weights, as a cutoff needs. Otherwise costly states may wait longer.
    pub by_weight: bool,
    /// Whether each k from 0 to N − 1 is wanted, the same for k and N − k. `None` is the whole zone.
    /// A tree may yield other momenta too; the search drops their lines.
    pub momenta: Option<Vec<bool>>,
    /// The names of the wanted bases, such as `48×1+ 1×2+`.
    pub bases: Option<Vec<String>>,
    /// The most holes that a state may have.
    pub max_holes: Option<usize>,
    /// Takes strings as ideal, and leaves out the states that deviate by more than this.
    pub ideal_strings: Option<f64>,
    /// Whether the quantum numbers of the states are wanted.
    pub numbered: bool,
}

/// The tree of a channel's states. It fails if the selection is not valid.
pub(crate) fn tree(
    ground: &GroundState,
    channel: Channel,
    selection: &Selection,
) -> Result<Box<dyn StateTree>> {
    let by_labels = selection.bases.is_some()
        || selection.max_holes.is_some()
        || selection.ideal_strings.is_some()
        || selection.numbered;
    let longest = if selection.exhaustive { ModeTree::MAX_SITES } else { SHORT_CHAIN };
    let usual =
        if ground.chain().sites() <= longest && !by_labels { Method::Continuation } else { Method::Strings };
    Ok(match selection.method.unwrap_or(usual) {
        Method::Strings => Box::new(StringTree::new(ground, channel, selection)?),
        Method::Continuation if by_labels => {
            return Err(Error::parameter(
                "method",
                Method::Continuation,
                "strings, for bases, max_holes, ideal_strings or quantum numbers",
            ));
        }
        Method::Continuation => Box::new(ModeTree::new(ground, channel)?),
    })
}
