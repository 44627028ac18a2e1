//! A search together with all that is needed to read it when its tree is no longer at hand.

use std::collections::BTreeMap;

use super::problem::{Identity, Problem};
use super::search::Search;

/// A search as it was at one moment.
#[derive(Clone)]
pub(crate) struct Snapshot {
    pub identity: Identity,
    pub search: Search,
    /// The names of the bases that the search met, by their codes in its tree.
    pub base_names: BTreeMap<u64, String>,
    /// The time that it had taken, summed over its resumptions.
    pub seconds: f64,
}

impl Snapshot {
    /// The snapshot of a search in the tree of `problem`.
    pub fn new(problem: &Problem, search: Search, seconds: f64) -> Self {
        let base_names = search.base_names(|code| problem.forest.main.base_name(code));
        Self { identity: problem.identity.clone(), search, base_names, seconds }
    }
}
