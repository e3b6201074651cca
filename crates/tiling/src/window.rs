//! Finds the part of the safe box that is worth a grid. Bounds are often far wider than any invariant set, and
//! the states that matter may need room beyond themselves, to turn round in.

use zonocert_geometry::{Aabb, Side};
use zonocert_plant::Plant;
use zonocert_prover::Prover;
use zonocert_watch::Monitor;

use crate::dynamics::Dynamics;
use crate::failure::NoTiling;
use crate::kernel::Kernel;
use crate::level::Level;
use crate::settings::{
    HOPELESS, SIZE_SAMPLES, WIDENING_GAIN, WIDENINGS, WINDOW_KEEPS, WINDOW_MARGIN, WINDOW_ROOM,
    WINDOW_ROUNDS,
};

/// The plant within a window that its largest invariant set fills well. `known` is a box around some invariant set.
/// With it comes about the largest set's share of the states that matter, or 0 if the grid is too coarse to tell.
pub fn focus<const N: usize>(
    prover: &Prover,
    known: Option<&Aabb>,
    monitor: &dyn Monitor,
) -> Result<(Dynamics<N>, f64), NoTiling> {
    let (mut window, mut survey) = widest::<N>(prover, monitor);
    for _ in 0..WINDOW_ROUNDS {
        let mut closer = match &survey.kernel {
            Ok((extent, _)) => around(extent, &window, |_, own| WINDOW_ROOM * own),
            // The set may have slipped between the grid's nodes.
            Err(cause) => {
                around(known.ok_or(*cause)?, &window, |whole, own| (whole / 8.0).max(own))
            }
        };
        prover.plant.space.angles.iter().for_each(|&i| closer[i] = window[i]);
        let keeps = |(new, old): (&Side, &Side)| new.width() > WINDOW_KEEPS * old.width();
        if closer.iter().zip(&window).all(keeps) || monitor.stopped() {
            return Ok((survey.dynamics?, survey.kernel.map_or(0.0, |(_, share)| share)));
        }
        window = closer;
        survey = Survey::new(prover, &window, monitor);
    }
    Err(NoTiling::Vanished)
}

/// Widens the window toward the bounds, for as long as that adds to the invariant set within the states that matter.
fn widest<const N: usize>(prover: &Prover, monitor: &dyn Monitor) -> (Aabb, Survey<N>) {
    let space = &prover.plant.space;
    let mut best = (space.states.clone(), Survey::new(prover, &space.states, monitor));
    let mut window = space.states.clone();
    for _ in 0..WIDENINGS {
        let mut wider = around(&window, &space.bounds, |_, own| own / 2.0);
        space.angles.iter().for_each(|&i| wider[i] = window[i]);
        if wider == window || monitor.stopped() {
            break;
        }
        window = wider;
        let survey = Survey::new(prover, &window, monitor);
        match (&best.1.kernel, &survey.kernel) {
            (Ok((_, old)), Ok((_, new))) if *new > (1.0 + WIDENING_GAIN) * old => {
                best = (window.clone(), survey)
            }
            (Ok(_), _) => break,
            (Err(_), Ok(_)) => best = (window.clone(), survey),
            (Err(_), Err(_)) => {}
        }
    }
    best
}

/// A look at one window with a coarse grid.
struct Survey<const N: usize> {
    dynamics: Result<Dynamics<N>, NoTiling>,
    /// A box around the invariant set, and that set's share of the states that matter.
    kernel: Result<(Aabb, f64), NoTiling>,
}

impl<const N: usize> Survey<N> {
    fn new(prover: &Prover, window: &Aabb, monitor: &dyn Monitor) -> Self {
        let dynamics = Dynamics::new(prover.claim, &prover.plant, window);
        let kernel = dynamics.as_ref().map_err(|cause| *cause).and_then(|dynamics| {
            let kernel = coarse_kernel::<N>(dynamics, WINDOW_MARGIN, 0.0, monitor)?;
            let (shape, grid) = (&kernel.shape, kernel.shape.grid);
            let cell = |node: usize| {
                grid.point(node).iter().map(|x| Side::around(*x, grid.spacing)).collect()
            };
            let cells: Vec<Aabb> = shape.inside().map(cell).collect();
            let share = held_share(&kernel, &prover.plant);
            Ok((dynamics.scale().physical_box(&Aabb::around(&cells)), share))
        });
        Survey { dynamics, kernel }
    }
}

/// Whether a margin of this many strides leaves, on the coarsest grid, this share of the states that matter.
pub fn keeps<const N: usize>(
    dynamics: &Dynamics<N>,
    whole: &Plant,
    margin: f64,
    share: f64,
    monitor: &dyn Monitor,
) -> bool {
    let of_window = share / dynamics.plant.space.states.share_of(&whole.space.states);
    // Counting nodes is too rough to decide, but ends a hopeless try early.
    coarse_kernel(dynamics, margin, HOPELESS * of_window, monitor)
        .is_ok_and(|kernel| held_share(&kernel, whole) >= share)
}

/// The share of the states that matter that a kernel holds before the claim has ended.
fn held_share<const N: usize>(kernel: &Kernel<N>, whole: &Plant) -> f64 {
    let points = whole.space.states.spread_points(SIZE_SAMPLES);
    let held = points.iter().map(|x| x.as_slice()).filter(|x| {
        kernel.shape.depth(&kernel.dynamics.scaled(x)) >= 0.0 && !whole.safe.has_ended(x)
    });
    held.count() as f64 / SIZE_SAMPLES as f64
}

/// The kernel on the coarsest grid, with a margin of this many strides. See [`Kernel::least`].
fn coarse_kernel<'a, const N: usize>(
    dynamics: &'a Dynamics<N>,
    margin: f64,
    least: f64,
    monitor: &dyn Monitor,
) -> Result<Kernel<'a, N>, NoTiling> {
    let mut kernel = Kernel::new(dynamics, Level::coarsest(N).cells, margin * dynamics.stride);
    kernel.least = least;
    kernel.settle(monitor)?;
    Ok(kernel)
}

/// `inner` with `room(the window's width, its own width)` on each side, within the window.
fn around(inner: &Aabb, window: &Aabb, room: impl Fn(f64, f64) -> f64) -> Aabb {
    let side =
        |(own, whole): (&Side, &Side)| own.widened(room(whole.width(), own.width())).within(*whole);
    inner.iter().zip(window).map(side).collect()
}
