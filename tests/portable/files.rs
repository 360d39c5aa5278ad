//! Regular files and folders.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use crate::common::MIB;
use crate::folder::{Folder, original};

#[test]
fn a_file_comes_back_with_its_time() {
    let (folder, time) = (Folder::new(), SystemTime::UNIX_EPOCH + Duration::from_secs(1 << 30));
    File::options().write(true).open(folder.path("in")).unwrap().set_modified(time).unwrap();
    folder.ok("compress --rm in", b"");
    assert_eq!(folder.names(), "in.huff");
    assert!(folder.read("in.huff") == huffpack::compress(&original()));
    folder.ok("decompress --rm in.huff", b"");
    assert_eq!(folder.names(), "in");
    assert!(folder.read("in") == original());
    assert_eq!(folder.path("in").metadata().unwrap().modified().unwrap(), time);
}

#[test]
fn a_read_only_file_gives_a_read_only_output() {
    let folder = Folder::new();
    let mut permissions = folder.path("in").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(folder.path("in"), permissions).unwrap();
    folder.ok("compress in", b"");
    assert_eq!(folder.names(), "in in.huff");
    assert!(folder.path("in.huff").metadata().unwrap().permissions().readonly());
}

#[test]
fn only_force_replaces_a_file_and_never_the_input() {
    let folder = Folder::new();
    folder.write("out", "old");
    folder.says(1, "compress in out", "already exists");
    assert_eq!(folder.read("out"), b"old");
    folder.ok("compress -f in out", b"");
    assert!(folder.read("out") == huffpack::compress(&original()));

    fs::hard_link(folder.path("in"), folder.path("twin")).unwrap();
    for call in ["compress -f in ./in", "compress -f in twin", "recover -f in twin"] {
        folder.says(1, call, "is the same file as an input");
    }
    assert!(folder.read("in") == original());
    folder.says(0, "compress --rm twin", "its other hard links keep the data");
}

#[test]
fn a_failure_leaves_nothing_behind_and_recover_gets_the_rest() {
    let (folder, packed) = (Folder::new(), huffpack::compress(&original()));
    folder.write("cut", &packed[..packed.len() - 9]);
    folder.says(1, "decompress cut out", "cut short");
    assert_eq!(folder.names(), "cut in");
    folder.says(1, "recover cut out", "2097152 bytes are verified");
    assert!(folder.read("out")[..2 * MIB] == original()[..2 * MIB]);
}

#[test]
fn a_folder_is_walked_into_another() {
    let folder = Folder::new();
    let files = [("a", vec![1; 50]), ("sub/b", original()), ("sub/grüße", vec![0; MIB])];
    files.iter().for_each(|(name, contents)| folder.write(&format!("data/{name}"), contents));
    folder.ok("-r data --output-dir packed", b"");
    folder.ok("-tr packed", b"");
    folder.ok("-dr packed/data --output-dir copy", b"");
    for (name, contents) in files {
        assert!(folder.read(&format!("copy/data/{name}")) == contents, "{name}");
    }
    folder.says(1, "compress data", "is a folder");
}

#[test]
fn the_null_device_is_an_output_and_an_input() {
    let (folder, null) = (Folder::new(), if cfg!(windows) { "NUL" } else { "/dev/null" });
    folder.ok(&format!("compress in {null}"), b"");
    assert_eq!(folder.ok(&format!("-c {null}"), b""), huffpack::compress(b""));
    folder.says(0, &format!("compress --rm in {null}"), "kept");
    assert_eq!(folder.names(), "in");
}
