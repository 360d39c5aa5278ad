//! Pipes, which cannot seek and may keep their reader waiting.

use std::fs::File;
use std::io::{Read, Write};

use crate::common::MIB;
use crate::folder::{Folder, original};

#[test]
fn bytes_pass_through_both_ways_unchanged() {
    let (folder, packed) = (Folder::new(), huffpack::compress(&original()));
    assert!(folder.ok("", &original()) == packed);
    assert!(folder.ok("-d", &packed) == original());
    assert!(folder.ok("recover -q - -", &packed) == original());
}

#[test]
fn list_and_offset_read_past_what_they_cannot_seek_over() {
    let (folder, packed) = (Folder::new(), huffpack::compress(&original()));
    let list: serde_json::Value =
        serde_json::from_slice(&folder.ok("list --json", &packed)).unwrap();
    assert_eq!(list[0]["original_bytes"], original().len());
    assert_eq!(folder.ok("-d --offset 2M --length 9", &packed), original()[2 * MIB..][..9]);
}

#[test]
fn a_file_as_standard_input_can_seek() {
    let (folder, mut packed) = (Folder::new(), huffpack::compress(&original()));
    packed[1000] ^= 1;
    folder.write("packed", packed);
    let stdin = File::open(folder.path("packed")).unwrap();
    let output = folder.huff("-d --offset 2M").stdin(stdin).output().unwrap();
    assert_eq!(output.stdout, original()[2 * MIB..]);
}

/// Each line is sent only once the one before has come out, so holding one back would hang.
#[test]
fn a_flush_timeout_acts_while_the_pipe_is_idle() {
    let folder = Folder::new();
    let mut child = folder.huff("--flush-timeout 20").spawn().unwrap();
    let mut decoder = huffpack::Codec::new().decoder(child.stdout.take().unwrap());
    for line in [b"one\n", b"two\n"] {
        child.stdin.as_mut().unwrap().write_all(line).unwrap();
        let mut output = [0; 4];
        decoder.read_exact(&mut output).unwrap();
        assert_eq!(&output, line);
    }
    assert!(child.wait().unwrap().success());
    decoder.finish().unwrap();
}

#[test]
fn explain_writes_utf_8_without_colour() {
    let report = String::from_utf8(Folder::new().ok("explain", b"abracadabra")).unwrap();
    assert!(report.contains('█') && !report.contains('\x1b'), "{report}");
}
