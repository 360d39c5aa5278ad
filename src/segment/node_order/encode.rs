//! Encoding splits the bytes at each node, from the root down.

use super::{Spot, Stacks, TILE, Waiting};
use crate::Kernel;
use crate::buffer::Buffer;
use crate::kernel::{Keep, NodeLoops, NodeSteps, Prefetch, SLACK, STEP, specialize};
use crate::segment::plan::{Node, Plan};

/// The most bytes that padding adds to the code bits of `len` bytes.
pub(in crate::segment) fn padding_bound(plan: &Plan, len: usize) -> usize {
    plan.nodes().len() * len.div_ceil(TILE)
}

/// Appends the code bits of the first `len` of `bytes` to `output`, except that the root's go to
/// `root_bitmap` if there is one. The rest of `bytes` is only fetched into the cache.
pub(in crate::segment) fn encode(
    kernel: Kernel,
    plan: &Plan,
    bytes: &[u8],
    len: usize,
    stacks: &mut Stacks,
    output: &mut Buffer,
    mut root_bitmap: Option<&mut Buffer>,
) {
    // With ranks in place of bytes, the way at every node is one comparison.
    let ranks = plan.ranks();
    let mut stacks = stacks.for_segment(plan, len);
    // A tile is likely to take as many steps and bytes as the one before. The first is guessed at.
    let (mut steps, mut size) = (3 * len.min(TILE) / STEP, len.min(TILE) / 2);
    for start in (0..len).step_by(TILE) {
        let (tile, later) = bytes[start..].split_at(TILE.min(len - start));
        kernel.translate(&ranks, tile, stacks[0]);
        let next_tile = later.get(..tile.len()).unwrap_or(later);
        let its_output = output.upcoming(size, size.min(next_tile.len()));
        let ahead = Prefetch::over([next_tile, its_output], steps);
        let before = output.len();
        let root_bitmap = root_bitmap.as_deref_mut();
        steps = specialize!(
            kernel,
            #[inline(always)]
            |loops| encode_tile(loops, plan, &mut stacks, tile.len(), output, root_bitmap, ahead)
        );
        size = output.len() - before;
    }
}

/// Writes the bits for the `len` ranks at the front of the first stack. Returns the number of
/// steps in all of the splits.
#[inline(always)]
fn encode_tile(
    loops: NodeLoops<impl NodeSteps>,
    plan: &Plan,
    stacks: &mut [&mut [u8]; 2],
    len: usize,
    output: &mut Buffer,
    mut root_bitmap: Option<&mut Buffer>,
    mut ahead: Prefetch,
) -> usize {
    let (mut spot, mut waiting, mut steps) = (Spot::of_root(len), Waiting::new(), 0);
    for &node in plan.nodes() {
        let [ranks, spare] = spot.on(stacks);
        match node {
            Node::Leaf { .. } => {}
            Node::Packed { first_rank, width } => {
                let size = (spot.len * usize::from(width)).div_ceil(8);
                loops.pack(ranks, spot.len, first_rank, width, output.room(size + SLACK));
                output.commit(size);
            }
            Node::Split { pivot, zero_leaf } => {
                let keep = if zero_leaf.is_some() { Keep::Ones } else { Keep::Both };
                let (bitmap, size) = (root_bitmap.take().unwrap_or(output), spot.len.div_ceil(8));
                let targets = [bitmap.room(size + SLACK), spare];
                let ones =
                    spot.across(loops.split(ranks, spot.len, pivot, keep, targets, &mut ahead));
                bitmap.commit(size);
                steps += spot.len.div_ceil(STEP);

                // The 0 child's ranks have stayed where they were.
                spot = Spot { len: spot.len - ones.len, spare: ones.end(), ..spot };
                waiting.push(ones);
                if zero_leaf.is_none() {
                    continue;
                }
            }
        }
        spot = waiting.pop().unwrap_or(spot);
    }
    steps
}
