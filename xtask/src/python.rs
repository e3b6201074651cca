//! Virtual environments in the build folder. The system's Python packages are left alone.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use crate::{Result, install, shell};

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
        let programs = folder.join(if cfg!(windows) { "Scripts" } else { "bin" });
        let inherited = env::var_os("PATH").unwrap_or_default();
        let path =
            env::join_paths([programs.clone()].into_iter().chain(env::split_paths(&inherited)))?;
        let environment = Environment { folder: folder.clone(), path };

        // Its scripts hold absolute paths, so an environment that has moved must be made again.
        let stamp = folder.join("made-from.txt");
        let wanted = format!("{}\n{}", folder.display(), fs::read_to_string(requirements)?);
        if fs::read_to_string(&stamp).is_ok_and(|found| found == wanted)
            && shell::succeeds(Command::new(programs.join("python")).arg("--version"))
        {
            return Ok(environment);
        }
        install::program("python3", "python3", "to run Python tools")?;
        if !shell::succeeds(Command::new("python3").args(["-c", "import ensurepip, venv"])) {
            install::package("python3-venv", "to make a virtual environment")?;
        }
        shell::run(Command::new("python3").args(["-m", "venv", "--clear"]).arg(&folder))?;
        shell::run(environment.pip_install().args(["--requirement", requirements]))?;
        fs::write(stamp, wanted)?;
        Ok(environment)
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
