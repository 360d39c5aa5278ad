//! Finds the blocks in any number of frames.

use std::io::{self, BufRead, BufReader, Read, Seek};

use super::{FRAME_HEADER_LEN, MAGIC, Summary};
use crate::block::{Block, FramePosition, Header, Version};
use crate::buffer::Buffer;
use crate::{Defect, Error, Result};

#[derive(Clone, Copy)]
enum Phase {
    BeforeFrame,
    InFrame(Version, FramePosition),
    /// In zeros that started at this offset, and must run to the end.
    Padding(u64),
    Ended,
}

/// All that a reader needs in order to go on from between two blocks.
#[derive(Clone, Copy)]
pub(super) struct SeekPoint {
    state: Phase,
    summary: Summary,
}

impl SeekPoint {
    /// The original bytes before it.
    pub(super) fn original_bytes(self) -> u64 {
        self.summary.original_bytes
    }

    /// The blocks before it.
    pub(super) fn blocks(self) -> u64 {
        self.summary.blocks
    }
}

/// Each [`FrameReader::next_block`] must be followed by a call that reads or skips the body.
///
/// No call loses bytes when the reader fails, so one that failed with `WouldBlock` can be repeated.
pub(super) struct FrameReader<R> {
    reader: R,
    state: Phase,
    after_frame: Phase,
    /// How many bytes have been taken from the reader.
    offset: u64,
    /// The start of a frame's or block's header, or bytes that are being dropped.
    partial: Buffer,
    summary: Summary,
}

impl<R> FrameReader<R> {
    pub(super) fn new(reader: R) -> Self {
        let (state, (partial, summary)) = (Phase::BeforeFrame, Default::default());
        Self { reader, state, after_frame: state, offset: 0, partial, summary }
    }

    /// Makes it end after the first frame, without a look at what follows.
    pub(super) fn single_frame(self) -> Self {
        Self { after_frame: Phase::Ended, ..self }
    }

    pub(super) fn get_ref(&self) -> &R {
        &self.reader
    }

    pub(super) fn get_mut(&mut self) -> &mut R {
        &mut self.reader
    }

    pub(super) fn into_inner(self) -> R {
        self.reader
    }

    /// Only for the start, and for the place right after a body.
    pub(super) fn seek_point(&self) -> SeekPoint {
        SeekPoint { state: self.state, summary: self.summary() }
    }

    /// The sizes of what has been found so far.
    pub(super) fn summary(&self) -> Summary {
        Summary { compressed_bytes: self.offset, ..self.summary }
    }

    /// Whether the latest block promised another.
    pub(super) fn is_in_frame(&self) -> bool {
        matches!(self.state, Phase::InFrame(..))
    }
}

impl<R: BufRead> FrameReader<R> {
    pub(super) fn next_block(&mut self) -> Result<Option<Block>> {
        loop {
            self.state = match self.state {
                Phase::BeforeFrame => self.frame_header()?,
                Phase::InFrame(version, position) => {
                    return self.block_header(version, position).map(Some);
                }
                Phase::Padding(start) => self.padding(start)?,
                Phase::Ended => return Ok(None),
            };
        }
    }

    fn frame_header(&mut self) -> Result<Phase> {
        let (header, len) = self.read_header::<FRAME_HEADER_LEN>()?;
        let [start @ .., version] = header;
        let offset = self.offset - len as u64;
        let magic_len = len.min(MAGIC.len());
        let starts_like_a_frame = len > 0 && start[..magic_len] == MAGIC[..magic_len];
        match (starts_like_a_frame, offset) {
            (true, _) if len < FRAME_HEADER_LEN => Err(Defect::Truncated.at(self.offset)),
            (true, _) => {
                let version = Version::parse(version).map_err(|defect| defect.at(offset))?;
                Ok(Phase::InFrame(version, FramePosition::default()))
            }
            (false, 0) if len == 0 => Err(Defect::Empty.at(0)),
            (false, 0) => Err(Defect::NotHuff { start }.at(0)),
            (false, _) if header != [0; FRAME_HEADER_LEN] => Err(Defect::TrailingData.at(offset)),
            (false, _) if len < FRAME_HEADER_LEN => Ok(Phase::Ended),
            (false, _) => Ok(Phase::Padding(offset)),
        }
    }

    fn block_header(&mut self, version: Version, position: FramePosition) -> Result<Block> {
        let (header, len) = self.read_header()?;
        if len < Header::LEN {
            return Err(Defect::Truncated.at(self.offset));
        }
        let offset = self.offset - len as u64;
        let header = Header::parse(header, version).map_err(|defect| defect.at(offset))?;
        self.state = if header.last {
            self.after_frame
        } else {
            Phase::InFrame(version, position.after(header))
        };
        self.summary.add(header, position);
        Ok(Block { header, position, offset })
    }

    fn padding(&mut self, start: u64) -> Result<Phase> {
        let (len, is_zeros) = self.peek(|bytes| (bytes.len(), bytes.iter().all(|&b| b == 0)))?;
        self.consume(len);
        match (len, is_zeros) {
            (0, _) => Ok(Phase::Ended),
            (_, true) => Ok(Phase::Padding(start)),
            (_, false) => Err(Defect::TrailingData.at(start)),
        }
    }

    /// The next `N` bytes, filled up with zeros if the input ends, and how many were there.
    fn read_header<const N: usize>(&mut self) -> Result<([u8; N], usize)> {
        // Mostly all of it is at hand, and then a call on a slice allocates nothing.
        if self.partial.is_empty() {
            match self.peek(|bytes| (bytes.first_chunk().copied(), bytes.is_empty()))? {
                (Some(header), _) => {
                    self.consume(N);
                    return Ok((header, N));
                }
                (None, true) => return Ok(([0; N], 0)),
                (None, false) => {}
            }
        }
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
    fn discard(&mut self, len: usize) -> Result<()> {
        fill(&mut self.reader, &mut self.offset, &mut self.partial, len)?;
        let is_whole = self.partial.len() == len;
        self.partial.clear();
        if is_whole { Ok(()) } else { Err(Defect::Truncated.at(self.offset)) }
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
        self.consume(block.header.body_len.min(rest.len()));
        rest.get(..block.header.body_len).ok_or_else(|| Defect::Truncated.at(self.offset))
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
        match self.discard(block.header.body_len - jump) {
            Err(Error::Invalid { defect, .. }) => {
                // The input ends somewhere in the bytes that were jumped over.
                if let Ok(here) = self.reader.stream_position()
                    && let Ok(end) = self.reader.seek(io::SeekFrom::End(0))
                {
                    self.offset = self.offset.saturating_add(end).saturating_sub(here);
                }
                Err(defect.at(self.offset))
            }
            outcome => outcome,
        }
    }

    /// The seek is relative, since the input may have started anywhere in the reader.
    pub(super) fn return_to(&mut self, SeekPoint { state, summary }: SeekPoint) -> Result<()> {
        let step = summary.compressed_bytes.wrapping_sub(self.offset).cast_signed();
        retry(|| self.reader.seek_relative(step), self.offset)?;
        (self.state, self.offset, self.summary) = (state, summary.compressed_bytes, summary);
        self.partial.clear();
        Ok(())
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
