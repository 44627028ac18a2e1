//! From lines to physics: S(q, ω), S(q), and correlators in space and time.
//!
//! | Method of a [`Spectrum`](crate::Spectrum) | Result |
//! |---|---|
//! | [`map`](crate::Spectrum::map) | [`Map`] of S(q, ω), and from it a [`Cut`] |
//! | [`static_factor`](crate::Spectrum::static_factor) | [`StaticFactor`] S(q) |
//! | [`equal_time`](crate::Spectrum::equal_time) | [`EqualTime`] correlator C(j) |
//! | [`correlator`](crate::Spectrum::correlator) | [`Correlator`] C(j, t) |
//!
//! A [`Combination`] gives the same results for Sˣˣ, the trace or the neutron cross-section, and [`Spectra`] holds its
//! channels. Every result has a [`Verdict`] on how far it can be trusted.
//! A result of a scan carries the bound that its missing weight gives, and a result of sampling
//! carries standard errors. [`cft`] has the asymptotics at long distance to compare with.
//!
//! ```
//! use spinon::correlation::{Axis, Broadening, MapOptions};
//! use spinon::{Chain, Channel, GroundState, Magnetization, Setup, Spectrum, exact};
//!
//! let (chain, down) = (Chain::new(10, 0.5)?, Magnetization::DownSpins(3));
//! let setup = Setup::new(&GroundState::new(&chain, down)?, Channel::Mp);
//! let spectrum = Spectrum::from_lines(setup, exact::lines(&chain, down, Channel::Mp)?)?;
//!
//! let options = MapOptions::new(Axis::bins(0.0, 4.0, 200)?, Broadening::lorentzian_fwhm(0.1)?);
//! let map = spectrum.map(&options)?;
//! assert!((map.integral() + map.weight_outside() - 0.3).abs() < 1e-10);
//!
//! let autocorrelation = spectrum.correlator(&[0.0, 1.0, 2.0])?.at(0);
//! assert!((autocorrelation[0].re - 0.3).abs() < 1e-10);
//! # Ok::<(), spinon::Error>(())
//! ```

mod axis;
mod broadening;
pub mod cft;
mod combination;
mod component;
mod equal_time;
mod estimate;
#[cfg(feature = "files")]
mod export;
mod map;
mod origin;
mod spectra;
mod time;
mod verdict;

pub use axis::Axis;
pub use broadening::Broadening;
pub use combination::Combination;
pub use equal_time::{EqualTime, StaticFactor};
pub use map::{Cut, CutAt, Map, MapAccumulator, MapOptions, Normalization};
pub use origin::Origin;
pub use spectra::Spectra;
pub use time::Correlator;
pub use verdict::Verdict;

pub use crate::names::Component;
