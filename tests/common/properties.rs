//! What must hold for any bytes. The seeded tests and the fuzzers both check it.

use std::num::NonZeroUsize;

use huffpack::{Codec, Defect, Error, Kernel, Mode};

use crate::reference;

/// A codec for each kernel that this CPU can run. The library's own tests name the others.
pub fn codecs() -> Vec<Codec> {
    let kernels = Kernel::NAMES.iter().filter_map(|name| name.parse().ok());
    kernels.map(|kernel| Codec::new().with_kernel(kernel).with_threads(NonZeroUsize::MIN)).collect()
}

/// Every kernel writes the same bytes, within the bound on growth, and every decoder reverses
/// them. Returns those bytes.
pub fn check_round_trip(input: &[u8], mode: Mode) -> Vec<u8> {
    let packed = Codec::new().with_mode(mode).compress(input);
    if mode != Mode::Plain {
        assert!(packed.len() <= input.len() + 16 + 16 * input.len().div_ceil(1 << 20));
    }
    assert!(reference::decode(&packed).unwrap().bytes == input, "the reference decoder differs");
    for codec in codecs() {
        assert!(codec.clone().with_mode(mode).compress(input) == packed, "{codec:?} differs");
        assert!(codec.decompress(&packed, input.len()).unwrap() == input, "{codec:?} differs");
    }
    packed
}

/// Every kernel gives the reference decoder's bytes or, where that rejects the file, one and the
/// same error. Returns whether the file is valid.
pub fn check_decoders_agree(file: &[u8]) -> bool {
    let expected = reference::decode(file).map(|decoded| decoded.bytes);
    let mut failures = Vec::new();
    for codec in codecs() {
        let mut output = Vec::new();
        match (codec.decompress_stream(file, &mut output), &expected) {
            (Ok(_), Ok(expected)) => assert!(output == *expected, "{codec:?} differs"),
            (Err(Error::Invalid { defect, offset }), Err(_)) => {
                failures.push((defect, offset, output))
            }
            (outcome, _) => panic!("{codec:?}: {outcome:?}, but {:?}", expected.as_ref().err()),
        }
        // In a slice, a body has other bytes after it and the output has no slack.
        let len = expected.as_ref().map_or(4 << 20, Vec::len);
        assert!(codec.decompress(file, len).ok().as_ref() == expected.as_ref().ok(), "{codec:?}");
    }
    assert!(failures.windows(2).all(|pair| pair[0] == pair[1]), "the kernels' errors differ");
    expected.is_ok()
}

/// The same with the checksums put right, so that any bytes that a body decodes to are compared.
pub fn check_decoders_agree_unsealed(file: &[u8]) -> bool {
    let mut file = file.to_vec();
    reference::reseal(&mut file);
    // An invalid body keeps its wrong checksum, which would cover for a rule that went unchecked.
    let outcome = Codec::new().decompress_stream(&file[..], std::io::sink());
    let is_by_checksum = matches!(outcome, Err(Error::Invalid { defect: Defect::Checksum, .. }));
    assert!(!is_by_checksum, "the reference says {:?}", reference::decode(&file).err());
    check_decoders_agree(&file)
}
