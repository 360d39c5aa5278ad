//! Segments of repeats.

use std::collections::VecDeque;

use super::{Body, Feature, Rejection, Run, require};

const MIN_MATCH_LENGTH: usize = 3;

/// The four rows of the table of distance codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum DistanceCode {
    RecentA,
    RecentB,
    Near,
    Far,
}

/// The unread bytes of a stream.
struct Stream(VecDeque<u8>);

impl Stream {
    fn next(&mut self) -> Result<usize, Rejection> {
        self.0.pop_front().map(usize::from).ok_or(Rejection::StreamOverrun)
    }

    fn give(&mut self, count: usize, run: &mut Vec<u8>) -> Result<(), Rejection> {
        require(count <= self.0.len(), Rejection::StreamOverrun)?;
        run.extend(self.0.drain(..count));
        Ok(())
    }
}

impl Body<'_> {
    /// Reads a segment of `n` bytes, and adds them to those that its run has already given.
    pub(super) fn repeats(&mut self, n: usize, run: &mut Vec<u8>) -> Result<(), Rejection> {
        self.features.insert(Feature::Repeats);
        let (m, l, v) = (self.reader.number(2)?, self.reader.number(3)?, self.reader.number(2)?);
        require(l + MIN_MATCH_LENGTH * m <= n && v <= 6 * m, Rejection::StreamLeftover)?;

        let mut literals = self.stream(l)?;
        let mut literal_counts = self.stream(m)?;
        let mut lengths = self.stream(m)?;
        let mut overflow = self.stream(v)?;
        let mut codes = self.stream(m)?;
        let mut middle = self.stream(codes.0.iter().filter(|&&c| c >= 240).count())?;
        let mut low = self.stream(codes.0.iter().filter(|&&c| c >= 2).count())?;

        let (start, end) = (run.len(), run.len() + n);
        let (mut a, mut b) = (1, 2);
        for _ in 0..m {
            let count = self.count(&mut literal_counts, &mut overflow)?;
            require(run.len() + count <= end, Rejection::MatchLength)?;
            literals.give(count, run)?;

            let length = self.count(&mut lengths, &mut overflow)? + MIN_MATCH_LENGTH;
            require(run.len() + length <= end, Rejection::MatchLength)?;

            let (code, d) = match codes.next()? {
                0 => (DistanceCode::RecentA, a),
                1 => (DistanceCode::RecentB, b),
                c @ 2..240 => (DistanceCode::Near, 256 * (c - 2) + low.next()?),
                c => (DistanceCode::Far, 65_536 * (c - 240) + 256 * middle.next()? + low.next()?),
            };
            if code != DistanceCode::RecentA {
                (a, b) = (d, a);
            }
            require((1..=run.len()).contains(&d), Rejection::MatchDistance)?;

            self.features.insert(Feature::Distance { code });
            self.features.extend((length > d).then_some(Feature::OverlappingMatch));
            self.features
                .extend((run.len() - d < start).then_some(Feature::MatchIntoEarlierSegment));
            for _ in 0..length {
                run.push(run[run.len() - d]);
            }
        }
        literals.give(end - run.len(), run)?;
        require(literals.0.is_empty() && overflow.0.is_empty(), Rejection::StreamLeftover)
    }

    fn stream(&mut self, length: usize) -> Result<Stream, Rejection> {
        Ok(Stream(self.run(length, Run::Stream)?.into()))
    }

    fn count(&mut self, stream: &mut Stream, overflow: &mut Stream) -> Result<usize, Rejection> {
        let byte = stream.next()?;
        if byte < 255 {
            return Ok(byte);
        }
        let (bytes, number) = match overflow.next()? {
            x @ ..128 => (1, x),
            x => match overflow.next()? {
                y @ ..128 => (2, (x - 128) + 128 * y),
                y => (3, (x - 128) + 128 * (y - 128) + 16_384 * overflow.next()?),
            },
        };
        self.features.insert(Feature::Overflow { bytes });
        Ok(255 + number)
    }
}
