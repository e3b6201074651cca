//! The text of an expression, to a node. Pending operators are kept in a list, so no nesting can overflow the stack.

use zonocert_certfmt::{Node, Operator, limits};

use crate::decimal;
use crate::error::{At, Fault};
use crate::graph::{Graph, within};
use crate::names::{Callee, Meaning, Names, is_name_character, unknown_function};
use crate::source::{DECIMAL_COMMA, NOT_UNICODE};
use crate::text::cited;

/// What may stand in an expression.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Constant,
    Variable,
}

/// An operation whose last operand is still being read.
#[derive(Clone, Copy)]
enum Pending {
    Infix(u32, Operator),
    Negate,
    Power(u32),
    Bracket,
    /// With the first argument of two, once it is read.
    Call(Callee, Option<u32>),
}

impl Pending {
    /// How tightly it binds. Brackets wait for their `)`.
    fn strength(self) -> u8 {
        match self {
            Pending::Bracket | Pending::Call(..) => 0,
            Pending::Infix(_, Operator::Add | Operator::Subtract) => 1,
            Pending::Infix(..) => 2,
            Pending::Negate => 3,
            Pending::Power(_) => 4,
        }
    }
}

struct Parser<'a> {
    text: &'a str,
    offset: usize,
    kind: Kind,
    names: &'a Names,
    graph: &'a mut Graph,
    /// Each with its offset.
    pending: Vec<(usize, Pending)>,
}

/// Reads `text` from `offset` to its end.
pub(crate) fn expression(
    text: &str,
    offset: usize,
    kind: Kind,
    names: &Names,
    graph: &mut Graph,
) -> Result<u32, Fault> {
    Parser { text, offset, kind, names, graph, pending: Vec::new() }.run()
}

impl<'a> Parser<'a> {
    fn run(mut self) -> Result<u32, Fault> {
        let mut value = self.operand()?;
        loop {
            let (at, token) = self.token();
            let pending = match token {
                "+" => Pending::Infix(self.reduce(value, 1)?, Operator::Add),
                "-" => Pending::Infix(self.reduce(value, 1)?, Operator::Subtract),
                "*" | "·" | "⋅" | "×" => {
                    Pending::Infix(self.reduce(value, 2)?, Operator::Multiply)
                }
                "/" => Pending::Infix(self.reduce(value, 2)?, Operator::Divide),
                // Nothing binds tighter, and powers group from the right.
                "^" | "**" => Pending::Power(value),
                "," => self.comma(at, value)?,
                ")" => {
                    value = self.close(at, value)?;
                    continue;
                }
                "" => return self.finish(value),
                _ => return Err(unexpected(at, token, "an operator")),
            };
            self.push(at, pending)?;
            value = self.operand()?;
        }
    }

    /// Reads up to and including the next number or name.
    fn operand(&mut self) -> Result<u32, Fault> {
        loop {
            let (at, token) = self.token();
            match token {
                "+" => {}
                "-" => self.push(at, Pending::Negate)?,
                "(" => self.push(at, Pending::Bracket)?,
                _ if is_numeral(token) => {
                    return self.graph.add_number(decimal::parse(token).at(at)?).at(at);
                }
                _ if token.starts_with(is_name_character) => match Callee::named(token) {
                    Some(callee) if self.token().1 == "(" => {
                        self.push(at, Pending::Call(callee, None))?;
                    }
                    Some(_) => return Err(Fault::new(at, format!("expected `(` after `{token}`"))),
                    None => return self.name(token).at(at),
                },
                _ => return Err(unexpected(at, token, "a number, a name or `(`")),
            }
        }
    }

    fn name(&mut self, name: &str) -> Result<u32, String> {
        if name == "pi" {
            return self.graph.add(Node::Pi);
        }
        let is_called = self.text[self.offset..].trim_start().starts_with('(');
        let meaning = self.names.get(name);
        match meaning.map_err(|cause| if is_called { unknown_function(name) } else { cause })? {
            Meaning::Parameter(Some(node)) => Ok(node),
            Meaning::Parameter(None) => {
                Err(format!("{} is not defined yet; a parameter may use earlier ones", cited(name)))
            }
            Meaning::Variable(_) if self.kind == Kind::Constant => {
                Err(format!("expected a constant, but {} is a variable", cited(name)))
            }
            Meaning::Variable(index) => self.graph.add(Node::Variable(index)),
        }
    }

