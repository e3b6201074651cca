//! The SMT-LIB export, as z3 answers it.

use std::fs;
use std::path::Path;
use std::process::Command;

use zonocert_certfmt::{Branch, Certificate, Leaf, decode};

use crate::{Folder, available, checked, fixture, fixtures, of_format_2};

fn has_z3() -> bool {
    available("z3", &["--version"])
}

/// The title and the text of each query that is `wanted`.
fn queries(script: &str, wanted: impl Fn(&str) -> bool) -> Vec<(String, String)> {
    let all = script.split("\n; query ").skip(1);
    let all = all.map(|query| query.split_once(": ").unwrap().1.split_once('\n').unwrap());
    all.filter(|(title, _)| wanted(title))
        .map(|(title, text)| (title.into(), text.into()))
        .collect()
}

/// The titles of the queries that z3 answers with `sat`. It must answer all the others with `unsat`.
fn satisfiable(queries: Vec<(String, String)>) -> Vec<String> {
    let ((titles, text), folder): ((Vec<_>, String), _) =
        (queries.into_iter().unzip(), Folder::new());
    let run = Command::new("z3").arg("-smt2").arg(folder.write(text)).output().unwrap();
    let printed = String::from_utf8(run.stdout).unwrap();
    assert!(printed.lines().all(|answer| ["sat", "unsat"].contains(&answer)), "{printed}");
    assert!(printed.lines().count() == titles.len() && !titles.is_empty(), "{printed}");
    titles.into_iter().zip(printed.lines()).filter(|query| query.1 == "sat").map(|q| q.0).collect()
}

fn violated_but_for_faces(script: &str) -> Vec<String> {
    satisfiable(queries(script, |title| !title.starts_with("enclose-face")))
}

fn script(certificate: &Certificate) -> String {
    zonocert_exchange::smt2(certificate).unwrap()
}

#[track_caller]
fn assert_is_about_a_sine(refusal: &str) {
    assert!(refusal.contains("lacks sin") || refusal.contains("lacks cos"), "{refusal}");
}

#[test]
fn z3_confirms_every_obligation_of_the_double_integrator() {
    let folder = Folder::new();
    let file = folder.export(&fixture("accept/found-double-integrator.zcert"), "smt2");
    let script = fs::read_to_string(&file).unwrap();
    assert!(script.contains("no obligation is left out"));
    for premise in ["enclose-face", "bound-input", "bound-tube", "cover-inverse", "cover-row"] {
        assert!(script.contains(premise), "{premise}");
    }
    if has_z3() {
        let count = script.matches("(check-sat)").count();
        assert!(script.contains(&format!("There are {count} queries")));
        let run = Command::new("z3").arg("-smt2").arg(file).output().unwrap();
        assert_eq!(String::from_utf8(run.stdout).unwrap(), "unsat\n".repeat(count));
    }
}

#[test]
fn z3_confirms_all_but_the_faces_of_the_jet_engine_and_of_each_kind_of_proof() {
    let folder = Folder::new();
    let names =
        ["found-jet-engine", "every-function", "exact-initial-box", "rough-inverse", "still"];
    for name in names.into_iter().filter(|_| has_z3()) {
        let script = folder.exported(&fixture(&format!("accept/{name}.zcert")), "smt2");
        let open = violated_but_for_faces(&script);
        assert!(open.is_empty(), "{name}: {open:?}");
    }
}

#[test]
fn z3_confirms_every_obligation_of_conditions_angles_updates_and_endings() {
    let mut all = Vec::new();
    for (name, file) in [of_format_2(), fixtures("accept", "standstill.zcert")].concat() {
        match zonocert_exchange::smt2(&checked(&file)) {
            Ok(script) => {
                let own = queries(&script, |_| true).into_iter();
                all.extend(own.map(|(title, text)| (format!("{name}: {title}"), text)));
            }
            Err(cause) => assert_is_about_a_sine(&cause.to_string()),
        }
    }
    let premises = "angle-periodic bound-value condition-linear condition-listed condition-nonlinear until-met \
        until-safe snapshot-radius snapshot-box standstill, update output jump";
    for premise in premises.split_whitespace() {
        assert!(all.iter().any(|(title, _)| title.contains(premise)), "{premise}");
    }
    if has_z3() {
        assert_eq!(satisfiable(all), [""; 0]);
    }
}

