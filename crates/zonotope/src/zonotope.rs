//! Zonotopes with interval entries.

use zonocert_certfmt::{self as certfmt, Exact, Halfspace};
use zonocert_interval::{Dyadic, Interval, OutOfWork, Sparse, Work};

pub type Row = Sparse<u32>;

/// The points `rows · λ`, with `λ₀ = 1` and `λ₁ … λ_generators` in `[-1, 1]`.
#[derive(Clone, Debug)]
pub struct Zonotope {
    pub rows: Vec<Row>,
    pub generators: u32,
}

/// Takes `y` to `linear · y + noise · (1, ν)` for any `ν` in a unit box, and keeps the coordinates that it has no row for.
#[derive(Clone, Debug)]
pub struct AffineMap {
    pub linear: Vec<Row>,
    pub noise: Zonotope,
}

/// The halfspace `normal · y <= limit`.
#[derive(Clone, Debug)]
pub struct Side {
    pub normal: Row,
    pub limit: Dyadic,
}

pub fn enclose_row(row: &certfmt::Row<Exact>) -> Row {
    row.iter().map(|(column, value)| (*column, Interval::from(&value.0))).collect()
}

impl Side {
    /// What lies in the result lies in the exact halfspace.
    pub fn within(exact: &Halfspace) -> Side {
        Side { normal: enclose_row(&exact.normal), limit: Interval::from(&exact.limit.0).low() }
    }

    /// At least the greatest value of `normal · y - limit` on the zonotope.
    pub fn excess(&self, zonotope: &Zonotope, work: &Work) -> Result<Dyadic, OutOfWork> {
        work.spend(1)?;
        Ok(zonotope.range_along(&self.normal, work)?.high().add_up(-self.limit))
    }
}

impl AffineMap {
    /// The number of rows and entries, as a measure of memory.
    pub fn size(&self) -> usize {
        self.linear.iter().map(|row| row.len() + 1).sum::<usize>() + self.noise.size()
    }
}

impl Zonotope {
    pub fn enclose(exact: &certfmt::Zonotope) -> Zonotope {
        let rows = exact.rows.iter().map(enclose_row).collect();
        Zonotope { rows, generators: exact.generators }
    }

    /// The number of rows and entries, as a measure of work and memory.
    pub fn size(&self) -> usize {
        self.rows.iter().map(|row| row.len() + 1).sum()
    }

    /// The projection on the first `count` coordinates.
    pub fn top(&self, count: usize) -> Zonotope {
        Zonotope { rows: self.rows[..count].to_vec(), generators: self.generators }
    }

    /// The range of each coordinate.
    pub fn ranges(&self) -> impl Iterator<Item = Interval> {
        self.rows.iter().map(range)
    }

    /// The range of `normal · y`. Its upper end bounds the support function.
    pub fn range_along(&self, normal: &Row, work: &Work) -> Result<Interval, OutOfWork> {
        let parts = normal.iter().map(|(j, factor)| (factor, &self.rows[j as usize]));
        Ok(range(&Sparse::combination(parts, work)?))
    }

    /// The low and the high half along a generator. Panics on 0, which is the centre.
    pub fn halves(&self, generator: u32) -> [Zonotope; 2] {
        assert_ne!(generator, 0);
        [-Interval::ONE, Interval::ONE].map(|side| {
            let halve = |row: &Row| {
                let half = row.get(generator).half();
                let others = row.iter().filter(|entry| entry.0 != generator);
                others.chain([(0, side * half), (generator, half)]).collect()
            };
            Zonotope { rows: self.rows.iter().map(halve).collect(), generators: self.generators }
        })
    }

    /// The map's noise becomes new generators, after the present ones.
    pub fn image(&self, map: &AffineMap, work: &Work) -> Result<Zonotope, OutOfWork> {
        work.spend(self.size())?;
        let renumber =
            |(column, value)| (if column == 0 { 0 } else { self.generators + column }, value);
        let (mut rows, mut entries) = (Vec::with_capacity(self.rows.len()), 0);
        for (i, own) in self.rows.iter().enumerate() {
            let row = match map.linear.get(i) {
                Some(linear) => {
                    let noise = map.noise.rows[i].iter().map(renumber).collect();
                    let parts = linear.iter().map(|(j, factor)| (factor, &self.rows[j as usize]));
                    Sparse::combination(parts.chain([(Interval::ONE, &noise)]), work)?
                }
                None => own.clone(),
            };
            entries += row.len();
            Work::hold(entries)?;
            rows.push(row);
        }
        Ok(Zonotope { rows, generators: self.generators + map.noise.generators })
    }

    /// Merges the sorted `generators` into the error box: the last generators, one for each row, of which no other row has
    /// an entry. The set only grows.
    pub fn boxed(&self, generators: &[u32]) -> Zonotope {
        let count = u32::try_from(self.rows.len()).expect("a zonotope has few rows");
        let before_box = self.generators.checked_sub(count).expect("an image has an error box");
        let mut rows = Vec::with_capacity(self.rows.len());
        for (own, row) in (before_box + 1..).zip(&self.rows) {
            let is_merged = |column| column == own || generators.binary_search(&column).is_ok();
            let radius = Interval::point(row.norm_of(is_merged));
            let kept = row.iter().filter(|entry| !is_merged(entry.0));
            rows.push(kept.chain([(own, radius)]).collect());
        }
        Zonotope { rows, generators: self.generators }
    }
}

/// The values of `row · λ`.
pub fn range(row: &Row) -> Interval {
    row.get(0) + Interval::around_zero(row.norm_of(|column| column != 0))
}
