//! Questions about the whole envelope.

use zonocert_certfmt::{self as certfmt, Bounds, v2::Claim};
use zonocert_checker::{Extended, Verified};
use zonocert_geometry::{Index, Side, Zonotope, to_f64};
use zonocert_plant::Space;
use zonocert_problem::decimal;
use zonocert_problem::text::plain;

use crate::angles::Angles;
use crate::error::Error;
use crate::input::Input;
use crate::listed::Member;
use crate::number::{bare, parse};
use crate::query::{Choice, Point};
use crate::recovery::Recovery;
use crate::rounding::RANGE;
use crate::until::Until;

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
    inputs: Vec<Input>,
    members: Vec<Member>,
    index: Index,
    angles: Angles,
    until: Until,
    recovery: Recovery,
    home: Vec<f64>,
}

/// A piece that may hold one turn of a state.
struct Candidate<'a> {
    key: f64,
    member: &'a Member,
    point: &'a Point,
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

    /// The filter of one of its extensions alone.
    #[doc(hidden)]
    pub fn of_extension(verified: &Verified, more: &Extended) -> Result<Filter, Error> {
        Filter::of(verified.claim(), more.pieces())
    }

    /// Whether every piece is thick enough to hold doubles, in the states and in the inputs that are not listed.
    #[doc(hidden)]
    pub fn has_width(&self) -> bool {
        self.members.iter().all(|member| member.piece.has_width())
    }

    pub(crate) fn of(claim: &Claim, envelope: &[certfmt::Zonotope]) -> Result<Filter, Error> {
        let states = claim.states.len();
        let entries =
            |piece: &certfmt::Zonotope| piece.rows.len() * (piece.generators as usize + states);
        if envelope.iter().map(entries).sum::<usize>() > ENTRIES {
            return Err(Error::Unsupported(format!("its pieces have more than {ENTRIES} entries")));
        }
        let rounded: Vec<Zonotope> = envelope.iter().map(Zonotope::from_exact).collect();
        let space = Space::new(claim).around(&rounded);
        let inputs =
            claim.inputs.iter().zip(&space.inputs).map(|(own, span)| Input::new(own, *span));
        let inputs: Vec<Input> = inputs.collect::<Result<_, _>>()?;

        let mut members = Vec::with_capacity(envelope.len());
        for (k, exact) in envelope.iter().enumerate() {
            let member = is_in_range(&rounded[k]).then(|| Member::new(exact, &inputs).ok());
            members.push(member.flatten().ok_or_else(|| {
                let (place, least) = (k + 1, 1.0 / RANGE);
                Error::Unsupported(format!(
                    "piece {place} has a size outside {least:e} to {RANGE:e}"
                ))
            })?);
        }
        let index = Index::new(members.iter().map(|member| member.piece.sides()));
        let mut filter = Filter {
            names: claim.names().take(states + inputs.len()).map(String::from).collect(),
            angles: Angles::new(claim, index.bounding_box())?,
            until: Until::new(claim),
            recovery: Recovery::new(claim, &rounded, index.bounding_box()),
            home: largest_center(&rounded, states),
            inputs,
            members,
            index,
        };
        if let Some(sides) = &claim.initial {
            let middle =
                |Bounds { low, high }: &Bounds| Side::new(to_f64(low), to_f64(high)).middle();
            let center: Vec<f64> = sides.iter().map(middle).collect();
            if filter.has_ended(&center) == Ok(false) {
                filter.home = center;
            }
        }
        Ok(filter)
    }

    /// A typical state of the envelope: the centre of the initial box, unless the claim ends there, or else of the piece
    /// with the largest box.
    pub fn home(&self) -> &[f64] {
        &self.home
    }

    /// Whether the envelope allows any inputs at this state.
    pub fn contains(&self, state: &[f64]) -> Result<bool, Error> {
        self.check(state, 0, self.home.len())?;
        let turns = self.angles.turns_of(Point::doubles(state));
        let mut verdict = Ok(false);
        for Candidate { member, point, .. } in self.candidates(&turns, |_| 0.0) {
            match member.piece.holds(point) {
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
        self.check(wanted, state.len(), self.inputs.len())?;
        let choice = self.choose(Point::doubles(&[state, wanted].concat()))?;
        Ok(choice.map(|choice| self.answer(&choice, wanted)))
    }

    fn answer(&self, choice: &Choice, wanted: &[f64]) -> Answer {
        match choice {
            Choice::Wanted => Answer { inputs: wanted.to_vec(), changed: false, rounded: false },
            Choice::Proved(inputs) => {
                Answer { inputs: inputs.clone(), changed: true, rounded: false }
            }
            Choice::Rounded(inputs, _) => {
                let inputs = self.within_bounds(inputs);
                Answer { changed: inputs != wanted, inputs, rounded: true }
            }
        }
    }

    /// [`Self::nearest`] on text: the states and then the wanted inputs, separated by commas. Numbers in the line and in
    /// the answer stand for the exact decimals that they spell.
    pub fn nearest_line(&self, line: &str) -> Result<Option<String>, Error> {
        Ok(self.answer_line(line)?.map(|(_, text)| text))
    }

    /// [`Self::nearest_line`], with the doubles nearest to its answer.
    #[doc(hidden)]
    pub fn answer_line(&self, line: &str) -> Result<Option<(Answer, String)>, Error> {
        let text: Vec<&str> = line.split(',').map(bare).collect();
        let point = self.read(&text)?;
        let wanted = point.values[self.home.len()..].to_vec();
        let Some(choice) = self.choose(point)? else { return Ok(None) };
        let answer = self.answer(&choice, &wanted);
        let text = match choice {
            Choice::Wanted => text[self.home.len()..].join(",").chars().map(plain).collect(),
            Choice::Rounded(_, Some(exact)) => {
                let in_full: Option<Vec<_>> = exact.iter().map(decimal::exact).collect();
                in_full.map_or_else(|| self.spell(&answer.inputs), |in_full| in_full.join(","))
            }
            _ => self.spell(&answer.inputs),
        };
        Ok(Some((answer, text)))
    }

    /// The doubles nearest to the states and wanted inputs in a line of [`Self::nearest_line`].
    #[doc(hidden)]
    pub fn doubles_in(&self, line: &str) -> Result<Vec<f64>, Error> {
        Ok(self.read(&Vec::from_iter(line.split(',').map(bare)))?.values)
    }

    fn spell(&self, inputs: &[f64]) -> String {
        Vec::from_iter(self.inputs.iter().zip(inputs).map(|(input, u)| input.spell(*u))).join(",")
    }

    /// A best effort at inputs that lead back from a state outside. They are within their bounds, and carry no proof.
    pub fn recover(&self, state: &[f64]) -> Result<Vec<f64>, Error> {
        self.check(state, 0, self.home.len())?;
        let nearest =
            |state: &[f64], wanted: &[f64]| Some(self.nearest(state, wanted).ok()??.inputs);
        Ok(self.within_bounds(&self.recovery.inputs(state, nearest)))
    }

    /// [`Self::recover`] for the states in a line of [`Self::nearest_line`].
    pub fn recover_line(&self, line: &str) -> Result<String, Error> {
        Ok(self.spell(&self.recover(&self.doubles_in(line)?[..self.home.len()])?))
    }

    #[doc(hidden)]
    pub fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    #[doc(hidden)]
    pub fn recovery(&self) -> &Recovery {
        &self.recovery
    }

    /// Whether `until` holds at this state. Where the envelope has no inputs, that tells `ended` from `outside`.
    pub fn has_ended(&self, state: &[f64]) -> Result<bool, Error> {
        self.check(state, 0, self.home.len())?;
        self.until.holds(&Point::doubles(state).exact())
    }

    /// [`Self::has_ended`] for the states in a line of [`Self::nearest_line`].
    pub fn has_ended_line(&self, line: &str) -> Result<bool, Error> {
        let text: Vec<&str> = line.split(',').map(bare).collect();
        self.until.holds(&self.read(&text)?.exact()[..self.home.len()])
    }

    /// The values that one input may take at this state, as separate `(low, high)` intervals in increasing order. There
    /// are none for a state outside. With several inputs, each value is allowed together with some values of the others.
    pub fn allowed(&self, state: &[f64], input: usize) -> Result<Vec<(f64, f64)>, Error> {
        self.check(state, 0, self.home.len())?;
        let Input { limits, width, .. } =
            self.inputs.get(input).ok_or(Error::NoSuchInput(input))?;
        let beyond = limits.widened(*width);
        let turns = self.angles.turns_of(Point::doubles(state));
        let mut intervals: Vec<Side> = Vec::new();
        for Candidate { member, point, .. } in self.candidates(&turns, |_| 0.0) {
            let end = |target: f64| match member.choose(point, &[(input, target)], false) {
                Ok(Some(Choice::Proved(inputs))) => Ok(Some(inputs[input])),
                Ok(Some(Choice::Rounded(inputs, _))) => {
                    Ok(Some(self.within_bounds(&inputs)[input]))
                }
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

    /// The fields of a line.
    fn read(&self, text: &[&str]) -> Result<Point, Error> {
        if text.len() != self.names.len() {
            let found = if text == [""] { 0 } else { text.len() };
            return Err(self.miscount(0, self.names.len(), found));
        }
        let number = |(j, text): (usize, &&str)| parse(text).map_err(|cause| self.blame(j, cause));
        let (values, decimals) = text.iter().enumerate().map(number).collect::<Result<_, _>>()?;
        Ok(Point::text(values, decimals))
    }

    fn choose(&self, point: Point) -> Result<Option<Choice>, Error> {
        let turns = self.angles.turns_of(point);
        let Some(first) = turns.first() else { return Ok(None) };
        let wanted = &first.values[self.home.len()..];
        let goal = self.goal(wanted);
        // No inputs of a piece score less than this. Pieces that may allow the wanted inputs come first.
        let promise = |ranges: &[Side]| {
            if ranges.iter().zip(wanted).all(|(range, u)| range.contains(*u)) {
                return f64::NEG_INFINITY;
            }
            let best = goal.iter().zip(ranges).map(|(&(i, target), range)| {
                range.widened(-(NO_GAIN * self.inputs[i].width).min(range.radius())).clamp(target)
            });
            self.score(best, &goal)
        };

        let (mut best, mut least) = (None, f64::INFINITY);
        let (mut last_resort, mut undecided) = (None, false);
        for Candidate { key: promise, member, point } in self.candidates(&turns, promise) {
            if promise >= least {
                break;
            }
            match member.choose(point, &goal, promise == f64::NEG_INFINITY) {
                Ok(Some(Choice::Wanted)) => return Ok(Some(Choice::Wanted)),
                // The state is on this piece's very edge. Another piece may have inputs that can be written down.
                Ok(choice @ Some(Choice::Rounded(..))) if member.piece.has_width() => {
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

    /// The pieces that may hold some turn of a state, by increasing `key` of a box around their allowed inputs.
    fn candidates<'a>(
        &'a self,
        turns: &'a [Point],
        key: impl Fn(&[Side]) -> f64,
    ) -> Vec<Candidate<'a>> {
        let (mut candidates, mut ranges) = (Vec::new(), Vec::new());
        for point in turns {
            let state = &point.values[..self.home.len()];
            for member in self.index.holding(state).into_iter().map(|k| &self.members[k]) {
                if member.screen(state, &mut ranges) {
                    candidates.push(Candidate { key: key(&ranges), member, point });
                }
            }
        }
        candidates.sort_by(|a, b| a.key.total_cmp(&b.key));
        candidates
    }

    /// The wanted inputs, pulled in along their direction if they are so far off that squares would drown the bounds.
    fn goal(&self, wanted: &[f64]) -> Vec<(usize, f64)> {
        let middle = |i: usize| self.inputs[i].limits.middle();
        let offset =
            |i: usize| ((wanted[i] - middle(i)) / self.inputs[i].width).clamp(-f64::MAX, f64::MAX);
        let furthest = (0..wanted.len()).map(|i| offset(i).abs()).fold(0.0, f64::max);
        let target = |i: usize| {
            if furthest <= FAR || offset(i).abs() <= 1.0 {
                return wanted[i];
            }
            middle(i)
                + (offset(i).abs() / furthest * FAR).max(1.0).copysign(offset(i))
                    * self.inputs[i].width
        };
        (0..wanted.len()).map(|i| (i, target(i))).collect()
    }

    /// The squared distance from the goal, less that of the nearest point within the bounds, which would cancel badly.
    fn score(&self, inputs: impl Iterator<Item = f64>, goal: &[(usize, f64)]) -> f64 {
        let part = |(u, &(i, target)): (f64, &(usize, f64))| {
            let anchor = self.inputs[i].limits.clamp(target);
            (u - anchor) / self.inputs[i].width
                * (((u - target) + (anchor - target)) / self.inputs[i].width)
        };
        inputs.zip(goal).map(part).sum()
    }

    /// Grows with the distance of some inputs from the wanted ones, however far off those are.
    #[doc(hidden)]
    pub fn remoteness(&self, inputs: &[f64], wanted: &[f64]) -> f64 {
        self.score(inputs.iter().copied(), &self.goal(wanted))
    }

    /// The best inputs that any envelope could allow: each within its bounds, and on its nearest listed value.
    #[doc(hidden)]
    pub fn nearest_in_range(&self, wanted: &[f64]) -> Vec<f64> {
        let listed = |(u, input): (f64, &Input)| {
            let values = input.values.iter().map(|(value, _)| *value);
            values.min_by(|a, b| (a - u).abs().total_cmp(&(b - u).abs())).unwrap_or(u)
        };
        self.within_bounds(wanted).into_iter().zip(&self.inputs).map(listed).collect()
    }

    fn within_bounds(&self, inputs: &[f64]) -> Vec<f64> {
        inputs.iter().zip(&self.inputs).map(|(u, input)| input.limits.clamp(*u)).collect()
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

fn is_in_range(piece: &Zonotope) -> bool {
    let fits = |size: &f64| *size == 0.0 || (1.0 / RANGE..RANGE).contains(size);
    piece.radii().iter().all(fits) && piece.center.iter().all(|c| c.abs() < RANGE)
}

/// The states at the centre of the first piece whose box of states is largest.
fn largest_center(pieces: &[Zonotope], states: usize) -> Vec<f64> {
    let size = |piece: &Zonotope| -> f64 {
        piece.radii().iter().take(states).map(|radius| radius.max(1.0 / RANGE).ln()).sum()
    };
    let largest = pieces.iter().min_by(|a, b| size(b).total_cmp(&size(a)));
    largest.map_or(vec![], |piece| piece.center.as_slice()[..states].into())
}
