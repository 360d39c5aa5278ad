//! Trees that are deep, or that change while huff is at work in them.

use std::io::{self, Read, Write};

use crate::sandbox::{Sandbox, small, wait_for};

/// With the first, no folder stays open from one file to the next.
const DESCRIPTOR_LIMITS: [u32; 2] = [6, 200];

/// A link in a tree, which earns a warning.
const PAUSE: &str = "b-pause";

/// Runs `call` up to its first message, which must come right after it has removed `before`. Then
/// runs `change`, and lets huff go on. Returns the exit code and the messages.
fn change_meanwhile(sandbox: &Sandbox, call: &str, before: &str, change: &str) -> (i32, String) {
    let (mut messages, mut full_pipe) = io::pipe().unwrap();
    rustix::io::ioctl_fionbio(&full_pipe, true).unwrap();
    while full_pipe.write(&[b' '; 4096]).is_ok() {}
    rustix::io::ioctl_fionbio(&full_pipe, false).unwrap();
    let mut child = sandbox.command(call).stderr(full_pipe).spawn().unwrap();
    wait_for(|| (!sandbox.path(before).exists()).then_some(()));
    sandbox.ok(change);
    let mut text = String::new();
    messages.read_to_string(&mut text).unwrap();
    (child.wait().unwrap().code().unwrap(), text.trim_start().into())
}

/// The tree `w`, with a pause in `folder`, and beside it `out`, which has the names of `w/sub`.
fn with_tree(folder: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!(
        "mkdir -p w/sub/deep out/deep; tee w/{{a,z,sub/{{a,c,deep/d}}}} < in > /dev/null; rm in
        echo outside | tee out/{{a,c,deep/d}} > /dev/null; ln -s nothing {folder}/{PAUSE}"
    ));
    sandbox
}

#[track_caller]
fn assert_nothing_outside_was_touched(sandbox: &Sandbox) {
    assert_eq!(sandbox.text("find out | sort | xargs"), "out out/a out/c out/deep out/deep/d\n");
    assert_eq!(sandbox.text("cat out/a out/c out/deep/d"), "outside\n".repeat(3));
    let outputs = sandbox.files();
    for output in outputs.split(' ').filter(|name| name.ends_with(".huff")) {
        assert_eq!(sandbox.unpack(output), small(), "{output}");
    }
    let inputs =
        sandbox.text("find . -path ./out -prune -o -type f -printf '%f\\n' | cut -c1 | sort");
    assert_eq!(inputs, "a\na\nc\nd\nz\n", "{outputs}");
}

#[test]
fn a_folder_that_becomes_a_link_before_the_walk_enters_it_is_refused() {
    for limit in DESCRIPTOR_LIMITS {
        let (sandbox, call) = (with_tree("w"), format!("ulimit -n {limit}; huff -r --rm -T1 w"));
        let swap = "mv w/sub w/moved; ln -s ../out w/sub";
        let (code, messages) = change_meanwhile(&sandbox, &call, "w/a", swap);
        assert!(code == 1 && messages.contains("huff: w/sub: is a link or a file"), "{messages}");
        assert_nothing_outside_was_touched(&sandbox);
        assert!(sandbox.path("w/z.huff").exists());
    }
}

#[test]
fn a_folder_that_becomes_a_link_while_the_walk_is_in_it_leads_nowhere_else() {
    for limit in DESCRIPTOR_LIMITS {
        for flags in ["", "--output-dir o"] {
            for swap in [
                "mv w/sub w/moved; ln -s ../out w/sub",
                "mv w moved; mkdir top; ln -s ../out top/sub; ln -s top w",
            ] {
                let sandbox = with_tree("w/sub");
                let call = format!("ulimit -n {limit}; huff -r --rm -T1 {flags} w");
                let (code, messages) = change_meanwhile(&sandbox, &call, "w/sub/a", swap);
                assert_nothing_outside_was_touched(&sandbox);
                // It goes on in the folder that it has open, and otherwise says that it cannot.
                let is_done = sandbox.files().matches(".huff").count() == 5;
                assert_eq!((code, is_done), if limit == 6 { (1, false) } else { (0, true) });
                assert_eq!(messages.lines().count() == 1, is_done, "{messages}");
            }
        }
    }
}

#[test]
fn a_mirror_that_becomes_a_link_leads_nowhere_else() {
    for limit in DESCRIPTOR_LIMITS {
        for swap in [
            "mv o/w/sub o/w/moved; ln -s ../../out o/w/sub",
            "mv o moved; mkdir -p top/w; ln -s ../../out top/w/sub; ln -s top o",
        ] {
            let sandbox = with_tree("w/sub");
            let call = format!("ulimit -n {limit}; huff -rf --rm -T1 --output-dir o w");
            let (code, messages) = change_meanwhile(&sandbox, &call, "w/sub/a", swap);
            assert_nothing_outside_was_touched(&sandbox);
            assert_eq!(code, i32::from(limit == 6), "{messages}");
        }
    }
}

#[test]
fn a_tree_may_be_deeper_than_the_limits_on_descriptors_and_paths() {
    let sandbox = Sandbox::new();
    // The walk meets one file of each folder on its way down, and one on its way up.
    sandbox.ok(
        "mkdir top; cd top; middle=m$(printf %099d 0)
        for depth in {1..60}; do echo $depth > a; echo $depth > z; mkdir $middle; cd $middle; done",
    );
    let expected = sandbox.text("seq 60; seq 60 -1 1");
    for limit in [6, 9, 30] {
        let contents = sandbox.text(&format!(
            "ulimit -n {limit}; huff -r -T4 --rm top; huff -dr -T4 --rm --output-dir out top
            huff -r -T4 --rm --output-dir . out/top; huff -drc -T4 top > all
            huff -dfqr -T4 --length 9 --output-dir parts top
            huff -drc -T4 --length 9 top | cmp - all
            huff -dr -T4 --rm top; huff -rc -T4 parts | huff -d | cmp - all; cat all"
        ));
        assert_eq!(contents, expected);
    }
}

#[test]
fn a_walk_ends_at_a_depth_that_only_a_loop_would_have() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p $(printf 'd/%.0s' {1..4100}); mv in d/z");
    let script = "huff -r -T2 d || status=$?; mv d/z.huff .; rm -r d; exit $status";
    sandbox.fails(1, script, "d/d: cannot read the folder: it lies more than 4096 folders deep");
    assert_eq!(sandbox.unpack("z.huff"), small());
}

#[test]
fn the_files_of_a_deep_folder_share_one_way_down() {
    let sandbox = Sandbox::new();
    if !sandbox.can("strace -o trace true") {
        return;
    }
    let opens = sandbox.text(
        "deep=$(printf 'd/%.0s' {1..40}); mkdir -p $deep; touch $deep/{1..100}
        huff -r --output-dir out d; strace -f -o trace -e openat huff -rf -T2 --output-dir out d
        grep -c O_DIRECTORY trace",
    );
    // A way down for each file would take thousands.
    assert!(opens.trim().parse::<u32>().unwrap() < 400, "{opens}");
}
