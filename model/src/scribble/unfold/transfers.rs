//! Writes out messages and connections, one pair of roles at a time.

use kmc_checker::v2::MessageId;
use kmc_syntax::source::Span;

use super::{Task, Unfolder};
use crate::scribble::budget::{Bounded, STORED};
use crate::scribble::graph::{Exchange, ExchangeKind, ExchangeSpans, NodeId, Step};
use crate::scribble::names::Kind;
use crate::scribble::protocols::{Element, Message, Transfer, Verb, spell};
use crate::scribble::resolve::self_message;
use crate::signature::intern_by_signature;

const CRASH: &str = "crash";
/// A connection is made by these two messages, which no label can be taken for.
const CONNECT: &str = "#connect";
const ACCEPT: &str = "#accept";

impl Unfolder<'_, '_> {
    /// Each sender in turn writes to each receiver in turn, other than itself.
    pub(super) fn transfer(&mut self, transfer: &Transfer, task: Task) -> Bounded<()> {
        let Some(sender) = &transfer.from else { return Ok(()) };
        let Some(senders) = self.actors(sender, task) else { return Ok(()) };
        let receivers = transfer.to.iter().filter_map(|it| Some((it, self.actors(it, task)?)));
        let receivers: Vec<_> = receivers.collect();
        let (mut pairs, mut own) = (Vec::new(), None);
        for from in senders {
            self.budget.spend(STORED + receivers.len())?;
            for (receiver, to) in
                receivers.iter().flat_map(|(role, all)| all.clone().map(move |it| (role, it)))
            {
                self.budget.spend(STORED)?;
                if from == to {
                    own = own.or(Some(*receiver));
                    continue;
                }
                let message = transfer.message.as_ref().map(|it| it.span);
                let keyword =
                    if let Verb::Connect(keyword) = transfer.verb { keyword } else { transfer.span };
                let spans = ExchangeSpans {
                    message: message.unwrap_or(keyword),
                    from: sender.span,
                    to: receiver.span,
                };
                pairs.push(([self.cast.id(from, sender.span)?, self.cast.id(to, receiver.span)?], spans));
            }
        }
        // Without an index, the error is known already.
        if let Some(own) =
            own.filter(|it| pairs.is_empty() && (it.indices.is_some() || sender.indices.is_some()))
        {
            self.report(self_message(self.graph.sources, transfer.verb, own.span));
        }
        let (mut at, count, message) = (task.at, pairs.len(), self.message(transfer, task)?);
        for (position, (roles, spans)) in pairs.into_iter().enumerate() {
            let next = if position + 1 == count { task.next } else { self.blank(task.next, task.exit)? };
            let step = match message {
                Some((kind, message)) => {
                    let exchange = Exchange { kind, from: roles[0], to: roles[1], message, next, spans };
                    Step::Exchange(Exchange { next: self.answer(transfer, exchange, task)?, ..exchange })
                }
                None => Step::Disconnect { roles, next },
            };
            self.write(at, step, transfer.span);
            at = next;
        }
        Ok(())
    }

    /// A `disconnect` sends none.
    fn message(&mut self, transfer: &Transfer, task: Task) -> Bounded<Option<(ExchangeKind, MessageId)>> {
        let spelling = transfer.message.as_ref().map(|it| self.spell(it, task)).transpose()?;
        let (kind, spelling) = match (transfer.verb, spelling) {
            (Verb::Connect(_), None) => (ExchangeKind::Connect, CONNECT.to_owned()),
            (Verb::Connect(_), Some(it)) => (ExchangeKind::Connect, format!("{CONNECT}:{it}")),
            (Verb::Send, Some(it)) if self.root.has_crashes && it.split('(').next() == Some(CRASH) => {
                (ExchangeKind::Crash, CRASH.to_owned())
            }
            (Verb::Send, Some(it)) => (ExchangeKind::Message, it),
            _ => return Ok(None),
        };
        Ok(Some((kind, intern_by_signature(&mut self.graph.messages, &spelling))))
    }

    /// What follows an exchange. Whoever asks for a connection waits until it is accepted.
    fn answer(&mut self, transfer: &Transfer, request: Exchange, task: Task) -> Bounded<NodeId> {
        let Verb::Connect(keyword) = transfer.verb else { return Ok(request.next) };
        let message = intern_by_signature(&mut self.graph.messages, ACCEPT);
        let spans = ExchangeSpans { message: keyword, from: request.spans.to, to: request.spans.from };
        let (kind, from, to) = (ExchangeKind::Accept, request.to, request.from);
        self.node(
            Step::Exchange(Exchange { kind, from, to, message, spans, ..request }),
            transfer.span,
            task.exit,
        )
    }

    /// A message or an argument, with the arguments of the running protocol in place of its parameters.
    pub(super) fn spell(&mut self, message: &Message, task: Task) -> Bounded<String> {
        let (sources, binding) = (self.graph.sources, &self.instances[task.instance].binding);
        let (header, protocol) = (&self.names.headers[binding.protocol], &self.protocols[binding.protocol]);
        let mut substitute = |path: &[Span], kind: Kind, fits: &dyn Fn(usize) -> bool| {
            let argument = header.parameter_names.find_path(path).filter(|&at| fits(at));
            let spelling = argument.and_then(|at| binding.arguments.get(at)).cloned();
            let spelling = spelling.unwrap_or_else(|| self.names.spell(path, kind));
            self.budget.spend(STORED + spelling.len()).map(|()| spelling)
        };
        let Some(payload) = &message.payload else {
            return substitute(&message.label, Kind::Data, &|_| true);
        };
        let label = substitute(&message.label, Kind::Data, &|_| false)?;
        let element = |element: &Element| {
            let name = element.name.map(|name| spell(sources, &[name]) + ": ").unwrap_or_default();
            let sort =
                substitute(&element.sort, Kind::of(element), &|at| !protocol.parameters[at].is_signature)?;
            let sort = if sort.is_empty() { "()" } else { &sort };
            let role = element.delegated.map(|role| format!("@{}", sources.text(role))).unwrap_or_default();
            Ok(format!("{name}{sort}{role}"))
        };
        let elements: Vec<_> = payload.elements.iter().map(element).collect::<Bounded<_>>()?;
        self.budget.spend(message.span.range().len())?;
        Ok(format!("{label}({})", elements.join(", ")))
    }
}
