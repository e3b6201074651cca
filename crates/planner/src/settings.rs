//! The planner's tuning numbers. They were chosen by trial, and none bears on soundness.

// The regulator

/// Each doubling squares the closed loop, so this many let any stable mode decay below that size.
pub const DOUBLINGS: usize = 40;
pub const DECAYED: f64 = 1e-9;

// Paths. Prices are set against that of ending on the goal's edge.

/// For each state, about the squared length of a point on the edge of a whitened zonotope.
pub const ROUNDNESS: f64 = 0.7;
/// The price of a period on the goal's edge. It is low, so that a path takes its time.
pub const LINGERING: f64 = 0.03;
/// The price of an input at its bound, against that of lingering.
pub const PRICE: f64 = 1.0;
/// The price of passing a wall by its whole unit. It is high, so that the lack stays within the room.
pub const PENALTY: f64 = 3e3;
/// The share of each wall's unit that a path leaves for the models' errors, and the part of that which it may borrow.
pub const ROOM: f64 = 0.02;
pub const BORROWED: f64 = 0.8;
/// A path has arrived within this share of the goal, which leaves the rest for its tube.
pub const DEEP: f64 = 0.6;
/// The most periods of a path, each of which costs a piece.
pub const LONGEST: usize = 200;
/// Runge-Kutta steps for each of the prover's, which are of a higher degree.
pub const SIMULATION_STEPS: usize = 2;
/// Improving ends after this many iterations, or halvings of one, or when a full step gains less than this factor.
pub const ITERATIONS: usize = 25;
pub const HALVINGS: i32 = 20;
pub const CONVERGED: f64 = 1.002;

/// A path is lengthened a little at a time, so that the last one is a good start.
pub fn more_periods(length: usize) -> usize {
    4 + length / 4
}

// Tubes

/// The prices of the inputs at which feedback is tried.
pub const TUBE_PRICES: [f64; 3] = [10.0, 1.0, 100.0];
/// The most of an input's range that feedback may take. The rest is for the path.
pub const FEEDBACK: f64 = 0.7;
/// The rounds of moving a path, and how much wider than foreseen its tube is taken to be, for the models' errors.
pub const MOVES: usize = 3;
pub const SWELLING: f64 = 1.2;
/// The share of each input's range that stays free at every state, so that a controller can meet it.
pub const INPUT_WIDTH: f64 = 0.01;
/// The first box's least radius, as a share of the goal's, since nothing can land in a flat piece.
pub const LEAST_RADIUS: f64 = 1e-4;
/// Each piece is this much larger than what lands in it, which leaves room for rounding to this many digits.
pub const SLACK: f64 = 1.0 + 1e-4;
pub const DIGITS: i32 = 9;
/// The generators that a piece keeps beyond a box. Boxing more of them makes the tube swell.
pub const SPARE: usize = 44;
/// Up to this many states, a linear program is quick enough to look for a witness where a guess fails.
pub const SOLVED: usize = 10;

// Rounding, and limits

/// An input's end that is within this share of its radius from a bound is meant to be on it.
pub const AT_A_BOUND: f64 = 1e-7;
/// In doubles, such an input may seem to cross its bound by this share. The checker tests that exactly.
pub const HAIR: f64 = 1e-12;
/// The share of a piece's radius by which it should clear a limit, for rounding.
pub const CLEARANCE: f64 = 1.25e-5;
/// Limits whose scaled normals have at least this cosine are of one family.
pub const PARALLEL: f64 = 0.9;
