//! The figures, and why the real file differs from them.

use std::fmt::{self, Write};

use huffpack::Survey;

use super::Page;
use crate::explain::{counted, grouped};

impl Page<'_> {
    pub(super) fn summary(&mut self) -> fmt::Result {
        let analysis = self.analysis;
        let (size, distinct) = (analysis.frequencies.total(), analysis.symbols.len());
        let (entropy, average) = (analysis.frequencies.entropy(), analysis.average_code_length());
        let excess = (average - entropy).max(0.0);
        writeln!(self.out, "Size          {}, {distinct} distinct", counted(size, "byte"))?;
        writeln!(self.out, "Entropy       {entropy:.4} bits per byte")?;
        writeln!(
            self.out,
            "Average code  {average:.4} bits per byte, {excess:.4} above the entropy"
        )?;

        let fixed =
            format!("Fixed-length code of {}", counted(analysis.fixed_code_length(), "bit"));
        let (original, header) = (8 * u128::from(size), analysis.header.len() as u128);
        self.heading(&format!("{:28}{:>21}{:>19}{:>11}", "Coding", "Bits", "Bytes", "Share"))?;
        for (name, bits) in [
            ("8 bits per byte", original),
            (&fixed, analysis.fixed_length_bits()),
            ("Huffman code", analysis.payload_bits + header),
            ("  payload", analysis.payload_bits),
            ("  header", header),
            ("huff compress", 8 * u128::from(analysis.survey.summary.compressed_bytes)),
        ] {
            let share = match original {
                0 => "-".into(),
                _ => format!("{:.2}%", 100.0 * bits as f64 / original as f64),
            };
            let (bits, bytes) = (grouped(bits), grouped(bits.div_ceil(8)));
            writeln!(self.out, "{name:28}{bits:>21}{bytes:>19}{share:>11}")?;
        }
        writeln!(self.out)?;
        self.paragraph(&difference(&analysis.survey))
    }
}

fn difference(survey: &Survey) -> String {
    let Survey {
        summary, planar_blocks, predicted_blocks, tries, nested_roots, stored_bytes, ..
    } = *survey;
    let mut reasons = Vec::new();
    if stored_bytes > 0 {
        let stored = counted(stored_bytes, "byte");
        reasons.push(format!("{stored} stored, where no trie would pay for itself"));
    }
    if survey.matches > 0 {
        reasons
            .push(format!("{} copied from earlier ones", counted(survey.repeated_bytes, "byte")));
    }
    if survey.ranked_blocks > 0 {
        let blocks = counted(survey.ranked_blocks, "block");
        reasons.push(format!("{blocks} with values replaced by their ranks"));
    }
    if planar_blocks > 0 {
        let blocks = counted(planar_blocks, "block");
        reasons.push(format!("{blocks} dealt into planes, one for each byte of a number"));
    }
    if predicted_blocks > 0 {
        let blocks = counted(predicted_blocks, "block");
        reasons.push(format!("{blocks} predicted, so that only what is left gets a code"));
    }
    if tries > 1 {
        reasons.push(format!("{} tries, each for its own part of the input", grouped(tries)));
    }
    if nested_roots > 0 {
        let roots = counted(nested_roots, "nested root");
        reasons.push(format!("{roots}, where a dominant byte takes under one bit"));
    }
    reasons
        .push(format!("headers, padding and checksums for {}", counted(summary.blocks, "block")));
    format!("Why huff compress differs: {}.", reasons.join("; "))
}
