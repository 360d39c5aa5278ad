//! Each technique keeps its gain.

use huffpack::huffman::{Frequencies, Tree};
use huffpack::{Codec, Mode};

use crate::common::data::Element;
use crate::common::{MIB, data};

fn size(input: &[u8]) -> f64 {
    huffpack::compress(input).len() as f64
}

/// The bytes for the codes of one Huffman tree.
fn payload(input: &[u8]) -> f64 {
    let frequencies = Frequencies::of(input);
    Tree::build(&frequencies).unwrap().trie().payload_bits(&frequencies) as f64 / 8.0
}

#[test]
fn steady_input_gets_one_trie_and_little_padding() {
    let input = data::skewed(MIB, 1);
    assert_eq!(Codec::new().survey(&input[..]).unwrap().tries, 1);
    assert!(size(&input) < payload(&input) + MIB as f64 / 1000.0);
}

#[test]
fn segments_follow_changing_statistics() {
    let part =
        |(index, steps): (u8, usize)| data::skewed_from(index % 3 * 64, steps << 14, index.into());
    let parts: Vec<_> = (0..).zip([3, 1, 9, 2, 17, 5, 27]).map(part).collect();
    let input = parts.concat();
    assert_eq!(Codec::new().survey(&input[..]).unwrap().tries, 7);
    assert!(size(&input) < 1.003 * parts.iter().map(|part| payload(part)).sum::<f64>());
}

#[test]
fn the_best_mode_finds_finer_boundaries() {
    let parts: Vec<_> = (0..60).map(|i| data::skewed_from(i % 3 * 64, 6 << 10, i.into())).collect();
    let best = Codec::new().with_mode(Mode::Best).compress(&parts.concat()).len() as f64;
    assert!(best < 1.03 * parts.iter().map(|part| payload(part)).sum::<f64>());
    assert!(best < 0.9 * size(&parts.concat()));
}

#[test]
fn a_nested_root_comes_close_to_the_entropy() {
    let input = data::mostly_a(128, 8 * MIB, 1);
    assert!((Frequencies::of(&input).entropy() - 0.066).abs() < 0.001);
    assert_eq!(payload(&input), MIB as f64, "a prefix code needs a bit for each byte");
    assert!(8.0 * size(&input) / input.len() as f64 <= 0.075);
}

#[test]
fn planes_are_found_wherever_an_array_starts() {
    // The stride and the rotation that each needs, and its size in them from independent trees.
    for (element, stride, rotation) in [
        (Element::Bf16, 2, 1),
        (Element::F32, 4, 1),
        (Element::F64, 8, 0),
        (Element::I16, 2, 0),
        (Element::I32, 4, 0),
        (Element::I64, 8, 0),
    ] {
        let array = element.array(MIB / 2, 1);
        let plane = |index: usize| -> Vec<u8> {
            let number = |bytes: &[u8]| bytes.iter().rev().fold(0, |n, &b| n << 8 | u128::from(b));
            let rotate = |n: u128| n << rotation | n >> (8 * stride - rotation);
            array.chunks(stride).map(|bytes| (rotate(number(bytes)) >> (8 * index)) as u8).collect()
        };
        let expected: f64 = (0..stride).map(|index| payload(&plane(index))).sum();
        assert!(expected < 0.95 * payload(&array), "{element:?} has nothing to gain");
        for header_len in 100..108 {
            let size = size(&[data::skewed(header_len, 2), array.clone()].concat());
            assert!(size < expected + 1200.0, "{element:?} after {header_len}: {size}, {expected}");
        }
    }
}

#[test]
fn planes_are_not_used_where_they_would_cut_up_runs() {
    let (mut input, mut rng) = (Element::F32.array(MIB, 1), fastrand::Rng::with_seed(2));
    input.chunks_mut(4).filter(|_| rng.u8(..10) > 0).for_each(|number| number.fill(0));
    assert_eq!(Codec::new().survey(&input[..]).unwrap().planar_blocks, 0);
    assert!(size(&input) < 0.115 * MIB as f64);
}

#[test]
fn noise_is_stored_but_not_what_lies_amid_it() {
    let mut input = data::noise(MIB, 1);
    assert_eq!(size(&input), (MIB + 19) as f64);
    input[20 << 14..22 << 14].fill(0);
    assert!(size(&input) < (MIB - 32_000) as f64);
}
