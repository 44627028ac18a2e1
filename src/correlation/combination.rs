//! Sums of the spectra of several channels, and the way from any spectrum to its results.

use super::{
    Component, Correlator, EqualTime, Map, MapAccumulator, MapOptions, Origin, StaticFactor, Verdict,
};
use crate::strings::QuantumNumbers;
use crate::{Channel, Error, Line, Result, Spectrum};

/// A [`Component`] made from spectra of one ground state. It gives the same results as a [`Spectrum`].
///
/// ```
/// use spinon::correlation::{Combination, Component};
/// use spinon::{Chain, Channel, GroundState, Magnetization, Setup, Spectrum, exact};
///
/// let (chain, half) = (Chain::new(8, 1.0)?, Magnetization::DownSpins(4));
/// let setup = Setup::new(&GroundState::new(&chain, half)?, Channel::Zz);
/// let zz = Spectrum::from_lines(setup, exact::lines(&chain, half, Channel::Zz)?)?;
///
/// // At Δ = 1 and h = 0 one channel gives all the others.
/// let trace = Combination::new(Component::Trace, [&zz])?.equal_time()?;
/// assert!((trace.at(0) - 0.75).abs() < 1e-12);
/// # Ok::<(), spinon::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Combination<'a> {
    terms: Vec<(&'a Spectrum, f64)>,
    pub(super) origin: Origin,
}

impl<'a> Combination<'a> {
    /// Combines spectra of different channels. [`Component::channels`] tells which are needed.
    pub fn new(component: Component, spectra: impl IntoIterator<Item = &'a Spectrum>) -> Result<Self> {
        let spectra: Vec<&Spectrum> = spectra.into_iter().collect();
        let Some(first) = spectra.first() else {
            return Err(Error::parameter("the number of spectra", 0, "at least 1"));
        };
        let mut channels: Vec<Channel> = Vec::new();
        for spectrum in &spectra {
            first.setup().check_same_ground(spectrum.setup())?;
            let channel = spectrum.setup().channel();
            if channels.contains(&channel) {
                return Err(Error::parameter("channel", channel, "given only once in a combination"));
            }
            channels.push(channel);
        }
        let mut terms = Vec::new();
        for (channel, factor) in component.expand(first.setup(), &channels)? {
            let found = spectra.iter().find(|spectrum| spectrum.setup().channel() == channel);
            terms.push((*found.ok_or(Error::MissingChannel { component, channel })?, factor));
        }
        Ok(Self { origin: origin_of(component, &terms)?, terms })
    }

    /// What its results are made from, with their [`Verdict`].
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// The lines of every channel, each with the channel's factor in its weight. It fails if a run kept no lines.
    pub fn lines(&self) -> Result<impl Iterator<Item = Line> + Clone + Send + use<'a>> {
        let scaled = |&(spectrum, factor): &(&'a Spectrum, f64)| {
            Ok(spectrum.lines()?.map(move |line| Line { weight: factor * line.weight, ..line }))
        };
        Ok(self.terms.iter().map(scaled).collect::<Result<Vec<_>>>()?.into_iter().flatten())
    }

    /// The same lines, each with its [quantum numbers](Spectrum::quantum_numbers). It fails unless every scan kept them.
    pub fn quantum_numbers(
        &self,
    ) -> Result<impl Iterator<Item = (Line, QuantumNumbers)> + Clone + Send + use<'a>> {
        let channels = self.terms.iter().map(|&(spectrum, _)| spectrum.quantum_numbers());
        let numbers = channels.collect::<Result<Vec<_>>>()?.into_iter().flatten().map(|(_, numbers)| numbers);
        Ok(self.lines()?.zip(numbers))
    }

    pub(crate) fn single(spectrum: &'a Spectrum) -> Result<Self> {
        Self::new(spectrum.setup().channel().into(), [spectrum])
    }

    /// S(q, ω) on a grid, as [`Spectrum::map`].
    pub fn map(&self, options: &MapOptions) -> Result<Map> {
        MapAccumulator::map_of(self, options)
    }

    /// The static structure factor, as [`Spectrum::static_factor`].
    pub fn static_factor(&self) -> Result<StaticFactor> {
        Ok(StaticFactor::new(self))
    }

    /// The equal-time correlator, as [`Spectrum::equal_time`].
    pub fn equal_time(&self) -> Result<EqualTime> {
        EqualTime::new(self)
    }

    /// The correlator in space and time, as [`Spectrum::correlator`].
    pub fn correlator(&self, times: &[f64]) -> Result<Correlator> {
        Correlator::new(self, times)
    }

    /// Each spectrum and its factor.
    pub(super) fn terms(&self) -> impl Iterator<Item = (&Spectrum, f64)> {
        self.terms.iter().copied()
    }

    /// Σ w at each k of the zone, for the exact lines and then for each replica.
    pub(super) fn weights_by_part(&self) -> Vec<Vec<f64>> {
        let mut parts = vec![vec![0.0; self.origin.chain().sites()]; self.origin.replicas + 1];
        for &(spectrum, factor) in &self.terms {
            for (sums, weights) in parts.iter_mut().zip(spectrum.weights_by_part()) {
                sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += factor * weight);
            }
        }
        parts
    }
}

