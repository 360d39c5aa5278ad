//! The `huff` command.

mod args;
mod convert;
mod explain;
mod guard;
mod input;
mod links;
mod list;
mod message;
mod operands;
mod os;
mod output;
mod progress;
mod sink;
mod temporary;

use std::process::ExitCode;

use anyhow::Result;
use args::Request;

/// How a command ended. It has reported its failures already.
#[derive(Clone, Copy, PartialEq, Eq)]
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

    /// Goes on past each error, and fails at the end.
    fn of_all(outcomes: impl Iterator<Item = Result<()>>) -> Self {
        let failures = outcomes.map(Self::of).filter(|&status| status != Self::Success).count();
        if failures == 0 { Self::Success } else { Self::Failure }
    }
}

fn main() -> ExitCode {
    os::handle_signals();
    let status = match args::parse(std::env::args_os().collect()) {
        Ok(request) => run(request).unwrap_or_else(|error| Status::of(Err(error))),
        Err(error) => message::report(&error, Status::Usage),
    };
    ExitCode::from(status as u8)
}

fn run(request: Request) -> Result<Status> {
    match request {
        Request::Convert(conversion) => convert::run(&conversion),
        Request::List(args) => list::run(&args),
        Request::Explain(args) => explain::run(&args).map(|()| Status::Success),
        Request::Print(text) => sink::print(&text).map(|()| Status::Success),
    }
}
