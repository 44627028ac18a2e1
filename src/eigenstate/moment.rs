//! The first moment of a spectrum, which the correlations on one bond of the ground state fix.

use crate::{Chain, Channel};

/// Σ ω w at the momentum index `k`, given ⟨SˣSˣ + SʸSʸ⟩ and ⟨SᶻSᶻ⟩ on a bond, and the `zeeman` product hm of the field and the
/// magnetisation. For `mp` and `pm` it is that of the two together.
pub(crate) fn first_moment(
    chain: &Chain,
    channel: Channel,
    k: usize,
    [xy, zz]: [f64; 2],
    zeeman: f64,
) -> f64 {
    let (coupling, delta, cos) = (chain.coupling(), chain.delta(), chain.momentum(k).cos());
    match channel {
        Channel::Zz => -coupling * (1.0 - cos) * xy,
        Channel::Mp | Channel::Pm => {
            -2.0 * coupling * (1.0 - delta * cos) * xy - 4.0 * coupling * (delta - cos) * zz + 2.0 * zeeman
        }
    }
}
