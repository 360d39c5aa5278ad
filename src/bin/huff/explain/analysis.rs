//! What there is to say about an input, gathered in one pass with the compressor's own code.

use std::cmp::Reverse;
use std::io::{self, Read};

use huffpack::huffman::{Bits, Frequencies, Node, Tree};
use huffpack::{Codec, Finding, Survey};

/// How much of the input is kept, to show its bits.
const START_LEN: usize = 200;

pub struct Analysis {
    pub frequencies: Frequencies,
    /// `None` for empty input.
    tree: Option<Tree>,
    /// The most frequent first.
    pub symbols: Vec<Symbol>,
    /// The preorder trie, as a string of 0 and 1.
    pub header: String,
    pub payload_bits: u128,
    /// What `huff compress` makes of the input.
    pub survey: Survey,
    /// The arrays that it finds there, the greatest saving first.
    pub findings: Vec<Finding>,
    /// The first bytes of the input, each with its bits as a string of 0 and 1.
    pub start: Vec<(u8, String)>,
}

pub struct Symbol {
    pub byte: u8,
    pub count: u64,
    pub probability: f64,
    /// A string of 0 and 1.
    pub code: String,
}

impl Analysis {
    pub fn of(reader: impl Read + Send, codec: &Codec) -> huffpack::Result<Self> {
        let mut tap = Tap { reader, frequencies: Frequencies::default(), start: Vec::new() };
        let (survey, findings) = codec.survey_arrays(&mut tap)?;
        let Tap { frequencies, start, .. } = tap;

        let tree = Tree::build(&frequencies);
        let trie = tree.as_ref().map(Tree::trie);
        let total = frequencies.total() as f64;
        let symbol = |(byte, code)| {
            let count = frequencies.count(byte);
            Symbol { byte, count, probability: count as f64 / total, code: digits(&code) }
        };
        let mut symbols: Vec<_> = trie.iter().flat_map(|trie| trie.codes()).map(symbol).collect();
        symbols.sort_by_key(|symbol| (Reverse(symbol.count), symbol.byte));
        let header = trie.iter().map(|trie| digits(&trie.header())).collect();
        let coded = |byte| Some((byte, digits(&trie.as_ref()?.encode(&[byte])?)));
        let start = start.into_iter().filter_map(coded).collect();
        let payload_bits = trie.map_or(0, |trie| trie.payload_bits(&frequencies));
        Ok(Self { frequencies, tree, symbols, header, payload_bits, survey, findings, start })
    }

    /// The leaves, and then the merges in order.
    pub fn nodes(&self) -> &[Node] {
        self.tree.as_ref().map_or(&[], Tree::nodes)
    }

    pub fn root(&self) -> Option<usize> {
        self.nodes().len().checked_sub(1)
    }

    /// Each inner node's index and its children's, in the order of merging.
    pub fn merges(&self) -> impl Iterator<Item = (usize, [usize; 2])> {
        self.nodes().iter().enumerate().filter_map(|(index, node)| match *node {
            Node::Inner { children, .. } => Some((index, children)),
            Node::Leaf { .. } => None,
        })
    }

    pub fn code(&self, byte: u8) -> &str {
        self.symbols.iter().find(|symbol| symbol.byte == byte).map_or("", |symbol| &symbol.code)
    }

    pub fn longest_code(&self) -> usize {
        self.symbols.iter().map(|symbol| symbol.code.len()).max().unwrap_or(0)
    }

    /// In bits per byte.
    pub fn average_code_length(&self) -> f64 {
        self.payload_bits as f64 / self.frequencies.total().max(1) as f64
    }

    /// The length of the shortest codes that all have one length.
    pub fn fixed_code_length(&self) -> u32 {
        self.symbols.len().next_power_of_two().ilog2()
    }

    pub fn fixed_length_bits(&self) -> u128 {
        u128::from(self.frequencies.total()) * u128::from(self.fixed_code_length())
    }
}

fn digits(bits: &Bits) -> String {
    bits.iter().map(|bit| if *bit { '1' } else { '0' }).collect()
}

/// Counts bytes on their way to the compressor.
struct Tap<R> {
    reader: R,
    frequencies: Frequencies,
    start: Vec<u8>,
}

impl<R: Read> Read for Tap<R> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        let len = self.reader.read(target)?;
        self.frequencies.add(&target[..len]);
        self.start.extend(target[..len].iter().take(START_LEN - self.start.len()));
        Ok(len)
    }
}
