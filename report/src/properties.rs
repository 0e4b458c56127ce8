//! The paper's properties in words: the table, each witness, and what follows.

use std::ops::RangeInclusive;

use kmc_checker::v2::{Extension, Flaw, ParticipantId, Property, Reordering, Table, TransitionId, Witness};
use kmc_model::Model;

use super::chart::Chart;
use super::reordering;
use super::words::Words;
use super::{Limits, what_ran_out};

/// k-multiparty compatibility.
pub const COMPATIBLE: [Property; 3] = [Property::Exhaustive, Property::EventualReception, Property::Progress];
/// The premises under which the paper shows that queues of k hide no behaviour.
const BOUND_SUFFICES: [Property; 4] = [Property::Csa, Property::Obi, Property::Cibi, Property::Exhaustive];

/// A property's field in JSON, and its name in text.
pub fn names(property: Property) -> (&'static str, &'static str) {
    match property {
        Property::Csa => ("csa", "session automata (CSA)"),
        Property::Directed => ("directed", "directed"),
        Property::Synchronous => ("synchronous", "synchronous (SMC)"),
        Property::Obi => ("obi", "k-OBI"),
        Property::ReducedObi => ("reduced_obi", "reduced k-OBI"),
        Property::Ibi => ("ibi", "k-IBI"),
        Property::Sibi => ("sibi", "k-SIBI"),
        Property::Cibi => ("cibi", "k-CIBI"),
        Property::Exhaustive => ("exhaustive", "k-exhaustive"),
        Property::EventualReception => ("eventual_reception", "eventual reception"),
        Property::Progress => ("progress", "progress"),
        Property::Stable => ("stable", "stable"),
    }
}

/// `yes`, `no`, or `?` where a budget ran out.
pub fn cell(holds: Option<bool>) -> &'static str {
    match holds {
        Some(true) => "yes",
        Some(false) => "no",
        None => "?",
    }
}

