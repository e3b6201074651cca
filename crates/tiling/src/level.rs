//! How finely to tile. Everything follows from one number, so the search can take steps of any size.

/// For one, two and three states: the coarsest and the finest margin, and the grid cells at each.
const MARGINS: [(f64, f64); 3] = [(0.05, 0.002), (0.1, 0.002), (0.25, 0.02)];
const CELLS: [(f64, f64); 3] = [(200.0, 2000.0), (40.0, 240.0), (20.0, 56.0)];
/// The most by which one level refines the last.
const STEP: f64 = 2.7;

#[derive(Clone, Copy, Debug)]
pub struct Level {
    states: usize,
    /// As a share of the distance that a state moves in one period.
    pub margin: f64,
    /// The least share of the envelope for which a tile is worth having.
    pub worth: f64,
}

impl Level {
    pub fn coarsest(states: usize) -> Level {
        Level { states, margin: MARGINS[states - 1].0, worth: 3e-3 }
    }

    /// Levels with few tiles, for small limits on the pieces.
    pub fn frugal(states: usize) -> [Level; 3] {
        let coarsest = Level::coarsest(states);
        [(4.0, 0.1), (2.0, 0.04), (1.0, 0.015)].map(|(factor, worth)| Level {
            margin: factor * coarsest.margin,
            worth,
            ..coarsest
        })
    }

    /// The next level, whose proof should cost at most `growth` times as much. `None` if it would hardly differ.
    pub fn finer(self, growth: f64) -> Option<Level> {
        let step = growth.powf(1.0 / [0.5, 0.9, 1.6][self.states - 1]).min(STEP);
        let margin = (self.margin / step).max(MARGINS[self.states - 1].1);
        let worth = (self.worth * margin / self.margin).max(4e-4);
        (margin < self.margin / 1.15).then_some(Level { margin, worth, ..self })
    }

    /// Grid cells along each state.
    pub fn cells(self) -> usize {
        let ((coarse, fine), (few, many)) = (MARGINS[self.states - 1], CELLS[self.states - 1]);
        let progress = ((coarse / self.margin).ln() / (coarse / fine).ln()).max(0.0);
        (few * (many / few).powf(progress)).round() as usize
    }

    /// The most tiles to fit for freedom.
    pub fn attempts(self) -> usize {
        (self.states as f64 * 0.08 / self.worth) as usize + 16
    }
}
