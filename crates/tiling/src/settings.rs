//! The tiling's tuning numbers. Lengths are scaled, so the window is 2 wide. An array has an entry for one, two and three
//! states.

// The ladder of levels.

/// The coarsest and the finest margin, as shares of the distance that a state moves in one period.
pub const MARGINS: [(f64, f64); 3] = [(0.05, 0.002), (0.1, 0.002), (0.25, 0.02)];
/// The grid's cells along a state at the coarsest margin, and the power of the margin's reciprocal with which they grow.
/// Interpolation must err by less than the margin.
pub const COARSEST_CELLS: [usize; 3] = [200, 40, 20];
pub const CELL_EXPONENTS: [f64; 3] = [0.7, 0.46, 0.4];
/// The usual and the least factor by which a level refines the last. A smaller step would not repay a level's cost.
pub const USUAL_STEP: f64 = 2.7;
pub const SHORTEST_STEP: f64 = 1.15;
/// The longest factor that a budget allows is found to within this one.
pub const STEP_PRECISION: f64 = 1.01;
/// The least factor on a fine grid in three states, where a level takes most of a minute.
pub const SHORTEST_THOROUGH_STEP: f64 = 1.5;
/// With one or two states, the second level leaps to where it should lose this share of the largest set. The loss is about
/// proportional to the margin. The range of the leap allows for a poor estimate of it.
pub const AIMED_LOSS: f64 = 0.004;
pub const LEAPS: (f64, f64) = (7.3, 19.7);
/// A proof's cost grows about as this power of the margin's reciprocal, and the number of tiles as the second.
pub const COST_EXPONENTS: [f64; 3] = [0.5, 0.7, 1.6];
pub const TILE_EXPONENT: f64 = 0.45;
/// The most tiles that a finer level may be expected to have, with one or two states. It binds where the period is short.
pub const TILE_BUDGET: f64 = 3000.0;
/// The share of the envelope for which a tile is worth having, at the coarsest level and at least.
pub const COARSEST_WORTH: f64 = 3e-3;
pub const LEAST_WORTH: f64 = 4e-4;
/// Levels with few tiles: multiples of the coarsest margin, each with its worth. They are tried under a limit of fewer
/// pieces than [`FEW_PIECES`].
pub const FRUGAL_LEVELS: [(f64, f64); 3] = [(4.0, 0.1), (2.0, 0.04), (1.0, 0.015)];
pub const FEW_PIECES: usize = 2000;
/// The climb ends once the next level would add less than this share.
pub const LEAST_GAINS: [f64; 3] = [0.005, 0.0075, 0.04];
/// What the states count for in a gain, beside the pairs of a state and an input.
pub const WEIGHT_OF_STATES: f64 = 0.8;
/// The points that measure a level. They tell sizes apart to about [`SIZE_ERROR`].
pub const SIZE_SAMPLES: usize = 10_000;
pub const SIZE_ERROR: f64 = 1e-3;
/// The microseconds that a finer level may be expected to cost the checker.
pub const CHECK_BUDGET: f64 = 520_000.0;
/// Any envelope is better than none, so a level that is to reach the initial box may cost this many times more. So may the
/// second in three states, if the first holds less than this share of the invariant set.
pub const PREMIUM: f64 = 3.0;
pub const WELL_SHORT: f64 = 0.97;
/// The same microseconds for all the models built. Building one takes about four times as long as checking it. A plain
/// search in three states gets the premium on this too, or it could not finish that second level.
pub const MODEL_BUDGET: f64 = 4e6;
/// The share of the largest certificate that tiles and seed may fill, and the share of that at which a level aims, since
/// its size is only a forecast.
pub const MOST_FULLNESS: f64 = 0.98;
pub const AIMED_FULLNESS: f64 = 0.85;
/// The updates of a node that all the kernels may take together.
pub const KERNEL_BUDGET: f64 = 4e7;
/// With three states, tiles are dear. They get this many times the effort, and start on a grid of this many cells, only if
/// the problem is not plain, and the envelope at hand holds less than this share of the invariant set.
pub const THOROUGH_EFFORT: f64 = 5.0;
pub const THOROUGH_CELLS: usize = 32;
pub const NEARLY_ALL: f64 = 0.85;
/// The first margin and worth then. Its few levels must free the inputs from the start.
pub const THOROUGH_MARGIN: f64 = 0.3;
/// If that margin keeps less than the first share of the invariant set, it has closed a passage. One that keeps the second
/// is then sought, made smaller by the factor, and used on a finer grid.
pub const CLOSED: f64 = 0.08;
pub const LEAST_KEPT: f64 = 0.8;
pub const PASSAGE_STEP: f64 = 1.5;
pub const PASSAGE_CELLS: usize = 42;
pub const THOROUGH_WORTH: f64 = 3e-4;
/// With three states, these wider margins are tried first. One is taken if it keeps this share of the invariant set, since
/// it needs far fewer tiles and models.
pub const WIDE_MARGINS: [f64; 2] = [1.0, 0.6];
pub const WIDE_KEEPS: f64 = 0.99;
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
pub const STRIDES: (f64, f64) = (3e-5, 0.3);
/// A state that moves over the second number of times as far as the others has its side scaled down until it does not, but
/// to no less than the first. It then gets a wider margin and fewer cells, and they get the reverse.
pub const SQUEEZES: (f64, f64) = (0.125, 4.0);
/// The most disturbances whose directions are kept. The weaker ones are boxed.
pub const DIRECTIONS: usize = 3;
/// The cells of the grid on which the disturbances' effect is tabulated. It varies slowly.
pub const SPREAD_CELLS: [usize; 3] = [64, 24, 8];
/// Effects that differ by less than this share of the typical one count as alike.
pub const ALIKE: f64 = 1e-3;
/// The least half-width of a piece in each input, so that a double lies inside.
pub const SLIVER: f64 = 5e-4;
/// The room that a tile's inputs leave within a condition on them alone. With less, the prover has to split the tile more.
pub const RIM: f64 = 5e-3;
/// The most inputs to try at one state.
pub const CHOICES: usize = 49;
/// The fewest values of the strongest input if that allows, and of the others. A weak input is mostly best at an end.
pub const LEAST_VALUES: [usize; 2] = [7, 3];
/// The most values of one input. Each costs a simulation at every node near the edge.
pub const MOST_VALUES: [usize; 3] = [49, 49, 13];
/// The distance between the landings of neighbouring inputs to try.
pub const CHOICE_PITCH: f64 = 0.04;

