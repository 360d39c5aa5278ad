//! The textbook algorithm, which every compressed byte goes through.
//!
//! 1. Count the [`Frequencies`] of the bytes.
//! 2. Merge the two lightest nodes until one [`Tree`] is left.
//! 3. Describe its shape, the [`Trie`], in a preorder header.
//! 4. [Write](Trie::encode) each byte's code. To [decode](Trie::decode), follow the bits from the
//!    root to a leaf, again and again.
//!
//! ```
//! use huffpack::huffman::{Frequencies, Tree};
//!
//! let frequencies = Frequencies::of(b"AABC");
//! let trie = Tree::build(&frequencies).expect("the input is not empty").trie();
//! assert_eq!(trie.header().len(), 10 * 3 - 1);
//!
//! // A is 0, B is 10 and C is 11.
//! let bits = trie.encode(b"AABC").expect("each of these bytes has a leaf");
//! assert_eq!(format!("{bits:b}"), "[001011]");
//! assert_eq!(trie.decode(&bits, 4).expect("there are bits for 4 bytes"), b"AABC");
//! ```

mod coding;
mod frequencies;
mod tree;
mod trie;

pub use frequencies::Frequencies;
pub use tree::{Node, Tree};
pub use trie::Trie;
pub(crate) use trie::{Leaf, Leaves, MAX_DEPTH};

/// A string of bits. In its bytes, the most significant bit comes first.
pub type Bits = bitvec::vec::BitVec<u8, bitvec::order::Msb0>;
