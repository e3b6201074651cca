//! Arrays as files hold them, and the shapes that make a zonotope.

use rug::Rational;

use crate::error::{Error, fail, list};

/// The rows of `[c G]`: one for each state and input, all of one length.
pub type Piece = Vec<Vec<Rational>>;

/// The last index runs fastest.
pub struct Array {
    pub shape: Vec<usize>,
    pub values: Vec<Rational>,
}

impl Array {
    /// From values whose first index runs fastest, as MATLAB and Fortran store them.
    pub fn from_columns(shape: Vec<usize>, mut values: Vec<Rational>) -> Array {
        let mut place = vec![0; shape.len()];
        let mut next = |_| {
            let index = place.iter().zip(&shape).rev().fold(0, |index, (i, side)| index * side + i);
            for (i, side) in place.iter_mut().zip(&shape).rev() {
                *i = (*i + 1) % side;
                if *i > 0 {
                    break;
                }
            }
            std::mem::take(&mut values[index])
        };
        let values = (0..shape.iter().product()).map(&mut next).collect();
        Array { shape, values }
    }

    /// The slices along the first axis, which must exist.
    pub fn unstack(self) -> Vec<Array> {
        let (shape, mut values) = (&self.shape[1..], self.values.into_iter());
        let size = shape.iter().product();
        let slice = |_| Array { shape: shape.into(), values: values.by_ref().take(size).collect() };
        (0..self.shape[0]).map(slice).collect()
    }

    /// The same values with the last axis moved to the front.
    pub fn last_axis_first(self) -> Array {
        let Some((&last, rest)) = self.shape.split_last() else { return self };
        let flat = Array::from_columns(vec![last, rest.iter().product()], self.values);
        Array { shape: [&[last], rest].concat(), values: flat.values }
    }

    /// The shape in words.
    pub fn size(&self) -> String {
        match self.shape[..] {
            [] => "a single number".into(),
            [length] => format!("a list of length {length}"),
            _ => self.shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" x "),
        }
    }

    /// The rows of a matrix that has one for each name. A flat list is one column, or one row if there is one name.
    fn into_rows(self, label: &str, names: &[&str]) -> Result<Piece, Error> {
        let rows = names.len();
        let columns = match self.shape[..] {
            [0] | [0, 0] => 0,
            [] | [_] if rows == 1 => self.values.len(),
            [length] if length == rows => 1,
            [height, width] if height == rows => width,
            _ => {
                let turned = matches!(self.shape[..], [_, width] if width == rows);
                fail!(
                    "{label} is {}; expected {rows} rows, one for each state and input ({}), and a column \
                     for each generator{}",
                    self.size(),
                    list(names),
                    if turned { "; it may need transposing" } else { "" }
                )
            }
        };
        let mut values = self.values.into_iter();
        Ok((0..rows).map(|_| values.by_ref().take(columns).collect()).collect())
    }
}

/// A piece from its centre, as a row or a column, and its generators. `labels` name the two in a message.
pub fn from_parts(
    center: Array,
    generators: Array,
    labels: [&str; 2],
    names: &[&str],
) -> Result<Piece, Error> {
    let long_sides = center.shape.iter().filter(|&&side| side != 1).count();
    if center.values.len() != names.len() || long_sides > 1 {
        fail!(
            "{} is {}; expected a row or column of {} numbers, one for each state and input ({})",
            labels[0],
            center.size(),
            names.len(),
            list(names)
        );
    }
    let mut rows = generators.into_rows(labels[1], names)?;
    for (row, value) in rows.iter_mut().zip(center.values) {
        row.insert(0, value);
    }
    Ok(rows)
}

/// A piece from the matrix `[c G]`.
pub fn from_joined(joined: Array, label: &str, names: &[&str]) -> Result<Piece, Error> {
    if joined.values.is_empty() {
        fail!("{label} is empty; expected {} rows, with the centre in column 1", names.len());
    }
    joined.into_rows(label, names)
}
