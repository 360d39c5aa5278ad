//! What the two benchmarks share.

use std::path::{Path, PathBuf};
use std::time::Instant;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Those of `known` that the command line has, and the folders that it names.
pub fn arguments(known: &[&'static str]) -> Result<(Vec<&'static str>, Vec<PathBuf>)> {
    let (mut flags, mut folders) = (Vec::new(), Vec::new());
    for argument in std::env::args_os().skip(1).filter(|argument| argument != "--bench") {
        match known.iter().find(|&&flag| argument == flag) {
            Some(&flag) => flags.push(flag),
            None => folders.push(PathBuf::from(argument)),
        }
    }
    if folders.is_empty() {
        return Err("name a folder of files to measure, after `--`".into());
    }
    Ok((flags, folders))
}

/// The files in `folder` that are not empty, by name.
pub fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = folder.read_dir()?.map(|entry| Ok(entry?.path()));
    let mut paths = entries.collect::<Result<Vec<_>>>()?;
    paths.retain(|path| path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0));
    paths.sort();
    if paths.is_empty() {
        return Err(format!("{} has no files to measure", folder.display()).into());
    }
    Ok(paths)
}

pub fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(f64::ln).sum::<f64>() / count).exp()
}

/// Runs `work`, and keeps its time in seconds if that is the best so far.
pub fn time<T>(best: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let outcome = work();
    *best = best.min(start.elapsed().as_secs_f64());
    outcome
}
