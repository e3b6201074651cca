//! Builds the Coq proofs, and checks what the final theorems assume.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::{Result, install, shell};

const SOURCES: &str = "cert-schema/proofs";

/// The standard library's axioms for the real numbers and classical logic.
const ALLOWED: [&str; 4] = [
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "Classical_Prop.classic",
    "FunctionalExtensionality.functional_extensionality_dep",
];

pub fn run() -> Result {
    install::program("coqc", "coq", "to check the proofs")?;
    install::program("make", "make", "to check the proofs")?;

    // A build from nothing cannot rest on a stale compiled proof.
    let folder = shell::target("proofs")?;
    shell::fresh_folder(&folder)?;
    let sources = Path::new(SOURCES);
    for file in shell::files(sources, &["v"])?.into_iter().chain([sources.join("_CoqProject")]) {
        fs::copy(&file, folder.join(file.strip_prefix(sources)?))?;
    }
    let command = |program, arguments: &[&str]| {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(&folder);
        command
    };
    shell::run(&mut command("coq_makefile", &["-f", "_CoqProject", "-o", "Makefile.coq"]))?;
    shell::run(&mut command("make", &["-f", "Makefile.coq", "-j2"]))?;
    let printed = shell::output(&mut command("coqc", &["-Q", ".", "Zonocert", "Assumptions.v"]))?;
    let axioms = allowed_axioms(&printed)?;
    println!("The proofs hold. They assume only:\n  {}", axioms.join("\n  "));
    Ok(())
}

/// The names in the output of `Print Assumptions`. An admitted proof shows there as an axiom, and a disabled check of
/// Coq's as a sentence that starts with the theorem's name; both are refused.
fn allowed_axioms(printed: &str) -> Result<Vec<&str>> {
    if !printed.lines().any(|line| line == "Axioms:") {
        return Err(format!("expected a list of axioms, but Coq printed:\n{printed}").into());
    }
    let entries = printed.lines().filter(|line| !line.starts_with(' ') && *line != "Axioms:");
    let names: Vec<&str> = entries.filter_map(|line| line.split_whitespace().next()).collect();
    match names.iter().find(|name| !ALLOWED.contains(name)) {
        Some(name) => Err(format!("the proofs assume `{name}`:\n{printed}").into()),
        None => Ok(names),
    }
}

#[cfg(test)]
mod tests {
    use super::allowed_axioms;

    const CLASSICAL: &str = "Axioms:\nClassical_Prop.classic : forall P : Prop,\n    P \\/ ~ P\n";

    #[test]
    fn the_standard_axioms_pass() {
        assert_eq!(allowed_axioms(CLASSICAL).unwrap(), ["Classical_Prop.classic"]);
    }

    #[test]
    fn anything_else_is_refused() {
        for more in ["Cover.halves\n  : False\n", "loop is assumed to be guarded.\n"] {
            let error = allowed_axioms(&format!("{CLASSICAL}{more}")).unwrap_err();
            assert!(error.to_string().starts_with("the proofs assume"));
        }
        assert!(allowed_axioms("").is_err());
    }
}
