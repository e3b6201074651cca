//! cargo-mutants on the trusted crates, as `.cargo/mutants.toml` sets it up. Each mutant takes a build and a run of the
//! tests, so the caller chooses a part.

use std::fs;
use std::process::Command;

use crate::{Result, install, shell};

const CARGO_MUTANTS: &str = "cargo-mutants@27.1.0";
const CHOOSE: &str = "\
all the mutants take hours, so choose some:
  cargo xtask mutants --since COMMIT   those in the lines that differ from a commit
  cargo xtask mutants --shard K/N      one in every N, with K from 0 to N - 1
  cargo xtask mutants --all            all of them
Further arguments go to cargo-mutants, such as --list or --file FILE.";

pub fn run(arguments: &[&str]) -> Result {
    let mut mutants = shell::cargo(&["mutants", "--workspace"]);
    match arguments {
        ["--since", commit, rest @ ..] => {
            let diff = shell::target("mutants.diff")?;
            fs::write(&diff, changes_since(commit)?)?;
            mutants.arg("--in-diff").arg(diff).args(rest)
        }
        // Dealt out in turn, a shard samples every crate.
        ["--shard", _, ..] => mutants.args(["--sharding", "round-robin"]).args(arguments),
        ["--all", rest @ ..] => mutants.args(rest),
        [] | ["--since" | "--shard"] => return Err(CHOOSE.into()),
        _ => mutants.args(arguments),
    };
    install::build_tools()?;
    if !shell::succeeds(&mut shell::cargo(&["mutants", "--version"])) {
        shell::run(&mut shell::cargo(&["install", "--locked", CARGO_MUTANTS]))?;
    }
    shell::run(mutants.env("INSTA_UPDATE", "no"))
}

/// The differences of the tracked Rust files from a commit, in the plain form whatever git's settings are.
fn changes_since(commit: &str) -> Result<String> {
    let plain = ["--no-color", "--no-ext-diff", "--src-prefix=a/", "--dst-prefix=b/"];
    shell::output(Command::new("git").arg("diff").args(plain).args([commit, "--", "*.rs"]))
}
