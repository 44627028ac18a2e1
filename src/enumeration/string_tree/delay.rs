//! States that cost more than most wait their turn: a search is quickest in the order of weight over cost.
//!
//! A state is first tried by Newton's method alone. If that fails, it is queued again at a lower priority, for a
//! greater effort. If only its weight needs the careful way, its children are queued at once, and it comes back alone.

use crate::bethe::solver::Effort;
use crate::form_factor::Means;

/// No label starts with these two bits, which would be those of a fourth sector.
const MARK: u8 = 0xc0;
/// The means of each visit after the first.
const LATER: [Means; 3] = [
    Means { effort: Effort::FirstPath, careful: false },
    Means { effort: Effort::AllPaths, careful: false },
    Means::ALL,
];

/// The means of a visit to `node`, and the bytes of its label.
pub(super) fn split(node: &[u8]) -> (Means, &[u8]) {
    let marked = |(&head, label): (&u8, _)| Some((*LATER.get(usize::from(head.checked_sub(MARK)?))?, label));
    node.split_first().and_then(marked).unwrap_or((Means::default(), node))
}

/// Turns the bytes of a label into a node that is visited with these `means`.
pub(super) fn mark(means: Means, bytes: &mut Vec<u8>) {
    if let Some(index) = LATER.iter().position(|&later| later == means) {
        bytes.insert(0, MARK + index as u8);
    }
}

/// What to try on a state that was not solved with these `means`.
pub(super) fn next(means: Means) -> Option<Means> {
    LATER.into_iter().find(|later| later.effort > means.effort)
}

/// Roughly what a visit with these `means` costs, over one by Newton's method, for a state of `roots` roots.
pub(super) fn cost(means: Means, roots: usize) -> f64 {
    // A release takes a few dozen steps, and more for each root that a string has to pass.
    let release = 4.0 + roots as f64 / 8.0;
    match means.effort {
        // Dense algebra in double-double, against a cost that hardly grows with the number of roots.
        _ if means.careful => 1.0 + (roots as f64).powi(3) / 200.0,
        Effort::Newton => 1.0,
        Effort::FirstPath => release,
        Effort::AllPaths | Effort::AnyStart => 10.0 * release,
    }
}
