//! Chooses the generators' directions: the switches' own, the modes of a regulator's closed loop, and its responses.
//!
//! Under a regulator for which a switch is all but free, the state is on a plane after one period. That is the sliding
//! surface, and the two halves along the switch's effect lie on its two sides.

use fastrand::Rng;
use zonocert_geometry::linear::beside;
use zonocert_geometry::{Matrix, Vector};
use zonocert_planner::lqr;
use zonocert_single::Template;

use crate::layout::{Directions, Layout};
use crate::settings::*;

/// `slopes` are those of one period, by `(x, u)`. `weights` are the regulator's prices of the scaled states that move,
/// against 1 for an input with a range. `None` if no regulator is found.
pub fn directions(layout: &Layout, slopes: &Matrix, weights: &Vector) -> Option<Directions> {
    let n = layout.moving.len();
    if n == 0 {
        return Some(Directions { columns: Matrix::zeros(0, 0), whiten: Matrix::zeros(0, 0) });
    }
    let units = layout.window.radii();
    let to_scaled = Matrix::from_diagonal(&units.select_rows(&layout.moving).map(f64::recip));
    let scaled = &to_scaled * slopes.select_rows(&layout.moving) * Matrix::from_diagonal(&units);
    let switches: Vec<usize> = layout.switches.iter().map(|own| own.coordinate).collect();
    let pushes = scaled.select_columns(&switches);
    let a = scaled.select_columns(&layout.moving);
    let b = beside(&pushes / SWITCH_PRICE.sqrt(), &scaled.select_columns(&layout.ranged));
    let regulator = lqr(&a, &b, &Matrix::from_diagonal(weights), 1.0)?;
    let closed = &a + &b * &regulator.gain;
    let mut whiten = regulator.cost.cholesky()?.l().transpose();
    whiten /= whiten.norm() / (n as f64).sqrt();
    let unit = |direction: Vector| &direction / (&whiten * &direction).norm();

    // A switch pushes back towards the plane, so its generator points against its effect.
    let mut chosen: Vec<Vector> = pushes.column_iter().map(|push| unit(-push)).collect();
    for idle in chosen.iter_mut().filter(|own| own[0].is_nan()) {
        *idle = unit(Vector::repeat(n, 1.0));
    }
    let modes = Template::new(&closed, 0, 1.0, &mut Rng::with_seed(0));
    let modes = modes.map_or(Matrix::zeros(n, 0), |own| own.generators.rows(0, n).into());
    chosen.extend(modes.column_iter().map(|mode| unit(mode.into())));

    let mut candidates = responses(&closed, &beside(b, &Matrix::identity(n, n)));
    candidates =
        candidates.into_iter().map(unit).filter(|own| own.iter().all(|x| x.is_finite())).collect();
    let nearness = |chosen: &[Vector], candidate: &Vector| {
        let cosines = chosen.iter().map(|own| (&whiten * own).dot(&(&whiten * candidate)).abs());
        cosines.fold(0.0, f64::max)
    };
    while chosen.len() < most_directions(n) {
        let rated = candidates.iter().map(|candidate| (nearness(&chosen, candidate), candidate));
        match rated.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 < SAME_DIRECTION) {
            Some((_, farthest)) => chosen.push(farthest.clone()),
            None => break,
        }
    }
    let columns =
        Matrix::from_diagonal(&units.select_rows(&layout.moving)) * Matrix::from_columns(&chosen);
    Some(Directions { columns, whiten: whiten * to_scaled })
}

/// Where the closed loop takes some vectors, after each of several numbers of periods.
fn responses(closed: &Matrix, starts: &Matrix) -> Vec<Vector> {
    let mut responses = Vec::new();
    let mut now = starts.clone();
    for period in 1..=PERIODS[PERIODS.len() - 1] {
        now = closed * now;
        if PERIODS.contains(&period) {
            responses.extend(now.column_iter().map(Vector::from));
        }
    }
    responses
}
