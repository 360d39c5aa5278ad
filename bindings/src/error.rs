//! The library's errors as exceptions.

use std::io;

use pyo3::PyErr;

pyo3::import_exception!(huffpack, Error);

/// `huffpack.Error` for what the library refuses, and a reader's or writer's own exception.
pub fn exception(error: impl Into<io::Error>) -> PyErr {
    match error.into().downcast::<huffpack::Error>() {
        Ok(error) => Error::new_err(error.to_string()),
        Err(error) => error.into(),
    }
}

/// Carries an exception through the library, which would retry after pyo3's own conversion of an
/// `InterruptedError`.
pub fn carry(exception: PyErr) -> io::Error {
    io::Error::other(exception)
}
