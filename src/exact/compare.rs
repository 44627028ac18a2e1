//! Two lists of lines, compared line by line.

use std::fmt;

use crate::{Error, Line, Result};

/// How many clusters a displayed [`Comparison`] lists.
const SHOWN: usize = 5;

/// Lines of one momentum, from either list, that the tolerance cannot tell apart.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cluster {
    /// The momentum index.
    pub k: usize,
    /// The energy of the lowest line.
    pub omega: f64,
    /// The total weight from the list under test.
    pub found: f64,
    /// The total weight from the reference list.
    pub expected: f64,
}

/// The result of [`compare`]. It displays as its totals and the clusters that differ most.
///
/// Totals are sums of weights. Divide by [`expected`](Self::expected) for fractions of the sum rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Comparison {
    clusters: Vec<Cluster>,
}

/// Compares the lines that were `found` with those `expected`.
///
/// Lines of both lists that have the same k, and follow one another at steps in ω of at most
/// `tolerance`, form a cluster. Only its total weights are compared, because the split of weight
/// among degenerate states depends on the basis. A surplus in one cluster never makes up for a lack
/// in another. It fails if the tolerance is negative, or if any number is not finite.
pub fn compare(
    found: impl IntoIterator<Item = Line>,
    expected: impl IntoIterator<Item = Line>,
    tolerance: f64,
) -> Result<Comparison> {
    let entry = |line: Line, found, expected| Cluster { k: line.k, omega: line.omega, found, expected };
    let found = found.into_iter().map(|line| entry(line, line.weight, 0.0));
    let expected = expected.into_iter().map(|line| entry(line, 0.0, line.weight));
    Comparison::new(found.chain(expected).collect(), tolerance)
}

impl Comparison {
    fn new(mut entries: Vec<Cluster>, tolerance: f64) -> Result<Self> {
        if !(tolerance >= 0.0 && tolerance.is_finite()) {
            return Err(Error::parameter("tolerance", tolerance, "finite and not negative"));
        }
        for entry in &entries {
            for (name, value) in [("omega", entry.omega), ("weight", entry.found + entry.expected)] {
                if !value.is_finite() {
                    return Err(Error::parameter(name, value, "finite"));
                }
            }
        }
        entries.sort_by(|a, b| a.k.cmp(&b.k).then(a.omega.total_cmp(&b.omega)));
        let groups = entries.chunk_by(|a, b| a.k == b.k && b.omega - a.omega <= tolerance);
        let total = |group: &[Cluster]| Cluster {
            found: group.iter().map(|entry| entry.found).sum(),
            expected: group.iter().map(|entry| entry.expected).sum(),
            ..group[0]
        };
        let mut clusters: Vec<Cluster> = groups.map(total).collect();
        clusters.sort_by(|a, b| (b.found - b.expected).abs().total_cmp(&(a.found - a.expected).abs()));
        Ok(Self { clusters })
    }

    /// The weight that was expected and not found.
    pub fn missing(&self) -> f64 {
        self.clusters.iter().map(|cluster| (cluster.expected - cluster.found).max(0.0)).sum()
    }

    /// The weight that was found and not expected.
    pub fn surplus(&self) -> f64 {
        self.clusters.iter().map(|cluster| (cluster.found - cluster.expected).max(0.0)).sum()
    }

    /// The total weight of the reference list.
    pub fn expected(&self) -> f64 {
        self.clusters.iter().map(|cluster| cluster.expected).sum()
    }

    /// Every cluster, the largest difference first.
    pub fn clusters(&self) -> &[Cluster] {
        &self.clusters
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "missing {:.3e}, surplus {:.3e}, of {:.6}",
            self.missing(),
            self.surplus(),
            self.expected()
        )?;
        for Cluster { k, omega, found, expected } in self.clusters.iter().take(SHOWN) {
            write!(f, "\n  k = {k}, ω = {omega:.9}: found {found:.9e}, expected {expected:.9e}")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn near_degenerate_lines_are_summed() {
        let split = [Line::new(1, 2.0 - 6e-8, 0.25), Line::new(1, 2.0 + 6e-8, 0.5)];
        let comparison = compare(split, [Line::new(1, 2.0, 0.75)], 1e-7).unwrap();
        assert_eq!((comparison.missing(), comparison.surplus(), comparison.clusters().len()), (0.0, 0.0, 1));
    }

    #[test]
    fn a_misplaced_line_is_both_missing_and_surplus() {
        for misplaced in [Line::new(2, 2.0, 0.5), Line::new(1, 2.001, 0.5)] {
            let comparison = compare([misplaced], [Line::new(1, 2.0, 0.75)], 1e-7).unwrap();
            assert_eq!((comparison.missing(), comparison.surplus()), (0.75, 0.5));
            assert_eq!(comparison.clusters()[0].expected, 0.75);
        }
    }

    #[test]
    fn a_nan_does_not_pass_for_agreement() {
        assert!(compare([Line::new(0, 1.0, f64::NAN)], [], 1e-7).is_err());
        assert!(compare([], [Line::new(0, f64::NAN, 1.0)], 1e-7).is_err());
        assert!(compare([], [], f64::NAN).is_err());
    }
}
