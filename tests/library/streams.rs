//! The threaded calls, when nothing goes wrong.

use std::io::{self, Read, Write};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use huffpack::{Codec, Mode};

use crate::common::{MIB, craft, data};
use crate::on_threads;
use crate::unreliable::Unreliable;

#[test]
fn output_depends_on_neither_threads_nor_chunking() {
    let long: Vec<u8> = (0..24).flat_map(|seed| data::assorted(2 * MIB, seed)).collect();
    assert!(long.len() > 6 * MIB);
    for input in [&[], &long[..1], &long[..MIB], &long[..MIB + 1], &long[..2 * MIB], &long] {
        for mode in [Mode::Standard, Mode::Fast, Mode::Plain] {
            let expected = Codec::new().with_mode(mode).compress(input);
            for (threads, chunk) in [(1, 100), (2, 5000), (3, 3 * MIB), (16, 70_000)] {
                let codec = on_threads(threads).with_mode(mode);
                let mut packed = Unreliable::new(Vec::new(), chunk);
                let written = codec.compress_stream(Unreliable::new(input, chunk), &mut packed);
                assert!(packed.inner == expected, "{} bytes, {threads} threads", input.len());

                let mut output = Unreliable::new(Vec::new(), chunk);
                let read =
                    codec.decompress_stream(Unreliable::new(&expected[..], chunk), &mut output);
                assert!(output.inner == input, "{} bytes, {threads} threads", input.len());

                let listed = huffpack::list(io::Cursor::new(&expected)).unwrap();
                assert_eq!((written.unwrap(), read.unwrap()), (listed, listed));
                assert_eq!(listed.blocks, input.len().div_ceil(MIB).max(1) as u64);
            }
        }
    }
}

#[test]
fn the_number_of_threads_is_the_one_set_or_one_for_each_core() {
    let cores = thread::available_parallelism().unwrap().get();
    assert_eq!(on_threads(99).threads().get(), 99);
    assert_eq!(Codec::new().threads().get(), cores.min(8));
    assert_eq!(Codec::new().with_mode(Mode::Best).threads().get(), cores.min(64));
}

/// Each block is sent only once the one before has come out, so holding one back would hang.
#[test]
fn a_block_is_handed_on_without_waiting_for_more_input() {
    let input = data::skewed(4 * MIB, 1);
    let packed = huffpack::compress(&input);
    for threads in [1, 2, 4] {
        let ((source, mut feed), (mut drain, sink)) = (io::pipe().unwrap(), io::pipe().unwrap());
        let decoder = thread::spawn(move || on_threads(threads).decompress_stream(source, sink));
        feed.write_all(craft::FRAME_HEADER).unwrap();
        for (block, expected) in craft::blocks_of(&packed).into_iter().zip(input.chunks(MIB)) {
            feed.write_all(block).unwrap();
            let mut output = vec![0; MIB];
            drain.read_exact(&mut output).unwrap();
            assert!(output == expected);
        }
        drop(feed);
        assert_eq!(decoder.join().unwrap().unwrap().blocks, 4);
    }
}

/// Gives up now and then while it waits, as the flush timeout needs.
struct Impatient(mpsc::Receiver<&'static [u8]>);

impl Read for Impatient {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        match self.0.recv_timeout(Duration::from_millis(2)) {
            Ok(mut bytes) => bytes.read(target),
            Err(mpsc::RecvTimeoutError::Timeout) => Err(io::ErrorKind::Interrupted.into()),
            Err(mpsc::RecvTimeoutError::Disconnected) => Ok(0),
        }
    }
}

#[test]
fn a_flush_timeout_ends_a_block_early() {
    let ((lines, source), (packed, sink)) = (mpsc::channel(), io::pipe().unwrap());
    let codec = Codec::new().with_flush_timeout(Duration::from_millis(10));
    let encoder = thread::spawn(move || codec.compress_stream(Impatient(source), sink));
    let mut decoder = Codec::new().decoder(packed);
    for line in [b"one\n", b"two\n"] {
        lines.send(line).unwrap();
        let mut output = [0; 4];
        decoder.read_exact(&mut output).unwrap();
        assert_eq!(&output, line);
    }
    drop(lines);
    decoder.finish().unwrap();
    assert_eq!(encoder.join().unwrap().unwrap().blocks, 3);
}
