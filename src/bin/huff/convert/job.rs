//! All that is done with one input.

use std::io::{self, Write};
use std::time::Instant;

use anyhow::{Context, Result, anyhow};
use huffpack::{Codec, Defect};

use super::excerpt::Excerpt;
use super::figures::{Figures, Transfer};
use super::lineup::Ticket;
use super::messages::Messages;
use super::pass_through::decompress_or_copy;
use crate::args::{Action, Conversion};
use crate::files::{
    Content, Destination, Destinations, Durability, Footprint, Guard, Input, Location, Origin,
    Output,
};
use crate::message::{blame, escape};
use crate::progress::Progress;

pub struct Converter<'a> {
    pub request: &'a Conversion,
    pub destinations: Destinations,
    pub guard: Guard<'a>,
    pub progress: Option<&'a Progress>,
    /// With `-v`.
    pub figures: Option<Figures>,
}

impl Converter<'_> {
    /// Whether the outputs are files by name, so that the run changes what is in folders.
    pub fn creates_files(&self) -> bool {
        self.request.action != Action::Test && !self.request.placement.is_standard()
    }

    pub fn footprint(&self, origin: &Origin) -> Option<Footprint> {
        if !self.creates_files() {
            return Footprint::of(origin, None);
        }
        Footprint::of(origin, self.destinations.of(origin).ok()?.address.as_ref())
    }

    pub fn convert(&self, origin: &Origin, codec: &Codec, ticket: &Ticket) -> Messages {
        let mut messages = Messages::default();
        messages.error = self.try_convert(origin, codec, ticket, &mut messages).err();
        messages
    }

    fn try_convert(
        &self,
        origin: &Origin,
        codec: &Codec,
        ticket: &Ticket,
        messages: &mut Messages,
    ) -> Result<()> {
        let Conversion { action, remove_input, .. } = *self.request;
        let mut input = self.open(origin)?;
        let part = Excerpt::of(origin, &self.request.range);
        let mut output = match action {
            Action::Test => None,
            _ => Some(self.create(origin, &mut input)?),
        };
        let is_compressed_twice = action == Action::Compress && is_compressed_already(&input);

        let start = Instant::now();
        let output_name = output.as_ref().map(|it| it.name.clone()).unwrap_or_default();
        let transfer = match &mut output {
            None => self.transfer(codec, &mut input, &mut io::sink()),
            Some(output) if output.is_new_file() => self.transfer(codec, &mut input, output),
            Some(output) => self.transfer(codec, &mut input, &mut ticket.in_turn(output)),
        };
        let transfer = transfer.map_err(|error| blame(error, &input.name, &output_name))?;
        let is_misnamed_part = (part.zip(output.as_ref())).is_some_and(|(part, output)| {
            part.passes_for_whole(output, &transfer, codec, &mut input)
        });
        let removes = remove_input
            && input.is_removable()
            && output.as_ref().is_some_and(Output::is_new_file);
        // The commit needs the descriptor.
        let (name, input) = (input.name.clone(), input.close());
        if let Some(output) = output {
            output.commit(if removes { Durability::OnDisk } else { Durability::Cached })?;
        }

        if let Some(figures) = &self.figures {
            messages.figures = Some(format!("{name}: {}", figures.add(&transfer, start.elapsed())));
        }
        let mut warn = |text: &str| messages.warnings.push(format!("{name}: {text}"));
        if is_compressed_twice {
            warn("was compressed already, and is now compressed twice");
        }
        if is_misnamed_part {
            warn(&format!("only a part went to {output_name}, the usual name for the whole"));
        }
        match input {
            Some(input) if removes => {
                input.remove()?;
                if input.has_other_names() {
                    warn("removed, but its other hard links keep the data and its space");
                }
            }
            Some(_) if remove_input => {
                warn("kept, because --rm needs a regular file as the input and as the output")
            }
            _ => {}
        }
        Ok(())
    }

    fn open(&self, origin: &Origin) -> Result<Input> {
        let opened = match self.request.action {
            Action::Compress => Input::open(origin),
            _ => Input::open_compressed(origin, self.request.force),
        };
        let mut input = opened.map_err(|error| match origin {
            Origin::Operand(Location::Path(path)) if path.is_dir() => {
                anyhow!("{}: is a folder; use -r for the files in it", escape(path))
            }
            _ => error,
        })?;
        if let Some(progress) = self.progress {
            // The bar redraws its line, so nothing else may be writing to the screen. A program
            // that feeds huff as its filter may be, as `tar -v` is.
            if self.request.is_filter && !input.is_regular() {
                progress.end();
            }
            input.report_to(progress);
        }
        Ok(input)
    }

    fn create(&self, origin: &Origin, input: &mut Input) -> Result<Output> {
        let destination = self.destination(origin, input)?;
        self.destinations.prepare(&destination).with_context(|| input.name.clone())?;
        let mut output = Output::create(&destination, input, &self.guard)?;
        if self.request.sparse && self.request.action == Action::Decompress {
            output.make_sparse();
        }
        if let Some(progress) = self.progress.filter(|_| output.may_be_shown()) {
            progress.end();
        }
        Ok(output)
    }

    fn destination(&self, origin: &Origin, input: &mut Input) -> Result<Destination> {
        self.destinations.of(origin).map_err(|error| {
            // That a file is another program's matters more than its name.
            let may_look = self.request.action == Action::Decompress && input.is_regular();
            match may_look.then(|| huffpack::list(&mut *input)) {
                Some(Err(
                    foreign @ huffpack::Error::Invalid { defect: Defect::NotHuff { .. }, .. },
                )) => blame(foreign, &input.name, ""),
                _ => error.context(input.name.clone()),
            }
        })
    }

    fn transfer(
        &self,
        codec: &Codec,
        input: &mut Input,
        output: &mut (dyn Write + Send),
    ) -> huffpack::Result<Transfer> {
        let summary = match self.request.action {
            Action::Compress => self.compressor(codec, input).compress_stream(input, output),
            _ if self.request.pass_through => return decompress_or_copy(codec, input, output),
            _ => codec.decompress_range(input, output, self.request.range.clone()),
        };
        summary.map(Transfer::Coded)
    }

    /// A regular file never keeps its reader waiting, so its output never depends on the time.
    fn compressor(&self, codec: &Codec, input: &mut Input) -> Codec {
        match self.request.flush_timeout.filter(|_| !input.is_regular()) {
            Some(timeout) => {
                input.wake_for(timeout);
                codec.clone().with_flush_timeout(timeout)
            }
            None => codec.clone(),
        }
    }
}

/// By its name and by its bytes, as when `huff -m *` is run a second time.
fn is_compressed_already(input: &Input) -> bool {
    let path = input
        .path()
        .filter(|&it| input.is_regular() && Content::of_name(it) == Content::Compressed);
    path.is_some_and(|path| matches!(Content::of_file(path), Ok(Some(Content::Compressed))))
}
