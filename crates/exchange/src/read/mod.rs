//! Envelope files, told apart by their content.

mod array;
mod budget;
mod csv;
mod json;
mod log;
mod mat;
mod npz;
mod sheet;
mod source;
mod variables;
mod zonoopt;

use zonocert_certfmt::v2::Claim;
use zonocert_certfmt::{Exact, Zonotope, limits};

use zonocert_certfmt::v2::InputRange;
use zonocert_geometry::to_f64;

use crate::error::{Error, fail};
use array::Piece;
use budget::Budget;
pub use log::{LOG_BYTES, Log, Step, read_log};
use sheet::{Sheet, match_names};

/// The pieces of the envelope in a file, with their rows in the claim's order.
///
/// The file is zonocert's or ZonoOpt's JSON, MATLAB's `.mat`, NumPy's `.npz` or `.npy`, or CSV. A number in text is the
/// decimal that it spells, and a binary number is its exact value, unless it is the double nearest to a listed value of
/// its input.
pub fn read(bytes: &[u8], claim: &Claim) -> Result<Vec<Zonotope>, Error> {
    if bytes.len() > limits::FILE_BYTES {
        fail!("the file is past the limit of {} MiB", limits::FILE_BYTES >> 20);
    }
    let names: Vec<&str> = claim.names().take(claim.states.len() + claim.inputs.len()).collect();
    let budget = &mut Budget::new();
    let mut is_binary = true;
    let sheet = if bytes.starts_with(b"ZONOCERT") {
        fail!("this is a certificate; `zonocert export CERT --format json` writes its envelope");
    } else if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06") {
        npz::read_archive(bytes, &names, budget)?
    } else if bytes.starts_with(npz::MAGIC) {
        npz::read_single(bytes, &names, budget)?
    } else if mat::recognises(bytes) {
        mat::read(bytes, &names, budget)?
    } else {
        is_binary = false;
        read_text(bytes, &names, budget)?
    };
    if sheet.pieces.is_empty() {
        fail!("the file holds no zonotope");
    }
    let order = match &sheet.names {
        Some(given) => match_names(given, &names)?,
        None => (0..names.len()).collect(),
    };
    let pieces = sheet.pieces.into_iter().map(|piece| arrange(piece, &order));
    let mut pieces = pieces.collect::<Result<Vec<_>, _>>()?;
    if is_binary {
        pieces.iter_mut().for_each(|piece| restore_listed_values(piece, claim));
    }
    Ok(pieces)
}

/// No double is 0.1, so without this a binary file could not hold an input at that value.
fn restore_listed_values(piece: &mut Zonotope, claim: &Claim) {
    for (row, input) in piece.rows[claim.states.len()..].iter_mut().zip(&claim.inputs) {
        if let ([(0, center)], InputRange::Values(values)) = (&mut row[..], &input.range)
            && !values.contains(center)
            && let Some(value) = values.iter().find(|value| center.0 == to_f64(value))
        {
            center.clone_from(value);
        }
    }
}

fn read_text(bytes: &[u8], names: &[&str], budget: &mut Budget) -> Result<Sheet, Error> {
    const FORMATS: &str = "an envelope is JSON, CSV, MATLAB's .mat (v5 to v7) or NumPy's .npz";
    let text = zonocert_problem::text::decode(bytes);
    if text.contains('\0') {
        fail!("the file is in no known format; {FORMATS}");
    }
    match text.trim_start().chars().next() {
        None => fail!("the file is empty; {FORMATS}"),
        Some('{' | '[') => json::read(&text, names, budget),
        Some(_) => match text.lines().position(|line| line.trim_start().starts_with('{')) {
            Some(above) => fail!("JSON starts on line {}; remove the text above it", above + 1),
            None => csv::read(&text, names, budget),
        },
    }
}

fn arrange(mut piece: Piece, order: &[usize]) -> Result<Zonotope, Error> {
    let generators = piece.first().map_or(0, |row| row.len().saturating_sub(1));
    if generators > limits::GENERATORS as usize {
        fail!("a zonotope has {generators} generators, past the limit of {}", limits::GENERATORS);
    }
    let sparse = |&row: &usize| {
        let entries = (0..).zip(std::mem::take(&mut piece[row]));
        entries.filter(|(_, value)| !value.is_zero()).map(|(k, value)| (k, Exact(value))).collect()
    };
    Ok(Zonotope { generators: generators as u32, rows: order.iter().map(sparse).collect() })
}
