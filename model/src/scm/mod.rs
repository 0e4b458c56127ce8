//! From McScM's models to systems. Each group of `bad_states` is an `assert never`.

mod channels;

use std::borrow::Cow;
use std::sync::Arc;

use kmc_checker::v2::{
    Assertion, Claim, Condition, Discipline, Operator, ParticipantId, Place, Queue, StateId,
};
use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::limits::{self, MAX_PARTICIPANTS};
use kmc_syntax::names::{normal, quote};
use kmc_syntax::problems::{duplicate, suspect, syntax};
use kmc_syntax::scm::ast::{Automaton, Bad, BadPlaces, BadStates, Header, Parameters, Transition};
use kmc_syntax::scm::{Parse, SyntaxKind, Token};
use kmc_syntax::source::Span;
use kmc_syntax::tree::AstNode;
use rustc_hash::{FxHashMap, FxHashSet};

use self::channels::Channels;
use crate::builder::{ActionSource, Builder, Step};
use crate::directory::Entry;
use crate::symbols::{Role, SymbolId, SymbolKind};
use crate::{Model, TransitionSource};

/// What a model says besides its automata.
#[derive(Default)]
pub(super) struct Declared {
    lossy: Vec<(Queue, Discipline)>,
    bad: Vec<(Span, Condition)>,
}

impl Declared {
    /// Before any other declaration, which may replace it.
    pub fn apply(self, queues: u32, model: &mut Model) {
        let system = Arc::make_mut(&mut model.system);
        system.queues.resize(queues as usize, Discipline::default());
        self.lossy.into_iter().for_each(|(queue, discipline)| system.declare(queue, discipline));
        for (span, condition) in self.bad {
            system.assertions.push(Assertion::new(Claim::Never, condition));
            model.assertions.push(span);
        }
    }
}

/// An automaton's states, by name.
type States<'t> = FxHashMap<Cow<'t, str>, (StateId, Option<SymbolId>)>;

struct Lowering<'a, 's, 't> {
    builder: &'a mut Builder<'s>,
    channels: Channels,
    /// Those that are declared, or have had their warning.
    messages: FxHashSet<Cow<'t, str>>,
    automata: FxHashMap<Cow<'t, str>, (ParticipantId, Option<SymbolId>, States<'t>)>,
}

/// A model is the only file of its system.
pub(super) fn lower(parse: &Parse, queues: &mut Vec<Entry>, builder: &mut Builder) -> Declared {
    // Each kind of data is refused once.
    let mut refused = FxHashSet::default();
    let is_news =
        |it: &&Diagnostic| it.code != Code::UnsupportedFeature || refused.insert(it.message.clone());
    builder.problems.extend(parse.errors().iter().filter(is_news).cloned());
    builder.lost_definition |= parse.lost_definition();
    if let Some(symbols) = builder.symbols() {
        symbols.comments.extend(parse.comments());
        let keywords = parse.root().leaves().filter(|token| token.kind() == SyntaxKind::Keyword);
        symbols.keywords.extend(keywords.map(|token| token.span()));
    }
    let root = parse.root();
    let again = root.children::<Header>().skip(1);
    builder
        .problems
        .extend(again.map(|it| syntax(it.span(), "A file holds one model, and this starts a second.")));
    let mut automata: Vec<_> = root.children::<Automaton>().filter(|it| it.name().is_some()).collect();
    if let Some(extra) = automata.get(MAX_PARTICIPANTS).and_then(|it| it.name()) {
        builder.problems.push(limits::too_many_participants(extra.span()));
        builder.lost_definition = true;
        automata.truncate(MAX_PARTICIPANTS);
    }
    if let Some(header) = root.child::<Header>().filter(|_| automata.is_empty() && !builder.lost_definition) {
        builder.problems.push(syntax(header.span(), "This model has no `automaton`."));
    }
    let channels = Channels::read(parse, &automata, queues, builder);
    let messages = root.children().flat_map(Parameters::messages).map(|it| normal(it.text())).collect();
    let mut lowering = Lowering { builder, channels, messages, automata: FxHashMap::default() };
    automata.iter().for_each(|&automaton| lowering.automaton(automaton, automata.len()));
    let bad =
        root.children().flat_map(BadStates::all).filter_map(|bad| Some((bad.span(), lowering.bad(bad)?)));
    Declared { bad: bad.collect(), lossy: lowering.channels.lossy }
}

