//! The Python package as its users get it: a wheel, in an environment that has nothing else.

use std::path::{Path, PathBuf};
use std::{env, fs, process};

use crate::python::Environment;
use crate::{Result, install, shell};

/// Builds a wheel with this profile of Cargo's, and tries it out.
pub fn run(profile: &str) -> Result {
    install::build_tools()?;
    let wheel = build(&Environment::tools()?, profile, "wheels")?;
    try_out(&wheel)?;
    println!("{} runs the README's example", wheel.display());
    Ok(())
}

/// Has a wheel run the README's Python example, in a fresh environment outside the checkout.
pub fn try_out(wheel: &Path) -> Result {
    let folder = env::temp_dir().join(format!("zonocert-wheel-{}", process::id()));
    fs::create_dir(&folder)?;
    let outcome = run_readme(wheel, &folder);
    fs::remove_dir_all(&folder)?;
    outcome
}

/// Builds the wheel with this profile of Cargo's, as the only file in this part of the build folder.
pub fn build(tools: &Environment, profile: &str, part: &str) -> Result<PathBuf> {
    let folder = shell::target(part)?;
    shell::fresh_folder(&folder)?;
    let build =
        ["build", "--profile", profile, "--manifest-path", "crates/python/Cargo.toml", "--out"];
    shell::run(tools.command("maturin", &build).arg(&folder))?;
    Ok(shell::files(&folder, &["whl"])?.pop().ok_or("maturin wrote no wheel")?)
}

fn run_readme(wheel: &Path, folder: &Path) -> Result {
    let readme = fs::read_to_string("README.md")?;
    let example = readme.split("```python\n").nth(1).and_then(|rest| rest.split("```").next());
    fs::write(folder.join("readme.py"), example.ok_or("the README has no Python example")?)?;
    let fresh = Environment::fresh(folder.join("venv"))?;
    shell::run(fresh.pip_install().arg(format!("{}[gym]", wheel.display())))?;
    // With -I, neither the folder nor the variables of the caller add to Python's path.
    shell::run(fresh.command("python", &["-I", "readme.py"]).current_dir(folder))
}
