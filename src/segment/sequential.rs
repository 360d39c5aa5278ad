//! The textbook layout: the trie's header, and then each byte's code in input order.

use arrayvec::ArrayVec;

use crate::Defect;
use crate::bits::{BitReader, BitWriter, Codeword};
use crate::buffer::Buffer;
use crate::huffman::{Leaf, Trie};

/// Codes up to this long are found with one lookup.
const TABLE_BITS: usize = 11;

/// Appends the header and the codes, which take `bits` together.
pub(super) fn encode(trie: &Trie, bytes: &[u8], bits: usize, output: &mut Buffer) {
    let mut writer = BitWriter::after(&trie.header(), output.room(bits.div_ceil(8) + 8));
    if trie.leaves().len() > 1 {
        let mut codes = [Codeword::default(); 256];
        for (leaf, start) in trie.intervals() {
            codes[usize::from(leaf.byte)] = Codeword::leading(start, leaf.depth);
        }
        let code = |byte: u8| codes[usize::from(byte)];
        // A block has no code over 28 bits, so two fit in one write.
        let (pairs, rest) = bytes.as_chunks();
        for &[first, second] in pairs {
            writer.write(code(first).followed_by(code(second)));
        }
        for &byte in rest {
            writer.write(code(byte));
        }
    }
    let len = writer.finish();
    output.commit(len);
}

/// Fills `output` from the codes that follow the header, and returns the bytes after them.
pub(super) fn decode<'a>(
    trie: &Trie,
    mut bits: BitReader<'a>,
    output: &mut [u8],
) -> Result<&'a [u8], Defect> {
    if let [only] = trie.leaves() {
        output.fill(only.byte);
        return bits.finish();
    }
    let mut codes = Codes::empty(trie, output.len());
    codes.fill(trie);
    // One peek has the bits for this many codes from the table.
    let (groups, rest) = output.as_chunks_mut::<{ BitReader::PEEK_BITS / TABLE_BITS }>();
    for group in groups {
        codes.decode(&mut bits, group);
    }
    codes.decode(&mut bits, rest);
    bits.finish()
}

/// How many of `bytes` have their whole codes within a segment that is cut `len` bytes after its
/// trie starts.
#[cold]
pub(super) fn whole_codes(trie: &Trie, bytes: &[u8], len: usize) -> usize {
    let mut depths = [0; 256];
    trie.leaves().iter().for_each(|leaf| depths[usize::from(leaf.byte)] = leaf.depth);
    let mut bits = Trie::header_bits(trie.leaves().len());
    let is_whole = |&&byte: &&u8| {
        bits += usize::from(depths[usize::from(byte)]);
        bits <= 8 * len
    };
    bytes.iter().take_while(is_whole).count()
}

/// Finds the leaf that some bits lead to.
struct Codes<'a> {
    leaves: &'a [Leaf],
    /// Where the interval of each starts.
    starts: ArrayVec<u64, 256>,
    /// By the first `table_bits` bits: the leaf that they lead to, or one that is deeper than that.
    /// Each is its depth and its byte in one number, which the compiler fills with vectors.
    table: [u16; (1 << TABLE_BITS) + STROKE],
    table_bits: u8,
}

/// The entries that are filled at a time. Most leaves need no more, so the CPU can predict that.
const STROKE: usize = 16;

impl<'a> Codes<'a> {
    /// A place for [`Codes::fill`], since it is slow to move. The table is never much longer than
    /// the `len` bytes to decode, so it always pays.
    #[inline(always)]
    fn empty(trie: &'a Trie, len: usize) -> Self {
        let deepest = trie.leaves().iter().map(|leaf| leaf.depth).max().unwrap_or(0);
        let table_bits = deepest.min((len.ilog2() as usize + 1).min(TABLE_BITS) as u8);
        Self { leaves: trie.leaves(), starts: ArrayVec::new(), table: [0; _], table_bits }
    }

    /// Each leaf may write past its own entries, since the next writes over that.
    fn fill(&mut self, trie: &Trie) {
        for (leaf, start) in trie.intervals() {
            self.starts.push(start);
            let first = (start >> (64 - self.table_bits)) as usize;
            let entries = 1usize << self.table_bits.saturating_sub(leaf.depth);
            let entry = u16::from_le_bytes([leaf.depth, leaf.byte]);
            for stroke in 0..entries.div_ceil(STROKE) {
                self.table[first + stroke * STROKE..][..STROKE].fill(entry);
            }
        }
    }

    /// Fills `group`, whose codes fit in one peek if they are all in the table.
    #[inline(always)]
    fn decode(&self, bits: &mut BitReader, group: &mut [u8]) {
        let mut window = bits.peek();
        for byte in group {
            let entry = self.table[(window >> (64 - self.table_bits)) as usize];
            let [depth, found] = entry.to_le_bytes();
            if depth <= self.table_bits {
                *byte = found;
                bits.skip(depth.into());
                window <<= depth;
            } else {
                let leaf = self.search(bits.peek());
                *byte = leaf.byte;
                bits.skip(leaf.depth.into());
                window = bits.peek();
            }
        }
    }

    #[cold]
    fn search(&self, window: u64) -> Leaf {
        self.leaves[self.starts.partition_point(|&start| start <= window) - 1]
    }
}
