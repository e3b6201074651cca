//! Growth's tuning numbers. They were chosen by trial, and none bears on soundness.

// Effort

/// The number of steps that take some seconds, given the work of one model of a period.
pub fn steps(states: usize, inputs: usize, model_work: u64) -> usize {
    let programs = 480.0 * (4.5 / (states as f64 + inputs as f64 / 2.0)).powi(3).min(1.0);
    let steps = programs.min(6e6 / model_work as f64) as usize;
    // With few states, tiles take most of the effort.
    if states <= 3 { steps.min(160) } else { steps }
}

/// The most parts of the initial box, each of which costs about ten steps.
pub fn most_parts(steps: usize) -> usize {
    (steps / 10).max(7)
}

/// The steps of a round. It is fixed, so that the result does not depend on the number of threads.
pub const BATCH: usize = 8;
/// After this many rounds in a row that keep nothing, the next is unlikely to.
pub const PATIENCE: usize = 6;

// Choosing pieces

/// A piece costs checking time, so it must add this share to the union.
pub const WORTH: f64 = 0.002;
/// What volume in `(x, u)` counts for, against volume of states, which comes first.
pub const FREEDOM: f64 = 0.3;
/// The points that stand for a piece, which is enough to rank pieces, and the most of them that steer its steps.
pub const SAMPLES: usize = 256;
pub const FRESH: usize = 24;
/// The shares of its own volume that the first piece, and any piece, count as having added, so that each gets a turn.
pub const FIRST_PROMISE: f64 = 0.3;
pub const OWN_PROMISE: f64 = 0.02;
/// The power of a random number that picks a kept piece. The early ones added most.
pub const EARLY_BIAS: i32 = 3;

/// The samples of one piece's volume. In many dimensions no step is taken, and the volume is not used.
pub fn volume_samples(dimension: usize) -> usize {
    if dimension <= 32 { 50 } else { 1 }
}

// Aims

/// The odds that a step looks away from the parent's fresh states, and otherwise that it keeps to one side of them.
/// Normals on one side have at least this cosine.
pub const ODDS_OF_ANY_WAY: f64 = 0.2;
pub const ODDS_OF_ONE_SIDE: f64 = 0.7;
pub const SAME_SIDE: f64 = 0.5;
/// For each state, the strongest push against volume. It trades much of the piece for reach.
pub const MOST_FORCE: f64 = 1.5;
/// How far the model's box moves out and gives way, in radii. Errors grow fast with it, unless the plant is linear.
pub const MOST_STRIDE: f64 = 0.3;
pub const MOST_RETREAT: f64 = 0.5;
pub const MOST_LOSS: f64 = 0.4;
pub const LINEAR_STRIDE: f64 = 3.0;
/// The drift only places that box, so a few Runge-Kutta steps will do.
pub const DRIFT_STEPS: usize = 4;
/// The share of each input's range that stays free at every state, so that a controller can meet it.
pub const LEAST_FREEDOM: f64 = 0.01;
/// One step in so many leaves a wide range free instead, so that a filter overrules less.
pub const FREE_EVERY: usize = 4;

/// That range, from a random number. It is often all.
pub fn wide_freedom(draw: f64) -> f64 {
    (0.1 + 1.1 * draw).min(1.0)
}

/// The share of an input's range that a piece at one of its bounds takes, and how far within that bound it counts as met.
pub const NEAR_A_BOUND: f64 = 0.1;
pub const AT_A_BOUND: f64 = 1e-9;
/// An angle's side may be this many turns, so that a piece can overlap itself.
pub const MOST_TURN: f64 = 1.05;

// The program, in coordinates where the parent is round

/// The share of each limit and of each generator that is left unused, for the solver's tolerance.
pub const MARGIN: f64 = 5e-5;
/// A shorter generator is not worth its unknowns. New ones start short, and grow if they are of use.
pub const LEAST_LENGTH: f64 = 1e-3;
pub const NEW_LENGTH: f64 = 0.01;
/// A column of the witness uses a basis and this many more generators, which keeps the program sparse.
pub const NEAREST: usize = 5;
/// The slope of the smoothed sign in a support's derivative.
pub const SHARPNESS: f64 = 20.0;
/// The proximal weights, which keep the piece where the volume's model holds.
pub const CENTER_PULL: f64 = 0.1;

pub fn generator_pull(length: f64) -> f64 {
    0.05 / length.max(0.1)
}

/// The solver's time grows quickly with these.
pub fn most_generators(states: usize) -> usize {
    (4 * states).max(20).min(states + 24)
}

/// A limit that is this near to binding is added, which saves a round.
pub const NEAR_THE_PARENT: f64 = 0.1;
pub const NEAR_A_TRIAL: f64 = 0.01;
/// In each round, a piece that breaks a limit by no more than this share is shrunk instead of solved for again.
pub const TRIMS: [f64; 4] = [0.004, 0.004, 0.004, 0.5];

// Copies with wide inputs

/// The sizes of the copies. Each must leave this many times the last one's inputs free, to be worth a piece.
pub const COPY_SIZES: [f64; 4] = [0.9, 0.75, 0.5, 0.25];
pub const WIDER: f64 = 1.1;
/// The shares of the widest inputs that are tried.
pub const COPY_SHARES: [f64; 4] = [1.0, 0.6, 0.36, 0.216];
/// Room for the rounding of a copy and its witness.
pub const COPY_MARGIN: f64 = 1e-4;
