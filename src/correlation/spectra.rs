//! The spectra of all channels that a component needs, as one result.

use std::fmt;

use super::{Combination, Component, Verdict};
use crate::spectrum::summed_by_name;
use crate::units::Units;
use crate::{Result, Setup, Spectrum};

/// A [`Component`] and the spectra that it is made of: what [`Scan::run_all`](crate::Scan::run_all) gives.
///
/// ```
/// use spinon::{Chain, Component, GroundState, Magnetization, Scan};
///
/// let ground = GroundState::new(&Chain::new(10, 0.5)?, Magnetization::DownSpins(3))?;
/// let trace = Scan::of_component(&ground, Component::Trace).exhaustive().run_all()?;
/// assert_eq!(trace.channels().len(), 3);
/// assert!((trace.combination().equal_time()?.full().at(0) - 0.75).abs() < 1e-8);
/// # Ok::<(), spinon::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Spectra {
    component: Component,
    channels: Vec<Spectrum>,
}

impl Spectra {
    /// Joins spectra of one ground state. They must hold every channel that the component needs.
    pub fn new(component: Component, channels: Vec<Spectrum>) -> Result<Self> {
        Combination::new(component, &channels)?;
        Ok(Self { component, channels })
    }

    /// The same with only those of the spectra that the component uses. An empty channel of a polarised state need not be among them.
    pub fn select(component: Component, mut channels: Vec<Spectrum>) -> Result<Self> {
        if let (Component::Channel(channel), Some(other)) = (component, channels.first()) {
            let setup = Setup { channel, ..*other.setup() };
            if setup.sum_rule() == 0.0 && channels.iter().all(|own| own.setup().channel() != channel) {
                channels.push(Spectrum::from_lines(setup, [])?.in_units(other.units())?);
            }
        }
        let used: Vec<Setup> =
            Combination::new(component, &channels)?.terms().map(|(own, _)| *own.setup()).collect();
        channels.retain(|own| used.contains(own.setup()));
        Self::new(component, channels)
    }

    /// The channel, or the sum of channels.
    pub fn component(&self) -> Component {
        self.component
    }

    /// The spectrum of each channel. There is at least one.
    pub fn channels(&self) -> &[Spectrum] {
        &self.channels
    }

    /// The same, to keep.
    pub fn into_channels(self) -> Vec<Spectrum> {
        self.channels
    }

    /// The setup of each channel.
    pub fn setups(&self) -> Vec<Setup> {
        self.channels.iter().map(|spectrum| *spectrum.setup()).collect()
    }

    /// The spectrum, if the component is simply the one channel that is here.
    pub fn single(&self) -> Option<&Spectrum> {
        match &self.channels[..] {
            [only] if self.component == only.setup().channel().into() => Some(only),
            _ => None,
        }
    }

    /// The sum, which gives lines, maps and correlators.
    pub fn combination(&self) -> Combination<'_> {
        Combination::new(self.component, &self.channels)
            .expect("the spectra were checked when they were joined")
    }

    /// The [part](Spectrum::with_strings) of every channel that comes from the states with these string contents.
    pub fn with_strings(&self, strings: impl IntoIterator<Item = impl ToString>) -> Result<Self> {
        let strings: Vec<String> = strings.into_iter().map(|name| name.to_string()).collect();
        let parts = self.channels.iter().map(|spectrum| spectrum.with_strings(&strings));
        Self::new(self.component, parts.collect::<Result<_>>()?)
    }

    /// Each string content that was found, with its weight as a fraction of the component's sum rule, the heaviest first.
    pub fn weight_by_strings(&self) -> Vec<(String, f64)> {
        let combination = self.combination();
        let size = |(spectrum, factor): (&Spectrum, f64)| factor * spectrum.setup().sum_rule();
        let total = combination.terms().map(size).sum::<f64>().max(f64::MIN_POSITIVE);
        summed_by_name(combination.terms().flat_map(|term| {
            let share = size(term) / total;
            term.0.weight_by_strings().into_iter().map(move |(name, fraction)| (name, share * fraction))
        }))
    }

    /// How far the sum can be trusted.
    pub fn verdict(&self) -> Verdict {
        self.combination().origin().verdict().clone()
    }

    /// The units of its results.
    pub fn units(&self) -> Units {
        self.combination().origin().units()
    }

    /// The same in other units, as [`Spectrum::in_units`].
    pub fn in_units(self, units: Units) -> Result<Self> {
        // A channel with no named unit has the same J as the others, and so their unit.
        let own = self.units();
        let channels = self.channels.into_iter().map(|spectrum| spectrum.in_units(own)?.in_units(units));
        Self::new(self.component, channels.collect::<Result<_>>()?)
    }
}

impl From<Spectrum> for Spectra {
    fn from(spectrum: Spectrum) -> Self {
        Self { component: spectrum.setup().channel().into(), channels: vec![spectrum] }
    }
}

impl fmt::Display for Spectra {
    /// The summary of each channel, and then the verdict on their sum.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(spectrum) = self.single() {
            return spectrum.fmt(f);
        }
        self.channels.iter().try_for_each(|spectrum| writeln!(f, "{spectrum}"))?;
        let combination = self.combination();
        let term =
            |(spectrum, factor): (&Spectrum, f64)| format!("{factor:.4} {}", spectrum.setup().channel());
        let terms: Vec<String> = combination.terms().map(term).collect();
        let name = match self.component {
            Component::Neutron { angle } => format!("neutron at {:?}° from z", angle.to_degrees() as f32),
            other => other.to_string(),
        };
        write!(f, "{name} = {}: {}", terms.join(" + "), combination.origin().verdict())
    }
}
