//! Components of the correlation tensor, as sums of channels.

use crate::names::Component;
use crate::{Channel, Error, GroundState, Result, Setup};

impl Component {
    /// The fewest channels from which this component follows on a ground state.
    ///
    /// At h = 0 `pm` equals `mp`, and if also Δ = 1 both are twice `zz`. A polarised state has no weight in `zz`
    /// and in one transverse channel, and those are not needed.
    pub fn channels(self, ground: &GroundState) -> Result<Vec<Channel>> {
        let setup = Setup::new(ground, Channel::Zz);
        let terms = self.expand(&setup, &[])?;
        Ok(terms.into_iter().map(|(channel, _)| channel).collect())
    }

    /// The setups that a run of this component has: that of a single channel itself, or those of the [`channels`](Self::channels) of a sum.
    pub fn setups(self, ground: &GroundState) -> Result<Vec<Setup>> {
        let channels = if let Self::Channel(own) = self { vec![own] } else { self.channels(ground)? };
        Ok(channels.into_iter().map(|channel| Setup::new(ground, channel)).collect())
    }

    /// The factors of `zz`, `mp` and `pm`.
    pub(crate) fn factors(self) -> [(Channel, f64); 3] {
        let (zz, xx) = match self {
            Self::Channel(own) => {
                return [Channel::Zz, Channel::Mp, Channel::Pm].map(|c| (c, f64::from(u8::from(c == own))));
            }
            Self::Xx => (0.0, 1.0),
            Self::Trace => (1.0, 2.0),
            Self::Neutron { angle } => {
                let along_z = angle.cos().powi(2);
                (1.0 - along_z, 1.0 + along_z)
            }
        };
        [(Channel::Zz, zz), (Channel::Mp, xx / 4.0), (Channel::Pm, xx / 4.0)]
    }

    /// This component as a sum over distinct channels, those in `preferred` wherever symmetry allows.
    pub(crate) fn expand(self, setup: &Setup, preferred: &[Channel]) -> Result<Vec<(Channel, f64)>> {
        if let Self::Neutron { angle } = self
            && !angle.is_finite()
        {
            return Err(Error::parameter("angle", angle, "finite"));
        }
        let mut terms: Vec<(Channel, f64)> = Vec::new();
        for (wanted, factor) in self.factors().into_iter().filter(|&(_, factor)| factor != 0.0) {
            let equals = equivalents(wanted, setup);
            let at_hand = equals.iter().filter(|(channel, _)| preferred.contains(channel));
            let best = at_hand.min_by_key(|(channel, _)| *channel != wanted);
            let (channel, ratio) = *best.unwrap_or(&equals[0]);
            match terms.iter_mut().find(|(known, _)| *known == channel) {
                Some((_, sum)) => *sum += factor * ratio,
                None => terms.push((channel, factor * ratio)),
            }
        }
        let has_weight = |&(channel, _): &(Channel, f64)| Setup { channel, ..*setup }.sum_rule() > 0.0;
        if terms.iter().any(has_weight) {
            terms.retain(has_weight);
        }
        Ok(terms)
    }
}

/// The channels that give `wanted` by symmetry, itself included, each with the factor that it needs.
fn equivalents(wanted: Channel, setup: &Setup) -> Vec<(Channel, f64)> {
    let flip_symmetric = setup.field() == 0.0 && setup.magnetization() == 0.0;
    let size = |channel| if channel == Channel::Zz { 1.0 } else { 2.0 };
    let channels = if flip_symmetric && setup.chain().delta() == 1.0 && setup.chain().coupling() > 0.0 {
        vec![Channel::Zz, Channel::Mp, Channel::Pm]
    } else if flip_symmetric && wanted != Channel::Zz {
        vec![Channel::Mp, Channel::Pm]
    } else {
        vec![wanted]
    };
    channels.into_iter().map(|channel| (channel, size(wanted) / size(channel))).collect()
}

impl std::str::FromStr for Component {
    type Err = Error;

    /// Reads a channel, `xx`, `yy`, `trace` or `neutron`. The last has its scattering vector at right angles to the z axis.
    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_lowercase().as_str() {
            "xx" | "yy" | "sxx" | "syy" => Ok(Self::Xx),
            "trace" => Ok(Self::Trace),
            "neutron" => Ok(Self::Neutron { angle: std::f64::consts::FRAC_PI_2 }),
            _ => text.parse().map(Self::Channel).map_err(|_| {
                Error::parameter("component", text, "zz, mp (-+), pm (+-), xx, trace or neutron")
            }),
        }
    }
}
