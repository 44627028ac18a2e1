//! The words on a figure: titles, and the names of axes with their units.

use std::f64::consts::PI;

use super::ticks::{Marks, Scale};
use crate::Channel;
use crate::correlation::{Axis, Component, CutAt, MapOptions, Origin};
use crate::names::Number;
use crate::units::MomentumUnit;

/// Where a cut was taken.
pub(super) fn cut_name(origin: &Origin, at: CutAt) -> String {
    match at {
        CutAt::Momentum(q) => format!("$q$ = {}", momentum(origin, q)),
        CutAt::Energy(omega) => format!("$ω$ = {}", energy(origin, omega)),
        CutAt::Momenta(low, high) => {
            format!("∫ d$q$ from {} to {}", momentum(origin, low), momentum(origin, high))
        }
        CutAt::Energies(low, high) => format!("∫ d$ω$ from {} to {}", short(low), energy(origin, high)),
    }
}

/// The quantity along a cut.
pub(super) fn cut_label(origin: &Origin, at: CutAt) -> String {
    match at {
        CutAt::Momentum(_) | CutAt::Energy(_) => density_label(origin),
        CutAt::Momenta(..) => format!("∫ d$q$ {}", density_label(origin)),
        CutAt::Energies(..) => format!("∫ d$ω$ $S${}($q$, $ω$)", indices(origin)),
    }
}

/// The width of the lines of a map, from its lowest energy to its highest.
pub(super) fn resolution(origin: &Origin, options: &MapOptions) -> String {
    let (low, high) = options.energies.window();
    match [low, high].map(|omega| options.broadening.fwhm(omega)) {
        [first, last] if first == last => format!("FWHM {}", energy(origin, last)),
        [first, last] => format!("FWHM {} to {}", short(first), energy(origin, last)),
    }
}

fn momentum(origin: &Origin, q: f64) -> String {
    match origin.units().momentum {
        MomentumUnit::Radians if q == 0.0 => "0".to_owned(),
        MomentumUnit::Radians if short(q / PI) == "1" => "π".to_owned(),
        MomentumUnit::Radians => format!("{}π", short(q / PI)),
        unit => format!("{} {unit}", short(q)),
    }
}

pub(super) fn energy_scale(origin: &Origin, energies: &Axis) -> Scale {
    Scale::new(with_unit("$ω$", origin, "$ω$/$J$", ""), energies.window(), Marks::Decimal)
}

pub(super) fn density_label(origin: &Origin) -> String {
    let name = format!("$S${}($q$, $ω$)", indices(origin));
    with_unit(&name, origin, &format!("$J$ {name}"), "1/")
}

/// A label with its laboratory unit after `prefix`, or in its `reduced` form if J is the unit.
pub(super) fn with_unit(name: &str, origin: &Origin, reduced: &str, prefix: &str) -> String {
    match origin.units().energy {
        Some(unit) => format!("{name}  ({prefix}{unit})"),
        None if origin.chain().coupling() == 1.0 => reduced.to_owned(),
        None => name.to_owned(),
    }
}

pub(super) fn indices(origin: &Origin) -> &'static str {
    match origin.component() {
        Component::Channel(Channel::Zz) => "^{$zz$}",
        Component::Channel(Channel::Mp) => "^{−+}",
        Component::Channel(Channel::Pm) => "^{+−}",
        Component::Xx => "^{$xx$}",
        Component::Trace => "^{$aa$}",
        Component::Neutron { .. } => "_{⊥}",
    }
}

pub(super) fn title(origin: &Origin) -> String {
    let chain = origin.chain();
    let mut parts = vec![
        format!("$N$ = {}", chain.sites()),
        format!("$M$ = {}", origin.down_spins()),
        format!("Δ = {}", Number(chain.delta())).replace('-', "−"),
    ];
    if chain.coupling() != 1.0 || origin.units().energy.is_some() {
        parts.push(format!("$J$ = {}", energy(origin, chain.coupling())));
    }
    if origin.field() != 0.0 {
        parts.push(format!("$h$ = {}", energy(origin, origin.field())));
    }
    if let Component::Neutron { angle } = origin.component() {
        parts.push(format!("$θ$ = {}°", short(angle.to_degrees())));
    }
    if origin.is_sampled() {
        parts.push("sampled".to_owned());
    }
    parts.join(",  ")
}

fn energy(origin: &Origin, value: f64) -> String {
    origin.energy_unit().map_or(short(value), |unit| format!("{} {}", short(value), unit.replace('J', "$J$")))
}

/// A number to four significant digits.
pub(super) fn short(value: f64) -> String {
    Number(format!("{value:.3e}").parse().unwrap_or(value)).to_string().replace('-', "−")
}
