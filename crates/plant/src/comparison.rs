//! The comparisons that conditions and `until` are made of, in doubles.

use zonocert_certfmt::v2::{self, Claim, Condition};
use zonocert_geometry::{Aabb, Halfspace, Matrix, Scale, Vector};

use crate::space::Space;
use crate::tape::{Tape, variables};

/// The scaled nudge for a gradient.
const NUDGE: f64 = 1e-6;
/// The most Newton steps to a comparison's edge, the longest of them, and the scaled distance at which it is reached.
const NEWTON_STEPS: usize = 30;
const LONGEST_STEP: f64 = 0.5;
const REACHED: f64 = 1e-10;
/// The starts from which the edge is sought, to learn how steep a comparison is there.
const SURVEYED_STARTS: usize = 32;
/// A comparison that names more variables has too many [corners](Comparison::corners) to try, and is not taken for round.
pub const MOST_CORNERED: usize = 4;
/// A bend below this share of the steepness may be rounding.
const LEAST_BEND: f64 = 1e-9;
/// The scaled radius of the boxes on which that is measured.
const BEND_RADIUS: f64 = 0.25;

/// `excess <= 0`, for a function of the states and inputs. A point needs no coordinate past the last that it names.
#[derive(Clone, Debug)]
pub struct Comparison {
    form: Form,
    /// The variables that it names, in order.
    pub reads: Vec<usize>,
    scale: Scale,
    /// The excess that a scaled length of 1 typically makes, on its edge.
    pub steepness: f64,
    pub bend: Bend,
}

/// How the excess bends, which decides what a proof of the comparison loses on a wide box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bend {
    /// Never upward, and along each variable by itself. So it does for a line, or for the outside of a disc. Nothing is lost.
    Hollow,
    /// Upward along each variable, as for the inside of a disc. The whole box has to fit.
    Round,
    Twisted,
}

#[derive(Clone, Debug)]
enum Form {
    Linear(Halfspace),
    /// The results are the two sides.
    Curved(Tape),
}

impl Comparison {
    pub(crate) fn all(claim: &Claim, space: &Space) -> Vec<Comparison> {
        claim.comparisons.iter().map(|exact| Comparison::new(claim, exact, space)).collect()
    }

    fn new(claim: &Claim, exact: &v2::Comparison, space: &Space) -> Comparison {
        let starts = space.starts().len();
        let (form, reads) = match exact.halfspace().map(Halfspace::from) {
            Some(halfspace) => {
                let reads = halfspace.normal.iter().map(|(j, _)| *j).collect();
                (Form::Linear(halfspace), reads)
            }
            None => {
                let tape = Tape::new(&claim.nodes, &exact.nodes(), 0, starts);
                (Form::Curved(tape), variables(&claim.nodes, &exact.nodes()))
            }
        };
        let scale = space.scale.clone();
        let mut comparison = Comparison { form, reads, scale, steepness: 1.0, bend: Bend::Hollow };
        let starts = space.scatter(starts, SURVEYED_STARTS);
        let starts: Vec<Vector> = starts.map(|own| space.scale.physical_point(&own)).collect();
        comparison.steepness = comparison.typical_steepness(&starts);
        comparison.bend = comparison.typical_bend(&starts);
        comparison
    }

    fn typical_bend(&self, starts: &[Vector]) -> Bend {
        if self.halfspace().is_some() {
            return Bend::Hollow;
        }
        let (least, radii) = (LEAST_BEND * self.steepness, &self.scale.unit * BEND_RADIUS);
        let all = Vec::from_iter(starts.iter().map(|start| self.squares(start, &radii)));
        let is_round = |squares: &Matrix| squares.diagonal().iter().all(|own| *own > least);
        match () {
            _ if self.reads.len() <= MOST_CORNERED && all.iter().all(is_round) => Bend::Round,
            _ if all.iter().all(|squares| losses(squares).sum() < least) => Bend::Hollow,
            _ => Bend::Twisted,
        }
    }

