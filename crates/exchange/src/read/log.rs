//! Logs of a plant's states and inputs: a table with a row for each sample, under a header of names.

use zonocert_certfmt::v2::Claim;
use zonocert_geometry::to_f64;
use zonocert_problem::text::{decode, plain};

use super::csv::{DELIMITERS, comment, record};
use crate::error::{Error, fail, list, quote};

/// The size past which a log is refused.
pub const LOG_BYTES: usize = 128 << 20;
/// Two rows are one period apart if their times are, to within this share of it.
const JITTER: f64 = 0.1;
/// A column is taken to have at least this many digits, since `10` and `0.5` are more often exact than rounded.
const LEAST_DIGITS: usize = 4;

/// It has at least one step.
#[derive(Clone, Debug)]
pub struct Log {
    pub steps: Vec<Step>,
    /// For each state and input, how far the rounding to its column's digits or to single precision may have moved it.
    pub rounding: Vec<f64>,
    /// The pairs of rows that make no step, because the time between them is not the period.
    pub irregular: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// Of its start and its end.
    pub lines: [usize; 2],
    /// The states and the inputs.
    pub start: Vec<f64>,
    /// The states one period later.
    pub end: Vec<f64>,
}

/// The steps between neighbouring rows of one run. A run ends at a row without inputs, where the column `episode` or
/// `run` changes, where the column `time` or `t` goes back, and at another header.
pub fn read_log(bytes: &[u8], claim: &Claim) -> Result<Log, Error> {
    if bytes.len() > LOG_BYTES {
        fail!("the file is past the limit of {} MiB for a log", LOG_BYTES >> 20);
    }
    let text = decode(bytes);
    if text.contains('\0') {
        fail!("the file is not text; expected a log in CSV");
    }
    let names: Vec<&str> = claim.names().take(claim.states.len() + claim.inputs.len()).collect();
    let mut numbers =
        Numbers { columns: vec![Column::default(); names.len()], ..Numbers::default() };
    let mut steps = Steps::new(to_f64(&claim.period));
    let mut header: Option<Header> = None;
    let mut is_at_top = true;
    let is_blank = |line: &str| line.chars().all(|c| c.is_whitespace() || DELIMITERS.contains(&c));
    for (line, text) in rows(&text).filter(|(_, text)| !is_blank(text)) {
        // NumPy writes the header as a comment, so one above any other header or row may be that.
        let remark = comment(text);
        is_at_top &= remark.is_some() || header.is_none();
        if remark.is_some() && !is_at_top {
            continue;
        }
        if let Some(found) = Header::of(remark.unwrap_or(text), line, &names, claim)? {
            header = Some(found);
            steps.last = None;
            is_at_top &= remark.is_some();
        } else if let Some(header) = header.as_ref().filter(|_| remark.is_none()) {
            let cells = cells(text, header.delimiter);
            let is_units = steps.last.is_none() && !cells.iter().any(|cell| value(cell).is_some());
            if !is_units {
                steps.add(header.row(line, &cells, &names, &mut numbers)?);
            }
        }
    }
    if header.is_none() {
        return Err(no_header(&text, &names));
    }
    steps.finish(numbers.rounding()?)
}

/// The lines and their numbers. A line that ends within a quoted cell, such as a spreadsheet's note, goes on to the line
/// that closes the cell.
fn rows(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let is_odd = |line: &str| line.matches('"').count() % 2 == 1;
    let opens_cell = |line: &str| line.split(DELIMITERS).any(|cell| cell.starts_with('"'));
    let offset = |line: &str| line.as_ptr().addr() - text.as_ptr().addr();
    let mut lines = (1..).zip(text.lines());
    std::iter::from_fn(move || {
        let (number, first) = lines.next()?;
        let mut ahead = lines.clone();
        if is_odd(first)
            && opens_cell(first)
            && comment(first).is_none()
            && let Some((_, last)) = ahead.find(|(_, line)| is_odd(line))
        {
            lines = ahead;
            return Some((number, &text[offset(first)..offset(last) + last.len()]));
        }
        Some((number, first))
    })
}

/// With no delimiter, spaces part the cells.
fn cells(line: &str, delimiter: Option<char>) -> Vec<String> {
    match delimiter {
        Some(delimiter) if line.contains('"') => {
            let unquoted = |cell: &str| cell.trim_matches('"').to_owned();
            record(line, delimiter as u8).iter().map(unquoted).collect()
        }
        Some(delimiter) => line.split(delimiter).map(|cell| cell.trim().into()).collect(),
        None => line.split_whitespace().map(|cell| cell.trim_matches('"').into()).collect(),
    }
}

