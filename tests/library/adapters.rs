//! `Encoder` and `Decoder` keep the contracts of `Write` and `Read`.

use std::io::{self, ErrorKind, Read, Write};

use huffpack::{Codec, Defect, Error};

use crate::common::{MIB, data};
use crate::unreliable::{BROKEN, Unreliable};

fn until_ready<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            outcome => return outcome.unwrap(),
        }
    }
}

#[test]
fn any_chunking_gives_the_same_bytes() {
    for (len, chunk) in [(0, 1), (5000, 1), (MIB, 999), (2 * MIB + 7, 3 * MIB)] {
        let input = data::skewed(len, 1);
        let mut encoder = Codec::new().encoder(Unreliable::new(Vec::new(), chunk));
        for piece in input.chunks(chunk) {
            encoder.write_all(piece).unwrap();
            assert_eq!(encoder.write(&[]).unwrap(), 0);
        }
        let packed = encoder.finish().unwrap().inner;
        assert!(packed == huffpack::compress(&input));

        let mut decoder = Codec::new().decoder(Unreliable::new(&packed[..], chunk));
        let mut output = Vec::new();
        Unreliable::new(&mut decoder, chunk).read_to_end(&mut output).unwrap();
        assert!(output == input);
        assert_eq!(decoder.read(&mut [0; 8]).unwrap(), 0, "the end stays the end");
    }
}

#[test]
fn a_call_that_would_block_loses_nothing() {
    let input = data::skewed(2 * MIB + 5000, 1);
    for chunk in [3, 100_000] {
        let mut writer = Unreliable::new(Vec::new(), chunk).non_blocking();
        let (mut encoder, mut rest) = (Codec::new().encoder(&mut writer), &input[..]);
        while !rest.is_empty() {
            rest = &rest[until_ready(|| encoder.write(rest))..];
        }
        until_ready(|| encoder.flush());
        drop(encoder);

        let reader = Unreliable::new(&writer.inner[..], chunk).non_blocking();
        let (mut decoder, mut output) = (Codec::new().decoder(reader), vec![0; input.len()]);
        let mut filled = 0;
        while filled < output.len() {
            filled += until_ready(|| decoder.read(&mut output[filled..]));
        }
        assert!(output == input);
    }
}

#[test]
fn a_failure_at_any_byte_comes_back() {
    let input = data::skewed(400, 1);
    let packed = huffpack::compress(&input);
    for point in 0..=packed.len() {
        let mut encoder =
            Codec::new().encoder(Unreliable::new(Vec::new(), 50).breaking_after(point));
        encoder.write_all(&input).unwrap();
        assert_eq!(encoder.finish().err().unwrap().kind(), BROKEN);

        let decoder = Codec::new().decoder(Unreliable::new(&packed[..], 50).breaking_after(point));
        assert_eq!(decoder.finish().err().unwrap().kind(), BROKEN);
    }
}

#[test]
fn an_encoder_that_is_dropped_leaves_no_valid_file() {
    let mut packed = Vec::new();
    let mut encoder = Codec::new().encoder(&mut packed);
    encoder.write_all(b"unfinished").and_then(|()| encoder.flush()).unwrap();
    drop(encoder);
    let mut output = Vec::new();
    let error = Codec::new().decoder(&packed[..]).read_to_end(&mut output).unwrap_err();
    assert_eq!((error.kind(), &output[..]), (ErrorKind::UnexpectedEof, &b"unfinished"[..]));
}

#[test]
fn damage_is_an_error_for_good() {
    let mut packed = [huffpack::compress(b"one"), huffpack::compress(b"two")].concat();
    packed[20] ^= 1;
    let mut decoder = Codec::new().decoder(&packed[..]);
    assert_eq!(decoder.read(&mut []).unwrap(), 0);
    for _ in 0..3 {
        let error = decoder.read(&mut [0; 8]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidData);
        let cause = error.downcast::<Error>().unwrap();
        assert!(matches!(cause, Error::Invalid { defect: Defect::Checksum, offset: 5 }));
    }
    assert!(decoder.finish().is_err());
}

#[test]
fn the_public_types_can_cross_threads() {
    fn elsewhere<T: Send + Sync + 'static>(value: T) -> T {
        std::thread::spawn(|| value).join().unwrap()
    }
    let packed = elsewhere(elsewhere(Codec::new()).encoder(Vec::new())).finish().unwrap();
    let error = elsewhere(huffpack::decompress(&packed[..3], 0).unwrap_err());
    assert_eq!(error.to_string(), "the compressed data is cut short (at byte 3)");
    assert_eq!(elsewhere(Codec::new().decoder(io::Cursor::new(packed))).read(&mut [0]).unwrap(), 0);
}
