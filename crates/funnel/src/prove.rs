//! Turns a plan into proved pieces. The prover models each period once, on a box a little wider than planned. The plan is
//! then mended under those models until it keeps every limit.

use std::sync::Arc;

use rayon::prelude::*;
use zonocert_geometry::linear::beside;
use zonocert_geometry::{Aabb, Matrix, Side, Vector, Zonotope};
use zonocert_planner::{Link, Slab};
use zonocert_prover::Period;
use zonocert_watch::Monitor;

use crate::descent::descend;
use crate::modeller::Modeller;
use crate::plan::{Miss, Plan, terms};
use crate::section::{Limit, Section};
use crate::settings::*;

/// The pieces, from the one that lands to the mouth. If a section cannot be proved, they end before it.
pub fn prove(
    modeller: &Modeller,
    mut plan: Plan,
    landing: &Zonotope,
    monitor: &dyn Monitor,
) -> Result<Vec<Link>, Miss> {
    let prover = modeller.prover;
    let n = prover.plant.space.states.len();
    // A funnel may wind round several times. Its pieces are stored about the turn in which other tools look for them.
    let (space, periods) = (&prover.plant.space, plan.periods());
    let mut shifts = Vec::from_iter(plan.sections[..periods].iter_mut().map(|own| own.wrap(space)));
    shifts.push(Vector::zeros(n));
    let model = |section: &Section| {
        let region = modeller.region(section, &plan.units);
        let period = (!monitor.stopped()).then(|| modeller.period(section, &region));
        Some((region, Arc::new(period?.ok()?)))
    };
    let models: Vec<_> = plan.sections[..plan.periods()].par_iter().map(model).collect();
    let first = models.iter().rposition(Option::is_none).map_or(0, |last| last + 1);
    let models: Vec<_> = models.into_iter().skip(first).flatten().collect();
    if models.is_empty() {
        return Err(Miss::Undefined);
    }
    plan.sections.drain(..first);
    let jumps = Vec::from_iter(shifts[first..].windows(2).map(|pair| &pair[1] - &pair[0]));
    let adopted = models
        .iter()
        .enumerate()
        .map(|(k, (region, period))| adopt(modeller, &mut plan, k, region, period, &jumps[k]));
    let waiting = adopted.collect();
    mend(&mut plan, waiting)?;

    let mut links = Vec::new();
    let mut landing = landing.top(n);
    for (k, (_, period)) in models.into_iter().enumerate().rev() {
        let (piece, gamma) = (piece(&plan, k, n), witness(&plan, k, n));
        let turns = space.turns_of((-&jumps[k]).as_slice());
        let Ok(link) = Link::turned(prover, &piece, period, gamma, landing, turns) else { break };
        landing = Zonotope::from_exact(&link.piece).top(n);
        links.push(link);
    }
    Some(links).filter(|links| !links.is_empty()).ok_or(Miss::OutOfLimits)
}

/// Puts a period's model in place of its forecast, with a `jump` of whole turns to the next section.
/// The result is the limits that it brings, in families of nearly parallel
/// ones, of which few will bind.
fn adopt(
    modeller: &Modeller,
    plan: &mut Plan,
    k: usize,
    region: &Aabb,
    period: &Period,
    jump: &Vector,
) -> Vec<Vec<Limit>> {
    let n = modeller.prover.plant.space.states.len();
    let families = modeller.slabs(&plan.sections[k], region, period, |_| true);
    let limit = |slab: Slab| plan.limit(n, terms(&slab.normal), slab.range);
    let waiting = families.into_iter().map(|own| own.into_iter().map(limit).collect()).collect();

    let free = period.end.matrix.columns_range(n..) * Matrix::from_diagonal(&plan.input_widths(n));
    let ranges: Vec<Side> =
        (0..region.len()).map(|j| plan.limit(n, vec![(j, 1.0)], region[j]).range).collect();
    let Section { limits, motion, .. } = &mut plan.sections[k];
    let motion = motion.as_mut().expect("only the last section has none");
    // The box now holds back the radii, as their errors did.
    let boxed = limits.iter_mut().zip(ranges).zip(&motion.outcome.radius_prices).enumerate();
    for (_, ((limit, range), price)) in boxed.filter(|(j, _)| !plan.pinned.contains(j)) {
        limit.range = limit.range.within(range);
        limit.prices = limit.prices.map(|own| own + price.max(0.0) * limit.unit / 2.0);
    }
    motion.errors.clear();
    motion.map = period.end.clone();
    motion.map.offset += jump;
    motion.map.noise = beside(free, &period.end.noise);
    waiting
}

fn mend(plan: &mut Plan, mut waiting: Vec<Vec<Vec<Limit>>>) -> Result<(), Miss> {
    for round in 0..MENDING_ROUNDS {
        let mut is_kept = round > 0 && plan.sections.iter().all(Section::keeps_its_limits);
        for (section, families) in plan.sections.iter_mut().zip(&mut waiting) {
            for family in families {
                let overshoots = family.iter().map(|limit| limit.overshoot(&section.set));
                let worst = overshoots.enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
                if let Some((worst, _)) = worst.filter(|worst| worst.1 > -CLEARANCE) {
                    section.limits.push(family.swap_remove(worst));
                    is_kept = false;
                }
            }
        }
        if is_kept {
            break;
        }
        let penalty = mending_penalty(round, plan.periods());
        plan.sections = descend(&plan.sections, penalty, STEPS).ok_or(Miss::Flat)?;
    }
    Ok(())
}

/// A section, with a generator for the width of each input.
fn piece(plan: &Plan, k: usize, states: usize) -> Zonotope {
    let Zonotope { center, mut generators } = plan.sections[k].zonotope();
    plan.pinned.iter().for_each(|&j| generators.row_mut(j).fill(0.0));
    let free = Matrix::from_diagonal(&plan.input_widths(states)).insert_rows(0, states, 0.0);
    Zonotope { center, generators: beside(generators, &free) }
}

/// The witness that the piece of a section lands in the next one, or in the landing.
fn witness(plan: &Plan, k: usize, states: usize) -> Matrix {
    let outcome = &plan.sections[k].motion.as_ref().expect("it is not the last").outcome;
    let count = outcome.growth.len();
    let mut gamma = beside(Matrix::identity(count, count), &outcome.shares.transpose());
    gamma.row_iter_mut().zip(&outcome.growth).for_each(|(mut row, growth)| row /= *growth);
    let next = &plan.sections[k + 1];
    if next.motion.is_some() {
        return gamma.remove_row(0).resize_vertically(count - 1 + plan.units.len() - states, 0.0);
    }
    let factor = |i: usize, j: usize| {
        let limit = &next.limits[i];
        let height: f64 = limit.normal.iter().map(|&(row, a)| a * next.set[(row, j)]).sum();
        if j == 0 { height - limit.range.middle() } else { height }
    };
    Matrix::from_fn(next.limits.len(), count, factor) * gamma
}
