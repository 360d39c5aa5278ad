//! What an output may overwrite.

use std::collections::HashSet;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use huffpack::Defect;

use crate::input::Input;
use crate::operands::{self, Form, Location};
use crate::os::{self, FileId};

pub struct Guard {
    /// Whether `-f` was given.
    pub force: bool,
    /// The form of the outputs.
    pub form: Form,
    /// Those that are named as operands. One input's output must not be a later input either.
    inputs: HashSet<FileId>,
}

impl Guard {
    pub fn new(inputs: &[Location], form: Form, force: bool) -> Self {
        let id = |input: &Location| match input {
            Location::Standard => FileId::of_file(&os::stdin().ok()?),
            Location::Path(path) => FileId::of_path(path),
        };
        Self { force, form, inputs: inputs.iter().filter_map(id).collect() }
    }

    /// Refuses an output that is an operand's file, or that of the `current` input.
    pub fn check_not_input(&self, output: Option<FileId>, current: Option<&Input>) -> Result<()> {
        let is_input = |id| self.inputs.contains(&id) || current.and_then(Input::id) == Some(id);
        ensure!(!output.is_some_and(is_input), "is the same file as an input; name another output");
        Ok(())
    }

    /// Whether what becomes of `input` may replace the regular file at `path`.
    pub fn check_replacing(&self, path: &Path, input: &Input) -> Result<()> {
        let Some(input) = input.path() else { return self.check_forced("") };
        if path == operands::with_suffix(input) || input == operands::with_suffix(path) {
            return self.check_forced("");
        }
        if self.looks_like_second_input(path, input) {
            bail!("exists and looks like a second input; use -m if it is one, or else remove it");
        }
        self.check_forced(", or -m if it is an input too")
    }

    fn check_forced(&self, or_else: &str) -> Result<()> {
        ensure!(self.force, "already exists; use -f to replace it{or_else}");
        Ok(())
    }

    /// Whether a pattern such as `*.txt` may have matched two files, which even `-f` must not take
    /// for an input and its output: they share an extension, and `path` is no earlier output.
    fn looks_like_second_input(&self, path: &Path, input: &Path) -> bool {
        if path.extension().is_none() || path.extension() != input.extension() {
            return false;
        }
        let mut start = Vec::new();
        match File::open(path).and_then(|file| file.take(4).read_to_end(&mut start)) {
            Ok(0) => false,
            Ok(_) => operands::has_suffix(path) || form_of(&start) != self.form,
            Err(_) => true,
        }
    }
}

/// Of all first four bytes, only huff's magic number reads as cut short.
fn form_of(start: &[u8]) -> Form {
    match huffpack::decompress(start, 0) {
        Err(huffpack::Error::Invalid { defect: Defect::Truncated, .. }) => Form::Compressed,
        _ => Form::Original,
    }
}
