//! The JSON of `--summary`.

use std::path::Path;

use serde_json::{Value, json};
use spinon::files::write_atomically;
use spinon::scan::Shard;
use spinon::spectrum::{BaseWeight, FirstMoment, LeftOut, Recipe};
use spinon::units::Units;
use spinon::{Component, Setup, Spectra, Spectrum, StopReason};

use crate::failure::Result;

pub fn write(path: &Path, summary: &Value) -> Result<()> {
    Ok(write_atomically(path, |out| writeln!(out, "{summary:#}"))?)
}

/// The summary of one channel, or that of a component with those of its channels.
pub fn of_spectra(spectra: &Spectra) -> Value {
    if let Some(spectrum) = spectra.single() {
        return of_spectrum(spectrum);
    }
    let (verdict, channels) = (spectra.verdict(), spectra.channels());
    let (component, angle) = match spectra.component() {
        Component::Neutron { angle } => ("neutron".to_owned(), Some(angle.to_degrees())),
        other => (other.to_string(), None),
    };
    let mut ground = setup(channels[0].setup());
    (ground["channel"], ground["sum_rule"]) = (Value::Null, Value::Null);
    let was_cut_short = |reason: &StopReason| {
        matches!(
            reason,
            StopReason::Cancelled
                | StopReason::MaxSeconds
                | StopReason::MaxStates
                | StopReason::Sampled
                | StopReason::MissingWeight
        )
    };
    let reasons = || channels.iter().rev().map(Spectrum::stop_reason);
    let stop_reason = (reasons().find(|&reason| reason == StopReason::Fault))
        .or(reasons().find(was_cut_short))
        .or(reasons().min_by_key(|&reason| reason == StopReason::Exhausted));
    let noises: Option<Vec<f64>> = channels.iter().map(Spectrum::noise).collect();
    json!({
        "component": component,
        "angle": angle,
        "setup": ground,
        "units": units(spectra.units()),
        "verdict": verdict.to_string(),
        "unfinished": verdict.is_unfinished(),
        "saturation": verdict.saturation(),
        "saturation_error": verdict.saturation_error(),
        "completeness": verdict.completeness(),
        "states": channels.iter().map(Spectrum::states).sum::<u64>(),
        "seconds": channels.iter().map(Spectrum::seconds).sum::<f64>(),
        "stop_reason": stop_reason.map(StopReason::name),
        "faults": verdict.faults(),
        "error_warnings": verdict.warnings(),
        "noise": noises.map(|noises| noises.into_iter().fold(0.0, f64::max)),
        "strings": channels[0].strings(),
        "weight_by_strings": by_strings(spectra.weight_by_strings()),
        "channels": channels.iter().map(of_spectrum).collect::<Value>(),
    })
}

fn of_spectrum(spectrum: &Spectrum) -> Value {
    let moments = spectrum.first_moments().ok();
    json!({
        "setup": setup(spectrum.setup()),
        "recipe": recipe(spectrum.recipe()),
        "units": units(spectrum.units()),
        "verdict": spectrum.verdict().to_string(),
        "unfinished": spectrum.is_unfinished(),
        "saturation": spectrum.saturation(),
        "saturation_error": spectrum.saturation_error(),
        "exact_saturation": spectrum.exact_saturation(),
        "bragg_line": spectrum.bragg_line().map(|line| json!({ "k": line.k, "omega": line.omega, "weight": line.weight })),
        "continuum_saturation": spectrum.continuum_saturation(),
        "completeness": spectrum.completeness(),
        "states": spectrum.states(),
        "sampled_states": spectrum.sampled_states(),
        "replicas": spectrum.replicas(),
        "seconds": spectrum.seconds(),
        "stop_reason": spectrum.stop_reason().name(),
        "window": (!spectrum.covers_zone()).then(|| spectrum.momenta()),
        "faults": spectrum.faults().iter().map(ToString::to_string).collect::<Value>(),
        "error_warnings": spectrum.error_warnings().iter().map(ToString::to_string).collect::<Value>(),
        "noise": spectrum.noise(),
        "left_out": spectrum.left_out().iter().map(left_out).collect::<Value>(),
        "weight_by_base": spectrum.weight_by_base().iter().map(base).collect::<Value>(),
        "weight_by_strings": by_strings(spectrum.weight_by_strings()),
        "strings": spectrum.strings(),
        "whole": spectrum.whole().map(of_spectrum),
        "first_moments": moments.map(|moments| moments.iter().map(first_moment).collect::<Value>()),
    })
}

pub fn of_shard(shard: &Shard) -> Value {
    json!({
        "setup": setup(shard.setup()),
        "shard": shard.index(),
        "shards": shard.count(),
        "cutoff": shard.cutoff(),
        "states": shard.states(),
        "seconds": shard.seconds(),
        "stop_reason": shard.stop_reason().name(),
    })
}

fn setup(setup: &Setup) -> Value {
    json!({
        "sites": setup.chain().sites(),
        "delta": setup.chain().delta(),
        "coupling": setup.chain().coupling(),
        "down": setup.down_spins(),
        "field": setup.field(),
        "channel": setup.channel().to_string(),
        "exchange_energy": setup.exchange_energy(),
        "sum_rule": setup.sum_rule(),
    })
}

fn units(units: Units) -> Value {
    json!({ "energy": units.energy.map(|unit| unit.to_string()), "momentum": units.momentum.to_string() })
}

fn recipe(recipe: &Recipe) -> Value {
    json!({
        "version": recipe.version,
        "method": recipe.method,
        "target": recipe.target,
        "max_states": recipe.max_states,
        "max_seconds": recipe.max_seconds,
        "cutoff": recipe.cutoff,
        "exhaustive": recipe.exhaustive,
        "bases": recipe.bases,
        "max_holes": recipe.max_holes,
        "ideal_strings": recipe.ideal_strings,
        "seed": recipe.seed,
        "accuracy": recipe.accuracy,
        "shards": recipe.shards,
    })
}

fn left_out(out: &LeftOut) -> Value {
    json!({ "cause": out.cause.to_string(), "states": out.states, "estimated_fraction": out.estimated_fraction })
}

fn base(share: &BaseWeight) -> Value {
    json!({ "base": share.base, "holes": share.holes, "states": share.states, "fraction": share.fraction })
}

fn by_strings(shares: Vec<(String, f64)>) -> Value {
    shares
        .into_iter()
        .map(|(strings, fraction)| json!({ "strings": strings, "fraction": fraction }))
        .collect()
}

fn first_moment(moment: &FirstMoment) -> Value {
    json!({ "k": moment.k, "found": moment.found, "error": moment.error, "expected": moment.expected })
}
