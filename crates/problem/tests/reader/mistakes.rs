//! Each mistake gets its cause and its place.

use crate::{PLAIN, edited, expect, refusal, with_equation};

#[test]
fn an_error_shows_its_line() {
    let expected = "\
plant.toml:14:11: unknown name `sped`; did you mean `speed`?
  14 | speed = \"-sped + u\"
     |           ^";
    assert_eq!(refusal(with_equation("-sped + u")).to_string(), expected);
}

#[test]
fn in_expressions() {
    for (equation, cause) in [
        ("2§gap", "write a product with `*`"),
        ("2§e", "write a product with `*`"),
        ("mass§(u + w)", "write a product with `*`"),
        ("0§,5*u", "decimal comma"),
        ("sin(0§,5)", "decimal comma"),
        ("§1.2.3", "expected a decimal number"),
        ("u +§", "found the end of the expression"),
        ("§", "found the end of the expression"),
        ("u * §* w", "expected a number, a name or `(`"),
        ("2*§(u + w", "never closed"),
        ("u + w§)", "no `(`"),
        ("§sin u", "expected `(` after `sin`"),
        ("min(u§)", "takes two arguments"),
        ("hypot(u, w§, gap)", "takes two arguments"),
        ("atan2(u§)", "takes two arguments"),
        ("u §<= w", "belongs in `constraints` or `until`"),
        ("u*§inf", "stands only alone"),
        ("§ln(u)", "is `log`"),
        ("§log10(u)", "divide it by log(10)"),
        ("§arctan(u)", "did you mean `atan`"),
        ("§pow(u, 2)", "write a power with `^`"),
        ("§sat(u)", "min(max(x, low), high)"),
        ("§sign(u)", "must be continuous"),
        ("§e^2", "write exp(1)"),
        ("§π", "write `pi`"),
        ("(u)§²", "write a power with `^`"),
        ("2*§[u + w]", "brackets are round"),
        ("u§.*w", "without a dot"),
        ("§|u|", "abs(x)"),
        ("§erf(u)", "expected one of sin, cos"),
        ("§Gap", "did you mean `gap`"),
        ("§spede", "did you mean `speed`"),
        ("§v", "expected a state, input"),
        ("§gap²", "write a power with `^`"),
        ("§nan", "finite"),
        ("sin(§t)", "cannot depend on time"),
        ("2§^u", "constant exponent"),
        ("u§/(mass - 2)", "division by zero"),
        ("1§/0", "division by zero"),
        ("u§/sin(pi)", "division by zero"),
        ("0§^-1", "division by zero"),
        ("0§^-0.5", "needs a base above zero"),
        ("(-8)§^(1/3)", "needs a base above zero"),
        ("u*§sqrt(3 - pi)", "not negative"),
        ("§log(0)", "above zero"),
        ("§tan(pi/2)", "pole"),
        ("\\U00000075 + \\x77 + §%", "found `%`"),
        ("\\u0075 +\\t§%", "found `%`"),
        ("\"\"\nu + \\\n  w\n  + §%\"\"", "found `%`"),
    ] {
        expect(&with_equation(equation), cause);
    }
}