/// The checker only proposes these, so each query must be able to fail.
#[test]
fn z3_refutes_an_update_map_an_output_row_and_a_standstill_of_another_plant() {
    for (name, title) in
        [("delay", "update map"), ("obstacle", "output row"), ("standstill", "standstill")]
    {
        let script = script(&checked(&fixture(&format!("accept/{name}.zcert"))));
        let mut own = queries(&script, |own| own.starts_with(title));
        for (_, text) in &mut own {
            // The first node is moved, and all that depends on it.
            let start = text.find("(define-fun n").unwrap();
            let (head, term) = text[start..].lines().next().unwrap().split_once(" Real ").unwrap();
            *text = text.replacen(
                &format!("{head} Real {term}"),
                &format!("{head} Real (+ 1.25 {term})"),
                1,
            );
        }
        assert!(!has_z3() || !satisfiable(own).is_empty(), "{name}");
    }
}

#[test]
fn a_comparison_or_an_update_that_arithmetic_cannot_state_is_refused_by_name() {
    let folder = Folder::new();
    let export = |file: &Path| folder.run(&["export", file.to_str().unwrap(), "--format", "smt2"]);
    export(&fixture("accept/periodic-uses.zcert"))
        .says(2, &["the comparison `cos(a) <= 9`", "lacks cos"]);

    let envelope = folder.write(r#"{"c": [0], "G": [[0.5]]}"#);
    let certify = |update: &str| {
        let problem = folder.write(format!("states.x = [-1, 1]\nupdate.x = '{update}'"));
        folder.audit(&problem, &envelope).file
    };
    export(&certify("tanh(x)/2")).says(2, &["the update of x", "lacks tanh"]);
    for update in ["abs(x)/2", "min(x, 0.1)/pi", "sqrt(x + 4) - 2", "x/(3 + x)"] {
        let script = folder.exported(&certify(update), "smt2");
        assert!(!has_z3() || violated_but_for_faces(&script).is_empty(), "{update}");
    }
}

#[test]
fn z3_finds_the_fault_in_a_corrupted_witness() {
    for name in ["double-integrator", "jet-engine"].into_iter().filter(|_| has_z3()) {
        let mut certificate = checked(&fixture(&format!("accept/found-{name}.zcert")));
        let Branch::Leaf(run) = &mut certificate.proof.pieces[0].runs[0] else { panic!() };
        let Branch::Leaf(Leaf::Inside(inside)) = &mut run.cover[0] else { panic!() };
        let witness = inside.witness.as_mut().unwrap();
        witness.rows[0][0].1 += witness.denominator as i64 / 10;
        assert_eq!(
            satisfiable(queries(&script(&certificate), |title| title.starts_with("cover"))),
            ["cover-residual and cover-row, the end of piece 1 in piece 1"]
        );
    }
}

/// Each of these certificates breaks the premise that it is named for.
#[test]
fn z3_finds_each_broken_premise() {
    // The first two have no query, and the others are about flows that are no polynomials.
    let left_out =
        ["enclose-domain", "enclose-linear", "enclose-face.not-unique", "enclose-face.sticky"];
    let mut files = fixtures("reject", ".zcert");
    files.retain(|(name, _)| !left_out.iter().any(|start| name.starts_with(start)));
    let mut scripts = Vec::new();
    for (name, file) in files {
        match zonocert_exchange::smt2(&decode(&fs::read(file).unwrap()).unwrap()) {
            Ok(script) => scripts.push((name, script)),
            Err(cause) => assert_is_about_a_sine(&cause.to_string()),
        }
    }
    let mut all = Vec::new();
    for (name, script) in &scripts {
        let own = queries(script, |title| title.contains(name.split('.').next().unwrap()));
        all.extend(own.into_iter().map(|(_, body)| (name.clone(), body)));
    }
    if has_z3() {
        let mut found = satisfiable(all);
        found.dedup();
        assert_eq!(found, Vec::from_iter(scripts.into_iter().map(|(name, _)| name)));
    }
}

#[test]
fn a_script_names_what_a_plant_that_is_no_polynomial_leaves_out() {
    let script = Folder::new().exported(&fixture("accept/every-function.zcert"), "smt2");
    assert!(script.contains("; LEFT OUT: enclose-domain and enclose-face for the states whose"));
    assert!(script.contains("not polynomials:\n;   y\n"));
    assert!(script.contains("enclose-face, model 1, state 1, upper"));
    assert!(!script.contains("enclose-face, model 1, state 2"));
}

#[test]
fn names_add_nothing_to_a_script() {
    let mut certificate = checked(&fixture("accept/every-function.zcert"));
    let plain = script(&certificate);
    certificate.name = "a\n(assert false)\r(exit)\u{85}|\"".into();
    certificate.claim.states[0].name = "false".into();
    certificate.claim.states[1].name = "θ".into();
    let forged = script(&certificate);
    assert!(forged.bytes().all(|byte| byte == b'\n' || (b' '..=b'~').contains(&byte)));
    let commands = |script: &str| {
        script.lines().filter(|line| !line.starts_with(';')).map(String::from).collect::<Vec<_>>()
    };
    assert_eq!(commands(&forged), commands(&plain));
}
