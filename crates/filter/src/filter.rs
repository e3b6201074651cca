//! Questions about the whole envelope.

use rug::Rational;
use zonocert_certfmt::{self as certfmt, v2::Claim};
use zonocert_checker::Verified;
use zonocert_geometry::{Aabb, Index, Side, Zonotope, to_f64};
use zonocert_plant::Plant;
use zonocert_problem::decimal;
use zonocert_problem::text::plain;

use crate::error::Error;
use crate::number::{bare, parse, spell, spelled};
use crate::piece::Piece;
use crate::query::{Choice, Point};
use crate::rounding::RANGE;

/// The most entries in the dense tables of all pieces together.
const ENTRIES: usize = 50_000_000;
/// Wanted inputs further than this many widths from the middle of their bounds are pulled in to it.
const FAR: f64 = 1e6;
/// A piece is passed over if it cannot come nearer by this many widths.
const NO_GAIN: f64 = 1e-8;

/// Answers which inputs a certificate's envelope allows. It keeps nothing between calls, and threads may share it.
pub struct Filter {
    /// The states, then the inputs.
    names: Vec<String>,
    pieces: Vec<Piece>,
    index: Index,
    /// The width of each input's bounds.
    widths: Vec<f64>,
    /// Each input's bounds, rounded inward.
    limits: Aabb,
    home: Vec<f64>,
    safe: zonocert_plant::SafeSet,
}

/// The allowed inputs nearest to the wanted ones.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    pub inputs: Vec<f64>,
    /// The wanted inputs were not allowed.
    pub changed: bool,
    /// The envelope has no width here, so `inputs` are the rounding of allowed inputs, and not proved to be allowed.
    pub rounded: bool,
}

impl Filter {
    /// Fails only for an envelope too large for memory, or with numbers near the ends of the range of doubles.
    pub fn new(verified: &Verified) -> Result<Filter, Error> {
        Filter::of(verified.claim(), &verified.certificate().envelope)
    }

    pub(crate) fn of(claim: &Claim, envelope: &[certfmt::Zonotope]) -> Result<Filter, Error> {
        let states = claim.states.len();
        let entries =
            |piece: &certfmt::Zonotope| piece.rows.len() * (piece.generators as usize + states);
        if envelope.iter().map(entries).sum::<usize>() > ENTRIES {
            return Err(Error::Unsupported(format!("its pieces have more than {ENTRIES} entries")));
        }
        let plant = Plant::new(claim);
        let widths: Vec<Rational> =
            plant.space.inputs.iter().map(|side| spelled(side.width())).collect();

        let mut pieces = Vec::with_capacity(envelope.len());
        let mut largest = (f64::NEG_INFINITY, Vec::new());
        for (k, exact) in envelope.iter().enumerate() {
            let rounded = Zonotope::from_exact(exact);
            let radii = rounded.radii();
            let in_range = |size: &f64| *size == 0.0 || (1.0 / RANGE..RANGE).contains(size);
            let fits = radii.iter().all(in_range) && rounded.center.iter().all(|c| c.abs() < RANGE);
            let piece = fits.then(|| Piece::new(exact.clone(), &rounded, &widths).ok()).flatten();
            pieces.push(piece.ok_or_else(|| {
                Error::Unsupported(format!(
                    "piece {} has a size outside {:e} to {RANGE:e}",
                    k + 1,
                    1.0 / RANGE
                ))
            })?);
            let size = radii.iter().take(states).map(|radius| radius.max(1.0 / RANGE).ln()).sum();
            if size > largest.0 {
                largest = (size, rounded.center.as_slice()[..states].to_vec());
            }
        }
        Ok(Filter {
            names: claim.names().take(states + widths.len()).map(String::from).collect(),
            index: Index::new(pieces.iter().map(Piece::sides)),
            pieces,
            safe: plant.safe,
            widths: widths.iter().map(to_f64).collect(),
            limits: plant.space.inputs.clone(),
            home: plant.initial.map_or(largest.1, |sides| sides.center().as_slice().into()),
        })
    }

    /// A typical state of the envelope: the centre of the initial box, or else of the piece with the largest box.
    pub fn home(&self) -> &[f64] {
        &self.home
    }

    /// Whether the envelope allows any inputs at this state.
    pub fn contains(&self, state: &[f64]) -> Result<bool, Error> {
        self.check(state, 0, self.home.len())?;
        let mut verdict = Ok(false);
        for (_, piece) in self.candidates(state, |_| 0.0) {
            match piece.holds(Point::doubles(state)) {
                Ok(true) => return Ok(true),
                Ok(false) => {}
                Err(_) => verdict = Err(Error::Undecided),
            }
        }
        verdict
    }

