//! The file as TOML. People type `θ = [−1, 1]`, which TOML refuses twice over, so the text is tidied first.

use toml::de::DeTable;

use crate::fault::{At, Fault, within};
use crate::token::is_name_character;
use crate::{advice, text};

/// The TOML parser may take 300 bytes of memory for each token.
const TOKENS: usize = 300_000;

pub(crate) struct Source {
    /// The file with plain minus signs and spaces, and with quotes around bare keys that are not ASCII.
    text: String,
    /// The offsets of those quotes, in increasing order.
    added_quotes: Vec<usize>,
}

impl Source {
    pub fn new(file: &str) -> Source {
        let plain: String = file.chars().map(text::plain).collect();
        let mut source = Source { text: String::new(), added_quotes: Vec::new() };
        let mut end = 0;
        for token in tokens(&plain) {
            end += token.len();
            let is_foreign_word = token.starts_with(is_name_character) && !token.is_ascii();
            if is_foreign_word && plain[end..].trim_start().starts_with('=') {
                let start = source.text.len();
                source.added_quotes.extend([start, start + 1 + token.len()]);
                source.text.extend(["\"", token, "\""]);
            } else {
                source.text.push_str(token);
            }
        }
        source
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The file before an offset and from it on, without the added quotes.
    pub fn split(&self, offset: usize) -> (String, String) {
        let (mut before, mut after) = (String::new(), String::new());
        for (index, character) in self.text.char_indices() {
            if self.added_quotes.binary_search(&index).is_err() {
                if index < offset { &mut before } else { &mut after }.push(character);
            }
        }
        (before, after)
    }

    pub fn parse(&self) -> Result<DeTable<'_>, Fault> {
        let mut offset = 0;
        for (count, token) in (1..).zip(tokens(&self.text)) {
            within(count, TOKENS, "words, strings, spaces and symbols in a file").at(offset)?;
            if token.starts_with('#') {
                plain_comment(token, offset)?;
            }
            offset += token.len();
        }
        DeTable::parse(&self.text).map(toml::Spanned::into_inner).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            Fault::new(offset, self.explain(offset, error.message()))
        })
    }

    /// The TOML parser's message, with the likely cause if the line shows a common slip.
    fn explain(&self, offset: usize, message: &str) -> String {
        let (before, after) = self.text.split_at_checked(offset).unwrap_or_default();
        let before = before.rsplit('\n').next().unwrap_or_default();
        let line = format!("{before}{}", after.split('\n').next().unwrap_or_default());
        let key = line.split_once('=').map_or(&*line, |(key, _)| key).trim();
        let bare: String =
            tokens(&line).filter(|token| !token.starts_with(['#', '"', '\''])).collect();
        let hint = if message.contains("duplicate") {
            return format!("{} is given twice", text::cited(key.trim_matches('"')));
        } else if message.contains("recurs") {
            return "brackets or keys are nested past the limit of the TOML reader".into();
        } else if key.ends_with('\'') && !key.starts_with('\'') {
            Some(advice::PLAIN_NAME)
        } else {
            advice::line(&bare)
        };
        match hint {
            // The parser takes any value that it cannot read for a string without quotes.
            Some(hint) if message.contains("must be quoted") => {
                format!("this is not a value; {hint}")
            }
            Some(hint) => format!("{message}; {hint}"),
            None => message.into(),
        }
    }
}

/// Refuses a comment, at `offset`, of which an editor may show a part as if it were outside the comment.
fn plain_comment(comment: &str, offset: usize) -> Result<(), Fault> {
    // Text in another order stays on its line, so it misleads only if it can pass for an entry, a condition or a section.
    let resembles_entry = comment.contains(['=', '≤', '≥', '[', ']']);
    for (index, character) in comment.trim_end().char_indices() {
        let effect = match character {
            '\u{B}' | '\u{C}' | '\u{1C}'..='\u{1E}' | '\u{85}' | '\u{2028}' | '\u{2029}' => {
                "some editors show as a line break, though the comment goes on; delete it, or end the line there"
            }
            '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' if resembles_entry => {
                "makes editors show the line in another order; delete it"
            }
            _ => continue,
        };
        let message = format!("this comment holds U+{:04X}, which {effect}", u32::from(character));
        return Err(Fault::new(offset + index, message));
    }
    Ok(())
}

/// Cuts a text into comments, strings, words, runs of spaces and single characters.
fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let length = match text.chars().next()? {
            '#' => text.find('\n'),
            '"' | '\'' => string_length(text.as_bytes()),
            ' ' => text.find(|c| c != ' '),
            first if is_name_character(first) => text.find(|c| !is_name_character(c)),
            first => Some(first.len_utf8()),
        };
        let token;
        (token, text) = text.split_at(length.unwrap_or(text.len()));
        Some(token)
    })
}

fn string_length(text: &[u8]) -> Option<usize> {
    let quote = text[0];
    let delimiter = &text[..if text.starts_with(&[quote; 3]) { 3 } else { 1 }];
    let mut end = delimiter.len();
    while !text.get(end..)?.starts_with(delimiter) {
        // The TOML parser, too, ends a string that is left open with its line.
        if delimiter.len() == 1 && text[end..].starts_with(b"\n") {
            return Some(end);
        }
        end += if quote == b'"' && text.get(end) == Some(&b'\\') { 2 } else { 1 };
    }
    // A multi-line string may end in quotes of its own.
    Some(end + text[end..].iter().take_while(|&&byte| byte == quote).count())
}

/// Where a string's character number `index` is in its spelling, which has quotes and may have escapes.
pub(crate) fn spelt_offset(spelling: &str, index: usize) -> usize {
    let opening =
        ["\"\"\"\n", "\"\"\"", "'''\n", "'''"].into_iter().find(|o| spelling.starts_with(o));
    let mut rest = &spelling[opening.map_or(1, str::len)..];
    let escape =
        |rest: &str| rest.strip_prefix('\\').filter(|_| spelling.starts_with('"'))?.chars().next();
    for count in 0..=index {
        // A backslash at the end of a line stands for nothing.
        while escape(rest).is_some_and(char::is_whitespace) {
            rest = rest[1..].trim_start_matches([' ', '\t', '\n']);
        }
        let length = match escape(rest) {
            _ if count == index => 0,
            Some('U') => 10,
            Some('u') => 6,
            Some('x') => 4,
            Some(_) => 2,
            None => rest.chars().next().map_or(0, char::len_utf8),
        };
        rest = rest.get(length..).unwrap_or_default();
    }
    spelling.len() - rest.len()
}
