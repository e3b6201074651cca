//! The tuning numbers of the search for one piece. They were chosen by trial, and none bears on soundness.
//!
//! Lengths are in scaled coordinates. *Progress* runs from 0 to 1 during an ascent. *Work* is a count of very roughly
//! microseconds. The *shares* are those of the noise that a piece withstands and of the initial box that it holds.

use zonocert_geometry::Side;

// The plant's size

/// Up to this many states, a plant is cheap enough to take whole, with every recipe.
pub const SMALL_PLANT: usize = 8;
/// With more states, one descent to an equilibrium costs too much to look for a second.
pub const MEDIUM_PLANT: usize = 12;
/// The most states in a block, since the work grows with their sixth power.
pub const LARGEST_BLOCK: usize = 24;
/// Blocks that move each other's states by more than this in a period seldom have an envelope, so a medium plant with
/// such blocks is first taken whole.
pub const STRONG_COUPLING: f64 = 0.1;
/// For a larger plant, cheapest first: the most states around one input, and the most after joining such blocks.
pub const PARTITIONS: [(usize, usize); 3] = [(12, 0), (12, 8), (LARGEST_BLOCK, 16)];

/// A bound this far out lies well beyond the working space, whose own wall stands for it.
pub const FAR_WALL: f64 = 10.0;

// Equilibria

/// Random starts find other branches. They go on for longer while there is no equilibrium at all.
pub const ENOUGH_STARTS: usize = 8;
pub const MOST_STARTS: usize = 24;
pub const START_RANGE: Side = Side::new(-0.9, 0.9);
/// The operating point outweighs the initial box's centre, and both outweigh the barrier.
pub const HINT_PULL: f64 = 1000.0;
pub const INITIAL_PULL: f64 = 100.0;
/// The field's rising penalties. Only the first start is soft enough to slide along the equilibria to the best one.
pub const STIFFNESSES: [f64; 5] = [1e2, 1e4, 1e6, 1e9, 1e12];
/// Gauss-Newton steps for each penalty, and halvings of each step. A descent that converges needs far fewer.
pub const DESCENT_STEPS: usize = 20;
pub const HALVINGS: i32 = 20;
/// Nearer to a wall, the barrier goes on as a parabola, so that a start outside is no harm. That must outlast the
/// stiffest field, or a point outside would pass for the nearest to rest.
pub const BARRIER_EDGE: f64 = 1e-4;
pub const BARRIER_STEEPNESS: f64 = 1e6;
/// A slower rate counts as rest, since the ascent moves the centre anyway.
pub const AT_REST: f64 = 1e-6;
/// Equilibria nearer to each other than this would give the same piece.
pub const APART: f64 = 0.15;
/// The share of the room about an equilibrium over which the plant is nearly linear.
pub const LINEAR_BOX: f64 = 1e-2;
/// A smaller coupling or decay is within the error of that linear map.
pub const NEGLIGIBLE: f64 = 1e-6;

// Attempts

/// What tells one ascent from another.
#[derive(Clone, Copy)]
pub struct Recipe {
    /// The price of the inputs in the first regulator.
    pub cost: f64,
    /// The first piece's share of the room about the equilibrium.
    pub size: f64,
    /// Starts with a higher order or, where that would cost too much, with twice the steps.
    pub is_fine: bool,
    pub seed: u64,
}

/// A balanced, a gentle and a forceful regulator, which lead to different local optima.
pub const RECIPES: [Recipe; 3] = [
    Recipe { cost: 1.0, size: 0.3, is_fine: false, seed: 1 },
    Recipe { cost: 30.0, size: 0.1, is_fine: true, seed: 3 },
    Recipe { cost: 0.03, size: 0.1, is_fine: false, seed: 2 },
];
pub const FINE_ORDER: u8 = 5;
pub const FINE_CUTOFF: u8 = 17;

/// How many equilibria to try, and how many recipes at each.
pub fn tries(states: usize) -> usize {
    if states <= SMALL_PLANT { 3 } else { 2 }
}

