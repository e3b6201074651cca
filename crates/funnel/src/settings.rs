//! The funnels' tuning numbers. They were chosen by trial, and none bears on soundness.
//!
//! *Work* is a count of very roughly microseconds. *Progress* runs from 0 to 1 while a funnel is planned. A *unit* is the
//! funnel's mean radius in a coordinate. Costs are set against the logarithm of the volume that the mouth adds.

use zonocert_geometry::Side;

use crate::section::Penalty;

// Effort

/// With more states, a funnel's generators are too few and its work is too much.
pub const MOST_STATES: usize = 16;
/// About a minute of one core.
pub const WORK: f64 = 60e6;
/// The funnels that are planned together. It is fixed, so that the result does not depend on the number of threads.
pub const BATCH: usize = 2;
/// Finding a model takes this many times as long as checking it.
pub const FINDING: f64 = 2.5;
/// The work for each unit that the checker counts for a snapshot.
pub const SNAPSHOT_WORK: f64 = 0.06;
/// A round of scouting fits no errors, and so takes this share of the work of a round of planning.
pub const SCOUTING_WORK: f64 = 0.3;

/// Once growth holds this share of the space, funnels take several times as long to add next to nothing. For a linear plant
/// that comes sooner, since growth loses nothing to its models.
pub fn enough(is_linear: bool) -> f64 {
    if is_linear { 0.7 } else { 0.98 }
}

/// The work of one round of planning. `operations` is the number that a forecast evaluates.
pub fn round_work(
    periods: usize,
    columns: usize,
    states: usize,
    inputs: usize,
    operations: usize,
) -> f64 {
    let section =
        60.0 + 0.15 * (columns * states * (states + inputs)) as f64 + 0.01 * operations as f64;
    periods as f64 * section + 4.0 * (columns * states * states) as f64
}

/// After this many batches in a row without a funnel that is worth keeping, the next is unlikely to have one.
pub fn patience(effort: f64) -> usize {
    (4.0 * effort.max(1.0)) as usize
}

// The room in a certificate

/// The share of it that funnels may take. By default it keeps the safety filter quick.
pub fn room(effort: f64) -> f64 {
    (0.6 * effort).min(1.0)
}

/// The last funnel may take this much more, so as to keep its mouth.
pub const OVERDRAFT: f64 = 0.15;

/// A weight that a filter still reads quickly, and the checker's limit on entries of maps less a share for the other
/// pieces.
pub const MOST_WEIGHT: f64 = 22e6;
pub const MOST_MAP_ENTRIES: f64 = 1.8e6;

/// The work of checking all the room. By default a check takes two or three seconds, and it never nears the checker's limit.
pub fn most_checking(effort: f64) -> f64 {
    3.0e6 * (0.6 * effort).clamp(1.0, 8.0)
}

/// A piece's weight, from its entries, those of its witness, and its models' terms.
pub fn weight(entries: usize, shares: usize, terms: usize) -> f64 {
    (50 * entries + 12 * shares + 32 * terms) as f64
}

// Choosing funnels

/// For each of its pieces, a funnel must add this share to the union.
pub const WORTH: f64 = 5e-5;
/// The share of the room that may be taken ahead of the work.
pub const HEAD_START: f64 = 0.05;
/// The funnels that wait to be kept. Each is assessed again whenever another is.
pub const MOST_CANDIDATES: usize = 6;
/// A funnel is dropped if less than this share of its planned gain for each piece is left once it is proved.
pub const LEAST_PROVED: f64 = 0.4;
/// About this many sections stand for a funnel, but for those that add less than a share of their own volume.
pub const MARKS: f64 = 8.0;
pub const NOTEWORTHY: f64 = 0.005;
/// The points that tell what a mouth adds, or another section, and the samples of a volume. They are enough to rank funnels.
pub const MOUTH_SAMPLES: usize = 400;
pub const GAIN_SAMPLES: usize = 100;
pub const VOLUME_SAMPLES: usize = 20;
/// A landing's promise moves this share of the way to each new funnel's gain, and keeps that share after a dead end.
pub const LEARNING: f64 = 0.6;
pub const DEAD_END: f64 = 0.85;

