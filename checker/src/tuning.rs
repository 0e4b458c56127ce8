//! The cut-offs and the sizes of caches. Tests make them small, so that small systems reach every path.

/// No setting but [`Self::without`] can make a verdict wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tuning {
    /// Every group first gets a search of this size, so that a hard one cannot starve an easy fault.
    pub first_pass_states: u32,
    /// Once the system is unsafe, a hard group gets only this much to show a slip of its own.
    pub unsafe_pass_states: u32,
    /// Below this many transitions, starting a thread costs more than the first pass.
    pub worth_a_thread: usize,
    /// How many more configurations to store after a fault, in case there is a second slip.
    pub after_fault: u32,
    /// How many more to store after a cut. The bound has failed by then, and only a fault is to be gained.
    pub after_cut: u32,
    /// Up to here no bound is skipped, and the bounded system is searched in full before giving up.
    pub thorough_up_to: u32,
    /// How many larger bounds are tried for slips that a full queue hides behind the first.
    pub bounds_after_fault: u32,
    /// How many configurations are stored before the first look for a race.
    pub first_race_check: u32,
    /// What a state with this many channels offers is kept, and brought up to date channel by channel.
    pub wide_state: usize,
    /// The cache of what automata do next is emptied at this many states, which is near 30 MiB.
    pub cached_states: usize,
    /// How many configurations a search may store to show that a shorter trace is still a fault.
    pub shortening_states: u32,
    /// How many configurations one search for a property may store in each pass, so that a hard
    /// question cannot starve an easy one.
    pub property_passes: [u32; 4],
    /// A way to a goal that takes fewer configurations than this to find is not remembered.
    pub worth_remembering: u32,
    /// A queue with a larger capacity is stored at this length until the search needs more.
    pub first_room: u32,
    /// When the abstraction runs, and for how long.
    pub turns: [Turn; 2],
    /// The most messages of a queue that the abstraction keeps exact.
    pub longest_prefix: u32,
    /// How many steps the search for the least bound may fire, once the system is safe.
    pub room_effort: u64,
    /// Likewise the search for starved receives.
    pub starvation_effort: u64,
    /// How many configurations a search stores before it looks for symmetry, for each thousand transitions.
    pub symmetry_after: u32,
    /// How many states and transitions that look may compare.
    pub symmetry_effort: u64,
    /// With fewer swaps than this, a plain system is better off in its own engine.
    pub fewest_swaps: usize,
    /// From this size on, a store of wide configurations shares their parts.
    pub flat_bytes: usize,
    /// A merge of logs that holds this many events goes on as far as it can without knowing everyone's next.
    pub patience: usize,
    /// If not, the search of a system that is not plain expands every participant.
    pub reduces: bool,
    /// Breaks the reduction on purpose, to show that the tests notice.
    pub without: Option<Rule>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Turn {
    /// How many configurations the failed bounds have stored by then, unless they run out first.
    pub after: u64,
    /// How many steps each attempt may fire.
    pub effort: u64,
}

/// A reason for which a member of a stubborn set brings in others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// A receive from an empty queue brings in whoever may still write there.
    Writers,
    /// So does one from an unordered or selective queue that holds other messages.
    UnorderedWriters,
    /// A receive from a named queue brings in its other readers.
    OtherReaders,
    /// A send to a mailbox or named queue brings in its other writers.
    OtherWriters,
    /// A send to a full queue brings in its readers.
    Readers,
    /// So does a lossy one, though it does not wait.
    LossyReaders,
    /// Either end of a rendezvous brings in the other.
    Rendezvous,
    /// A `closed` branch brings in those who can enable or disable it.
    Closed,
    /// A send that can fail and a step that can make it fail bring in each other's owner.
    FailingSend,
    /// A step that can disable an `else` brings in its owner.
    Else,
    /// A step that can make an assertion's condition false brings in everyone whom it names.
    Assertion,
    /// A state that sends on a Go channel, or closes it, brings in whoever may close it.
    GoClose,
    /// The next three are of the abstraction. A history has every step since its tail began.
    History,
    /// Only a queue that is not written can be read to its end.
    FiniteTails,
    /// Where a debt is lost, more participants are expanded and the game is played again.
    Widening,
    /// The rest are of symmetry. Members are followed as they change places along a path.
    FollowMembers,
    /// A goal of one member is not met by another, unless it can take that one's place.
    EachMember,
    /// Only steps whose order nobody can notice count as a pair.
    UnseenOrder,
    /// A state and its counterpart count alike in assertions.
    SameMarks,
    /// Counterparts have the same options, and may crash alike.
    SameDeclarations,
    /// The rest are of synchronisability. A message that its phase leaves unread blocks its channel.
    Blocking,
    /// A knot fits no phase if someone in it sends after a receive.
    Answers,
    /// A knot holds the earlier phases that lie between its ends.
    EarlierPhases,
}

impl Rule {
    pub const ALL: [Self; 12] = [
        Self::Writers,
        Self::UnorderedWriters,
        Self::OtherReaders,
        Self::OtherWriters,
        Self::Readers,
        Self::LossyReaders,
        Self::Rendezvous,
        Self::Closed,
        Self::FailingSend,
        Self::Else,
        Self::Assertion,
        Self::GoClose,
    ];
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            first_pass_states: 30_000,
            unsafe_pass_states: 500_000,
            worth_a_thread: 1_000,
            after_fault: 20_000,
            after_cut: 100_000,
            thorough_up_to: 4,
            bounds_after_fault: 3,
            first_race_check: 256,
            wide_state: 3,
            cached_states: 1 << 22,
            shortening_states: 2_000,
            property_passes: [4_000, 100_000, 2_000_000, u32::MAX],
            worth_remembering: 8,
            first_room: 8,
            turns: [Turn { after: 2_000, effort: 40_000 }, Turn { after: 100_000, effort: 400_000 }],
            longest_prefix: 4,
            room_effort: 400_000,
            starvation_effort: 10_000,
            symmetry_after: 2_048,
            symmetry_effort: 4_000_000,
            fewest_swaps: 3,
            flat_bytes: 2 << 20,
            patience: 256,
            reduces: true,
            without: None,
        }
    }
}

impl Tuning {
    /// Cut-offs that a system with a few dozen configurations meets.
    pub fn small() -> Self {
        Self {
            first_pass_states: 4,
            unsafe_pass_states: 16,
            after_fault: 8,
            after_cut: 8,
            first_race_check: 2,
            wide_state: 1,
            cached_states: 2,
            shortening_states: 8,
            property_passes: [2, 8, 32, u32::MAX],
            worth_remembering: 1,
            first_room: 1,
            ..Self::default()
        }
    }
}
