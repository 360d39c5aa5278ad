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
        for (byte, code) in trie.codes() {
            codes[usize::from(byte)] = Codeword::from(&code);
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
    let codes = Codes::new(trie, output.len());
    // One peek has the bits for this many codes from the table.
    for group in output.chunks_mut(BitReader::PEEK_BITS / TABLE_BITS) {
        let mut window = bits.peek();
        for byte in group {
            let mut leaf = codes.first_leaf_at(window);
            if leaf.depth <= codes.table_bits {
                bits.skip(leaf.depth.into());
                window <<= leaf.depth;
            } else {
                leaf = codes.search(bits.peek());
                bits.skip(leaf.depth.into());
                window = bits.peek();
            }
            *byte = leaf.byte;
        }
    }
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
///
/// Read as a binary fraction, the bits that start with a leaf's code form an interval, and the
/// intervals of the leaves follow each other from left to right.
struct Codes<'a> {
    leaves: &'a [Leaf],
    starts: ArrayVec<u64, 256>,
    /// By the first `table_bits` bits: the first leaf that they can lead to.
    table: ArrayVec<Leaf, { 1 << TABLE_BITS }>,
    table_bits: u8,
}

impl<'a> Codes<'a> {
    /// The table is never much longer than the `len` bytes to decode, so it always pays.
    fn new(trie: &'a Trie, len: usize) -> Self {
        let leaves = trie.leaves();
        let table_bits = (len.ilog2() as usize + 1).min(TABLE_BITS) as u8;
        let mut codes =
            Self { leaves, starts: ArrayVec::new(), table: ArrayVec::new(), table_bits };
        let mut start = 0u64;
        for &leaf in leaves {
            codes.starts.push(start);
            let last = start + (u64::MAX >> leaf.depth);
            let entries = (last >> (64 - table_bits)) as usize + 1 - codes.table.len();
            codes.table.extend(std::iter::repeat_n(leaf, entries));
            start = last.wrapping_add(1);
        }
        codes
    }

    #[inline]
    fn first_leaf_at(&self, window: u64) -> Leaf {
        self.table[(window >> (64 - self.table_bits)) as usize]
    }

    #[cold]
    fn search(&self, window: u64) -> Leaf {
        self.leaves[self.starts.partition_point(|&start| start <= window) - 1]
    }
}
