//! The analysis for programs. A field that is here stays here.

use huffpack::huffman::Node;
use serde::Serialize;

use super::analysis::Analysis;
use super::label;

#[derive(Serialize)]
struct Report<'a> {
    bytes: u64,
    distinct: usize,
    entropy: f64,
    average_code_length: f64,
    payload_bits: u128,
    fixed_length_bits: u128,
    header: &'a str,
    compressed_bytes: u64,
    symbols: Vec<Symbol<'a>>,
    merges: Vec<Merge>,
}

#[derive(Serialize)]
struct Symbol<'a> {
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
    let symbols = analysis.symbols.iter().map(|symbol| Symbol {
        byte: symbol.byte,
        label: label(symbol.byte),
        count: symbol.count,
        probability: symbol.probability,
        code: &symbol.code,
    });
    let report = Report {
        bytes: analysis.frequencies.total(),
        distinct,
        entropy: analysis.frequencies.entropy(),
        average_code_length: analysis.average_code_length(),
        payload_bits: analysis.payload_bits,
        fixed_length_bits: analysis.fixed_length_bits(),
        header: &analysis.header,
        compressed_bytes: analysis.survey.summary.compressed_bytes,
        symbols: symbols.collect(),
        merges: merges.collect(),
    };
    Ok(serde_json::to_string_pretty(&report)? + "\n")
}
