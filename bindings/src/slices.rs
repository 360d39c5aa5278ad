//! The one-shot calls.

use std::io;
use std::num::NonZeroUsize;

use huffpack::Codec;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::codec_for;
use crate::error::exception;
use crate::memory::{Buffer, new_bytes};
use crate::signals::{Interruptible, Signals};

#[pyfunction]
pub fn compress<'py>(
    py: Python<'py>,
    data: Buffer,
    mode: &str,
    threads: Option<NonZeroUsize>,
) -> PyResult<Bound<'py, PyBytes>> {
    let (codec, input) = (codec_for(mode)?, data.bytes());
    new_bytes(py, longest_frame(input.len()), |frame| {
        py.detach(|| match threads {
            Some(NonZeroUsize::MIN) => codec.compress_to(input, Interruptible::new(frame)),
            _ => {
                let codec = threads.into_iter().fold(codec, Codec::with_threads);
                codec.compress_stream(Interruptible::new(input), frame).map(drop)
            }
        })
        .map_err(exception)
    })
}

/// A Huffman code never takes more than 8 bits for each byte. So a block of 1 MiB grows at most by
/// its headers and, in the plain mode, a trie of 320 bytes.
fn longest_frame(len: usize) -> usize {
    len + (len / (1 << 20) + 1) * 512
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
