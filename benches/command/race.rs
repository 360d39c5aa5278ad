//! Commands that take turns in a folder on tmpfs.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::common::{self, Result};

pub struct Track(TempDir);

impl Track {
    pub fn new() -> Result<Self> {
        Ok(Self(TempDir::new_in("/dev/shm")?))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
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
            let mut words = line.split(' ').map(|word| if word == "huff" { huff } else { word });
            command = Command::new(words.next().unwrap_or_default());
            command.args(words);
        }
        command.current_dir(self.0.path()).stdout(Stdio::null());
        // cargo sets this, and it would make every program search for its libraries.
        command.env_remove("LD_LIBRARY_PATH");
        match command.status() {
            Ok(status) if status.success() => Ok(()),
            outcome => Err(format!("{line}: {outcome:?}").into()),
        }
    }

    /// The best time of each command, in seconds. Removing `out` after it is not timed.
    pub fn race(&self, lines: &[impl AsRef<str>], rounds: usize) -> Result<Vec<f64>> {
        let mut times = vec![f64::MAX; lines.len()];
        for _ in 0..rounds {
            for (line, best) in lines.iter().zip(&mut times) {
                common::time(best, || self.run(line.as_ref()))?;
                if self.path("out").exists() {
                    std::fs::remove_file(self.path("out"))?;
                }
            }
        }
        Ok(times)
    }

    /// In MiB.
    pub fn peak_memory(&self, line: &str) -> Result<f64> {
        self.run(&format!("time -f %M -o memory {line}"))?;
        Ok(std::fs::read_to_string(self.path("memory"))?.trim().parse::<f64>()? / 1024.0)
    }
}
