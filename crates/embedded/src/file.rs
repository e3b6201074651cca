//! The whole file: its head, the tables and the routine.

use std::f64::consts::TAU;

use zonocert_certfmt::Exact;
use zonocert_certfmt::v2::{self, Claim, InputRange};
use zonocert_checker::Verified;
use zonocert_filter::Filter;
use zonocert_geometry::{Aabb, Index};
use zonocert_problem::text::printable;

use crate::error::Error;
use crate::literal::{LARGEST, braces, comment, double, table};
use crate::piece::Piece;
use crate::tree::{self, Entry};
use crate::until::Steps;

pub const DEFAULT_PREFIX: &str = "zonocert";

/// The most bytes in the tables.
const TABLE_BYTES: usize = 8 << 20;
/// The most combinations of turns that the routine may have to try.
const MOST_TURNS: f64 = 65_536.0;
/// The largest angle in a piece. Up to this size, rounding is far less than a turn.
const LARGEST_ANGLE: f64 = 1e6;

const LAYOUT: &str = include_str!("../c/layout.c");
const ROUTINE: [&str; 4] = [
    include_str!("../c/search.c"),
    include_str!("../c/piece.c"),
    include_str!("../c/until.c"),
    include_str!("../c/filter.c"),
];

/// A C99 file that defines `PREFIX_filter` and `PREFIX_recover`.
pub fn c_file(verified: &Verified, prefix: &str) -> Result<String, Error> {
    let is_name = prefix.starts_with(|c: char| c.is_ascii_alphabetic())
        && prefix.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if !is_name {
        return Err(Error::Prefix(printable(prefix)));
    }
    let tables = Tables::new(verified)?;
    tables.check_size(TABLE_BYTES)?;
    let named = |code: &str| code.replace("zonocert_", &format!("{prefix}_"));
    let head = comment(&tables.head(verified));
    Ok([head, tables.sizes(), named(LAYOUT), tables.text(), named(&ROUTINE.join("\n"))].join("\n"))
}

struct Tables {
    /// With a stand-in if the plant has no input, since C has no empty arrays.
    claim: Claim,
    filter: Filter,
    pieces: Vec<Piece>,
    boxes: Vec<Entry>,
    /// For each state, the number of turns to try, which is 0 unless it is an angle.
    turns: Vec<usize>,
    until: Steps,
}

impl Tables {
    fn new(verified: &Verified) -> Result<Self, Error> {
        let filter = Filter::new(verified)?;
        let mut claim = verified.claim().clone();
        let mut envelope = verified.certificate().envelope.clone();
        if claim.inputs.is_empty() {
            let range = InputRange::Values(vec![Exact(0.into())]);
            claim.inputs.push(v2::Input { name: "none".into(), range });
            envelope.iter_mut().for_each(|piece| piece.rows.push(Vec::new()));
        }
        let pieces: Vec<Piece> = envelope.iter().map(|piece| Piece::new(&claim, piece)).collect();
        let mut boxes = Vec::new();
        tree::list(&Index::new(pieces.iter().map(|piece| piece.sides.clone())), &mut boxes);
        let turns = turns(&claim, &boxes[0].sides)?;
        let until = Steps::new(&claim);
        let tables = Tables { claim, filter, pieces, boxes, turns, until };
        if tables.generators() > usize::from(u16::MAX) {
            return Err(Error::Unsupported(format!(
                "a piece has more than {} generators",
                u16::MAX
            )));
        }
        let is_finite = |input: &zonocert_filter::internal::Input| {
            input.width.is_normal() && input.limits.width().is_finite()
        };
        if !tables.filter.inputs().iter().all(is_finite) {
            return Err(Error::Unsupported(
                "an input's bounds are past the range of doubles".into(),
            ));
        }
        Ok(tables)
    }

    fn check_size(&self, limit: usize) -> Result<(), Error> {
        let bytes = self.table_bytes();
        if bytes > limit { Err(Error::TooLarge { bytes, limit }) } else { Ok(()) }
    }

    /// The most of any piece. C has no empty arrays.
    fn generators(&self) -> usize {
        self.pieces.iter().map(Piece::width).fold(1, usize::max)
    }

    /// On a 32-bit target.
    fn table_bytes(&self) -> usize {
        let states = self.claim.states.len();
        let inputs = self.claim.inputs.len();
        let rows = states + inputs;
        let piece = 16 * rows + (10 + rows).next_multiple_of(4) + 4 * inputs * (states + 2);
        let entries: usize = self.pieces.iter().flat_map(|own| &own.generators).map(Vec::len).sum();
        self.pieces.len() * piece.next_multiple_of(8)
            + 8 * (entries + 1)
            + self.boxes.len() * (8 * states + 4)
            + 32 * (inputs + self.until.lines.len())
            + 12 * states
    }

