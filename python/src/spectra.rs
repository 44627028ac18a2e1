//! The result of a run: its lines, its evidence and its files.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use spinon::Spectrum;

use crate::calls::{Long, long, short};
use crate::map_options::MapRequest;
use crate::names::{self, Parameters, VerdictFields};
use crate::results::{Content, Grid};

type Array<'py, T> = Bound<'py, PyArray1<T>>;

#[pyclass(frozen, module = "spinon._core")]
pub struct Spectra(Arc<spinon::Spectra>);

impl From<spinon::Spectra> for Spectra {
    fn from(spectra: spinon::Spectra) -> Self {
        Self(Arc::new(spectra))
    }
}

/// How the run of one channel went.
#[derive(IntoPyObject)]
struct Record {
    channel: String,
    states: u64,
    seconds: f64,
    stop_reason: &'static str,
    noise: Option<f64>,
    /// The name, holes, states and fraction of each.
    bases: Vec<(String, usize, u64, f64)>,
    /// The cause, states and estimated fraction of each.
    left_out: Vec<(String, u64, f64)>,
}

impl From<&Spectrum> for Record {
    fn from(spectrum: &Spectrum) -> Self {
        let (bases, left_out) = (spectrum.weight_by_base().iter(), spectrum.left_out().iter());
        Self {
            channel: spectrum.setup().channel().to_string(),
            states: spectrum.states(),
            seconds: spectrum.seconds(),
            stop_reason: spectrum.stop_reason().name(),
            noise: spectrum.noise(),
            bases: bases.map(|own| (own.base.clone(), own.holes, own.states, own.fraction)).collect(),
            left_out: left_out
                .map(|own| (own.cause.to_string(), own.states, own.estimated_fraction))
                .collect(),
        }
    }
}

#[derive(IntoPyObject)]
struct Lines<'py> {
    k: Array<'py, i64>,
    omega: Array<'py, f64>,
    weight: Array<'py, f64>,
    replica: Array<'py, i16>,
}

impl Spectra {
    /// Runs a job on the spectra, in threads of its own.
    fn with<T: Send + 'static>(
        &self,
        py: Python<'_>,
        writes: bool,
        job: impl FnOnce(&spinon::Spectra) -> spinon::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let spectra = Arc::clone(&self.0);
        Long { report: None, writes }.run(py, move |_| job(&spectra))
    }
}

#[pymethods]
impl Spectra {
    /// Reads the bytes of a saved file, as a pickle holds them.
    #[new]
    fn new(py: Python<'_>, data: &[u8]) -> PyResult<Self> {
        short(py, || spinon::Spectra::from_bytes(data.to_vec()).map(Self::from))
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyBytes>,)> {
        Ok((PyBytes::new(py, &short(py, || Ok(self.0.to_bytes()))?),))
    }

