//! The JSON of `--summary`.

use std::path::Path;

use serde_json::{Value, json};
use spinon::files::write_atomically;
use spinon::scan::Shard;
use spinon::spectrum::{BaseWeight, FirstMoment, LeftOut, Recipe};
use spinon::{Setup, Spectrum};

use crate::failure::Result;

pub fn write(path: &Path, summary: &Value) -> Result<()> {
    Ok(write_atomically(path, |out| writeln!(out, "{summary:#}"))?)
}

pub fn of_spectrum(spectrum: &Spectrum) -> Value {
    let moments = spectrum.first_moments().ok();
    json!({
        "setup": setup(spectrum.setup()),
        "recipe": recipe(spectrum.recipe()),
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

fn first_moment(moment: &FirstMoment) -> Value {
    json!({ "k": moment.k, "found": moment.found, "error": moment.error, "expected": moment.expected })
}