    /// The allowed inputs nearest to `wanted`, or `None` for a state outside. Distance is Euclidean, with each input
    /// divided by the width of its bounds.
    pub fn nearest(&self, state: &[f64], wanted: &[f64]) -> Result<Option<Answer>, Error> {
        self.check(state, 0, self.home.len())?;
        self.check(wanted, state.len(), self.widths.len())?;
        let choice = self.choose(Point::doubles(&[state, wanted].concat()))?;
        Ok(choice.map(|choice| match choice {
            Choice::Wanted => Answer { inputs: wanted.to_vec(), changed: false, rounded: false },
            Choice::Proved(inputs) => Answer { inputs, changed: true, rounded: false },
            Choice::Rounded(inputs, _) => {
                let inputs = self.admissible(inputs);
                Answer { changed: inputs != wanted, inputs, rounded: true }
            }
        }))
    }

    /// [`Self::nearest`] on text: the states and then the wanted inputs, separated by commas. Numbers in the line and in
    /// the answer stand for the exact decimals that they spell.
    pub fn nearest_line(&self, line: &str) -> Result<Option<String>, Error> {
        let text: Vec<&str> = line.split(',').map(bare).collect();
        if text.len() != self.names.len() {
            let found = if line.trim().is_empty() { 0 } else { text.len() };
            return Err(self.miscount(0, self.names.len(), found));
        }
        let number = |(j, text): (usize, &&str)| parse(text).map_err(|cause| self.blame(j, cause));
        let (values, exact): (Vec<_>, Vec<_>) =
            text.iter().enumerate().map(number).collect::<Result<_, _>>()?;
        let choice = self.choose(Point { values: &values, text: Some(&exact) })?;
        let shortest = |inputs: Vec<f64>| inputs.into_iter().map(spell).collect::<Vec<_>>();
        Ok(choice.map(|choice| match choice {
            Choice::Wanted => text[self.home.len()..].join(",").chars().map(plain).collect(),
            Choice::Proved(inputs) => shortest(inputs).join(","),
            Choice::Rounded(inputs, exact) => {
                let in_full = exact.and_then(|exact| exact.iter().map(decimal::exact).collect());
                in_full.unwrap_or_else(|| shortest(self.admissible(inputs))).join(",")
            }
        }))
    }

    /// Whether `until` holds at this state.
    pub fn has_ended(&self, state: &[f64]) -> Result<bool, Error> {
        self.check(state, 0, self.home.len())?;
        Ok(self.safe.has_ended(state))
    }

    /// [`Self::has_ended`] for the states in a line of [`Self::nearest_line`].
    pub fn has_ended_line(&self, line: &str) -> Result<bool, Error> {
        let number = |(j, text)| Ok(parse(bare(text)).map_err(|cause| self.blame(j, cause))?.0);
        let state = line.split(',').take(self.home.len()).enumerate().map(number);
        self.has_ended(&state.collect::<Result<Vec<f64>, Error>>()?)
    }

    /// The values that one input may take at this state, as separate `(low, high)` intervals in increasing order. There
    /// are none for a state outside. With several inputs, each value is allowed together with some values of the others.
    pub fn allowed(&self, state: &[f64], input: usize) -> Result<Vec<(f64, f64)>, Error> {
        self.check(state, 0, self.home.len())?;
        let limits = self.limits.get(input).ok_or(Error::NoSuchInput(input))?;
        let beyond = limits.widened(self.widths[input]);
        let mut intervals: Vec<Side> = Vec::new();
        for (_, piece) in self.candidates(state, |_| 0.0) {
            let end = |target: f64| match piece.choose(Point::doubles(state), &[(input, target)]) {
                Ok(Some(Choice::Proved(inputs))) => Ok(Some(inputs[input])),
                Ok(Some(Choice::Rounded(inputs, _))) => Ok(Some(self.admissible(inputs)[input])),
                Ok(_) => Ok(None),
                Err(_) => Err(Error::Undecided),
            };
            if let Some(low) = end(beyond.low)?
                && let Some(high) = end(beyond.high)?
            {
                intervals.push(Side::new(low.min(high), low.max(high)));
            }
        }
        intervals.sort_by(|a, b| a.low.total_cmp(&b.low));
        intervals.dedup_by(|next, kept| {
            let overlaps = next.meets(*kept);
            if overlaps {
                *kept = kept.hull(*next);
            }
            overlaps
        });
        Ok(intervals.iter().map(|side| (side.low, side.high)).collect())
    }

