//! `export --to json`: the expanded system, for other generators. docs/system.schema.json says what
//! each field means. They are a stable interface: add, and change only under a new version.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use kmc_checker::v2::{self as checker, Action, Claim, Order, ParticipantId, Place, StateKind};
use kmc_model::Model;
use kmc_report::export::parts::{self, Value};
use kmc_report::words::Words;
use kmc_report::{Report, proof_name};
use kmc_syntax::source::{FileId, Sources};
use serde::Serialize;

use super::json::{self, Ends, Location};

const VERSION: u32 = 1;

#[derive(Serialize)]
struct System<'a> {
    version: u32,
    file: Cow<'a, str>,
    protocol: Option<&'a str>,
    verdict: &'static str,
    ignored: Vec<&'static str>,
    proof: Option<&'static str>,
    bound: Option<u32>,
    constants: BTreeMap<&'a str, i64>,
    participants: Vec<Participant<'a>>,
    messages: Vec<Message<'a>>,
    queues: Vec<Queue<'a>>,
    unreliable: Vec<Unreliable<'a>>,
    assertions: Vec<Assertion<'a>>,
}

#[derive(Serialize)]
struct Participant<'a> {
    name: &'a str,
    family: Option<&'a str>,
    index: Option<i64>,
    source: Location<'a>,
    initial: u32,
    states: Vec<State<'a>>,
    transitions: Vec<Transition<'a>>,
}

#[derive(Serialize)]
struct State<'a> {
    name: Option<&'a str>,
    kind: &'static str,
    marks: Vec<&'a str>,
    values: BTreeMap<&'a str, serde_json::Value>,
    source: Location<'a>,
}

#[derive(Serialize)]
struct Transition<'a> {
    from: u32,
    to: u32,
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    yields_to: Option<&'a [u32]>,
    peers: Vec<Peer<'a>>,
    source: Location<'a>,
}

#[derive(Serialize)]
struct Peer<'a> {
    name: &'a str,
    queue: usize,
}

#[derive(Serialize)]
struct Message<'a> {
    spelling: &'a str,
    label: String,
    arguments: Vec<i64>,
    payload: Option<String>,
}

#[derive(Serialize)]
struct Queue<'a> {
    #[serde(flatten)]
    ends: Ends<'a>,
    capacity: Option<u32>,
    proved_capacity: Option<u32>,
    order: &'static str,
    lossy: bool,
    leftovers: bool,
    go: bool,
}

#[derive(Serialize)]
struct Unreliable<'a> {
    members: Vec<&'a str>,
    at_most: Option<u32>,
}

#[derive(Serialize)]
struct Assertion<'a> {
    claim: &'static str,
    text: &'a str,
    result: &'static str,
    source: Location<'a>,
}

struct Describer<'a> {
    sources: &'a Sources,
    model: &'a Model,
    words: Words<'a>,
    /// Those that some transition names, ascending.
    queues: Vec<checker::Queue>,
}

/// One line.
pub fn text(
    sources: &Sources,
    model: &Model,
    report: &Report,
    proved: &BTreeMap<checker::Queue, u32>,
) -> String {
    let system = &model.system;
    let named: BTreeSet<_> =
        system.transitions().flat_map(|(id, _)| parts::ways(system, id)).map(|it| it.1).collect();
    let describer =
        Describer { sources, model, words: Words::new(model), queues: named.into_iter().collect() };
    let name = |&id: &ParticipantId| &*model.participant(id).name;
    let assertions = system.assertions.iter().zip(&model.assertions).zip(&report.assertions);
    json::text(&System {
        version: VERSION,
        file: sources.file(FileId(0)).path.to_string_lossy(),
        protocol: model.name.as_deref(),
        verdict: report.status.as_str(),
        ignored: model.ignored.iter().map(|it| it.as_str()).collect(),
        proof: report.proof.map(proof_name),
        bound: report.bound,
        constants: model.constants.iter().map(|it| (&*it.name, it.value)).collect(),
        participants: system.participants().map(|id| describer.participant(id)).collect(),
        messages: (model.messages.iter().zip(parts::messages(model)))
            .map(|(spelling, parts::Message { label, arguments, payload })| Message {
                spelling,
                label,
                arguments,
                payload,
            })
            .collect(),
        queues: describer.queues.iter().map(|id| queue(model, *id, proved.get(id).copied())).collect(),
        unreliable: (system.unreliable.iter())
            .map(|group| Unreliable {
                members: group.members.iter().map(name).collect(),
                at_most: group.at_most,
            })
            .collect(),
        assertions: assertions
            .map(|((assertion, &span), result)| Assertion {
                claim: match assertion.claim {
                    Claim::Never => "never",
                    Claim::Reachable => "reachable",
                    _ => "eventually",
                },
                text: sources.text(span),
                result: json::result_name(result),
                source: json::location(sources, span),
            })
            .collect(),
    }) + "\n"
}

