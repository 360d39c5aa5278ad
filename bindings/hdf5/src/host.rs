//! The copy of HDF5 that is calling, and its memory.
//!
//! One process can hold several: the wheels of h5py and netCDF4 each bring their own, and both load
//! this one plugin. Ids and memory belong to one copy, and a callback's arguments do not say which.
//! Its return address does.

use std::ffi::c_void;
use std::ptr::NonNull;
use std::{mem, slice};

use crate::Result;
use crate::api::Api;

/// Where no [`Api`] is found, as when HDF5 is linked statically, the filter uses C's allocator,
/// which is HDF5's usual one. It cannot then note the length of a new dataset's chunks.
#[derive(Clone, Copy)]
pub struct Host(Option<Api>);

impl Host {
    pub fn api(self) -> Option<Api> {
        self.0
    }

    pub fn report(self, message: &str) {
        if let Some(api) = self.0 {
            api.push_error(message);
        }
    }

    /// # Safety
    ///
    /// `memory` is from this host's allocator, and is not used again.
    unsafe fn free(self, memory: *mut c_void) {
        // SAFETY: The caller's promise.
        unsafe {
            match self.0 {
                Some(api) => _ = (api.free_memory)(memory),
                None => libc::free(memory),
            }
        }
    }
}

#[cfg(any(all(target_os = "linux", target_env = "gnu"), target_os = "macos"))]
impl Host {
    /// Only for use directly in a function that HDF5 calls.
    #[inline(never)]
    pub fn of_caller() -> Self {
        use std::cell::Cell;
        use std::ptr::null_mut;

        // The search is slow, and a thread mostly has one caller for many chunks in a row.
        thread_local! {
            static LATEST: Cell<(*mut c_void, Host)> = const { Cell::new((null_mut(), Host(None))) };
        }

        let mut frames = [null_mut(); 3];
        // SAFETY: There is room for that many.
        unsafe { libc::backtrace(frames.as_mut_ptr(), frames.len() as _) };
        let [_here, _callback, caller] = frames;
        if LATEST.get().0 != caller {
            LATEST.set((caller, Self(Self::api_around(caller))));
        }
        LATEST.get().1
    }

    fn api_around(address: *const c_void) -> Option<Api> {
        // SAFETY: `dladdr` takes any address, and names a library that is loaded. The handle is
        // never closed, so the library stays.
        unsafe {
            let mut info = mem::zeroed();
            if libc::dladdr(address, &mut info) == 0 {
                return None;
            }
            let library = libc::dlopen(info.dli_fname, libc::RTLD_LAZY | libc::RTLD_NOLOAD);
            let library = NonNull::new(library)?;
            Api::load(|name| libc::dlsym(library.as_ptr(), name.as_ptr()))
        }
    }
}

#[cfg(not(any(all(target_os = "linux", target_env = "gnu"), target_os = "macos")))]
impl Host {
    pub fn of_caller() -> Self {
        Self(None)
    }
}

/// Memory that HDF5 can free.
pub struct Chunk {
    host: Host,
    memory: *mut c_void,
    len: usize,
}

impl Chunk {
    pub fn zeroed(host: Host, len: usize) -> Result<Self> {
        if len == 0 {
            return Err("a chunk is empty".into());
        }
        // SAFETY: Both take any length, and fail with a null pointer.
        let memory = unsafe {
            host.0.map_or_else(|| libc::calloc(len, 1), |api| (api.allocate_memory)(len, true))
        };
        let memory = NonNull::new(memory).ok_or_else(|| format!("no memory for {len} bytes"))?;
        Ok(Self { host, memory: memory.as_ptr(), len })
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        // SAFETY: `zeroed` allocated and cleared this much.
        unsafe { slice::from_raw_parts_mut(self.memory.cast(), self.len) }
    }

    /// Frees `buffer` and takes its place. Returns the new length.
    ///
    /// # Safety
    ///
    /// `buffer` is from the host's allocator, and is the caller's to free.
    pub unsafe fn replace(mut self, buffer: &mut *mut c_void) -> usize {
        mem::swap(&mut self.memory, buffer);
        self.len
    }
}

impl Drop for Chunk {
    fn drop(&mut self) {
        // SAFETY: A chunk owns its memory, which is from its host's allocator.
        unsafe { self.host.free(self.memory) }
    }
}