// The kernel.

/// The share of the margin that is kept for the Taylor models' errors. The rest lets flat tiles cover a curved edge.
pub const SLACK: f64 = 0.35;
/// The same for tiles that only free the inputs. They cover no new states, so tight models would buy little.
pub const FREEDOM_SLACK: f64 = 2.0;
/// That share with three states in a problem that is not plain, whose margin stays wide. And the most strides that either
/// may come to.
pub const THOROUGH_FREEDOM_SLACK: f64 = 1.0;
pub const MOST_FREEDOM_SLACK: f64 = 0.8;
/// Scaling each level to a distance roughens the edge by a share of a cell. With three states that is more than a small
/// margin, so a slope within this factor of 1 is then left as it is. That costs some states.
pub const LEEWAY: f64 = 1.6;
/// Depths are exact up to this many cells from the edge.
pub const BAND: f64 = 2.0;
/// Where a period is short, a round takes a node's level as far as it would go while the state crosses this share of a cell.
/// A whole cell would be on the verge of instability.
pub const COURANT: f64 = 0.8;
/// While the edge moves slowly, a node tries each input but its best only once in this many rounds.
pub const RIVAL_ROUNDS: usize = 4;
/// A node whose level has changed by less than this share of the margin is looked at only once in so many rounds.
pub const QUIET: f64 = 0.02;
pub const QUIET_ROUNDS: usize = 4;
/// The iteration ends once the edge retreats by less than this share of the margin, or a state has had the time to travel
/// this far, or after this many rounds.
pub const SETTLED: f64 = 0.1;
pub const HORIZON: f64 = 40.0;
pub const KERNEL_ROUNDS: f64 = 3000.0;
/// The most times that the edge is tested between the nodes, and the share of the margin that it may lack there.
pub const AUDITS: usize = 7;
pub const TOLERATED_LACK: f64 = 0.4;
/// The rounds that follow a small change, where the iteration need not end.
pub const BRIEF_ROUNDS: usize = 8;
/// The most cells by which one such test lowers a node.
pub const MOST_LOWERING: f64 = 0.3;

