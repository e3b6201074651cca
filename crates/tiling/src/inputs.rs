//! The admissible inputs, scaled, and the few of them that the search tries.

use zonocert_certfmt::v2::Condition;
use zonocert_geometry::points::scatter;
use zonocert_geometry::{Aabb, Halfspace, Side};
use zonocert_plant::{Bend, MOST_CORNERED, Plant, deepest};

use crate::failure::NoTiling;
use crate::settings::{CHOICE_PITCH, CHOICES, LEAST_VALUES, RIM, SLIVER};

pub struct Inputs {
    pub count: usize,
    /// The values of each input, if they are listed.
    values: Vec<Vec<f64>>,
    /// The halfspaces beside the bounds.
    constraints: Vec<Halfspace>,
    /// The conditions that [name inputs alone](is_of_inputs), and the plant that they belong to.
    conditions: Vec<Condition>,
    plant: Plant,
    /// An input well inside the constraints.
    middle: Vec<f64>,
}

impl Inputs {
    /// The halfspaces are scaled, and count the states before the inputs.
    pub fn new(plant: &Plant, mut constraints: Vec<Halfspace>) -> Result<Inputs, NoTiling> {
        let space = &plant.space;
        let (states, count) = (space.states.len(), space.inputs.len());
        constraints.iter_mut().flat_map(|own| &mut own.normal).for_each(|(j, _)| *j -= states);
        constraints.retain(|own| own.room_for_box(&vec![Side::UNIT; count]) < -1e-9);
        let scaled = |(j, values): (usize, &Vec<f64>)| {
            values.iter().map(|value| space.scale.scaled(states + j, *value)).collect()
        };
        let values = space.values.iter().enumerate().map(scaled).collect();
        let conditions = plant.safe.conditions(usize::MAX).map(|(_, own)| own);
        let conditions = conditions.filter(|own| is_of_inputs(plant, own)).cloned().collect();
        let (plant, middle) = (plant.clone(), Vec::new());
        let mut inputs = Inputs { count, values, constraints, conditions, plant, middle };
        inputs.middle = inputs.listed(vec![0.0; count]);
        if !inputs.constraints.is_empty() || !inputs.conditions.is_empty() {
            let room = |u: &Vec<f64>| {
                let free = (0..count).filter(|&j| !inputs.is_listed(j));
                free.fold(inputs.room(&inputs.sliver(u)), |room, j| room.min(1.0 - u[j].abs()))
            };
            let roomiest = scatter(count, 4000)
                .map(|u| inputs.listed(u))
                .max_by(|a, b| room(a).total_cmp(&room(b)));
            inputs.middle = roomiest.ok_or(NoTiling::NoRoom)?;
        }
        if inputs.admits(&inputs.middle) { Ok(inputs) } else { Err(NoTiling::NoRoom) }
    }

    /// How far a box within the bounds is from breaking a constraint, less an allowance for rounding.
    pub fn room(&self, sides: &[Side]) -> f64 {
        // Listed values are not rounded, so they may meet a constraint exactly.
        let rounding = |own: &Halfspace| match own.normal.iter().all(|(j, _)| self.is_listed(*j)) {
            true => -1e-12,
            false => 1e-6,
        };
        let rooms = self.constraints.iter().map(|own| own.room_for_box(sides) - rounding(own));
        let depths = self.conditions.iter().map(|own| deepest(own, |k| self.depth(k, sides)).1);
        rooms.chain(depths).fold(f64::INFINITY, f64::min)
    }

    /// How deep a box's corners lie in a comparison, less the room that its proof needs.
    fn depth(&self, comparison: usize, sides: &[Side]) -> f64 {
        let (comparison, space) = (&self.plant.safe.comparisons[comparison], &self.plant.space);
        let states = space.states.len();
        let sides = space.scale.physical_box(&[&vec![Side::UNIT; states], sides].concat());
        let depths = comparison.corners(&sides).map(|corner| comparison.depth(corner.as_slice()));
        let is_exact = comparison.halfspace().is_some()
            && comparison.reads.iter().all(|j| self.is_listed(j - states));
        depths.fold(f64::INFINITY, f64::min) - if is_exact { -1e-12 } else { RIM }
    }

    /// Whether a piece can have this input.
    pub fn admits(&self, u: &[f64]) -> bool {
        self.room(&self.sliver(u)) >= 0.0
    }

    pub fn is_listed(&self, input: usize) -> bool {
        !self.values[input].is_empty()
    }

    /// A point of `[-1, 1]` in each input, with those that are listed taken to a value. Each value is as likely.
    pub fn listed(&self, mut u: Vec<f64>) -> Vec<f64> {
        for (own, values) in u.iter_mut().zip(&self.values).filter(|(_, all)| !all.is_empty()) {
            *own =
                values[(((*own + 1.0) / 2.0 * values.len() as f64) as usize).min(values.len() - 1)];
        }
        u
    }

