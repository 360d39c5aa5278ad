//! Readers and writers that fail. The threads are scoped, so a call that returns has ended them.

use std::io::{self, Read, Write};

use huffpack::{Codec, Defect, Error, Result, Summary};

use crate::common::{MIB, craft, data};
use crate::unreliable::{BROKEN, Unreliable};
use crate::{frozen, on_threads};

#[derive(Clone, Copy)]
enum Direction {
    Compress,
    Decompress,
}

impl Direction {
    fn run(self, codec: &Codec, from: impl Read + Send, to: impl Write + Send) -> Result<Summary> {
        match self {
            Self::Compress => codec.compress_stream(from, to),
            Self::Decompress => codec.decompress_stream(from, to),
        }
    }
}

/// Breaks the reader, and then the writer, after each number of bytes that `points` gives.
fn check_breaks(
    direction: Direction,
    threads: usize,
    input: &[u8],
    points: fn(usize) -> Vec<usize>,
) {
    let (codec, chunk, mut expected) = (on_threads(threads), input.len() / 9 + 1, Vec::new());
    direction.run(&codec, input, &mut expected).unwrap();
    for point in points(input.len()) {
        let (reader, mut output) =
            (Unreliable::new(input, chunk).breaking_after(point), Vec::new());
        match direction.run(&codec, reader, &mut output) {
            Err(Error::Read { source, offset }) => {
                assert_eq!((source.kind(), offset), (BROKEN, point as u64));
            }
            outcome => panic!("reading broke at {point}: {outcome:?}"),
        }
        assert!(expected.starts_with(&output));
    }
    for point in points(expected.len()) {
        let mut writer = Unreliable::new(Vec::new(), chunk).breaking_after(point);
        match direction.run(&codec, input, &mut writer) {
            Err(Error::Write { source, offset }) => {
                assert!(source.kind() == BROKEN && offset <= point as u64);
            }
            outcome => panic!("writing broke at {point}: {outcome:?}"),
        }
        assert!(writer.inner == expected[..point]);
    }
}

#[test]
fn at_every_byte_of_a_short_stream() {
    let every = |len| (0..=len).collect();
    check_breaks(Direction::Compress, 2, &data::skewed(600, 1), every);
    check_breaks(Direction::Decompress, 2, &frozen::read("frames-and-padding"), every);
}

#[test]
fn all_along_a_stream_on_several_threads() {
    let input = data::skewed(5 * MIB, 1);
    let spread = |len| (0..=20).map(|step| len * step / 20).chain([1, MIB + 1, len - 1]).collect();
    for threads in [1, 2, 5] {
        check_breaks(Direction::Compress, threads, &input, spread);
        check_breaks(Direction::Decompress, threads, &huffpack::compress(&input), spread);
    }
}

#[test]
fn a_writer_that_takes_nothing_is_an_error() {
    let error = Codec::new().compress_stream(&b"abc"[..], &mut [0; 10][..]).unwrap_err();
    assert!(
        matches!(error, Error::Write { source, .. } if source.kind() == io::ErrorKind::WriteZero)
    );
}

#[test]
fn the_first_damaged_block_is_the_one_reported() {
    let input = data::noise(8 * MIB, 1);
    let mut packed = huffpack::compress(&input);
    let block_len = packed.len() / 8;
    for block in 3..8 {
        packed[block * block_len + 100] ^= 1;
    }
    for threads in [1, 2, 8] {
        let mut output = Vec::new();
        let error = on_threads(threads).decompress_stream(&packed[..], &mut output).unwrap_err();
        let Error::Invalid { defect, offset } = error else { panic!("{error:?}") };
        assert_eq!((defect, offset), (Defect::Checksum, 5 + 3 * block_len as u64));
        assert!(output == input[..3 * MIB]);
    }
}

/// Calls a function in place of reading or writing.
struct Calling(fn() -> io::Result<usize>);

impl Read for Calling {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0()
    }
}

impl Write for Calling {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        self.0()
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn an_error_ends_a_thread_that_is_waiting_for_input() {
    let idle = || Calling(|| Err(io::ErrorKind::Interrupted.into()));
    let input = data::skewed(3 * MIB + 1, 1);
    let writer = Unreliable::new(io::sink(), MIB).breaking_after(2 * MIB - 10);
    let packed = huffpack::compress(&input);
    let two_blocks = [craft::FRAME_HEADER, &craft::blocks_of(&packed)[..2].concat()].concat();
    let outcome = on_threads(3).decompress_stream(two_blocks.chain(idle()), writer);
    assert!(matches!(outcome, Err(Error::Write { .. })), "{outcome:?}");

    let writer = Unreliable::new(io::sink(), MIB).breaking_after(packed.len() - 100);
    let outcome = on_threads(3).compress_stream(input.chain(idle()), writer);
    assert!(matches!(outcome, Err(Error::Write { .. })), "{outcome:?}");
}
