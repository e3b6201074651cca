//! The ladder from coarse to fine tilings.

/// How finely to tile.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    /// Grid cells along each state.
    pub cells: usize,
    /// The margin, as a share of the distance that a state moves in one period.
    pub margin: f64,
    /// The least share of the envelope for which a tile is worth having.
    pub worth: f64,
    /// The most tiles to fit at a time.
    pub attempts: usize,
}

const fn level(cells: usize, margin: f64, worth: f64, attempts: usize) -> Level {
    Level { cells, margin, worth, attempts }
}

const LINE: [Level; 2] = [level(200, 0.05, 4e-3, 400), level(2000, 0.002, 2e-4, 2000)];
const PLANE: [Level; 4] = [
    level(40, 0.1, 4e-3, 400),
    level(64, 0.04, 1.2e-3, 1000),
    level(96, 0.015, 6e-4, 2000),
    level(192, 0.004, 4e-4, 3000),
];
const SPACE: [Level; 3] =
    [level(20, 0.3, 4e-3, 800), level(30, 0.12, 2e-3, 2400), level(44, 0.05, 1e-3, 5000)];

/// The levels for a plant with this many states, the coarsest first.
pub fn ladder(states: usize) -> &'static [Level] {
    match states {
        1 => &LINE,
        2 => &PLANE,
        _ => &SPACE,
    }
}
