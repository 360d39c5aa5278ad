//! `huff compress`, `huff decompress` and `huff test`.

mod job;
mod lineup;
mod messages;
mod schedule;

use std::io::{self, IsTerminal};

use anyhow::{Context, Result};
use huffpack::{Codec, Kernel};
use job::Converter;

use crate::Status;
use crate::args::{Action, Conversion, Verbosity};
use crate::files::{self, Content, Destinations, Durability, Guard, Operands};
use crate::progress::Progress;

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
    let operands = Operands::new(&request.inputs, content, request.recursive)
        .with_output_folder(destinations.folder());
    let guard = Guard::new(&operands, request.force);
    let prints = request.action != Action::Test && request.placement.is_standard();
    if prints {
        guard.check_stdout()?;
    }
    let hides_progress = request.verbosity == Verbosity::Quiet
        || (prints && (io::stdout().is_terminal() || files::stdout_is_pipe()));
    let progress = if hides_progress { None } else { Progress::over(operands.lens()) };
    let progress = progress.as_ref();
    let converter = Converter { request, kernel, destinations, guard, progress };
    Ok(schedule::run(&converter, &operands, &codec))
}
