//! Shows that the initial box lies in the envelope.

use rug::Integer;
use zonocert_certfmt::{self as certfmt, Bounds, Witness};
use zonocert_checker::rules::initial_box;
use zonocert_geometry::{Matrix, Zonotope};
use zonocert_interval::Work;
use zonocert_zonotope::exact;

use crate::cover::Landings;
use crate::draft::Held;
use crate::probing::TACTICS;
use crate::shortfall::Gap;

const WORK: usize = 500_000;

pub fn prove(
    sides: &[Bounds],
    pieces: &[certfmt::Zonotope],
    landings: &Landings,
) -> Result<Held, Gap> {
    let stated = initial_box(sides);
    let states = Zonotope::from_exact(&stated);
    let gap = match landings.cover(&states, &TACTICS, &mut { WORK }) {
        Ok(cover) => return Ok(Held::Covered(cover)),
        Err(gap) => gap,
    };
    // A box that touches its piece has no room for rounding, and needs a witness that is exact.
    let fit_exactly = |piece: usize| {
        let landing = Some(&landings.all[piece]).filter(|l| l.touches(&states, 1e-9))?;
        let (gamma, outer) = (landing.fit(&states)?.gamma, &pieces[piece].rows[..sides.len()]);
        let mut witnesses =
            [1e-14, 1e-10, 1e-6].into_iter().filter_map(|error| fractions(&gamma, error));
        let fits =
            |witness: &Witness| exact::contains(outer, &stated.rows, witness, &Work::new(1 << 30));
        let witness = witnesses.find(|witness| fits(witness).is_ok_and(|fits| fits))?;
        Some(Held::Exactly { piece, witness })
    };
    (0..pieces.len()).find_map(fit_exactly).ok_or(gap)
}

/// Each entry as its simplest fraction within `error`, if these have a common denominator that is short enough.
fn fractions(gamma: &Matrix, error: f64) -> Option<Witness> {
    let simplest: Vec<(i64, i64)> =
        gamma.iter().map(|&value| fraction(value, error)).collect::<Option<_>>()?;
    let common =
        simplest.iter().fold(Integer::from(1), |common, &(_, bottom)| common.lcm(&bottom.into()));
    let common = common.to_i64()?;
    let row = |i: usize| {
        let entries =
            (0..).zip(simplest.iter().skip(i).step_by(gamma.nrows())).filter(|(_, f)| f.0 != 0);
        entries.map(|(k, &(top, bottom))| Some((k, top.checked_mul(common / bottom)?))).collect()
    };
    let rows = (0..gamma.nrows()).map(row).collect::<Option<_>>()?;
    Some(Witness { denominator: common.unsigned_abs(), rows })
}

/// The first convergent of the continued fraction that is within `error`.
fn fraction(value: f64, error: f64) -> Option<(i64, i64)> {
    let (mut earlier, mut latest, mut rest) = ((0.0, 1.0), (1.0, 0.0), value);
    while latest.1 < 1e15 {
        let whole = rest.floor();
        (earlier, latest) = (latest, (whole * latest.0 + earlier.0, whole * latest.1 + earlier.1));
        if (latest.0 / latest.1 - value).abs() <= error {
            return Some((latest.0 as i64, latest.1 as i64));
        }
        rest = (rest - whole).recip();
    }
    None
}
