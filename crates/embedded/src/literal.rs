//! Numbers, lists and comments in C.

use zonocert_filter::spell;
use zonocert_problem::text::printable;

/// Numbers that go into floats are below this size.
pub const LARGEST: f64 = 1e30;

/// The shortest decimal that rounds to a finite double.
pub fn double(value: f64) -> String {
    let text = spell(value);
    if text.contains(['.', 'e']) { text } else { text + ".0" }
}

pub fn float(value: f32) -> String {
    format!("{value:?}f")
}

/// A float that is at least the value, and is not subnormal.
pub fn float_above(value: f64) -> f32 {
    let nearest = value as f32;
    let above = if f64::from(nearest) < value { nearest.next_up() } else { nearest };
    if above.is_subnormal() { f32::MIN_POSITIVE } else { above }
}

pub fn braces(items: impl IntoIterator<Item = String>) -> String {
    format!("{{{}}}", Vec::from_iter(items).join(", "))
}

/// A constant array, with a line for each item.
pub fn table(declaration: &str, lines: impl IntoIterator<Item = String>) -> String {
    let lines: String = lines.into_iter().map(|line| format!("    {line},\n")).collect();
    format!("static const {declaration} = {{\n{lines}}};\n")
}

/// A comment that no text can end, nest or turn into a trigraph.
pub fn comment(text: &str) -> String {
    let line = |line: &str| {
        let line = printable(line).replace("*/", "*\\u002F").replace("/*", "\\u002F*");
        format!(" * {}", line.replace("??", "?\\u003F")).trim_end().to_owned() + "\n"
    };
    format!("/*\n{} */\n", text.lines().map(line).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_in_its_comment() {
        let text = comment("a */ b /*/ c ???/\r*\\\n/ d");
        let inner = &text[2..text.len() - 3];
        assert!(["*/", "/*", "??", "\r", "\n/"].iter().all(|mark| !inner.contains(mark)), "{text}");
    }

    #[test]
    fn floats_are_rounded_upward() {
        for value in [0.1, -0.1, 0.7, -0.7, 0.0, 1e-42, -1e-42, 1e-60] {
            let above = f64::from(float_above(value));
            assert!(value <= above && above <= value + 2e-7 * value.abs() + 1e-37, "{value}");
        }
    }
}
