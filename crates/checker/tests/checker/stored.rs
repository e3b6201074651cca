//! The files in `fixtures/accept`, `fixtures/reject` and `fixtures/damaged`. Their bytes never change, so that every
//! later release still has to open them.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use zonocert_certfmt::{Certificate, Proof, decode, encode};
use zonocert_checker::check;

pub fn path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(relative)
}

/// The names and bytes of a folder's certificates.
pub fn fixtures(folder: &str) -> Vec<(String, Vec<u8>)> {
    let files =
        fs::read_dir(path("fixtures").join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let files = files.filter(|file| file.extension().is_some_and(|end| end == "zcert"));
    let all: Vec<_> = files
        .map(|file| (file.file_stem().unwrap().to_str().unwrap().into(), fs::read(file).unwrap()))
        .collect();
    assert!(!all.is_empty());
    all
}

/// The bytes of the fixture, which must hold this certificate, and the certificate's bytes in the present format. With
/// `ZONOCERT_NEW_FIXTURES` set, a missing file is written.
pub fn stored(folder: &str, name: &str, certificate: &Certificate) -> [Vec<u8>; 2] {
    let (file, bytes) = (path(&format!("fixtures/{folder}/{name}.zcert")), encode(certificate));
    if !file.exists() && env::var_os("ZONOCERT_NEW_FIXTURES").is_some() {
        fs::write(&file, &bytes).unwrap();
    }
    let found = fs::read(&file).unwrap_or_else(|cause| panic!("{}: {cause}", file.display()));
    assert!(decode(&found).as_ref() == Ok(certificate), "{} differs", file.display());
    [found, bytes]
}

/// One line for each part, without the names of the number types, and without the fields that only format 2 has if they are empty.
fn decoded(certificate: &Certificate) -> String {
    let Certificate {
        claim,
        name,
        envelope,
        proof: Proof { models, snapshots, pieces, targets, initial },
    } = certificate;
    let mut text = String::new();
    for (k, (piece, proof)) in (1..).zip(envelope.iter().zip(pieces)) {
        writeln!(text, "piece {k}: {piece:?}\n  R: {:?}\n  runs: {:?}", proof.inverse, proof.runs)
            .unwrap();
    }
    (1..).zip(models).for_each(|(k, model)| writeln!(text, "model {k}: {model:?}").unwrap());
    (1..).zip(snapshots).for_each(|(k, shot)| writeln!(text, "snapshot {k}: {shot:?}").unwrap());
    (1..).zip(targets).for_each(|(k, target)| writeln!(text, "target {k}: {target:?}").unwrap());
    for wrapper in ["Exact(", "Binary("] {
        let mut parts = text.split(wrapper);
        let start = parts.next().unwrap().to_owned();
        text = parts.fold(start, |text, part| text + &part.replacen(')', "", 1));
    }
    write!(text, "initial: {initial:?}").unwrap();
    for empty in
        ["alternatives: []", "snapshot: None", "turns: []", "standstill: false", "comparisons: []"]
    {
        text = text.replace(&format!(", {empty}"), "");
    }
    for leaf in ["Inside", "Ended"] {
        let wrapper = format!("{leaf}({leaf}");
        while let Some(start) = text.find(&wrapper) {
            text.remove(start + text[start..].find(" }))").unwrap() + 2);
            text.replace_range(start..start + wrapper.len(), leaf);
        }
    }
    format!("{}\n{text}", zonocert_problem::write(name, claim))
}

fn snapshots(folder: &str, exit_code: u8) {
    for (name, bytes) in fixtures(folder) {
        let (code, verdict) = match check(&bytes) {
            Ok(verified) => (0, format!("{verified}\nwork {}", verified.work())),
            Err(rejection) => (rejection.exit_code(), rejection.to_string()),
        };
        assert_eq!(code, exit_code, "{name}: {verdict}");
        let mut settings = insta::Settings::clone_current();
        settings.set_snapshot_path(path("fixtures").join(folder));
        settings.set_prepend_module_to_snapshot(false);
        settings.set_omit_expression(true);
        let text = format!("{verdict}\n\n{}", decoded(&decode(&bytes).unwrap()));
        settings.bind(|| insta::assert_snapshot!(name, text));
    }
}

#[test]
fn accepted_fixtures_keep_their_meaning_and_verdict() {
    snapshots("accept", 0);
}

#[test]
fn rejected_fixtures_keep_their_meaning_and_verdict() {
    snapshots("reject", 1);
}

#[test]
fn damaged_fixtures_get_exit_code_2() {
    for (name, bytes) in fixtures("damaged") {
        assert_eq!(check(&bytes).unwrap_err().exit_code(), 2, "{name}");
    }
}
