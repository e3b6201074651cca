//! What `certify` says while it runs, and how it is stopped.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::{DECAY, Folder, fixture};

/// The name and the reason for ending in each of `--verbose`'s lines.
fn stages(said: &str) -> Vec<(&str, &str)> {
    fn stage(line: &str) -> Option<(&str, &str)> {
        let (name, rest) = line.split_once(": ")?;
        let (seconds, rest) = rest.split_once(" s")?;
        seconds.parse::<f64>().ok()?;
        Some((name, rest.split_once("; ")?.1))
    }
    said.lines().filter_map(stage).collect()
}

#[test]
fn verbose_tells_of_a_search_s_stages_and_changes_nothing() {
    let folder = Folder::with(DECAY);
    let (_, quiet) = folder.succeed(&["certify", "c.toml"]);
    let (summary, said) = folder.succeed(&["certify", "c.toml", "--verbose", "-o", "v.zcert"]);
    assert!(quiet.is_empty() && summary.starts_with("certified"));
    assert!(stages(&said).len() >= 2 && stages(&said).len() == said.lines().count(), "{said}");
    assert!(fs::read(folder.path("c.zcert")).unwrap() == fs::read(folder.path("v.zcert")).unwrap());
}

#[test]
fn verbose_tells_of_a_given_envelope_and_its_repair() {
    let folder = Folder::with(DECAY);
    fs::write(folder.path("c.csv"), "0, 1.01, 0\n0, 0, 0.1").unwrap();
    let (_, said) =
        folder.succeed(&["certify", "c.toml", "--envelope", "c.csv", "--repair", "--verbose"]);
    let stages = stages(&said);
    assert!(stages.first().is_some_and(|(name, _)| *name == "bounds"), "{said}");
    assert!(stages.last().is_some_and(|(_, ending)| *ending == "repaired"), "{said}");
}

/// The signals come once one piece is proved, while tiling is still to run.
#[test]
#[cfg(unix)]
fn two_interrupts_at_once_keep_the_result() {
    let folder = Folder::with(&fixture("problems/pendulum.toml"));
    let mut command = folder.command(&["certify", "c.toml", "--verbose"]);
    let mut search = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(search.stderr.take().unwrap()).lines().map(Result::unwrap);
    lines.find(|line| line.starts_with("one piece:")).unwrap();

    let twice = format!("kill -s INT {0}; kill -s INT {0}", search.id());
    assert!(Command::new("sh").args(["-c", &twice]).status().unwrap().success());
    let said: Vec<String> = lines.collect();
    assert_eq!(search.wait().unwrap().code(), Some(0), "{said:?}");
    zonocert::Certificate::read(folder.path("c.zcert")).unwrap();
}

#[test]
fn a_given_envelope_obeys_the_time_limit() {
    let folder = Folder::with(&fixture("problems/jet-engine.toml"));
    fs::write(folder.path("c.json"), fixture("envelopes/jet-engine.sound.json")).unwrap();
    for more in [&[][..], &["--repair"]] {
        let arguments = ["certify", "c.toml", "--envelope", "c.json", "--time-limit", "1e-9"];
        let said = folder.fail(1, &[&arguments, more].concat());
        assert!(said.contains("stopped") && !said.contains("--repair"), "{said}");
    }
    assert!(!folder.path("c.zcert").exists());
}
