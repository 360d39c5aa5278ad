//! huff dies by the signal that it was sent, and leaves nothing behind.

use std::os::unix::process::ExitStatusExt;

use rustix::process::{Pid, Signal, kill_process};

use crate::sandbox::{Sandbox, assert_failure, feed, large, wait_for};

const SIGNALS: [(Signal, &str); 10] = [
    (Signal::INT, "INT"),
    (Signal::TERM, "TERM"),
    (Signal::HUP, "HUP"),
    (Signal::PIPE, "PIPE"),
    (Signal::QUIT, "QUIT"),
    (Signal::ABORT, "ABRT"),
    (Signal::ALARM, "ALRM"),
    (Signal::USR1, "USR1"),
    (Signal::USR2, "USR2"),
    (Signal::XCPU, "XCPU"),
];

#[test]
fn a_signal_removes_the_unfinished_output() {
    let (sandbox, packed) = (Sandbox::new(), huffpack::compress(&large()));
    sandbox.write("out", "old");
    for (signal, name) in SIGNALS {
        for (command, input) in [("compress", &packed[..0]), ("decompress", &packed[..2_000_000])] {
            let mut child = sandbox
                .start(&format!("ulimit -c 0; env --default-signal huff {command} -f - out"));
            feed(&mut child, input);
            sandbox.temporary();
            kill_process(Pid::from_child(&child), signal).unwrap();
            let status = wait_for(|| child.try_wait().unwrap());
            assert_eq!(status.signal(), Some(signal.as_raw()), "{name}");
            assert_eq!((sandbox.read("out"), sandbox.names()), (b"old".into(), "in out".into()));
        }
    }
}

#[test]
fn a_signal_ends_even_the_first_process_of_a_container() {
    let sandbox = Sandbox::new();
    if !sandbox.can("unshare --pid --fork cat /proc/thread-self/children") {
        return;
    }
    let mut child = sandbox.start("unshare --pid --fork huff compress - out");
    sandbox.temporary();
    sandbox.ok(&format!("kill $(cat /proc/{0}/task/{0}/children)", child.id()));
    assert_eq!(wait_for(|| child.try_wait().unwrap()).code(), Some(128 + libc::SIGTERM));
    assert_eq!(sandbox.names(), "in");
}

#[test]
fn a_signal_that_was_ignored_stays_ignored() {
    let sandbox = Sandbox::new();
    for (signal, name) in SIGNALS {
        let mut child = sandbox.start(&format!("trap '' {name}; huff compress -f - out"));
        sandbox.temporary();
        kill_process(Pid::from_child(&child), signal).unwrap();
        feed(&mut child, name.as_bytes());
        assert!(child.wait().unwrap().success());
        assert_eq!(sandbox.unpack("out"), name.as_bytes());
    }
}

#[test]
fn a_closed_pipe_ends_it_in_silence() {
    let sandbox = Sandbox::new();
    sandbox.write("in", large());
    sandbox.ok("huff compress in");
    let into_closed_pipe = |script: &str| {
        let (_, writer) = std::io::pipe().unwrap();
        sandbox.command(script).stdout(writer).output().unwrap()
    };
    for call in ["-c in", "-dc in.huff", "explain in", "list in.huff", "man"] {
        // Another test's child may hold the reading end for a moment, between its fork and exec.
        let wait = "(trap '' PIPE; while echo 2> /dev/null; do :; done)";
        let output = into_closed_pipe(&format!("{wait}; exec huff {call}"));
        assert_eq!(
            (output.status.signal(), output.stderr),
            (Some(libc::SIGPIPE), vec![]),
            "{call}"
        );
    }
    let output = into_closed_pipe("trap '' PIPE; huff -c in");
    assert_failure(&output, 1, "standard output: cannot write: Broken pipe");
}
