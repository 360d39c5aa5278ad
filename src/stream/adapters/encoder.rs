//! Compression as a `Write`.

use std::fmt;
use std::io::{self, Write};

use crate::Codec;
use crate::block::{self, BlockEncoder, Version};
use crate::buffer::Buffer;
use crate::stream::frame_writer::{self, FrameWriter};
use crate::stream::{FRAME_HEADER_LEN, pipeline};

impl Codec {
    /// A writer that compresses to `writer`.
    pub fn encoder<W: Write>(&self, writer: W) -> Encoder<W> {
        Encoder {
            writer,
            encoder: BlockEncoder::new(self.kernel, self.mode),
            version: self.mode.version(),
            state: State::Unused,
            frame: FrameWriter::default(),
            input: Buffer::default(),
            output: Buffer::default(),
            written: 0,
        }
    }
}

/// Compresses what is written to it, as one frame. Made by [`Codec::encoder`].
///
/// The frame's header goes to the writer before the first byte is accepted, and only
/// [`Encoder::finish`] or [`Encoder::try_finish`] ends the frame. So an encoder that is dropped in
/// between leaves data that reads as cut short, even at the end of a file that was valid before.
/// Where neither can be called, as behind a `Box<dyn Write>`, use [`Encoder::auto_finish`].
///
/// [`Write::flush`] ends a block early, so that a decoder can hand on all that was written. A
/// `write` or `flush` that fails has lost nothing, and can be repeated.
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
    version: Version,
    state: State,
    frame: FrameWriter,
    input: Buffer,
    /// The frame's header or the latest block, which has gone to the writer up to `written`.
    output: Buffer,
    written: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Unused,
    InFrame,
    /// The last block is made, though the writer may not have taken all of it.
    Finished,
}

impl<W> Encoder<W> {
    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        &self.writer
    }

    /// The inner writer. Whatever is written to it in the middle of a frame damages the frame.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.writer
    }
}

impl<W: Write> Encoder<W> {
    /// Writes the last block, flushes the writer and returns it.
    ///
    /// # Errors
    ///
    /// Those of the writer. The frame is then cut short, which [`Encoder::try_finish`] avoids.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish()?;
        Ok(self.writer)
    }

    /// Like [`Encoder::finish`], but keeps the encoder. Calling it again adds nothing to the output,
    /// and bytes that are written after it start another frame.
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// let mut encoder = huffpack::Codec::new().encoder(Vec::new());
    /// encoder.write_all(b"abracadabra")?;
    /// encoder.try_finish()?;
    /// assert_eq!(*encoder.get_ref(), huffpack::compress(b"abracadabra"));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of the writer. Nothing is lost, and the call can be repeated.
    pub fn try_finish(&mut self) -> io::Result<()> {
        if self.state == State::Unused {
            self.start_frame()?;
        }
        if self.state == State::InFrame {
            self.end_block(true)?;
            self.state = State::Finished;
        }
        self.flush()
    }

    fn start_frame(&mut self) -> io::Result<()> {
        self.drain()?;
        self.output.clear();
        self.output.extend(&frame_writer::frame_header(self.version));
        (self.state, self.frame, self.written) = (State::InFrame, FrameWriter::default(), 0);
        Ok(())
    }

    fn end_block(&mut self, last: bool) -> io::Result<()> {
        self.drain()?;
        let encoded = frame_writer::encode(&mut self.encoder, &self.input, last, &mut self.output);
        // The frame's header has gone ahead.
        self.written = self.frame.seal(encoded, &mut self.output).max(FRAME_HEADER_LEN);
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
        if bytes.is_empty() {
            return self.drain().map(|()| 0);
        }
        if self.state != State::InFrame {
            self.start_frame()?;
        }
        // Only more input shows that a full block is not the last.
        if self.input.len() == block::MAX_LEN {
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
        pipeline::flush(&mut self.writer)
    }
}

impl<W> fmt::Debug for Encoder<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Encoder").finish_non_exhaustive()
    }
}
