//! The `spinon` command.

mod args;
mod arithmetic;
mod cluster;
mod failure;
mod luttinger;
mod magnetization;
mod material;
mod meter;
mod numbers;
mod outputs;
mod parse;
mod paths;
mod quantity;
mod remarks;
mod run;
mod saved;
mod style;
mod summary;
mod terminal;
mod views;

use std::process::ExitCode;

use args::Command;
use failure::{Result, usage};
use meter::Meter;

fn main() -> ExitCode {
    let command = Command::read();
    let (threads, quiet) = match &command {
        Command::Scan(args) => (args.outputs.threads, args.outputs.hides_progress()),
        Command::Sample(args) => (args.outputs.threads, args.outputs.hides_progress()),
        Command::Show(args) => (args.outputs.threads, args.outputs.hides_progress()),
        Command::Merge(args) => (args.outputs.threads, args.outputs.hides_progress()),
        Command::Magnetization(args) => (args.threads, args.quiet),
        Command::Luttinger(_) => (None, true),
    };
    let meter = Meter::start(quiet);
    let outcome = limit_threads(threads).and_then(|()| match &command {
        Command::Scan(args) => run::scan(args, &meter),
        Command::Sample(args) => run::sample(args, &meter),
        Command::Show(args) => saved::show(args, &meter),
        Command::Merge(args) => saved::merge(args, &meter),
        Command::Magnetization(args) => magnetization::curve(args, &meter),
        Command::Luttinger(args) => luttinger::table(args),
    });
    meter.finish();
    match outcome {
        Ok(()) => meter.exit_code(),
        Err(failure) => {
            failure.report();
            failure.exit_code()
        }
    }
}

/// Ground states, maps and correlators use rayon's global pool, so it is sized before anything starts it.
fn limit_threads(threads: Option<usize>) -> Result<()> {
    let Some(threads) = threads else { return Ok(()) };
    if threads == 0 {
        return usage("threads = 0 is not allowed: it must be at least 1");
    }
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.min(cores));
    pool.build_global().or_else(|error| usage(format!("cannot start {threads} threads: {error}")))
}

/// Applies `set` if there is a value.
fn optional<B, T>(builder: B, value: Option<T>, set: impl FnOnce(B, T) -> B) -> B {
    match value {
        Some(value) => set(builder, value),
        None => builder,
    }
}
