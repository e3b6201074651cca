//! Seeded searches for a false acceptance or a crash. `cargo xtask stress` runs the long forms.

mod certificates;
mod plants;
mod readers;

use std::path::Path;
use std::{env, fs};

/// The number of cases: the environment variable's, or the quick form's.
fn cases(variable: &str, quick: u64) -> u64 {
    env::var(variable).map_or(quick, |count| count.parse().expect("a number of cases"))
}

/// The names and bytes of the files in a folder of `fixtures` that end in this way, in order.
fn fixtures(folder: &str, ending: &str) -> Vec<(String, Vec<u8>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").join(folder);
    let names = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name());
    let names = names.map(|name| name.into_string().unwrap()).filter(|name| name.ends_with(ending));
    let mut files: Vec<_> =
        names.map(|name| (name.clone(), fs::read(folder.join(name)).unwrap())).collect();
    files.sort();
    assert!(!files.is_empty());
    files
}