// Lengths

/// The periods of a funnel, each of which costs a piece.
pub const LENGTHS: Side = Side::new(3.0, 250.0);
/// At first, a typical funnel lasts as long as the first piece's states take to cross it so many times. That is a rough
/// guess, so it is kept within a range.
pub const CROSSINGS: f64 = 5.0;
pub const FIRST_LENGTHS: Side = Side::new(10.0, 70.0);
/// Lengths are drawn within this factor of the typical one, which moves by that share towards the best funnel's.
pub const SPREAD: f64 = 1.6;
pub const ADAPTING: f64 = 0.15;
/// A scout that finds no new state makes the next one's path longer by this factor.
pub const LONGER: f64 = 1.08;

// Scouts

/// Scouts are cheap beside a funnel. They go out until this many have found new states, or that many have not.
pub const LEADS: usize = 3;
pub const MOST_DEAD_ENDS: usize = 8;
/// The draws for a state that is not known. If all fail, there is next to nothing to add.
pub const DRAWS: usize = 200;
/// A path is rated by the new states in a copy of its landing of this size around its start, from so many points.
pub const AROUND: f64 = 0.5;
pub const LEAD_SAMPLES: usize = 40;
/// One that starts at a known state is still a lead if this share of them is new.
pub const LEAST_OPEN: f64 = 0.2;
/// The fewest columns that the descent takes.
pub const PATH_COLUMNS: usize = 4;
/// The rounds of a scout. In each, the start is pulled by up to about the landing's radius, with little drag.
pub const SCOUTING_ROUNDS: usize = 7;
pub const SCOUTING_DRAG: f64 = 0.3;
/// A path ends within this share of the landing, less the margin below.
pub const DEEP: f64 = 0.8;

/// A wide margin leaves room for a large funnel, and a narrow one finds the states near a wall. It is drawn at random.
pub fn scouting_margin(draw: f64) -> f64 {
    ramp(0.05, 0.3, draw)
}

/// It is stiff, since there are few rounds.
pub fn scouting_penalty(periods: usize, margin: f64) -> Penalty {
    let each = 1.0 / periods as f64;
    Penalty { least: 300.0 * each, doubling: 0.1, barrier: 0.01 * each, margin, smoothing: 1e-3 }
}

// Axes

/// The first funnels reach along the axes, until this share of the work or of the room is gone.
pub const AXES_SHARE: f64 = 0.2;
/// The points tested on half an axis, and the share of a state's radius that must be open to be worth a funnel.
pub const AXIS_POINTS: usize = 20;
pub const LEAST_GAP: f64 = 0.3;
/// The lengths that are tried, against the typical one. A longer one must reach farther by that factor.
pub const AXIS_LENGTHS: [f64; 3] = [1.0, 1.5, 2.25];
pub const FARTHER: f64 = 1.08;
/// The scouts' margin, and the share of the way to their start at which the mouth is anchored.
pub const AXIS_MARGIN: f64 = 0.06;
pub const ANCHOR_SHARE: f64 = 0.85;
/// The anchor should lie within this share of the mouth. Its price changes by that much for each share that it is out.
pub const ANCHOR_DEPTH: f64 = 0.85;
pub const ANCHOR_RATE: f64 = 2.0;
/// The same share for the centre of a box that has to fit in whole.
pub const RING_DEPTH: f64 = 0.3;
/// Before this progress, the mouth is too small for that to mean much.
pub const ANCHOR_FROM: f64 = 0.12;

// An initial box that growth has not reached

/// The search ends after this share of the effort if funnels hold less than that share of the box, by so many points.
pub const FIRST_TRY: f64 = 0.25;
pub const PROMISING: f64 = 0.5;
pub const INITIAL_SAMPLES: usize = 200;
/// Scouts aim for the corners of a box that is larger by this factor.
pub const COVER_ROOM: f64 = 1.03;

