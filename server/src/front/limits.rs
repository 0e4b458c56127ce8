//! How large an input may be. Beyond a limit the answer is `input-too-large`.

pub const MAX_FILE_BYTES: usize = 16 << 20;
/// Choices inside choices. A chain of actions is not nesting.
pub const MAX_NESTING: usize = 2_000;
pub const MAX_PARTICIPANTS: usize = 10_000;
/// More than a file can spell out: only branches that copy other branches get here.
pub const MAX_TRANSITIONS: usize = 5_000_000;
pub const MAX_BOUND: u32 = 1_000;
/// The most problems that reading one system reports.
pub const MAX_PROBLEMS: usize = 100;