    fn choose(&self, point: Point) -> Result<Option<Choice>, Error> {
        let (state, wanted) = point.values.split_at(self.home.len());
        let goal = self.goal(wanted);
        // No inputs of a piece score less than this. Pieces that may allow the wanted inputs come first.
        let promise = |ranges: &[Side]| {
            if ranges.iter().zip(wanted).all(|(range, u)| range.contains(*u)) {
                return f64::NEG_INFINITY;
            }
            let best = goal.iter().zip(ranges).map(|(&(i, target), range)| {
                range.widened(-(NO_GAIN * self.widths[i]).min(range.radius())).clamp(target)
            });
            self.score(best, &goal)
        };

        let (mut best, mut least) = (None, f64::INFINITY);
        let (mut last_resort, mut undecided) = (None, false);
        for (promise, piece) in self.candidates(state, promise) {
            if promise >= least {
                break;
            }
            let asked = if promise == f64::NEG_INFINITY { point } else { point.first(state.len()) };
            match piece.choose(asked, &goal) {
                Ok(Some(Choice::Wanted)) => return Ok(Some(Choice::Wanted)),
                // The state is on this piece's very edge. Another piece may have inputs that can be written down.
                Ok(choice @ Some(Choice::Rounded(..))) if piece.has_width() => {
                    last_resort = last_resort.or(choice);
                }
                Ok(Some(choice)) => {
                    if let Choice::Proved(inputs) | Choice::Rounded(inputs, _) = &choice {
                        let score = self.score(inputs.iter().copied(), &goal);
                        if score < least {
                            (best, least) = (Some(choice), score);
                        }
                    }
                }
                Ok(None) => {}
                Err(_) => undecided = true,
            }
        }
        match best.or(last_resort) {
            None if undecided => Err(Error::Undecided),
            choice => Ok(choice),
        }
    }

    /// The pieces that may hold the state, by increasing `key` of a box around their allowed inputs.
    fn candidates(&self, state: &[f64], key: impl Fn(&[Side]) -> f64) -> Vec<(f64, &Piece)> {
        let (mut candidates, mut ranges) = (Vec::new(), Vec::new());
        for k in self.index.holding(state) {
            if self.pieces[k].screen(state, &mut ranges) {
                candidates.push((key(&ranges), &self.pieces[k]));
            }
        }
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        candidates
    }

    /// The wanted inputs, pulled in along their direction if they are so far off that squares would drown the bounds.
    fn goal(&self, wanted: &[f64]) -> Vec<(usize, f64)> {
        let middle = |i: usize| self.limits[i].middle();
        let offset =
            |i: usize| ((wanted[i] - middle(i)) / self.widths[i]).clamp(-f64::MAX, f64::MAX);
        let furthest = (0..wanted.len()).map(|i| offset(i).abs()).fold(0.0, f64::max);
        let target = |i: usize| {
            if furthest <= FAR || offset(i).abs() <= 1.0 {
                return wanted[i];
            }
            middle(i)
                + (offset(i).abs() / furthest * FAR).max(1.0).copysign(offset(i)) * self.widths[i]
        };
        (0..wanted.len()).map(|i| (i, target(i))).collect()
    }

    /// The squared distance from the goal, less that of the nearest point within the bounds, which would cancel badly.
    fn score(&self, inputs: impl Iterator<Item = f64>, goal: &[(usize, f64)]) -> f64 {
        let part = |(u, &(i, target)): (f64, &(usize, f64))| {
            let anchor = self.limits[i].clamp(target);
            (u - anchor) / self.widths[i] * (((u - target) + (anchor - target)) / self.widths[i])
        };
        inputs.zip(goal).map(part).sum()
    }

    fn admissible(&self, inputs: Vec<f64>) -> Vec<f64> {
        inputs.iter().zip(&self.limits).map(|(u, limits)| limits.clamp(*u)).collect()
    }

    /// Tests that there is a finite number for each of `count` variables from number `first` on.
    fn check(&self, values: &[f64], first: usize, count: usize) -> Result<(), Error> {
        if values.len() != count {
            return Err(self.miscount(first, count, values.len()));
        }
        match values.iter().position(|value| !value.is_finite()) {
            Some(j) => {
                Err(self
                    .blame(first + j, format!("expected a finite number; found `{}`", values[j])))
            }
            None => Ok(()),
        }
    }

    fn miscount(&self, first: usize, expected: usize, found: usize) -> Error {
        let names = match &self.names[first..first + expected] {
            [first, .., last] if expected > 12 => format!("{first} to {last}"),
            names => names.join(", "),
        };
        Error::Count { expected, names, found }
    }

    fn blame(&self, variable: usize, cause: String) -> Error {
        Error::Number { name: self.names[variable].clone(), cause }
    }
}
