//! Moves a Huffman tree's leaves into large complete subtrees, which the node order codes in one
//! pass each. Every byte keeps its code length, so the code stays optimal.

use crate::huffman::{Leaf, Leaves, MAX_DEPTH, Node, Tree, Trie};

const DEPTHS: usize = MAX_DEPTH as usize + 1;

pub(super) fn arrange(tree: &Tree) -> Trie {
    let Levels { bytes, ends } = Levels::of(tree);

    // The leaves of a depth form a complete subtree for each 1 in their number. By the depth of
    // those subtrees' roots, this has a bit for each height.
    let mut heights = [0u16; DEPTHS];
    let (mut lens, mut start) = ([0; DEPTHS], 0);
    for (depth, &end) in ends.iter().enumerate().filter(|&(_, &end)| end > 0) {
        (lens[depth], start) = (end - start, end);
        for height in ones(lens[depth]) {
            heights[depth - height] |= 1 << height;
        }
    }

    // Subtrees in order of depth always fit together. A lone leaf comes before its sibling, which
    // is the side where the kernels have a shortcut for it.
    let mut arranged = Leaves::new();
    for (root_depth, &heights) in heights.iter().enumerate() {
        for height in ones(heights) {
            // The more frequent bytes of a depth get the larger subtrees, which have fewer nodes
            // above them.
            let depth = root_depth + height;
            let end = usize::from(ends[depth] - lens[depth] % (1 << height));
            let leaf = |&byte| Leaf { byte, depth: depth as u8 };
            arranged.extend(bytes[end - (1 << height)..end].iter().map(leaf));
        }
    }
    Trie::from_leaves(arranged)
}

/// The positions of the ones in `bits`, from the lowest up.
fn ones(mut bits: u16) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then_some(bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(lowest)
    })
}

/// The bytes of a tree by falling weight, and so level by level.
struct Levels {
    bytes: [u8; 257],
    /// By depth: where its bytes end, or 0 below the deepest.
    ends: [u16; DEPTHS],
}

impl Levels {
    /// The merges in reverse visit the nodes from the heaviest to the lightest.
    fn of(tree: &Tree) -> Self {
        let nodes = tree.nodes();
        let first_inner = nodes.len() / 2 + 1;
        let mut levels = Self { bytes: [0; _], ends: [0; _] };
        let (mut depths, mut found) = ([0u8; 512], 0);
        // Noting every node and keeping only a leaf is cheaper than a branch.
        let mut note = |index: usize, depth: u8| {
            if let Node::Leaf { byte, .. } = nodes[index.min(first_inner - 1)] {
                levels.bytes[found] = byte;
            }
            found += usize::from(index < first_inner);
            levels.ends[usize::from(depth)] = found as u16;
        };
        note(nodes.len() - 1, 0);
        for (index, node) in nodes.iter().enumerate().rev() {
            let Node::Inner { children: [lighter, heavier], .. } = *node else { break };
            let depth = depths[index] + 1;
            for child in [heavier, lighter] {
                depths[child] = depth;
                note(child, depth);
            }
        }
        levels
    }
}
