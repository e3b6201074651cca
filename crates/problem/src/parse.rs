//! The text of an expression, to a node. Pending operators are kept in a list, so no nesting can overflow the stack.

use zonocert_certfmt::{Node, Operator, limits};

use crate::advice::{self, DECIMAL_COMMA, TOLERANCE};
use crate::callee::Callee;
use crate::fault::{At, Fault, within};
use crate::graph::Graph;
use crate::names::{Meaning, Names};
use crate::text::cited;
use crate::token::{
    Tokens, decimal_comma, is_name_character, is_numeral, is_relation, joins_digits,
};
use crate::{decimal, formula};

/// What a file's expressions share.
#[derive(Default)]
pub(crate) struct Scope {
    pub names: Names,
    pub graph: Graph,
    /// Whether an expression has used a parameter or a definition named `period`, directly or through another.
    pub used_period: bool,
}

/// An expression as it was typed, so that an error can point into it.
pub(crate) struct Expression {
    /// Each comes after its operands, and the whole comes last.
    terms: Vec<Term>,
}

struct Term {
    at: usize,
    node: u32,
    operands: Vec<usize>,
}

impl Expression {
    /// A number that stands in the file without quotes.
    pub fn bare(node: u32) -> Expression {
        Expression { terms: vec![Term { at: 0, node, operands: Vec::new() }] }
    }

    pub fn node(&self) -> u32 {
        self.terms[self.terms.len() - 1].node
    }

    /// The offset of the name that is reached by always taking the first operand whose node has the most `guilt`.
    pub fn blame<T: Ord>(&self, guilt: impl Fn(u32) -> T) -> usize {
        let mut term = &self.terms[self.terms.len() - 1];
        while let Some(&next) =
            term.operands.iter().rev().max_by_key(|&&a| guilt(self.terms[a].node))
        {
            term = &self.terms[next];
        }
        term.at
    }
}

/// An operation whose last operand is still being read.
enum Pending {
    Infix(Operator),
    /// A `+-` or `-+` after a constant, with no space beside it. It is a tolerance if the term after it is constant too.
    TwoSigns,
    Negate,
    Power,
    Bracket,
    /// With the offsets of its commas so far.
    Call(Callee, Vec<usize>),
}

const SUM: u8 = 1;
const PRODUCT: u8 = 2;

impl Pending {
    /// How tightly it binds. Brackets wait for their `)`.
    fn strength(&self) -> u8 {
        match self {
            Pending::Bracket | Pending::Call(..) => 0,
            Pending::Infix(Operator::Add | Operator::Subtract) | Pending::TwoSigns => SUM,
            Pending::Infix(_) => PRODUCT,
            Pending::Negate => 3,
            Pending::Power => 4,
        }
    }
}

struct Parser<'a, 'b> {
    tokens: &'b mut Tokens<'a>,
    scope: &'b mut Scope,
    terms: Vec<Term>,
    /// The terms that are no operand yet.
    values: Vec<usize>,
    /// Each with its offset.
    pending: Vec<(usize, Pending)>,
}

impl Scope {
    /// Reads a text that is one expression.
    pub fn expression(&mut self, text: &str) -> Result<Expression, Fault> {
        self.whole(Tokens::new(text))
    }

    /// Reads the text of an equation. A program that writes `+` before every term may start it with `+-2*x`.
    pub fn equation(&mut self, text: &str) -> Result<Expression, Fault> {
        let mut tokens = Tokens::new(text);
        if !text.strip_prefix("+-").is_some_and(is_numeral) || text.contains(char::is_whitespace) {
            return self.whole(tokens);
        }
        tokens.advance();
        let expression = self.whole(tokens)?;
        if self.graph.is_constant(expression.node()) { Err(two_signs(0)) } else { Ok(expression) }
    }

    fn whole(&mut self, mut tokens: Tokens) -> Result<Expression, Fault> {
        let expression = self.side(&mut tokens)?;
        match tokens.peek() {
            (_, "") => Ok(expression),
            (at, ")") => Err(Fault::new(at, "this `)` has no `(` before it")),
            (at, token) => Err(self.unexpected(at, token, "an operator")),
        }
    }

    /// Reads an expression up to a relation, an `and`, an `or`, a `)` that it did not open, or the end.
    pub fn side(&mut self, tokens: &mut Tokens) -> Result<Expression, Fault> {
        Parser { tokens, scope: self, terms: Vec::new(), values: Vec::new(), pending: Vec::new() }
            .run()
    }

    pub fn unexpected(&self, at: usize, token: &str, expected: &str) -> Fault {
        Fault::new(at, advice::unexpected(token, expected, self.names.get(token).is_some()))
    }
}

