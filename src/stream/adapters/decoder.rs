//! Decompression as a `Read` that can seek.

use std::fmt;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

use super::index::Index;
use crate::block::{Block, BlockDecoder};
use crate::buffer::Buffer;
use crate::stream::frame_reader::FrameReader;
use crate::{Codec, Defect, Error, Result};

impl Codec {
    /// A reader that decompresses all the frames in `reader`.
    pub fn decoder<R: Read>(&self, reader: R) -> Decoder<R> {
        self.decoder_of(FrameReader::new(BufReader::new(reader)))
    }

    /// A reader that decompresses the first frame in `reader`, and ends there.
    ///
    /// It never asks `reader` for a byte past the frame. So it does not wait for one, and whatever
    /// follows is still there for the caller.
    ///
    /// ```
    /// use std::io::Read;
    ///
    /// let message = [&huffpack::compress(b"abracadabra")[..], b"and the rest"].concat();
    /// let mut decoder = huffpack::Codec::new().single_frame_decoder(&message[..]);
    /// let mut text = String::new();
    /// decoder.read_to_string(&mut text)?;
    /// assert_eq!(text, "abracadabra");
    /// assert_eq!(decoder.finish()?, b"and the rest");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn single_frame_decoder<R: Read>(&self, reader: R) -> Decoder<R> {
        // The format gives every length in advance, and a buffer of one byte cannot read ahead.
        self.decoder_of(FrameReader::new(BufReader::with_capacity(1, reader)).single_frame())
    }

    fn decoder_of<R: Read>(&self, frames: FrameReader<BufReader<R>>) -> Decoder<R> {
        Decoder {
            index: Index::new(frames.seek_point()),
            frames,
            decoder: BlockDecoder::new(self.kernel),
            next: Next::Header,
            body: Buffer::default(),
            output: Buffer::default(),
            output_start: 0,
            position: 0,
        }
    }
}

/// Decompresses what a reader holds. Made by [`Codec::decoder`] or [`Codec::single_frame_decoder`].
///
/// It hands on only verified blocks. Damage comes as an [`io::Error`] that wraps an [`Error`], from
/// that read and every later one up to a seek. After an error of the inner reader, reading can go on.
///
/// ```
/// use std::io::Read;
///
/// let packed = huffpack::compress(b"abracadabra");
/// let mut decoder = huffpack::Codec::new().decoder(&packed[..]);
/// let mut start = [0; 4];
/// decoder.read_exact(&mut start)?;
/// assert_eq!(&start, b"abra");
/// decoder.finish()?;
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Seeking
///
/// Where the inner reader can seek, so can the decoder, among the original bytes. It goes from header
/// to header and verifies what [`Codec::decompress_range`] does: each block that it reads from, and
/// the last block of each frame before that. It remembers where it has been, in at most 128 KiB.
///
/// A seek past the end is allowed, and reads there give nothing. After a seek that failed, the
/// position is what it was, and reads may fail until another succeeds.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
///
/// let packed = Cursor::new(huffpack::compress(b"abracadabra"));
/// let mut decoder = huffpack::Codec::new().decoder(packed);
/// assert_eq!(decoder.seek(SeekFrom::End(-7))?, 4);
/// let mut part = [0; 3];
/// decoder.read_exact(&mut part)?;
/// assert_eq!(&part, b"cad");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Decoder<R> {
    frames: FrameReader<BufReader<R>>,
    index: Index,
    decoder: BlockDecoder,
    next: Next,
    body: Buffer,
    /// The block before `next`, or nothing, and how many original bytes lie before it.
    output: Buffer,
    output_start: u64,
    /// Of the next byte to hand on. It is never before `output`, if that holds anything.
    position: u64,
}

#[derive(Clone, Copy)]
enum Next {
    Header,
    Body(Block),
    Failure(Defect, u64),
    /// A seek failed, and left the inner reader somewhere on its way.
    Unknown,
}

impl<R> Decoder<R> {
    /// The inner reader. Except for a single frame, it may be up to 8 KiB past the latest block.
    pub fn get_ref(&self) -> &R {
        self.frames.get_ref().get_ref()
    }

