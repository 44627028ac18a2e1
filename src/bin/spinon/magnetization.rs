//! `spinon magnetization`.

use spinon::files::{check_writable, write_atomically};
use spinon::{Chain, Plateau, magnetization_curve};

use crate::args::MagnetizationArgs;
use crate::failure::Result;

pub fn curve(args: &MagnetizationArgs) -> Result<()> {
    let chain = Chain::new(args.sites, args.delta)?.with_coupling(args.coupling)?;
    check_writable(&args.output)?;
    let plateaus = magnetization_curve(&chain)?;
    Ok(write_atomically(&args.output, |out| {
        writeln!(out, "down,magnetization,lower_field,upper_field,energy")?;
        plateaus.iter().try_for_each(
            |Plateau { down_spins, magnetization, lower_field, upper_field, energy, .. }| {
                writeln!(out, "{down_spins},{magnetization:?},{lower_field:?},{upper_field:?},{energy:?}")
            },
        )
    })?)
}
