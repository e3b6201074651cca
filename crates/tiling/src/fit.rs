//! Inflates a tile around a point, as far as its simulated motions stay safe and land in a goal.

use crate::grid::Shape;
use crate::inputs::{probes, sliver};
use crate::lay::Laid;
use crate::motion::Dynamics;
use crate::space::{Point, Sides, Square, along, corners, lattice};
use crate::tile::{Cell, Tile};

/// The gap that tiles keep from the walls, for rounding.
const WALL_GAP: f64 = 2e-6;
/// The distance between the states at which a tile is tested.
const PITCH: [f64; 3] = [0.02, 0.07, 0.2];
/// More room than this makes no difference to a tile's shape.
const AMPLE: f64 = 0.1;

/// What a tile is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// To cover states, with whatever inputs come free.
    States,
    /// To allow many inputs.
    Freedom,
    /// Only to be landed in: it lies in the goal, and its motions do not matter.
    Landing,
}

#[derive(Clone, Copy)]
pub struct Fitter<'a, const N: usize> {
    pub dynamics: &'a Dynamics<N>,
    pub goal: &'a Shape<N>,
    /// The clearance that every motion from a tile must keep.
    pub slack: f64,
    pub purpose: Purpose,
}

/// A tile in the making: `anchor + axes · t`, with each `t` within its extent.
#[derive(Clone)]
struct Balloon<const N: usize> {
    anchor: Point<N>,
    axes: Square<N>,
    extents: [(f64, f64); N],
    inputs: Sides,
    /// The outward normals of what stopped its faces.
    blockers: Vec<Point<N>>,
}

/// A face of a balloon that is still moving.
struct Face {
    axis: usize,
    sign: f64,
    step: f64,
}

impl<const N: usize> Balloon<N> {
    fn width(&self, axis: usize) -> f64 {
        self.extents[axis].1 - self.extents[axis].0
    }

    fn center(&self) -> Point<N> {
        self.anchor + self.axes * Point::from(self.extents.map(|(low, high)| (low + high) / 2.0))
    }

    fn generators(&self) -> Square<N> {
        self.axes * Square::from_diagonal(&Point::from_fn(|axis, _| self.width(axis) / 2.0))
    }

    fn volume(&self) -> f64 {
        let generators = self.generators();
        let padded =
            |i: usize, j: usize| generators.get((i, j)).copied().unwrap_or(f64::from(i == j));
        Square::<3>::from_fn(padded).determinant().abs()
    }

    /// Whether other tiles hold the inner face, with this input.
    fn floor_is_under(&self, laid: &[Laid<N>], u: &[f64]) -> bool {
        let mut floor = self.extents;
        floor[0].1 = floor[0].0;
        self.samples(floor).all(|(x, _)| laid.iter().any(|one| one.tile.holds(&x, u)))
    }

    /// Test states within these extents, and whether each is on their rim. The inside of a solid is left out, since
    /// the goal's edge comes in from outside.
    fn samples(&self, extents: [(f64, f64); N]) -> impl Iterator<Item = (Point<N>, bool)> {
        let counts = extents.map(|(low, high)| match high - low {
            0.0 => 1,
            width => 2 + (width / PITCH[N - 1]) as usize + usize::from(width > 0.01),
        });
        let on_rim = move |place: &[usize; N]| {
            (0..N).any(|i| counts[i] > 1 && (place[i] == 0 || place[i] + 1 == counts[i])) || N == 1
        };
        // Most faults show at the rim, and the sooner they show the less there is to test.
        let rim = lattice(counts).filter(on_rim).map(|place| (place, true));
        let rest = lattice(counts).filter(move |place| counts.contains(&1) && !on_rim(place));
        rim.chain(rest.map(|place| (place, false))).map(move |(place, on_rim)| {
            let offset = |i: usize, _| {
                let (low, high) = extents[i];
                low + (high - low) * place[i] as f64 / (counts[i] - 1).max(1) as f64
            };
            (self.anchor + self.axes * Point::from_fn(offset), on_rim)
        })
    }
}

