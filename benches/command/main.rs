//! The whole command beside its peers, on the files in a folder:
//!
//!     cargo bench --bench command -- [PART]... [--long] FOLDER...
//!
//! | Part | Measures |
//! |---|---|
//! | `--sizes` | Each file on its own, with the total and the geometric mean |
//! | `--races` | The files joined and repeated to 400 MB. `--long` adds ten times as much |
//! | `--tree` | `huff -r` on 4,000 files of 1 to 128 kB, cut from those |
//!
//! With no part named, it runs them all. If `OTHER_HUFF` is the path of another build, that takes
//! turns too, from file to file and on the tree. It works in /dev/shm, and needs dd, find, gzip,
//! lz4, xz, zstd and GNU time.

#[path = "../common/mod.rs"]
mod common;
mod race;
mod sizes;
mod tree;

use std::fs;

use common::Result;
use race::{Track, print_heading, print_times};

const PARTS: [&str; 3] = ["--sizes", "--races", "--tree"];

const INPUT_LEN: usize = 400_000_000;
const ROUNDS: usize = 5;
const SLOW_ROUNDS: usize = 3;

/// Each work, with huff's command and then those that it is compared with.
const RACES: &[(&str, &[&str])] = &[
    ("Compress, file to file", &["huff compress in out", "zstd -q -3 -T2 in -o out"]),
    ("Decompress, file to file", &["huff decompress in.huff out", "zstd -qd in.zst -o out"]),
    ("Compress to /dev/null", &["huff -c in", "zstd -1 -T2 -c in", "zstd -3 -T2 -c in"]),
    ("Decompress to /dev/null", &["huff -dc in.huff", "zstd -dc in.zst", "lz4 -dc in.lz4"]),
    ("Compress in a pipeline", &["cat in | huff | cat", "cat in | cat | cat"]),
    ("Decompress in a pipeline", &["cat in.huff | huff -d | cat", "cat in | cat | cat"]),
];

fn main() -> Result<()> {
    let (flags, folders) = common::arguments(&[&PARTS[..], &["--long"]].concat())?;
    let runs_all = !PARTS.iter().any(|part| flags.contains(part));
    let [sizes, races, tree] = PARTS.map(|part| runs_all || flags.contains(&part));
    for folder in folders {
        let paths = common::files_in(&folder)?;
        let once = paths.iter().map(fs::read).collect::<std::io::Result<Vec<_>>>()?.concat();
        let input = once.repeat((INPUT_LEN + once.len() / 2).max(once.len()) / once.len());
        let track = Track::new()?;
        fs::write(track.path("in"), &input)?;

        println!("\n{}: {} bytes, repeated to {}", folder.display(), once.len(), input.len());
        if sizes {
            sizes::print_sizes(&track, &paths)?;
        }
        if races {
            fs::write(track.path("small"), &input[..1000])?;
            default_threads(&track, flags.contains(&"--long"))?;
        }
        if tree {
            tree::race(&track, &input)?;
        }
    }
    Ok(())
}

fn default_threads(track: &Track, is_long: bool) -> Result<()> {
    let compare = |work: &str, commands: &[&str], rounds| -> Result<()> {
        print_times(work, commands, &track.race(commands, rounds)?);
        Ok(())
    };
    track.run("huff compress in; lz4 -q in in.lz4; zstd -q in; huff -dc in.huff | cmp - in")?;
    print_heading("default threads");
    for (work, commands) in RACES {
        compare(work, commands, ROUNDS)?;
    }
    if track.has_other_huff() {
        // Each reads what it wrote itself, since the other may not know its version.
        track.run("other-huff compress in other.huff")?;
        let lines = ["huff compress in out", "other-huff compress in out"];
        compare("Compress, file to file", &lines, ROUNDS)?;
        let lines = ["huff decompress in.huff out", "other-huff decompress other.huff out"];
        compare("Decompress, file to file", &lines, ROUNDS)?;
    }
    track.run("huff compress small; gzip -k small")?;
    compare("Compress 1 kB", &["huff -c small", "gzip -c small"], 500)?;
    compare("Decompress 1 kB", &["huff -dc small.huff", "gzip -dc small.gz"], 500)?;
    if is_long {
        track.run(&format!("cat {} > long; huff compress long", "in ".repeat(10)))?;
        compare("Compress 10 times as much", &["huff -c long", "huff -c in"], SLOW_ROUNDS)?;
        compare("Decompress it", &["huff -dc long.huff", "huff -dc in.huff"], SLOW_ROUNDS)?;
        track.run("rm long long.huff")?;
    }
    println!("\n{:26}{:>12}{:>12}", "peak memory, MiB", "compress", "decompress");
    for threads in [1, 2, 8] {
        let memory = |options| track.peak_memory(&format!("huff -T{threads} {options}"));
        println!("-T{threads:<24}{:12.1}{:12.1}", memory("-c in")?, memory("-dc in.huff")?);
    }
    Ok(())
}
