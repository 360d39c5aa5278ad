//! Memory that is reused from block to block without being cleared.

use std::ops::{Deref, DerefMut};

const CACHE_LINE: usize = 64;

/// Like a `Vec<u8>` that starts on a cache line, and whose spare room can be written directly.
#[derive(Default)]
pub(crate) struct Buffer {
    storage: Vec<u8>,
    start: usize,
    len: usize,
}

impl Buffer {
    /// At least `len` bytes after the contents, holding whatever they held last.
    pub(crate) fn room(&mut self, len: usize) -> &mut [u8] {
        if self.storage.len() < self.start + self.len + len {
            self.grow(self.len + len);
        }
        &mut self.storage[self.start + self.len..]
    }

    #[cold]
    fn grow(&mut self, capacity: usize) {
        // Some headroom saves growing again for a block that is a little longer.
        let mut storage = vec![0; capacity + capacity / 8 + CACHE_LINE];
        let start = storage.as_ptr().addr().wrapping_neg() % CACHE_LINE;
        storage[start..][..self.len].copy_from_slice(self);
        (self.storage, self.start) = (storage, start);
    }

    /// Adds the first `len` bytes of the room to the contents.
    pub(crate) fn commit(&mut self, len: usize) {
        self.len += len;
    }

    pub(crate) fn extend(&mut self, bytes: &[u8]) {
        self.room(bytes.len())[..bytes.len()].copy_from_slice(bytes);
        self.commit(bytes.len());
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.storage[self.start..][..self.len]
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.storage[self.start..][..self.len]
    }
}
