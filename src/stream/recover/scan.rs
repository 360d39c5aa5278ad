//! Finds the pieces of the input, in order.
//!
//! It tries every offset, even inside a piece, unless it is told that the piece is verified. Eleven
//! bytes can claim a MiB of work, so each try is paid for from an allowance, and a verified block
//! gives back what it cost.

use std::collections::BTreeMap;
use std::io::Read;

use super::allowance::Allowance;
use super::piece::{self, Piece, Remnant};
use super::stamp::Stamp;
use super::window::Window;
use crate::block::{self, Block, BlockDecoder, FramePosition, Header, Version};
use crate::buffer::Buffer;
use crate::stream::{FRAME_HEADER_LEN, MAGIC};
use crate::{Defect, Error, Kernel, Result};

/// Each allowance for work starts with this much. Noise uses about half of what it adds.
pub(super) const FREE_WORK: u64 = 64 << 20;
const WORK_PER_INPUT_BYTE: u8 = 32;

/// How many headers in a row sparse bits may well make.
const LONGEST_CHANCE_WALK: usize = 8;

/// A checksum has so few ones once in 4,000 times, and four bytes of sparse bits mostly do.
const SPARSE_ONES: u32 = 6;

/// Why a header is believed. Each reason has its own allowance, so that a flood of weak ones
/// cannot crowd out the strong.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reason {
    /// It follows a frame's header or a verified block.
    Due,
    /// It follows another piece.
    Next,
    /// Another header follows it, or it is that of a full block.
    Likely,
    /// It parses, as noise does a hundred times in each MiB.
    Alone,
    /// It parses, as the sparse bits of an intact body may do many thousands of times.
    Sparse,
}

/// The latest piece, which the next few bytes belong to if it is intact.
#[derive(Clone, Copy)]
struct Latest {
    end: u64,
    is_last: bool,
    is_followed: bool,
    /// Whether the headers in its body are only its contents: stored huff data, or chance.
    is_host: bool,
}

