//! The integration tests, in one binary.

mod cft;

mod determinants;

mod exact;

mod reference;
