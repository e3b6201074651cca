//! Fits a zonotope to a layout: first under the linear model at its equilibrium, and then under the prover's models of
//! ever smaller boxes, until their errors are worth the size.

use std::sync::Arc;

use fastrand::Rng;
use zonocert_certfmt::Branch;
use zonocert_geometry::{Aabb, Matrix, Side, Vector, Zonotope, volume};
use zonocert_planner::{Home, Link, Seed, Slab, rounded, slabs};
use zonocert_plant::Plant;
use zonocert_prover::{Cover, Effort, Period, Prover, landing_in};
use zonocert_watch::Monitor;

use crate::directions::directions;
use crate::layout::{Directions, Layout};
use crate::program::{Program, Solved};
use crate::settings::*;

/// Where the periods come from.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    /// A speck at the equilibrium. Tangents stand for the conditions.
    Linear,
    /// The box that the zonotope stays in.
    Proved,
}

struct Fit<'a> {
    prover: &'a Prover<'a>,
    layout: &'a Layout,
    directions: Directions,
    monitor: &'a dyn Monitor,
}

/// A seed of one home.
pub fn fit(prover: &Prover, layout: &Layout, monitor: &dyn Monitor) -> Option<Seed> {
    let near = |(at, side): (&f64, &Side)| Side::around(*at, LINEAR_BOX * side.radius());
    let speck: Aabb = layout.rest.iter().zip(&layout.window).map(near).collect();
    let region = Zonotope::from(&speck);
    let slopes = prover.period(&region, prover.effort(&region)).ok()?.end.matrix;
    let periods = periods(prover, layout, &speck)?.0;
    let attempt = |weights: &Vector| {
        let fit =
            Fit { prover, layout, directions: directions(layout, &slopes, weights)?, monitor };
        let lengths = Vector::repeat(fit.directions.columns.ncols(), FIRST_LENGTH);
        let solved = fit.climb(&layout.window, &periods, lengths, Stage::Linear, LATER_STEPS)?;
        let states =
            prover.plant.space.scale.scaled_columns(&solved.whole.top(slopes.nrows()).generators);
        let merit =
            ((100.0 * solved.initial_share).round(), volume::logarithm(&states, VOLUME_SAMPLES));
        Some(Trial { weights: weights.clone(), fit, solved, merit })
    };

    // A random search over the regulator's weights. A standstill has many cells, and no time for one in each.
    let [least, most] = if layout.standing.is_empty() { REGULATORS } else { [1, 1] };
    let mut random = Rng::with_seed(0);
    let even = Vector::repeat(layout.moving.len(), 1.0);
    let mut best = attempt(&even);
    for count in 1..most {
        let is_enough = best.as_ref().is_some_and(|best| count >= least && best.merit.0 >= 100.0);
        if is_enough || even.len() < 2 || monitor.stopped() {
            break;
        }
        let weights = best.as_ref().map_or(&even, |best| &best.weights);
        let trial = attempt(&weights.map(|own| own * MOST_CHANGE.powf(2.0 * random.f64() - 1.0)));
        if trial.as_ref().map(|own| own.merit) > best.as_ref().map(|own| own.merit) {
            best = trial;
        }
    }
    let Trial { fit, solved, .. } = best?;
    fit.run(&fit.climb(&layout.window, &periods, solved.lengths, Stage::Linear, FIRST_STEPS)?)
}

/// One regulator's zonotope under the linear model.
struct Trial<'a> {
    weights: Vector,
    fit: Fit<'a>,
    solved: Solved,
    /// The percentage of the initial box, and the volume's logarithm.
    merit: (f64, f64),
}

/// One for each slice. `None` unless the standing states do stand in all of them.
fn periods(prover: &Prover, layout: &Layout, region: &Aabb) -> Option<(Vec<Period>, Effort)> {
    let effort = prover.effort(&region.into());
    let period = |slice: usize| {
        let period = prover.period(&(&layout.sliced(region, slice)).into(), effort).ok()?;
        let end = &period.end;
        let stands = |&i: &usize| {
            let is_own = end.matrix.row(i).iter().enumerate().all(|(j, a)| *a == f64::from(i == j));
            is_own && end.offset[i] == 0.0 && end.noise.row(i).iter().all(|noise| *noise == 0.0)
        };
        layout.standing.iter().all(stands).then_some(period)
    };
    Some(((0..layout.slices()).map(period).collect::<Option<_>>()?, effort))
}

