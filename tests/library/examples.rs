//! Worked examples from the textbooks, and what theory says of any Huffman code.

use huffpack::huffman::{Bits, Frequencies, Tree, Trie};
use huffpack::{Codec, Mode};

use crate::common::craft::{self, NODE_ORDERED, SEQUENTIAL, bits, leaf, segment};
use crate::common::data;

fn trie_of(input: &[u8]) -> Trie {
    Tree::build(&Frequencies::of(input)).unwrap().trie()
}

fn digits(bits: &Bits) -> String {
    bits.iter().map(|bit| if *bit { '1' } else { '0' }).collect()
}

fn encode(trie: &Trie, text: &str) -> String {
    digits(&trie.encode(text.as_bytes()).unwrap())
}

#[test]
fn ties_go_to_the_leaf_and_then_to_the_lower_byte() {
    assert_eq!(encode(&trie_of(b"AABC"), "ABC"), ["0", "10", "11"].concat());
    let trie = trie_of(b"AAAAAABBBBCCDE");
    assert_eq!(encode(&trie, "ABCDE"), ["0", "10", "110", "1110", "1111"].concat());
}

#[test]
fn the_code_from_a_to_f_spells_beef_and_face() {
    let counts = [(b'a', 45), (b'b', 13), (b'c', 12), (b'd', 16), (b'e', 9), (b'f', 5)];
    let trie = trie_of(&counts.map(|(byte, count)| vec![byte; count]).concat());
    assert_eq!(encode(&trie, "beef"), "101110111011100");
    assert_eq!(encode(&trie, "face"), "110001001101");
}

#[test]
fn a_header_of_49_bits_decodes_dead() {
    let [a, b, c, d, e] = b"ABCDE".map(leaf);
    let header = format!("0{a}0{b}0{c}0{d}{e}");
    assert_eq!((digits(&trie_of(b"AAAAAABBBBCCDE").header()), 49), (header.clone(), header.len()));
    let body = segment(SEQUENTIAL, 4, &bits(&format!("{header} 1110 1111 0 1110")));
    assert_eq!(huffpack::decompress(&craft::file(b"DEAD", &body), 4).unwrap(), b"DEAD");
}

#[test]
fn the_specification_s_example_is_true() {
    let text = b"ABRACADABRA";
    let expected = b"\x8fHUF\x01\x01\x0b\0\0\x0c\0\0\x54\xd9\xb8\x85\x0a\0\x10\
        \x50\x4a\x1d\x11\x42\xa9\x37\x45\x6e";
    assert_eq!(Codec::new().with_mode(Mode::Plain).compress(text), expected);
    let body = segment(NODE_ORDERED, 11, b"\x50\x4a\x1d\x11\x42\xa9\x00\x56\x03\x4e\x0e");
    assert_eq!(huffpack::decompress(&craft::file(text, &body), 11).unwrap(), text);
}

/// The least cost of any prefix code, by trying every number of leaves on every level. The
/// heaviest bytes are highest, and each level costs the weight of all that is not yet placed.
fn optimum(frequencies: &Frequencies) -> u64 {
    let mut weights: Vec<_> = frequencies.iter().map(|(_, count)| count).collect();
    weights.sort_unstable();
    // By the number of bytes still to place, and of free nodes on this level.
    let mut cost = vec![vec![0; weights.len() + 1]];
    for left in 1..=weights.len() {
        let below: u64 = weights[..left].iter().sum();
        let mut row = vec![u64::MAX; weights.len() + 1];
        for free in (1..=weights.len()).rev() {
            let descend = if free < left { row[left.min(2 * free)] } else { u64::MAX };
            row[free] = cost[left - 1][free - 1].min(descend.saturating_add(below));
        }
        cost.push(row);
    }
    cost[weights.len()][1]
}

#[test]
fn codes_are_optimal_complete_and_within_a_bit_of_the_entropy() {
    let inputs = (0..300).map(|seed| data::assorted(20_000, seed)).chain([data::fibonacci(34)]);
    for input in inputs.filter(|input| !input.is_empty()) {
        let (frequencies, trie) = (Frequencies::of(&input), trie_of(&input));
        let (payload, distinct) = (trie.payload_bits(&frequencies), frequencies.iter().count());
        assert_eq!(payload, optimum(&frequencies).into());
        assert_eq!(trie.header().len(), 10 * distinct - 1);
        assert_eq!(trie.codes().map(|(_, code)| (1 << 64) >> code.len()).sum::<u128>(), 1 << 64);
        let excess = payload as f64 / input.len() as f64 - frequencies.entropy();
        assert!((-1e-9..1.0).contains(&excess), "{excess}");
    }
}

#[test]
fn arranging_the_trie_for_speed_costs_no_bits() {
    let mut checked = 0;
    for input in (0..400).map(|seed| data::assorted(500, seed)) {
        // Input this short is one sequential segment, unless that would not pay.
        let codec = Codec::new().with_mode(Mode::Fast);
        if codec.survey(&input[..]).unwrap().tries == 1 {
            let frequencies = Frequencies::of(&input);
            let bits = 10 * frequencies.iter().count() - 1 + optimum(&frequencies) as usize;
            assert_eq!(codec.compress(&input).len(), 19 + bits.div_ceil(8));
            checked += 1;
        }
    }
    assert!(checked > 100);
}

#[test]
fn the_plain_mode_writes_the_textbook_s_bits() {
    let inputs = (0..100).map(|seed| data::assorted(20_000, seed)).chain([data::fibonacci(25)]);
    for input in inputs.filter(|input| !input.is_empty()) {
        let (trie, file) = (trie_of(&input), Codec::new().with_mode(Mode::Plain).compress(&input));
        let (header, codes) = (trie.header(), trie.encode(&input).unwrap());
        let written = Bits::from_slice(&file[19..]);
        assert_eq!(written.len(), (header.len() + codes.len()).next_multiple_of(8));
        assert!(written.starts_with(&header) && written[header.len()..].starts_with(&codes));
        assert!(trie.decode(&written[header.len()..], input.len()).unwrap() == input);
    }
}

#[test]
fn empty_input_has_no_tree() {
    assert_eq!(Tree::build(&Frequencies::default()), None);
    assert_eq!(Frequencies::default().entropy(), 0.0);
}
