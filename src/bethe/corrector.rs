//! The one loop of Newton's method, and the one rule by which it stops.
//!
//! The equations of a label, those of a release and those at a twist have different unknowns, so each supplies its own
//! step. All of them are repeated here, until the roots have arrived or the error has ceased to fall.

use super::SolveError;

/// The other roots settle around a held string in three or four steps, if they do at all.
const MOST_HELD: usize = 8;

/// What one step of Newton's method found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Progress {
    /// The roots had this error.
    Moved(f64),
    /// They had this error, and a soft string was held in place while the others settle, so that it need not fall.
    Held(f64),
    /// Another step would gain nothing.
    Arrived,
}

/// When to stop. Errors are in the measure of the step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Corrector {
    /// The roots have arrived once their error is under this.
    pub wanted: f64,
    /// Roots with a larger error could be nearer to another solution.
    pub largest: f64,
    /// The error must fall to this share of itself within `patience` steps.
    pub contraction: f64,
    pub patience: usize,
}

impl Corrector {
    /// From any start, and for as long as the error halves within `patience` steps.
    pub const fn halving(patience: usize) -> Self {
        Self { wanted: 0.0, largest: f64::INFINITY, contraction: 0.5, patience }
    }

    /// Repeats `step`, which is given the number of steps before it, and returns the largest error on the way.
    #[inline]
    pub fn run(self, mut step: impl FnMut(usize) -> Result<Progress, SolveError>) -> Result<f64, SolveError> {
        let (mut miss, mut best, mut idle, mut held) = (0.0f64, f64::INFINITY, 0, 0);
        for iteration in 0.. {
            match step(iteration)? {
                Progress::Arrived => return Ok(miss),
                Progress::Held(error) if error < self.largest => (miss, held) = (miss.max(error), held + 1),
                Progress::Moved(error) if error < self.largest => {
                    (miss, held) = (miss.max(error), 0);
                    if error < self.wanted {
                        return Ok(miss);
                    }
                    (best, idle) =
                        if error < self.contraction * best { (error, 0) } else { (best, idle + 1) };
                }
                _ => break,
            }
            if idle == self.patience || held == MOST_HELD {
                break;
            }
        }
        Err(SolveError::NoConvergence)
    }
}

#[cfg(test)]
mod tests {
    use super::Progress::{Held, Moved};
    use super::*;

    /// The steps that a run takes through this cycle, and its largest error if it arrives.
    fn ending(corrector: Corrector, cycle: &[Progress]) -> (usize, Option<f64>) {
        let mut steps = 0;
        let miss = corrector.run(|step| {
            steps += 1;
            Ok(cycle[step % cycle.len()])
        });
        (steps, miss.ok())
    }

    #[test]
    fn a_falling_error_arrives_unless_it_began_too_large() {
        let corrector = Corrector { wanted: 1e-9, largest: 0.5, ..Corrector::halving(1) };
        assert_eq!(ending(corrector, &[Moved(0.1), Held(0.2), Moved(1e-3), Moved(1e-10)]), (4, Some(0.2)));
        assert_eq!(ending(corrector, &[Moved(0.6), Moved(1e-10)]), (1, None));
    }

    #[test]
    fn a_cycle_an_endless_hold_or_a_nan_ends() {
        assert_eq!(ending(Corrector::halving(7), &[Moved(0.1), Moved(0.07)]), (8, None));
        assert_eq!(ending(Corrector::halving(2), &[Moved(0.1), Held(0.1)]), (5, None));
        assert_eq!(ending(Corrector::halving(7), &[Held(0.1)]), (MOST_HELD, None));
        assert_eq!(ending(Corrector::halving(7), &[Moved(0.1), Moved(f64::NAN)]), (2, None));
    }
}
