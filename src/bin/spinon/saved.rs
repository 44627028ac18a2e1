//! `spinon show` and `spinon merge`, which start from saved files.

use spinon::files::{Saved, check_replaceable};
use spinon::scan::Shard;
use spinon::units::{MomentumUnit, Units};
use spinon::{Component, Spectra, StopReason};

use crate::args::{Fixed, MergeArgs, OutputArgs, ShowArgs, StyleArgs};
use crate::failure::{Result, check_sound, usage};
use crate::material::at_angle;
use crate::meter::Meter;
use crate::outputs::Streams;
use crate::terminal::note;
use crate::{optional, remarks};

pub fn show(args: &ShowArgs, meter: &Meter) -> Result<()> {
    let ShowArgs { files, component, angle, outputs } = args;
    outputs.check_paths(files, Saved::Result)?;
    meter.show("reading the files", 0.0);
    let load = |path| in_units(Spectra::load(path)?, &outputs.views.style);
    let results = files.iter().map(load).collect::<Result<Vec<_>>>()?;
    let component = match (*component, &results[..]) {
        (Some(component), _) => at_angle(component, *angle)?,
        (None, [only]) => at_angle(only.component(), *angle)?,
        (None, _) => return list(results, args),
    };
    let spectra = Spectra::select(component, results.into_iter().flat_map(Spectra::into_channels).collect())?;
    // The whole run has its file already, so here --save takes the part.
    let spectra =
        if outputs.strings.is_empty() { spectra } else { spectra.with_strings(&outputs.strings)? };
    // A pattern such as *.spinon after --save puts the first of its files in the place of the output.
    if let Some(path) = outputs.save.as_ref().filter(|path| Saved::at(path).is_some())
        && !Spectra::load(path).and_then(|old| old.in_units(spectra.units())).is_ok_and(|old| old == spectra)
    {
        check_replaceable(path)?;
    }
    write(&spectra, outputs, meter)
}

/// Several files that make up no component: their summaries, and the first moments of `mp` and `pm` together.
fn list(results: Vec<Spectra>, ShowArgs { angle, outputs, .. }: &ShowArgs) -> Result<()> {
    if angle.is_some() || outputs.paths().count() > outputs.moments.iter().count() {
        return usage("the outputs of several files need a --component: xx, trace or neutron");
    }
    remarks::on_flags(outputs, None, &results[0].setups());
    let results =
        results.iter().map(|result| Ok(outputs.part_of(result)?.into_owned())).collect::<Result<Vec<_>>>()?;
    for result in &results {
        outputs.report(result);
        remarks::on_result(result);
    }
    let soundness = results.iter().try_for_each(check_sound);
    if outputs.moments.is_some() {
        let channels = results.into_iter().flat_map(Spectra::into_channels).collect();
        outputs.write_moments(&Spectra::new(Component::Xx, channels)?)?;
    }
    soundness
}

pub fn merge(args: &MergeArgs, meter: &Meter) -> Result<()> {
    args.outputs.check_paths(&args.files, Saved::Result)?;
    remarks::on_saving_whole(&args.outputs);
    meter.show("joining the shards", 0.0);
    let spectrum = Shard::merge(args.files.iter().map(Shard::load).collect::<Result<Vec<_>, _>>()?)?;
    let recipe = spectrum.recipe();
    let had_goal = recipe.target.is_some() || recipe.max_states.is_some();
    if let Some(cutoff) = recipe.cutoff.filter(|_| had_goal && spectrum.stop_reason() == StopReason::Cutoff) {
        note(format_args!(
            "warning: the shards ended short of their target or budget: run them again with a --cutoff below {cutoff:.2e}"
        ));
    }
    write(&in_units(spectrum.into(), &args.outputs.views.style)?, &args.outputs, meter)
}

/// The result in the units of the flags, and in its own where they name none.
fn in_units(spectra: Spectra, style: &StyleArgs) -> Result<Spectra> {
    let units =
        optional(optional(spectra.units(), style.energy_unit, Units::energy), style.q_unit, Units::momentum);
    Ok(spectra.in_units(units)?)
}

fn write(spectra: &Spectra, outputs: &OutputArgs, meter: &Meter) -> Result<()> {
    let style = &outputs.views.style;
    outputs.views.check_colors()?;
    remarks::on_flags(outputs, None, &spectra.setups());
    let cuts =
        style.cuts.0.iter().filter(|(fixed, _)| *fixed == Fixed::Momentum).flat_map(|(_, list)| &list.spans);
    let has_plain_momentum = cuts.map(|span| span.first).chain(style.q_fwhm).any(|q| q.unit.is_none());
    if has_plain_momentum && style.q_unit.is_none() && spectra.units().momentum != MomentumUnit::Radians {
        note("note: momenta are read in r.l.u., in which the result was saved; --q-unit rad reads radians");
    }
    outputs.write(spectra, Streams::default(), true, meter)
}
