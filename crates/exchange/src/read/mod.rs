//! Envelope files, told apart by their content.

mod array;
mod budget;
mod csv;
mod json;
mod mat;
mod npz;
mod sheet;
mod source;
mod variables;
mod zonoopt;

use zonocert_certfmt::{Claim, Exact, Zonotope, limits};

use crate::error::{Error, fail};
use array::Piece;
use budget::Budget;
use sheet::{Sheet, match_names};

/// The pieces of the envelope in a file, with their rows in the claim's order.
///
/// The file is zonocert's or ZonoOpt's JSON, MATLAB's `.mat`, NumPy's `.npz` or `.npy`, or CSV. A number in text is the
/// decimal that it spells, and a binary number is its exact value.
pub fn read(bytes: &[u8], claim: &Claim) -> Result<Vec<Zonotope>, Error> {
    if bytes.len() > limits::FILE_BYTES {
        fail!("the file is past the limit of {} MiB", limits::FILE_BYTES >> 20);
    }
    let names: Vec<&str> = claim.states.iter().chain(&claim.inputs).map(|v| &*v.name).collect();
    let budget = &mut Budget::new();
    let sheet = if bytes.starts_with(b"ZONOCERT") {
        fail!("this is a certificate; `zonocert export CERT --format json` writes its envelope");
    } else if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06") {
        npz::read_archive(bytes, &names, budget)?
    } else if bytes.starts_with(npz::MAGIC) {
        npz::read_single(bytes, &names, budget)?
    } else if mat::recognises(bytes) {
        mat::read(bytes, &names, budget)?
    } else {
        read_text(bytes, &names, budget)?
    };
    if sheet.pieces.is_empty() {
        fail!("the file holds no zonotope");
    }
    let order = match &sheet.names {
        Some(given) => match_names(given, &names)?,
        None => (0..names.len()).collect(),
    };
    sheet.pieces.into_iter().map(|piece| arrange(piece, &order)).collect()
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
