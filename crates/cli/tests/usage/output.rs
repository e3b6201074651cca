//! Where `-o` sends a result.

use std::fs::{self, File};
use std::process::Stdio;

use crate::{Folder, messages};

const CERTIFY: [&str; 5] = ["certify", "c.toml", "--envelope", "c.json", "-o"];

#[test]
fn a_dash_is_standard_output_with_the_summary_on_standard_error() {
    let folder = Folder::decay();
    let run = folder.command(&CERTIFY).arg("-").output().unwrap();
    assert!(run.status.success() && run.stdout == fs::read(folder.path("c.zcert")).unwrap());
    let summary = messages(run.stderr);
    assert!(summary.starts_with("certified") && summary.contains("wrote standard output"));

    for command in [&["export", "--format", "json"][..], &["simulate"], &["report"]] {
        folder.succeed(&[command, &["c.zcert", "-o", "file"]].concat());
        let (printed, _) = folder.succeed(&[command, &["c.zcert", "-o", "-"]].concat());
        assert!(printed == folder.read("file"), "{command:?}");
    }
    assert!(!folder.path("-").exists());
}

#[test]
#[cfg(unix)]
fn another_name_for_standard_output_gets_the_certificate_alone() {
    let folder = Folder::decay();
    let certificate = fs::read(folder.path("c.zcert")).unwrap();
    let piped = folder.command(&CERTIFY).arg("/dev/stdout").output().unwrap();
    assert!(piped.stdout == certificate && messages(piped.stderr).starts_with("certified"));

    let file = File::create(folder.path("redirected")).unwrap();
    let redirected = folder.command(&CERTIFY).arg("/dev/stdout").stdout(file).output().unwrap();
    assert!(fs::read(folder.path("redirected")).unwrap() == certificate);
    assert!(messages(redirected.stderr).starts_with("certified"));
}

#[test]
#[cfg(unix)]
fn a_run_that_discards_both_results_is_silent() {
    let folder = Folder::decay();
    let run = folder.command(&CERTIFY).arg("/dev/null").stdout(Stdio::null()).output().unwrap();
    assert_eq!((run.status.code(), messages(run.stderr).as_str()), (Some(0), ""));
}
