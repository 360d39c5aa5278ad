//! The fast coders, held to the textbook's.

use bitvec::order::Lsb0;
use bitvec::view::BitView;

use super::arrange::arrange;
use super::plan::Plan;
use super::{Body, node_order, sequential};
use crate::Kernel;
use crate::bits::BitReader;
use crate::buffer::Buffer;
use crate::huffman::{Bits, Frequencies, Tree, Trie};
use crate::testing::noise;
use crate::version::Version;

/// Inputs from nearly even to very skewed, each with the trie that a segment would give it.
fn cases() -> impl Iterator<Item = (Vec<u8>, Trie)> {
    let shapes: [fn(&[u8]) -> u8; 4] = [
        |it| it[0],
        |it| it[0] & it[1],
        |it| it[0] % 3,
        |it| u16::from_le_bytes([it[0], it[1]]).leading_zeros() as u8,
    ];
    [9, 100, 3000, 32_768].into_iter().flat_map(move |len| {
        shapes.map(|shape| {
            let bytes: Vec<u8> = noise(2 * len).chunks(2).map(shape).collect();
            let trie = arrange(&Tree::build(&Frequencies::of(&bytes)).unwrap());
            (bytes, trie)
        })
    })
}

#[test]
fn sequential_is_the_header_and_the_textbook_s_bits() {
    for (bytes, trie) in cases() {
        let mut expected = trie.header();
        expected.extend(trie.encode(&bytes).unwrap());
        expected.set_uninitialized(false);
        let mut output = Buffer::default();
        sequential::encode(&trie, &bytes, expected.len(), &mut output);
        assert_eq!(&output[..], expected.as_raw_slice());

        // Any bits are the codes of something.
        let (random, mut decoded) = (noise(4 * bytes.len()), vec![0; bytes.len()]);
        _ = sequential::decode(&trie, BitReader::new(&random), &mut decoded);
        assert_eq!(decoded, trie.decode(random.view_bits(), bytes.len()).unwrap());
    }
}

/// The bits that `codes` have from `depth` on, grouped by node. They are those of the bytes that
/// pass through one node, and `leaves` are the codes of its leaves.
fn regroup(codes: &[&Bits], leaves: &[&Bits], depth: usize, bytes: &mut Vec<u8>) {
    let is_packed = leaves.iter().all(|leaf| leaf.len() == leaves[0].len());
    let end = if is_packed { leaves[0].len() } else { depth + 1 };
    let bits = codes.iter().flat_map(|code| code[depth..end].iter().by_vals().rev());
    let mut bits: bitvec::vec::BitVec<u8, Lsb0> = bits.collect();
    bits.set_uninitialized(false);
    bytes.extend(bits.as_raw_slice());
    for side in [false, true].into_iter().filter(|_| !is_packed) {
        let [codes, leaves] = [codes, leaves]
            .map(|all| Vec::from_iter(all.iter().copied().filter(|it| it[depth] == side)));
        regroup(&codes, &leaves, depth + 1, bytes);
    }
}

#[test]
fn node_order_is_the_textbook_s_bits_regrouped() {
    for (bytes, trie) in cases() {
        let by_byte: Vec<_> =
            (0..=255).map(|byte| trie.encode(&[byte]).unwrap_or_default()).collect();
        let codes: Vec<_> = bytes.iter().map(|&byte| &by_byte[usize::from(byte)]).collect();
        let leaves: Vec<_> = by_byte.iter().filter(|code| !code.is_empty()).collect();
        let mut expected = Vec::new();
        regroup(&codes, &leaves, 0, &mut expected);

        let mut plan = Plan::empty();
        plan.lay_out(&trie, false);
        for kernel in Kernel::NAMES.iter().filter_map(|name| name.parse().ok()) {
            let (mut output, mut decoded) = (Buffer::default(), vec![0; bytes.len()]);
            node_order::encode(kernel, (&trie, &plan), &bytes, bytes.len(), &mut output, None);
            assert_eq!(&output[..], expected, "{kernel}");
            let body = &mut Body::new(&expected, 0, Version::LATEST);
            node_order::decode(kernel, &plan, body, None, &mut decoded, bytes.len()).unwrap();
            assert_eq!(decoded, bytes, "{kernel}");
        }
    }
}
