//! Unions of zonotopes.

use fastrand::Rng;

use crate::aabb::Aabb;
use crate::gauge::Gauge;
use crate::index::Index;
use crate::linear::Vector;
use crate::zonotope::Zonotope;

/// Some zonotopes, prepared for many points. The answers are as good as a [`Gauge`]'s.
pub struct Union {
    gauges: Vec<Gauge>,
    index: Index,
}

impl Union {
    pub fn new(pieces: &[Zonotope]) -> Union {
        Union {
            gauges: pieces.iter().map(Gauge::new).collect(),
            index: Index::new(pieces.iter().map(Zonotope::bounding_box)),
        }
    }

    pub fn bounding_box(&self) -> &Aabb {
        self.index.bounding_box()
    }

    /// The first piece that holds the point.
    pub fn holder(&self, point: &Vector) -> Option<usize> {
        self.index.holding(point.as_slice()).into_iter().find(|&k| self.gauges[k].contains(point))
    }

    pub fn contains(&self, point: &Vector) -> bool {
        self.holder(point).is_some()
    }

    /// How many of this many random points of a box it holds. The points depend on the box alone.
    pub fn hits(&self, sides: &Aabb, samples: usize) -> usize {
        let mut random = Rng::with_seed(0);
        let mut hits = 0;
        for _ in 0..samples {
            hits += usize::from(self.contains(&sides.sample(&mut random)));
        }
        hits
    }
}
