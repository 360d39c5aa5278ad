//! `Encoder` and `Decoder` keep the contracts of `Write` and `Read`.

use std::io::{self, ErrorKind, Read, Write};
use std::panic::{self, AssertUnwindSafe};

use huffpack::{Codec, Defect, Error, Mode};

use crate::common::{MIB, data};
use crate::unreliable::{BROKEN, Unreliable, until_ready};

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
        let outcome = encoder.write_all(&input).and_then(|()| encoder.finish());
        assert_eq!(outcome.err().unwrap().kind(), BROKEN);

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
fn an_encoder_that_is_dropped_shows_in_a_file_that_it_appended_to() {
    for (mode, len) in [(Mode::Fast, 1), (Mode::Plain, 1), (Mode::Fast, MIB), (Mode::Fast, MIB + 1)]
    {
        let mut file = huffpack::compress(b"earlier");
        Codec::new().with_mode(mode).encoder(&mut file).write_all(&data::skewed(len, 1)).unwrap();
        let error = huffpack::decompress(&file, usize::MAX).unwrap_err();
        assert!(matches!(error, Error::Invalid { defect: Defect::Truncated, .. }), "{error}");

        file.extend(huffpack::compress(b"later"));
        assert!(huffpack::decompress(&file, usize::MAX).is_err());
    }
}

#[test]
fn try_finish_can_be_repeated_until_it_succeeds_and_after() {
    for mode in [Mode::Fast, Mode::Plain] {
        for input in [vec![], data::skewed(300, 1), data::skewed(MIB + 300, 2)] {
            let codec = Codec::new().with_mode(mode);
            let writer = Unreliable::new(Vec::new(), 3 + input.len() / 100).non_blocking();
            let (mut encoder, mut rest) = (codec.encoder(writer), &input[..]);
            while !rest.is_empty() {
                rest = &rest[until_ready(|| encoder.write(rest))..];
            }
            for _ in 0..2 {
                until_ready(|| encoder.try_finish());
                assert_eq!(until_ready(|| encoder.write(&[])), 0);
                assert!(encoder.get_ref().inner == codec.compress(&input));
            }
        }
    }
}

#[test]
fn a_write_after_try_finish_starts_another_frame() {
    let mut encoder = Codec::new().encoder(Vec::new());
    encoder.write_all(b"one").and_then(|()| encoder.try_finish()).unwrap();
    assert_eq!(std::mem::take(encoder.get_mut()), huffpack::compress(b"one"));
    encoder.write_all(b"two").unwrap();
    assert_eq!(encoder.finish().unwrap(), huffpack::compress(b"two"));
}

#[test]
fn a_single_frame_leaves_what_follows() {
    let messages = [data::skewed(MIB + 9, 1), vec![], b"short".to_vec()];
    let frames = messages.iter().flat_map(|message| huffpack::compress(message));
    let stream: Vec<u8> = frames.chain(*b"\0\0plain").collect();
    for chunk in [7, 3 * MIB] {
        let mut reader = Unreliable::new(&stream[..], chunk);
        for message in &messages {
            let (mut decoder, mut output) = (Codec::new().single_frame_decoder(reader), Vec::new());
            decoder.read_to_end(&mut output).unwrap();
            assert!(output == *message);
            reader = decoder.finish().unwrap();
        }
        assert_eq!(reader.inner, b"\0\0plain");
    }
}

#[test]
fn a_single_frame_ends_without_another_read() {
    let packed = huffpack::compress(b"request");
    let connection = || Unreliable::new(&packed[..], 100).breaking_after(packed.len());
    assert!(Codec::new().single_frame_decoder(connection()).finish().is_ok());
    assert!(Codec::new().decoder(connection()).finish().is_err());

    let cut = Codec::new().single_frame_decoder(&packed[..packed.len() - 1]).finish();
    assert_eq!(cut.unwrap_err().kind(), ErrorKind::UnexpectedEof);
}

#[test]
fn a_decoder_can_be_fed_through_get_mut() {
    let mut decoder = Codec::new().single_frame_decoder(std::collections::VecDeque::new());
    decoder.get_mut().extend(huffpack::compress(b"fed").into_iter().chain(*b"rest"));
    assert_eq!(io::read_to_string(&mut decoder).unwrap(), "fed");
    assert_eq!(decoder.get_ref(), b"rest");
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

#[test]
fn auto_finish_ends_the_frame_behind_a_box() {
    for input in [vec![], data::skewed(MIB + 7, 1)] {
        let mut packed = Vec::new();
        let encoder = Codec::new().encoder(&mut packed).auto_finish();
        let mut writer: Box<dyn Write + Send> = Box::new(encoder);
        writer.write_all(&input).unwrap();
        drop(writer);
        assert!(packed == huffpack::compress(&input));
    }
}

#[test]
fn on_finish_gets_the_writer_or_its_error() {
    let finish_within = |room| {
        let mut outcome = None;
        let encoder = Codec::new().encoder(Unreliable::new(Vec::new(), 9).breaking_after(room));
        let mut writer = encoder.on_finish(|finished| outcome = Some(finished));
        writer.write_all(b"abracadabra").unwrap();
        assert_eq!(writer.get_ref().inner.len(), 5, "only the frame's header has gone out");
        drop(writer);
        outcome.unwrap().map(|writer| writer.inner).map_err(|error| error.kind())
    };
    assert_eq!(finish_within(100), Ok(huffpack::compress(b"abracadabra")));
    assert_eq!(finish_within(10), Err(BROKEN));
}

#[test]
fn a_panic_does_not_make_half_of_the_data_pass_for_all() {
    let mut packed = Vec::new();
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
        let mut writer = Codec::new().encoder(&mut packed).auto_finish();
        writer.write_all(b"abra").and_then(|()| writer.flush()).unwrap();
        panic!("before the rest");
    }));
    assert!(outcome.is_err());
    let error = huffpack::decompress(&packed, 100).unwrap_err();
    assert!(matches!(error, Error::Invalid { defect: Defect::Truncated, .. }));
}
