//! A trie as the node order walks it.

use arrayvec::ArrayVec;

use crate::huffman::{Leaf, Trie};
use crate::kernel::Table;

/// A leaf's rank is its position among the leaves, from left to right.
#[derive(Clone, Copy)]
pub(super) enum Node {
    /// Takes no bits.
    Leaf { rank: u8 },
    /// A subtree whose leaves all lie `width` levels down: takes `width` bits for each byte.
    Packed { first_rank: u8, width: u8 },
    /// Takes one bit for each byte: 1 for the ranks from `pivot` on. Its 0 child is the next node.
    Split { pivot: u8, one_child: u16 },
}

pub(super) struct Plan {
    /// In preorder.
    pub(super) nodes: ArrayVec<Node, 511>,
    /// By rank. The second half lets a table start at any rank.
    bytes: [u8; 512],
}

impl Plan {
    /// With `nested`, the root is a split even if it could be packed.
    pub(super) fn new(trie: &Trie, nested: bool) -> Self {
        let mut plan = Self { nodes: ArrayVec::new(), bytes: [0; 512] };
        for (byte, leaf) in plan.bytes.iter_mut().zip(trie.leaves()) {
            *byte = leaf.byte;
        }
        plan.add_subtree(trie.leaves(), 0, 0, !nested);
        plan
    }

    /// Adds the subtree at `depth` that starts with the leaf of `rank`. Returns the rank after it.
    fn add_subtree(&mut self, leaves: &[Leaf], rank: usize, depth: u8, may_pack: bool) -> usize {
        let leaf_depth = leaves[rank].depth;
        let width = leaf_depth - depth;
        if width == 0 {
            self.nodes.push(Node::Leaf { rank: rank as u8 });
            return rank + 1;
        }
        // From the back, because a subtree that is not complete usually differs in its last leaf.
        let is_level = |leaves: &[Leaf]| leaves.iter().rev().all(|leaf| leaf.depth == leaf_depth);
        if may_pack && width <= 8 && leaves[rank..].get(..1 << width).is_some_and(is_level) {
            self.nodes.push(Node::Packed { first_rank: rank as u8, width });
            return rank + (1 << width);
        }
        let index = self.nodes.len();
        self.nodes.push(Node::Split { pivot: 0, one_child: 0 });
        let pivot = self.add_subtree(leaves, rank, depth + 1, true);
        self.nodes[index] = Node::Split { pivot: pivot as u8, one_child: self.nodes.len() as u16 };
        self.add_subtree(leaves, pivot, depth + 1, true)
    }

    /// The bytes of the leaves from `rank` on.
    pub(super) fn bytes_from(&self, rank: u8) -> &Table {
        self.bytes[usize::from(rank)..].first_chunk().expect("a rank is in the first half")
    }
}
