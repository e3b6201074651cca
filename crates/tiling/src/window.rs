//! Finds the part of the safe box that is worth a grid. Bounds are often far wider than any invariant set.

use zonocert_prover::Prover;

use crate::kernel::Kernel;
use crate::level::Level;
use crate::motion::Dynamics;
use crate::space::Sides;

/// The plant within a window that its largest invariant set fills well. `known` is a box around some invariant set.
pub fn focus<const N: usize>(
    prover: &Prover,
    known: Option<&Sides>,
    stopped: &dyn Fn() -> bool,
) -> Option<Dynamics<N>> {
    let mut window = prover.plant.states.clone();
    for _ in 0..12 {
        let dynamics = Dynamics::new(prover, &window);
        let closer = match dynamics.as_ref().and_then(|dynamics| extent(dynamics, stopped)) {
            Some(extent) => around(&extent, &window, |_, own| 0.25 * own),
            // The set may have slipped between the grid's nodes.
            None => around(known?, &window, |whole, own| (whole / 8.0).max(own)),
        };
        let keeps = |(new, old): (&(f64, f64), &(f64, f64))| new.1 - new.0 > 0.7 * (old.1 - old.0);
        if closer.iter().zip(&window).all(keeps) || stopped() {
            return dynamics;
        }
        window = closer;
    }
    None
}

/// A box around the invariant set, from a coarse grid.
fn extent<const N: usize>(dynamics: &Dynamics<N>, stopped: &dyn Fn() -> bool) -> Option<Sides> {
    let mut kernel = Kernel::new(dynamics, Level::coarsest(N).cells(), 0.02 * dynamics.stride);
    kernel.settle(stopped)?;
    let grid = kernel.shape.grid;
    let points = || kernel.shape.inside().map(|node| grid.point(node));
    let (low, high) = (points().reduce(|a, b| a.inf(&b))?, points().reduce(|a, b| a.sup(&b))?);
    let physical = |i: usize, scaled: f64| dynamics.scale.physical(i, scaled);
    Some(
        (0..N)
            .map(|i| (physical(i, low[i] - grid.spacing), physical(i, high[i] + grid.spacing)))
            .collect(),
    )
}

/// `inner` with `room(the window's width, its own width)` on each side, within the window.
fn around(inner: &Sides, window: &Sides, room: impl Fn(f64, f64) -> f64) -> Sides {
    let side = |(&(low, high), &(least, most)): (&(f64, f64), &(f64, f64))| {
        let room = room(most - least, high - low);
        ((low - room).max(least), (high + room).min(most))
    };
    inner.iter().zip(window).map(side).collect()
}
