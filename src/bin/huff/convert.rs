//! `huff compress`, `huff decompress` and `huff test`.

use std::io;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use huffpack::{Codec, Defect, Kernel, Summary};

use crate::Status;
use crate::args::{Action, Conversion, Verbosity};
use crate::guard::Guard;
use crate::input::Input;
use crate::message::{self, blame};
use crate::operands::{self, Form, Location};
use crate::os::{self, FileId};
use crate::output::{Durability, Output};
use crate::sink::STDOUT;

pub fn run(request: &Conversion) -> Result<Status> {
    let kernel = Kernel::from_env().context("HUFF_KERNEL")?;
    let mut codec = Codec::new().with_kernel(kernel).with_mode(request.mode);
    if let Some(threads) = request.threads {
        codec = codec.with_threads(threads);
    }
    let (from, to) = match request.action {
        Action::Compress => (Form::Original, Form::Compressed),
        Action::Decompress | Action::Test => (Form::Compressed, Form::Original),
    };
    let guard = Guard::new(&request.inputs, to, request.force);
    if request.action != Action::Test && matches!(request.output, Some(Location::Standard)) {
        let stdout = os::stdout().ok().and_then(|file| FileId::of_file(&file));
        guard.check_not_input(stdout, None).context(STDOUT)?;
    }
    let converter = Converter { request, codec, kernel, guard };
    let inputs = operands::expand(&request.inputs, request.recursive, from);
    Ok(Status::of_all(inputs.map(|input| converter.convert(&input?))))
}

struct Converter<'a> {
    request: &'a Conversion,
    codec: Codec,
    kernel: Kernel,
    guard: Guard,
}

impl Converter<'_> {
    fn convert(&self, location: &Location) -> Result<()> {
        let Conversion { action, force, remove_input, .. } = *self.request;
        if let Location::Path(path) = location
            && path.is_dir()
        {
            bail!("{}: is a folder; use -r for the files in it", message::escape(path));
        }
        let mut input = match action {
            Action::Compress => Input::open(location)?,
            _ => Input::open_compressed(location, force)?,
        };
        let mut output = match action {
            Action::Test => None,
            _ => Some(Output::create(&self.destination(&mut input)?, &input, &self.guard)?),
        };

        let start = Instant::now();
        let summary = self.transfer(&mut input, output.as_mut())?;
        let removes = remove_input
            && input.is_removable()
            && output.as_ref().is_some_and(Output::is_new_file);
        if let Some(output) = output {
            let durability = if removes { Durability::OnDisk } else { Durability::Cached };
            output.commit(input.attributes(), durability)?;
        }
        self.report(&input, &summary, start.elapsed());

        if removes {
            return input.remove();
        }
        if remove_input && input.path().is_some() && self.request.verbosity != Verbosity::Quiet {
            let reason = "--rm needs a regular file as the input and as the output";
            message::say(&format!("{}: kept, because {reason}", input.name));
        }
        Ok(())
    }

    fn destination(&self, input: &mut Input) -> Result<Location> {
        let path = match (&self.request.output, input.path()) {
            (Some(output), _) => return Ok(output.clone()),
            (None, None) => return Ok(Location::Standard),
            (None, Some(path)) => path,
        };
        if self.request.action == Action::Compress {
            return Ok(Location::Path(operands::with_suffix(path)));
        }
        if let Some(path) = operands::without_suffix(path) {
            return Ok(Location::Path(path));
        }
        // That a file is another program's matters more than its name.
        if input.is_regular()
            && let Err(error @ huffpack::Error::Invalid { defect: Defect::NotHuff { .. }, .. }) =
                huffpack::list(&mut *input)
        {
            return Err(blame(error, &input.name, ""));
        }
        bail!("{}: the name does not end in .huff; name an output, or use -c", input.name)
    }

    fn transfer(&self, input: &mut Input, mut output: Option<&mut Output>) -> Result<Summary> {
        // The bar redraws its line, so nothing else may be writing to the screen. A program that
        // feeds huff as its filter may be, as `tar -v` is.
        let is_screen_shared = output.as_deref().is_some_and(Output::may_be_shown)
            || (self.request.is_filter && !input.is_regular());
        if self.request.verbosity != Verbosity::Quiet && !is_screen_shared {
            input.show_progress();
        }
        let outcome = match &mut output {
            None => self.codec.decompress_stream(&mut *input, io::sink()),
            Some(output) if self.request.action == Action::Compress => {
                self.compressor_for(input).compress_stream(&mut *input, &mut output.sink)
            }
            Some(output) => {
                let range = self.request.range.clone();
                self.codec.decompress_range(&mut *input, &mut output.sink, range)
            }
        };
        input.hide_progress();
        outcome.map_err(|error| blame(error, &input.name, output.map_or("", |it| &it.name)))
    }

    /// A regular file never keeps its reader waiting, so its output never depends on the time.
    fn compressor_for(&self, input: &mut Input) -> Codec {
        match self.request.flush_timeout.filter(|_| !input.is_regular()) {
            Some(timeout) => {
                input.wake_for(timeout);
                self.codec.clone().with_flush_timeout(timeout)
            }
            None => self.codec.clone(),
        }
    }

    fn report(&self, input: &Input, summary: &Summary, time: Duration) {
        if self.request.verbosity != Verbosity::Verbose {
            return;
        }
        let Summary { original_bytes: original, compressed_bytes: compressed, .. } = *summary;
        let sizes = match self.request.action {
            Action::Compress => format!("{original} -> {compressed}"),
            Action::Decompress => format!("{compressed} -> {original}"),
            Action::Test => format!("OK, {compressed} -> {original}"),
        };
        let (name, ratio, kernel) = (&input.name, message::percentage(summary), self.kernel);
        let speed = original as f64 / 1e6 / time.as_secs_f64().max(1e-9);
        message::say(&format!("{name}: {sizes} bytes ({ratio}), {speed:.1} MB/s, {kernel} kernel"));
    }
}
