//! The problem files in the fixtures and in the manual.

use std::collections::BTreeMap;
use std::fs;

use crate::{claim, posed, refusal};

/// The text of each problem file in a folder of the fixtures, by its stem.
fn problems(folder: &str) -> BTreeMap<String, String> {
    let mut problems = BTreeMap::new();
    for entry in fs::read_dir(format!("../../fixtures/{folder}")).unwrap() {
        let path = entry.unwrap().path();
        if let Some(stem) = path.file_name().unwrap().to_str().unwrap().strip_suffix(".toml") {
            problems.insert(stem.into(), fs::read_to_string(&path).unwrap());
        }
    }
    problems
}

/// The problem files that a page of the manual shows.
fn shown(page: &str) -> Vec<String> {
    let page = fs::read_to_string(format!("../../docs/{page}")).unwrap();
    page.split("```toml\n").skip(1).map(|rest| rest.split_once("```").unwrap().0.into()).collect()
}

#[test]
fn every_example_is_read_and_written() {
    let mut examples = problems("problems");
    examples.remove("largest");
    assert!(examples.len() >= 13);
    for file in examples.values() {
        claim(file);
    }
}

#[test]
fn the_invalid_cases_are_refused_for_their_reasons_and_the_others_are_read() {
    let mut cases = problems("cases/format-2");
    for (name, cause, position) in [
        ("bare-angle", "a whole turn of an angle may change the result through `theta`", (11, 11)),
        ("half-angle", "a whole turn of an angle may change the result through `theta`", (11, 14)),
        ("hidden-line", "this comment holds U+2028", (2, 8)),
        ("jitter", "no equation uses the disturbance `period`", (11, 1)),
        ("plus-minus", "tolerance", (9, 11)),
        ("raised-point", "raised dot", (9, 7)),
    ] {
        let error = refusal(cases.remove(&format!("{name}.invalid")).unwrap());
        assert!(error.message().contains(cause), "{error}");
        assert_eq!(error.position(), Some(position), "{error}");
    }
    assert!(cases.len() >= 18);
    for (name, file) in cases {
        assert!(name.ends_with("sound"), "{name}");
        claim(file);
    }
}

#[test]
fn the_manual_shows_exactly_the_recipes() {
    let mut recipes: Vec<String> = problems("recipes").into_values().collect();
    let mut shown = shown("modelling.md");
    recipes.sort();
    shown.sort();
    assert_eq!(shown, recipes);
    for recipe in recipes {
        assert_eq!(posed(&recipe).warnings, [""; 0], "{recipe}");
        claim(recipe);
    }
}

#[test]
fn the_files_in_the_reference_are_read() {
    let counts = shown("problem-files.md").into_iter().map(|file| claim(file).states.len());
    assert_eq!(counts.collect::<Vec<_>>(), [2, 5]);
}
