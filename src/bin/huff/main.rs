//! The `huff` command.

mod args;
mod convert;
mod explain;
mod files;
mod list;
mod message;
mod os;
mod progress;
mod recover;

use std::process::ExitCode;
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use args::Request;

/// How a command ended. It has reported its failures already.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success = 0,
    Failure = 1,
    Usage = 2,
}

impl Status {
    /// Reports the error, if there is one.
    fn of(outcome: Result<()>) -> Self {
        outcome.map_or_else(|error| message::report(&error, Self::Failure), |()| Self::Success)
    }
}

fn main() -> ExitCode {
    os::handle_signals();
    os::save_address_space();
    os::keep_freed_buffers();
    let status = match args::parse(os::arguments()) {
        Ok(request) => run(request).unwrap_or_else(|error| Status::of(Err(error))),
        Err(error) => message::report(&error, Status::Usage),
    };
    ExitCode::from(status as u8)
}

fn run(request: Request) -> Result<Status> {
    match request {
        Request::Convert(conversion) => convert::run(&conversion),
        Request::List(args) => list::run(&args),
        Request::Recover(args) => recover::run(&args).map(|()| Status::Success),
        Request::Explain(args) => explain::run(&args).map(|()| Status::Success),
        Request::Print(text) => files::print(&text).map(|()| Status::Success),
    }
}

/// A panic on one thread has been reported there, and the others still have files to clean up.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
