//! Dynamical spin correlations of the spin-1/2 XXZ chain from the Bethe Ansatz: S(q, ω), S(q) and C(j, t),
//! in any field, on hundreds to thousands of sites.
//!
//! H = J Σⱼ \[SˣⱼSˣⱼ₊₁ + SʸⱼSʸⱼ₊₁ + Δ (SᶻⱼSᶻⱼ₊₁ − 1/4)\] − h Σⱼ Sᶻⱼ, on a ring at zero temperature. J can have either sign,
//! and the [`Chain`] can be gapless, gapped or a ferromagnet.
//!
//! # The whole job
//!
//! A [`Scan`] solves the eigenstates that a spin operator reaches from a [`GroundState`], the heaviest first.
//! Each gives a [`Line`]. The [`Spectrum`] holds the lines and the evidence of the sum rules, and turns them
//! into the results of [`correlation`].
//!
//! ```
//! use spinon::correlation::{Axis, Broadening, MapOptions};
//! use spinon::{Chain, Channel, GroundState, Magnetization, Scan};
//!
//! let ground = GroundState::new(&Chain::new(40, 0.75)?, Magnetization::DownSpins(10))?;
//! let spectrum = Scan::new(&ground, Channel::Zz).target(0.999).run()?;
//! assert!(spectrum.saturation() >= 0.999 && spectrum.faults().is_empty());
//!
//! let options = MapOptions::new(Axis::bins(0.0, 4.0, 400)?, Broadening::gaussian_fwhm(0.2)?);
//! let cut = spectrum.map(&options)?.cut_at_momentum(1.57)?;
//! let in_time = spectrum.correlator(&[0.0, 0.5, 1.0])?;
//! # Ok::<(), spinon::Error>(())
//! ```
//!
//! On a chain that is too long to saturate, a [`Sample`] sums the heavy states and estimates the rest. Either result can be
//! [split by the strings](Spectrum::with_strings) of its states. [`infinite`] has the Luttinger liquid of the infinite chain.
//!
//! # One state at a time
//!
//! [`Eigenstate::all`] gives a complete basis, and [`Eigenstate::solve`] the state of one set of the quantum numbers in [`strings`].
//! A [`FormFactor`] joins two states. A [`Reference`] gives those from one state to many at the speed of a scan, and an [`Evaluator`]
//! the lines of a ground state. [`bethe`] has the phases, solvers and residuals by themselves.
//!
//! ```
//! use spinon::strings::QuantumNumbers;
//! use spinon::{Chain, Eigenstate, FormFactor, Operator};
//!
//! let chain = Chain::new(40, 0.75)?;
//! let ground = Eigenstate::lowest(&chain, 3)?;
//! let excited = Eigenstate::solve(&chain, &QuantumNumbers::real([-1.0, 0.0, 5.0])?)?;
//! let weight = FormFactor::new(Operator::Sz, &ground, &excited)?.weight();
//! assert!(excited.energy() > ground.energy() && weight > 0.0);
//! # Ok::<(), spinon::Error>(())
//! ```
//!
//! To check a result, [`determinants`] has the published formulas as they are printed, and [`exact`]
//! diagonalises short chains.
//!
//! # Features
//!
//! | Feature | What it adds |
//! |---|---|
//! | `files` | Saved results, checkpoints, and CSV and `.npy` exports |
//! | `plot` | PNG and SVG figures, and `files` |
//! | `cli` | The `spinon` binary, and `plot` |
//! | `mpi` | Runs over MPI ranks, and `files` |
//!
//! Build with `--release`: the crate is many times slower without optimisation. It chooses its vector
//! instructions at run time, so it needs no `RUSTFLAGS`.

pub mod bethe;
pub mod chain;
pub mod correlation;
pub mod determinants;
pub mod exact;
#[cfg(feature = "files")]
pub mod files;
pub mod fit;
pub mod infinite;
#[cfg(feature = "plot")]
pub mod plot;
pub mod scan;
pub mod spectrum;
pub mod strings;
pub mod units;

mod eigenstate;
mod enumeration;
mod error;
mod form_factor;
mod names;
mod numeric;
#[cfg(feature = "files")]
mod storage;

pub use chain::{Chain, Channel, Magnetization};
pub use correlation::{Component, Spectra};
pub use eigenstate::{
    BetheString, Eigenstate, Eigenstates, GroundState, Plateau, magnetization_curve,
    magnetization_curve_while,
};
pub use error::{Error, Result};
pub use form_factor::{Evaluator, FormFactor, Line, Operator, Reference, WarmStart};
pub use scan::{Sample, Scan};
pub use spectrum::{LineSink, Setup, Spectrum, StopReason};

/// The complex number of amplitudes, rapidities and correlators.
pub use num_complex::Complex64;

/// The version of the `mpi` crate that [`Scan::run_mpi`] takes its communicator from.
#[cfg(feature = "mpi")]
pub use mpi;

/// The programs of the README and the manual are doctests.
#[cfg(all(doctest, feature = "plot"))]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/tutorial.md")]
#[doc = include_str!("../docs/eigenstates.md")]
#[doc = include_str!("../docs/fitting.md")]
struct Manual;
