//! How finely to tile. Everything follows from one number, so the search can take steps of any size.

use std::iter::successors;

use crate::settings::{
    CELL_EXPONENTS, CLOSED, COARSEST_CELLS, COARSEST_WORTH, COST_EXPONENTS, FREEDOM_MARKS,
    FRUGAL_LEVELS, LEAST_KEPT, LEAST_WORTH, LEEWAY, MARGINS, MARKS_PER_TILE, PASSAGE_CELLS,
    PASSAGE_STEP, SHORTEST_STEP, STEP_PRECISION, THOROUGH_CELLS, THOROUGH_MARGIN, THOROUGH_WORTH,
    USUAL_STEP, WIDE_KEEPS, WIDE_MARGINS,
};

#[derive(Clone, Copy, Debug)]
pub struct Level {
    states: usize,
    /// As a share of the distance that a state moves in one period.
    pub margin: f64,
    /// The least share of the envelope for which a tile is worth having.
    pub worth: f64,
    /// The grid's cells along a state.
    pub cells: usize,
}

impl Level {
    pub fn coarsest(states: usize) -> Level {
        Level {
            states,
            margin: MARGINS[states - 1].0,
            worth: COARSEST_WORTH,
            cells: COARSEST_CELLS[states - 1],
        }
    }

    /// The level to start from. A search in three states is thorough if it has much to gain. `keeps` tells whether a margin
    /// keeps a share of the invariant set.
    pub fn first(states: usize, is_thorough: bool, keeps: impl Fn(f64, f64) -> bool) -> Level {
        let mut level = Level::coarsest(states);
        if is_thorough {
            level = Level {
                states,
                margin: THOROUGH_MARGIN,
                worth: THOROUGH_WORTH,
                cells: THOROUGH_CELLS,
            };
        }
        let other = if is_thorough && !keeps(level.margin, CLOSED) {
            let finer = successors(level.finer(USUAL_STEP), |own| own.finer(USUAL_STEP));
            let open = finer.map(|own| own.margin).find(|margin| keeps(*margin, LEAST_KEPT));
            if open.is_some() {
                level = Level { cells: PASSAGE_CELLS, worth: COARSEST_WORTH, ..level };
            }
            // A passage that is only just open would close as the edge is tested.
            open.map(|margin| margin / PASSAGE_STEP)
        } else {
            WIDE_MARGINS.into_iter().find(|margin| states == 3 && keeps(*margin, WIDE_KEEPS))
        };
        Level { margin: other.unwrap_or(level.margin), ..level }
    }

    /// Levels with few tiles, for small limits on the pieces.
    pub fn frugal(states: usize) -> [Level; 3] {
        let coarsest = Level::coarsest(states);
        FRUGAL_LEVELS.map(|(factor, worth)| Level {
            margin: factor * coarsest.margin,
            worth,
            ..coarsest
        })
    }

    /// The factor by which the margin may shrink if the proof is to cost at most `growth` times as much. This level holds
    /// the share `held` of the largest set. A finer one may win back part of the rest, and has to prove that too.
    pub fn affordable_step(self, growth: f64, held: f64) -> f64 {
        let exponent = COST_EXPONENTS[self.states - 1];
        let spread = |step: f64| (1.0 - (1.0 - held) / step) / held;
        let mut step = growth.powf(1.0 / exponent).min(self.margin / MARGINS[self.states - 1].1);
        while held < 1.0 && step > 1.0 && step.powf(exponent) * spread(step) > growth {
            step /= STEP_PRECISION;
        }
        step
    }

    /// The level whose margin is this many times smaller, or else the finest. `None` if it would hardly differ.
    pub fn finer(self, step: f64) -> Option<Level> {
        let step = step.min(self.margin / MARGINS[self.states - 1].1);
        (step > SHORTEST_STEP).then(|| Level {
            margin: self.margin / step,
            worth: (self.worth / step).max(LEAST_WORTH.min(self.worth)),
            cells: (self.cells as f64 * step.powf(CELL_EXPONENTS[self.states - 1])).round()
                as usize,
            ..self
        })
    }

    /// See [`Shape::from_levels`](crate::shape::Shape::from_levels).
    pub fn leeway(self) -> f64 {
        let is_thorough = self.states == 3 && self.cells >= THOROUGH_CELLS;
        if is_thorough && self.margin < THOROUGH_MARGIN / 2.0 { LEEWAY } else { 1.0 }
    }

    /// The number of scattered pairs of a state and an input that tiles for freedom are to hold.
    pub fn freedom_marks(self) -> usize {
        ((MARKS_PER_TILE / self.worth) as usize).max(FREEDOM_MARKS)
    }

    /// The most tiles to fit for freedom.
    pub fn attempts(self) -> usize {
        (self.states as f64 * 0.08 / self.worth) as usize + 16
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_that_holds_little_affords_a_shorter_step() {
        let level = Level::coarsest(3);
        let growth = 2.0_f64.powf(COST_EXPONENTS[2]);
        assert!((level.affordable_step(growth, 1.0) - 2.0).abs() < 1e-9);
        // Half the margin would take a fifth of the largest set to three fifths.
        assert!((level.affordable_step(3.0 * growth, 0.2) - 2.0).abs() < 0.03);
        assert!(level.finer(level.affordable_step(0.5, 0.2)).is_none());
    }
}
