//! The loops that are inlined into their callers: what the node order does at one node of a trie,
//! and the comparison that measures a match.
//!
//! Most nodes get few bytes, so a call for each would cost as much as the work. Instead
//! [`specialize`](super::specialize) compiles a whole walk or parse for each back end, with these inlined.

use super::vector::{Compared, STEP, Step, Word};
use super::{Prefetch, SLACK, Table, portable};

/// One bit for each byte that passes through a trie node, least significant bit first.
///
/// Only [`Loops::bitmap`] makes one, so `ones` is true, and it bounds what a merge reads.
#[derive(Clone, Copy)]
pub(crate) struct Bitmap<'a> {
    bytes: &'a [u8],
    len: usize,
    ones: usize,
}

impl Bitmap<'_> {
    pub(crate) fn ones(self) -> usize {
        self.ones
    }

    pub(crate) fn zeros(self) -> usize {
        self.len - self.ones
    }
}

/// The bytes that a merge puts where the bitmap has a 0.
#[derive(Clone, Copy)]
pub(crate) enum Zeros<'a> {
    /// The same byte every time.
    Leaf(u8),
    /// These, in order.
    Bytes(&'a [u8]),
}

/// The outputs of a split that are needed. The bytes that reach a leaf are not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keep {
    Both,
    Ones,
}

/// The methods of [`Loops`] on whole steps. A back end's only constructor checks the CPU, so
/// `self` proves that its instructions are there.
pub(crate) trait Steps: Copy {
    /// How far `unpack` reads past the bits of its last step, or `None` if it stops at the end of
    /// the slice wherever that is.
    const UNPACK_SLACK: Option<usize>;

    /// Calls `work`, compiled with this back end's instructions as far as it is inlined.
    fn run<T>(self, work: impl FnOnce(Loops<Self>) -> T) -> T;

    fn count_ones(self, words: &[Word]) -> usize;

    fn equal_bytes(self, a: &Compared, b: &Compared) -> u32;

    /// Returns the number of ones.
    ///
    /// # Safety
    ///
    /// `bits` has a bit, and `ones` a byte, for each byte of `bytes`.
    unsafe fn split<const KEEP_ZEROS: bool>(
        self,
        bytes: &mut [Step],
        pivot: u8,
        bits: &mut [u8],
        ones: &mut [u8],
        ahead: &mut Prefetch,
    ) -> usize;

    /// # Safety
    ///
    /// `width` is from 1 to 7. `bits` has `width` bits for each of `bytes`, and a step more.
    unsafe fn pack(self, bytes: &[Step], base: u8, width: usize, bits: &mut [u8]);

    /// Returns the number of ones. With `LEAF`, all of the zeros are `zeros[0]`.
    ///
    /// # Safety
    ///
    /// `ones` has a byte for each 1 in `words`, and [`STEP`] more. Without `LEAF`, `zeros` has a
    /// byte for each 0, and [`STEP`] more.
    unsafe fn merge<const LEAF: bool>(
        self,
        words: &[Word],
        zeros: &[u8],
        ones: &[u8],
        output: &mut [Step],
        ahead: &mut Prefetch,
    ) -> usize;

    /// # Safety
    ///
    /// `width` is from 1 to 7. Unless `output` is empty, `bits` has `width` bits for each of its
    /// bytes, and [`Steps::UNPACK_SLACK`] bytes more, if that is not `None`.
    unsafe fn unpack(self, bits: &[u8], width: usize, table: &Table, output: &mut [Step]);
}

/// A back end behind safe functions. A split or a merge gives its prefetch a turn for each step.
#[derive(Clone, Copy)]
pub(crate) struct Loops<S>(pub(super) S);

impl<S: Steps> Loops<S> {
    /// A bit for each of the first [`WINDOW`](super::WINDOW) positions, the first lowest, that is 1
    /// where `a` and `b` are equal.
    #[inline(always)]
    pub(crate) fn equal_bytes(self, a: &[u8], b: &[u8]) -> u32 {
        let [a, b] = [a, b].map(|bytes| bytes.first_chunk().expect("a window's worth of bytes"));
        self.0.equal_bytes(a, b)
    }

