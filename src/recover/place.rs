//! Writes each candidate at its offset in the output, or leaves it out.

use std::collections::VecDeque;

use super::anchor::{self, Anchor};
use super::candidate::Candidate;
use super::output::{Assembler, Evidence};
use super::scan::{self, Scanner};
use super::syndrome::Syndrome;
use super::{Condition, Recovery, nested};
use crate::Result;
use crate::block::{FramePosition, Header};
use crate::stream::FRAME_HEADER_LEN;

/// How far to look past damage: enough for a damaged block, one that cannot be verified, and a few
/// that show its offset. Candidates that wait have not been refunded, so their cost is limited too.
const AHEAD_BYTES: usize = 6 << 20;
const AHEAD_COST: u64 = scan::FREE_WORK / 2;

/// The frame that is being written. Its offsets count original bytes from its start.
#[derive(Default)]
struct Frame {
    latest: Option<Candidate>,
    /// The position after `latest`, if its header is right.
    next: FramePosition,
    /// How far the output has come, and the end of the latest block whose offset is sure.
    written: u64,
    known: u64,
    /// A block could not go to its offset, so the rest of the frame is not where it belongs.
    is_shifted: bool,
}

pub(super) struct Placer<'a> {
    scanner: Scanner<'a>,
    /// The candidates that are neither written nor left out yet.
    ahead: VecDeque<Candidate>,
    output: Assembler<'a>,
    frame: Frame,
    /// Where in the input the latest candidate that was written ends.
    cursor: u64,
    recovery: Recovery,
}

impl<'a> Placer<'a> {
    pub(super) fn new(scanner: Scanner<'a>, output: Assembler<'a>) -> Self {
        let (ahead, frame, cursor) = Default::default();
        let recovery = Recovery { is_whole: true, refused_gap: None };
        Self { scanner, ahead, output, frame, cursor, recovery }
    }

    pub(super) fn run(mut self) -> Result<Recovery> {
        while !self.ahead.is_empty() || self.fetch().is_some() {
            if self.front_is_valid() {
                self.recovery.is_whole &= self.ahead[0].fits_version;
                self.write_known(true)?;
            } else {
                self.recovery.is_whole = false;
                self.look_ahead();
                self.get_past_damage()?;
            }
        }
        let has_ended = self.frame.latest.is_none() && self.cursor > 0;
        if !(has_ended && self.scanner.window.ends_at(self.cursor)) {
            self.recovery.is_whole = false;
            self.abandon_frame();
        }
        self.output.finish()?;
        self.scanner.window.finish().map(|()| self.recovery)
    }

    fn fetch(&mut self) -> Option<&Candidate> {
        self.ahead.push_back(self.scanner.next_candidate()?);
        self.ahead.back()
    }

    fn look_ahead(&mut self) {
        let add = |(len, cost), it: &Candidate| (len + it.body.len(), cost + scan::cost(it.header));
        let mut held = self.ahead.iter().fold((0, 0), add);
        while held.0 < AHEAD_BYTES && held.1 < AHEAD_COST {
            let Some(candidate) = self.fetch() else { break };
            held = add(held, candidate);
        }
    }

    /// Whether decompression would take the front candidate next, if its frame's version allows it.
    fn front_is_valid(&self) -> bool {
        let front = &self.ahead[0];
        front.start() == self.cursor
            && front.has_frame_header == self.frame.latest.is_none()
            && front.syndrome == Some(Syndrome::at(self.frame.next))
    }

    /// Writes or leaves out at least the front candidate.
    fn get_past_damage(&mut self) -> Result<()> {
        if let Some(index) = self.find_next_block() {
            self.ahead.drain(..index);
            return self.write_known(true);
        }
        let latest = self.frame.latest.as_ref();
        let due_at = self.cursor + latest.map_or(FRAME_HEADER_LEN as u64, |_| 0);
        if let Some(count) = nested::count_in_lost_block(self.ahead.make_contiguous(), due_at) {
            self.ahead.drain(..count);
            return Ok(());
        }
        let front = &self.ahead[0];
        let is_after_lost_end = match latest {
            Some(_) => front.is_in_new_frame(latest),
            None if front.starts_frame() => front.at > due_at,
            None => self.cursor > 0,
        };
        if is_after_lost_end {
            self.abandon_frame();
        }
        self.place_chain()
    }

    /// A candidate that verifies as the frame's next block. All before it has been inserted.
    fn find_next_block(&self) -> Option<usize> {
        let syndrome = Some(Syndrome::at(self.frame.next)).filter(|&it| it != Syndrome::FIRST)?;
        let index = self.ahead.iter().position(|it| it.syndrome == Some(syndrome))?;
        // A frame that was cut and then written again has the same blocks a second time.
        let is_in_a_copy = self.ahead.range(..index).any(|it| it.is_in_new_frame(None))
            && self.ahead[index - 1].header.checksum == self.frame.next.previous_checksum;
        (!is_in_a_copy).then_some(index)
    }

