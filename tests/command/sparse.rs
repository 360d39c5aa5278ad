//! Runs of zeros become holes in a file that huff created, and nowhere else.

use std::os::unix::fs::MetadataExt;

use crate::common::{MIB, data};
use crate::sandbox::Sandbox;

/// With `image.huff`, of 8 MiB that are nearly all zeros, where the file system has holes.
fn with_image() -> Option<Sandbox> {
    let sandbox = Sandbox::new();
    sandbox.ok("cp in image; truncate -s 3M image; cat in >> image; truncate -s 8M image
        huff compress image");
    sandbox.can("test $(stat -c %b image) -lt 1000").then_some(sandbox)
}

fn used_bytes(sandbox: &Sandbox, name: &str) -> usize {
    sandbox.metadata(name).blocks() as usize * 512
}

#[test]
fn a_disk_image_comes_back_as_small_as_it_was() {
    let Some(sandbox) = with_image() else { return };
    sandbox.ok("touch -d @1000 image.huff; huff decompress image.huff out; cmp image out");
    assert!(used_bytes(&sandbox, "out") <= used_bytes(&sandbox, "image"));
    assert_eq!(sandbox.metadata("out").mtime(), 1000);
}

#[test]
fn there_are_no_holes_with_no_sparse_or_in_the_caller_s_file() {
    let Some(sandbox) = with_image() else { return };
    for script in [
        "huff decompress --no-sparse image.huff out",
        "huff -dc image.huff > out",
        "huff -dc image.huff >> out",
        "tr '\\0' x < image > out; huff decompress image.huff /dev/stdout 1<> out",
    ] {
        sandbox.ok(&format!("rm -f out; {script}; cmp image out"));
        assert!(used_bytes(&sandbox, "out") >= 8 * MIB, "{script}");
    }
}

#[test]
fn zeros_of_any_length_and_place_come_back() {
    let (sandbox, mut rng) = (Sandbox::new(), fastrand::Rng::with_seed(1));
    let lens = [0, 1, 100, 4095, 4096, 4097, 8192, 70_000, MIB];
    for seed in 0..40 {
        // Each stretch is a frame, and so a write, of its own or with the one before.
        let (mut original, mut packed, mut written) = (Vec::new(), Vec::new(), 0);
        for left in (0..6).rev() {
            let len = rng.choice(lens).unwrap();
            original.extend(if rng.bool() { vec![0; len] } else { data::noise(len, seed) });
            if left == 0 || rng.bool() {
                packed.extend(huffpack::compress(&original[written..]));
                written = original.len();
            }
        }
        sandbox.write("packed", packed);
        sandbox.ok("huff decompress -f packed out");
        assert!(sandbox.read("out") == original, "{seed}");
    }
}

#[test]
fn a_file_system_that_can_only_append_gets_the_zeros() {
    let Some(sandbox) = with_image().filter(|it| it.can("strace -o trace true")) else { return };
    sandbox.ok("strace -f -o trace -e inject=lseek,ftruncate:error=EOPNOTSUPP \
        huff decompress image.huff out; cmp image out");
    assert!(used_bytes(&sandbox, "out") >= 8 * MIB);
}

#[test]
fn a_hole_past_the_limit_on_file_size_is_a_failure() {
    let Some(sandbox) = with_image() else { return };
    sandbox.fails(
        1,
        "ulimit -f 5000; huff -d --rm image.huff -o out",
        "out: cannot write: File too",
    );
    assert_eq!(sandbox.names(), "image image.huff in");
}
