//! What huff does at a terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::process::{Child, Stdio};
use std::time::Duration;

use rustix::pty::{self, OpenptFlags};

use crate::sandbox::{Sandbox, feed, large, small, wait_for};

const CLEAR_LINE: &str = "\r\x1b[2K";
const CLEAR_BELOW: &str = "\r\x1b[0J";
const NO_WRAP: &str = "\x1b[?7l";
const WRAP: &str = "\x1b[?7h";

/// A script whose standard error is a terminal.
struct Terminal {
    master: File,
    child: Child,
    screen: Vec<u8>,
}

impl Terminal {
    fn start(sandbox: &Sandbox, script: &str) -> Self {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let master = pty::openpt(flags).unwrap();
        pty::unlockpt(&master).unwrap();
        let slave = pty::ioctl_tiocgptpeer(&master, flags).unwrap();
        rustix::io::ioctl_fionbio(&master, true).unwrap();
        let child = sandbox.command(script).stdin(Stdio::piped()).stderr(slave).spawn().unwrap();
        Self { master: master.into(), child, screen: Vec::new() }
    }

    fn look(&mut self) -> String {
        // It ends with an error: that it would block, or that the other side has gone.
        let _ = self.master.read_to_end(&mut self.screen);
        String::from_utf8_lossy(&self.screen).into_owned()
    }

    fn wait_to_see(&mut self, words: &str) {
        wait_for(|| self.look().contains(words).then_some(()));
    }

    /// The exit code, and all that was shown.
    fn finish(mut self) -> (i32, String) {
        drop(self.child.stdin.take());
        let status = wait_for(|| {
            self.look();
            self.child.try_wait().unwrap()
        });
        (status.code().unwrap(), self.look())
    }
}

#[test]
fn compressed_bytes_need_f() {
    let sandbox = Sandbox::new();
    sandbox.ok("huff compress in");
    for call in ["-c in >&2", "compress in /dev/stderr", "-d <&2", "test <&2", "list <&2"] {
        let (code, screen) = Terminal::start(&sandbox, &format!("huff {call}")).finish();
        assert!(code == 1 && screen.contains("a terminal; ") && screen.contains("-f"), "{screen}");
    }
    let (code, screen) = Terminal::start(&sandbox, "huff -cf in >&2").finish();
    assert!(code == 0 && screen.contains("HUF"));
    assert_eq!(Terminal::start(&sandbox, "huff -dc in.huff >&2").finish().1.as_bytes(), small());
}

#[test]
fn typed_input_ends_at_one_control_d() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(&sandbox, "huff compress - out <&2");
    terminal.master.write_all(b"typed\n\x04").unwrap();
    assert_eq!((terminal.finish().0, sandbox.unpack("out")), (0, b"typed\n".into()));
}

#[test]
fn a_spinner_shows_for_long_work_and_is_gone_before_an_error() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(&sandbox, "huff decompress - out");
    feed(&mut terminal.child, &huffpack::compress(&large())[..1 << 20]);
    terminal.wait_to_see("1.00 MiB, ");
    let (code, screen) = terminal.finish();
    let last_line = screen.rsplit(CLEAR_LINE).next().unwrap();
    assert!(
        code == 1 && last_line.starts_with("huff: standard input: the compressed"),
        "{screen:?}"
    );
}

#[test]
fn a_bar_shows_where_the_size_is_known() {
    let sandbox = Sandbox::new();
    let script = "truncate -s 1T big; huff -c big > /dev/null & read -r || kill $!; wait";
    let mut terminal = Terminal::start(&sandbox, script);
    terminal.wait_to_see(" left");
    let screen = terminal.finish().1;
    assert!(screen.contains(" of 1.00 TiB, ") && screen.contains("iB/s"), "{screen:?}");
}

