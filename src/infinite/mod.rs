//! The infinite chain at zero temperature.
//!
//! [`Luttinger`] has its ground state in any field: the Luttinger parameter K, the velocity, the magnetisation, the
//! susceptibility and the energy per site.

mod kernels;
mod luttinger;
mod sea;

pub use luttinger::Luttinger;
