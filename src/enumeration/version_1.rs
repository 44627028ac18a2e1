//! The names of bases from their codes in version 1 of the trees.
//!
//! The checkpoints of spinon 0.1.0 hold these codes without their names. This file repeats the rules of that
//! release, and must not follow changes in the trees or in the way that limits are taken.

use std::f64::consts::PI;

use crate::Chain;
use crate::spectrum::Recipe;
use crate::strings::{Base, StringType, string_types};

/// A code of the string tree has the number of real roots in this many low bits.
const REAL_BITS: usize = 16;

/// Above those it has this many bits for the count of each other string type, the shortest first.
const COUNT_BITS: usize = 4;

/// The name of the base with this code, in a run that followed `recipe`.
pub(crate) fn base_name(chain: &Chain, recipe: &Recipe, code: u64) -> String {
    match recipe.method.as_str() {
        "strings" if recipe.ideal_strings.is_none() => string_base(&labelling_chain(chain), code),
        "strings" | "free fermions" => string_base(chain, code),
        "continuation from free fermions" => continuation_base(code),
        _ => format!("base {code}"),
    }
}

fn string_base(chain: &Chain, code: u64) -> String {
    let field = |start: usize, bits: usize| (code >> start & ((1 << bits) - 1)) as usize;
    let counts = (REAL_BITS..u64::BITS as usize).step_by(COUNT_BITS).map(|start| field(start, COUNT_BITS));
    let others = string_types(chain, usize::MAX).into_iter().skip(1).zip(counts);
    Base::name(std::iter::once((StringType::REAL, field(0, REAL_BITS))).chain(others))
}

/// The chain whose string types the tree used. Within a step of a rational ζ/π that is the chain one step
/// further from the fraction, and elsewhere it is the chain itself.
fn labelling_chain(chain: &Chain) -> Chain {
    /// The step in ζ, and that for the fraction 1/2.
    const STEP: f64 = 1e-5;
    const FREE_FERMION_STEP: f64 = 1e-4;
    /// The largest denominator that was recognised.
    const MAX_DENOMINATOR: u32 = 64;
    /// Up to this denominator the step grew with N/[`GROWTH`], to at most [`GROWTH`] times its size.
    const HEAVY_DENOMINATOR: u32 = 8;
    const GROWTH: f64 = 20.0;
    /// An exact fraction counted as lying this far below itself.
    const ROUNDING: f64 = 1e-14;

    let zeta = chain.delta().acos();
    let step = (2..=MAX_DENOMINATOR).find_map(|denominator| {
        let unit = PI / f64::from(denominator);
        let numerator = ((zeta - ROUNDING) / unit).round().clamp(1.0, f64::from(denominator - 1));
        let offset = zeta - ROUNDING - numerator * unit;
        let growth = if denominator <= HEAVY_DENOMINATOR { chain.sites() as f64 / GROWTH } else { 1.0 };
        let least = if denominator == 2 { FREE_FERMION_STEP } else { STEP };
        let step = least.max(STEP * growth.clamp(1.0, GROWTH));
        (offset.abs() < step).then_some(step.copysign(offset))
    });
    step.and_then(|step| Chain::new(chain.sites(), (zeta + step).cos()).ok()).unwrap_or(*chain)
}

/// From the lowest bit up, each string has a bit that is set for negative parity, and then its length in unary.
fn continuation_base(mut code: u64) -> String {
    let mut strings = Vec::new();
    while code > 1 {
        let length = (code >> 1).trailing_zeros() + 1;
        strings.push((length, if code & 1 == 1 { '-' } else { '+' }));
        code = code >> length >> 1;
    }
    let term = |equal: &[(u32, char)]| format!("{}×{}{}", equal.len(), equal[0].0, equal[0].1);
    let terms: Vec<String> = strings.chunk_by(|a, b| a == b).map(term).collect();
    if terms.is_empty() { "vacuum".into() } else { terms.join(" ") }
}
