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
