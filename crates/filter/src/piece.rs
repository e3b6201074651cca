//! Questions about one piece. Each is searched in doubles, and the answer proved by [`crate::rounding`]. Where no such
//! proof is found, [`crate::exact`] decides.

use rug::Rational;
use zonocert_certfmt as certfmt;
use zonocert_geometry::{Aabb, Side, Zonotope, to_f64};

use crate::exact::Slice;
use crate::query::{Choice, Point};
use crate::rounding::{Bounded, Interior};
use crate::scalar::{Scalar, dot, subtract};
use crate::simplex::{Simplex, Stalled};

/// The least margin that the search keeps from each factor's limit, so that its result can be proved.
const MARGIN: f64 = 1e-9;
/// A second try widens the margins by this factor, to absorb what a long solve has lost to rounding.
const RETRY: f64 = 100.0;
/// A piece that would need a greater margin than this counts as having no width.
const THINNEST: f64 = 1e-4;
/// The size, in rows squared times generators, up to which a piece with no width is solved in rationals every time.
const SMALL: usize = 10_000;

pub struct Piece {
    exact: certfmt::Zonotope,
    scaled: Bounded,
    widths: Vec<Rational>,
    /// For each input, the factor from its scaled offset to widths of its bounds.
    weights: Vec<f64>,
    of_states: Option<Interior>,
    of_pairs: Option<Interior>,
    margins: Vec<f64>,
    simplex: Simplex<f64>,
    /// Directions in the states, each with the piece's support. They are the facets of a parallelotope.
    walls: Vec<(Vec<f64>, f64)>,
    /// For each input, its linear trend in the states, and how far it can be from that.
    trends: Vec<(Vec<f64>, f64)>,
}

impl Piece {
    /// `rounded` is `exact` in doubles, and `widths` are those of the inputs' bounds.
    pub fn new(
        exact: certfmt::Zonotope,
        rounded: &Zonotope,
        widths: &[Rational],
    ) -> Result<Piece, Stalled> {
        let scaled = Bounded::new(rounded);
        let height = scaled.rows.len();
        let states = height - widths.len();
        let weight = |(width, scale)| 1.0 / (to_f64(width) * scale);
        let weights: Vec<f64> = widths.iter().zip(&scaled.scales[states..]).map(weight).collect();

        let noise = 4.0 * (0..height).map(|i| scaled.noise(i, 1.0)).fold(0.0, f64::max);
        let usable =
            |interior: &Interior| interior.gains.iter().all(|gain| gain * noise < THINNEST);
        let [of_states, of_pairs] =
            [states, height].map(|rows| scaled.interior(rows).filter(usable));
        let margin = |k: usize| {
            let gains = of_states.iter().chain(&of_pairs).map(|interior| interior.gains[k]);
            gains.fold(MARGIN, |margin, gain| margin.max(gain * noise))
        };
        let margins = (0..scaled.generators()).map(margin).collect();

        let mut rows = scaled.rows.clone();
        for (row, weight) in rows[states..].iter_mut().zip(&weights) {
            row.iter_mut().for_each(|entry| *entry *= weight);
        }
        let simplex = Simplex::new(rows, states, &[])?;
        let wall = |i: usize| (simplex.normal(i).to_vec(), scaled.support(simplex.normal(i)));
        let walls = (0..states).map(wall).collect();
        let trend = |row: usize| {
            let mut direction = vec![0.0; height];
            if let Some(Interior { inverse, .. }) = &of_states {
                for (slope, column) in direction.iter_mut().zip(inverse.column_iter()) {
                    *slope = dot(&scaled.rows[row], column.as_slice());
                }
            }
            direction[row] = -1.0;
            (direction[..states].to_vec(), scaled.support(&direction))
        };
        let trends = (states..height).map(trend).collect();
        let widths = widths.to_vec();
        Ok(Piece {
            exact,
            scaled,
            widths,
            weights,
            of_states,
            of_pairs,
            margins,
            simplex,
            walls,
            trends,
        })
    }

    /// A box that holds the piece's states.
    pub fn sides(&self) -> Aabb {
        (0..self.walls.len()).map(|i| self.scaled.side(i)).collect()
    }

    pub fn has_width(&self) -> bool {
        self.of_pairs.is_some()
    }

    /// A quick look. False if the state is surely outside; otherwise `ranges` gets a box that holds its allowed inputs.
    pub fn screen(&self, state: &[f64], ranges: &mut Vec<Side>) -> bool {
        let along = |direction: &[f64]| self.scaled.height(direction, state);
        if self.walls.iter().any(|(normal, support)| along(normal).abs() > *support) {
            return false;
        }
        ranges.clear();
        for (row, (slopes, spread)) in (state.len()..).zip(&self.trends) {
            let middle = along(slopes);
            let [low, high] = [middle - spread, middle + spread].map(|y| self.scaled.value(row, y));
            ranges.push(self.scaled.side(row).within(Side::new(low, high)));
        }
        true
    }

