//! What the test programs share.

#![allow(dead_code, reason = "each program uses a part")]

pub mod craft;
pub mod data;

pub const MIB: usize = 1 << 20;
