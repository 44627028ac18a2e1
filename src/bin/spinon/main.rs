//! The `spinon` command.

mod args;
mod cluster;
mod failure;
mod magnetization;
mod outputs;
mod parse;
mod run;
mod saved;
mod summary;
mod terminal;
mod views;

use std::process::ExitCode;

use clap::Parser;

use args::Command;
use terminal::Signals;

fn main() -> ExitCode {
    let signals = Signals::default();
    let outcome = match Command::parse() {
        Command::Scan(args) => run::scan(&args, &signals),
        Command::Sample(args) => run::sample(&args, &signals),
        Command::Show(args) => saved::show(&args),
        Command::Merge(args) => saved::merge(&args),
        Command::Magnetization(args) => magnetization::curve(&args),
    };
    match outcome {
        Ok(()) => signals.exit_code(),
        Err(failure) if failure.is_closed_pipe() => ExitCode::FAILURE,
        Err(failure) => {
            terminal::note(format_args!("error: {failure}"));
            ExitCode::FAILURE
        }
    }
}