#[test]
fn habits_from_other_languages() {
    for (old, new, cause) in [
        ("[-0.5, 0.5]", "[§-0.5 0.5]", "put a comma between the numbers"),
        ("[-0.5, 0.5]", "[§-1 -0.5]", "put a comma between the numbers"),
        ("[-0.5, 0.5]", "[§-.5, .5]", "a digit on each side"),
        ("[-3, 3]", "[-3, 3.§]", "a digit on each side"),
        ("[-1, 1]", "[-1, §Inf]", "write infinity as `inf`"),
        ("[-1, 1]", "[-§Infinity, 1]", "write infinity as `inf`"),
        ("[-1, 1]", "[-1, '§Inf']", "write infinity as `inf`"),
        ("[-1, 1]", "[-1, '§∞']", "write infinity as `inf`"),
        ("[-1, 1]", "[-1, '§np.inf']", "write `inf` alone"),
        ("mass = 2", "% §the car's mass", "a comment starts with `#`"),
        ("mass = 2", "mass = §2 % kg", "a comment starts with `#`"),
        ("mass = 2", "mass = §2; % kg", "a comment starts with `#`"),
        ("[-1, 1]", "[-1, 1] §// m", "a comment starts with `#`"),
        ("[-1, 1]", "[-1, 1]§;", "does not end with `;`"),
        ("gap = \"", "der§(gap) = \"", "the state's plain name"),
        ("gap = \"", "gap§(k+1) = \"", "the state's plain name"),
        ("gap = \"", "§'der(gap)' = \"", "the state's plain name"),
        ("gap = \"", "§gap_dot = \"", "the state's plain name"),
        ("u - w", "§np.sin(gap)", "write `sin` alone"),
        ("u - w", "2*§math.pi", "write `pi` alone"),
        ("u - w", "u §if gap else w", "must be continuous"),
        ("[-1, 1]", "[0, '30 §deg']", "\"30*deg\""),
        ("[-1, 1]", "[0, '30§°']", "\"30*deg\""),
        ("[-1, 1]", "[0, §30 deg]", "\"30*deg\""),
        ("0.1", "'20 §ms'", "a number has no unit"),
        ("0.1", "'20§ms'", "a number has no unit"),
        ("0.1", "§20 ms", "a number has no unit"),
        ("mass = 2", "m = 2\nweight = '9.81 §m'", "write a product with `*`"),
        ("mass = 2", "A = §[[0, 1], [0, 0]]", "one equation for each state"),
        ("mass = 2", "A = [§0 1; 0 0]", "one equation for each state"),
        ("constraints = []", "§A = [[0, 1], [0, 0]]", "one equation for each state"),
        ("gap = \"speed\"", "A = §[[0, 1], [0, 0]]", "one equation for each state"),
        ("[dynamics]", "[dynamics]\n§drag = 'speed^2'", "a helper expression in [definitions]"),
        ("mass = 2", "drag = '2*§speed^2'", "a helper expression in [definitions]"),
        ("period", "```toml§\nperiod", "Markdown"),
        ("u - w", "§ｕ", "full-width"),
        ("[]", "[\ngap <§= 1\n]", "a condition goes in quotes"),
        ("[-1, 1]", "§angle", "write \"angle\" in quotes"),
        ("[]", "[gap <§= 1]", "a condition goes in quotes"),
    ] {
        expect(&edited(old, new), cause);
    }
}

#[test]
fn in_sections() {
    for (old, new, cause) in [
        ("period = 0.1\n", "§", "expected the sampling period"),
        (
            "period = 0.1\nconstraints = []\n[parameters]",
            "[parameters]\n§period = 1",
            "belongs above",
        ),
        ("0.1", "§0", "above zero"),
        ("0.1", "§\"pi/100\"", "must be rational"),
        ("0.1", "0§,1", "decimal comma"),
        ("0.1", "§0x10", "decimal number"),
        ("0.1", "§true", "expected a number"),
        ("period", "§dt", "unknown key `dt`; expected one of name, period, constraints"),
        ("constraints", "§constraint", "did you mean `constraints`"),
        ("[disturbances]", "[§disturbance]", "did you mean `disturbances`"),
        ("[inputs]", "[[§inputs]]", "expected a section [inputs]"),
        ("[-1, 1]", "§[1, -1]", "wrong order"),
        ("[-1, 1]", "§[1, 1]", "low below high"),
        ("[-0.5, 0.5]", "§[-0,5, 0,5]", "decimal comma"),
        ("[-1, 1]", "§1", "expected two bounds"),
        ("[-1, 1]", "[§nan, 1]", "finite"),
        ("[-0.5, 0.5]", "[§-inf, 1]", "finite"),
        ("[-1, 1]", "[0, \"2*§u\"]", "expected a constant"),
        ("mass = 2", "mass = \"§later\"\nlater = 1", "not defined yet"),
        ("mass = 2", "mass = \"2*§mass\"", "not defined yet"),
        ("mass = 2", "mass = §1/3", "an expression goes in quotes"),
        ("mass = 2", "§pi = 3", "built in"),
        ("mass = 2", "§2m = 3", "not a name"),
        ("mass = 2", "§dry-mass = 3", "not a name"),
        ("u = [", "§gap = [", "used twice: here and in [states]"),
        ("w = [", "§mass = [", "used twice: here and in [parameters]"),
        ("speed = [", "§gap = [", "`gap` is given twice"),
        ("[dynamics]\ngap = \"speed\"", "§[dynamics]", "the state `gap` has no equation"),
        ("gap = \"speed\"", "§gapp = \"speed\"", "did you mean `gap`"),
        ("gap = \"speed\"", "§u = \"speed\"", "`u` is not a state"),
        ("\"speed\"", "§“speed”", "straight quotes"),
    ] {
        expect(&edited(old, new), cause);
    }
    for (more, cause) in [
        ("§constraints = [\"gap <= 0\"]", "belongs above the first [section]"),
        ("§[initial]\ngap = [0, 0]", "the state `speed` has no bounds"),
        ("[operating_point]\n§sped = 0", "did you mean `speed`"),
        ("[operating_point]\n§mass = 0", "this is a parameter"),
    ] {
        expect(&format!("{PLAIN}{more}"), cause);
    }
    expect("§", "expected a section [states]");
}

