//! Tables of `[c G]`, as spreadsheets, MATLAB, NumPy, pandas and R save them.

use csv::{ReaderBuilder, StringRecord, Trim};
use rug::Rational;
use zonocert_certfmt::limits;
use zonocert_problem::decimal;

use super::array::{self, Array};
use super::budget::{Budget, ENTRIES};
use super::sheet::{Sheet, match_names};
use crate::error::{Error, fail, quote};

pub const DELIMITERS: [char; 4] = [';', '\t', '|', ','];

/// A line with something on it, less its empty cells at the end.
struct Line {
    number: usize,
    cells: StringRecord,
}

pub fn read(text: &str, names: &[&str], budget: &mut Budget) -> Result<Sheet, Error> {
    let (mut lines, remark) = split(text)?;
    // A table may stand anywhere on a sheet.
    let indents = lines.iter().map(|line| line.cells.iter().take_while(|c| c.is_empty()).count());
    let indent = indents.min().unwrap_or(0);
    let Some(start) = lines.iter().position(|line| line.cells.iter().any(is_number)) else {
        fail!("the file holds no numbers; expected {} rows of [c G]", names.len());
    };
    let counted = lines.len() - start > names.len() && counts_columns(&lines[start]);
    let start = start + usize::from(counted);
    lead_with_names(&mut lines, start, indent, names);
    let (above, body) = lines.split_at(start);
    let header: Vec<&str> = match above.last() {
        Some(line) => line.cells.iter().skip(indent).collect(),
        // A comment may be prose, so it counts only if it is all names.
        None if remark.iter().all(|cell| names.contains(&cell)) => remark.iter().collect(),
        None => vec![],
    };

    let labels: Vec<&str> = body.iter().map(|line| &line.cells[indent]).collect();
    let named = labels.iter().any(|label| names.contains(label))
        || labels.iter().all(|label| !label.is_empty() && !is_number(label));
    let indexed = header.first() == Some(&"") && counts_up(labels.iter().copied());
    let skipped = usize::from(named || indexed);
    let mut table = numbers(body, indent + skipped, budget)?;
    let header = &header[header.len().saturating_sub(table.shape[1])..];

    // Columns under the variables' names are unmistakably the transpose.
    if header.len() == table.shape[1] && names.iter().all(|name| header.contains(name)) {
        let given = header.iter().map(|&name| name.into()).collect();
        let piece = array::from_joined(table.last_axis_first(), "the table, transposed,", names)?;
        return Ok(Sheet { names: Some(given), pieces: vec![piece] });
    }
    let is_center = |title: &&str| matches!(&*title.to_lowercase(), "c" | "center" | "centre");
    if header.len() == table.shape[1]
        && let Some(column) = header.iter().position(is_center)
    {
        table.values.chunks_mut(header.len()).for_each(|row| row[..=column].rotate_right(1));
    }
    let given: Option<Vec<String>> =
        named.then(|| labels.iter().map(|&name| name.into()).collect());
    if let Some(given) = &given {
        match_names(given, names)?;
    }
    Ok(Sheet { names: given, pieces: vec![array::from_joined(table, "the table", names)?] })
}

/// Moves a column that holds a variable's name to the front of the table, which starts at line `start`, and of its header.
fn lead_with_names(lines: &mut [Line], start: usize, indent: usize, names: &[&str]) {
    let Some(column) = lines[start].cells.iter().position(|cell| names.contains(&cell)) else {
        return;
    };
    for line in lines[start.saturating_sub(1)..].iter_mut().filter(|l| column < l.cells.len()) {
        let mut cells: Vec<&str> = line.cells.iter().collect();
        cells[indent..=column].rotate_right(1);
        line.cells = cells.into();
    }
}

/// The text of a comment, or of the fence round a table that was copied from Markdown. A spreadsheet's `#DIV/0!` is neither.
pub fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let rest = line.strip_prefix(['#', '%']).or(line.strip_prefix("```"))?;
    let faults = ["DIV/0!", "N/A", "NAME?", "NULL!", "NUM!", "REF!", "VALUE!"];
    (!faults.iter().any(|fault| rest.starts_with(fault))).then_some(rest)
}

