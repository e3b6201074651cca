//! The tuning numbers of repair.

/// The most states that a piece is sliced along, since each doubles the pieces.
pub const PINNED: usize = 4;
/// A slice's ends are rounded inward, to this many binary places below its piece's radius.
pub const PIN_BITS: u32 = 20;
/// The millionths of their size by which the pieces of a union grow. The least closes a seam of rounding, and the
/// greatest one of a coarse grid.
pub const GROWTHS: [u32; 3] = [10, 1000, 20_000];
/// The thousandths of its size that a piece of a union keeps, each time that it falls short. Then it is dropped.
pub const RETREATS: [u32; 4] = [999, 980, 900, 600];
/// The most times that a union is proved again. A piece that gives way may make its neighbours fall short in turn.
pub const ROUNDS: usize = 24;
/// The most passes over the walls in clipping. Shortening the rows of one constraint may tilt a piece across another.
pub const PASSES: usize = 8;
/// The digits of a repaired piece, and of a clipped one's factor. Their rounding is far less than `ROOM`.
pub const DIGITS: u8 = 10;
pub const CLIP_DIGITS: u8 = 12;

/// The most pieces of a union that are solved for anew, since each takes many programs.
pub const RESOLVED: usize = 4;
/// The most entries of a program's `Γ`, times the states. A larger one takes minutes.
pub const LARGEST_PROGRAM: usize = 400_000;
/// The shares of the given piece's box to which the states are held. The model's error falls with the box.
pub const FRAMES: [f64; 10] = [0.98, 0.95, 0.92, 0.88, 0.82, 0.75, 0.65, 0.5, 0.35, 0.2];
/// The shares by which the model's noise is overstated, round by round, since the piece found has a model of its own.
pub const SLACKS: [f64; 5] = [1e-4, 1e-3, 1e-2, 5e-2, 0.25];
/// The most periods for which an input's push is followed to give spare directions. Later ones add little that is new.
pub const PUSHES: usize = 4;

/// What moving the inputs costs, against moving the states, which matter more to the user.
pub const INPUT_COST: f64 = 0.1;
/// A new generator is dearer than a longer one, so that it is added only where needed.
pub const SPARE_COST: f64 = 1.1;
/// The room left at every wall and around the landing, in the piece's radii, for the solver's tolerance.
pub const ROOM: f64 = 1e-6;
/// A wall that is more radii away than this is brought nearer, since it would only spoil the program's scale.
pub const FAR: f64 = 1e4;
/// What is less than this share of its scale counts as zero. The solver's zeros are only nearly zero.
pub const NEGLIGIBLE: f64 = 1e-9;
