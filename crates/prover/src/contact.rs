//! How a part of a cover stands to one place that it may land in.

use zonocert_geometry::{Vector, Zonotope};
use zonocert_plant::{Turns, turn};

use crate::endings::Endings;
use crate::landing::{Landing, Standing};

/// A landing, moved on by whole turns.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub landing: &'a Landing,
    pub turns: &'a Turns,
}

impl Place<'_> {
    /// The part that stands to the landing itself as this one does to the place.
    pub fn turned_back(&self, part: &Zonotope) -> Zonotope {
        let mut part = part.clone();
        turn(part.center.as_mut_slice(), self.turns, -1.0);
        part
    }

    pub fn gauge(&self, point: &Vector) -> f64 {
        if self.turns.is_empty() {
            return self.landing.gauge(point);
        }
        let mut point = point.clone();
        turn(point.as_mut_slice(), self.turns, -1.0);
        self.landing.gauge(&point)
    }
}

pub enum Contact<'a> {
    Landing(Place<'a>, Standing),
    /// Where the claim ends, with the crowding and the outward normal of the wall that is most in the way.
    Ending(&'a Endings<'a>, f64, Vector),
}

impl<'a> Contact<'a> {
    /// `None` if the claim has no ending near the part.
    pub fn with_ending(endings: &'a Endings<'a>, part: &Zonotope) -> Option<Self> {
        let center = part.center.as_slice();
        let mut worst = (0.0, Vector::zeros(center.len()));
        for wall in endings.walls_near(part)? {
            let (room, spread) = (wall.room(center), wall.heights(part).map(f64::abs).sum::<f64>());
            let crowding = if room > 0.0 { spread / room } else { f64::INFINITY };
            if crowding > worst.0 {
                worst = (crowding, wall.direction(center.len()));
            }
        }
        let crowding = if endings.depth(center) > 0.0 { worst.0 } else { f64::INFINITY };
        Some(Contact::Ending(endings, crowding, worst.1))
    }

    /// See [`Standing::crowding`].
    pub fn crowding(&self) -> f64 {
        match self {
            Contact::Landing(_, standing) => standing.crowding,
            Contact::Ending(_, crowding, _) => *crowding,
        }
    }

    /// Whether no face is in the way.
    pub fn is_clear(&self) -> bool {
        match self {
            Contact::Landing(place, standing) => place.landing.may_hold(standing),
            Contact::Ending(_, crowding, _) => *crowding < 1.0,
        }
    }

    /// The outward normal of the face that is most in the way.
    pub fn normal(&self) -> Vector {
        match self {
            Contact::Landing(place, standing) => place.landing.normal(standing),
            Contact::Ending(_, _, normal) => normal.clone(),
        }
    }

    /// At most 1 if the place holds the point, and the less the deeper.
    pub fn gauge(&self, point: &Vector) -> f64 {
        match self {
            Contact::Landing(place, _) => place.gauge(point),
            Contact::Ending(endings, ..) => 1.0 - endings.depth(point.as_slice()),
        }
    }

    pub fn place(&self) -> Option<(Place<'a>, &Standing)> {
        match self {
            Contact::Landing(place, standing) => Some((*place, standing)),
            Contact::Ending(..) => None,
        }
    }
}