    fn origin(&self, py: Python<'_>) -> PyResult<(Parameters, VerdictFields)> {
        short(py, || {
            let combination = self.0.combination();
            Ok((combination.origin().into(), combination.origin().verdict().into()))
        })
    }

    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        short(py, || Ok(self.0.to_string()))
    }

    fn records(&self) -> Vec<Record> {
        self.0.channels().iter().map(Record::from).collect()
    }

    fn channels(&self, py: Python<'_>) -> PyResult<Vec<Self>> {
        short(py, || {
            Ok(self.0.channels().iter().map(|own| spinon::Spectra::from(own.clone()).into()).collect())
        })
    }

    fn lines<'py>(&self, py: Python<'py>) -> PyResult<Lines<'py>> {
        let (k, omega, weight, replica): (Vec<_>, Vec<_>, Vec<_>, Vec<_>) = short(py, || {
            let lines = self.0.combination().lines()?;
            Ok(lines
                .map(|line| (line.k as i64, line.omega, line.weight, line.replica.map_or(-1, |r| r as i16)))
                .collect())
        })?;
        Ok(Lines {
            k: k.into_pyarray(py),
            omega: omega.into_pyarray(py),
            weight: weight.into_pyarray(py),
            replica: replica.into_pyarray(py),
        })
    }

    fn with_strings(&self, py: Python<'_>, strings: Vec<String>) -> PyResult<Self> {
        short(py, || self.0.with_strings(strings).map(Self::from))
    }

    fn weight_by_strings(&self) -> Vec<(String, f64)> {
        self.0.weight_by_strings()
    }

    fn strings(&self) -> Option<Vec<String>> {
        self.0.channels()[0].strings().map(<[_]>::to_vec)
    }

    /// The kind and the number of each string, for the lines at these places, in ascending order of the places.
    fn quantum_numbers(&self, py: Python<'_>, places: BTreeSet<usize>) -> PyResult<Vec<Vec<(String, f64)>>> {
        short(py, || {
            let all = self.0.combination().quantum_numbers()?.enumerate();
            let wanted = all.filter(|(place, _)| places.contains(place)).take(places.len());
            Ok(wanted
                .map(|(_, (_, numbers))| {
                    numbers.iter().map(|(kind, number)| (kind.to_string(), number)).collect()
                })
                .collect())
        })
    }

    /// The momentum of each index k of the zone, in the unit of the result.
    fn momenta(&self) -> Vec<f64> {
        let (chain, unit) = (*self.0.setups()[0].chain(), self.0.units().momentum);
        let in_unit = |k| spinon::units::MomentumUnit::Radians.convert(chain.momentum(k), unit);
        (0..chain.sites()).map(in_unit).collect()
    }

    fn highest_energy(&self, py: Python<'_>) -> PyResult<f64> {
        short(py, || Ok(self.0.combination().lines()?.map(|line| line.omega).fold(0.0, f64::max)))
    }

    fn first_moments(&self, py: Python<'_>) -> PyResult<Vec<(&'static str, Vec<f64>)>> {
        short(py, || {
            let table = self.0.moments_table()?;
            Ok(table.names().into_iter().filter_map(|name| Some((name, table.column(name)?))).collect())
        })
    }

    fn in_units(&self, py: Python<'_>, energy_unit: Option<&str>, q_unit: &str) -> PyResult<Self> {
        let units = names::units(energy_unit, q_unit)?;
        short(py, || spinon::Spectra::clone(&self.0).in_units(units).map(Self::from))
    }

    fn map(&self, py: Python<'_>, request: MapRequest) -> PyResult<Grid> {
        self.with(py, false, move |spectra| {
            let options = request.options(&spectra.setups(), spectra.units().momentum)?;
            Ok(Content::Map(spectra.combination().map(&options)?).into())
        })
    }

    fn static_factor(&self, py: Python<'_>) -> PyResult<Grid> {
        short(py, || Ok(Content::StaticFactor(self.0.combination().static_factor()?).into()))
    }

    fn equal_time(&self, py: Python<'_>, full: bool) -> PyResult<Grid> {
        short(py, || {
            let connected = self.0.combination().equal_time()?;
            Ok(Content::EqualTime(if full { connected.full() } else { connected }).into())
        })
    }

    fn correlator(&self, py: Python<'_>, times: Vec<f64>, full: bool) -> PyResult<Grid> {
        self.with(py, false, move |spectra| {
            let connected = spectra.combination().correlator(&times)?;
            Ok(Content::Correlator(if full { connected.full() } else { connected }).into())
        })
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.with(py, true, |spectra| spectra.save(path))
    }

    fn write_lines(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.with(py, true, |spectra| spectra.write_lines(path))
    }
}

#[pyfunction]
pub fn load(py: Python<'_>, path: PathBuf) -> PyResult<Spectra> {
    long(py, || spinon::Spectra::load(path).map(Spectra::from))
}

#[pyfunction]
pub fn combine(
    py: Python<'_>,
    component: &str,
    angle: Option<f64>,
    parts: Vec<Py<Spectra>>,
) -> PyResult<Spectra> {
    let component = names::component(component, angle)?;
    short(py, || {
        let channels = parts.iter().flat_map(|part| part.get().0.channels().iter().cloned());
        spinon::Spectra::new(component, channels.collect()).map(Spectra::from)
    })
}
