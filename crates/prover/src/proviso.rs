//! The conditions through a period: which alternative of each holds in each step, as halfspaces on the period's start.

use zonocert_certfmt::v2::Condition;
use zonocert_geometry::{Affine, Halfspace, Zonotope};
use zonocert_plant::{Breach, Rule, SafeSet, Wall, deepest};

use crate::doubles::Rows;

/// The scaled length by which a piece may seem to cross a linear comparison that it only touches. The checker tests that
/// exactly.
const TOUCHING: f64 = 1e-13;

/// The rows of a step, or of the start of a period that has none.
#[derive(Clone, Debug, Default)]
pub struct Proviso(Rows);

impl Proviso {
    /// `start` leads from the period's start to the step's, on which `outputs` are. `images` lead to the step's tube.
    pub fn new(safe: &SafeSet, start: &Affine, outputs: &Rows, images: &[Affine]) -> Proviso {
        let mut rows = Rows::new();
        for (_, condition) in safe.conditions(usize::MAX) {
            for &k in condition.alternatives.iter().flatten() {
                let comparison = &safe.comparisons[k as usize];
                let own: Vec<Halfspace> = match (comparison.halfspace(), outputs.get(&k)) {
                    (Some(wall), _) => {
                        let limit = wall.limit + TOUCHING * comparison.steepness;
                        let first = start.pull_back(&Halfspace { limit, ..wall.clone() }).into();
                        [first]
                            .into_iter()
                            .chain(images.iter().map(|map| map.pull_back(wall).into()))
                            .collect()
                    }
                    (None, Some(rows)) => {
                        rows.iter().map(|row| start.pull_back(row).into()).collect()
                    }
                    (None, None) => continue,
                };
                rows.insert(k, own);
            }
        }
        Proviso(rows)
    }

    /// For each condition, the alternative that leaves a part most room.
    pub fn alternatives(&self, safe: &SafeSet, part: &Zonotope) -> Vec<u32> {
        safe.conditions(usize::MAX).map(|(_, own)| self.best(safe, own, part).0 as u32).collect()
    }

    /// The first condition that is not shown for a part.
    pub fn breach(&self, safe: &SafeSet, part: &Zonotope) -> Option<Breach> {
        safe.conditions(usize::MAX).find_map(|(rule, condition)| {
            let (best, room) = self.best(safe, condition, part);
            (room < 0.0).then(|| self.breach_of(rule, &condition.alternatives[best], part))
        })
    }

    /// The rows of the alternatives that leave a part most room. A comparison without rows gives a wall that nothing meets.
    pub fn walls(&self, safe: &SafeSet, part: &Zonotope) -> Vec<Wall> {
        let mut walls = Vec::new();
        for (rule, condition) in safe.conditions(usize::MAX) {
            let chosen = &condition.alternatives[self.best(safe, condition, part).0];
            walls.extend(self.rows_of(chosen).map(|halfspace| Wall { rule, halfspace }));
        }
        walls
    }

    /// The rows of one comparison, or a wall that nothing meets.
    pub fn rows(&self, comparison: u32) -> Vec<Halfspace> {
        self.rows_of(&[comparison]).collect()
    }

    /// The best alternative, and its scaled room.
    fn best(&self, safe: &SafeSet, condition: &Condition, part: &Zonotope) -> (usize, f64) {
        deepest(condition, |k| {
            let Some(rows) = self.0.get(&(k as u32)) else { return f64::NEG_INFINITY };
            let least = rows.iter().map(|row| row.room_for(part)).fold(f64::INFINITY, f64::min);
            least / safe.comparisons[k].steepness
        })
    }

    fn breach_of(&self, rule: Rule, alternative: &[u32], part: &Zonotope) -> Breach {
        let breaches = self.rows_of(alternative).map(|row| Breach::of(rule, &row, part));
        breaches
            .max_by(|a, b| a.excess.total_cmp(&b.excess))
            .expect("an alternative has a comparison")
    }

    fn rows_of(&self, alternative: &[u32]) -> impl Iterator<Item = Halfspace> {
        let never = || vec![Halfspace { normal: vec![], limit: f64::NEG_INFINITY }];
        alternative.iter().flat_map(move |k| self.0.get(k).cloned().unwrap_or_else(never))
    }
}
