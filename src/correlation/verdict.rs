//! How far a result can be trusted.

use std::fmt;

use crate::spectrum::{ByPart, Convergence, Evidence, fraction};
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

/// The share of a run that a result is.
#[derive(Clone, Debug, PartialEq)]
struct Share {
    strings: String,
    /// Its own (1/N) Σ w, and the standard error of that.
    weight: f64,
    error: Option<f64>,
    splits_degenerate_levels: bool,
}

/// How far a result can be trusted. Printed, it is the line that figures and tables carry.
#[derive(Clone, Debug, PartialEq)]
pub struct Verdict {
    /// (1/N) Σ w of the whole run, its standard error, and its exact value.
    weight: f64,
    error: Option<f64>,
    sum_rule: f64,
    whole: Whole,
    /// The fraction of that `whole` which was found.
    found: f64,
    /// The weight of a Bragg line that the `whole` leaves out.
    omitted: f64,
    /// How far the chosen states have converged, if the run was restricted to some bases.
    chosen: Option<Convergence>,
    part: Option<Share>,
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
        let sum_rule = terms.iter().map(|(spectrum, factor)| factor * spectrum.setup().sum_rule()).sum();
        let weight = weight_of(terms, Spectrum::run);
        let spectra = || terms.iter().map(|&(spectrum, _)| spectrum);
        let named = |spectrum: &Spectrum, text: &dyn fmt::Display| match terms.len() {
            1 => text.to_string(),
            _ => format!("{}: {text}", spectrum.setup().channel()),
        };
        let is_unfinished = spectra().any(Spectrum::is_unfinished);
        let share = |strings: &[String]| {
            let own = weight_of(terms, |spectrum| spectrum);
            Share {
                strings: strings.join(" or "),
                weight: own.total(),
                error: own.error().filter(|_| !is_unfinished),
                splits_degenerate_levels: spectra().any(Spectrum::splits_degenerate_levels),
            }
        };
        let mut verdict = Self {
            error: weight.error().filter(|_| !is_unfinished),
            chosen: convergence_of(terms),
            part: first.strings().map(share),
            is_unfinished,
            has_ideal_strings: spectra().any(|spectrum| spectrum.recipe().ideal_strings.is_some()),
            ..Self::of_weight(weight.total(), sum_rule)
        };
        for spectrum in spectra() {
            verdict.faults.extend(spectrum.faults().iter().map(|fault| named(spectrum, fault)));
            let warnings = spectrum.error_warnings();
            verdict.is_rough |= !warnings.is_empty();
            let is_short = matches!(
                spectrum.stop_reason(),
                StopReason::MaxStates | StopReason::MaxSeconds | StopReason::Cancelled
            );
            let lacks = spectrum.run().balance().map_or(0.0, |balance| balance.missing.abs());
            let missed = |&goal: &f64| {
                spectrum.stop_reason() == StopReason::MissingWeight
                    || is_short && spectrum.run().noise().is_none_or(|noise| noise.max(lacks) > goal)
            };
            verdict.missed_accuracy = verdict.missed_accuracy.or(spectrum.recipe().accuracy.filter(missed));
            verdict.warnings.extend(warnings.iter().map(|warning| named(spectrum, warning)));
        }
        if !first.covers_zone() && verdict.whole == Whole::SumRule {
            verdict.whole = Whole::FirstMoment;
            verdict.found = spectra().map(|own| own.run().sum_rule_fraction()).fold(f64::INFINITY, f64::min);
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
            found: fraction(weight, sum_rule),
            omitted: 0.0,
            chosen: None,
            part: None,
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
            (self.whole, self.omitted) = (Whole::Continuum, weight);
            self.found = fraction(self.weight - weight, self.sum_rule - weight);
            if let Some(chosen) = &mut self.chosen {
                chosen.fraction = fraction(self.weight - weight, self.weight / chosen.fraction - weight);
            }
        }
    }

    /// Adds the `noise` of a map, if it has any.
    pub(super) fn add_noise(&mut self, noise: Option<f64>) {
        self.noise = noise.filter(|&noise| noise > 0.0 && noise.is_finite());
    }

    /// (1/N) Σ w as a fraction of the sum rule, with each channel counted by its factor. A [part](Spectrum::with_strings) has its own.
    pub fn saturation(&self) -> f64 {
        fraction(self.part.as_ref().map_or(self.weight, |part| part.weight), self.sum_rule)
    }

    /// The standard error of the [`saturation`](Self::saturation), if there is a valid estimate from sampling.
    pub fn saturation_error(&self) -> Option<f64> {
        let error = self.part.as_ref().map_or(self.error, |part| part.error);
        error.map(|error| if self.sum_rule > 0.0 { error / self.sum_rule } else { 0.0 })
    }

    /// The part of what should be in the result that is there. It is the saturation, with these exceptions. A map without the
    /// Bragg line counts only the rest, and a window of momenta has the [first moment](Spectrum::completeness) of its worst channel.
    /// A run of [chosen bases](crate::Scan::bases) counts what those hold, and a [part](Spectrum::with_strings) has the figure of its run.
    pub fn completeness(&self) -> f64 {
        self.chosen.map_or(self.found, |chosen| chosen.fraction)
    }

    #[cfg(feature = "files")]
    pub(crate) fn is_of_part(&self) -> bool {
        self.part.is_some()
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
            || self.completeness() < Self::ENOUGH
    }

    /// Writes a `fraction` of what should be there.
    fn write_found(f: &mut fmt::Formatter<'_>, fraction: f64) -> fmt::Result {
        match 100.0 * fraction {
            percent if percent.is_nan() || percent > 1e4 => write!(f, "{percent:.1e}%"),
            percent if fraction < Self::ENOUGH => write!(f, "only {percent:.1}%"),
            percent @ 99.99..99.9999 => write!(f, "{percent:.4}%"),
            percent => write!(f, "{percent:.2}%"),
        }
    }

    /// Writes a share that may be small by design, with its `error`.
    fn write_share(f: &mut fmt::Formatter<'_>, share: f64, error: Option<f64>) -> fmt::Result {
        let percent = |fraction: f64| match (100.0 * fraction, share) {
            (percent, 0.0 | 0.01..) => format!("{percent:.2}%"),
            (percent, 1e-4..) => format!("{percent:.4}%"),
            (percent, _) => format!("{percent:.1e}%"),
        };
        f.write_str(&percent(share))?;
        error.filter(|&error| error > 0.0).map_or(Ok(()), |error| write!(f, " +/- {}", percent(error)))
    }
}

