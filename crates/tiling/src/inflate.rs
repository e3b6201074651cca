//! Inflates a tile around a point, face by face, as far as its simulated motions have room.

use zonocert_geometry::linear::deflate;
use zonocert_geometry::points::{along, corners, lattice};
use zonocert_geometry::{Aabb, Matrix, Parallelotope, Point, Side, Square};

use crate::fitter::{Fitter, Purpose};
use crate::inputs::{probes, sliver};
use crate::settings::{
    AMPLE, ENOUGH_DEPTH, FACE_PRECISION, INPUT_STEP, PARALLEL, PITCH, SEED_SHARE, TARGET_ASPECT,
    TILE_ASPECT, WALL_GAP,
};
use crate::tile::Tile;

/// A tile in the making: `anchor + axes · t`, with each `t` within its extent. Axis 0 crosses the goal's edge.
#[derive(Clone)]
struct Balloon<'a, const N: usize> {
    fitter: &'a Fitter<'a, N>,
    anchor: Point<N>,
    axes: Square<N>,
    extents: [Side; N],
    inputs: Aabb,
    /// The outward normals of what stopped its faces.
    blockers: Vec<Point<N>>,
}

/// A face of a balloon that is still moving.
struct Face {
    axis: usize,
    sign: f64,
    step: f64,
}

/// A large tile that holds `(x, u)` well inside, and does not reach far under `others`. `None` if the point has no room.
pub fn inflate<const N: usize>(
    fitter: &Fitter<N>,
    x: &Point<N>,
    u: &[f64],
    others: &[&Tile<N>],
) -> Option<Tile<N>> {
    let room = fitter.room(x, u).min(AMPLE);
    if room <= 0.0 || !fitter.dynamics.inputs.admits(u) {
        return None;
    }
    let (normal, steepness) = fitter.outward(x, u).unwrap_or((along(0, 1.0), 1.0));
    let inflated = |normals: &[Point<N>]| {
        let size = SEED_SHARE * room / steepness.max(1.0);
        let mut balloon = Balloon::small(fitter, x, u, axes(normals)?, size)?;
        if fitter.purpose == Purpose::Freedom {
            balloon.widen_inputs(SEED_SHARE * room);
        }
        balloon.widen_states(u, others);
        Some(balloon)
    };
    let mut best = inflated(&[normal])?;
    // In a corner, a tile whose faces follow both sides gets further.
    let mut tried = vec![normal];
    for blocker in best.blockers.clone() {
        if N > 1 && tried.iter().all(|other| other.dot(&blocker).abs() < PARALLEL) {
            let is_new = blocker.dot(&normal).abs() > 0.01 || N > 2;
            let rival = if is_new { inflated(&[normal, blocker]) } else { None };
            best = rival.filter(|rival| rival.volume() > best.volume()).unwrap_or(best);
            tried.push(blocker);
        }
    }
    if fitter.purpose != Purpose::Landing {
        best.widen_inputs(0.0);
    }
    Some(Tile {
        states: Parallelotope::new(best.center(), best.generators())?,
        inputs: best.inputs,
    })
}

impl<'a, const N: usize> Balloon<'a, N> {
    /// One of about this size that fits.
    fn small(
        fitter: &'a Fitter<'a, N>,
        x: &Point<N>,
        u: &[f64],
        axes: Square<N>,
        size: f64,
    ) -> Option<Self> {
        let fits =
            |size: &f64| corners().all(|corner| fitter.room(&(x + axes * corner * *size), u) > 0.0);
        let size = [size, size / 3.0, size / 9.0].into_iter().find(fits)?;
        let extents = [Side::around(0.0, size); N];
        Some(Balloon { fitter, anchor: *x, axes, extents, inputs: sliver(u), blockers: Vec::new() })
    }

    fn center(&self) -> Point<N> {
        self.anchor + self.axes * Point::from(self.extents.map(Side::middle))
    }

    fn generators(&self) -> Square<N> {
        self.axes * Square::from_diagonal(&Point::from(self.extents.map(Side::radius)))
    }

    fn volume(&self) -> f64 {
        Matrix::from_column_slice(N, N, self.generators().as_slice()).determinant().abs()
    }

