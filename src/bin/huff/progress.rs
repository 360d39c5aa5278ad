//! The progress bar.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

/// Work that is over sooner than this shows nothing.
const DELAY: Duration = Duration::from_millis(500);

const BAR: &str = "{msg:20!} {wide_bar} {bytes} of {total_bytes}, {bytes_per_sec}, {eta} left";
const SPINNER: &str = "{spinner} {msg:20!} {bytes}, {bytes_per_sec}";

/// Follows the input on standard error, and clears its line when dropped.
pub struct Progress {
    bar: ProgressBar,
    is_due: bool,
}

impl Progress {
    /// A bar, or a spinner if the length is not known.
    pub fn new(name: &str, len: Option<u64>) -> Self {
        let template = if len.is_some() { BAR } else { SPINNER };
        let bar = ProgressBar::with_draw_target(len, ProgressDrawTarget::hidden())
            .with_style(ProgressStyle::with_template(template).expect("the templates are valid"))
            .with_message(name.rsplit('/').next().unwrap_or(name).to_owned())
            .with_finish(ProgressFinish::AndClear);
        Self { bar, is_due: false }
    }

    /// Moves on by so many bytes. With none, it only shows that huff is alive.
    pub fn advance(&mut self, len: u64) {
        if !self.is_due && self.bar.elapsed() >= DELAY {
            self.is_due = true;
            self.bar.set_draw_target(ProgressDrawTarget::stderr_with_hz(10));
        }
        self.bar.inc(len);
    }
}