impl Fit<'_> {
    /// `linear` is the zonotope under the linear model.
    fn run(&self, linear: &Solved) -> Option<Seed> {
        let widest =
            Aabb::around(&Vec::from_iter(linear.slices.iter().map(Zonotope::bounding_box)));
        let mut best: Option<Seed> = None;
        for share in SHRINKINGS {
            let (region, lengths) = (self.shrunk(&widest, share), &linear.lengths * share);
            let seed = self.proved(&region, &lengths).or_else(|| {
                let roomier = self.with_more_input(&region, share);
                (roomier != region).then(|| self.proved(&roomier, &lengths))?
            });
            match (seed, &best) {
                _ if self.monitor.stopped() => break,
                (Some(seed), Some(best)) if !seed.is_better_than(best) => break,
                (None, Some(_)) => break,
                (seed, _) => best = seed,
            }
        }
        best
    }

    /// A seed within a box, under the prover's models of that box.
    fn proved(&self, region: &Aabb, lengths: &Vector) -> Option<Seed> {
        let (periods, effort) = periods(self.prover, self.layout, region)?;
        let solved = self.climb(region, &periods, lengths.clone(), Stage::Proved, LATER_STEPS)?;
        self.seed(solved, periods, effort)
    }

    /// Gives each input this share of its range. A plant that is stable under the linear model hardly uses them, and
    /// may yet need them against the errors of a model.
    fn with_more_input(&self, region: &Aabb, share: f64) -> Aabb {
        let Layout { window, rest, ranged, .. } = self.layout;
        let mut region = region.clone();
        for &j in ranged {
            let towards = |end: f64| rest[j] + share * (end - rest[j]);
            region[j] = region[j].hull(Side::new(towards(window[j].low), towards(window[j].high)));
        }
        region
    }

    /// The moving states shrink about the box's centre, but not out of the initial box. Where a standstill ends on one
    /// side only, they shrink away from that.
    fn shrunk(&self, widest: &Aabb, share: f64) -> Aabb {
        let mut region = self.layout.window.clone();
        let initial =
            self.prover.plant.initial.as_ref().filter(|_| self.layout.standing.is_empty());
        for &i in &self.layout.moving {
            let whole = self.prover.plant.space.states[i];
            let anchor = match [region[i].low == whole.low, region[i].high == whole.high] {
                [true, false] => widest[i].low,
                [false, true] => widest[i].high,
                _ => widest[i].middle(),
            };
            let side = Side::around(
                anchor + share * (widest[i].middle() - anchor),
                share * widest[i].radius(),
            );
            region[i] = initial.map_or(side, |initial| side.hull(initial[i])).within(region[i]);
        }
        for &j in &self.layout.ranged {
            region[j] = widest[j].widened(INPUT_ROOM * widest[j].radius()).within(region[j]);
        }
        region
    }

    /// Takes some steps up the volume. Few limits bind, so they are added as they are broken.
    fn climb(
        &self,
        region: &Aabb,
        periods: &[Period],
        mut lengths: Vector,
        stage: Stage,
        steps: usize,
    ) -> Option<Solved> {
        let (plant, layout) = (&self.prover.plant, self.layout);
        let reserve = if stage == Stage::Linear { RESERVE } else { 1.0 };
        let larger = |sides: &Aabb| {
            sides.iter().map(|side| Side::around(side.middle(), reserve * side.radius())).collect()
        };
        let initial: Option<Aabb> = plant.initial.as_ref().map(larger);
        let mut program = Program::new(layout, &self.directions, periods, initial.as_ref());
        let mut waiting = Vec::new();
        for (slice, period) in periods.iter().enumerate() {
            let region = layout.sliced(region, slice);
            let mut near = Aabb::point(layout.rest.as_slice());
            layout.fixed().into_iter().for_each(|j| near[j] = region[j]);
            let cell = Zonotope::from(&near);
            let is_free = |slab: &Slab| {
                layout.moving.iter().chain(&layout.ranged).any(|&j| slab.normal[j] != 0.0)
            };
            let conditions = match stage {
                Stage::Linear => plant
                    .safe
                    .walls_around(layout.rest.as_slice())
                    .split_off(plant.safe.walls(region.len()).count()),
                Stage::Proved => period.condition_walls(&plant.safe, &cell),
            };
            for mut family in slabs(plant, &region, &layout.fixed(), period, conditions) {
                // A limit on the fixed coordinates alone may be touched, and no unknown can mend it.
                if family.iter().any(|slab| !is_free(slab) && !slab.holds(&cell)) {
                    return None;
                }
                family.retain(is_free);
                match &family[..] {
                    [only] => program.limit(slice, only),
                    _ => waiting.push((slice, family)),
                }
            }
        }
        for round in 1..=steps + ROUNDS {
            let solved = program.solve(&lengths, self.monitor)?;
            let mut is_within = true;
            for (slice, family) in &mut waiting {
                let overshoots = family.iter().map(|slab| slab.overshoot(&solved.slices[*slice]));
                let worst = overshoots.enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
                if let Some((worst, _)) = worst.filter(|worst| worst.1 > 0.0) {
                    program.limit(*slice, &family.swap_remove(worst));
                    is_within = false;
                }
            }
            if is_within && (round >= steps || lengths.len() < 2) {
                return Some(solved);
            }
            lengths = solved.lengths;
        }
        None
    }

    /// Rounds a solution, and has the prover confirm it.
    fn seed(&self, solved: Solved, periods: Vec<Period>, effort: Effort) -> Option<Seed> {
        let plant = &self.prover.plant;
        let states = rounded(self.prover.claim, &solved.whole.top(plant.space.states.len()));
        let landing = Zonotope::from_exact(&states);
        let terms: usize = periods[0].stages.iter().map(|stage| stage.model.terms()).sum();
        let mut pieces = Vec::new();
        for ((slice, period), gamma) in solved.slices.iter().zip(periods).zip(solved.gammas) {
            pieces.push(Link::new(self.prover, slice, Arc::new(period), gamma, &landing).ok()?);
        }
        let home = match pieces.len() {
            1 => Home::Piece(pieces.remove(0)),
            _ => Home::Covered {
                cover: self.cover(states.generators as usize, 0, 0),
                states,
                pieces,
            },
        };
        let initial = plant.initial.as_ref().filter(|_| solved.initial_share >= 1.0);
        let initial = initial.and_then(|sides| zonocert_witness::find(&sides.into(), &landing));
        let initial = initial.filter(|fit| fit.gauge < 1.0 - OVERLAP).map(|fit| fit.gamma);
        let is_missed = plant.initial.is_some() && initial.is_none() && solved.initial_share >= 1.0;
        Some(Seed {
            homes: vec![home],
            effort,
            cost: LEAST_WORK + WORK_OF_A_TERM * terms as u64,
            initial,
            initial_share: if is_missed { 0.0 } else { solved.initial_share },
            size: size(plant, &landing),
        })
    }

    /// The cover of what is left of the whole after `depth` halvings, by the slices from `first` on.
    fn cover(&self, generators: usize, depth: usize, first: usize) -> Cover {
        if depth == self.layout.switches.len() {
            let mut gamma = Matrix::identity(generators, generators);
            gamma.rows_mut(0, self.directions.columns.ncols()).unscale_mut(1.0 + OVERLAP);
            gamma.rows_range_mut(generators - self.layout.ranged.len()..).fill(0.0);
            return vec![landing_in(first, &gamma.insert_column(0, 0.0))];
        }
        let halves = [first, first + (self.layout.slices() >> (depth + 1))];
        let [low, high] = halves.map(|first| self.cover(generators, depth + 1, first));
        [vec![Branch::Split(depth as u32 + 1)], low, high].concat()
    }
}

/// What [`Seed::size`] is for a home with these states.
pub fn size(plant: &Plant, states: &Zonotope) -> f64 {
    let scaled = plant.space.scale.scaled_columns(&states.generators);
    (volume::logarithm(&scaled, VOLUME_SAMPLES) / states.dimension() as f64).exp()
}
