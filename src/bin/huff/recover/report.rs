//! The table or JSON of ranges, and their totals.

use std::fs::File;
use std::ops::Range;
use std::{fmt, io};

use anyhow::{Context, Result};
use huffpack::Condition;
use serde_json::json;

use crate::args::RecoverArgs;
use crate::files::BlockingWriter;
use crate::os;
use crate::progress::Progress;

/// The report waits until the output is safe, unless it grows longer than this.
const MAX_HELD: usize = 1 << 20;

/// The bytes of output in each state.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    verified: u64,
    unverified: u64,
    lost: u64,
    /// Whether more may be missing than `lost` counts.
    has_unknown_loss: bool,
}

impl Totals {
    pub fn decoded(self) -> u64 {
        self.verified + self.unverified
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { verified, unverified, lost, has_unknown_loss } = self;
        write!(formatter, "{verified} bytes are verified")?;
        match (has_unknown_loss, lost) {
            (false, _) => write!(formatter, ", {unverified} unverified and {lost} lost"),
            (true, 0) => {
                write!(
                    formatter,
                    " and {unverified} unverified, and an unknown amount may be missing"
                )
            }
            (true, _) => write!(
                formatter,
                ", {unverified} unverified and {lost} lost, and an unknown amount more may be missing"
            ),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Table,
    Json,
    Silent,
}

/// The ranges of the output. There may be more than memory would hold.
pub struct Report {
    style: Style,
    /// Standard output, unless the data goes there.
    open: fn() -> io::Result<File>,
    progress: Option<Progress>,
    held: String,
    is_empty: bool,
    /// Of the first write that failed. The recovery goes on, since the data matters more.
    written: io::Result<()>,
    pub totals: Totals,
}

impl Report {
    pub fn new(args: &RecoverArgs, data_is_on_stdout: bool, progress: Option<Progress>) -> Self {
        let (style, held) = match (args.json, args.quiet) {
            (true, _) => {
                let file = json!(args.input.to_string_lossy());
                (Style::Json, format!("{{\n  \"file\": {file},\n  \"ranges\": ["))
            }
            (_, true) => (Style::Silent, String::new()),
            _ => (Style::Table, String::new()),
        };
        let open = if data_is_on_stdout { os::stderr } else { os::stdout };
        let totals = Totals::default();
        Self { style, open, progress, held, is_empty: true, written: Ok(()), totals }
    }

    pub fn add(&mut self, Range { start, end }: Range<u64>, condition: Condition) {
        let (state, total) = match condition {
            Condition::Verified => ("verified", &mut self.totals.verified),
            Condition::Unverified => ("unverified", &mut self.totals.unverified),
            Condition::Lost => ("lost", &mut self.totals.lost),
        };
        let (len, is_first) = (end - start, std::mem::replace(&mut self.is_empty, false));
        *total += len;
        self.totals.has_unknown_loss |= len == 0;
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

    pub fn finish(
        mut self,
        is_whole: bool,
        refused_gap: Option<u64>,
        unreadable: u64,
    ) -> Result<()> {
        if self.style == Style::Json {
            self.held += if self.is_empty { "]" } else { "\n  ]" };
            for (field, value) in [
                ("whole", json!(is_whole)),
                ("verified_bytes", json!(self.totals.verified)),
                ("unverified_bytes", json!(self.totals.unverified)),
                ("lost_bytes", json!(self.totals.lost)),
                ("refused_gap", json!(refused_gap)),
                ("unknown_loss", json!(self.totals.has_unknown_loss)),
                ("unreadable_bytes", json!(unreadable)),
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