    /// Partitions the first `len` of `bytes`, keeping their order. Those under `pivot` get a 0 in
    /// `bits` and close up in `bytes`; the others get a 1 and go to `ones`. Returns how many got a
    /// 1. All three slices need [`SLACK`], which is overwritten.
    #[inline(always)]
    pub(crate) fn split(
        self,
        bytes: &mut [u8],
        len: usize,
        pivot: u8,
        keep: Keep,
        [bits, ones]: [&mut [u8]; 2],
        ahead: &mut Prefetch,
    ) -> usize {
        assert!(pivot > 0, "the padding needs a byte that is under the pivot");
        let bytes = pad_to_steps(bytes, len, 0);
        let bits = &mut bits[..bytes.len() * STEP / 8];
        let ones = &mut ones[..bytes.len() * STEP];
        // SAFETY: `bits` has a bit and `ones` a byte for each of `bytes`, as sliced above.
        unsafe {
            match keep {
                Keep::Both => self.0.split::<true>(bytes, pivot, bits, ones, ahead),
                Keep::Ones => self.0.split::<false>(bytes, pivot, bits, ones, ahead),
            }
        }
    }

    /// Writes the first `len` of `bytes`, each less `base`, as numbers of `width` bits, least
    /// significant bit first. Both slices need [`SLACK`], which is overwritten.
    #[inline(always)]
    pub(crate) fn pack(self, bytes: &mut [u8], len: usize, base: u8, width: u8, bits: &mut [u8]) {
        assert!((1..=8).contains(&width));
        let width = usize::from(width);
        let bytes = pad_to_steps(bytes, len, base);
        let bits = &mut bits[..bytes.len() * STEP / 8 * width + STEP];
        if width == 8 {
            return portable::pack(bytes.as_flattened(), base, width, bits);
        }
        // SAFETY: `width` is from 1 to 7, and `bits` was sliced to the length required.
        unsafe { self.0.pack(bytes, base, width, bits) }
    }

    /// Takes the first `len` bits of `bytes`, and counts their ones.
    #[inline(always)]
    pub(crate) fn bitmap(self, bytes: &[u8], len: usize) -> Bitmap<'_> {
        let (words, _) = bytes[..len.div_ceil(8)].as_chunks();
        let last = portable::word_at(bytes, len / 64 * 8) & ((1 << (len % 64)) - 1);
        let ones = self.0.count_ones(&words[..len / 64]) + last.count_ones() as usize;
        Bitmap { bytes, len, ones }
    }

    /// The reverse of [`Loops::split`]: fills the front of `output` with the next of `zeros`
    /// for each 0 in `bitmap`, and the next of `ones` for each 1. Is fastest when all slices have
    /// [`SLACK`], and may overwrite that of `output`.
    #[inline(always)]
    pub(crate) fn merge(
        self,
        bitmap: Bitmap,
        zeros: Zeros,
        ones: &[u8],
        output: &mut [u8],
        ahead: &mut Prefetch,
    ) {
        assert!(output.len() >= bitmap.len);
        // The last step may take up to a step of bytes on bits past the bitmap's end, and any step
        // may read a step ahead of what it takes.
        let has_slack = |bytes: &[u8], len| bytes.len() >= len + SLACK;
        let sources_have_slack = has_slack(ones, bitmap.ones())
            && match zeros {
                Zeros::Leaf(_) => true,
                Zeros::Bytes(bytes) => has_slack(bytes, bitmap.zeros()),
            };
        let (mut done, mut ones_done) = (0, 0);
        if sources_have_slack {
            let (mut words, steps) = (bitmap.bytes.as_chunks().0, output.as_chunks_mut().0);
            // A body ends in the smallest nodes, several to a word.
            let only_word;
            if words.is_empty() {
                only_word = [portable::word_at(bitmap.bytes, 0).to_le_bytes()];
                words = &only_word;
            }
            let count = bitmap.len.div_ceil(STEP).min(words.len()).min(steps.len());
            let (words, steps) = (&words[..count], &mut steps[..count]);
            // SAFETY: these words hold the bitmap's bits and fewer than STEP others, and each
            // source has the bitmap's count of its bytes and 2 * STEP more.
            ones_done = unsafe {
                match zeros {
                    Zeros::Leaf(byte) => self.0.merge::<true>(words, &[byte], ones, steps, ahead),
                    Zeros::Bytes(bytes) => self.0.merge::<false>(words, bytes, ones, steps, ahead),
                }
            };
            done = count * STEP;
        }
        if done < bitmap.len {
            let zeros = match zeros {
                Zeros::Bytes(bytes) => Zeros::Bytes(&bytes[done - ones_done..]),
                leaf => leaf,
            };
            let output = &mut output[done..bitmap.len];
            portable::merge(&bitmap.bytes[done / 8..], zeros, &ones[ones_done..], output);
        }
    }

    /// The reverse of [`Loops::pack`]: reads `len` numbers of `width` bits and looks each up
    /// in `table`, to the front of `output`. Is fastest when both slices have [`SLACK`], and may
    /// overwrite that of `output`.
    #[inline(always)]
    pub(crate) fn unpack(
        self,
        bits: &[u8],
        len: usize,
        width: u8,
        table: &Table,
        output: &mut [u8],
    ) {
        assert!((1..=8).contains(&width) && output.len() >= len);
        let width = usize::from(width);
        assert!(8 * bits.len() >= len * width);
        if width == 8 {
            return portable::translate(table, &bits[..len], output);
        }
        let step_bytes = STEP / 8 * width;
        let steps = output.as_chunks_mut().0;
        let mut count = len.div_ceil(STEP).min(steps.len());
        if let Some(slack) = S::UNPACK_SLACK
            && bits.len() < count * step_bytes + slack
        {
            count = bits.len().saturating_sub(slack) / step_bytes;
        }
        // SAFETY: `width` is from 1 to 7, and `count` is 0 or leaves the slack that is required.
        unsafe { self.0.unpack(bits, width, table, &mut steps[..count]) };
        if count * STEP < len {
            let rest = &mut output[count * STEP..len];
            portable::unpack(&bits[count * step_bytes..], width, table, rest);
        }
    }
}

