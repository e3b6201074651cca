//! How finely to tile. Everything follows from one number, so the search can take steps of any size.

use crate::settings::{
    CELLS, COARSEST_WORTH, COST_EXPONENTS, FREEDOM_MARKS, FRUGAL_LEVELS, LEAST_WORTH, LONGEST_STEP,
    MARGINS, MARKS_PER_TILE, SHORTEST_STEP, THOROUGH_CELLS, THOROUGH_MARGIN, THOROUGH_WORTH,
};

#[derive(Clone, Copy, Debug)]
pub struct Level {
    states: usize,
    /// As a share of the distance that a state moves in one period.
    pub margin: f64,
    /// The least share of the envelope for which a tile is worth having.
    pub worth: f64,
    /// The grid's cells along a state at the coarsest margin.
    least_cells: f64,
}

impl Level {
    pub fn coarsest(states: usize) -> Level {
        Level {
            states,
            margin: MARGINS[states - 1].0,
            worth: COARSEST_WORTH,
            least_cells: CELLS[states - 1].0,
        }
    }

    /// The first level of a search in three states that has much to gain.
    pub fn thorough() -> Level {
        Level {
            states: 3,
            margin: THOROUGH_MARGIN,
            worth: THOROUGH_WORTH,
            least_cells: THOROUGH_CELLS,
        }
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

    /// The next level, whose proof should cost at most `growth` times as much. `None` if it would hardly differ.
    pub fn finer(self, growth: f64) -> Option<Level> {
        let step = growth.powf(1.0 / COST_EXPONENTS[self.states - 1]).min(LONGEST_STEP);
        let margin = (self.margin / step).max(MARGINS[self.states - 1].1);
        let worth = (self.worth * margin / self.margin).max(LEAST_WORTH);
        (margin < self.margin / SHORTEST_STEP).then_some(Level { margin, worth, ..self })
    }

    /// Grid cells along each state.
    pub fn cells(self) -> usize {
        let (coarse, fine) = MARGINS[self.states - 1];
        let (few, many) = (self.least_cells, CELLS[self.states - 1].1);
        let progress = ((coarse / self.margin).ln() / (coarse / fine).ln()).max(0.0);
        (few * (many / few).powf(progress)).round() as usize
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
