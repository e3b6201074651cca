//! The codes of the Level 5 MAT-file format, which MATLAB writes for `-v6` and `-v7`.

pub const HEADER_BYTES: usize = 128;

/// How an element's bytes are stored.
pub mod kind {
    pub const INT8: u32 = 1;
    pub const UINT8: u32 = 2;
    pub const INT16: u32 = 3;
    pub const UINT16: u32 = 4;
    pub const INT32: u32 = 5;
    pub const UINT32: u32 = 6;
    pub const SINGLE: u32 = 7;
    pub const DOUBLE: u32 = 9;
    pub const INT64: u32 = 12;
    pub const UINT64: u32 = 13;
    pub const MATRIX: u32 = 14;
    pub const COMPRESSED: u32 = 15;
    pub const UTF8: u32 = 16;
    pub const UTF16: u32 = 17;
    pub const UTF32: u32 = 18;
}

/// What a variable is to MATLAB.
pub mod class {
    pub const CELL: u32 = 1;
    pub const STRUCT: u32 = 2;
    pub const OBJECT: u32 = 3;
    pub const CHAR: u32 = 4;
    pub const SPARSE: u32 = 5;
    pub const DOUBLE: u32 = 6;
    /// The last of the numeric classes, which start at `DOUBLE`.
    pub const UINT64: u32 = 15;
    /// An instance of a `classdef` class, such as CORA's `zonotope`.
    pub const OPAQUE: u32 = 17;
}
