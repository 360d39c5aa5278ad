//! From a block's bytes to its body.

use super::sample::{self, Guess};
use super::{Header, MAX_GROWTH, Place, Version, plane_slices};
use crate::buffer::Buffer;
use crate::kernel::{Planes, SLACK};
use crate::segment::{self, Effort, SegmentEncoder, Tally};
use crate::{Kernel, Mode};

/// A block whose body is written. Its header waits for the checksum of the block before.
#[derive(Clone, Copy)]
pub(crate) struct Encoded {
    pub(crate) header: Header,
    content_crc: u32,
    /// The version that the mode writes.
    pub(crate) version: Version,
    pub(crate) tally: Tally,
}

impl Encoded {
    pub(crate) fn header_at(self, place: Place) -> Header {
        Header { checksum: self.header.checksum_at(place, self.content_crc), ..self.header }
    }
}

/// One way to code a block.
#[derive(Clone, Copy)]
struct Recipe {
    guess: Guess,
    effort: Effort,
}

impl Recipe {
    /// Takes no plane for noise without counting it.
    fn counting(planes: Option<Planes>, effort: Effort) -> Self {
        Self { guess: Guess { planes, ..Guess::default() }, effort }
    }
}

pub(crate) struct BlockEncoder {
    kernel: Kernel,
    mode: Mode,
    segments: SegmentEncoder,
    planes: Buffer,
}

impl BlockEncoder {
    pub(crate) fn new(kernel: Kernel, mode: Mode) -> Self {
        Self { kernel, mode, segments: SegmentEncoder::new(kernel), planes: Buffer::default() }
    }

    /// Appends the body for `bytes` to `output`.
    pub(crate) fn encode(&mut self, bytes: &[u8], last: bool, output: &mut Buffer) -> Encoded {
        let start = output.len();
        output.room(bytes.len() + MAX_GROWTH + SLACK);
        let content_crc = crc32fast::hash(bytes);
        let (mut planes, mut tally) = match self.mode {
            Mode::Plain => (None, self.segments.encode_plain(bytes, output)),
            Mode::Fast | Mode::Best => {
                let guess = sample::guess(self.kernel, bytes, &mut self.planes);
                let mut recipe = Recipe { guess, effort: Effort::Quick };
                if self.mode == Mode::Best {
                    recipe = self.improve(recipe, bytes, output);
                }
                (recipe.guess.planes, self.follow(recipe, bytes, output))
            }
        };
        // This bounds the growth of any input, whatever the estimates made of it.
        if self.mode != Mode::Plain && output.len() - start > segment::HEADER_LEN + bytes.len() {
            output.truncate(start);
            (planes, tally) = (None, SegmentEncoder::store(bytes, output));
        }
        let (original_len, body_len) = (bytes.len(), output.len() - start);
        let header = Header { last, planes, original_len, body_len, checksum: 0 };
        let version = if self.mode == Mode::Plain { Version::One } else { Version::LATEST };
        Encoded { header, content_crc, version, tally }
    }

    fn follow(&mut self, recipe: Recipe, bytes: &[u8], output: &mut Buffer) -> Tally {
        let Recipe { guess, effort } = recipe;
        let mut encode = |plane: &[u8], is_noise| match is_noise {
            true => SegmentEncoder::store(plane, output),
            false => self.segments.encode(plane, effort, output),
        };
        let Some(layout) = guess.planes else { return encode(bytes, guess.is_noise[0]) };
        let mut planes = plane_slices(&mut self.planes, layout, bytes.len());
        self.kernel.deal(layout, bytes, &mut planes[..layout.count()]);
        let mut tally = Tally::default();
        for (plane, is_noise) in planes.into_iter().zip(guess.is_noise) {
            tally += encode(plane, is_noise);
        }
        tally
    }

    /// Codes the block in every layout, and then thoroughly in the most promising. `fast` is among
    /// the recipes tried, so the result is never larger than its.
    fn improve(&mut self, fast: Recipe, bytes: &[u8], scratch: &mut Buffer) -> Recipe {
        let start = scratch.len();
        let mut measure = |recipe| {
            self.follow(recipe, bytes, scratch);
            let size = scratch.len() - start;
            scratch.truncate(start);
            (size, recipe)
        };
        let flat = measure(Recipe::counting(None, Effort::Quick));
        let planar = Planes::ALL.map(|it| measure(Recipe::counting(Some(it), Effort::Quick)));
        let planar = smallest(planar);
        let thorough = [flat, planar]
            .map(|(_, quick)| measure(Recipe::counting(quick.guess.planes, Effort::Thorough)));
        smallest([measure(fast), flat, planar, thorough[0], thorough[1]]).1
    }
}

/// The first of the smallest.
fn smallest<const N: usize>(trials: [(usize, Recipe); N]) -> (usize, Recipe) {
    trials.into_iter().min_by_key(|&(size, _)| size).expect("there is a trial")
}
