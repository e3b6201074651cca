//! All the tests, with the outside tools that some of them use.

use std::env;

use crate::python::Environment;
use crate::{Result, install, release, shell, wheel};

const BROWSERS: [&str; 3] = ["chromium", "chromium-browser", "google-chrome"];

pub fn run(arguments: &[&str]) -> Result {
    install::build_tools()?;
    let python = optional(Environment::tools())?;
    if !BROWSERS.into_iter().any(shell::is_on_path) {
        optional(install::package("chromium", "to test the report page"))?;
    }
    optional(install::c_tools())?;

    let mut tests = shell::cargo(&["test"]);
    if arguments.is_empty() {
        // PyO3 turns on features of shared crates. With them on here too, the wheel reuses this build.
        tests.arg("--workspace");
    }
    if let Some(python) = &python {
        python.activate(&mut tests);
    }
    shell::run(tests.args(arguments))?;
    if !arguments.is_empty() {
        return Ok(());
    }
    release::files()?;
    release::rust_client()?;
    if let Some(python) = &python {
        python_package(python)?;
        release::python_client(python)?;
    }
    Ok(())
}

/// On a developer's machine, a tool that cannot be had costs only its own tests. In CI every test must run.
fn optional<T>(set_up: Result<T>) -> Result<Option<T>> {
    match set_up {
        Err(error) if !env::var("CI").is_ok_and(|value| value == "true") => {
            eprintln!("xtask: {error}\nxtask: the tests that need it will be skipped");
            Ok(None)
        }
        _ => set_up.map(Some),
    }
}

/// Builds the wheel, installs it, and tests what was installed. The tests' own profile saves building everything again.
fn python_package(python: &Environment) -> Result {
    let wheel = wheel::build(python, "dev", "test-wheels")?;
    shell::run(python.pip_install().args(["--force-reinstall", "--no-deps"]).arg(&wheel))?;
    wheel::try_out(&wheel)?;
    let mut tests = python.command("pytest", &["-p", "no:cacheprovider", "crates/python"]);
    shell::run(tests.env("ZONOCERT_BIN", shell::target("debug")?))
}
