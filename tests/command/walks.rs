//! `-r`: what a walk takes, what it leaves, and what it may overwrite.

use std::io::Read;

use crate::sandbox::{Sandbox, assert_failure, feed, large, small};

#[test]
fn r_walks_folders_and_follows_no_links() {
    let sandbox = Sandbox::new();
    sandbox.ok(
        "mkdir -p d/e outside; cp in d/a; cp in d/e/.b; cp in outside/c; huff -c in > d/z.huff
        ln -s ../outside d/folder; ln -s ../in d/file; ln -s ../in d/link.huff; ln -s . d/loop
        mkfifo d/fifo",
    );
    sandbox.ok("huff compress -qr --rm d; huff test -qr d");
    assert_eq!(sandbox.files(), "d/a.huff d/e/.b.huff d/z.huff in outside/c");
    assert_eq!(sandbox.text("huff list -qr d").matches(".huff\n").count(), 3);

    sandbox.fails(1, "cp in d/bad.huff; cp in d/plain; huff -dqr --rm d", "d/bad.huff: not huff");
    assert_eq!(sandbox.files(), "d/a d/bad.huff d/e/.b d/plain d/z in outside/c");
    assert_eq!(sandbox.read("d/e/.b"), small());
}

#[test]
fn a_warning_names_what_a_walk_skipped() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir d e; huff compress in; ln -s ../in.huff d/a.huff; ln -s ../e d/b
        mkfifo d/c.huff; ln -s ../in d/other");
    let expected = "huff: d/a.huff: skipped, because a walk follows no link\n\
        huff: d/b: skipped, because a walk follows no link\n\
        huff: d/c.huff: skipped, because it is not a regular file\n";
    for call in ["-tr", "-dr", "list -r"] {
        assert_eq!(sandbox.text(&format!("huff {call} d 2>&1")), expected);
        sandbox.ok(&format!("huff {call} -q d"));
    }
    sandbox.ok("mkdir e/f; huff -r e; huff -dr e; huff list -r e; huff test -qr e");
    sandbox.fails(0, "huff test -r e", "e: nothing was tested, because it holds no file");
    sandbox.fails(0, "cp in e; huff -tr e", "e: skipped, because no name in it ends in .huff");
    sandbox.fails(0, "huff -r --rm e; huff -r e", "e: skipped, because every name in it ends");
}

#[test]
fn f_replaces_the_name_and_follows_nothing() {
    for (flags, input, output) in [("-qr", "d/a", "d/a.huff"), ("-dqr", "d/a.huff", "d/a")] {
        for make in [
            "ln -s b",
            "ln -s ../outside",
            "ln -s ../nothing",
            "ln -s ..",
            "ln -s /dev/stdout",
            "ln -s /dev/null",
            "ln outside",
            "mkfifo",
        ] {
            let sandbox = Sandbox::new();
            sandbox.ok(&format!("mkdir d; huff < in > {input}; echo b > d/b; echo o > outside"));
            let refusal = format!("{output}: already exists; use -f to replace it\n");
            sandbox.fails(1, &format!("{make} {output}; huff {flags} d"), &refusal);
            assert_eq!(sandbox.ok(&format!("huff {flags} -f d")), b"", "{make}");
            assert!(sandbox.metadata(output).is_file(), "{make}");
            assert_eq!([sandbox.read("d/b"), sandbox.read("outside")], [b"b\n", b"o\n"]);
            assert_eq!(sandbox.names(), "d in outside");
            let (plain, packed) = (sandbox.read("d/a"), sandbox.unpack("d/a.huff"));
            assert!(plain == packed, "{make}");
        }
    }
}

#[test]
fn a_device_in_a_walk_is_not_written_to() {
    let sandbox = Sandbox::new();
    if sandbox.can("mkdir d; cp in d/a; mknod d/a.huff c 1 3") {
        sandbox.fails(1, "huff -r --rm d", "d/a.huff: already exists");
        sandbox.ok("huff -rf --rm d");
        assert_eq!(sandbox.unpack("d/a.huff"), small());
    }
}

