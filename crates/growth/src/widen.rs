//! Pieces with wide ranges of inputs, for plants so large that a step backward would cost too much.
//!
//! Each is the first piece, shrunk about its centre, plus a box of inputs that takes up the room this leaves. It reuses
//! the first piece's model and witness, so it needs no solver.

use zonocert_geometry::linear::beside;
use zonocert_geometry::{Matrix, Vector, Zonotope};
use zonocert_planner::{Home, Link};
use zonocert_watch::{Monitor, Stopwatch};

use crate::pool::Pool;
use crate::settings::*;

pub fn widen(pool: &mut Pool, monitor: &dyn Monitor) {
    let stopwatch = Stopwatch::start(monitor, "widening the inputs");
    let mut widest = 0.0;
    let mut ending = "every size is tried";
    for size in COPY_SIZES {
        if pool.is_full() || monitor.stopped() {
            ending = if pool.is_full() {
                "the limit on pieces is reached"
            } else {
                "the search was stopped"
            };
            break;
        }
        if let Some((link, freedom)) = copy(pool, size).filter(|copy| copy.1 > WIDER * widest) {
            widest = freedom;
            pool.force(link, 0);
        }
    }
    stopwatch.finish(&[("pieces", pool.len())], ending);
}

/// The copy of this size, and the share of the first piece's inputs that it leaves free. `None` if it has no room for any.
fn copy(pool: &Pool, size: f64) -> Option<(Link, f64)> {
    let first = &pool.members[0].piece;
    let Home::Piece(link) = &pool.seed.homes[0] else { return None };
    let (whole, period) = (&first.whole.zonotope, &link.period);
    let (n, m) = (first.states.zonotope.dimension(), pool.prover.plant.space.inputs.len());
    let count = whole.generators.ncols();
    let mut gamma = link.gamma.clone();
    gamma.columns_mut(1, count).scale_mut(size);
    let rooms = gamma.abs().column_sum().map(|sum| 1.0 - COPY_MARGIN - sum);

    // The widest inputs that the first piece's model covers, and how the generators with most room take them up.
    let widths: Vector = whole.radii().rows(n, m) * (1.0 - size) * (1.0 - COPY_MARGIN);
    let weights = Matrix::from_diagonal(&rooms.map(|room| room.max(0.0)));
    let states = &first.states.zonotope;
    let roomy =
        Zonotope { center: states.center.clone(), generators: &states.generators * &weights };
    let pushes = period.end.matrix.columns(n, m) * Matrix::from_diagonal(&widths);
    let shares = weights * roomy.right_inverse()? * pushes;
    let loads = shares.abs().column_sum();
    let fits = rooms.zip_map(&loads, |room, load| if load > 0.0 { room / load } else { 1.0 });
    let most = Some(fits.min().min(1.0)).filter(|share| *share > 0.0)?;

    // The tube and the inputs' constraints may allow less.
    COPY_SHARES.map(|part| part * most).into_iter().find_map(|share| {
        let free = Matrix::from_diagonal(&(&widths * share)).insert_rows(0, n, 0.0);
        let generators = beside(&whole.generators * size, &free);
        let copy = Zonotope { center: whole.center.clone(), generators };
        let mut gamma = gamma.clone().insert_columns(1 + count, m, 0.0);
        gamma.columns_mut(1 + count, m).copy_from(&(&shares * share));
        let link = Link::new(pool.prover, &copy, period.clone(), gamma, states).ok()?;
        Some((link, share * (1.0 - size)))
    })
}
