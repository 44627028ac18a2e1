//! How far a result can be trusted.

use std::fmt;

use crate::spectrum::fraction;
use crate::{Spectrum, StopReason};

/// What the completeness is a fraction of.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Whole {
    SumRule,
    /// What the Bragg line leaves of the sum rule.
    Continuum,
    /// The first moment of a window of momenta.
    FirstMoment,
    /// The sum rule is zero.
    Nothing,
}

/// How far a result can be trusted. Printed, it is the line that figures and tables carry.
#[derive(Clone, Debug, PartialEq)]
pub struct Verdict {
    /// (1/N) Σ w, its standard error, and its exact value.
    weight: f64,
    error: Option<f64>,
    sum_rule: f64,
    whole: Whole,
    completeness: f64,
    is_unfinished: bool,
    has_ideal_strings: bool,
    /// Whether the error of the total is in doubt, and not only those at some momenta.
    is_rough: bool,
    /// The noise of the map, if the result is one.
    noise: Option<f64>,
    /// An accuracy that was asked for and not reached.
    missed_accuracy: Option<f64>,
    faults: Vec<String>,
    warnings: Vec<String>,
}

impl Verdict {
    /// Below this [`completeness`](Self::completeness) a result does not look like the converged one.
    pub const ENOUGH: f64 = 0.95;

    /// The verdict on a sum of at least one spectrum, each with its factor.
    pub(super) fn of_terms(terms: &[(&Spectrum, f64)]) -> Self {
        let first = terms[0].0;
        let replicas = terms.iter().map(|(spectrum, _)| spectrum.replicas()).max().unwrap_or(0);
        let (mut parts, mut sum_rule) = (crate::spectrum::ByPart(vec![0.0; replicas + 1]), 0.0);
        for &(spectrum, factor) in terms {
            let scale = factor / first.setup().chain().sites() as f64;
            for (sum, weights) in parts.0.iter_mut().zip(spectrum.weights_by_part()) {
                *sum += scale * weights.iter().sum::<f64>();
            }
            sum_rule += factor * spectrum.setup().sum_rule();
        }
        let spectra = || terms.iter().map(|&(spectrum, _)| spectrum);
        let named = |spectrum: &Spectrum, text: &dyn fmt::Display| match terms.len() {
            1 => text.to_string(),
            _ => format!("{}: {text}", spectrum.setup().channel()),
        };
        let is_unfinished = spectra().any(Spectrum::is_unfinished);
        let mut verdict = Self {
            error: parts.error().filter(|_| !is_unfinished),
            is_unfinished,
            has_ideal_strings: spectra().any(|spectrum| spectrum.recipe().ideal_strings.is_some()),
            ..Self::of_weight(parts.total(), sum_rule)
        };
        for spectrum in spectra() {
            verdict.faults.extend(spectrum.faults().iter().map(|fault| named(spectrum, fault)));
            let warnings = spectrum.error_warnings();
            verdict.is_rough |= !warnings.is_empty();
            let is_short = matches!(
                spectrum.stop_reason(),
                StopReason::MaxStates | StopReason::MaxSeconds | StopReason::Cancelled
            );
            let lacks = spectrum.balance().map_or(0.0, |balance| balance.missing.abs());
            let missed = |&goal: &f64| {
                spectrum.stop_reason() == StopReason::MissingWeight
                    || is_short && spectrum.noise().is_none_or(|noise| noise.max(lacks) > goal)
            };
            verdict.missed_accuracy = verdict.missed_accuracy.or(spectrum.recipe().accuracy.filter(missed));
            verdict.warnings.extend(warnings.iter().map(|warning| named(spectrum, warning)));
        }
        if !first.covers_zone() && verdict.whole == Whole::SumRule {
            verdict.whole = Whole::FirstMoment;
            verdict.completeness = spectra().map(Spectrum::completeness).fold(f64::INFINITY, f64::min);
        }
        verdict
    }

