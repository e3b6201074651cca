//! `zonocert certify --envelope` and `zonocert export`.

mod kyx;
mod mat;
mod plants;
mod repair;
mod round_trip;
mod smt2;
mod verdicts;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;
use zonocert_certfmt::Certificate;

/// A file of the repository.
fn path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(relative)
}

fn fixture(name: &str) -> PathBuf {
    path("fixtures").join(name)
}

/// The files of a folder of fixtures whose names hold `part`, each with its name.
fn fixtures(folder: &str, part: &str) -> Vec<(String, PathBuf)> {
    let files = fs::read_dir(fixture(folder)).unwrap().map(Result::unwrap);
    let mut files: Vec<_> =
        files.map(|file| (file.file_name().into_string().unwrap(), file.path())).collect();
    files.retain(|(name, _)| name.contains(part));
    files.sort();
    assert!(!files.is_empty(), "{folder} has no {part}");
    files
}

/// The accepted certificates whose claims format 1 cannot state.
fn of_format_2() -> Vec<(String, PathBuf)> {
    let mut files = fixtures("accept", ".zcert");
    files.retain(|(_, file)| {
        let certificate = zonocert_certfmt::decode(&fs::read(file).unwrap()).unwrap();
        zonocert_problem::format_1(&certificate.claim).is_err()
    });
    files
}

/// The certificate in a file, which the checker must accept.
fn checked(file: &Path) -> Certificate {
    zonocert_checker::check(&fs::read(file).unwrap()).unwrap().certificate().clone()
}

/// Whether an outside tool runs. Without it a test skips, unless this is CI.
fn available(program: &str, arguments: &[&str]) -> bool {
    let run = Command::new(program).args(arguments).output();
    let found = run.is_ok_and(|run| run.status.success());
    if !found {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "CI needs `{program}` {arguments:?}");
        eprintln!("skipped: `{program}` {arguments:?} does not run");
    }
    found
}

/// Runs a script beside these tests, which must succeed, and returns what it prints.
fn python(script: &str, arguments: &[&Path]) -> String {
    let script = path("crates/cli/tests/exchange").join(script);
    let run = Command::new("python3").arg("-B").arg(script).args(arguments).output().unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    String::from_utf8(run.stdout).unwrap()
}

/// A folder to run `zonocert` in.
struct Folder(TempDir);

/// How a run of `zonocert` ended.
struct Outcome {
    code: i32,
    /// Standard output, then standard error.
    said: String,
    /// The output, which exists exactly if the run succeeded.
    file: PathBuf,
}

impl Folder {
    fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    /// A name that is not yet taken. None has an extension, since formats are told by content.
    fn fresh(&self) -> PathBuf {
        self.0.path().join(fs::read_dir(&self.0).unwrap().count().to_string())
    }

    fn write(&self, contents: impl AsRef<[u8]>) -> PathBuf {
        let file = self.fresh();
        fs::write(&file, contents).unwrap();
        file
    }

    fn run(&self, arguments: &[&str]) -> Outcome {
        let (mut command, file) = (Command::new(env!("CARGO_BIN_EXE_zonocert")), self.fresh());
        let run = command.args(arguments).arg("-o").arg(&file).output().unwrap();
        let said = String::from_utf8([run.stdout, run.stderr].concat()).unwrap();
        assert_eq!(file.exists(), run.status.success(), "{said}");
        Outcome { code: run.status.code().unwrap(), said, file }
    }

    fn certify(&self, problem: &Path, options: &[&str]) -> Outcome {
        self.run(&[&["certify", problem.to_str().unwrap()], options].concat())
    }

    fn audit(&self, problem: &Path, envelope: &Path) -> Outcome {
        self.certify(problem, &["--envelope", envelope.to_str().unwrap()])
    }

    fn repair(&self, problem: &Path, envelope: &Path) -> Outcome {
        self.certify(problem, &["--envelope", envelope.to_str().unwrap(), "--repair"])
    }

    fn export(&self, certificate: &Path, format: &str) -> PathBuf {
        let outcome = self.run(&["export", certificate.to_str().unwrap(), "--format", format]);
        outcome.says(0, &[]);
        outcome.file
    }

    fn exported(&self, certificate: &Path, format: &str) -> String {
        fs::read_to_string(self.export(certificate, format)).unwrap()
    }
}

impl Outcome {
    #[track_caller]
    fn proved(&self) -> Certificate {
        assert_eq!(self.code, 0, "{}", self.said);
        checked(&self.file)
    }

    #[track_caller]
    fn says(&self, code: i32, parts: &[&str]) {
        assert_eq!(self.code, code, "{}", self.said);
        for part in parts {
            assert!(self.said.contains(part), "expected {part:?} in:\n{}", self.said);
        }
    }
}
