//! `spinon show` and `spinon merge`, which start from saved files.

use spinon::correlation::Component;
use spinon::scan::Shard;
use spinon::{Spectrum, StopReason};

use crate::args::{ComponentName, MergeArgs, ShowArgs};
use crate::failure::{Result, usage};
use crate::outputs::Streams;
use crate::terminal::note;

pub fn show(args: &ShowArgs) -> Result<()> {
    let ShowArgs { files, component, angle, outputs } = args;
    let component = match (component, angle) {
        (Some(ComponentName::Neutron), Some(angle)) => Some(Component::Neutron { angle: angle.to_radians() }),
        (Some(ComponentName::Neutron), None) | (_, Some(_)) => {
            return usage("--component neutron and --angle go together");
        }
        (Some(ComponentName::Xx), None) => Some(Component::Xx),
        (Some(ComponentName::Trace), None) => Some(Component::Trace),
        (None, None) => None,
    };
    outputs.check_paths(files)?;
    outputs.check_for_files(files.len(), component.is_some())?;
    let spectra = files.iter().map(Spectrum::load).collect::<Result<Vec<_>, _>>()?;
    outputs.write(&spectra, component, Streams::default())
}

pub fn merge(args: &MergeArgs) -> Result<()> {
    args.outputs.check_paths(&args.files)?;
    let spectrum = Shard::merge(args.files.iter().map(Shard::load).collect::<Result<Vec<_>, _>>()?)?;
    let recipe = spectrum.recipe();
    let had_goal = recipe.target.is_some() || recipe.max_states.is_some();
    if let Some(cutoff) = recipe.cutoff.filter(|_| had_goal && spectrum.stop_reason() == StopReason::Cutoff) {
        note(format_args!(
            "warning: the shards ended short of their target or budget: run them again with a --cutoff below {cutoff:.2e}"
        ));
    }
    args.outputs.write(&[spectrum], None, Streams::default())
}
