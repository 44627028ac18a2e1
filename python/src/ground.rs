//! Ground states, the magnetisation curve, and fields in tesla.

use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use spinon::units::EnergyUnit;
use spinon::{Magnetization, Plateau};

use crate::calls::{Long, Status};
use crate::errors::exception;
use crate::names;
use crate::states::{Eigenstate, solving};

#[pyclass(frozen, module = "spinon._core")]
pub struct GroundState {
    pub ground: Arc<spinon::GroundState>,
    pub energy_unit: Option<EnergyUnit>,
}

#[derive(IntoPyObject)]
struct Fields {
    down: usize,
    field: f64,
    magnetization: f64,
    exchange_energy: f64,
    bond_zz: f64,
    bond_xy: f64,
    tied_down: Option<usize>,
    energy_unit: Option<String>,
}

#[pymethods]
impl GroundState {
    #[new]
    fn new(
        py: Python<'_>,
        chain: (usize, f64, f64),
        down: Option<usize>,
        field: Option<f64>,
        energy_unit: Option<&str>,
    ) -> PyResult<Self> {
        let chain = names::chain(chain)?;
        let energy_unit = energy_unit.map(str::parse).transpose().map_err(exception)?;
        let magnetization = down.map(Magnetization::DownSpins).xor(field.map(Magnetization::Field));
        let magnetization = magnetization
            .ok_or_else(|| PyValueError::new_err("give exactly one of down, field and tesla"))?;
        let ground = solving(py, chain, move |watch| {
            spinon::GroundState::new_while(&chain, magnetization, || !watch.is_cancelled())
        })?;
        Ok(Self { ground: Arc::new(ground), energy_unit })
    }

    fn fields(&self) -> Fields {
        let ground = &self.ground;
        Fields {
            down: ground.down_spins(),
            field: ground.field(),
            magnetization: spinon::Setup::new(ground, spinon::Channel::Zz).magnetization(),
            exchange_energy: ground.exchange_energy(),
            bond_zz: ground.bond_zz(),
            bond_xy: ground.bond_xy(),
            tied_down: ground.tied_down_spins(),
            energy_unit: self.energy_unit.map(|unit| unit.to_string()),
        }
    }

    fn state(&self) -> Eigenstate {
        self.ground.state().clone().into()
    }
}

#[derive(IntoPyObject)]
pub struct Curve {
    down: Vec<usize>,
    magnetization: Vec<f64>,
    lower_field: Vec<f64>,
    upper_field: Vec<f64>,
    exchange_energy: Vec<f64>,
    energy_unit: Option<String>,
}

#[pyfunction]
pub fn magnetization_curve(
    py: Python<'_>,
    chain: (usize, f64, f64),
    energy_unit: Option<&str>,
    report: Option<Py<PyAny>>,
) -> PyResult<Curve> {
    let (chain, (energy_unit, _)) =
        (names::chain(chain)?, names::unit_names(names::units(energy_unit, "rad")?));
    let plateaus = Long { report, writes: false }.run(py, move |watch| {
        spinon::magnetization_curve_while(&chain, |fraction| {
            watch.report(Status { fraction, ..Status::default() });
            !watch.is_cancelled()
        })
    })?;
    let plateaus = plateaus.unwrap_or_default();
    let column = |value: fn(&Plateau) -> f64| plateaus.iter().map(value).collect();
    Ok(Curve {
        down: plateaus.iter().map(|plateau| plateau.down_spins).collect(),
        magnetization: column(|plateau| plateau.magnetization),
        lower_field: column(|plateau| plateau.lower_field),
        upper_field: column(|plateau| plateau.upper_field),
        exchange_energy: column(|plateau| plateau.energy),
        energy_unit,
    })
}

#[pyfunction]
pub fn field_from_tesla(tesla: f64, g_factor: f64, energy_unit: &str) -> PyResult<f64> {
    energy_unit.parse().and_then(|unit: EnergyUnit| unit.field_from_tesla(tesla, g_factor)).map_err(exception)
}
