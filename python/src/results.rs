//! Maps, cuts, static factors and correlators. To Python each is an array of values with its axes.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::{Element, PyArray1};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use spinon::correlation::{Correlator, Cut, CutAt, EqualTime, Map, Origin, StaticFactor};
use spinon::files::Table;

use crate::calls::{Long, short};
use crate::names::{Parameters, VerdictFields};

pub enum Content {
    Map(Map),
    Cut(Cut),
    StaticFactor(StaticFactor),
    EqualTime(EqualTime),
    Correlator(Correlator),
}

/// Evaluates an expression that is written alike for every kind of content.
macro_rules! each {
    ($content:expr, $own:ident => $value:expr) => {
        match $content {
            Content::Map($own) => $value,
            Content::Cut($own) => $value,
            Content::StaticFactor($own) => $value,
            Content::EqualTime($own) => $value,
            Content::Correlator($own) => $value,
        }
    };
}

impl Content {
    fn origin(&self) -> &Origin {
        each!(self, own => own.origin())
    }

    fn table(&self) -> Table<'_> {
        each!(self, own => own.table())
    }

    /// The name and the coordinates of each axis, the slowest first.
    fn axes(&self) -> Vec<(&'static str, Vec<f64>)> {
        let distances = || ("j", (0..self.origin().chain().sites()).map(|j| j as f64).collect());
        match self {
            Self::Map(map) => vec![("q", map.momenta()), ("omega", map.energies().values())],
            Self::Cut(cut) => {
                vec![(if cut.at().is_along_energy() { "omega" } else { "q" }, cut.coordinates())]
            }
            Self::StaticFactor(factor) => vec![("q", factor.momenta())],
            Self::EqualTime(_) => vec![distances()],
            Self::Correlator(correlator) => vec![("t", correlator.times().to_vec()), distances()],
        }
    }

    /// The single numbers that describe this kind of content.
    fn numbers(&self) -> Vec<(&'static str, Option<f64>)> {
        match self {
            Self::Map(map) => vec![
                ("integral", Some(map.integral())),
                ("weight_outside", Some(map.weight_outside())),
                ("noise", map.noise()),
            ],
            Self::Cut(cut) => match cut.at() {
                CutAt::Momenta(low, high) | CutAt::Energies(low, high) => {
                    vec![("low", Some(low)), ("high", Some(high))]
                }
                at => vec![("at", Some(at.middle()))],
            },
            Self::StaticFactor(factor) => vec![("error_bound", factor.error_bound())],
            Self::EqualTime(correlator) => vec![("error_bound", correlator.error_bound())],
            Self::Correlator(correlator) => vec![("error_bound", correlator.error_bound())],
        }
    }
}

#[pyclass(frozen, module = "spinon._core")]
pub struct Grid(Arc<Content>);

impl From<Content> for Grid {
    fn from(content: Content) -> Self {
        Self(Arc::new(content))
    }
}

#[derive(IntoPyObject)]
struct Fields<'py> {
    axes: Vec<(&'static str, Vec<f64>)>,
    values: Bound<'py, PyAny>,
    errors: Option<Bound<'py, PyAny>>,
    numbers: Vec<(&'static str, Option<f64>)>,
    notes: Vec<String>,
    parameters: Parameters,
    verdict: VerdictFields,
}

fn array<'py, T: Element>(py: Python<'py>, values: &[T]) -> Bound<'py, PyAny> {
    PyArray1::from_slice(py, values).into_any()
}

impl Grid {
    fn cut(&self, py: Python<'_>, cut: impl FnOnce(&Map) -> spinon::Result<Cut> + Send) -> PyResult<Self> {
        let Content::Map(map) = &*self.0 else { return Err(PyTypeError::new_err("only a map has cuts")) };
        short(py, || Ok(Content::Cut(cut(map)?).into()))
    }
}

#[pymethods]
impl Grid {
    fn fields<'py>(&self, py: Python<'py>) -> Fields<'py> {
        let content = &*self.0;
        Fields {
            axes: content.axes(),
            values: each!(content, own => array(py, own.values())),
            errors: each!(content, own => own.standard_errors().map(|errors| array(py, errors))),
            numbers: content.numbers(),
            notes: content.table().notes().to_vec(),
            parameters: content.origin().into(),
            verdict: content.origin().verdict().into(),
        }
    }

    /// The cut at the momentum `low`, or the integral from there to `high`.
    fn cut_in_momentum(&self, py: Python<'_>, low: f64, high: Option<f64>) -> PyResult<Self> {
        self.cut(py, |map| {
            high.map_or_else(|| map.cut_at_momentum(low), |high| map.cut_over_momenta(low, high))
        })
    }

    /// The cut at the energy `low`, or the integral from there to `high`.
    fn cut_in_energy(&self, py: Python<'_>, low: f64, high: Option<f64>) -> PyResult<Self> {
        self.cut(py, |map| {
            high.map_or_else(|| map.cut_at_energy(low), |high| map.cut_over_energies(low, high))
        })
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let content = Arc::clone(&self.0);
        Long { report: None, writes: true }.run(py, move |_| content.table().write(path))
    }
}
