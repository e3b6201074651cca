//! The long searches for a fault on the trusted side. `docs/trust.md` has their results.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::{Result, install, shell};

const READERS: [&str; 4] = ["certificate", "problem", "envelope", "log"];
/// What libFuzzer needs to see which branches an input takes, and what it was compared with.
const COVERAGE: &str = "--cfg fuzzing -Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=4 \
    -Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table \
    -Cllvm-args=-sanitizer-coverage-trace-compares";

/// The long forms of the seeded tests in `crates/stress`.
pub fn certificates() -> Result {
    install::build_tools()?;
    let mut tests = shell::cargo(&["test", "--test", "stress", "--", "--nocapture", "every_"]);
    shell::run(tests.env("ZONOCERT_MUTANTS", "60000").env("ZONOCERT_PLANTS", "200"))
}

/// Fuzzes one reader or all, ten minutes each. Further arguments go to libFuzzer.
pub fn fuzz(arguments: &[&str]) -> Result {
    let (readers, options) = match arguments {
        [reader, options @ ..] if READERS.contains(reader) => (&arguments[..1], options),
        [word, ..] if !word.starts_with('-') => {
            return Err(format!("{word} is not one of {}", READERS.join(", ")).into());
        }
        _ => (&READERS[..], arguments),
    };
    install::build_tools()?;
    install::program("c++", "g++", "to build libFuzzer")?;
    // With a target named, build scripts are left without the coverage flags.
    let host = shell::output(Command::new("rustc").args(["--print", "host-tuple"]))?;
    let (host, folder) = (host.trim(), shell::target("fuzz")?);
    // The fuzzer gets the same versions of everything as the programs.
    fs::copy("Cargo.lock", "fuzz/Cargo.lock")?;
    let mut build = shell::cargo(&["build", "--release", "--manifest-path", "fuzz/Cargo.toml"]);
    build.args(["--target", host, "--target-dir"]).arg(&folder);
    shell::run(build.env("RUSTFLAGS", COVERAGE))?;

    for reader in readers {
        let corpus = folder.join(reader);
        seed(reader, &corpus)?;
        let mut fuzzer = Command::new(folder.join(host).join("release/zonocert-fuzz"));
        fuzzer.args([
            "-max_total_time=600",
            "-max_len=8192",
            "-timeout=20",
            "-malloc_limit_mb=200",
        ]);
        fuzzer.args(["-print_final_stats=1", &format!("-artifact_prefix={}-", corpus.display())]);
        shell::run(fuzzer.args(options).arg(corpus).env("ZONOCERT_READER", reader))?;
    }
    Ok(())
}

/// Adds the fixtures to the inputs that earlier runs have kept.
fn seed(reader: &str, corpus: &Path) -> Result {
    let extensions: &[&str] = match reader {
        "certificate" => &["zcert"],
        "problem" => &["toml"],
        "log" => &["csv"],
        _ => &["json", "csv", "mat", "npz", "npy"],
    };
    fs::create_dir_all(corpus)?;
    for (k, file) in shell::files(Path::new("fixtures"), extensions)?.iter().enumerate() {
        let bytes = fs::read(file)?;
        // The fuzzer makes a certificate from the first byte of its format and its payload.
        let parts = [8..9, 20..bytes.len().saturating_sub(32)]
            .map(|part| bytes.get(part).unwrap_or_default());
        let input = if reader == "certificate" { parts.concat() } else { bytes };
        fs::write(corpus.join(format!("fixture-{k}")), input)?;
    }
    Ok(())
}
