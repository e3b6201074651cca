//! Text as editors save it, and text that is safe to show.

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and ends every line with `\n`.
///
/// Bytes of any other encoding become U+FFFD, which is no part of a name or a number. So a comment may hold them, and
/// they cannot pass unnoticed where they would matter.
pub fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        // Without a mark, UTF-16 shows by the zero half of a first character that is ASCII.
        [0xFF, 0xFE, ..] | [1..0x80, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..0x80, ..] => utf16(bytes, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n")
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.chunks(2).map(|pair| pair.try_into().map_or(0xFFFD, unit));
    String::from_utf16_lossy(&units.collect::<Vec<_>>())
}

/// The ASCII character that a typographic minus or space stands for; any other character as it is.
pub fn plain(character: char) -> char {
    match character {
        '\u{2212}' | '\u{2010}'..='\u{2013}' => '-',
        '\u{A0}' | '\u{2002}'..='\u{200A}' | '\u{202F}' | '\u{3000}' => ' ',
        _ => character,
    }
}

/// Whether a character shows as itself. Controls, line separators, U+FFFD and marks that reorder or hide text do not.
pub fn is_visible(character: char) -> bool {
    !character.is_control()
        && !matches!(character, '\u{AD}' | '\u{61C}' | '\u{200B}'..='\u{200F}' | '\u{2028}'..='\u{202E}')
        && !matches!(character, '\u{2060}'..='\u{206F}' | '\u{FEFF}' | '\u{FFFD}')
}

/// The text on one line, with each character that is not visible written as `\uXXXX`.
pub fn printable(text: &str) -> String {
    let escape = |c| if is_visible(c) { c.into() } else { format!("\\u{:04X}", u32::from(c)) };
    text.chars().map(escape).collect()
}

/// The text in double quotes, on one line: a string of both TOML and JSON.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", printable(&text.replace('\\', "\\\\").replace('"', "\\\"")))
}

/// The start of a user's text, in backticks, for a message.
pub(crate) fn cited(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("`{}...`", &text[..end]),
        None => format!("`{text}`"),
    }
}
