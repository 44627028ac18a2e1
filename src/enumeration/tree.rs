//! The states of a channel as a tree: what a search needs to know of the physics.

use crate::bethe::SolveError;
use crate::strings::QuantumNumbers;

/// A forest in which every eigenstate of a channel, or its mirror image, is one node.
///
/// A node is a short string of bytes. A visit is a pure function of the node and its priority, so
/// results do not depend on which thread, rank or shard makes it.
pub(crate) trait StateTree: Send + Sync {
    /// Adds the nodes that have no parent.
    fn roots(&self, children: &mut Children);

    /// A visitor with scratch memory of its own, for one thread.
    fn walker(&self) -> Box<dyn Walker + '_>;

    /// The name of the base with this code, such as `48×1+ 1×2+`.
    fn base_name(&self, base: u64) -> String;

    /// How the tree labels and solves its states, for the record of a run.
    fn method(&self) -> &'static str;

    /// Roughly what an ordinary visit costs, over one by the method of strings.
    fn visit_cost(&self) -> f64 {
        1.0
    }

    /// Raise it when a node's bytes, its children, their estimates or the codes of bases change. A run redoes
    /// the work of a checkpoint of another version, and shards of different versions do not merge.
    fn version(&self) -> u32 {
        1
    }
}

/// Solves the nodes of a [`StateTree`].
pub(crate) trait Walker: Send {
    /// Solves a node and adds its children. `priority` is the one that the node was added with.
    fn visit(&mut self, node: &[u8], priority: Priority, children: &mut Children) -> Outcome;

    /// The quantum numbers of the state that the last visit solved. A tree must have them if its selection is `numbered`.
    fn numbers(&self) -> Option<&QuantumNumbers> {
        None
    }
}

/// What a visit found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Outcome {
    /// An eigenstate. Its weight can be zero.
    Solved(State),
    /// A state that could not be solved, with an estimate of its weight and its mirror image's.
    LeftOut {
        #[cfg_attr(feature = "files", serde(with = "crate::storage::enums::Cause"))]
        cause: SolveError,
        estimate: f64,
    },
    /// A node that only leads to others, or whose labels name no eigenstate.
    Passed,
}

/// A solved state.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct State {
    /// The momentum index, from 0 to N − 1.
    pub k: u32,
    /// The excitation energy with the field included, in the unit of J.
    pub omega: f64,
    /// The weight of this state alone.
    pub weight: f64,
    /// Whether the state stands for a second one too, of momentum −k and the same ω and weight.
    pub mirrored: bool,
    /// The code of its base, for [`StateTree::base_name`].
    pub base: u64,
    /// Its number of holes.
    pub holes: u16,
}

/// The expected weight of the heaviest state in a subtree, on a logarithmic scale of
/// [`Priority::LEVELS`] steps. Level 0 is the heaviest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Priority(pub u16);

impl Priority {
    /// The number of levels. The last one holds all weights below 1e-32.
    pub const LEVELS: usize = 1024;
    /// Levels for each factor of two: neighbours differ by 9%.
    pub const PER_OCTAVE: f64 = 8.0;
    /// Level 0 is a weight of 2²⁰, above that of any line.
    const TOP_OCTAVE: f64 = 20.0;

    /// The level of a weight.
    pub fn of(weight: f64) -> Self {
        let level = (Self::TOP_OCTAVE - weight.log2()) * Self::PER_OCTAVE;
        Self(level.min((Self::LEVELS - 1) as f64) as u16)
    }

    /// The weight at the middle of the level.
    pub fn weight(self) -> f64 {
        (Self::TOP_OCTAVE - (f64::from(self.0) + 0.5) / Self::PER_OCTAVE).exp2()
    }
}

/// The number of clues of a node. A tree may fill all but the last two, which a sample takes from the forecasts.
pub(crate) const CLUES: usize = 24;
/// The number of values that a clue can have.
pub(crate) const CLUE_VALUES: u8 = 32;

/// Small numbers that describe a node. A sample learns from them where the forecasts go wrong.
pub(crate) type Clues = [u8; CLUES];

/// The clue that is the whole part of `size`, or the nearest that there is.
pub(crate) fn clue_of_size(size: f64) -> u8 {
    (size as u8).min(CLUE_VALUES - 1)
}

/// A node that waits for its visit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Child<'a> {
    /// The node, of at most 255 bytes.
    pub node: &'a [u8],
    /// Where it belongs in the queue of a scan. A sample spends a part of its draws by this alone.
    pub priority: Priority,
    /// The expected total weight of its subtree, which guides sampling. It is positive.
    pub mass: f64,
    pub clues: Clues,
}

/// A reusable list of new nodes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Children {
    /// Whether the search reads the masses. If not, a walker need not work them out.
    pub wants_mass: bool,
    /// Roughly what the visit has cost, over one to an ordinary state. It must not depend on the clock.
    pub spent: f64,
    bytes: Vec<u8>,
    entries: Vec<(usize, Priority, f64, Clues)>,
}

impl Children {
    /// Adds a node whose subtree should have `peak` as its largest weight and `mass` as its total.
    pub fn push(&mut self, node: &[u8], peak: f64, mass: f64) {
        self.bytes.extend_from_slice(node);
        self.entries.push((node.len(), Priority::of(peak), mass.max(f64::MIN_POSITIVE), Clues::default()));
    }

    /// Gives the node that was added last its `clues`.
    pub fn describe(&mut self, clues: Clues) {
        if let Some((.., own)) = self.entries.last_mut() {
            *own = clues;
        }
    }

    pub fn clear(&mut self) {
        self.spent = 1.0;
        self.bytes.clear();
        self.entries.clear();
    }

    pub fn iter(&self) -> impl Iterator<Item = Child<'_>> {
        let mut rest = self.bytes.as_slice();
        self.entries.iter().map(move |&(length, priority, mass, clues)| {
            let (node, tail) = rest.split_at(length);
            rest = tail;
            Child { node, priority, mass, clues }
        })
    }
}
