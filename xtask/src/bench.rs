//! Builds what the benchmarks time and installs their peers. The benchmarks themselves are in `xtask/bench`.

use crate::python::Environment;
use crate::{Result, install, shell};

const SCRIPT: &str = "xtask/bench/main.py";

pub fn run(arguments: &[&str]) -> Result {
    let python = Environment::prepare("bench-venv", "xtask/bench/requirements.txt")?;
    if !arguments.iter().any(|argument| matches!(*argument, "--help" | "-h")) {
        install::build_tools()?;
        shell::run(&mut shell::cargo(&["build", "--release", "--bins", "--examples"]))?;
    }
    let mut script = python.command("python", &[SCRIPT]);
    shell::run(script.args(arguments).env("ZONOCERT_BIN", shell::target("release")?))
}
