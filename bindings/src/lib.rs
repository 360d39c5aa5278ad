//! `huffpack._native`: the library's calls on Python's buffers, without the GIL.
//!
//! The Python code around it checks the arguments, and turns each buffer into a flat one of bytes.

mod error;
mod memory;
mod signals;
mod slices;
mod streams;

use huffpack::{Codec, Mode};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::slices::{compress, decompress, decompress_into};
    #[pymodule_export]
    use crate::streams::{Decoder, Encoder};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

fn codec_for(mode: &str) -> PyResult<Codec> {
    Ok(Codec::new().with_mode(match mode {
        "standard" => Mode::Standard,
        "fast" => Mode::Fast,
        "best" => Mode::Best,
        "plain" => Mode::Plain,
        _ => return Err(PyValueError::new_err(format!("unknown mode {mode:?}"))),
    }))
}
