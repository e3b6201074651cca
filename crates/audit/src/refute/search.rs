//! Looks for a simulated period that breaks the claim: many starts, then a conditional-gradient (Frank-Wolfe) climb from
//! the most promising ones.

use fastrand::Rng;
use zonocert_geometry::{Separator, Vector};
use zonocert_plant::Wall;

use super::trial::{Motion, Trial, Trials, random_factor};
use super::tuning::{CLIMB_STEPS, CLIMBS, FINEST, INSTANTS, LEVELS, PUSHES, ROUNDS, WORK};

/// What a trial tries to break.
#[derive(Clone, PartialEq)]
pub enum Goal {
    /// That the state keeps within this wall of the safe set.
    Wall(Wall),
    /// That the period ends in the envelope.
    Return,
    /// That the plant is defined.
    Domain,
}

/// How near a trial comes to its goal.
#[derive(Clone)]
pub struct Attempt {
    pub trial: Trial,
    pub motion: Motion,
    pub goal: Goal,
    /// The instant of the worst violation; for [`Goal::Domain`], the last one that is reached.
    pub instant: usize,
    /// In radii of the state box. The claim is broken if it is positive.
    pub excess: f64,
    /// The way in which the excess grows.
    direction: Vector,
}

pub struct Search<'a> {
    trials: &'a Trials<'a>,
    states: &'a Separator,
    random: Rng,
    /// The operations spent on the present part of the search.
    spent: usize,
    pub runs: usize,
}