/// No ascent starts after this much work. The better the result so far, the less another is worth, and in a plane they
/// all end alike.
pub const WORK_TO_FIND: u64 = 60_000_000;
pub const WORK_WHILE_SHORT: u64 = 10_000_000;
pub const WORK_TO_IMPROVE: u64 = 2_500_000;
pub const WORK_IN_A_PLANE: u64 = 50_000;
/// Among obstacles, pieces about further equilibria are added up to this work and this number.
pub const WORK_FOR_MORE_HOMES: u64 = 5_000_000;
pub const MOST_HOMES: usize = 6;

/// The work of a model, from its terms, the operations of one equation and the entries of its maps.
pub fn model_work(terms: usize, operations: usize, entries: usize) -> u64 {
    (terms * (10 + 2 * operations) + entries / 8) as u64
}

/// The work of a block's Newton step, from the entries of its generators.
pub fn step_work(entries: usize) -> u64 {
    (entries as u64).pow(3) / 20_000 + 200
}

// The first piece

/// How many generators a block gets. More give a larger volume, at the cube of the cost.
pub fn generators(states: usize, blocks: usize) -> usize {
    let alone = match states {
        1 => 1,
        2..=6 => 8 + 2 * states,
        7..=12 => 12 + 3 * states / 2,
        _ => 16 + 6 * states / 5,
    };
    if blocks > 4 { alone.min(3 * states) } else { alone }
}

/// The shares of the closed loop's decay that a box, a polygon and any generator must keep, to leave room for noise.
pub const BOX_DECAY: f64 = 0.05;
pub const POLYGON_DECAY: f64 = 0.3;
pub const LEAST_DECAY: f64 = 1e-3;
/// The most generators of one mode's polygon, each of which adds to the cost of every step.
pub const MOST_SIDES: usize = 24;
/// Changes that part repeated eigenvalues, as shares of the decay. A large one gives the least thin piece.
pub const BLURS: [f64; 7] = [1e-1, 3e-2, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8];
/// A box that the prover refuses costs it the most, so a large nonlinear plant starts this much smaller.
pub const LARGE_PLANT_START: f64 = 0.1;
/// The piece shrinks by this factor until the prover's map leaves it a share of the room that the linear map does.
pub const SHRINKING: f64 = 0.4;
pub const SHRINKINGS: usize = 11;
pub const KEPT_ROOM: f64 = 0.2;
/// The method must start well inside its constraints: these set the shares, the inputs' widths (against the piece and
/// against the room at a wall) and the box around the piece.
pub const FIRST_SHARE: f64 = 0.5;
pub const FIRST_WIDTH: f64 = 0.1;
pub const FIRST_WIDTH_ROOM: f64 = 0.05;
pub const FIRST_PADDING: f64 = 1.2;

// The surrogate

/// The noise gets more directions, each a column of the witness, until boxing the rest wastes less than this share.
pub const SLOT_WASTE: f64 = 2e-3;

pub fn most_slots(states: usize) -> usize {
    2 * states + 2
}

/// The parts of a period, each of which adds one constraint for each wall.
pub fn stretches(states: usize, maps: usize) -> usize {
    maps.clamp(3, if states > SMALL_PLANT { 3 } else { 6 })
}

/// The nudges, as shares of the radius. They are wide, since errors have kinks where a centre is symmetric.
pub const RADIUS_NUDGE: f64 = 0.08;
pub const CENTER_NUDGE: f64 = 0.1;
/// Caps on the degree and the curvature that an error can appear to have, in case a nudge crosses a jump.
pub const STEEPEST: f64 = 8.0;
pub const MOST_CURVATURE: f64 = 100.0;
/// The degree of a typical error in the radii. Noise that grows more slowly is taken for a constant plus such an error.
pub const ERROR_DEGREE: f64 = 2.3;
/// A model with more terms has its slopes measured at this plainer effort, which changes them little.
pub const DEAR_TERMS: usize = 1500;
pub const PLAIN_ORDER: u8 = 3;
pub const PLAIN_CUTOFF: u8 = 13;
/// Slopes that take more work than this are kept for longer: up to so many times, and those by the centres more so.
pub const CHEAP_WORK: f64 = 100_000.0;
pub const MOST_PATIENCE: f64 = 2.5;
pub const CENTER_PATIENCE: f64 = 3.0;
/// The move of the box after which slopes are stale. It is wide while the piece grows fast and they matter little.
pub const STALE_SLOPES: f64 = 0.2;
pub const EARLY_STALE_SLOPES: f64 = 0.7;
/// That early time ends at the first progress. After the second, new slopes would keep the iterate from settling.
pub const MEASURING: Side = Side::new(0.06, 0.9);
/// The trust region's radius, and the factors by which it falls over the ascent and at each retreat.
pub const FIRST_TRUST: f64 = 0.3;
pub const TRUST_FALL: f64 = 0.1;
pub const TRUST_AFTER_RETREAT: f64 = 0.9;
/// An ascent that goes back more often is stuck at what the prover can model.
pub const MOST_RETREATS: usize = 12;

