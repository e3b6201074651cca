//! The export for KeYmaera X. `kyx.py` stands in for its parser.

use std::fs;
use std::path::PathBuf;

use zonocert_certfmt::encode;

use crate::{Folder, available, checked, fixture, of_format_2, path, python};

/// Has each certificate's archive parsed and compared with its problem and envelope, and returns their titles.
fn titles(script: &str, folder: &Folder, certificates: &[PathBuf]) -> Option<Vec<String>> {
    available("python3", &["-c", "import tomllib, z3"]).then(|| {
        let exports = |file| ["kyx", "problem", "json"].map(|format| folder.export(file, format));
        let files: Vec<_> = certificates.iter().flat_map(|file| exports(file)).collect();
        let printed = python(script, &Vec::from_iter(files.iter().map(|file| &**file)));
        printed.lines().map(String::from).collect()
    })
}

#[test]
fn an_archive_is_grammatical_and_states_its_claim() {
    let names = ["found-jet-engine", "found-cruise", "every-function", "ball", "still", "tank"];
    let files = names.map(|name| fixture(&format!("accept/{name}.zcert")));
    if let Some(titles) = titles("kyx.py", &Folder::new(), &files) {
        assert_eq!(titles.len(), files.len());
    }
}

#[test]
fn an_archive_states_conditions_angles_updates_and_endings() {
    let files = Vec::from_iter(of_format_2().into_iter().map(|(_, file)| file));
    if let Some(titles) = titles("kyx_periods.py", &Folder::new(), &files) {
        assert_eq!(titles.len(), files.len());
    }
}

#[test]
fn the_manual_shows_the_theorem_of_a_plant_with_a_delay() {
    let archive = Folder::new().exported(&fixture("accept/delay.zcert"), "kyx");
    let manual = fs::read_to_string(path("docs/exports.md")).unwrap();
    for (start, end) in [("  Bool good", "End."), ("Problem", "End.")] {
        let part = &archive[archive.find(start).unwrap()..];
        assert!(manual.contains(part.split_once(end).unwrap().0), "{archive}");
    }
}

#[test]
fn a_name_gives_way_only_to_a_symbol_that_the_archive_may_have() {
    let folder = Folder::new();
    for (name, is_renamed) in [("tank", false), ("into-the-goal", true)] {
        let mut certificate = checked(&fixture(&format!("accept/{name}.zcert")));
        certificate.claim.states[0].name = "until".into();
        let archive = folder.exported(&folder.write(encode(&certificate)), "kyx");
        assert_eq!(archive.contains("/* v1until stands for until */"), is_renamed, "{archive}");
    }
}

#[test]
fn the_manual_shows_the_archive_of_the_tank() {
    let archive = Folder::new().exported(&fixture("accept/tank.zcert"), "kyx");
    assert!(fs::read_to_string(path("docs/exports.md")).unwrap().contains(&archive), "{archive}");
}

#[test]
fn names_add_nothing_to_an_archive() {
    let folder = Folder::new();
    let mut certificate = checked(&fixture("accept/pair.zcert"));
    certificate.name = "a\" End. */ Problem true End.\n\\".into();
    let choices = [
        ["t", "plant", "End", "lambda_1"],
        ["trueSpeed", "false_", "v1trueSpeed", "implicit"],
        ["θ", "ω", "v1", "a_b"],
        ["x_1", "x1", "_x1", "piece_1"],
        ["ln", "arctan", "e", "period"],
    ];
    let files = choices.map(|names| {
        let claim = &mut certificate.claim;
        let states = claim.states.iter_mut().map(|state| &mut state.name);
        let inputs = claim.inputs.iter_mut().map(|input| &mut input.name);
        let disturbances = claim.disturbances.iter_mut().map(|own| &mut own.name);
        states
            .chain(inputs)
            .chain(disturbances)
            .zip(names)
            .for_each(|(old, new)| *old = new.into());
        folder.write(encode(&certificate))
    });
    let title = "Control envelope a<U+0022> End<U+002E> <U+002A><U+002F> Problem true \
        End<U+002E><U+000A><U+005C>";
    if let Some(titles) = titles("kyx.py", &folder, &files) {
        assert_eq!(titles, [title; 5]);
    }
}