/// `007` is `7`.
fn key(state: Token<'_>) -> Cow<'_, str> {
    let (text, is_number) = (state.text(), state.kind() == SyntaxKind::Number);
    let zeros =
        text[..text.len() - usize::from(is_number)].bytes().take_while(|&byte| is_number && byte == b'0');
    normal(&text[zeros.count()..])
}

impl<'t> Lowering<'_, '_, 't> {
    fn automaton(&mut self, tree: Automaton<'t>, count: usize) {
        let (id, mut states) = (ParticipantId(self.builder.members()), States::default());
        let Some(name) = tree.name().filter(|it| self.builder.participant(Some(it.text()), it.span())) else {
            return;
        };
        let draft = self.builder.current();
        (draft.span, draft.numbered) = (tree.span(), Some(0..count));
        for token in tree.states().filter_map(|it| it.name()) {
            match states.get(&key(token)) {
                Some(&(known, _)) => {
                    let first = self.builder.current().states[known.index()].span;
                    self.builder.problems.push(duplicate(token.text(), token.span(), first));
                }
                None => _ = self.define(token, &mut states),
            }
        }
        let initials: Vec<_> = tree.initial().iter().flat_map(|it| it.states()).collect();
        let initials: Vec<_> =
            initials.into_iter().map(|it| (self.state(it, &mut states), it.span())).collect();
        self.start(&initials);
        for state in tree.states() {
            let Some(&(from, _)) = state.name().and_then(|name| states.get(&key(name))) else { continue };
            for transition in state.transitions().filter(|it| it.is_whole()) {
                if let Some(target) = transition.target() {
                    let to = self.state(target, &mut states);
                    self.transition(from, transition, to);
                }
            }
        }
        let symbol = self.builder.current().indexed.map(|it| it.0);
        self.automata.entry(normal(name.text())).or_insert((id, symbol, states));
    }

    fn define(&mut self, token: Token<'t>, states: &mut States<'t>) -> StateId {
        let (name, span) = (key(token), token.span());
        let state = self.builder.current().state(Some(name.to_string()), span);
        let symbol = self.builder.local(&name, Some(span), |owner| SymbolKind::State { owner, state });
        self.builder.mention(span, symbol, Role::Definition);
        states.insert(name, (state, symbol));
        state
    }

    fn state(&mut self, token: Token<'t>, states: &mut States<'t>) -> StateId {
        if let Some(&(state, symbol)) = states.get(&key(token)) {
            self.builder.mention(token.span(), symbol, Role::Reference);
            return state;
        }
        let message = format!("There is no `state {} :`, so the automaton ends here.", key(token));
        self.builder.problems.extend((!self.builder.lost_definition).then(|| suspect(token.span(), message)));
        self.define(token, states)
    }

    /// Of several initial states, a silent move chooses one.
    fn start(&mut self, initials: &[(StateId, Span)]) {
        let draft = self.builder.current();
        match initials {
            [] => {}
            [(only, _)] => draft.initial = *only,
            [(_, first), ..] => {
                draft.initial = draft.state(Some("initial".into()), *first);
                let from = draft.initial;
                initials.iter().for_each(|&(to, span)| self.silent("start", from, span, to));
            }
        }
    }

    fn silent(&mut self, name: &str, from: StateId, span: Span, to: StateId) {
        let extras = &mut self.builder.current().extras;
        extras.steps.push((from, extras.written.len(), to));
        extras
            .written
            .push((Step::Silent(name.into()), TransitionSource { span, partner: span, message: span }));
    }

    fn transition(&mut self, from: StateId, tree: Transition<'t>, to: StateId) -> Option<()> {
        let Some(action) = tree.action() else {
            self.silent("step", from, tree.span(), to);
            return None;
        };
        let (channel, (direction, operator), message) =
            (action.channel()?, action.operator()?, action.message()?);
        if self.messages.insert(normal(message.text())) && !self.builder.lost_definition {
            let warning = format!("{} is not among the `parameters`.", quote(message.text()));
            self.builder.problems.push(suspect(message.span(), warning));
        }
        let source = TransitionSource { span: tree.span(), partner: channel.span(), message: message.span() };
        let written = ActionSource {
            source,
            direction,
            operator: operator.span(),
            label: message.span(),
            payload: None,
        };
        let Some(partner) = self.channels.partner(channel, direction) else {
            self.builder.leave_out(tree.span());
            return None;
        };
        let action = self.builder.action(&partner, Some(message.text()), written);
        self.builder.current().place(action, from);
        self.builder.transition(from, action, to);
        Some(())
    }

    fn bad(&mut self, tree: Bad<'t>) -> Option<Condition> {
        let each: Vec<_> = tree.automata().map(|places| self.places(places)).collect();
        let all = each.into_iter().collect::<Option<Vec<_>>>()?;
        all.into_iter().reduce(|all, next| all.binary(Operator::And, next))
    }

    fn places(&mut self, tree: BadPlaces<'t>) -> Option<Condition> {
        let (name, builder) = (tree.automaton()?, &mut *self.builder);
        let is_sure = !builder.lost_definition;
        let Some((participant, symbol, states)) = self.automata.get(&normal(name.text())) else {
            let message = format!("There is no automaton {}.", quote(name.text()));
            builder
                .problems
                .extend(is_sure.then(|| Diagnostic::error(Code::UnknownParticipant, name.span(), message)));
            return None;
        };
        builder.mention(name.span(), *symbol, Role::Reference);
        let place = |token: Token| {
            let Some(&(state, symbol)) = states.get(&*key(token)) else {
                let message = format!("{} has no state {}.", quote(name.text()), quote(token.text()));
                builder
                    .problems
                    .extend(is_sure.then(|| Diagnostic::error(Code::UnknownName, token.span(), message)));
                return None;
            };
            builder.mention(token.span(), symbol, Role::Reference);
            Some(Place { participant: *participant, state })
        };
        Some(Condition::at(tree.states().filter_map(place)))
    }
}
