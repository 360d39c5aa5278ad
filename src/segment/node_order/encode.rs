//! Encoding splits the bytes at each node, from the root down.

use super::{ALIGN, Stacks, TILE};
use crate::Kernel;
use crate::buffer::Buffer;
use crate::huffman::Trie;
use crate::kernel::{Keep, SLACK};
use crate::segment::plan::{Node, Plan};

/// The most bytes that padding adds to the code bits of `len` bytes.
pub(in crate::segment) fn padding_bound(plan: &Plan, len: usize) -> usize {
    plan.nodes.len() * len.div_ceil(TILE)
}

/// Appends the code bits of `bytes` to `output`, except that the root's go to `root_bitmap` if
/// there is one.
pub(in crate::segment) fn encode(
    kernel: Kernel,
    (trie, plan): (&Trie, &Plan),
    bytes: &[u8],
    stacks: &mut Stacks,
    output: &mut Buffer,
    mut root_bitmap: Option<&mut Buffer>,
) {
    // With ranks in place of bytes, the way at every node is one comparison.
    let mut ranks = [0; 256];
    for (rank, leaf) in (0..=u8::MAX).zip(trie.leaves()) {
        ranks[usize::from(leaf.byte)] = rank;
    }
    let [here, spare] = stacks.for_segment(bytes.len());
    let mut walk = Walk { kernel, plan, output };
    for tile in bytes.chunks(TILE) {
        kernel.translate(&ranks, tile, here);
        walk.subtree(0, tile.len(), here, spare, root_bitmap.as_deref_mut());
    }
}

struct Walk<'a> {
    kernel: Kernel,
    plan: &'a Plan,
    output: &'a mut Buffer,
}

impl Walk<'_> {
    /// Writes the bits for the `len` ranks at the front of `here`, using up both slices. The
    /// node's own bits go to `diverted` if there is one.
    fn subtree(
        &mut self,
        node: usize,
        len: usize,
        here: &mut [u8],
        spare: &mut [u8],
        diverted: Option<&mut Buffer>,
    ) {
        match self.plan.nodes[node] {
            _ if len == 0 => {}
            Node::Leaf { .. } => {}
            Node::Packed { first_rank, width } => {
                let size = (len * usize::from(width)).div_ceil(8);
                self.kernel.pack(here, len, first_rank, width, self.output.room(size + SLACK));
                self.output.commit(size);
            }
            Node::Split { pivot, one_child } => {
                let keep = match self.plan.nodes[node + 1] {
                    Node::Leaf { .. } => Keep::Ones,
                    _ => Keep::Both,
                };
                let (bitmap, size) = (diverted.unwrap_or(self.output), len.div_ceil(8));
                let bits = bitmap.room(size + SLACK);
                let ones = self.kernel.split(here, len, pivot, keep, bits, spare);
                bitmap.commit(size);

                let above_ones = &mut spare[ones.next_multiple_of(ALIGN)..];
                self.subtree(node + 1, len - ones, here, above_ones, None);
                self.subtree(one_child.into(), ones, spare, here, None);
            }
        }
    }
}
