//! Compression from a reader to a writer, on several threads.

use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use super::frame_writer::{self, FrameWriter};
use super::pipeline::{self, Coder, Feed};
use super::stop::Stop;
use super::{Summary, Survey};
use crate::block::{self, BlockEncoder, Encoded};
use crate::buffer::Buffer;
use crate::{Codec, Error, Result};

/// How far to read past a block, to learn whether it is the last. A page keeps reads aligned.
const LOOKAHEAD: usize = 4 << 10;

/// The room for the first reads. To clear a whole block's would take longer than a small file does.
const FIRST_ROOM: usize = 128 << 10;

impl Codec {
    /// Compresses all of `reader` to one frame in `writer`, on several threads.
    ///
    /// The bytes are those of [`Codec::compress`]. Each block is one write and a flush, so neither
    /// side needs a buffer. If one side fails while a thread waits in `read`, the call returns
    /// when that `read` does: a reader that may wait for long should give up now and then with
    /// [`io::ErrorKind::Interrupted`].
    ///
    /// ```
    /// let mut packed = Vec::new();
    /// let summary = huffpack::Codec::new().compress_stream(&b"abracadabra"[..], &mut packed)?;
    /// assert_eq!((summary.original_bytes, summary.compressed_bytes), (11, packed.len() as u64));
    /// # Ok::<(), huffpack::Error>(())
    /// ```
    ///
    /// Any of the threads may call the reader and the writer, so both must be `Send`. The locks of
    /// standard input and output are not. Pass the handles themselves, which lock for each call:
    ///
    /// ```no_run
    /// huffpack::Codec::new().compress_stream(std::io::stdin(), std::io::stdout())?;
    /// # Ok::<(), huffpack::Error>(())
    /// ```
    ///
    /// Do not hold such a lock during the call, since another thread would wait for it for ever.
    /// [`Codec::encoder`] and [`Codec::decoder`] stay on one thread, and take any writer or reader.
    ///
    /// # Errors
    ///
    /// [`Error::Read`] or [`Error::Write`].
    ///
    /// # Panics
    ///
    /// If the reader or the writer does, on whichever thread, and with the same payload.
    pub fn compress_stream(
        &self,
        reader: impl Read + Send,
        writer: impl Write + Send,
    ) -> Result<Summary> {
        Ok(self.compress_and_survey(reader, writer)?.summary)
    }

    /// Compresses all of `reader`, keeps none of the result, and reports how it was coded.
    ///
    /// ```
    /// let survey = huffpack::Codec::new().survey(&b"too brief"[..])?;
    /// assert_eq!((survey.tries, survey.stored_bytes), (0, 9));
    /// # Ok::<(), huffpack::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Read`].
    pub fn survey(&self, reader: impl Read + Send) -> Result<Survey> {
        self.compress_and_survey(reader, io::sink())
    }

    fn compress_and_survey(
        &self,
        reader: impl Read + Send,
        mut writer: impl Write + Send,
    ) -> Result<Survey> {
        let stop = Stop::default();
        let mut feed = Chunker::new(self, stop.guard(reader));
        let mut frame = FrameWriter::default();
        let mut sink = |encoded, block: &mut Buffer| {
            let offset = frame.survey.summary.compressed_bytes;
            let start = frame.seal(encoded, block);
            pipeline::write_block(&mut writer, &block[start..], offset)
        };
        pipeline::run::<BlockEncoder>(self, &stop, &mut feed, &mut sink)?;
        Ok(frame.survey)
    }
}

pub(super) struct IsLast(pub(super) bool);

impl Coder for BlockEncoder {
    type Job = IsLast;
    type Done = Encoded;

    fn for_codec(codec: &Codec) -> Self {
        Self::new(codec.kernel, codec.mode)
    }

    fn threads(codec: &Codec) -> usize {
        codec.thread_count(codec.mode)
    }

    fn code(&mut self, IsLast(last): IsLast, input: &[u8], output: &mut Buffer) -> Result<Encoded> {
        Ok(frame_writer::encode(self, input, last, output))
    }
}

/// Cuts input into blocks, in the same places however the reader delivers it.
pub(super) struct Chunker<R> {
    reader: R,
    flush_timeout: Option<Duration>,
    /// What was read past the previous block.
    ahead: Buffer,
    latest_read: Option<Instant>,
    offset: u64,
    ended: bool,
}

impl<R> Chunker<R> {
    pub(super) fn new(codec: &Codec, reader: R) -> Self {
        let (flush_timeout, ahead) = (codec.flush_timeout, Buffer::default());
        Self { reader, flush_timeout, ahead, latest_read: None, offset: 0, ended: false }
    }
}

impl<R: Read + Send> Feed for Chunker<R> {
    type Job = IsLast;

    fn read(&mut self, input: &mut Buffer) -> Result<Option<IsLast>> {
        if self.ended {
            return Ok(None);
        }
        input.extend(&self.ahead);
        self.ahead.clear();
        let mut waiting_since = self.latest_read.filter(|_| !input.is_empty());
        while input.len() <= block::MAX_LEN {
            let is_small = self.offset < FIRST_ROOM as u64;
            let room = if is_small { FIRST_ROOM } else { block::MAX_LEN + LOOKAHEAD };
            let missing = room - input.len();
            match self.reader.read(&mut input.room(missing)[..missing]) {
                Ok(0) => {
                    self.ended = true;
                    return Ok(Some(IsLast(true)));
                }
                Ok(len) => {
                    input.commit(len);
                    self.offset += len as u64;
                    self.latest_read = self.flush_timeout.map(|_| Instant::now());
                    waiting_since = waiting_since.or(self.latest_read);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(source) => return Err(Error::Read { source, offset: self.offset }),
            }
            let deadline = waiting_since.zip(self.flush_timeout);
            if deadline.is_some_and(|(since, timeout)| since.elapsed() >= timeout) {
                break;
            }
        }
        self.ahead.extend(input.get(block::MAX_LEN..).unwrap_or_default());
        input.truncate(block::MAX_LEN);
        Ok(Some(IsLast(false)))
    }

    fn work_seen(&self) -> u64 {
        self.offset
    }
}
