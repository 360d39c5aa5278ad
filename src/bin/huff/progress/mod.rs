//! The progress bar.

mod status_line;

use std::io::{self, IsTerminal};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Once};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use status_line::StatusLine;

/// Work that is over sooner than this shows nothing.
const DELAY: Duration = Duration::from_millis(500);

const BAR: &str = "{msg:20!} {wide_bar} {bytes} of {total_bytes}, {bytes_per_sec}, {eta} left";
const SPINNER: &str = "{spinner} {msg:20!} {bytes}, {bytes_per_sec}";

/// Follows the inputs of a run on standard error. The last clone to be dropped clears the line.
#[derive(Clone)]
pub struct Progress(Arc<SharedBar>);

struct SharedBar {
    bar: ProgressBar,
    shown: Once,
    is_ended: AtomicBool,
}

/// One input's part of the whole. What is left of it counts as done when it is dropped.
pub struct Share {
    progress: Progress,
    left: u64,
}

impl Progress {
    /// If standard error is a terminal: a bar over inputs of these lengths, or a spinner if one is
    /// not known.
    pub fn over(lens: impl IntoIterator<Item = Option<u64>>) -> Option<Self> {
        if !io::stderr().is_terminal() {
            return None;
        }
        let style = |template| ProgressStyle::with_template(template).expect("a valid template");
        let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::hidden())
            .with_style(style(SPINNER))
            .with_finish(ProgressFinish::AndClear);
        let progress =
            Self(Arc::new(SharedBar { bar, shown: Once::new(), is_ended: false.into() }));
        progress.0.bar.set_message("counting files");
        let total = lens.into_iter().try_fold(0, |total: u64, len| {
            progress.advance(0);
            total.checked_add(len?)
        });
        // Files such as those in /proc claim to be empty.
        if let Some(total @ 1..) = total {
            progress.0.bar.set_length(total);
            progress.0.bar.set_style(style(BAR));
        }
        Some(progress)
    }

    pub fn share(&self, name: &str, len: Option<u64>) -> Share {
        if !self.0.is_ended.load(Relaxed) {
            self.0.bar.set_message(name.rsplit('/').next().unwrap_or(name).to_owned());
        }
        Share { progress: self.clone(), left: len.unwrap_or(0) }
    }

    /// Takes the bar off the screen while `print` runs.
    pub fn make_way(&self, print: impl FnOnce()) {
        self.0.bar.suspend(print);
    }

    /// Takes the bar off the screen for good.
    pub fn end(&self) {
        if !self.0.is_ended.swap(true, Relaxed) {
            self.0.bar.finish_and_clear();
        }
    }

    fn advance(&self, len: u64) {
        let SharedBar { bar, shown, is_ended } = &*self.0;
        if is_ended.load(Relaxed) {
            return;
        }
        if !shown.is_completed() && bar.elapsed() >= DELAY {
            shown.call_once(|| {
                if let Some(line) = StatusLine::new() {
                    bar.set_draw_target(ProgressDrawTarget::term_like_with_hz(Box::new(line), 10));
                }
            });
        }
        bar.inc(len);
    }
}

impl Share {
    /// Moves on by so many bytes. With none, it only shows that huff is alive.
    pub fn advance(&mut self, len: u64) {
        self.left = self.left.saturating_sub(len);
        self.progress.advance(len);
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        if self.left > 0 {
            self.progress.advance(self.left);
        }
    }
}
