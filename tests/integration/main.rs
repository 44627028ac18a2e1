//! The integration tests, in one binary.

mod determinants;

mod exact;

mod reference;