// Fitting one tile.

/// The steps by which an input is moved from the best of those that are tried, where that leaves little room.
pub const INPUT_NUDGES: [f64; 3] = [0.16, 0.08, 0.04];
/// The gap that tiles keep from the walls, for rounding.
pub const WALL_GAP: f64 = 2e-6;
/// The curvature that an edge is taken to have until it has been measured, and the least distance between the states at
/// which a tile is tested.
pub const CURVATURE: f64 = 4.0;
pub const FINEST_PITCH: [f64; 3] = [0.02, 0.05, 0.06];
/// That distance in a plain problem. Its kernel is nearly convex, so a tile's corners tell most. With three states, it
/// also serves the tiles and targets that keep away from the edge.
pub const PLAIN_PITCH: [f64; 3] = [0.02, 0.1, 0.12];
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
/// How many times as welcome a face square to the most curved state is as one square to another.
pub const CURVED_PREFERENCE: f64 = 2.5;
/// Faces whose normals have a larger cosine count as parallel.
pub const PARALLEL: f64 = 0.98;
/// The margins that a tile keeps to spare as its inputs widen in the end. With three states, inputs that take all the
/// room would need too many runs.
pub const INPUT_RESERVES: [f64; 3] = [0.0, 0.0, 1.0];
/// The radius of a typical model's box in each state, and the margins of error that an input's range may add on it. With
/// fewer than three states, models are few anyway.
pub const TYPICAL_RADIUS: f64 = 0.1;
pub const AFFORDABLE_RANGES: [f64; 3] = [f64::INFINITY, f64::INFINITY, 1.0];
/// Tiles for freedom keep a slack of this multiple of those errors, so that they need few models.
pub const RANGE_SLACKS: [f64; 3] = [0.0, 0.0, 2.0];
/// With several inputs, each widens by this much at a time, so that they share the room.
pub const INPUT_STEP: f64 = 0.7;

// Laying and mending.

/// Tiles that are fitted side by side. It is fixed, so that the result does not depend on the number of threads.
pub const BATCH: usize = 8;
/// The most tiles, and targets, to fit at a time.
pub const TILES: usize = 6000;
pub const TARGETS: usize = 3000;
/// A flat tile follows a curved edge for about the square root of the margin over the curvature. There are this many marks
/// to that length, but no more than so many to a cell's side.
pub const RIM_DENSITIES: [f64; 3] = [0.0, 2.5, 1.0];
pub const MOST_RIM_PARTS: [usize; 3] = [1, 64, 4];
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
pub const MENDING_ROUNDS: usize = 60;
pub const BRIEF_MENDING_ROUNDS: usize = 24;
/// No tile is sought for a gap that lies more than this many margins outside the kernel.
pub const STRAY: f64 = 2.0;
/// With one or two states, the kernel loses at least this share of a cell at a place that it has misjudged.
pub const LEAST_DENT: f64 = 0.03;
/// Where no tile fits over a gap, one is tried with this share of the slack.
pub const LENIENCE: f64 = 0.25;
/// How often the tile around one mark may fail, and the factor by which it shrinks each time.
pub const TRIES: usize = 3;
pub const SHRINK: f64 = 0.6;
/// How often a tile, and a target, may ask for gaps to be filled.
pub const TILE_WAITS: usize = 12;
pub const TARGET_WAITS: usize = 4;
/// The places on the kernel's edge at which the models' effort is tuned.
pub const TUNING_PLACES: usize = 8;
