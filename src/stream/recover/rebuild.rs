//! Puts each piece in its place in the output.

use super::locate::{self, Context, Evidence, Fix, Pins};
use super::lookahead::Lookahead;
use super::output::{Basis, Output};
use super::piece::{self, MAX_SIZE, Piece, STORED_SIZE};
use super::scan::Scanner;
use super::stamp::Stamp;
use super::{Condition, Recovery};
use crate::Result;
use crate::block::{self, FramePosition, Header, Version};
use crate::stream::FRAME_HEADER_LEN;

/// The frame that is being written. Its offsets count original bytes from its start.
#[derive(Clone, Copy, Default)]
struct Frame {
    /// Where the next block should be, by the word of the headers so far.
    position: FramePosition,
    /// How far the output has come, and the end of the latest verified block.
    written: u64,
    sure: u64,
    /// How well `position` is known.
    pins: Pins,
    /// The piece whose checksum was used up to find `position`, by its offset in the input.
    spent: Option<u64>,
    /// A block could not go to its offset, so the rest of the frame is not where it belongs.
    is_shifted: bool,
    /// A block that could not be verified said that it was the last.
    seems_ended: bool,
    /// The header of the latest block.
    latest: Option<Header>,
}

pub(super) struct Rebuilder<'a> {
    scanner: Scanner<'a>,
    ahead: Lookahead,
    output: Output<'a>,
    frame: Frame,
    /// False at the start, and after a frame's last block has been verified.
    is_in_frame: bool,
    /// Where in the input the latest piece that was used ends.
    cursor: u64,
    /// Of the latest frame whose header is intact.
    version: Version,
    recovery: Recovery,
}

impl<'a> Rebuilder<'a> {
    pub(super) fn new(scanner: Scanner<'a>, output: Output<'a>) -> Self {
        Self {
            scanner,
            ahead: Lookahead::default(),
            output,
            frame: Frame::default(),
            is_in_frame: false,
            cursor: 0,
            version: Version::LATEST,
            recovery: Recovery { is_whole: true, refused_gap: None },
        }
    }

    pub(super) fn run(mut self) -> Result<Recovery> {
        while self.ahead.fill_one(&mut self.scanner) {
            if self.front_is_in_order() {
                self.write_linked()?;
            } else {
                self.recovery.is_whole = false;
                self.ahead.fill(&mut self.scanner);
                self.get_past_damage()?;
            }
        }
        if self.is_in_frame || self.cursor == 0 || !self.scanner.window().ends_at(self.cursor) {
            self.recovery.is_whole = false;
            self.break_off();
        }
        self.output.finish()?;
        self.scanner.finish().map(|()| self.recovery)
    }

    fn front(&self) -> &Piece {
        &self.ahead.pieces()[0]
    }

    /// Whether the front piece comes right after the latest, in one frame.
    fn front_is_adjacent(&self) -> bool {
        self.is_in_frame && self.front().at == self.cursor
    }

    /// Whether a strict decoder would take the front piece next.
    fn front_is_in_order(&self) -> bool {
        let front = self.front();
        let version = match front.opens {
            _ if self.front_is_adjacent() => self.version,
            Some(version) if !self.is_in_frame && front.start() == self.cursor => version,
            _ => return false,
        };
        front.stamp == Some(Stamp::of(self.frame.position))
            && Header::parse(front.header.to_bytes(), version).is_ok()
    }

    /// Uses up at least the front piece.
    fn get_past_damage(&mut self) -> Result<()> {
        if let Some(at) = self.find_link() {
            self.ahead.drop_before(at);
            return self.write_linked();
        }
        if self.front_is_stored_data() {
            self.ahead.pop();
            return Ok(());
        }
        if self.front().starts_frame() {
            if self.is_in_frame || self.front().at > self.cursor + FRAME_HEADER_LEN as u64 {
                self.break_off();
            }
            return self.write_at(0, Basis::Presumption);
        }
        let frame_has_ended = !self.is_in_frame
            || self.front().is_in_new_frame()
            || (self.frame.seems_ended && !self.front_is_adjacent());
        if frame_has_ended && self.cursor > 0 {
            self.break_off();
        }
        self.place_front()
    }

    /// Finds a piece that verifies as the frame's next block. All before it has been inserted.
    fn find_link(&self) -> Option<u64> {
        let (position, pieces) = (self.frame.position, self.ahead.pieces());
        let stamp = Some(Stamp::of(position)).filter(|&stamp| stamp != Stamp::FIRST)?;
        let index = pieces.iter().position(|piece| piece.stamp == Some(stamp))?;
        // A frame that was cut and then written again has the same blocks a second time.
        let is_in_a_copy = pieces.range(..index).any(Piece::is_in_new_frame)
            && pieces[index - 1].header.checksum == position.previous_checksum;
        (!is_in_a_copy).then_some(pieces[index].at)
    }

