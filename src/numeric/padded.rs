//! An array for vector kernels: whole blocks, each on a cache line of its own.

use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable};

use super::lanes::BLOCK;

/// A load that straddles two cache lines costs two, and a `Vec<f64>` promises only eight bytes.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
struct Block([f64; BLOCK]);

/// Numbers in whole blocks. Every length is rounded up to that, and memory is never given up.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Padded(Vec<Block>);

impl Padded {
    /// Keeps the first numbers, and fills up with zeros.
    pub fn resize(&mut self, length: usize) {
        self.0.resize(length.div_ceil(BLOCK), Block::zeroed());
    }

    /// Has at least `length` numbers afterwards.
    pub fn grow(&mut self, length: usize) {
        if self.len() < length {
            self.resize(length);
        }
    }

    /// Becomes `length` zeros.
    pub fn zero(&mut self, length: usize) {
        self.0.clear();
        self.resize(length);
    }
}

impl Clone for Padded {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }

    fn clone_from(&mut self, source: &Self) {
        self.0.clone_from(&source.0);
    }
}

impl Deref for Padded {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        bytemuck::cast_slice(&self.0)
    }
}

impl DerefMut for Padded {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}
