//! The envelope as JSON, with its exact numbers.

use zonocert_certfmt::{Exact, Zonotope};
use zonocert_checker::Verified;
use zonocert_problem::{decimal, text};

use crate::error::Error;
use crate::write::guard::within_limit;
use crate::write::scope::Scope;

/// The envelope in the form that [`read`](crate::read) takes, with every number as its exact decimal.
pub fn json(verified: &Verified) -> Result<String, Error> {
    let (claim, envelope) = (verified.claim(), &verified.certificate().envelope);
    let entries = |piece: &Zonotope| piece.rows.len() * (piece.generators as usize + 1);
    within_limit(envelope.iter().map(entries).sum::<usize>().saturating_mul("0, ".len()))?;
    let pieces: Vec<String> = envelope.iter().map(piece).collect();
    let scope = Scope::new(claim);
    let mut keys = vec![("states", names(&scope.states)), ("inputs", names(&scope.inputs))];
    if !scope.angles.is_empty() {
        keys.push(("angles", names(&scope.angles)));
    }
    keys.extend(scope.until.map(|until| ("until", text::quoted(&until))));
    keys.push(("zonotopes", format!("[\n{}\n  ]", pieces.join(",\n"))));
    let lines = keys.iter().map(|(key, value)| format!("  \"{key}\": {value}"));
    Ok(format!("{{\n{}\n}}\n", lines.collect::<Vec<_>>().join(",\n")))
}

fn names(names: &[&str]) -> String {
    let quoted = names.iter().map(|name| text::quoted(name));
    format!("[{}]", quoted.collect::<Vec<_>>().join(", "))
}

fn piece(piece: &Zonotope) -> String {
    let entry = |row: &[(u32, Exact)], column: u32| {
        let found = row.binary_search_by_key(&column, |(k, _)| *k);
        found.map_or("0".into(), |index| decimal::show(&row[index].1))
    };
    let center: Vec<String> = piece.rows.iter().map(|row| entry(row, 0)).collect();
    let generators = piece.rows.iter().map(|row| {
        let entries: Vec<String> = (1..=piece.generators).map(|k| entry(row, k)).collect();
        format!("        [{}]", entries.join(", "))
    });
    format!(
        "    {{\n      \"center\": [{}],\n      \"generators\": [\n{}\n      ]\n    }}",
        center.join(", "),
        generators.collect::<Vec<_>>().join(",\n")
    )
}
