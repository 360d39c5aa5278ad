//! Pipes and sockets that drop the rest of a packet when a read ends inside it.

use std::fs::File;
use std::io::Write;
use std::os::fd::OwnedFd;
use std::thread;

use rustix::net::{AddressFamily, SocketFlags, SocketType, socketpair};
use rustix::pipe::{PipeFlags, pipe_with};

use crate::sandbox::{Sandbox, large};

/// Each call must print the same from packets as from a file. It reads `in` or `in.huff`.
const CALLS: [(&str, &str); 10] = [
    ("compress", "in"),
    ("compress -T1 --flush-timeout 600000", "in"),
    ("explain --format json", "in"),
    ("decompress --pass-through", "in"),
    ("decompress --pass-through", "in.huff"),
    ("decompress", "in.huff"),
    ("decompress -c --offset 2500K /dev/stdin", "in.huff"),
    ("test", "in.huff"),
    ("list", "in.huff"),
    ("recover -q - -", "in.huff"),
];

/// `connect` gives the end to read and the end to write.
fn check_every_command(packet_lens: &[usize], connect: fn() -> (OwnedFd, OwnedFd)) {
    let sandbox = Sandbox::new();
    sandbox.write("in", large());
    sandbox.ok("huff compress in");
    for (call, name) in CALLS {
        let (expected, input) = (sandbox.ok(&format!("huff {call} < {name}")), sandbox.read(name));
        for &len in packet_lens {
            let (source, feed) = connect();
            let child = sandbox.command(&format!("huff {call}")).stdin(source).spawn().unwrap();
            let (mut feed, mut packets) = (File::from(feed), input.chunks(len));
            let output = thread::scope(|scope| {
                scope.spawn(move || packets.try_for_each(|packet| feed.write_all(packet)));
                child.wait_with_output().unwrap()
            });
            let message = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.success() && output.stdout == expected, "{call} {len} {message}");
        }
    }
}

#[test]
fn no_command_loses_a_byte_from_a_pipe_in_packet_mode() {
    check_every_command(&[1000, 100_001], || {
        pipe_with(PipeFlags::DIRECT | PipeFlags::CLOEXEC).unwrap()
    });
}

#[test]
fn no_command_loses_a_byte_from_a_socket_of_packets() {
    check_every_command(&[1000, 100_001], || {
        socketpair(AddressFamily::UNIX, SocketType::SEQPACKET, SocketFlags::CLOEXEC, None).unwrap()
    });
}

#[test]
fn packets_may_follow_plain_bytes() {
    let script = "seq 300000 > n; truncate -s /1000 n
        (seq 999; dd if=n bs=1000 oflag=direct status=none) | huff > out
        huff -d < out | cmp - <(seq 999; cat n)";
    Sandbox::new().ok(script);
}
