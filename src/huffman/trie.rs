//! Step three: the codes, and the preorder header that describes them.

use arrayvec::ArrayVec;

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

/// Not on the heap: a file may have a trie every few bytes, and a decoder allocates for none.
pub(crate) type Leaves = ArrayVec<Leaf, 256>;

/// A prefix code: a binary tree whose leaves are bytes, and whose paths are their codes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trie {
    /// From left to right. Every inner node has two children, so the depths fix the shape.
    leaves: Leaves,
}

impl Trie {
    /// `leaves` must be those of a whole tree, from left to right.
    pub(crate) fn from_leaves(leaves: Leaves) -> Self {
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

    /// Each leaf with its code as a binary fraction, which spares a coder the strings of
    /// [`Trie::codes`]. The bits that start with a leaf's code form an interval, and those follow
    /// each other from left to right. No leaf may be deeper than [`MAX_DEPTH`].
    pub(crate) fn intervals(&self) -> impl Iterator<Item = (Leaf, u64)> {
        self.leaves.iter().scan(0u64, |next, &leaf| {
            let start = *next;
            *next = (start + (u64::MAX >> leaf.depth)).wrapping_add(1);
            Some((leaf, start))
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
        let bytes = header.as_raw_mut_slice();
        let (mut position, mut unvisited) = (0, Unvisited::ALL);
        for leaf in &self.leaves {
            // The zeros of the inner nodes on the way down to the leaf are in place already.
            let subtree = unvisited.next_depth().expect("each leaf lies in a subtree");
            unvisited.visit_leaf(leaf.depth);
            position += usize::from(leaf.depth - subtree);

            let [high, low] = ((0x100 | u16::from(leaf.byte)) << (7 - position % 8)).to_be_bytes();
            bytes[position / 8] |= high;
            bytes[position / 8 + 1] |= low;
            position += 9;
        }
        header
    }

    /// The length of the header for so many leaves: 9 bits each, and 1 for each inner node.
    pub(crate) fn header_bits(leaves: usize) -> usize {
        (10 * leaves).saturating_sub(1)
    }

    /// A place for [`Trie::read`] to fill. Until then it is no trie.
    pub(crate) fn unread() -> Self {
        Self { leaves: Leaves::new() }
    }

    /// The reverse of [`Trie::header`]. It works in place, because copying the result would take
    /// half as long again.
    pub(crate) fn read(&mut self, bits: &mut BitReader) -> Result<(), Defect> {
        self.leaves.clear();
        let outcome = read_leaves(bits, &mut self.leaves);
        // Zeros stand in for the bits past the end, and would be blamed on something else.
        bits.check_overrun().and(outcome)
    }
}

fn read_leaves(bits: &mut BitReader, leaves: &mut Leaves) -> Result<(), Defect> {
    /// So many leaves nearly always fit in one peek, and a fixed number is easy to predict.
    const LEAVES_PER_PEEK: usize = 4;

    let mut seen = [false; 256];
    // Like `Unvisited`, but half as wide, which is enough here: the root is bit `MAX_DEPTH`.
    let mut unvisited = 1u64 << MAX_DEPTH;
    loop {
        let (mut window, mut used) = (bits.peek(), 0);
        for _ in 0..LEAVES_PER_PEEK {
            let (inner_nodes, levels_left) = (window.leading_zeros(), unvisited.trailing_zeros());
            if used > 0 && used + inner_nodes + 9 > BitReader::PEEK_BITS as u32 {
                break;
            }
            let Some(height) = levels_left.checked_sub(inner_nodes) else {
                bits.skip((used + levels_left + 1) as usize);
                return Err(Defect::TrieTooDeep);
            };
            let byte = (window << inner_nodes >> (64 - 9)) as u8;
            (window, used) = (window << 9 << inner_nodes, used + inner_nodes + 9);
            if std::mem::replace(&mut seen[usize::from(byte)], true) {
                bits.skip(used as usize);
                return Err(Defect::RepeatedLeaf { byte });
            }
            leaves.push(Leaf { byte, depth: MAX_DEPTH - height as u8 });
            unvisited -= 1 << height;
            if unvisited == 0 {
                bits.skip(used as usize);
                return Ok(());
            }
        }
        bits.skip(used as usize);
    }
}

/// The share of a trie that a walk in preorder has yet to visit, as a binary fraction. A node at
/// depth `d` is 2⁻ᵈ of the trie, so the lowest 1 is the next subtree. No Huffman tree of 64-bit
/// weights is more than 91 deep.
struct Unvisited(u128);

impl Unvisited {
    const ALL: Self = Self(1 << 127);

    /// The depth of the subtree to visit next.
    fn next_depth(&self) -> Option<u8> {
        127u8.checked_sub(self.0.trailing_zeros() as u8)
    }

    fn visit_leaf(&mut self, depth: u8) {
        self.0 -= Self::ALL.0 >> depth;
    }
}
