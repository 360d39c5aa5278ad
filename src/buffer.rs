//! Memory that is reused from block to block without being cleared.

use std::ops::{Deref, DerefMut};

const CACHE_LINE: usize = 64;

/// How much more of a vector is zeroed than was asked for.
const ZEROED_AHEAD: usize = 2 << 10;

/// A quarter of a block.
const LARGE: usize = 256 << 10;

/// Like a `Vec<u8>` that starts on a cache line, and whose spare room can be written directly.
#[derive(Default)]
pub(crate) struct Buffer {
    storage: Vec<u8>,
    start: usize,
    len: usize,
    /// Whether the storage is a caller's vector. That starts anywhere, and is zeroed only as it is
    /// needed, so that the zeros are still in the cache when they are overwritten.
    is_borrowed: bool,
}

impl Buffer {
    /// Lets `work` append to `vector` as if it were a buffer.
    pub(crate) fn append_to(vector: &mut Vec<u8>, work: impl FnOnce(&mut Self)) {
        let (len, storage) = (vector.len(), std::mem::take(vector));
        let mut buffer = Self { storage, start: 0, len, is_borrowed: true };
        work(&mut buffer);
        buffer.storage.truncate(buffer.len);
        *vector = buffer.storage;
    }

    /// Allocates for `len` bytes after the contents, so that they need not be moved later.
    pub(crate) fn reserve(&mut self, len: usize) {
        if self.is_borrowed {
            self.storage.reserve((self.len + len).saturating_sub(self.storage.len()));
        } else {
            self.room(len);
        }
    }

    /// At least `len` bytes after the contents, holding whatever they held last.
    #[inline]
    pub(crate) fn room(&mut self, len: usize) -> &mut [u8] {
        if self.storage.len() < self.start + self.len + len {
            self.grow(self.len + len);
        }
        &mut self.storage[self.start + self.len..]
    }

    #[cold]
    fn grow(&mut self, capacity: usize) {
        if self.is_borrowed {
            let ahead = (capacity + ZEROED_AHEAD).min(self.storage.capacity());
            return self.storage.resize(capacity.max(ahead), 0);
        }
        // What has outgrown a large buffer once will do so again, and an allocator may keep each
        // buffer that is left behind. So the next has room for a whole block.
        let is_large = capacity > LARGE && !self.storage.is_empty();
        let capacity = if is_large { capacity.max(4 * LARGE) } else { capacity };
        // Some headroom saves growing again for a block that is a little longer.
        let mut storage = vec![0; capacity + capacity / 8 + CACHE_LINE];
        let start = storage.as_ptr().addr().wrapping_neg() % CACHE_LINE;
        storage[start..][..self.len].copy_from_slice(self);
        (self.storage, self.start) = (storage, start);
    }

    /// Where `len` bytes would go after `skip` more, as far as there is memory: for a prefetch.
    pub(crate) fn upcoming(&self, skip: usize, len: usize) -> *const [u8] {
        let start = self.start + self.len + skip;
        let len = len.min(self.storage.capacity().saturating_sub(start));
        std::ptr::slice_from_raw_parts(self.storage.as_ptr().wrapping_add(start), len)
    }

    /// Adds the first `len` bytes of the room to the contents.
    pub(crate) fn commit(&mut self, len: usize) {
        self.len += len;
    }

    pub(crate) fn extend(&mut self, bytes: &[u8]) {
        if self.is_borrowed && self.storage.len() < self.len + bytes.len() {
            self.storage.truncate(self.len);
            self.storage.extend_from_slice(bytes);
        } else {
            self.room(bytes.len())[..bytes.len()].copy_from_slice(bytes);
        }
        self.commit(bytes.len());
    }

    /// Lets `write` append a rival to the bytes from `start` on, which `held` describes, and keeps
    /// the shorter of the two. Returns its description.
    ///
    /// The rival goes into `spare` if there is one, so that this buffer needs room for only one.
    pub(crate) fn keep_shorter<T>(
        &mut self,
        start: usize,
        held: T,
        spare: Option<&mut Self>,
        write: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (middle, held_len) = (self.len, self.len - start);
        let Some(spare) = spare else {
            let rival = write(self);
            let rival_len = self.len - middle;
            if rival_len < held_len {
                self.copy_within(middle.., start);
            }
            self.truncate(start + held_len.min(rival_len));
            return if rival_len < held_len { rival } else { held };
        };
        spare.clear();
        spare.reserve(held_len + held_len / 8);
        let rival = write(spare);
        if spare.len >= held_len {
            return held;
        }
        self.truncate(start);
        self.extend(spare);
        rival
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
