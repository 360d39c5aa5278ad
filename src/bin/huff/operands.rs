//! Which files the operands stand for, and what their outputs are called.

use std::path::{Path, PathBuf};

use anyhow::{Error, Result};
use walkdir::WalkDir;

use crate::message::escape;

const SUFFIX: &str = "huff";

/// Where bytes come from or go to.
#[derive(Clone)]
pub enum Location {
    /// Standard input or output.
    Standard,
    Path(PathBuf),
}

impl Location {
    pub fn of(operand: &Path) -> Self {
        if operand.as_os_str() == "-" { Self::Standard } else { Self::Path(operand.into()) }
    }
}

/// Whether data is huff's or not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Original,
    Compressed,
}

/// No operand at all stands for standard input.
pub fn locations(operands: &[PathBuf]) -> Vec<Location> {
    match operands {
        [] => vec![Location::Standard],
        _ => operands.iter().map(|operand| Location::of(operand)).collect(),
    }
}

/// The inputs in turn. With `recursive`, a folder stands for the regular files in it whose names
/// say that they are in `form`.
pub fn expand(
    inputs: &[Location],
    recursive: bool,
    form: Form,
) -> impl Iterator<Item = Result<Location>> {
    inputs.iter().flat_map(move |input| {
        let folder = match input {
            Location::Path(path) if recursive && path.is_dir() => Some(path),
            _ => None,
        };
        let itself = folder.is_none().then(|| Ok(input.clone()));
        itself.into_iter().chain(folder.into_iter().flat_map(move |folder| walk(folder, form)))
    })
}

fn walk(folder: &Path, form: Form) -> impl Iterator<Item = Result<Location>> {
    // Sorting reads a whole folder first, so the walk never meets the files that huff adds to it.
    WalkDir::new(folder).sort_by_file_name().into_iter().filter_map(move |entry| match entry {
        Ok(entry) => {
            let is_in_form = has_suffix(entry.path()) == (form == Form::Compressed);
            let is_wanted = entry.file_type().is_file() && is_in_form;
            is_wanted.then(|| Ok(Location::Path(entry.into_path())))
        }
        Err(error) => {
            let name = escape(error.path().unwrap_or(folder));
            let cause = error.into_io_error().map_or_else(|| Error::msg("a loop"), Error::from);
            Some(Err(cause.context("cannot read the folder").context(name)))
        }
    })
}

pub fn has_suffix(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == SUFFIX)
}

pub fn with_suffix(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".");
    name.push(SUFFIX);
    name.into()
}

pub fn without_suffix(path: &Path) -> Option<PathBuf> {
    let stem = path.file_stem().filter(|_| has_suffix(path))?;
    Some(path.with_file_name(stem))
}
