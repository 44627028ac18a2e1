//! Which states to visit: search, budgets, threads, sampling and checkpoints.

pub(crate) mod tree;
