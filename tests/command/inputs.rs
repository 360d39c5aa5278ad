//! Ordinary input in odd forms.

use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::net::UnixStream;
use std::thread;
use std::time::Duration;

use crate::sandbox::{Sandbox, assert_failure, feed, large, small, wait_for};

#[test]
fn a_file_is_read_to_its_end_whatever_size_it_claims() {
    let sandbox = Sandbox::new();
    sandbox.ok("huff compress /proc/version out");
    assert_eq!(sandbox.unpack("out"), std::fs::read("/proc/version").unwrap());
    assert_ne!(sandbox.unpack("out"), b"");
}

#[test]
fn standard_input_is_read_from_where_it_stands() {
    let sandbox = Sandbox::new();
    sandbox.ok("(echo title; huff < in) > out");
    assert_eq!(sandbox.ok("(read -r; huff -d --offset 10) < out"), small()[10..]);
    assert_eq!(sandbox.ok("(read -r; huff -dc /dev/stdin) < out"), small());
}

#[test]
fn fifos_and_short_reads() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkfifo fifo; dd status=none bs=7 if=in of=fifo & huff compress fifo out");
    assert_eq!(sandbox.read("out"), huffpack::compress(&small()));
    assert_eq!(sandbox.ok("dd status=none bs=1 if=out of=fifo & huff -dc fifo"), small());
}

#[test]
fn descriptors_that_do_not_block() {
    let sandbox = Sandbox::new();
    let ((source, mut feed), (mut drain, sink)) =
        (std::io::pipe().unwrap(), std::io::pipe().unwrap());
    rustix::io::ioctl_fionbio(&source, true).unwrap();
    rustix::io::ioctl_fionbio(&sink, true).unwrap();
    let mut child = sandbox.command("huff").stdin(source).stdout(sink).spawn().unwrap();
    // The pauses let huff meet an empty pipe and a full one.
    let feeder = thread::spawn(move || {
        thread::sleep(Duration::from_millis(300));
        feed.write_all(&large())
    });
    thread::sleep(Duration::from_millis(600));
    let mut packed = Vec::new();
    drain.read_to_end(&mut packed).unwrap();
    feeder.join().unwrap().unwrap();
    assert!(child.wait().unwrap().success() && packed == huffpack::compress(&large()));
}

#[test]
fn descriptors_for_direct_transfers() {
    let sandbox = Sandbox::new();
    if !sandbox.can("dd if=in of=out iflag=direct bs=4096") {
        return;
    }
    let mut direct = std::fs::File::options();
    direct.read(true).write(true).custom_flags(libc::O_DIRECT);
    sandbox.write("in", huffpack::compress(&large()));
    let [input, output] = ["in", "out"].map(|name| direct.open(sandbox.path(name)).unwrap());
    assert!(sandbox.command("huff -d").stdin(input).stdout(output).status().unwrap().success());
    assert!(sandbox.read("out") == large());
}

#[test]
fn one_socket_as_both_input_and_output() {
    let (sandbox, (mut ours, theirs)) = (Sandbox::new(), UnixStream::pair().unwrap());
    ours.write_all(&small()).and_then(|()| ours.shutdown(std::net::Shutdown::Write)).unwrap();
    assert!(sandbox.command("huff >&0").stdin(OwnedFd::from(theirs)).status().unwrap().success());
    let mut packed = Vec::new();
    ours.read_to_end(&mut packed).unwrap();
    assert_eq!(packed, huffpack::compress(&small()));
}

#[test]
fn descriptors_that_are_closed_or_face_the_wrong_way() {
    let sandbox = Sandbox::new();
    for call in
        ["-c in >&-", "compress in /dev/stdout >&-", "<&-", "0> out", "-c in 1< out", "0>&1"]
    {
        let output = sandbox.run(&format!("huff {call}"));
        assert_failure(
            &output,
            1,
            if call == "0>&1" { "same file" } else { "Bad file descriptor" },
        );
    }
    sandbox.fails(1, "huff compress /dev/stdin new <&-", "Bad file descriptor");
    sandbox.fails(1, "huff compress - new 0>&1", "Bad file descriptor");
    sandbox.ok("huff compress in <&- >&- 2>&-");
    assert_eq!(sandbox.unpack("in.huff"), small());
}

#[test]
fn any_name_works() {
    let sandbox = Sandbox::new();
    let longest = "n".repeat(255);
    for name in [r"$'\xff\n\e'", "'-r f'", "' '", "..huff", "ü.huff.x", "1", &longest[5..]] {
        let script = format!(
            "cp -- in {name}; huff compress --rm -- {name}; huff -d --rm -- {name}.huff; cat -- {name}"
        );
        assert_eq!(sandbox.ok(&script), small(), "{name}");
    }
    sandbox.ok(&format!("huff compress in {longest}"));
    assert_eq!(sandbox.unpack(&longest), small());
    sandbox.fails(1, &format!("huff compress {longest}"), "too long or not allowed; name another");
}

#[test]
fn joined_and_padded_files() {
    let script =
        "(huff < in; huff < /dev/null; huff --plain < in; head -c 70000 /dev/zero) | huff -d";
    assert_eq!(Sandbox::new().ok(script), small().repeat(2));
}

#[test]
fn damage_ends_it_even_while_the_input_stays_open() {
    let (sandbox, mut packed) = (Sandbox::new(), huffpack::compress(&large()));
    packed[1_000_000] ^= 1;
    let mut child = sandbox.start("huff test -T4");
    feed(&mut child, &packed[..5 + crate::common::craft::blocks_of(&packed)[..2].concat().len()]);
    assert_eq!(wait_for(|| child.try_wait().unwrap()).code(), Some(1));
}
