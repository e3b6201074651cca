//! Formatting, lints and types, for Rust and Python.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::python::Environment;
use crate::{Result, install, release, shell};

pub fn run() -> Result {
    install::build_tools()?;
    install::rust_component("fmt", "rustfmt")?;
    install::rust_component("clippy", "clippy")?;
    let python = Environment::tools()?;

    let mut clippy = shell::cargo(&["clippy", "--workspace", "--all-targets", "--keep-going"]);
    python.activate(&mut clippy).args(["--", "--deny", "warnings"]);
    let mut checks = vec![
        shell::cargo(&["fmt", "--all", "--check"]),
        clippy,
        python.command("ruff", &["check", "."]),
    ];
    for files in python_sources()?.values() {
        let mut mypy = python.command("mypy", &[]);
        mypy.args(files);
        checks.push(mypy);
    }

    // Every check runs, so that one run shows all there is to mend.
    let failures = checks.iter_mut().filter_map(|check| shell::run(check).err());
    let failures: Vec<String> = failures.map(|error| error.to_string()).collect();
    if failures.is_empty() { Ok(()) } else { Err(failures.join("\n").into()) }
}

/// The Python files outside tests and release 1's client, by folder: mypy refuses two modules of one name in a run.
fn python_sources() -> Result<BTreeMap<PathBuf, Vec<PathBuf>>> {
    let frozen = Path::new(".").join(release::FOLDER);
    let mut folders = BTreeMap::<_, Vec<_>>::new();
    for file in shell::files(Path::new("."), &["py", "pyi"])? {
        if !file.iter().any(|part| part == "tests") && !file.starts_with(&frozen) {
            folders.entry(file.with_file_name("")).or_default().push(file);
        }
    }
    Ok(folders)
}