    fn push(&mut self, at: usize, pending: Pending) -> Result<(), Fault> {
        self.pending.push((at, pending));
        // Each level of an expression may need an operator and a bracket.
        within(self.pending.len(), 2 * limits::NESTING + 2, "nested brackets and operators").at(at)
    }

    /// Applies the pending operators of at least this strength, with `value` as their last operand.
    fn reduce(&mut self, mut value: u32, strength: u8) -> Result<u32, Fault> {
        while let Some((at, pending)) = self.pending.pop_if(|top| top.1.strength() >= strength) {
            value = match pending {
                Pending::Infix(left, operator) => {
                    self.graph.add(Node::Binary(operator, left, value)).at(at)?
                }
                Pending::Negate => self.graph.add(Node::Negate(value)).at(at)?,
                Pending::Power(base) => self.graph.add_power(base, value).at(at)?,
                Pending::Bracket | Pending::Call(..) => value,
            };
        }
        Ok(value)
    }

    fn comma(&mut self, at: usize, value: u32) -> Result<Pending, Fault> {
        let value = self.reduce(value, 1)?;
        let cause = match self.pending.pop() {
            Some((_, Pending::Call(callee @ Callee::Binary(_), None))) => {
                return Ok(Pending::Call(callee, Some(value)));
            }
            Some((_, Pending::Call(callee, _))) => arity(callee),
            _ => "expected an operator, found `,`".into(),
        };
        let before_digit = self.text[self.offset..].starts_with(|c: char| c.is_ascii_digit());
        Err(Fault::new(at, if before_digit { format!("{cause}; {DECIMAL_COMMA}") } else { cause }))
    }

    fn close(&mut self, at: usize, value: u32) -> Result<u32, Fault> {
        let value = self.reduce(value, 1)?;
        match self.pending.pop().ok_or("this `)` has no `(` before it").at(at)? {
            (at, Pending::Call(Callee::Unary(function), _)) => {
                self.graph.add(Node::Call(function, value)).at(at)
            }
            (at, Pending::Call(Callee::Binary(operator), Some(first))) => {
                self.graph.add(Node::Binary(operator, first, value)).at(at)
            }
            (_, Pending::Call(callee, None)) => Err(Fault::new(at, arity(callee))),
            _ => Ok(value),
        }
    }

    fn finish(mut self, value: u32) -> Result<u32, Fault> {
        let value = self.reduce(value, 1)?;
        match self.pending.pop() {
            Some((at, _)) => Err(Fault::new(at, "this bracket is never closed; expected `)`")),
            None => Ok(value),
        }
    }

    /// The next numeral, name or symbol, with its offset. It is empty at the end.
    fn token(&mut self) -> (usize, &'a str) {
        let rest = self.text[self.offset..].trim_start();
        let length = match rest.chars().next() {
            None => 0,
            Some(_) if is_numeral(rest) => numeral_length(rest.as_bytes()),
            Some(first) if is_name_character(first) => {
                rest.find(|c| !is_name_character(c)).unwrap_or(rest.len())
            }
            Some(_) if rest.starts_with("**") => 2,
            Some(first) => first.len_utf8(),
        };
        let start = self.text.len() - rest.len();
        self.offset = start + length;
        (start, &rest[..length])
    }
}

fn is_numeral(text: &str) -> bool {
    text.strip_prefix('.').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit())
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

fn arity(callee: Callee) -> String {
    let count = if let Callee::Unary(_) = callee { "one argument" } else { "two arguments" };
    format!("`{}` takes {count}", callee.name())
}

fn unexpected(at: usize, token: &str, expected: &str) -> Fault {
    let found = if token.is_empty() { "the end of the expression".into() } else { cited(token) };
    let hint = match token {
        "\u{FFFD}" => return Fault::new(at, NOT_UNICODE),
        "²" | "³" => "; write a power with `^`",
        "[" | "]" | "{" | "}" => "; brackets are round",
        "." => "; write `*`, `/` and `^` without a dot, and a function by its name alone",
        "|" => "; write an absolute value as abs(x)",
        _ if token == "(" || is_numeral(token) || token.starts_with(is_name_character) => {
            "; write a product with `*`"
        }
        _ => "",
    };
    Fault::new(at, format!("expected {expected}, found {found}{hint}"))
}
