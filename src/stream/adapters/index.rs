//! The places that a decoder can go back to.

use crate::stream::frame_reader::SeekPoint;

/// About 128 KiB of them, which is one for each block of the first 2 GiB.
const MAX_SEEK_POINTS: usize = 2048;

/// Evenly spaced seek points. Before each of them, the last block of every frame has been verified.
pub(super) struct Index {
    points: Vec<SeekPoint>,
    /// The blocks from one seek point to the next. It doubles whenever there are too many.
    spacing: u64,
    /// How many blocks lie before the furthest place that has been reached.
    passed: u64,
}

impl Index {
    pub(super) fn new(start: SeekPoint) -> Self {
        Self { points: vec![start], spacing: 1, passed: 0 }
    }

    /// Notes the place after a block that has been dealt with.
    pub(super) fn pass(&mut self, point: SeekPoint) {
        if self.has_passed(point.blocks()) {
            return;
        }
        self.passed = point.blocks();
        if self.points.len() == MAX_SEEK_POINTS {
            self.spacing *= 2;
            self.points.retain(|kept| kept.blocks().is_multiple_of(self.spacing));
        }
        if self.passed.is_multiple_of(self.spacing) {
            self.points.push(point);
        }
    }

    pub(super) fn has_passed(&self, blocks: u64) -> bool {
        blocks <= self.passed
    }

    /// The last seek point that has no more than `position` original bytes before it.
    pub(super) fn before(&self, position: u64) -> SeekPoint {
        self.points[self.points.partition_point(|it| it.original_bytes() <= position) - 1]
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
        let mut index = Index::new(frames.seek_point());
        while let Some(block) = frames.next_block().unwrap() {
            frames.borrow_body(block).unwrap();
            index.pass(frames.seek_point());
        }
        assert!(index.points.capacity() * size_of::<SeekPoint>() <= 128 << 10);
        for position in 0..=blocks {
            assert_eq!(index.before(position).original_bytes(), position / 8 * 8);
        }
    }
}
