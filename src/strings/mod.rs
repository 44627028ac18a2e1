//! String types, bases and quantum numbers: the labels of the eigenstates.
//!
//! ```
//! use spinon::Chain;
//! use spinon::strings::{Base, StringType};
//!
//! let chain = Chain::new(12, 0.75)?;
//! let base = Base::new(&chain, [(StringType::REAL, 2), (StringType::PAIR, 1)])?;
//! assert_eq!(base.to_string(), "2×1+ 1×2+");
//! assert_eq!(base.configurations().count() as f64, base.count());
//! # Ok::<(), spinon::Error>(())
//! ```

mod base;
mod configurations;
pub(crate) mod edges;
pub(crate) mod existence;
pub(crate) mod limits;
mod numbers;
pub(crate) mod periodic;
mod symmetry;
mod text;
mod types;

pub use base::Base;
pub(crate) use base::check_roots;
pub use configurations::Configurations;
pub use numbers::QuantumNumbers;
pub(crate) use symmetry::Symmetry;
pub(crate) use types::labelling_types;
pub use types::{Parity, StringType, string_types};
