//! The envelope as MATLAB matrices.

use rug::Rational;
use zonocert_certfmt::v2::{Claim, Comparison};
use zonocert_certfmt::{Exact, Halfspace, Zonotope};
use zonocert_checker::Verified;
use zonocert_geometry::exact::support;
use zonocert_geometry::to_f64;
use zonocert_plant::exact::walls;

use crate::error::{Error, fail};
use crate::matlab::{HEADER_BYTES, class, kind};
use crate::write::guard::within_limit;
use crate::write::scope::Scope;

/// A MAT-file with `c` and `G`, and the names `states` and `inputs`. Piece `k` is `c(:,k)` and `G(:,:,k)`. A claim with
/// angles or an ending adds `angles` and `until_condition`.
///
/// Numbers are the nearest doubles, except in a row that rounding would carry across a bound: that row is drawn in by
/// the last few bits.
pub fn mat(verified: &Verified) -> Result<Vec<u8>, Error> {
    let (claim, envelope) = (verified.claim(), &verified.certificate().envelope);
    let (rows, pieces) = (claim.states.len() + claim.inputs.len(), envelope.len());
    let width = envelope.iter().map(|piece| piece.generators as usize).max().unwrap_or(0);
    within_limit((8 * rows * pieces).saturating_mul(width + 1))?;
    let (mut centers, mut generators) =
        (vec![0.0; rows * pieces], vec![0.0; rows * width * pieces]);
    let walls = walls(claim);
    let compared = claim.comparisons.iter().filter_map(Comparison::halfspace);
    let halfspaces = Vec::from_iter(walls.iter().map(|(_, wall)| wall).chain(compared));
    for (index, piece) in envelope.iter().enumerate() {
        for (i, row) in round(claim, piece, &halfspaces)?.into_iter().enumerate() {
            for (column, value) in row {
                match column as usize {
                    0 => centers[index * rows + i] = value,
                    k => generators[(index * width + k - 1) * rows + i] = value,
                }
            }
        }
    }
    let stack = if pieces == 1 { vec![rows, width] } else { vec![rows, width, pieces] };
    let mut header = b"MATLAB 5.0 MAT-file, written by zonocert".to_vec();
    header.resize(HEADER_BYTES - 12, b' ');
    header.extend(b"\0\0\0\0\0\0\0\0\0\x01IM");
    let scope = Scope::new(claim);
    let mut variables = vec![
        header,
        doubles("c", &[rows, pieces], &centers),
        doubles("G", &stack, &generators),
        names("states", &scope.states),
        names("inputs", &scope.inputs),
    ];
    if !scope.angles.is_empty() {
        variables.push(names("angles", &scope.angles));
    }
    // `until` is a keyword of Octave.
    variables.extend(scope.until.map(|until| text("until_condition", &until)));
    Ok(variables.concat())
}

type Rows = Vec<Vec<(u32, f64)>>;

/// The rows in doubles, within each of the halfspaces that the piece lies in.
fn round(claim: &Claim, piece: &Zonotope, halfspaces: &[&Halfspace]) -> Result<Rows, Error> {
    let nearest = |row: &Vec<(u32, Exact)>| row.iter().map(|(k, v)| (*k, to_f64(v))).collect();
    let mut rows: Rows = piece.rows.iter().map(nearest).collect();
    if rows.iter().flatten().any(|(_, value)| !value.is_finite()) {
        fail!("the envelope has numbers too large for doubles; export it as json");
    }
    let is_kept = |wall: &&Halfspace| support(&piece.rows, &wall.normal) <= wall.limit.0;
    let kept: Vec<&Halfspace> = halfspaces.iter().copied().filter(is_kept).collect();
    // The nearest double stands for a listed value.
    let inputs = (claim.states.len()..).zip(&claim.inputs);
    let listed =
        Vec::from_iter(inputs.filter(|(_, input)| input.sides().is_none()).map(|(j, _)| j));
    // Each pass draws in twice as far. A row with equal bounds that no double meets cannot be helped.
    for pass in 0..24 {
        let entry =
            |&(k, value): &(u32, f64)| (k, Exact(Rational::from_f64(value).unwrap_or_default()));
        let mut exact: Vec<Vec<_>> =
            rows.iter().map(|row| row.iter().map(entry).collect()).collect();
        listed.iter().for_each(|&j| exact[j].clone_from(&piece.rows[j]));
        let is_crossed = |wall: &&Halfspace| support(&exact, &wall.normal) > wall.limit.0;
        let crossed: Vec<&Halfspace> = kept.iter().copied().filter(is_crossed).collect();
        if crossed.is_empty() {
            break;
        }
        for (index, coefficient) in crossed.iter().flat_map(|halfspace| &halfspace.normal) {
            match &mut rows[*index as usize][..] {
                _ if listed.contains(&(*index as usize)) => {}
                [(0, center)] if coefficient.is_positive() => *center = center.next_down(),
                [(0, center)] => *center = center.next_up(),
                row => {
                    let factor = 1.0 - f64::EPSILON * f64::from(1 << pass);
                    row.iter_mut().filter(|(k, _)| *k > 0).for_each(|(_, value)| *value *= factor);
                }
            }
        }
    }
    Ok(rows)
}

fn element(kind: u32, data: &[u8]) -> Vec<u8> {
    let mut bytes = [&kind.to_le_bytes(), &(data.len() as u32).to_le_bytes(), data].concat();
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    bytes
}

fn variable(name: &str, class: u32, shape: &[usize], contents: Vec<u8>) -> Vec<u8> {
    let sides: Vec<u8> = shape.iter().flat_map(|&side| (side as u32).to_le_bytes()).collect();
    let parts = [
        element(kind::UINT32, &u64::from(class).to_le_bytes()),
        element(kind::INT32, &sides),
        element(kind::INT8, name.as_bytes()),
        contents,
    ];
    element(kind::MATRIX, &parts.concat())
}

fn doubles(name: &str, shape: &[usize], values: &[f64]) -> Vec<u8> {
    let data: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
    variable(name, class::DOUBLE, shape, element(kind::DOUBLE, &data))
}

fn text(name: &str, text: &str) -> Vec<u8> {
    let data: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    variable(name, class::CHAR, &[1, text.chars().count()], element(kind::UTF16, &data))
}

fn names(name: &str, names: &[&str]) -> Vec<u8> {
    let cells = names.iter().flat_map(|name| text("", name));
    variable(name, class::CELL, &[1, names.len()], cells.collect())
}
