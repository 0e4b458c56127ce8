//! What an automaton that is written state by state may have besides sends and receives.

use kmc_checker::v2::{Action, Automaton, NameId, ParticipantId, Peer, StateId, StateKind, Transition};
use kmc_syntax::names::normal;
use kmc_syntax::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Builder;
use crate::directory::Directory;
use crate::interner::Interner;
use crate::partners::member;
use crate::{Participant, TransitionSource};

/// Partners go by name, and none stands for `*`.
#[derive(Clone)]
pub(crate) enum Step {
    Silent(String),
    /// With where its rivals are written, unless they are all the other branches of its state.
    Else(Option<Vec<Span>>),
    Close(Vec<(String, Span)>),
    Closed(Vec<(String, Span)>),
}

#[derive(Default)]
pub(crate) struct Extras {
    /// Each once, however many transitions take it.
    pub written: Vec<(Step, TransitionSource)>,
    /// With a position in `written`.
    pub steps: Vec<(StateId, usize, StateId)>,
    pub kinds: Vec<(StateId, StateKind)>,
    pub marks: Vec<(StateId, String)>,
}

impl Builder<'_> {
    /// Completes what [`Self::assemble`] gives. Returns the marks that it has placed.
    pub fn add_extras(
        &mut self,
        directory: &Directory,
        (silent_steps, marks): (&mut Interner, &mut Interner),
        automata: &mut [Automaton],
        participants: &mut [Participant],
    ) -> Vec<String> {
        let (mut placed, mut to_settle) = (Vec::new(), Vec::new());
        for position in 0..self.drafts.len() {
            let draft = &mut self.drafts[position];
            let (extras, me) = (std::mem::take(&mut draft.extras), ParticipantId(draft.first));
            let (automaton, participant) = (&mut automata[me.index()], &mut participants[me.index()]);
            automaton.kinds.extend(extras.kinds);
            participant.marks.extend(extras.marks.iter().map(|(state, mark)| (*state, marks.intern(mark))));
            participant.marks.sort_unstable();
            participant.marks.dedup();
            placed.extend(extras.marks.iter().map(|(_, mark)| normal(mark).into_owned()));

            let mut action = |step: &Step| match step {
                Step::Silent(name) => Some(Action::Silent(NameId(silent_steps.intern(name)))),
                Step::Else(_) => Some(Action::Else([].into())),
                Step::Close(names) if names.is_empty() => {
                    let others = (0..directory.participants).map(ParticipantId).filter(|&it| it != me);
                    self.spend(directory.participants as usize, participant.header)
                        .then(|| Action::Close(others.map(Peer::from).collect()))
                }
                Step::Close(names) => self.peers(names, position, directory).map(Action::Close),
                Step::Closed(names) => self.peers(names, position, directory).map(Action::Closed),
            };
            let actions: Vec<_> = extras.written.iter().map(|(step, _)| action(step)).collect();
            for (from, written, to) in extras.steps {
                let (step, source) = &extras.written[written];
                let Some(action) = &actions[written] else { continue };
                let size =
                    if let Step::Else(Some(rivals)) = step { rivals.len() } else { action.peers().len() };
                if !self.spend(size, source.span) {
                    break;
                }
                if let Step::Else(only) = step {
                    to_settle.push((me, automaton.transitions.len(), only.clone()));
                } else if matches!(step, Step::Closed(names) if names.is_empty()) {
                    to_settle.push((me, automaton.transitions.len(), None));
                }
                automaton.transitions.push(Transition::new(from, action.clone(), to));
                participant.transitions.push(*source);
            }
        }
        self.settle(&to_settle, automata, participants);
        placed
    }

    /// Fills in the rivals of each `else` and the partners of each `* closed`, now that all steps are known.
    fn settle(
        &mut self,
        steps: &[(ParticipantId, usize, Option<Vec<Span>>)],
        automata: &mut [Automaton],
        participants: &[Participant],
    ) {
        let mut writers = FxHashMap::<Peer, Vec<Peer>>::default();
        for (id, automaton) in (0..).map(ParticipantId).zip(&*automata).take_while(|_| !steps.is_empty()) {
            let actions = automaton.transitions.iter().map(|it| &it.action);
            let writes = actions.filter(|it| matches!(it, Action::Send(..) | Action::Close(_)));
            let readers: FxHashSet<_> =
                writes.flat_map(Action::peers).filter(|&&it| it != id.into()).collect();
            readers.into_iter().for_each(|&reader| writers.entry(reader).or_default().push(id.into()));
        }
        for own in steps.chunk_by(|a, b| a.0 == b.0) {
            let me = own[0].0;
            let (automaton, sources) = (&mut automata[me.index()], &participants[me.index()].transitions);
            let (outgoing, writers) = (automaton.outgoing(), writers.remove(&me.into()).unwrap_or_default());
            for (_, index, only) in own {
                let Transition { from, action, .. } = &automaton.transitions[*index];
                let (branches, is_else) = (&outgoing[from.index()], matches!(action, Action::Else(_)));
                if !self.spend(if is_else { branches.len() } else { writers.len() }, sources[*index].span) {
                    return;
                }
                let is_rival = |&it: &u32| {
                    !matches!(automaton.transitions[it as usize].action, Action::Else(_))
                        && only
                            .as_ref()
                            .is_none_or(|only| only.binary_search(&sources[it as usize].span).is_ok())
                };
                automaton.transitions[*index].action = match is_else {
                    true => Action::Else(branches.iter().copied().filter(is_rival).collect()),
                    false => Action::Closed(writers.clone().into()),
                };
            }
        }
    }

    /// A family stands for every member but the owner. `None`, with an error, if a name is unknown.
    fn peers(
        &mut self,
        names: &[(String, Span)],
        owner: usize,
        directory: &Directory,
    ) -> Option<Box<[Peer]>> {
        let (me, mut peers) = (ParticipantId(self.drafts[owner].first), Vec::new());
        for (name, span) in names {
            let name = self.names.intern(name);
            let symbol = self.partner_symbol(name, directory);
            self.mention(*span, symbol, crate::symbols::Role::Reference);
            if let Some(entry) = directory.get(name) {
                self.spend(entry.ids().len(), *span).then_some(())?;
                let all = entry.ids().map(|id| entry.peer(id));
                peers.extend(all.filter(|&peer| entry.family.is_none() || peer != me.into()));
            } else if let Some((position, Some(id))) = member(name, directory, &mut self.names) {
                peers.push(directory.entries[position].peer(id));
            } else {
                self.unknown_partner(name, Some(owner), *span);
                self.leave_out(*span);
                return None;
            }
        }
        peers.sort_unstable();
        peers.dedup();
        Some(peers.into())
    }
}
