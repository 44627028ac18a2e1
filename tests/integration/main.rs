//! The integration tests, in one binary.

mod cft;

mod correlation;

mod determinants;

mod exact;

mod reference;
