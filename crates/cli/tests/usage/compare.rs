//! `zonocert compare`.

use std::fs;

use crate::{Folder, fixture};

/// The log is `simulate`'s, under its worst disturbances.
fn logged() -> Folder {
    let folder = Folder::jet_engine();
    folder.succeed(&["simulate", "c.zcert", "--periods", "100", "-o", "log.csv"]);
    folder
}

#[test]
fn a_simulation_agrees_with_its_own_problem() {
    let (verdict, _) = logged().succeed(&["compare", "c.toml", "log.csv"]);
    assert!(verdict.starts_with("agrees: the model can take "), "{verdict}");
    assert!(verdict.contains("(the problem has [-0.025, 0.025])"), "{verdict}");
}

#[test]
fn a_problem_with_weaker_disturbances_is_a_mismatch_unless_the_log_is_that_noisy() {
    let folder = logged();
    let calm = fixture("problems/jet-engine.toml").replace("0.025", "0.01");
    fs::write(folder.path("calm.toml"), calm).unwrap();
    let output = folder.command(&["compare", "calm.toml", "log.csv"]).output().unwrap();
    let verdict = String::from_utf8(output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(
        verdict.starts_with("mismatch: ") && verdict.contains("x1 misses by up to 0.001"),
        "{verdict}"
    );
    assert!(verdict.contains("w = [-0.025"), "{verdict}");
    folder.succeed(&[
        "compare",
        "calm.toml",
        "log.csv",
        "--tolerance=x1=1e-3",
        "--tolerance=x2=1e-4",
    ]);
}

#[test]
fn bad_input_is_refused_by_name() {
    let folder = logged();
    assert!(folder.fail(2, &["compare", "c.toml", "absent.csv"]).contains("absent.csv"));
    assert!(
        folder.fail(2, &["compare", "c.toml", "c.zcert"]).contains("c.zcert: the file is not text")
    );
    let with =
        |tolerance| folder.fail(2, &["compare", "c.toml", "log.csv", "--tolerance", tolerance]);
    assert!(
        with("0.1").contains("speed=0.01") && with("w=1").contains("expected one of x1, x2, u")
    );
}
