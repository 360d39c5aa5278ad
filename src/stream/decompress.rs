//! Decompression from a reader to a writer, on several threads, of everything or of a range.

use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::{Bound, Range, RangeBounds};

use super::Summary;
use super::frame_reader::FrameReader;
use super::pipeline::{self, Coder, Feed};
use super::stop::Stop;
use crate::block::{Block, BlockDecoder};
use crate::buffer::Buffer;
use crate::{Codec, Mode, Result};

/// Gives the sizes of compressed data from its headers alone, without verifying the blocks.
///
/// It seeks from header to header. Where seeking fails, as on a pipe, it reads instead.
///
/// # Errors
///
/// [`Error::Invalid`](crate::Error::Invalid) or [`Error::Read`](crate::Error::Read).
pub fn list(reader: impl Read + Seek) -> Result<Summary> {
    let mut frames = FrameReader::new(BufReader::new(reader));
    while let Some(block) = frames.next_block()? {
        frames.skip_body(block)?;
    }
    Ok(frames.summary())
}

impl Codec {
    /// Decompresses all the frames in `reader` to `writer`, on several threads.
    ///
    /// Each block is written and flushed as soon as it is verified, and never before, so whatever
    /// was written before an error is the start of the original. What [`Codec::compress_stream`]
    /// says of readers that wait, of standard input and output, and of panics holds here too.
    ///
    /// ```
    /// let joined = [huffpack::compress(b"abra"), huffpack::compress(b"cadabra")].concat();
    /// let mut output = Vec::new();
    /// let summary = huffpack::Codec::new().decompress_stream(&joined[..], &mut output)?;
    /// assert_eq!((&output[..], summary.frames), (&b"abracadabra"[..], 2));
    /// # Ok::<(), huffpack::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`](crate::Error::Invalid), [`Error::Read`](crate::Error::Read) or
    /// [`Error::Write`](crate::Error::Write).
    pub fn decompress_stream(
        &self,
        reader: impl Read + Send,
        writer: impl Write + Send,
    ) -> Result<Summary> {
        self.decompress_range(Unseekable(reader), writer, ..)
    }

    /// Like [`Codec::decompress_stream`], but writes only the original bytes in `range`, or as
    /// many of them as there are.
    ///
    /// It decodes and verifies the blocks that hold those bytes, and the last block of each frame
    /// before them. It seeks past the others, or reads past them where seeking fails. The summary
    /// gives the bytes written, and the compressed bytes, frames and blocks that were reached.
    ///
    /// ```
    /// let packed = std::io::Cursor::new(huffpack::compress(b"abracadabra"));
    /// let mut output = Vec::new();
    /// huffpack::Codec::new().decompress_range(packed, &mut output, 4..7)?;
    /// assert_eq!(output, b"cad");
    /// # Ok::<(), huffpack::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Codec::decompress_stream`].
    pub fn decompress_range(
        &self,
        reader: impl Read + Seek + Send,
        mut writer: impl Write + Send,
        range: impl RangeBounds<u64>,
    ) -> Result<Summary> {
        let stop = Stop::default();
        let frames = FrameReader::new(BufReader::new(stop.guard(reader)));
        let mut feed = Selector { frames, wanted: half_open(range), selected: 0 };
        let mut written = 0;
        let mut sink = |wanted: Range<usize>, block: &mut Buffer| {
            let bytes = &block[wanted];
            pipeline::write_block(&mut writer, bytes, written)?;
            written += bytes.len() as u64;
            Ok(())
        };
        pipeline::run::<BlockDecoder>(self, &stop, &mut feed, &mut sink)?;
        Ok(Summary { original_bytes: written, ..feed.frames.summary() })
    }
}

fn half_open(range: impl RangeBounds<u64>) -> Range<u64> {
    let start = match range.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(&before) => before.saturating_add(1),
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(&last) => last.saturating_add(1),
        Bound::Excluded(&end) => end,
        Bound::Unbounded => u64::MAX,
    };
    start..end.max(start)
}

/// A block, and the part of its bytes to write.
pub(super) struct BlockRange {
    block: Block,
    wanted: Range<usize>,
}

impl Coder for BlockDecoder {
    type Job = BlockRange;
    type Done = Range<usize>;

    fn for_codec(codec: &Codec) -> Self {
        Self::new(codec.kernel)
    }

    fn threads(codec: &Codec) -> usize {
        codec.thread_count(Mode::Fast)
    }

    fn code(&mut self, job: BlockRange, body: &[u8], output: &mut Buffer) -> Result<Range<usize>> {
        self.decode(job.block, body, output).map(|()| job.wanted)
    }
}

/// Reads the blocks that a range needs.
struct Selector<R> {
    frames: FrameReader<BufReader<R>>,
    wanted: Range<u64>,
    /// The original bytes in the blocks that were not skipped.
    selected: u64,
}

impl<R: Read + Seek + Send> Feed for Selector<R> {
    type Job = BlockRange;

    fn read(&mut self, body: &mut Buffer) -> Result<Option<Self::Job>> {
        loop {
            let Summary { original_bytes: start, blocks, .. } = self.frames.summary();
            // Even an empty range looks at one header, to tell foreign data from huff's.
            if start >= self.wanted.end && blocks > 0 {
                return Ok(None);
            }
            let Some(block) = self.frames.next_block()? else { return Ok(None) };
            let len = block.header.original_len as u64;
            let within = |offset: u64| offset.saturating_sub(start).min(len) as usize;
            let wanted = within(self.wanted.start)..within(self.wanted.end);
            // Offsets start again in each frame, so only its last block vouches for its length.
            if wanted.is_empty() && !block.header.last {
                self.frames.skip_body(block)?;
                continue;
            }
            self.frames.read_body(block, body)?;
            self.selected += len;
            return Ok(Some(BlockRange { block, wanted }));
        }
    }

    fn work_seen(&self) -> u64 {
        self.selected + u64::from(self.frames.is_in_frame())
    }
}

struct Unseekable<R>(R);

impl<R: Read> Read for Unseekable<R> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        self.0.read(target)
    }
}

impl<R> Seek for Unseekable<R> {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::NotSeekable.into())
    }
}