    /// The routine's arrays, with an allowance for the rest of its frames.
    fn stack_bytes(&self) -> usize {
        let inputs = self.claim.inputs.len();
        let rows = self.claim.states.len() + inputs;
        let columns = self.generators() + self.claim.states.len();
        let search = 8 * (rows + 1) * columns + 16 * inputs * inputs + 120 * rows;
        search + 24 * self.until.lines.len() + if self.until.has_calls { 1800 } else { 1000 }
    }

    fn head(&self, verified: &Verified) -> String {
        let names: Vec<&str> = self.claim.names().collect();
        let (states, rest) = names.split_at(self.claim.states.len());
        format!(
            "A safety filter, written by `zonocert export --format c` from this certificate:\n\n{verified}\n\n\
             state:          {}\n\
             wanted, inputs: {}\n\
             tables:         {} bytes on a 32-bit target\n\
             stack:          {} bytes, as an estimate for an optimised build on such a target\n\n\
             It uses no heap, recursion, input, output or global state that changes, and every loop is bounded by\n\
             the sizes below. It assumes IEEE 754 arithmetic that rounds to nearest. This code is tested, not proved.",
            states.join(", "),
            rest[..self.claim.inputs.len()].join(", "),
            self.table_bytes(),
            self.stack_bytes(),
        )
    }

    fn sizes(&self) -> String {
        let sizes = [
            ("STATES", self.claim.states.len()),
            ("INPUTS", self.claim.inputs.len()),
            ("PLANT_INPUTS", self.filter.inputs().len()),
            ("PIECES", self.pieces.len()),
            ("GENERATORS", self.generators()),
            ("BOXES", self.boxes.len()),
            ("UNTIL_STEPS", self.until.lines.len()),
            ("UNTIL_CALLS", usize::from(self.until.has_calls)),
        ];
        sizes.map(|(name, size)| format!("#define ZC_{name} {size}\n")).concat()
    }

    fn text(&self) -> String {
        let mut pieces = Vec::new();
        let mut generators = Vec::new();
        let mut first = 0;
        for piece in &self.pieces {
            pieces.push(piece.initializer(first));
            for row in &piece.generators {
                generators.push(Vec::from_iter(row.iter().copied().map(double)).join(", "));
                first += row.len();
            }
        }
        generators.push("0.0 /* so that the table is never empty */".into());
        let recovery = self.filter.recovery();
        let inputs =
            self.filter.inputs().iter().zip(&recovery.may_extrapolate).map(|(own, may)| {
                let [low, high, width] = [own.limits.low, own.limits.high, own.width].map(double);
                braces([low, high, width, u8::from(*may).to_string()])
            });
        let stand_in = self.filter.inputs().is_empty().then(|| "{0.0, 0.0, 1.0, 0}".to_owned());
        [
            "/* ---- The tables. ---- */\n".into(),
            table("struct zc_input zc_inputs[ZC_INPUTS]", inputs.chain(stand_in)),
            "/* For each angle, the number of turns to try. Other states have 0. */".into(),
            table("long zc_turns[ZC_STATES]", self.turns.iter().map(usize::to_string)),
            "/* Each state's unit of distance in recovery. */".into(),
            table("double zc_spans[ZC_STATES]", recovery.spans.iter().copied().map(double)),
            table("struct zc_step zc_until[ZC_UNTIL_STEPS]", self.until.lines.iter().cloned()),
            table("struct zc_box zc_boxes[ZC_BOXES]", self.boxes.iter().map(Entry::initializer)),
            table("struct zc_piece zc_pieces[ZC_PIECES]", pieces),
            table("double zc_generators[]", generators),
        ]
        .join("\n")
    }
}

/// The routine starts up to two turns before the first that can lie in the hull, and one more is for rounding.
fn turns(claim: &Claim, hull: &Aabb) -> Result<Vec<usize>, Error> {
    let mut turns = Vec::new();
    let mut combinations = 1.0;
    for (state, side) in claim.states.iter().zip(hull.iter()) {
        let largest = if state.is_angle() { LARGEST_ANGLE } else { LARGEST };
        if side.low.abs().max(side.high.abs()) >= largest {
            let name = printable(&state.name);
            return Err(Error::Unsupported(format!("{name} reaches a size of {largest:e}")));
        }
        let spanned = (side.width() / TAU).ceil();
        turns.push(if state.is_angle() { spanned as usize + 4 } else { 0 });
        combinations *= if state.is_angle() { spanned + 1.0 } else { 1.0 };
    }
    if combinations > MOST_TURNS {
        return Err(Error::Unsupported(format!("it may span more than {MOST_TURNS} turns")));
    }
    Ok(turns)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_past_the_limit_are_refused_with_advice() {
        let bytes = include_bytes!("../../../fixtures/accept/pair.zcert");
        let verified = zonocert_checker::check(bytes).unwrap();
        let tables = Tables::new(&verified).unwrap();
        assert_eq!(tables.check_size(tables.table_bytes()), Ok(()));
        let error = tables.check_size(tables.table_bytes() - 1).unwrap_err();
        assert!(error.to_string().ends_with("certify with a smaller --pieces"));
    }
}