/// The origin of a sum of at least one term.
///
/// Replica r of the sum is made of replica r of every term, which is right whether or not the terms
/// were sampled independently.
fn origin_of(component: Component, terms: &[(&Spectrum, f64)]) -> Result<Origin> {
    let setup = *terms[0].0.setup();
    let momenta = terms[0].0.momenta().to_vec();
    let replicas = terms.iter().map(|(spectrum, _)| spectrum.replicas()).max().unwrap_or(0);
    let (mut weight, mut shortfall, mut units) = (0.0, 0.0, terms[0].0.units());
    for &(spectrum, factor) in terms {
        if spectrum.momenta() != momenta {
            let list = |momenta: &[usize]| format!("k = {momenta:?}");
            return Err(Error::mismatch("the momentum window", list(&momenta), list(spectrum.momenta())));
        }
        terms[0].0.check_same_strings(spectrum)?;
        if ![0, replicas].contains(&spectrum.replicas()) {
            return Err(Error::mismatch("the number of replicas", replicas, spectrum.replicas()));
        }
        match (units.energy, spectrum.units().energy) {
            (Some(left), Some(right)) if left != right => {
                return Err(Error::mismatch("the unit of energy", left, right));
            }
            (known, own) => units.energy = known.or(own),
        }
        let found =
            |own: &Spectrum| own.weight_by_momentum().iter().sum::<f64>() / setup.chain().sites() as f64;
        weight += factor * found(spectrum);
        shortfall += factor * (spectrum.setup().sum_rule() - found(spectrum.run())).abs();
    }
    let exact =
        |spectrum: &Spectrum| spectrum.recipe().ideal_strings.is_none() && spectrum.faults().is_empty();
    let shortfall = terms.iter().all(|(spectrum, _)| exact(spectrum)).then_some(shortfall);
    Ok(Origin {
        setup,
        component,
        momenta,
        replicas,
        weight,
        shortfall,
        has_ground: terms[0].0.has_real_states(),
        units,
        verdict: Verdict::of_terms(terms),
    })
}

/// From lines to physics. The [`correlation`](crate::correlation) module has an example.
impl Spectrum {
    /// How far its results can be trusted.
    pub fn verdict(&self) -> Verdict {
        Verdict::of_terms(&[(self, 1.0)])
    }

    /// S(q, ω) at every covered momentum, on a grid of energies.
    pub fn map(&self, options: &MapOptions) -> Result<Map> {
        Combination::single(self)?.map(options)
    }

    /// The static structure factor S(q) = Σ w at every covered momentum. The lines need not have been kept.
    pub fn static_factor(&self) -> Result<StaticFactor> {
        Combination::single(self)?.static_factor()
    }

    /// The connected equal-time correlator at every distance. It needs the whole zone, but not the lines.
    pub fn equal_time(&self) -> Result<EqualTime> {
        Combination::single(self)?.equal_time()
    }

    /// The connected correlator C(j, t) at every distance and the given times. It needs the whole zone.
    ///
    /// Times are in ħ over the unit in which J was given, and may have any sign, spacing and order.
    pub fn correlator(&self, times: &[f64]) -> Result<Correlator> {
        Combination::single(self)?.correlator(times)
    }
}
