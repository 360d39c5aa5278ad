//! Step four: write each byte's code, and to decode follow the bits from the root to a leaf.
//!
//! This goes bit by bit, to be read. The tests hold the fast coders in `segment` to it.

use bitvec::order::Msb0;
use bitvec::slice::BitSlice;

use super::{Bits, Leaf, Trie};

impl Trie {
    /// The codes of the bytes of `input`, one after the other. `None` if a byte has no leaf.
    pub fn encode(&self, input: &[u8]) -> Option<Bits> {
        let mut codes = [const { None }; 256];
        for (byte, code) in self.codes() {
            codes[usize::from(byte)] = Some(code);
        }
        let mut bits = Bits::new();
        for &byte in input {
            bits.extend_from_bitslice(codes[usize::from(byte)].as_ref()?);
        }
        Some(bits)
    }

    /// The first `len` bytes that `bits` are the codes of. `None` if the bits end before that.
    pub fn decode(&self, bits: &BitSlice<u8, Msb0>, len: usize) -> Option<Vec<u8>> {
        let (root, mut bits) = (Subtree::take(&mut self.leaves(), 0), bits.iter().by_vals());
        let next_byte = |_| {
            let mut node = &root;
            loop {
                match node {
                    Subtree::Leaf(byte) => return Some(*byte),
                    Subtree::Inner(children) => node = &children[usize::from(bits.next()?)],
                }
            }
        };
        (0..len).map(next_byte).collect()
    }
}

enum Subtree {
    Leaf(u8),
    Inner(Box<[Subtree; 2]>),
}

impl Subtree {
    /// The subtree at `depth` that has the first of `leaves`. It takes its leaves off their front.
    fn take(leaves: &mut &[Leaf], depth: u8) -> Self {
        if leaves[0].depth > depth {
            return Self::Inner(Box::new([(); 2].map(|()| Self::take(leaves, depth + 1))));
        }
        Self::Leaf(leaves.split_off_first().expect("every subtree has a leaf").byte)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::huffman::{Frequencies, Tree};

    fn trie_of(input: &[u8]) -> Trie {
        Tree::build(&Frequencies::of(input)).unwrap().trie()
    }

    #[test]
    fn dead_there_and_back() {
        // A is 0, B 10, C 110, D 1110 and E 1111.
        let trie = trie_of(b"AAAAAABBBBCCDE");
        let bits = trie.encode(b"DEAD").unwrap();
        assert_eq!(format!("{bits:b}"), "[11101111, 01110]");
        assert_eq!(trie.decode(&bits, 4).unwrap(), b"DEAD");
        assert_eq!(trie.decode(&bits[..12], 4), None);
        assert_eq!(trie.encode(b"FACE"), None);
    }

    #[test]
    fn a_lone_byte_takes_no_bits() {
        let trie = trie_of(b"A");
        assert_eq!(trie.encode(b"AAA").unwrap().len(), 0);
        assert_eq!(trie.decode(&Bits::new(), 3).unwrap(), b"AAA");
    }
}
