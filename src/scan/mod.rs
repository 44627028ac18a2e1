//! Which states to visit: search, budgets, threads, sampling and checkpoints.

pub(crate) mod continuation;

pub(crate) mod tree;
