//! The integration tests, in one binary.

mod cft;

#[cfg(feature = "cli")]
mod cli;

mod correlation;

mod determinants;

mod exact;
mod extremes;

mod reference;

mod search;

mod eigenstates;
mod lines;
mod random;
mod strings;
