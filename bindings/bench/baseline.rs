//! The Rust library's own calls, for the benchmark to load, so that they can take turns with the
//! package's in one process. Each returns the length of its result.

use std::hint::black_box;
use std::slice;

/// # Safety
///
/// `input` points to `len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn baseline_compress(input: *const u8, len: usize) -> usize {
    // SAFETY: The caller's promise.
    let input = unsafe { slice::from_raw_parts(input, len) };
    black_box(huffpack::compress(input)).len()
}

/// Returns 0 for damaged data.
///
/// # Safety
///
/// `input` points to `len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn baseline_decompress(input: *const u8, len: usize) -> usize {
    // SAFETY: The caller's promise.
    let input = unsafe { slice::from_raw_parts(input, len) };
    black_box(huffpack::decompress(input, usize::MAX)).map_or(0, |output| output.len())
}
