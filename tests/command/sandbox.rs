//! A folder of its own for each test, and a shell in it that finds huff.

use std::fs::{self, Metadata};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::common::{MIB, data};

/// Runs the command after it as a user without privileges.
pub const AS_OTHER: &str = "setpriv --reuid 1234 --regid 1234 --clear-groups";

/// Starts with a file called `in`, which holds [`small`].
pub struct Sandbox(TempDir);

pub fn small() -> Vec<u8> {
    data::skewed(5000, 1)
}

/// Several blocks, and more than a pipe holds.
pub fn large() -> Vec<u8> {
    data::skewed(3 * MIB + 500, 2)
}

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        sandbox.write("in", small());
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The original bytes of a compressed file.
    #[track_caller]
    pub fn unpack(&self, name: impl AsRef<Path>) -> Vec<u8> {
        huffpack::decompress(&self.read(name), usize::MAX).unwrap()
    }

    /// Of the name itself, even if it is a link.
    pub fn metadata(&self, name: &str) -> Metadata {
        self.path(name).symlink_metadata().unwrap()
    }

    pub fn mode(&self, name: &str) -> u32 {
        self.metadata(name).permissions().mode() & 0o7777
    }

    /// All the names in the folder, in order, with spaces between.
    pub fn names(&self) -> String {
        let entries = fs::read_dir(self.0.path()).unwrap().map(|entry| entry.unwrap().file_name());
        let mut names: Vec<_> = entries.map(|name| name.to_string_lossy().into_owned()).collect();
        names.sort();
        names.join(" ")
    }

    /// The paths of all the regular files in the folder and below it, in the same form.
    pub fn files(&self) -> String {
        self.text("find . -type f -printf '%P\\n' | sort | xargs").trim_end().into()
    }

    pub fn command(&self, script: &str) -> Command {
        let binaries = Path::new(env!("CARGO_BIN_EXE_huff")).parent().unwrap();
        let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
        let mut bash = Command::new("bash");
        bash.args(["-ec", &format!("set -o pipefail; umask 022; {script}")])
            .current_dir(self.0.path());
        bash.env("PATH", path).env("TERM", "xterm").env("LC_ALL", "C").env_remove("NO_COLOR");
        bash.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        bash
    }

    pub fn run(&self, script: &str) -> Output {
        self.command(script).output().unwrap()
    }

    /// The script must succeed in silence. Returns its output.
    #[track_caller]
    pub fn ok(&self, script: &str) -> Vec<u8> {
        let Output { status, stdout, stderr } = self.run(script);
        let stderr = String::from_utf8_lossy(&stderr);
        assert!(status.success() && stderr.is_empty(), "{script}\n{status}: {stderr}");
        stdout
    }

    #[track_caller]
    pub fn text(&self, script: &str) -> String {
        String::from_utf8(self.ok(script)).unwrap()
    }

    /// The script must end with `code`, and one line from huff that has `words` in it.
    #[track_caller]
    pub fn fails(&self, code: i32, script: &str, words: &str) {
        assert_failure(&self.run(script), code, words);
    }

    /// Starts a script that ends in one call of huff, which takes the shell's place. Its standard
    /// input stays open until it is waited for.
    pub fn start(&self, script: &str) -> Child {
        let (setup, call) = script.rsplit_once("; ").unwrap_or((":", script));
        self.command(&format!("{setup}; exec {call}")).stdin(Stdio::piped()).spawn().unwrap()
    }

    /// Waits for huff's temporary file, and returns its name.
    pub fn temporary(&self) -> String {
        wait_for(|| self.names().split(' ').find(|name| name.starts_with(".huff-")).map(Into::into))
    }

    /// Whether `script` works here. If not, the test says what it leaves out.
    pub fn can(&self, script: &str) -> bool {
        let works = self.run(script).status.success();
        if !works {
            // Not `eprintln!`, which the harness would hide.
            let test = std::thread::current().name().unwrap_or_default().to_owned();
            let notice = format!("NOT TESTED: {test} needs `{script}`\n");
            std::io::stderr().write_all(notice.as_bytes()).unwrap();
        }
        works
    }
}

#[track_caller]
pub fn assert_failure(output: &Output, code: i32, words: &str) {
    let message = str::from_utf8(&output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(code), "{message}");
    assert!(message.starts_with("huff: ") && message.contains(words), "{message}");
    assert!(!message.strip_suffix('\n').unwrap().contains(char::is_control), "{message:?}");
}

pub fn feed(child: &mut Child, bytes: &[u8]) {
    child.stdin.as_mut().unwrap().write_all(bytes).unwrap();
}

/// The most that a running process has held in memory.
pub fn peak_memory(child: &Child) -> usize {
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let kibibytes = status.split_whitespace().skip_while(|&word| word != "VmHWM:").nth(1);
    kibibytes.unwrap().parse::<usize>().unwrap() << 10
}

/// The limit only turns a hang into a failure.
#[track_caller]
pub fn wait_for<T>(mut ready: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = ready() {
            return value;
        }
        assert!(start.elapsed() < Duration::from_secs(60), "waited in vain");
        std::thread::sleep(Duration::from_millis(1));
    }
}