impl Parser<'_, '_> {
    fn run(mut self) -> Result<Expression, Fault> {
        self.operand()?;
        loop {
            let (at, token) = self.tokens.peek();
            if is_relation(token) || matches!(token, "" | ")" | "and" | "or") {
                self.reduce(SUM)?;
                let Some(open) = self.pending.pop() else {
                    return Ok(Expression { terms: self.terms });
                };
                self.close(open)?;
                continue;
            }
            self.tokens.advance();
            match token {
                "+" => self.infix(at, Operator::Add)?,
                "-" => self.infix(at, Operator::Subtract)?,
                "*" | "·" | "⋅" | "×" => self.infix(at, Operator::Multiply)?,
                "/" => self.infix(at, Operator::Divide)?,
                // Nothing binds tighter, and powers group from the right.
                "^" | "**" => self.push(at, Pending::Power)?,
                "," => self.comma(at)?,
                _ => return Err(self.scope.unexpected(at, token, "an operator")),
            }
            self.operand()?;
        }
    }

    /// Reads up to and including the next number or name.
    fn operand(&mut self) -> Result<(), Fault> {
        loop {
            let (at, token) = self.tokens.advance();
            // A file's own name wins over a function.
            let callee = Callee::named(token).filter(|_| self.scope.names.get(token).is_none());
            match (token, callee) {
                ("+" | "-", _) if self.after_two_signs(at)?.is_some() => return Err(two_signs(at)),
                ("+", _) => {}
                ("-", _) => self.push(at, Pending::Negate)?,
                ("(", _) => self.push(at, Pending::Bracket)?,
                (_, Some(callee)) if self.tokens.advance().1 == "(" => {
                    self.push(at, Pending::Call(callee, Vec::new()))?;
                }
                (_, Some(_)) => {
                    return Err(Fault::new(at, format!("expected `(` after `{token}`")));
                }
                _ if is_numeral(token) => return self.numeral(at, token),
                _ if token.starts_with(is_name_character) => {
                    let node = self.name(token).at(at)?;
                    return self.apply(at, 0, |_, _| Ok(node));
                }
                _ => return Err(self.scope.unexpected(at, token, "a number, a name or `(`")),
            }
        }
    }

    fn numeral(&mut self, at: usize, numeral: &str) -> Result<(), Fault> {
        let is_whole =
            |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        if let Some(rest) = self.tokens.rest().strip_prefix(['·', '⋅']) {
            let mut after = Tokens::new(rest);
            let (gap, digits) = after.advance();
            let is_fraction = gap == 0 && is_numeral(digits) && !digits.contains('.');
            let is_power_of_ten = digits == "10" && matches!(after.advance().1, "^" | "**");
            if is_whole(numeral) && is_fraction && !is_power_of_ten {
                let message = "a raised dot between digits can be read in two ways; \
                     write `.` for a decimal point, or `*` for a product";
                return Err(Fault::new(at + numeral.len(), message));
            }
        }
        let value = decimal::parse(numeral).at(at)?;
        self.apply(at, 0, |graph, _| graph.add_number(value))
    }

    fn name(&mut self, name: &str) -> Result<u32, String> {
        let Scope { names, graph, used_period } = self.scope;
        match names.get(name) {
            Some(Meaning::Variable(index)) => graph.add(Node::Variable(index)),
            Some(Meaning::Defined { node, uses_period }) => {
                *used_period |= uses_period;
                Ok(node)
            }
            Some(Meaning::Undefined) => Err(format!(
                "{} is not defined yet; parameters are read first, then definitions, and each may use earlier ones",
                cited(name)
            )),
            None if name == "pi" => graph.add(Node::Pi),
            None if name == "deg" => formula::DEG.build(&[], graph),
            None => Err(advice::unknown(name, self.tokens.rest(), names.all())),
        }
    }

    fn infix(&mut self, at: usize, operator: Operator) -> Result<(), Fault> {
        self.reduce(PRODUCT)?;
        let follows_constant = self.are_constant(1);
        let pending = Pending::Infix(operator);
        self.reduce(pending.strength())?;
        self.push(at, pending)?;
        let Some(after) = self.after_two_signs(at)? else { return Ok(()) };
        // Programs write `x+-2` and `1+-2*y` for sums. People write `x +- 2` and `2.5+-0.5` for tolerances.
        let before = &self.tokens.text[..at];
        if before.ends_with(char::is_whitespace) || after.starts_with(char::is_whitespace) {
            return Err(two_signs(at));
        }
        if follows_constant { self.push(at, Pending::TwoSigns) } else { Ok(()) }
    }

