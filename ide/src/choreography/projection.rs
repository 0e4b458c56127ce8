//! Reads a protocol's text back, and holds its projections to the system.
//!
//! Each must be bisimilar to its automaton. It may lack receives, if the checker proves that no execution
//! takes them where they are lacking.

use std::collections::BTreeSet;

use kmc_checker::v2::{
    Action, Automaton, Extension, ParticipantId, Place, StateId, StateKind, System, Transition, TransitionId,
    Verdict,
};
use kmc_model::{Model, signature};
use kmc_report::text::{count, list};
use kmc_report::words::Words;
use kmc_syntax::diagnostic::{Code, Severity};
use kmc_syntax::names::normal;
use rustc_hash::{FxHashMap, FxHashSet};

use super::effort::{Effort, STORED};
use super::machine::{At, Label, Machine, Move};
use super::names::Names;
use super::obstacle::{Attempt, Hitch};
use crate::analysis::Analysis;

/// How many of them one sentence names.
const MAX_NAMED: usize = 5;

/// What the system has and its protocol has not.
#[derive(Default)]
pub(super) struct LeftOut {
    /// Receives that are nowhere in the protocol.
    dead: BTreeSet<TransitionId>,
    /// Where `@idle` is lost.
    idle: Vec<Place>,
    crashes: bool,
}

pub(super) fn compare(
    model: &Model,
    machines: &[Machine],
    names: &Names,
    text: &str,
    analysis: &Analysis,
    effort: &Effort,
) -> Attempt<LeftOut> {
    let lowered = kmc_model::read_text("protocol.scr", text);
    let errors = lowered.models.iter().flat_map(|it| &it.problems);
    match errors.into_iter().find(|it| it.severity == Severity::Error) {
        Some(error) if error.code == Code::InputTooLarge => return Err(Hitch::TooLarge),
        Some(error) => return Err(Hitch::Unreadable(error.message.clone())),
        None => {}
    }
    let read = &lowered.models[0];
    if !read.participants.iter().map(|it| &it.name).eq(&names.roles) {
        return Err(Hitch::Unreadable("It has other roles.".into()));
    }
    let key = |spelling: &String| normal(&signature(spelling)).into_owned();
    let ids: FxHashMap<_, _> =
        names.messages.iter().map(key).zip((0..).map(kmc_checker::v2::MessageId)).collect();
    let messages: Vec<_> = read.messages.iter().map(|it| ids.get(&key(it)).copied()).collect();

    let (mut left_out, mut lacking, mut unfolded) =
        (LeftOut::default(), Vec::new(), System::clone(&model.system));
    left_out.crashes = crashes(&model.system) != crashes(&read.system);
    for (participant, machine) in model.system.participants().zip(machines) {
        let projected = read.system.automaton(participant);
        let mut offers = vec![Vec::new(); projected.states as usize];
        for transition in &projected.transitions {
            let known = transition.exchange().and_then(|it| Some((it, messages[it.message.index()]?)));
            let (it, message) = known.ok_or_else(|| Hitch::Unreadable("It has other messages.".into()))?;
            offers[it.from.index()]
                .push((Label { direction: it.direction, partner: it.partner, message }, it.to));
        }
        let pairs = Pairs::new(machine, projected.initial, &offers, effort)?;
        let is_lost = |&&(at, state): &&(At, StateId)| {
            machine.states[at].is_idle != (projected.kind(state) == StateKind::Idle)
        };
        left_out.idle.extend(pairs.list.iter().find(is_lost).map(|&(at, _)| machine.states[at].source));
        let (automaton, missing) = pairs.unfold(machine, participant);
        let kept: FxHashSet<_> = pairs.edges.iter().flatten().map(|(step, _)| step.source).collect();
        left_out.dead.extend(missing.iter().map(|&(_, source)| source).filter(|it| !kept.contains(it)));
        unfolded.automata[participant.index()] = automaton;
        lacking.extend(missing);
    }
    if let Some(&(_, first)) = lacking.first() {
        unfolded.assertions.clear();
        let outcome = analysis.search(&unfolded);
        if outcome.verdict != Verdict::Safe {
            return Err(outcome
                .limit
                .filter(|_| outcome.verdict == Verdict::Unknown)
                .map_or(Hitch::Unproved(first), Hitch::Stopped));
        }
        let dead: FxHashSet<_> = outcome.dead.into_iter().collect();
        if let Some(&(_, live)) = lacking.iter().find(|(id, _)| !dead.contains(id)) {
            return Err(Hitch::Missing(live));
        }
    }
    Ok(left_out)
}

/// Who may crash, and the limits on how many do.
fn crashes(system: &System) -> (BTreeSet<ParticipantId>, Vec<u32>) {
    let who =
        system.extensions().filter_map(|it| if let Extension::Crash(id) = it { Some(id) } else { None });
    let limits = system
        .unreliable
        .iter()
        .filter_map(|it| it.at_most.filter(|&most| (1..it.members.len()).contains(&(most as usize))));
    (who.collect(), limits.collect())
}

/// The states of a machine and of its projection that behave alike. The initial pair comes first.
struct Pairs<'a> {
    list: Vec<(At, StateId)>,
    /// For each pair, the machine's moves that the projection follows, and the pairs that they lead to.
    edges: Vec<Vec<(&'a Move, usize)>>,
}

