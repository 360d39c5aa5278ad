//! `huff recover`.

mod report;
mod unreadable;

use std::slice;

use anyhow::{Context, Error, Result, anyhow, bail};
use huffpack::{Codec, Kernel, Recovery};

use self::report::Report;
use self::unreadable::{SkippingReader, Unreadable};
use crate::args::RecoverArgs;
use crate::files::{
    Content, Destinations, Durability, Guard, Input, Location, Operands, Origin, Output, Placement,
    Refusal,
};
use crate::message;
use crate::progress::Progress;

/// The default of `--max-gap`, and what each byte of an input file adds to it. The library knows
/// only how much it has read, which is nothing when the start is what is lost.
const MAX_GAP: u64 = 256 << 20;
const MAX_GAP_PER_BYTE: u64 = 16;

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
    let mut reader = SkippingReader::new(&mut input);
    let outcome = codec.recover(&mut reader, &mut output, args.max_gap.unwrap_or(by_size), note);
    let (unreadable, name, totals) = (reader.unreadable, input.name.as_str(), report.totals);

    let is_worth_keeping = totals.decoded() > 0;
    let recovery = match outcome {
        Ok(recovery) => Ok(recovery),
        Err(error @ huffpack::Error::Read { .. }) if is_worth_keeping => Err(error),
        Err(error) => return Err(message::blame(error, name, &output.name)),
    };
    let is_whole = matches!(recovery, Ok(Recovery { is_whole: true, .. })) && unreadable.is_none();
    let refused_gap = recovery.as_ref().ok().and_then(|recovery| recovery.refused_gap);
    if is_whole || is_worth_keeping {
        output.commit(Durability::Cached)?;
    }
    report.finish(is_whole, refused_gap, unreadable.as_ref().map_or(0, |it| it.len))?;

    let mut remarks = String::new();
    if let Some(Unreadable { len, first_error }) = unreadable {
        let cause = message::describe(&first_error.into());
        remarks += &format!("; {len} bytes of the input could not be read: {cause}");
    }
    if let Some(gap) = refused_gap.filter(|_| is_worth_keeping) {
        remarks += &format!("; raise --max-gap to keep a gap of {gap} bytes");
    }
    match recovery {
        _ if is_whole => Ok(()),
        Err(error) => {
            let cause = message::describe(&message::blame(error, name, ""));
            bail!("{cause}; up to there {totals}{remarks}")
        }
        _ if !is_worth_keeping => bail!("{name}: holds nothing that can be recovered{remarks}"),
        _ => bail!("{name}: is damaged; {totals}{remarks}"),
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
