//! The compiled module `spinon._core`. It converts values and runs jobs; the package in `python/spinon` gives it names,
//! defaults and documentation, and `_core.pyi` describes it.

mod calls;
mod errors;
mod ground;
mod infinite;
mod map_options;
mod model;
mod names;
mod results;
mod runs;
mod spectra;
mod states;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::ground::{GroundState, field_from_tesla, magnetization_curve};
    #[pymodule_export]
    use crate::infinite::luttinger;
    #[pymodule_export]
    use crate::model::Model;
    #[pymodule_export]
    use crate::results::Grid;
    #[pymodule_export]
    use crate::runs::{sample, scan};
    #[pymodule_export]
    use crate::spectra::{Spectra, combine, load};
    #[pymodule_export]
    use crate::states::{Eigenstate, Reference, Sector, form_factor, lowest_state, solve_state};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

/// Applies `set` to a builder if there is a value.
fn optional<B, T>(builder: B, value: Option<T>, set: impl FnOnce(B, T) -> B) -> B {
    match value {
        Some(value) => set(builder, value),
        None => builder,
    }
}
