//! A steady turn, for a plant with an angle that cannot be held at rest: a robot or an aircraft that circles, or a shaft
//! that spins. Newton's method closes a path with constant inputs, and a funnel along it leads a box back into itself.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use rayon::prelude::*;
use zonocert_funnel::ring;
use zonocert_geometry::points::scatter;
use zonocert_geometry::{Aabb, Matrix, Side, Vector, Zonotope};
use zonocert_planner::{Home, Seed};
use zonocert_plant::{PeriodMap, Plant};
use zonocert_prover::Prover;
use zonocert_watch::{Monitor, Stopwatch};

use crate::fit::size;
use crate::settings::*;

/// A path to look for. In these periods, one angle changes by this much, and all else comes back.
#[derive(Clone, Copy)]
struct Lap {
    periods: usize,
    angle: usize,
    change: f64,
}

/// `None` if no closed path is found within the safe set, or no funnel along one.
pub fn orbit(prover: &Prover, monitor: &dyn Monitor) -> Option<Seed> {
    let space = &prover.plant.space;
    let is_listed = !space.listed_coordinates().is_empty();
    if space.angles.is_empty() || space.states.len() > MOST_MOVING || is_listed {
        return None;
    }
    let stopwatch = Stopwatch::start(monitor, "orbit");
    let paths = closed_paths(prover, monitor);
    let best = &paths[..paths.len().min(ORBITS)];
    let tried =
        Vec::from_iter(best.iter().cloned().chain(best.iter().filter_map(|lap| repeated(lap))));
    let mut counts = BTreeMap::from([("paths", paths.len())]);
    let batches = ORBIT_RADII
        .into_iter()
        .flat_map(|radius| tried.chunks(ORBIT_BATCH).map(move |own| (radius, own)));
    let home = batches.take_while(|_| !monitor.stopped()).find_map(|(radius, batch)| {
        let along = |path: &Vec<Vector>| ring(&around(prover, path), path, radius, monitor);
        let outcomes: Vec<_> = batch.par_iter().map(along).collect();
        let count = |miss| *counts.entry(miss).or_insert(0) += 1;
        outcomes.iter().filter_map(|own| own.as_ref().err().copied()).for_each(count);
        outcomes.into_iter().find_map(Result::ok)
    });
    let ending = match &home {
        Some(_) => "a funnel leads a box back into itself",
        None if paths.is_empty() => "no steady turn was found within the safe set",
        None => "no funnel leads a box back into itself",
    };
    counts.insert("pieces", home.as_ref().map_or(0, |own| own.pieces().len()));
    stopwatch.finish(&Vec::from_iter(counts), ending);
    home.map(|home| seed(prover, home))
}

/// The best path of each lap that has one, as the start of each period and of the next lap. The best comes first.
fn closed_paths(Prover { claim, plant }: &Prover, monitor: &dyn Monitor) -> Vec<Vec<Vector>> {
    let (space, mut laps) = (&plant.space, Vec::new());
    for &angle in &space.angles {
        for periods in LAP_PERIODS {
            laps.extend([TAU, -TAU].map(|change| Lap { periods, angle, change }));
        }
    }
    let map = plant.period_map(plant.steps_near(&[]));
    let count = lap_guesses(laps.len() * space.starts().len() * map.steps * claim.nodes.len());
    // A pattern search, whose first round looks everywhere.
    let best = |lap: Lap| {
        let (mut best, size) = (None::<(f64, Vec<Vector>)>, space.starts().len());
        for reach in LAP_REACHES.into_iter().take_while(|_| !monitor.stopped()) {
            let start =
                |(_, path): &(f64, Vec<Vector>)| space.scale.scaled_point(path[0].as_slice());
            let center = best.as_ref().map_or(Vector::zeros(size), start);
            let guesses = scatter(size, count).map(|own| &center + Vector::from_vec(own) * reach);
            let paths = guesses.filter_map(|guess| lap.close(plant, map, guess));
            let rated = paths.filter_map(|path| Some((merit(plant, &path)?, path)));
            best = rated.chain(best).max_by(|a, b| a.0.total_cmp(&b.0));
        }
        best
    };
    let mut rated: Vec<_> = laps.into_par_iter().filter_map(best).collect();
    rated.sort_by(|a, b| b.0.total_cmp(&a.0));
    rated.into_iter().map(|(_, path)| path).collect()
}

