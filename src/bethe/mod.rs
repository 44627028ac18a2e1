//! The Bethe equations and their solvers.
//!
//! [`Eigenstate::solve`](crate::Eigenstate::solve) and [`Evaluator`](crate::Evaluator) are the ways in.
//! They solve the logarithmic equations of real roots, the Bethe–Takahashi equations of ideal strings,
//! and the full equations of deviated ones. Newton's method starts from the counting function of the Fermi
//! sea or from a nearby state, and falls back on cautious steps and on other starts. What it finds is
//! checked, and a solution that is no eigenstate is a [`SolveError`].

pub(crate) mod border;
mod checks;
mod equations;
pub(crate) mod guess;
mod links;
mod narrow;
pub(crate) mod newton;
mod norm;
pub(crate) mod point;
pub(crate) mod prepared;
pub(crate) mod roots;
pub(crate) mod rows;
pub(crate) mod solver;
mod steps;
mod tether;
pub(crate) mod twisted;

pub use crate::error::SolveError;