    /// Whether the front piece is huff data that was stored in a block whose header is lost. The sign
    /// is another stored block soon after, which the lost one must have reached up to.
    fn front_is_stored_data(&self) -> bool {
        let (front, pieces) = (self.front(), self.ahead.pieces());
        let lost_from = self.cursor + if self.is_in_frame { 0 } else { FRAME_HEADER_LEN as u64 };
        if front.at <= lost_from {
            return false;
        }
        let after_stored_blocks = |at: u64| (at - lost_from).is_multiple_of(STORED_SIZE as u64);
        let within_reach = |&index: &usize| pieces[index].at - front.at < STORED_SIZE as u64;
        let follows_a_lost_block = |&index: &usize| {
            let piece = &pieces[index];
            (piece.is_full() || after_stored_blocks(piece.at))
                && piece::is_mostly_stored(piece.header)
                && piece.stamp.is_some()
                && !piece.starts_frame()
                && pieces[index - 1].end() != piece.at
        };
        let Some(next) = (1..pieces.len()).take_while(within_reach).find(follows_a_lost_block)
        else {
            return false;
        };
        if after_stored_blocks(pieces[next].at) || !front.is_full() || front.starts_frame() {
            return true;
        }
        // A full block that fits before that one lies between two places of damage.
        let offset =
            |first| locate::find(pieces, first, self.context()).map(|fix| fix.position.offset);
        offset(0).zip(offset(next)).is_some_and(|(front, next)| front > next)
    }

    /// Writes the front piece of a frame that it does not start.
    fn place_front(&mut self) -> Result<()> {
        let (context, is_adjacent) = (self.context(), self.front_is_adjacent());
        let presumed = context.in_line.offset.saturating_add(context.missing);
        let Some(fix) = locate::find(self.ahead.pieces(), 0, context) else {
            return self.write_at(presumed, Basis::Presumption);
        };
        let (is_proof, Frame { written, sure, .. }) = (fix.evidence.is_proof(), self.frame);
        let decodes = self.front().stamp.is_some();
        // What has no room before a block that is proved is chance, or not of this frame.
        let least = if decodes { written } else { presumed };
        if is_proof
            && fix.start.is_none()
            && fix.position.offset >= sure
            && fix.highest < Some(least)
        {
            self.ahead.pop();
            return Ok(());
        }
        match (fix.start, fix.highest) {
            // Where a header is due, the likeliest damage is to its own block and its own length.
            _ if is_adjacent && !(decodes && fix.evidence.pins().are_strong()) => {
                self.write_at(presumed, Basis::Presumption)
            }
            (Some(start), _) if is_proof || start >= written => {
                // An offset that goes back belongs to another frame, whose start is lost.
                if start < sure {
                    self.break_off();
                }
                self.write_by(&fix, start)
            }
            (_, Some(highest)) if (written..presumed).contains(&highest) => {
                self.write_by(&fix, highest)
            }
            _ => self.write_at(presumed, Basis::Presumption),
        }
    }

    fn context(&self) -> Context {
        let lost_blocks = if self.front_is_adjacent() { 0 } else { self.guess_lost_blocks() };
        Context {
            in_line: self.frame.position,
            missing: lost_blocks * block::MAX_LEN as u64,
            sure: self.frame.sure,
            longest_gap: self.output.longest_gap(self.scanner.window().end()),
        }
    }

    /// How many full blocks the input before the front piece held, to go by the sizes of others.
    fn guess_lost_blocks(&self) -> u64 {
        let front = self.front();
        let skipped = front.at.saturating_sub(self.cursor);
        let size = match self.frame.latest {
            Some(latest) if latest.original_len == block::MAX_LEN => piece::size(latest),
            // Blocks that end early can have any length.
            Some(_) => return 0,
            None if front.is_full() || skipped >= 32 << 10 => {
                piece::size(front.header) * block::MAX_LEN as u64 / front.len().max(1)
            }
            None => return 0,
        };
        let size = if front.is_full() { size.max(piece::size(front.header)) } else { size };
        ((skipped + size / 2) / size).clamp(1, 1 << 20)
    }

