//! Embeds the problems of `fixtures/problems`, so that an installed program has its examples.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let folder = "../../fixtures/problems";
    println!("cargo::rerun-if-changed={folder}");
    let mut examples = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "toml") {
            let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            examples.push((name, fs::read_to_string(path)?));
        }
    }
    // The folder also holds a table of reference sizes.
    examples.retain(|(_, text)| text.contains("[states]"));
    examples.sort();
    let out = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(Path::new(&out).join("examples.rs"), format!("&{examples:?}"))
}
