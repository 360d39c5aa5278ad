//! The arrays that the compressor finds, in plain words.

use std::fmt::{self, Write};

use huffpack::Finding;

use super::Page;
use crate::explain::{counted, grouped};

/// Any others are summed up.
const MOST_SHOWN: usize = 5;

impl Page<'_> {
    pub(super) fn arrays(&mut self) -> fmt::Result {
        let (findings, size) = (&self.analysis.findings, self.analysis.frequencies.total());
        let (shown, others) = findings.split_at(findings.len().min(MOST_SHOWN));
        for finding in shown {
            let extent = match finding.original_bytes {
                all if all == size => "all of the input".into(),
                some => counted(some, "byte"),
            };
            self.heading(&format!("Found {}", shape(finding)))?;
            let Finding { compressed_bytes, flat_bytes, .. } = *finding;
            self.paragraph(&format!(
                "{}{} That takes {extent} to {}, where Huffman codes alone take {}: {}.",
                ranks(finding),
                methods(finding),
                counted(compressed_bytes, "byte"),
                grouped(flat_bytes),
                saving(std::slice::from_ref(finding)),
            ))?;
        }
        if !others.is_empty() {
            let more = counted(others.len() as u64, "more shape");
            writeln!(self.out, "\nFound {more} of array: {}.", saving(others))?;
        }
        Ok(())
    }
}

fn shape(finding: &Finding) -> String {
    let (bytes, size) = (finding.record_bytes, counted(finding.record_bytes as u64, "byte"));
    // Nothing tells one wide number from several narrow ones, but few numbers are over 8 bytes.
    let noun = if bytes <= 8 { "values" } else { "records" };
    match finding.row_records {
        Some(row) => format!("rows of {} {noun}, each of {size}", grouped(row as u64)),
        None => format!("{noun} of {size}"),
    }
}

fn ranks(finding: &Finding) -> String {
    let Some((count, width)) = finding.distinct_values.zip(finding.value_bytes) else {
        return String::new();
    };
    // Each block has a table of its own.
    let bound = if finding.original_bytes > 1 << 20 { "Each MiB has at most" } else { "There are" };
    let values = counted(count as u64, "distinct value");
    format!("{bound} {values} of {width} bytes, and each is replaced by its rank in a table. ")
}

fn methods(finding: &Finding) -> String {
    let earlier = match finding.row_records {
        Some(_) => "the values before and above",
        None => "the values before",
    };
    let sources = [
        (finding.differences, earlier),
        (finding.carries, "the carry from a lower byte"),
        (finding.subtractions, "the channel beside them"),
        (finding.lookups, "a table of what goes with the byte beside them"),
    ];
    let sources: Vec<_> =
        sources.into_iter().filter_map(|(used, text)| used.then_some(text)).collect();
    match &sources[..] {
        [] if finding.value_bytes.is_some() => "The ranks are not predicted.".into(),
        [] => "Each of their bytes gets a code of its own.".into(),
        [only] => format!("Bytes are predicted from {only}."),
        [most @ .., last] => {
            format!("Bytes are predicted from {}, and from {last}.", most.join(", from "))
        }
    }
}

fn saving(findings: &[Finding]) -> String {
    let coded: u64 = findings.iter().map(|finding| finding.compressed_bytes).sum();
    let flat: u64 = findings.iter().map(|finding| finding.flat_bytes).sum();
    let (difference, verb) = (flat.abs_diff(coded), if coded <= flat { "saved" } else { "lost" });
    let share = 100.0 * difference as f64 / flat as f64;
    format!("{} {verb}, or {share:.1}%", counted(difference, "byte"))
}
