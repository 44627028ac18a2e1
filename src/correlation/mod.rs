//! Correlation functions.

pub mod cft;
