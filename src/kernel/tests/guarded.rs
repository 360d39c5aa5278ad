//! Memory that faults on any access past one of its ends.

use std::ffi::c_void;
use std::ops::{Deref, DerefMut};

use rustix::mm::{MapFlags, MprotectFlags, ProtFlags, mmap_anonymous, mprotect, munmap};

/// Which end of the bytes touches a page that cannot be accessed.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fence {
    Before,
    After,
}

pub(super) struct Guarded {
    mapping: *mut c_void,
    mapping_len: usize,
    start: usize,
    len: usize,
}

impl Fence {
    /// `contents`, and then `spare` bytes of rubbish.
    pub(super) fn around(self, contents: &[u8], spare: usize) -> Guarded {
        let (page, len) = (rustix::param::page_size(), contents.len() + spare);
        let inner = len.max(1).next_multiple_of(page);
        let mapping_len = inner + 2 * page;
        // SAFETY: the mapping is new, and the pages that are opened lie within it.
        let mapping = unsafe {
            let (anywhere, closed) = (std::ptr::null_mut(), ProtFlags::empty());
            let mapping = mmap_anonymous(anywhere, mapping_len, closed, MapFlags::PRIVATE).unwrap();
            let open = MprotectFlags::READ | MprotectFlags::WRITE;
            mprotect(mapping.byte_add(page), inner, open).unwrap();
            mapping
        };
        let start = match self {
            Self::Before => page,
            Self::After => page + inner - len,
        };
        let mut guarded = Guarded { mapping, mapping_len, start, len };
        guarded[..contents.len()].copy_from_slice(contents);
        guarded[contents.len()..].fill(0xed);
        guarded
    }
}

impl Deref for Guarded {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        // SAFETY: these bytes lie in the open pages, which live as long as `self`.
        unsafe { std::slice::from_raw_parts(self.mapping.byte_add(self.start).cast(), self.len) }
    }
}

impl DerefMut for Guarded {
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: likewise, and `self` is borrowed exclusively.
        unsafe {
            std::slice::from_raw_parts_mut(self.mapping.byte_add(self.start).cast(), self.len)
        }
    }
}

impl Drop for Guarded {
    fn drop(&mut self) {
        // SAFETY: the mapping is `self`'s own, and no borrow of it is left.
        unsafe { munmap(self.mapping, self.mapping_len) }.unwrap();
    }
}
