//! The remedies that go with refusals. Nothing here decides whether a file is read, or what it means.

use zonocert_certfmt::limits;

use crate::callee::{CALLEES, Callee};
use crate::decimal;
use crate::fault::NOT_UNICODE;
use crate::text::cited;
use crate::token::{Tokens, is_name_character, is_numeral, is_relation};

pub(crate) const DECIMAL_COMMA: &str = "if this is a decimal comma, write a decimal point";
pub(crate) const TOLERANCE: &str =
    "a value with a tolerance is a disturbance, with bounds [low, high]";
pub(crate) const MATRIX: &str = "a problem file has no matrices; \
     write out one equation for each state, as in x = \"0.9*x + 0.1*v\"";
pub(crate) const PLAIN_NAME: &str = "in [dynamics] and [update], the key is the state's plain name";
pub(crate) const ANGLE: &str = "use an angle only under sin, cos or tan, with a whole number as its factor, or as \
     `a + ...` in its own update; otherwise give it bounds in [states]";
const DEGREES: &str = "write degrees as a product in quotes, as in \"30*deg\"";
const UNITS: &str = "a number has no unit: convert it to the units of the equations, \
     so that in seconds 20 ms is 0.02";

/// The likely cause of an error in TOML, if the line shows a common slip. `bare` is the line without its strings and comment.
pub(crate) fn line(bare: &str) -> Option<&'static str> {
    let (key, value) = bare.split_once('=').unwrap_or_default();
    let is_number = |text: &str| decimal::parse(text.trim()).is_ok();
    let tokens: Vec<&str> = Tokens::new(value).map(|token| token.1).collect();
    let has_pair =
        |test: &dyn Fn(&str, &str) -> bool| tokens.windows(2).any(|pair| test(pair[0], pair[1]));
    let is_foreign_comment = |word: &str| word.starts_with('%') || word.starts_with("//");
    let is_cut_short = |token: &&str| is_numeral(token) && token.trim_matches('.') != *token;
    let is_list = value.trim_start().starts_with('[');
    let is_spaced_list =
        |item: &str| item.trim().contains(' ') && item.split_whitespace().all(is_number);
    Some(if bare.contains([char::REPLACEMENT_CHARACTER, '\0']) {
        NOT_UNICODE
    } else if bare.starts_with("```") {
        "delete this line, which is Markdown's"
    } else if bare.contains(['“', '”', '„', '‘', '’']) {
        "write straight quotes (\") in place of curly ones"
    } else if bare.split([' ', '\t', ';', ']']).any(is_foreign_comment) {
        "a comment starts with `#`"
    } else if value.contains(',') && is_number(&value.replace(',', ".")) {
        DECIMAL_COMMA
    } else if Tokens::new(bare).any(|(_, token)| is_relation(token) && token != "=") {
        "a condition goes in quotes"
    } else if key.contains(['(', '+']) || key.contains("/dt") {
        PLAIN_NAME
    } else if ["+-", "+/-", "±"].iter().any(|sign| value.contains(sign)) {
        TOLERANCE
    } else if value.trim_end().ends_with(';') {
        "a line does not end with `;`"
    } else if is_list && value.contains(';') {
        MATRIX
    } else if tokens.iter().any(|token| is_infinity(token) && *token != "inf") {
        "write infinity as `inf`"
    } else if has_pair(&|a, b| is_numeral(a) && is_degrees(b)) {
        DEGREES
    } else if has_pair(&|a, b| is_numeral(a) && is_unit(b)) {
        UNITS
    } else if is_list && value.split(['[', ']', ',']).any(is_spaced_list) {
        "put a comma between the numbers"
    } else if tokens.iter().any(is_cut_short) {
        "write a digit on each side of a decimal point, as in 0.5"
    } else if value.contains(['*', '/', '^', '(']) || tokens.contains(&"pi") {
        "an expression goes in quotes"
    } else if tokens == ["angle"] {
        "write \"angle\" in quotes"
    } else {
        return None;
    })
}

fn is_infinity(word: &str) -> bool {
    matches!(word.to_lowercase().as_str(), "inf" | "infinity" | "∞")
}

fn is_degrees(word: &str) -> bool {
    matches!(word, "deg" | "degree" | "degrees" | "°" | "º")
}

fn is_unit(word: &str) -> bool {
    let units = "s ms us µs μs sec seconds min h Hz kHz m mm cm km ft kg g N kN Nm rad rpm V A W kW K Pa bar";
    units.split(' ').any(|unit| unit == word)
}

/// Says that `token` is not the `expected`. `is_declared` tells whether it is one of the file's own names.
pub(crate) fn unexpected(token: &str, expected: &str, is_declared: bool) -> String {
    let found = if token.is_empty() { "the end of the expression".into() } else { cited(token) };
    let hint = match token {
        "\u{FFFD}" => return NOT_UNICODE.into(),
        "²" | "³" => "write a power with `^`",
        "[" | "]" | "{" | "}" => "brackets are round",
        "." => "write `*`, `/` and `^` without a dot, and a function by its name alone",
        "|" => "write an absolute value as abs(x), and a choice with `or`",
        "&&" | "&" | "∧" | "AND" | "And" => "join comparisons with `and`",
        "||" | "∨" | "OR" | "Or" => "join comparisons with `or`",
        "!" | "~" | "¬" => "there is no negation, so turn the comparison round",
        "if" | "?" => "an expression must be continuous: use min, max or tanh(x/width)",
        "±" | "∓" => TOLERANCE,
        "∞" => "write infinity as `inf`",
        _ if is_relation(token) => {
            "a comparison belongs in `constraints` or `until`, outside all arithmetic"
        }
        _ if !is_declared && is_degrees(token) => DEGREES,
        _ if !is_declared && is_unit(token) => UNITS,
        _ if token == "(" || is_numeral(token) || token.starts_with(is_name_character) => {
            "write a product with `*`"
        }
        _ => return format!("expected {expected}, found {found}"),
    };
    format!("expected {expected}, found {found}; {hint}")
}

