//! A trie as the node order walks it.

use arrayvec::ArrayVec;

use crate::huffman::{Leaf, MAX_DEPTH, Trie};
use crate::kernel::Table;

/// No trie has more nodes.
pub(super) const MAX_NODES: usize = 2 * 256 - 1;

/// A leaf's rank is its position among the leaves, from left to right.
#[derive(Clone, Copy)]
pub(super) enum Node {
    /// Takes no bits.
    Leaf { byte: u8 },
    /// A subtree whose leaves all lie `width` levels down: takes `width` bits for each byte.
    Packed { first_rank: u8, width: u8 },
    /// Takes one bit for each byte: 1 for the ranks from `pivot` on. A 0 child that is a leaf is
    /// named here, and is not a node of its own.
    Split { pivot: u8, zero_leaf: Option<u8> },
}

pub(super) struct Plan {
    nodes: ArrayVec<Node, MAX_NODES>,
    /// By rank. The second half lets a table start at any rank.
    bytes: [u8; 512],
    leaves: usize,
    depth_of_splits: u8,
}

impl Plan {
    /// With `nested`, the root is a split even if it could be packed.
    #[inline(always)]
    pub(super) fn new(trie: &Trie, nested: bool) -> Self {
        let mut plan =
            Self { nodes: ArrayVec::new(), bytes: [0; 512], leaves: 0, depth_of_splits: 0 };
        plan.fill(trie.leaves(), nested);
        plan
    }

    fn fill(&mut self, leaves: &[Leaf], nested: bool) {
        for (byte, leaf) in self.bytes.iter_mut().zip(leaves) {
            *byte = leaf.byte;
        }
        self.leaves = leaves.len();

        // The splits that still lack their 1 child: where each is in `nodes`, and the child's depth.
        let mut open = ArrayVec::<(usize, u8), { MAX_DEPTH as usize }>::new();
        let (mut rank, mut top, mut level_end) = (0, 0, 0);
        loop {
            // The subtree at depth `top` starts with this leaf, and so does one that is complete.
            let Leaf { byte, depth } = leaves[rank];
            if rank == level_end {
                level_end += leaves[rank..].iter().take_while(|leaf| leaf.depth == depth).count();
            }
            let widest = depth - top - u8::from(nested && rank == 0);
            let width = widest.min((level_end - rank).ilog2() as u8);
            for child_depth in top + 1..=depth - width {
                open.push((self.nodes.len(), child_depth));
                self.nodes.push(Node::Split { pivot: 0, zero_leaf: None });
            }
            self.depth_of_splits = self.depth_of_splits.max(depth - width);

            let is_zero_leaf = width == 0 && depth > top;
            if width > 0 {
                self.nodes.push(Node::Packed { first_rank: rank as u8, width });
            } else if !is_zero_leaf {
                self.nodes.push(Node::Leaf { byte });
            }
            rank += 1 << width;

            let Some((parent, child_depth)) = open.pop() else { return };
            let zero_leaf = is_zero_leaf.then_some(byte);
            self.nodes[parent] = Node::Split { pivot: rank as u8, zero_leaf };
            top = child_depth;
        }
    }

    /// In preorder.
    pub(super) fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The most splits above any node.
    pub(super) fn depth_of_splits(&self) -> usize {
        self.depth_of_splits.into()
    }

    /// The bytes of the leaves from `rank` on.
    pub(super) fn bytes_from(&self, rank: u8) -> &Table {
        self.bytes[usize::from(rank)..].first_chunk().expect("a rank is in the first half")
    }

    /// The rank of each byte that has a leaf.
    pub(super) fn ranks(&self) -> Table {
        let mut ranks = [0; 256];
        for (rank, &byte) in self.bytes[..self.leaves].iter().enumerate() {
            ranks[usize::from(byte)] = rank as u8;
        }
        ranks
    }
}
