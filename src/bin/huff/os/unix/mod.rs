//! Unix. Its `unsafe` is for calls that have no safe wrapper.

#![allow(unsafe_code)]

mod attributes;
mod descriptors;
mod files;
mod folders;
mod inherited;
mod limits;
mod rights;
mod signals;
mod stat;
mod terminal;

pub use attributes::*;
pub use descriptors::*;
pub use files::*;
pub use folders::*;
pub use limits::*;
pub use signals::{RemoveOnSignal, create_temporary, handle_signals};
pub use stat::*;
pub use terminal::*;
