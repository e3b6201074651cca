//! Looks for a point of a box at which a function is negative, by bisection with an estimate of how far it dips.

use zonocert_geometry::{Point, Side};

use crate::grid::CORNERS;
use crate::settings::CURVATURE;

/// A box, with the function at its corners.
#[derive(Clone, Copy)]
struct Cell<const N: usize> {
    sides: [Side; N],
    values: [f64; CORNERS],
    /// For each axis, how far the function may dip below the line between two corners.
    dips: [f64; N],
}

/// The lowest of the points at which `value` is first seen to be negative. Between the points that are tried, it may still
/// dip by about `tolerance`, and by more where they are already within `pitch` of each other.
/// `value` is also told the size up to which it must be exact.
pub fn fault<const N: usize>(
    sides: [Side; N],
    tolerance: f64,
    pitch: f64,
    value: &impl Fn(&Point<N>, f64) -> f64,
) -> Option<Point<N>> {
    let dips = sides.map(|side| CURVATURE * side.width().powi(2) / 8.0);
    let mut cell = Cell { sides, values: [0.0; CORNERS], dips };
    cell.measure(0..1 << N, value).or_else(|| cell.search(tolerance, pitch, value))
}

impl<const N: usize> Cell<N> {
    fn corner(&self, bits: usize) -> Point<N> {
        Point::from_fn(
            |i, _| if bits >> i & 1 == 1 { self.sides[i].high } else { self.sides[i].low },
        )
    }

    /// Works out the values at some corners. Returns the lowest, if it is negative.
    fn measure(
        &mut self,
        corners: impl Iterator<Item = usize>,
        value: &impl Fn(&Point<N>, f64) -> f64,
    ) -> Option<Point<N>> {
        let mut lowest = (0.0, None);
        for bits in corners {
            let corner = self.corner(bits);
            self.values[bits] = value(&corner, self.dips.iter().sum());
            if self.values[bits] < lowest.0 {
                lowest = (self.values[bits], Some(corner));
            }
        }
        lowest.1
    }

    fn search(
        &self,
        tolerance: f64,
        pitch: f64,
        value: &impl Fn(&Point<N>, f64) -> f64,
    ) -> Option<Point<N>> {
        let least = self.values[..1 << N].iter().copied().fold(f64::INFINITY, f64::min);
        if least - self.dips.iter().sum::<f64>() >= -tolerance {
            return None;
        }
        let long = (0..N).filter(|&axis| self.sides[axis].width() > pitch);
        let axis = long.max_by(|a, b| self.dips[*a].total_cmp(&self.dips[*b]))?;
        let (mut low, mut high, bit) = (*self, *self, 1 << axis);
        [low.sides[axis], high.sides[axis]] = self.sides[axis].halves();
        let middles = (0..1 << N).filter(|bits| bits & bit != 0);
        if let Some(fault) = low.measure(middles.clone(), value) {
            return Some(fault);
        }
        // A parabola's halves dip a quarter as far. Twice that allows for a kink, and an eighth of the estimate for chance.
        let mut seen = 0.0_f64;
        for bits in middles {
            high.values[bits - bit] = low.values[bits];
            seen = seen.max((self.values[bits - bit] + self.values[bits]) / 2.0 - low.values[bits]);
        }
        low.dips[axis] = (seen / 2.0).max(self.dips[axis] / 8.0);
        high.dips[axis] = low.dips[axis];
        low.search(tolerance, pitch, value).or_else(|| high.search(tolerance, pitch, value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_obstacle_is_found_within_a_box_or_across_its_side() {
        let square = [Side::new(-0.5, 0.5); 2];
        let beside_disc = |x: f64, y: f64| {
            let distance = |point: &Point<2>, _| (point - Point::<2>::new(x, y)).norm() - 0.15;
            fault(square, 1e-3, 0.05, &distance).map(|point| distance(&point, 0.0))
        };
        assert!(beside_disc(0.13, -0.21).unwrap() < 0.0);
        assert!(beside_disc(0.17, 0.64).unwrap() < 0.0);
        assert_eq!(beside_disc(0.17, 0.66), None);
    }
}
