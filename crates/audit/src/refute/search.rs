//! Looks for a simulated period that breaks the claim: many starts, then a conditional-gradient (Frank-Wolfe) climb from
//! the most promising ones.

use fastrand::Rng;
use zonocert_geometry::Vector;
use zonocert_watch::Monitor;

use super::goal::{Excess, Goal};
use super::states::StateSet;
use super::trial::{Moment, Motion, Trial, Trials, random_factor};
use super::tuning::{
    CLIMB_STEPS, CLIMBS, CONDITION_ROUNDS, CREEP_STEPS, FACTOR_UNITS, FINEST, LEVELS, PUSHES,
    ROUNDS, WORK,
};

/// How near a trial comes to its goal.
#[derive(Clone)]
pub struct Attempt {
    pub trial: Trial,
    pub motion: Motion,
    pub goal: Goal,
    /// That of the worst violation; for [`Goal::Domain`], the last instant that is reached.
    pub moment: Moment,
    pub excess: Excess,
}

pub struct Search<'a> {
    trials: &'a Trials<'a>,
    states: &'a StateSet<'a>,
    monitor: &'a dyn Monitor,
    random: Rng,
    /// The operations spent on the present part of the search.
    spent: usize,
    pub runs: usize,
}

impl<'a> Search<'a> {
    pub fn new(trials: &'a Trials, states: &'a StateSet, monitor: &'a dyn Monitor) -> Search<'a> {
        Search { trials, states, monitor, random: Rng::with_seed(0), spent: 0, runs: 0 }
    }

    /// The attempts from these pieces that break the claim. Each goal's worst is followed by a mild one, which is easier
    /// to confirm if the worst runs away.
    pub fn violations(&mut self, pieces: &[usize]) -> Vec<Attempt> {
        let mut found = Vec::new();
        for seeding in [Search::wall_seeds, Search::condition_seeds, Search::return_seeds] {
            self.spent = 0;
            let (undefined, mut seeds): (Vec<_>, Vec<_>) =
                seeding(self, pieces).into_iter().partition(|seed| seed.goal == Goal::Domain);
            found.extend(undefined.into_iter().min_by_key(|seed| seed.moment.instant()));
            seeds.sort_by(|a, b| b.excess.size.total_cmp(&a.excess.size));
            seeds.dedup_by(|a, b| a.trial == b.trial && a.goal == b.goal);
            let breaking = seeds.partition_point(|seed| seed.excess.size > 0.0);
            let mild = seeds[..breaking].get(breaking * 9 / 10).cloned();
            self.spent = 0;
            seeds.truncate(CLIMBS);
            seeds.iter_mut().for_each(|seed| self.climb(seed));
            self.spent = 0;
            if seeds.iter().all(|seed| seed.excess.size <= 0.0) {
                seeds.iter_mut().for_each(|seed| self.creep(seed));
            }
            let worst = seeds.into_iter().max_by(|a, b| a.excess.size.total_cmp(&b.excess.size));
            found.extend(worst.into_iter().chain(mild).filter(|attempt| attempt.excess.size > 0.0));
        }
        found
    }

    /// Pushes toward each wall, soon and late in the period. The walls that a piece is nearest to go first.
    fn wall_seeds(&mut self, pieces: &[usize]) -> Vec<Attempt> {
        let plant = self.trials.plant;
        let mut pairs = Vec::new();
        for &piece in pieces {
            let set = &self.trials.pieces[piece];
            for wall in plant.safe.walls(plant.space.states.len()).filter(|_| plant.field.flows()) {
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
                if self.is_spent() {
                    return seeds;
                }
                let trial = self.pushed_from_calm(piece, &direction, Moment::Instant(instant));
                seeds.push(self.attempt(trial, Goal::Wall(wall.clone())));
            }
        }
        seeds
    }

    /// Tries each condition from the centres and from random starts, since an obstacle may lie anywhere in a piece.
    fn condition_seeds(&mut self, pieces: &[usize]) -> Vec<Attempt> {
        let mut seeds = Vec::new();
        for round in 0..CONDITION_ROUNDS {
            for &piece in pieces {
                for (rule, condition) in self.trials.plant.safe.conditions(usize::MAX) {
                    if self.is_spent() {
                        return seeds;
                    }
                    let trial =
                        if round == 0 { self.trials.calm(piece) } else { self.random_trial(piece) };
                    seeds.push(self.attempt(trial, Goal::Condition(rule, condition.clone())));
                }
            }
        }
        seeds
    }

    /// Pushes toward each facet. Then tries random directions, and random starts, which find the holes in a union.
    fn return_seeds(&mut self, pieces: &[usize]) -> Vec<Attempt> {
        let mut normals: Vec<_> =
            pieces.iter().map(|&piece| self.states.separator.normals(piece)).collect();
        normals.iter_mut().for_each(|normals| self.random.shuffle(normals));
        let mut seeds = Vec::new();
        for round in 0..ROUNDS {
            for (&piece, normals) in pieces.iter().zip(&mut normals) {
                if self.is_spent() && seeds.len() >= 2 {
                    return seeds;
                }
                let trial = if round % 2 == 1 && normals.is_empty() {
                    self.random_trial(piece)
                } else {
                    let direction = normals.pop().unwrap_or(self.random_direction());
                    self.pushed_from_calm(piece, &direction, Moment::Next)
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
            if self.is_spent() || divisor > FINEST || best.goal == Goal::Domain {
                break;
            }
            let (mut trial, _) =
                self.push(&best.trial, &best.motion, &best.excess.direction, best.moment);
            for (new, old) in trial.factors.iter_mut().zip(&best.trial.factors) {
                *new = old + (*new - old) / divisor;
            }
            if trial == best.trial {
                break;
            }
            match self.attempt(trial, best.goal.clone()) {
                next if next.excess.size > best.excess.size => *best = next,
                _ => divisor *= 2,
            }
        }
    }

    /// Moves the start up the slope, by half as far each time that it does not help. That finds what is narrow and lies
    /// within a piece: a small obstacle, a thin wall, or a gap between two pieces.
    fn creep(&mut self, best: &mut Attempt) {
        let mut stride = f64::from(FACTOR_UNITS);
        for _ in 0..CREEP_STEPS {
            if self.is_spent() || best.goal == Goal::Domain {
                break;
            }
            let (_, slopes) =
                self.push(&best.trial, &best.motion, &best.excess.direction, best.moment);
            let mut trial = best.trial.clone();
            for (factor, slope) in trial.factors.iter_mut().zip(&slopes) {
                let step = (stride * slope / slopes.amax()).round() as i32;
                *factor = (*factor + step).clamp(-FACTOR_UNITS, FACTOR_UNITS);
            }
            if trial == best.trial {
                break;
            }
            match self.attempt(trial, best.goal.clone()) {
                next if next.excess.size > best.excess.size => *best = next,
                _ => stride /= 2.0,
            }
        }
    }

    fn pushed_from_calm(&mut self, piece: usize, direction: &Vector, moment: Moment) -> Trial {
        let calm = self.trials.calm(piece);
        let motion = self.run(&calm);
        let last = Moment::Instant(motion.path.len() - 1);
        self.push(&calm, &motion, direction, motion.at(moment).map_or(last, |_| moment)).0
    }

    fn is_spent(&self) -> bool {
        self.spent > WORK || self.monitor.stopped()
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
        moment: Moment,
    ) -> (Trial, Vector) {
        self.spent += self.trials.push_cost;
        self.trials.push(trial, &motion.path, direction, moment)
    }

    /// A motion that ends early has broken [`Goal::Domain`], unless it has broken its own goal by then.
    fn attempt(&mut self, trial: Trial, goal: Goal) -> Attempt {
        let motion = self.run(&trial);
        self.spent +=
            if goal == Goal::Return { self.states.cost() } else { self.trials.run_cost / 4 };
        match goal.measure(self.trials.plant, self.states, &motion) {
            Some((moment, excess)) => Attempt { trial, motion, goal, moment, excess },
            None => {
                let moment = Moment::Instant(motion.path.len() - 1);
                let excess = Excess { size: f64::INFINITY, direction: Vector::zeros(0) };
                Attempt { trial, motion, goal: Goal::Domain, moment, excess }
            }
        }
    }
}
