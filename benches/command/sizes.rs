//! How small each command makes each file.

use std::fs;
use std::path::PathBuf;

use crate::common::{Result, geometric_mean};
use crate::race::Track;

/// Each compresses standard input, and with `-d` reverses that.
const COMMANDS: [&str; 7] = ["huff", "huff --best", "lz4", "gzip", "zstd -3", "zstd -19", "xz"];

pub fn print_sizes(track: &Track, paths: &[PathBuf]) -> Result<()> {
    let print_row = |title: &str, percent: &dyn Fn(usize) -> f64| {
        let cells = (0..COMMANDS.len()).map(|coder| format!("{:13.2}", percent(coder)));
        println!("{title:26}{}", cells.collect::<String>());
    };
    println!("\n{:26}{}", "size, %", COMMANDS.map(|name| format!("{name:>13}")).concat());

    // For each file, its length and its size with each coder.
    let mut files: Vec<(f64, Vec<f64>)> = Vec::new();
    for path in paths {
        let file = fs::read(path)?;
        fs::write(track.path("file"), &file)?;
        let mut sizes = Vec::new();
        for command in COMMANDS {
            track.run(&format!("{command} < file > coded; {command} -d < coded | cmp - file"))?;
            sizes.push(track.len_of("coded")? as f64);
        }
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
