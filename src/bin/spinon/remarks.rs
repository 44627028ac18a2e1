//! Warnings and notes: on flags that may not do what was meant, on a run that will not end, and on a result that could mislead.

use spinon::correlation::{Map, Verdict};
use spinon::scan::Progress;
use spinon::spectrum::OutdatedCheckpoint;
use spinon::{GroundState, Setup, Spectra, Spectrum, StopReason};

use crate::args::{OutputArgs, RunArgs};
use crate::parse::List;
use crate::paths::is_figure;
use crate::terminal::note;

/// A map that loses more than this fraction of its lines beyond its energies gets a note.
const NOTABLE_LOSS: f64 = 0.01;

/// A run is told to be long once it has had this many seconds to show its pace, if it needs more than an hour.
const PATIENCE: f64 = 3.0;
const HOUR: f64 = 3600.0;

/// Notes each flag that affects no output, and each value that may have been meant otherwise.
pub fn on_flags(outputs: &OutputArgs, run: Option<&RunArgs>, setups: &[Setup]) {
    let (views, style) = (&outputs.views, &outputs.views.style);
    let has_map = views.needs_map() || run.is_some_and(|run| run.accuracy.is_some());
    let has_curves = !style.at_j.is_empty() || style.times.as_ref().is_some_and(is_one_value);
    let draws_correlator = views.correlator.iter().any(is_figure);
    let has_colors = views.plot.iter().chain(&views.map).any(is_figure) || (draws_correlator && !has_curves);
    let is_stored = outputs.save.is_some() || run.is_some_and(|run| run.checkpoint.is_some());
    let has_momenta =
        has_map || is_stored || !views.static_factor.is_empty() || run.is_some_and(|run| !run.q.is_empty());
    let has_bragg_line = setups.iter().any(Setup::has_bragg_line);
    let idle = |is_used: bool, needs: &str, flags: &[(&str, bool)]| {
        for (flag, _) in flags.iter().filter(|&&(_, is_given)| is_given && !is_used) {
            note(format_args!("note: {flag} has no effect without {needs}"));
        }
    };
    let resolution = [
        ("--energies", style.energies.is_some()),
        ("--fwhm", style.fwhm.is_some()),
        ("--fwhm-at", !style.fwhm_at.is_empty()),
        ("--epsilon", style.epsilon.is_some()),
        ("--lorentzian-fwhm", style.lorentzian_fwhm.is_some()),
        ("--q-fwhm", style.q_fwhm.is_some()),
        ("--point-values", style.point_values),
    ];
    const MAP: &str = "--plot, --map or --cut";
    idle(has_map, MAP, &resolution);
    idle(views.needs_map(), MAP, &[("--normalization", style.normalization.is_some())]);
    let bragg = [("--without-bragg", style.without_bragg)];
    idle(has_bragg_line, "a Bragg line, which only zz of a gapped chain at M = N/2 has", &bragg);
    idle(!has_bragg_line || has_map || run.is_some(), MAP, &bragg);
    let colors = [("--quantile", style.quantile), ("--color-limit", style.color_limit), ("--log", style.log)];
    idle(has_colors, "a figure with a colour scale", &colors.map(|(flag, value)| (flag, value.is_some())));
    let has_correlator = !views.correlator.is_empty();
    idle(
        has_correlator,
        "--correlator",
        &[("--times", style.times.is_some()), ("--at-j", !style.at_j.is_empty())],
    );
    idle(
        draws_correlator,
        "a figure of --correlator; a table has both parts",
        &[("--part", style.part.is_some())],
    );
    idle(
        has_correlator || !views.equal_time.is_empty(),
        "--equal-time or --correlator",
        &[("--full", style.full)],
    );
    idle(has_momenta, "--plot, --map, --cut, --static or --save", &[("--q-unit", style.q_unit.is_some())]);
    idle(
        is_stored,
        "--save or --checkpoint",
        &[("--discard-lines", run.is_some_and(|run| run.discard_lines))],
    );

    let cuts = style.cuts.0.iter().map(|(fixed, list)| (fixed.flag(), list));
    let momenta = run.into_iter().flat_map(|run| &run.q).map(|list| ("--q", list));
    for (flag, list) in cuts.chain(momenta).chain(style.times.iter().map(|list| ("--times", list))) {
        list.warning.iter().for_each(|text| note(format_args!("warning: {flag} {text}")));
        list.spans
            .iter()
            .flat_map(|span| &span.remark)
            .for_each(|text| note(format_args!("note: {flag} {text}")));
    }
    style
        .energies
        .iter()
        .flat_map(|span| &span.remark)
        .for_each(|text| note(format_args!("note: --energies {text}")));
}

