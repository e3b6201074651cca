//! Finds the part of the safe box that is worth a grid. Bounds are often far wider than any invariant set.

use zonocert_geometry::{Aabb, Side};
use zonocert_plant::Plant;
use zonocert_watch::Monitor;

use crate::dynamics::Dynamics;
use crate::failure::NoTiling;
use crate::kernel::Kernel;
use crate::level::Level;
use crate::settings::{WINDOW_KEEPS, WINDOW_MARGIN, WINDOW_ROOM, WINDOW_ROUNDS};

/// The plant within a window that its largest invariant set fills well. `known` is a box around some invariant set.
pub fn focus<const N: usize>(
    plant: &Plant,
    known: Option<&Aabb>,
    monitor: &dyn Monitor,
) -> Result<Dynamics<N>, NoTiling> {
    let mut window = plant.space.states.clone();
    for _ in 0..WINDOW_ROUNDS {
        let dynamics = Dynamics::new(plant, &window);
        let found = dynamics.as_ref().map_err(|cause| *cause).and_then(|own| extent(own, monitor));
        let closer = match found {
            Ok(extent) => around(&extent, &window, |_, own| WINDOW_ROOM * own),
            // The set may have slipped between the grid's nodes.
            Err(cause) => around(known.ok_or(cause)?, &window, |whole, own| (whole / 8.0).max(own)),
        };
        let keeps = |(new, old): (&Side, &Side)| new.width() > WINDOW_KEEPS * old.width();
        if closer.iter().zip(&window).all(keeps) || monitor.stopped() {
            return dynamics;
        }
        window = closer;
    }
    Err(NoTiling::Vanished)
}

/// A box around the invariant set, from a coarse grid.
fn extent<const N: usize>(dynamics: &Dynamics<N>, monitor: &dyn Monitor) -> Result<Aabb, NoTiling> {
    let cells = Level::coarsest(N).cells();
    let mut kernel = Kernel::new(dynamics, cells, WINDOW_MARGIN * dynamics.stride);
    kernel.settle(monitor)?;
    let grid = kernel.shape.grid;
    let cell = |node| grid.point(node).iter().map(|x| Side::around(*x, grid.spacing)).collect();
    let cells: Vec<Aabb> = kernel.shape.inside().map(cell).collect();
    Ok(dynamics.scale().physical_box(&Aabb::around(&cells)))
}

/// `inner` with `room(the window's width, its own width)` on each side, within the window.
fn around(inner: &Aabb, window: &Aabb, room: impl Fn(f64, f64) -> f64) -> Aabb {
    let side =
        |(own, whole): (&Side, &Side)| own.widened(room(whole.width(), own.width())).within(*whole);
    inner.iter().zip(window).map(side).collect()
}