impl<const N: usize> Fitter<'_, N> {
    /// The clearance of the motion from `(x, u)` beyond the slack. It is exact up to `enough`.
    pub fn spare(&self, x: &Point<N>, u: &[f64], enough: f64) -> f64 {
        if self.purpose == Purpose::Landing {
            return self.goal.depth(x) - self.slack;
        }
        let exact = (-AMPLE, self.slack + enough);
        self.dynamics.clearance(&self.dynamics.motion(x, u), self.goal, exact) - self.slack
    }

    /// Positive where a tile may be.
    pub fn room(&self, x: &Point<N>, u: &[f64]) -> f64 {
        self.spare(x, u, AMPLE).min(self.dynamics.safety(x) - WALL_GAP)
    }

    /// The input that leaves the most room at `x`.
    pub fn best_input(&self, x: &Point<N>) -> &[f64] {
        let choices = self.dynamics.choices.iter().map(|u| (self.spare(x, u, AMPLE), u));
        let best = choices.reduce(|best, next| if next.0 > best.0 { next } else { best });
        best.map_or(&[], |(_, u)| u)
    }

    /// The direction in which the room falls fastest, and how fast.
    fn outward(&self, x: &Point<N>, u: &[f64]) -> Option<(Point<N>, f64)> {
        let nearest = |wall: &&(Point<N>, f64)| wall.1 - wall.0.dot(x) <= self.dynamics.safety(x);
        if self.dynamics.safety(x) - WALL_GAP <= self.spare(x, u, AMPLE) {
            return self.dynamics.walls.iter().find(nearest).map(|(normal, _)| (*normal, 1.0));
        }
        // Differences across a cell even out the kinks of interpolation.
        let nudge = self.goal.grid.spacing / 2.0;
        let at = |i: usize, offset: f64| self.spare(&(x + along(i, offset)), u, AMPLE);
        let fall = Point::<N>::from_fn(|i, _| (at(i, -nudge) - at(i, nudge)) / (2.0 * nudge));
        Some((fall.try_normalize(1e-6)?, fall.norm()))
    }

    /// A large tile that holds `(x, u)` well inside. It does not reach far under those that are `laid`.
    pub fn fit(&self, x: &Point<N>, u: &[f64], laid: &[Laid<N>]) -> Option<Tile<N>> {
        let room = self.room(x, u);
        if room <= 0.0 || !self.dynamics.inputs.admits(u) {
            return None;
        }
        let (normal, steepness) = self.outward(x, u).unwrap_or((along(0, 1.0), 1.0));
        let inflate = |normals: &[Point<N>]| {
            let balloon =
                self.start(x, u, axes(normals)?, 0.3 * room.min(AMPLE) / steepness.max(1.0))?;
            Some(self.inflate(balloon, room.min(AMPLE), laid))
        };
        let mut best = inflate(&[normal])?;
        // In a corner, a tile whose faces follow both sides gets further.
        let mut tried = vec![normal];
        for blocker in best.blockers.clone() {
            if N > 1 && tried.iter().all(|other| other.dot(&blocker).abs() < 0.98) {
                let slanted = blocker.dot(&normal).abs() > 0.01 || N > 2;
                let rival = if slanted { inflate(&[normal, blocker]) } else { None };
                best = rival.filter(|rival| rival.volume() > best.volume()).unwrap_or(best);
                tried.push(blocker);
            }
        }
        if self.purpose != Purpose::Landing {
            self.widen(&mut best, 0.0);
        }
        Some(Tile { states: Cell::new(best.center(), best.generators())?, inputs: best.inputs })
    }

    /// A small balloon that fits.
    fn start(&self, x: &Point<N>, u: &[f64], axes: Square<N>, size: f64) -> Option<Balloon<N>> {
        let fits =
            |size: &f64| corners().all(|corner| self.room(&(x + axes * corner * *size), u) > 0.0);
        let size = [size, size / 3.0, size / 9.0].into_iter().find(fits)?;
        let extents = [(-size, size); N];
        Some(Balloon { anchor: *x, axes, extents, inputs: sliver(u), blockers: Vec::new() })
    }

    fn inflate(&self, mut balloon: Balloon<N>, room: f64, laid: &[Laid<N>]) -> Balloon<N> {
        let (purpose, input) = (self.purpose, probes(&balloon.inputs).swap_remove(0));
        if purpose == Purpose::Freedom {
            self.widen(&mut balloon, 0.3 * room);
        }
        // The outer face moves last. Against a curved edge it would use up the room that makes the tile long.
        let step = balloon.width(0).max(if purpose == Purpose::Freedom { 0.04 } else { 0.0 });
        let face = |axis, sign| Face { axis, sign, step };
        let mut faces: Vec<Face> =
            (1..N).flat_map(|axis| [face(axis, 1.0), face(axis, -1.0)]).collect();
        faces.push(face(0, -1.0));
        let probes = probes(&balloon.inputs);
        // Landings that are wide beside the disturbances need few splits.
        let enough = 0.06 + 6.0 * self.dynamics.noise;
        while !faces.is_empty() {
            let length =
                (1..N).map(|axis| balloon.width(axis)).reduce(f64::min).unwrap_or(f64::INFINITY);
            let sideways = faces.iter().any(|face| face.axis > 0);
            faces.retain_mut(|face| {
                // A deep, thin tile would cost many models, and cover what wide ones cover anyway.
                let deep = face.axis == 0
                    && match purpose {
                        Purpose::States => balloon.width(0) > enough.max(0.3 * length),
                        Purpose::Landing => balloon.width(0) > enough.max(0.6 * length),
                        Purpose::Freedom => {
                            balloon.width(0) > enough && balloon.floor_is_under(laid, &input)
                        }
                    };
                if deep { sideways } else { self.push(&mut balloon, face, &probes) }
            });
        }
        let mut outer = Face { step: step / 2.0, ..face(0, 1.0) };
        while self.push(&mut balloon, &mut outer, &probes) {}
        balloon
    }

    /// Tries to move a face by its step. Returns whether it is worth trying again.
    fn push(&self, balloon: &mut Balloon<N>, face: &mut Face, probes: &[Vec<f64>]) -> bool {
        let direction = balloon.axes.column(face.axis) * face.sign;
        let (center, generators) = (balloon.center(), balloon.generators());
        let ahead = self.dynamics.walls.iter().filter(|(normal, _)| normal.dot(&direction) > 1e-9);
        let distances = ahead.map(|(normal, limit)| {
            let gap = limit - WALL_GAP - normal.dot(&center) - generators.tr_mul(normal).lp_norm(1);
            (gap.max(0.0) / normal.dot(&direction), *normal)
        });
        let Some((distance, wall)) = distances.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return false;
        };
        let step = face.step.min(distance);

        let (low, high) = balloon.extents[face.axis];
        let from = if face.sign > 0.0 { high } else { low };
        let mut flat = balloon.extents;
        flat[face.axis] = (from, from);
        let precision = (0.04 * from.abs()).min(0.003);
        let mut gain = step;
        let mut blocker = None;
        for (x, on_rim) in balloon.samples(flat) {
            // The rim of the face sweeps out new sides of the tile, so it is tested all the way.
            let stops = if on_rim { (gain / PITCH[N - 1]).ceil() as usize } else { 1 };
            for u in probes {
                let fits = |length: f64| self.spare(&(x + direction * length), u, 0.0) >= 0.0;
                if let Some(length) = furthest(gain, stops, precision, fits) {
                    (gain, blocker) = (length, Some((x + direction * length, u)));
                }
            }
        }
        let to = from + face.sign * gain;
        balloon.extents[face.axis] = (low.min(to), high.max(to));
        face.step *= 2.0;
        if face.axis > 0 {
            balloon.blockers.extend(match blocker {
                Some((x, u)) => self.outward(&x, u).map(|(normal, _)| normal),
                None => (step == distance).then_some(wall),
            });
        }
        blocker.is_none() && step < distance
    }

    /// Widens the inputs while every motion keeps `reserve` to spare.
    fn widen(&self, balloon: &mut Balloon<N>, reserve: f64) {
        let states: Vec<Point<N>> = balloon.samples(balloon.extents).map(|(x, _)| x).collect();
        // Taking turns shares the room among the inputs.
        let count = balloon.inputs.len();
        let step = if count == 1 { 2.0 } else { 0.7 };
        let mut ends: Vec<(usize, f64)> = (0..count).flat_map(|j| [(j, -1.0), (j, 1.0)]).collect();
        while !ends.is_empty() {
            ends.retain(|&(j, sign)| {
                let (low, high) = balloon.inputs[j];
                let from = if sign < 0.0 { low } else { high };
                let mut face = balloon.inputs.clone();
                let mut gain = (1.0 - sign * from).min(step);
                let admissible = |length: f64| {
                    face[j] = (from + sign * length, from + sign * length);
                    self.dynamics.inputs.room(&face) >= 0.0
                };
                gain = furthest(gain, 1, 1e-3, admissible).unwrap_or(gain);
                face[j] = (from, from);
                for mut u in probes(&face) {
                    for x in &states {
                        let fits = |length: f64| {
                            u[j] = from + sign * length;
                            self.spare(x, &u, reserve) >= reserve
                        };
                        gain = furthest(gain, 1, 0.01, fits).unwrap_or(gain);
                    }
                }
                let to = if gain >= 1.0 - sign * from { sign } else { from + sign * gain };
                balloon.inputs[j] = (low.min(to), high.max(to));
                gain == step
            });
        }
    }
}