/// The lines, and the cells of the last comment above them, which is how NumPy writes a header.
fn split(text: &str) -> Result<(Vec<Line>, StringRecord), Error> {
    let separators = |letter: char| DELIMITERS.contains(&letter) || letter.is_whitespace();
    let runs = text.split(separators).filter(|cell| !cell.is_empty()).count();
    if runs.max(text.matches(DELIMITERS).count()) > 2 * ENTRIES {
        fail!("the table is past the limit of {ENTRIES} entries");
    }
    let wanted = |(_, line): &(usize, &str)| {
        !line.trim_matches(separators).is_empty() && comment(line).is_none()
    };
    let lines = || (1..).zip(text.lines()).filter(wanted);
    if lines().count() > limits::GENERATORS as usize {
        fail!("the table is past the limit of {} lines", limits::GENERATORS);
    }
    // A title may hold any punctuation, so the line with the most digits decides.
    let digits = |(_, line): &(usize, &str)| line.bytes().filter(u8::is_ascii_digit).count();
    let sample = lines().max_by_key(digits).map_or("", |(_, line)| line.trim());
    let delimiter = DELIMITERS.into_iter().find(|&delimiter| sample.contains(delimiter));
    let cells = |(number, line): (usize, &str)| {
        let mut cells = match delimiter {
            Some(delimiter) => record(line.trim_end(), delimiter as u8),
            None => line.split_whitespace().collect(),
        };
        cells.truncate(cells.len() - cells.iter().rev().take_while(|c| c.is_empty()).count());
        (!cells.is_empty()).then_some(Line { number, cells })
    };
    let above = text.lines().take_while(|line| !wanted(&(0, line)));
    let remark = above.filter_map(comment).last().and_then(|line| cells((0, line)));
    Ok((lines().filter_map(cells).collect(), remark.map(|line| line.cells).unwrap_or_default()))
}

pub fn record(line: &str, delimiter: u8) -> StringRecord {
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(delimiter).trim(Trim::All);
    let first = builder.from_reader(line.as_bytes()).into_records().next();
    first.and_then(Result::ok).unwrap_or_default()
}

/// Whether a cell is meant as a number, well spelt or not.
fn is_number(cell: &str) -> bool {
    decimal::parse(&cell.replace(',', ".")) != Err(decimal::Error::Malformed)
}

/// Whether these are the whole numbers from 0 or 1 up, as pandas and R label rows and columns.
fn counts_up<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    [0, 1]
        .into_iter()
        .any(|first| (first..).zip(cells.clone()).all(|(k, cell)| cell == k.to_string()))
}

fn counts_columns(line: &Line) -> bool {
    counts_up(line.cells.iter().skip_while(|cell| cell.is_empty()))
}

/// The cells from column `first` on.
fn numbers(lines: &[Line], first: usize, budget: &mut Budget) -> Result<Array, Error> {
    let width = lines.first().map_or(0, |line| line.cells.len() - first);
    let shape = vec![lines.len(), width];
    let mut values: Vec<Rational> = Vec::with_capacity(budget.reserve(&shape)?);
    let (mut with_point, mut with_comma) = (None, None);
    for Line { number, cells } in lines {
        if cells.len() - first != width {
            let (found, top) = (cells.len() - first, lines[0].number);
            fail!("line {number} has {found} entries, but line {top} has {width}");
        }
        for (column, cell) in (1..).zip(cells).skip(first) {
            let place = || format!("line {number}, column {column}");
            if cell.is_empty() {
                fail!("{}: the cell is empty; expected a number", place());
            }
            with_point = with_point.or(cell.contains('.').then_some(cell));
            with_comma = with_comma.or(cell.contains(',').then_some(cell));
            if let (Some(point), Some(comma)) = (with_point, with_comma) {
                fail!(
                    "{}: with {} and {} it is unclear whether the point or the comma marks decimals; \
                     use one of them, and no thousands separator",
                    place(),
                    quote(point),
                    quote(comma)
                );
            }
            let value = budget.decimal(&cell.replace(',', "."));
            values.push(value.map_err(|cause| Error(format!("{}: {cause}", place())))?);
        }
    }
    Ok(Array { shape, values })
}
