//! The whole command beside its peers, on about 400 MB made from the files in a folder:
//!
//!     cargo bench --features bench-huff0 --bench command -- [--long] FOLDER...
//!
//! It works in /dev/shm, and needs dd, gzip, lz4, pigz, zstd and GNU time. `--long` adds a run on
//! ten times as much. The chart of speed against size goes to target/tmp/speed-and-size.svg.

mod chart;
#[path = "../common/mod.rs"]
mod common;
mod race;

use std::fs;
use std::path::Path;

use chart::{Panel, Point};
use common::Result;
use common::huff0::{self, Huff0};
use race::Track;

const INPUT_LEN: usize = 400_000_000;
const ROUNDS: usize = 9;
const SLOW_ROUNDS: usize = 3;

/// Each work, with huff's command and then those that it is compared with.
const RACES: &[(&str, &[&str])] = &[
    ("Compress, file to file", &["huff compress in out", "dd if=in of=out bs=1M status=none"]),
    (
        "Decompress, file to file",
        &["huff decompress in.huff out", "dd if=in of=out bs=1M status=none"],
    ),
    ("Compress to /dev/null", &["huff -c in", "zstd -1 -T2 -c in"]),
    ("Decompress to /dev/null", &["huff -dc in.huff", "lz4 -dc in.lz4"]),
    ("Compress in a pipeline", &["cat in | huff | cat", "cat in | cat | cat"]),
    ("Decompress in a pipeline", &["cat in.huff | huff -d | cat", "cat in | cat | cat"]),
];

/// Each coder's name, and its commands for one thread.
const CODERS: &[(&str, &str, &str)] = &[
    ("huff", "huff -T1 -c", "huff -T1 -dc"),
    ("huff --best", "huff -T1 --best -c", "huff -T1 -dc"),
    ("huff --plain", "huff -T1 --plain -c", "huff -T1 -dc"),
    ("pigz -H", "pigz -p1 -H -c", "pigz -p1 -dc"),
    ("lz4", "lz4 -c", "lz4 -dc"),
    ("zstd -1", "zstd --single-thread -1 -c", "zstd -dc"),
    ("zstd -3", "zstd --single-thread -3 -c", "zstd -dc"),
];

fn main() -> Result<()> {
    let (flags, folders) = common::arguments(&["--long"])?;
    let mut panels = Vec::new();
    for folder in folders {
        let files = common::files_in(&folder)?.into_iter().map(fs::read);
        let once = files.collect::<std::io::Result<Vec<_>>>()?.concat();
        let input = once.repeat((INPUT_LEN + once.len() / 2).max(once.len()) / once.len());
        let track = Track::new()?;
        fs::write(track.path("in"), &input)?;
        fs::write(track.path("small"), &input[..1000])?;
        track.run("huff compress in; lz4 -q in in.lz4; huff -dc in.huff | cmp - in")?;

        println!("\n{}: {} bytes\n", folder.display(), input.len());
        default_threads(&track, flags.contains(&"--long"))?;
        let title = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
        panels.push(Panel { title, points: one_thread(&track, &input)? });
    }
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("speed-and-size.svg");
    Ok(fs::write(path, chart::draw(&panels)?)?)
}

fn default_threads(track: &Track, is_long: bool) -> Result<()> {
    let compare = |work: &str, commands: &[&str], rounds| -> Result<()> {
        let times = track.race(commands, rounds)?;
        let (ours, theirs, peer) = (1e3 * times[0], 1e3 * times[1], commands[1]);
        println!("{work:26}{ours:9.2}{theirs:9.2}{:8.2}   {peer}", ours / theirs);
        Ok(())
    };
    println!("{:26}{:>9}{:>9}{:>8}   peer", "default threads", "huff, ms", "peer, ms", "ratio");
    for (work, commands) in RACES {
        compare(work, commands, ROUNDS)?;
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

fn one_thread(track: &Track, input: &[u8]) -> Result<Vec<Point>> {
    let (mut commands, mut sizes) = (Vec::new(), Vec::new());
    for (index, (_, compress, decompress)) in CODERS.iter().enumerate() {
        track.run(&format!("{compress} in > {index}; {decompress} < {index} | cmp - in"))?;
        sizes.push(track.path(&index.to_string()).metadata()?.len() as usize);
        commands.extend([format!("{compress} in"), format!("{decompress} < {index}")]);
    }
    let mut times = track.race(&commands, SLOW_ROUNDS)?;

    // Huff0 has no command, so it is spared the reading and the checksum.
    let (mut peer, mut output) =
        (Huff0::new(huff0::FASTEST_BLOCK, input.len()), vec![0; input.len()]);
    let [mut compress, mut decompress] = [f64::MAX; 2];
    for _ in 0..SLOW_ROUNDS {
        common::time(&mut compress, || peer.compress(input));
        common::time(&mut decompress, || peer.decompress(&mut output));
    }
    assert!(output == input, "Huff0's round trip differs");
    times.extend([compress, decompress]);
    sizes.push(huff0::smallest_size(input));

    println!(
        "\n{:26}{:>9}{:>16}{:>18}",
        "one thread", "size, %", "compress, MB/s", "decompress, MB/s"
    );
    let names = CODERS.iter().map(|&(name, ..)| name).chain(["Huff0"]);
    let point = |((name, size), times): ((_, usize), &[f64; 2])| {
        let speeds = times.map(|time| input.len() as f64 / 1e6 / time);
        let percent = 100.0 * size as f64 / input.len() as f64;
        println!("{name:26}{percent:9.2}{:16.0}{:18.0}", speeds[0], speeds[1]);
        Point { name, percent, speeds }
    };
    Ok(names.zip(sizes).zip(times.as_chunks().0).map(point).collect())
}