fn delimiters() -> impl Iterator<Item = Option<char>> {
    DELIMITERS.into_iter().map(Some).chain([None])
}

/// A column's title, without a unit in brackets after it.
fn title(cell: &str) -> &str {
    cell.split(['(', '[']).next().unwrap_or_default().trim()
}

/// The columns that have this title, or else those that have it in another case and are not another variable's.
fn titled(cells: &[String], name: &str, claim: &Claim) -> Vec<usize> {
    let all = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..cells.len()).filter(|&column| test(title(&cells[column]))).collect()
    };
    let exact = all(&|title| title == name);
    if !exact.is_empty() {
        return exact;
    }
    all(&|title| {
        title.to_lowercase() == name.to_lowercase() && claim.names().all(|own| own != title)
    })
}

fn no_header(text: &str, names: &[&str]) -> Error {
    let absent = |(line, text): (usize, &str)| {
        let text = text.to_lowercase();
        let words: Vec<&str> = text.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
        let is_absent = |name: &&str| !words.contains(&name.to_lowercase().as_str());
        (line, names.iter().copied().filter(is_absent).collect::<Vec<_>>())
    };
    Error(match (1..).zip(text.lines()).map(absent).min_by_key(|(_, absent)| absent.len()) {
        Some((line, absent)) if (1..names.len()).contains(&absent.len()) => {
            format!("line {line}: the header has no column for {}", list(&absent))
        }
        _ => {
            format!("the log has no header; expected a line that names the columns {}", list(names))
        }
    })
}

struct Header {
    line: usize,
    delimiter: Option<char>,
    /// Less the empty cells at its end.
    width: usize,
    /// The column of each state, and then of each input.
    variables: Vec<usize>,
    states: usize,
    time: Option<usize>,
    run: Option<usize>,
}

impl Header {
    /// `None` for a line that does not name every state and input.
    fn of(text: &str, line: usize, names: &[&str], claim: &Claim) -> Result<Option<Header>, Error> {
        if !text.to_lowercase().contains(&names[0].to_lowercase()) {
            return Ok(None);
        }
        for delimiter in delimiters() {
            let cells = cells(text, delimiter);
            let columns: Vec<_> = names.iter().map(|name| titled(&cells, name, claim)).collect();
            if columns.iter().any(Vec::is_empty) {
                continue;
            }
            if let Some(twice) = columns.iter().position(|own| own.len() > 1) {
                fail!("line {line}: more than one column is named {}", quote(names[twice]));
            }
            let other = |titles: [&str; 2]| {
                let mut free =
                    titles.into_iter().filter(|title| claim.names().all(|own| own != *title));
                free.find_map(|title| titled(&cells, title, claim).first().copied())
            };
            return Ok(Some(Header {
                line,
                delimiter,
                width: cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1),
                variables: columns.concat(),
                states: claim.states.len(),
                time: other(["time", "t"]),
                run: other(["episode", "run"]),
            }));
        }
        Ok(None)
    }

    fn row(
        &self,
        line: usize,
        cells: &[String],
        names: &[&str],
        numbers: &mut Numbers,
    ) -> Result<Row, Error> {
        let cell = |column: usize| cells.get(column).map_or("", String::as_str);
        let is_absent = |&column: &usize| {
            matches!(cell(column).to_lowercase().as_str(), "" | "nan" | "na" | "none")
        };
        let inputs = &self.variables[self.states..];
        let is_last = !inputs.is_empty() && inputs.iter().all(is_absent);
        let is_long = cells.iter().skip(self.width).any(|cell| !cell.is_empty());
        if is_long || (cells.len() < self.width && !is_last) {
            let Header { line: top, width, .. } = self;
            fail!(
                "line {line} has {} cells, but the header on line {top} has {width}",
                cells.len()
            );
        }

        let mut values = Vec::new();
        for j in 0..if is_last { self.states } else { names.len() } {
            let text = cell(self.variables[j]);
            values.push(numbers.read(text, line, names[j])?);
            numbers.columns[j].admit(text, values[j]);
        }
        Ok(Row {
            line,
            time: self.time.map(|column| numbers.read(cell(column), line, "time")).transpose()?,
            run: self.run.map_or("", cell).into(),
            states: values[..self.states].into(),
            start: (!is_last).then_some(values),
        })
    }
}

