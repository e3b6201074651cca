//! A piece's entries in the tables.

use rug::Rational;
use zonocert_certfmt::{self as certfmt, Exact, v2::Claim};
use zonocert_filter::internal::{Bounded, Interior, spelled};
use zonocert_geometry::exact::support;
use zonocert_geometry::linear::dot;
use zonocert_geometry::{Aabb, Side, Zonotope, to_f64};

use crate::literal::{LARGEST, braces, double, float, float_above};

/// An update can copy an input to a state, where the very end of its interval would be on a face of the next piece.
/// With updates, inputs therefore keep this share of their radius from the ends.
const INSET: f64 = 4e-9;
/// A trend's spread has this much room, relative to its terms, for their rounding to floats.
const TREND_ROOM: f64 = 2e-7;

/// A `struct zc_piece`, with its generators.
pub struct Piece {
    /// A box that holds its states.
    pub sides: Aabb,
    /// The coupled rows, scaled.
    pub generators: Vec<Vec<f64>>,
    rows: Vec<[f64; 2]>,
    is_coupled: Vec<bool>,
    gain: f32,
    trends: Vec<Vec<f32>>,
    radii: Vec<f32>,
}

impl Piece {
    pub fn new(claim: &Claim, exact: &certfmt::Zonotope) -> Piece {
        let states = claim.states.len();
        let rounded = Zonotope::from_exact(exact);
        let is_coupled = coupled_rows(exact);
        let coupled: Vec<usize> = (0..is_coupled.len()).filter(|&i| is_coupled[i]).collect();
        let part = rounded.select(&coupled);
        let generators = part.generators.select_columns(&part.used_generators());
        let scaled = Bounded::new(&Zonotope { center: part.center, generators });

        let whole = Bounded::new(&rounded);
        let row = |i: usize| match coupled.binary_search(&i) {
            Ok(place) => [rounded.center[i], scaled.scales[place]],
            Err(_) if i < states => interval(exact, i),
            Err(_) if claim.inputs[i - states].sides().is_none() => [rounded.center[i]; 2],
            Err(_) if claim.has_updates() => inset(interval(exact, i)),
            Err(_) => interval(exact, i),
        };
        let interior = |height: usize| (height > 0).then(|| scaled.interior(height)).flatten();
        let gain = interior(coupled.len())
            .map(|interior| interior.gains.into_iter().fold(0.0, f64::max))
            .filter(|gain| *gain < LARGEST);

        let coupled_states = &coupled[..coupled.partition_point(|&i| i < states)];
        let of_states = interior(coupled_states.len());
        let mut trends = vec![vec![0.0; states + 1]; claim.inputs.len()];
        let mut radii = vec![0.0; claim.inputs.len()];
        for (place, &i) in coupled.iter().enumerate().skip(coupled_states.len()) {
            let (slopes, spread) = trend(&scaled, of_states.as_ref(), place);
            for (&j, slope) in coupled_states.iter().zip(slopes) {
                trends[i - states][j] = float_above(slope);
            }
            trends[i - states][states] = float_above(spread);
            radii[i - states] = float_above(scaled.rows[place].iter().map(|g| g.abs()).sum());
        }
        Piece {
            sides: (0..states).map(|i| whole.side(i)).collect(),
            rows: (0..is_coupled.len()).map(row).collect(),
            gain: gain.map_or(0.0, float_above),
            generators: scaled.rows,
            is_coupled,
            trends,
            radii,
        }
    }

    /// The number of its generators.
    pub fn width(&self) -> usize {
        self.generators.first().map_or(0, Vec::len)
    }

    /// `first` is the place of its generators in their table.
    pub fn initializer(&self, first: usize) -> String {
        let floats = |values: &Vec<f32>| braces(values.iter().copied().map(float));
        braces([
            braces(self.rows.iter().map(|row| braces(row.map(double)))),
            float(self.gain),
            first.to_string(),
            self.width().to_string(),
            braces(self.is_coupled.iter().map(|flag| u8::from(*flag).to_string())),
            braces(self.trends.iter().map(floats)),
            floats(&self.radii),
        ])
    }
}

/// Whether each row shares a generator with another. The piece is a product of those rows and an interval in each other.
fn coupled_rows(exact: &certfmt::Zonotope) -> Vec<bool> {
    let mut uses = vec![0; exact.generators as usize + 1];
    for (column, _) in exact.rows.iter().flatten() {
        uses[*column as usize] += 1;
    }
    let is_shared = |column: u32| column > 0 && uses[column as usize] > 1;
    exact.rows.iter().map(|row| row.iter().any(|entry| is_shared(entry.0))).collect()
}

/// A row's interval, rounded inward. The ends cross if it holds no double.
fn interval(piece: &certfmt::Zonotope, row: usize) -> [f64; 2] {
    let reach = |sign: i32| support(&piece.rows, &vec![(row as u32, Exact(sign.into()))]);
    [at_least(&-reach(-1)), 0.0 - at_least(&-reach(1))]
}

/// A double next to the bound that is not below it, however it is printed.
fn at_least(bound: &Rational) -> f64 {
    let value = to_f64(bound);
    if value == *bound && spelled(value) == *bound { value } else { value.next_up() }
}

fn inset([low, high]: [f64; 2]) -> [f64; 2] {
    let room = INSET * Side::new(low.min(high), high).radius();
    [low + room, high - room]
}

/// An input's linear trend in the coupled states, and how far it can be from that.
fn trend(scaled: &Bounded, of_states: Option<&Interior>, row: usize) -> (Vec<f64>, f64) {
    let columns = of_states.into_iter().flat_map(|interior| interior.inverse.column_iter());
    let slope = |column: &[f64]| dot(&scaled.rows[row], column).clamp(-1e6, 1e6);
    let slopes: Vec<f64> = columns.map(|column| slope(column.as_slice())).collect();
    let mut direction = slopes.clone();
    direction.resize(scaled.rows.len(), 0.0);
    direction[row] = -1.0;
    let room = TREND_ROOM * slopes.iter().map(|slope| slope.abs()).sum::<f64>();
    (slopes, scaled.support(&direction) + room)
}
