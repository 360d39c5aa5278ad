//! Inputs and outputs, handled so that no file is lost or exposed.
//!
//! [`Operands`] gives each [`Source`], which opens as an [`Input`]. [`Destinations`] names its
//! output. [`Output`] writes that, once [`Guard`] has gathered the facts on which `overwrite`
//! decides what may become of whatever has the name now.

mod destination;
mod footprint;
mod guard;
mod input;
mod links;
mod names;
mod operands;
mod output;
mod overwrite;
mod sink;
mod site;
mod sparse;
mod temporary;

pub use destination::{Destination, Destinations, Placement};
pub use footprint::Footprint;
pub use guard::Guard;
pub use input::Input;
pub use names::{Form, Location};
pub use operands::{Operands, Source, Visit};
pub use output::Output;
pub use overwrite::Refusal;
pub use sink::{Sink, print, stdout_is_pipe};

/// Whether an output has to survive a crash before huff goes on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    Cached,
    OnDisk,
}
