//! Step three: the codes, and the preorder header that describes them.

use bitvec::field::BitField;

use super::{Bits, Frequencies};
use crate::Defect;
use crate::bits::BitReader;

/// The longest code in a compressed file. A block is too short to give one over 28 bits.
pub(crate) const MAX_DEPTH: u8 = 32;

/// A byte and the length of its code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Leaf {
    pub(crate) byte: u8,
    pub(crate) depth: u8,
}

/// A prefix code: a binary tree whose leaves are bytes, and whose paths are their codes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trie {
    /// From left to right. Every inner node has two children, so the depths fix the shape.
    leaves: Vec<Leaf>,
}

impl Trie {
    /// `leaves` must be those of a whole tree, from left to right.
    pub(crate) fn from_leaves(leaves: Vec<Leaf>) -> Self {
        Self { leaves }
    }

    pub(crate) fn leaves(&self) -> &[Leaf] {
        &self.leaves
    }

    /// Each byte with its code, from the leftmost leaf to the rightmost. The only leaf of a trie
    /// has the empty code.
    pub fn codes(&self) -> impl Iterator<Item = (u8, Bits)> {
        let mut path = Bits::new();
        self.leaves.iter().map(move |leaf| {
            // Climb to the last left turn, turn right instead, and then keep left.
            if let Some(turn) = path.last_zero() {
                path.truncate(turn);
                path.push(true);
            }
            path.resize(leaf.depth.into(), false);
            (leaf.byte, path.clone())
        })
    }

    /// The total length of the codes for input with these frequencies. A byte that has no leaf
    /// adds nothing.
    pub fn payload_bits(&self, frequencies: &Frequencies) -> u128 {
        let bits = |leaf: &Leaf| u128::from(leaf.depth) * u128::from(frequencies.count(leaf.byte));
        self.leaves.iter().map(bits).sum()
    }

    /// The nodes in preorder: `0` for an inner node, `1` and the byte's 8 bits for a leaf.
    pub fn header(&self) -> Bits {
        let mut header = Bits::repeat(false, Self::header_bits(self.leaves.len()));
        let mut position = 0;
        // The depths of the subtrees still to visit, the next one last.
        let mut unvisited = Vec::with_capacity(MAX_DEPTH.into());
        unvisited.push(0);
        for leaf in &self.leaves {
            let subtree = unvisited.pop().expect("each leaf lies in a subtree");
            for inner in subtree..leaf.depth {
                // An inner node's 0 is in place already. Its right child comes later.
                position += 1;
                unvisited.push(inner + 1);
            }
            header[position..position + 9].store_be(0x100 | u16::from(leaf.byte));
            position += 9;
        }
        header
    }

    /// The length of the header for so many leaves: 9 bits each, and 1 for each inner node.
    pub(crate) fn header_bits(leaves: usize) -> usize {
        (10 * leaves).saturating_sub(1)
    }

    /// The reverse of [`Trie::header`].
    pub(crate) fn read(bits: &mut BitReader) -> Result<Self, Defect> {
        let mut leaves = Vec::with_capacity(256);
        let mut seen = [false; 256];
        let mut unvisited = Vec::with_capacity(MAX_DEPTH.into());
        unvisited.push(0);
        while let Some(mut depth) = unvisited.pop() {
            while bits.read(1)? == 0 {
                if depth == MAX_DEPTH {
                    return Err(Defect::TrieTooDeep);
                }
                depth += 1;
                unvisited.push(depth);
            }
            let byte = bits.read(8)? as u8;
            if std::mem::replace(&mut seen[usize::from(byte)], true) {
                return Err(Defect::RepeatedLeaf { byte });
            }
            leaves.push(Leaf { byte, depth });
        }
        Ok(Self { leaves })
    }
}
