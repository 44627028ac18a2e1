//! Scans and samples.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use spinon::scan::Method;
use spinon::units::Units;
use spinon::{Component, Sample, Scan};

use crate::calls::Long;
use crate::errors::exception;
use crate::ground::GroundState;
use crate::map_options::MapRequest;
use crate::spectra::Spectra;
use crate::{names, optional};

/// The options that both kinds of run have.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Common {
    component: String,
    angle: Option<f64>,
    max_states: Option<u64>,
    max_seconds: Option<f64>,
    momenta: Option<Vec<usize>>,
    q_unit: String,
    method: Option<String>,
    threads: Option<usize>,
    checkpoint: Option<PathBuf>,
    keep_lines: bool,
}

impl Common {
    fn parse(&self, ground: &GroundState) -> PyResult<(Component, Units, Option<Method>)> {
        Ok((
            names::component(&self.component, self.angle)?,
            optional(names::units(None, &self.q_unit)?, ground.energy_unit, Units::energy),
            self.method.as_deref().map(str::parse).transpose().map_err(exception)?,
        ))
    }
}

/// Gives a [`Scan`] or a [`Sample`] the common options and the hooks, and runs it.
macro_rules! finish {
    ($run:expr, $common:expr, $method:expr, $watch:expr) => {{
        let run = optional($run, $common.max_states, |run, states| run.max_states(states));
        let run = optional(run, $common.max_seconds, |run, seconds| run.max_seconds(seconds));
        let run = optional(run, $common.momenta, |run, momenta| run.momenta(momenta));
        let run = optional(run, $method, |run, method| run.method(method));
        let run = optional(run, $common.threads, |run, threads| run.threads(threads));
        optional(run, $common.checkpoint, |run, path| run.checkpoint(path))
            .keep_lines($common.keep_lines)
            .on_progress(|progress| $watch.report(progress.into()))
            .cancel_when(|| $watch.is_cancelled())
            .run_all()
            .map(Spectra::from)
    }};
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct ScanGoal {
    target: Option<f64>,
    cutoff: Option<f64>,
    exhaustive: bool,
    size_limit: bool,
    bases: Option<Vec<String>>,
    max_holes: Option<usize>,
    ideal_strings: Option<f64>,
    without_bragg: bool,
    keep_quantum_numbers: bool,
}

#[pyfunction]
pub fn scan(
    py: Python<'_>,
    ground: &GroundState,
    common: Common,
    goal: ScanGoal,
    report: Option<Py<PyAny>>,
) -> PyResult<Spectra> {
    let ((component, units, method), ground) = (common.parse(ground)?, Arc::clone(&ground.ground));
    Long { report, writes: common.checkpoint.is_some() }.run(py, move |watch| {
        let scan = optional(Scan::of_component(&ground, component).units(units), goal.target, Scan::target);
        let scan = optional(scan, goal.cutoff, Scan::cutoff);
        let scan = optional(scan, goal.bases, Scan::bases);
        let scan = optional(scan, goal.max_holes, Scan::max_holes);
        let scan = optional(scan, goal.ideal_strings, Scan::ideal_strings);
        let scan = if goal.exhaustive { scan.exhaustive() } else { scan };
        let scan = if goal.size_limit { scan } else { scan.without_size_limit() };
        let scan = if goal.without_bragg { scan.without_bragg_line() } else { scan };
        let scan = if goal.keep_quantum_numbers { scan.keep_quantum_numbers() } else { scan };
        finish!(scan, common, method, watch)
    })
}

/// `accuracy` is the noise that is wanted, and the map to judge it on.
#[pyfunction]
pub fn sample(
    py: Python<'_>,
    ground: &GroundState,
    common: Common,
    seed: u64,
    accuracy: Option<(f64, MapRequest)>,
    report: Option<Py<PyAny>>,
) -> PyResult<Spectra> {
    let ((component, units, method), ground) = (common.parse(ground)?, Arc::clone(&ground.ground));
    Long { report, writes: common.checkpoint.is_some() }.run(py, move |watch| {
        let mut sample = Sample::of_component(&ground, component).units(units).seed(seed);
        if let Some((noise, map)) = accuracy {
            sample =
                sample.accuracy(noise).for_map(map.options(&component.setups(&ground)?, units.momentum)?);
        }
        finish!(sample, common, method, watch)
    })
}
