//! Decoding merges the children's bytes at each node, from the leaves up.

use super::{ALIGN, Stacks, TILE};
use crate::kernel::{Bitmap, Zeros};
use crate::segment::Body;
use crate::segment::plan::{Node, Plan};
use crate::{Defect, Kernel};

/// Fills `output` from the code bits in `body`, except that the root's come from `root_bitmap` if
/// there is one. An error comes with the length of the tiles before it.
pub(in crate::segment) fn decode(
    kernel: Kernel,
    plan: &Plan,
    body: &mut Body,
    mut root_bitmap: Option<Body>,
    stacks: &mut Stacks,
    output: &mut [u8],
) -> Result<(), (Defect, usize)> {
    let [children, spare] = stacks.for_segment(output.len());
    let mut walk = Walk { kernel, plan, body };
    let mut decode_tile = |tile: &mut [u8]| {
        let len = tile.len();
        // The tile has no slack, so unlike other nodes the root cannot lend its output as a stack.
        let Node::Split { one_child, .. } = plan.nodes[0] else {
            return walk.subtree(0, len, tile, spare);
        };
        let bits = match &mut root_bitmap {
            Some(bitmap) => bitmap.take_bits(len)?,
            None => walk.body.take_bits(len)?,
        };
        let bitmap = kernel.bitmap(bits, len);
        let (zeros, ones) = walk.children([1, one_child.into()], bitmap, children, spare)?;
        kernel.merge(bitmap, zeros, ones, tile);
        Ok(())
    };
    for (index, tile) in output.chunks_mut(TILE).enumerate() {
        decode_tile(tile).map_err(|defect| (defect, index * TILE))?;
    }
    Ok(())
}

struct Walk<'a, 'b> {
    kernel: Kernel,
    plan: &'a Plan,
    body: &'a mut Body<'b>,
}

impl Walk<'_, '_> {
    /// Puts the `len` bytes that pass through `node` at the front of `output`, and may overwrite
    /// the rest of it and all of `spare`.
    fn subtree(
        &mut self,
        node: usize,
        len: usize,
        output: &mut [u8],
        spare: &mut [u8],
    ) -> Result<(), Defect> {
        match self.plan.nodes[node] {
            _ if len == 0 => {}
            Node::Leaf { rank } => output[..len].fill(self.plan.bytes_from(rank)[0]),
            Node::Packed { first_rank, width } => {
                let bits = self.body.take_bits(len * usize::from(width))?;
                self.kernel.unpack(bits, len, width, self.plan.bytes_from(first_rank), output);
            }
            Node::Split { one_child, .. } => {
                let bitmap = self.kernel.bitmap(self.body.take_bits(len)?, len);
                let (zeros, ones) =
                    self.children([node + 1, one_child.into()], bitmap, spare, output)?;
                self.kernel.merge(bitmap, zeros, ones, output);
            }
        }
        Ok(())
    }

    /// Decodes both children of a split into `stack`. The bitmap says how long each is.
    #[inline(always)]
    fn children<'s>(
        &mut self,
        [zero_child, one_child]: [usize; 2],
        bitmap: Bitmap,
        stack: &'s mut [u8],
        spare: &mut [u8],
    ) -> Result<(Zeros<'s>, &'s [u8]), Defect> {
        if let Node::Leaf { rank } = self.plan.nodes[zero_child] {
            self.subtree(one_child, bitmap.ones(), stack, spare)?;
            return Ok((Zeros::Leaf(self.plan.bytes_from(rank)[0]), stack));
        }
        let above_zeros = bitmap.zeros().next_multiple_of(ALIGN);
        self.subtree(zero_child, bitmap.zeros(), stack, spare)?;
        self.subtree(one_child, bitmap.ones(), &mut stack[above_zeros..], spare)?;
        Ok((Zeros::Bytes(stack), &stack[above_zeros..]))
    }
}
