//! The export for MATLAB, as SciPy reads it.

use crate::{Folder, available, fixture, python};

#[test]
fn scipy_loads_the_numbers_and_names_of_the_envelope() {
    if !available("python3", &["-c", "import scipy.io"]) {
        return;
    }
    let folder = Folder::new();
    let names = ["found-jet-engine", "found-cruise", "tank", "pair", "whole-turn", "round-goal"];
    let files = names.map(|name| {
        let certificate = fixture(&format!("accept/{name}.zcert"));
        ["mat", "json"].map(|format| folder.export(&certificate, format))
    });
    let shapes = python("mat.py", &Vec::from_iter(files.iter().flatten().map(|file| &**file)));
    let shapes: Vec<&str> = shapes.lines().collect();
    assert_eq!(shapes[0], "(3, 1) (3, 13)");
    assert_eq!(shapes[2..4], ["(2, 1) (2, 1)", "(3, 2) (3, 2, 2)"]);
}
