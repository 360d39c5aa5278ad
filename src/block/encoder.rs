//! From a block's bytes to its body.

use super::body::{BodyWriter, CodedPart, Written};
use super::{FramePosition, Header, Mode, Version, room_for};
use crate::Kernel;
use crate::buffer::Buffer;
use crate::kernel::Planes;
use crate::predict::{Layout, PartEncoder, Stages};
use crate::segment::{self, Effort, SegmentEncoder, Tally};

/// A block whose body is written. Its header waits for the checksum of the block before.
#[derive(Clone, Copy)]
pub(crate) struct Encoded {
    header: Header,
    content_crc: u32,
    pub(crate) tally: Tally,
    pub(crate) has_planes: bool,
    pub(crate) has_prediction: bool,
    pub(crate) has_ranks: bool,
}

impl Encoded {
    pub(crate) fn header_at(self, position: FramePosition) -> Header {
        Header { checksum: self.header.checksum_at(position, self.content_crc), ..self.header }
    }
}

pub(crate) struct BlockEncoder {
    mode: Mode,
    encoder: PartEncoder,
    ranks: Buffer,
}

impl BlockEncoder {
    pub(crate) fn new(kernel: Kernel, mode: Mode) -> Self {
        let has_all = mode.version() >= Version::Three;
        let stages = Stages { repeats: has_all, ranks: has_all, slow_layouts: has_all };
        Self { mode, encoder: PartEncoder::new(kernel, stages), ranks: Buffer::default() }
    }

    /// Appends the body for `bytes` to `output`.
    pub(crate) fn encode(&mut self, bytes: &[u8], last: bool, output: &mut Buffer) -> Encoded {
        self.encode_in_detail(bytes, last, output).0
    }

    /// Like [`BlockEncoder::encode`], and also gives the parts that were written.
    pub(crate) fn encode_in_detail(
        &mut self,
        bytes: &[u8],
        last: bool,
        output: &mut Buffer,
    ) -> (Encoded, Vec<CodedPart>) {
        // Whatever reads the bytes first waits for memory. The scattered probes for repeats and
        // ranks would wait longer than the checksum does, and coding hardly waits at all.
        let early_crc = (self.mode == Mode::Standard).then(|| crc32fast::hash(bytes));
        let start = output.len();
        output.reserve(room_for(bytes.len()));
        let (encoder, ranks, block_len) =
            (&mut self.encoder, Some(&mut self.ranks), Some(bytes.len()));
        let mut writer = BodyWriter { encoder, output, ranks, block_len, effort: Effort::Quick };
        let mut body = match self.mode {
            Mode::Fast | Mode::Standard => writer.quick(bytes),
            Mode::Best => writer.best(bytes),
            Mode::Plain => Written::flat(self.encoder.segments().encode_plain(bytes, output)),
        };
        // This bounds the growth of any input, whatever the estimates made of it.
        if self.mode != Mode::Plain && output.len() - start > segment::HEADER_LEN + bytes.len() {
            output.truncate(start);
            body = Written::flat(SegmentEncoder::store(bytes, output));
        }
        let Written { kind, tally, parts } = body;
        let (original_len, body_len) = (bytes.len(), output.len() - start);
        let encoded = Encoded {
            header: Header {
                version: self.mode.version(),
                last,
                kind,
                original_len,
                body_len,
                checksum: 0,
            },
            content_crc: early_crc.unwrap_or_else(|| crc32fast::hash(bytes)),
            tally,
            has_planes: parts.iter().any(|coded| coded.part.layout.rules.len() > 1),
            has_prediction: parts.iter().any(|coded| !coded.part.layout.is_raw()),
            has_ranks: parts.iter().any(|coded| coded.ranked.is_some()),
        };
        (encoded, parts)
    }

    /// How much longer the body for `bytes` would be without repeats than it is in `encoded`.
    pub(crate) fn saved_by_repeats(
        &mut self,
        encoded: Encoded,
        bytes: &[u8],
        scratch: &mut Buffer,
    ) -> usize {
        if encoded.tally.matches == 0 {
            return 0;
        }
        self.encoder.stages.repeats = false;
        let without = self.encode(bytes, encoded.header.last, scratch);
        self.encoder.stages.repeats = true;
        scratch.clear();
        without.header.body_len.saturating_sub(encoded.header.body_len)
    }

    /// What `bytes` would be coded in by Huffman codes alone.
    pub(crate) fn flat_size(&mut self, bytes: &[u8], scratch: &mut Buffer) -> usize {
        self.encoder.size(&Layout::raw(Planes::FLAT), bytes, None, scratch)
    }
}