#[test]
fn what_a_walk_takes_is_never_an_output() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir d e; huff < in > d/a.huff; echo other | huff > d/a.huff.huff");
    for operands in ["d", "--output-dir . d"] {
        sandbox.fails(
            1,
            &format!("huff -dqrf {operands}"),
            "d/a.huff: is the same file as an input",
        );
        assert_eq!(sandbox.unpack("d/a.huff"), small());
    }
    sandbox.fails(1, "echo b > e/b; ln -s e/b in.huff; huff -rf in e", "in.huff: is the same file");
    assert_eq!(sandbox.read("e/b"), b"b\n");
    // Nor is a link by which an input is named.
    sandbox.fails(1, "ln -sf ../in e/b.huff; huff -rf e e/b.huff", "e/b.huff: is the same file");
    assert_eq!(sandbox.unpack("e/b.huff.huff"), small());
}

#[test]
fn another_run_s_temporary_file_is_left_alone() {
    let sandbox = Sandbox::new();
    let mut other = sandbox.start("huff compress - out");
    let temporary = sandbox.temporary();
    let warning = format!("./{temporary}: skipped, because it is a temporary file");
    sandbox.fails(0, "touch .huff-rc; huff -r --rm .", &warning);
    feed(&mut other, b"other");
    assert!(other.wait().unwrap().success());
    assert_eq!(sandbox.names(), ".huff-rc.huff in.huff out");
    assert_eq!(sandbox.unpack("out"), b"other");
}

#[test]
fn a_file_that_is_swapped_after_the_walk_saw_it_is_not_read() {
    for (swap, cause) in [("mkfifo", "no longer a regular file"), ("ln -s ../in", "cannot open")] {
        let sandbox = Sandbox::new();
        sandbox.ok("mkdir d; touch d/b");
        sandbox.write("d/a", large());
        // The first file fills the pipe, and holds huff up.
        let mut child = sandbox.start("huff -rc d");
        let mut packed = vec![0];
        child.stdout.as_mut().unwrap().read_exact(&mut packed).unwrap();
        sandbox.ok(&format!("rm d/b; {swap} d/b"));
        let output = child.wait_with_output().unwrap();
        assert_failure(&output, 1, cause);
        assert!([packed, output.stdout].concat() == huffpack::compress(&large()));
    }
}

#[test]
fn a_redirection_to_a_file_that_a_walk_takes_is_refused_before_any_write() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p d/e; cp in d/a; cp in d/e/z; huff -qr d; ln d/e/z twin");
    for call in [
        "-rc d >> d/e/z",
        "-rc in d >> twin",
        "-r - d < in >> d/e/z",
        "-drc d >> d/e/z.huff",
        "-drc --pass-through d >> d/e/z",
    ] {
        sandbox.fails(1, &format!("huff {call}"), "standard output: is the same file as an input");
        assert_eq!([sandbox.read("d/e/z"), sandbox.unpack("d/e/z.huff")], [small(), small()]);
    }
    let script = "ln -s /dev/fd/3 in.huff; huff -rf in d 3>> twin";
    sandbox.fails(1, script, "in.huff: is the same file as an input");
    assert_eq!(sandbox.read("twin"), small());
    // A name that the walk does not take may have the output.
    sandbox.ok("huff -rc d > d/all.huff");
    assert_eq!(sandbox.unpack("d/all.huff"), small().repeat(2));
}

#[test]
fn pass_through_takes_every_name_in_a_walk() {
    let script = "mkdir -p logs/old; echo a > logs/a.log; echo b | huff > logs/b.log.huff
        echo c | huff > logs/old/c; echo d > logs/old/d.huff; huff -dcr --pass-through logs";
    assert_eq!(Sandbox::new().text(script), "a\nb\nc\nd\n");
}
