//! One piece in exact rationals, for the cases that doubles cannot decide.

use rug::Rational;
use zonocert_certfmt::Zonotope;
use zonocert_geometry::to_f64;

use crate::angles::surrounding;
use crate::query::{Choice, Point};
use crate::scalar::{Scalar, dot};
use crate::simplex::{Simplex, Stalled};

/// The inputs that a piece allows at one state. Inside the simplex they are offsets from the piece's centre, in widths
/// of their bounds.
pub struct Slice<'a> {
    simplex: Simplex<Rational>,
    center: Vec<Rational>,
    widths: &'a [Rational],
    /// If the state is irrational: the slices at states around it. What they all allow, it allows.
    around: Vec<Slice<'a>>,
}

impl<'a> Slice<'a> {
    /// `None` if the piece does not hold the state. The search in doubles, `rough`, only says where to start.
    pub fn new(
        piece: &Zonotope,
        widths: &'a [Rational],
        point: &Point,
        rough: &Simplex<f64>,
    ) -> Result<Option<Self>, Stalled> {
        let state = &point.exact()[..piece.rows.len() - widths.len()];
        let Some(mut slice) = Slice::at(piece, widths, state, rough)? else { return Ok(None) };
        for near in surrounding(state, &point.turned) {
            slice.around.push(Slice::at(piece, widths, &near, rough)?.ok_or(Stalled)?);
        }
        Ok(Some(slice))
    }

    fn at(
        piece: &Zonotope,
        widths: &'a [Rational],
        state: &[Rational],
        rough: &Simplex<f64>,
    ) -> Result<Option<Self>, Stalled> {
        let states = state.len();
        let mut rows = vec![vec![Rational::new(); piece.generators as usize + 1]; piece.rows.len()];
        for (row, entries) in rows.iter_mut().zip(&piece.rows) {
            for (column, value) in entries {
                row[*column as usize] = value.0.clone();
            }
        }
        let mut center: Vec<Rational> = rows.iter_mut().map(|row| row.remove(0)).collect();
        for (row, width) in rows[states..].iter_mut().zip(widths) {
            row.iter_mut().for_each(|entry| *entry /= width);
        }

        // Rounding undoes the margins of the search in doubles, and keeps the numbers short.
        let short =
            |factor: &f64| Rational::of((factor.clamp(-1.0, 1.0) * 1024.0).round() / 1024.0);
        let factors: Vec<Rational> = rough.factors().iter().map(short).collect();
        let mut reached: Vec<Rational> = rows.iter().map(|row| dot(row, &factors)).collect();
        let inputs = reached.split_off(states);
        let missing = (0..states).map(|i| state[i].clone() - &center[i] - &reached[i]).collect();
        let limits = vec![Rational::from(1); factors.len()];
        let mut simplex = Simplex::new(rows, states, rough.basis())?;
        simplex.start(factors, limits, missing, inputs);
        let inside = simplex.enter()?.is_none();
        Ok(inside.then(|| Slice {
            simplex,
            center: center.split_off(states),
            widths,
            around: vec![],
        }))
    }

    pub fn holds(&mut self, inputs: &[Rational]) -> Result<bool, Stalled> {
        for near in &mut self.around {
            if !near.holds(inputs)? {
                return Ok(false);
            }
        }
        let goal: Vec<_> = inputs.iter().cloned().enumerate().collect();
        Ok(self.nearest(&goal)? == inputs)
    }

    /// The allowed inputs nearest to the goal, as numbers that the caller of `point` can be given.
    pub fn choose(&mut self, goal: &[(usize, Rational)], point: &Point) -> Result<Choice, Stalled> {
        let nearest = self.nearest(goal)?;
        let rounded: Vec<f64> = nearest.iter().map(to_f64).collect();
        let received =
            |inputs: &[f64]| inputs.iter().map(|u| point.received(*u)).collect::<Vec<_>>();
        if self.holds(&received(&rounded))? {
            return Ok(Choice::Proved(rounded));
        }
        // Rounding left the slice, so step a little towards its middle first.
        let middle = self.middle()?;
        if middle != nearest {
            for share in [2f64.powi(-40), 2f64.powi(-30), 2f64.powi(-20)].map(Rational::of) {
                let towards = |(u, middle): (&Rational, &Rational)| {
                    to_f64(&((middle.clone() - u) * &share + u))
                };
                let moved: Vec<f64> = nearest.iter().zip(&middle).map(towards).collect();
                if self.holds(&received(&moved))? {
                    return Ok(Choice::Proved(moved));
                }
            }
        }
        Ok(Choice::Rounded(rounded, self.around.is_empty().then_some(nearest)))
    }

    fn nearest(&mut self, goal: &[(usize, Rational)]) -> Result<Vec<Rational>, Stalled> {
        let scaled = |(i, target): &(usize, Rational)| {
            (*i, (target.clone() - &self.center[*i]) / &self.widths[*i])
        };
        self.simplex.approach(&goal.iter().map(scaled).collect::<Vec<_>>())?;
        let offsets = self.simplex.inputs().iter().zip(self.widths);
        Ok(offsets
            .zip(&self.center)
            .map(|((u, width), center)| u.clone() * width + center)
            .collect())
    }

    /// The mean of the points where each input is least and greatest.
    fn middle(&mut self) -> Result<Vec<Rational>, Stalled> {
        let count = self.center.len();
        let mut middle = vec![Rational::new(); count];
        for i in 0..count {
            for side in [-1, 1] {
                let beyond = self.widths[i].clone() * side + &self.center[i];
                for (sum, input) in middle.iter_mut().zip(self.nearest(&[(i, beyond)])?) {
                    *sum += input / Rational::from(2 * count);
                }
            }
        }
        Ok(middle)
    }
}
