//! From drafts to the directory, and to automata.

use kmc_checker::v2::{self, Automaton, ParticipantId, StateId, Transition};
use kmc_syntax::problems::duplicate;
use kmc_syntax::problems::unsupported;
use kmc_syntax::source::Span;

use super::{ActionId, Builder, Draft};
use crate::directory::{Directory, Entry, Family, split_member};
use crate::partners::Partner;
use crate::{Member, Model, Participant, StateSource};

/// By draft, and then by action.
pub(crate) type Partners = Vec<Vec<Option<Partner>>>;

impl Builder<'_> {
    /// Notes that a local type may use a name for a partner.
    pub fn address(&mut self, name: u32) {
        self.partners.address(name);
    }

    /// `owner` is the draft that it is written in.
    pub fn unknown_partner(&mut self, name: u32, owner: Option<usize>, span: Span) {
        self.partners.add_unknown(name, owner, span);
    }

    /// Has an entry for each draft, in order. Call it when all are there.
    pub fn directory(&mut self) -> Directory {
        self.settle_aliases();
        let mut directory = Directory::default();
        for draft in &self.drafts {
            let (family, symbol) = (draft.family.clone(), draft.indexed.map(|it| it.0));
            directory.add(Entry {
                name: draft.name,
                header: draft.header,
                is_queue: false,
                first: draft.first,
                family,
                symbol,
            });
        }
        self.add_families(&mut directory);
        directory
    }

    /// Graphs in a row that are called `Worker[1]`, `Worker[2]` and so on are the members of a family.
    fn add_families(&mut self, directory: &mut Directory) {
        let member = |draft: &Draft| {
            let (family, index) = split_member(self.name(draft.name)).filter(|_| draft.is_graph)?;
            Some((Member { family: family.to_owned(), index }, draft.first, draft.header))
        };
        let members: Vec<_> = self.drafts.iter().filter_map(member).collect();
        for run in members.chunk_by(|a, b| {
            (&a.0.family, a.0.index.checked_add(1), a.1 + 1) == (&b.0.family, Some(b.0.index), b.1)
        }) {
            let ((Member { family, index }, first, header), last) = (&run[0], &run[run.len() - 1].0);
            let (name, first, header) = (self.names.intern(family), *first, *header);
            if directory.get(name).is_none() {
                let family = Some(Family { indices: *index..=last.index, binder: header });
                directory.add(Entry { name, header, is_queue: false, first, family, symbol: None });
            }
        }
    }

    pub fn add_queues(&mut self, queues: Vec<Entry>, directory: &mut Directory) {
        for queue in queues {
            if let Some(known) = directory.get(queue.name) {
                let problem = duplicate(self.name(queue.name), queue.header, known.header);
                self.problems.push(problem.with_help("A queue and a participant cannot share a name."));
            }
            directory.add(queue);
        }
    }

    fn settle_aliases(&mut self) {
        let Some(alias) = self.drafts.iter().find_map(|draft| draft.alias) else { return };
        let name = self.names.intern(alias);
        self.drafts.iter().flat_map(|it| &it.actions).for_each(|it| self.partners.address(it.partner));
        if !self.partners.is_addressed(name) || self.drafts.iter().any(|draft| draft.name == name) {
            return;
        }
        let mut unaddressed =
            self.drafts.iter_mut().filter(|it| it.alias.is_some() && !self.partners.is_addressed(it.name));
        if let (Some(draft), None) = (unaddressed.next(), unaddressed.next()) {
            (draft.name, draft.named) = (name, true);
            if let (Some(symbols), Some((symbol, _))) = (self.symbols.as_deref_mut(), draft.indexed) {
                symbols.symbols[symbol.0 as usize].name = alias.to_owned();
            }
        }
    }

    /// `mailboxes` says, by participant, who may be their own partner.
    pub fn resolve_partners(&mut self, directory: &Directory, mailboxes: &[bool]) -> Partners {
        let system = (&self.drafts[..], directory, mailboxes);
        let resolve = |owner| {
            self.partners.resolve(owner, system, &mut self.names, self.lost_definition, &mut self.problems)
        };
        let all: Partners = (0..self.drafts.len()).map(resolve).collect();
        if let Some(synonyms) = &mut self.synonyms {
            for (draft, partners) in self.drafts.iter().zip(&all).filter(|it| it.0.is_graph) {
                let queues =
                    partners.iter().filter_map(|it| (*it)?.peer).filter(|it| it.participant().is_none());
                synonyms.ends.extend(queues.chain([ParticipantId(draft.first).into()]));
            }
        }
        all
    }

    /// One of each for every member. Those of local types have one state, and nothing to do.
    pub fn assemble(
        &mut self,
        directory: &Directory,
        partners: &Partners,
    ) -> (Vec<Automaton>, Vec<Participant>) {
        let (mut automata, mut participants) = (Vec::new(), Vec::new());
        for ((draft, entry), partners) in self.drafts.iter_mut().zip(&directory.entries).zip(partners) {
            let family = &self.names.names[draft.name as usize];
            for (offset, name) in (0..).zip(entry.member_names(family)) {
                let understood = |(from, ActionId(index), to): (StateId, ActionId, StateId)| {
                    let (action, peer) = (&draft.actions[index as usize], partners[index as usize]?.peer?);
                    let (owner, message) = (ParticipantId(entry.first), action.message?);
                    let message =
                        self.synonyms.as_ref().map_or(message, |it| it.between(owner, peer, message));
                    let step = v2::Action::new(action.direction, peer, message);
                    Some((Transition::new(from, step, to), action.source))
                };
                let (transitions, sources) =
                    std::mem::take(&mut draft.transitions).into_iter().filter_map(understood).unzip();
                let mut states = std::mem::take(&mut draft.states);
                states.extend(states.is_empty().then_some(StateSource { name: None, span: draft.header }));
                automata.push(Automaton::new(states.len() as u32, draft.initial, transitions));
                let member = entry
                    .family
                    .as_ref()
                    .map(|it| Member { family: family.clone(), index: it.indices.start() + offset });
                let (header, span) = (draft.header, draft.span);
                participants.push(Participant {
                    name,
                    member,
                    header,
                    span,
                    states,
                    transitions: sources,
                    ..Participant::default()
                });
            }
        }
        for entry in directory.entries[self.drafts.len()..].iter().filter(|it| !it.is_queue) {
            for (id, index) in entry.ids().zip(entry.family.iter().flat_map(|it| it.indices.clone())) {
                participants[id as usize].member =
                    Some(Member { family: self.name(entry.name).to_owned(), index });
            }
        }
        (automata, participants)
    }

    /// Notes that something is dropped from the system, which must then be invalid.
    pub fn leave_out(&mut self, span: Span) {
        self.left_out.get_or_insert(span);
    }

    /// Call it last. No verdict may be given on less than was written, so whatever was left out with
    /// no error of its own gets one here.
    pub fn report_names(&mut self, directory: &Directory) {
        self.partners.report(
            &self.drafts,
            directory,
            &self.names.names,
            self.lost_definition,
            &mut self.problems,
        );
        if let Some(span) = self.left_out.filter(|_| !self.problems.has_errors()) {
            self.problems.push(unsupported(span, "This cannot be given a meaning here."));
        }
    }

    /// Gives a model its messages and its problems.
    pub fn finish(self, model: Model) -> Model {
        let mut model = Model { messages: self.messages.names, problems: self.problems.finish(), ..model };
        model.has_signatures = self.synonyms.is_some();
        self.synonyms.iter().for_each(|it| it.drop_unused(&mut model));
        model
    }
}
