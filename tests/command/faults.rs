//! System calls that strace watches, or makes fail.

use rustix::fs::{Mode, OFlags};

use crate::sandbox::{Sandbox, large, small};

const STRACE: &str = "strace -f -qq -y -o trace";

fn with_strace() -> Option<Sandbox> {
    Some(Sandbox::new()).filter(|sandbox| sandbox.can(&format!("{STRACE} true")))
}

/// The calls in the trace, without the number of the thread.
fn calls(sandbox: &Sandbox) -> Vec<String> {
    let trace = String::from_utf8(sandbox.read("trace")).unwrap();
    trace.lines().map(|line| line.split_once(' ').unwrap().1.trim().to_owned()).collect()
}

#[test]
fn rm_waits_until_the_output_and_its_folder_are_synced() {
    let Some(sandbox) = with_strace() else { return };
    sandbox
        .ok(&format!("mkdir d; {STRACE} -e '/^(fsync|rename|unlink)' huff compress --rm in d/out"));
    let expected =
        [("fsync", "/d/.huff-"), ("rename", "d/out"), ("fsync", "/d>"), ("unlink", "\"in\"")];
    let calls = calls(&sandbox);
    assert_eq!(calls.len(), expected.len(), "{calls:?}");
    for (call, (name, operand)) in calls.iter().zip(expected) {
        assert!(call.starts_with(name) && call.contains(operand), "{calls:?}");
    }
}

#[test]
fn rm_waits_for_the_folders_that_huff_created_too() {
    let Some(sandbox) = with_strace() else { return };
    sandbox.ok(&format!(
        "mkdir d top; mv in d; {STRACE} -e '/^(fsync|unlink)' huff -r --rm -T1 --output-dir top/out d"
    ));
    let calls = calls(&sandbox);
    let expected = ["/top>", "/top/out>", "/top/out/d/.huff-", "/top/out/d>", "/d>, \"in\""];
    assert_eq!(calls.len(), expected.len(), "{calls:?}");
    assert!(calls.iter().zip(expected).all(|(call, file)| call.contains(file)), "{calls:?}");
}

#[test]
fn rm_uses_the_best_sync_that_there_is() {
    let Some(sandbox) = with_strace() else { return };
    for (faults, expected) in [
        ("fsync:when=2:error=EINVAL", "fsync fsync syncfs unlink"),
        ("fsync:error=EOPNOTSUPP", "fsync syncfs fsync syncfs unlink"),
    ] {
        let watched = format!("{STRACE} -e '/sync|unlink' -e inject={faults}");
        sandbox.ok(&format!("cp in a; {watched} huff compress -f --rm a"));
        let calls = calls(&sandbox);
        let names: Vec<_> = calls.iter().map(|call| call.split_once('(').unwrap().0).collect();
        assert_eq!(names.join(" ").replace("unlinkat", "unlink"), expected);
        assert_eq!(
            (sandbox.unpack("a.huff"), sandbox.names()),
            (small(), "a.huff in trace".into())
        );
    }
}

#[test]
fn a_temporary_name_that_is_taken_is_drawn_again() {
    let Some(sandbox) = with_strace() else { return };
    sandbox.ok(&format!("{STRACE} -e /^open huff compress in"));
    let opens = calls(&sandbox);
    let creation = opens.iter().find(|call| call.contains("/.huff-")).unwrap();
    // strace counts each system call on its own.
    let name = creation.split_once('(').unwrap().0;
    let earlier = opens.iter().take_while(|&call| call != creation);
    let nth = 1 + earlier.filter(|call| call.starts_with(&format!("{name}("))).count();
    let fault = format!("inject={name}:when={nth}..{}:error=EEXIST", nth + 2);
    sandbox.ok(&format!("{STRACE} -e '/^open|unlink' -e {fault} huff compress in out"));
    assert_eq!(calls(&sandbox).iter().filter(|call| call.contains("/.huff-")).count(), 4);
    assert_eq!(sandbox.unpack("out"), small());
}

#[test]
fn a_failed_write_sync_close_or_rename_loses_nothing() {
    let Some(sandbox) = with_strace() else { return };
    sandbox.ok(&format!("{STRACE} -e close huff compress in out; printf old > out"));
    let close = 1 + calls(&sandbox).iter().position(|call| call.contains("/.huff-")).unwrap();
    for fault in ["write:when=1", "fsync:when=1", &format!("close:when={close}"), "/^rename"] {
        let script = format!("{STRACE} -e inject={fault}:error=EIO huff compress -f --rm in out");
        sandbox.fails(1, &script, "Input/output error");
        assert_eq!((sandbox.read("out"), sandbox.names()), (b"old".into(), "in out trace".into()));
    }
    let script = format!("{STRACE} -e inject=fsync:when=2:error=EIO huff compress -f --rm in out");
    sandbox.fails(1, &script, "cannot sync its folder");
    assert_eq!(sandbox.read("in"), small());
}

#[test]
fn a_failed_close_of_standard_output_is_a_failure() {
    let Some(sandbox) = with_strace() else { return };
    let script =
        format!("touch out; {STRACE} -P $PWD/out -e inject=close:error=EDQUOT huff < in > out");
    sandbox.fails(1, &script, "standard output: cannot write: Disk quota exceeded");
}

#[test]
fn a_poor_file_system_is_no_failure() {
    let Some(sandbox) = with_strace() else { return };
    for lacking in ["fchmod,fchown,utimensat", "renameat2", "renameat2,linkat"] {
        sandbox.ok(&format!(
            "rm -f out; {STRACE} -e inject={lacking}:error=EINVAL huff compress in out"
        ));
        assert!(calls(&sandbox).iter().any(|call| call.contains("INJECTED")));
        assert_eq!((sandbox.unpack("out"), sandbox.names()), (small(), "in out trace".into()));
    }
}

/// A pipe stands in for a disk, which refuses a transfer that is not aligned in the same way.
#[test]
fn direct_mode_is_left_for_input_that_is_no_regular_file() {
    let Some(sandbox) = with_strace() else { return };
    sandbox.ok("mkfifo fifo");
    let flags = OFlags::RDONLY | OFlags::NONBLOCK | OFlags::CLOEXEC;
    let fifo = rustix::fs::open(sandbox.path("fifo"), flags, Mode::empty()).unwrap();
    rustix::fs::fcntl_setfl(&fifo, OFlags::DIRECT).unwrap();
    sandbox.write("fifo", small());
    let script = format!("{STRACE} -P $PWD/fifo -e inject=read:when=1:error=EINVAL huff");
    let output = sandbox.command(&script).stdin(fifo).output().unwrap();
    assert!(calls(&sandbox).iter().any(|call| call.contains("INJECTED")));
    assert!(output.status.success() && output.stdout == huffpack::compress(&small()));
}

#[test]
fn threads_start_only_for_large_input_and_need_not_start_at_all() {
    let Some(sandbox) = with_strace() else { return };
    let watched = format!("{STRACE} -e /^clone");
    for call in ["compress -T4 in", "decompress -f -T4 in.huff"] {
        sandbox.ok(&format!("{watched} huff {call}"));
        assert_eq!(calls(&sandbox), [""; 0]);
    }
    sandbox.write("in", large());
    for call in ["compress -f -T4 in", "decompress -T4 in.huff out"] {
        sandbox.ok(&format!("{watched} -e inject=/^clone:error=EAGAIN huff {call}"));
        assert!(calls(&sandbox).len() >= 2);
    }
    assert!(sandbox.read("out") == large());
}