/// Tests `stops` lengths up to `most`. If one fails, returns about the greatest before it that fits.
fn furthest(
    most: f64,
    stops: usize,
    precision: f64,
    mut fits: impl FnMut(f64) -> bool,
) -> Option<f64> {
    let pitch = most / stops as f64;
    let failure = (1..=stops).find(|&k| most > 0.0 && !fits(pitch * k as f64))?;
    let (mut good, mut bad) = (pitch * (failure - 1) as f64, pitch * failure as f64);
    while bad - good > precision {
        let middle = (good + bad) / 2.0;
        *if fits(middle) { &mut good } else { &mut bad } = middle;
    }
    Some(good)
}

/// Unit edge directions of a parallelotope whose first faces have these normals, and whose others are square to them.
fn axes<const N: usize>(normals: &[Point<N>]) -> Option<Square<N>> {
    let mut basis: Vec<Point<N>> = Vec::new();
    let mut rows = Square::<N>::zeros();
    for i in 0..N {
        let rest = |v: Point<N>| basis.iter().fold(v, |v, b| v - b * b.dot(&v));
        let fresh =
            (0..N).map(|j| rest(along(j, 1.0))).max_by(|a, b| a.norm().total_cmp(&b.norm()));
        let normal = normals.get(i).copied().or(fresh)?;
        rows.set_row(i, &normal.transpose());
        basis.push(rest(normal).try_normalize(1e-3)?);
    }
    let mut axes = rows.try_inverse()?;
    axes.column_iter_mut().for_each(|mut axis| axis /= axis.norm());
    Some(axes)
}
