//! A spectrum as a few lines of text.

use std::fmt::{self, Display, Formatter};

use super::{Convergence, Evidence, Spectrum, StopReason, summed_by_name};

/// The number of bases, and of faults, that are listed.
const LISTED: usize = 5;

impl Display for Spectrum {
    /// A summary for people: the setup, the evidence of the sum rules, and what was left out.
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let setup = &self.setup;
        let unit = self.units().energy.map_or(String::new(), |unit| format!(" {unit}"));
        write!(f, "{} of {}{unit}, M = {}, h = ", setup.channel, setup.chain, setup.down)?;
        match setup.field {
            field if field == 0.0 || (1e-3..1e9).contains(&field.abs()) => write!(f, "{field:.6}{unit}")?,
            field => write!(f, "{field:.6e}{unit}")?,
        }
        if let Some(part) = &self.part {
            row(f, "strings", format_args!("{}", part.strings.join(" or ")))?;
            if self.splits_degenerate_levels() {
                row(
                    f,
                    "note",
                    format_args!("the method of strings splits the degenerate levels of this Δ otherwise"),
                )?;
            }
            self.write_saturation(f)?;
            row(f, "states", format_args!("{}", self.states()))?;
            if part.whole.error_warnings().is_empty() {
                self.write_warnings(f)?;
            }
            self.write_bases(f)?;
            return write!(f, "\nIt is a part of this run: {}", part.whole);
        }
        self.write_saturation(f)?;
        self.write_sum_rules(f)?;
        if self.stop_reason() != StopReason::Given {
            row(f, "states", format_args!("{} in {:.2} s", self.states(), self.seconds()))?;
            row(f, "stopped", format_args!("{}", self.stop_reason()))?;
        }
        if let Some(noise) = self.noise() {
            row(f, "noise", format_args!("{:.2}% of the map", 100.0 * noise))?;
        }
        self.write_warnings(f)?;
        self.write_bases(f)?;
        for left_out in self.left_out() {
            let (states, estimate, cause) = (left_out.states, left_out.estimated_fraction, left_out.cause);
            row(
                f,
                "left out",
                format_args!("{states} states, about {estimate:.1e} of the sum rule: {cause}"),
            )?;
        }
        let faults = self.faults();
        faults.iter().take(LISTED).try_for_each(|fault| row(f, "FAULT", format_args!("{fault}")))?;
        if faults.len() > LISTED {
            row(f, "FAULT", format_args!("and {} more", faults.len() - LISTED))?;
        }
        Ok(())
    }
}

impl Spectrum {
    fn write_warnings(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.error_warnings().iter().try_for_each(|warning| row(f, "warning", format_args!("{warning}")))
    }

    fn write_saturation(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let saturation = self.saturation();
        if let Some(error) = self.saturation_error() {
            let (exact, sampled) = (self.exact_saturation(), self.sampled_states());
            let (summed, replicas) = (self.states() - sampled, self.replicas());
            row(f, "saturation", format_args!("{saturation:.6} ± {error:.6}"))?;
            row(f, "  exact", format_args!("{exact:.6} from {summed} states"))?;
            let estimated = saturation - exact;
            row(
                f,
                "  estimated",
                format_args!("{estimated:.6} from {sampled} states in {replicas} replicas"),
            )?;
        } else if self.is_unfinished() {
            row(
                f,
                "saturation",
                format_args!("{saturation:.6}, unfinished: there is no valid estimate yet"),
            )?;
        } else {
            row(f, "saturation", format_args!("{saturation:.9}"))?;
        }
        Ok(())
    }

    fn write_sum_rules(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(Convergence { fraction, evidence }) = self.convergence() {
            let how = match evidence {
                Evidence::Bound => "at least, which is a bound",
                Evidence::Estimate => "by an estimate, which is no bound",
                Evidence::Sampled => "since the sample stands for all of them",
                Evidence::Exhausted => "since all of them were visited",
            };
            row(f, "converged", format_args!("{fraction:.6} of what the chosen states hold, {how}"))?;
        }
        if let Some(line) = self.bragg_line() {
            let (share, omega) = (line.weight / self.setup.total_weight(), line.omega);
            let omega = if omega == 0.0 { "0".to_owned() } else { format!("{omega:.2e}") };
            row(f, "Bragg line", format_args!("{share:.6} of the sum rule, at q = π and ω = {omega}"))?;
            if let Some(rest) = self.continuum_saturation() {
                let error = self
                    .saturation_error()
                    .map_or(String::new(), |error| format!(" ± {:.6}", error / (1.0 - share)));
                row(f, "continuum", format_args!("{rest:.6}{error} of the weight beside that line"))?;
            }
        }
        if !self.covers_zone() {
            let (count, completeness) = (self.momenta.len(), self.sum_rule_fraction());
            row(f, "window", format_args!("{count} momenta, with {completeness:.6} of their first moment"))?;
        }
        // Chosen bases fall short of the first moments by design.
        let moments = self.first_moments().ok().filter(|_| self.recipe().bases.is_none()).unwrap_or_default();
        match moments.iter().min_by(|a, b| a.fraction.total_cmp(&b.fraction)) {
            Some(least) => row(
                f,
                "first moment",
                format_args!("{:.6} of the exact one at worst, at k = {}", least.fraction, least.k),
            ),
            None => Ok(()),
        }
    }

    fn write_bases(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let bases = summed_by_name(self.weight_by_base().iter().map(|share| (&share.base, share.fraction)));
        bases.iter().take(LISTED).enumerate().try_for_each(|(rank, (name, fraction))| {
            row(f, if rank == 0 { "by base" } else { "" }, format_args!("{fraction:.6}  {name}"))
        })
    }
}

fn row(f: &mut Formatter<'_>, label: &str, text: fmt::Arguments<'_>) -> fmt::Result {
    write!(f, "\n  {label:<14}{text}")
}
