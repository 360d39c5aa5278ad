//! A folder of its own for each test, and calls of huff in it.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};
use std::thread;

use tempfile::TempDir;

use crate::common::{MIB, data};

/// Starts with a file called `in`, which holds [`original`].
pub struct Folder(TempDir);

/// Several blocks, with the bytes that a text mode would change or stop at.
pub fn original() -> Vec<u8> {
    [b"\r\n\n\x1a\0", &data::skewed(2 * MIB + 500, 1)[..]].concat()
}

impl Folder {
    pub fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("in", original());
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// All the names in the folder, in order, with spaces between.
    pub fn names(&self) -> String {
        let entries = fs::read_dir(self.0.path()).unwrap().map(|entry| entry.unwrap().file_name());
        let mut names: Vec<_> = entries.map(|name| name.into_string().unwrap()).collect();
        names.sort();
        names.join(" ")
    }

    /// huff with the words of `call`, and a pipe at each of its three ends.
    pub fn huff(&self, call: &str) -> Command {
        let mut huff = Command::new(env!("CARGO_BIN_EXE_huff"));
        huff.args(call.split_whitespace()).current_dir(self.0.path());
        huff.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        huff
    }

    pub fn run(&self, call: &str, input: &[u8]) -> Output {
        let mut child = self.huff(call).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        thread::scope(|scope| {
            // huff need not read all of it.
            scope.spawn(move || stdin.write_all(input).ok());
            child.wait_with_output().unwrap()
        })
    }

    /// The call must succeed in silence. Returns its output.
    #[track_caller]
    pub fn ok(&self, call: &str, input: &[u8]) -> Vec<u8> {
        let Output { status, stdout, stderr } = self.run(call, input);
        let stderr = String::from_utf8_lossy(&stderr);
        assert!(status.success() && stderr.is_empty(), "{call}\n{status}: {stderr}");
        stdout
    }

    /// The call must end with `code`, and a message that has `words` in it.
    #[track_caller]
    pub fn says(&self, code: i32, call: &str, words: &str) {
        let Output { status, stderr, .. } = self.run(call, b"");
        let stderr = String::from_utf8(stderr).unwrap();
        assert!(
            status.code() == Some(code) && stderr.contains(words),
            "{call}\n{status}: {stderr}"
        );
    }
}
