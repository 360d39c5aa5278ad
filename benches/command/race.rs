//! Commands that take turns in a folder on tmpfs.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::common::{self, Result};

pub struct Track {
    folder: TempDir,
    /// Another build of huff, which a simple line calls as `other-huff`.
    other_huff: Option<OsString>,
}

impl Track {
    pub fn new() -> Result<Self> {
        let other_huff = std::env::var_os("OTHER_HUFF").map(std::fs::canonicalize).transpose();
        let other_huff = other_huff.map_err(|error| format!("OTHER_HUFF: {error}"))?;
        Ok(Self { folder: TempDir::new_in("/dev/shm")?, other_huff: other_huff.map(Into::into) })
    }

    pub fn has_other_huff(&self) -> bool {
        self.other_huff.is_some()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Runs a line whose output is thrown away. A simple one is spared the shell's start.
    pub fn run(&self, line: &str) -> Result<()> {
        let huff = env!("CARGO_BIN_EXE_huff");
        let mut command;
        if line.contains(['|', ';', '<', '>']) {
            let binaries = Path::new(huff).with_file_name("");
            command = Command::new("/bin/sh");
            command.env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH")?));
            command.args(["-ec", line]);
        } else {
            // To search another PATH, this large process would have to fork, which takes 20 ms.
            let mut words = line.split(' ').map(|word| match (word, &self.other_huff) {
                ("huff", _) => OsStr::new(huff),
                ("other-huff", Some(other)) => other,
                _ => OsStr::new(word),
            });
            command = Command::new(words.next().unwrap_or_default());
            command.args(words);
        }
        command.current_dir(self.folder.path()).stdout(Stdio::null());
        // cargo sets this, and it would make every program search for its libraries.
        command.env_remove("LD_LIBRARY_PATH");
        match command.status() {
            Ok(status) if status.success() => Ok(()),
            outcome => Err(format!("{line}: {outcome:?}").into()),
        }
    }

    /// The best time of each command, in seconds. Removing `out` after it is not timed.
    pub fn race(&self, lines: &[impl AsRef<str>], rounds: usize) -> Result<Vec<f64>> {
        self.race_and_tidy(lines, rounds, || match self.path("out").exists() {
            true => Ok(std::fs::remove_file(self.path("out"))?),
            false => Ok(()),
        })
    }

    /// Like [`Track::race`], with another way to remove what a command wrote.
    pub fn race_and_tidy(
        &self,
        lines: &[impl AsRef<str>],
        rounds: usize,
        tidy: impl Fn() -> Result<()>,
    ) -> Result<Vec<f64>> {
        let mut times = vec![f64::MAX; lines.len()];
        for _ in 0..rounds {
            for (line, best) in lines.iter().zip(&mut times) {
                common::time(best, || self.run(line.as_ref()))?;
                tidy()?;
            }
        }
        Ok(times)
    }

    pub fn len_of(&self, name: &str) -> Result<usize> {
        Ok(self.path(name).metadata()?.len() as usize)
    }

    /// In MiB.
    pub fn peak_memory(&self, line: &str) -> Result<f64> {
        self.run(&format!("time -f %M -o memory {line}"))?;
        Ok(std::fs::read_to_string(self.path("memory"))?.trim().parse::<f64>()? / 1024.0)
    }
}

pub fn print_heading(title: &str) {
    println!("\n{title:26}{:>9}{:>9}{:>8}   peer", "huff, ms", "peer, ms", "ratio");
}

/// Prints the time of the first of `lines`, which is huff's, beside that of each other.
pub fn print_times(work: &str, lines: &[impl AsRef<str>], times: &[f64]) {
    for (peer, time) in lines.iter().zip(times).skip(1) {
        let (ours, theirs) = (1e3 * times[0], 1e3 * time);
        println!("{work:26}{ours:9.2}{theirs:9.2}{:8.2}   {}", ours / theirs, peer.as_ref());
    }
}
