//! huff beside Huff0, on one thread and in memory, for each file in a folder:
//!
//!     cargo bench --features bench-huff0 --bench memory -- [--best | --plain] FOLDER...
//!
//! The two take turns, each with memory that it has used before, and the best run of each counts.
//! huff's time is the whole library call, with its search and its checksum. Huff0 has no checksum.

mod common;

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use common::huff0::{self, Huff0};
use common::{Result, time};
use huffpack::{Codec, Kernel, Mode};

/// Each file gets at least this many rounds, and at least this much time.
const ROUNDS: usize = 15;
const TIME: Duration = Duration::from_millis(700);

/// The best times of one coder, in seconds.
#[derive(Clone, Copy)]
struct Times {
    compress: f64,
    decompress: f64,
}

struct Measurement {
    len: usize,
    huff: Times,
    huff0: Times,
    huff_size: usize,
    huff0_size: usize,
}

fn main() -> Result<()> {
    let (flags, folders) = common::arguments(&["--best", "--plain"])?;
    let mode = match flags.last() {
        Some(&"--best") => Mode::Best,
        Some(_) => Mode::Plain,
        None => Mode::Fast,
    };
    let kernel = Kernel::from_env().map_err(|error| error.to_string())?;
    let codec = Codec::new().with_kernel(kernel).with_mode(mode);
    for folder in folders {
        println!("\n{}: {kernel} kernel, {mode:?} mode", folder.display());
        report(&codec, &folder)?;
    }
    Ok(())
}

fn report(codec: &Codec, folder: &Path) -> Result<()> {
    println!("{:16}{:>24}{:>24}{:>18}", "", "compress, GB/s", "decompress, GB/s", "size, %");
    let (speeds, sizes) = ("    huff   Huff0   ratio", "     huff    Huff0");
    println!("{:16}{speeds}{speeds}{sizes}", "");

    let mut all = Vec::new();
    for path in common::files_in(folder)? {
        all.push(measure(codec, &fs::read(&path)?)?);
        print_row(&path.file_name().unwrap_or_default().to_string_lossy(), &all[all.len() - 1..]);
    }
    print_row("all", &all);
    Ok(())
}

/// Speeds are geometric means over the files, and sizes are totals.
fn print_row(name: &str, files: &[Measurement]) {
    let speed = |time: &dyn Fn(&Measurement) -> f64| {
        let logs = files.iter().map(|file| (file.len as f64 / time(file) / 1e9).ln());
        (logs.sum::<f64>() / files.len() as f64).exp()
    };
    let total = |size: fn(&Measurement) -> usize| files.iter().map(size).sum::<usize>() as f64;
    print!("{name:16}");
    for time in [|times: Times| times.compress, |times: Times| times.decompress] {
        let (huff, huff0) = (speed(&|file| time(file.huff)), speed(&|file| time(file.huff0)));
        print!("{huff:8.2}{huff0:8.2}{:7.2}×", huff / huff0);
    }
    let percent = |size| 100.0 * total(size) / total(|file| file.len);
    println!("{:9.2}{:9.2}", percent(|file| file.huff_size), percent(|file| file.huff0_size));
}

fn measure(codec: &Codec, input: &[u8]) -> Result<Measurement> {
    let mut peer = Huff0::new(huff0::FASTEST_BLOCK, input.len());
    let (mut packed, mut output) = (Vec::new(), vec![0; input.len()]);
    let [mut huff, mut huff0] = [Times { compress: f64::MAX, decompress: f64::MAX }; 2];
    let (start, mut rounds) = (Instant::now(), 0);
    while rounds < ROUNDS || start.elapsed() < TIME {
        packed.clear();
        time(&mut huff.compress, || codec.compress_into(input, &mut packed));
        output.fill(0);
        time(&mut huff.decompress, || codec.decompress_into(&packed, &mut output))?;
        assert!(output == input, "huff's round trip differs");

        time(&mut huff0.compress, || peer.compress(input));
        output.fill(0);
        time(&mut huff0.decompress, || peer.decompress(&mut output));
        assert!(output == input, "Huff0's round trip differs");
        rounds += 1;
    }
    let huff0_size = huff0::smallest_size(input);
    Ok(Measurement { len: input.len(), huff, huff0, huff_size: packed.len(), huff0_size })
}
