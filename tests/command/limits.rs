//! Memory stays bounded, whatever the input.

use crate::common::craft::*;
use crate::common::{MIB, data};
use crate::sandbox::{self, Sandbox, feed};

/// Of address space, which is never less than the memory in use.
const LIMIT: &str = "ulimit -v 32768";

/// The most that huff has held in memory by the time that it has taken nearly all of `input`.
fn peak_memory(sandbox: &Sandbox, call: &str, input: &[u8]) -> usize {
    let mut child = sandbox.start(&format!("huff {call} > /dev/null"));
    feed(&mut child, input);
    let peak = sandbox::peak_memory(&child);
    assert!(child.wait().unwrap().success());
    peak
}

#[test]
fn two_threads_take_32_mib_and_each_further_one_8_or_twice_that_at_best() {
    // Between them these fill every buffer: those for planes, residuals, ranks, repeats and rivals.
    let walk = data::summed(data::steps(3000, MIB / 2, 4), 1);
    let kinds = [
        data::noise(MIB, 1),
        data::Element::F64.array(MIB, 2),
        data::mostly_a(9, MIB, 3),
        data::records(1, MIB, 4),
        data::little_endian(&Vec::from_iter(walk.iter().map(|it| it % 10_000 * 3)), 2),
        data::draws(30_000, 4, MIB / 4, 5),
        [data::Element::F32.array(MIB * 7 / 8, 6), data::Element::F32.array(MIB / 8, 6)].concat(),
        data::echoes(MIB, 7),
    ];
    // An odd number of kinds brings each to every thread.
    let (sandbox, input) =
        (Sandbox::new(), [kinds.concat(), data::log(MIB, 8)].concat().repeat(12));
    let packed = huffpack::compress(&input);
    for (call, input, times) in
        [("", &input[..], 1), ("--best", &input[..24 * MIB], 2), ("-d", &packed, 1)]
    {
        for threads in [2, 8] {
            let peak = peak_memory(&sandbox, &format!("{call} -T{threads}"), input);
            assert!(peak <= times * (32 + 8 * (threads - 2)) * MIB, "{call} -T{threads}: {peak}");
        }
    }
    assert!(peak_memory(&sandbox, "explain", &input) <= 80 * MIB);
}

#[test]
fn a_stream_past_4_gib() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("truncate -s 4097M big; echo end >> big; {LIMIT}; huff compress -T2 big"));
    assert_eq!(sandbox.text("huff -dc --offset 4097M big.huff"), "end\n");
    let report =
        sandbox.text(&format!("{LIMIT}; huff test -v -T2 big.huff 2>&1; huff list big.huff"));
    assert_eq!(report.matches(&((4097u64 << 20) + 4).to_string()).count(), 2, "{report}");
}

#[test]
fn more_threads_than_there_is_memory_for() {
    let sandbox = Sandbox::new();
    sandbox.write("in", data::noise(40 * MIB, 1));
    sandbox.ok(&format!("({LIMIT}; huff -T99999 < in | huff -d -T99999 > out); cmp in out"));
}

/// A thread that starts and then cannot allocate would abort huff.
#[test]
fn no_limit_on_address_space_that_fits_one_thread_is_fatal() {
    let sandbox = Sandbox::new();
    sandbox.write("in", [data::Element::F64.array(6 * MIB, 1), data::skewed(6 * MIB, 2)].concat());
    sandbox.ok("huff compress in");
    for limit in (20_000..100_000).step_by(6000).chain((100_000..300_000).step_by(25_000)) {
        sandbox.ok(&format!("(ulimit -v {limit}; huff -T8 -c in > packed); cmp packed in.huff"));
        sandbox.ok(&format!("(ulimit -v {limit}; huff -T8 -dc in.huff > out); cmp out in"));
    }
}

/// Time that grew faster than the input and output would keep this test from ending.
#[test]
fn the_costliest_valid_files() {
    // As many codes of 32 bits as a body can hold, and a run for the rest of the block.
    let deepest = |kind, contents: Vec<u8>| {
        (vec![32; MIB], [segment(kind, MIB / 4, &contents), run(32, MIB - MIB / 4)].concat())
    };
    // Each of 256 leaves, in a segment of few more bytes than its trie.
    let full_trie = (0..8).fold((0..=255).map(leaf).collect::<Vec<_>>(), |level, _| {
        level.chunks(2).map(|pair| format!("0{}", pair.concat())).collect()
    });
    let many_leaves =
        [segment(SEQUENTIAL, 1, &bits(&(full_trie.concat() + "00000000"))), run(0, 330)];
    let blocks = [
        deepest(SEQUENTIAL, bits(&(chain(32) + &"1".repeat(8 * MIB)))),
        deepest(NODE_ORDERED, [bits(&chain(32)), vec![0xff; MIB]].concat()),
        (vec![0; 1_000_000], run(0, 5).repeat(200_000)),
        (vec![0; 1_000_000], nested_zeros(3, 25).repeat(40_000)),
        (vec![0; 331 * 3000], many_leaves.concat().repeat(3000)),
        (vec![0; MIB], nested_zeros(3, MIB)),
    ];
    let mut files =
        blocks.map(|(original, body)| (original.len(), file(&original, &body), 8)).to_vec();
    files.push((MIB, file(&vec![0; MIB], &run(0, MIB)), 1000));
    files.push((0, file(b"", b""), 300_000));
    files.push((1, file(b"a", &stored(b"a")), 300_000));

    let sandbox = Sandbox::new();
    for (len, frame, frames) in files {
        sandbox.write("costly", frame.repeat(frames));
        let report = sandbox.text(&format!("{LIMIT}; huff test -v -T2 costly 2>&1"));
        assert!(report.contains(&format!("-> {} bytes", len * frames)), "{report}");
    }
}

#[test]
fn declared_lengths_are_checked_before_memory_is_taken() {
    let sandbox = Sandbox::new();
    for (original, body, cause) in [(0xff_ffff, 0, "cannot hold"), (1, 0xff_ffff, "too long")] {
        sandbox.write("bad", [FRAME_HEADER, &block_header(LAST, original, body, 0)].concat());
        sandbox.fails(1, "ulimit -v 16384; huff test bad", cause);
    }
}
