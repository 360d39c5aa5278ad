//! Unix. The only `unsafe` in the command is here, for calls that have no safe wrapper.

#![allow(unsafe_code)]

mod descriptors;
mod files;
mod inherited;
mod signals;

pub use descriptors::*;
pub use files::*;
pub use signals::{RemoveOnSignal, handle_signals};
