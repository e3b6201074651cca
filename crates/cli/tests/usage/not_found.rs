//! `zonocert certify`, where it finds nothing.

use std::fs;

use crate::{DECAY, Folder, fixture};

/// Checks the exit code and the message, and that the earlier certificate is still there.
fn fails(problem: &str, options: &[&str], code: i32, parts: &[&str]) {
    let folder = Folder::with(problem);
    fs::write(folder.path("c.zcert"), "earlier").unwrap();
    let message = folder.fail(code, &[&["certify", "c.toml"], options].concat());
    for part in parts {
        assert!(message.contains(part), "{part} is not in {message}");
    }
    assert_eq!(folder.read("c.zcert"), "earlier");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
}

/// The states `level` and `flow`, with these derivatives.
fn plant(level: &str, flow: &str) -> String {
    format!(
        "period = 0.1\n[states]\nlevel = [-1, 1]\nflow = [-1, 1]\n[inputs]\nvalve = [-1, 1]\n\
         [disturbances]\nrain = [-0.1, 0.1]\n[dynamics]\nlevel = \"{level}\"\nflow = \"{flow}\"\n"
    )
}

#[test]
fn the_cause_is_named() {
    fails(&plant("3 + flow", "valve"), &[], 1, &["no equilibrium", "level rises"]);
    fails(
        &plant("level + rain", "valve"),
        &[],
        1,
        &["level is unstable", "out of the inputs' reach"],
    );
    // The valve drives both, and so not their difference.
    let twins = plant("level + valve + rain", "flow + valve");
    fails(&twins, &["--pieces", "1"], 1, &["a combination of", "is unstable"]);
    fails(&plant("log(-2 - level)", "valve"), &[], 1, &["undefined"]);
    fails(&plant("-level + sqrt(rain + 0.05)", "valve"), &[], 1, &["domain", "sqrt"]);
}

#[test]
fn a_constant_state_is_not_blamed_for_failing_to_settle() {
    let flow = "valve + 20*rain + level/10";
    fails(&plant("0", flow), &[], 1, &["level never changes", "[parameters]"]);
    // Following that advice brings out the real cause.
    let pinned = plant("0", flow).replace("level = [-1, 1]\n", "").replace("level = \"0\"\n", "");
    fails(&(pinned + "[parameters]\nlevel = 0\n"), &[], 1, &["the disturbance overpowers"]);
}

#[test]
fn the_share_of_a_disturbance_is_one_that_works() {
    let problem = plant("flow", "valve + 20*rain");
    let message = Folder::with(&problem).fail(1, &["certify", "c.toml"]);
    let (before, after) = message.split_once('%').unwrap();
    let percent: f64 = before.rsplit(' ').next().unwrap().parse().unwrap();
    assert!((35.0..50.0).contains(&percent) && after.contains("rain"), "{message}");
    Folder::certified(
        &plant("flow", &format!("valve + 0.2*{percent}*rain")),
        None,
        &["--pieces", "1"],
    );
}

#[test]
fn the_share_of_the_initial_box_is_named() {
    let problem =
        plant("flow", "valve") + "[initial]\nlevel = [-0.95, 0.95]\nflow = [-0.95, 0.95]\n";
    fails(&problem, &["--pieces", "1"], 1, &["only 7", "% of it fits in the first piece"]);
}

#[test]
fn a_time_limit_too_short_for_any_proof_says_so() {
    fails(
        &fixture("problems/chain-100.toml"),
        &["--time-limit", "1e-9"],
        1,
        &["give it more time"],
    );
}

#[test]
fn bad_options_and_files_are_exit_2() {
    fails(DECAY, &["--pieces", "0"], 2, &["1 or more"]);
    fails(DECAY, &["--time-limit", "-1"], 2, &["positive number"]);
    fails(DECAY, &["-o", "absent/c.zcert"], 2, &["absent"]);
    fails(DECAY, &["-o", "c.toml"], 2, &["c.toml"]);
    fails(&DECAY.replace("u - x", "u - y"), &[], 2, &["c.toml:7:"]);
}
