//! Windows. Its `unsafe` is for calls that have no safe wrapper.

#![allow(unsafe_code)]

mod console;
mod files;
mod handles;
mod node;
mod signals;

pub use console::*;
pub use files::*;
pub use handles::*;
pub use node::*;
pub use signals::*;

pub fn save_address_space() {}
