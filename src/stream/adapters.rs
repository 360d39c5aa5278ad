//! `Write` and `Read` adapters, on the calling thread.

use std::fmt;
use std::io::{self, BufRead, BufReader, Read, Write};

use super::frame_reader::FrameReader;
use super::frame_writer::{self, FrameWriter};
use crate::block::{self, Block, BlockDecoder, BlockEncoder};
use crate::buffer::Buffer;
use crate::{Codec, Defect, Error, Result};

impl Codec {
    /// A writer that compresses to `writer`.
    pub fn encoder<W: Write>(&self, writer: W) -> Encoder<W> {
        Encoder {
            writer,
            encoder: BlockEncoder::new(self.kernel, self.mode),
            frame: FrameWriter::default(),
            input: Buffer::default(),
            output: Buffer::default(),
            written: 0,
        }
    }

    /// A reader that decompresses from `reader`.
    pub fn decoder<R: Read>(&self, reader: R) -> Decoder<R> {
        Decoder {
            frames: FrameReader::new(BufReader::new(reader)),
            decoder: BlockDecoder::new(self.kernel),
            next: Next::Header,
            body: Buffer::default(),
            output: Buffer::default(),
            consumed: 0,
        }
    }
}

/// Compresses what is written to it, as one frame. Made by [`Codec::encoder`].
///
/// Only [`Encoder::finish`] ends the frame. Dropping the encoder leaves data that reads as cut
/// short, so an abandoned stream never passes for a whole one. [`Write::flush`] ends a block early,
/// so that a decoder can hand on all that was written. A `write` or `flush` that fails has lost
/// nothing, and can be repeated.
///
/// ```
/// use std::io::Write;
///
/// let mut encoder = huffpack::Codec::new().encoder(Vec::new());
/// encoder.write_all(b"abra")?;
/// encoder.write_all(b"cadabra")?;
/// assert_eq!(encoder.finish()?, huffpack::compress(b"abracadabra"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[must_use = "the output is not whole until `finish` is called"]
pub struct Encoder<W> {
    writer: W,
    encoder: BlockEncoder,
    frame: FrameWriter,
    input: Buffer,
    /// The latest block, which has gone to the writer up to `written`.
    output: Buffer,
    written: usize,
}

impl<W: Write> Encoder<W> {
    /// Writes the last block, flushes the writer and returns it.
    ///
    /// # Errors
    ///
    /// Those of the writer. The frame is then cut short, so the writer must be one that blocks.
    pub fn finish(mut self) -> io::Result<W> {
        self.end_block(true)?;
        self.flush()?;
        Ok(self.writer)
    }

    fn end_block(&mut self, last: bool) -> io::Result<()> {
        self.drain()?;
        let encoded = frame_writer::encode(&mut self.encoder, &self.input, last, &mut self.output);
        self.written = self.frame.seal(encoded, &mut self.output);
        self.input.clear();
        Ok(())
    }

    fn drain(&mut self) -> io::Result<()> {
        while self.written < self.output.len() {
            match self.writer.write(&self.output[self.written..]) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(len) => self.written += len,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // Only more input shows that a full block is not the last.
        if self.input.len() == block::MAX_LEN && !bytes.is_empty() {
            self.end_block(false)?;
        }
        self.drain()?;
        let len = bytes.len().min(block::MAX_LEN - self.input.len());
        self.input.extend(&bytes[..len]);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        if !self.input.is_empty() {
            self.end_block(false)?;
        }
        self.drain()?;
        super::pipeline::flush(&mut self.writer)
    }
}

impl<W> fmt::Debug for Encoder<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Encoder").finish_non_exhaustive()
    }
}

/// Decompresses all the frames that a reader holds. Made by [`Codec::decoder`].
///
/// It hands on only verified blocks. Damage comes as an [`io::Error`] that wraps an [`Error`], from
/// that call and every later one. After an error of the inner reader, reading can go on.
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
pub struct Decoder<R> {
    frames: FrameReader<BufReader<R>>,
    decoder: BlockDecoder,
    next: Next,
    body: Buffer,
    /// The latest block, which has been handed on up to `consumed`.
    output: Buffer,
    consumed: usize,
}

#[derive(Clone, Copy)]
enum Next {
    Header,
    Body(Block),
    Failure(Defect, u64),
}

impl<R: Read> Decoder<R> {
    /// Verifies whatever has not been read, and returns the reader at its end.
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
            Next::Body(block) => block,
            Next::Header => {
                let Some(block) = self.frames.next_block()? else { return Ok(false) };
                self.body.clear();
                self.next = Next::Body(block);
                block
            }
        };
        self.frames.read_body(block, &mut self.body)?;
        (self.next, self.consumed) = (Next::Header, 0);
        self.decoder.decode(block, &self.body, &mut self.output)?;
        Ok(true)
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.output.len() {
            let advanced = self.advance();
            if let Err(Error::Invalid { defect, offset }) = advanced {
                self.next = Next::Failure(defect, offset);
            }
            if !advanced? {
                break;
            }
        }
        Ok(&self.output[self.consumed..])
    }

    fn consume(&mut self, len: usize) {
        self.consumed += len.min(self.output.len() - self.consumed);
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

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Decoder").finish_non_exhaustive()
    }
}
