//! Every condition and limit of `cert-schema/format.md`, broken alone.

mod bytes;
mod conditions;
mod limits;

use std::path::{Path, PathBuf};
use std::{env, fs};

use zonocert_certfmt::{Branch, Certificate, Exact, Run, decode, encode};

fn path(folder: &str, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../fixtures/{folder}/{name}.zcert"))
}

/// `crates/checker/tests/checker/build.rs` writes these out.
fn accepted(name: &str) -> Certificate {
    decode(&fs::read(path("accept", name)).unwrap()).unwrap()
}

fn changed(name: &str, change: impl FnOnce(&mut Certificate)) -> Vec<u8> {
    let mut certificate = accepted(name);
    change(&mut certificate);
    encode(&certificate)
}

/// The bytes are refused for this cause, and are the fixture's. With `ZONOCERT_NEW_FIXTURES` set, a missing file is written.
#[track_caller]
fn refused(name: &str, bytes: &[u8], cause: &str) {
    let message = decode(bytes).map(|_| ()).expect_err(name).to_string();
    assert!(message.contains(cause), "{name}: {message}");
    let file = path("damaged", name);
    if !file.exists() && env::var_os("ZONOCERT_NEW_FIXTURES").is_some() {
        fs::write(&file, bytes).unwrap();
    }
    assert!(fs::read(&file).is_ok_and(|found| found == bytes), "{} differs", file.display());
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
