//! The one-shot calls.

use std::io::{self, Write};
use std::num::NonZeroUsize;

use huffpack::Codec;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::codec_for;
use crate::error::exception;
use crate::memory::{Buffer, new_bytes};
use crate::signals::{Interruptible, Signals};

/// A shorter copy is not worth giving up the GIL and waiting for it again.
const LONG_COPY: usize = 1 << 20;

#[pyfunction]
pub fn compress<'py>(
    py: Python<'py>,
    data: Buffer,
    mode: &str,
    threads: Option<NonZeroUsize>,
) -> PyResult<Bound<'py, PyBytes>> {
    let (codec, input, mut frame) = (codec_for(mode)?, data.bytes(), FallibleVec::default());
    py.detach(|| match threads {
        Some(NonZeroUsize::MIN) => codec.compress_to(input, Interruptible::new(&mut frame)),
        _ => {
            let codec = threads.into_iter().fold(codec, Codec::with_threads);
            codec.compress_stream(Interruptible::new(input), &mut frame).map(drop)
        }
    })
    .map_err(exception)?;

    // The stable ABI cannot shorten a `bytes`, so it is made only once its length is known.
    let FallibleVec(frame) = frame;
    new_bytes(py, frame.len(), |output| match frame.len() {
        ..LONG_COPY => Ok(output.extend(&frame)?),
        _ => Ok(py.detach(move || output.extend(&frame))?),
    })
}

#[pyfunction]
pub fn decompress(py: Python<'_>, data: Buffer, limit: usize) -> PyResult<Bound<'_, PyBytes>> {
    let input = data.bytes();
    let len = huffpack::decompressed_len(input, limit).map_err(exception)?;
    new_bytes(py, len, |output| decode(py, input, len, |len| output.take_zeroed(len)).map(drop))
}

#[pyfunction]
pub fn decompress_into(py: Python<'_>, data: Buffer, mut out: Buffer) -> PyResult<usize> {
    if out.overlaps(&data) {
        return Err(PyValueError::new_err("the output buffer overlaps the compressed data"));
    }
    let (input, mut output) = (data.bytes(), out.bytes_mut()?);
    let len = huffpack::decompressed_len(input, output.len()).map_err(exception)?;
    decode(py, input, len, |len| Ok(output.split_off_mut(..len).unwrap_or_default()))
}

fn decode<'a>(
    py: Python<'_>,
    input: &[u8],
    limit: usize,
    mut room: impl FnMut(usize) -> io::Result<&'a mut [u8]> + Send,
) -> PyResult<usize> {
    let mut signals = Signals::new();
    let room = |len| signals.check().and_then(|()| room(len));
    py.detach(|| Codec::new().decompress_with(input, limit, room)).map_err(exception)
}

/// A vector that raises `MemoryError` where another would abort the process.
#[derive(Default)]
struct FallibleVec(Vec<u8>);

impl Write for FallibleVec {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.try_reserve(bytes.len())?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
