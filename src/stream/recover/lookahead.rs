//! The pieces that have been found and not yet placed.

use std::collections::VecDeque;

use super::piece::{self, Piece};
use super::scan::{self, Scanner};

/// Enough bodies for a damaged block, one that cannot be verified, and a few that fix its offset.
const MAX_BYTES: usize = 6 << 20;

/// The pieces that wait have not given back their cost, and must not use up the allowance.
const MAX_COST: u64 = scan::FREE_WORK / 2;

#[derive(Default)]
pub(super) struct Lookahead {
    pieces: VecDeque<Piece>,
    bytes: usize,
    cost: u64,
}

impl Lookahead {
    pub(super) fn pieces(&self) -> &VecDeque<Piece> {
        &self.pieces
    }

    /// Makes sure of one piece. Returns whether there is one.
    pub(super) fn fill_one(&mut self, scanner: &mut Scanner) -> bool {
        !self.pieces.is_empty() || self.push(scanner)
    }

    pub(super) fn fill(&mut self, scanner: &mut Scanner) {
        while self.bytes < MAX_BYTES && self.cost < MAX_COST && self.push(scanner) {}
    }

    fn push(&mut self, scanner: &mut Scanner) -> bool {
        let Some(piece) = scanner.next_piece() else { return false };
        self.bytes += piece.body.len();
        self.cost += piece::cost(piece.header);
        self.pieces.push_back(piece);
        true
    }

    /// There must be a piece.
    pub(super) fn pop(&mut self) -> Piece {
        let piece = self.pieces.pop_front().expect("there is a piece");
        self.bytes -= piece.body.len();
        self.cost -= piece::cost(piece.header);
        piece
    }

    /// Drops the pieces whose headers lie before `at`.
    pub(super) fn drop_before(&mut self, at: u64) {
        while self.pieces.front().is_some_and(|piece| piece.at < at) {
            self.pop();
        }
    }
}
