//! Looks for a simulated period that breaks the claim: many starts, then a climb from the most promising ones.

use fastrand::Rng;
use zonocert_plant::Vector;

use super::state_set::StateSet;
use super::trial::{FACTOR_UNITS, LEVELS, Simulator, Trial};

/// What a trial tries to break.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// This halfspace of the safe states.
    Bound(usize),
    /// That the period ends in the envelope.
    Return,
    /// That the plant is defined.
    Domain,
}

/// How near a trial comes to its goal.
#[derive(Clone)]
pub struct Attempt {
    pub trial: Trial,
    pub goal: Goal,
    /// The instant of the worst violation; for [`Goal::Domain`], the last one that is reached.
    pub instant: usize,
    /// In widths of the state box. The claim is broken if it is positive.
    pub excess: f64,
    pub path: Vec<Vector>,
    direction: Vector,
}

pub struct Search<'a> {
    simulator: &'a Simulator<'a>,
    states: &'a StateSet,
    random: Rng,
    /// The operations that are left, and those of one simulation and one push.
    work: i64,
    run_cost: usize,
    push_cost: usize,
}

const CLIMBS: usize = 12;

impl<'a> Search<'a> {
    /// `nodes` is the size of the plant's expressions.
    pub fn new(simulator: &'a Simulator, states: &'a StateSet, nodes: usize) -> Search<'a> {
        let (plant, steps) = (simulator.plant, simulator.instants * simulator.steps);
        let (n, evaluation) = (plant.states.len(), nodes + 20);
        let evaluations = 2 * plant.sides().count() + 6 * plant.disturbances.len();
        Search {
            simulator,
            states,
            random: Rng::with_seed(0),
            work: 0,
            run_cost: 4 * steps * evaluation + simulator.instants * plant.old_safe.normals.len() / 4,
            push_cost: simulator.segments * evaluations * 3 * evaluation + steps * n * (n + 50),
        }
    }

    /// The attempts from these pieces that break the claim. Each goal's worst is followed by a mild one, which is easier
    /// to confirm if the worst runs away.
    pub fn violations(&mut self, pieces: &[usize], work: i64) -> Vec<Attempt> {
        let mut found = Vec::new();
        for bounds in [true, false] {
            self.work = work / 4;
            let mut seeds =
                if bounds { self.bound_seeds(pieces) } else { self.return_seeds(pieces) };
            let (undefined, defined) =
                seeds.into_iter().partition(|seed| seed.goal == Goal::Domain);
            seeds = defined;
            found.extend(Vec::<Attempt>::into_iter(undefined).min_by_key(|seed| seed.instant));
            seeds.sort_by(|a, b| b.excess.total_cmp(&a.excess));
            seeds.dedup_by(|a, b| a.trial == b.trial && a.goal == b.goal);
            let breaking = seeds.partition_point(|seed| seed.excess > 0.0);
            let mild = seeds[..breaking].get(breaking * 9 / 10).cloned();
            self.work = work / 4;
            let climbed: Vec<Attempt> =
                seeds.into_iter().take(CLIMBS).map(|seed| self.climb(seed)).collect();
            let worst = climbed.into_iter().max_by(|a, b| a.excess.total_cmp(&b.excess));
            found.extend(worst.into_iter().chain(mild).filter(|attempt| attempt.excess > 0.0));
        }
        found
    }

    /// Pushes toward each bound, soon and late in the period. The bounds that a piece is nearest to go first.
    fn bound_seeds(&mut self, pieces: &[usize]) -> Vec<Attempt> {
        let Simulator { plant, instants, .. } = *self.simulator;
        let mut pairs = Vec::new();
        for &piece in pieces {
            let states = self.simulator.pieces[piece].top(plant.states.len());
            for bound in 0..plant.old_safe.limits.len() {
                let (normal, limit) = self.halfspace(bound);
                pairs.push((limit - states.support(&normal), piece, bound));
            }
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut seeds = Vec::new();
        for (_, piece, bound) in pairs {
            for instant in [1, instants / 4, instants / 2, instants] {
                if self.work < 0 {
                    return seeds;
                }
                let calm = self.simulator.calm(piece);
                let trial = self.pushed(&calm, &self.halfspace(bound).0, instant);
                seeds.push(self.attempt(trial, Goal::Bound(bound)));
            }
        }
        seeds
    }

    /// Pushes toward each facet. Then tries random directions, and random starts, which find the holes in a union.
    fn return_seeds(&mut self, pieces: &[usize]) -> Vec<Attempt> {
        let Simulator { plant, instants, .. } = *self.simulator;
        let mut normals: Vec<_> = pieces.iter().map(|&piece| self.states.normals(piece)).collect();
        normals.iter_mut().for_each(|normals| self.random.shuffle(normals));
        let mut seeds = Vec::new();
        for round in 0..400 {
            for (&piece, normals) in pieces.iter().zip(&mut normals) {
                if self.work < 0 && seeds.len() >= 2 {
                    return seeds;
                }
                let mut trial = self.simulator.calm(piece);
                if round % 2 == 1 && normals.is_empty() {
                    self.scatter(&mut trial);
                } else {
                    let mut draw =
                        |(low, high): &(f64, f64)| (self.random.f64() - 0.5).powi(3) / (high - low);
                    let random = Vector::from_vec(plant.states.iter().map(&mut draw).collect());
                    trial = self.pushed(&trial, &normals.pop().unwrap_or(random), instants);
                }
                seeds.push(self.attempt(trial, Goal::Return));
            }
        }
        seeds
    }

    fn scatter(&mut self, trial: &mut Trial) {
        for factor in &mut trial.factors {
            *factor =
                (self.random.i32(-20..=20) * FACTOR_UNITS / 10).clamp(-FACTOR_UNITS, FACTOR_UNITS);
        }
        let levels =
            trial.signal[0].iter().map(|_| if self.random.bool() { LEVELS } else { -LEVELS });
        let levels: Vec<i32> = levels.collect();
        trial.signal.fill(levels);
    }

    /// Moves toward the trial that the linearised plant favours, by less each time that it does not help: on a curved
    /// plant the worst start may lie inside an edge.
    fn climb(&mut self, mut best: Attempt) -> Attempt {
        let mut divisor = 1;
        for _ in 0..24 {
            if self.work < 0 || divisor > 64 || best.goal == Goal::Domain {
                break;
            }
            self.work -= self.push_cost as i64;
            let mut trial =
                self.simulator.push(&best.trial, &best.path, &best.direction, best.instant);
            for (new, old) in trial.factors.iter_mut().zip(&best.trial.factors) {
                *new = old + (*new - old) / divisor;
            }
            if trial == best.trial {
                break;
            }
            match self.attempt(trial, best.goal) {
                next if next.excess > best.excess => best = next,
                _ => divisor *= 2,
            }
        }
        best
    }

    fn pushed(&mut self, trial: &Trial, direction: &Vector, instant: usize) -> Trial {
        self.work -= (self.run_cost + self.push_cost) as i64;
        let path = self.simulator.run(trial);
        self.simulator.push(trial, &path, direction, instant.min(path.len() - 1))
    }

    /// A halfspace of the safe states, scaled to widths of the state box.
    fn halfspace(&self, bound: usize) -> (Vector, f64) {
        let plant = self.simulator.plant;
        let normal = plant.old_safe.normals.row(bound).transpose();
        let size: f64 =
            normal.iter().zip(&plant.states).map(|(a, (low, high))| a.abs() * (high - low)).sum();
        (normal / size, plant.old_safe.limits[bound] / size)
    }

    fn attempt(&mut self, trial: Trial, goal: Goal) -> Attempt {
        self.work -= self.run_cost as i64;
        let path = self.simulator.run(&trial);
        self.judge(trial, path, goal)
    }

    fn judge(&mut self, trial: Trial, path: Vec<Vector>, goal: Goal) -> Attempt {
        let (n, last) = (self.simulator.plant.states.len(), path.len() - 1);
        let whole = last == self.simulator.instants;
        let (goal, instant, excess, direction) = match goal {
            Goal::Return if whole => {
                self.work -= self.states.cost() as i64;
                let gap = self.states.nearest(&path[last].rows(0, n).into());
                (goal, last, gap.distance, gap.direction)
            }
            Goal::Bound(bound) => {
                let (normal, limit) = self.halfspace(bound);
                let excesses =
                    path.iter().map(|point| normal.dot(&point.rows(0, n)) - limit).zip(0..);
                match excesses.skip(1).max_by(|a, b| a.0.total_cmp(&b.0)) {
                    Some((excess, instant)) if whole => (goal, instant, excess, normal),
                    // A solution that runs away is reported where it first crosses the bound.
                    Some((excess, _)) if excess > 0.0 => {
                        let beyond = |point: &Vector| normal.dot(&point.rows(0, n)) > limit;
                        (goal, path.iter().position(beyond).unwrap_or(last), excess, normal)
                    }
                    _ => (Goal::Domain, last, f64::INFINITY, normal),
                }
            }
            _ => (Goal::Domain, last, if whole { -1.0 } else { f64::INFINITY }, Vector::zeros(n)),
        };
        Attempt { trial, goal, instant, excess, path, direction }
    }
}
