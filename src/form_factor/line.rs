//! A spectral line.

/// One term of S(q, ω) = 2π Σ w δ(ω − ω_α).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Line {
    /// The momentum index: q = 2πk/N, with k from 0 to N − 1.
    pub k: usize,
    /// The excitation energy ω, with the field included, in the unit in which J was given.
    pub omega: f64,
    /// The weight w = |⟨α|S_q|ground⟩|². For a sampled line, its share of the estimate.
    pub weight: f64,
    /// `None` for a line that was summed exactly. For a sampled line, the replica that drew it.
    pub replica: Option<u16>,
}

impl Line {
    /// An exact line.
    pub fn new(k: usize, omega: f64, weight: f64) -> Self {
        Self { k, omega, weight, replica: None }
    }
}
