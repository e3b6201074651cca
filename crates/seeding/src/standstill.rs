//! States that stand still: a stopped car's place, or a setpoint. Their ranges are cut into cells, and each cell gets a
//! piece that holds the other states where the standstill lasts.

use fastrand::Rng;
use rayon::prelude::*;
use zonocert_geometry::{Aabb, Side, Vector};
use zonocert_planner::Seed;
use zonocert_plant::Plant;
use zonocert_prover::Prover;
use zonocert_single::equilibria;
use zonocert_watch::{Monitor, Stopwatch};

use crate::fit::fit;
use crate::layout::Layout;
use crate::relay::switchings;
use crate::settings::*;

const STAGE: &str = "standstill";

/// A box in `(x, u)` within which some states seem to stand still.
struct Zone {
    standing: Vec<usize>,
    sides: Aabb,
}

/// `None` if no states stand still, or the others cannot be held while they do. `effort` is a factor on the cells tried.
pub fn standstill(
    prover: &Prover,
    hint: &[(usize, f64)],
    effort: f64,
    monitor: &dyn Monitor,
) -> Option<Seed> {
    let plant = &prover.plant;
    let zone = Zone::find(plant)?;
    let moving = plant.space.states.len() - zone.standing.len();
    let switches = plant.space.values.iter().filter(|values| !values.is_empty()).count();
    if moving > MOST_MOVING || switches > MOST_SWITCHES {
        return None;
    }
    let stopwatch = Stopwatch::start(monitor, STAGE);
    let most = (effort * most_cells(moving) as f64) as usize;
    let (mut cells, mut tried) = (zone.first_cells(plant, most), 0);
    let mut seeds = Vec::new();
    while !cells.is_empty() && !monitor.stopped() {
        monitor.report(STAGE, tried as f64 / most.max(1) as f64, 0.0);
        let found: Vec<_> =
            cells.par_iter().map(|cell| zone.hold(prover, cell, hint, monitor)).collect();
        tried += cells.len();
        let halves = cells
            .iter()
            .zip(&found)
            .flat_map(|(cell, seed)| zone.halves(plant, cell, seed.is_some()));
        cells = halves.take(most.saturating_sub(tried)).collect();
        seeds.extend(found.into_iter().flatten());
    }
    let ending =
        if seeds.is_empty() { "no cell has a piece" } else { "the standing states are held" };
    stopwatch.finish(
        &[("states", zone.standing.len()), ("cells", tried), ("held", seeds.len())],
        ending,
    );
    seeds.sort_by(|a, b| {
        b.initial_share.total_cmp(&a.initial_share).then(b.size.total_cmp(&a.size))
    });
    seeds.into_iter().reduce(|mut all, seed| {
        all.homes.extend(seed.homes);
        all
    })
}

impl Zone {
    /// About the point at which most states stand, as far along each axis as they do.
    fn find(plant: &Plant) -> Option<Zone> {
        let space = &plant.space;
        let standing = |point: &Vector| {
            let rates = plant.field.at(point.as_slice());
            // An update is exact only if it is a plain copy.
            let flows = |i: &usize| !plant.field.updated.contains(i);
            let stands =
                |i: &usize| plant.field.constant.contains(i) || flows(i) && rates[*i] == 0.0;
            Vec::from_iter((0..rates.len()).filter(stands))
        };
        let (all, mut random) = (Aabb::from_iter(space.sides()), Rng::with_seed(0));
        let points: Vec<Vector> = (0..PROBES).map(|_| all.sample(&mut random)).collect();
        let rated = points.into_iter().map(|point| (standing(&point), point));
        let (most, point) = rated.max_by_key(|own| own.0.len()).filter(|own| !own.0.is_empty())?;
        let edge = |j: usize, end: f64| {
            let (mut moved, mut inside, mut outside) = (point.clone(), point[j], end);
            moved[j] = end;
            for _ in 0..HALVINGS {
                if standing(&moved) == most {
                    inside = moved[j]
                } else {
                    outside = moved[j]
                }
                moved[j] = inside.midpoint(outside);
            }
            inside
        };
        let side = |(j, own): (usize, &Side)| match space.listed(j) {
            [] => Side::new(edge(j, own.low), edge(j, own.high)),
            _ => *own,
        };
        let sides = space.starts().iter().enumerate().map(side).collect();
        Some(Zone { standing: most, sides })
    }

