//! The integration tests, in one binary.

mod amplitudes;
mod cft;
#[cfg(feature = "cli")]
mod cli;
mod correlation;
mod dependents;
mod determinants;
mod eigenstates;
mod exact;
mod extremes;
mod layers;
mod lines;
mod random;
mod reference;
mod search;
#[cfg(feature = "files")]
mod stored;
mod strings;
