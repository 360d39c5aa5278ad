//! The repeats that the compressor finds, in plain words.

use std::fmt;

use huffpack::Survey;

use super::Page;
use crate::explain::{counted, grouped};

impl Page<'_> {
    pub(super) fn repeats(&mut self) -> fmt::Result {
        let Survey { summary, matches, repeated_bytes, saved_by_repeats, .. } =
            self.analysis.survey;
        let Some(saved) = saved_by_repeats.filter(|_| matches > 0) else { return Ok(()) };
        let percent = |some: u64, all: u64| 100.0 * some as f64 / all as f64;
        let share = percent(repeated_bytes, summary.original_bytes);
        self.heading(&format!("Found repeats in {share:.1}% of the input"))?;
        let without = summary.compressed_bytes + saved;
        self.paragraph(&format!(
            "{} are copied from earlier ones, by {} {}. Without them the result would take {}: \
             {} saved, or {:.1}%.",
            counted(repeated_bytes, "byte"),
            grouped(matches),
            if matches == 1 { "match" } else { "matches" },
            counted(without, "byte"),
            counted(saved, "byte"),
            percent(saved, without),
        ))
    }
}
