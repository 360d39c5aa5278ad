//! Windows. Its `unsafe` is for calls that have no safe wrapper.

#![allow(unsafe_code)]

mod console;
mod files;
mod folders;
mod handles;
mod signals;
mod stat;

pub use console::*;
pub use files::*;
pub use folders::*;
pub use handles::*;
pub use signals::*;
pub use stat::*;

pub fn save_address_space() {}

/// Only glibc's allocator is told.
pub fn keep_freed_buffers() {}