    /// A piece lands exactly only on a side whose radius is a power of two. Two such sides cover any range.
    fn first_cells(&self, plant: &Plant, most: usize) -> Vec<Aabb> {
        let mut cells = vec![self.sides.clone()];
        for &i in &self.standing {
            let side = self.sides[i];
            let radius = side.radius().log2().floor().exp2();
            let grain = CELL_GRAIN * radius;
            let middles =
                [((side.low + radius) / grain).ceil(), ((side.high - radius) / grain).floor()];
            let mut parts = Vec::from(middles.map(|middle| Side::around(middle * grain, radius)));
            if plant.space.angles.contains(&i) && side == plant.space.states[i] {
                parts = vec![Side::around(0.0, ANGLE_RADIUS)];
            } else if middles[0] > middles[1] {
                parts = Side::around(middles[0] * grain, radius).halves()[..1].to_vec();
                parts.push(Side::around(middles[1] * grain, radius).halves()[1]);
            }
            parts.dedup();
            let all =
                cells.iter().flat_map(|cell| parts.iter().map(|part| with_side(cell, i, *part)));
            cells = all.take(most.max(1)).collect();
        }
        cells
    }

    /// Along the widest standing state that matters, unless that is too fine. A state matters if the others depend on it,
    /// so that narrower cells hold more of them, or if the cell is not held and a constraint names it.
    fn halves(&self, plant: &Plant, cell: &Aabb, is_held: bool) -> Vec<Aabb> {
        let n = plant.space.states.len();
        let is_read = |i: &usize| {
            (0..n).any(|k| !self.standing.contains(&k) && plant.field.reads[k].contains(i))
        };
        let is_named = |i: &usize| {
            let slanted =
                plant.safe.walls(n).map(|wall| &wall.halfspace.normal).filter(|own| own.len() > 1);
            slanted.flatten().any(|term| term.0 == *i)
                || plant.safe.comparisons.iter().any(|own| own.reads.contains(i))
        };
        let matters =
            self.standing.iter().copied().filter(|i| is_read(i) || !is_held && is_named(i));
        let shares = matters.map(|i| (i, cell[i].width() / self.sides[i].width()));
        let finest = if is_held { FINEST_HELD_CELL } else { FINEST_CELL };
        match shares.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((i, share)) if share > 2.0 * finest => {
                cell[i].halves().map(|half| with_side(cell, i, half)).into()
            }
            _ => Vec::new(),
        }
    }

    fn hold(
        &self,
        prover: &Prover,
        cell: &Aabb,
        hint: &[(usize, f64)],
        monitor: &dyn Monitor,
    ) -> Option<Seed> {
        let (states, inputs) = cell.split_at(prover.plant.space.states.len());
        let space = prover.plant.space.within(states.to_vec().into(), inputs.to_vec().into());
        let within = Plant { space, initial: None, ..prover.plant.clone() };
        let hint: Vec<_> =
            hint.iter().copied().filter(|(k, _)| !self.standing.contains(k)).collect();
        let rest = within
            .space
            .scale
            .physical_point(equilibria(&within, &hint, monitor).ok()?[0].as_slice());
        switchings(&within.space, &rest).into_iter().find_map(|switches| {
            fit(
                prover,
                &Layout::new(&within, cell.clone(), rest.clone(), &self.standing, switches),
                monitor,
            )
        })
    }
}

fn with_side(cell: &Aabb, coordinate: usize, side: Side) -> Aabb {
    let mut cell = cell.clone();
    cell[coordinate] = side;
    cell
}
