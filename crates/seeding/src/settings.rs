//! The tuning numbers of these searches. They were chosen by trial, and none bears on soundness.

// Effort

/// The programs grow too large with more states that move, and with more inputs that switch.
pub const MOST_MOVING: usize = 12;
pub const MOST_SWITCHES: usize = 4;
/// The work of a model, in units of very roughly a microsecond: for each of its terms, and at least.
pub const WORK_OF_A_TERM: u64 = 30;
pub const LEAST_WORK: u64 = 500;

/// The cells of standing states to try, which take some seconds.
pub fn most_cells(moving: usize) -> usize {
    (800 / moving.max(1).pow(3)).max(8)
}

// Directions

/// The prices of a listed input in the regulator. It should be all but free, since a relay always pushes at full strength.
pub const SWITCH_PRICE: f64 = 1e-3;
/// The regulators to try: at least, and at most while none holds the initial box or gives a zonotope at all. Each differs
/// from the best so far by up to this factor in each state's weight.
pub const REGULATORS: [usize; 2] = [6, 30];
pub const MOST_CHANGE: f64 = 30.0;
/// The closed loop's responses are sampled at these numbers of periods.
pub const PERIODS: [usize; 14] = [1, 2, 3, 5, 8, 12, 18, 27, 40, 60, 90, 135, 200, 300];
/// Directions with a greater cosine count as one.
pub const SAME_DIRECTION: f64 = 0.998;

pub fn most_directions(moving: usize) -> usize {
    (12 + 3 * moving).min(36)
}

// The program

/// The share of each generator that is left unused, for rounding, and by which the slices overlap.
pub const MARGIN: f64 = 1e-4;
pub const OVERLAP: f64 = 1e-5;
/// The first and the least length of a generator, in the regulator's measure.
pub const FIRST_LENGTH: f64 = 0.1;
pub const LEAST_LENGTH: f64 = 1e-5;
/// The share of each input's range that stays free at every state, so that a controller can meet it.
pub const LEAST_FREEDOM: f64 = 0.005;
/// Against 1 for the volume's logarithm: the reward for the initial box, and for the width of an input that has no effect.
pub const INITIAL_WEIGHT: f64 = 100.0;
pub const FREEDOM_WEIGHT: f64 = 0.1;
/// A weak pull to 0 on all else, which keeps the feedback gentle.
pub const PULL: f64 = 0.01;
/// The share of the initial box that is aimed for, which leaves room for a witness.
pub const FULL_SHARE: f64 = 1.002;
/// Regulators are compared under the linear model, on an initial box this much larger, which leaves room for the errors.
pub const RESERVE: f64 = 1.3;
/// The steps up the volume under the linear model, and then under each model of a box.
pub const FIRST_STEPS: usize = 5;
pub const LATER_STEPS: usize = 2;
/// The rounds of adding the limits that a solution breaks.
pub const ROUNDS: usize = 6;

// Boxes

/// The share of the window over which the plant is nearly linear.
pub const LINEAR_BOX: f64 = 1e-3;
/// The boxes that are tried, as shares of the one that the linear model allows.
pub const SHRINKINGS: [f64; 9] = [1.0, 0.85, 0.7, 0.55, 0.4, 0.28, 0.18, 0.1, 0.05];
/// The inputs get this much more room than under the linear model, to make up for the errors.
pub const INPUT_ROOM: f64 = 0.15;
pub const VOLUME_SAMPLES: usize = 100;

// Standstill and goals

/// The points at which to look for a standstill or a goal, and the halvings that find the edge of the former.
pub const PROBES: usize = 2048;
pub const HALVINGS: usize = 30;
/// No cell is cut below this share of a state's range, nor one that is held below the second.
pub const FINEST_CELL: f64 = 1.0 / 40.0;
pub const FINEST_HELD_CELL: f64 = 1.0 / 12.0;
/// A cell's centre is a multiple of this share of its radius, so that it is a short binary fraction.
pub const CELL_GRAIN: f64 = 1.0 / 1024.0;
/// The least power of two above π.
pub const ANGLE_RADIUS: f64 = 4.0;
/// The first scaled step in climbing into a goal and in widening its box, the rounds of each, and that box's first radius.
pub const FIRST_STEP: f64 = 1.0 / 32.0;
pub const GOAL_ROUNDS: usize = 24;
pub const SPECK: f64 = 1e-6;
/// The most climbs, each with its own choice among the alternatives of the conditions.
pub const GOAL_CLIMBS: usize = 32;
/// The Runge-Kutta steps that tell whether a point moves into a goal, and the fewest such points that outline a box.
pub const ENTRY_STEPS: usize = 4;
pub const LEAST_ENTERING: usize = 20;
/// A side of the goal's box is cut down to those points if they span less than this share of it.
pub const NARROWER: f64 = 0.8;

// Orbits

/// The periods of a lap, each of which costs a piece.
pub const LAP_PERIODS: [usize; 8] = [6, 12, 20, 32, 50, 80, 130, 210];
/// In each round, the scaled distance from the best start so far of those from which a lap is closed.
pub const LAP_REACHES: [f64; 4] = [0.7, 0.4, 0.2, 0.1];
/// Newton's steps, the longest of them, and the scaled gap at which a funnel can close the rest.
pub const CLOSING_STEPS: usize = 12;
pub const LONGEST_CLOSING_STEP: f64 = 0.4;
pub const CLOSED: f64 = 1e-4;
/// The weight of a path's extent and of its periods, against its room. A smaller scaled extent than this is as good as none.
pub const MOTION_WEIGHT: f64 = 0.5;
pub const LEAST_MOTION: f64 = 0.02;
/// The paths that are tried, and the scaled radii of the boxes. A wide box has large errors, and a narrow one no room for noise.
pub const ORBITS: usize = 4;
pub const ORBIT_RADII: [f64; 3] = [0.08, 0.04, 0.015];
/// The paths that are tried together, and the most periods of one that has several laps.
pub const ORBIT_BATCH: usize = 2;
pub const LONGEST_ORBIT: usize = 170;
/// For a place, those radii are shares of this multiple of the path's extent, if the space is wider.
pub const SURROUNDINGS: f64 = 5.0;

/// The starts for each lap and round, which take some seconds at most. `work` is the operations of one period, for all
/// laps and slopes.
pub fn lap_guesses(work: usize) -> usize {
    (600_000 / work.max(1)).min(16)
}
