//! `spinon luttinger`.

use spinon::files::Table;
use spinon::infinite::Luttinger;
use spinon::units::Units;

use crate::args::LuttingerArgs;
use crate::failure::Result;
use crate::optional;
use crate::paths::warn_of_extension;
use crate::quantity::Scales;

pub fn table(args: &LuttingerArgs) -> Result<()> {
    let (delta, (coupling, unit)) = (args.delta, args.coupling.coupling(None));
    let scales = Scales { coupling, units: optional(Units::new(), unit, Units::energy) };
    warn_of_extension(&args.output, &["csv", "npy"], "CSV");
    let mut states = Vec::new();
    for &magnetization in &args.magnetization {
        states.push(Luttinger::at_magnetization(delta, coupling, magnetization)?);
    }
    for &field in &args.field {
        states.push(Luttinger::at_field(delta, coupling, scales.value("--field", field)?)?);
    }
    if states.is_empty() {
        states.push(Luttinger::at_field(delta, coupling, 0.0)?);
    }

    let mut notes = vec![
        format!("the infinite chain, delta: {delta:?}, coupling: {coupling:?}"),
        format!("energy unit: {}", unit.map_or("that of the coupling".into(), |unit| unit.to_string())),
        "exchange_energy: per site, has no Zeeman term, and includes the shift -J delta/4".into(),
    ];
    if states.iter().any(|state| state.parameter().is_none()) {
        notes.push("NaN: the chain is on its plateau or fully polarised, and is no Luttinger liquid".into());
    }
    let states = &states;
    let column = |value: fn(&Luttinger) -> f64| move |index: usize| value(&states[index]);
    let table = Table::new(&[states.len()], notes)
        .real("magnetization", column(Luttinger::magnetization))
        .real("field", column(Luttinger::field))
        .real("parameter", column(|state| state.parameter().unwrap_or(f64::NAN)))
        .real("velocity", column(|state| state.velocity().unwrap_or(f64::NAN)))
        .real("susceptibility", column(Luttinger::susceptibility))
        .real("exchange_energy", column(Luttinger::exchange_energy));
    Ok(table.write(&args.output)?)
}
