//! The export for KeYmaera X. `kyx.py` stands in for its parser.

use std::fs;
use std::path::PathBuf;

use zonocert_certfmt::encode;

use crate::{Folder, available, checked, fixture, path, python};

/// Has each certificate's archive parsed and compared with its problem and envelope, and returns their titles.
fn titles(folder: &Folder, certificates: &[PathBuf]) -> Option<Vec<String>> {
    available("python3", &["-c", "import tomllib, z3"]).then(|| {
        let exports = |file| ["kyx", "problem", "json"].map(|format| folder.export(file, format));
        let files: Vec<_> = certificates.iter().flat_map(|file| exports(file)).collect();
        let printed = python("kyx.py", &Vec::from_iter(files.iter().map(|file| &**file)));
        printed.lines().map(String::from).collect()
    })
}

#[test]
fn an_archive_is_grammatical_and_states_its_claim() {
    let names = ["found-jet-engine", "found-cruise", "every-function", "ball", "still", "tank"];
    let files = names.map(|name| fixture(&format!("accept/{name}.zcert")));
    if let Some(titles) = titles(&Folder::new(), &files) {
        assert_eq!(titles.len(), files.len());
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
        let variables = claim.states.iter_mut().chain(&mut claim.inputs);
        let variables = variables.chain(&mut claim.disturbances);
        variables.zip(names).for_each(|(variable, name)| variable.name = name.into());
        folder.write(encode(&certificate))
    });
    let title = "Control envelope a<U+0022> End<U+002E> <U+002A><U+002F> Problem true \
        End<U+002E><U+000A><U+005C>";
    if let Some(titles) = titles(&folder, &files) {
        assert_eq!(titles, [title; 5]);
    }
}