    /// Writes the front piece at an offset that comes from `fix`.
    fn write_by(&mut self, fix: &Fix, offset: u64) -> Result<()> {
        if let Evidence::Solved { pins, is_seconded } = fix.evidence {
            self.frame.pins = pins;
            self.frame.spent = (!is_seconded).then_some(fix.at);
        }
        if fix.at == self.front().at {
            self.frame.position = fix.position;
        }
        self.write_at(offset, Basis::Checksum)
    }

    fn write_at(&mut self, offset: u64, basis: Basis) -> Result<()> {
        let is_placed = basis == Basis::Checksum || offset == 0 || self.front_is_adjacent();
        self.frame.position.offset = offset;
        if self.front().stamp == Some(Stamp::of(self.frame.position)) {
            return self.write_linked();
        }
        self.reach(offset, basis);
        let (room, written) = (self.room_for_front(), self.frame.written);
        let mut piece = self.ahead.pop();
        if let Some(next) = self.ahead.pieces().front()
            && !(piece.stamp.is_some() && piece.is_followed)
        {
            // The body has lost its end, if another piece starts inside it.
            let len = next.start().saturating_sub(piece.at + Header::LEN as u64);
            piece.body.truncate(len.min(MAX_SIZE as u64) as usize);
        }
        self.write(&piece, room, Condition::Unverified)?;
        // Chance makes a header now and then, but hardly one that gives bytes or is where one is due.
        let is_real = self.frame.written > written || offset == self.frame.sure;
        self.frame.seems_ended = piece.header.last && is_placed && is_real;
        Ok(())
    }

    /// How many bytes the front piece may give. If it does not decode, its length may be too great.
    fn room_for_front(&self) -> u64 {
        let (front, position) = (self.front(), self.frame.position);
        if front.stamp.is_some() || front.len() == 0 {
            return front.len();
        }
        let context =
            Context { in_line: position.after(front.header), missing: 0, ..self.context() };
        let next = locate::find(self.ahead.pieces(), 1, context).and_then(|fix| fix.highest);
        next.and_then(|next| next.checked_sub(position.offset)).unwrap_or(u64::MAX).min(front.len())
    }

    /// Writes the front piece, whose checksum holds at the frame's next place.
    fn write_linked(&mut self) -> Result<()> {
        let (piece, offset) = (self.ahead.pop(), self.frame.position.offset);
        self.reach(offset, Basis::Checksum);
        self.scanner.accept(&piece);
        self.ahead.drop_before(piece.end());

        let Frame { pins, spent, is_shifted, .. } = self.frame;
        let is_proved = pins.are_firm() && spent != Some(piece.at);
        let condition =
            if is_proved && !is_shifted { Condition::Verified } else { Condition::Unverified };
        self.write(&piece, piece.len(), condition)?;
        self.frame.pins.add_step(offset, self.frame.position.offset);
        self.frame.seems_ended = piece.header.last;
        if is_proved {
            self.frame.sure = self.frame.position.offset;
            if piece.header.last {
                (self.frame, self.is_in_frame) = (Frame::default(), false);
            }
        }
        Ok(())
    }

    /// Writes what a piece gives, up to `room` bytes.
    fn write(&mut self, piece: &Piece, room: u64, condition: Condition) -> Result<()> {
        let bytes = self.scanner.decode(piece);
        let bytes = &bytes[..bytes.len().min(room as usize)];
        self.output.put(bytes, condition)?;
        self.frame.written += bytes.len() as u64;
        self.frame.position = self.frame.position.after(piece.header);
        self.frame.latest = Some(piece.header);
        if !self.is_in_frame {
            self.version = piece.opens.unwrap_or(Version::LATEST);
        }
        (self.cursor, self.is_in_frame) = (piece.end(), true);
        Ok(())
    }

    /// Brings the output to an offset in the frame, or else notes that it is not there.
    fn reach(&mut self, offset: u64, basis: Basis) {
        let (gap, input) = (offset.checked_sub(self.frame.written), self.scanner.window().end());
        if !gap.is_some_and(|gap| self.output.leave_gap(gap, basis, input)) {
            if basis == Basis::Presumption {
                return;
            }
            self.recovery.refused_gap = self.recovery.refused_gap.max(gap);
            self.frame.is_shifted = true;
            self.output.mark_break();
        }
        self.frame.written = offset;
    }

    /// Gives up on the frame's end, and on whatever came between it and the next.
    fn break_off(&mut self) {
        self.reach(self.frame.position.offset, Basis::Presumption);
        self.output.mark_break();
        (self.frame, self.is_in_frame) = (Frame::default(), false);
    }
}
