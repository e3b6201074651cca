//! From a fresh clone to a checked certificate.

use std::process::Command;

use crate::{Result, install, shell};

const PROBLEM: &str = "fixtures/problems/jet-engine.toml";

pub fn run() -> Result {
    install::build_tools()?;
    eprintln!("xtask: a first build compiles GMP and MPFR, and takes a few minutes");
    shell::run(&mut shell::cargo(&["build", "--release"]))?;
    let programs = shell::target("release")?;
    let certificate = shell::target("jet-engine.zcert")?;
    let program = |name| Command::new(programs.join(name));
    shell::run(program("zonocert").args(["certify", PROBLEM, "-o"]).arg(&certificate))?;
    shell::run(program("zonocert-check").arg(&certificate).args(["--problem", PROBLEM]))?;
    eprintln!("xtask: zonocert and zonocert-check are in {}", programs.display());
    Ok(())
}
