//! The plant's variables, their bounds and their scale.

use std::f64::consts::{PI, TAU};

use zonocert_certfmt::v2::{Claim, InputRange, Sides};
use zonocert_certfmt::{Bounds, Exact, Row};
use zonocert_geometry::points::scatter;
use zonocert_geometry::{Aabb, Scale, Side, Zonotope, to_f64};

/// The most combinations of whole turns that are tried for one pair of boxes.
pub const MOST_TURNS: usize = 4096;

/// Whole turns of the angles: for each state that has any, their number.
pub type Turns = Row<i32>;

/// The finite boxes that a search works in. Whether a point is safe is for the [`SafeSet`](crate::SafeSet) to say.
#[derive(Clone, Debug)]
pub struct Space {
    /// The side of an angle is one turn about 0.
    pub states: Aabb,
    /// The side of an input with listed values spans them.
    pub inputs: Aabb,
    pub disturbances: Aabb,
    /// Takes all three to `[-1, 1]`, or a [squeezed](Space::squeezed) state to a part of that.
    pub scale: Scale,
    /// The scaled radius of each of the first states. That of any other variable is 1.
    radii: Vec<f64>,
    /// The claim's own bounds of the states and then the inputs. They may be infinite, as an angle's are.
    pub bounds: Aabb,
    /// The states that are angles.
    pub angles: Vec<usize>,
    /// For each input, its listed values in order, or none.
    pub values: Vec<Vec<f64>>,
}

impl Space {
    /// An infinite side is cut off at a guess, from the other side and the initial box. [`Space::within`] takes better.
    pub fn new(claim: &Claim) -> Space {
        let listed = |range: &InputRange| match range {
            InputRange::Values(values) => values.iter().map(|value| to_f64(value)).collect(),
            InputRange::Between(_) => Vec::new(),
        };
        let values: Vec<Vec<f64>> = claim.inputs.iter().map(|own| listed(&own.range)).collect();
        let of_inputs = claim.inputs.iter().zip(&values).map(|(input, values)| match values[..] {
            [] => open_side(input.sides()),
            _ => Side::new(values[0], values[values.len() - 1]),
        });
        let of_states = claim.states.iter().map(|state| open_side(state.sides()));
        let bounds: Aabb = of_states.chain(of_inputs).collect();

        let n = claim.states.len();
        let angles: Vec<usize> = (0..n).filter(|&i| claim.states[i].is_angle()).collect();
        let initial = |j: usize| claim.initial.as_ref().and_then(|sides| sides.get(j)).map(side);
        let finite = |j: usize| match angles.contains(&j) {
            true => Side::new(-PI, PI),
            false => cut_off(bounds[j], initial(j)),
        };
        let states: Aabb = (0..n).map(finite).collect();
        let inputs: Aabb = (n..bounds.len()).map(finite).collect();
        let disturbances: Aabb = claim.disturbances.iter().map(|own| side(&own.bounds)).collect();
        let scale = Scale::new(&states.times(&inputs).times(&disturbances));
        Space { states, inputs, disturbances, scale, radii: Vec::new(), bounds, angles, values }
    }

    /// The same with other boxes to work in.
    pub fn within(&self, states: Aabb, inputs: Aabb) -> Space {
        let scale = Scale::new(&states.times(&inputs).times(&self.disturbances));
        Space { states, inputs, scale, radii: Vec::new(), ..self.clone() }
    }

    /// The same boxes, with each state scaled to this radius. A change in a state then counts for less in every distance.
    pub fn squeezed(&self, radii: &[f64]) -> Space {
        let mut space = self.within(self.states.clone(), self.inputs.clone());
        space.scale.unit.iter_mut().zip(radii).for_each(|(unit, radius)| *unit /= radius);
        Space { radii: radii.to_vec(), ..space }
    }

    /// The radius of a variable's side once it is scaled.
    pub fn scaled_radius(&self, coordinate: usize) -> f64 {
        self.radii.get(coordinate).copied().unwrap_or(1.0)
    }

    /// Scaled points that are scattered over the sides of the first `dimension` variables.
    pub fn scatter(&self, dimension: usize, count: usize) -> impl Iterator<Item = Vec<f64>> {
        scatter(dimension, count).map(|mut point| {
            point.iter_mut().zip(&self.radii).for_each(|(own, radius)| *own *= radius);
            point
        })
    }

    /// The same, with each infinite side cut off where these pieces in `(x, u)` end, if that leaves it some width.
    pub fn around(&self, pieces: &[Zonotope]) -> Space {
        let boxes: Vec<Aabb> = pieces.iter().map(Zonotope::bounding_box).collect();
        let mut sides = self.starts();
        for (j, hull) in Aabb::around(&boxes).iter().enumerate() {
            let end = |own: f64, reached: f64| if own.is_finite() { own } else { reached };
            let Side { low, high } = self.bounds[j];
            let side = Side::new(end(low, hull.low), end(high, hull.high));
            if !self.angles.contains(&j) && side.width() > 0.0 && side.width().is_finite() {
                sides[j] = side;
            }
        }
        let (states, inputs) = sides.split_at(self.states.len());
        self.within(states.to_vec().into(), inputs.to_vec().into())
    }