    /// Test states within these extents, and whether each is on their rim. The inside of a solid is left out, since
    /// the goal's edge comes in from outside.
    fn samples(&self, extents: [Side; N]) -> impl Iterator<Item = (Point<N>, bool)> + use<N> {
        let counts = extents.map(|side| match side.width() {
            0.0 => 1,
            width => 2 + (width / PITCH[N - 1]) as usize + usize::from(width > 0.01),
        });
        let on_rim = move |place: &[usize; N]| {
            (0..N).any(|i| counts[i] > 1 && (place[i] == 0 || place[i] + 1 == counts[i])) || N == 1
        };
        // Most faults show at the rim, and the sooner they show the less there is to test.
        let rim = lattice(counts).filter(on_rim).map(|place| (place, true));
        let rest = lattice(counts).filter(move |place| counts.contains(&1) && !on_rim(place));
        let (anchor, axes) = (self.anchor, self.axes);
        rim.chain(rest.map(|place| (place, false))).map(move |(place, on_rim)| {
            let offset =
                |i: usize, _| extents[i].at(place[i] as f64 / (counts[i] - 1).max(1) as f64);
            (anchor + axes * Point::from_fn(offset), on_rim)
        })
    }

    /// The test states of a face.
    fn samples_of(
        &self,
        axis: usize,
        sign: f64,
    ) -> impl Iterator<Item = (Point<N>, bool)> + use<N> {
        let mut flat = self.extents;
        flat[axis] = Side::point(flat[axis].end(sign));
        self.samples(flat)
    }

    /// Moves the faces out by turns. `u` is the input that it was fitted around.
    fn widen_states(&mut self, u: &[f64], others: &[&Tile<N>]) {
        let is_for_freedom = self.fitter.purpose == Purpose::Freedom;
        let step = self.extents[0].width().max(if is_for_freedom { 0.04 } else { 0.0 });
        let face = |axis, sign| Face { axis, sign, step };
        let mut faces: Vec<Face> =
            (1..N).flat_map(|axis| [face(axis, 1.0), face(axis, -1.0)]).collect();
        faces.push(face(0, -1.0));
        let probes = probes(&self.inputs);
        while !faces.is_empty() {
            let moves_sideways = faces.iter().any(|face| face.axis > 0);
            let length =
                self.extents[1..].iter().map(|side| side.width()).fold(f64::INFINITY, f64::min);
            faces.retain_mut(|face| match face.axis == 0 && self.is_deep(length, u, others) {
                true => moves_sideways,
                false => self.push(face, &probes),
            });
        }
        // The outer face moves last. Against a curved edge it would use up the room that makes the tile long.
        let mut outer = Face { step: step / 2.0, ..face(0, 1.0) };
        while self.push(&mut outer, &probes) {}
    }

    /// Whether it reaches far enough under the edge, for its length along it.
    fn is_deep(&self, length: f64, u: &[f64], others: &[&Tile<N>]) -> bool {
        let depth = self.extents[0].width();
        let is_held = |(x, _): (Point<N>, bool)| others.iter().any(|tile| tile.holds(&x, u));
        depth > ENOUGH_DEPTH.0 + ENOUGH_DEPTH.1 * self.fitter.dynamics.noise
            && match self.fitter.purpose {
                Purpose::States => depth > TILE_ASPECT * length,
                Purpose::Landing => depth > TARGET_ASPECT * length,
                Purpose::Freedom => self.samples_of(0, -1.0).all(is_held),
            }
    }

