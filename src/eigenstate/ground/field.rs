//! The magnetisation in a given field.

use std::collections::btree_map::{BTreeMap, Entry};

use super::{Proceed, lowest_energy, most_down};
use crate::{Chain, Result};

/// The edge of a plateau is a difference of two energies, each rounded by less than this times N |J| max(1, |Δ|).
const EDGE_ROUNDING: f64 = 1e-13;

/// The down spins of the ground state in a `field` h ≥ 0, and those of a neighbouring plateau if the field is on its edge.
///
/// That is the least M whose plateau begins at E₀(M) − E₀(M + 1) ≤ h. A chain of half the length gives it to within one or two, so
/// only about four states of the full length are solved.
pub(super) fn down_spins_in(
    chain: &Chain,
    field: f64,
    proceed: &mut Proceed<'_>,
) -> Result<(usize, Option<usize>)> {
    /// A chain of up to this length has too few plateaus to be worth a guess.
    const SHORT: usize = 16;
    let (sites, most) = (chain.sites(), most_down(chain));
    let mut guess = most;
    if sites > SHORT && most > 0 {
        let half = Chain::new(sites / 4 * 2, chain.delta())?.with_coupling(chain.coupling())?;
        guess = down_spins_in(&half, field, proceed)?.0 * sites / half.sites();
    }
    let mut energies = BTreeMap::new();
    let mut edge = |down: usize| -> Result<f64> {
        for down in [down, down + 1] {
            if let Entry::Vacant(entry) = energies.entry(down) {
                entry.insert(lowest_energy(chain, down, proceed)?);
            }
        }
        Ok(energies[&down] - energies[&(down + 1)])
    };
    let down = first_where(most, guess, |down| Ok(edge(down)? <= field))?;
    let rounding = EDGE_ROUNDING * sites as f64 * chain.coupling().abs() * chain.delta().abs().max(1.0);
    if down < most && field - edge(down)? <= rounding {
        return Ok((down, Some(down + 1)));
    }
    Ok((down, (down > 0 && edge(down - 1)? - field <= rounding).then(|| down - 1)))
}

/// The first number below `end` from which on a condition `holds`, or else `end`. It strides away from a `guess`, by half the
/// distance so far, until it has passed the answer, and then bisects.
fn first_where(end: usize, guess: usize, mut holds: impl FnMut(usize) -> Result<bool>) -> Result<usize> {
    let (mut low, mut high, mut probe) = (0, end, guess.min(end.saturating_sub(1)));
    while low < high {
        let stride = (probe.abs_diff(guess) / 2).max(1);
        if holds(probe)? {
            high = probe;
            probe = probe.saturating_sub(stride).max((low + high) / 2);
        } else {
            low = probe + 1;
            probe = (probe + stride).min((low + high) / 2);
        }
    }
    Ok(low)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_finds_every_answer_from_every_guess_and_a_near_one_at_once() {
        for (answer, guess) in (0..=200).flat_map(|answer| (0..=200).map(move |guess| (answer, guess))) {
            let mut probes = 0;
            let holds = |number| {
                assert!(number < 200);
                probes += 1;
                Ok(number >= answer)
            };
            assert_eq!(first_where(200, guess, holds).unwrap(), answer);
            assert!(probes <= (answer.abs_diff(guess) + 3).min(24), "{probes} from {guess} to {answer}");
        }
    }
}
