//! The `zonocert` program: one file for each command, over the library.

mod certify;
mod compare;
mod example;
mod export;
mod failure;
mod filter;
mod look_ahead;
mod output;
mod report;
mod simulate;

use std::process::ExitCode;

use clap::Parser;

/// A search makes very many short lists, on several threads, and the system's allocator is slow at that.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Finds control envelopes for sampled-data plants, and writes certificates that zonocert-check verifies.
#[derive(Parser)]
#[command(version)]
enum Command {
    /// Find an envelope for a problem, or take a given one, and write its certificate
    Certify(certify::Args),
    /// Write a certificate's envelope, problem or proof obligations in another format
    Export(export::Args),
    /// Read states and wanted inputs, and print the nearest inputs that the envelope allows
    Filter(filter::Args),
    /// Run the closed loop and print it as CSV
    Simulate(simulate::Args),
    /// Test whether the steps in a log of a real plant are ones that its model can take
    Compare(compare::Args),
    /// Write a web page that shows a certificate
    Report(report::Args),
    /// Print an example problem, or list them
    Example(example::Args),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Certify(args) => certify::run(args),
        Command::Export(args) => export::run(args),
        Command::Filter(args) => filter::run(args),
        Command::Simulate(args) => simulate::run(args),
        Command::Compare(args) => compare::run(args),
        Command::Report(args) => report::run(args),
        Command::Example(args) => example::run(args),
    };
    outcome.map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
