//! The numerals, names and symbols of an expression or a condition.

/// A place in a text. As an iterator it gives the tokens from there on, each with its offset.
#[derive(Clone)]
pub(crate) struct Tokens<'a> {
    pub text: &'a str,
    offset: usize,
}

/// The symbols of two characters. Only the first three mean anything; the others get advice.
const PAIRS: [&str; 10] = ["**", "<=", ">=", "==", "!=", "~=", "=<", "=>", "&&", "||"];

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Tokens<'a> {
        Tokens { text, offset: 0 }
    }

    /// The text after the last token that was taken.
    pub fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    /// The next token and its offset. At the end it is empty.
    pub fn peek(&self) -> (usize, &'a str) {
        let rest = self.rest().trim_start();
        let length = match rest.chars().next() {
            None => 0,
            Some(_) if is_numeral(rest) => numeral_length(rest.as_bytes()),
            Some(first) if is_name_character(first) => {
                rest.find(|c| !is_name_character(c)).unwrap_or(rest.len())
            }
            Some(_) if PAIRS.iter().any(|pair| rest.starts_with(pair)) => 2,
            Some(first) => first.len_utf8(),
        };
        (self.text.len() - rest.len(), &rest[..length])
    }

    /// [`Tokens::peek`], and a step past that token.
    pub fn advance(&mut self) -> (usize, &'a str) {
        let (at, token) = self.peek();
        self.offset = at + token.len();
        (at, token)
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = (usize, &'a str);

    fn next(&mut self) -> Option<(usize, &'a str)> {
        Some(self.advance()).filter(|(_, token)| !token.is_empty())
    }
}

pub(crate) fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

pub(crate) fn is_numeral(text: &str) -> bool {
    text.strip_prefix('.').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit())
}

/// Whether a token compares two sides, in a way that a condition allows or not.
pub(crate) fn is_relation(token: &str) -> bool {
    token.contains(['<', '>', '=', '≤', '≥', '≠'])
}

fn numeral_length(text: &[u8]) -> usize {
    let end_of_digits = |start: usize| {
        start + text[start..].iter().take_while(|b| b.is_ascii_digit() || **b == b'.').count()
    };
    let end = end_of_digits(0);
    match text[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
            end_of_digits(end + 2)
        }
        _ => end,
    }
}

/// Among the `commas` of a list, one that joins digits although another has a space after it, as in `[0,5, 1]`.
pub(crate) fn decimal_comma(text: &str, commas: &[usize]) -> Option<usize> {
    let is_spaced = |&at: &usize| text[at + 1..].starts_with(char::is_whitespace);
    let joining = commas.iter().copied().find(|&at| joins_digits(text, at));
    joining.filter(|_| commas.iter().any(is_spaced))
}

/// Whether the comma at `at` may be a decimal one: it stands directly between a numeral of digits alone and a digit.
pub(crate) fn joins_digits(text: &str, at: usize) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    let before = text[..at].trim_end_matches(is_digit);
    let is_whole = before.len() < at && !before.ends_with(|c| c == '.' || is_name_character(c));
    is_whole && text[at + 1..].starts_with(is_digit)
}
