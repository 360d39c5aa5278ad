//! Every coder on one thread: how small it makes each file, and how fast it is.

use std::fs;
use std::path::PathBuf;

use crate::SLOW_ROUNDS;
use crate::chart::Point;
use crate::common::huff0::{self, Huff0};
use crate::common::{self, Result, geometric_mean};
use crate::race::Track;

struct Coder {
    name: &'static str,
    compress: &'static str,
    decompress: &'static str,
    /// What it is timed on: `in`, or for a slow one `once`, which has each file once.
    input: &'static str,
}

const fn coder(name: &'static str, [compress, decompress, input]: [&'static str; 3]) -> Coder {
    Coder { name, compress, decompress, input }
}

const CODERS: [Coder; 9] = [
    coder("huff", ["huff -T1 -c", "huff -T1 -dc", "in"]),
    coder("huff --best", ["huff -T1 --best -c", "huff -T1 -dc", "once"]),
    coder("huff --plain", ["huff -T1 --plain -c", "huff -T1 -dc", "in"]),
    coder("pigz -H", ["pigz -p1 -H -c", "pigz -p1 -dc", "in"]),
    coder("lz4", ["lz4 -c", "lz4 -dc", "in"]),
    coder("zstd -1", ["zstd --single-thread -1 -c", "zstd -dc", "in"]),
    coder("zstd -3", ["zstd --single-thread -3 -c", "zstd -dc", "in"]),
    coder("zstd -9", ["zstd --single-thread -9 -c", "zstd -dc", "once"]),
    coder("xz", ["xz -T1 -6 -c", "xz -T1 -dc", "once"]),
];

fn names() -> impl Iterator<Item = &'static str> {
    CODERS.iter().map(|coder| coder.name).chain(["Huff0"])
}

pub fn print_sizes(track: &Track, paths: &[PathBuf]) -> Result<()> {
    let print_row = |title: &str, percent: &dyn Fn(usize) -> f64| {
        let cells = names().enumerate().map(|(coder, _)| format!("{:13.2}", percent(coder)));
        println!("{title:26}{}", cells.collect::<String>());
    };
    println!("\n{:26}{}", "size, %", names().map(|name| format!("{name:>13}")).collect::<String>());

    // For each file, its length and its size with each coder.
    let mut files: Vec<(f64, Vec<f64>)> = Vec::new();
    for path in paths {
        let file = fs::read(path)?;
        fs::write(track.path("file"), &file)?;
        let mut sizes = Vec::new();
        for Coder { compress, decompress, .. } in CODERS {
            track.run(&format!("{compress} < file > coded; {decompress} < coded | cmp - file"))?;
            sizes.push(track.len_of("coded")? as f64);
        }
        sizes.push(huff0::smallest_size(&file) as f64);
        let (name, len) = (path.file_name().unwrap_or_default(), file.len() as f64);
        print_row(&name.to_string_lossy(), &|coder| 100.0 * sizes[coder] / len);
        files.push((len, sizes));
    }
    print_row("geometric mean", &|coder| {
        geometric_mean(files.iter().map(|(len, sizes)| 100.0 * sizes[coder] / len))
    });
    let total: f64 = files.iter().map(|(len, _)| len).sum();
    print_row("in all", &|coder| files.iter().map(|(_, sizes)| 100.0 * sizes[coder] / total).sum());
    Ok(())
}

/// Prints the figures too. `input` is what the file `in` holds.
pub fn one_thread(track: &Track, input: &[u8]) -> Result<Vec<Point>> {
    let (mut commands, mut sizes) = (Vec::new(), Vec::new());
    for (index, Coder { compress, decompress, input, .. }) in CODERS.iter().enumerate() {
        track.run(&format!(
            "{compress} {input} > {index}; {decompress} < {index} | cmp - {input}"
        ))?;
        sizes.push([track.len_of(input)?, track.len_of(&index.to_string())?]);
        commands.extend([format!("{compress} {input}"), format!("{decompress} < {index}")]);
    }
    let mut times = track.race(&commands, SLOW_ROUNDS)?;
    times.extend(time_huff0(input));
    sizes.push([input.len(), huff0::smallest_size(input)]);

    println!(
        "\n{:26}{:>9}{:>16}{:>18}",
        "one thread", "size, %", "compress, MB/s", "decompress, MB/s"
    );
    let point = |((name, [len, size]), times): ((_, [usize; 2]), &[f64; 2])| {
        let speeds = times.map(|time| len as f64 / 1e6 / time);
        let percent = 100.0 * size as f64 / len as f64;
        println!("{name:26}{percent:9.2}{:16.1}{:18.1}", speeds[0], speeds[1]);
        Point { name, percent, speeds }
    };
    Ok(names().zip(sizes).zip(times.as_chunks().0).map(point).collect())
}

/// Huff0 has no command, so it is spared the reading and the checksum.
fn time_huff0(input: &[u8]) -> [f64; 2] {
    let mut peer = Huff0::new(huff0::FASTEST_BLOCK, input.len());
    let mut output = vec![0; input.len()];
    let [mut compress, mut decompress] = [f64::MAX; 2];
    for _ in 0..SLOW_ROUNDS {
        common::time(&mut compress, || peer.compress(input));
        common::time(&mut decompress, || peer.decompress(&mut output));
    }
    assert!(output == input, "Huff0's round trip differs");
    [compress, decompress]
}
