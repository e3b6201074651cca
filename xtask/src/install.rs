//! Installs missing system packages where that is allowed, and otherwise gives the command that would.

use std::io::{self, IsTerminal};
use std::process::Command;

use crate::{Result, shell};

/// Each package manager, with its arguments to install without questions.
const MANAGERS: [(&str, &[&str]); 6] = [
    ("apt-get", &["install", "-y", "-qq", "--no-install-recommends"]),
    ("dnf", &["install", "-y"]),
    ("zypper", &["--non-interactive", "install"]),
    ("pacman", &["-S", "--noconfirm", "--needed"]),
    ("apk", &["add"]),
    ("brew", &["install"]),
];

/// The programs that build and run the exported filter, each with its package.
const C_TOOLS: [(&str, &str); 6] = [
    ("g++", "g++"),
    ("clang", "clang"),
    ("arm-none-eabi-gcc", "gcc-arm-none-eabi"),
    ("qemu-system-arm", "qemu-system-arm"),
    ("octave-cli", "octave"),
    ("mkoctfile", "octave-dev"),
];

/// What it takes to build the workspace, beside Rust and a C compiler.
pub fn build_tools() -> Result {
    program("m4", "m4", "to build GMP")?;
    program("make", "make", "to build GMP")
}

/// What it takes to test the filter in C.
pub fn c_tools() -> Result {
    let purpose = "to test the filter in C";
    for (name, its_package) in C_TOOLS {
        program(name, its_package, purpose)?;
    }
    if has_newlib() { Ok(()) } else { package("libnewlib-arm-none-eabi", purpose) }
}

/// Whether the Arm compiler has a C library. It prints the bare name of a file that it does not find.
fn has_newlib() -> bool {
    shell::output(Command::new("arm-none-eabi-gcc").arg("-print-file-name=libc.a"))
        .is_ok_and(|path| path.contains('/'))
}

/// Makes sure that a program is on the path.
pub fn program(name: &str, its_package: &str, purpose: &str) -> Result {
    if shell::is_on_path(name) { Ok(()) } else { package(its_package, purpose) }
}

pub fn package(name: &str, purpose: &str) -> Result {
    let needed = format!("{name} is needed {purpose}");
    let Some((manager, arguments)) = MANAGERS.into_iter().find(|entry| shell::is_on_path(entry.0))
    else {
        return Err(format!("{needed}; install it, and run this again").into());
    };
    let is_root = shell::output(Command::new("id").arg("-u")).is_ok_and(|id| id.trim() == "0");
    let needs_sudo = !is_root && manager != "brew";
    let command = |arguments: &[&str]| {
        let mut command = Command::new(if needs_sudo { "sudo" } else { manager });
        command.args(needs_sudo.then_some(manager)).args(arguments);
        command.env("DEBIAN_FRONTEND", "noninteractive");
        command
    };
    let mut install = command(&[arguments, &[name]].concat());
    let by_hand =
        format!("{needed}; install it, and run this again:\n  {}", shell::typed(&install));
    if needs_sudo && !may_use_sudo() {
        return Err(by_hand.into());
    }

    eprintln!("xtask: {needed}; installing it");
    // A fresh machine has no package lists. One unreachable source need not stop the installation.
    if manager == "apt-get"
        && let Err(error) = shell::run(&mut command(&["update", "-qq"]))
    {
        eprintln!("xtask: {error}");
    }
    shell::run(&mut install).map_err(|error| format!("{error}\n{by_hand}").into())
}

/// Whether sudo needs no password, or there is someone to type it.
fn may_use_sudo() -> bool {
    shell::is_on_path("sudo")
        && (io::stdin().is_terminal() || shell::succeeds(Command::new("sudo").args(["-n", "true"])))
}

/// Makes sure that the toolchain has a cargo subcommand.
pub fn rust_component(subcommand: &str, component: &str) -> Result {
    if shell::succeeds(&mut shell::cargo(&[subcommand, "--version"])) {
        return Ok(());
    }
    shell::run(Command::new("rustup").args(["component", "add", component]))
}