/// The first `len` of `bytes`, filled up to whole steps with `filler`.
#[inline(always)]
fn pad_to_steps(bytes: &mut [u8], len: usize, filler: u8) -> &mut [Step] {
    bytes[len..][..STEP].fill(filler);
    &mut bytes.as_chunks_mut().0[..len.div_ceil(STEP)]
}

/// The back end without vectors.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Steps for Portable {
    const UNPACK_SLACK: Option<usize> = None;

    fn run<T>(self, work: impl FnOnce(Loops<Self>) -> T) -> T {
        work(Loops(self))
    }

    fn count_ones(self, words: &[Word]) -> usize {
        portable::count_ones(words)
    }

    #[inline(always)]
    fn equal_bytes(self, a: &Compared, b: &Compared) -> u32 {
        portable::equal_bytes(a, b)
    }

    unsafe fn split<const KEEP_ZEROS: bool>(
        self,
        bytes: &mut [Step],
        pivot: u8,
        bits: &mut [u8],
        ones: &mut [u8],
        _: &mut Prefetch,
    ) -> usize {
        portable::split::<KEEP_ZEROS>(bytes.as_flattened_mut(), pivot, bits, ones)
    }

    unsafe fn pack(self, bytes: &[Step], base: u8, width: usize, bits: &mut [u8]) {
        portable::pack(bytes.as_flattened(), base, width, bits);
    }

    unsafe fn merge<const LEAF: bool>(
        self,
        words: &[Word],
        zeros: &[u8],
        ones: &[u8],
        output: &mut [Step],
        _: &mut Prefetch,
    ) -> usize {
        let zeros = if LEAF { Zeros::Leaf(zeros[0]) } else { Zeros::Bytes(zeros) };
        portable::merge(words.as_flattened(), zeros, ones, output.as_flattened_mut())
    }

    unsafe fn unpack(self, bits: &[u8], width: usize, table: &Table, output: &mut [Step]) {
        portable::unpack(bits, width, table, output.as_flattened_mut());
    }
}
