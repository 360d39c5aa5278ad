//! Decoding a part, and listing without decoding.

use std::io;

use huffpack::{Codec, Defect, Error};

use crate::common::{MIB, data};
use crate::unreliable::metered;

#[test]
fn any_range_of_joined_frames() {
    let parts = [data::skewed(2 * MIB + 10, 1), vec![], data::noise(MIB + 10, 2)];
    let (original, packed) = (parts.concat(), parts.map(|part| huffpack::compress(&part)).concat());
    let len = original.len();
    let points = [0, 1, MIB - 1, MIB, 2 * MIB + 9, 2 * MIB + 10, 3 * MIB + 11, len, len + 1];
    for (index, start) in points.into_iter().enumerate() {
        for end in points {
            let (mut output, reader) = (Vec::new(), metered(&packed, index % 2 == 0));
            let summary =
                Codec::new().decompress_range(reader, &mut output, start as u64..end as u64);
            assert!(
                output == original.get(start..end.min(len)).unwrap_or_default(),
                "{start}..{end}"
            );
            assert_eq!(summary.unwrap().original_bytes, output.len() as u64);
        }
    }
}

#[test]
fn only_the_blocks_that_are_needed_are_read_and_verified() {
    let original = data::noise(6 * MIB, 1);
    let mut packed = huffpack::compress(&original);
    packed[1000] ^= 1;
    packed[5 * MIB + 1000] ^= 1;

    let (mut reader, mut output, start) = (metered(&packed, true), Vec::new(), 3 * MIB as u64);
    Codec::new().decompress_range(&mut reader, &mut output, start..=start + 9).unwrap();
    assert_eq!(output, original[3 * MIB..][..10]);
    assert!(reader.read < MIB + MIB / 10, "{} bytes were read", reader.read);

    let outcome = Codec::new().decompress_range(metered(&packed, true), io::sink(), ..1);
    assert!(matches!(outcome, Err(Error::Invalid { defect: Defect::Checksum, offset: 5 })));
}

#[test]
fn a_list_reads_headers_and_sees_a_cut() {
    let frame = huffpack::compress(&data::noise(3 * MIB, 1));
    let packed = [&frame[..], &frame, &[0; 512]].concat();
    for can_seek in [true, false] {
        let mut reader = metered(&packed, can_seek);
        let summary = huffpack::list(&mut reader).unwrap();
        assert_eq!((summary.original_bytes, summary.frames, summary.blocks), (6 << 20, 2, 6));
        assert_eq!(summary.compressed_bytes, packed.len() as u64);
        assert_eq!(reader.read < MIB / 10, can_seek);

        let cut = huffpack::list(metered(&frame[..3_000_000], can_seek));
        assert!(matches!(
            cut,
            Err(Error::Invalid { defect: Defect::Truncated, offset: 3_000_000 })
        ));
    }
}
