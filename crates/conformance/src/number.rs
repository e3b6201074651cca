//! Figures for people.

use zonocert_geometry::{Side, decimal, to_f64};

/// A value to this many significant digits.
pub fn figure(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    format!("{:?}", rounded + 0.0).trim_end_matches(".0").into()
}

/// Bounds as a problem file has them.
pub fn bounds(side: Side) -> String {
    format!("[{}, {}]", figure(side.low, 15), figure(side.high, 15))
}

/// The side, rounded outward to about three digits of its width.
pub fn outward(side: Side) -> Side {
    let size = side.width().max(1e-3 * side.middle().abs());
    if !size.is_normal() {
        return side;
    }
    let place = size.log10().floor() as i32 - 2;
    let unit = 10f64.powi(place);
    // An end that is a round number already must not move for the noise of the division.
    let (low, high) = ((side.low / unit + 1e-6).floor(), (side.high / unit - 1e-6).ceil());
    Side::new(to_f64(&decimal(low * unit, place)), to_f64(&decimal(high * unit, place)))
}

#[cfg(test)]
mod tests {
    use super::{Side, bounds, outward};

    #[test]
    fn bounds_are_rounded_outward_by_their_width() {
        let shown = |low, high| bounds(outward(Side::new(low, high)));
        assert_eq!(shown(1649.234, 1650.911), "[1649.23, 1650.92]");
        assert_eq!(shown(-0.3, 0.3), "[-0.3, 0.3]");
        assert_eq!(shown(-0.0, 1.2341e-9), "[0, 1.24e-9]");
        assert_eq!(shown(0.0, 0.0), "[0, 0]");
    }
}