    /// The verdict on lines of which only the `weight` (1/N) Σ w is known.
    pub(super) fn of_weight(weight: f64, sum_rule: f64) -> Self {
        Self {
            weight,
            error: None,
            sum_rule,
            whole: if sum_rule > 0.0 { Whole::SumRule } else { Whole::Nothing },
            completeness: fraction(weight, sum_rule),
            is_unfinished: false,
            has_ideal_strings: false,
            is_rough: false,
            noise: None,
            missed_accuracy: None,
            faults: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Judges the rest, once a Bragg line of this `weight` is left out.
    pub(super) fn omit(&mut self, weight: f64) {
        if weight > 0.0 && self.whole == Whole::SumRule {
            self.whole = Whole::Continuum;
            self.completeness = fraction(self.weight - weight, self.sum_rule - weight);
        }
    }

    /// Adds the `noise` of a map, if it has any.
    pub(super) fn add_noise(&mut self, noise: Option<f64>) {
        self.noise = noise.filter(|&noise| noise > 0.0 && noise.is_finite());
    }

    /// (1/N) Σ w as a fraction of the sum rule, with each channel counted by its factor.
    pub fn saturation(&self) -> f64 {
        fraction(self.weight, self.sum_rule)
    }

    /// The standard error of the [`saturation`](Self::saturation), if there is a valid estimate from sampling.
    pub fn saturation_error(&self) -> Option<f64> {
        self.error.map(|error| if self.sum_rule > 0.0 { error / self.sum_rule } else { 0.0 })
    }

    /// The part of what should be in the result that is there. It is the saturation, with two exceptions. A map without the
    /// Bragg line counts only the rest, and a window of momenta has the [first moment](Spectrum::completeness) of its worst channel.
    pub fn completeness(&self) -> f64 {
        self.completeness
    }

    /// Whether a sample was [stopped before it had a valid estimate](Spectrum::is_unfinished).
    pub fn is_unfinished(&self) -> bool {
        self.is_unfinished
    }

    /// Whether the sum rule is zero, as it is for two channels of a polarised state.
    pub fn is_empty(&self) -> bool {
        self.whole == Whole::Nothing
    }

    /// The [faults](Spectrum::faults), in words.
    pub fn faults(&self) -> &[String] {
        &self.faults
    }

    /// The [reasons to doubt the errors](Spectrum::error_warnings), in words.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Whether the result would mislead without a warning: it is unfinished, has a fault, has not reached its accuracy, or holds less than
    /// [`ENOUGH`](Self::ENOUGH).
    pub fn is_doubtful(&self) -> bool {
        self.is_unfinished
            || !self.faults.is_empty()
            || self.missed_accuracy.is_some()
            || self.completeness < Self::ENOUGH
    }
}

impl fmt::Display for Verdict {
    /// One line of ASCII, such as `only 28.1% of the sum rule`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let whole = match self.whole {
            Whole::SumRule => "the sum rule",
            Whole::Continuum => "the sum rule beside the Bragg line",
            Whole::FirstMoment => "the first-moment sum rule of these momenta",
            Whole::Nothing => {
                return f.write_str("no weight: the state is fully polarised, and this channel is empty");
            }
        };
        if self.is_unfinished {
            f.write_str("unfinished, with no valid estimate and no errors: ")?;
        }
        let percent = 100.0 * self.completeness;
        match self.saturation_error().filter(|&error| error > 0.0 && self.whole == Whole::SumRule) {
            _ if percent.is_nan() || percent > 1e4 => write!(f, "{percent:.1e}%")?,
            Some(error) => write!(f, "{percent:.2}% +/- {:.2}%", 100.0 * error)?,
            None if self.completeness < Self::ENOUGH => write!(f, "only {percent:.1}%")?,
            None if (99.99..99.9999).contains(&percent) => write!(f, "{percent:.4}%")?,
            None => write!(f, "{percent:.2}%")?,
        }
        write!(f, " of {whole}")?;
        if self.has_ideal_strings {
            f.write_str("; ideal strings, with approximate weights")?;
        }
        if let Some(noise) = self.noise {
            write!(f, "; {:.2}% of noise", 100.0 * noise)?;
        }
        if let Some(goal) = self.missed_accuracy.filter(|_| !self.is_unfinished) {
            write!(f, "; the accuracy {goal:?} was not reached")?;
        }
        if self.is_rough && !self.is_unfinished {
            f.write_str("; the errors are rough")?;
        }
        if !self.faults.is_empty() {
            f.write_str("; FAULT: a sum rule is exceeded, so some weights are wrong")?;
        }
        Ok(())
    }
}