// Refining the model

/// The progress at which to try, once the errors matter and while the piece can still use the room. A share that is
/// short cannot wait so long.
pub const REFINING: Side = Side::new(0.2, 0.8);
pub const FIRST_REFINEMENT: f64 = 0.08;
/// A try that fails is repeated after this much progress. One that works sets it back, so that the piece can grow.
pub const REFINING_PAUSE: f64 = 0.25;
pub const AFTER_REFINING: f64 = 0.45;
/// The share of the objective that more steps must gain. A higher order costs more, and must gain this many times that.
pub const WORTH_REFINING: f64 = 0.01;
pub const ORDER_PREMIUM: f64 = 1.5;
/// An order, the next one, and about the factor by which that multiplies the terms.
pub const ORDERS: [(u8, u8, usize); 2] = [(3, 5, 2), (5, 7, 10)];
/// The order at which a function is fitted by its chord. Over a wide box that can lose less than a polynomial does.
pub const CHORD_ORDER: u8 = 1;
/// A cap on the factor by which a slot counts as grown, since an empty one may grow by any.
pub const WORST_LOSS: f64 = 10.0;
/// These bound the certificate's size. A larger one is a small price for a share that is short.
pub const MOST_RAISES: usize = 7;
pub const MOST_TERMS: usize = 2000;
pub const MOST_TERMS_WHILE_SHORT: usize = 8000;

// The objective

/// The shares may pass 1 by a little, so that they reach it from inside.
pub const FULL_SHARE: f64 = 1.0005;
pub const NEARLY_FULL: f64 = 0.99;
/// Weights for each state, against 1 for the volume and the initial box. Noise comes first, and inputs' widths last.
pub const NOISE_WEIGHT: f64 = 2.0;
pub const WIDTH_WEIGHT: f64 = 1e-3;
/// From this progress on, the weight of a share that is short rises by a factor in each step, as in a penalty method.
pub const RAMP_FROM: f64 = 0.05;
pub const RAMP: f64 = 1.2;
/// A large plant's shape is slow to change, and heavy weights would fix it too soon. So there they wait, up to this
/// progress, while a share is short and the shares rise by so much in a step. That is a running mean, with this weight
/// on the last step.
pub const RAMP_WAITS_UNTIL: f64 = 0.3;
pub const STILL_RISING: f64 = 0.005;
pub const LAST_RISE_WEIGHT: f64 = 0.2;
pub const MOST_NOISE_WEIGHT: f64 = 3000.0;
pub const MOST_INITIAL_WEIGHT: f64 = 200.0;
/// The duality gap, as a share of the objective. A wide one at first lets the shape change.
pub const FIRST_GAP: f64 = 0.1;
pub const LAST_GAP: f64 = 0.004;
pub const MOST_GAP: f64 = 0.5;
/// Against the gap, the pull that keeps generators from vanishing before they are of use.
pub const SPREAD_WEIGHT: f64 = 0.7;

// Steps

/// A factor that rises when things go badly and falls when they go well, within a range.
pub struct Dial {
    up: f64,
    down: f64,
    range: Side,
}

impl Dial {
    pub fn turn(&self, value: f64, goes_badly: bool, goes_well: bool) -> f64 {
        let otherwise = if goes_well { self.down } else { 1.0 };
        self.range.clamp(value * if goes_badly { self.up } else { otherwise })
    }
}