// Planning

/// The columns of a section, each a multiple of 4. Generators beyond twice the states serve mainly to take up noise.
pub const COLUMNS: [usize; 3] = [16, 24, 32];

pub fn columns(states: usize) -> usize {
    match states {
        ..=5 => COLUMNS[0],
        6..=8 => COLUMNS[1],
        _ => COLUMNS[2],
    }
}

/// The rounds of a plan, and the steps of the descent in each. Twice as many add about a tenth to a funnel.
pub const ROUNDS: usize = 40;
pub const STEPS: usize = 14;
/// The first funnel's size against its landing, and the angle through which its fastest generator swings.
pub const FIRST_SIZE: f64 = 0.5;
pub const SWING: f64 = 8.0;
/// How firmly its centre keeps to the path, against its generators.
pub const FIRST_CENTER_STIFFNESS: f64 = 3.0;
/// No unit is below this share of the landing's radius, or that share of the space's.
pub const LEAST_UNIT: f64 = 0.2;
pub const TINIEST_UNIT: f64 = 1e-6;
/// In units, the width by which each input is free at every state, so that a double lies within a piece. It acts as noise.
pub const INPUT_WIDTH: f64 = 1e-3;
/// The proximal weights of a move by one unit in all sections, and of the free entries of the last witness.
pub const DRAG: f64 = 0.4;
pub const WITNESS_DRAG: f64 = 0.1;
/// The factor on that weight which keeps an input at its listed value.
pub const PINNING: f64 = 1e12;
/// The weight of all the sections' own volumes.
pub const PLUMPNESS: f64 = 0.05;
/// A shorter generator, as a share of its section, moves as freely as one of this length, so that it can grow back.
pub const LEAST_LENGTH: f64 = 0.03;
/// A plan is worth proving if it withstands this share of the noise, and is out of its limits by less than that.
pub const NEARLY_ALL: f64 = 0.95;
pub const MENDABLE: f64 = 0.03;

fn ramp(from: f64, to: f64, progress: f64) -> f64 {
    from * (to / from).powf(progress)
}

/// The proximal weight at the mouth. It rises late, to calm the sampled gradient.
pub fn damping(progress: f64) -> f64 {
    ramp(1.1, 2.7, progress * progress)
}

/// The factor on that for the centre. Where little of the boundary is open, the gain changes quickly as the centre moves.
pub fn center_stiffness(open: f64) -> f64 {
    0.1 + 3.0 * (1.0 - open).powi(2)
}

/// It starts soft and smooth, so that the shape can change.
pub fn penalty(progress: f64, periods: usize) -> Penalty {
    Penalty {
        least: ramp(60.0, 200.0, progress) / periods as f64,
        doubling: ramp(0.2, 0.05, progress),
        barrier: ramp(0.03, 0.003, progress) / periods as f64,
        margin: 0.002,
        smoothing: ramp(0.02, 0.002, progress),
    }
}

/// No price rises by more than about this factor in a round, since the descent may be far from its end.
pub const PRICE_RISE: f64 = 2.0;

// The mouth's frontier

/// The points of its boundary in each round, and the weight of a round in the running mean.
pub const RAYS: usize = 48;
pub const FRESH: f64 = 0.5;
/// The share of its known volume that counts too, so that a mouth without new states still grows.
pub const HIDDEN_SHARE: f64 = 0.01;
/// A generator whose height over a facet is below this share of the greatest lies in that facet.
pub const FLUSH: f64 = 1e-3;

// Noise

/// The share of the noise at first, and the most by which a round multiplies it.
pub const FIRST_NOISE: f64 = 0.1;
pub const NOISE_RISE: f64 = 2.0;
/// From this progress on, a funnel that is still short of the noise is pulled less towards volume.
pub const EASED: f64 = 0.1;
/// More noise may push a section this many units further out. The rise is halved up to so many times until it does not.
pub const JOLT: f64 = 0.3;
pub const EASINGS: i32 = 6;
/// The factor on each grown generator, which leaves room for rounding.
pub const SLACK: f64 = 1.0 + 1e-5;
/// The smoothing of the shares' sizes adds up to half this share to the noise.
pub const SHARE_SMOOTHING: f64 = 0.03;

