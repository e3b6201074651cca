//! Keeps the trusted side closed, and measures it.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::{Result, shell};

/// The crates whose code decides whether a claim is proved.
const KERNEL: [&str; 5] = ["interval", "taylor", "zonotope", "certfmt", "checker"];
/// The crate that decides whether a claim is the one that a problem file states.
const READER: &str = "problem";

/// Every outside crate that the checker may depend on, by what it is there for. To add one is to trust it.
const ALLOWED: [(&str, &str); 5] = [
    ("numbers", "rug gmp-mpfr-sys az libc libm"),
    ("bytes", "bincode unty serde serde_core"),
    ("serde's macros", "serde_derive proc-macro2 quote syn unicode-ident"),
    ("the hash", "sha2 block-buffer cfg-if cpufeatures crypto-common digest hybrid-array typenum"),
    ("TOML", "toml toml_datetime toml_parser serde_spanned winnow indexmap equivalent hashbrown"),
];

pub fn run() -> Result {
    let tree = "tree --package zonocert-checker --edges normal,build --prefix none --color never";
    let tree = shell::output(&mut shell::cargo(&tree.split(' ').collect::<Vec<_>>()))?;
    let mut faults = dependency_faults(&tree);

    let mut sizes = Vec::new();
    for name in KERNEL.into_iter().chain([READER]) {
        let folder = Path::new("crates").join(name).join("src");
        let mut size = 0;
        for file in shell::files(&folder, &["rs"])? {
            if file.ends_with("tests.rs") {
                continue;
            }
            let text = fs::read_to_string(&file)?;
            let is_root = [folder.join("lib.rs"), folder.join("main.rs")].contains(&file)
                || file.parent() == Some(&folder.join("bin"));
            let code = code_lines(&text);
            let found = source_faults(&code, is_root).into_iter();
            faults.extend(found.map(|fault| format!("{} {fault}", file.display())));
            size += code.len();
        }
        sizes.push(size);
    }

    println!("Lines of trusted code, without blanks, comments and tests:");
    for (name, size) in KERNEL.into_iter().zip(&sizes) {
        println!("  {name:10}{size:6}");
    }
    println!("  {:10}{:6}", "total", sizes[..KERNEL.len()].iter().sum::<usize>());
    println!("  {READER:10}{:6}  (the problem reader, apart)", sizes[KERNEL.len()]);
    if !faults.is_empty() {
        return Err(faults.join("\n").into());
    }
    println!(
        "The checker depends on allowed crates only, and the trusted crates have their lints."
    );
    Ok(())
}

fn dependency_faults(tree: &str) -> Vec<String> {
    let is_allowed = |name: &str| match name.strip_prefix("zonocert-") {
        Some(own) => KERNEL.contains(&own) || own == READER,
        None => ALLOWED.iter().any(|(_, names)| names.split(' ').any(|allowed| allowed == name)),
    };
    let names: BTreeSet<&str> = tree.lines().filter_map(|l| l.split_whitespace().next()).collect();
    let strangers = names.into_iter().filter(|name| !is_allowed(name));
    strangers.map(|name| format!("the checker depends on {name}, which is not trusted")).collect()
}

fn source_faults(code: &[&str], is_root: bool) -> Vec<&'static str> {
    let code: String = code.concat().split_whitespace().collect();
    let has = |attribute: &str, lint: &str| {
        let mut lists = code.split(attribute).skip(1).filter_map(|rest| rest.split(')').next());
        lists.any(|list| list.split(',').any(|entry| entry == lint))
    };
    let floats = "clippy::float_arithmetic";
    let rules = [
        (is_root && !has("#![forbid(", "unsafe_code"), "does not forbid unsafe code"),
        (is_root && !has("#![deny(", floats), "does not deny float arithmetic"),
        (has("allow(", floats) || has("expect(", floats), "allows float arithmetic"),
        (code.contains("thread::") || code.contains("::thread"), "uses threads"),
    ];
    rules.into_iter().filter_map(|(is_broken, fault)| is_broken.then_some(fault)).collect()
}

/// The lines of a formatted source that are not blank, comments or items under `#[cfg(test)]`.
fn code_lines(text: &str) -> Vec<&str> {
    let mut code = Vec::new();
    let mut lines = text.lines();
    while let Some(line) = lines.next() {
        if line == "#[cfg(test)]" {
            lines.find(|line| !line.starts_with(' ') && line.ends_with(['}', ';']));
        } else if !line.trim().is_empty() && !line.trim().starts_with("//") {
            code.push(line);
        }
    }
    code
}

#[cfg(test)]
mod tests {
    use super::{code_lines, dependency_faults, source_faults};

    #[test]
    fn a_solver_or_an_untrusted_crate_is_found() {
        let tree =
            "zonocert-checker v0.1.0\nrug v1.30.0\nclarabel v0.11.1\nzonocert-witness v0.1.0";
        let faults = dependency_faults(tree);
        assert_eq!(faults.len(), 2);
        assert!(faults[0].contains("clarabel") && faults[1].contains("zonocert-witness"));
    }

    #[test]
    fn a_missing_or_lifted_lint_is_found() {
        let lints = ["#![forbid(unsafe_code)]", "#![deny(a, clippy::float_arithmetic)]"];
        assert!(source_faults(&lints, true).is_empty());
        assert_eq!(source_faults(&lints[1..], true), ["does not forbid unsafe code"]);
        assert_eq!(source_faults(&lints[..1], true), ["does not deny float arithmetic"]);
        let lifted = ["#[expect(", "    clippy::float_arithmetic,", ")]", "use std::thread;"];
        assert_eq!(source_faults(&lifted, false), ["allows float arithmetic", "uses threads"]);
    }

    #[test]
    fn only_code_counts() {
        let text = "//! A\n\nuse a;\n#[cfg(test)]\nmod tests {\n    use b;\n}\n  // B\nuse c;\n";
        assert_eq!(code_lines(text), ["use a;", "use c;"]);
    }
}