    /// Whether none of the last `count` values has a variable in it.
    fn are_constant(&self, count: usize) -> bool {
        let mut last = self.values.iter().rev().take(count);
        last.all(|&term| self.scope.graph.is_constant(self.terms[term].node))
    }

    /// The text after a `+-` or a `-+`, if one starts at `at`. It refuses `+/-`.
    fn after_two_signs(&self, at: usize) -> Result<Option<&str>, Fault> {
        match self.tokens.text.as_bytes()[at..] {
            [b'+', b'/', b'-', ..] | [b'-', b'/', b'+', ..] => Err(two_signs(at)),
            [b'+', b'-', ..] | [b'-', b'+', ..] => Ok(Some(&self.tokens.text[at + 2..])),
            _ => Ok(None),
        }
    }

    fn push(&mut self, at: usize, pending: Pending) -> Result<(), Fault> {
        self.pending.push((at, pending));
        // Each level of an expression may need an operator and a bracket.
        within(self.pending.len(), 2 * limits::NESTING + 2, "nested brackets and operators").at(at)
    }

    /// Replaces the last `count` values by the node that `operation` makes of theirs.
    fn apply(
        &mut self,
        at: usize,
        count: usize,
        operation: impl FnOnce(&mut Graph, &[u32]) -> Result<u32, String>,
    ) -> Result<(), Fault> {
        let operands = self.values.split_off(self.values.len() - count);
        let nodes: Vec<u32> = operands.iter().map(|&term| self.terms[term].node).collect();
        let node = operation(&mut self.scope.graph, &nodes).at(at)?;
        self.values.push(self.terms.len());
        self.terms.push(Term { at, node, operands });
        Ok(())
    }

    /// Applies the pending operators of at least this strength.
    fn reduce(&mut self, strength: u8) -> Result<(), Fault> {
        while let Some((at, pending)) = self.pending.pop_if(|top| top.1.strength() >= strength) {
            match pending {
                Pending::Infix(operator) => {
                    self.apply(at, 2, |graph, a| graph.add(Node::Binary(operator, a[0], a[1])))?;
                }
                Pending::Negate => self.apply(at, 1, |graph, a| graph.add(Node::Negate(a[0])))?,
                Pending::Power => self.apply(at, 2, |graph, a| graph.add_power(a[0], a[1]))?,
                Pending::TwoSigns if self.are_constant(1) => return Err(two_signs(at)),
                Pending::TwoSigns | Pending::Bracket | Pending::Call(..) => {}
            }
        }
        Ok(())
    }

    fn comma(&mut self, at: usize) -> Result<(), Fault> {
        self.reduce(SUM)?;
        let cause = match self.pending.last_mut() {
            Some((_, Pending::Call(callee, commas))) if commas.len() + 1 < callee.arity().1 => {
                commas.push(at);
                return Ok(());
            }
            Some((_, Pending::Call(callee, _))) => callee.wrong_count(),
            _ => "expected an operator, found `,`".into(),
        };
        let before_digit = self.tokens.rest().starts_with(|c: char| c.is_ascii_digit());
        Err(Fault::new(at, if before_digit { format!("{cause}; {DECIMAL_COMMA}") } else { cause }))
    }

    /// Reads the `)` of an open bracket or call.
    fn close(&mut self, (start, open): (usize, Pending)) -> Result<(), Fault> {
        let end = match self.tokens.advance() {
            (end, ")") => end,
            (_, "") => return Err(Fault::new(start, "this bracket is never closed; expected `)`")),
            (at, token) => return Err(self.scope.unexpected(at, token, "`)`")),
        };
        let Pending::Call(callee, commas) = open else { return Ok(()) };
        let count = commas.len() + 1;
        if count < callee.arity().0 {
            return Err(Fault::new(end, callee.wrong_count()));
        }
        let text = self.tokens.text;
        // `min(u,0,5)` is a valid call whether or not its last comma is a decimal one.
        let doubtful = if count > 2 && !self.are_constant(count) {
            commas.iter().copied().find(|&at| joins_digits(text, at))
        } else {
            decimal_comma(text, &commas)
        };
        if let Some(at) = doubtful {
            return Err(Fault::new(at, format!("{DECIMAL_COMMA}; if not, put a space after it")));
        }
        self.apply(start, count, |graph, arguments| callee.apply(arguments, graph))
    }
}

fn two_signs(at: usize) -> Fault {
    Fault::new(
        at,
        format!(
            "these two signs can be read in two ways; for a sum write one sign, and {TOLERANCE}"
        ),
    )
}
