//! The planner's tuning numbers. They were chosen by trial, and none bears on soundness.

// The regulator

/// Each doubling squares the closed loop, so this many let any stable mode decay below that size.
pub const DOUBLINGS: usize = 40;
pub const DECAYED: f64 = 1e-9;

// Guesses. Distances are scaled, so that each state's range runs from -1 to 1.

/// The most goals that paths steer for. Each is looked at in every period of a push.
pub const HOMES: usize = 128;
/// The fresh guesses that are tried: for a state with no answer, and for one that has some.
pub const GUESSES: usize = 4;
pub const GUESSES_WITH_A_FALLBACK: usize = 2;
/// An earlier path is taken up if it passes this near.
pub const ON_THE_PATH: f64 = 0.3;
/// A straight guess takes this share of the periods that are allowed, and at most so many. It is lengthened as needed.
pub const FIRST_HORIZON: f64 = 0.45;
pub const LONGEST_FIRST_HORIZON: usize = 150;
/// A push uses this share of an input's strength, and leaves the rest for feedback.
pub const PUSH: f64 = 0.9;
/// Up to this many inputs, pushes are tried in every combination.
pub const COMBINED_INPUTS: usize = 3;
/// A push ends this far past a wall. Until then, a unit past one counts as this distance from the goal.
pub const ASTRAY: f64 = 0.3;
pub const CROSSING: f64 = 10.0;
/// This depth where the claim ends counts as the centre of a goal.
pub const GOAL_DEPTH: f64 = 0.05;
/// A push that comes this near is tried before the straight line.
pub const PROMISING: f64 = 1.5;

/// The periods of a guess that arrives after these, with time to spare for a detour.
pub fn longer(periods: usize) -> usize {
    periods + periods / 4 + 2
}

// Improving a path

/// The most steps for one guess, and how many of them may fail to lessen the lack of room by this factor.
pub const ROUNDS: usize = 14;
pub const STALLS: usize = 3;
pub const PROGRESS: f64 = 0.9;
/// The most that one step moves a state.
pub const LONGEST_STEP: f64 = 1.5;
/// A path that lacks this much room cannot be followed.
pub const FAR_FROM_CLEAR: f64 = 0.02;
/// A path with less room than this in its aim is pressed for time. It is lengthened for the sake of the wanted inputs only while
/// its tube takes less than this share of the goal, since a longer tube is a wider one.
pub const PRESSED: f64 = 0.005;
pub const THIN: f64 = 0.7;

pub fn much_longer(periods: usize) -> usize {
    periods + periods / 2 + 2
}

/// A path turns to another home that is this much nearer to its end. A slighter gain would make it waver.
pub const MUCH_NEARER: f64 = 0.7;

/// The prices of a unit past a bound of the inputs, past any other wall, and out of the goal. Missing the wanted inputs by a
/// unit costs a half, and one period's inputs may move a state very little, so these are high.
pub const INPUT_PRICE: f64 = 3e3;
pub const WALL_PRICE: f64 = 1e3;
pub const GOAL_PRICE: f64 = 2e2;
/// The price of a whole path spent as far from the goal as at its start. It is low, so that it hardly moves the first inputs.
pub const LINGERING: f64 = 0.02;
/// Against that, the price of inputs at their bounds, and that of a unit of change in one step.
pub const INPUT_USE: f64 = 0.05;
pub const INERTIA: f64 = 0.1;
/// Each step of timidity multiplies the latter, and the margins, by these. After the most, a guess is given up.
pub const MORE_INERTIA: f64 = 6.0;
pub const MORE_ROOM: f64 = 1.6;
pub const MOST_TIMIDITY: i32 = 5;
/// Against it too, the weight of a barrier at each wall. It keeps a path off the walls where that costs little.
pub const CLEARING: f64 = 0.05;
/// A weight that only makes a solution unique.
pub const NEXT_TO_NOTHING: f64 = 1e-6;

/// The interior-point method runs its barrier down from this value, in at most so many steps. Each goes this share of the way
/// to the nearest edge. It ends once no more than this share of the gaps is left.
pub const FIRST_BARRIER: f64 = 1.0;
pub const NEWTON_STEPS: usize = 30;
pub const TO_THE_EDGE: f64 = 0.99;
pub const CLOSED: f64 = 1e-3;

// Room for the tube

/// How much is allowed for what a survey does not foresee.
#[derive(Clone, Copy)]
pub struct Caution {
    /// The room that a path leaves at each wall, beyond the tube's width.
    pub margin: f64,
    /// How much wider than foreseen the tube is taken to be.
    pub swelling: f64,
}

