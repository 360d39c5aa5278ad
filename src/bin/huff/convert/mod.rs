//! `huff compress`, `huff decompress` and `huff test`.

mod job;
mod report;

use anyhow::{Context, Result};
use huffpack::{Codec, Kernel};
use job::Converter;
use report::Report;

use crate::Status;
use crate::args::{Action, Conversion, Verbosity};
use crate::files::{Destinations, Durability, Form, Guard, Operands, Visit};
use crate::progress::Progress;

pub fn run(request: &Conversion) -> Result<Status> {
    let kernel = Kernel::from_env().context("HUFF_KERNEL")?;
    let mut codec = Codec::new().with_kernel(kernel).with_mode(request.mode);
    if let Some(threads) = request.threads {
        codec = codec.with_threads(threads);
    }
    let form = if request.action == Action::Compress { Form::Original } else { Form::Compressed };
    let durability = if request.remove_input { Durability::OnDisk } else { Durability::Cached };
    let destinations = Destinations::new(&request.placement, form.opposite(), durability)?;
    let operands = Operands::new(&request.inputs, form, request.recursive)
        .with_output_folder(destinations.folder());
    let guard = Guard::new(&operands, request.force);
    if request.action != Action::Test && request.placement.is_standard() {
        guard.check_stdout()?;
    }
    let is_quiet = request.verbosity == Verbosity::Quiet;
    let progress = if is_quiet { None } else { Progress::over(operands.lens()) };
    let progress = progress.as_ref();
    let converter = Converter { request, kernel, destinations, guard, progress };

    let mut status = Status::Success;
    for visit in operands.visits() {
        let report = match visit {
            Visit::Input(source) => converter.convert(&source, &codec),
            Visit::Skipped(warning) => Report { warnings: vec![warning], ..Report::default() },
            Visit::Failed(error) => Report { error: Some(error), ..Report::default() },
        };
        if let Some(progress) = progress.filter(|_| operands.is_single()) {
            progress.end();
        }
        status = status.max(report.print(request.verbosity, progress));
    }
    Ok(status)
}
