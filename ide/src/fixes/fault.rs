//! The two ends of a fault: what is sent, and what is expected in its place.

use std::borrow::Cow;
use std::collections::VecDeque;

use kmc_checker::v2::{Configuration, Direction, MessageId, ParticipantId, Peer, Place, Queue, TransitionId};
use kmc_model::{Lowered, Model, Notation};
use kmc_report::chart::Chart;
use kmc_report::text::clip;
use kmc_report::words::Words;
use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::kmc::ast::{self, Argument, AstNode};
use kmc_syntax::source::Span;
use rustc_hash::FxHashSet;

use crate::document::{Document, Speller, holds};
use crate::local_types::one_line;
use crate::target::route;
use crate::trial::Subject;

/// How many partners of a waiting receiver, and how many of the next sends of each, are looked at.
pub(super) const FEW: usize = 3;
const NAME_COLUMNS: usize = 80;

pub(super) struct Fault<'a> {
    pub lowered: &'a Lowered,
    pub model: &'a Model,
    pub words: Words<'a>,

    pub end: Configuration,
    pub reader: Place,
    /// The sends that the reader meets, or would meet next.
    pub sends: Vec<TransitionId>,
    /// The receives that it could do next on their routes, or that it waits at.
    pub receives: Vec<TransitionId>,
    /// Where those stand who wait for ever, the one that the diagnostic is on first.
    pub stuck: Vec<Place>,
    speller: Speller<'a>,
}

/// How a partner is written in a new branch: `Worker[i: 1..N]` at first, and then `Worker[i]`.
pub(super) struct PartnerName {
    pub first: String,
    pub later: String,
}

impl<'a> Fault<'a> {
    pub fn of(subject: Subject<'a>, diagnostic: &Diagnostic) -> Option<Self> {
        let (lowered, model) = (subject.lowered, subject.model());
        let (system, words) = (&model.system, Words::new(model));
        let Chart { end, stuck, .. } = Chart::new(model, diagnostic)?;
        let blamed = diagnostic.on.map(|it| it.participant);
        let unread = |send: TransitionId| {
            let readers = words.partners(send).into_iter();
            let reader = end.place(readers.min_by_key(|&it| end.is_final(system, it))?);
            Some((reader, vec![send], next_on(&words, reader, route(system, send)?, Direction::Receive)))
        };
        let (reader, sends, receives) = match diagnostic.code {
            Code::UnsafeQueue => unread(diagnostic.unread?)?,
            Code::BlockedSend => {
                let sender = end.place(blamed?);
                let send = words.sends_and_receives(sender).0.first().copied()?;
                let oldest = system.queue(send).and_then(|queue| end.head(queue));
                unread(oldest.unwrap_or(send)).unwrap_or((sender, Vec::new(), Vec::new()))
            }
            Code::StuckReceiver => {
                let reader = end.place(blamed?);
                let (_, receives) = words.sends_and_receives(reader);
                let mut routes: Vec<_> =
                    receives.iter().filter_map(|&id| Some((route(system, id)?, id))).collect();
                routes.sort();
                routes.dedup_by_key(|it| it.0);
                let next = |(way, receive): (Queue, TransitionId)| {
                    let mut waiting =
                        system.queue(receive).and_then(|it| end.queue(it)).into_iter().flatten();
                    if let Some(&oldest) = waiting.find(|&&send| route(system, send) == Some(way)) {
                        return vec![oldest];
                    }
                    let writers = words.partners(receive).into_iter().take(FEW).map(|it| end.place(it));
                    writers.flat_map(|it| next_on(&words, it, way, Direction::Send)).take(FEW).collect()
                };
                (reader, routes.into_iter().take(FEW).flat_map(next).collect(), receives)
            }
            _ => return None,
        };
        let mut stuck: Vec<_> = stuck.into_iter().map(|it| end.place(it)).collect();
        stuck.sort_by_key(|it| Some(it.participant) != blamed);
        Some(Self {
            lowered,
            model,
            words,
            end,
            reader,
            sends,
            receives,
            stuck,
            speller: Speller::new(lowered),
        })
    }

    pub fn route(&self, id: TransitionId) -> Option<Queue> {
        route(&self.model.system, id)
    }

    pub fn message(&self, id: TransitionId) -> Option<MessageId> {
        self.words.action_of(id).message()
    }