/// Says that `name`, with `rest` after it, is none of the `known` names and no function.
pub(crate) fn unknown<'a>(name: &str, rest: &str, known: impl Iterator<Item = &'a str>) -> String {
    let member = rest.strip_prefix('.').map_or("", |rest| Tokens::new(rest).peek().1);
    let hint = match name {
        _ if Callee::named(member).is_some() || matches!(member, "pi" | "inf") => {
            format!("write `{member}` alone, with no module before it")
        }
        "not" => "there is no negation, so turn the comparison round".into(),
        _ if rest.trim_start().starts_with('(') => return unknown_function(name),
        _ if name.ends_with(['²', '³']) => "write a power with `^`".into(),
        _ if name.contains(|c| matches!(c, '０'..='ｚ')) => "write full-width letters and digits as ordinary ones".into(),
        "e" => "write exp(1) for Euler's number, or add `e` to [parameters]".into(),
        "π" => "write `pi`".into(),
        "t" | "time" => "the plant cannot depend on time; model a signal as a disturbance".into(),
        "period" => "to use the period, make it a parameter, as in period = \"h\"".into(),
        "nan" | "NaN" => "expected a finite number".into(),
        "inf" => return "expected a finite number; `inf` stands only alone, as a bound of a state or an input".into(),
        _ if is_infinity(name) => "write infinity as `inf`".into(),
        _ => suggestion(name, known.chain(["pi", "deg"]))
            .unwrap_or("expected a state, input, disturbance, parameter or definition".into()),
    };
    format!("unknown name {}; {hint}", cited(name))
}

fn unknown_function(name: &str) -> String {
    let hint = match name {
        "ln" => "the natural logarithm is `log`".into(),
        "log10" | "log2" => "`log` is the natural logarithm: divide it by log(10) or log(2)".into(),
        "arcsin" | "arccos" | "arctan" | "arctan2" => format!("did you mean `a{}`?", &name[3..]),
        "pow" => "write a power with `^`".into(),
        "norm" => "write a length as hypot(x, y)".into(),
        "radians" | "deg2rad" => DEGREES.into(),
        "mod" | "wrap" => {
            "for a state that wraps round, write \"angle\" in place of its bounds".into()
        }
        "sat" | "clip" | "clamp" => "write a saturation as min(max(x, low), high)".into(),
        "sign" | "sgn" => "the dynamics must be continuous: try tanh(x/width)".into(),
        _ => format!("expected one of {}", CALLEES.map(|entry| entry.0).join(", ")),
    };
    format!("unknown function {}; {hint}", cited(name))
}

/// The remedy for a key that is no state, where a state's equation should be.
pub(crate) fn not_an_equation(key: &str, states: &[&str]) -> String {
    let marks =
        ["d", "dot", "_dot", "dot_", "_next", "next_", "'", "der()", "d/dt", "(k+1)", "[k+1]"];
    if states
        .iter()
        .any(|state| key.contains(state) && marks.contains(&key.replacen(state, "", 1).as_str()))
    {
        return PLAIN_NAME.into();
    }
    suggestion(key, states.iter().copied())
        .unwrap_or("declare it in [states], or put a helper expression in [definitions]".into())
}

/// Asks whether the nearest of `known` was meant, if it is near enough for a slip of the hand.
pub(crate) fn suggestion<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<String> {
    let letters = |text: &str| text.to_lowercase().chars().collect::<Vec<_>>();
    let typed = Some(letters(name)).filter(|typed| typed.len() <= 40)?;
    let allowed = (typed.len() + 1) / 3;
    let near = known.filter(|other| other.chars().count().abs_diff(typed.len()) <= allowed);
    let scored =
        near.take(limits::VARIABLES).map(|other| (distance(&typed, &letters(other)), other));
    let (distance, nearest) = scored.min()?;
    (distance <= allowed).then(|| format!("did you mean {}?", cited(nearest)))
}

/// The fewest insertions, deletions, replacements and swaps of neighbours that turn `a` into `b`.
fn distance(a: &[char], b: &[char]) -> usize {
    let mut rows = vec![(0..=b.len()).collect::<Vec<_>>()];
    for i in 0..a.len() {
        let mut row = vec![i + 1];
        for j in 0..b.len() {
            let swapped = i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j];
            let diagonal = if swapped { rows[i - 1][j - 1] } else { rows[i][j] };
            row.push((diagonal + usize::from(a[i] != b[j])).min(rows[i][j + 1].min(row[j]) + 1));
        }
        rows.push(row);
    }
    rows[a.len()][b.len()]
}
