//! The code, `cert-schema` and the fixtures name the same premises and limits.

use std::collections::BTreeSet;
use std::fs;

use zonocert_certfmt::{FORMAT, decode, encode, limits, seal};
use zonocert_checker::WORK_LIMIT;
use zonocert_interval::Work;

use crate::stored::{fixtures, path};

fn read(file: &str) -> String {
    fs::read_to_string(path(file)).unwrap()
}

/// The texts between pairs of a mark.
fn marked<'a>(text: &'a str, mark: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(mark).skip(1).step_by(2)
}

/// The cells of the first table under a heading.
fn table(file: &str, heading: &str) -> Vec<Vec<String>> {
    let text = read(file);
    let lines =
        text.lines().skip_while(|line| *line != heading).skip_while(|line| !line.starts_with('|'));
    let cells = |line: &str| line.split('|').skip(1).map(|cell| cell.trim().to_owned()).collect();
    lines.take_while(|line| line.starts_with('|')).skip(2).map(cells).collect()
}

fn premises_in_code() -> BTreeSet<String> {
    let source = read("crates/checker/src/failure.rs");
    let variants = source.split("pub enum Premise {").nth(1).unwrap().split("///").next().unwrap();
    let hyphenated = |name: &str| {
        let (rule, rest) = name.split_at(name.rfind(char::is_uppercase).unwrap());
        format!("{rule}-{}", rest.trim_end_matches(',')).to_lowercase()
    };
    variants.split_whitespace().map(hyphenated).collect()
}

#[test]
fn the_rules_the_code_the_proofs_and_the_fixtures_have_the_same_premises() {
    let (code, rules) = (premises_in_code(), read("cert-schema/rules.md"));
    let stated = marked(&rules, "**").filter(|name| name.contains('-')).map(String::from);
    assert_eq!(stated.collect::<BTreeSet<_>>(), code);
    let broken =
        fixtures("reject").into_iter().map(|(name, _)| name.split('.').next().unwrap().into());
    assert_eq!(broken.collect::<BTreeSet<String>>(), code);
    let listed =
        table("cert-schema/README.md", "## The premises").into_iter().map(|row| row[0].clone());
    assert_eq!(listed.collect::<BTreeSet<_>>(), code);
    let coq = read("cert-schema/proofs/Rules.v");
    assert!(code.iter().all(|premise| coq.contains(&premise.replace('-', "_"))));
}

#[test]
fn the_table_names_each_premises_function_and_fixtures() {
    for row in table("cert-schema/README.md", "## The premises") {
        let premise = &row[0];
        let (file, function) = row[1].trim_matches('`').split_once("`, `").unwrap();
        let (source, name) =
            (read(&format!("crates/{file}")), function.rsplit("::").next().unwrap());
        assert!(source.contains(&format!("fn {name}(")), "{file} has no {function}");
        let own =
            |(name, _): (String, _)| Some(name.strip_prefix(&format!("{premise}."))?.to_owned());
        let stored: BTreeSet<_> = fixtures("reject").into_iter().filter_map(own).collect();
        assert_eq!(marked(&row[2], "`").map(String::from).collect::<BTreeSet<_>>(), stored);
    }
}

#[test]
fn the_format_states_every_limit_with_its_value() {
    macro_rules! named {
        ($($name:ident)*) => { vec![$((stringify!($name), limits::$name.to_string())),*] };
    }
    let mut code = named!(FILE_BYTES CLAIM_WEIGHT PROOF_WEIGHT FORMAT_1_WEIGHT VARIABLES CONSTRAINTS NAME_BYTES NODES
        WRITTEN_NODES NESTING EXPONENT NUMBER_BYTES BINARY_EXPONENT PIECES GENERATORS STEPS SPLITS ORDER DEGREE MAP_ENTRIES);
    assert_eq!(code.len(), read("crates/certfmt/src/limits.rs").matches("pub const").count());
    code.extend([("ENTRIES", Work::ENTRIES.to_string()), ("WORK_LIMIT", WORK_LIMIT.to_string())]);
    let rows = table("cert-schema/format.md", "## Limits");
    let stated: Vec<_> =
        rows.iter().map(|row| (row[0].trim_matches('`'), row[1].replace(',', ""))).collect();
    assert_eq!(stated, code);
}

#[test]
fn the_format_names_a_fixture_for_every_condition() {
    let rows = table("cert-schema/format.md", "## Well-formedness").into_iter();
    let rows = rows.chain(table("cert-schema/format.md", "## Limits"));
    let cells: String = rows.map(|row| row[row.len() - 2].clone()).collect();
    let stored: BTreeSet<_> = fixtures("damaged").into_iter().map(|(name, _)| name).collect();
    assert_eq!(marked(&cells, "`").map(String::from).collect::<BTreeSet<_>>(), stored);
}

#[test]
fn the_formats_example_is_the_stored_tank() {
    let format = read("cert-schema/format.md");
    let listing = marked(&format, "```").find(|block| block.starts_with("text")).unwrap();
    let pairs = listing
        .lines()
        .skip(1)
        .flat_map(|line| line.split("  ").next().unwrap().split_whitespace());
    let payload: Vec<u8> = pairs.map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect();
    assert_eq!(
        seal(FORMAT, &payload),
        encode(&decode(&fs::read(path("fixtures/accept/tank.zcert")).unwrap()).unwrap())
    );
}
