//! The text of a condition, to comparisons joined by `and` and `or`. Open brackets are kept in a list, as in `parse`.

use std::collections::BTreeSet;
use std::mem::take;
use std::ops::Range;

use crate::fault::{At, Fault, within};
use crate::parse::{Expression, Scope};
use crate::token::{Tokens, is_relation};

/// The brackets round conditions that may be open at once.
const BRACKETS: usize = 100;
/// The comparisons that a file may have, and also those that multiplying out may write for it.
const COMPARISONS: usize = 100_000;

/// An `or` of `and`s of comparisons, which are indices into [`Logic::pairs`].
pub(crate) type Alternatives = Vec<Vec<usize>>;

/// The comparisons of a file, as they were typed.
#[derive(Default)]
pub(crate) struct Logic {
    pub sides: Vec<Expression>,
    pub pairs: Vec<Pair>,
    multiplied: usize,
}

/// One of [`Logic::sides`] is at most another.
pub(crate) struct Pair {
    pub low: usize,
    pub high: usize,
    /// The offset of its sign.
    pub at: usize,
}

/// What has been read within one pair of brackets, or outside all.
#[derive(Default)]
struct Group {
    /// The offset of its `(`.
    at: usize,
    /// What stands before the last `or`.
    earlier: Alternatives,
    /// What stands after it, joined by `and`.
    factors: Vec<Alternatives>,
}

impl Logic {
    /// The parts of a condition that its outermost `and`s join.
    pub fn parse(&mut self, text: &str, scope: &mut Scope) -> Result<Vec<Alternatives>, Fault> {
        let brackets = condition_brackets(text);
        let mut tokens = Tokens::new(text);
        let mut outer = Vec::new();
        let mut group = Group::default();
        loop {
            while brackets.contains(&tokens.peek().0) {
                let at = tokens.advance().0;
                outer.push(std::mem::replace(&mut group, Group { at, ..Group::default() }));
                within(outer.len(), BRACKETS, "nested brackets round conditions").at(at)?;
            }
            group.factors.extend(self.chain(&mut tokens, scope)?.map(|pair| vec![vec![pair]]));
            while tokens.peek().1 == ")" {
                let at = tokens.advance().0;
                let around = outer.pop().ok_or("this `)` has no `(` before it").at(at)?;
                let inner = std::mem::replace(&mut group, around);
                group.factors.extend(self.finish(inner).at(at)?);
            }
            match tokens.advance() {
                (_, "and") => {}
                (at, "or") => group.earlier.extend(self.multiply(take(&mut group.factors)).at(at)?),
                (_, "") if outer.is_empty() => return self.finish(group).at(0),
                (_, "") => {
                    return Err(Fault::new(group.at, "this bracket is never closed; expected `)`"));
                }
                (at, _) => {
                    return Err(Fault::new(
                        at,
                        "expected `and` or `or` after a condition in brackets",
                    ));
                }
            }
        }
    }

    /// Reads `a <= b <= ...` or `a >= b >= ...`, and gives the pairs that it adds.
    fn chain(&mut self, tokens: &mut Tokens, scope: &mut Scope) -> Result<Range<usize>, Fault> {
        let start = tokens.peek().0;
        let first = self.pairs.len();
        let mut direction = None;
        self.sides.push(scope.side(tokens)?);
        while is_relation(tokens.peek().1) {
            let (at, sign) = tokens.advance();
            let rises = rises(sign).at(at)?;
            if *direction.get_or_insert(rises) != rises {
                return Err(Fault::new(
                    at,
                    "expected the signs to point one way, as in `a <= b <= c`",
                ));
            }
            let right = self.sides.len();
            self.sides.push(scope.side(tokens)?);
            let (low, high) = if rises { (right - 1, right) } else { (right, right - 1) };
            self.pairs.push(Pair { low, high, at });
            within(self.pairs.len(), COMPARISONS, "comparisons in a file").at(at)?;
        }
        direction.ok_or("expected a comparison with `<=` or `>=`").at(start)?;
        Ok(first..self.pairs.len())
    }

    fn finish(&mut self, mut group: Group) -> Result<Vec<Alternatives>, String> {
        if group.earlier.is_empty() {
            return Ok(group.factors);
        }
        group.earlier.extend(self.multiply(group.factors)?);
        Ok(vec![group.earlier])
    }

    /// The `and` of `factors`: one alternative for each way to choose one from every factor.
    pub fn multiply(&mut self, mut factors: Vec<Alternatives>) -> Result<Alternatives, String> {
        if factors.len() == 1 {
            return Ok(factors.remove(0));
        }
        let count = factors.iter().map(Vec::len).fold(1, usize::saturating_mul);
        let mut product = Vec::new();
        for mut choice in 0..count {
            let mut alternative = Vec::new();
            for factor in &factors {
                alternative.extend(&factor[choice % factor.len()]);
                choice /= factor.len();
            }
            self.multiplied += if count > 1 { alternative.len() } else { 0 };
            within(
                self.multiplied,
                COMPARISONS,
                "comparisons when `and` is multiplied out over `or`",
            )?;
            product.push(alternative);
        }
        Ok(product)
    }
}

/// Whether a sign says that its left side is at most its right.
fn rises(sign: &str) -> Result<bool, String> {
    let cause = match sign {
        "<=" | "≤" => return Ok(true),
        ">=" | "≥" => return Ok(false),
        "<" | ">" => format!(
            "a comparison cannot be strict, so write `{sign}=`, with a margin if it needs one"
        ),
        "=<" | "=>" => "the `=` comes second".into(),
        "=" | "==" => {
            "a comparison cannot be an equation, so give a range, as in `a <= x <= b`".into()
        }
        _ => "to keep away from a value, write `x <= a or x >= b`".into(),
    };
    Err(format!("expected `<=` or `>=`; {cause}"))
}

/// The offsets of the `(`s that have a relation within them. The others belong to arithmetic.
fn condition_brackets(text: &str) -> BTreeSet<usize> {
    let mut brackets = BTreeSet::new();
    // The open brackets that have no relation in them so far. They lie within all the other open ones.
    let mut undecided = Vec::new();
    for (at, token) in Tokens::new(text) {
        match token {
            "(" => undecided.push(at),
            ")" => drop(undecided.pop()),
            _ if is_relation(token) => brackets.extend(undecided.drain(..)),
            _ => {}
        }
    }
    brackets
}
