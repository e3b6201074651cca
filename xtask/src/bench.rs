//! Builds what the benchmarks time and installs their peers. The benchmarks themselves are in `xtask/bench`.

use std::process::Command;

use crate::python::Environment;
use crate::{Result, install, shell};

const SCRIPT: &str = "xtask/bench/main.py";
/// The rows that run a peer.
const BESIDE_PEERS: [&str; 3] = ["jet-engine", "quadrotor", "containment"];

pub fn run(arguments: &[&str]) -> Result {
    let mut rows = arguments.iter().take_while(|argument| !argument.starts_with('-'));
    let mut python = if arguments.is_empty() || rows.any(|row| BESIDE_PEERS.contains(row)) {
        Environment::prepare("bench-venv", "xtask/bench/requirements.txt")?.command("python", &[])
    } else {
        install::program("python3", "python3", "to run the benchmarks")?;
        Command::new("python3")
    };
    if !arguments.iter().any(|argument| matches!(*argument, "--help" | "-h")) {
        install::build_tools()?;
        shell::run(&mut shell::cargo(&["build", "--release", "--bins", "--examples"]))?;
    }
    shell::run(python.arg(SCRIPT).args(arguments).env("ZONOCERT_BIN", shell::target("release")?))
}
