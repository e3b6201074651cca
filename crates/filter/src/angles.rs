//! A state's angles, moved by every number of whole turns that brings them among the pieces.

use std::f64::consts::TAU;

use rug::float::Constant;
use rug::{Float, Rational};
use zonocert_certfmt::v2::Claim;
use zonocert_geometry::Side;

use crate::error::Error;
use crate::query::Point;

/// A turned angle is off by less than two to the minus this. That is far below the rounding of the smallest piece.
const ACCURACY: u32 = 500;
/// The bits kept beyond that, for the rounding of π, of the angle, of the product and of the difference.
const GUARD: u32 = 12;
/// The most combinations of turns that a state may have among the pieces.
const MOST_TURNS: f64 = 65_536.0;

/// Each angle, with an interval that holds its values in all the pieces.
pub struct Angles(Vec<(usize, Side)>);

impl Angles {
    /// `hull` is a box around the pieces' states, with room for rounding.
    pub fn new(claim: &Claim, hull: &[Side]) -> Result<Angles, Error> {
        let sides = hull.iter().copied().enumerate();
        let angles: Vec<_> = sides.filter(|(i, _)| claim.states[*i].is_angle()).collect();
        let turns: f64 = angles.iter().map(|(_, side)| (side.width() / TAU).ceil()).product();
        if turns > MOST_TURNS {
            return Err(Error::Unsupported(format!("it spans more than {MOST_TURNS} turns")));
        }
        Ok(Angles(angles))
    }

    /// The point at each combination of turns at which some piece may hold it.
    pub fn turns_of(&self, point: Point) -> Vec<Point> {
        let mut points = vec![point];
        for &(angle, side) in &self.0 {
            points = points.into_iter().flat_map(|point| turns(point, angle, side)).collect();
        }
        points
    }
}

/// The point at each turn of one angle that lies in `side`.
fn turns(point: Point, angle: usize, side: Side) -> Vec<Point> {
    let value = point.values[angle];
    let size = value.abs().max(side.low.abs()).max(side.high.abs()).max(TAU);
    // A turn is more than 6, with room for any rounding at this size.
    if size < 1e9 && value - 6.0 < side.low && value + 6.0 > side.high {
        return vec![point];
    }
    let bits = ACCURACY + GUARD + size.log2().ceil() as u32;
    let turn: Float = Float::with_val(bits, Constant::Pi) * 2;
    let exact = point.exact();
    let given = Float::with_val(bits, &exact[angle]);
    let mut count = ((given.clone() - side.high) / &turn).ceil();
    let mut points = Vec::new();
    loop {
        let moved = given.clone() - count.clone() * &turn;
        if moved < side.low {
            return points;
        }
        let mut turned = point.clone();
        if !count.is_zero() {
            turned.values[angle] = moved.to_f64();
            let unrounded = turned.unrounded.get_or_insert_with(|| exact.clone());
            unrounded[angle] = moved.to_rational().unwrap_or_default();
            turned.turned.push(angle);
        }
        points.push(turned);
        count += 1;
    }
}

/// States whose convex hull holds the true one, if `state` has these angles turned. There are none if it has none.
pub fn surrounding(state: &[Rational], turned: &[usize]) -> Vec<Vec<Rational>> {
    let nudged = |angle: usize, sign: i32| {
        let mut nudged = state.to_vec();
        nudged[angle] += (Rational::from(turned.len()) * sign) >> ACCURACY;
        nudged
    };
    turned.iter().flat_map(|&angle| [nudged(angle, -1), nudged(angle, 1)]).collect()
}