/// (1/N) Σ w of a sum of terms, or of the runs that they are parts of, for the exact lines and for each replica.
fn weight_of(terms: &[(&Spectrum, f64)], choose: fn(&Spectrum) -> &Spectrum) -> ByPart {
    terms.iter().fold(ByPart(vec![0.0]), |sum, &(spectrum, factor)| {
        let scale = factor / spectrum.setup().chain().sites() as f64;
        let parts = choose(spectrum).weights_by_part();
        sum.plus(ByPart(parts.iter().map(|weights| scale * weights.iter().sum::<f64>()).collect()))
    })
}

/// The convergence of the worst term, by the weakest evidence of any. It is `None` unless all are runs of chosen bases.
fn convergence_of(terms: &[(&Spectrum, f64)]) -> Option<Convergence> {
    let all: Vec<Convergence> =
        terms.iter().map(|(own, _)| own.run().convergence()).collect::<Option<_>>()?;
    all.into_iter().reduce(|a, b| Convergence {
        fraction: a.fraction.min(b.fraction),
        evidence: a.evidence.min(b.evidence),
    })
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
        if let Some(Share { strings, weight, error, .. }) = &self.part {
            // The weight of a window has no sum rule.
            let (total, name) = match self.whole {
                Whole::FirstMoment => (self.weight, "the weight found at these momenta"),
                _ => (self.sum_rule - self.omitted, whole),
            };
            let total = total.max(f64::MIN_POSITIVE);
            write!(f, "strings {strings}: ")?;
            Self::write_share(f, (weight - self.omitted).max(0.0) / total, error.map(|error| error / total))?;
            write!(f, " of {name}, from a run with ")?;
        }
        let error = self.error.filter(|&error| error > 0.0 && self.whole == Whole::SumRule);
        match error.map(|error| error / self.sum_rule) {
            error if self.chosen.is_some() => Self::write_share(f, self.found, error)?,
            Some(error) if self.found <= 1e2 => {
                write!(f, "{:.2}% +/- {:.2}%", 100.0 * self.found, 100.0 * error)?
            }
            _ => Self::write_found(f, self.found)?,
        }
        write!(f, " of {whole}")?;
        if let Some(Convergence { fraction, evidence }) = self.chosen {
            match evidence {
                Evidence::Bound => {
                    f.write_str(", and so at least ")?;
                    Self::write_share(f, fraction, None)?;
                    f.write_str(" of what")?;
                }
                Evidence::Estimate => {
                    f.write_str(", by an estimate ")?;
                    Self::write_found(f, fraction)?;
                    f.write_str(" of what")?;
                }
                Evidence::Sampled => f.write_str(", which estimates all that")?,
                Evidence::Exhausted => f.write_str(", which is all that")?,
            }
            f.write_str(" the chosen states hold")?;
        }
        if self.part.as_ref().is_some_and(|part| part.splits_degenerate_levels) {
            f.write_str("; the method of strings splits degenerate levels otherwise")?;
        }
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