/// Damping rises after a step that is short or leaves out too much, and falls after one that is neither. At the end it
/// only rises, so that the last mismatches vanish.
pub const DAMPING: Dial = Dial { up: 1.5, down: 0.7, range: Side::new(0.05, 10.0) };
pub const FINAL_DAMPING: Dial = Dial { up: 2.0, down: 1.0, range: Side::new(0.05, 1e3) };
pub const STEP_LENGTH: Side = Side::new(0.4, 0.7);
pub const STRAIN: Side = Side::new(0.5, 1.0);
/// A strain of 1 means that the terms left out of a step are worth this share of the gap.
pub const TOLERANCE: f64 = 0.2;
/// The witness and the box are damped less than the generators, so that they can follow.
pub const GAMMA_DAMPING: f64 = 0.03;
pub const BOX_DAMPING: f64 = 0.1;
/// A side of the box is braked when the product of two moves shows it swinging to and fro.
pub const BRAKE: Dial = Dial { up: 3.0, down: 0.85, range: Side::new(0.02, 100.0) };
pub const FIRST_BRAKE: f64 = 0.1;
pub const SWING: f64 = 1e-5;
/// Caution follows the noise beyond the forecast, against the gap or a least share of the objective. Past the last
/// number, the ascent goes back.
pub const CAUTION: Dial = Dial { up: 2.0, down: 0.7, range: Side::new(1.0, 30.0) };
pub const SURPRISE: Side = Side::new(0.18, 0.6);
pub const LEAST_SURPRISE: f64 = 0.02;
pub const LOST: f64 = 5.0;
/// Relief widens the gap after a short step, and narrows it after a long one in which the shares are steady.
pub const RELIEF: Dial = Dial { up: 1.3, down: 0.7, range: Side::new(1.0, 10.0) };
pub const FIRST_RELIEF: f64 = 3.0;
pub const RELIEF_LENGTH: Side = Side::new(0.2, 0.5);
pub const STEADY: f64 = 0.01;
/// The most that one step may move the box, and lower a width or a share, for the linearisation to hold.
pub const MOST_BOX_MOVE: f64 = 0.3;
pub const MOST_FALL: f64 = 0.7;
/// The line search lets a budget overshoot by a share of its room, which the next step mends.
pub const MOST_OVERSHOOT: f64 = 0.5;
pub const BACKTRACK: f64 = 0.8;
pub const LEAST_LENGTH: f64 = 1e-4;
/// The fraction-to-the-boundary rule: no slack or price falls below this share of itself in one step.
pub const BOUNDARY_FRACTION: f64 = 0.1;
/// No product of a slack and its price strays from the barrier's weight by more than this factor.
pub const CENTRALITY: f64 = 100.0;
/// The full steps of an ascent. A step counts for little while the piece grows at a busy rate, and never for nothing.
pub const FULL_STEPS: f64 = 60.0;
pub const BUSY: f64 = 0.04;
pub const BUSY_PACE: f64 = 0.15;
pub const LEAST_PACE: f64 = 0.3;
/// An ascent that has not settled may go on to this progress, and none takes more rounds than this.
pub const OVERTIME: f64 = 1.1;
pub const MOST_ROUNDS: usize = 400;

// Settling on an envelope

/// The progress between tries, which give a stopped search something to show. A near miss is tried again sooner.
pub const CHECKPOINT: f64 = 0.2;
pub const RETRY: f64 = CHECKPOINT / 4.0;
/// Settling takes several steps, so it must promise to multiply the size by this.
pub const WORTH_SETTLING: f64 = 1.015;
/// The samples of a volume for that guess, and for ranking envelopes.
pub const ROUGH_SAMPLES: usize = 50;
pub const FINE_SAMPLES: usize = 200;
/// The damping of each step. From the third on, a growing reserve of noise makes up for jumps in the prover's errors.
pub const SETTLING: [f64; 8] = [2.0, 4.0, 8.0, 16.0, 30.0, 30.0, 30.0, 30.0];
pub const RESERVE_FROM: i32 = 2;
pub const FIRST_RESERVE: f64 = 0.004;
pub const RESERVE_GROWTH: f64 = 1.6;
/// Lets a witness's factors that are zero take a little of a correction.
pub const MENDING_FLOOR: f64 = 0.01;
/// The room for rounding the piece and the witnesses, and the decimal places of the piece, which fit well within it.
pub const MARGIN: f64 = 1e-6;
pub const DIGITS: i32 = 11;
