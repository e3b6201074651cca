//! Axis-aligned boxes.

use std::ops::{Deref, DerefMut};

use fastrand::Rng;
use smallvec::SmallVec;
use zonocert_interval::Interval;

use crate::linear::Vector;
use crate::points::scatter;

/// Up to this many coordinates, evenly spread points measure a volume better than random ones.
const EVENLY: usize = 6;
use crate::number::float;

/// The values from `low` to `high` of one coordinate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Side {
    pub low: f64,
    pub high: f64,
}

impl Side {
    pub const UNIT: Side = Side::new(-1.0, 1.0);

    pub const fn new(low: f64, high: f64) -> Side {
        Side { low, high }
    }

    pub fn around(middle: f64, radius: f64) -> Side {
        Side::new(middle - radius, middle + radius)
    }

    pub fn point(value: f64) -> Side {
        Side::new(value, value)
    }

    pub fn middle(self) -> f64 {
        (self.low + self.high) / 2.0
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    pub fn radius(self) -> f64 {
        self.width() / 2.0
    }

    /// The value that lies this share of the way from `low` to `high`.
    pub fn at(self, share: f64) -> f64 {
        self.low + self.width() * share
    }

    /// `high` for a positive sign, and otherwise `low`.
    pub fn end(self, sign: f64) -> f64 {
        if sign > 0.0 { self.high } else { self.low }
    }

    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn meets(self, other: Side) -> bool {
        self.low <= other.high && other.low <= self.high
    }

    /// The nearest value that it contains.
    pub fn clamp(self, value: f64) -> f64 {
        value.max(self.low).min(self.high)
    }

    pub fn hull(self, other: Side) -> Side {
        Side::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// The common part. Its width is negative if there is none.
    pub fn within(self, other: Side) -> Side {
        Side::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// With this much more room at each end.
    pub fn widened(self, room: f64) -> Side {
        Side::new(self.low - room, self.high + room)
    }

    pub fn halves(self) -> [Side; 2] {
        [Side::new(self.low, self.middle()), Side::new(self.middle(), self.high)]
    }
}

impl From<Interval> for Side {
    fn from(range: Interval) -> Side {
        Side::new(float(range.low()), float(range.high()))
    }
}

/// A box, with a [`Side`] for each coordinate.
///
/// ```
/// use zonocert_geometry::{Aabb, Side};
///
/// let room = Aabb::from(vec![Side::new(0.0, 4.0), Side::new(-1.0, 1.0)]);
/// assert_eq!(room.volume(), 8.0);
/// assert!(room.contains(&[3.0, -1.0]) && !room.contains(&[3.0, 1.5]));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Aabb(SmallVec<[Side; 4]>);

impl Aabb {
    /// The box whose only point is this one.
    pub fn point(point: &[f64]) -> Aabb {
        point.iter().copied().map(Side::point).collect()
    }

    /// The smallest box around some boxes. It has no sides if there are none.
    pub fn around<'a>(boxes: impl IntoIterator<Item = &'a Aabb>) -> Aabb {
        let mut boxes = boxes.into_iter();
        let first = boxes.next().cloned().unwrap_or_default();
        boxes.fold(first, |all, next| all.iter().zip(next).map(|(a, b)| a.hull(*b)).collect())
    }

    pub fn center(&self) -> Vector {
        Vector::from_iterator(self.len(), self.iter().map(|side| side.middle()))
    }

    pub fn radii(&self) -> Vector {
        Vector::from_iterator(self.len(), self.iter().map(|side| side.radius()))
    }

    pub fn volume(&self) -> f64 {
        self.iter().map(|side| side.width()).product()
    }

    /// Its volume as a share of another's, which stays finite in many dimensions.
    pub fn share_of(&self, whole: &[Side]) -> f64 {
        self.iter().zip(whole).map(|(own, whole)| own.width() / whole.width()).product()
    }

    /// Only the coordinates that both have count.
    pub fn contains(&self, point: &[f64]) -> bool {
        self.iter().zip(point).all(|(side, value)| side.contains(*value))
    }

    /// Only the coordinates that both have count.
    pub fn meets(&self, other: &[Side]) -> bool {
        self.iter().zip(other).all(|(a, b)| a.meets(*b))
    }

    /// These sides, and then those of `more`.
    pub fn times(&self, more: &[Side]) -> Aabb {
        self.iter().chain(more).copied().collect()
    }

    /// Points to measure a volume with. They depend on the box alone.
    pub fn spread_points(&self, count: usize) -> Vec<Vector> {
        if self.len() > EVENLY {
            let mut random = Rng::with_seed(0);
            return (0..count).map(|_| self.sample(&mut random)).collect();
        }
        let place =
            |unit: Vec<f64>| Vector::from_fn(self.len(), |i, _| self[i].at((unit[i] + 1.0) / 2.0));
        scatter(self.len(), count).map(place).collect()
    }

    /// A uniformly random point.
    pub fn sample(&self, random: &mut Rng) -> Vector {
        Vector::from_fn(self.len(), |i, _| self[i].at(random.f64()))
    }
}

impl Deref for Aabb {
    type Target = [Side];

    fn deref(&self) -> &[Side] {
        &self.0
    }
}

impl DerefMut for Aabb {
    fn deref_mut(&mut self) -> &mut [Side] {
        &mut self.0
    }
}

impl From<Vec<Side>> for Aabb {
    fn from(sides: Vec<Side>) -> Aabb {
        Aabb(sides.into_iter().collect())
    }
}

impl FromIterator<Side> for Aabb {
    fn from_iter<I: IntoIterator<Item = Side>>(sides: I) -> Aabb {
        Aabb(sides.into_iter().collect())
    }
}

impl<'a> IntoIterator for &'a Aabb {
    type Item = &'a Side;
    type IntoIter = std::slice::Iter<'a, Side>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}
