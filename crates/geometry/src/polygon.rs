//! Convex polygons, as their corners in anticlockwise order.

use crate::aabb::Side;

pub type Polygon = Vec<[f64; 2]>;

pub fn rectangle(across: Side, up: Side) -> Polygon {
    vec![[across.low, up.low], [across.high, up.low], [across.high, up.high], [across.low, up.high]]
}

/// A zonotope in the plane, from its lowest corner round to that corner again. No generator may be zero.
pub fn outline(center: [f64; 2], generators: impl Iterator<Item = [f64; 2]>) -> Polygon {
    let upward = |[x, y]: [f64; 2]| if (y, x) < (0.0, 0.0) { [-x, -y] } else { [x, y] };
    let mut generators: Vec<[f64; 2]> = generators.map(upward).collect();
    // This grows with the angle, and has no negative zero.
    let turn = |[x, y]: &[f64; 2]| 0.0 - x / y.abs();
    generators.sort_by(|a, b| turn(a).total_cmp(&turn(b)));
    let mut corner = generators.iter().fold(center, |at, [x, y]| [at[0] - x, at[1] - y]);
    let mut corners = vec![corner];
    for side in [2.0, -2.0] {
        for [x, y] in &generators {
            corner = [corner[0] + side * x, corner[1] + side * y];
            corners.push(corner);
        }
    }
    corners
}

/// The part where an affine function is not positive, by a step of Sutherland and Hodgman's method.
pub fn clip(polygon: &[[f64; 2]], excess: impl Fn([f64; 2]) -> f64) -> Polygon {
    let mut kept = Vec::new();
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (here, there) = (excess(from), excess(to));
        if here <= 0.0 {
            kept.push(from);
        }
        let share = here / (here - there);
        if 0.0 < share && share < 1.0 {
            kept.push([0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])));
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outline_goes_round_every_generator() {
        let corners = outline([10.0, 20.0], [[-1.0, 0.0], [0.0, 1.0], [1.0, 1.0]].into_iter());
        let expected = [[8, 18], [10, 18], [12, 20], [12, 22], [10, 22], [8, 20], [8, 18]];
        assert_eq!(corners, expected.map(|corner| corner.map(f64::from)));
    }

    #[test]
    fn a_halfplane_cuts_a_corner_off() {
        let side = Side::new(0.0, 1.0);
        let cut = clip(&rectangle(side, side), |[x, y]| x + y - 1.5);
        assert_eq!(cut, [[0.0, 0.0], [1.0, 0.0], [1.0, 0.5], [0.5, 1.0], [0.0, 1.0]]);
    }
}
