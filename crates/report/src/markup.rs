//! Text and numbers for HTML and SVG.

use zonocert_problem::text::printable;

/// Text that stays text, in an element or in a quoted attribute. All words from a certificate pass through here.
pub fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in printable(text).chars() {
        match character {
            '&' | '<' | '>' | '"' | '\'' => escaped += &format!("&#{};", u32::from(character)),
            // XML has no way to write these two.
            '\u{FFFE}' | '\u{FFFF}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// A line of a problem file, escaped, with the signs that print uses.
pub fn formula(text: &str) -> String {
    escape(&text.replace("<=", "≤").replace(">=", "≥"))
}

/// A number to so many significant digits, with a true minus sign.
pub fn number(value: f64, digits: usize) -> String {
    let rounded = format!("{value:.*e}", digits.max(1) - 1).parse().unwrap_or(value) + 0.0;
    let is_plain = rounded == 0.0 || (1e-4..1e6).contains(&rounded.abs());
    if is_plain { format!("{rounded}") } else { format!("{rounded:e}") }.replace('-', "−")
}

/// `3 pieces`, or `1 piece`.
pub fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A JSON array of items that are JSON already.
pub fn array(items: impl IntoIterator<Item = impl ToString>) -> String {
    format!("[{}]", items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(","))
}
