//! Finds the candidates in the input, in order.
//!
//! It tries every byte, even inside a candidate, until it is told that the candidate is a block.
//! Eleven bytes can claim a MiB of work, so each try is paid for from a budget, and a block whose
//! checksum holds is refunded.

use std::io::Read;

use super::budget::Budget;
use super::candidate::{self, Candidate, Remnant, Remnants};
use super::nested::{self, Outer};
use super::syndrome::Syndrome;
use super::window::InputWindow;
use crate::Kernel;
use crate::block::{self, Block, BlockDecoder, FramePosition, Header, Version};
use crate::buffer::Buffer;
use crate::stream::FRAME_HEADER_LEN;

/// Each budget starts with this much work, counted in original bytes.
pub(super) const FREE_WORK: u64 = 64 << 20;

/// What each byte of input adds, by [`Priority`]. The headers in noise claim about 85.
const WORK_PER_INPUT_BYTE: [u8; 3] = [32, 32, 128];

/// How many headers in a row sparse bits may well make.
const LONGEST_CHANCE_WALK: usize = 8;

/// A checksum has so few ones once in 4,000 times, and four bytes of sparse bits mostly do.
const SPARSE_ONES: u32 = 6;

/// Each has its own budget, so that a flood of doubtful headers cannot crowd out better ones.
enum Priority {
    /// It follows a frame's header or a block whose checksum holds.
    Due,
    /// It follows a candidate, or another header follows it, or it is that of a full block.
    Likely,
    /// It parses, as noise does a hundred times in each MiB, and sparse bits far more often.
    Doubtful,
}

/// The most work that a candidate makes. Even an empty one has to be placed.
pub(super) fn cost(header: Header) -> u64 {
    header.original_len as u64 + (8 << 10)
}

