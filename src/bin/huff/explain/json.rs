//! The analysis for programs. A field that is here stays here.

use huffpack::Finding;
use huffpack::huffman::Node;
use serde::Serialize;

use super::analysis::Analysis;
use super::label;

#[derive(Serialize)]
struct Explanation<'a> {
    bytes: u64,
    distinct: usize,
    entropy: f64,
    average_code_length: f64,
    payload_bits: u128,
    fixed_length_bits: u128,
    header: &'a str,
    compressed_bytes: u64,
    matches: u64,
    repeated_bytes: u64,
    saved_by_repeats: u64,
    arrays: Vec<Array>,
    symbols: Vec<Code<'a>>,
    merges: Vec<Merge>,
}

#[derive(Serialize)]
struct Array {
    record_bytes: usize,
    row_records: Option<usize>,
    differences: bool,
    carries: bool,
    subtractions: bool,
    lookups: bool,
    value_bytes: Option<usize>,
    distinct_values: Option<usize>,
    bytes: u64,
    compressed_bytes: u64,
    flat_bytes: u64,
}

impl From<&Finding> for Array {
    fn from(finding: &Finding) -> Self {
        Self {
            record_bytes: finding.record_bytes,
            row_records: finding.row_records,
            differences: finding.differences,
            carries: finding.carries,
            subtractions: finding.subtractions,
            lookups: finding.lookups,
            value_bytes: finding.value_bytes,
            distinct_values: finding.distinct_values,
            bytes: finding.original_bytes,
            compressed_bytes: finding.compressed_bytes,
            flat_bytes: finding.flat_bytes,
        }
    }
}

#[derive(Serialize)]
struct Code<'a> {
    byte: u8,
    label: String,
    count: u64,
    probability: f64,
    code: &'a str,
}

#[derive(Serialize)]
struct Merge {
    weight: u64,
    zero: Child,
    one: Child,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Child {
    Leaf {
        byte: u8,
        weight: u64,
    },
    /// By its index in `merges`.
    Inner {
        merge: usize,
        weight: u64,
    },
}

pub fn render(analysis: &Analysis) -> serde_json::Result<String> {
    let (nodes, distinct) = (analysis.nodes(), analysis.symbols.len());
    let child = |index: usize| match nodes[index] {
        Node::Leaf { byte, weight } => Child::Leaf { byte, weight },
        Node::Inner { weight, .. } => Child::Inner { merge: index - distinct, weight },
    };
    let merges = analysis.merges().map(|(index, [zero, one])| Merge {
        weight: nodes[index].weight(),
        zero: child(zero),
        one: child(one),
    });
    let symbols = analysis.symbols.iter().map(|symbol| Code {
        byte: symbol.byte,
        label: label(symbol.byte),
        count: symbol.count,
        probability: symbol.probability,
        code: &symbol.code,
    });
    let explanation = Explanation {
        bytes: analysis.frequencies.total(),
        distinct,
        entropy: analysis.frequencies.entropy(),
        average_code_length: analysis.average_code_length(),
        payload_bits: analysis.payload_bits,
        fixed_length_bits: analysis.fixed_length_bits(),
        header: &analysis.header,
        compressed_bytes: analysis.survey.summary.compressed_bytes,
        matches: analysis.survey.matches,
        repeated_bytes: analysis.survey.repeated_bytes,
        saved_by_repeats: analysis.survey.saved_by_repeats.unwrap_or(0),
        arrays: analysis.findings.iter().map(Array::from).collect(),
        symbols: symbols.collect(),
        merges: merges.collect(),
    };
    Ok(serde_json::to_string_pretty(&explanation)? + "\n")
}
