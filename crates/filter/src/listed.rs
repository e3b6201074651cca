//! A piece with its listed inputs set apart. It has one value of each, and no width there, which would leave every
//! question to the rationals.

use rug::Rational;
use zonocert_certfmt as certfmt;
use zonocert_geometry::{Side, Zonotope, to_f64};

use crate::input::Input;
use crate::piece::Piece;
use crate::query::{Choice, Point};
use crate::simplex::Stalled;

/// A piece of the envelope. Its questions and answers count all the inputs.
pub struct Member {
    /// The piece in the states and the free inputs.
    pub piece: Piece,
    states: usize,
    /// The inputs that have no list.
    free: Vec<usize>,
    /// The others in order, each with its value here as a double and exactly.
    listed: Vec<(usize, f64, Rational)>,
}

impl Member {
    pub fn new(exact: &certfmt::Zonotope, inputs: &[Input]) -> Result<Member, Stalled> {
        let states = exact.rows.len() - inputs.len();
        let (free, listed): (Vec<usize>, Vec<usize>) =
            (0..inputs.len()).partition(|&i| inputs[i].values.is_empty());
        let with_value = |i: usize| {
            let center = exact.rows[states + i].iter().find(|(column, _)| *column == 0);
            let value = center.map_or(Rational::new(), |(_, value)| value.0.clone());
            (i, to_f64(&value), value)
        };
        let kept = (0..states).chain(free.iter().map(|i| states + i));
        let rows = kept.map(|j| exact.rows[j].clone()).collect();
        let rest = certfmt::Zonotope { generators: exact.generators, rows };
        let rounded = Zonotope::from_exact(&rest);
        let widths: Vec<Rational> = free.iter().map(|&i| inputs[i].exact_width.clone()).collect();
        let piece = Piece::new(rest, &rounded, &widths)?;
        Ok(Member { piece, states, free, listed: listed.into_iter().map(with_value).collect() })
    }

    /// As [`Piece::screen`].
    pub fn screen(&self, state: &[f64], ranges: &mut Vec<Side>) -> bool {
        let may_hold = self.piece.screen(state, ranges);
        if may_hold {
            self.listed.iter().for_each(|(i, value, _)| ranges.insert(*i, Side::point(*value)));
        }
        may_hold
    }

    /// As [`Piece::choose`]. Wanted inputs are tested as they are only if `may_pass`, or if the free ones may pass alone.
    pub fn choose(
        &self,
        point: &Point,
        goal: &[(usize, f64)],
        may_pass: bool,
    ) -> Result<Option<Choice>, Stalled> {
        if self.listed.is_empty() {
            let asked = if may_pass { point } else { &point.select(0..self.states) };
            return self.piece.choose(asked, goal);
        }
        let has_wanted = point.values.len() > self.states;
        let wanted = self.free.iter().filter(|_| has_wanted).map(|i| self.states + i);
        let mut asked = point.select((0..self.states).chain(wanted));
        let is_wanted = has_wanted && self.has_values_of(point);
        // If the listed inputs change, the free ones come back as doubles, and so are tested as the caller will get those.
        if let Some(unrounded) = asked.unrounded.as_mut().filter(|_| !is_wanted) {
            for (number, value) in unrounded.iter_mut().zip(&asked.values).skip(self.states) {
                *number = point.received(*value);
            }
        }
        let renumbered =
            |&(i, target): &(usize, f64)| Some((self.free.binary_search(&i).ok()?, target));
        let goal: Vec<_> = goal.iter().filter_map(renumbered).collect();
        Ok(self.piece.choose(&asked, &goal)?.map(|choice| match choice {
            Choice::Wanted if is_wanted => Choice::Wanted,
            Choice::Wanted => Choice::Proved(self.with_doubles(asked.values[self.states..].into())),
            Choice::Proved(free) if is_wanted && free.is_empty() => Choice::Wanted,
            Choice::Proved(free) => Choice::Proved(self.with_doubles(free)),
            Choice::Rounded(free, exact) => {
                Choice::Rounded(self.with_doubles(free), exact.map(|free| self.with_exact(free)))
            }
        }))
    }

    /// Whether the point's listed inputs are this piece's. A double stands for the value that rounds to it.
    fn has_values_of(&self, point: &Point) -> bool {
        self.listed.iter().all(|(i, double, exact)| match &point.unrounded {
            Some(decimals) if point.is_text => decimals[self.states + i] == *exact,
            _ => point.values[self.states + i] == *double,
        })
    }

    fn with_doubles(&self, mut inputs: Vec<f64>) -> Vec<f64> {
        self.listed.iter().for_each(|(i, value, _)| inputs.insert(*i, *value));
        inputs
    }

    fn with_exact(&self, mut inputs: Vec<Rational>) -> Vec<Rational> {
        self.listed.iter().for_each(|(i, _, value)| inputs.insert(*i, value.clone()));
        inputs
    }
}
