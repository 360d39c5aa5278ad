//! The HDF5 filter plugin. It links neither HDF5 nor Python, so any program that uses HDF5 loads it.
//!
//! Each chunk is one frame. This file has what HDF5 calls, and no panic gets past it.

mod api;
mod host;
mod parameters;

use std::ffi::{c_char, c_int, c_uint, c_void};
use std::panic::{self, AssertUnwindSafe};
use std::slice;

use huffpack::Codec;

use api::Id;
use host::{Chunk, Host};
use parameters::Parameters;

/// From the range for private use. Files hold it, so it never changes.
const FILTER_ID: c_int = 36_680;

const H5PL_TYPE_FILTER: c_int = 0;
const H5Z_FLAG_REVERSE: c_uint = 0x100;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// `H5Z_class2_t`.
#[repr(C)]
struct FilterClass {
    version: c_int,
    id: c_int,
    encoder_present: c_uint,
    decoder_present: c_uint,
    name: *const c_char,
    can_apply: Option<extern "C" fn(Id, Id, Id) -> c_int>,
    set_local: extern "C" fn(Id, Id, Id) -> c_int,
    filter: unsafe extern "C" fn(
        c_uint,
        usize,
        *const c_uint,
        usize,
        &mut usize,
        &mut *mut c_void,
    ) -> usize,
}

// SAFETY: The only pointer is to a constant string.
unsafe impl Sync for FilterClass {}

static CLASS: FilterClass = FilterClass {
    version: 1,
    id: FILTER_ID,
    encoder_present: 1,
    decoder_present: 1,
    name: c"huffpack.huff".as_ptr(),
    can_apply: None,
    set_local,
    filter,
};

#[unsafe(no_mangle)]
extern "C" fn H5PLget_plugin_type() -> c_int {
    H5PL_TYPE_FILTER
}

#[unsafe(no_mangle)]
extern "C" fn H5PLget_plugin_info() -> *const c_void {
    (&raw const CLASS).cast()
}

/// Notes the length of a new dataset's chunks among the filter's parameters.
extern "C" fn set_local(properties: Id, datatype: Id, _dataspace: Id) -> c_int {
    let host = Host::of_caller();
    let outcome = report_failure(host, || {
        // The filters of a group come without properties.
        let Some(api) = host.api().filter(|_| properties >= 0) else { return Ok(()) };
        let filters = api.filters(properties)?;
        let place = filters.iter().position(|filter| filter.id == FILTER_ID);
        let Some((earlier, [own, later @ ..])) = place.map(|place| filters.split_at(place)) else {
            return Ok(());
        };
        if later.iter().any(|filter| filter.id == FILTER_ID) {
            return Err("a dataset can have the filter only once".into());
        }
        let chunk_len = api.chunk_len(properties, datatype)?;
        let chunk_len = earlier.iter().try_fold(chunk_len, |len, filter| filter.output_len(len));
        let parameters = Parameters { chunk_len, ..Parameters::parse(&own.values) };
        parameters.mode()?;
        api.set_values(properties, own, &parameters.to_values())
    });
    outcome.map_or(-1, |()| 0)
}

/// Replaces the `len` bytes in `buffer`. Returns their new length, or 0 and leaves them alone.
///
/// # Safety
///
/// The arguments are as HDF5 gives them to an `H5Z_func_t`.
unsafe extern "C" fn filter(
    flags: c_uint,
    value_count: usize,
    values: *const c_uint,
    len: usize,
    capacity: &mut usize,
    buffer: &mut *mut c_void,
) -> usize {
    let host = Host::of_caller();
    let parameters = Parameters::parse(match value_count {
        0 => &[],
        // SAFETY: HDF5 gives this many values.
        _ => unsafe { slice::from_raw_parts(values, value_count) },
    });
    let outcome = report_failure(host, || {
        let input = match len {
            0 => &[][..],
            // SAFETY: The buffer holds `len` bytes, and is ours until we return.
            _ => unsafe { slice::from_raw_parts(buffer.cast_const().cast(), len) },
        };
        match flags & H5Z_FLAG_REVERSE {
            0 => compress(host, parameters, input),
            _ => decompress(host, parameters, input),
        }
    });
    outcome.map_or(0, |output| {
        // SAFETY: The buffer is from HDF5's allocator, and a filter that succeeds is to free it.
        *capacity = unsafe { output.replace(buffer) };
        *capacity
    })
}

fn compress(host: Host, parameters: Parameters, input: &[u8]) -> Result<Chunk> {
    // What could not be read back must not be written.
    parameters.check_len(input.len())?;
    let frame = Codec::new().with_mode(parameters.mode()?).compress(input);
    let mut chunk = Chunk::zeroed(host, frame.len())?;
    chunk.bytes_mut().copy_from_slice(&frame);
    Ok(chunk)
}

fn decompress(host: Host, parameters: Parameters, input: &[u8]) -> Result<Chunk> {
    let len = huffpack::decompressed_len(input, usize::MAX)?;
    // Some releases of HDF5 would read past the end of a chunk that is too short.
    parameters.check_len(len)?;
    let mut chunk = Chunk::zeroed(host, len)?;
    Codec::new().decompress_into(input, chunk.bytes_mut())?;
    Ok(chunk)
}

/// Runs `work`, and puts its error or panic on HDF5's stack of errors.
fn report_failure<T>(host: Host, work: impl FnOnce() -> Result<T>) -> Option<T> {
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    let outcome = outcome.unwrap_or_else(|_| Err("an internal error stopped the filter".into()));
    outcome.inspect_err(|error| host.report(&format!("huff: {error}"))).ok()
}
