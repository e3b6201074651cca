//! The commands that find a certificate and put it to work, run as a user runs them.

mod certify;
mod compare;
mod example;
mod filter;
mod look_ahead;
mod not_found;
mod output;
mod progress;
mod report;
mod simulate;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;
use zonocert_certfmt::v2::StateRange;

/// `x' = u - x` with any `x` and `u` in `[-0.5, 0.5]` and `[-0.1, 0.1]`, where the exact answers are plain.
const DECAY: &str =
    "period = 0.1\n[states]\nx = [-1, 1]\n[inputs]\nu = [-2, 2]\n[dynamics]\nx = \"u - x\"\n";
const DECAY_ENVELOPE: &str = r#"{"states": ["x"], "inputs": ["u"],
    "zonotopes": [{"center": [0, 0], "generators": [[0.5, 0], [0, 0.1]]}]}"#;

/// A folder that holds the certificate `c.zcert`.
struct Folder(TempDir);

impl Folder {
    /// With the problem `c.toml`, and no certificate yet.
    fn with(problem: &str) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        fs::write(folder.path("c.toml"), problem).unwrap();
        folder
    }

    fn certified(problem: &str, envelope: Option<&str>, options: &[&str]) -> Folder {
        let folder = Folder::with(problem);
        let mut arguments = [&["certify", "c.toml"], options].concat();
        if let Some(envelope) = envelope {
            fs::write(folder.path("c.json"), envelope).unwrap();
            arguments.extend(["--envelope", "c.json"]);
        }
        folder.succeed(&arguments);
        folder
    }

    fn decay() -> Folder {
        Folder::certified(DECAY, Some(DECAY_ENVELOPE), &[])
    }

    fn jet_engine() -> Folder {
        let envelope = fixture("envelopes/jet-engine.sound.json");
        Folder::certified(&fixture("problems/jet-engine.toml"), Some(&envelope), &[])
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_zonocert"));
        command.args(arguments).current_dir(self.0.path());
        command
    }

    /// The standard output and standard error of a run that exits with 0.
    fn succeed(&self, arguments: &[&str]) -> (String, String) {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        let stderr = messages(stderr);
        assert!(status.success(), "{arguments:?}: {stderr}");
        (String::from_utf8(stdout).unwrap(), stderr)
    }

    /// The standard error of a run that exits with `code` and prints no result.
    fn fail(&self, code: i32, arguments: &[&str]) -> String {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        let stderr = messages(stderr);
        assert_eq!((status.code(), stdout.len()), (Some(code), 0), "{arguments:?}: {stderr}");
        stderr
    }
}

/// Standard error, without the lines that only a slow machine would add.
fn messages(stderr: Vec<u8>) -> String {
    let text = String::from_utf8(stderr).unwrap();
    text.split_inclusive('\n').filter(|line| !line.starts_with("still working")).collect()
}

fn fixture(name: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").join(name))
        .unwrap()
}

#[test]
fn every_command_checks_the_certificate_first() {
    let folder = Folder::decay();
    let bytes = fs::read(folder.path("c.zcert")).unwrap();
    fs::write(folder.path("cut.zcert"), &bytes[..bytes.len() - 1]).unwrap();
    let mut certificate = zonocert_certfmt::decode(&bytes).unwrap();
    let StateRange::Between(sides) = &mut certificate.claim.states[0].range else { panic!() };
    sides.high.as_mut().unwrap().0 /= 4;
    fs::write(folder.path("false.zcert"), zonocert_certfmt::encode(&certificate)).unwrap();

    for command in ["filter", "simulate", "report"] {
        assert!(folder.fail(1, &[command, "false.zcert"]).contains("not proved"));
        assert!(folder.fail(2, &[command, "cut.zcert"]).contains("not a valid certificate"));
        assert!(folder.fail(2, &[command, "absent.zcert"]).contains("absent.zcert"));
    }
    assert!(!folder.path("false.html").exists());
}
