//! The `huff` binary, with nothing but the standard library around it, so that this runs on any
//! system.

#[path = "../common/mod.rs"]
mod common;
mod files;
mod folder;
mod pipes;
#[cfg(windows)]
mod windows;
