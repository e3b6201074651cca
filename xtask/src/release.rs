//! The promise to release 1's users: its files still open, and its two clients pass unchanged.
//!
//! These run what the tests have built. `fixtures/release-1/run` does the same on a release build.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::python::Environment;
use crate::{Result, shell};

pub const FOLDER: &str = "fixtures/release-1";
/// Where the client's manifest expects to be, beside `crates`.
const CLIENT_COPY: &str = "target/release-1-client";

/// Each certificate is proved, and is about its problem file.
pub fn files() -> Result {
    let certificates = shell::files(Path::new(FOLDER), &["zcert"])?;
    if certificates.is_empty() {
        return Err(format!("{FOLDER} has no certificates").into());
    }
    for certificate in certificates {
        let mut check = Command::new(shell::target("debug/zonocert-check")?);
        check.arg(&certificate).arg("--problem").arg(certificate.with_extension("toml"));
        eprintln!("$ {}", shell::typed(&check));
        shell::output(&mut check)?;
    }
    Ok(())
}

/// Built from its own manifest, the client would compile every crate again. So its source is an example of the package
/// `zonocert`, and its manifest is only resolved.
pub fn rust_client() -> Result {
    let copy = Path::new(CLIENT_COPY);
    shell::fresh_folder(&copy.join("src"))?;
    for file in ["Cargo.toml", "src/main.rs"] {
        fs::copy(Path::new(FOLDER).join("client").join(file), copy.join(file))?;
    }
    fs::copy("Cargo.lock", copy.join("Cargo.lock"))?;
    let mut resolve = shell::cargo(&["tree", "--depth", "0", "--manifest-path"]);
    shell::run(resolve.arg(copy.join("Cargo.toml")))?;
    shell::run(Command::new(shell::target("debug/examples/release-1-client")?).arg(FOLDER))
}

/// The environment must have the package.
pub fn python_client(python: &Environment) -> Result {
    shell::run(python.command("python", &[]).arg(Path::new(FOLDER).join("client.py")))
}
