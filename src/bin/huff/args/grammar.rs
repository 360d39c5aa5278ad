//! The command line as clap sees it. The doc comments are the help text.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Arg, Args, Parser, Subcommand, ValueEnum, ValueHint};

const EXAMPLES: &str = "\
Examples:
  huff compress weights.bin              Write weights.bin.huff
  huff decompress weights.bin.huff out   Write the original to out
  producer | huff | huff -d | consumer   Work as a filter
  tar -I huff -cf data.tar.huff data     Compress an archive
  huff compress -r data                  Compress each file in a folder
  huff explain --text abracadabra        Show the Huffman code";

const COMPRESS_EXAMPLES: &str = "\
Examples:
  huff compress weights.bin              Write weights.bin.huff
  huff compress --best in out            Search harder, and write out
  huff compress -m --rm *.npy            Replace each file by a .huff file
  huff compress -r in --output-dir out   Mirror the folder in as out/in
  tail -f log | huff compress --flush-timeout 200 | huff -d";

const DECOMPRESS_EXAMPLES: &str = "\
Examples:
  huff decompress weights.bin.huff       Write weights.bin
  huff decompress -c log.huff | less     Write to standard output
  huff decompress --offset 3G --length 64K big.huff part";

const RECOVER_EXAMPLES: &str = "\
Examples:
  huff recover damaged.huff out          Write what is left, and list its ranges
  huff recover --json - out < damaged.huff

The exit status is 0 only if the input was whole. The output is kept unless
there was nothing to recover.";

const EXPLAIN_EXAMPLES: &str = "\
Examples:
  huff explain weights.bin
  huff explain --text abracadabra --tree --steps --bits
  huff explain --text abracadabra --format svg > tree.svg";

/// A fast Huffman compressor for files and pipes
///
/// With no command, huff is a filter: it compresses standard input to standard
/// output, and -d reverses that. With -c, -d, -l, -m, -o, -r, -t or -z in place of a
/// command, the operands are input files, as for gzip.
///
/// The exit status is 0 for success, 1 for a failure and 2 for wrong usage.
/// HUFF_KERNEL=portable|avx2|avx512|neon forces a kernel.
#[derive(Parser)]
#[command(name = "huff", bin_name = "huff", version, verbatim_doc_comment, after_help = EXAMPLES)]
#[command(args_conflicts_with_subcommands = true, args_override_self = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub options: Options,
}

const ACTIONS: &[&str] = &["compress", "decompress", "test", "list"];
const FOR_COMPRESSION: &[&str] = &["fast", "standard", "best", "plain", "flush_timeout", "no_name"];
const FOR_DECOMPRESSION: &[&str] = &["offset", "length", "no_sparse", "pass_through"];
const FOR_OUTPUTS: &[&str] = &["stdout", "output", "output_dir", "multiple", "keep", "rm"];

