//! Knows the inputs and outputs of a run, and so the facts on which `overwrite` decides.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};

use super::blocking::{STDOUT, stdout_stat};
use super::overwrite::{self, Conflict, Facts, Naming, Occupant, Refusal, Verdict};
use super::site::{Entrance, Site};
use super::{Content, Destination, Input, Operands};
use crate::os::{FileId, Stat};

pub struct Guard<'a> {
    operands: &'a Operands<'a>,
    /// Whether `-f` was given.
    force: bool,
    hasher: RandomState,
    record: Mutex<Record>,
}

#[derive(Default)]
struct Record {
    /// The operands' files. One input's output must not be a later input either.
    inputs: HashSet<FileId>,
    /// The new files under names that the user gave, where links may lead two inputs to one file,
    /// and the input of each.
    given: HashMap<FileId, Option<FileId>>,
    /// The outputs in an output folder. Each is known by a hash of its path, as identities may not
    /// last, and by one of its identity, as case may not count in a name.
    in_folder: HashSet<u64>,
}

impl<'a> Guard<'a> {
    pub fn new(operands: &'a Operands, force: bool) -> Self {
        let record = Record { inputs: operands.ids().collect(), ..Record::default() };
        Self { operands, force, hasher: RandomState::new(), record: Mutex::new(record) }
    }

    /// Refuses standard output if it is an operand's file, before another operand is added to it.
    pub fn check_stdout(&self) -> Result<()> {
        match stdout_stat().and_then(|stat| stat.id()) {
            Some(id) if self.record().inputs.contains(&id) => Err(Refusal::Input).context(STDOUT),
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

    pub(super) fn note_new_file(&self, id: FileId, to: &Destination, input: &Input) {
        let mut record = self.record();
        // It may have the identity of a file that is gone.
        record.inputs.remove(&id);
        record.given.remove(&id);
        if to.naming != Naming::Derived {
            record.given.insert(id, input.id());
        } else if self.operands.has_output_folder() {
            record.in_folder.insert(self.hasher.hash_one(id));
        }
    }

    fn conflict(&self, to: &Destination, site: &Site, input: &Input) -> Conflict {
        let id = site.stat.as_ref().and_then(Stat::id);
        if !self.claim(to, id, input) {
            return Conflict::EarlierOutput;
        }
        if id.is_some_and(|id| input.id() == Some(id) || self.record().inputs.contains(&id)) {
            return Conflict::Input;
        }
        let (Occupant::File, Entrance::Name(file)) = (site.occupant, &site.entrance) else {
            return Conflict::None;
        };
        match (to.location.path(), input.path()) {
            _ if self.operands.walk_takes(file) => Conflict::Input,
            (Some(output), Some(input))
                if to.naming == Naming::SecondOperand && self.is_like_input(output, input) =>
            {
                Conflict::LikelyInput
            }
            _ => Conflict::None,
        }
    }

    /// Returns whether `input` is the first to want the name, and the file `id` that has it.
    fn claim(&self, to: &Destination, id: Option<FileId>, input: &Input) -> bool {
        let Record { given, in_folder, .. } = &mut *self.record();
        if !self.operands.has_output_folder() {
            return id.and_then(|id| given.get(&id)).is_none_or(|&first| first == input.id());
        }
        in_folder.insert(self.hasher.hash_one(to.location.path()))
            && id.is_none_or(|id| !in_folder.contains(&self.hasher.hash_one(id)))
    }

    fn is_like_input(&self, output: &Path, input: &Path) -> bool {
        if output.extension().is_none() || output.extension() != input.extension() {
            return false;
        }
        match Content::of_contents(output) {
            Ok(None) => false,
            Ok(Some(content)) => {
                content == self.operands.content()
                    || Content::of_name(output) == Content::Compressed
            }
            Err(_) => true,
        }
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