#[test]
fn one_bar_covers_all_the_files_and_makes_way_for_messages() {
    let sandbox = Sandbox::new();
    let script =
        "mkdir d; truncate -s 512G d/a d/b; huff -rc gone d > /dev/null & read -r || kill $!; wait";
    let mut terminal = Terminal::start(&sandbox, script);
    terminal.wait_to_see(" of 1.00 TiB, ");
    terminal.finish();

    let mut terminal = Terminal::start(&sandbox, "huff compress -c - gone in > out");
    terminal.wait_to_see("B/s");
    let screen = terminal.finish().1;
    assert!(screen.contains(&format!("{CLEAR_LINE}huff: gone: cannot open")), "{screen:?}");
    assert!(screen.ends_with(CLEAR_LINE), "{screen:?}");
}

#[test]
fn the_bar_stops_while_huff_is_in_the_background() {
    let sandbox = Sandbox::new();
    if !sandbox.can("setsid --version") {
        return;
    }
    sandbox.write(
        "session",
        "set -m; exec 3< <(until [ -e done ]; do echo; sleep 0.01; done)
        sh -c 'echo $$ > pid; exec huff compress - out' <&3
        bg; sleep 0.5; echo behind >&2; sleep 1; echo again >&2; fg",
    );
    let mut terminal = Terminal::start(&sandbox, "setsid --ctty --wait bash session <&2");
    terminal.wait_to_see("B/s");
    sandbox.ok("kill -STOP $(cat pid)");
    wait_for(|| terminal.look().split_once("again")?.1.contains("B/s").then_some(()));
    sandbox.write("done", "");
    let (code, screen) = terminal.finish();
    assert!(code == 0 && screen.contains("behind\r\nagain\r\n"), "{screen:?}");
}

#[test]
fn the_bar_clears_what_a_narrower_terminal_has_folded() {
    let sandbox = Sandbox::new();
    let script = "stty cols 120 rows 24 <&2; truncate -s 1T big
        huff -c big > /dev/null & read -r; stty cols 60 <&2; read -r || kill $!; wait";
    let mut terminal = Terminal::start(&sandbox, script);
    terminal.wait_to_see(" left");
    feed(&mut terminal.child, b"\n");
    wait_for(|| terminal.look().split_once(CLEAR_BELOW)?.1.contains(" of ").then_some(()));
    let screen = terminal.finish().1;
    let (wide, narrow) = screen.split_once(CLEAR_BELOW).unwrap();
    // The cursor waits at the start of the line, which stays in reach however that is folded.
    assert!(wide.ends_with(&format!(" left{WRAP}\r")), "{wide:?}");
    let width = |drawing: &str| Some(drawing.split_once(WRAP)?.0.chars().count());
    let widths = [wide, narrow].map(|it| it.split(NO_WRAP).filter_map(width).max().unwrap());
    assert!(matches!(widths, [119, 50..60]), "{widths:?}");
}

#[test]
fn no_progress_shows_when_quiet_or_beside_data_or_off_a_terminal() {
    let sandbox = Sandbox::new();
    let scripts = [
        "huff compress -q > out",
        "huff compress | huff decompress >&2",
        "huff compress | huff decompress | cat >&2",
        "huff > filtered",
        "huff explain | cat > explained",
        "huff compress > a 2> b",
    ];
    let terminals = scripts.map(|script| Terminal::start(&sandbox, script));
    std::thread::sleep(Duration::from_millis(1200));
    for terminal in terminals {
        assert_eq!(terminal.finish(), (0, String::new()));
    }
    assert_eq!(sandbox.read("b"), b"");
}

#[test]
fn explain_has_colour_only_at_a_terminal_that_wants_it() {
    let sandbox = Sandbox::new();
    let call = "huff explain in --tree --steps --bits";
    let screen = |prefix| Terminal::start(&sandbox, &format!("{prefix} {call} >&2")).finish().1;
    assert!(screen("").contains('\x1b'));
    let plain = sandbox.text(call);
    assert!(!plain.contains('\x1b'));
    assert_eq!(
        [screen("NO_COLOR=1"), screen("TERM=dumb")].map(|it| it.replace('\r', "")),
        [&*plain; 2]
    );
}
