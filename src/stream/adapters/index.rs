//! The places that a decoder can go back to.

use crate::stream::frame_reader::Bookmark;

/// About 128 KiB of them, which is one for each block of the first 2 GiB.
const MAX_BOOKMARKS: usize = 2048;

/// Evenly spaced bookmarks. Before each of them, the last block of every frame has been verified.
pub(super) struct Index {
    bookmarks: Vec<Bookmark>,
    /// The blocks from one bookmark to the next. It doubles whenever there are too many.
    spacing: u64,
    /// How many blocks lie before the furthest place that has been reached.
    passed: u64,
}

impl Index {
    pub(super) fn new(start: Bookmark) -> Self {
        Self { bookmarks: vec![start], spacing: 1, passed: 0 }
    }

    /// Notes the place after a block that has been dealt with.
    pub(super) fn pass(&mut self, bookmark: Bookmark) {
        if self.has_passed(bookmark.blocks()) {
            return;
        }
        self.passed = bookmark.blocks();
        if self.bookmarks.len() == MAX_BOOKMARKS {
            self.spacing *= 2;
            self.bookmarks.retain(|kept| kept.blocks().is_multiple_of(self.spacing));
        }
        if self.passed.is_multiple_of(self.spacing) {
            self.bookmarks.push(bookmark);
        }
    }

    pub(super) fn has_passed(&self, blocks: u64) -> bool {
        blocks <= self.passed
    }

    /// The last bookmark that has no more than `position` original bytes before it.
    pub(super) fn before(&self, position: u64) -> Bookmark {
        self.bookmarks[self.bookmarks.partition_point(|it| it.position() <= position) - 1]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stream::frame_reader::FrameReader;

    #[test]
    fn it_stays_small_and_evenly_spaced() {
        let (blocks, packed) = (10_000, crate::compress(b"a").repeat(10_000));
        let mut frames = FrameReader::new(&packed[..]);
        let mut index = Index::new(frames.bookmark());
        while let Some(block) = frames.next_block().unwrap() {
            frames.borrow_body(block).unwrap();
            index.pass(frames.bookmark());
        }
        assert!(index.bookmarks.capacity() * size_of::<Bookmark>() <= 128 << 10);
        for position in 0..=blocks {
            assert_eq!(index.before(position).position(), position / 8 * 8);
        }
    }
}
