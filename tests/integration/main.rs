//! The integration tests, in one binary.

mod amplitudes;
mod basis;
mod bethe;
mod cft;
#[cfg(feature = "cli")]
mod cli;
mod content;
mod correlation;
mod dependents;
mod determinants;
mod dilute;
mod eigenstates;
mod exact;
mod examples;
mod extremes;
#[cfg(feature = "files")]
mod faults;
mod ferromagnetic;
mod fit;
mod gapped;
mod infinite;
mod layers;
mod lines;
mod long_rings;
mod plane;
mod random;
mod reference;
mod sampling;
mod search;
mod starts;
#[cfg(feature = "files")]
mod stored;
mod strings;
