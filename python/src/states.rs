//! Single eigenstates, and the form factors between them.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use spinon::strings::QuantumNumbers;
use spinon::{Chain, Complex64, FormFactor, Operator};

use crate::calls::{Long, Watch, short};
use crate::{names, optional};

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
    fn total_spin(&self) -> Option<f64> {
        self.0.total_spin()
    }

    fn with_down(&self, py: Python<'_>, down: usize) -> PyResult<Self> {
        short(py, || self.0.with_down_spins(down).map(Self::from))
    }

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

/// The numbers of each type of string.
type Numbers = Vec<(String, Vec<f64>)>;

fn quantum_numbers(numbers: Numbers) -> spinon::Result<QuantumNumbers> {
    let strings = numbers.into_iter().map(|(kind, numbers)| Ok((kind.parse()?, numbers)));
    QuantumNumbers::new(strings.collect::<spinon::Result<Vec<_>>>()?)
}

#[pyfunction]
#[pyo3(signature = (chain, numbers, down = None))]
pub fn solve_state(
    py: Python<'_>,
    chain: (usize, f64, f64),
    numbers: Numbers,
    down: Option<usize>,
) -> PyResult<Eigenstate> {
    let chain = names::chain(chain)?;
    solving(py, chain, move |_| {
        let state = spinon::Eigenstate::solve(&chain, &quantum_numbers(numbers)?)?;
        state.with_down_spins(down.unwrap_or(state.down_spins())).map(Eigenstate::from)
    })
}

/// One pass over the states of a sector.
#[pyclass(frozen, module = "spinon._core")]
pub struct Sector(Chain, Arc<Mutex<spinon::Eigenstates>>);

#[pymethods]
impl Sector {
    #[new]
    fn new(
        py: Python<'_>,
        chain: (usize, f64, f64),
        down: usize,
        max_complex: Option<usize>,
        max_holes: Option<usize>,
        momenta: Option<Vec<usize>>,
    ) -> PyResult<Self> {
        let chain = names::chain(chain)?;
        let all = short(py, || spinon::Eigenstate::all(&chain, down))?;
        let all = optional(all, max_complex, spinon::Eigenstates::max_complex);
        let all = optional(all, max_holes, spinon::Eigenstates::max_holes);
        Ok(Self(chain, Arc::new(Mutex::new(optional(all, momenta, spinon::Eigenstates::momenta)))))
    }

    fn next(&self, py: Python<'_>) -> PyResult<Option<Eigenstate>> {
        let rest = Arc::clone(&self.1);
        let next = move |_: &Watch| rest.lock().unwrap_or_else(PoisonError::into_inner).next().transpose();
        Ok(solving(py, self.0, next)?.map(Eigenstate::from))
    }
}

#[pyfunction]
pub fn lowest_state(py: Python<'_>, chain: (usize, f64, f64), down: usize) -> PyResult<Eigenstate> {
    let chain = names::chain(chain)?;
    solving(py, chain, move |watch| {
        spinon::Eigenstate::lowest_while(&chain, down, || !watch.is_cancelled()).map(Eigenstate::from)
    })
}

/// The momentum index, energy, weight and amplitude of a form factor.
type Element = (usize, f64, f64, Complex64);

fn element(found: FormFactor) -> Element {
    (found.momentum(), found.energy(), found.weight(), found.amplitude())
}

fn operator_named(name: &str) -> PyResult<Operator> {
    match name.to_lowercase().trim_start_matches('s') {
        "z" => Ok(Operator::Sz),
        "+" => Ok(Operator::Plus),
        "-" | "−" => Ok(Operator::Minus),
        _ => Err(PyValueError::new_err(format!("operator = {name} is not allowed: it must be z, + or -"))),
    }
}

#[pyfunction]
pub fn form_factor(
    py: Python<'_>,
    operator: &str,
    initial: &Eigenstate,
    r#final: &Eigenstate,
) -> PyResult<Element> {
    let (operator, from, to) = (operator_named(operator)?, Arc::clone(&initial.0), Arc::clone(&r#final.0));
    solving(py, *from.chain(), move |_| FormFactor::new(operator, &from, &to)).map(element)
}

#[pyclass(frozen, module = "spinon._core")]
pub struct Reference(Chain, Arc<Mutex<spinon::Reference>>);

impl Reference {
    fn run(
        &self,
        py: Python<'_>,
        job: impl FnOnce(&mut spinon::Reference) -> spinon::Result<FormFactor> + Send + 'static,
    ) -> PyResult<Element> {
        let own = Arc::clone(&self.1);
        solving(py, self.0, move |_| job(&mut own.lock().unwrap_or_else(PoisonError::into_inner)))
            .map(element)
    }
}

#[pymethods]
impl Reference {
    #[new]
    fn new(py: Python<'_>, state: &Eigenstate, operator: &str) -> PyResult<Self> {
        let (operator, chain, state) = (operator_named(operator)?, *state.0.chain(), Arc::clone(&state.0));
        let prepared = solving(py, chain, move |_| Ok(spinon::Reference::new(&state, operator)))?;
        Ok(Self(chain, Arc::new(Mutex::new(prepared))))
    }

    fn to_state(&self, py: Python<'_>, state: &Eigenstate) -> PyResult<Element> {
        let state = Arc::clone(&state.0);
        self.run(py, move |reference| reference.form_factor_to(&state))
    }

    fn to_numbers(&self, py: Python<'_>, numbers: Numbers) -> PyResult<Element> {
        self.run(py, move |reference| reference.form_factor(&quantum_numbers(numbers)?))
    }
}
