//! The textbook algorithm, which every compressed byte goes through.
//!
//! 1. Count the [`Frequencies`] of the bytes.
//! 2. Merge the two lightest nodes until one [`Tree`] is left.
//! 3. Describe its shape, the [`Trie`], in a preorder header, and write each byte's code.
//!
//! ```
//! use huffpack::huffman::{Frequencies, Tree};
//!
//! let frequencies = Frequencies::of(b"AABC");
//! let trie = Tree::build(&frequencies).expect("the input is not empty").trie();
//!
//! let lengths: Vec<_> = trie.codes().map(|(byte, code)| (byte, code.len())).collect();
//! assert_eq!(lengths, [(b'A', 1), (b'B', 2), (b'C', 2)]);
//! assert_eq!(trie.header().len(), 10 * 3 - 1);
//! assert_eq!(trie.payload_bits(&frequencies), 6);
//! ```

mod frequencies;
mod tree;
mod trie;

pub use frequencies::Frequencies;
pub use tree::{Node, Tree};
pub use trie::Trie;
pub(crate) use trie::{Leaf, Leaves, MAX_DEPTH};

/// A string of bits. In its bytes, the most significant bit comes first.
pub type Bits = bitvec::vec::BitVec<u8, bitvec::order::Msb0>;
