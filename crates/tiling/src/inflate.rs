//! Inflates a tile around a point, face by face, as far as its simulated motions have room.

use zonocert_geometry::linear::deflate;
use zonocert_geometry::points::{along, corners, lattice};
use zonocert_geometry::{Aabb, Matrix, Parallelotope, Point, Side, Square};

use crate::faults::fault;
use crate::fitter::{Fitter, Purpose};
use crate::inputs::probes;
use crate::settings::{
    AMPLE, CURVED_PREFERENCE, DIP, ENOUGH_DEPTH, FACE_PRECISION, FINEST_PITCH, INPUT_RESERVES,
    INPUT_STEP, LONGEST_ARC, PARALLEL, PLAIN_PITCH, RETREATS, SEED_SHARE, TARGET_ASPECT,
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
        let mut balloon =
            Balloon::small(fitter, x, u, axes(normals, fitter.dynamics.most_curved)?, size)?;
        if fitter.purpose == Purpose::Freedom {
            balloon.widen_inputs(SEED_SHARE * room);
        }
        balloon.widen_states(u, others);
        Some(balloon)
    };
    let mut best = inflated(&[normal])?;
    // In a corner, a tile whose faces follow both sides gets further.
    let mut tried = vec![normal];
    let most_rivals = if N == 3 && fitter.purpose != Purpose::States { 1 } else { usize::MAX };
    for blocker in best.blockers.clone().into_iter() {
        if N > 1
            && tried.len() <= most_rivals
            && tried.iter().all(|other| other.dot(&blocker).abs() < PARALLEL)
        {
            let is_new = blocker.dot(&normal).abs() > 0.01 || N > 2;
            let rival = if is_new { inflated(&[normal, blocker]) } else { None };
            best = rival.filter(|rival| rival.volume() > best.volume()).unwrap_or(best);
            tried.push(blocker);
        }
    }
    if fitter.purpose != Purpose::Landing {
        best.widen_inputs(INPUT_RESERVES[N - 1] * fitter.margin);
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
        Some(Balloon {
            fitter,
            anchor: *x,
            axes,
            extents,
            inputs: fitter.dynamics.inputs.sliver(u),
            blockers: Vec::new(),
        })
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

    fn at(&self, offsets: &Point<N>) -> Point<N> {
        self.anchor + self.axes * offsets
    }

    /// The least that any of these inputs has to spare at a state, and that input. It is exact up to `enough`.
    fn worst<'u>(&self, x: &Point<N>, probes: &'u [Vec<f64>], enough: f64) -> (f64, &'u [f64]) {
        let mut worst = (f64::INFINITY, &[][..]);
        for u in probes {
            let spare = self.fitter.spare(x, u, enough.min(worst.0.max(0.0)));
            if spare < worst.0 {
                worst = (spare, u);
            }
        }
        worst
    }

    /// The offsets of a state within these extents at which one of the inputs has less than `reserve` to spare.
    fn fault(&self, extents: [Side; N], probes: &[Vec<f64>], reserve: f64) -> Option<Point<N>> {
        let value = |offsets: &Point<N>, enough: f64| {
            self.worst(&self.at(offsets), probes, reserve + enough).0 - reserve
        };
        let tolerance = reserve + DIP * (self.fitter.slack() - self.fitter.floor);
        let is_rough =
            self.fitter.dynamics.is_plain || (N == 3 && self.fitter.purpose != Purpose::States);
        let pitches = if is_rough { PLAIN_PITCH } else { FINEST_PITCH };
        // A long face that is tangent to an obstacle meets it opposite the anchor, where its corners tell nothing of it.
        let opposite = [-1.0, 1.0].map(|sign| {
            Point::<N>::from_fn(
                |i, _| if i == 0 { extents[0].end(sign) } else { extents[i].clamp(0.0) },
            )
        });
        let is_faulty =
            |offsets: &Point<N>| !self.fitter.dynamics.is_plain && value(offsets, 0.0) < 0.0;
        opposite
            .into_iter()
            .find(is_faulty)
            .or_else(|| fault(extents, tolerance, pitches[N - 1], &value))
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
        // The corners of the inner face, and the middles of its edges and of itself.
        let floor = lattice::<N>(std::array::from_fn(|axis| if axis == 0 { 1 } else { 3 }));
        let is_held = |place: [usize; N]| {
            let x = self.at(&Point::from_fn(|i, _| self.extents[i].at(place[i] as f64 / 2.0)));
            others
                .iter()
                .any(|tile| tile.holds(&self.fitter.goal.grid.image(&x, &tile.states.center), u))
        };
        depth > ENOUGH_DEPTH.0 + ENOUGH_DEPTH.1 * self.fitter.dynamics.noise
            && match self.fitter.purpose {
                Purpose::States => depth > TILE_ASPECT * length,
                Purpose::Landing => depth > TARGET_ASPECT * length,
                Purpose::Freedom => { floor }.all(is_held),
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
        for retreats in 0..=RETREATS {
            let mut swept = self.extents;
            swept[face.axis] = Side::point(from).hull(Side::point(from + face.sign * gain));
            let Some(mut offsets) = self.fault(swept, probes, 0.0) else { break };
            let length = (offsets[face.axis] - from).abs();
            offsets[face.axis] = from;
            let x = self.at(&offsets);
            let (_, u) = self.worst(&(x + direction * length), probes, 0.0);
            let fits = |length: f64| self.fitter.spare(&(x + direction * length), u, 0.0) >= 0.0;
            gain = if retreats < RETREATS { furthest(length, precision, fits) } else { 0.0 };
            blocker = Some((x + direction * gain, u));
            if gain == 0.0 {
                break;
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

    /// How far it could move in a direction before it meets a wall or nearly fills a turn, and the normal there.
    fn wall_ahead(&self, direction: &Point<N>) -> Option<(f64, Point<N>)> {
        let (center, generators) = (self.center(), self.generators());
        let ahead =
            self.fitter.dynamics.walls.iter().filter(|wall| wall.normal.dot(direction) > 1e-9);
        let distances = ahead.map(|wall| {
            let gap = wall.room(&center) - WALL_GAP - generators.tr_mul(&wall.normal).lp_norm(1);
            (gap.max(0.0) / wall.normal.dot(direction), wall.normal)
        });
        let wrapping =
            (0..N).filter(|&i| self.fitter.goal.grid.wraps[i] && direction[i].abs() > 1e-9);
        let arcs = wrapping.map(|i| {
            let gap = LONGEST_ARC - 2.0 * generators.row(i).lp_norm(1);
            (gap.max(0.0) / direction[i].abs(), along(i, direction[i].signum()))
        });
        distances.chain(arcs).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Widens the inputs by turns, while every motion keeps `reserve` to spare.
    fn widen_inputs(&mut self, reserve: f64) {
        let inputs = &self.fitter.dynamics.inputs;
        let free: Vec<usize> = (0..inputs.count).filter(|&j| self.fitter.may_widen(j)).collect();
        let step = if free.len() == 1 { 2.0 } else { INPUT_STEP };
        let face = |axis, sign| Face { axis, sign, step };
        let mut faces: Vec<Face> =
            free.into_iter().flat_map(|j| [face(j, -1.0), face(j, 1.0)]).collect();
        while !faces.is_empty() {
            faces.retain(|face| self.push_input(face, reserve));
        }
    }

    /// Tries to move one end of an input by its step. Returns whether it is worth trying again.
    fn push_input(&mut self, face: &Face, reserve: f64) -> bool {
        let Face { axis: j, sign, step } = *face;
        let from = self.inputs[j].end(sign);
        let to_bound = 1.0 - sign * from;
        let mut flat = self.inputs.clone();
        let mut is_admissible = |length: f64| {
            flat[j] = Side::point(from + sign * length);
            self.fitter.dynamics.inputs.room(&flat) >= 0.0
        };
        let mut gain = to_bound.min(step);
        if !is_admissible(gain) {
            gain = furthest(gain, 1e-3, is_admissible);
        }
        for retreats in 0..=RETREATS {
            flat[j] = Side::point(from + sign * gain);
            let probes = probes(&flat);
            let Some(offsets) =
                (gain > 0.0).then(|| self.fault(self.extents, &probes, reserve)).flatten()
            else {
                break;
            };
            let x = self.at(&offsets);
            let mut u = self.worst(&x, &probes, reserve).1.to_vec();
            let fits = |length: f64| {
                u[j] = from + sign * length;
                self.fitter.spare(&x, &u, reserve) >= reserve
            };
            gain = if retreats < RETREATS { furthest(gain, 0.01, fits) } else { 0.0 };
        }
        let to = if gain >= to_bound { sign } else { from + sign * gain };
        self.inputs[j] = self.inputs[j].hull(Side::point(to));
        gain == step
    }
}

/// About the greatest length that fits, by bisection from one that does not.
fn furthest(mut bad: f64, precision: f64, mut fits: impl FnMut(f64) -> bool) -> f64 {
    let mut good = 0.0;
    while bad - good > precision {
        let middle = (good + bad) / 2.0;
        *if fits(middle) { &mut good } else { &mut bad } = middle;
    }
    good
}

/// Unit edge directions of a parallelotope whose first faces have these normals, and whose others are square to them.
///
/// With three states, the others are square to a state instead, and if possible to the one in which the plant is most
/// `curved`. Then only one edge runs along that state, and the proof need not halve the others.
fn axes<const N: usize>(normals: &[Point<N>], curved: Option<usize>) -> Option<Square<N>> {
    // The normals, and then the coordinates' axes, less their parts along the faces' normals so far.
    let given = normals.len();
    let entry =
        |i, k: usize| normals.get(k).map_or_else(|| f64::from(k - given == i), |own| own[i]);
    let mut rests = Matrix::from_fn(N, given + N, entry);
    let mut rows = Square::<N>::zeros();
    for i in 0..N {
        let length = |k: &usize| rests.column(*k).norm();
        let merit =
            |k: &usize| length(k) * if Some(k - given) == curved { CURVED_PREFERENCE } else { 1.0 };
        let longest = (given..given + N).max_by(|a, b| merit(a).total_cmp(&merit(b)));
        let pivot = if i < given { i } else { longest? };
        if length(&pivot) <= 1e-3 {
            return None;
        }
        let square = Point::<N>::from_column_slice(deflate(&mut rests, pivot).as_slice());
        let own = if N == 3 && i >= given { along(pivot - given, 1.0) } else { square };
        rows.set_row(i, &normals.get(i).unwrap_or(&own).transpose());
    }
    let mut axes = rows.try_inverse()?;
    axes.column_iter_mut().for_each(|mut axis| axis /= axis.norm());
    Some(axes)
}