    /// The narrowest box of inputs around `u`.
    pub fn sliver(&self, u: &[f64]) -> Aabb {
        let side = |(j, value): (usize, &f64)| match self.is_listed(j) {
            true => Side::point(*value),
            false => Side::around(*value, SLIVER).within(Side::UNIT),
        };
        u.iter().enumerate().map(side).collect()
    }

    /// Admissible inputs, the middle one first. `reach[j]` is how far input `j` can move the state in one period.
    pub fn choices(&self, reach: &[f64], most_values: usize) -> Vec<Vec<f64>> {
        let strongest = reach.iter().position(|own| reach.iter().all(|other| own >= other));
        let wanted = |(j, reach): (usize, &f64)| {
            let least = LEAST_VALUES[usize::from(Some(j) != strongest)];
            ((2.0 * (reach / CHOICE_PITCH).ceil()) as usize).clamp(least - 1, most_values - 1) + 1
        };
        let mut counts: Vec<usize> = reach.iter().enumerate().map(wanted).collect();
        // The input whose neighbouring values land closest together gives some up, and keeps its middle while it can.
        while counts.iter().fold(1.0, |all, own| all * *own as f64) > CHOICES as f64 {
            let pitch = |j: &usize| reach[*j] / (counts[*j] - 1) as f64;
            let most = counts.iter().max().map_or(2, |most| (*most).min(4));
            let spare = (0..self.count).filter(|&j| counts[j] >= most.max(3));
            let Some(j) = spare.min_by(|a, b| pitch(a).total_cmp(&pitch(b))) else { break };
            counts[j] = (counts[j] - 2).max(2);
        }
        let mut choices = vec![vec![]];
        if self.count <= 6 {
            for (count, listed) in counts.into_iter().zip(&self.values) {
                let even = (0..count).map(|k| 2.0 * k as f64 / (count - 1) as f64 - 1.0);
                let values = if listed.is_empty() { even.collect() } else { listed.clone() };
                let longer =
                    |value| choices.iter().map(move |u: &Vec<f64>| [&u[..], &[value]].concat());
                choices = values.into_iter().flat_map(longer).collect();
            }
        } else {
            let corner = |u: Vec<f64>| self.listed(u.into_iter().map(f64::signum).collect());
            choices = scatter(self.count, 128).map(corner).collect();
        }
        choices.retain(|u| *u != self.middle);
        let pulled = choices.iter().map(|u| self.pull_in(u)).filter(|u| self.admits(u));
        std::iter::once(self.middle.clone()).chain(pulled).collect()
    }

    /// The last point on the way from the middle to `u` that has room for a sliver. Listed inputs keep their values.
    fn pull_in(&self, u: &[f64]) -> Vec<f64> {
        let at = |share: f64| -> Vec<f64> {
            let between = |j: usize| match self.is_listed(j) {
                true => u[j],
                false => Side::UNIT
                    .widened(-SLIVER)
                    .clamp(self.middle[j] + share * (u[j] - self.middle[j])),
            };
            (0..self.count).map(between).collect()
        };
        let fits = |share: f64| self.admits(&at(share));
        if fits(1.0) {
            return at(1.0);
        }
        let steps = (1..16).map(|k| 0.5_f64.powi(k));
        at(steps.fold(0.0, |share, step| if fits(share + step) { share + step } else { share }))
    }
}

/// Whether a condition names inputs alone, in comparisons that hold on a box if they do at its corners. Such a condition
/// limits the choices, and needs no margin along a motion.
pub fn is_of_inputs(plant: &Plant, condition: &Condition) -> bool {
    condition.alternatives.iter().flatten().all(|&k| {
        let own = &plant.safe.comparisons[k as usize];
        let is_convex = own.bend == Bend::Round
            || own.halfspace().is_some() && own.reads.len() <= MOST_CORNERED;
        is_convex && own.reads.iter().all(|&j| j >= plant.space.states.len())
    })
}

/// The inputs at which a box of inputs is tested: its corners, and its middle if it is wide.
pub fn probes(sides: &[Side]) -> Vec<Vec<f64>> {
    let middle: Vec<f64> = sides.iter().map(|side| side.middle()).collect();
    let wide: Vec<usize> = (0..sides.len()).filter(|&j| sides[j].width() > 2.5 * SLIVER).collect();
    let corner = |is_high: &dyn Fn(usize) -> bool| {
        let mut u = middle.clone();
        for (k, &j) in wide.iter().enumerate() {
            u[j] = if is_high(k) { sides[j].high } else { sides[j].low };
        }
        u
    };
    let mut probes: Vec<Vec<f64>> = match wide.len() {
        count @ 0..=5 => {
            (0..1 << count).map(|bits: usize| corner(&|k| bits >> k & 1 == 1)).collect()
        }
        count => scatter(count, 64).map(|signs| corner(&|k| signs[k] > 0.0)).collect(),
    };
    if sides.iter().any(|side| side.width() > 1.0) {
        probes.push(middle);
    }
    probes
}