impl Lap {
    /// The closed path that is nearest to a scaled start.
    fn close(self, plant: &Plant, map: PeriodMap, mut start: Vector) -> Option<Vec<Vector>> {
        let (scale, n) = (&plant.space.scale, plant.space.states.len());
        let path = |start: &Vector| {
            let mut point = plant.space.calm(scale.physical_point(start.as_slice()).as_slice());
            let mut path = vec![Vector::from_column_slice(&point[..start.len()])];
            for _ in 0..self.periods {
                map.advance(&mut point);
                path.push(Vector::from_column_slice(&point[..start.len()]));
            }
            path
        };
        let gap = |start: &Vector| {
            let path = path(start);
            let mut gap = (&path[self.periods] - &path[0]).rows(0, n).into_owned();
            let turned = gap[self.angle];
            plant.space.wrap(gap.as_mut_slice());
            gap[self.angle] = turned - self.change;
            gap.component_div(&scale.unit.rows(0, n))
        };
        for _ in 0..CLOSING_STEPS {
            let own = Some(gap(&start)).filter(|own| own.sum().is_finite())?;
            if own.amax() < CLOSED {
                return Some(path(&start));
            }
            let mut slopes = Matrix::zeros(n, start.len());
            for j in 0..start.len() {
                let mut moved = start.clone();
                moved[j] += SPECK;
                slopes.set_column(j, &((gap(&moved) - &own) / SPECK));
            }
            let square = &slopes * slopes.transpose() + Matrix::identity(n, n) * CLOSED;
            let step = slopes.tr_mul(&square.cholesky()?.solve(&own));
            start -= &step * (LONGEST_CLOSING_STEP / step.amax()).min(1.0);
        }
        None
    }
}

/// A path is good if it keeps far from every limit, and has few periods. It must also move: a robot that turns on the spot
/// cannot steer its place. `None` if it is not safe.
fn merit(plant: &Plant, path: &[Vector]) -> Option<f64> {
    let depth = |start: &Vector| {
        let start = start.as_slice();
        plant.depth_in_walls(start).min(plant.safe.depth_in_conditions(start))
    };
    let room = path.iter().map(depth).fold(1.0, f64::min);
    let reach = plant.space.scale.scaled_box(&extent(path)).radii();
    let motion = reach.map(|own| (own + LEAST_MOTION).ln()).sum();
    (room > 0.0).then(|| room.ln() + MOTION_WEIGHT * (motion - (path.len() as f64).ln()))
}

/// Several laps as one path, if they are short. Feedback may need longer than a lap to draw a box together.
fn repeated(lap: &[Vector]) -> Option<Vec<Vector>> {
    let periods = lap.len() - 1;
    let (laps, turn) = (LONGEST_ORBIT / periods, &lap[periods] - &lap[0]);
    let start = |k: usize| &lap[k % periods] + &turn * (k / periods) as f64;
    (laps > 1).then(|| (0..=laps * periods).map(start).collect())
}

fn extent(path: &[Vector]) -> Aabb {
    Aabb::around(&Vec::from_iter(path.iter().map(|start| Aabb::point(start.as_slice()))))
}

/// A prover on the scale of a path, which may take up little of its places' ranges.
fn around<'a>(prover: &Prover<'a>, path: &[Vector]) -> Prover<'a> {
    let space = &prover.plant.space;
    let (mut states, extent) = (space.states.clone(), extent(path));
    for i in prover.plant.places().filter(|&i| extent[i].width() > 0.0) {
        states[i] =
            Side::around(extent[i].middle(), SURROUNDINGS * extent[i].radius()).within(states[i]);
    }
    let space = space.within(states, space.inputs.clone());
    Prover { claim: prover.claim, plant: Plant::within(prover.claim, space) }
}

fn seed(prover: &Prover, home: Home) -> Seed {
    let plant = &prover.plant;
    let piece = Zonotope::from_exact(&home.pieces()[0].piece);
    Seed {
        effort: prover.effort(&piece),
        cost: LEAST_WORK * (piece.dimension() as u64).pow(2),
        initial: None,
        initial_share: f64::from(plant.initial.is_none()),
        size: size(plant, &home.zonotope()),
        homes: vec![home],
    }
}
