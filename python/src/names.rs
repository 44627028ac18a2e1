//! Chains, components and units, from and to the values that Python uses for them.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use spinon::correlation::{Origin, Verdict};
use spinon::units::Units;
use spinon::{Chain, Component};

use crate::errors::exception;
use crate::optional;

/// A chain from its sites, Δ and J.
pub fn chain((sites, delta, coupling): (usize, f64, f64)) -> PyResult<Chain> {
    Chain::new(sites, delta).and_then(|chain| chain.with_coupling(coupling)).map_err(exception)
}

/// A component from its name, and for `neutron` its angle in degrees.
pub fn component(name: &str, degrees: Option<f64>) -> PyResult<Component> {
    match (name.parse().map_err(exception)?, degrees) {
        (Component::Neutron { .. }, Some(degrees)) => Ok(Component::Neutron { angle: degrees.to_radians() }),
        (_, Some(_)) => {
            Err(PyValueError::new_err(format!("an angle goes with the component neutron, not with {name}")))
        }
        (component, None) => Ok(component),
    }
}

/// The name of a component, and its angle in degrees if it has one.
pub fn name_and_angle(component: Component) -> (String, Option<f64>) {
    /// Degrees come back from radians with an error in the last digit, which this many steps in a degree round away.
    const STEPS: f64 = 1e10;
    match component {
        Component::Neutron { angle } => {
            ("neutron".into(), Some((angle.to_degrees() * STEPS).round() / STEPS))
        }
        other => (other.to_string(), None),
    }
}

pub fn units(energy: Option<&str>, momentum: &str) -> PyResult<Units> {
    let energy = energy.map(str::parse).transpose().map_err(exception)?;
    Ok(optional(Units::new().momentum(momentum.parse().map_err(exception)?), energy, Units::energy))
}

/// The names of the units of energy and of momentum.
pub fn unit_names(units: Units) -> (Option<String>, String) {
    (units.energy.map(|unit| unit.to_string()), units.momentum.to_string().replace('.', ""))
}

/// What a result was made from.
#[derive(IntoPyObject)]
pub struct Parameters {
    component: String,
    angle: Option<f64>,
    sites: usize,
    delta: f64,
    coupling: f64,
    down: usize,
    field: f64,
    energy_unit: Option<String>,
    q_unit: String,
}

impl From<&Origin> for Parameters {
    fn from(origin: &Origin) -> Self {
        let (chain, (component, angle)) = (origin.chain(), name_and_angle(origin.component()));
        let (energy_unit, q_unit) = unit_names(origin.units());
        Self {
            component,
            angle,
            sites: chain.sites(),
            delta: chain.delta(),
            coupling: chain.coupling(),
            down: origin.down_spins(),
            field: origin.field(),
            energy_unit,
            q_unit,
        }
    }
}

/// A [`Verdict`] as plain values.
#[derive(IntoPyObject)]
pub struct VerdictFields {
    text: String,
    saturation: f64,
    saturation_error: Option<f64>,
    completeness: f64,
    is_doubtful: bool,
    is_unfinished: bool,
    faults: Vec<String>,
    warnings: Vec<String>,
}

impl From<&Verdict> for VerdictFields {
    fn from(verdict: &Verdict) -> Self {
        Self {
            text: verdict.to_string(),
            saturation: verdict.saturation(),
            saturation_error: verdict.saturation_error(),
            completeness: verdict.completeness(),
            is_doubtful: verdict.is_doubtful(),
            is_unfinished: verdict.is_unfinished(),
            faults: verdict.faults().to_vec(),
            warnings: verdict.warnings().to_vec(),
        }
    }
}
