//! The tuning numbers of the search for a counterexample. A *time constant* is that of the plant's fastest mode.

/// The work of each of the search's parts, in about floating-point operations: a fraction of a second.
pub const WORK: usize = 100_000_000;
/// The most searches. If the suspects are more, each search takes several.
pub const SEARCHES: usize = 64;
/// The searches that run side by side, and the most of their violations that are then enclosed.
pub const BATCH: usize = 8;
pub const JUDGED: usize = 12;
/// Larger pieces are not searched, since squares of their numbers would overflow.
pub const LARGEST: f64 = 1e150;
/// Beyond this angle, doubles are not trusted to count the turns at which two boxes meet.
pub const LARGEST_ANGLE: f64 = 1e9;

/// A start's factors are multiples of one over this, so that the start is a short decimal.
pub const FACTOR_UNITS: i32 = 10_000;
/// A disturbance has this many levels on each side of its middle, since one that enters nonlinearly may be worst there.
pub const LEVELS: i32 = 2;
/// The instants after the start at which a state is recorded. A power of ten makes their times short decimals.
pub const INSTANTS: usize = 100;
/// The disturbances may change this often in a period of up to `SLOW` time constants. In a longer one they may change at
/// every instant, to follow a resonance.
pub const SEGMENTS: usize = 20;
pub const SLOW: f64 = 8.0;
/// The pieces at which the time constant is measured. It changes little from one to the next.
pub const PROBES: usize = 8;
/// A Runge-Kutta step, in time constants. Its error is then about 3e-6 of the motion.
pub const STEP: f64 = 0.2;
/// The most steps from one instant to the next, so that a stiff plant still gets a few trials.
pub const MOST_STEPS: f64 = 500.0;

/// The instants at which the state is pushed toward a wall: a piece that touches it leaves at once, and others later.
pub const PUSHES: [usize; 4] = [1, INSTANTS / 4, INSTANTS / 2, INSTANTS];
/// The most tries from each piece to end outside. A small plant would not use up its work.
pub const ROUNDS: usize = 400;
/// The most tries from each piece at each condition. The climbs find the way from there.
pub const CONDITION_ROUNDS: usize = 40;
/// The best tries that are improved by a climb, since each may lead to another local maximum.
pub const CLIMBS: usize = 12;
/// A climb ends after this many steps, or once it moves less than one part in `FINEST` of the way.
pub const CLIMB_STEPS: usize = 24;
pub const FINEST: i32 = 64;
/// The most steps in creeping. It takes 14 halvings to get from a whole factor to one of its units.
pub const CREEP_STEPS: usize = 48;
/// The most starts in the initial box, and the climbs from each. A climb reaches a corner at once.
pub const INITIAL_STARTS: usize = 1000;
pub const INITIAL_CLIMBS: usize = 3;

/// A violation that is not confirmed is simulated again, with steps this many times shorter. It counts if it is
/// `CLEARANCE` times the difference, which is taken as at least `LEAST_ERROR` of the bounds' radii.
pub const FINER: usize = 8;
pub const CLEARANCE: f64 = 10.0;
pub const LEAST_ERROR: f64 = 2e-10;

/// An enclosure's first step, in time constants. It is halved after each failure, up to `HALVINGS` times in all.
pub const ENCLOSURE_STEP: f64 = 0.5;
pub const HALVINGS: u32 = 12;
/// The most steps of an enclosure, for a plant of up to ten states: a few seconds.
pub const ENCLOSURE_STEPS: usize = 3000;
/// The room around an enclosure in its next model's box, relative to the state. A box needs some width.
pub const ENCLOSURE_ROOM: f64 = 1e-7;
/// An enclosure with about this many entries has its old errors boxed. Until then it is cheap to keep their directions.
pub const CROWDED: usize = 2000;