    /// The excess's quadratic form on a box, in the variables that it names, each in units of its radius.
    fn squares(&self, center: &Vector, radii: &Vector) -> Matrix {
        let at = |a: usize, first: f64, b: usize, second: f64| {
            let mut point = center.clone();
            point[self.reads[a]] += first * radii[self.reads[a]];
            point[self.reads[b]] += second * radii[self.reads[b]];
            self.excess(point.as_slice())
        };
        let mut squares = Matrix::zeros(self.reads.len(), self.reads.len());
        for (a, b) in (0..self.reads.len()).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            let step = if a == b { 0.5 } else { 1.0 };
            let alike = at(a, step, b, step) + at(a, -step, b, -step);
            let opposed = at(a, step, b, -step) + at(a, -step, b, step);
            squares[(a, b)] = (alike - opposed) / (8.0 * step * step);
            squares[(b, a)] = squares[(a, b)];
        }
        squares
    }

    /// About what a proof on a box adds to the excess's tangent at the centre, in a share for each variable that it names.
    pub fn losses_on(&self, sides: &Aabb) -> Vector {
        losses(&self.squares(&sides.center(), &sides.radii()))
    }

    /// The median on its edge within the space, or else anywhere in the space.
    fn typical_steepness(&self, starts: &[Vector]) -> f64 {
        let is_near = |point: &Vector| self.scale.scaled_point(point.as_slice()).amax() < 2.0;
        let edge =
            starts.iter().filter_map(|start| self.edge_near(start.as_slice())).filter(is_near);
        let median = |points: &[Vector]| {
            let slopes = points.iter().map(|point| self.gradient(point.as_slice()).norm());
            let mut slopes: Vec<f64> = slopes.filter(|slope| slope.is_normal()).collect();
            slopes.sort_by(f64::total_cmp);
            slopes.get(slopes.len() / 2).copied()
        };
        median(&edge.collect::<Vec<_>>()).or_else(|| median(starts)).unwrap_or(1.0)
    }

    pub fn halfspace(&self) -> Option<&Halfspace> {
        match &self.form {
            Form::Linear(halfspace) => Some(halfspace),
            Form::Curved(_) => None,
        }
    }

    /// The low side less the high one, in their own units. It is infinite where either is undefined.
    pub fn excess(&self, point: &[f64]) -> f64 {
        let excess = match &self.form {
            Form::Linear(halfspace) => -halfspace.room(point),
            Form::Curved(tape) => {
                let mut sides = [0.0; 2];
                tape.evaluate(&point[..self.reads.last().map_or(0, |last| last + 1)], &mut sides);
                sides[0] - sides[1]
            }
        };
        if excess.is_finite() { excess } else { f64::INFINITY }
    }

    /// About the scaled distance to its edge: positive where it holds. Far from the edge only the sign is right.
    pub fn depth(&self, point: &[f64]) -> f64 {
        -self.excess(point) / self.steepness
    }

    /// The slope of the excess by scaled coordinate `j`. The point is left as it was.
    pub fn slope(&self, point: &mut [f64], j: usize) -> f64 {
        let own = point[j];
        let [below, above] = [-NUDGE, NUDGE].map(|nudge| {
            point[j] = own + nudge * self.scale.unit[j];
            self.excess(point)
        });
        point[j] = own;
        (above - below) / (2.0 * NUDGE)
    }

    /// The slopes by all of a point's scaled coordinates.
    fn gradient(&self, point: &[f64]) -> Vector {
        let (mut moved, mut gradient) = (point.to_vec(), Vector::zeros(point.len()));
        self.reads.iter().for_each(|&j| gradient[j] = self.slope(&mut moved, j));
        gradient
    }

    /// The way in which the excess grows, in a point's own coordinates. It is zero where the excess is undefined.
    pub fn outward(&self, point: &[f64]) -> Vector {
        let slopes = self.gradient(point).component_div(&self.scale.unit.rows(0, point.len()));
        slopes.map(|slope| if slope.is_finite() { slope } else { 0.0 })
    }

    /// A point of its edge near this one, by Newton's method. `None` if that finds none.
    pub fn edge_near(&self, point: &[f64]) -> Option<Vector> {
        let mut point = Vector::from_column_slice(point);
        for _ in 0..NEWTON_STEPS {
            let gradient = self.gradient(point.as_slice());
            let distance = self.excess(point.as_slice()) / gradient.norm();
            if distance.abs() < REACHED {
                return Some(point);
            }
            if !distance.is_finite() {
                return None;
            }
            let step = gradient.normalize() * distance.clamp(-LONGEST_STEP, LONGEST_STEP);
            point -= step.component_mul(&self.scale.unit.rows(0, point.len()));
        }
        None
    }

    /// The halfspace that stands for it around a point: its own, or the tangent where its edge is near. That lies within
    /// it only if what it forbids is convex, as an obstacle is. `None` if no edge is found.
    pub fn wall_near(&self, point: &[f64]) -> Option<Halfspace> {
        if let Form::Linear(halfspace) = &self.form {
            return Some(halfspace.clone());
        }
        let edge = self.edge_near(point)?;
        let gradient = self.gradient(edge.as_slice());
        let slopes = self.reads.iter().map(|&j| (j, gradient[j] / self.scale.unit[j]));
        let mut tangent =
            Halfspace { normal: slopes.filter(|(_, a)| *a != 0.0).collect(), limit: 0.0 };
        tangent.limit = tangent.height(edge.as_slice());
        Some(tangent)
    }

    /// The corners that a box has in the variables that it names. The other coordinates are in the middle.
    pub fn corners(&self, sides: &Aabb) -> impl Iterator<Item = Vector> {
        (0..1 << self.reads.len()).map(move |corner: usize| {
            let mut point = sides.center();
            for (bit, &j) in self.reads.iter().enumerate() {
                point[j] = if corner >> bit & 1 == 0 { sides[j].low } else { sides[j].high };
            }
            point
        })
    }
}

/// For each row of a quadratic form, the most that its terms can be on the unit box, each by itself.
fn losses(squares: &Matrix) -> Vector {
    squares
        .map_with_location(|a, b, own| if a == b { own.max(0.0) } else { own.abs() })
        .column_sum()
}

/// The alternative of a condition whose shallowest comparison is deepest, and that depth. `depth` gives that of a
/// comparison, by its number. A condition with no alternative is infinitely far from holding.
pub fn deepest(condition: &Condition, mut depth: impl FnMut(usize) -> f64) -> (usize, f64) {
    let mut best = (0, f64::NEG_INFINITY);
    for (number, alternative) in condition.alternatives.iter().enumerate() {
        let mut least = f64::INFINITY;
        for &k in alternative {
            least = least.min(depth(k as usize));
        }
        if least > best.1 {
            best = (number, least);
        }
    }
    best
}
