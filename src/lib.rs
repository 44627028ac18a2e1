//! Dynamical spin correlations of the spin-1/2 XXZ chain from the Bethe Ansatz.

pub mod bethe;

pub mod chain;

pub mod correlation;

pub mod determinants;

mod error;

pub mod exact;

#[cfg(feature = "files")]
pub mod files;

mod eigenstate;
mod evaluator;
mod form_factor;
mod ground;
mod laplacian;
mod near_rational;
mod numeric;
mod regime;
mod sectors;
pub mod strings;

#[cfg(feature = "plot")]
pub mod plot;

pub mod scan;

pub mod spectrum;

pub mod units;

pub use chain::{Chain, Channel, Magnetization};

pub use error::{Error, Result};

pub use eigenstate::{BetheString, Eigenstate};
pub use evaluator::Evaluator;
pub use form_factor::{FormFactor, Operator};
pub use ground::{GroundState, Plateau, magnetization_curve};

/// The version of the `mpi` crate that [`Scan::run_mpi`] takes its communicator from.
#[cfg(feature = "mpi")]
pub use mpi;

pub use scan::{Sample, Scan};

pub use spectrum::{Line, LineSink, Setup, Spectrum, StopReason};