    /// The inner reader. If it is moved, the decoder loses its place.
    pub fn get_mut(&mut self) -> &mut R {
        self.frames.get_mut().get_mut()
    }

    fn unread(&self) -> &[u8] {
        let consumed = usize::try_from(self.position.wrapping_sub(self.output_start));
        consumed.ok().and_then(|consumed| self.output.get(consumed..)).unwrap_or_default()
    }
}

impl<R: Read> Decoder<R> {
    /// Verifies all from the position on, and returns the reader at the end of that.
    ///
    /// # Errors
    ///
    /// Those of [`Read::read`].
    pub fn finish(mut self) -> io::Result<R> {
        io::copy(&mut self, &mut io::sink())?;
        Ok(self.frames.into_inner().into_inner())
    }

    /// Decodes the next block. Returns whether there was one.
    fn advance(&mut self) -> Result<bool> {
        let block = match self.next {
            Next::Failure(defect, offset) => return Err(defect.at(offset)),
            Next::Unknown => {
                let source = io::Error::other("the position is lost, because a seek failed");
                return Err(Error::Read { source, offset: self.frames.summary().compressed_bytes });
            }
            Next::Body(block) => block,
            Next::Header => {
                let Some(block) = self.frames.next_block()? else { return Ok(false) };
                self.body.clear();
                self.next = Next::Body(block);
                block
            }
        };
        self.decode(block)?;
        self.next = Next::Header;
        Ok(true)
    }

    /// Reads what `body` still lacks, and decodes it to `output`.
    fn decode(&mut self, block: Block) -> Result<()> {
        self.frames.read_body(block, &mut self.body)?;
        self.decoder.decode(block, &self.body, &mut self.output)?;
        let after = self.frames.seek_point();
        self.output_start = after.original_bytes() - self.output.len() as u64;
        self.index.pass(after);
        Ok(())
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.unread().is_empty() {
            let advanced = self.advance();
            if let Err(Error::Invalid { defect, offset }) = advanced {
                self.next = Next::Failure(defect, offset);
            }
            if !advanced? {
                break;
            }
        }
        Ok(self.unread())
    }

    fn consume(&mut self, len: usize) {
        self.position += len.min(self.unread().len()) as u64;
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        if target.is_empty() {
            return Ok(0);
        }
        let len = self.fill_buf()?.read(target)?;
        self.consume(len);
        Ok(len)
    }
}

impl<R: Read + Seek> Decoder<R> {
    fn go_to(&mut self, position: u64) -> Result<()> {
        let in_output = self.output_start..self.output_start + self.output.len() as u64;
        if !in_output.contains(&position) || matches!(self.next, Next::Failure(..)) {
            self.find(position)?;
        }
        self.position = position;
        Ok(())
    }

    /// Goes to the body of the block that holds `position`, or else to the end.
    fn find(&mut self, position: u64) -> Result<()> {
        let point = self.index.before(position);
        let is_on_the_way = matches!(self.next, Next::Header)
            && (point.original_bytes()..=position).contains(&self.frames.summary().original_bytes);
        self.next = Next::Unknown;
        self.output.clear();
        if !is_on_the_way {
            self.frames.return_to(point)?;
        }
        while let Some(block) = self.frames.next_block()? {
            let so_far = self.frames.summary();
            self.body.clear();
            if so_far.original_bytes > position {
                self.next = Next::Body(block);
                return Ok(());
            }
            // Offsets start again in each frame, so only its last block vouches for its length.
            if block.header.last && !self.index.has_passed(so_far.blocks) {
                self.decode(block)?;
                self.output.clear();
            } else {
                self.frames.skip_body(block)?;
                self.index.pass(self.frames.seek_point());
            }
        }
        self.next = Next::Header;
        Ok(())
    }
}

impl<R: Read + Seek> Seek for Decoder<R> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => {
                self.find(u64::MAX)?;
                self.frames.summary().original_bytes.checked_add_signed(step)
            }
        };
        self.go_to(position.unwrap_or(self.position))?;
        let invalid = "cannot seek before the start, or past the largest offset";
        position.ok_or_else(|| io::Error::new(io::ErrorKind::InvalidInput, invalid))
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.position)
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Decoder").finish_non_exhaustive()
    }
}
