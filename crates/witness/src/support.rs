//! Linear constraints under which a zonotope lies between two parallel planes, by its support function.

use zonocert_geometry::Side;

use crate::lp::{Affine, Lp};

/// `center` and `generators` are the zonotope's components along the planes' normal, and `range` is where those may
/// reach. An end of it may be infinite. The generators count as `stretch` times their length.
pub fn confine(
    lp: &mut Lp,
    (center, middle): Affine,
    generators: impl IntoIterator<Item = Affine>,
    stretch: f64,
    range: Side,
) {
    let (mut heights, mut fixed) = (Vec::new(), 0.0);
    for (terms, constant) in generators {
        if terms.is_empty() {
            fixed += stretch * constant.abs();
        } else {
            heights.push((lp.magnitude(&terms, constant), stretch));
        }
    }
    for sign in [1.0, -1.0].into_iter().filter(|sign| range.end(*sign).is_finite()) {
        let center = center.iter().map(|&(variable, coefficient)| (variable, sign * coefficient));
        lp.at_most(
            center.chain(heights.iter().copied()),
            sign * (range.end(sign) - middle) - fixed,
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_generator_fills_what_the_others_leave_of_the_range() {
        let mut lp = Lp::default();
        let (center, length) = (lp.variable(), lp.variable());
        lp.cost(length, -1.0);
        let generators = [(vec![(length, -2.0)], 0.0), (Vec::new(), -0.5)];
        confine(&mut lp, (vec![(center, 1.0)], 1.0), generators, 2.0, Side::new(-1.0, 9.0));
        let values = lp.solve().unwrap().values;
        assert!((values[center] - 3.0).abs() < 1e-6, "{values:?}");
        assert!((values[length] - 1.0).abs() < 1e-6, "{values:?}");
    }
}
