//! `zonocert example`.

use std::process::{Command, Output};
use std::{fs, io};

fn example(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_zonocert"));
    // The examples are in the program, so the folder must not matter.
    command.arg("example").args(arguments).current_dir(std::env::temp_dir());
    command
}

fn printed(arguments: &[&str]) -> String {
    let Output { status, stdout, .. } = example(arguments).output().unwrap();
    assert!(status.success());
    String::from_utf8(stdout).unwrap()
}

#[test]
fn each_listed_example_prints_its_file() {
    let list = printed(&[]);
    assert!(list.contains("4 states  A pole balanced on a cart\n"), "{list}");
    assert!(!list.contains("largest"));
    for name in list.lines().filter_map(|line| line.split(' ').next()) {
        let file = fs::read_to_string(format!("../../fixtures/problems/{name}.toml")).unwrap();
        assert_eq!(printed(&[name]), file);
    }
    assert_eq!(printed(&["Jet_Engine.toml"]), printed(&["jet-engine"]));
}

#[test]
fn an_unknown_name_gets_the_known_ones() {
    let output = example(&["jet"]).output().unwrap();
    assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0));
    assert!(String::from_utf8(output.stderr).unwrap().contains("jet-engine"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = io::pipe().unwrap();
    drop(reader);
    let output = example(&["cart"]).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}
