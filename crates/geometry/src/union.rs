//! Unions of zonotopes.

use crate::aabb::Aabb;
use crate::gauge::Gauge;
use crate::index::Index;
use crate::linear::{Matrix, Vector};
use crate::screen::Screen;
use crate::zonotope::Zonotope;

/// Some zonotopes, prepared for many points. The answers are as good as a [`Gauge`]'s.
pub struct Union {
    members: Vec<Member>,
    index: Index,
}

enum Member {
    /// Its centre and its facets, which are few.
    Parallelotope(Vector, Matrix),
    Other(Option<Screen>, Gauge),
}

impl Member {
    fn new(piece: &Zonotope) -> Member {
        let is_square = piece.used_generators().len() == piece.dimension();
        match is_square.then(|| piece.facets()).flatten() {
            Some(facets) => Member::Parallelotope(piece.center.clone(), facets),
            None => Member::Other(Screen::new(piece), Gauge::new(piece)),
        }
    }

    fn contains(&self, point: &Vector) -> bool {
        match self {
            Member::Parallelotope(center, facets) => {
                let (center, point) = (center.as_slice(), point.as_slice());
                facets.as_slice().chunks(center.len()).all(|normal| {
                    let offsets = (0..center.len()).map(|i| normal[i] * (point[i] - center[i]));
                    offsets.sum::<f64>().abs() <= 1.0
                })
            }
            Member::Other(screen, gauge) => {
                let verdict = screen.as_ref().and_then(|screen| screen.contains(point.as_slice()));
                verdict.unwrap_or_else(|| gauge.contains(point))
            }
        }
    }
}

impl Union {
    pub fn new(pieces: &[Zonotope]) -> Union {
        Union {
            members: pieces.iter().map(Member::new).collect(),
            index: Index::new(pieces.iter().map(Zonotope::bounding_box)),
        }
    }

    pub fn bounding_box(&self) -> &Aabb {
        self.index.bounding_box()
    }

    /// The first piece that holds the point.
    pub fn holder(&self, point: &Vector) -> Option<usize> {
        self.index.holding(point.as_slice()).into_iter().find(|&k| self.members[k].contains(point))
    }

    pub fn contains(&self, point: &Vector) -> bool {
        self.index.find(point.as_slice(), |k| self.members[k].contains(point)).is_some()
    }

    /// The number of pieces that hold the point.
    pub fn holders(&self, point: &Vector) -> usize {
        let near = self.index.holding(point.as_slice());
        near.into_iter().filter(|&k| self.members[k].contains(point)).count()
    }

    /// How many of this many points of a box it holds. The points depend on the box alone.
    pub fn hits(&self, sides: &Aabb, samples: usize) -> usize {
        sides.spread_points(samples).iter().filter(|point| self.contains(point)).count()
    }
}
