//! An envelope among the named variables of a MATLAB or NumPy file.

use std::collections::BTreeMap;

use zonocert_certfmt::limits;

use super::array::{self, Array, Piece};
use super::sheet::Sheet;
use crate::error::{Error, fail, list};

/// The variables that are read. Of any other only the name is kept.
pub const MATRICES: [&str; 3] = ["c", "G", "Z"];
pub const LABELS: [&str; 2] = ["states", "inputs"];

#[derive(Default)]
pub struct Variables {
    pub matrices: BTreeMap<String, Array>,
    pub labels: BTreeMap<String, Vec<String>>,
    /// The name of every variable in the file.
    pub all: Vec<String>,
}

/// Which axis counts the pieces of a union.
#[derive(Clone, Copy, PartialEq)]
pub enum Stacking {
    /// `G[k]`, as NumPy stacks matrices.
    First,
    /// `G(:,:,k)`, as MATLAB does.
    Last,
}

/// Whether the names that are present are enough for an envelope.
pub fn name_an_envelope(is_present: impl Fn(&str) -> bool) -> bool {
    let [c, g, joined] = MATRICES.map(is_present);
    c && g || joined
}

impl Variables {
    pub fn has_envelope(&self) -> bool {
        name_an_envelope(|name| self.matrices.contains_key(name))
    }

    /// Notes that the file holds a variable of this name.
    pub fn meet(&mut self, name: &str) -> Result<(), Error> {
        if self.matrices.contains_key(name) || self.labels.contains_key(name) {
            fail!("the file holds two variables named `{name}`");
        }
        if self.all.len() == limits::VARIABLES {
            fail!("the file is past the limit of {} variables", limits::VARIABLES);
        }
        self.all.push(name.into());
        Ok(())
    }

    /// `advice` tells how to save the right variables.
    pub fn into_sheet(
        mut self,
        stacking: Stacking,
        names: &[&str],
        advice: &str,
    ) -> Result<Sheet, Error> {
        let pieces = match MATRICES.map(|name| self.matrices.remove(name)) {
            [Some(c), Some(g), joined] => {
                let pieces = from_parts(c, g, stacking, names)?;
                // A workspace may hold an unrelated `Z`. One of the right shape that disagrees is a second envelope.
                let other = joined.and_then(|z| from_joined(z, stacking, names).ok());
                if other.is_some_and(|other| other != pieces) {
                    fail!("the file holds `c` and `G`, and a `Z` that differs from them; {advice}");
                }
                pieces
            }
            [_, _, Some(z)] => from_joined(z, stacking, names)?,
            _ if self.all.is_empty() => fail!("the file holds no variables; {advice}"),
            _ => fail!(
                "expected the matrices `c` and `G`, or `Z` = [c G], but the file holds {}; {advice}",
                list(&self.all)
            ),
        };
        let names = match LABELS.map(|name| self.labels.remove(name)) {
            [None, None] => None,
            labels => Some(labels.into_iter().flatten().flatten().collect()),
        };
        Ok(Sheet { names, pieces })
    }
}

fn from_parts(c: Array, g: Array, stacking: Stacking, names: &[&str]) -> Result<Vec<Piece>, Error> {
    let labels = ["`c`", "`G`"];
    if g.shape.len() != 3 {
        return Ok(vec![array::from_parts(c, g, labels, names)?]);
    }
    let generators = slices(g, stacking)?;
    let (count, rows) = (generators.len(), names.len());
    let expected = if stacking == Stacking::First { [count, rows] } else { [rows, count] };
    if c.shape != expected {
        let [height, width] = expected;
        fail!("`c` is {}; expected {height} x {width}, as `G` holds {count} pieces", c.size());
    }
    let piece = |(c, g)| array::from_parts(c, g, labels, names).map(without_padding);
    slices(c, stacking)?.into_iter().zip(generators).map(piece).collect()
}

fn from_joined(z: Array, stacking: Stacking, names: &[&str]) -> Result<Vec<Piece>, Error> {
    if z.shape.len() != 3 {
        return Ok(vec![array::from_joined(z, "`Z`", names)?]);
    }
    let piece = |z| array::from_joined(z, "`Z`", names).map(without_padding);
    slices(z, stacking)?.into_iter().map(piece).collect()
}

fn slices(stack: Array, stacking: Stacking) -> Result<Vec<Array>, Error> {
    let stack = if stacking == Stacking::Last { stack.last_axis_first() } else { stack };
    if stack.shape[0] > limits::PIECES {
        fail!("the file holds {} pieces, past the limit of {}", stack.shape[0], limits::PIECES);
    }
    Ok(stack.unstack())
}

/// A stack fills up its narrower pieces with zero generators.
fn without_padding(mut piece: Piece) -> Piece {
    let used = piece.iter().filter_map(|row| row.iter().rposition(|value| !value.is_zero())).max();
    piece.iter_mut().for_each(|row| row.truncate(used.unwrap_or(0) + 1));
    piece
}
