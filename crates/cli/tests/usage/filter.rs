use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::{DECAY, Folder};

fn answers(folder: &Folder, input: &[u8]) -> Vec<String> {
    fs::write(folder.path("input"), input).unwrap();
    let input = File::open(folder.path("input")).unwrap();
    let output = folder.command(&["filter", "c.zcert"]).stdin(input).output().unwrap();
    assert!(output.status.success());
    String::from_utf8(output.stdout).unwrap().lines().map(String::from).collect()
}

#[test]
fn the_boundary_is_exact() {
    let input = b"0.5,0.1\n-0.5,3\n0.50000000000000000001,0\n0,-0.0123456789012345678901\n0,-1e300";
    let answers = answers(&Folder::decay(), input);
    assert_eq!(answers[..4], ["0.1", "0.1", "outside", "-0.0123456789012345678901"]);
    assert!((-0.1..-0.099_999_99).contains(&answers[4].parse::<f64>().unwrap()));
}

#[test]
fn a_bad_line_gets_one_error_and_the_stream_goes_on() {
    let long = vec![b'1'; 3 << 20];
    let lines: [(&[u8], &str); 14] = [
        (b"\xEF\xBB\xBF0, 0.05 \r", "0.05"),
        (b"", "error: expected 2 numbers (x, u), found 0"),
        (b"x,u", "error: x: expected a decimal number"),
        (b"0,0,0", "error: expected 2 numbers (x, u), found 3"),
        (b"0,nan", "error: u: expected a finite number"),
        (b"0,\xFF1", "error: u: expected a decimal number"),
        (b"0,0\r0,0", "error: expected a line feed"),
        (b"0\t0.05", "error: expected commas between numbers"),
        (b"\"0\",\"0.05\"", "0.05"),
        (b"\"0,05\"", "error: x: expected a decimal number"),
        (b"0,1;0", "error: expected commas between numbers"),
        (b"0\0,\x000\0", "error: the line has zero bytes"),
        (&long, "error: the line is past the limit"),
        ("0,\u{2212}0.05".as_bytes(), "-0.05"),
    ];
    let answers = answers(&Folder::decay(), &lines.map(|(line, _)| line).join(&b'\n'));
    assert_eq!(answers.len(), lines.len());
    for (answer, (_, expected)) in answers.iter().zip(lines) {
        assert!(answer.starts_with(expected), "{answer}");
    }
}

#[test]
fn each_line_is_answered_before_the_next_is_sent() {
    let folder = Folder::decay();
    let mut command = folder.command(&["filter", "c.zcert"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
    for (line, expected) in [("0,0.01", "0.01"), ("0.9,0", "outside")] {
        writeln!(input, "{line}").unwrap();
        assert_eq!(output.next().unwrap().unwrap(), expected);
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn an_envelope_with_no_width_gives_its_feedback_law() {
    let envelope = r#"{"states": ["x"], "inputs": ["u"],
        "zonotopes": [{"center": [0, 0], "generators": [[0.5], [-0.95]]}]}"#;
    let folder = Folder::certified(DECAY, Some(envelope), &[]);
    assert_eq!(
        answers(&folder, b"0.1,1\n0.12345678901234567,0\n"),
        ["-0.19", "-0.234567899123456773"]
    );
    let (_, summary) = folder.succeed(&["simulate", "c.zcert", "--start", "0.5"]);
    assert!(summary.contains("no violation"), "{summary}");
}

#[test]
fn a_plant_without_inputs_gets_empty_answers() {
    let problem = "period = 0.1\n[states]\nx = [-1, 1]\n[inputs]\n[dynamics]\nx = \"-x\"\n";
    let envelope =
        r#"{"states": ["x"], "inputs": [], "zonotopes": [{"center": [0], "generators": [[0.5]]}]}"#;
    let folder = Folder::certified(problem, Some(envelope), &[]);
    assert_eq!(answers(&folder, b"0.1\n0.5\n0.6\n"), ["", "", "outside"]);
    folder.succeed(&["simulate", "c.zcert"]);
    folder.succeed(&["report", "c.zcert"]);
}

#[test]
fn a_state_with_no_inputs_is_ended_only_where_until_holds() {
    let problem =
        "until = ['x >= 0.4']\nstates.x = [-1, 1]\ninputs.u = [-1, 1]\nupdate.x = 'x + u'";
    let folder = Folder::certified(problem, Some("0, 0.5, 0\n0.3, 0, 0.1"), &[]);
    assert_eq!(answers(&folder, b"0.45,0.3\n0.6,0\n-0.6,0"), ["0.3", "ended", "outside"]);
}

#[test]
fn recovery_is_marked_as_outside() {
    let folder = Folder::decay();
    fs::write(folder.path("input"), "0,0.05\n0.7,2\n0.7\n").unwrap();
    let input = File::open(folder.path("input")).unwrap();
    let output = folder.command(&["filter", "c.zcert", "--recover"]).stdin(input).output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert_eq!(text, "0.05\noutside: 0\nerror: expected 2 numbers (x, u), found 1\n");
}

#[test]
fn the_c_export_takes_a_prefix_that_is_a_name() {
    let folder = Folder::decay();
    let export = |format, prefix| ["export", "c.zcert", "--format", format, "--prefix", prefix];
    assert!(folder.succeed(&export("c", "")[..4]).0.contains("\nint zonocert_filter("));
    let (text, _) = folder.succeed(&export("c", "tank_2"));
    assert!(text.contains("\nint tank_2_recover(") && !text.contains("zonocert_"));
    for prefix in ["", "2", "a b", "é", "a;"] {
        assert!(folder.fail(2, &export("c", prefix)).contains("expected a prefix"));
    }
    assert!(folder.fail(2, &export("json", "a")).contains("only for --format c"));
}