    /// Writes the chain at the front: back from an anchor if it holds one, and else by a guess that
    /// leaves room for all up to the anchor.
    fn place_chain(&mut self) -> Result<()> {
        let (Frame { next, known, written, .. }, latest) =
            (&self.frame, self.frame.latest.as_ref());
        let ahead = &*self.ahead.make_contiguous();
        let chain = 1 + ahead.windows(2).take_while(|it| it[0].leads_to(&it[1])).count();
        let is_adjacent =
            latest.is_some_and(|it| it.end() == ahead[0].at) || ahead[0].starts_frame();
        let missing = ahead[0].guess_gap(latest, self.cursor);
        let (mut offset, mut end) = (next.offset + missing, u64::MAX);
        // Gaps of over 4 GiB are sought only where something shows that input is missing.
        let reach = if is_adjacent { u32::MAX.into() } else { u64::MAX };
        let longest_gap = self.output.longest_gap(self.scanner.window.end()).min(reach);

        if let Some(anchor) = anchor::find(ahead, (*next, missing), *known, longest_gap) {
            // What does not decode is given no room, since its length may be wrong.
            let decoded = ahead[..anchor.index].iter().filter(|it| it.decodes());
            let highest = anchor.offset.checked_sub(decoded.map(Candidate::len).sum());
            match highest {
                Some(start) if anchor.index < chain => return self.write_anchored(start, anchor),
                _ if anchor.offset < *known => {}
                Some(highest) if highest >= *written => {
                    // To move up to a lone checksum would let it verify itself.
                    offset = if anchor.is_verified { offset.min(highest) } else { offset };
                    end = if ahead[0].decodes() { anchor.offset } else { highest };
                }
                _ if is_adjacent => end = anchor.offset,
                // What has no room before an anchor is chance, or not of this frame.
                _ => {
                    self.ahead.pop_front();
                    return Ok(());
                }
            }
        }
        self.frame.next.offset = offset;
        (0..chain).try_for_each(|_| self.write_front(Evidence::Guess, end, false))
    }

    /// Writes the candidates that lead to `anchor`, from the offset `start`, and then the anchor.
    fn write_anchored(&mut self, start: u64, anchor: Anchor) -> Result<()> {
        // An offset that goes back is in another frame, whose start is lost.
        if start < self.frame.known {
            self.abandon_frame();
        }
        self.frame.next.offset = start;
        (0..anchor.index)
            .try_for_each(|_| self.write_front(Evidence::Checksum, u64::MAX, false))?;
        self.write_known(anchor.is_verified)
    }

    /// Writes the front candidate, whose checksum holds at the frame's next offset.
    fn write_known(&mut self, is_verified: bool) -> Result<()> {
        let (end, is_last) = (self.ahead[0].end(), self.ahead[0].header.last);
        self.scanner.accept(&self.ahead[0]);
        self.ahead.drain(1..self.ahead.partition_point(|it| it.at < end));
        self.write_front(Evidence::Checksum, u64::MAX, is_verified)?;
        self.frame.known = self.frame.next.offset;
        if is_last && is_verified {
            self.frame = Frame::default();
        }
        Ok(())
    }

    /// Writes what the front candidate gives at the frame's next offset, and not past `end`.
    fn write_front(&mut self, evidence: Evidence, end: u64, is_verified: bool) -> Result<()> {
        let mut front = self.ahead.pop_front().expect("a candidate is at the front");
        if let Some(next) = self.ahead.front()
            && !(front.decodes() && (front.is_followed || evidence == Evidence::Checksum))
        {
            // The body has lost its end, if another candidate starts inside it.
            let len = next.start().saturating_sub(front.at + Header::LEN as u64);
            front.body.truncate(len.min(front.body.len() as u64) as usize);
        }
        self.reach(self.frame.next.offset.min(end), evidence);
        let bytes = self.scanner.decode(&front);
        let len = end.saturating_sub(self.frame.written).min(bytes.len() as u64);
        let is_verified = is_verified && !self.frame.is_shifted;
        let condition = if is_verified { Condition::Verified } else { Condition::Unverified };
        self.output.put(&bytes[..len as usize], condition)?;
        self.frame.written += len;
        self.frame.next = self.frame.next.after(front.header);
        (self.cursor, self.frame.latest) = (front.end(), Some(front));
        Ok(())
    }

    /// Leaves a gap up to an offset in the frame, or else notes that the output is not there.
    fn reach(&mut self, offset: u64, evidence: Evidence) {
        let (gap, input) = (offset.checked_sub(self.frame.written), self.scanner.window.end());
        if !gap.is_some_and(|gap| self.output.leave_gap(gap, evidence, input)) {
            if evidence == Evidence::Guess {
                return;
            }
            self.recovery.refused_gap = self.recovery.refused_gap.max(gap);
            self.frame.is_shifted = true;
            self.output.mark_unknown_loss();
        }
        self.frame.written = offset;
    }

    /// Gives up on the frame's end, and on whatever came between it and the next.
    fn abandon_frame(&mut self) {
        self.reach(self.frame.next.offset, Evidence::Guess);
        self.output.mark_unknown_loss();
        self.frame = Frame::default();
    }
}
