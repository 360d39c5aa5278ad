//! Step two: Huffman's greedy merge.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Frequencies, Leaf, Leaves, Trie};

/// A node of a [`Tree`]. Its weight is the number of input bytes that pass through it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    /// One byte value.
    Leaf {
        /// How often the byte occurs.
        weight: u64,
        /// The byte.
        byte: u8,
    },
    /// The merge of two earlier nodes.
    Inner {
        /// The sum of the children's weights.
        weight: u64,
        /// The indexes in [`Tree::nodes`] of the child for a 0 bit and the child for a 1 bit.
        children: [usize; 2],
    },
}

impl Node {
    /// The number of input bytes that pass through this node.
    pub fn weight(&self) -> u64 {
        let (Self::Leaf { weight, .. } | Self::Inner { weight, .. }) = *self;
        weight
    }
}

/// A Huffman tree: no prefix code spends fewer bits on the input that it was built for.
///
/// ```
/// use huffpack::huffman::{Frequencies, Node, Tree};
///
/// let tree = Tree::build(&Frequencies::of(b"AABC")).expect("the input is not empty");
/// // B and C, nodes 1 and 2, are the lightest, so they merge first.
/// assert_eq!(tree.nodes()[3], Node::Inner { weight: 2, children: [1, 2] });
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    nodes: Vec<Node>,
}

impl Tree {
    /// Merges the two lightest nodes until one is left. `None` if no byte occurs.
    ///
    /// Among equal weights the node with the lower index goes first: a leaf before an inner node,
    /// a lower byte before a higher, an older merge before a newer. The first node taken becomes
    /// the 0 child.
    pub fn build(frequencies: &Frequencies) -> Option<Self> {
        let mut nodes = Vec::with_capacity(2 * 256 - 1);
        nodes.extend(frequencies.iter().map(|(byte, weight)| Node::Leaf { weight, byte }));

        let mut heap: BinaryHeap<_> = (0..)
            .zip(&nodes)
            .map(|(index, leaf)| Reverse(Entry::new(leaf.weight(), index)))
            .collect();

        loop {
            let Reverse(zero) = heap.pop()?;
            let Some(mut lightest) = heap.peek_mut() else {
                return Some(Self { nodes });
            };
            // The merged node takes the second's place, which is quicker than a pop and a push.
            let Reverse(one) = *lightest;
            let weight = zero.weight() + one.weight();
            *lightest = Reverse(Entry::new(weight, nodes.len()));
            nodes.push(Node::Inner { weight, children: [zero.index(), one.index()] });
        }
    }

    /// The leaves by ascending byte, then the inner nodes in the order of merging. The last node
    /// is the root.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The tree's shape without its weights, which is all that a decoder needs.
    pub fn trie(&self) -> Trie {
        let mut leaves = Leaves::new();
        self.collect_leaves(self.nodes.len() - 1, 0, &mut leaves);
        Trie::from_leaves(leaves)
    }

    fn collect_leaves(&self, index: usize, depth: u8, leaves: &mut Leaves) {
        match self.nodes[index] {
            Node::Leaf { byte, .. } => leaves.push(Leaf { byte, depth }),
            Node::Inner { children: [zero, one], .. } => {
                self.collect_leaves(zero, depth + 1, leaves);
                self.collect_leaves(one, depth + 1, leaves);
            }
        }
    }
}

/// A node waiting in the heap: its weight above its index, so that one comparison orders by both.
/// That leaves room for a weight of 32 PiB.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry(u64);

impl Entry {
    const INDEX_BITS: u32 = 9;

    fn new(weight: u64, index: usize) -> Self {
        Self(weight << Self::INDEX_BITS | index as u64)
    }

    fn weight(self) -> u64 {
        self.0 >> Self::INDEX_BITS
    }

    fn index(self) -> usize {
        self.0 as usize % (1 << Self::INDEX_BITS)
    }
}
