//! Python's memory as slices that can be used without the GIL. All of the `unsafe` is here.
//!
//! While a buffer is exported, its owner can neither free nor move it. That no other thread writes
//! to it meanwhile is the caller's part, as it is with `zlib` and NumPy.

use std::mem::MaybeUninit;
use std::ops::Range;
use std::{io, ptr, slice};

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::{PyMemoryError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyType};
use pyo3::{ffi, intern};

/// A contiguous buffer of bytes.
pub struct Buffer(PyBuffer<u8>);

impl FromPyObject<'_, '_> for Buffer {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let buffer = PyBuffer::get(&object)?;
        if !buffer.is_c_contiguous() {
            return Err(PyValueError::new_err("the buffer is not contiguous"));
        }
        Ok(Self(buffer))
    }
}

impl Buffer {
    pub fn bytes(&self) -> &[u8] {
        match self.0.len_bytes() {
            0 => &[],
            // SAFETY: The export is contiguous, has this length, and lasts as long as `self`.
            len => unsafe { slice::from_raw_parts(self.0.buf_ptr().cast(), len) },
        }
    }

    pub fn bytes_mut(&mut self) -> PyResult<&mut [u8]> {
        if self.0.readonly() {
            return Err(PyTypeError::new_err("the output buffer is read-only"));
        }
        Ok(match self.0.len_bytes() {
            0 => &mut [],
            // SAFETY: As in `bytes`, and the export is writable.
            len => unsafe { slice::from_raw_parts_mut(self.0.buf_ptr().cast(), len) },
        })
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        let (one, other) = (self.addresses(), other.addresses());
        one.start.max(other.start) < one.end.min(other.end)
    }

    fn addresses(&self) -> Range<usize> {
        let start = self.0.buf_ptr().addr();
        start..start + self.0.len_bytes()
    }
}

/// The end of a new `bytes` that has not been written yet.
pub struct Unfilled<'a>(&'a mut [MaybeUninit<u8>]);

impl<'a> Unfilled<'a> {
    /// The next `len` bytes. To zero them only now leaves them in the cache, and touches no memory
    /// on the word of headers that are not verified yet.
    pub fn take_zeroed(&mut self, len: usize) -> io::Result<&'a mut [u8]> {
        let room = self.take(len)?;
        room.fill(MaybeUninit::new(0));
        // SAFETY: All of it has just been written.
        Ok(unsafe { slice::from_raw_parts_mut(room.as_mut_ptr().cast(), len) })
    }

    fn take(&mut self, len: usize) -> io::Result<&'a mut [MaybeUninit<u8>]> {
        // The output can outgrow what was worked out from the input in no other way.
        let changed = || io::Error::other("the input was changed during the call");
        self.0.split_off_mut(..len).ok_or_else(changed)
    }
}

impl io::Write for Unfilled<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let room = self.take(bytes.len())?;
        // SAFETY: The two have the same length, and `room` is exclusive.
        unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), room.as_mut_ptr().cast(), room.len()) };
        Ok(room.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A new `bytes` of what `fill` writes, which is at most `capacity`. The rest is never touched,
/// where `PyBytes::new_with` would zero it all while it holds the GIL.
pub fn new_bytes<'py>(
    py: Python<'py>,
    capacity: usize,
    fill: impl FnOnce(&mut Unfilled) -> PyResult<()>,
) -> PyResult<Bound<'py, PyBytes>> {
    let no_memory = || PyMemoryError::new_err(format!("there is no memory for {capacity} bytes"));
    let size = capacity.try_into().map_err(|_| no_memory())?;
    // SAFETY: Without a source, the call makes a `bytes` whose contents are for its maker to write.
    let (bytes, contents) = unsafe {
        let bytes = ffi::PyBytes_FromStringAndSize(ptr::null(), size);
        let bytes = Bound::from_owned_ptr_or_err(py, bytes).map_err(|_| no_memory())?;
        let start = ffi::PyBytes_AsString(bytes.as_ptr()).cast();
        (bytes.cast_into_unchecked(), slice::from_raw_parts_mut(start, capacity))
    };
    let mut unfilled = Unfilled(contents);
    fill(&mut unfilled)?;
    match unfilled.0.len() {
        0 => Ok(bytes),
        unused => truncate(bytes, capacity - unused),
    }
}

/// The stable ABI cannot shorten a `bytes`, but a `BytesIO` that alone owns one does so in place.
fn truncate(bytes: Bound<'_, PyBytes>, len: usize) -> PyResult<Bound<'_, PyBytes>> {
    static BYTES_IO: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let py = bytes.py();
    let file = BYTES_IO.import(py, "io", "BytesIO")?.call1((bytes,))?;
    file.call_method1(intern!(py, "truncate"), (len,))?;
    Ok(file.call_method0(intern!(py, "getvalue"))?.cast_into()?)
}
