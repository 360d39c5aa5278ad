//! What `-v` says.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use huffpack::{Kernel, Summary};

use crate::args::Action;
use crate::{lock, message};

/// What became of an input's bytes.
pub enum Transfer {
    Coded(Summary),
    /// So many were passed through.
    Copied(u64),
}

pub struct Figures {
    action: Action,
    kernel: Kernel,
    start: Instant,
    /// How many inputs are done, and their sizes.
    totals: Mutex<(u64, Summary)>,
}

impl Figures {
    pub fn new(action: Action, kernel: Kernel) -> Self {
        Self { action, kernel, start: Instant::now(), totals: Mutex::default() }
    }

    /// Counts one input, and describes it.
    pub fn add(&self, transfer: &Transfer, time: Duration) -> String {
        let (summary, text) = match *transfer {
            Transfer::Coded(summary) => {
                let verdict = if self.action == Action::Test { "OK, " } else { "" };
                (summary, format!("{verdict}{}", self.describe(&summary, time)))
            }
            Transfer::Copied(len) => {
                let mut summary = Summary::default();
                (summary.original_bytes, summary.compressed_bytes) = (len, len);
                (summary, format!("{len} bytes passed through"))
            }
        };
        let (count, total) = &mut *lock(&self.totals);
        (*count, *total) = (*count + 1, message::sum(*total, &summary));
        text
    }

    /// If several inputs are done.
    pub fn totals(&self) -> Option<String> {
        let (count, total) = *lock(&self.totals);
        let figures = self.describe(&total, self.start.elapsed());
        (count > 1).then(|| format!("total of {count} files: {figures}"))
    }

    fn describe(&self, summary: &Summary, time: Duration) -> String {
        let Summary { original_bytes: original, compressed_bytes: compressed, .. } = *summary;
        let (from, to) = match self.action {
            Action::Compress => (original, compressed),
            Action::Decompress | Action::Test => (compressed, original),
        };
        let (ratio, kernel) = (message::percentage(summary), self.kernel);
        let speed = original as f64 / 1e6 / time.as_secs_f64().max(1e-9);
        format!("{from} -> {to} bytes ({ratio}), {speed:.1} MB/s, {kernel} kernel")
    }
}
