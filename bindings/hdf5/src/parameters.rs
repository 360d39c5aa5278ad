//! The filter's parameters, which HDF5 keeps with each dataset as its `cd_values`.

use std::ffi::c_uint;

use huffpack::Mode;

use crate::Result;

/// In the order of their numbers.
const MODES: [Mode; 4] = [Mode::Standard, Mode::Fast, Mode::Best, Mode::Plain];

/// The mode, and the low and high 32 bits of a chunk's length. Any that are missing are 0.
#[derive(Clone, Copy)]
pub struct Parameters {
    /// Only writing needs it, so a later release can add modes.
    pub mode_number: c_uint,
    /// The bytes that each chunk has before it is compressed, if that is known.
    pub chunk_len: Option<u64>,
}

impl Parameters {
    pub fn parse(values: &[c_uint]) -> Self {
        let [mode_number, low, high] = [0, 1, 2].map(|at| values.get(at).copied().unwrap_or(0));
        let chunk_len = u64::from(high) << 32 | u64::from(low);
        Self { mode_number, chunk_len: (chunk_len > 0).then_some(chunk_len) }
    }

    pub fn to_values(self) -> [c_uint; 3] {
        let chunk_len = self.chunk_len.unwrap_or(0);
        [self.mode_number, chunk_len as c_uint, (chunk_len >> 32) as c_uint]
    }

    pub fn mode(self) -> Result<Mode> {
        let number = self.mode_number;
        let unknown = || format!("unknown mode {number}: the modes are 0 to {}", MODES.len() - 1);
        Ok(*MODES.get(number as usize).ok_or_else(unknown)?)
    }

    pub fn check_len(self, len: usize) -> Result<()> {
        match self.chunk_len {
            Some(expected) if expected != len as u64 => {
                Err(format!("a chunk holds {len} bytes instead of {expected}").into())
            }
            _ => Ok(()),
        }
    }
}
