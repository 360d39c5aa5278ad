//! The `huff` binary, with real files, pipes, terminals and other programs.

#![cfg(target_os = "linux")]

#[path = "../common/mod.rs"]
mod common;
mod errors;
mod explain;
mod faults;
mod folders;
mod habits;
mod inputs;
mod limits;
mod outputs;
mod packets;
mod parallel;
mod recover;
mod removal;
mod rights;
mod sandbox;
mod several;
mod signals;
mod sparse;
mod terminal;
mod trees;
mod walks;
