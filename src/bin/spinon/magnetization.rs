//! `spinon magnetization`.

use spinon::files::{Table, check_replaceable, check_writable};
use spinon::{Plateau, magnetization_curve_while};

use crate::args::MagnetizationArgs;
use crate::failure::{Result, usage};
use crate::meter::Meter;
use crate::paths::warn_of_extension;

pub fn curve(args: &MagnetizationArgs, meter: &Meter) -> Result<()> {
    let (chain, scales) = args.model.chain(args.energy_unit, None)?;
    let per_tesla = match args.g_factor {
        Some(g_factor) => Some(scales.energy_unit("--g-factor")?.field_from_tesla(1.0, g_factor)?),
        None => None,
    };
    let only_at = args.tesla.flatten().zip(args.g_factor).zip(scales.units.energy);
    let only_at =
        only_at.map(|((tesla, g_factor), unit)| unit.field_from_tesla(tesla, g_factor)).transpose()?;
    if only_at.is_some_and(|field| field < 0.0) {
        return usage(
            "--tesla must not be negative here: the table is for h >= 0, and -B has the opposite magnetisation",
        );
    }
    check_replaceable(&args.output).and_then(|()| check_writable(&args.output))?;
    warn_of_extension(&args.output, &["csv", "npy"], "CSV");
    let proceed = |done: f64| {
        meter.show(format!("{:.0}% of the plateaus", 100.0 * done), done);
        true
    };
    let mut plateaus = magnetization_curve_while(&chain, proceed)?.unwrap_or_default();
    meter.finish();
    plateaus.retain(|plateau| {
        only_at.is_none_or(|field| (plateau.lower_field..=plateau.upper_field).contains(&field))
    });

    let shift = -(chain.sites() as f64) * chain.coupling() * chain.delta() / 4.0;
    let unit = scales.units.energy.map_or("that of the coupling".into(), |unit| unit.to_string());
    let mut notes = vec![
        format!("sites: {}, delta: {:?}, coupling: {:?}", chain.sites(), chain.delta(), chain.coupling()),
        format!("energy unit: {unit}"),
        format!("energy: has no Zeeman term, and includes the shift -N J delta/4 = {:?}", shift + 0.0),
    ];
    notes.extend(args.g_factor.map(|g_factor| format!("g-factor: {g_factor:?}")));
    let plateaus = &plateaus;
    let column = |value: fn(&Plateau) -> f64, unit: f64| move |index: usize| value(&plateaus[index]) / unit;
    let mut table = Table::new(&[plateaus.len()], notes)
        .integer("down", |index| plateaus[index].down_spins as i64)
        .real("magnetization", column(|plateau| plateau.magnetization, 1.0))
        .real("lower_field", column(|plateau| plateau.lower_field, 1.0))
        .real("upper_field", column(|plateau| plateau.upper_field, 1.0))
        .real("energy", column(|plateau| plateau.energy, 1.0));
    if let Some(per_tesla) = per_tesla {
        table = table
            .real("lower_tesla", column(|plateau| plateau.lower_field, per_tesla))
            .real("upper_tesla", column(|plateau| plateau.upper_field, per_tesla));
    }
    Ok(table.write(&args.output)?)
}
