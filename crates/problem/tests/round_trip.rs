//! A claim, written out and read again, is the same claim.

use std::fs;

use zonocert_problem::{read, write};

#[test]
fn every_example_survives() {
    let mut count = 0;
    for entry in fs::read_dir("../../fixtures/problems").unwrap() {
        let path = entry.unwrap().path();
        if path.ends_with("largest.toml") {
            continue;
        }
        let problem = read(&fs::read(&path).unwrap(), path.to_str().unwrap()).unwrap();
        let again = read(write(&problem.name, &problem.claim).as_bytes(), "again").unwrap();
        assert_eq!((again.name, again.claim), (problem.name, problem.claim));
        count += 1;
    }
    assert!(count >= 13);
}