impl<'a> Describer<'a> {
    fn participant(&self, id: ParticipantId) -> Participant<'a> {
        let (participant, automaton) = (self.model.participant(id), self.model.system.automaton(id));
        let outgoing = automaton.outgoing();
        let state = |(state, leaving): (u32, &Vec<u32>)| {
            self.state(Place { participant: id, state: checker::StateId(state) }, leaving.is_empty())
        };
        Participant {
            name: &participant.name,
            family: participant.member.as_ref().map(|member| &*member.family),
            index: participant.member.as_ref().map(|member| member.index),
            source: json::location(self.sources, participant.span),
            initial: automaton.initial.0,
            states: (0..).zip(&outgoing).map(state).collect(),
            transitions: self.model.system.transitions_of(id).map(|(id, _)| self.transition(id)).collect(),
        }
    }

    fn state(&self, place: Place, is_last: bool) -> State<'a> {
        let source = self.model.state(place);
        let value = |(name, value)| match value {
            Value::Number(number) => (name, number.into()),
            Value::Name(text) => (name, text.into()),
        };
        State {
            name: source.name.as_deref(),
            kind: match self.model.system.automaton(place.participant).kind(place.state) {
                StateKind::Discard => "discard",
                StateKind::OutOfRange => "out-of-range",
                StateKind::NoEnabledBranch => "no-enabled-branch",
                _ if is_last => "end",
                StateKind::Idle => "idle",
                _ => "active",
            },
            marks: self.model.marks(place).collect(),
            values: parts::values(self.model, place).map(value).collect(),
            source: json::location(self.sources, source.span),
        }
    }

    fn transition(&self, id: checker::TransitionId) -> Transition<'a> {
        let checker::Transition { from, action, to, .. } = self.model.system.transition(id);
        let yields_to = if let Action::Else(rivals) = action { Some(&**rivals) } else { None };
        let peer = |(peer, queue)| Peer {
            name: self.words.peer_spelling(peer),
            queue: self.queues.partition_point(|&other| other < queue),
        };
        Transition {
            from: from.0,
            to: to.0,
            kind: if yields_to.is_some() { "else" } else { self.words.kind(id).as_str() },
            message: action.message().map(|message| self.model.message(message)),
            name: matches!(action, Action::Silent(_)).then(|| self.words.spelling(id)),
            yields_to,
            peers: parts::ways(&self.model.system, id).map(peer).collect(),
            source: json::location(self.sources, self.model.transition(id).span),
        }
    }
}

fn queue(model: &Model, queue: checker::Queue, proved_capacity: Option<u32>) -> Queue<'_> {
    let checker::Discipline { capacity, lossy, order, leftovers, go, .. } = model.system.discipline(queue);
    let order = match order {
        Order::Unordered => "unordered",
        Order::Selective => "selective",
        _ => "fifo",
    };
    Queue { ends: json::ends(model, queue), capacity, proved_capacity, order, lossy, leftovers, go }
}
