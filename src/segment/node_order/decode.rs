//! Decoding finds each node's bits from the root down, and then merges from the leaves up.

use arrayvec::ArrayVec;

use super::{Spot, Stacks, TILE, Waiting};
use crate::kernel::{Bitmap, NodeLoops, NodeSteps, Prefetch, STEP, Zeros, specialize};
use crate::segment::Body;
use crate::segment::plan::{MAX_NODES, Node, Plan};
use crate::{Defect, Kernel};

/// Fills the first `len` of `output` from the code bits in `body`, except that the root's come
/// from `root_bitmap` if there is one. The rest of `output` is only fetched into the cache. An
/// error comes with the length of the tiles before it.
pub(in crate::segment) fn decode(
    kernel: Kernel,
    plan: &Plan,
    body: &mut Body,
    mut root_bitmap: Option<Body>,
    stacks: &mut Stacks,
    output: &mut [u8],
    len: usize,
) -> Result<(), (Defect, usize)> {
    let mut stacks = stacks.for_segment(plan, len);
    for start in (0..len).step_by(TILE) {
        let (tile, later) = output[start..].split_at_mut(TILE.min(len - start));
        let root_bitmap = root_bitmap.as_mut();
        specialize!(
            kernel,
            #[inline(always)]
            |loops| decode_tile(loops, plan, body, root_bitmap, &mut stacks, tile, later)
        )
        .map_err(|defect| (defect, start))?;
    }
    Ok(())
}

/// How to make the bytes that pass through a node.
#[derive(Clone, Copy)]
enum Pass<'a> {
    Fill {
        byte: u8,
    },
    Unpack {
        bits: &'a [u8],
        first_rank: u8,
        width: u8,
    },
    /// The 1 child's bytes are at the front of the other stack, and the 0 child's above them.
    Merge {
        bitmap: Bitmap<'a>,
        zero_leaf: Option<u8>,
    },
}

type Passes<'a> = ArrayVec<(Spot, Pass<'a>), MAX_NODES>;

#[inline(always)]
fn decode_tile(
    loops: NodeLoops<impl NodeSteps>,
    plan: &Plan,
    body: &mut Body,
    root_bitmap: Option<&mut Body>,
    stacks: &mut [&mut [u8]; 2],
    tile: &mut [u8],
    later_output: &[u8],
) -> Result<(), Defect> {
    let (mut passes, before) = (Passes::new(), body.rest.len());
    let turns = find_passes(loops, plan, body, root_bitmap, tile.len(), &mut passes)?;

    // The next tile is likely to be as long as this one, and to take as many bits.
    let front = |bytes, len: usize| <[u8]>::get(bytes, ..len).unwrap_or(bytes);
    let next_tile = [front(later_output, tile.len()), front(body.rest, before - body.rest.len())];
    let ahead = &mut Prefetch::over(next_tile.map(std::ptr::from_ref), turns);

    // In reverse preorder, children come before their parent.
    for (index, &(spot, pass)) in passes.iter().enumerate().rev() {
        let [own, children] = spot.on(stacks);
        let output = if index == 0 { &mut *tile } else { own };
        match pass {
            Pass::Fill { byte } => output[..spot.len].fill(byte),
            Pass::Unpack { bits, first_rank, width } => {
                loops.unpack(bits, spot.len, width, plan.bytes_from(first_rank), output);
            }
            Pass::Merge { bitmap, zero_leaf } => {
                let above_ones = &children[bitmap.ones().next_multiple_of(STEP)..];
                let zeros = zero_leaf.map_or(Zeros::Bytes(above_ones), Zeros::Leaf);
                loops.merge(bitmap, zeros, children, output, ahead);
            }
        }
    }
    Ok(())
}

/// Takes the bits for a tile of `len` bytes, and notes a pass for each node. A split's bitmap says
/// how long its children are. Returns the number of steps in all of the merges.
#[inline(always)]
fn find_passes<'a, 'b: 'a, 'c: 'a>(
    loops: NodeLoops<impl NodeSteps>,
    plan: &Plan,
    body: &mut Body<'b>,
    mut root_bitmap: Option<&mut Body<'c>>,
    len: usize,
    passes: &mut Passes<'a>,
) -> Result<usize, Defect> {
    let (mut spot, mut waiting, mut steps) = (Spot::of_root(len), Waiting::new(), 0);
    for &node in plan.nodes() {
        match node {
            Node::Leaf { byte } => passes.push((spot, Pass::Fill { byte })),
            Node::Packed { first_rank, width } => {
                let bits = body.take_bits(spot.len * usize::from(width))?;
                passes.push((spot, Pass::Unpack { bits, first_rank, width }));
            }
            Node::Split { zero_leaf, .. } => {
                let bits = match root_bitmap.take() {
                    Some(nested) => nested.take_bits(spot.len)?,
                    None => body.take_bits(spot.len)?,
                };
                let bitmap = loops.bitmap(bits, spot.len);
                passes.push((spot, Pass::Merge { bitmap, zero_leaf }));
                steps += spot.len.div_ceil(STEP);

                spot = spot.across(bitmap.ones());
                if zero_leaf.is_none() {
                    waiting.push(spot);
                    spot = Spot { start: spot.end(), len: bitmap.zeros(), ..spot };
                }
                continue;
            }
        }
        spot = waiting.pop().unwrap_or(spot);
    }
    Ok(steps)
}
