//! Inputs with listed values: a set of states that is cut in half for each of them, as a sliding-mode controller does.

use zonocert_geometry::Vector;
use zonocert_planner::Seed;
use zonocert_plant::Space;
use zonocert_prover::Prover;
use zonocert_single::{Failure, equilibria};
use zonocert_watch::{Monitor, Stopwatch};

use crate::fit::fit;
use crate::layout::{Layout, Switch};
use crate::settings::{MOST_MOVING, MOST_SWITCHES};

/// `hint` is the problem's operating point. The equilibrium is that of an input between the listed values.
pub fn relay(
    prover: &Prover,
    hint: &[(usize, f64)],
    monitor: &dyn Monitor,
) -> Result<Seed, Failure> {
    let stopwatch = Stopwatch::start(monitor, "relay");
    let result = search(prover, hint, monitor);
    match &result {
        Ok(seed) => stopwatch.finish(&[("pieces", seed.pieces())], seed),
        Err(_) if monitor.stopped() => stopwatch.finish(&[], "the search was stopped"),
        Err(failure) => stopwatch.finish(&[], failure),
    }
    result
}

fn search(prover: &Prover, hint: &[(usize, f64)], monitor: &dyn Monitor) -> Result<Seed, Failure> {
    let (plant, space) = (&prover.plant, &prover.plant.space);
    let mut best = None;
    for equilibrium in equilibria(plant, hint, monitor)?.iter().take(2) {
        let rest = space.scale.physical_point(equilibrium.as_slice());
        for switches in switchings(space, &rest) {
            let layout = Layout::new(plant, space.starts(), rest.clone(), &[], switches);
            if layout.moving.len() > MOST_MOVING || layout.switches.len() > MOST_SWITCHES {
                return Err(Failure::TooManyToSwitch);
            }
            fit(prover, &layout, monitor).into_iter().for_each(|seed| seed.keep_if_best(&mut best));
        }
        if best.is_some() {
            break;
        }
    }
    best.ok_or(Failure::NoSwitching)
}

/// The ways to switch about an equilibrium: between the extreme values, and between the nearest on its two sides.
pub(crate) fn switchings(space: &Space, rest: &Vector) -> Vec<Vec<Switch>> {
    let listed = || (0..rest.len()).filter(|&j| !space.listed(j).is_empty());
    let extreme = |coordinate: usize| {
        let values = space.listed(coordinate);
        Switch { coordinate, values: [values[0], values[values.len() - 1]] }
    };
    let nearest = |coordinate: usize| {
        let [low, high] = extreme(coordinate).values;
        let (at, gap) = (rest[coordinate], 1e-3 * (high - low));
        let values = space.listed(coordinate).iter().copied();
        let below = values.clone().filter(|value| *value < at - gap).fold(low, f64::max);
        Switch {
            coordinate,
            values: [below, values.filter(|value| *value > at + gap).fold(high, f64::min)],
        }
    };
    let mut ways = vec![listed().map(extreme).collect(), listed().map(nearest).collect()];
    ways.dedup();
    ways
}
