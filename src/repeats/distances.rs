//! From distance codes back to distances, without a branch on any code.

use super::format::{FAR, NEAR, Recent, new_distance};
use crate::Defect;
use crate::kernel::{Keep, Loops, Prefetch, SLACK, Steps, Zeros};

/// So many are worked out at a time.
pub(super) const BATCH: usize = 512;

type Room = [u8; BATCH + SLACK];

pub(super) struct DistanceReader<'a> {
    /// What is unread of these two streams.
    middles: &'a [u8],
    lows: &'a [u8],
    recent: Recent,
    rooms: [Room; 4],
    distances: [u32; BATCH],
}

impl<'a> DistanceReader<'a> {
    #[inline(always)]
    pub(super) fn new(middles: &'a [u8], lows: &'a [u8]) -> Self {
        Self { middles, lows, recent: Recent::default(), rooms: [[0; _]; _], distances: [0; _] }
    }

    /// The distances for the next `codes`, which are at most a [`BATCH`].
    #[inline(always)]
    pub(super) fn read(
        &mut self,
        loops: Loops<impl Steps>,
        codes: &[u8],
    ) -> Result<&[u32], Defect> {
        let [middles, lows, scratch @ ..] = &mut self.rooms;
        line_up(loops, codes, FAR, &mut self.middles, middles, scratch)?;
        line_up(loops, codes, NEAR, &mut self.lows, lows, scratch)?;
        let distances = &mut self.distances[..codes.len()];
        // This loop is vectorized, and only the next has to go one by one.
        for (index, (distance, &code)) in distances.iter_mut().zip(codes).enumerate() {
            *distance = new_distance(code, middles[index], lows[index]);
        }
        let mut recent = self.recent;
        for (distance, &code) in distances.iter_mut().zip(codes) {
            recent = recent.after(code, *distance);
            *distance = recent.last;
        }
        self.recent = recent;
        Ok(distances)
    }
}

/// Takes a byte of `stream` for each code from `least` on, and puts it at that code's index in
/// `output`. That is the same split and merge as at a node of a trie.
#[inline(always)]
fn line_up(
    loops: Loops<impl Steps>,
    codes: &[u8],
    least: u8,
    stream: &mut &[u8],
    output: &mut Room,
    [bits, ones]: &mut [Room; 2],
) -> Result<(), Defect> {
    let idle = &mut Prefetch::over([&[][..]; 2].map(std::ptr::from_ref), 1);
    output[..codes.len()].copy_from_slice(codes);
    let count = loops.split(output, codes.len(), least, Keep::Ones, [bits, ones], idle);
    let rest = stream.get(count..).ok_or(Defect::StreamOverrun)?;
    loops.merge(loops.bitmap(bits, codes.len()), Zeros::Leaf(0), stream, output, idle);
    *stream = rest;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Kernel;
    use crate::kernel::specialize;

    #[test]
    fn near_far_and_recent() {
        let read = |lows| {
            let mut reader = DistanceReader::new(&[0x23], lows);
            specialize!(Kernel::detect(), |loops| reader
                .read(loops, &[1, 3, 241, 1, 0])
                .map(Vec::from))
        };
        assert_eq!(read(&[7, 0x45]), Ok(vec![2, 0x107, 0x1_2345, 0x107, 0x107]));
        assert_eq!(read(&[7]), Err(Defect::StreamOverrun));
    }
}
