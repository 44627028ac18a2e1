//! States that cost more than most wait their turn: a search is quickest in the order of weight over cost.
//!
//! A state is first tried by Newton's method alone. If that fails, it is queued again at a lower priority, for a
//! greater effort. If only its weight needs the careful way, its children are queued at once, and it comes back alone.

use crate::bethe::solver::Effort;
use crate::form_factor::Means;

/// No label starts with these two bits, which would be those of a fourth sector.
const MARK: u8 = 0xc0;
/// The means of the visits to a state, in their order.
const MEANS: [Means; 4] = [
    Means { effort: Effort::Newton, careful: false },
    Means { effort: Effort::FirstPath, careful: false },
    Means { effort: Effort::AllPaths, careful: false },
    Means::ALL,
];

/// How much of a node's subtree a visit is for. The rest has been queued by an earlier one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Scope {
    #[default]
    Whole,
    /// The line of its state.
    Line,
}

/// What a visit is for, and what it may spend.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Errand {
    pub scope: Scope,
    pub means: Means,
}

impl Errand {
    /// The errand of a visit to `node`, and the bytes of its label.
    pub fn split(node: &[u8]) -> (Self, &[u8]) {
        let marked = |(&head, label): (&u8, _)| {
            let code = usize::from(head.checked_sub(MARK)?);
            let scope = *[Scope::Whole, Scope::Line].get(code / MEANS.len())?;
            Some((Self { scope, means: MEANS[code % MEANS.len()] }, label))
        };
        node.split_first().and_then(marked).unwrap_or((Self::default(), node))
    }

    /// Turns the bytes of a label into a node with this errand.
    pub fn mark(self, bytes: &mut Vec<u8>) {
        if let Some(index) =
            MEANS.iter().position(|&means| means == self.means).filter(|_| self != Self::default())
        {
            bytes.insert(0, MARK + (self.scope as usize * MEANS.len() + index) as u8);
        }
    }
}

/// What to try on a state that was not solved with these `means`.
pub(super) fn next(means: Means) -> Option<Means> {
    MEANS.into_iter().find(|later| later.effort > means.effort && !later.careful)
}

/// Roughly what a visit with these `means` costs, over one by Newton's method, for a state of `roots` roots.
pub(super) fn cost(means: Means, roots: usize) -> f64 {
    // A release takes a few dozen steps, and one or two more for each root that a string has to pass.
    let release = 4.0 + roots as f64 / 1.5;
    match means.effort {
        // Dense algebra in double-double grows as M³, and an ordinary visit as M. An unsolved state tries all paths again.
        _ if means.careful => (roots as f64).powi(2) / 10.0 + 10.0 * release,
        Effort::Newton => 1.0,
        Effort::FirstPath => release,
        Effort::AllPaths | Effort::AllWays | Effort::AnyStart => 10.0 * release,
    }
}
