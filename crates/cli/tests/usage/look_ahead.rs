//! `filter --look-ahead` and `simulate --look-ahead`.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use zonocert::{Certificate, Filter, Problem, Status};

use crate::{DECAY, DECAY_ENVELOPE, Folder};

/// Outside the envelope's states, outside its inputs, in need of a change, unsafe, and no number.
const LINES: &str = "0.9,-1.25\n0,1.5\n0.95,2\n1.5,0\nx,0\n";

fn answers(folder: &Folder, options: &[&str]) -> Vec<String> {
    fs::write(folder.path("input"), LINES).unwrap();
    let mut command = folder.command(&[&["filter", "c.zcert"], options].concat());
    let output = command.stdin(File::open(folder.path("input")).unwrap()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().lines().map(String::from).collect()
}

/// A filter that records, once it has answered one line from a new tube.
fn recording(folder: &Folder) -> Child {
    let mut command =
        folder.command(&["filter", "c.zcert", "--look-ahead", "20", "--record", "a/b"]);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    writeln!(child.stdin.as_mut().unwrap(), "0.9,-1.25").unwrap();
    let answer = BufReader::new(child.stdout.as_mut().unwrap()).lines().next();
    assert_eq!(answer.unwrap().unwrap(), "-1.25");
    child
}

fn is_recorded(folder: &Folder, state: f64, input: f64) -> bool {
    let problem = Problem::read(folder.path("c.toml")).unwrap();
    let files: Vec<PathBuf> =
        fs::read_dir(folder.path("a/b")).unwrap().map(|own| own.unwrap().path()).collect();
    files.iter().any(|file| {
        let certificate = Certificate::read(file).unwrap();
        assert!(file.extension().unwrap() == "zcert" && certificate.is_about(&problem));
        Filter::new(&certificate).unwrap().nearest(&[state], &[input]).unwrap().status()
            == Status::Passed
    })
}

#[test]
fn it_answers_more_and_records_each_pair() {
    let folder = Folder::decay();
    assert_eq!(answers(&folder, &[])[0], "outside");
    let ahead = answers(&folder, &["--look-ahead", "20", "--record", "a/b"]);
    assert_eq!([&ahead[0], &ahead[1], &ahead[3]], ["-1.25", "1.5", "outside"]);
    assert!(ahead[4].starts_with("error: x:"));
    // In one period x goes 9.52% of the way to u, so no more than 1.475 is safe.
    let changed: f64 = ahead[2].parse().unwrap();
    assert!((1.35..1.475).contains(&changed), "{changed}");
    assert!(
        is_recorded(&folder, 0.9, -1.25)
            && is_recorded(&folder, 0.0, 1.5)
            && is_recorded(&folder, 0.95, changed)
    );
    assert!(!is_recorded(&folder, 0.8, 0.0));

    assert_eq!(answers(&folder, &["--look-ahead", "20", "--deadline", "1e7"]), ahead);
    let hurried = answers(&folder, &["--look-ahead", "20", "--deadline", "1e-6", "--recover"]);
    assert!(
        hurried[0].starts_with("outside: ") && hurried[1].starts_with("0.09999"),
        "{hurried:?}"
    );
}

#[cfg(unix)]
#[test]
fn a_record_survives_ctrl_c() {
    let folder = Folder::decay();
    let mut child = recording(&folder);
    let input = child.stdin.take();
    Command::new("sh").args(["-c", &format!("kill -s INT {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    drop(input);
    assert!(is_recorded(&folder, 0.9, -1.25));
}

#[test]
fn a_record_that_cannot_be_written_is_an_error() {
    let folder = Folder::decay();
    let child = recording(&folder);
    fs::remove_dir_all(folder.path("a")).unwrap();
    let output = child.wait_with_output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(
        message.starts_with("error: the record is not complete: cannot write a/b"),
        "{message}"
    );
    let refused = folder.fail(2, &["filter", "c.zcert", "--look-ahead", "5", "--record", "c.toml"]);
    assert!(refused.contains("cannot make the folder c.toml"), "{refused}");
}

#[test]
fn bad_options_are_refused() {
    let folder = Folder::decay();
    let cases: [(&[&str], &str); 6] = [
        (&["filter", "--look-ahead", "0"], "from 1 to 10000"),
        (&["filter", "--look-ahead", "10001"], "from 1 to 10000"),
        (&["filter", "--look-ahead", "5", "--deadline", "0"], "positive number of milliseconds"),
        (&["filter", "--deadline", "5"], "--look-ahead"),
        (&["filter", "--record", "a"], "--look-ahead"),
        (&["simulate", "--look-ahead", "5", "--unfiltered"], "cannot be used with"),
    ];
    for (arguments, cause) in cases {
        let message = folder.fail(2, &[arguments, &["c.zcert"]].concat());
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_simulation_may_start_outside_the_envelope() {
    let folder = Folder::decay();
    let arguments = ["simulate", "c.zcert", "--look-ahead", "20", "--periods", "60", "--start"];
    let (csv, summary) = folder.succeed(&[&arguments[..], &["0.9"]].concat());
    assert_eq!(csv.lines().count(), 61);
    assert!(
        csv.contains("passed") && summary.contains("no violation, and no state without an answer")
    );
    let output = folder
        .command(&["simulate", "c.zcert", "--look-ahead", "1", "--start", "0.99"])
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(
        String::from_utf8(output.stderr)
            .unwrap()
            .contains("no way back into the envelope was found at time 0")
    );
}

#[test]
fn a_simulation_says_so_when_the_filter_cannot_tell() {
    let problem = format!("until = ['sin(x) >= sin(0.984375) and x <= 0.984375']\n{DECAY}");
    let folder = Folder::certified(&problem, Some(DECAY_ENVELOPE), &[]);
    let arguments = ["simulate", "c.zcert", "--look-ahead", "1", "--start", "0.984375"];
    let output = folder.command(&arguments).output().unwrap();
    let summary = String::from_utf8(output.stderr).unwrap();
    assert!(summary.contains("no answer at time 0: rounding leaves it open"), "{summary}");
    assert_eq!(output.status.code(), Some(1));
}
