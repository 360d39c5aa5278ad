//! Reads on past the parts of a file or a disk that give errors.

use std::io::{self, Read, Seek, SeekFrom};

/// What is given up at a time. The system reads whole pages, so a smaller step would save nothing.
const SECTOR: u64 = 4096;

/// Stands in for each unreadable byte. Zeros at the end of the input would pass for padding.
const FILLER: u8 = 0xff;

/// The bytes that could not be read.
pub struct Unreadable {
    pub len: u64,
    pub first_error: io::Error,
}

/// Gives filler for each sector that cannot be read, so that all after it keeps its offset.
/// Where the reader cannot seek, its errors come through.
pub struct SkippingReader<R> {
    reader: R,
    /// How much is left of a read that failed, to be tried again a sector at a time.
    suspect: u64,
    /// How much filler is still to be given.
    filler: u64,
    pub unreadable: Option<Unreadable>,
}

impl<R: Read + Seek> SkippingReader<R> {
    pub fn new(reader: R) -> Self {
        Self { reader, suspect: 0, filler: 0, unreadable: None }
    }

    /// How far it is to the end of the sector or of the input, if the reader can seek.
    fn rest_of_sector(&mut self) -> Option<u64> {
        let here = self.reader.stream_position().ok()?;
        let end = self.reader.seek(SeekFrom::End(0)).ok()?;
        self.reader.seek(SeekFrom::Start(here)).ok()?;
        Some((SECTOR - here % SECTOR).min(end.saturating_sub(here)))
    }

    /// Reads up to `len` bytes, which are the rest of a sector, or else steps over them.
    fn read_or_skip(&mut self, target: &mut [u8], len: u64) -> io::Result<usize> {
        let room = target.len().min(len as usize);
        match self.reader.read(&mut target[..room]) {
            Err(error) if is_lasting(&error) => {
                self.reader.seek(SeekFrom::Current(len as i64))?;
                self.unreadable.get_or_insert(Unreadable { len: 0, first_error: error }).len += len;
                self.filler = len;
                Ok(self.fill(target))
            }
            outcome => outcome,
        }
    }

    fn fill(&mut self, target: &mut [u8]) -> usize {
        let len = target.len().min(self.filler as usize);
        target[..len].fill(FILLER);
        self.filler -= len as u64;
        len
    }
}

impl<R: Read + Seek> Read for SkippingReader<R> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        if self.filler > 0 {
            return Ok(self.fill(target));
        }
        let mut failure = None;
        if self.suspect == 0 {
            match self.reader.read(target) {
                Err(error) if is_lasting(&error) => failure = Some(error),
                outcome => return outcome,
            }
            self.suspect = target.len() as u64;
        }
        match (self.rest_of_sector(), failure) {
            (Some(len @ 1..), _) => {
                self.suspect = self.suspect.saturating_sub(len);
                self.read_or_skip(target, len)
            }
            // A device that has failed altogether does not even say that it is at its end.
            (Some(0), Some(_)) if self.unreadable.is_some() => Ok(0),
            (_, failure) => {
                self.suspect = 0;
                failure.map_or_else(|| self.read(target), Err)
            }
        }
    }
}

/// Systems and file systems have many codes for a bad sector, so all errors count but these.
fn is_lasting(error: &io::Error) -> bool {
    !matches!(error.kind(), io::ErrorKind::Interrupted | io::ErrorKind::WouldBlock)
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;
    use std::ops::Range;

    use super::*;

    /// Fails every read that touches a bad byte.
    struct Disk {
        bytes: Cursor<Vec<u8>>,
        bad: Range<u64>,
        failures: u64,
    }

    impl Read for Disk {
        fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
            let start = self.bytes.position();
            if start < self.bad.end && self.bad.start < start + target.len() as u64 {
                self.failures += 1;
                return Err(io::Error::other("bad sector"));
            }
            self.bytes.read(target)
        }
    }

    impl Seek for Disk {
        fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
            self.bytes.seek(position)
        }
    }

    #[test]
    fn only_the_bad_sectors_are_lost_and_each_is_tried_at_most_twice() {
        let bytes: Vec<u8> = (0..50_000).map(|index| (index % 251) as u8).collect();
        let cases =
            [(0..1, 0..4096), (9000..13_000, 8192..16_384), (49_999..50_000, 49_152..50_000)];
        for (bad, lost) in cases {
            let disk = Disk { bytes: Cursor::new(bytes.clone()), bad, failures: 0 };
            let (mut reader, mut found) = (SkippingReader::new(disk), vec![0; bytes.len()]);
            reader.read_exact(&mut found).unwrap();
            assert_eq!(reader.read(&mut [0; 9]).unwrap(), 0);

            let mut expected = bytes.clone();
            expected[lost.clone()].fill(FILLER);
            assert!(found == expected, "{lost:?}");
            let len = lost.len() as u64;
            assert_eq!(reader.unreadable.unwrap().len, len);
            assert!(reader.reader.failures <= 2 * len.div_ceil(SECTOR));
        }
    }

    #[test]
    fn an_error_past_the_end_comes_through() {
        let disk = Disk { bytes: Cursor::new(vec![1; 100]), bad: 100..200, failures: 0 };
        let mut found = Vec::new();
        assert!(SkippingReader::new(disk).read_to_end(&mut found).is_err());
        assert_eq!(found, [1; 100]);
    }
}
