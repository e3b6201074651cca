//! `zonocert-check`, as a whole program.

use std::fs;
use std::process::Command;

use zonocert_certfmt::encode;

use crate::build::{PAIR, TANK};
use crate::plants::{leap, wheel};
use crate::stored::path;

const ACCEPTED: &str = "accept/pair.zcert";

/// The exit code, the standard output and the standard error, when run in `fixtures`.
pub fn outcome(command: &mut Command) -> (i32, String, String) {
    let output = command.current_dir(path("fixtures")).output().unwrap();
    let [out, error] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap_or_else(|| panic!("{}: {error}", output.status)), out, error)
}

fn run(arguments: &[&str]) -> (i32, String, String) {
    outcome(Command::new(env!("CARGO_BIN_EXE_zonocert-check")).args(arguments))
}

pub fn scratch(name: &str, bytes: impl AsRef<[u8]>) -> String {
    let file = format!("{}/checker-{name}", env!("CARGO_TARGET_TMPDIR"));
    fs::write(&file, bytes).unwrap();
    file
}

#[track_caller]
fn assert_error(arguments: &[&str], cause: &str) {
    let (code, out, error) = run(arguments);
    assert_eq!((code, &*out), (2, ""));
    assert!(error.starts_with("error: ") && error.contains(cause), "{error}");
}

#[test]
fn a_verdict_goes_to_standard_output_and_an_error_to_standard_error() {
    let (code, out, error) = run(&[ACCEPTED]);
    assert_eq!((code, &*error), (0, ""));
    assert!(out.starts_with("proved: \"pair\", an envelope of 2 pieces\n"));
    let bytes = fs::read(path("fixtures").join(ACCEPTED)).unwrap();
    let hash: String = bytes[bytes.len() - 32..].iter().map(|byte| format!("{byte:02x}")).collect();
    assert!(out.ends_with(&format!("\nsha256 {hash}\n")));

    let (code, out, error) = run(&["reject/loop-period.short.zcert"]);
    assert_eq!((code, &*error), (1, ""));
    assert_eq!(out, "not proved: piece 1: the steps last 0.5, not 0.75 [loop-period]\n");
    assert_error(&["damaged/hash.zcert"], "the file is damaged");
    assert_error(&["problems/jet-engine.toml"], "does not start with ZONOCERT");
    assert_error(&["missing.zcert"], "cannot read missing.zcert");
    assert_error(&["accept"], "cannot read accept");
}

#[test]
fn json_is_one_line_for_every_outcome() {
    let lines =
        ["accept/tank.zcert", "reject/loop-period.short.zcert", "damaged/hash.zcert"].map(|file| {
            let (code, out, error) = run(&["--json", file]);
            assert_eq!((out.lines().count(), &*error), (1, ""));
            format!("{code} {out}")
        });
    insta::assert_snapshot!(lines.concat());
}

#[test]
fn the_problem_must_be_exactly_the_claim() {
    let same = scratch(
        "same.toml",
        format!("name = 'other' # a comment\n{}", PAIR.replace("0.125", "125e-3")),
    );
    assert_eq!(run(&[ACCEPTED, "--problem", &same]).0, 0);
    assert_eq!(run(&[&format!("--problem={same}"), ACCEPTED]).0, 0);
    let changes = [
        ("period = 0.5", "period = 0.5000000000000000000001", "period"),
        ("y = [-2, 2]", "y = [-2, 3]", "states"),
        ("u = [-1, 1]", "u = [-1, 2]", "inputs"),
        ("0.125]", "0.1]", "disturbances"),
        ("[0.5, 1.5]", "[0.5, 1]", "initial box"),
        ("u + w", "u - w", "dynamics"),
        ("<= 3", "<= 4", "constraints"),
    ];
    for (old, new, part) in changes {
        let (code, out, _) =
            run(&[ACCEPTED, "--problem", &scratch("other.toml", PAIR.replace(old, new))]);
        assert!(
            code == 1 && out.ends_with(&format!("another problem, which differs in its {part}\n")),
            "{out}"
        );
    }
    assert_error(&[ACCEPTED, "--problem", "cases/misspelt.invalid.toml"], "misspelt.invalid.toml:");
    assert_error(&[ACCEPTED, "--problem", "missing.toml"], "cannot read missing.toml");
}

#[test]
fn bad_usage_is_named() {
    assert_error(&[], "no certificate was given\n\nUsage:");
    assert_error(&[ACCEPTED, ACCEPTED], "one argument too many");
    assert_error(&[ACCEPTED, "--problem"], "--problem needs a value");
    assert_error(&[ACCEPTED, "--problme", "x"], "unknown option --problme");
    assert_error(&[ACCEPTED, "--json=no"], "unknown option --json=no");
    assert_error(&[ACCEPTED, "--work-limit", "-1"], "needs a whole number");
}