/// A table of [`Property::ALL`], laid out for any renderer.
pub struct Grid {
    /// The properties that do not depend on the bound.
    pub fixed: Vec<(&'static str, Option<bool>)>,
    /// Such as `k = 1` and `k = 2–8`: neighbouring bounds with the same answers share a column.
    pub columns: Vec<String>,
    /// The other properties, k-MC and any reorderings, each with an answer for each column.
    pub rows: Vec<(&'static str, Vec<Option<bool>>)>,
}

impl Grid {
    /// `reorderings` has one for each bound, or none if they are not to be shown.
    pub fn new(table: &Table, reorderings: &[Reordering]) -> Self {
        let (bounded, fixed): (Vec<&Property>, Vec<_>) =
            Property::ALL.iter().partition(|p| p.depends_on_bound());
        let column = |k: u32| {
            let own = bounded.iter().map(|&&property| (names(property).1, table.holds(&[property], k)));
            let further = reorderings.iter().filter(|it| it.bound == k).flat_map(reordering::rows);
            let further = further.map(|row| (row.name, row.holds));
            own.chain([("k-MC", table.holds(&COMPATIBLE, k))]).chain(further).collect::<Vec<_>>()
        };
        let columns = runs(table, column);
        let across = |row: usize| columns.iter().map(|(_, answers)| answers[row].1).collect();
        let first = columns.first().map_or(&[][..], |(_, answers)| answers);
        Self {
            fixed: fixed.iter().map(|&&property| (names(property).1, table.holds(&[property], 0))).collect(),
            rows: first.iter().enumerate().map(|(index, row)| (row.0, across(index))).collect(),
            columns: columns.iter().map(|(bounds, _)| bounds_text(bounds)).collect(),
        }
    }
}

/// The table's bounds in runs that have the same value.
pub fn runs<T: PartialEq>(table: &Table, value: impl Fn(u32) -> T) -> Vec<(RangeInclusive<u32>, T)> {
    let mut runs: Vec<(RangeInclusive<u32>, T)> = Vec::new();
    for (k, value) in table.bounds.clone().map(|k| (k, value(k))) {
        match runs.last_mut() {
            Some((bounds, last)) if *last == value => *bounds = *bounds.start()..=k,
            _ => runs.push((k..=k, value)),
        }
    }
    runs
}

pub fn bounds_text(bounds: &RangeInclusive<u32>) -> String {
    let (first, last) = (bounds.start(), bounds.end());
    if first == last { format!("k = {first}") } else { format!("k = {first}–{last}") }
}

/// What the paper's theorems conclude from a table of [`Property::ALL`], in sentences.
pub fn consequences(table: &Table, limits: &Limits) -> Vec<String> {
    let mut sentences = Vec::new();
    let is_csa = table.holds(&[Property::Csa], 0) == Some(true);
    let too_small = table.bounds.clone().rfind(|&k| table.holds(&[Property::Exhaustive], k) == Some(false));
    if let Some(k) = too_small.filter(|_| is_csa) {
        sentences
            .push(format!("Not locally bound-agnostic for {k}: longer queues change what someone can do."));
    }
    match table.bounds.clone().find(|&k| table.holds(&BOUND_SUFFICES, k) == Some(true)) {
        Some(k) => {
            sentences.push(format!(
                "Existentially {k}-bounded: every execution can be reordered to fit queues of {k}."
            ));
            sentences.push(format!(
                "Locally bound-agnostic for {k}: nobody can tell queues of {k} from longer ones."
            ));
            sentences.extend(table.holds(&COMPATIBLE, k).map(|is_compatible| match is_compatible {
                true => format!("Safe with unbounded queues, since it is also {k}-MC."),
                false => format!("Unsafe with unbounded queues, since it is not {k}-safe."),
            }));
        }
        None if is_csa => sentences.push(
            "The paper's theorems need k-OBI, k-CIBI and k-exhaustivity at one bound, so this table \
             does not settle whether the system is safe."
                .into(),
        ),
        None => {
            sentences.push("The paper's theorems cover only session automata, so nothing follows.".into())
        }
    }
    sentences.extend(table.limit().map(|limit| {
        format!("The {} before the answers marked `?` were found.", what_ran_out(limit, limits))
    }));
    sentences
}

/// Why a property fails at the end of its witness's trace, as a sentence.
pub fn explanation(words: &Words, property: Property, witness: &Witness) -> String {
    let doing = |id: TransitionId| words.options(&[id]);
    let who = words.subject(culprit(witness).unwrap_or_default());
    match witness.flaw {
        Flaw::Branches(a, b) if doing(a) == doing(b) => {
            format!("{who} has a state from which it can {} and reach either of two states.", doing(a))
        }
        Flaw::Branches(a, b) => format!("{who} has a state in which it can {} or {}.", doing(a), doing(b)),
        Flaw::PartialRoom { fits, blocked } => {
            format!("{who} has room to {}, but not {}.", doing(fits), words.exchange(blocked))
        }
        Flaw::Rivals { receive, other } => {
            format!("{who} can either {} or {}.", doing(receive), doing(other))
        }
        Flaw::LateRival { receive, rival } => format!(
            "{who} reads {} at step {}, where it also accepts {}, which is sent later{}.",
            words.exchange(witness.trace[receive]),
            receive + 1,
            words.exchange(rival),
            if property == Property::Cibi { " with no chain of dependencies from that step" } else { "" },
        ),
        Flaw::NoRoom { send } => format!("{who} waits to {}, and never finds room.", doing(send)),
        Flaw::Unread { send } => {
            format!("{who} sends {}, and within this bound it is never read.", words.exchange(send))
        }
        Flaw::Stuck { receiver } if property == Property::Synchronous => {
            format!("{who} {}, and no synchronous execution from here serves it.", words.activity(receiver))
        }
        Flaw::Stuck { receiver } => {
            format!("{who} {}, and within this bound never moves again.", words.activity(receiver))
        }
        Flaw::NeverEmpty => "The queues are never all empty again.".into(),
        Flaw::NoRendezvous { send } => {
            format!("{who} is about to {}, who is never ready to read it at once.", doing(send))
        }
    }
}

/// The participant whom a witness is about.
fn culprit(witness: &Witness) -> Option<ParticipantId> {
    match witness.flaw {
        Flaw::Branches(id, _)
        | Flaw::PartialRoom { fits: id, .. }
        | Flaw::Rivals { receive: id, .. }
        | Flaw::LateRival { rival: id, .. }
        | Flaw::NoRoom { send: id }
        | Flaw::Unread { send: id }
        | Flaw::NoRendezvous { send: id } => Some(id.participant),
        Flaw::Stuck { receiver } => Some(receiver.participant),
        Flaw::NeverEmpty => None,
    }
}

/// A witness's execution, unless the automata alone show its flaw.
pub fn chart<'a>(model: &'a Model, witness: &Witness) -> Option<Chart<'a>> {
    let mut about = Vec::from_iter(culprit(witness));
    let unread = match witness.flaw {
        Flaw::Branches(..) => return None,
        Flaw::Unread { send } => Some(send),
        Flaw::NoRendezvous { send } => {
            about.extend(model.system.exchange(send).map(|it| it.partner));
            None
        }
        _ => None,
    };
    Chart::of_trace(model, &witness.trace, unread, &about)
}

/// A step in the paper's notation, `A->B!`, for a message to follow.
pub fn action_prefix(words: &Words, id: TransitionId) -> String {
    let ((from, to), sign) = (words.ends(id), if words.action_of(id).is_send() { '!' } else { '?' });
    format!("{}->{}{sign}", words.peer_spelling(from), words.peer_spelling(to))
}

/// Why a system has no table.
pub fn refusal(model: &Model, extension: Extension) -> String {
    format!(
        "the paper's properties are defined only for sends and receives on unbounded channels, and this system has {}",
        Words::new(model).extension(extension)
    )
}
