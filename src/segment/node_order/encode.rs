//! Encoding splits the bytes at each node, from the root down.

use super::{Spot, Stacks, TILE, Waiting, front, with_stacks};
use crate::Kernel;
use crate::buffer::Buffer;
use crate::huffman::Trie;
use crate::kernel::{Keep, Loops, Prefetch, SLACK, STEP, Steps, specialize};
use crate::segment::plan::{Descent, Plan};

/// The most bytes that padding adds to the code bits of `len` bytes.
pub(in crate::segment) fn padding_bound(plan: &Plan, len: usize) -> usize {
    // A split parts each descent from the next.
    let nodes = 2 * plan.descents().len() - 1;
    nodes * len.div_ceil(TILE)
}

/// Appends the code bits of the first `len` of `bytes` to `output`, except that the root's go to
/// `root_bitmap` if there is one. The rest of `bytes` is only fetched into the cache.
pub(in crate::segment) fn encode(
    kernel: Kernel,
    (trie, plan): (&Trie, &Plan),
    bytes: &[u8],
    len: usize,
    output: &mut Buffer,
    mut root_bitmap: Option<&mut Buffer>,
) {
    // With ordinals in place of bytes, the way at every node is one comparison.
    let mut ordinals = [0; 256];
    for (ordinal, leaf) in trie.leaves().iter().enumerate() {
        ordinals[usize::from(leaf.byte)] = ordinal as u8;
    }
    let walk = Walk { plan, pivots: &plan.pivots() };
    // A tile is likely to take as many steps and bytes as the one before. The first is guessed at.
    let (mut steps, mut size) = (3 * len.min(TILE) / STEP, len.min(TILE) / 2);
    with_stacks(len, |stacks| {
        for start in (0..len).step_by(TILE) {
            let (tile, later) = bytes[start..].split_at(TILE.min(len - start));
            kernel.translate(&ordinals, tile, stacks[0]);
            let next_tile =
                [front(later, tile.len()), output.upcoming(size, size.min(later.len()))];
            let ahead = Prefetch::over(next_tile, steps);
            let (before, root_bitmap) = (output.len(), root_bitmap.as_deref_mut());
            steps = specialize!(
                kernel,
                #[inline(always)]
                |loops| walk.tile(loops, stacks, tile.len(), output, root_bitmap, ahead)
            );
            size = output.len() - before;
        }
    });
}

#[derive(Clone, Copy)]
struct Walk<'a> {
    plan: &'a Plan,
    pivots: &'a [u8],
}

impl Walk<'_> {
    /// Writes the bits for the `len` ordinals at the front of the first stack. Returns the number of
    /// steps in all of the splits.
    #[inline(always)]
    fn tile(
        self,
        loops: Loops<impl Steps>,
        stacks: &mut Stacks,
        len: usize,
        output: &mut Buffer,
        mut root_bitmap: Option<&mut Buffer>,
        mut ahead: Prefetch,
    ) -> usize {
        let (mut spot, mut waiting, mut steps) = (Spot::of_root(len), Waiting::new(), 0);
        let mut pivots = self.pivots.iter();
        for &Descent { splits, width, first_ordinal } in self.plan.descents() {
            for (splits_below, &pivot) in (0..splits).rev().zip(&mut pivots) {
                let keep = if splits_below == 0 && width == 0 { Keep::Ones } else { Keep::Both };
                let (bitmap, size) = (root_bitmap.take().unwrap_or(output), spot.len.div_ceil(8));
                let [ordinals, spare] = spot.on(stacks);
                let targets = [bitmap.room(size + SLACK), spare];
                let ones = loops.split(ordinals, spot.len, pivot, keep, targets, &mut ahead);
                bitmap.commit(size);
                steps += spot.len.div_ceil(STEP);

                // The 0 child's ordinals have stayed where they were.
                let ones = spot.across(ones);
                waiting.push(ones);
                spot = Spot { len: spot.len - ones.len, spare: ones.end(), ..spot };
            }
            if width > 0 {
                let [ordinals, _] = spot.on(stacks);
                let size = (spot.len * usize::from(width)).div_ceil(8);
                loops.pack(ordinals, spot.len, first_ordinal, width, output.room(size + SLACK));
                output.commit(size);
            }
            spot = waiting.pop().unwrap_or(spot);
        }
        steps
    }
}
