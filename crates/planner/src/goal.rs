//! The sets of states that a tube may end in.

use zonocert_certfmt::Branch;
use zonocert_geometry::{Aabb, Index, Matrix, Vector, Zonotope};
use zonocert_plant::{Space, Turns, turn};
use zonocert_prover::{Ending, Leaf};

use crate::settings::{HOMES, SLACK};

/// A landing that is not flat.
pub struct Goal {
    pub key: usize,
    pub states: Zonotope,
    /// Inputs that suit its centre.
    pub inputs: Vector,
    /// A right inverse of its generators. It also takes the goal to a round shape.
    pub inverse: Matrix,
}

pub struct Goals {
    all: Vec<Goal>,
    /// Those that paths steer for, the largest first.
    homes: Vec<usize>,
    index: Index,
}

/// Where a tube's last period ends: in the landing with this key, moved on by these turns, by this witness.
#[derive(Clone, Debug)]
pub struct Fit {
    pub key: usize,
    pub turns: Turns,
    pub gamma: Matrix,
}

/// Where a tube's last piece lands.
#[derive(Clone, Debug)]
pub enum Arrival {
    Inside(Fit),
    Ended(Ending),
}

impl Arrival {
    /// The whole cover of that piece.
    pub(crate) fn leaf(&self) -> Branch<Leaf> {
        Branch::Leaf(match self {
            Arrival::Inside(Fit { key, turns, gamma }) => {
                let witness = Some(Box::new(zonocert_witness::round(gamma)));
                Leaf::Inside { landing: *key, turns: turns.clone(), witness }
            }
            Arrival::Ended(ending) => Leaf::Ended(Box::new(ending.clone())),
        })
    }
}

impl Goal {
    /// The turns by which it comes nearest to a state.
    pub fn turns_to(&self, space: &Space, state: &Vector) -> Turns {
        space.turns_of((state - &self.states.center).as_slice())
    }

    /// From its centre, moved on by these turns, to a state.
    pub fn offset(&self, state: &Vector, turns: &Turns) -> Vector {
        let mut offset = state - &self.states.center;
        turn(offset.as_mut_slice(), turns, -1.0);
        offset
    }

    /// The factors that give an offset and are nearest to `anchor`.
    pub fn factors(&self, offset: &Vector, anchor: &Vector) -> Vector {
        anchor + &self.inverse * (offset - &self.states.generators * anchor)
    }

    /// The share of each of its generators that these others use up.
    pub fn shares(&self, generators: &Matrix) -> Vector {
        (&self.inverse * generators).abs().column_sum()
    }

    /// The length of the least factors that give a state.
    pub fn distance(&self, space: &Space, state: &Vector) -> f64 {
        (&self.inverse * self.offset(state, &self.turns_to(space, state))).norm()
    }

    /// The witness that a set lies in it with some room to spare, given the factors of the set's centre.
    fn fit(&self, set: &Zonotope, turns: &Turns, factors: Vector, room: f64) -> Option<Fit> {
        let most = 1.0 / SLACK - room;
        // Most sets that do not fit fail in the row of their largest factor.
        let fits = |row: usize| {
            let across = self.inverse.row(row);
            let shares = set.generators.column_iter().map(|own| across.tr_dot(&own).abs());
            factors[row].abs() + shares.sum::<f64>() < most
        };
        if factors.amax() >= most || !fits(factors.iamax()) || !(0..factors.len()).all(fits) {
            return None;
        }
        let mut gamma = (&self.inverse * &set.generators).insert_column(0, 0.0);
        gamma.set_column(0, &factors);
        Some(Fit { key: self.key, turns: turns.clone(), gamma })
    }

    /// [`Goals::fit`] in this goal, with the factors of the centre near `anchor`.
    pub fn fit_near(
        &self,
        space: &Space,
        set: &Zonotope,
        anchor: &Vector,
        room: f64,
    ) -> Option<Fit> {
        let turns = self.turns_to(space, &set.center);
        let factors = self.factors(&self.offset(&set.center, &turns), anchor);
        self.fit(set, &turns, factors, room)
    }

