//! The Bethe equations: their phases, their solvers and their residuals.
//!
//! | Equations | Solver | Residuals |
//! |---|---|---|
//! | Logarithmic, of real roots | [`solve_logarithmic`] | [`takahashi_residuals`] |
//! | Bethe–Takahashi, of ideal strings | [`solve_takahashi`] | [`takahashi_residuals`] |
//! | Full, with the strings deviated | [`solve_full`] | [`residuals`] |
//!
//! [`bare_phase`], [`scattering_phase`] and [`counting_function`] are the terms of the first two. Rapidities are the λ
//! of Caux, Hagemans and Maillet, with Δ = cos ζ; at Δ = 1 they stand for λ/ζ, and for Δ = cosh η > 1 for −iλ, which
//! has the period π. Each solver can start from given roots.
//!
//! ```
//! use spinon::strings::{QuantumNumbers, StringType};
//! use spinon::{Chain, bethe};
//!
//! let chain = Chain::new(20, 0.75)?;
//! let numbers = QuantumNumbers::new([(StringType::REAL, vec![-0.5, 0.5]), (StringType::PAIR, vec![2.0])])?;
//!
//! // Solve for ideal strings, and refine them to the roots of the eigenstate.
//! let centers = bethe::solve_takahashi(&chain, &numbers, None)?;
//! let ideal = bethe::ideal_rapidities(&chain, &numbers, &centers)?;
//! let roots = bethe::solve_full(&chain, &numbers, Some(&ideal))?;
//! assert!(roots.iter().zip(&ideal).all(|(root, start)| (root - start).norm() < 1e-3));
//! # Ok::<(), spinon::Error>(())
//! ```
//!
//! The quantum numbers of a deformed state are those that it has under a *confinement*, a term in the equations that
//! makes all strings ideal. The full solver tries Newton's method first. Unless that finds tight strings, it solves the
//! confined state and follows it while the confinement is released. Numbers that give no state are a [`SolveError`].
//! [`Stage`] lists the order of escalation, and [`Evaluator::trace`](crate::Evaluator::trace) shows it for one state.
//! The page `docs/theory.md` has the equations.
//!
//! These functions return plain numbers, for one state at a time. An [`Eigenstate`](crate::Eigenstate) also has its
//! energy and its norm, and an [`Evaluator`](crate::Evaluator) is much faster for many states of one chain.

pub(crate) mod border;
mod checks;
mod collapse;
mod confinement;
pub(crate) mod convergence;
mod corrector;
mod equations;
mod gate;
mod gaudin;
pub(crate) mod guess;
mod guide;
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
mod sea;
pub(crate) mod solution;
pub(crate) mod solver;
mod steps;
pub(crate) mod trace;
pub(crate) mod twisted;

pub use phases::{bare_phase, counting_function, scattering_phase};
pub(crate) use public::places_of;
pub use public::{
    ideal_rapidities, residuals, solve_full, solve_logarithmic, solve_takahashi, takahashi_residuals,
};
pub use trace::{Attempt, Stage};

pub use crate::error::SolveError;
