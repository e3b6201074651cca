//! The repository's tasks. Each installs what it needs, and says so.

mod bench;
mod demo;
mod install;
mod lint;
mod mutants;
mod proofs;
mod python;
mod release;
mod shell;
mod stress;
mod test;
mod trusted;
mod wheel;

use std::env;
use std::process::ExitCode;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

const USAGE: &str = "\
Usage: cargo xtask TASK

  demo            Build both programs, then certify and check the jet engine
  test [ARGS]     Run all tests; with ARGS, only `cargo test ARGS`
  lint            Run rustfmt, clippy, ruff and mypy
  trusted         Check the trusted side's dependencies and lints, and print its size
  proofs          Build the Coq proofs of the rules, and check their assumptions
  wheel [--dev]   Build a release wheel or a quick one, and run the README's Python example in a fresh environment
  stress          Check 60,000 changed certificates and 200 random plants against simulation
  mutants [ARGS]  Test small changes to the trusted code: --since COMMIT, --shard K/N or --all
  fuzz [READER]   Fuzz the certificate, problem, envelope and log readers, ten minutes each
  bench [ROW...]  Time zonocert beside its peers; `bench --help` lists the rows";

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let task: Box<dyn Fn() -> Result> = match arguments.as_slice() {
        ["demo"] => Box::new(demo::run),
        ["test", rest @ ..] => Box::new(|| test::run(rest)),
        ["lint"] => Box::new(lint::run),
        ["trusted"] => Box::new(trusted::run),
        ["proofs"] => Box::new(proofs::run),
        ["wheel"] => Box::new(|| wheel::run("release")),
        ["wheel", "--dev"] => Box::new(|| wheel::run("dev")),
        ["stress"] => Box::new(stress::certificates),
        ["mutants", rest @ ..] => Box::new(|| mutants::run(rest)),
        ["fuzz", rest @ ..] => Box::new(|| stress::fuzz(rest)),
        ["bench", rest @ ..] => Box::new(|| bench::run(rest)),
        ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            return ExitCode::SUCCESS;
        }
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    match shell::enter_repository().and_then(|()| task()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("xtask: {error}");
            ExitCode::FAILURE
        }
    }
}
