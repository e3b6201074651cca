//! The tiling's tuning numbers. Lengths are scaled, so the window is 2 wide. An array has an entry for one, two and three
//! states.

// The ladder of levels.

/// The coarsest and the finest margin, as shares of the distance that a state moves in one period.
pub const MARGINS: [(f64, f64); 3] = [(0.05, 0.002), (0.1, 0.002), (0.25, 0.02)];
/// The grid's cells along a state at those margins. Interpolation must err by less than the margin.
pub const CELLS: [(f64, f64); 3] = [(200.0, 2000.0), (40.0, 240.0), (20.0, 56.0)];
/// The most and the least by which a level refines the last. A smaller step would not repay a level's cost.
pub const LONGEST_STEP: f64 = 2.7;
pub const SHORTEST_STEP: f64 = 1.15;
/// A proof's cost grows about as this power of the margin's reciprocal.
pub const COST_EXPONENTS: [f64; 3] = [0.5, 0.9, 1.6];
/// The share of the envelope for which a tile is worth having, at the coarsest level and at least.
pub const COARSEST_WORTH: f64 = 3e-3;
pub const LEAST_WORTH: f64 = 4e-4;
/// Levels with few tiles: multiples of the coarsest margin, each with its worth. They are tried under a limit of fewer
/// pieces than [`FEW_PIECES`].
pub const FRUGAL_LEVELS: [(f64, f64); 3] = [(4.0, 0.1), (2.0, 0.04), (1.0, 0.015)];
pub const FEW_PIECES: usize = 2000;
/// A level that adds less than this share to the last one ends the climb.
pub const LEAST_GAINS: [f64; 3] = [0.012, 0.012, 0.1];
/// What the states count for in a gain, beside the pairs of a state and an input.
pub const WEIGHT_OF_STATES: f64 = 0.8;
/// The points that measure a level. They tell sizes apart to about [`SIZE_ERROR`].
pub const SIZE_SAMPLES: usize = 10_000;
pub const SIZE_ERROR: f64 = 1e-3;
/// The microseconds that a finer level may be expected to cost the checker.
pub const CHECK_BUDGET: f64 = 520_000.0;
/// Any envelope is better than none, so a level that is to reach the initial box may cost this many times more.
pub const INITIAL_PREMIUM: f64 = 3.0;
/// The same microseconds for all the models built. Building one takes about four times as long as checking it.
pub const MODEL_BUDGET: f64 = 4e6;
/// The updates of a node that all the kernels may take together.
pub const KERNEL_BUDGET: f64 = 4e7;
/// With three states, tiles are dear. They get this many times the effort, and start on a grid of this many cells, only if
/// the problem is not plain, and the envelope at hand holds less than this share of the invariant set.
pub const THOROUGH_EFFORT: f64 = 5.0;
pub const THOROUGH_CELLS: f64 = 32.0;
pub const NEARLY_ALL: f64 = 0.85;
/// The first margin and worth then. Its few levels must free the inputs from the start.
pub const THOROUGH_MARGIN: f64 = 0.3;
pub const THOROUGH_WORTH: f64 = 5e-4;
/// A level is given up once its kernel has shrunk to this share of the first piece's volume.
pub const HOPELESS: f64 = 0.6;

// The window.

/// The most times that the window is widened past the states that matter, and the share that each must add there.
pub const WIDENINGS: usize = 5;
pub const WIDENING_GAIN: f64 = 0.005;
/// The most times that the window is drawn in.
pub const WINDOW_ROUNDS: usize = 12;
/// The margin of the kernel that finds the window, in strides. It is small, so that the window holds every later kernel.
pub const WINDOW_MARGIN: f64 = 0.02;
/// The room around that kernel, as a share of its width.
pub const WINDOW_ROOM: f64 = 0.25;
/// A window stands once no side would shrink to less than this share.
pub const WINDOW_KEEPS: f64 = 0.7;

// Simulation.

/// The starts at which the plant is measured, and the quantile that counts as typical of them.
pub const CALIBRATION_STARTS: usize = 60;
pub const TYPICAL: f64 = 0.7;
/// The largest typical error of a simulated period, and the Runge-Kutta steps to half a period that are tried for it.
pub const ACCURACY: f64 = 3e-5;
pub const STEP_COUNTS: [usize; 12] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128];
/// The range of the *stride*, the distance that a state is taken to move in one period. Margins are shares of it.
pub const STRIDES: (f64, f64) = (1e-3, 0.3);
/// The most disturbances whose directions are kept. The weaker ones are boxed.
pub const DIRECTIONS: usize = 3;
/// The cells of the grid on which the disturbances' effect is tabulated. It varies slowly.
pub const SPREAD_CELLS: [usize; 3] = [64, 24, 8];
/// Effects that differ by less than this share of the typical one count as alike.
pub const ALIKE: f64 = 1e-3;
/// The least half-width of a piece in each input, so that a double lies inside.
pub const SLIVER: f64 = 5e-4;
/// The most inputs to try at one state, and the fewest values of one input if that allows.
pub const CHOICES: usize = 49;
pub const LEAST_VALUES: usize = 7;
/// The most values of one input. Each costs a simulation at every node near the edge.
pub const MOST_VALUES: [usize; 3] = [49, 49, 13];
/// The distance between the landings of neighbouring inputs to try.
pub const CHOICE_PITCH: f64 = 0.04;

