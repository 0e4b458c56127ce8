//! McScM's channels have numbers, and anyone may use any. One that is the only way from one automaton to
//! another is the channel between the two. Any other is a named queue.

use std::collections::{BTreeMap, BTreeSet};

use kmc_checker::v2::{Channel, Direction, Discipline, ParticipantId, Queue, QueueId};
use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::limits::MAX_PARTICIPANTS;
use kmc_syntax::names::quote;
use kmc_syntax::problems::syntax;
use kmc_syntax::scm::ast::{Automaton, ChannelCount, Header, Lossy};
use kmc_syntax::scm::{Parse, Token};
use kmc_syntax::source::Span;
use kmc_syntax::tree::AstNode;
use rustc_hash::FxHashMap;

use crate::builder::Builder;
use crate::directory::Entry;

/// Who uses a channel.
struct Users {
    first_use: Span,
    writers: BTreeSet<u32>,
    readers: BTreeSet<u32>,
}

impl Users {
    fn pair(&self) -> Option<Channel> {
        let only = |all: &BTreeSet<u32>| all.first().filter(|_| all.len() == 1).copied().map(ParticipantId);
        Some(Channel { from: only(&self.writers)?, to: only(&self.readers)? }).filter(|it| it.from != it.to)
    }
}

pub(super) struct Channels {
    /// By number. A named queue has its name.
    routes: FxHashMap<u32, (Queue, String)>,
    pub lossy: Vec<(Queue, Discipline)>,
}

impl Channels {
    /// Adds to `queues` those that no declaration has put there.
    pub fn read(
        parse: &Parse,
        automata: &[Automaton],
        queues: &mut Vec<Entry>,
        builder: &mut Builder,
    ) -> Self {
        let count = count(parse, builder);
        let number = |token: Token, builder: &mut Builder| {
            let number = token.text().parse().ok().filter(|&it| count.is_none_or(|count| it < count.0));
            builder.problems.extend(number.is_none().then(|| no_channel(token, count)));
            number
        };
        let mut users = BTreeMap::new();
        for (owner, automaton) in (0..).zip(automata) {
            for action in automaton.states().flat_map(|it| it.transitions()).filter_map(|it| it.action()) {
                let Some((token, (direction, _))) = action.channel().zip(action.operator()) else { continue };
                let Some(number) = number(token, builder) else { continue };
                let new = || Users { first_use: token.span(), writers: [].into(), readers: [].into() };
                let users = users.entry(number).or_insert_with(new);
                if direction == Direction::Send { &mut users.writers } else { &mut users.readers }
                    .insert(owner);
            }
        }
        let mut ways = FxHashMap::<_, usize>::default();
        users.values().filter_map(Users::pair).for_each(|pair| *ways.entry(pair).or_default() += 1);
        let taken: BTreeSet<_> = automata.iter().filter_map(|it| Some(it.name()?.text())).collect();
        let declared: FxHashMap<_, _> = queues.iter().map(|it| (it.name, it.first)).collect();
        let mut routes = FxHashMap::default();
        for (number, users) in users {
            if let Some(pair) = users.pair().filter(|pair| ways[pair] == 1) {
                routes.insert(number, (pair.into(), String::new()));
                continue;
            }
            let mut spelling = format!("channel{number}");
            while taken.contains(&*spelling) {
                spelling.push('_');
            }
            let (name, header) = (builder.names.intern(&spelling), users.first_use);
            let first = queues.last().map_or(0, |last| last.ids().end);
            if first as usize == MAX_PARTICIPANTS {
                let message =
                    format!("This system has more shared channels than the limit of {MAX_PARTICIPANTS}.");
                builder.problems.push(Diagnostic::error(Code::InputTooLarge, header, message));
                break;
            }
            let id = declared.get(&name).copied().unwrap_or_else(|| {
                let symbol = builder.symbol(&spelling, crate::symbols::SymbolKind::Queue, Some(header));
                queues.push(Entry { name, header, is_queue: true, first, family: None, symbol });
                first
            });
            routes.insert(number, (Queue::Named(QueueId(id)), spelling));
        }
        let mut lossy = Discipline::PLAIN;
        lossy.lossy = true;
        let named = parse.root().children::<Lossy>().flat_map(Lossy::channels);
        let lossy = named.filter_map(|it| Some((routes.get(&number(it, builder)?)?.0, lossy))).collect();
        Self { routes, lossy }
    }

    /// The other end as a machine would name it: a queue, or a participant's position. `None` after an error.
    pub fn partner(&self, channel: Token, direction: Direction) -> Option<String> {
        Some(match self.routes.get(&channel.text().parse().ok()?)? {
            (Queue::Channel(it), _) => {
                if direction == Direction::Send { it.to } else { it.from }.0.to_string()
            }
            (_, name) => name.clone(),
        })
    }
}

/// How many channels there are, and where that is said.
fn count(parse: &Parse, builder: &mut Builder) -> Option<(u32, Span)> {
    let mut lines = parse.root().children::<ChannelCount>();
    let Some(line) = lines.next() else {
        let header = parse.root().child::<Header>().filter(|_| !parse.lost_definition())?;
        builder.problems.push(syntax(header.span(), "Expected `nb_channels = 2 ;` or the like after this."));
        return None;
    };
    builder
        .problems
        .extend(lines.map(|again| syntax(again.span(), "The number of channels is given twice.")));
    Some((line.count()?.text().parse().unwrap_or(u32::MAX), line.span()))
}

fn no_channel(token: Token, count: Option<(u32, Span)>) -> Diagnostic {
    let message = format!("There is no channel {}.", quote(token.text()));
    let problem = Diagnostic::error(Code::UnknownName, token.span(), message);
    count.into_iter().fold(problem, |problem, (count, span)| {
        problem.with_related(span, format!("The system has {count}, numbered from 0."))
    })
}
