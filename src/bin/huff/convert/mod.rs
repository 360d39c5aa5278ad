//! `huff compress`, `huff decompress` and `huff test`.

mod excerpt;
mod figures;
mod job;
mod lineup;
mod messages;
mod pass_through;
mod schedule;

use std::io::{self, IsTerminal};

use anyhow::{Context, Result};
use figures::Figures;
use huffpack::{Codec, Kernel};
use job::Converter;

use crate::args::{Action, Conversion, Verbosity};
use crate::files::{self, Content, Destinations, Durability, Guard, Location, Operands, Placement};
use crate::progress::Progress;
use crate::{Status, message};

pub fn run(request: &Conversion) -> Result<Status> {
    let kernel = Kernel::from_env().context("HUFF_KERNEL")?;
    let mut codec = Codec::new().with_kernel(kernel);
    if request.action == Action::Compress {
        codec = codec.with_mode(request.mode);
    }
    if let Some(threads) = request.threads {
        codec = codec.with_threads(threads);
    }
    let content =
        if request.action == Action::Compress { Content::Original } else { Content::Compressed };
    let durability = if request.remove_input { Durability::OnDisk } else { Durability::Cached };
    let destinations = Destinations::new(&request.placement, content.opposite(), durability)?;
    let mut operands = Operands::new(&request.inputs, content, request.recursive);
    operands.write_to(&destinations);
    if request.pass_through {
        operands.take_any_name();
    }
    let guard = Guard::new(&operands, request.force);
    let prints = request.action != Action::Test && request.placement.is_standard();
    let filters = request.action != Action::Test
        && matches!(request.placement, Placement::Beside)
        && request.inputs.contains(&Location::Standard);
    if prints || filters {
        guard.check_stdout()?;
    }
    let hides_progress = request.verbosity == Verbosity::Quiet
        || (prints && (io::stdout().is_terminal() || files::stdout_is_pipe()));
    let progress = if hides_progress { None } else { Progress::over(operands.lens()) };
    let progress = progress.as_ref();
    let figures =
        (request.verbosity == Verbosity::Verbose).then(|| Figures::new(request.action, kernel));
    let converter = Converter { request, destinations, guard, progress, figures };
    let status = schedule::run(&converter, &operands, &codec);
    if let Some(totals) = converter.figures.and_then(|figures| figures.totals()) {
        progress.inspect(|progress| progress.end());
        message::say(&totals);
    }
    Ok(status)
}