// The first three take the same options, as `tar -I "huff compress -9"` adds -d to them to read.
#[derive(Subcommand)]
pub enum Command {
    /// Compress INPUT to OUTPUT, which is INPUT.huff by default
    #[command(after_help = COMPRESS_EXAMPLES, override_usage = usage("compress"))]
    #[command(mut_args = hide(ACTIONS), mut_args = hide(FOR_DECOMPRESSION))]
    Compress(Options),
    /// Decompress INPUT to OUTPUT, which is INPUT without .huff by default
    #[command(after_help = DECOMPRESS_EXAMPLES, override_usage = usage("decompress"))]
    #[command(mut_args = hide(ACTIONS), mut_args = hide(FOR_COMPRESSION))]
    Decompress(Options),
    /// Verify compressed files, and write nothing
    #[command(mut_args = hide(ACTIONS), mut_args = hide(FOR_COMPRESSION))]
    #[command(mut_args = hide(FOR_DECOMPRESSION), mut_args = hide(FOR_OUTPUTS))]
    #[command(mut_args = describe_for_test)]
    Test(Options),
    /// Give the sizes of compressed files, from their headers alone
    List(ListArgs),
    /// Get what is left out of a damaged file, and say which bytes to trust
    #[command(after_help = RECOVER_EXAMPLES)]
    Recover(RecoverArgs),
    /// Show how an input is coded, and how close that is to the entropy
    #[command(after_help = EXPLAIN_EXAMPLES)]
    Explain(ExplainArgs),
    /// Print a completion script for a shell
    Completions {
        /// The shell that will load the script
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man,
}

fn usage(command: &str) -> String {
    format!(
        "huff {command} [OPTIONS] [INPUT] [OUTPUT]\n       \
         huff {command} [OPTIONS] <-c|-m|-r|--output-dir DIR> [INPUT]..."
    )
}

fn hide(ids: &'static [&str]) -> impl FnMut(Arg) -> Arg {
    |arg| if ids.contains(&arg.get_id().as_str()) { arg.hide(true) } else { arg }
}

/// `test` has no output, and every operand is an input anyway.
fn describe_for_test(arg: Arg) -> Arg {
    match arg.get_id().as_str() {
        "operands" => arg.help("The compressed files. An absent or - file is standard input"),
        "recursive" => arg.help("Walk folders"),
        "force" => arg.help("Allow compressed data from a terminal"),
        _ => arg,
    }
}

#[derive(Args)]
pub struct Options {
    /// The files. An absent or - input is standard input
    #[arg(value_name = "FILE")]
    pub operands: Vec<PathBuf>,
    /// Compress (the default)
    #[arg(short = 'z', long, overrides_with = "decompress")]
    pub compress: bool,
    /// Decompress
    #[arg(short, long)]
    pub decompress: bool,
    /// Verify, and write nothing
    #[arg(short, long)]
    pub test: bool,
    /// Give the sizes of compressed files
    #[arg(short, long)]
    pub list: bool,
    /// Take every operand as an input, and write to standard output
    #[arg(short = 'c', long)]
    pub stdout: bool,
    /// Write the one input's output to this file, or into this folder
    #[arg(short, long, value_name = "FILE", conflicts_with = "stdout")]
    pub output: Option<PathBuf>,
    /// Take every operand as an input, and write the outputs into this folder
    #[arg(long, value_name = "DIR", conflicts_with_all = ["stdout", "output"])]
    #[arg(value_hint = ValueHint::DirPath)]
    pub output_dir: Option<PathBuf>,
    /// Take every operand as an input
    #[arg(short, long)]
    pub multiple: bool,
    /// Take every operand as an input, and walk folders
    #[arg(short, long)]
    pub recursive: bool,
    /// Replace an existing output; allow compressed data on a terminal
    #[arg(short, long)]
    pub force: bool,
    /// Keep the input (the default)
    #[arg(short, long, overrides_with = "rm")]
    pub keep: bool,
    /// Remove the input once its output file is safely on disk
    #[arg(long, conflicts_with_all = ["offset", "length"])]
    pub rm: bool,
    /// Only predict numbers, and look for no repeats; huff 1.1 reads this
    #[arg(short = '1', long, overrides_with_all = ["standard", "best", "plain"])]
    pub fast: bool,
    /// Also find repeats and ranks (the default, as are -3 to -8); needs huff 1.2
    #[arg(short = '2', short_aliases = ['3', '4', '5', '6', '7', '8'])]
    #[arg(overrides_with_all = ["best", "plain"])]
    pub standard: bool,
    /// Search harder, for smaller output; needs huff 1.2
    #[arg(short = '9', long, overrides_with = "plain")]
    pub best: bool,
    /// Write the textbook layout, one trie and then the codes; any huff reads this
    #[arg(long)]
    pub plain: bool,
    /// End a block once its input has waited this many milliseconds
    #[arg(long, value_name = "MS")]
    pub flush_timeout: Option<u64>,
    /// Start at this original byte; K, M, G and T are powers of 1024
    #[arg(long, value_name = "N", value_parser = super::size::parse)]
    pub offset: Option<u64>,
    /// Stop after this many original bytes
    #[arg(long, value_name = "N", value_parser = super::size::parse)]
    pub length: Option<u64>,
    /// Write runs of zeros out, and leave no holes in a new file
    #[arg(long)]
    pub no_sparse: bool,
    /// With -dc, copy input that does not start as huff data
    #[arg(long, conflicts_with_all = ["offset", "length"])]
    pub pass_through: bool,
    /// Store no name or time, as huff never does
    #[arg(short, long)]
    pub no_name: bool,
    /// Use at most this many threads; 0 means the default
    #[arg(short = 'T', long, value_name = "N")]
    pub threads: Option<usize>,
    /// Show no progress bar and no warnings
    #[arg(short, long, overrides_with = "verbose")]
    pub quiet: bool,
    /// Report sizes, ratio, speed and the kernel
    #[arg(short, long)]
    pub verbose: bool,
}

impl Options {
    /// Whether these stand in place of a command, so that any word after them is a file.
    pub fn replace_command(&self) -> bool {
        let is_action = self.compress || self.decompress || self.test || self.list;
        is_action || self.stdout || self.multiple || self.recursive
    }

    pub fn name_output(&self) -> bool {
        self.output.is_some() || self.output_dir.is_some()
    }
}

#[derive(Args)]
pub struct ListArgs {
    /// The compressed files. An absent or - file is standard input
    #[arg(value_name = "FILE")]
    pub operands: Vec<PathBuf>,
    /// Print an array with an object for each file
    #[arg(long)]
    pub json: bool,
    /// Walk folders
    #[arg(short, long)]
    pub recursive: bool,
    /// Allow compressed data from a terminal
    #[arg(short, long)]
    pub force: bool,
    /// Show no warnings
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(Args)]
pub struct RecoverArgs {
    /// The damaged file, or - for standard input. It is never changed
    pub input: PathBuf,
    /// The file to write. With -, the report goes to standard error
    pub output: PathBuf,
    /// Print the report as an object
    #[arg(long)]
    pub json: bool,
    /// Allow gaps of this many bytes; by default 256M and 16 times the input's size
    #[arg(long, value_name = "N", value_parser = super::size::parse)]
    pub max_gap: Option<u64>,
    /// Write runs of zeros out, and leave no holes in a new file
    #[arg(long)]
    pub no_sparse: bool,
    /// Replace an existing output; allow compressed data from a terminal
    #[arg(short, long)]
    pub force: bool,
    /// Show no progress bar and no table
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(Args)]
pub struct ExplainArgs {
    /// The input. If absent or -, standard input
    pub file: Option<PathBuf>,
    /// Take this string as the input
    #[arg(long, value_name = "STRING", conflicts_with = "file", allow_hyphen_values = true)]
    pub text: Option<OsString>,
    /// Also draw the trie
    #[arg(long)]
    pub tree: bool,
    /// Also list the heap's merges
    #[arg(long)]
    pub steps: bool,
    /// Also show the header and the encoded bits
    #[arg(long)]
    pub bits: bool,
    /// What to print
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Format {
    /// A report for a terminal
    #[default]
    Text,
    /// The figures, codes and merges
    Json,
    /// A picture of the tree
    Svg,
    /// The tree, for Graphviz
    Dot,
}
