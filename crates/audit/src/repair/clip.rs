//! Scales a piece in exact decimals, and draws it in until it is within the walls of the safe set.

use rug::Rational;
use zonocert_certfmt::v2::{Claim, InputRange};
use zonocert_certfmt::{Exact, Halfspace, Row, Zonotope};
use zonocert_geometry::exact::{heights, support};
use zonocert_plant::Rule;
use zonocert_plant::exact::breach;
use zonocert_problem::decimal::round_down;

use super::failure::NoRepair;
use super::tuning::{CLIP_DIGITS, PASSES};

type Walls = [(Rule, Halfspace)];

/// Shortens the generators in the rows of each wall that is crossed. That fails if the centre is beyond it.
pub fn clip(claim: &Claim, walls: &Walls, mut piece: Zonotope) -> Result<Zonotope, NoRepair> {
    snap(claim, &mut piece);
    for _ in 0..PASSES {
        let mut is_changed = false;
        for (_, Halfspace { normal, limit }) in walls {
            let support = support(&piece.rows, normal);
            let center = heights(&piece.rows, normal).remove(&0).unwrap_or_default();
            if center < limit.0 && limit.0 < support {
                let share = (limit.0.clone() - &center) / (support - center);
                let factor = round_down(&share, CLIP_DIGITS);
                normal.iter().for_each(|(i, _)| scale_row(&mut piece.rows[*i as usize], &factor));
                is_changed = true;
            }
        }
        if !is_changed {
            break;
        }
    }
    breach(walls, &piece).map_or(Ok(piece), |at| Err(NoRepair::Crosses(at.rule.describe(claim))))
}

/// Gives each listed input the one value that is nearest to the piece's centre.
pub fn snap(claim: &Claim, piece: &mut Zonotope) {
    for (input, row) in claim.inputs.iter().zip(&mut piece.rows[claim.states.len()..]) {
        let InputRange::Values(values) = &input.range else { continue };
        let center = entry_of(row, 0);
        let nearest = values.iter().min_by_key(|value| (center.clone() - &value.0).abs());
        *row = nearest
            .filter(|value| !value.is_zero())
            .map(|value| (0, value.clone()))
            .into_iter()
            .collect();
    }
}

/// A row's entry in a column, of which 0 is the centre.
pub fn entry_of(row: &Row<Exact>, column: u32) -> Rational {
    row.iter().find(|(own, _)| *own == column).map_or(Rational::new(), |(_, value)| value.0.clone())
}

/// The piece scaled about its centre, by a positive decimal.
pub fn scaled(piece: &Zonotope, factor: &Rational) -> Zonotope {
    let mut piece = piece.clone();
    piece.rows.iter_mut().for_each(|row| scale_row(row, factor));
    piece
}

/// The piece scaled by a decimal above 1. Toward a wall on one state that it would then cross, it reaches no farther
/// than before.
pub fn grown(walls: &Walls, piece: &Zonotope, factor: &Rational) -> Zonotope {
    let mut grown = scaled(piece, factor);
    for (rule, Halfspace { normal, limit }) in walls {
        let [(state, coefficient)] = &normal[..] else { continue };
        let reach = support(&grown.rows, normal);
        if reach > limit.0 && !rule.is_of_inputs() {
            let shift = (support(&piece.rows, normal) - reach) / &coefficient.0;
            let row = &mut grown.rows[*state as usize];
            match row.first_mut() {
                Some((0, center)) => center.0 += shift,
                _ => row.insert(0, (0, Exact(shift))),
            }
            row.retain(|(_, value)| !value.is_zero());
        }
    }
    grown
}

fn scale_row(row: &mut Row<Exact>, factor: &Rational) {
    row.iter_mut().filter(|(column, _)| *column > 0).for_each(|(_, value)| value.0 *= factor);
}
