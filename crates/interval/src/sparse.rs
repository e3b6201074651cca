//! Sparse vectors of intervals: the terms of a polynomial, or a row of a matrix.

use crate::dyadic::Dyadic;
use crate::interval::Interval;
use crate::work::{OutOfWork, Work};

/// Entries by increasing key, none of them exactly zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sparse<K>(Vec<(K, Interval)>);

impl<K: Copy + Ord + 'static> Sparse<K> {
    /// Entries with equal keys are added together.
    pub fn new(mut entries: Vec<(K, Interval)>) -> Self {
        entries.sort_by_key(|entry| entry.0);
        entries.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 += next.1;
            }
            same
        });
        entries.retain(|entry| !entry.1.is_zero());
        // A long sum may leave few entries, and must not keep its memory.
        entries.shrink_to(2 * entries.len() + 64);
        Sparse(entries)
    }

    /// The sum of `factor · vector` over the parts.
    pub fn combination<'a>(
        parts: impl IntoIterator<Item = (Interval, &'a Self)>,
        work: &Work,
    ) -> Result<Self, OutOfWork> {
        let mut entries = Vec::new();
        for (factor, vector) in parts {
            work.grow(entries.len(), vector.len())?;
            entries.extend(vector.iter().map(|(key, value)| (key, value * factor)));
        }
        Ok(Sparse::new(entries))
    }

    pub fn iter(&self) -> impl Iterator<Item = (K, Interval)> + Clone {
        self.0.iter().copied()
    }

    pub fn as_slice(&self) -> &[(K, Interval)] {
        &self.0
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, key: K) -> Interval {
        self.0.binary_search_by_key(&key, |entry| entry.0).map_or(Interval::ZERO, |at| self.0[at].1)
    }

    /// At least the sum of the absolute values of the entries whose keys pass the test.
    pub fn norm_of(&self, test: impl Fn(K) -> bool) -> Dyadic {
        let chosen = self.iter().filter(|entry| test(entry.0));
        chosen.fold(Dyadic::ZERO, |sum, entry| sum.add_up(entry.1.magnitude()))
    }

    /// At least the sum of the absolute values of all entries.
    pub fn norm(&self) -> Dyadic {
        self.norm_of(|_| true)
    }
}

impl<K: Copy + Ord + 'static> FromIterator<(K, Interval)> for Sparse<K> {
    fn from_iter<I: IntoIterator<Item = (K, Interval)>>(entries: I) -> Self {
        Sparse::new(entries.into_iter().collect())
    }
}