pub(super) struct Scanner<'a> {
    window: Window<'a>,
    position: u64,
    /// Where the latest frame header ends, with its version, and where the latest verified block does.
    opening: Option<(u64, Version)>,
    verified_end: Option<u64>,
    latest: Option<Latest>,
    remnant: Option<Remnant>,
    /// Headers that may be chance, by where their bodies would end.
    unproved: BTreeMap<u64, Header>,
    work: [Allowance; 5],
    decoder: BlockDecoder,
    decoded: Buffer,
    /// The offset of the piece that `decoded` holds in full, if it holds one.
    decoded_at: Option<u64>,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(reader: &'a mut dyn Read, kernel: Kernel) -> Self {
        Self {
            window: Window::new(reader),
            position: 0,
            opening: None,
            verified_end: None,
            latest: None,
            remnant: None,
            unproved: BTreeMap::new(),
            work: [Allowance::new(FREE_WORK, WORK_PER_INPUT_BYTE); 5],
            decoder: BlockDecoder::new(kernel),
            decoded: Buffer::default(),
            decoded_at: None,
        }
    }

    pub(super) fn window(&self) -> &Window<'a> {
        &self.window
    }

    pub(super) fn finish(self) -> Result<()> {
        self.window.finish()
    }

    pub(super) fn next_piece(&mut self) -> Option<Piece> {
        loop {
            let at = self.position;
            self.window.move_to(at);
            let bytes = *self.window.from(at).first_chunk()?;
            if let Some(version) = frame_version(&bytes) {
                self.position += FRAME_HEADER_LEN as u64;
                self.opening = Some((self.position, version));
                continue;
            }
            self.position += 1;
            if let Some(piece) = self.examine(at, bytes) {
                return Some(piece);
            }
            self.skip_implausible();
        }
    }

    /// Notes that a piece has proved to be a block, so that there is no other inside it.
    pub(super) fn accept(&mut self, piece: &Piece) {
        self.work.iter_mut().for_each(|work| work.add(piece::cost(piece.header)));
        if self.position <= piece.end() {
            (self.position, self.verified_end) = (piece.end(), Some(piece.end()));
        }
    }

    /// All that a piece's body gives, which may be cut.
    pub(super) fn decode(&mut self, piece: &Piece) -> &[u8] {
        let output = &mut self.decoded.room(piece.header.original_len)[..piece.header.original_len];
        // In intact input, each piece is wanted right after it was tried.
        if self.decoded_at == Some(piece.at) && piece.body.len() == piece.header.body_len {
            return output;
        }
        self.decoded_at = None;
        let len = self.decoder.decode_front(piece.header, &piece.body, output);
        &output[..len]
    }

    /// Moves on to where a header may start, or must.
    fn skip_implausible(&mut self) {
        const MAX_LENGTH_BYTE: u8 = (block::MAX_LEN >> 16) as u8;
        let latest_end = self.latest.and_then(|latest| latest.end.checked_sub(self.position));
        let starts = self.window.from(self.position).windows(Header::LEN);
        // No length is much over a MiB, which rules out all but 1 offset in 200 of noise at a glance.
        let is_implausible = |bytes: &&[u8]| {
            bytes[0] != MAGIC[0] && bytes[3].max(bytes[6]) > MAX_LENGTH_BYTE || bytes[..4] == [0; 4]
        };
        let limit = latest_end.map_or(block::MAX_LEN, |distance| distance as usize);
        self.position += starts.take(limit).take_while(is_implausible).count() as u64;
    }

    fn examine(&mut self, at: u64, bytes: [u8; Header::LEN]) -> Option<Piece> {
        let opens = self.opening.and_then(|(end, version)| (end == at).then_some(version));
        let is_next = self.latest.is_some_and(|latest| latest.end == at && !latest.is_last);
        let host = self.latest.filter(|latest| at < latest.end && latest.is_host);

        let Ok(header) = Header::parse(bytes, Version::LATEST) else {
            let [.., c0, c1, c2, c3] = bytes;
            let checksum = u32::from_le_bytes([c0, c1, c2, c3]);
            if opens.is_some() && host.is_none() || is_next && self.remnant.is_none() {
                self.remnant = Some(Remnant { checksum, len: 0, opens: opens.is_some() });
            }
            return None;
        };

        while self.unproved.first_key_value().is_some_and(|(&end, _)| end < at) {
            self.unproved.pop_first();
        }
        let end = at + piece::size(header);
        let is_followed = self.is_followed(header, end);
        let is_due = opens.is_some() || self.verified_end == Some(at);
        // Only a header that is expected is taken on its word.
        let mut must_decode = !is_due && !is_next;
        let is_sparse = header.checksum.count_ones() <= SPARSE_ONES;
        // Zeros decode as an empty body, and as stored segments of one byte.
        let may_be_zeros =
            header.original_len == 0 || is_sparse && header.body_len > header.original_len;
        let reason = match () {
            () if must_decode && may_be_zeros => return None,
            () if is_due => Reason::Due,
            () if is_next => Reason::Next,
            () if is_sparse => Reason::Sparse,
            () if is_followed || header.original_len == block::MAX_LEN => Reason::Likely,
            () => Reason::Alone,
        };
        if let Some(host) = host.filter(|&host| !self.escapes(host, at)) {
            // A block that reaches past a host which has lost bytes may have damage after it, too.
            if end <= host.end || host.is_followed {
                return None;
            }
            must_decode = true;
        }
        if !self.work[reason as usize].take(piece::cost(header), at) {
            return None;
        }
        let stamp = self.try_decoding(reason, header, at);
        if must_decode && stamp.is_none() {
            if is_followed {
                self.unproved.insert(end, header);
            }
            return None;
        }

        let (body, remnant) = (body_in(&self.window, header, at).to_vec(), self.take_remnant(at));
        let piece = Piece { at, header, body, stamp, opens, is_followed, remnant };
        // A damaged header must not hide the blocks in a body that it only claims to have.
        let may_hold_huff_data = piece::is_mostly_stored(header)
            && (stamp.is_some() || self.decode(&piece).len() >= piece.body.len() / 2);
        let is_host = may_hold_huff_data || stamp.is_some() && is_followed;
        self.latest = Some(Latest { end, is_last: header.last, is_followed, is_host });
        Some(piece)
    }

    fn take_remnant(&mut self, at: u64) -> Option<Remnant> {
        let remnant = self.remnant.take();
        let Some(header) = self.unproved.get(&at) else { return remnant };
        let opens = remnant.is_some_and(|remnant| remnant.opens);
        Some(Remnant { checksum: header.checksum, len: header.original_len as u64, opens })
    }

    fn try_decoding(&mut self, reason: Reason, header: Header, at: u64) -> Option<Stamp> {
        let body = body_in(&self.window, header, at);
        if body.len() < header.body_len {
            return None;
        }
        let output = &mut self.decoded.room(header.original_len)[..header.original_len];
        let block = Block { header, position: FramePosition::default(), offset: 0 };
        let outcome = self.decoder.decode_unverified(block, body, output);
        self.decoded_at = outcome.is_ok().then_some(at);
        let Err(error) = outcome else { return Some(Stamp::on(header, output)) };
        // An expected header goes on to make more work.
        if !matches!(reason, Reason::Due | Reason::Next) && failed_at_once(&error) {
            self.work[reason as usize].add(header.original_len as u64);
        }
        None
    }

    fn header_at(&self, at: u64) -> Option<Header> {
        Header::parse(*self.window.from(at).first_chunk()?, Version::LATEST).ok()
    }

    /// Where the next block's header should be, after a block that ends at `end`.
    fn next_header(&self, header: Header, end: u64) -> Option<u64> {
        if !header.last {
            return Some(end);
        }
        frame_version(self.window.from(end)).map(|_| end + FRAME_HEADER_LEN as u64)
    }

    fn is_followed(&self, header: Header, end: u64) -> bool {
        let next = self.next_header(header, end);
        next.and_then(|next| self.header_at(next)).is_some() || self.window.ends_at(end)
    }

    /// Whether the headers from `at` on lead out of `host`. If they do, the host has lost its end.
    /// If not, they are taken for its contents.
    fn escapes(&mut self, host: Latest, at: u64) -> bool {
        let (mut next, mut reached, mut steps) = (Some(at), at, 0);
        let escapes = loop {
            let Some((at, header)) = next.and_then(|at| Some((at, self.header_at(at)?))) else {
                break false;
            };
            if at >= host.end {
                break true;
            }
            let end = at + piece::size(header);
            (reached, steps) = (at, steps + 1);
            if self.window.ends_at(end) {
                break !host.is_followed;
            }
            // The frame that follows may be the one after the host's.
            let ends_with_host = header.last && host.is_last && end == host.end;
            next = self.next_header(header, end).filter(|_| !ends_with_host);
        };
        // A short walk may be chance. A long one is not, and must not be made again from each step.
        if steps > LONGEST_CHANCE_WALK {
            match escapes {
                true => self.latest = Some(Latest { is_host: false, ..host }),
                false => self.position = reached + 1,
            }
        }
        escapes
    }
}

fn frame_version(bytes: &[u8]) -> Option<Version> {
    Version::parse(*bytes.strip_prefix(&MAGIC)?.first()?).ok()
}

/// As much of the body as the input has.
fn body_in<'a>(window: &'a Window, header: Header, at: u64) -> &'a [u8] {
    let rest = window.from(at + Header::LEN as u64);
    &rest[..header.body_len.min(rest.len())]
}

/// Whether a block at offset 0 failed before any of it was decoded, as noise mostly does.
fn failed_at_once(error: &Error) -> bool {
    use Defect::{NestedLeaf, RepeatedLeaf, SegmentKind, SegmentLength, TrieTooDeep};
    let Error::Invalid { defect, offset } = *error else { return false };
    offset == Header::LEN as u64
        && matches!(
            defect,
            SegmentKind { .. }
                | SegmentLength { .. }
                | TrieTooDeep
                | RepeatedLeaf { .. }
                | NestedLeaf
        )
}
