//! The model for fitting.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use numpy::{IntoPyArray, PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use spinon::fit::{self, NodeProgress, Query};

use crate::calls::{Long, Status, Watch, short};
use crate::errors::exception;
use crate::{names, optional};

/// More points than this take long enough to need a watch for Ctrl-C, beside which new threads cost nothing.
const MANY_POINTS: usize = 200_000;
/// The same for a powder or an average over bins, whose points can take a millisecond each.
const MANY_AVERAGES: usize = 100;

#[pyclass(frozen, module = "spinon._core")]
pub struct Model(Arc<fit::Model>);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings {
    sites: usize,
    delta: f64,
    component: String,
    angle: Option<f64>,
    accuracy: f64,
    energy_unit: Option<String>,
    q_unit: String,
    normalization: String,
    without_bragg: bool,
    spread_levels: Option<bool>,
    cache: Option<PathBuf>,
    threads: Option<usize>,
}

/// A copy of an array, which Python cannot change while the GIL is released.
struct Column(Vec<f64>);

impl<'py> FromPyObject<'_, 'py> for Column {
    type Error = PyErr;

    fn extract(array: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(Self(array.extract::<PyReadonlyArray1<'py, f64>>()?.to_vec()?))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Request {
    q: Column,
    omega: Column,
    coupling: f64,
    field: f64,
    delta: f64,
    /// One width for all points, or one for each.
    fwhm: Option<Column>,
    fwhm_of_energy: Option<Py<PyAny>>,
    lorentzian: bool,
    q_fwhm: f64,
    q_width: Option<Column>,
    omega_width: Option<Column>,
    integrate: bool,
    powder: bool,
    fixed_angle: bool,
    /// Whether `fwhm` is an array. It can then be of any length, 1 included.
    fwhm_varies: bool,
    with_errors: bool,
}

impl Request {
    /// The query. The first exception of a function for the width goes to `raised`, and the query then sees NaN.
    fn query<'a>(&'a self, model: &'a fit::Model, raised: &'a OnceLock<PyErr>) -> Query<'a> {
        let query = model.at(&self.q.0, &self.omega.0).coupling(self.coupling).field(self.field);
        let query = query.delta(self.delta).momentum_fwhm(self.q_fwhm);
        let query = optional(query, self.fwhm.as_ref(), |query, fwhm| match fwhm.0[..] {
            [only] if !self.fwhm_varies => query.fwhm(only),
            _ => query.fwhm_at_points(&fwhm.0),
        });
        let query = optional(query, self.fwhm_of_energy.as_ref(), |query, function| {
            query.fwhm_with(move |omega| call_width(function, omega, raised).unwrap_or(f64::NAN))
        });
        let query = optional(query, self.q_width.as_ref(), |query, widths| query.momentum_widths(&widths.0));
        let query =
            optional(query, self.omega_width.as_ref(), |query, widths| query.energy_widths(&widths.0));
        let query = if self.lorentzian { query.lorentzian() } else { query };
        let query = if self.integrate { query.integrated() } else { query };
        match (self.powder, self.fixed_angle) {
            (false, _) => query,
            (true, false) => query.powder(),
            (true, true) => query.powder_at_fixed_angle(),
        }
    }

    /// The values, and if they are wanted the errors: in all, of the finite size, of sampling, and of missing weight.
    fn columns(&self, query: Query<'_>) -> spinon::Result<Vec<Vec<f64>>> {
        if !self.with_errors {
            return Ok(vec![query.values()?]);
        }
        let found = query.estimate()?;
        let parts = [found.finite_size_errors(), found.sampling_errors(), found.missing_weight_errors()];
        Ok([found.values().to_vec(), found.errors()].into_iter().chain(parts.map(<[f64]>::to_vec)).collect())
    }
}

fn call_width(function: &Py<PyAny>, omega: f64, raised: &OnceLock<PyErr>) -> Option<f64> {
    if raised.get().is_some() {
        return None;
    }
    let width = Python::try_attach(|py| function.bind(py).call1((omega,))?.extract::<f64>())?;
    width.map_err(|error| raised.set(error)).ok()
}

fn watched<'a>(query: Query<'a>, watch: &'a Watch) -> Query<'a> {
    let status = |node: &NodeProgress| Status {
        fraction: (node.done as f64 + node.run.fraction) / node.total as f64,
        ..Status::from(&node.run)
    };
    query.on_progress(move |node| watch.report(status(node))).cancel_when(|| watch.is_cancelled())
}

#[pymethods]
impl Model {
    #[new]
    fn new(settings: Settings) -> PyResult<Self> {
        let component = names::component(&settings.component, settings.angle)?;
        let units = names::units(settings.energy_unit.as_deref(), &settings.q_unit)?;
        let build = || {
            let model = fit::Model::new(settings.sites, settings.delta, component)?
                .with_accuracy(settings.accuracy)?
                .with_normalization(settings.normalization.parse()?)
                .with_momentum_unit(units.momentum);
            let model = optional(model, settings.cache, fit::Model::with_cache_folder);
            let model = optional(model, settings.spread_levels, fit::Model::with_level_spreading);
            let model = if settings.without_bragg { model.without_bragg_line() } else { model };
            optional(Ok(model), settings.threads, |model, threads| model?.with_threads(threads))
        };
        Ok(Self(Arc::new(build().map_err(exception)?)))
    }

    fn evaluate<'py>(
        &self,
        py: Python<'py>,
        request: Request,
        report: Option<Py<PyAny>>,
    ) -> PyResult<Vec<Bound<'py, PyArray1<f64>>>> {
        let raised = Arc::new(OnceLock::new());
        let is_averaged = request.powder || request.q_width.is_some() || request.omega_width.is_some();
        let most = if is_averaged { MANY_AVERAGES } else { MANY_POINTS };
        let columns =
            [Some(&request.q), Some(&request.omega), request.q_width.as_ref(), request.omega_width.as_ref()];
        let is_small =
            !request.with_errors && columns.into_iter().flatten().all(|column| column.0.len() <= most);
        let at_once = short(py, || {
            let query = request.query(&self.0, &raised);
            (is_small && query.is_ready()?).then(|| request.columns(query)).transpose()
        });
        let columns = at_once.transpose().unwrap_or_else(|| {
            let (model, raised) = (Arc::clone(&self.0), Arc::clone(&raised));
            Long { report, writes: false }
                .run(py, move |watch| request.columns(watched(request.query(&model, &raised), watch)))
        });
        if let Some(error) = raised.get() {
            return Err(error.clone_ref(py));
        }
        Ok(columns?.into_iter().map(|column| column.into_pyarray(py)).collect())
    }

    fn node_count(&self) -> usize {
        self.0.spectra().len()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }

    /// The bytes of a saved file for each node in memory.
    fn nodes<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyBytes>>> {
        let saved = |node: Arc<spinon::Spectrum>| {
            let bytes = short(py, || Ok(spinon::Spectra::from(Arc::unwrap_or_clone(node)).to_bytes()))?;
            Ok(PyBytes::new(py, &bytes))
        };
        self.0.spectra().into_iter().map(saved).collect()
    }

    /// Takes a node of a pickle. One with a fault is left out, and is computed again when it is needed.
    fn insert(&self, py: Python<'_>, node: &[u8]) -> PyResult<()> {
        short(py, || {
            let channels = spinon::Spectra::from_bytes(node.to_vec())?.into_channels();
            let mut sound = channels.into_iter().filter(|spectrum| spectrum.faults().is_empty());
            sound.try_for_each(|spectrum| self.0.insert(spectrum))
        })
    }
}
