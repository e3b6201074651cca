//! The readers of envelope files.

mod binary;
mod text;

use std::path::{Path, PathBuf};
use std::process::Command;

use zonocert_certfmt::{Zonotope, v2::Claim};

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures")
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(fixtures().join(name)).unwrap()
}

fn claim(problem: &[u8]) -> Claim {
    zonocert_problem::pose(problem, "problem.toml").unwrap().claim
}

/// Reads an envelope for the jet engine, whose rows are `x1`, `x2` and `u`.
fn read(bytes: impl AsRef<[u8]>) -> Result<Vec<Zonotope>, String> {
    static CLAIM: std::sync::OnceLock<Claim> = std::sync::OnceLock::new();
    let claim = CLAIM.get_or_init(|| claim(&fixture("problems/jet-engine.toml")));
    zonocert_exchange::read(bytes.as_ref(), claim).map_err(|error| error.to_string())
}

#[track_caller]
fn refused(bytes: impl AsRef<[u8]>, cause: &str) {
    let message = read(bytes).expect_err(cause);
    assert!(message.contains(cause), "expected {cause:?} in {message:?}");
}

/// Whether an outside tool runs. Without it a test skips, unless this is CI.
fn available(program: &str, arguments: &[&str]) -> bool {
    let found =
        Command::new(program).args(arguments).output().is_ok_and(|run| run.status.success());
    if !found {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "CI needs `{program}` {arguments:?}");
        eprintln!("skipped: `{program}` {arguments:?} does not run");
    }
    found
}

/// Runs a Python script in a folder, and returns what it prints. `None` without SciPy.
fn python(folder: &Path, script: &str) -> Option<String> {
    available("python3", &["-c", "import scipy.io"]).then(|| {
        let run =
            Command::new("python3").args(["-c", script]).current_dir(folder).output().unwrap();
        assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
        String::from_utf8(run.stdout).unwrap()
    })
}
