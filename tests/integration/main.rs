//! The integration tests, in one binary.

mod exact;

mod reference;