fn is_one_value(list: &List) -> bool {
    matches!(&list.spans[..], [span] if span.last.is_none())
}

/// A run, or a merge, saves all that it has.
pub fn on_saving_whole(outputs: &OutputArgs) {
    if outputs.save.is_some() && !outputs.strings.is_empty() {
        note(
            "note: --save keeps the states of all strings, and `spinon show --strings` gives any part of them",
        );
    }
}

pub fn on_ground_state(ground: &GroundState) {
    if let Some(other) = ground.tied_down_spins() {
        let down = ground.down_spins();
        note(format_args!(
            "note: in this field M = {down} and M = {other} have the same energy. M = {down} is taken; --down, or a slightly different field, chooses"
        ));
    }
}

/// The start of every note about an outdated checkpoint.
const OUTDATED: &str = "note: the checkpoint is from another method, or another version of it";

/// Watches a run, and says once if it redoes the work of an outdated or a faulty checkpoint, and once if its end is far.
pub fn on_progress(target: Option<f64>, has_bases: bool, has_time_limit: bool) -> impl FnMut(&Progress) {
    let (mut told_faulty, mut told_outdated, mut told_far) = (false, false, has_time_limit);
    move |progress| {
        if progress.outdated_checkpoint == Some(OutdatedCheckpoint::Faulty) {
            if !std::mem::replace(&mut told_faulty, true) {
                note(
                    "warning: the checkpoint is faulty: its lines exceed a sum rule. They are dropped, and the work is redone",
                );
            }
        } else if progress.outdated_checkpoint.is_some() && !std::mem::replace(&mut told_outdated, true) {
            let text = "so its search cannot go on. The work is redone, and the old contents are kept until it has passed them";
            note(format_args!("{OUTDATED}, {text}"));
        }
        let left = progress.seconds_left.filter(|&left| left > HOUR && progress.seconds >= PATIENCE);
        let Some(left) = left.filter(|_| !std::mem::replace(&mut told_far, true)) else { return };
        let pace = match left / HOUR {
            f64::INFINITY if target == Some(1.0) => "goes on until no state is left".to_owned(),
            f64::INFINITY => "has stalled".to_owned(),
            hours if hours > 48.0 => "would take days or more".to_owned(),
            hours => format!("would take some {hours:.0} h"),
        };
        let (seconds, percent) = (progress.seconds, 100.0 * progress.completeness);
        let advice = "--max-seconds ends it in time, and Ctrl-C now, with what has been found";
        match target {
            Some(target) if has_bases => note(format_args!(
                "note: after {seconds:.0} s the chosen bases are not near the target {target}. A lower --target ends sooner, \
                 and --accuracy 0.05 in its place estimates the rest. {advice}"
            )),
            Some(target) => note(format_args!(
                "warning: the target {target} looks out of reach: after {seconds:.0} s the scan has {percent:.4}% and {pace}. \
                 Run `spinon sample` instead, with --accuracy 0.05 or --max-seconds: it estimates the rest. \
                 Or lower --target. Ctrl-C keeps what has been found"
            )),
            None => note(format_args!("note: at its present pace this run {pace}. {advice}")),
        }
    }
}

/// Says so if the result of a run is the contents of an outdated checkpoint.
pub fn on_outdated_result(outdated: Option<OutdatedCheckpoint>) {
    match outdated {
        Some(OutdatedCheckpoint::Sufficient) => {
            note(format_args!("{OUTDATED}. It already meets the goal, so it is the result"));
        }
        Some(OutdatedCheckpoint::Ahead) => note(format_args!(
            "{OUTDATED}. The new search has not passed it, so it is still the result. The file holds both"
        )),
        _ => {}
    }
}

