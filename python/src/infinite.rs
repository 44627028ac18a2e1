//! The infinite chain.

use pyo3::prelude::*;
use spinon::infinite::Luttinger;

use crate::calls::short;

#[derive(IntoPyObject)]
pub struct LuttingerFields {
    parameter: Option<f64>,
    velocity: Option<f64>,
    magnetization: f64,
    field: f64,
    susceptibility: f64,
    exchange_energy: f64,
    energy: f64,
}

/// The `field` counts only if there is no `magnetization`.
#[pyfunction]
pub fn luttinger(
    py: Python<'_>,
    delta: f64,
    coupling: f64,
    magnetization: Option<f64>,
    field: f64,
) -> PyResult<LuttingerFields> {
    let state = short(py, || match magnetization {
        Some(magnetization) => Luttinger::at_magnetization(delta, coupling, magnetization),
        None => Luttinger::at_field(delta, coupling, field),
    })?;
    Ok(LuttingerFields {
        parameter: state.parameter(),
        velocity: state.velocity(),
        magnetization: state.magnetization(),
        field: state.field(),
        susceptibility: state.susceptibility(),
        exchange_energy: state.exchange_energy(),
        energy: state.energy(),
    })
}
