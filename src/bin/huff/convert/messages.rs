//! What there is to say about one input, held until its turn.

use anyhow::Error;

use crate::args::Verbosity;
use crate::progress::Progress;
use crate::{Status, message};

#[derive(Default)]
pub struct Messages {
    /// What `-v` adds.
    pub figures: Option<String>,
    pub warnings: Vec<String>,
    pub error: Option<Error>,
}

impl Messages {
    pub fn print(mut self, verbosity: Verbosity, progress: Option<&Progress>) -> Status {
        if verbosity == Verbosity::Quiet {
            self.warnings.clear();
        }
        let status = if self.error.is_some() { Status::Failure } else { Status::Success };
        let error = self.error.as_ref().map(message::describe);
        for line in self.figures.iter().chain(&self.warnings).chain(&error) {
            match progress {
                Some(progress) => progress.make_way(|| message::say(line)),
                None => message::say(line),
            }
        }
        status
    }
}
