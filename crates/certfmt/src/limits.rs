//! The sizes past which a file is refused. `cert-schema/format.md` lists them.

pub const FILE_BYTES: usize = 32 << 20;
/// The *weight* of a part of the payload is its size with every integer at its full width.
pub const CLAIM_WEIGHT: usize = 4 << 20;
/// The name, the envelope and the proof together. Reading takes up to six bytes of memory for each.
pub const PROOF_WEIGHT: usize = 72 << 20;
/// The same in format 1, where converting takes as much again.
pub const FORMAT_1_WEIGHT: usize = 24 << 20;
/// States, inputs and disturbances together.
pub const VARIABLES: usize = 4096;
/// Each of the lists of constraints, conditions and comparisons.
pub const CONSTRAINTS: usize = 4096;
pub const NAME_BYTES: usize = 256;
pub const NODES: usize = 100_000;
/// The operations of all the equations, and of all the conditions, with each shared node counted wherever it is used, and
/// a number or name once more for every eight bytes.
pub const WRITTEN_NODES: usize = 1_000_000;
/// The depth of an expression.
pub const NESTING: usize = 2000;
/// The size of a whole exponent.
pub const EXPONENT: u32 = 1000;
/// The numerator or denominator of a rational.
pub const NUMBER_BYTES: usize = 512;
pub const BINARY_EXPONENT: i64 = 8192;
/// Pieces and targets together.
pub const PIECES: usize = 100_000;
pub const GENERATORS: u32 = 100_000;
pub const STEPS: usize = 10_000;
/// The depth of a tree of splits.
pub const SPLITS: usize = 100;
/// The factors of a term, beside time.
pub const ORDER: usize = 7;
/// The degree in time.
pub const DEGREE: u8 = 24;
/// The rows and entries of all the models' affine maps, which the checker keeps to the end.
pub const MAP_ENTRIES: usize = 2_000_000;
