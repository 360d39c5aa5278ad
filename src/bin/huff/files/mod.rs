//! Inputs and outputs, handled so that no file is lost or exposed.
//!
//! [`Operands`] gives each [`Origin`], which opens as an [`Input`]. [`Destinations`] names its
//! output. [`Output`] writes that, once [`Guard`] has gathered the facts on which `overwrite`
//! decides what may become of whatever has the name now.
//!
//! Each file is reached through its [`Address`], which keeps the work inside a tree that is walked
//! or filled. [`Identity`] alone says whether two names are one file.

mod address;
mod blocking;
mod destination;
mod folder;
mod footprint;
mod guard;
mod identity;
mod input;
mod links;
mod names;
mod operands;
mod output;
mod overwrite;
mod packets;
mod site;
mod sparse;
mod temporary;
mod walk;

pub use address::Address;
pub use blocking::{BlockingWriter, print, stdout_is_pipe};
pub use destination::{Destination, Destinations, Placement};
pub use folder::{DESCRIPTORS_PER_JOB, MAX_KEPT_FOLDERS};
pub use footprint::Footprint;
pub use guard::Guard;
use identity::Identity;
pub use input::Input;
pub use names::{Content, Location};
pub use operands::{Operands, Origin, Visit};
pub use output::Output;
pub use overwrite::Refusal;

/// Whether an output has to survive a crash before huff goes on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    Cached,
    OnDisk,
}