/// They are tried in turn, for as long as there is a plan and its tube fails.
pub const CAUTIONS: [Caution; 3] = [
    Caution { margin: 0.005, swelling: 1.1 },
    Caution { margin: 0.008, swelling: 1.2 },
    Caution { margin: 0.03, swelling: 1.6 },
];
/// The errors that the models of all periods may have together. Less takes more models. The periods are counted as no fewer and
/// no more than these, since feedback takes out the older errors.
pub const ERRORS: f64 = 0.02;
pub const FEWEST_ERRORS: usize = 30;
pub const MOST_ERRORS: usize = 300;
/// A model may add this multiple of the error that its piece's own size causes, besides.
pub const BEYOND_ITS_OWN: f64 = 2.5;
/// The share of all that which is allowed once a tube has failed.
pub const FINER: f64 = 0.25;
/// The share of the allowed error that a typical state gets.
pub const FORESEEN_ERROR: f64 = 0.3;
/// The share of each generator that a path leaves free in its goal.
pub const LANDING_MARGIN: f64 = 0.02;
/// The share of these margins that a plan must keep, after this many periods in which it may leave a wall.
pub const KEPT_MARGIN: f64 = 0.4;
pub const LEAVING: f64 = 4.0;
/// The feedback weighs a wall as if it were this much further off, and the goal's edge as this many walls at a unit.
pub const NEAREST_WALL: f64 = 0.15;
pub const LANDING_WEIGHT: f64 = 10.0;
/// A factor on the weight of the inputs. Feedback that uses less of them causes smaller errors in the models.
pub const INPUT_WEIGHT: f64 = 2.0;
/// The most of an input's range that feedback may take. The rest is for the path.
pub const FEEDBACK: f64 = 0.7;
/// Rounding a listed input takes the plant this many of its gaps, for one period, off the path.
pub const CHATTER: f64 = 0.5;
/// A tube must bring the inputs this many widths nearer to the wanted ones.
pub const WORTH_A_TUBE: f64 = 0.005;

// Tubes

/// Each period adds this much to every state, since nothing can land in a flat piece.
pub const LEAST_RADIUS: f64 = 1e-6;
/// An input is free by at least this share of its size, so that a number of single precision lies within that.
pub const SINGLE_PRECISION: f64 = 4.0 * f32::EPSILON as f64;
/// Each piece is this much larger than what lands in it, which leaves room for rounding.
pub const SLACK: f64 = 1.0 + 1e-4;

/// The generators that a piece keeps beyond one for each state. With fewer the tube swells, and each costs the checker time.
/// The models' errors alone are so small that it may swell.
pub fn spare_generators(disturbances: usize) -> usize {
    if disturbances == 0 { 0 } else { 16 }
}

/// The last try for a state with no answer keeps this many more.
pub const MORE_SPARE: usize = 24;

// Models

/// Terms of a higher degree end up as error anyway, and a model without them is far quicker to find and to check.
pub const ORDER: u8 = 1;
/// The share of the allowed error that goes to the terms that a model leaves out.
pub const TRUNCATION: f64 = 0.125;
/// A period in stock serves if it was made for at most this many times the error.
pub const ROUGHER: f64 = 1.5;
/// The curvature is measured this far around a piece.
pub const PROBE: f64 = 0.05;
/// The shares of the allowed error for which boxes are tried, until one's error is at most this many times the allowed one.
pub const BOX_SHARES: [f64; 2] = [1.0, 0.1];
pub const SURPRISE: f64 = 3.0;
/// A box spreads by each of these powers of two, wherever that takes at most this share of the error that is left.
pub const SPREADS: std::ops::RangeInclusive<i32> = -9..=-1;
pub const SPREAD_SHARE: f64 = 0.25;
/// A model takes a disturbance to push up to this many times as hard as it does at the centre of its box.
pub const PUSHES: f64 = 1.5;

/// The most periods in stock, which then takes some tens of megabytes.
pub fn stocked_periods(dimension: usize, steps: usize) -> usize {
    (50_000 / (dimension * dimension * steps)).clamp(2, 1000)
}

// Rounding, and limits

/// The digits of a piece, below the first of its radius. A tube may be far thinner than its box, and so gets more.
pub const DIGITS: i32 = 9;
pub const TUBE_DIGITS: i32 = 12;
/// An input's end that is within this share of its radius from a bound is meant to be on it.
pub const AT_A_BOUND: f64 = 1e-7;
/// In doubles, such an input may seem to cross its bound by this share. The checker tests that exactly.
pub const HAIR: f64 = 1e-12;
/// The share of a piece's radius by which it should clear a limit, for rounding.
pub const CLEARANCE: f64 = 1.25e-5;
/// Limits whose scaled normals have at least this cosine are of one family.
pub const PARALLEL: f64 = 0.9;
