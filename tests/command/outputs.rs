//! An output replaces nothing until it is complete, and never the wrong thing.

use std::os::unix::fs::FileTypeExt;

use crate::sandbox::{Sandbox, assert_failure, feed, large, small};

#[test]
fn an_existing_output_needs_f_and_survives_a_failure() {
    let sandbox = Sandbox::new();
    sandbox.write("cut", &huffpack::compress(&large())[..2_000_000]);
    sandbox.fails(1, "printf old > out; huff compress in out", "out: already exists; use -f");
    sandbox.fails(1, "huff decompress -f cut out", "cut short");
    assert_eq!((sandbox.read("out"), sandbox.names()), (b"old".into(), "cut in out".into()));
    sandbox.ok("huff compress -f in out");
    assert_eq!(sandbox.unpack("out"), small());
}

#[test]
fn the_work_is_private_and_a_target_that_appears_meanwhile_is_kept() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.start("umask 0; huff compress - out");
    feed(&mut child, &large());
    let temporary = sandbox.temporary();
    assert_eq!((sandbox.mode(&temporary), sandbox.names()), (0o600, format!("{temporary} in")));
    sandbox.write("out", "theirs");
    assert_failure(&child.wait_with_output().unwrap(), 1, "out: appeared");
    assert_eq!((sandbox.read("out"), sandbox.names()), (b"theirs".into(), "in out".into()));
}

#[test]
fn the_input_is_never_its_own_output() {
    let sandbox = Sandbox::new();
    sandbox.ok("ln in hard; ln -s in soft; ln -s in in.huff; ln -s . here; cp in other");
    for call in [
        "compress -f in in",
        "compress -f in",
        "compress -f in here/./in",
        "compress -f in hard",
        "compress -f soft in",
        "decompress -f in soft",
        "compress -f - in < in",
        "compress -f /dev/stdin in < in",
        "-f < in >> in",
        "-cf in 1<> hard",
        "-cf other in >> in",
        "-cf other - < in >> in",
        "compress -f in /dev/stdout >> in",
        "compress -f in /dev/fd/7 7>> in",
    ] {
        sandbox.fails(1, &format!("huff {call}"), "same file");
        assert_eq!(sandbox.read("in"), small(), "{call}");
    }
    sandbox.fails(1, "mkfifo fifo; huff compress fifo fifo 3<> fifo", "same file");
}

#[test]
fn a_link_stays_a_link() {
    let sandbox = Sandbox::new();
    sandbox.ok(
        "mkdir d; echo old > d/real; ln -s real d/near; ln -s d/near far; ln -s d/new dangling",
    );
    sandbox.fails(1, "huff compress in far", "use -f");
    sandbox.fails(1, "huff compress in dangling", "use -f");
    sandbox.fails(1, "huff decompress -f in far", "not huff data");
    assert_eq!(sandbox.read("d/real"), b"old\n");
    sandbox.ok("huff compress -f in far; huff compress -f in dangling");
    assert!(["far", "d/near", "dangling"].iter().all(|name| sandbox.metadata(name).is_symlink()));
    assert_eq!([sandbox.unpack("d/real"), sandbox.unpack("d/new")], [small(), small()]);
    sandbox.fails(1, "ln -s loop loop; huff compress -f in loop", "symbolic links");
}

#[test]
fn descriptors_and_fifos_are_written_in_place() {
    let (sandbox, packed) = (Sandbox::new(), huffpack::compress(&small()));
    for output in ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", "link"] {
        let script = format!("ln -sf /dev/stdout link; huff compress in {output}");
        assert_eq!(sandbox.ok(&script), packed);
        sandbox.ok(&format!("chmod 600 in; umask 022; (printf a; {script}; printf z) > log"));
        assert_eq!(
            (sandbox.read("log"), sandbox.mode("log")),
            ([b"a", &packed[..], b"z"].concat(), 0o644)
        );
    }
    assert_eq!(sandbox.ok("mkfifo -m 666 fifo; cat fifo & huff compress in fifo; wait"), packed);
    sandbox.fails(1, "cat fifo & huff decompress -f in fifo", "not huff data");
    assert!(sandbox.metadata("fifo").file_type().is_fifo() && sandbox.mode("fifo") == 0o666);
}

#[test]
fn devices_are_written_in_place() {
    let sandbox = Sandbox::new();
    if !sandbox.can("mknod -m 666 null c 1 3; echo > null") {
        return;
    }
    sandbox.ok(
        "chmod 600 in; huff compress in null; huff compress -f in null; huff compress null null",
    );
    sandbox.fails(1, "huff decompress -f in null", "not huff data");
    assert!(sandbox.metadata("null").file_type().is_char_device() && sandbox.mode("null") == 0o666);
    // No driver has this number, so nothing could be overwritten.
    sandbox.fails(1, "mknod disk b 0 0; huff compress in disk", "is a disk; use -f");
}

#[test]
fn a_full_disk_is_a_failure_of_every_command() {
    let sandbox = Sandbox::new();
    sandbox.fails(
        1,
        "huff compress --rm in /dev/full",
        "full: cannot write: No space left on device",
    );
    sandbox.ok("huff compress in");
    for call in [
        "-c in",
        "-dc in.huff",
        "-dc --pass-through in",
        "list in.huff",
        "explain in",
        "man",
        "--help",
        "completions zsh",
    ] {
        let script = format!("huff {call} > /dev/full");
        sandbox.fails(1, &script, "standard output: cannot write: No space");
    }
}

#[test]
fn a_mounted_file_cannot_be_replaced() {
    let sandbox = Sandbox::new();
    let mounted = |call| format!("unshare --mount sh -ec 'mount --bind old out; {call}'");
    if sandbox.can(&format!("printf old > old; touch out; {}", mounted("true"))) {
        sandbox.fails(1, &mounted("huff compress -f --rm in out"), "out: is mounted or in use");
        assert_eq!((sandbox.read("old"), sandbox.names()), (b"old".into(), "in old out".into()));
    }
}

#[test]
fn a_limit_on_file_size_is_a_full_disk() {
    let sandbox = Sandbox::new();
    sandbox.write("in", large());
    let script = "printf old > out; ulimit -f 1000; huff compress -f --rm in out";
    sandbox.fails(1, script, "out: cannot write: File too large");
    assert_eq!((sandbox.read("out"), sandbox.names()), (b"old".into(), "in out".into()));
}

#[test]
fn a_part_under_the_usual_name_for_the_whole_gets_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir d; huff -c in > keep.huff; ln -s keep link");
    for (call, output, part) in [
        ("--length 10 keep.huff", "keep", 0..10),
        ("--length 0 keep.huff", "keep", 0..0),
        ("--offset 4990 keep.huff -o ./keep", "keep", 4990..5000),
        ("--length 4999 keep.huff -o link", "keep", 0..4999),
        ("--length 20 -c keep.huff > keep", "keep", 0..20),
        ("--length 10 keep.huff --output-dir d", "d/keep", 0..10),
        ("--length 30 -r .", "keep", 0..30),
    ] {
        sandbox.fails(0, &format!("huff -df {call}"), "keep.huff: only a part went to ");
        assert_eq!(sandbox.read(output), small()[part], "{call}");
    }
    for call in ["--length 10 -q", "--length 10 -o part", "--length 5000", "--offset 0 --length 1M"]
    {
        sandbox.ok(&format!("huff -df {call} keep.huff"));
    }
    assert_eq!(sandbox.read("keep"), small());
}
