//! The line of the terminal on which the bar is drawn.
//!
//! indicatif's own way of drawing goes on after `bg`. It also leaves the cursor at the end of the
//! line, so that the start is out of reach once a terminal has narrowed and folded the line.

use std::io;
use std::sync::Mutex;

use console::Term;
use indicatif::TermLike;

use crate::{lock, os};

/// Takes what indicatif writes, and shows it at each flush.
#[derive(Debug)]
pub struct StatusLine {
    terminal: Term,
    text: Mutex<String>,
    /// The width at which the line was drawn, while it is on the screen.
    drawn_at: Mutex<Option<u16>>,
}

impl StatusLine {
    /// On standard error, unless that cannot redraw a line.
    pub fn new() -> Option<Self> {
        let terminal = Term::buffered_stderr();
        let (text, drawn_at) = Default::default();
        (terminal.is_term() && !console::is_dumb()).then_some(Self { terminal, text, drawn_at })
    }
}

impl TermLike for StatusLine {
    /// A character in the last column would move some terminals on to the next line.
    fn width(&self) -> u16 {
        self.terminal.size().1.saturating_sub(1).max(1)
    }

    fn write_str(&self, text: &str) -> io::Result<()> {
        lock(&self.text).push_str(text);
        Ok(())
    }

    fn flush(&self) -> io::Result<()> {
        let (text, mut drawn_at) = (std::mem::take(&mut *lock(&self.text)), lock(&self.drawn_at));
        let (before, width) = (drawn_at.take(), self.width());
        // The shell has the screen then, and has moved on from the line.
        if os::is_in_background() {
            return Ok(());
        }
        match before {
            Some(before) if before > width => self.terminal.clear_to_end_of_screen()?,
            None if text.is_empty() => {}
            _ => self.terminal.clear_line()?,
        }
        if !text.is_empty() {
            // A terminal may have narrowed some time before it says so.
            let text = console::truncate_str(text.trim_end(), width.into(), "");
            self.terminal.write_str(&(os::without_wrapping(&text) + "\r"))?;
            *drawn_at = Some(width);
        }
        self.terminal.flush()
    }

    // There is one line, which `flush` clears, and the cursor stays at its start.

    fn write_line(&self, _: &str) -> io::Result<()> {
        Ok(())
    }

    fn clear_line(&self) -> io::Result<()> {
        Ok(())
    }

    fn move_cursor_up(&self, _: usize) -> io::Result<()> {
        Ok(())
    }

    fn move_cursor_down(&self, _: usize) -> io::Result<()> {
        Ok(())
    }

    fn move_cursor_right(&self, _: usize) -> io::Result<()> {
        Ok(())
    }

    fn move_cursor_left(&self, _: usize) -> io::Result<()> {
        Ok(())
    }
}
