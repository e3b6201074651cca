//! Virtual environments in the build folder. The system's Python packages are left alone.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use crate::{Result, install, shell};

const PROGRAMS: &str = if cfg!(windows) { "Scripts" } else { "bin" };

pub struct Environment {
    folder: PathBuf,
    /// The search path, with this environment's programs first.
    path: OsString,
}

impl Environment {
    /// The tools of the tests and the lints.
    pub fn tools() -> Result<Environment> {
        Environment::prepare("venv", "xtask/requirements.txt")
    }

    /// Makes the environment, unless it was already made here from these very requirements.
    pub fn prepare(name: &str, requirements: &str) -> Result<Environment> {
        let folder = shell::target(name)?;
        // Its scripts hold absolute paths, so an environment that has moved must be made again.
        let stamp = folder.join("made-from.txt");
        let wanted = format!("{}\n{}", folder.display(), fs::read_to_string(requirements)?);
        if fs::read_to_string(&stamp).is_ok_and(|found| found == wanted)
            && shell::succeeds(Command::new(folder.join(PROGRAMS).join("python")).arg("--version"))
        {
            return Environment::at(folder);
        }
        let environment = Environment::fresh(folder)?;
        shell::run(environment.pip_install().args(["--requirement", requirements]))?;
        fs::write(stamp, wanted)?;
        Ok(environment)
    }

    /// Makes one with nothing installed.
    pub fn fresh(folder: PathBuf) -> Result<Environment> {
        install::program("python3", "python3", "to run Python tools")?;
        if !shell::succeeds(Command::new("python3").args(["-c", "import ensurepip, venv"])) {
            install::package("python3-venv", "to make a virtual environment")?;
        }
        shell::run(Command::new("python3").args(["-m", "venv", "--clear"]).arg(&folder))?;
        Environment::at(folder)
    }

    fn at(folder: PathBuf) -> Result<Environment> {
        let inherited = env::var_os("PATH").unwrap_or_default();
        let folders = [folder.join(PROGRAMS)].into_iter().chain(env::split_paths(&inherited));
        Ok(Environment { path: env::join_paths(folders)?, folder })
    }

    /// Lets a command, and all that it starts, find this environment's programs.
    pub fn activate<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env("PATH", &self.path).env("VIRTUAL_ENV", &self.folder)
    }

    pub fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        self.activate(&mut command).args(arguments);
        command
    }

    pub fn pip_install(&self) -> Command {
        let mut command = self.command("python", &["-m", "pip", "install", "--quiet"]);
        command.env("PIP_DISABLE_PIP_VERSION_CHECK", "1").arg("--no-compile");
        command
    }
}
