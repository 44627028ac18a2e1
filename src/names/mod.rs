//! Plain enums that every layer names, errors included. Each is public under the module that uses it most.

mod channel;
mod component;
mod stop_reason;

pub use channel::Channel;
pub use component::Component;
pub use stop_reason::StopReason;
