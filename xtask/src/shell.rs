//! Running commands, and finding files. All tasks run in the repository's root.

use std::env::consts::EXE_SUFFIX;
use std::path::{self, Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use crate::Result;

pub fn enter_repository() -> Result {
    let manifest = env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into());
    Ok(env::set_current_dir(Path::new(&manifest).join(".."))?)
}

/// The absolute path of something in the build folder.
pub fn target(name: &str) -> Result<PathBuf> {
    let folder = env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into());
    Ok(path::absolute(Path::new(&folder).join(name))?)
}

pub fn cargo(arguments: &[&str]) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args(arguments);
    command
}

pub fn is_on_path(program: &str) -> bool {
    let path = env::var_os("PATH").unwrap_or_default();
    env::split_paths(&path).any(|folder| folder.join(format!("{program}{EXE_SUFFIX}")).is_file())
}

/// The command as one would type it.
pub fn typed(command: &Command) -> String {
    let program = Path::new(command.get_program()).file_name().unwrap_or_default();
    let root = env::current_dir().unwrap_or_default();
    let words = [program].into_iter().chain(command.get_args()).map(Path::new);
    let words = words.map(|word| word.strip_prefix(&root).unwrap_or(word).to_string_lossy());
    words.collect::<Vec<_>>().join(" ")
}

/// Shows a command, and runs it.
pub fn run(command: &mut Command) -> Result {
    let typed = typed(command);
    eprintln!("$ {typed}");
    let status = command.status().map_err(|error| format!("cannot run `{typed}`: {error}"))?;
    if status.success() { Ok(()) } else { Err(format!("`{typed}` failed ({status})").into()) }
}

/// What a command prints to its standard output.
pub fn output(command: &mut Command) -> Result<String> {
    let typed = typed(command);
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.map_err(|error| format!("cannot run `{typed}`: {error}"))?;
    let text = String::from_utf8_lossy(&output.stdout).into_owned();
    if output.status.success() { Ok(text) } else { Err(format!("`{typed}` failed\n{text}").into()) }
}

/// Whether a command succeeds. It prints nothing.
pub fn succeeds(command: &mut Command) -> bool {
    command.output().is_ok_and(|output| output.status.success())
}

/// The files below a folder that have one of these extensions, in order, without hidden ones and build products.
pub fn files(folder: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).map_err(|error| format!("{}: {error}", folder.display()))? {
        let entry = entry?;
        let (name, path) = (entry.file_name(), entry.path());
        if name == "target" || name.to_string_lossy().starts_with('.') {
            continue;
        } else if path.is_dir() {
            found.extend(files(&path, extensions)?);
        } else if extensions.iter().any(|wanted| path.extension().is_some_and(|e| e == *wanted)) {
            found.push(path);
        }
    }
    found.sort();
    Ok(found)
}

/// Makes a folder exist and be empty.
pub fn fresh_folder(folder: &Path) -> Result {
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    Ok(fs::create_dir_all(folder)?)
}
