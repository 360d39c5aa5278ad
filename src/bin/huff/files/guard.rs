//! Knows the inputs and outputs of a run, and so the facts on which `overwrite` decides.

use std::path::Path;
use std::sync::Mutex;

use anyhow::{Context, Result};

use super::blocking::{STDOUT, stdout_stat};
use super::identity::{FileMap, FileSet};
use super::overwrite::{self, Conflict, Facts, Naming, Occupant, Refusal, Verdict};
use super::site::{Entrance, Site};
use super::{Content, Destination, Identity, Input, Operands};
use crate::lock;
use crate::os::Stat;

pub struct Guard<'a> {
    operands: &'a Operands<'a>,
    /// Whether `-f` was given.
    force: bool,
    known: Mutex<KnownFiles>,
}

#[derive(Default)]
struct KnownFiles {
    /// The operands' files. One input's output must not be a later input either.
    inputs: FileSet,
    /// The new files under names that the user gave, where links may lead two inputs to one file,
    /// and the input of each.
    given: FileMap<Identity>,
    /// The outputs in an output folder.
    in_folder: FileSet,
}

impl<'a> Guard<'a> {
    pub fn new(operands: &'a Operands, force: bool) -> Self {
        let known = KnownFiles { inputs: operands.named_files(), ..KnownFiles::default() };
        Self { operands, force, known: Mutex::new(known) }
    }

    /// Refuses standard output if it is one of the inputs, before another input is added to it.
    pub fn check_stdout(&self) -> Result<()> {
        match stdout_stat() {
            Some(stat) if self.is_operand(&stat) || self.operands.walk_finds(&stat) => {
                Err(Refusal::Input).context(STDOUT)
            }
            _ => Ok(()),
        }
    }

    /// What may be done at `site` with what becomes of `input`.
    pub(super) fn decide(&self, to: &Destination, site: &Site, input: &Input) -> Result<Verdict> {
        Ok(overwrite::decide(Facts {
            naming: to.naming,
            occupant: site.occupant,
            conflict: self.conflict(to, site, input),
            content: self.operands.content().opposite(),
            force: self.force,
        })?)
    }

    pub(super) fn note_new_file(&self, file: &Identity, to: &Destination, input: &Input) {
        let mut known = lock(&self.known);
        // It may have the ID of a file that is gone.
        known.inputs.remove(file);
        known.given.remove(file);
        if to.naming != Naming::Derived {
            known.given.insert(file, input.identity());
        } else if self.operands.has_output_folder() {
            known.in_folder.insert(file, ());
        }
    }

    fn conflict(&self, to: &Destination, site: &Site, input: &Input) -> Conflict {
        if !self.claim(to, site.stat.as_ref(), input) {
            return Conflict::EarlierOutput;
        }
        let Some(stat) = &site.stat else { return Conflict::None };
        let is_walked = || match &site.entrance {
            Entrance::Name(file) => {
                site.occupant == Occupant::File && self.operands.walk_takes(file)
            }
            // Standard output has been checked once and for all.
            Entrance::Open(_) => to.address.is_some() && self.operands.walk_finds(stat),
        };
        if input.identity().is(&Identity::of(stat)) || self.is_operand(stat) || is_walked() {
            return Conflict::Input;
        }
        match (to.naming, site.occupant, &to.address, input.path()) {
            (Naming::SecondOperand, Occupant::File, Some(output), Some(input))
                if self.is_like_input(output.path(), input) =>
            {
                Conflict::LikelyInput
            }
            _ => Conflict::None,
        }
    }

    fn is_operand(&self, file: &Stat) -> bool {
        lock(&self.known).inputs.contains(&Identity::of(file))
    }

    /// Returns whether `input` is the first to want the name, and the file that has it.
    fn claim(&self, to: &Destination, file: Option<&Stat>, input: &Input) -> bool {
        let KnownFiles { given, in_folder, .. } = &mut *lock(&self.known);
        let Some(address) = to.address.as_ref().filter(|_| self.operands.has_output_folder())
        else {
            let first = file.and_then(|file| given.get(&Identity::of(file)));
            return first.is_none_or(|first| first.is(&input.identity()));
        };
        let is_first = !in_folder.contains(&address.identity(file));
        in_folder.insert(&address.identity(None), ());
        is_first
    }

    fn is_like_input(&self, output: &Path, input: &Path) -> bool {
        if output.extension().is_none() || output.extension() != input.extension() {
            return false;
        }
        match Content::of_file(output) {
            Ok(None) => false,
            Ok(Some(content)) => {
                content == self.operands.content()
                    || Content::of_name(output) == Content::Compressed
            }
            Err(_) => true,
        }
    }
}