// The kernel.

/// The share of the margin that is kept for the Taylor models' errors. The rest lets flat tiles cover a curved edge.
pub const SLACK: f64 = 0.35;
/// The same for tiles that only free the inputs. They cover no new states, so tight models would buy little.
pub const FREEDOM_SLACK: f64 = 2.0;
/// Depths are exact up to this many cells from the edge.
pub const BAND: f64 = 2.0;
/// While the edge moves slowly, a node tries each input but its best only once in this many rounds.
pub const RIVAL_ROUNDS: usize = 4;
/// The iteration ends once the edge retreats by less than this share of the margin, or a state has had the time to travel
/// this far, or after this many rounds.
pub const SETTLED: f64 = 0.05;
pub const HORIZON: f64 = 40.0;
pub const KERNEL_ROUNDS: f64 = 3000.0;
/// The most times that the edge is tested between the nodes, and the share of the margin that it may lack there.
pub const AUDITS: usize = 6;
pub const TOLERATED_LACK: f64 = 0.4;

// Fitting one tile.

/// The gap that tiles keep from the walls, for rounding.
pub const WALL_GAP: f64 = 2e-6;
/// The curvature that an edge is taken to have until it has been measured, and the least distance between the states at
/// which a tile is tested.
pub const CURVATURE: f64 = 4.0;
pub const FINEST_PITCH: [f64; 3] = [0.02, 0.05, 0.06];
/// That distance in a plain problem. Its kernel is nearly convex, so a tile's corners tell most.
pub const PLAIN_PITCH: [f64; 3] = [0.02, 0.1, 0.3];
/// The share of the slack, beside the floor, that a tile may lack between those states.
pub const DIP: f64 = 0.4;
/// The most times that a face draws back from a fault.
pub const RETREATS: usize = 12;
/// The longest that a tile is along an angle. Within a turn, one image of each point is all that it can hold.
pub const LONGEST_ARC: f64 = 1.9;
/// More room than this makes no difference to a tile's shape.
pub const AMPLE: f64 = 0.1;
/// The share of its mark's room that a tile takes at first, and that one for freedom keeps as its inputs widen.
pub const SEED_SHARE: f64 = 0.3;
/// A face is placed to this share of its distance from the mark, and at least to this length.
pub const FACE_PRECISION: (f64, f64) = (0.04, 0.003);
/// A tile is deep enough at this length plus this multiple of the disturbances' effect: wide landings need few splits.
pub const ENOUGH_DEPTH: (f64, f64) = (0.06, 6.0);
/// Past that, a tile and a target get as deep as these shares of their length. A deep, thin tile would cost many models,
/// and cover what wide ones cover anyway.
pub const TILE_ASPECT: f64 = 0.3;
pub const TARGET_ASPECT: f64 = 0.6;
/// Faces whose normals have a larger cosine count as parallel.
pub const PARALLEL: f64 = 0.98;
/// The margins that a tile keeps to spare as its inputs widen in the end. With three states, inputs that take all the
/// room would need too many runs.
pub const INPUT_RESERVES: [f64; 3] = [0.0, 0.0, 1.0];
/// With several inputs, each widens by this much at a time, so that they share the room.
pub const INPUT_STEP: f64 = 0.7;

// Laying and mending.

/// Tiles that are fitted side by side. It is fixed, so that the result does not depend on the number of threads.
pub const BATCH: usize = 8;
/// The most tiles, and targets, to fit at a time.
pub const TILES: usize = 6000;
pub const TARGETS: usize = 3000;
/// A mark must lie in its tile by this share of its depth in the kernel, up to [`OVERLAPS`], so that tiles overlap.
pub const MARK_OVERLAP: f64 = 0.4;
pub const GAP_OVERLAP: f64 = 0.2;
pub const OVERLAPS: [f64; 3] = [0.02, 0.02, 0.05];
/// The marks for freedom that a tile of the least worth would hold, and the fewest in all.
pub const MARKS_PER_TILE: f64 = 6.0;
pub const FREEDOM_MARKS: usize = 2000;
/// The depth of the deepest layer of targets, and the ratio from each layer to the next.
pub const DEEPEST_LAYER: f64 = 0.15;
pub const LAYER_RATIO: f64 = 3.5;
/// After this many rounds no tile is added, so the mending ends. It ends sooner if there is a tiling to fall back on.
pub const MENDING_ROUNDS: usize = 40;
pub const BRIEF_MENDING_ROUNDS: usize = 16;
/// How often the tile around one mark may fail, and the factor by which it shrinks each time.
pub const TRIES: usize = 3;
pub const SHRINK: f64 = 0.6;
/// How often a tile, and a target, may ask for gaps to be filled.
pub const TILE_WAITS: usize = 12;
pub const TARGET_WAITS: usize = 4;
/// The places on the kernel's edge at which the models' effort is tuned.
pub const TUNING_PLACES: usize = 8;
