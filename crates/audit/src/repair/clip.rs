//! Draws a piece in until it is within the bounds of the states and inputs.

use rug::Rational;
use zonocert_certfmt::{Claim, Exact, Halfspace, Row, Zonotope};
use zonocert_problem::decimal::round_down;

use crate::exact;

/// Shortens the generators in the rows of each bound that is crossed. `None` if the centre is out of bounds.
pub fn clip(claim: &Claim, piece: &Zonotope) -> Option<Zonotope> {
    let mut piece = piece.clone();
    let (states, inputs) = piece.rows.split_at_mut(claim.states.len());
    clip_rows(states, &claim.state_halfspaces())?;
    clip_rows(inputs, &claim.input_halfspaces())?;
    Some(piece)
}

fn clip_rows(rows: &mut [Row<Exact>], halfspaces: &[Halfspace]) -> Option<()> {
    // Shortening some rows of a constraint may tilt the piece across another.
    for _ in 0..8 {
        let mut is_within = true;
        for Halfspace { normal, limit } in halfspaces {
            let support = exact::support(rows, normal);
            if support > limit.0 {
                let center = exact::along(rows, normal).remove(&0).unwrap_or_default();
                let room = Some(limit.0.clone() - &center).filter(|room| room.is_positive())?;
                let factor = round_down(&(room / (support - center)), 12);
                normal.iter().for_each(|(i, _)| scale_row(&mut rows[*i as usize], &factor));
                is_within = false;
            }
        }
        if is_within {
            return Some(());
        }
    }
    None
}

/// The piece scaled about its centre, by a positive decimal.
pub fn scaled(piece: &Zonotope, factor: &Rational) -> Zonotope {
    let mut piece = piece.clone();
    piece.rows.iter_mut().for_each(|row| scale_row(row, factor));
    piece
}

/// The piece scaled by a decimal above 1. Toward a bound that it would then cross, a state reaches no farther than before.
pub fn grown(claim: &Claim, piece: &Zonotope, factor: &Rational) -> Zonotope {
    let mut grown = scaled(piece, factor);
    let sides = claim.state_halfspaces().into_iter().take(2 * claim.states.len());
    for Halfspace { normal, limit } in sides {
        let support = exact::support(&grown.rows, &normal);
        if support > limit.0 {
            let (state, sign) = &normal[0];
            let shift = (exact::support(&piece.rows, &normal) - support) * &sign.0;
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