    /// The box of the starts: the states, and then the inputs.
    pub fn starts(&self) -> Aabb {
        self.states.times(&self.inputs)
    }

    /// The listed values of a start's coordinate, if it has any.
    pub fn listed(&self, coordinate: usize) -> &[f64] {
        coordinate.checked_sub(self.states.len()).map_or(&[], |input| &self.values[input])
    }

    /// The coordinates of a start that have listed values.
    pub fn listed_coordinates(&self) -> Vec<usize> {
        (0..self.bounds.len()).filter(|&j| !self.listed(j).is_empty()).collect()
    }

    /// The listed value of an input that is nearest to a number, if it has any.
    pub fn nearest_listed(&self, input: usize, near: f64) -> Option<f64> {
        self.values[input]
            .iter()
            .copied()
            .min_by(|a, b| (a - near).abs().total_cmp(&(b - near).abs()))
    }

    /// The side of each coordinate of a point.
    pub fn sides(&self) -> impl Iterator<Item = Side> + Clone {
        self.states.iter().chain(&self.inputs).chain(&self.disturbances).copied()
    }

    /// The point with these first coordinates, and each of the others in the middle of its bounds.
    pub fn calm(&self, first: &[f64]) -> Vec<f64> {
        [first, &self.scale.center.as_slice()[first.len()..]].concat()
    }

    /// Takes each angle of a point to the turn about 0.
    pub fn wrap(&self, point: &mut [f64]) {
        for &i in &self.angles {
            point[i] -= TAU * (point[i] / TAU).round();
        }
    }

    /// The turns that [`Space::wrap`] takes off a point.
    pub fn turns_of(&self, point: &[f64]) -> Turns {
        let counts = self.angles.iter().map(|&i| (i as u32, (point[i] / TAU).round() as i32));
        counts.filter(|(_, count)| *count != 0).collect()
    }

    /// Each piece at every whole turn at which it meets the turn about 0.
    pub fn unrolled(&self, pieces: &[Zonotope]) -> Vec<Zonotope> {
        let mut unrolled = Vec::new();
        for piece in pieces {
            for turns in self.turns_to_meet(&piece.bounding_box(), &self.states) {
                let mut turned = piece.clone();
                turn(turned.center.as_mut_slice(), &turns, 1.0);
                unrolled.push(turned);
            }
        }
        unrolled
    }

    /// The turns by which `fixed` can be moved on to meet `other`, in every angle. With no angles, that is no turn.
    pub fn turns_to_meet(&self, fixed: &[Side], other: &[Side]) -> Vec<Turns> {
        let mut all = vec![Turns::new()];
        for &i in &self.angles {
            let least = ((other[i].low - fixed[i].high) / TAU).ceil() as i32;
            let most = ((other[i].high - fixed[i].low) / TAU).floor() as i32;
            let with = |count: i32| {
                let own = (count != 0).then_some((i as u32, count));
                all.iter().map(move |earlier| earlier.iter().copied().chain(own).collect())
            };
            all = (least..=most).flat_map(with).take(MOST_TURNS).collect();
        }
        all
    }
}

/// Adds these turns to a point's angles, this many times.
pub fn turn(point: &mut [f64], turns: &Turns, times: f64) {
    turns.iter().for_each(|&(i, count)| point[i as usize] += times * TAU * f64::from(count));
}

pub fn side(bounds: &Bounds) -> Side {
    Side::new(to_f64(&bounds.low), to_f64(&bounds.high))
}

fn open_side(sides: Option<&Sides>) -> Side {
    let end = |end: Option<&Exact>, otherwise: f64| end.map_or(otherwise, |own| to_f64(own));
    Side::new(
        end(sides.and_then(|own| own.low.as_ref()), f64::NEG_INFINITY),
        end(sides.and_then(|own| own.high.as_ref()), f64::INFINITY),
    )
}

/// Each infinite end lies beyond all that is known of the variable by twice the size of that, and by at least 1.
fn cut_off(bounds: Side, initial: Option<Side>) -> Side {
    let ends = [bounds.low, bounds.high].into_iter().filter(|end| end.is_finite()).map(Side::point);
    let known = ends.chain(initial).reduce(Side::hull).unwrap_or(Side::point(0.0));
    let guess = known.widened(2.0 * known.low.abs().max(known.high.abs()).max(0.5));
    let end = |own: f64, guess: f64| if own.is_finite() { own } else { guess };
    Side::new(end(bounds.low, guess.low), end(bounds.high, guess.high))
}