impl<'a> Pairs<'a> {
    fn new(
        machine: &'a Machine,
        initial: StateId,
        offers: &[Vec<(Label, StateId)>],
        effort: &Effort,
    ) -> Attempt<Self> {
        let (mut list, mut edges) = (vec![(machine.initial, initial)], Vec::new());
        let mut numbers = FxHashMap::from_iter([(list[0], 0)]);
        while let Some(&(at, state)) = list.get(edges.len()) {
            let (moves, offers) = (&machine.states[at].moves, &offers[state.index()]);
            effort.spend(STORED + moves.len() * offers.len())?;
            let mut leaving = Vec::new();
            for step in moves {
                for &(_, to) in offers.iter().filter(|it| it.0 == step.label) {
                    let number = *numbers.entry((step.to, to)).or_insert(list.len());
                    list.extend((number == list.len()).then_some((step.to, to)));
                    leaving.push((step, number));
                }
            }
            edges.push(leaving);
        }
        // Where branches open alike some pairs are mismatched, which is no fault while a better one is left.
        let (mut is_alike, mut first_hitch, mut is_settled) = (vec![true; list.len()], None, false);
        while !std::mem::replace(&mut is_settled, true) {
            for (pair, &(at, state)) in list.iter().enumerate().rev() {
                let (own, offers) = (&machine.states[at], &offers[state.index()]);
                effort.spend(1 + (own.moves.len() + offers.len()) * edges[pair].len())?;
                edges[pair].retain(|&(_, to)| is_alike[to]);
                let is_followed = |step: &Move| edges[pair].iter().any(|it| it.0.source == step.source);
                let may_lack = |step: &Move| !step.is_send() && offers.iter().all(|it| it.0 != step.label);
                let is_matched = |&(label, to): &(Label, StateId)| {
                    edges[pair].iter().any(|&(step, pair)| step.label == label && list[pair].1 == to)
                };
                let missing = own.moves.iter().find(|it| !is_followed(it) && !may_lack(it));
                if is_alike[pair] && (missing.is_some() || !offers.iter().all(is_matched)) {
                    (is_alike[pair], is_settled) = (false, false);
                    first_hitch.get_or_insert(
                        missing.map_or(Hitch::Differs(own.source), |it| Hitch::Missing(it.source)),
                    );
                }
            }
        }
        if let Some(hitch) = first_hitch.filter(|_| !is_alike[0]) {
            return Err(hitch);
        }
        let (mut is_reached, mut pending) = (vec![false; list.len()], vec![0]);
        while let Some(pair) = pending.pop() {
            if !std::mem::replace(&mut is_reached[pair], true) {
                pending.extend(edges[pair].iter().map(|it| it.1));
            }
        }
        // The others stand aside as copies of the first, which nothing leads to.
        for pair in (0..list.len()).filter(|&it| !is_reached[it]) {
            (list[pair], edges[pair]) = (list[0], Vec::new());
        }
        Ok(Self { list, edges })
    }

    /// An automaton that behaves as the machine. It runs through the pairs until it takes a receive that
    /// the projection lacks. Those receives come with it, each beside its source.
    fn unfold(
        &self,
        machine: &Machine,
        participant: ParticipantId,
    ) -> (Automaton, Vec<(TransitionId, TransitionId)>) {
        let (pairs, mut missing) = (self.list.len(), Vec::new());
        let mut automaton = Automaton::new((pairs + machine.states.len()) as u32, StateId(0), Vec::new());
        let states = self.list.iter().map(|it| it.0).chain(0..machine.states.len());
        for (from, at) in states
            .enumerate()
            .filter(|&(from, _)| !(1..pairs).contains(&from) || self.list[from] != self.list[0])
        {
            let followed = self.edges.get(from).map_or(&[][..], Vec::as_slice);
            let others = machine.states[at]
                .moves
                .iter()
                .filter(|step| followed.iter().all(|it| it.0.source != step.source));
            for (step, to) in followed.iter().copied().chain(others.map(|it| (it, pairs + it.to))) {
                let id = TransitionId { participant, index: automaton.transitions.len() as u32 };
                missing.extend((from < pairs && to >= pairs).then_some((id, step.source)));
                let action = Action::new(step.label.direction, step.label.partner, step.label.message);
                automaton.transitions.push(Transition::new(StateId(from as u32), action, StateId(to as u32)));
            }
            automaton
                .kinds
                .extend(machine.states[at].is_idle.then_some((StateId(from as u32), StateKind::Idle)));
        }
        (automaton, missing)
    }
}

impl LeftOut {
    pub fn sentences(&self, words: &Words) -> Vec<String> {
        let some = |mut items: Vec<String>| {
            let more = items.len().saturating_sub(MAX_NAMED);
            items.truncate(MAX_NAMED);
            list(items.into_iter().chain((more > 0).then(|| format!("{more} more"))), "and")
        };
        let dead = self.dead.iter().map(|&id| words.extension(Extension::Action(id))).collect();
        let idle = self.idle.iter().map(|&place| words.name(place.participant)).collect();
        let assertions = words.model.system.assertions.len();
        let sentences = [
            (
                !self.dead.is_empty(),
                format!("The protocol leaves out {}, which no execution takes.", some(dead)),
            ),
            (
                !self.idle.is_empty(),
                format!("The protocol does not say where {} may wait for ever.", some(idle)),
            ),
            (self.crashes, "The protocol does not limit how many may crash.".into()),
            (assertions > 0, format!("The protocol leaves out {}.", count(assertions, "assertion"))),
        ];
        sentences.into_iter().filter_map(|(applies, sentence)| applies.then_some(sentence)).collect()
    }
}