impl<'a> Search<'a> {
    pub fn new(trials: &'a Trials, states: &'a Separator) -> Search<'a> {
        Search { trials, states, random: Rng::with_seed(0), spent: 0, runs: 0 }
    }

    /// The attempts from these pieces that break the claim. Each goal's worst is followed by a mild one, which is easier
    /// to confirm if the worst runs away.
    pub fn violations(&mut self, pieces: &[usize]) -> Vec<Attempt> {
        let mut found = Vec::new();
        for seeding in [Search::wall_seeds, Search::return_seeds] {
            self.spent = 0;
            let (undefined, mut seeds): (Vec<_>, Vec<_>) =
                seeding(self, pieces).into_iter().partition(|seed| seed.goal == Goal::Domain);
            found.extend(undefined.into_iter().min_by_key(|seed| seed.instant));
            seeds.sort_by(|a, b| b.excess.total_cmp(&a.excess));
            seeds.dedup_by(|a, b| a.trial == b.trial && a.goal == b.goal);
            let breaking = seeds.partition_point(|seed| seed.excess > 0.0);
            let mild = seeds[..breaking].get(breaking * 9 / 10).cloned();
            self.spent = 0;
            seeds.truncate(CLIMBS);
            seeds.iter_mut().for_each(|seed| self.climb(seed));
            let worst = seeds.into_iter().max_by(|a, b| a.excess.total_cmp(&b.excess));
            found.extend(worst.into_iter().chain(mild).filter(|attempt| attempt.excess > 0.0));
        }
        found
    }

    /// Pushes toward each wall, soon and late in the period. The walls that a piece is nearest to go first.
    fn wall_seeds(&mut self, pieces: &[usize]) -> Vec<Attempt> {
        let plant = self.trials.plant;
        let mut pairs = Vec::new();
        for &piece in pieces {
            let set = &self.trials.pieces[piece];
            let walls = plant.safe.walls_around(set.center.as_slice());
            for wall in walls.into_iter().filter(|wall| !wall.rule.is_of_inputs()) {
                let room =
                    wall.halfspace.room_for(set) / plant.space.scale.unit_of(&wall.halfspace);
                pairs.push((room, piece, wall));
            }
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut seeds = Vec::new();
        for (_, piece, wall) in pairs {
            let direction = wall.halfspace.direction(wall.halfspace.dimension());
            for instant in PUSHES {
                if self.spent > WORK {
                    return seeds;
                }
                let trial = self.pushed_from_calm(piece, &direction, instant);
                seeds.push(self.attempt(trial, Goal::Wall(wall.clone())));
            }
        }
        seeds
    }

    /// Pushes toward each facet. Then tries random directions, and random starts, which find the holes in a union.
    fn return_seeds(&mut self, pieces: &[usize]) -> Vec<Attempt> {
        let mut normals: Vec<_> = pieces.iter().map(|&piece| self.states.normals(piece)).collect();
        normals.iter_mut().for_each(|normals| self.random.shuffle(normals));
        let mut seeds = Vec::new();
        for round in 0..ROUNDS {
            for (&piece, normals) in pieces.iter().zip(&mut normals) {
                if self.spent > WORK && seeds.len() >= 2 {
                    return seeds;
                }
                let trial = if round % 2 == 1 && normals.is_empty() {
                    self.random_trial(piece)
                } else {
                    let direction = normals.pop().unwrap_or(self.random_direction());
                    self.pushed_from_calm(piece, &direction, INSTANTS)
                };
                seeds.push(self.attempt(trial, Goal::Return));
            }
        }
        seeds
    }

    /// The cube favours directions near an axis.
    fn random_direction(&mut self) -> Vector {
        let space = &self.trials.plant.space;
        let entry = |i: usize, _| (self.random.f64() - 0.5).powi(3) / space.scale.unit[i];
        Vector::from_fn(space.states.len(), entry)
    }

    /// Each disturbance stays at one of its bounds.
    fn random_trial(&mut self, piece: usize) -> Trial {
        let mut trial = self.trials.calm(piece);
        trial.factors.fill_with(|| random_factor(&mut self.random));
        let mut levels = trial.signal[0].clone();
        levels.fill_with(|| if self.random.bool() { LEVELS } else { -LEVELS });
        trial.signal.fill(levels);
        trial
    }

    /// Moves toward the trial that the linearised plant favours, by less each time that it does not help: on a curved
    /// plant the worst start may lie inside an edge.
    fn climb(&mut self, best: &mut Attempt) {
        let mut divisor = 1;
        for _ in 0..CLIMB_STEPS {
            if self.spent > WORK || divisor > FINEST || best.goal == Goal::Domain {
                break;
            }
            let mut trial = self.push(&best.trial, &best.motion, &best.direction, best.instant);
            for (new, old) in trial.factors.iter_mut().zip(&best.trial.factors) {
                *new = old + (*new - old) / divisor;
            }
            if trial == best.trial {
                break;
            }
            match self.attempt(trial, best.goal.clone()) {
                next if next.excess > best.excess => *best = next,
                _ => divisor *= 2,
            }
        }
    }

    fn pushed_from_calm(&mut self, piece: usize, direction: &Vector, instant: usize) -> Trial {
        let calm = self.trials.calm(piece);
        let motion = self.run(&calm);
        self.push(&calm, &motion, direction, instant.min(motion.path.len() - 1))
    }

    fn run(&mut self, trial: &Trial) -> Motion {
        self.spent += self.trials.run_cost;
        self.runs += 1;
        self.trials.run(trial)
    }

    fn push(
        &mut self,
        trial: &Trial,
        motion: &Motion,
        direction: &Vector,
        instant: usize,
    ) -> Trial {
        self.spent += self.trials.push_cost;
        self.trials.push(trial, &motion.path, direction, instant)
    }

    /// A motion that ends early has broken [`Goal::Domain`], unless it has crossed its wall by then.
    fn attempt(&mut self, trial: Trial, goal: Goal) -> Attempt {
        let motion = self.run(&trial);
        let last = motion.path.len() - 1;
        let measured = match &goal {
            Goal::Wall(wall) => self.excess_at_wall(wall, &motion),
            _ => motion.end.as_ref().map(|end| {
                self.spent += self.states.cost();
                let gap = self.states.nearest(end);
                (last, gap.distance, gap.direction)
            }),
        };
        let goal = if measured.is_some() { goal } else { Goal::Domain };
        let (instant, excess, direction) =
            measured.unwrap_or((last, f64::INFINITY, Vector::zeros(0)));
        Attempt { trial, motion, goal, instant, excess, direction }
    }

    fn excess_at_wall(&self, wall: &Wall, motion: &Motion) -> Option<(usize, f64, Vector)> {
        let unit = self.trials.plant.space.scale.unit_of(&wall.halfspace);
        let excess = |instant: &usize| -wall.halfspace.room(&motion.path[*instant]) / unit;
        let mut instants = 1..motion.path.len();
        let worst = instants.clone().max_by(|a, b| excess(a).total_cmp(&excess(b)))?;
        // A solution that runs away is reported where it first crosses the wall.
        let instant =
            if motion.end.is_some() { worst } else { instants.find(|k| excess(k) > 0.0)? };
        Some((instant, excess(&worst), wall.halfspace.direction(wall.halfspace.dimension())))
    }
}
