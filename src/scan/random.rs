//! Random numbers that depend on a node and a seed alone, so that no result depends on the order of visits.

const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

/// One step of the generator SplitMix64. It is written out because saved runs depend on its every bit.
pub(crate) fn mix(state: u64) -> u64 {
    let x = state.wrapping_add(GOLDEN_RATIO);
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

/// A hash of some bytes that is the same on every machine.
pub(crate) fn hash(start: u64, bytes: &[u8]) -> u64 {
    bytes.chunks(8).fold(mix(mix(start) ^ bytes.len() as u64), |state, word| {
        mix(state ^ word.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)))
    })
}

/// The number at `index` in the stream of `key`, uniform in [0, 1).
pub(crate) fn uniform(key: u64, index: usize) -> f64 {
    (mix(key.wrapping_add(GOLDEN_RATIO.wrapping_mul(index as u64))) >> 11) as f64 / (1u64 << 53) as f64
}
