//! Decoding finds each node's bits from the root down, and then merges from the leaves up.

use arrayvec::ArrayVec;

use super::{Spot, Stacks, TILE, Waiting, front, with_stacks};
use crate::kernel::{Bitmap, Loops, Prefetch, STEP, Steps, Zeros, specialize};
use crate::segment::Body;
use crate::segment::plan::Plan;
use crate::{Defect, Kernel};

/// Fills the first `len` of `output` from the code bits in `body`, except that the root's come
/// from `root_bitmap` if there is one. The rest of `output` is only fetched into the cache. An
/// error comes with the length of the tiles before it.
pub(in crate::segment) fn decode(
    kernel: Kernel,
    plan: &Plan,
    body: &mut Body,
    mut root_bitmap: Option<Body>,
    output: &mut [u8],
    len: usize,
) -> Result<(), (Defect, usize)> {
    with_stacks(len, |stacks| {
        for start in (0..len).step_by(TILE) {
            let (tile, later) = output[start..].split_at_mut(TILE.min(len - start));
            let root_bitmap = root_bitmap.as_mut();
            specialize!(
                kernel,
                #[inline(always)]
                |loops| decode_tile(loops, plan, body, root_bitmap, stacks, tile, later)
            )
            .map_err(|defect| (defect, start))?;
        }
        Ok(())
    })
}

/// For each split in preorder, where its bytes will go and its bitmap. Its 1 child's bytes will be
/// at the front of the other stack, and its 0 child's above them.
type Splits<'a> = ArrayVec<(Spot, Bitmap<'a>), 255>;

/// The same for the subtree that ends each descent, with its packed numbers.
type Ends<'a> = ArrayVec<(Spot, &'a [u8]), 256>;

#[inline(always)]
fn decode_tile(
    loops: Loops<impl Steps>,
    plan: &Plan,
    body: &mut Body,
    root_bitmap: Option<&mut Body>,
    stacks: &mut Stacks,
    tile: &mut [u8],
    later_output: &[u8],
) -> Result<(), Defect> {
    let before = body.rest.len();
    let root_bits = root_bitmap.map(|bitmap| bitmap.take_bits(tile.len())).transpose()?;
    let (mut splits, mut ends) = (Splits::new(), Ends::new());
    let steps = find_bits(loops, plan, body, root_bits, tile.len(), (&mut splits, &mut ends))?;

    // The next tile is likely to be as long as this one, and to take as many bits.
    let next_tile = [front(later_output, tile.len()), front(body.rest, before - body.rest.len())];
    let ahead = &mut Prefetch::over(next_tile, steps);

    // In reverse preorder, children come before their parent. The root comes last.
    let mut splits = splits.iter();
    for (descent, &(spot, bits)) in plan.descents().iter().zip(&ends).rev() {
        let bytes = plan.bytes_from(descent.first_ordinal);
        let [own, _] = spot.on(stacks);
        let output = if splits.len() == 0 { &mut *tile } else { own };
        let mut zero_leaf = None;
        match (descent.width, descent.splits) {
            (0, 0) => output[..spot.len].fill(bytes[0]),
            (0, _) => zero_leaf = Some(Zeros::Leaf(bytes[0])),
            (width, _) => loops.unpack(bits, spot.len, width, bytes, output),
        }
        for _ in 0..descent.splits {
            let &(spot, bitmap) = splits.next_back().expect("each split was found");
            let [own, children] = spot.on(stacks);
            let above_ones = &children[bitmap.ones().next_multiple_of(STEP)..];
            let zeros = zero_leaf.take().unwrap_or(Zeros::Bytes(above_ones));
            let output = if splits.len() == 0 { &mut *tile } else { own };
            loops.merge(bitmap, zeros, children, output, ahead);
        }
    }
    Ok(())
}

/// Takes the bits for a tile of `len` bytes. A split's bitmap says how long its children are.
/// Returns the number of steps in all of the splits.
#[inline(always)]
fn find_bits<'a, 'body: 'a>(
    loops: Loops<impl Steps>,
    plan: &Plan,
    body: &mut Body<'body>,
    mut root_bits: Option<&'a [u8]>,
    len: usize,
    (splits, ends): (&mut Splits<'a>, &mut Ends<'a>),
) -> Result<usize, Defect> {
    let (mut spot, mut waiting, mut steps) = (Spot::of_root(len), Waiting::new(), 0);
    for descent in plan.descents() {
        for _ in 0..descent.splits {
            let bits = match root_bits.take() {
                Some(bits) => bits,
                None => body.take_bits(spot.len)?,
            };
            let bitmap = loops.bitmap(bits, spot.len);
            splits.push((spot, bitmap));
            steps += spot.len.div_ceil(STEP);

            let ones = spot.across(bitmap.ones());
            waiting.push(ones);
            spot = Spot { start: ones.end(), len: bitmap.zeros(), ..ones };
        }
        ends.push((spot, body.take_bits(spot.len * usize::from(descent.width))?));
        spot = waiting.pop().unwrap_or(spot);
    }
    Ok(steps)
}
