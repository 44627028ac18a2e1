//! Single eigenstates, and the form factors between them.

use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use spinon::strings::QuantumNumbers;
use spinon::{Chain, Complex64, FormFactor, Operator};

use crate::calls::{Long, Watch, short};
use crate::names;

/// Up to this many sites, a few states take too little time to be worth new threads.
const SHORT_CHAIN: usize = 200;

/// Runs a job that solves a few states of `chain`.
pub fn solving<T: Send + 'static>(
    py: Python<'_>,
    chain: Chain,
    job: impl FnOnce(&Watch) -> spinon::Result<T> + Send + 'static,
) -> PyResult<T> {
    if chain.sites() <= SHORT_CHAIN {
        short(py, || job(&Watch::default()))
    } else {
        Long::default().run(py, job)
    }
}

#[pyclass(frozen, module = "spinon._core")]
pub struct Eigenstate(Arc<spinon::Eigenstate>);

impl From<spinon::Eigenstate> for Eigenstate {
    fn from(state: spinon::Eigenstate) -> Self {
        Self(Arc::new(state))
    }
}

#[derive(IntoPyObject)]
struct Fields {
    chain: (usize, f64, f64),
    down: usize,
    energy: f64,
    k: usize,
    rapidities: Vec<Complex64>,
    /// The type, quantum number, centre and deviation of each.
    strings: Vec<(String, f64, f64, f64)>,
    log_gaudin: f64,
    is_limit: bool,
}

#[pymethods]
impl Eigenstate {
    fn fields(&self, py: Python<'_>) -> PyResult<Fields> {
        let (state, chain) = (&self.0, self.0.chain());
        let strings =
            || state.strings().map(|own| (own.kind.to_string(), own.number, own.center, own.deviation()));
        short(py, || {
            Ok(Fields {
                chain: (chain.sites(), chain.delta(), chain.coupling()),
                down: state.down_spins(),
                energy: state.energy(),
                k: state.momentum(),
                rapidities: state.rapidities(),
                strings: strings().collect(),
                log_gaudin: state.log_gaudin(),
                is_limit: state.is_limit(),
            })
        })
    }
}

#[pyfunction]
pub fn solve_state(
    py: Python<'_>,
    chain: (usize, f64, f64),
    numbers: Vec<(String, Vec<f64>)>,
) -> PyResult<Eigenstate> {
    let chain = names::chain(chain)?;
    solving(py, chain, move |_| {
        let strings = numbers.into_iter().map(|(kind, numbers)| Ok((kind.parse()?, numbers)));
        let numbers = QuantumNumbers::new(strings.collect::<spinon::Result<Vec<_>>>()?)?;
        spinon::Eigenstate::solve(&chain, &numbers).map(Eigenstate::from)
    })
}

#[pyfunction]
pub fn lowest_state(py: Python<'_>, chain: (usize, f64, f64), down: usize) -> PyResult<Eigenstate> {
    let chain = names::chain(chain)?;
    solving(py, chain, move |watch| {
        spinon::Eigenstate::lowest_while(&chain, down, || !watch.is_cancelled()).map(Eigenstate::from)
    })
}

/// The momentum index, energy, weight and amplitude.
#[pyfunction]
pub fn form_factor(
    py: Python<'_>,
    operator: &str,
    initial: &Eigenstate,
    r#final: &Eigenstate,
) -> PyResult<(usize, f64, f64, Complex64)> {
    let operator = match operator.to_lowercase().trim_start_matches('s') {
        "z" => Operator::Sz,
        "+" => Operator::Plus,
        "-" | "−" => Operator::Minus,
        _ => {
            let message = format!("operator = {operator} is not allowed: it must be z, + or -");
            return Err(PyValueError::new_err(message));
        }
    };
    let (from, to) = (Arc::clone(&initial.0), Arc::clone(&r#final.0));
    let found = solving(py, *from.chain(), move |_| FormFactor::new(operator, &from, &to))?;
    Ok((found.momentum(), found.energy(), found.weight(), found.amplitude()))
}