// Forecasts

/// The Runge-Kutta steps are doubled up to so many times, until the error is this share of the first piece's radius.
pub const MOST_DOUBLINGS: usize = 5;
pub const ACCURACY: f64 = 1e-4;
/// A term is left out below this share of a state's radius, which may be rounding, or that share of the state's error.
pub const STRAIGHT: f64 = 1e-7;
pub const SMALL_TERM: f64 = 5e-3;
/// The least radius of a fit, in units, so that it can tell what a wider box would cost.
pub const LEAST_FIT: f64 = 0.05;
/// The prover's errors against the forecast's: a guess, and the range beyond which the difference is taken as a constant.
pub const FIRST_FACTOR: f64 = 1.15;
pub const FACTORS: Side = Side::new(0.5, 3.0);
/// The progress at which the forecasts are calibrated, and the sections that it takes. The noise then eases in again.
pub const CALIBRATIONS: [f64; 2] = [0.45, 0.8];
pub const CALIBRATED: usize = 5;
pub const AFTER_CALIBRATION: f64 = 0.9;
/// The rounds after which the prover tells again what keeps the mouth safe between the samples.
pub const SLABS_EVERY: usize = 7;
/// The factor on the prover's noise, for the sections between those.
pub const RESERVE: f64 = 1.02;

// The descent

/// The secants that it remembers, and the share of the gradient that it tries without any.
pub const MEMORY: usize = 6;
pub const FIRST_STEP: f64 = 0.35;
/// Armijo's line search: the tries, the factor between them, and the share of the slope that a step must gain.
pub const BACKTRACKS: i32 = 10;
pub const BACKTRACK: f64 = 0.35;
pub const SUFFICIENT: f64 = 1e-3;
/// Noise costs more in a thinner section. This is about the curvature of that, against the cost.
pub const NOISE_CURVATURE: f64 = 0.5;
/// The proximal weight of the biases, and a floor on the cost of a funnel's noise, which sets their scale.
pub const BIAS_DRAG: f64 = 0.1;
pub const LEAST_NOISE_COST: f64 = 0.3;
/// The share of its diagonal that keeps a pivot from vanishing.
pub const RIDGE: f64 = 1e-12;

// Proving

/// The errors of many periods add up, so a model aims for this many bits at least.
pub const LEAST_CUTOFF: u8 = 15;
/// A cheaper model may have this many times the noise of the first piece's, on this share of that piece.
pub const COARSER: f64 = 1.12;
pub const TYPICAL_SIZE: f64 = 0.8;
/// In units, the room around a section in its model's box: where the error grows with it, and where it does not.
pub const ROOM: f64 = 0.02;
pub const LINEAR_ROOM: f64 = 0.3;
/// The room around a section's box in the forecast of a curved constraint. It holds the model's box.
pub const CURVED_ROOM: f64 = 2.0 * ROOM;
/// What such a proof loses grows with about this power of the box's size.
pub const LOSS_POWER: f64 = 2.5;
/// The room at each limit, in units, that rounding needs.
pub const CLEARANCE: f64 = 1e-6;
/// Most plans are mended in two or three rounds.
pub const MENDING_ROUNDS: usize = 20;

/// It gets stiffer in each round, and keeps more room.
pub fn mending_penalty(round: usize, periods: usize) -> Penalty {
    let (last, factor) = (penalty(1.0, periods), 1.4f64.powi(round as i32 + 1));
    Penalty {
        least: 3.0 * factor * last.least,
        doubling: last.doubling / factor.sqrt(),
        margin: last.margin * (1.0 + 0.2 * round as f64),
        ..last
    }
}
