//! Plain enums that every layer names, errors included. Each is public under the module that uses it most.

mod channel;
mod component;
mod number;
mod stop_reason;

pub use channel::Channel;
pub use component::Component;
pub(crate) use number::{Number, with_short_numbers};
pub use stop_reason::StopReason;
