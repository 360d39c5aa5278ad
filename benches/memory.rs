//! huff beside Huff0, on one thread and in memory, for each file in a folder:
//!
//!     cargo bench --features bench-huff0 --bench memory -- [--best | --plain] [--small] FOLDER...
//!
//! The two take turns, each with memory that it has used before, and the best run of each counts.
//! huff's time is the whole library call, with its search and its checksum. Huff0 has no checksum.
//!
//! With `--small`, each 4 KiB of a file's first 256 is a call of its own. They differ, so that the
//! CPU cannot learn one input's branches by heart.

mod common;

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use common::huff0::{self, Huff0};
use common::{Result, geometric_mean, time};
use huffpack::{Codec, Kernel, Mode};

/// Each file gets at least this many rounds, and at least this much time.
const ROUNDS: usize = 15;
const TIME: Duration = Duration::from_millis(700);

const SMALL_CALL: usize = 4 << 10;
const SMALL_CALLS: usize = 64;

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
    let (flags, folders) = common::arguments(&["--best", "--plain", "--small"])?;
    let is_small = flags.contains(&"--small");
    let mode = match flags.iter().rfind(|&&flag| flag != "--small") {
        Some(&"--best") => Mode::Best,
        Some(_) => Mode::Plain,
        None => Mode::Fast,
    };
    let kernel = Kernel::from_env().map_err(|error| error.to_string())?;
    let codec = Codec::new().with_kernel(kernel).with_mode(mode);
    for folder in folders {
        let calls = if is_small { "small calls" } else { "a call for each file" };
        println!("\n{}: {kernel} kernel, {mode:?} mode, {calls}", folder.display());
        report(&codec, &folder, is_small)?;
    }
    Ok(())
}

fn report(codec: &Codec, folder: &Path, is_small: bool) -> Result<()> {
    println!("{:24}{:>24}{:>24}{:>18}", "", "compress, GB/s", "decompress, GB/s", "size, %");
    let (speeds, sizes) = ("    huff   Huff0   ratio", "     huff    Huff0");
    println!("{:24}{speeds}{speeds}{sizes}", "");

    let mut all = Vec::new();
    for path in common::files_in(folder)? {
        let file = fs::read(&path)?;
        all.push(match is_small {
            true => measure(codec, &file[..file.len().min(SMALL_CALLS * SMALL_CALL)], SMALL_CALL)?,
            false => measure(codec, &file, file.len())?,
        });
        print_row(&path.file_name().unwrap_or_default().to_string_lossy(), &all[all.len() - 1..]);
    }
    print_row("geometric mean", &all);
    let total = |size: fn(&Measurement) -> usize| all.iter().map(size).sum::<usize>() as f64;
    let percent = |size| 100.0 * total(size) / total(|file| file.len);
    let [huff, huff0] = [percent(|file| file.huff_size), percent(|file| file.huff0_size)];
    println!("{:72}{huff:9.2}{huff0:9.2}", "in all");
    Ok(())
}

/// Prints the geometric means over `files`.
fn print_row(name: &str, files: &[Measurement]) {
    let mean = |figure: &dyn Fn(&Measurement) -> f64| geometric_mean(files.iter().map(figure));
    print!("{name:24}");
    for time in [|times: Times| times.compress, |times: Times| times.decompress] {
        let huff = mean(&|file| file.len as f64 / time(file.huff) / 1e9);
        let huff0 = mean(&|file| file.len as f64 / time(file.huff0) / 1e9);
        print!("{huff:8.2}{huff0:8.2}{:7.2}×", huff / huff0);
    }
    let huff = mean(&|file| 100.0 * file.huff_size as f64 / file.len as f64);
    let huff0 = mean(&|file| 100.0 * file.huff0_size as f64 / file.len as f64);
    println!("{huff:9.2}{huff0:9.2}");
}

/// Each `call_len` bytes of `input` are a call of their own.
fn measure(codec: &Codec, input: &[u8], call_len: usize) -> Result<Measurement> {
    let mut peer = Huff0::new(huff0::FASTEST_BLOCK.min(call_len), input.len());
    let mut packed = vec![Vec::new(); input.len().div_ceil(call_len)];
    let mut output = vec![0; input.len()];
    let [mut huff, mut huff0] = [Times { compress: f64::MAX, decompress: f64::MAX }; 2];
    let (start, mut rounds) = (Instant::now(), 0);
    while rounds < ROUNDS || start.elapsed() < TIME {
        packed.iter_mut().for_each(Vec::clear);
        time(&mut huff.compress, || {
            let calls = input.chunks(call_len).zip(&mut packed);
            calls.for_each(|(input, packed)| codec.compress_into(input, packed));
        });
        output.fill(0);
        time(&mut huff.decompress, || {
            let mut calls = packed.iter().zip(output.chunks_mut(call_len));
            calls.try_for_each(|(packed, output)| codec.decompress_into(packed, output).map(drop))
        })?;
        assert!(output == input, "huff's round trip differs");

        time(&mut huff0.compress, || peer.compress(input));
        output.fill(0);
        time(&mut huff0.decompress, || peer.decompress(&mut output));
        assert!(output == input, "Huff0's round trip differs");
        rounds += 1;
    }
    let huff_size = packed.iter().map(Vec::len).sum();
    let huff0_size = input.chunks(call_len).map(huff0::smallest_size).sum();
    Ok(Measurement { len: input.len(), huff, huff0, huff_size, huff0_size })
}
