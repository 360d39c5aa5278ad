//! Moves a Huffman tree's leaves into large complete subtrees, which the node order codes in one
//! pass each. Every byte keeps its code length, so the code stays optimal.

use std::ops::Range;

use crate::huffman::{Leaf, Node, Tree, Trie};

/// A complete subtree: 2 to the `height` leaves of one depth.
struct Group {
    root_depth: u8,
    height: u8,
    leaves: Range<usize>,
}

pub(super) fn arrange(tree: &Tree) -> Trie {
    let leaves = leaves_by_falling_weight(tree);

    // The more frequent bytes of a depth get the larger groups, which have fewer nodes above them.
    let mut groups = Vec::with_capacity(64);
    let mut start = 0;
    for level in leaves.chunk_by(|a, b| a.depth == b.depth) {
        let end = start + level.len();
        while start < end {
            let height = (end - start).ilog2() as u8;
            let leaves = start..start + (1 << height);
            start = leaves.end;
            groups.push(Group { root_depth: level[0].depth - height, height, leaves });
        }
    }

    // Subtrees in order of depth always fit together. A lone leaf comes before its sibling, which
    // is the side where the kernels have a shortcut for it.
    groups.sort_unstable_by_key(|group| (group.root_depth, group.height));
    let mut arranged = Vec::with_capacity(leaves.len());
    for group in groups {
        arranged.extend_from_slice(&leaves[group.leaves]);
    }
    Trie::from_leaves(arranged)
}

/// The merges in reverse visit the nodes from the heaviest to the lightest, and so level by level.
fn leaves_by_falling_weight(tree: &Tree) -> Vec<Leaf> {
    let nodes = tree.nodes();
    let mut depths = vec![0; nodes.len()];
    let mut leaves = Vec::with_capacity(nodes.len() / 2 + 1);
    if let [Node::Leaf { byte, .. }] = *nodes {
        leaves.push(Leaf { byte, depth: 0 });
    }
    for (index, node) in nodes.iter().enumerate().rev() {
        let Node::Inner { children: [lighter, heavier], .. } = *node else { break };
        let depth = depths[index] + 1;
        for child in [heavier, lighter] {
            match nodes[child] {
                Node::Leaf { byte, .. } => leaves.push(Leaf { byte, depth }),
                Node::Inner { .. } => depths[child] = depth,
            }
        }
    }
    leaves
}
