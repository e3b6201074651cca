//! JSON and CSV as people save them.

use crate::{fixture, read, refused};
use rug::Rational;
use zonocert_certfmt::{Exact, Zonotope};

const PLAIN: &str = "0.1,0.5,0\n0,0.25,1.5\n-0.3,0,-2\n";

fn expected() -> Vec<Zonotope> {
    let row = |entries: &[(u32, i32, i32)]| {
        entries.iter().map(|&(k, top, bottom)| (k, Exact(Rational::from((top, bottom))))).collect()
    };
    let rows = [[(0, 1, 10), (1, 1, 2)], [(1, 1, 4), (2, 3, 2)], [(0, -3, 10), (2, -2, 1)]];
    vec![Zonotope { generators: 2, rows: rows.iter().map(|entries| row(entries)).collect() }]
}

#[test]
fn tables_in_every_dialect_are_the_same_decimals() {
    let tables = [
        PLAIN,
        "\u{feff}0.1,0.5,0\r\n\r\n0,0.25,1.5\r\n-0.3,0,-2\r\n,,\r\n",
        "0.1,0.5,0\r0,0.25,1.5\r-0.3,0,-2",
        "```csv\n0.1,0.5,0\n0,0.25,1.5\n-0.3,0,-2\n```\n",
        "sep=;\n0,1;0,5;0\n0;0,25;1,5\n-0,3;0;-2\n",
        "\"0,1\",\"0,5\",0\n0,\"0,25\",\"1,5\"\n\"-0,3\",0,-2\n",
        "0.1\t0.5\t0\t\n0\t0.25\t1.5\t\n\u{2212}0.3\t0\t-2\t\n",
        "# saved by numpy, 3 rows\n 1.0e-01  5.0e-01 0\n 0 .25 +1.5\n-3E-1 0 -2.\n",
        "My envelope; second try\n\nc, g1, g2\n0.1, 0.5, 0\n0, 0.25, 1.5\n-0.3, 0, -2\n",
        "g1,g2,center\n0.5,0,0.1\n0.25,1.5,0\n0,-2,-0.3\n",
        "0,1,2\n0.1,0.5,0\n0,0.25,1.5\n-0.3,0,-2\n",
        ",0,1,2\n0,0.1,0.5,0\n1,0,0.25,1.5\n2,-0.3,0,-2\n",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0.1,0.5,0\n\"2\",0,0.25,1.5\n\"3\",-0.3,0,-2\n",
        "name,c,g1,g2\nu,-0.3,0,-2\nx1,0.1,0.5,0\nx2,0,0.25,1.5\n",
        ",,,\n,0.1,0.5,0\n,0,0.25,1.5\n,-0.3,0,-2\n",
        "c,g1,g2,name\n-0.3,0,-2,u\n0.1,0.5,0,x1\n0,0.25,1.5,x2\n",
        "# columns: c G\n0.1 0.5 0\n0 0.25 1.5\n-0.3 0 -2\n",
        "# x2,x1,u\n0,0.1,-0.3\n0.25,0.5,0\n1.5,0,-2\n",
        "x2,x1,u\n0,0.1,-0.3\n0.25,0.5,0\n1.5,0,-2\n",
    ];
    for table in tables {
        assert_eq!(read(table), Ok(expected()), "{table:?}");
    }
    let wide: Vec<u8> =
        format!("\u{feff}{PLAIN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(read(wide), Ok(expected()));
}

#[test]
fn a_first_row_that_counts_is_data_when_the_table_needs_it() {
    assert_eq!(read("0,1,2\n0,0,1\n0,0,0\n").unwrap()[0].rows[0].len(), 2);
}

#[test]
fn a_faulty_table_gets_its_cause_and_place() {
    refused("", "empty");
    refused("c,g\n", "no numbers");
    refused("0,1\n0,1\n", "the table is 2 x 2; expected 3 rows");
    refused("0,0,0\n1,0,0\n0,1,0\n0,0,1\n", "may need transposing");
    refused("0,1,2\n\n0,1\n0,1,2\n", "line 3 has 2 entries, but line 1 has 3");
    refused("0,1,2\n0,,1\n0,1,2\n", "line 2, column 2: the cell is empty");
    refused("0,1x,2\n0,1,1\n0,1,2\n", "line 1, column 2: `1x`");
    refused("0,1\n#DIV/0!,1\n0,1\n0,1\n", "line 2, column 1: `#DIV/0!`");
    refused("0,1\n0,NaN\n0,1\n", "finite");
    refused("0;1.234\n0;0,5\n0;1\n", "the point or the comma");
    refused("x1,0,1\nx3,0,1\nu,0,1\n", "a row named `x3`");
    refused("x1,0,1\nx1,0,1\nu,0,1\n", "two rows named `x1`");
    refused("x1,0,1\nu,0,1\n", "no row named `x2`");
    refused("0,1\n0,1e999999999\n0,1\n", "past the limit");
    refused("0,1\n0,1\u{1b}[2J\n0,1\n", "`1\\u001B[2J`");
}

#[test]
fn json_in_every_layout_is_the_same_decimals() {
    let piece = r#"{"center": [0.1, 0, -0.3], "generators": [[0.5, 0], [0.25, 1.5], [0, -2]]}"#;
    let files = [
        format!(r#"{{"states": ["x1", "x2"], "inputs": ["u"], "zonotopes": [{piece}]}}"#),
        format!("\u{feff} {{\"zonotopes\": [{piece}]}}\r\n"),
        format!(r#"{{"states": ["x1", "x2"], "inputs": "u", "zonotopes": {piece}}}"#),
        piece.into(),
        r#"{"c": [[0.1], ["0"], [-3e-1]], "G": [[0.5, 0], [0.25, 1.5], [0, -2]]}"#.into(),
        r#"{"states": ["x2", "x1"], "inputs": ["u"], "zonotopes": [
            {"center": [[0, 0.1, -0.3]], "generators": [[0.25, 1.5], [0.5, 0], [0, -2]]}]}"#
            .into(),
    ];
    for file in files {
        assert_eq!(read(&file), Ok(expected()), "{file}");
    }
    let union =
        read(format!(r#"{{"zonotopes": [{piece}, {{"center": [0, 0, 0], "generators": []}}]}}"#));
    assert_eq!(union.unwrap()[1], Zonotope { generators: 0, rows: vec![vec![]; 3] });
}

#[test]
fn faulty_json_gets_its_cause_and_place() {
    let with = |piece: &str| format!("{{\"zonotopes\": [\n{piece}]}}");
    refused(with(""), "no zonotope");
    refused(
        with(r#"{"center": [0, 0], "generators": []}"#),
        "line 2, column 1: `center` is a list of length 2",
    );
    refused(with(r#"{"center": [0, 0, 0], "generators": [[1, 0, 0]]}"#), "1 x 3; expected 3 rows");
    refused(
        with(r#"{"center": [0, 0, 0], "generators": [[1], [1, 2], [1]]}"#),
        "line 2, column 43",
    );
    refused(with(r#"{"center": [0, null, 0], "generators": []}"#), "line 2, column 16: `null`");
    refused(with(r#"{"center": [0, 0, 0], "generators": [], "A": []}"#), "unknown field `A`");
    refused(with(r#"{"center": [0, 0, 0], "c": [0, 0, 0], "generators": []}"#), "duplicate");
    refused(with(r#"{"center": [0, 0, 0]}"#), "missing field `generators`");
    refused(with(r#"{"center": [0, 0, 0"#), "line 2");
    refused(with(r#"{"center": [0, NaN, 0]}"#), "line 2, column 16: expected a finite number");
    refused(with(r#"{"center": [0, -Infinity, 0]}"#), "expected a finite number");
    refused(format!("// saved today\n{}", with("")), "JSON starts on line 2");
    refused(zonoopt("Zono", false, "[0]", (3, 2), "[]").replace("class", "kind"), "field `class`");
    refused("[1, 2]", "expected an object");
    let deep = "[".repeat(100_000) + &"]".repeat(100_000);
    refused(with(&format!(r#"{{"center": {deep}, "generators": []}}"#)), "expected a number");
}

fn zonoopt(class: &str, zero_one: bool, center: &str, shape: (u64, u64), values: &str) -> String {
    format!(
        r#"{{"class": "{class}", "zero_one_form": {zero_one}, "c": {center}, "Gc": {{"rows": {}, "cols": {},
            "trip_rows": [0, 1, 1, 2], "trip_cols": [0, 0, 1, 1], "trip_vals": {values}}}}}"#,
        shape.0, shape.1
    )
}

#[test]
fn zonoopt_sets_are_read_in_both_forms() {
    let centred = zonoopt("Zono", false, "[0.1, 0, -0.3]", (3, 2), "[0.5, 0.25, 1.5, -2]");
    assert_eq!(read(centred), Ok(expected()));
    let cornered = zonoopt("Zono", true, "[-0.4, -1.75, 1.7]", (3, 2), "[1, 0.5, 3, -4]");
    assert_eq!(read(cornered), Ok(expected()));
    let ours = read(fixture("envelopes/jet-engine.sound.json")).unwrap();
    assert_eq!(read(fixture("envelopes/jet-engine.sound.zonoopt.json")), Ok(ours));

    refused(zonoopt("ConZono", false, "[0, 0, 0]", (3, 2), "[1, 1, 1, 1]"), "class `ConZono`");
    refused(zonoopt("Zono", false, "[0, 0, 0]", (3, 1), "[1, 1, 1, 1]"), "entry at (1, 1)");
    refused(zonoopt("Zono", false, "[0, 0, 0]", (3, 2), "[1]"), "differ in length");
    refused(zonoopt("Zono", false, "[0, 0, 0]", (3, u64::MAX), "[1, 1, 1, 1]"), "past the limit");
}