pub(super) struct Scanner<'a> {
    pub(super) window: InputWindow<'a>,
    next: u64,
    /// Where the latest frame header or accepted block ends, and whether it was the former.
    due: Option<(u64, bool)>,
    /// What the latest frame header states.
    version: Version,
    /// Where the latest candidate ends.
    latest_end: Option<u64>,
    outer: Option<Outer>,
    remnants: Remnants,
    work: [Budget; 3],
    decoder: BlockDecoder,
    decoded: Buffer,
    /// Where the candidate stands that `decoded` holds in full, if it holds one.
    decoded_at: Option<u64>,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(reader: &'a mut dyn Read, kernel: Kernel) -> Self {
        Self {
            window: InputWindow::new(reader),
            next: 0,
            due: None,
            version: Version::LATEST,
            latest_end: None,
            outer: None,
            remnants: Remnants::new(),
            work: WORK_PER_INPUT_BYTE.map(|rate| Budget::new(FREE_WORK, rate)),
            decoder: BlockDecoder::new(kernel),
            decoded: Buffer::default(),
            decoded_at: None,
        }
    }

    pub(super) fn next_candidate(&mut self) -> Option<Candidate> {
        loop {
            let at = self.next;
            self.window.move_to(at);
            let bytes = *self.window.from(at).first_chunk()?;
            if let Some(version) = self.window.frame_header_at(at) {
                self.next += FRAME_HEADER_LEN as u64;
                (self.due, self.version) = (Some((self.next, true)), version);
                continue;
            }
            self.next += 1;
            if let Some(candidate) = self.examine(at, bytes) {
                return Some(candidate);
            }
            let expected = self.latest_end.filter(|&end| end >= self.next);
            self.next = self.window.next_plausible(self.next, expected.unwrap_or(u64::MAX));
        }
    }

    /// Notes that a candidate has proved to be a block, so that there is no other inside it.
    pub(super) fn accept(&mut self, block: &Candidate) {
        self.work.iter_mut().for_each(|work| work.add(cost(block.header)));
        if self.next <= block.end() {
            (self.next, self.due) = (block.end(), Some((block.end(), false)));
        }
    }

    /// All that a candidate's body gives, which may be cut.
    pub(super) fn decode(&mut self, Candidate { at, header, body, .. }: &Candidate) -> &[u8] {
        let output = &mut self.decoded.room(header.original_len)[..header.original_len];
        // In intact input, each block is wanted right after it was tried.
        if self.decoded_at.take() == Some(*at) && body.len() == header.body_len {
            return output;
        }
        let len = self.decoder.decode_front(*header, body, output);
        &output[..len]
    }

    /// The candidate whose header is these `bytes` at `at`, if there is one.
    fn examine(&mut self, at: u64, bytes: [u8; Header::LEN]) -> Option<Candidate> {
        let due = self.due.filter(|&(end, _)| end == at);
        let is_expected = due.is_some() || self.latest_end == Some(at);
        let outer = self.outer.filter(|outer| at < outer.end);
        let checksum = u32::from_le_bytes(*bytes.last_chunk()?);
        // Each version allows all the headers of those before it.
        let Ok(header) = Header::parse(bytes, Version::LATEST) else {
            if is_expected && outer.is_none() {
                let _ = self.remnants.try_push(Remnant { checksum, len: 0 });
            }
            return None;
        };

        let (end, len) = (at + candidate::size(header), header.original_len);
        let is_followed = self.window.is_followed(header, end);
        let is_sparse = checksum.count_ones() <= SPARSE_ONES;
        let priority = match () {
            () if due.is_some() => Priority::Due,
            () if is_expected => Priority::Likely,
            // Zeros decode as an empty body, and as stored segments of one byte.
            () if len == 0 || is_sparse && self.window.body(header, at).starts_with(&[0; 3]) => {
                return None;
            }
            () if !is_sparse && (is_followed || len == block::MAX_LEN) => Priority::Likely,
            () => Priority::Doubtful,
        };
        let is_nested = outer.is_some_and(|outer| !self.walks_out_of(outer, at));
        if is_nested || !self.work[priority as usize].take(cost(header), at) {
            return None;
        }

        let stated = due.and_then(|_| Header::parse(bytes, self.version).ok());
        let as_stated = stated.and_then(|header| self.try_decoding(header, at));
        // An earlier version may be what is damaged, so the latest gets a try as well.
        let is_settled =
            as_stated.is_some() || stated.is_some_and(|it| it.version == header.version);
        let syndrome = if is_settled { as_stated } else { self.try_decoding(header, at) };
        let body = self.window.body(header, at);
        // How much a damaged body gives. It counts only where a block is expected.
        let given = (syndrome.is_none() && is_expected)
            .then(|| self.decoder.decode_front(header, body, &mut self.decoded.room(len)[..len]));
        let seems_real = |given| given > 0 || due.is_some() || is_followed || len == block::MAX_LEN;
        if syndrome.is_none() && !given.is_some_and(seems_real) {
            if is_expected || is_followed && !is_sparse {
                let _ = self.remnants.try_push(Remnant { checksum, len: len as u64 });
            }
            return None;
        }
        // A damaged header must not hide the blocks in a body that it only claims to have.
        let is_outer = syndrome.is_some() && is_followed
            || nested::is_mostly_stored(header) && given.is_none_or(|it| it >= body.len() / 2);
        self.outer = is_outer.then_some(Outer { end, is_last: header.last, is_followed });
        self.latest_end = Some(end);
        let (body, remnants) = (body.to_vec(), self.remnants.take());
        let (has_frame_header, fits_version) = (due == Some((at, true)), as_stated.is_some());
        Some(Candidate {
            at,
            header,
            body,
            syndrome,
            has_frame_header,
            fits_version,
            is_followed,
            remnants,
        })
    }

    fn try_decoding(&mut self, header: Header, at: u64) -> Option<Syndrome> {
        self.decoded_at = None;
        let body = Some(self.window.body(header, at)).filter(|it| it.len() == header.body_len)?;
        let output = &mut self.decoded.room(header.original_len)[..header.original_len];
        let block = Block { header, position: FramePosition::default(), offset: 0 };
        self.decoded_at = self.decoder.decode_unverified(block, body, output).ok().map(|()| at);
        self.decoded_at.map(|_| Syndrome::of(header, output))
    }

    fn walks_out_of(&mut self, outer: Outer, at: u64) -> bool {
        let (mut reached, mut steps) = (at, 0);
        let is_left = outer.is_left_from(&self.window, at, |at| (reached, steps) = (at, steps + 1));
        // A short walk may be chance. A long one is not, and must not be made again from each step.
        match is_left {
            _ if steps <= LONGEST_CHANCE_WALK => {}
            true => self.outer = None,
            false => self.next = reached + 1,
        }
        is_left
    }
}