    /// The same by a witness that spreads the set evenly over the generators.
    pub fn fit_evenly(&self, space: &Space, set: &Zonotope, room: f64) -> Option<Fit> {
        let turns = self.turns_to(space, &set.center);
        let offset = self.offset(&set.center, &turns);
        if (offset.abs() + set.radii() - self.states.radii()).max() > 0.0 {
            return None;
        }
        let turned =
            Zonotope { center: &self.states.center + offset, generators: set.generators.clone() };
        let gamma = zonocert_witness::guess(&turned, &self.states, 1.0 / SLACK - room)?.gamma;
        Some(Fit { key: self.key, turns, gamma })
    }
}

impl Goals {
    /// Each landing has its key, its zonotope in `(x, u)` or in the states alone, and whether the plant can stay in it.
    /// Paths steer for those in which it can, if there are any.
    pub fn new(
        space: &Space,
        landings: impl IntoIterator<Item = (usize, Zonotope, bool)>,
    ) -> Goals {
        let n = space.states.len();
        let (mut all, mut ranks) = (Vec::new(), Vec::new());
        for (key, whole, is_home) in landings {
            let states = whole.top(n);
            let Some(inverse) = states.right_inverse().filter(|_| states.radii().min() > 0.0)
            else {
                continue;
            };
            let inputs = space.calm(whole.center.as_slice())[n..n + space.inputs.len()].to_vec();
            let scaled = space.scale.scaled_columns(&states.generators);
            ranks.push((is_home, (&scaled * scaled.transpose()).determinant()));
            all.push(Goal { key, states, inputs: inputs.into(), inverse });
        }
        let has_homes = ranks.iter().any(|(is_home, _)| *is_home);
        let mut homes: Vec<usize> = (0..all.len()).filter(|&k| ranks[k].0 == has_homes).collect();
        homes.sort_by(|&a, &b| ranks[b].1.total_cmp(&ranks[a].1));
        homes.truncate(HOMES);
        let index = Index::new(all.iter().map(|goal| goal.states.bounding_box()));
        Goals { all, homes, index }
    }

    /// Those that paths steer for, the largest first.
    pub fn homes(&self) -> impl Iterator<Item = (usize, &Goal)> {
        self.homes.iter().map(|&k| (k, &self.all[k]))
    }

    pub(crate) fn with_key(&self, key: usize) -> Option<&Goal> {
        self.all.iter().find(|goal| goal.key == key)
    }

    /// The home that is nearest to a state, and its [distance](Goal::distance).
    pub fn nearest(&self, space: &Space, state: &Vector) -> Option<(usize, f64)> {
        let distances = self.homes().map(|(k, goal)| (k, goal.distance(space, state)));
        distances.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// A goal that holds a set of states, with this share of each generator to spare. It tries only the least factors,
    /// which is quick, and misses some sets near an edge.
    pub fn fit(&self, space: &Space, set: &Zonotope, room: f64) -> Option<Fit> {
        if self.all.is_empty() {
            return None;
        }
        let point = Aabb::point(set.center.as_slice());
        for turns in space.turns_to_meet(self.index.bounding_box(), &point) {
            let mut center = set.center.clone();
            turn(center.as_mut_slice(), &turns, -1.0);
            let mut found = None;
            self.index.find(center.as_slice(), |k| {
                let goal = &self.all[k];
                let factors = &goal.inverse * (&center - &goal.states.center);
                found = goal.fit(set, &turns, factors, room);
                found.is_some()
            });
            if found.is_some() {
                return found;
            }
        }
        None
    }
}

impl std::ops::Index<usize> for Goals {
    type Output = Goal;

    fn index(&self, place: usize) -> &Goal {
        &self.all[place]
    }
}