struct Row {
    line: usize,
    time: Option<f64>,
    /// Its label. An empty one is that of the row above.
    run: String,
    states: Vec<f64>,
    /// The states and the inputs, unless the inputs are left empty.
    start: Option<Vec<f64>>,
}

/// Pairs each row with the one above it.
struct Steps {
    period: f64,
    last: Option<Row>,
    steps: Vec<Step>,
    /// The line of each row that does not come one period after the row above, and how long after it comes.
    irregular: Vec<(usize, f64)>,
}

impl Steps {
    fn new(period: f64) -> Steps {
        Steps { period, last: None, steps: Vec::new(), irregular: Vec::new() }
    }

    fn add(&mut self, mut row: Row) {
        if let Some(Row { line, time, run, start: Some(start), .. }) = self.last.take() {
            if row.run.is_empty() {
                row.run.clone_from(&run);
            }
            let gap = row.time.zip(time).map_or(self.period, |(now, then)| now - then);
            let is_same_run = row.run == run && gap >= 0.0;
            if is_same_run && (gap - self.period).abs() <= JITTER * self.period {
                self.steps.push(Step { lines: [line, row.line], start, end: row.states.clone() });
            } else if is_same_run {
                self.irregular.push((row.line, gap));
            }
        }
        self.last = Some(row);
    }

    fn finish(self, rounding: Vec<f64>) -> Result<Log, Error> {
        let Steps { period, steps, irregular, .. } = self;
        if irregular.len() > steps.len() {
            let (line, gap) = (irregular[0].0, irregular[0].1 as f32);
            fail!(
                "most rows are not one period apart: line {line} comes {gap} after the row above, and the problem's \
                 period is {period}"
            );
        }
        if steps.is_empty() {
            fail!(
                "the log holds no step; expected a row with inputs, and below it the row of one period later"
            );
        }
        Ok(Log { steps, rounding, irregular: irregular.len() })
    }
}

/// A finite number, with a decimal point or a decimal comma.
fn value(cell: &str) -> Option<f64> {
    let text: String = cell.chars().map(|c| if c == ',' { '.' } else { plain(c) }).collect();
    text.trim().parse().ok().filter(|value: &f64| value.is_finite())
}

/// Reads cells, and learns how their numbers are written.
#[derive(Default)]
struct Numbers {
    columns: Vec<Column>,
    /// The first cell with a comma that could part thousands, and its place.
    doubtful: Option<String>,
    has_point: bool,
    has_decimal_comma: bool,
}

impl Numbers {
    fn read(&mut self, cell: &str, line: usize, name: &str) -> Result<f64, Error> {
        let place = || format!("line {line}, column {}", quote(name));
        let Some(value) = value(cell) else {
            let found = if cell.is_empty() { "an empty cell".into() } else { quote(cell) };
            fail!("{}: expected a finite number, such as -1234.5; found {found}", place());
        };
        self.has_point |= cell.contains('.');
        if let Some((_, after)) = cell.split_once(',') {
            if after.len() == 3 && (1.0..1000.0).contains(&value.abs()) {
                self.doubtful.get_or_insert_with(|| format!("{}: {}", place(), quote(cell)));
            } else {
                self.has_decimal_comma = true;
            }
        }
        if self.has_point && self.has_decimal_comma {
            fail!(
                "{}: the log marks decimals with both points and commas; use one of them",
                place()
            );
        }
        Ok(value)
    }

    fn rounding(&self) -> Result<Vec<f64>, Error> {
        if let Some(doubtful) = self.doubtful.as_ref().filter(|_| !self.has_decimal_comma) {
            fail!(
                "{doubtful} may have a decimal comma or a thousands separator; use points, and no separator"
            );
        }
        Ok(self.columns.iter().map(Column::rounding).collect())
    }
}

/// The most significant digits of a column's cells, and its largest size.
#[derive(Clone, Default)]
struct Column {
    digits: usize,
    largest: f64,
}

impl Column {
    fn admit(&mut self, cell: &str, value: f64) {
        let mantissa = cell.chars().take_while(|c| !matches!(c, 'e' | 'E'));
        let digits = mantissa.filter(char::is_ascii_digit).skip_while(|&digit| digit == '0');
        self.digits = self.digits.max(digits.count());
        self.largest = self.largest.max(value.abs());
    }

    fn rounding(&self) -> f64 {
        let last_place = self.largest.log10().floor() + 1.0 - self.digits.max(LEAST_DIGITS) as f64;
        (10f64.powf(last_place) / 2.0).max(f64::from(f32::EPSILON) * self.largest)
    }
}
