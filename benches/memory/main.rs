//! huff beside zstd and Huff0, on one thread and in memory, for each file in a folder:
//!
//!     cargo bench --features bench-huff0 --bench memory -- [--chunks | --small] FOLDER...
//!
//! The coders take turns, each with memory that it has used before, and the best run of each
//! counts. huff's time is the whole library call, with its search and its checksum. zstd keeps its
//! context from call to call, and has its checksum on. Huff0 has none.
//!
//! With `--chunks` each 64 KiB of a file is a call of its own, and with `--small` each 4 KiB. The
//! means are also drawn, as target/tmp/speed-and-size.svg.

mod chart;
mod coders;
#[path = "../common/mod.rs"]
mod common;
mod huff0;

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use chart::{Panel, Point};
use coders::Contender;
use common::{Result, geometric_mean, time};
use huffpack::Kernel;

/// Each file gets at least this many rounds, and at least this much time. A slow coder runs only in
/// the first few rounds.
const ROUNDS: usize = 9;
const SLOW_ROUNDS: usize = 2;
const TIME: Duration = Duration::from_millis(500);

fn main() -> Result<()> {
    let (flags, folders) = common::arguments(&["--chunks", "--small"])?;
    let (call_len, calls) = match flags.last() {
        Some(&"--chunks") => (64 << 10, "each 64 KiB"),
        Some(_) => (4 << 10, "each 4 KiB"),
        None => (usize::MAX, "each file"),
    };
    let kernel = Kernel::from_env().map_err(|error| error.to_string())?;
    let mut panels = Vec::new();
    for folder in folders {
        println!(
            "\n{}: {kernel} kernel, {}, a call for {calls}",
            folder.display(),
            coders::zstd_version()
        );
        let title = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
        panels.push(Panel { title, points: report(kernel, &folder, call_len)? });
    }
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("speed-and-size.svg");
    Ok(fs::write(path, chart::draw(&panels)?)?)
}

/// Prints a row for each file, and returns the geometric means.
fn report(kernel: Kernel, folder: &Path, call_len: usize) -> Result<Vec<Point>> {
    let mut files: Vec<Vec<Point>> = Vec::new();
    for path in common::files_in(folder)? {
        let input = fs::read(&path)?;
        let call_len = call_len.min(input.len());
        let points = measure(coders::all(kernel, input.len(), call_len), &input);
        if files.is_empty() {
            let names = points.iter().map(|point| format!("{:>21}", point.name));
            println!("{:26}{}", "%, MB/s there and back", names.collect::<String>());
        }
        print_row(&path.file_name().unwrap_or_default().to_string_lossy(), &points);
        files.push(points);
    }
    let mean = |coder: usize| {
        let of =
            |figure: fn(&Point) -> f64| geometric_mean(files.iter().map(|it| figure(&it[coder])));
        let speeds = [of(|it| it.speeds[0]), of(|it| it.speeds[1])];
        Point { name: files[0][coder].name, percent: of(|it| it.percent), speeds }
    };
    let means: Vec<_> = (0..files[0].len()).map(mean).collect();
    print_row("geometric mean", &means);
    Ok(means)
}

fn print_row(title: &str, points: &[Point]) {
    let cell = |Point { percent, speeds: [there, back], .. }: &Point| {
        format!("{percent:9.2}{there:6.0}{back:6.0}")
    };
    println!("{title:26}{}", points.iter().map(cell).collect::<String>());
}

fn measure(mut contenders: Vec<Contender>, input: &[u8]) -> Vec<Point> {
    let (mut times, mut output) = (vec![[f64::MAX; 2]; contenders.len()], vec![0; input.len()]);
    let (start, mut round) = (Instant::now(), 0);
    while round < ROUNDS || start.elapsed() < TIME {
        for (Contender { name, coder, is_slow }, [there, back]) in
            contenders.iter_mut().zip(&mut times)
        {
            if round < SLOW_ROUNDS || !*is_slow {
                time(there, || coder.compress(input));
            }
            output.fill(0);
            time(back, || coder.decompress(&mut output));
            assert!(output == input, "the round trip of {name} differs");
        }
        round += 1;
    }
    let len = input.len() as f64;
    let point = |(Contender { name, coder, .. }, times): (Contender, [f64; 2])| Point {
        name,
        percent: 100.0 * coder.size() as f64 / len,
        speeds: times.map(|time| len / 1e6 / time),
    };
    contenders.into_iter().zip(times).map(point).collect()
}
