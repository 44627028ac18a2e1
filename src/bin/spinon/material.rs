//! From the flags to the chain, its ground state and the component.

use std::f64::consts::TAU;

use spinon::units::{EnergyUnit, MomentumUnit, Units};
use spinon::{Chain, Component, GroundState, Magnetization};

use crate::args::{ChainArgs, ModelArgs};
use crate::failure::{Result, usage};
use crate::optional;
use crate::quantity::{Quantity, Scales};
use crate::terminal::note;

impl ModelArgs {
    /// The chain, and the scales that follow from its coupling and the units that were named.
    pub fn chain(
        &self,
        energy: Option<EnergyUnit>,
        momentum: Option<MomentumUnit>,
    ) -> Result<(Chain, Scales)> {
        let (coupling, energy) = self.coupling.coupling(energy);
        if let Some(unit) = energy.filter(|_| coupling != self.coupling.value) {
            note(format_args!(
                "note: J = {:?} {unit}, and every energy without a unit is read in {unit}",
                coupling as f32
            ));
        }
        let units = optional(Units::new().momentum(momentum.unwrap_or_default()), energy, Units::energy);
        Ok((Chain::new(self.sites, self.delta)?.with_coupling(coupling)?, Scales { coupling, units }))
    }
}

impl ChainArgs {
    pub fn ground_state(
        &self,
        chain: &Chain,
        scales: Scales,
        proceed: impl FnMut() -> bool,
    ) -> Result<GroundState> {
        let magnetization = match (self.down, self.field, self.tesla.zip(self.g_factor)) {
            (Some(down), ..) => Magnetization::DownSpins(down),
            (_, Some(field), _) => Magnetization::Field(scales.value("--field", field)?),
            (.., Some((tesla, g_factor))) => {
                Magnetization::Field(scales.energy_unit("--tesla")?.field_from_tesla(tesla, g_factor)?)
            }
            _ => return usage("give --down, --field, or --tesla with --g-factor"),
        };
        Ok(GroundState::new_while(chain, magnetization, proceed)?)
    }

    pub fn component(&self) -> Result<Component> {
        match self.component.or(self.channel.map(Component::from)) {
            Some(component) => at_angle(component, self.angle),
            None => usage("give --channel or --component"),
        }
    }
}

/// The `component` with the angle of `--angle`.
pub fn at_angle(component: Component, angle: Option<Quantity>) -> Result<Component> {
    let Some(angle) = angle else { return Ok(component) };
    if !matches!(component, Component::Neutron { .. }) {
        return usage("--angle belongs to --component neutron");
    }
    if let Quantity { value, unit: None, .. } = angle
        && value.abs() < TAU
        && value.fract() != 0.0
    {
        note(format_args!("note: --angle {value:?} is read in degrees; for radians, write {value:?}rad"));
    }
    Ok(Component::Neutron { angle: angle.radians() })
}
