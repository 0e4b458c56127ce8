//! One machine, from its transitions as written to numbered states.

use std::borrow::Cow;

use kmc_checker::v2::StateId;
use kmc_syntax::kmc::Token;
use kmc_syntax::kmc::ast::{AstNode, Message, Partner, Transition};
use kmc_syntax::names::normal;
use kmc_syntax::source::Span;
use rustc_hash::FxHashMap;

use crate::TransitionSource;
use crate::builder::{ActionSource, Builder};
use crate::dead_ends::{self, Initial};
use crate::symbols::{Role, SymbolKind};

#[derive(Default)]
pub(super) struct States<'t> {
    ids: FxHashMap<Cow<'t, str>, StateId>,
    /// By state.
    is_left: Vec<bool>,
    mentions: Vec<(Span, StateId)>,
}

impl<'t> States<'t> {
    fn mention(&mut self, name: Token<'t>, builder: &mut Builder) -> StateId {
        let state = *self.ids.entry(normal(name.text())).or_insert_with(|| {
            self.is_left.push(false);
            builder.current().state(Some(name.text().to_owned()), name.span())
        });
        self.mentions.push((name.span(), state));
        state
    }

    pub fn mark(&mut self, initial: Token<'t>, builder: &mut Builder) {
        builder.current().initial = self.mention(initial, builder);
    }

    pub fn transition(&mut self, transition: Transition<'t>, builder: &mut Builder) {
        let (source, action) = (transition.source(), transition.action());
        let from = self.mention(source, builder);
        if !std::mem::replace(&mut self.is_left[from.index()], true) {
            builder.current().states[from.index()].span = source.span();
        }
        let Some(action) = action else { return };
        let Some((partner, (direction, operator))) =
            action.partner().and_then(Partner::name).zip(action.operator())
        else {
            return;
        };
        let message = action.syntax().child();
        let label = message.and_then(Message::label).map_or(operator.after(), Token::span);
        let payload = message.and_then(|message: Message| message.payload()?.inner());
        let source = TransitionSource {
            span: transition.span(),
            partner: partner.span(),
            message: message.map_or(label, Message::span),
        };
        let written = ActionSource { source, direction, operator, label, payload };
        let action = builder.action(partner.text(), message.map(Message::spelling).as_deref(), written);
        builder.current().place(action, from);
        if let Some(target) = transition.target() {
            let to = self.mention(target, builder);
            builder.transition(from, action, to);
        }
    }

    pub fn finish(self, text: &str, builder: &mut Builder) {
        drop(self.ids);
        dead_ends::doubt(builder, &self.mentions, Initial::Marked);
        if builder.symbols().is_none() {
            return;
        }
        let mut definitions: Vec<_> =
            builder.current().states.iter().map(|state| state.span).zip(0..).collect();
        definitions.sort();
        let mut symbols = vec![None; definitions.len()];
        for (span, state) in definitions {
            let kind = |owner| SymbolKind::State { owner, state: StateId(state) };
            symbols[state as usize] = builder.local(&text[span.range()], Some(span), kind).zip(Some(span));
        }
        let Some(index) = builder.symbols() else { return };
        for (span, state) in self.mentions {
            if let Some((symbol, definition)) = symbols[state.index()] {
                index.mention(
                    span,
                    symbol,
                    if span == definition { Role::Definition } else { Role::Reference },
                );
            }
        }
    }
}
