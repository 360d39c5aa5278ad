//! `huff recover`.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::slice;

use anyhow::{Context, Error, Result, anyhow, bail};
use huffpack::{Codec, Condition, Kernel, Recovery};
use serde_json::json;

use crate::args::RecoverArgs;
use crate::files::{
    BlockingWriter, Content, Destinations, Durability, Guard, Input, Location, Operands, Origin,
    Output, Placement, Refusal,
};
use crate::progress::Progress;
use crate::{message, os};

/// The default of `--max-gap`, and what each byte of an input file adds to it. The library knows
/// only how much it has read, which is nothing when the start is what is lost.
const MAX_GAP: u64 = 256 << 20;
const MAX_GAP_PER_BYTE: u64 = 16;

/// The report waits until the output is safe, unless it grows longer than this.
const MAX_HELD: usize = 1 << 20;

pub fn run(args: &RecoverArgs) -> Result<()> {
    let codec = Codec::new().with_kernel(Kernel::from_env().context("HUFF_KERNEL")?);
    let location = Location::of(&args.input);
    let placement = Placement::Operand(Location::of(&args.output));
    let destinations = Destinations::new(&placement, Content::Original, Durability::Cached)?;
    let operands = Operands::new(slice::from_ref(&location), Content::Compressed, false);
    let guard = Guard::new(&operands, args.force);
    guard.check_stdout()?;

    let source = Origin::Operand(location.clone());
    let mut input = Input::open_compressed(&source, args.force)?;
    let destination = destinations.of(&source).with_context(|| input.name.clone())?;
    let mut output = Output::create(&destination, &input, &guard).map_err(without_other_inputs)?;
    if !args.no_sparse {
        output.make_sparse();
    }
    let len = operands.lens().next().flatten();
    let progress = Progress::over([len]).filter(|_| !args.quiet && !output.may_be_shown());
    progress.iter().for_each(|progress| input.report_to(progress));

    let by_size = len.unwrap_or(0).saturating_mul(MAX_GAP_PER_BYTE).saturating_add(MAX_GAP);
    let mut report = Report::new(args, placement.is_standard() || output.is_stdout(), progress);
    let note = |range, condition| report.add(range, condition);
    let outcome = codec.recover(&mut input, &mut output, args.max_gap.unwrap_or(by_size), note);

    let (name, is_worth_keeping) = (input.name.as_str(), report.verified + report.unverified > 0);
    let recovery = match outcome {
        Ok(recovery) => Ok(recovery),
        Err(error @ huffpack::Error::Read { .. }) if is_worth_keeping => Err(error),
        Err(error) => return Err(message::blame(error, name, &output.name)),
    };
    let is_whole = matches!(recovery, Ok(Recovery { is_whole: true, .. }));
    let refused_gap = recovery.as_ref().ok().and_then(|recovery| recovery.refused_gap);
    if is_whole || is_worth_keeping {
        output.commit(Durability::Cached)?;
    }
    let Report { verified, unverified, lost, .. } = report;
    report.finish(is_whole, refused_gap)?;

    let totals = format!("{verified} bytes are verified, {unverified} unverified and {lost} lost");
    match (recovery, refused_gap) {
        _ if is_whole => Ok(()),
        (Err(error), _) => {
            bail!("{}; up to there {totals}", message::describe(&message::blame(error, name, "")))
        }
        _ if !is_worth_keeping => bail!("{name}: holds nothing that can be recovered"),
        (_, None) => bail!("{name}: is damaged; {totals}"),
        (_, Some(gap)) => {
            bail!("{name}: is damaged; {totals}; raise --max-gap to keep a gap of {gap} bytes")
        }
    }
}

/// The usual refusals suggest `-m`, which `recover` lacks.
fn without_other_inputs(error: Error) -> Error {
    let cause = match error.downcast_ref() {
        Some(Refusal::ExistsAsOperand) => anyhow!(Refusal::Exists),
        Some(Refusal::LikelyInput) => {
            anyhow!("exists and looks like a second input; remove it first")
        }
        _ => return error,
    };
    cause.context(error.to_string())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Table,
    Json,
    Silent,
}

/// The ranges of the output. There may be more than memory would hold.
struct Report {
    style: Style,
    /// Standard output, unless the data goes there.
    open: fn() -> io::Result<File>,
    progress: Option<Progress>,
    held: String,
    is_empty: bool,
    /// Of the first write that failed. The recovery goes on, since the data matters more.
    written: io::Result<()>,
    verified: u64,
    unverified: u64,
    lost: u64,
}

impl Report {
    fn new(args: &RecoverArgs, data_is_on_stdout: bool, progress: Option<Progress>) -> Self {
        let (style, held) = match (args.json, args.quiet) {
            (true, _) => {
                let file = json!(args.input.to_string_lossy());
                (Style::Json, format!("{{\n  \"file\": {file},\n  \"ranges\": ["))
            }
            (_, true) => (Style::Silent, String::new()),
            _ => (Style::Table, String::new()),
        };
        let open = if data_is_on_stdout { os::stderr } else { os::stdout };
        let (verified, unverified, lost) = (0, 0, 0);
        Self {
            style,
            open,
            progress,
            held,
            is_empty: true,
            written: Ok(()),
            verified,
            unverified,
            lost,
        }
    }

    fn add(&mut self, Range { start, end }: Range<u64>, condition: Condition) {
        let (state, total) = match condition {
            Condition::Verified => ("verified", &mut self.verified),
            Condition::Unverified => ("unverified", &mut self.unverified),
            Condition::Lost => ("lost", &mut self.lost),
        };
        let (len, is_first) = (end - start, std::mem::replace(&mut self.is_empty, false));
        *total += len;
        match self.style {
            Style::Table => {
                if is_first {
                    self.held += "         start            end          bytes  state\n";
                }
                let len = if len == 0 { "unknown".into() } else { len.to_string() };
                self.held += &format!("{start:14} {end:14} {len:>14}  {state}\n");
            }
            Style::Json => {
                self.held += if is_first { "\n" } else { ",\n" };
                self.held +=
                    &format!(r#"    {{ "start": {start}, "end": {end}, "state": "{state}" }}"#);
            }
            Style::Silent => {}
        }
        if self.held.len() > MAX_HELD {
            self.print();
        }
    }

    fn finish(mut self, is_whole: bool, refused_gap: Option<u64>) -> Result<()> {
        if self.style == Style::Json {
            self.held += if self.is_empty { "]" } else { "\n  ]" };
            for (field, value) in [
                ("whole", json!(is_whole)),
                ("verified_bytes", json!(self.verified)),
                ("unverified_bytes", json!(self.unverified)),
                ("lost_bytes", json!(self.lost)),
                ("refused_gap", json!(refused_gap)),
            ] {
                self.held += &format!(",\n  \"{field}\": {value}");
            }
            self.held += "\n}\n";
        }
        self.print();
        self.written.context("cannot write the report")
    }

    fn print(&mut self) {
        self.progress.iter().for_each(Progress::end);
        let text = std::mem::take(&mut self.held);
        if self.written.is_ok() && !text.is_empty() {
            self.written =
                (self.open)().and_then(|file| BlockingWriter::new(file).print(text.as_bytes()));
        }
    }
}
