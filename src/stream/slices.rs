//! One-shot calls, on the calling thread.

use std::io::{self, Write};

use super::frame_reader::FrameReader;
use super::frame_writer::{FrameWriter, HEADERS_LEN};
use super::pipeline;
use crate::block::{self, Block, BlockDecoder, BlockEncoder};
use crate::buffer::Buffer;
use crate::{Codec, Error, Result};

impl Codec {
    /// Compresses `input` to one frame.
    ///
    /// Except in [`Mode::Plain`](crate::Mode::Plain), the result is longer than the input by at
    /// most 16 bytes, and 16 more for each MiB begun.
    pub fn compress(&self, input: &[u8]) -> Vec<u8> {
        let mut output = Vec::new();
        self.compress_into(input, &mut output);
        // The encoder has asked for room for a block that does not shrink.
        output.shrink_to_fit();
        output
    }

    /// Like [`Codec::compress`], but appends to a vector whose memory can be reused.
    pub fn compress_into(&self, input: &[u8], output: &mut Vec<u8>) {
        let mut encoder = BlockEncoder::new(self.kernel, self.mode);
        let mut frame = FrameWriter::default();
        Buffer::append_to(output, |output| {
            let start = output.len();
            let (first, rest) = input.split_at(input.len().min(block::MAX_LEN));
            output.reserve(room_for(first));
            frame.append(&mut encoder, first, rest.is_empty(), output);

            // The first block is the best guess at the others.
            let blocks = rest.chunks(block::MAX_LEN);
            let count = blocks.len();
            if let Some(second) = blocks.clone().next() {
                output.reserve((output.len() - start) * count + room_for(second));
            }
            for (index, bytes) in blocks.enumerate() {
                frame.append(&mut encoder, bytes, index + 1 == count, output);
            }
        });
    }

    /// Like [`Codec::compress`], but writes and flushes each block as soon as it is made.
    ///
    /// Unlike [`Codec::compress_stream`], it copies none of the input and starts no thread.
    ///
    /// ```
    /// let mut packed = Vec::new();
    /// huffpack::Codec::new().compress_to(b"abracadabra", &mut packed)?;
    /// assert_eq!(packed, huffpack::compress(b"abracadabra"));
    /// # Ok::<(), huffpack::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Write`].
    pub fn compress_to(&self, mut input: &[u8], mut writer: impl Write) -> Result<()> {
        let mut encoder = BlockEncoder::new(self.kernel, self.mode);
        let (mut frame, mut output) = (FrameWriter::default(), Vec::new());
        let mut offset = 0;
        loop {
            let (bytes, rest) = input.split_at(input.len().min(block::MAX_LEN));
            output.clear();
            Buffer::append_to(&mut output, |output| {
                output.reserve(room_for(bytes));
                frame.append(&mut encoder, bytes, rest.is_empty(), output);
            });
            pipeline::write_block(&mut writer, &output, offset)?;
            if rest.is_empty() {
                return Ok(());
            }
            (input, offset) = (rest, offset + output.len() as u64);
        }
    }

    /// Decompresses all the frames in `input`, if they hold at most `limit` bytes.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`]; [`Error::OutputLimit`], found from the headers before anything is
    /// allocated; or [`Error::Write`] if there is no memory for the output.
    pub fn decompress(&self, input: &[u8], limit: usize) -> Result<Vec<u8>> {
        let len = decompressed_len(input, limit)?;
        let mut output = Vec::new();
        let no_memory = |_| Error::Write { source: io::ErrorKind::OutOfMemory.into(), offset: 0 };
        output.try_reserve_exact(len).map_err(no_memory)?;
        let mut decoder = BlockDecoder::new(self.kernel);
        for_each_block(input, limit, |block, body, start| {
            // Zeroing a block at a time leaves it in the cache, and touches no memory on the word
            // of headers that are not verified yet.
            output.resize(start + block.header.original_len, 0);
            decoder.decode_into(block, body, &mut output[start..])
        })?;
        Ok(output)
    }

    /// Like [`Codec::decompress`], but to the front of `output`. Returns the length.
    ///
    /// ```
    /// let packed = huffpack::compress(b"abracadabra");
    /// let mut output = [0; 64];
    /// let len = huffpack::Codec::new().decompress_into(&packed, &mut output)?;
    /// assert_eq!(&output[..len], b"abracadabra");
    /// # Ok::<(), huffpack::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`], or [`Error::OutputLimit`] if `output` is too short. `output` then holds
    /// the blocks before the error, and zeros in place of a damaged one.
    pub fn decompress_into(&self, input: &[u8], mut output: &mut [u8]) -> Result<usize> {
        self.decompress_with(input, output.len(), |len| {
            Ok(output.split_off_mut(..len).expect("the limit is the output's length"))
        })
    }

    /// Like [`Codec::decompress_into`], but asks `room` for the memory of each block in turn.
    ///
    /// `room` gets the block's length, which is at most 1 MiB. So the caller can prepare memory
    /// just before it is used, report progress, or end the call with an error.
    ///
    /// ```
    /// let packed = huffpack::compress(b"abracadabra");
    /// let mut output = vec![0; huffpack::decompressed_len(&packed, 1 << 20)?];
    /// let mut rest = &mut output[..];
    /// huffpack::Codec::new().decompress_with(&packed, rest.len(), |len| {
    ///     println!("{} bytes to go", rest.len());
    ///     Ok(rest.split_off_mut(..len).unwrap())
    /// })?;
    /// assert_eq!(output, b"abracadabra");
    /// # Ok::<(), huffpack::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`]; [`Error::OutputLimit`] instead of asking for more than `limit` bytes in
    /// all; or [`Error::Write`] if `room` fails or gives less than it was asked for.
    pub fn decompress_with<'a>(
        &self,
        input: &[u8],
        limit: usize,
        mut room: impl FnMut(usize) -> io::Result<&'a mut [u8]>,
    ) -> Result<usize> {
        let mut decoder = BlockDecoder::new(self.kernel);
        for_each_block(input, limit, |block, body, start| {
            let len = block.header.original_len;
            let target = room(len)
                .and_then(|room| room.get_mut(..len).ok_or(io::ErrorKind::WriteZero.into()))
                .map_err(|source| Error::Write { source, offset: start as u64 })?;
            decoder.decode_into(block, body, target).inspect_err(|_| target.fill(0))
        })
    }
}

/// How many bytes `input` holds, if that is at most `limit`.
///
/// It reads only the headers, so it is quick and does not verify the blocks.
///
/// # Errors
///
/// [`Error::Invalid`] or [`Error::OutputLimit`].
pub fn decompressed_len(input: &[u8], limit: usize) -> Result<usize> {
    for_each_block(input, limit, |_, _, _| Ok(()))
}

/// What the encoder asks for before it codes `bytes`, with their headers.
fn room_for(bytes: &[u8]) -> usize {
    HEADERS_LEN + block::room_for(bytes.len())
}

/// Visits each block with its body and its start in the output. Returns the output's length.
fn for_each_block(
    input: &[u8],
    limit: usize,
    mut visit: impl FnMut(Block, &[u8], usize) -> Result<()>,
) -> Result<usize> {
    let mut frames = FrameReader::new(input);
    let mut len = 0;
    while let Some(block) = frames.next_block()? {
        if block.header.original_len > limit - len {
            return Err(Error::OutputLimit { limit, offset: block.offset });
        }
        visit(block, frames.borrow_body(block)?, len)?;
        len += block.header.original_len;
    }
    Ok(len)
}
