//! Machines, from their trees to automata. What is half typed gives as much as it says.

mod states;

use kmc_syntax::kmc::ast::{AstNode, Machine};
use kmc_syntax::kmc::{Parse, SyntaxKind};
use kmc_syntax::limits::MAX_PARTICIPANTS;

use crate::builder::Builder;
use states::States;

pub(crate) fn lower(parse: &Parse, builder: &mut Builder) {
    let first = builder.participants() as usize;
    // Any machine beyond the limit gets no draft.
    let room = MAX_PARTICIPANTS - builder.members() as usize;
    let numbered = first..first + parse.root().children::<Machine>().count().min(room);
    for machine in parse.root().children::<Machine>() {
        let keyword = machine.outputs().map_or(machine.span().before(), |it| it.keyword().span());
        let name = machine.name();
        if !builder.participant(name.map(|name| name.text()), name.map_or(keyword, |name| name.span())) {
            return;
        }
        let draft = builder.current();
        (draft.span, draft.numbered) = (machine.span(), Some(numbered.clone()));
        let mut states = States::default();
        machine.transitions().for_each(|transition| states.transition(transition, builder));
        if let Some(initial) = machine.marking().and_then(|marking| marking.state()) {
            states.mark(initial, builder);
        }
        states.finish(parse.text(), builder);
        if let Some(symbols) = builder.symbols() {
            let keywords = machine.syntax().leaves().filter(|token| token.kind() == SyntaxKind::Keyword);
            symbols.keywords.extend(keywords.map(|token| token.span()));
        }
    }
}
