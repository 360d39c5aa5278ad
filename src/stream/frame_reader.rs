//! Finds the blocks in any number of frames.

use std::io::{self, BufRead, BufReader, Read, Seek};

use super::{FRAME_HEADER_LEN, MAGIC, Summary};
use crate::block::{Block, Header, Place, Version};
use crate::buffer::Buffer;
use crate::{Defect, Error, Result};

#[derive(Clone, Copy)]
enum State {
    BeforeFrame,
    InFrame(Version, Place),
    /// In zeros that started at this offset, and must run to the end.
    Padding(u64),
    Ended,
}

/// Each [`FrameReader::next_block`] must be followed by a call that reads or skips the body.
///
/// No call loses bytes when the reader fails, so one that failed with `WouldBlock` can be repeated.
pub(super) struct FrameReader<R> {
    reader: R,
    state: State,
    /// How many bytes have been taken from the reader.
    offset: u64,
    /// The start of a frame's or block's header.
    partial: Buffer,
    summary: Summary,
}

impl<R: BufRead> FrameReader<R> {
    pub(super) fn new(reader: R) -> Self {
        let (partial, summary) = Default::default();
        Self { reader, state: State::BeforeFrame, offset: 0, partial, summary }
    }

    pub(super) fn into_inner(self) -> R {
        self.reader
    }

    /// The sizes of what has been found so far.
    pub(super) fn summary(&self) -> Summary {
        Summary { compressed_bytes: self.offset, ..self.summary }
    }

    /// Whether the latest block promised another.
    pub(super) fn is_in_frame(&self) -> bool {
        matches!(self.state, State::InFrame(..))
    }

    pub(super) fn next_block(&mut self) -> Result<Option<Block>> {
        loop {
            self.state = match self.state {
                State::BeforeFrame => self.frame_header()?,
                State::InFrame(version, place) => {
                    return self.block_header(version, place).map(Some);
                }
                State::Padding(start) => self.padding(start)?,
                State::Ended => return Ok(None),
            };
        }
    }

    fn frame_header(&mut self) -> Result<State> {
        let (header, len) = self.read_header::<FRAME_HEADER_LEN>()?;
        let [start @ .., version] = header;
        let offset = self.offset - len as u64;
        let magic_len = len.min(MAGIC.len());
        let starts_like_a_frame = len > 0 && start[..magic_len] == MAGIC[..magic_len];
        match (starts_like_a_frame, offset) {
            (true, _) if len < FRAME_HEADER_LEN => Err(Defect::Truncated.at(self.offset)),
            (true, _) => {
                let version = Version::parse(version).map_err(|defect| defect.at(offset))?;
                Ok(State::InFrame(version, Place::default()))
            }
            (false, 0) if len == 0 => Err(Defect::Empty.at(0)),
            (false, 0) => Err(Defect::NotHuff { start }.at(0)),
            (false, _) if header != [0; FRAME_HEADER_LEN] => Err(Defect::TrailingData.at(offset)),
            (false, _) if len < FRAME_HEADER_LEN => Ok(State::Ended),
            (false, _) => Ok(State::Padding(offset)),
        }
    }

    fn block_header(&mut self, version: Version, place: Place) -> Result<Block> {
        let (header, len) = self.read_header()?;
        if len < Header::LEN {
            return Err(Defect::Truncated.at(self.offset));
        }
        let offset = self.offset - len as u64;
        let header = Header::parse(header, version).map_err(|defect| defect.at(offset))?;
        self.state = if header.last {
            State::BeforeFrame
        } else {
            State::InFrame(version, place.after(header))
        };
        self.summary.add(header, place);
        Ok(Block { header, place, offset })
    }

    fn padding(&mut self, start: u64) -> Result<State> {
        let (len, is_zeros) = self.peek(|bytes| (bytes.len(), bytes.iter().all(|&b| b == 0)))?;
        self.consume(len);
        match (len, is_zeros) {
            (0, _) => Ok(State::Ended),
            (_, true) => Ok(State::Padding(start)),
            (_, false) => Err(Defect::TrailingData.at(start)),
        }
    }

    /// The next `N` bytes, filled up with zeros if the input ends, and how many were there.
    fn read_header<const N: usize>(&mut self) -> Result<([u8; N], usize)> {
        fill(&mut self.reader, &mut self.offset, &mut self.partial, N)?;
        let (mut header, len) = ([0; N], self.partial.len());
        header[..len].copy_from_slice(&self.partial);
        self.partial.clear();
        Ok((header, len))
    }

    /// Reads on until `body`, which is empty at first, holds the block's body.
    pub(super) fn read_body(&mut self, block: Block, body: &mut Buffer) -> Result<()> {
        fill(&mut self.reader, &mut self.offset, body, block.header.body_len)?;
        if body.len() < block.header.body_len {
            return Err(Defect::Truncated.at(self.offset));
        }
        Ok(())
    }

    /// Reads `len` bytes and drops them.
    fn discard(&mut self, mut len: usize) -> Result<()> {
        while len > 0 {
            let available = self.peek(|bytes| bytes.len().min(len))?;
            if available == 0 {
                return Err(Defect::Truncated.at(self.offset));
            }
            self.consume(available);
            len -= available;
        }
        Ok(())
    }

    /// Looks at the next bytes, which are none only at the end.
    fn peek<T>(&mut self, look: impl Fn(&[u8]) -> T) -> Result<T> {
        retry(|| self.reader.fill_buf().map(&look), self.offset)
    }

    fn consume(&mut self, len: usize) {
        self.reader.consume(len);
        self.offset += len as u64;
    }
}

impl<'a> FrameReader<&'a [u8]> {
    pub(super) fn borrow_body(&mut self, block: Block) -> Result<&'a [u8]> {
        let rest = self.reader;
        self.discard(block.header.body_len)?;
        Ok(&rest[..block.header.body_len])
    }
}

impl<R: Read + Seek> FrameReader<BufReader<R>> {
    /// Seeks past the body, or reads past it where the reader cannot seek.
    pub(super) fn skip_body(&mut self, block: Block) -> Result<()> {
        // A seek past the end succeeds, so the last byte is read to see that it is there.
        let jump = block.header.body_len.saturating_sub(1);
        if self.reader.seek_relative(jump as i64).is_err() {
            return self.discard(block.header.body_len);
        }
        self.offset += jump as u64;
        let mut outcome = self.discard(block.header.body_len - jump);
        if let Err(Error::Invalid { offset, .. }) = &mut outcome {
            // The input ends somewhere in the bytes that were jumped over.
            let here = self.reader.stream_position();
            if let (Ok(here), Ok(end)) = (here, self.reader.seek(io::SeekFrom::End(0))) {
                *offset = offset.saturating_sub(here.saturating_sub(end));
            }
        }
        outcome
    }
}

/// Reads until `buffer` holds `len` bytes or the input ends.
fn fill(reader: &mut impl Read, offset: &mut u64, buffer: &mut Buffer, len: usize) -> Result<()> {
    while buffer.len() < len {
        let missing = len - buffer.len();
        let room = &mut buffer.room(missing)[..missing];
        let read = retry(|| reader.read(room), *offset)?;
        if read == 0 {
            break;
        }
        buffer.commit(read);
        *offset += read as u64;
    }
    Ok(())
}

fn retry<T>(mut read: impl FnMut() -> io::Result<T>, offset: u64) -> Result<T> {
    loop {
        match read() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            outcome => return outcome.map_err(|source| Error::Read { source, offset }),
        }
    }
}
