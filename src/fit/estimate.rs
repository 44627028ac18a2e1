//! [`Estimate`]: the values of a model with its own account of their errors.

use super::evaluation::{Evaluation, Request};
use super::node::GROUPS;
use crate::Result;

/// The values of a [`Query`](super::Query), and how far each may be from that of the infinite chain.
///
/// The errors are estimates and not bounds. They have the unit of the values, and are NaN where those are. The errors of
/// neighbouring points are correlated.
#[derive(Clone, Debug, PartialEq)]
pub struct Estimate {
    values: Vec<f64>,
    finite_size: Vec<f64>,
    sampling: Vec<f64>,
    missing_weight: Vec<f64>,
}

impl Estimate {
    pub(super) fn new(request: &Request<'_>, evaluation: &Evaluation<'_>) -> Result<Self> {
        let model = request.model;
        let nodes: Vec<_> =
            request.keys(&model.mesh, || true)?.iter().filter_map(|key| model.store.get(key)).collect();
        let values = evaluation.values(&model.mesh, None)?;
        let shorter = evaluation.values(&model.short_mesh, None)?;
        let finite_size =
            values.iter().zip(shorter).map(|(value, shorter)| (value - shorter).abs()).collect();

        // With S_g the value without group g of the G groups of replicas, the variance is (G − 1)/G Σ (S_g − S)².
        let mut squares: Vec<f64> =
            values.iter().map(|value| if value.is_nan() { f64::NAN } else { 0.0 }).collect();
        for group in (0..GROUPS).filter(|_| nodes.iter().any(|node| node.is_sampled())) {
            let others = evaluation.values(&model.mesh, Some(group))?;
            for ((square, value), other) in squares.iter_mut().zip(&values).zip(others) {
                *square += (other - value).powi(2);
            }
        }
        let sampling =
            squares.iter().map(|square| (square * (GROUPS - 1) as f64 / GROUPS as f64).sqrt()).collect();

        let fraction = nodes.iter().map(|node| node.missing_fraction()).fold(0.0, f64::max);
        let missing_weight = values.iter().map(|value| fraction * value).collect();
        Ok(Self { values, finite_size, sampling, missing_weight })
    }

    /// S(q, ω) at each point.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The error of each value, as the sum of the three that follow.
    pub fn errors(&self) -> Vec<f64> {
        let parts = self.finite_size.iter().zip(&self.sampling).zip(&self.missing_weight);
        parts.map(|((size, sampling), missing)| size + sampling + missing).collect()
    }

    /// The difference from the model of a chain with half as many sites, rounded down to an even number.
    ///
    /// That model has its nodes further apart, so this includes the error of interpolation.
    pub fn finite_size_errors(&self) -> &[f64] {
        &self.finite_size
    }

    /// The standard error from the random draws of the nodes. It is zero if they were summed exactly.
    pub fn sampling_errors(&self) -> &[f64] {
        &self.sampling
    }

    /// The value times the largest fraction of the sum rule that one of its nodes lacks. Where that weight lies is not known.
    pub fn missing_weight_errors(&self) -> &[f64] {
        &self.missing_weight
    }
}
