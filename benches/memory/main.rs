//! huff beside Huff0, on one thread and in memory, for each file in a folder:
//!
//!     cargo bench --features bench-huff0 --bench memory -- [--best | --plain] FOLDER...
//!
//! The two take turns, each with memory that it has used before, and the best run of each counts.
//! huff's time is the whole library call, with its search and its checksum. Huff0 has no checksum.

mod huff0;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use huff0::Huff0;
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
    /// The smaller of its sizes with the two block lengths.
    huff0_size: usize,
}

fn main() -> Result<(), Box<dyn Error>> {
    let (mut mode, mut folders) = (Mode::Fast, Vec::new());
    for argument in std::env::args_os().skip(1) {
        match argument.to_str() {
            Some("--bench") => {}
            Some("--best") => mode = Mode::Best,
            Some("--plain") => mode = Mode::Plain,
            _ => folders.push(PathBuf::from(argument)),
        }
    }
    if folders.is_empty() {
        return Err("name a folder of files to measure, after `--`".into());
    }
    let kernel = Kernel::from_env().map_err(|error| error.to_string())?;
    let codec = Codec::new().with_kernel(kernel).with_mode(mode);
    for folder in folders {
        println!("\n{}: {kernel} kernel, {mode:?} mode", folder.display());
        report(&codec, &folder)?;
    }
    Ok(())
}

fn report(codec: &Codec, folder: &Path) -> Result<(), Box<dyn Error>> {
    let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = entries.collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    println!("{:16}{:>24}{:>24}{:>18}", "", "compress, GB/s", "decompress, GB/s", "size, %");
    let (speeds, sizes) = ("    huff   Huff0   ratio", "     huff    Huff0");
    println!("{:16}{speeds}{speeds}{sizes}", "");

    let mut all = Vec::new();
    for path in paths.iter().filter(|path| path.is_file()) {
        let input = fs::read(path)?;
        if !input.is_empty() {
            all.push(measure(codec, &input)?);
            print_row(
                &path.file_name().unwrap_or_default().to_string_lossy(),
                &all[all.len() - 1..],
            );
        }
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

fn measure(codec: &Codec, input: &[u8]) -> Result<Measurement, huffpack::Error> {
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
    let mut small_blocks = Huff0::new(huff0::SMALL_BLOCK, input.len());
    small_blocks.compress(input);
    let huff0_size = peer.size().min(small_blocks.size());
    Ok(Measurement { len: input.len(), huff, huff0, huff_size: packed.len(), huff0_size })
}

/// Runs `work`, and keeps its time if that is the best so far.
fn time<T>(best: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let outcome = work();
    *best = best.min(start.elapsed().as_secs_f64());
    outcome
}