    pub fn holds(&self, state: &Point) -> Result<bool, Stalled> {
        let mut simplex = self.start(&state.values, 1.0);
        match simplex.enter() {
            Ok(None) if self.proves(&self.of_states, &simplex, &state.values) => Ok(true),
            Ok(Some(direction)) if self.scaled.separates(&direction, &state.values) => Ok(false),
            _ => Ok(self.slice(state, &simplex)?.is_some()),
        }
    }

    /// The allowed inputs nearest to the goal, which has targets for some inputs, or `None` for a state outside. If the
    /// point goes on past its states, the rest are wanted inputs, to be tested as they are.
    pub fn choose(&self, point: &Point, goal: &[(usize, f64)]) -> Result<Option<Choice>, Stalled> {
        let states = self.walls.len();
        let state = &point.values[..states];
        let scale = |&(i, target): &(usize, f64)| {
            (i, self.scaled.offset(states + i, target) * self.weights[i])
        };
        let scaled_goal: Vec<_> = goal.iter().map(scale).collect();

        let mut simplex = self.start(state, 1.0);
        for is_retry in [false, true] {
            if is_retry {
                simplex = self.start(state, RETRY);
            }
            let direction = match simplex.enter() {
                Ok(Some(direction)) if self.scaled.separates(&direction, state) => return Ok(None),
                Ok(Some(_)) => break,
                Ok(None) => simplex.approach(&scaled_goal),
                Err(stalled) => Err(stalled),
            };
            let Ok(direction) = direction else { continue };
            if let Some(choice) = self.prove_choice(point, &simplex, direction) {
                return Ok(Some(choice));
            }
            if !self.has_width() {
                break;
            }
        }

        let exact = point.exact();
        let Some(mut slice) = self.slice(point, &simplex)? else { return Ok(None) };
        if exact.len() > states && slice.holds(&exact[states..])? {
            return Ok(Some(Choice::Wanted));
        }
        let goal: Vec<_> = goal.iter().map(|&(i, target)| (i, Rational::of(target))).collect();
        slice.choose(&goal, point).map(Some)
    }

    /// What a finished search proves. `direction` is the one it gave.
    fn prove_choice(
        &self,
        point: &Point,
        simplex: &Simplex<f64>,
        mut direction: Vec<f64>,
    ) -> Option<Choice> {
        let states = self.walls.len();
        let has_wanted = point.values.len() > states;
        if has_wanted && self.proves(&self.of_pairs, simplex, &point.values) {
            return Some(Choice::Wanted);
        }
        let mut pair = point.values[..states].to_vec();
        for (row, weight) in (states..).zip(&self.weights) {
            pair.push(self.scaled.value(row, dot(&self.scaled.rows[row], simplex.factors())));
            direction[row] *= weight;
        }
        let is_large = pair.len().pow(2) * self.scaled.generators() > SMALL;
        let choice = if self.proves(&self.of_pairs, simplex, &pair) {
            Choice::Proved(pair.split_off(states))
        } else if is_large
            && !self.has_width()
            && self.proves(&self.of_states, simplex, &pair[..states])
        {
            Choice::Rounded(pair.split_off(states), None)
        } else {
            return None;
        };
        // Wanted inputs within the margin may be allowed after all. If that costs too much to learn, the choice stands.
        if has_wanted && !self.scaled.separates(&direction, &point.values) {
            let exact = point.exact();
            if let Ok(Some(mut slice)) = self.slice(point, simplex)
                && slice.holds(&exact[states..]).unwrap_or(false)
            {
                return Some(Choice::Wanted);
            }
        }
        Some(choice)
    }

    fn proves(&self, interior: &Option<Interior>, simplex: &Simplex<f64>, point: &[f64]) -> bool {
        interior
            .as_ref()
            .is_some_and(|interior| self.scaled.holds(interior, simplex.factors(), point))
    }

    fn slice(&self, point: &Point, rough: &Simplex<f64>) -> Result<Option<Slice<'_>>, Stalled> {
        Slice::new(&self.exact, &self.widths, point, rough)
    }

    /// Starts from the shortest factors that give the state, cut back to their limits.
    fn start(&self, state: &[f64], caution: f64) -> Simplex<f64> {
        let limits: Vec<f64> = self.margins.iter().map(|margin| 1.0 - caution * margin).collect();
        let mut missing: Vec<f64> =
            state.iter().enumerate().map(|(i, x)| self.scaled.offset(i, *x)).collect();
        let mut factors = vec![0.0; limits.len()];
        if let Some(Interior { inverse, .. }) = &self.of_states {
            for (offset, column) in missing.iter().zip(inverse.column_iter()) {
                subtract(&mut factors, &-offset, column.as_slice());
            }
        }
        for (factor, limit) in factors.iter_mut().zip(&limits) {
            *factor = factor.clamp(-limit, *limit);
        }
        let (state_rows, input_rows) = self.scaled.rows.split_at(state.len());
        for (offset, row) in missing.iter_mut().zip(state_rows) {
            *offset -= dot(row, &factors);
        }
        let inputs =
            input_rows.iter().zip(&self.weights).map(|(row, weight)| dot(row, &factors) * weight);
        let inputs = inputs.collect();
        let mut simplex = self.simplex.clone();
        simplex.start(factors, limits, missing, inputs);
        simplex
    }
}
