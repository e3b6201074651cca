//! An export, read back in, is proved.

use std::fs;
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::{Folder, checked, fixture, fixtures, of_format_2};

fn assert_round_trip(folder: &Folder, file: &Path) {
    let (original, problem) = (checked(file), folder.export(file, "problem"));
    let again = folder.audit(&problem, &folder.export(file, "json")).proved();
    assert!((&again.claim, &again.envelope) == (&original.claim, &original.envelope));
    // A second proof of a great many pieces would show no more.
    if original.envelope.len() < 50 {
        let rounded = folder.audit(&problem, &folder.export(file, "mat")).proved();
        assert_eq!(rounded.envelope.len(), original.envelope.len());
    }
}

#[test]
fn stored_results_of_the_search() {
    let folder = Folder::new();
    fixtures("accept", ".zcert")
        .iter()
        .filter(|(name, _)| name.starts_with("found-"))
        .for_each(|(_, file)| assert_round_trip(&folder, file));
}

#[test]
fn pieces_that_touch_their_bounds_or_their_initial_box() {
    let folder = Folder::new();
    for name in ["ball", "exact-initial-box", "initial-point", "still", "tank"] {
        assert_round_trip(&folder, &fixture(&format!("accept/{name}.zcert")));
    }
}

#[test]
fn conditions_angles_updates_endings_and_listed_values() {
    let folder = Folder::new();
    of_format_2().into_iter().for_each(|(_, file)| assert_round_trip(&folder, &file));
}

#[test]
fn a_listed_value_and_a_wall_that_no_double_meets() {
    let folder = Folder::new();
    let problem = "constraints = ['x <= 0.1 or x >= 2']
        states.x = [-3, 3]
        inputs.u.values = [-0.1, 0.1]
        update.x = '(x + u)/4'";
    let envelope = r#"{"c": [0, 0.1], "G": [[0.1], [0]]}"#;
    let found = folder.audit(&folder.write(problem), &folder.write(envelope));
    found.proved();
    assert_round_trip(&folder, &found.file);
}

/// The hashes are those of release 1's exports.
#[test]
fn a_certificate_of_format_1_exports_as_it_always_did() {
    let folder = Folder::new();
    let expected = fs::read_to_string(fixture("release-1/exports.sha256")).unwrap();
    for (hash, name) in expected.lines().map(|line| line.split_once("  ").unwrap()) {
        let (stem, format) = name.rsplit_once('.').unwrap();
        let file = folder.export(&fixture(&format!("release-1/{stem}.zcert")), format);
        let found = Sha256::digest(fs::read(file).unwrap());
        assert_eq!(
            String::from_iter(found.iter().map(|byte| format!("{byte:02x}"))),
            hash,
            "{name}"
        );
    }
}

fn assert_search_round_trips(name: &str, options: &[&str]) {
    let folder = Folder::new();
    let found = folder.certify(&fixture(&format!("problems/{name}.toml")), options);
    assert!(found.proved().envelope.len() > 1);
    assert_round_trip(&folder, &found.file);
}

#[test]
fn tiles_of_a_linear_plant() {
    assert_search_round_trips("double-integrator", &[]);
}

#[test]
fn tiles_of_a_nonlinear_plant() {
    assert_search_round_trips("jet-engine", &[]);
}

#[test]
fn grown_pieces_of_a_plant_with_four_states() {
    assert_search_round_trips("cartpole", &["--pieces", "6"]);
}

#[test]
fn nothing_is_exported_from_a_certificate_that_fails() {
    let folder = Folder::new();
    for (file, code) in [("reject/cover-row.low-half.zcert", 1), ("damaged/hash.zcert", 2)] {
        for format in ["json", "mat", "problem", "kyx", "smt2"] {
            let file = fixture(file);
            folder.run(&["export", file.to_str().unwrap(), "--format", format]).says(code, &[]);
        }
    }
}
