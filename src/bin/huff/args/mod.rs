//! From the command line to a request, or to a usage error of one line.

mod grammar;
mod hint;
mod manual;
mod size;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::time::Duration;

use anyhow::{Error, Result, anyhow, bail};
use clap::error::ContextValue;
use clap::{Parser, Subcommand};
use grammar::{Cli, Command, Options};
pub use grammar::{ExplainArgs, Format, ListArgs, RecoverArgs};
use huffpack::Mode;

use crate::files::{Location, Placement};
use crate::message::escape;

pub enum Request {
    Convert(Conversion),
    List(ListArgs),
    Recover(RecoverArgs),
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
    pub placement: Placement,
    /// Whether the call has neither a command nor an operand.
    pub is_filter: bool,
    pub recursive: bool,
    pub force: bool,
    pub remove_input: bool,
    pub sparse: bool,
    pub pass_through: bool,
    pub mode: Mode,
    pub flush_timeout: Option<Duration>,
    /// The original bytes to decompress.
    pub range: Range<u64>,
    pub threads: Option<NonZeroUsize>,
    pub verbosity: Verbosity,
}

pub fn parse(mut words: Vec<OsString>) -> Result<Request> {
    move_command_to_front(&mut words);
    let cli = match Cli::try_parse_from(&words) {
        Ok(cli) => cli,
        Err(error) if error.use_stderr() => return Err(in_one_line(error)),
        Err(help) => return Ok(Request::Print(help.to_string().into_bytes())),
    };
    Ok(match cli.command {
        None => without_command(cli.options, &words)?,
        Some(Command::Compress(options)) => request(Action::Compress, options, false)?,
        Some(Command::Decompress(options)) => request(Action::Decompress, options, false)?,
        Some(Command::Test(options)) => request(Action::Test, options, false)?,
        Some(Command::List(args)) => Request::List(args),
        Some(Command::Recover(args)) => Request::Recover(args),
        Some(Command::Explain(args)) => Request::Explain(args),
        Some(Command::Completions { shell }) => Request::Print(manual::completions(shell)),
        Some(Command::Man) => Request::Print(manual::page()?),
    })
}

/// Lets options come first, as in `huff -v compress`. In `huff -dc test`, the word is a file.
fn move_command_to_front(words: &mut [OsString]) {
    let is_command = |word: &OsString| word.to_str().is_some_and(Command::has_subcommand);
    let before_operands = words.iter().enumerate().skip(1).take_while(|&(_, word)| word != "--");
    let mut commands = before_operands.filter(|(_, word)| is_command(word)).map(|(at, _)| at);
    // The words before it do not parse if it is an option's value.
    let Some((at, cli)) =
        commands.find_map(|at| Some((at, Cli::try_parse_from(&words[..at]).ok()?)))
    else {
        return;
    };
    if !cli.options.replace_command() && cli.options.operands.is_empty() {
        words[1..=at].rotate_right(1);
    }
}

fn without_command(options: Options, words: &[OsString]) -> Result<Request> {
    match options.operands.iter().find(|operand| operand.as_os_str() != "-") {
        Some(word) if !options.replace_command() && !options.name_output() => {
            let suggestion = hint::call_for(word, &options, &words[1..]);
            bail!("'{}' is not a command; try '{suggestion}'", escape(word))
        }
        _ => {
            let is_filter = options.operands.is_empty();
            request(Action::Compress, Options { multiple: true, ..options }, is_filter)
        }
    }
}

fn request(command: Action, options: Options, is_filter: bool) -> Result<Request> {
    let action = match command {
        _ if options.test || options.list => Action::Test,
        Action::Compress if options.decompress => Action::Decompress,
        Action::Decompress if options.compress => Action::Compress,
        _ => command,
    };
    if action != Action::Decompress && options.offset.or(options.length).is_some() {
        bail!("--offset and --length apply only to decompression");
    }
    if action == Action::Test && options.name_output() {
        bail!("-o and --output-dir apply only to compression and decompression");
    }
    let mut inputs = Location::of_all(&options.operands);
    let placement = find_placement(action, &options, &mut inputs)?;
    let is_piped = match &placement {
        Placement::Beside => inputs.iter().all(|input| *input == Location::Standard),
        placement => placement.is_standard(),
    };
    if options.pass_through && !(action == Action::Decompress && is_piped) {
        bail!("--pass-through applies only to decompression to standard output; use it with -dc");
    }
    if options.list {
        let Options { operands, recursive, force, quiet, .. } = options;
        return Ok(Request::List(ListArgs { operands, json: false, recursive, force, quiet }));
    }

    let start = options.offset.unwrap_or(0);
    Ok(Request::Convert(Conversion {
        action,
        inputs,
        placement,
        is_filter,
        recursive: options.recursive,
        force: options.force,
        remove_input: options.rm,
        sparse: !options.no_sparse,
        pass_through: options.pass_through,
        mode: match options {
            Options { fast: true, .. } => Mode::Fast,
            Options { best: true, .. } => Mode::Best,
            Options { plain: true, .. } => Mode::Plain,
            _ => Mode::Standard,
        },
        flush_timeout: options.flush_timeout.map(Duration::from_millis),
        range: start..start.saturating_add(options.length.unwrap_or(u64::MAX)),
        threads: options.threads.and_then(NonZeroUsize::new),
        verbosity: match (options.quiet, options.verbose) {
            (true, _) => Verbosity::Quiet,
            (_, true) => Verbosity::Verbose,
            _ => Verbosity::Normal,
        },
    }))
}

/// Finds where the outputs go, which may be the last of the `operands`.
fn find_placement(
    action: Action,
    options: &Options,
    operands: &mut Vec<Location>,
) -> Result<Placement> {
    let all_are_inputs = action == Action::Test || options.multiple || options.recursive;
    Ok(match (&options.output, &options.output_dir, operands.len()) {
        _ if options.stdout => Placement::Named(Location::Standard),
        (Some(_), ..) if options.recursive => {
            bail!("-o cannot be used with -r; use --output-dir, or -c for one stream")
        }
        (Some(output), _, 1) => Placement::Named(Location::of(output)),
        (Some(_), _, count) => bail!("-o takes one input, not {count}; use --output-dir or -c"),
        (_, Some(folder), _) => Placement::Folder(folder.clone()),
        (.., 2) if !all_are_inputs => Placement::Operand(operands.remove(1)),
        (.., count @ 3..) if !all_are_inputs => {
            bail!("{count} operands are more than an input and an output; add -m if all are inputs")
        }
        _ => Placement::Beside,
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
