//! The Bethe equations and their solvers.
//!
//! [`Eigenstate::solve`](crate::Eigenstate::solve) and [`Evaluator`](crate::Evaluator) are the ways in.
//! They solve the logarithmic equations of real roots, the Bethe–Takahashi equations of ideal strings,
//! and the full equations of deviated ones. Newton's method starts from the counting function of the Fermi
//! sea or from a nearby state, and falls back on cautious steps and on other starts. What it finds is
//! checked, and a solution that is no eigenstate is a [`SolveError`].

pub(crate) mod border;
mod checks;
mod confinement;
pub(crate) mod convergence;
mod equations;
mod gaudin;
pub(crate) mod guess;
pub(crate) mod labels;
mod links;
mod narrow;
mod newton;
mod norm;
mod phases;
pub(crate) mod point;
pub(crate) mod prepared;
mod public;
mod release;
pub(crate) mod roots;
pub(crate) mod rows;
mod slope;
pub(crate) mod solver;
mod steps;
pub(crate) mod twisted;

pub use phases::{bare_phase, counting_function, scattering_phase};
pub(crate) use public::places_of;
pub use public::{
    ideal_rapidities, residuals, solve_full, solve_logarithmic, solve_takahashi, takahashi_residuals,
};

pub use crate::error::SolveError;
