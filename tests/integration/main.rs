//! The integration tests, in one binary.

mod amplitudes;
mod bethe;
mod cft;
#[cfg(feature = "cli")]
mod cli;
mod correlation;
mod dependents;
mod determinants;
mod dilute;
mod eigenstates;
mod exact;
mod extremes;
mod ferromagnetic;
mod fit;
mod gapped;
mod layers;
mod lines;
mod plane;
mod random;
mod reference;
mod sampling;
mod search;
#[cfg(feature = "files")]
mod stored;
mod strings;
