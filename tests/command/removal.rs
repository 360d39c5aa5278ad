//! `--rm` takes the input only when nothing can be lost.

use rustix::process::{Pid, Signal, kill_process};

use crate::common::{MIB, data};
use crate::sandbox::{AS_OTHER, Sandbox, assert_failure, small};

#[test]
fn the_input_goes_only_with_rm_and_after_success() {
    let sandbox = Sandbox::new();
    sandbox.ok("huff compress --rm -k in kept; huff compress --rm in; huff -d --rm in.huff");
    assert_eq!((sandbox.names(), sandbox.read("in")), ("in kept".into(), small()));
    sandbox.fails(1, "huff decompress --rm in out", "not huff data");
    sandbox.fails(1, "huff compress --rm in kept", "already exists");
    assert_eq!(sandbox.names(), "in kept");
}

#[test]
fn the_input_stays_unless_both_are_regular_files() {
    let sandbox = Sandbox::new();
    sandbox.ok("ln -s in link; mkfifo fifo; huff compress in");
    for script in [
        "huff -c --rm in > a",
        "huff compress --rm in /dev/stdout > a",
        "huff -t --rm in.huff",
        "huff compress -f --rm link a",
        "cat fifo > a & huff compress --rm in fifo",
        "cat in > fifo & huff compress -f --rm fifo a",
    ] {
        sandbox.fails(0, script, ": kept, because --rm needs a regular file");
        assert_eq!(sandbox.names(), "a fifo in in.huff link");
    }
}

#[test]
fn an_input_that_changes_meanwhile_stays() {
    let input = data::skewed(24 * MIB, 1);
    for change in [
        "echo more >> in",
        "truncate -s 5 in",
        "touch -r in time; printf x 1<> in; touch -r time in",
        "cp -p in copy; mv copy in",
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("in", &input);
        let child = sandbox.start("huff compress --best -T1 --rm in");
        sandbox.temporary();
        kill_process(Pid::from_child(&child), Signal::STOP).unwrap();
        sandbox.ok(change);
        kill_process(Pid::from_child(&child), Signal::CONT).unwrap();
        assert_failure(&child.wait_with_output().unwrap(), 1, "in: changed while it was read");
        assert!(sandbox.path("in").exists(), "{change}");
    }
}

#[test]
fn a_second_round_and_other_hard_links_get_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.fails(0, "huff -m --rm *; huff -m --rm *", "in.huff: was compressed already");
    assert_eq!(sandbox.names(), "in.huff.huff");
    sandbox.ok("huff -d --rm *; huff -d --rm *; ln in hard; ln in third; huff -qm --rm third");
    sandbox.fails(0, "huff compress --rm in", "in: removed, but its other hard links keep");
    assert_eq!(
        (sandbox.names(), sandbox.read("hard")),
        ("hard in.huff third.huff".into(), small())
    );
}

#[test]
fn a_folder_that_cannot_be_read_is_no_obstacle() {
    let sandbox = Sandbox::new();
    let as_other =
        if sandbox.run(&format!("{AS_OTHER} true")).status.success() { AS_OTHER } else { "" };
    sandbox.ok(&format!(
        "install \"$(command -v huff)\" .; cp in a; chmod 777 .; mkdir -m 333 d
        {as_other} ./huff compress --rm in d/out; {as_other} ./huff --rm a --output-dir d/e
        chmod 700 d"
    ));
    assert_eq!(
        (sandbox.files(), sandbox.unpack("d/out")),
        ("d/e/a.huff d/out huff".into(), small())
    );
}
