//! Builds what the benchmarks time and installs their peers. The benchmarks themselves are in `xtask/bench`.

use std::process::Command;
use std::{env, fs};

use crate::python::Environment;
use crate::{Result, install, shell};

const SCRIPT: &str = "xtask/bench/main.py";
/// The rows that run a peer.
const BESIDE_PEERS: [&str; 3] = ["jet-engine", "quadrotor", "containment"];

pub fn run(arguments: &[&str]) -> Result {
    let wants_help = arguments.iter().any(|argument| matches!(*argument, "--help" | "-h"));
    if let ["c-filter", certificates @ ..] = arguments
        && !wants_help
    {
        return c_filter(certificates);
    }
    let mut rows = arguments.iter().take_while(|argument| !argument.starts_with('-'));
    let mut python = if arguments.is_empty() || rows.any(|row| BESIDE_PEERS.contains(row)) {
        Environment::prepare("bench-venv", "xtask/bench/requirements.txt")?.command("python", &[])
    } else {
        install::program("python3", "python3", "to run the benchmarks")?;
        Command::new("python3")
    };
    if !wants_help {
        install::build_tools()?;
        shell::run(&mut shell::cargo(&["build", "--release", "--bins", "--examples"]))?;
    }
    shell::run(python.arg(SCRIPT).args(arguments).env("ZONOCERT_BIN", shell::target("release")?))
}

/// The figures of `docs/embedded.md`, for these certificates or else for the stored ones.
fn c_filter(certificates: &[&str]) -> Result {
    install::build_tools()?;
    install::c_tools()?;
    let mut bench =
        shell::cargo(&["test", "--release", "-p", "zonocert-embedded", "--test", "embedded"]);
    bench.args(["--", "--ignored", "--nocapture", "bench::figures"]);
    if !certificates.is_empty() {
        let whole =
            |file: &&str| fs::canonicalize(file).map_err(|error| format!("{file}: {error}"));
        let files = certificates.iter().map(whole).collect::<std::result::Result<Vec<_>, _>>()?;
        bench.env("CERTIFICATES", env::join_paths(files).map_err(|error| error.to_string())?);
    }
    shell::run(&mut bench)
}