#[test]
fn help_and_version_never_pass_for_a_verdict() {
    let version = concat!("zonocert-check ", env!("CARGO_PKG_VERSION"));
    for (flag, start) in
        [("--help", "Usage:"), ("-h", "Usage:"), ("--version", version), ("-V", version)]
    {
        let (code, out, _) = run(&[flag]);
        assert!(code == 0 && out.starts_with(start));
        assert_error(&["reject/loop-period.short.zcert", flag], "Usage:");
    }
}

#[test]
fn the_work_limit_is_exact_and_a_flag_raises_it() {
    let json = run(&[ACCEPTED, "--json"]).1;
    let work: u64 =
        json.split("\"work\": ").nth(1).unwrap().split(',').next().unwrap().parse().unwrap();
    assert_eq!(run(&[ACCEPTED, "--work-limit", &work.to_string()]).0, 0);
    assert_error(&[ACCEPTED, &format!("--work-limit={}", work - 1)], "--work-limit [limit]");
}

#[test]
fn no_text_can_forge_a_line_or_reach_the_terminal() {
    let forged = "a\nproved: \u{1b}[2J\r\u{202e}\u{85}";
    let option = format!("--{forged}");
    for arguments in [
        &["accept/forged-name.zcert"][..],
        &["damaged/forged-variable.zcert"],
        &[forged],
        &[&option],
        &[ACCEPTED, "--problem", forged],
    ] {
        for json in [&[][..], &["--json"]] {
            let (_, out, error) = run(&[arguments, json].concat());
            let text = out + &error;
            assert!(text.contains("proved: ") && !text.contains("\nproved"), "{text}");
            assert!(text.chars().all(|c| c == '\n' || (' '..='~').contains(&c)), "{text:?}");
        }
    }
}

#[test]
fn a_difference_in_any_part_that_only_format_2_has_is_named() {
    let leap = leap(2.0, 1.5);
    let problem = zonocert_problem::write("leap", &leap.claim);
    let certificate = scratch("leap.zcert", encode(&leap));
    assert_eq!(run(&[&certificate, "--problem", &scratch("leap.toml", &problem)]).0, 0);
    let changes = [
        ("[-1, 2]", "[-1, inf]", "states"),
        ("[0, 1]", "{ values = [0, 1] }", "inputs"),
        ("x = \"x + u\"", "x = \"u + x\"", "updates"),
        ("[update]", "[dynamics]", "dynamics"),
        ("0.9", "0.8", "`until`"),
        ("0.9", "sqrt(x)", "`until`"),
        ("1.5", "1.6", "constraints"),
        ("1.5", "x^2", "constraints"),
    ];
    for (old, new, part) in changes {
        let other = scratch("other-leap.toml", problem.replace(old, new));
        let (code, out, error) = run(&[&certificate, "--problem", &other]);
        assert!(
            code == 1 && out.ends_with(&format!("differs in its {part}\n")),
            "{new}: {out}{error}"
        );
    }
    let wheel = wheel(4.0, "", "");
    let bounded = zonocert_problem::write("wheel", &wheel.claim).replace("\"angle\"", "[-9, 9]");
    let (_, out, _) =
        run(&["accept/whole-turn.zcert", "--problem", &scratch("wheel.toml", bounded)]);
    assert!(out.ends_with("differs in its states\n"), "{out}");
}

#[test]
fn the_verdict_says_whether_it_compared() {
    let problem = scratch("compared.toml", TANK);
    let alone = ["accept/tank.zcert"];
    let compared = ["accept/tank.zcert", "--problem", &problem];
    let second_line = |arguments: &[&str]| run(arguments).1.lines().nth(1).unwrap().to_owned();
    assert!(second_line(&alone).contains("was not compared with a problem file"));
    assert!(second_line(&compared).contains("is exactly that of the problem file"));
    assert!(run(&[&alone[..], &["--json"]].concat()).1.contains("\"compared\": false"));
    assert!(run(&[&compared[..], &["--json"]].concat()).1.contains("\"compared\": true"));
}

#[test]
fn the_problems_warnings_go_to_standard_error() {
    let problem = scratch("unused.toml", TANK.replace("u + w", "u"));
    let (code, out, error) = run(&["accept/tank.zcert", "--problem", &problem, "--json"]);
    assert_eq!((code, out.lines().count()), (1, 1));
    assert!(error.starts_with("warning: ") && error.lines().count() == 1, "{error}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_verdict_that_cannot_be_written_is_an_error() {
    for json in [&[][..], &["--json"]] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_zonocert-check"));
        let full = fs::File::options().write(true).open("/dev/full").unwrap();
        let (code, _, error) = outcome(command.arg(ACCEPTED).args(json).stdout(full));
        assert!(code == 2 && error.starts_with("error: cannot write the output"), "{error}");
    }
}

#[test]
fn a_closed_pipe_keeps_the_verdicts_code() {
    for (file, expected) in [(ACCEPTED, 0), ("reject/loop-period.short.zcert", 1)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = Command::new(env!("CARGO_BIN_EXE_zonocert-check"));
        let (code, _, error) = outcome(command.arg(file).stdout(writer));
        assert_eq!((code, &*error), (expected, ""));
    }
}