    /// Tries to move a face by its step. Returns whether it is worth trying again.
    fn push(&mut self, face: &mut Face, probes: &[Vec<f64>]) -> bool {
        let direction = self.axes.column(face.axis) * face.sign;
        let Some((distance, wall)) = self.wall_ahead(&direction) else { return false };
        let step = face.step.min(distance);
        let from = self.extents[face.axis].end(face.sign);
        let precision = (FACE_PRECISION.0 * from.abs()).min(FACE_PRECISION.1);
        let mut gain = step;
        let mut blocker = None;
        for (x, on_rim) in self.samples_of(face.axis, face.sign) {
            // The rim of the face sweeps out new sides of the tile, so it is tested all the way.
            let stops = if on_rim { (gain / PITCH[N - 1]).ceil() as usize } else { 1 };
            for u in probes {
                let fits =
                    |length: f64| self.fitter.spare(&(x + direction * length), u, 0.0) >= 0.0;
                if let Some(length) = furthest(gain, stops, precision, fits) {
                    gain = length;
                    blocker = Some((x + direction * length, u));
                }
            }
        }
        self.extents[face.axis] =
            self.extents[face.axis].hull(Side::point(from + face.sign * gain));
        face.step *= 2.0;
        if face.axis > 0 {
            self.blockers.extend(match blocker {
                Some((x, u)) => self.fitter.outward(&x, u).map(|(normal, _)| normal),
                None => (step == distance).then_some(wall),
            });
        }
        blocker.is_none() && step < distance
    }

    /// How far it could move in a direction before it meets a wall, and that wall's normal.
    fn wall_ahead(&self, direction: &Point<N>) -> Option<(f64, Point<N>)> {
        let (center, generators) = (self.center(), self.generators());
        let ahead =
            self.fitter.dynamics.walls.iter().filter(|wall| wall.normal.dot(direction) > 1e-9);
        let distances = ahead.map(|wall| {
            let gap = wall.room(&center) - WALL_GAP - generators.tr_mul(&wall.normal).lp_norm(1);
            (gap.max(0.0) / wall.normal.dot(direction), wall.normal)
        });
        distances.min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Widens the inputs by turns, while every motion keeps `reserve` to spare.
    fn widen_inputs(&mut self, reserve: f64) {
        let states: Vec<Point<N>> = self.samples(self.extents).map(|(x, _)| x).collect();
        let count = self.inputs.len();
        let step = if count == 1 { 2.0 } else { INPUT_STEP };
        let face = |axis, sign| Face { axis, sign, step };
        let mut faces: Vec<Face> = (0..count).flat_map(|j| [face(j, -1.0), face(j, 1.0)]).collect();
        while !faces.is_empty() {
            faces.retain(|face| self.push_input(face, &states, reserve));
        }
    }

    /// Tries to move one end of an input by its step. Returns whether it is worth trying again.
    fn push_input(&mut self, face: &Face, states: &[Point<N>], reserve: f64) -> bool {
        let Face { axis: j, sign, step } = *face;
        let from = self.inputs[j].end(sign);
        let to_bound = 1.0 - sign * from;
        let mut flat = self.inputs.clone();
        let is_admissible = |length: f64| {
            flat[j] = Side::point(from + sign * length);
            self.fitter.dynamics.inputs.room(&flat) >= 0.0
        };
        let mut gain = to_bound.min(step);
        gain = furthest(gain, 1, 1e-3, is_admissible).unwrap_or(gain);
        flat[j] = Side::point(from);
        for mut u in probes(&flat) {
            for x in states {
                let fits = |length: f64| {
                    u[j] = from + sign * length;
                    self.fitter.spare(x, &u, reserve) >= reserve
                };
                gain = furthest(gain, 1, 0.01, fits).unwrap_or(gain);
            }
        }
        let to = if gain >= to_bound { sign } else { from + sign * gain };
        self.inputs[j] = self.inputs[j].hull(Side::point(to));
        gain == step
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
    // The normals, and then the coordinates' axes, less their parts along the faces' normals so far.
    let given = normals.len();
    let entry =
        |i, k: usize| normals.get(k).map_or_else(|| f64::from(k - given == i), |own| own[i]);
    let mut rests = Matrix::from_fn(N, given + N, entry);
    let mut rows = Square::<N>::zeros();
    for i in 0..N {
        let length = |k: &usize| rests.column(*k).norm();
        let longest = (given..given + N).max_by(|a, b| length(a).total_cmp(&length(b)));
        let pivot = if i < given { i } else { longest? };
        if length(&pivot) <= 1e-3 {
            return None;
        }
        let square = Point::<N>::from_column_slice(deflate(&mut rests, pivot).as_slice());
        rows.set_row(i, &normals.get(i).unwrap_or(&square).transpose());
    }
    let mut axes = rows.try_inverse()?;
    axes.column_iter_mut().for_each(|mut axis| axis /= axis.norm());
    Some(axes)
}
