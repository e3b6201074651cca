//! The exported file, compiled and run beside the Rust filter.

mod agreement;
mod bench;
mod board;
mod closed_loop;
mod host;
mod toolchains;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;
use zonocert_checker::Verified;
use zonocert_filter::Filter;
use zonocert_plant::Plant;

use crate::host::Reply;

const STRICT: [&str; 4] = ["-Wall", "-Wextra", "-pedantic", "-Werror"];

/// A state and the wanted inputs.
type Query = (Vec<f64>, Vec<f64>);

/// A certificate, with its export as `filter.c` in a folder of its own.
struct Export {
    name: String,
    verified: Verified,
    filter: Filter,
    plant: Plant,
    folder: TempDir,
}

impl Export {
    fn of(fixture: &str) -> Export {
        Export::read(&source(&format!("../../fixtures/{fixture}.zcert")))
    }

    fn read(file: &Path) -> Export {
        let verified = zonocert_checker::check(&fs::read(file).unwrap()).unwrap();
        let folder = TempDir::new().unwrap();
        let text = zonocert_embedded::c_file(&verified, "zonocert").unwrap();
        fs::write(folder.path().join("filter.c"), text).unwrap();
        Export {
            name: file.file_stem().unwrap().to_string_lossy().into(),
            filter: Filter::new(&verified).unwrap(),
            plant: Plant::new(verified.claim()),
            verified,
            folder,
        }
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.folder.path());
        command
    }

    /// The bytes that the head of the file gives after a label.
    fn stated(&self, label: &str) -> u64 {
        let text = fs::read_to_string(self.folder.path().join("filter.c")).unwrap();
        let (_, rest) = text.split_once(&format!("\n * {label}:")).unwrap();
        rest.split_whitespace().next().unwrap().parse().unwrap()
    }

    /// Tests that an answer of 0 or 1 passes `zonocert filter` unchanged.
    fn assert_is_allowed(&self, (state, wanted): &Query, reply: &Reply) {
        let context = || format!("{}: {state:?} {wanted:?} gave {reply:?}", self.name);
        assert_eq!(reply.status, u8::from(reply.inputs != *wanted), "{}", context());
        let spell =
            |values: &[f64]| Vec::from_iter(values.iter().map(|x| format!("{x:?}"))).join(",");
        let inputs = spell(&reply.inputs);
        let echo = self.filter.nearest_line(&spell(&[&state[..], &reply.inputs].concat())).unwrap();
        assert_eq!(echo, Some(inputs), "{}", context());
    }

    /// Tests that it is as near as Rust's, to within 1e-6 of the inputs' widths.
    fn assert_is_nearest(&self, (state, wanted): &Query, reply: &Reply) {
        let context = || format!("{}: {state:?} {wanted:?} gave {reply:?}", self.name);
        if reply.status == 0 {
            return;
        }
        let distance = |inputs: &[f64]| {
            let part = |i: usize| (inputs[i] - wanted[i]) / self.filter.inputs()[i].width;
            (0..inputs.len()).map(part).fold(0.0, f64::hypot)
        };
        let rust = self.filter.nearest(state, wanted).unwrap().unwrap().inputs;
        assert!(distance(&reply.inputs) <= distance(&rust) + 1e-6, "{}, not {rust:?}", context());
    }
}

fn source(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

/// Runs a command that must succeed, and returns all that it prints.
fn run(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{command:?}: {text}");
    text
}

/// Whether an outside tool runs. Without it a test skips, unless this is CI.
fn available(program: &str) -> bool {
    let found =
        Command::new(program).arg("--version").output().is_ok_and(|run| run.status.success());
    if !found {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "CI needs `{program}`");
        eprintln!("skipped: `{program}` does not run");
    }
    found
}
