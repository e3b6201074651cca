//! Every condition and limit of `cert-schema/format.md`, broken alone.

mod bytes;
mod conditions;
mod format_2;
mod limits;
mod turnings;

use std::path::{Path, PathBuf};
use std::{env, fs};

use zonocert_certfmt::{Branch, Certificate, Exact, Run, decode, encode};

fn path(folder: &str, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../fixtures/{folder}/{name}.zcert"))
}

/// `crates/checker/tests/checker` writes these out.
fn accepted(name: &str) -> Certificate {
    decode(&fs::read(path("accept", name)).unwrap()).unwrap()
}

fn changed(name: &str, change: impl FnOnce(&mut Certificate)) -> Vec<u8> {
    let mut certificate = accepted(name);
    change(&mut certificate);
    encode(&certificate)
}

/// The bytes are refused for this cause, and so is the fixture, which is the same bytes unless it is of format 1. With
/// `ZONOCERT_NEW_FIXTURES` set, a missing file is written.
#[track_caller]
fn refused(name: &str, bytes: &[u8], cause: &str) {
    let message = decode(bytes).map(|_| ()).expect_err(name).to_string();
    assert!(message.contains(cause), "{name}: {message}");
    let file = path("damaged", name);
    if !file.exists() && env::var_os("ZONOCERT_NEW_FIXTURES").is_some() {
        fs::write(&file, bytes).unwrap();
    }
    let found = fs::read(&file).unwrap_or_else(|cause| panic!("{}: {cause}", file.display()));
    let is_older = found.get(8) == Some(&1) && bytes[8] != 1;
    assert!(found == bytes || is_older, "{} differs", file.display());
    assert_eq!(decode(&found).map(|_| ()).expect_err(name).to_string(), message);
}

fn ratio(top: i32, bottom: i32) -> Exact {
    Exact((top, bottom).into())
}

fn last_run(certificate: &mut Certificate) -> &mut Run {
    match certificate.proof.pieces.last_mut().unwrap().runs.last_mut() {
        Some(Branch::Leaf(run)) => run,
        _ => unreachable!("a tree ends in a leaf"),
    }
}
