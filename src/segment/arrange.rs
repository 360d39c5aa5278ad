//! Moves a Huffman tree's leaves into large complete subtrees, which the node order codes in one
//! pass each. Every byte keeps its code length, so the code stays optimal.

use std::ops::Range;

use crate::huffman::{Leaf, Leaves, Node, Tree, Trie};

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
    let mut arranged = Leaves::new();
    for group in groups {
        arranged.extend(leaves[group.leaves].iter().copied());
    }
    Trie::from_leaves(arranged)
}

/// The merges in reverse visit the nodes from the heaviest to the lightest, and so level by level.
fn leaves_by_falling_weight(tree: &Tree) -> Leaves {
    let nodes = tree.nodes();
    let first_inner = nodes.len() / 2 + 1;
    let (mut depths, mut order, mut found) = ([0; 512], [0; 257], 0);
    for (index, node) in nodes.iter().enumerate().rev() {
        let Node::Inner { children: [lighter, heavier], .. } = *node else { break };
        for child in [heavier, lighter] {
            depths[child] = depths[index] + 1;
            // Noting every child and keeping only a leaf is cheaper than a branch.
            order[found] = child as u16;
            found += usize::from(child < first_inner);
        }
    }
    let leaf = |&index: &u16| match nodes[usize::from(index)] {
        Node::Leaf { byte, .. } => Leaf { byte, depth: depths[usize::from(index)] },
        Node::Inner { .. } => unreachable!("the leaves come first"),
    };
    order[..first_inner].iter().map(leaf).collect()
}