/// Says so if a scan has ended without its target, or if the Bragg line has met it for a continuum that lacks ten times more.
pub fn on_target(spectrum: &Spectrum, target: f64) {
    let (channel, completeness) = (spectrum.setup().channel(), spectrum.completeness());
    match spectrum.stop_reason() {
        StopReason::Exhausted if target < 1.0 && completeness < target => note(format_args!(
            "note: {channel} has no state left to visit, and ends at {completeness:.9}, short of the target {target}"
        )),
        StopReason::Target => {
            let rest = spectrum.continuum_saturation().filter(|rest| 1.0 - rest > 10.0 * (1.0 - target));
            rest.inspect(|rest| note(format_args!(
                "note: beside the Bragg line, {:.1}% of the weight was found. With --without-bragg the target counts only that",
                100.0 * rest
            )));
        }
        _ => {}
    }
}

/// Warns of a result that is incomplete, unfinished or wrong, and notes one of a polarised state.
pub fn on_result(spectra: &Spectra) {
    let (verdict, setup) = (spectra.verdict(), spectra.setups()[0]);
    if setup.magnetization().abs() == 0.5 {
        let rest = if setup.down_spins() == 0 { "pm" } else { "mp" };
        let own =
            if verdict.is_empty() { format!(", so {} is empty", spectra.component()) } else { String::new() };
        note(format_args!(
            "note: the ground state is fully polarised{own}. Only {rest} has weight, in one magnon at each q"
        ));
    }
    if let Some(strings) = spectra.channels()[0].strings()
        && spectra.channels().iter().all(|own| own.states() == 0)
    {
        note(format_args!("note: the run found no state with the strings {}", strings.join(" or ")));
    }
    if let Some(fault) = verdict.faults().first() {
        let advice = match spectra.channels()[0].recipe().ideal_strings {
            Some(_) => "Ideal strings have approximate weights; without --ideal-strings they are exact",
            None => {
                "If an earlier release made the result, run it again; otherwise please report the command"
            }
        };
        note(format_args!("warning: some weights are wrong: {fault}. {advice}"));
    } else if verdict.is_unfinished() {
        note(format_args!(
            "warning: the sample is {verdict}. Give it more time; with --checkpoint it can go on later"
        ));
    } else if verdict.is_doubtful() {
        let recipe = spectra.channels()[0].recipe();
        let advice = match recipe.seed {
            _ if recipe.bases.is_none() && recipe.max_holes.is_some() => "",
            _ if spectra.channels().iter().any(|own| own.stop_reason() == StopReason::MissingWeight) => {
                ". A finer --accuracy searches for longer, but cannot find the states that were left out"
            }
            _ if spectra.channels().iter().all(|own| own.stop_reason() == StopReason::Exhausted) => "",
            Some(_) => ". More states or more time help",
            None => ". A longer scan finds more, and --accuracy 0.02 estimates the rest",
        };
        let holds = if spectra.channels()[0].strings().is_some() { "is the part with the" } else { "holds" };
        note(format_args!("warning: the result {holds} {verdict}{advice}"));
    }
}

/// Notes the lines that a map's energies leave out. `whole` is the verdict on all lines.
pub fn on_map(map: &Map, whole: &Verdict) {
    let (weight, (low, high)) = (map.origin().weight() - map.weight_omitted(), map.energies().window());
    let (below, above) = map.lines_outside();
    for (lost, side, edge) in [(below, "below", low), (above, "above", high)] {
        if lost > NOTABLE_LOSS * weight {
            let (percent, edge) = (100.0 * lost / weight, edge as f32);
            note(format_args!(
                "note: {percent:.1}% of the weight lies {side} the map, which ends at {edge:?}; see --energies"
            ));
        }
    }
    if map.origin().verdict().is_doubtful() && !whole.is_doubtful() {
        note(format_args!("warning: the map holds {}", map.origin().verdict()));
    }
}