    /// A transition's message, as a `.kmc` file writes it.
    pub fn spelling(&self, id: TransitionId) -> Cow<'a, str> {
        self.speller.spell(self.words.spelling(id))
    }

    /// The file that a span is in. A participant's steps may be in definitions of another file than its own.
    pub fn document(&self, span: Span) -> Document<'a> {
        Document::new(self.lowered, span.file)
    }

    /// Whether a receive is written `*`, so that its message is not one that its text names.
    pub fn is_wildcard(&self, id: TransitionId) -> bool {
        let span = self.model.transition(id).message;
        self.document(span).node::<ast::Message>(span).is_some_and(|it| it.label().is_none())
    }

    /// A participant's name for a title, or its family's, since an edit changes every member.
    pub fn family(&self, participant: ParticipantId) -> String {
        let member = self.model.participant(participant).member.as_ref();
        member.map_or_else(|| self.words.name(participant), |it| clip(&it.family, NAME_COLUMNS))
    }

    /// Whose text a span is part of, for a title: a participant, its whole family, or a definition.
    pub fn author(&self, owner: ParticipantId, span: Span) -> String {
        let name = self.document(span).item_name(span).map(|it| it.text());
        let other = name.filter(|&name| name != self.model.participant(owner).name);
        other.map_or_else(|| self.words.name(owner), |name| clip(name, NAME_COLUMNS))
    }

    /// How a partner is written at a place: as it is already nearby, which may be by a number, a
    /// parameter or an index. A member of a family is never singled out.
    pub fn partner(&self, place: Place, partner: Peer) -> Option<PartnerName> {
        let (model, here) = (self.model, self.model.state(place).span);
        let document = self.document(here);
        let plain = |name: &str| Some(PartnerName { first: name.to_owned(), later: name.to_owned() });
        let ranging = |family: &str, binder: ast::Binder| {
            let first = format!("{family}[{}]", one_line(binder.syntax()));
            Some(PartnerName { first, later: format!("{family}[{}]", binder.name().text()) })
        };
        let own = model.system.transitions_of(place.participant);
        let mut uses: Vec<_> = own.filter(|(_, it)| it.action.peer() == Some(partner)).collect();
        uses.sort_by_key(|(_, it)| it.from != place.state);
        let mut spans = uses.into_iter().map(|(id, _)| model.transition(id).partner);
        let name = self.words.peer_spelling(partner);
        if document.notation != Some(Notation::LocalTypes) {
            return plain(spans.next().map_or(name, |span| self.lowered.sources.text(span)));
        }
        let item = document.item(here)?.span();
        let nearby = spans.filter(|&span| holds(item, span)).take(FEW);
        let mut nearby = nearby.filter_map(|span| document.node::<ast::Partner>(span));
        if let Some((family, written)) = nearby.find_map(|it| Some((it.name()?.text(), it))) {
            return match written.index() {
                Some(Argument::Binder(binder)) => ranging(family, binder),
                _ => plain(&one_line(written.syntax())),
            };
        }
        match partner.participant().map(|it| model.participant(it)) {
            Some(it) if it.member.is_some() => {
                let ast::Item::Participant(family) = self.document(it.header).item(it.header)? else {
                    return None;
                };
                ranging(family.name().text(), family.binder()?)
            }
            _ if name.contains('[') => None,
            _ => plain(name),
        }
    }
}

/// The transitions by which an automaton could next use a route, nearest first.
pub(super) fn next_on(words: &Words, from: Place, way: Queue, direction: Direction) -> Vec<TransitionId> {
    let system = &words.model.system;
    let is_wanted = |id| route(system, id) == Some(way) && words.action_of(id).direction() == Some(direction);
    let places = reachable(words, from, |id| !is_wanted(id)).into_iter();
    places.flat_map(|place| words.branches(place)).filter(|&id| is_wanted(id)).collect()
}

/// A place and those that it leads to by the transitions that are `allowed`, nearest first.
pub(super) fn reachable(words: &Words, from: Place, allowed: impl Fn(TransitionId) -> bool) -> Vec<Place> {
    let (mut found, mut pending) = (Vec::new(), VecDeque::from([from]));
    let mut seen = FxHashSet::from_iter([from.state]);
    while let Some(place) = pending.pop_front() {
        found.push(place);
        let taken = words.branches(place).into_iter().filter(|&id| allowed(id));
        let next = taken.map(|id| words.model.system.transition(id).to).filter(|&it| seen.insert(it));
        pending.extend(next.map(|state| Place { state, ..from }));
    }
    found
}