#[test]
fn a_column_counts_the_characters_that_were_typed() {
    expect(&with_equation("−gap + §ω").replace("speed", "θ"), "unknown name `ω`");
    expect(&edited("mass = 2", "θ = 1\n§θ = 2"), "`θ` is given twice");
}

#[test]
fn a_code_page_outside_a_comment_is_named() {
    let file = format!("name = \"label\"\n{PLAIN}");
    for place in ["label", "mass", "u - w"] {
        let (before, after) = file.split_once(place).unwrap();
        let error = refusal([before.as_bytes(), b"\xB5", after.as_bytes()].concat());
        assert!(error.message().contains("save the file as UTF-8"), "{error}");
    }
}

#[test]
fn an_error_holds_no_terminal_escape_and_stays_short() {
    let long = "x".repeat(10_000);
    for key in ["\"\\u001B[2J\\nproved\"", "\u{1B}[2J", "\"\u{202E}\"", &long] {
        let shown = refusal(edited("mass", key)).to_string();
        assert!(!shown.contains(['\u{1B}', '\u{202E}']), "{shown:?}");
        assert!(shown.lines().count() == 3 && shown.len() < 400, "{shown}");
    }
}

#[test]
fn a_hint_comes_with_its_slip_alone() {
    for new in ["gap' = \"", "dgap/dt = \""] {
        let error = refusal(edited("gap = \"", new));
        assert!(error.message().ends_with("the state's plain name"), "{error}");
    }
    for (old, new) in [
        ("[-1, 1]", "[-1,, 1]"),
        ("mass = 2", "mass = two"),
        ("u - w", "u % w"),
        ("mass = 2", "Car (v2)"),
    ] {
        let error = refusal(edited(old, new));
        assert!(!error.message().contains("; "), "{error}");
    }
}

/// The fewest insertions, deletions, replacements and swaps of neighbours, straight from the definition.
fn slips(a: &[u8], b: &[u8]) -> usize {
    let ([x, a_rest @ ..], [y, b_rest @ ..]) = (a, b) else { return a.len() + b.len() };
    let is_swap = a_rest.first() == Some(y) && b_rest.first() == Some(x);
    let swap = if is_swap { 1 + slips(&a[2..], &b[2..]) } else { usize::MAX };
    let replace = usize::from(x != y) + slips(a_rest, b_rest);
    swap.min(replace).min(1 + slips(a_rest, b).min(slips(a, b_rest)))
}

#[test]
fn a_name_is_suggested_within_one_slip_in_three_letters() {
    let mut words = vec![String::new()];
    for length in 1..=6 {
        words =
            words.iter().flat_map(|word| ['a', 'b', 'c'].map(|c| format!("{word}{c}"))).collect();
        for name in ["ab", "abc", "abcab"] {
            for word in words.iter().filter(|word| *word != name) {
                let error = refusal(format!(
                    "period = 1\nstates.{name} = [0, 1]\ndynamics.{name} = '{word}'"
                ));
                let is_near = slips(word.as_bytes(), name.as_bytes()) <= (length + 1) / 3;
                assert_eq!(error.message().contains("did you mean"), is_near, "{error}");
            }
        }
    }
}

#[test]
fn a_tab_is_shown_one_column_wide() {
    let shown = refusal(edited("mass = 2", "\tmass =\t'%'")).to_string();
    assert!(shown.ends_with("  4 |  mass = '%'\n    |          ^"), "{shown}");
}
