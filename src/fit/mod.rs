//! A model of S(q, ω) for fitting: smooth in q, ω, J, the field and Δ, and cheap to call.
//!
//! A finite chain has discrete momenta, and its spectrum jumps with the field. A [`Model`] computes spectra, its *nodes*, at a
//! few values of Δ and of the magnetisation, keeps them, and interpolates between them so that peaks move. [`Model::at`] starts a
//! [`Query`], which takes the parameters and the resolution, and gives the values or an [`Estimate`] with errors.
//!
//! ```
//! use spinon::Channel;
//! use spinon::fit::Model;
//!
//! let model = Model::new(16, 1.0, Channel::Zz)?;
//! let (q, omega) = ([1.0, 2.5, 8.1], [1.1, 0.9, 1.4]);
//!
//! // The first call computes two nodes. The second lies between the same two plateaus, and computes none.
//! let first = model.at(&q, &omega).coupling(0.9).field(1.0).fwhm(0.3).values()?;
//! let query = model.at(&q, &omega).coupling(0.901).field(1.0).fwhm(0.3);
//! assert_eq!(query.missing_nodes()?, 0);
//! assert!((query.values()?[1] - first[1]).abs() < 0.02);
//! # Ok::<(), spinon::Error>(())
//! ```

// From the user's call down to the spectra:
mod model;
mod query;

mod estimate;
mod evaluation;
mod points;
mod resolution;

// The broadened S(q, ω), and how it is read.
mod shape;
mod stencil;
mod table;

// The lines at any q, field and Δ.
mod mesh;
mod sheet;
mod transport;

// The spectra that were computed.
#[cfg(feature = "files")]
mod folder;
mod levels;
mod node;
mod store;

pub use estimate::Estimate;
pub use model::Model;
pub use query::Query;
pub use store::NodeProgress;
