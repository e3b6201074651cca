//! Models of one period, on boxes that many pieces of a tube share, and later tubes too.

use std::collections::VecDeque;
use std::sync::Arc;

use zonocert_geometry::{Aabb, Side, Vector, Zonotope};
use zonocert_prover::{Curvature, Effort, NoModel, Period, Prover};

use crate::settings::*;

/// The periods that were used last come first, and the oldest are dropped.
#[derive(Default)]
pub struct Stock {
    periods: VecDeque<Stocked>,
    /// The steps that a period's models take, once that is known.
    steps: Option<usize>,
}

struct Stocked {
    sides: Aabb,
    curvature: Curvature,
    /// The scaled error that its box was chosen for.
    error: f64,
    period: Arc<Period>,
}

/// What a period is wanted for.
pub(crate) struct Need<'a> {
    pub piece: &'a Zonotope,
    /// The centres of the next pieces.
    pub ahead: &'a [Vector],
    /// The scaled error that a larger box may add, if the piece's own size causes none.
    pub error: f64,
    /// A factor on that.
    pub coarseness: f64,
    /// The Runge-Kutta steps that simulate a period well.
    pub steps: usize,
}

impl Need<'_> {
    /// The error that is allowed for a piece whose own size causes this one.
    fn allowed(&self, own: f64) -> f64 {
        own + self.coarseness * (self.error + BEYOND_ITS_OWN * own)
    }
}

impl Stock {
    /// A period that holds the piece, with snapshots of its own for the conditions.
    pub(crate) fn period(&mut self, prover: &Prover, need: &Need) -> Result<Arc<Period>, NoModel> {
        let sides = padded(prover, &need.piece.bounding_box());
        let steps = *self.steps.get_or_insert_with(|| prover.effort(need.piece).steps);
        let fine = Effort { order: 3, ..effort(steps, need.allowed(0.0)) };
        // Updates alone cost little, and their snapshot has to show the conditions too.
        if !prover.plant.field.flows() {
            return prover.period(&Zonotope::from(&sides), fine).map(Arc::new);
        }
        let (own, scaled) =
            (need.piece.bounding_box(), prover.plant.space.scale.scaled_box(&sides));
        let serves = |stocked: &Stocked| {
            let mut pairs = stocked.sides.iter().zip(&own);
            pairs.all(|(outer, inner)| outer.low <= inner.low && inner.high <= outer.high)
                && stocked.error <= ROUGHER * need.allowed(stocked.curvature.error(&scaled))
        };
        let serving = self.periods.iter().enumerate().filter(|(_, stocked)| serves(stocked));
        let finest = serving.min_by(|a, b| a.1.error.total_cmp(&b.1.error)).map(|(place, _)| place);
        let finest = finest.filter(|&place| self.periods[place].period.holds(need.piece));
        let found = finest.and_then(|place| self.periods.remove(place));
        let stocked = found.map_or_else(|| build(prover, need, sides, steps), Ok)?;
        let period = Arc::clone(&stocked.period);
        self.periods.push_front(stocked);
        self.periods.truncate(stocked_periods(own.len(), steps));
        match prover.plant.safe.is_linear() {
            true => Ok(period),
            false => prover.with_snapshots((*period).clone(), need.piece, fine).map(Arc::new),
        }
    }
}

fn effort(steps: usize, error: f64) -> Effort {
    let bits = -(TRUNCATION * error).log2();
    Effort { steps, order: ORDER, cutoff: bits.ceil().clamp(10.0, 30.0) as u8 }
}

/// On ever smaller boxes around the least one, until the error is about as foreseen.
fn build(prover: &Prover, need: &Need, least: Aabb, steps: usize) -> Result<Stocked, NoModel> {
    let scaled = prover.plant.space.scale.scaled_box(&least);
    let probed: Aabb = scaled.iter().map(|side| side.widened(PROBE)).collect();
    let curvature = Curvature::across(&prover.plant, need.steps, &probed);
    let own = curvature.error(&scaled);
    let (allowed, effort) = (need.allowed(own), effort(steps, need.allowed(own)));
    let wider = BOX_SHARES.into_iter().find_map(|share| {
        let sides = widest(prover, &least, need.ahead, &curvature, own + share * (allowed - own));
        let period = prover.period(&Zonotope::from(&sides), effort).ok()?;
        (error(prover, &period, &sides, need.steps) <= SURPRISE * allowed)
            .then_some((sides, period))
    });
    let tight = || {
        let region = Zonotope::from(&least);
        let period = prover.period(&region, effort);
        period
            .or_else(|_| prover.period_at_least(&region, effort.finer()))
            .map(|own| (least.clone(), own))
    };
    let (sides, period) = wider.map_or_else(tight, Ok)?;
    Ok(Stocked { sides, curvature, error: allowed, period: Arc::new(period) })
}

/// With room for rounding.
fn padded(prover: &Prover, sides: &Aabb) -> Aabb {
    let units = prover.plant.space.scale.unit.iter();
    sides.iter().zip(units).map(|(side, unit)| side.widened(LEAST_RADIUS * unit)).collect()
}

/// A box around the least one whose foreseen error is within a limit. It first takes in the next pieces, and then
/// spreads out.
fn widest(
    prover: &Prover,
    least: &Aabb,
    ahead: &[Vector],
    curvature: &Curvature,
    limit: f64,
) -> Aabb {
    let space = &prover.plant.space;
    let (least, bounds) = (space.scale.scaled_box(least), space.scale.scaled_box(&space.bounds));
    let along = curvature.error(&least).midpoint(limit);
    let mut sides = least.clone();
    for center in ahead {
        let center = space.scale.scaled_point(center.as_slice());
        let with = |j: usize| sides[j].hull(Side::around(center[j], least[j].radius()));
        let longer: Aabb = (0..sides.len()).map(with).collect();
        if curvature.error(&longer) > along {
            break;
        }
        sides = longer;
    }
    let mut error = curvature.error(&sides);
    for room in SPREADS.map(|power| 2f64.powi(power)) {
        for j in (0..sides.len()).filter(|&j| space.listed(j).is_empty()) {
            let wider = sides[j].widened(room).within(bounds[j].hull(sides[j]));
            let own = std::mem::replace(&mut sides[j], wider);
            match curvature.error(&sides) {
                more if more - error <= SPREAD_SHARE * (limit - error) => error = more,
                _ => sides[j] = own,
            }
        }
    }
    space.scale.physical_box(&sides)
}

/// The greatest scaled noise of a period that the disturbances do not account for.
fn error(prover: &Prover, period: &Period, sides: &Aabb, steps: usize) -> f64 {
    let space = &prover.plant.space;
    let point = space.calm(sides.center().as_slice());
    let slopes = prover.plant.period_map(steps).end_with_slopes(&point).1;
    let pushes = slopes.columns_range(sides.len()..).abs() * space.disturbances.radii();
    let unexplained = period.end.noise.abs().column_sum() - pushes * PUSHES;
    unexplained.component_div(&space.scale.unit.rows(0, unexplained.len())).max()
}
