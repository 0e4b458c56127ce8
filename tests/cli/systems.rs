//! Small systems with known answers.

pub const SAFE: &str = "A: B!a; end\nB: A?a; end\n";
pub const UNSAFE: &str = "A: rec x . B!itme; x\nB: rec x . A?item; x\n";
pub const UNKNOWN: &str = "P: rec x . Q!a; Q!a; Q?b; x\nQ: rec x . P!b; P?a; x\n";
pub const INVALID: &str = "A: C!a; end\n";
pub const NEEDS_TWO: &str = "A: B!a; B!a; B?a; B?a; end\nB: A!a; A!a; A?a; A?a; end\n";

/// No bound is enough, and each one multiplies the work: only a limit ends this search.
pub const ENDLESS: &str = "-- kmc: max-bound 100
A: rec x . {B!on; B!on; B?credit; x, B!off; B!off; B?credit; x}
B: rec x . A!credit; {A?on; C!on; x, A?off; C!off; x}
C: rec x . {B?on; x, B?off; x}
";

pub const HOSTILE_NAMES: &str = include_str!("hostile-names.fsa");
