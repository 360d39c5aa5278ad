//! From the command line to a request, or to a usage error of one line.

mod grammar;
mod manual;
mod size;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use anyhow::{Error, Result, anyhow, bail};
use clap::error::ContextValue;
use clap::{CommandFactory, Parser, Subcommand};
use grammar::{Cli, Command, Options};
pub use grammar::{ExplainArgs, Format, ListArgs};
use huffpack::Mode;

use crate::message::escape;
use crate::operands::{self, Location};

pub enum Request {
    Convert(Conversion),
    List(ListArgs),
    Explain(ExplainArgs),
    /// Help, the version, the manual or a script.
    Print(Vec<u8>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Compress,
    Decompress,
    Test,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verbosity {
    Quiet,
    Normal,
    Verbose,
}

/// A request to compress, decompress or test some inputs.
pub struct Conversion {
    pub action: Action,
    pub inputs: Vec<Location>,
    /// `None` gives each input an output that is named after it.
    pub output: Option<Location>,
    /// Whether the call has neither a command nor an operand.
    pub is_filter: bool,
    pub recursive: bool,
    pub force: bool,
    pub remove_input: bool,
    pub mode: Mode,
    pub flush_timeout: Option<Duration>,
    /// The original bytes to decompress.
    pub range: Range<u64>,
    pub threads: Option<NonZeroUsize>,
    pub verbosity: Verbosity,
}

pub fn parse(mut words: Vec<OsString>) -> Result<Request> {
    move_command_to_front(&mut words);
    let cli = match Cli::try_parse_from(words) {
        Ok(cli) => cli,
        Err(error) if error.use_stderr() => return Err(in_one_line(error)),
        Err(help) => return Ok(Request::Print(help.to_string().into_bytes())),
    };
    Ok(match cli.command {
        None => Request::Convert(without_command(cli.options)?),
        Some(Command::Compress(options)) => Request::Convert(convert(Action::Compress, options)?),
        Some(Command::Decompress(options)) => {
            Request::Convert(convert(Action::Decompress, options)?)
        }
        Some(Command::Test(options)) => Request::Convert(convert(Action::Test, options)?),
        Some(Command::List(args)) => Request::List(args),
        Some(Command::Explain(args)) => Request::Explain(args),
        Some(Command::Completions { shell }) => Request::Print(manual::completions(shell)),
        Some(Command::Man) => Request::Print(manual::page()?),
    })
}

/// Lets options come first, as in `huff -v compress`. In `huff -dc test`, the word is a file.
fn move_command_to_front(words: &mut [OsString]) {
    let is_command = |word: &OsString| word.to_str().is_some_and(Command::has_subcommand);
    let mut before_operands = words.iter().skip(1).take_while(|&word| word != "--");
    let Some(options @ 1..) = before_operands.position(is_command) else { return };
    let are_options = Cli::try_parse_from(&words[..=options])
        .is_ok_and(|cli| !cli.options.replace_command() && cli.options.operands.is_empty());
    if are_options {
        words[1..=options + 1].rotate_right(1);
    }
}

fn without_command(options: Options) -> Result<Conversion> {
    match options.operands.iter().find(|operand| operand.as_os_str() != "-") {
        Some(word) if !options.replace_command() => {
            let suggestion = suggest_command(word, options.operands.len());
            bail!("'{}' is not a command; try '{suggestion}'", escape(word))
        }
        _ => {
            let is_filter = options.operands.is_empty();
            let conversion = convert(Action::Compress, Options { multiple: true, ..options })?;
            Ok(Conversion { is_filter, ..conversion })
        }
    }
}

fn suggest_command(word: &Path, operands: usize) -> String {
    let huff = Cli::command();
    let likeness = |name| (strsim::jaro(name, &word.to_string_lossy()), name);
    let names = huff.get_subcommands().map(clap::Command::get_name);
    match names.map(likeness).max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((0.8.., name)) if !word.exists() && word.extension().is_none() => {
            format!("huff {name}")
        }
        _ => {
            let command = if operands::has_suffix(word) { "decompress" } else { "compress" };
            let (flag, more) = if operands > 1 { (" -m", " ...") } else { ("", "") };
            format!("huff {command}{flag} {}{more}", escape(word))
        }
    }
}

fn convert(command: Action, options: Options) -> Result<Conversion> {
    let action = match command {
        _ if options.test => Action::Test,
        Action::Compress if options.decompress => Action::Decompress,
        _ => command,
    };
    if action != Action::Decompress && options.offset.or(options.length).is_some() {
        bail!("--offset and --length apply only to decompression");
    }

    let mut inputs = operands::locations(&options.operands);
    let all_are_inputs = action == Action::Test || options.multiple || options.recursive;
    let output = match inputs.len() {
        _ if options.stdout => Some(Location::Standard),
        2 if !all_are_inputs => inputs.pop(),
        count @ 3.. if !all_are_inputs => {
            bail!("{count} operands are more than an input and an output; add -m if all are inputs")
        }
        _ => None,
    };

    let start = options.offset.unwrap_or(0);
    Ok(Conversion {
        action,
        inputs,
        output,
        is_filter: false,
        recursive: options.recursive,
        force: options.force,
        remove_input: options.rm,
        mode: match (options.best, options.plain) {
            (true, _) => Mode::Best,
            (_, true) => Mode::Plain,
            _ => Mode::Fast,
        },
        flush_timeout: options.flush_timeout.map(Duration::from_millis),
        range: start..start.saturating_add(options.length.unwrap_or(u64::MAX)),
        threads: options.threads.and_then(NonZeroUsize::new),
        verbosity: match (options.quiet, options.verbose) {
            (true, _) => Verbosity::Quiet,
            (_, true) => Verbosity::Verbose,
            _ => Verbosity::Normal,
        },
    })
}

/// clap's message and its first tip, without the usage, and with the user's words escaped.
fn in_one_line(mut error: clap::Error) -> Error {
    let context: Vec<_> = error.context().map(|(kind, value)| (kind, value.clone())).collect();
    for (kind, value) in context {
        match value {
            ContextValue::String(text) => error.insert(kind, ContextValue::String(escape(text))),
            // These tips repeat the user's word, and are about `--`.
            ContextValue::StyledStrs(_) => error.remove(kind),
            _ => None,
        };
    }
    let message = error.to_string();
    let is_footer = |part: &str| part.starts_with("Usage:") || part.starts_with("For more");
    let parts = message.trim_start_matches("error: ").split("\n\n").take_while(|p| !is_footer(p));
    let parts = parts.map(|part| part.lines().map(str::trim).collect::<Vec<_>>().join(" "));
    anyhow!("{}; see 'huff --help'", parts.collect::<Vec<_>>().join("; "))
}
