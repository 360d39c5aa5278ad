//! The few functions of HDF5 that the filter calls, as they have been since 1.10.

use std::ffi::{CStr, CString, c_char, c_int, c_uint, c_void};
use std::mem::transmute_copy;
use std::ptr::{NonNull, null_mut};

use crate::Result;

/// `hid_t`.
pub type Id = i64;

const H5E_DEFAULT: Id = 0;
const H5S_MAX_RANK: usize = 32;
const H5Z_FILTER_SHUFFLE: c_int = 2;
const H5Z_FILTER_FLETCHER32: c_int = 3;

/// One loaded copy of HDF5.
#[derive(Clone, Copy)]
pub struct Api {
    pub allocate_memory: unsafe extern "C" fn(usize, bool) -> *mut c_void,
    pub free_memory: unsafe extern "C" fn(*mut c_void) -> c_int,
    get_chunk: unsafe extern "C" fn(Id, c_int, *mut u64) -> c_int,
    get_type_size: unsafe extern "C" fn(Id) -> usize,
    get_filter_count: unsafe extern "C" fn(Id) -> c_int,
    get_filter: GetFilter,
    modify_filter: unsafe extern "C" fn(Id, c_int, c_uint, usize, *const c_uint) -> c_int,
    push_error: PushError,
    /// HDF5's variables for an error's class, major number and minor number.
    error_kind: [*const Id; 3],
}

type GetFilter = unsafe extern "C" fn(
    properties: Id,
    index: c_uint,
    flags: *mut c_uint,
    value_count: *mut usize,
    values: *mut c_uint,
    name_len: usize,
    name: *mut c_char,
    configuration: *mut c_uint,
) -> c_int;

type PushError = unsafe extern "C" fn(
    stack: Id,
    file: *const c_char,
    function: *const c_char,
    line: c_uint,
    class: Id,
    major: Id,
    minor: Id,
    format: *const c_char,
    ...
) -> c_int;

/// One of a dataset's filters.
pub struct Filter {
    pub id: c_int,
    flags: c_uint,
    /// Its first parameters, filled up with zeros.
    pub values: [c_uint; 3],
}

impl Filter {
    /// What it makes of `len` bytes, if that does not depend on them.
    pub fn output_len(&self, len: u64) -> Option<u64> {
        match self.id {
            H5Z_FILTER_SHUFFLE => Some(len),
            H5Z_FILTER_FLETCHER32 => len.checked_add(4),
            _ => None,
        }
    }
}

impl Api {
    /// # Safety
    ///
    /// `find` gives the addresses of symbols in one copy of HDF5, which stays loaded.
    pub unsafe fn load(find: impl Fn(&CStr) -> *mut c_void) -> Option<Self> {
        let find = |name| NonNull::new(find(name));
        let variable = |name| Some(find(name)?.as_ptr().cast_const().cast());
        // SAFETY: Each field has the type that HDF5's headers give to its symbol.
        unsafe {
            Some(Self {
                allocate_memory: transmute_copy(&find(c"H5allocate_memory")?),
                free_memory: transmute_copy(&find(c"H5free_memory")?),
                get_chunk: transmute_copy(&find(c"H5Pget_chunk")?),
                get_type_size: transmute_copy(&find(c"H5Tget_size")?),
                get_filter_count: transmute_copy(&find(c"H5Pget_nfilters")?),
                get_filter: transmute_copy(&find(c"H5Pget_filter2")?),
                modify_filter: transmute_copy(&find(c"H5Pmodify_filter")?),
                push_error: transmute_copy(&find(c"H5Epush2")?),
                error_kind: [
                    variable(c"H5E_ERR_CLS_g")?,
                    variable(c"H5E_PLINE_g")?,
                    variable(c"H5E_CANTFILTER_g")?,
                ],
            })
        }
    }

    /// The bytes in each chunk of a dataset, before any filter.
    pub fn chunk_len(&self, properties: Id, datatype: Id) -> Result<u64> {
        let mut shape = [1; H5S_MAX_RANK];
        // SAFETY: HDF5 checks the ids, and writes no more dimensions than it is told.
        let (rank, item_len) = unsafe {
            let rank = (self.get_chunk)(properties, H5S_MAX_RANK as c_int, shape.as_mut_ptr());
            (rank, (self.get_type_size)(datatype))
        };
        let len = shape.into_iter().try_fold(item_len as u64, u64::checked_mul);
        Ok(len.filter(|&len| rank > 0 && len > 0).ok_or("cannot learn the size of a chunk")?)
    }

    /// In the order in which they are applied to write.
    pub fn filters(&self, properties: Id) -> Result<Vec<Filter>> {
        // SAFETY: HDF5 checks the id.
        let count = unsafe { (self.get_filter_count)(properties) };
        (0..c_uint::try_from(count)?).map(|index| self.filter(properties, index)).collect()
    }

    fn filter(&self, properties: Id, index: c_uint) -> Result<Filter> {
        let (mut flags, mut values) = (0, [0; _]);
        // SAFETY: HDF5 writes no more values than it is told, and skips the outputs that are null.
        let id = unsafe {
            (self.get_filter)(
                properties,
                index,
                &mut flags,
                &mut values.len(),
                values.as_mut_ptr(),
                0,
                null_mut(),
                null_mut(),
            )
        };
        if id < 0 {
            Err("cannot list the filters".into())
        } else {
            Ok(Filter { id, flags, values })
        }
    }

    pub fn set_values(&self, properties: Id, filter: &Filter, values: &[c_uint]) -> Result<()> {
        // SAFETY: HDF5 checks the ids, and copies as many values as it is told.
        let status = unsafe {
            (self.modify_filter)(properties, filter.id, filter.flags, values.len(), values.as_ptr())
        };
        if status < 0 { Err("cannot store the filter's parameters".into()) } else { Ok(()) }
    }

    /// HDF5 2.0 ignores this during a filter, and says only that the filter failed.
    pub fn push_error(&self, message: &str) {
        let message = CString::new(message).unwrap_or_default();
        let (file, function) = (c"h5huff".as_ptr(), c"filter".as_ptr());
        // SAFETY: HDF5 sets the variables before it runs a filter, and the format takes one string.
        unsafe {
            let [class, major, minor] = self.error_kind.map(|variable| *variable);
            let (format, text) = (c"%s".as_ptr(), message.as_ptr());
            (self.push_error)(H5E_DEFAULT, file, function, 0, class, major, minor, format, text);
        }
    }
}
