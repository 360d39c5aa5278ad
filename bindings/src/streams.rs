//! The two halves of `huffpack.open`. Python code lets one thread at a time use each.

use std::io::{self, Read, Seek, SeekFrom, Write};

use huffpack::Codec;
use pyo3::exceptions::{PyBlockingIOError, PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::codec_for;
use crate::error::{carry, exception};
use crate::memory::Buffer;

pyo3::import_exception!(io, UnsupportedOperation);

/// Makes a frame, and holds its bytes until they are drained. To write them at once it would have
/// to take the GIL anew, which fails for a file that is closed as the interpreter shuts down.
#[pyclass(module = "huffpack._native")]
pub struct Encoder(huffpack::Encoder<Vec<u8>>);

#[pymethods]
impl Encoder {
    #[new]
    fn new(mode: &str) -> PyResult<Self> {
        Ok(Self(codec_for(mode)?.encoder(Vec::new())))
    }

    /// Takes up to a block from the start of `data`, and returns how much.
    fn write(&mut self, py: Python<'_>, data: Buffer) -> io::Result<usize> {
        let bytes = data.bytes();
        py.detach(|| self.0.write(bytes))
    }

    fn flush(&mut self, py: Python<'_>) -> io::Result<()> {
        py.detach(|| self.0.flush())
    }

    fn finish(&mut self, py: Python<'_>) -> io::Result<()> {
        py.detach(|| self.0.try_finish())
    }

    /// Hands the output to `file`, and keeps what that fails to take for the next call.
    ///
    /// In Python code, Ctrl-C could come between a write and the note of it, and repeat a block.
    fn drain(&mut self, file: &Bound<'_, PyAny>, is_raw: bool) -> PyResult<()> {
        let output = self.0.get_mut();
        while !output.is_empty() {
            let bytes = PyBytes::new(file.py(), output);
            let len = match file.call_method1("write", (bytes,))?.extract()? {
                // Many a `write` returns nothing, but a raw file's does so only if it would block.
                None if !is_raw => output.len(),
                None | Some(0) => {
                    return Err(PyBlockingIOError::new_err("the file takes no more bytes"));
                }
                Some(len) => len,
            };
            output.drain(..len.min(output.len()));
        }
        Ok(())
    }
}

#[pyclass(module = "huffpack._native")]
pub struct Decoder(huffpack::Decoder<File>);

#[pymethods]
impl Decoder {
    #[new]
    fn new(file: Py<PyAny>) -> Self {
        Self(Codec::new().decoder(File(file)))
    }

    /// Reads up to a block.
    fn readinto(&mut self, py: Python<'_>, mut out: Buffer) -> PyResult<usize> {
        let target = out.bytes_mut()?;
        py.detach(|| self.0.read(target)).map_err(exception)
    }

    fn seek(&mut self, py: Python<'_>, offset: i64, whence: i32) -> PyResult<u64> {
        let target = match (whence, u64::try_from(offset)) {
            (0, Ok(position)) => SeekFrom::Start(position),
            (0, Err(_)) => return Err(PyValueError::new_err("cannot seek before the start")),
            (1, _) => SeekFrom::Current(offset),
            (2, _) => SeekFrom::End(offset),
            _ => return Err(PyValueError::new_err(format!("whence is {whence}, not 0, 1 or 2"))),
        };
        py.detach(|| self.0.seek(target)).map_err(exception)
    }

    fn tell(&mut self) -> io::Result<u64> {
        self.0.stream_position()
    }
}

/// A binary file object, for use without the GIL.
struct File(Py<PyAny>);

impl File {
    fn with<T>(&self, call: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> io::Result<T> {
        let outcome = Python::try_attach(|py| call(self.0.bind(py)));
        outcome.ok_or_else(|| io::Error::other("Python is shutting down"))?.map_err(carry)
    }
}

impl Read for File {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        self.with(|file| {
            file.py().check_signals()?;
            let bytes: Option<PyBackedBytes> = read_some(file, target.len())?.extract()?;
            let bytes = bytes.ok_or_else(|| PyBlockingIOError::new_err("no data is ready"))?;
            let too_many = || PyOSError::new_err("read() gave more bytes than were asked for");
            target.get_mut(..bytes.len()).ok_or_else(too_many)?.copy_from_slice(&bytes);
            Ok(bytes.len())
        })
    }
}

/// A buffered file's `read` waits for all of `len`, though a whole block may be there already.
fn read_some<'py>(file: &Bound<'py, PyAny>, len: usize) -> PyResult<Bound<'py, PyAny>> {
    if let Some(read1) = file.getattr_opt("read1")? {
        match read1.call1((len,)) {
            Ok(bytes) if bytes.is_truthy()? => return Ok(bytes),
            Err(error) if !error.is_instance_of::<UnsupportedOperation>(file.py()) => {
                return Err(error);
            }
            // Only `read` tells the end of a file from one that would block.
            _ => {}
        }
    }
    file.call_method1("read", (len,))
}

impl Seek for File {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.with(|file| {
            match target {
                SeekFrom::Start(position) => file.call_method1("seek", (position, 0)),
                SeekFrom::Current(step) => file.call_method1("seek", (step, 1)),
                SeekFrom::End(step) => file.call_method1("seek", (step, 2)),
            }?;
            // Not every `seek` returns the position.
            file.call_method0("tell")?.extract()
        })
    }
}
