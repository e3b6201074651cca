//! Files as people type and save them give the same claim.

use crate::{PLAIN, claim, edited, ratio, with_equation};

#[test]
fn encodings_and_line_ends() {
    let text = format!("# 20 °C, ±1 %\n{}", PLAIN.replace("speed", "ω"));
    let expected = claim(&text);
    for mark in ["", "\u{FEFF}"] {
        for line_end in ["\n", "\r\n", "\r"] {
            let text = format!("{mark}{}", text.replace('\n', line_end));
            assert_eq!(claim(&text), expected);
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(
                    claim(text.encode_utf16().flat_map(order).collect::<Vec<_>>()),
                    expected
                );
            }
        }
    }
}

#[test]
fn a_code_page_in_a_comment() {
    let file = [b"# 20 \xB0C, \x93dry\x94 caf\xE9\n", PLAIN.as_bytes(), b"# \xE2"].concat();
    assert_eq!(claim(file), claim(PLAIN));
}

#[test]
fn names_in_any_script() {
    let renamed = claim(PLAIN.replace("gap", "θ_1").replace("speed", "速度"));
    assert_eq!([&renamed.states[0].name, &renamed.states[1].name], ["θ_1", "速度"]);
    assert_eq!(renamed.nodes, claim(PLAIN).nodes);
}

#[test]
fn what_looks_like_a_key_in_a_string_or_a_comment_is_left_alone() {
    for (spelt, name) in [
        (r#""θ = \"1\\""#, r#"θ = "1\"#),
        (r"'θ = 1\'", r"θ = 1\"),
        (r#""""a "θ = 1"""""#, r#"a "θ = 1""#),
        ("'' # θ = it's", ""),
    ] {
        let file = format!("name = {spelt}\n{}", PLAIN.replace("gap", "θ"));
        assert_eq!(zonocert_problem::read(file.as_bytes(), "plant.toml").unwrap().name, name);
    }
}

#[test]
fn typography() {
    for minus in ["−", "–", "‐"] {
        assert_eq!(claim(PLAIN.replace('-', minus)), claim(PLAIN));
    }
    assert_eq!(claim(PLAIN.replace(' ', "\u{A0}")), claim(PLAIN));
    assert_eq!(claim(with_equation("2·u × 1e−3")), claim(with_equation("2*u*0.001")));
}

#[test]
fn numbers_and_layout() {
    for (old, new) in [
        ("0.1", "1e-1"),
        ("0.1", "+0.100_000"),
        ("0.1", "\".1\""),
        ("0.1", "' 1/(5*mass) '"),
        ("[-3, 3]", "[\n\"-3.\", # low\n3E0,\n]"),
        ("[parameters]\nmass = 2", "parameters.mass = 2"),
        ("[parameters]\nmass = 2\n", "parameters = { mass = 7 }\n"),
        ("constraints = []\n", ""),
        (
            "gap = \"speed\"\nspeed = \"u - w\"",
            "\"speed\" = \"\"\"\n(u)\n\t-w\"\"\"\ngap = 'speed'",
        ),
    ] {
        assert_eq!(claim(edited(old, new)), claim(PLAIN), "{new}");
    }
}

#[test]
fn a_bare_number_is_a_derivative() {
    assert_eq!(claim(edited("\"u - w\"", "-9.81")), claim(with_equation("-9.81")));
}

#[test]
fn a_number_is_exact_beyond_the_range_of_machine_numbers() {
    let claim = claim(edited("[-0.5, 0.5]", "[123456789012345678901234567890, 1e400]"));
    assert_eq!(*claim.disturbances[0].bounds.low, ratio("123456789012345678901234567890"));
    assert_eq!(*claim.disturbances[0].bounds.high, ratio(&format!("1{}", "0".repeat(400))));
}

#[test]
fn a_string_ends_where_toml_ends_it() {
    for start in ["", "a"] {
        for (spelling, name) in [
            (r#""%\"θ = ""#, "%\"θ = "),
            (r#""%\\""#, "%\\"),
            (r"'%\'", "%\\"),
            ("'''%.\nθ = '''", "%.\nθ = "),
        ] {
            let label = spelling.replace('%', start);
            let file = format!("name = {label}\nperiod = 1\nstates.ω = [0, 1]\ndynamics.ω = 0");
            let problem = zonocert_problem::read(file.as_bytes(), "").unwrap();
            assert_eq!(problem.name, name.replace('%', start));
        }
    }
    // Within a line, nothing but its quote can end a string.
    let file = "period = 1\nstates = { a = [0, 1], ω = [0, 1] }\ndynamics = { a = '0\\', ω = 0 }";
    assert!(crate::refusal(file).message().contains("found `\\`"));
}
