//! The messages that can follow `!` or `?`.

use kmc_checker::v2::{Direction, ParticipantId, Peer};
use kmc_model::Model;
use kmc_model::symbols::SymbolKind;
use kmc_syntax::kmc::ast::{self, AstNode};
use kmc_syntax::kmc::{Node, SyntaxKind, Token};
use kmc_syntax::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Item, Site};
use crate::declare::family;
use crate::document::{Speller, holds};
use crate::highlight::Class;

/// The action whose message is being typed. The site then covers the label with its payload.
/// `previous` is the token before the site's word.
pub(super) fn action_at<'t>(site: &mut Site, root: Node<'t>, previous: Token<'t>) -> Option<ast::Action<'t>> {
    use SyntaxKind::*;
    let touching = |token: Token<'t>, next: Span| Some(token).filter(|it| it.span().end == next.start);
    let bracket = touching(previous, site.typed).filter(|it| it.text() == "<");
    let label = bracket.and_then(|it| touching(root.token_before(it.span().start)?, it.span()));
    let (opener, typed) = match label {
        Some(label) => (root.token_before(label.span().start)?, label.span().to(site.typed)),
        None => (previous, site.typed),
    };
    let path: Vec<_> = root.covering(opener.span().start).collect();
    let (action, list) = match (opener.kind(), &path[..]) {
        (Bang | Question, &[.., action]) => (action, action),
        (LeftParen | Bar, &[.., action, list]) if list.kind() == Alternatives => (action, list),
        _ => return None,
    };
    let action = ast::Action::cast(action)?;
    let message = list.children::<ast::Message>().find(|it| it.span().start == typed.start);
    if let Some(message) = message.filter(|it| !typed.is_empty() && it.list().is_none()) {
        // An editor that pairs brackets has put a `>` after the `<`, and an item brings its own.
        let brackets = list.nodes().find(|it| it.kind() == Error && it.span().start == message.span().end);
        let brackets = brackets.filter(|it| matches!(site.document.of(it.span()), "<" | "<>"));
        let whole = message.span().to(brackets.map_or(message.span(), Node::span));
        let fits =
            site.is_on_line_of(whole) && site.document.comments_in(whole).is_empty() && holds(whole, typed);
        site.replaced = if fits { whole } else { typed };
    } else if label.is_some() {
        site.replaced = typed;
    }
    site.typed = typed;
    Some(action)
}

#[derive(Clone, Copy, Default)]
struct Uses {
    theirs: bool,
    ours: bool,
    beside: bool,
}

/// The messages of an action's channel: those that its owner does not handle yet, then those that
/// it handles elsewhere, then those that only it knows, then those of its state's other branches.
pub(super) fn items(site: &Site, action: ast::Action) -> Vec<Item> {
    let (Some(partner), Some((direction, operator))) = (action.partner(), action.operator()) else {
        return Vec::new();
    };
    let (mut order, mut uses) = (Vec::new(), FxHashMap::<&str, Uses>::default());
    let (name, mut found) = indexed(site, operator).unwrap_or((site.document.of(partner.span()), Vec::new()));
    found.extend(expanded(site, action, partner, direction));
    for (spelling, new) in found {
        let known = uses.entry(spelling).or_insert_with(|| {
            order.push(spelling);
            Uses::default()
        });
        (known.theirs, known.ours) = (known.theirs || new.theirs, known.ours || new.ours);
        known.beside |= new.beside;
    }
    // The index knows `data`, and the expansion `data(0)` and `data(1)`, for which one item stands.
    let label = |spelling: &'_ str| spelling.find(['(', '<']).unwrap_or(spelling.len());
    let speller = Speller::new(site.lowered);
    let is_indexed = |spelling: &str| {
        site.document.notation == Some(kmc_model::Notation::LocalTypes)
            && speller.spell(spelling).contains('(')
            && spelling[label(spelling)..].starts_with('(')
    };
    let indexed: FxHashSet<_> = order.iter().filter(|it| is_indexed(it)).map(|it| &it[..label(it)]).collect();
    order.retain(|it| is_indexed(it) || !indexed.contains(&it[..label(it)]));
    order.sort_by_key(|it| (uses[it].beside, !uses[it].theirs, uses[it].ours));

    let (verb, done) = if direction == Direction::Send { ("read", "sent") } else { ("sent", "handled") };
    let is_queue = site.all().any(|(_, it)| it.kind == SymbolKind::Queue && it.name == name);
    let by = if is_queue { format!("on {name}") } else { format!("by {name}") };
    let item = |spelling: &&str| {
        let detail = match uses[spelling] {
            Uses { beside: true, .. } => "already a branch here".to_owned(),
            Uses { theirs: false, .. } => format!("never {verb} {by}"),
            Uses { ours: true, .. } => format!("{verb} {by}"),
            Uses { ours: false, .. } => format!("{verb} {by}, not yet {done}"),
        };
        let (head, rest) = spelling.split_at(label(spelling));
        match rest.split_once(')').filter(|_| is_indexed(spelling)) {
            Some((arguments, payload)) => {
                Item::snippet(head, detail, &[&format!("{head}("), &arguments[1..], &format!("){payload}")])
            }
            None => Item::word(Class::Message, &speller.spell(spelling), detail),
        }
    };
    order.iter().map(item).collect()
}

/// The partner's name, and the uses that the index knows, half-typed ones too.
fn indexed<'a>(site: &Site<'a>, operator: Span) -> Option<(&'a str, Vec<(&'a str, Uses)>)> {
    let symbols = site.symbols;
    let action = symbols.actions.iter().find(|it| it.operator == operator)?;
    let is_queue = symbols.symbol(action.partner).kind == SymbolKind::Queue;
    let uses = symbols.actions.iter().filter(|it| it.operator != operator).filter_map(|other| {
        let ours = other.direction == action.direction;
        let ends = if ours { (other.owner, other.partner) } else { (other.partner, other.owner) };
        let is_on_route =
            if is_queue { other.partner == action.partner } else { ends == (action.owner, action.partner) };
        let message = symbols.symbol(other.message.filter(|_| is_on_route)?);
        let beside =
            ours && other.owner == action.owner && action.from.is_some() && other.from == action.from;
        let is_label = matches!(message.kind, SymbolKind::Message { .. });
        is_label.then_some((message.name.as_str(), Uses { theirs: !ours, ours, beside }))
    });
    Some((&symbols.symbol(action.partner).name, uses.collect()))
}

/// The uses that only the expansion shows: who runs a definition, and whom a parameter stands for.
fn expanded<'a>(
    site: &Site<'a>,
    action: ast::Action,
    partner: ast::Partner,
    direction: Direction,
) -> Vec<(&'a str, Uses)> {
    let (Some(model), Some(ast::Item::Participant(_) | ast::Item::Definition(_)), Some(owner)) =
        (site.lowered.models.first(), site.document.item(action.span()), site.owner)
    else {
        return Vec::new();
    };
    let system = &model.system;
    let mut runners = runners(model, owner.span);
    if runners.is_empty() {
        runners = system.participants().collect();
    }
    let written = partner.name().map(|it| it.text());
    let inside = system.transitions().filter(|(id, _)| holds(owner.span, model.transition(*id).span));
    let passed: FxHashSet<_> = inside
        .filter(|(id, _)| Some(site.document.of(model.transition(*id).partner)) == written)
        .filter_map(|(_, it)| it.action.peer())
        .collect();
    let is_parameter = site.all().any(|(_, it)| {
        matches!(it.kind, SymbolKind::Parameter { owner: of, .. } if of == owner.symbol)
            && Some(&*it.name) == written
    });
    let is_partner = |peer: Peer| match (written, peer) {
        _ if is_parameter && !passed.is_empty() => passed.contains(&peer),
        (Some(name), Peer::Participant(id)) if !is_parameter => family(model, id) == name,
        (Some(name), Peer::Queue(id)) => site.lowered.sources.text(model.queues[id.index()].span) == name,
        _ => peer.participant().is_some(),
    };
    let choice =
        site.document.step(action.span()).filter(|it| it.earlier().next().is_none()).and_then(|it| it.choice);
    let first_steps = choice.into_iter().flat_map(|it| it.branches()).filter_map(|it| it.steps().next());
    let siblings: FxHashSet<_> = first_steps.map(|it| it.span()).chain([action.span()]).collect();
    let uses = system.transitions().filter_map(|(id, it)| {
        let (source, peer) = (model.transition(id), it.action.peer()?);
        let ours = it.action.direction() == Some(direction);
        let is_on_route = match peer {
            Peer::Participant(other) if !ours => {
                runners.contains(&other) && is_partner(id.participant.into())
            }
            _ => is_partner(peer) && (!ours || runners.contains(&id.participant)),
        };
        let is_named = site.lowered.sources.text(source.message) != "*";
        let is_typed = source.message.touches(site.typed.file, site.typed.start);
        let uses = Uses { theirs: !ours, ours, beside: ours && siblings.contains(&source.span) };
        (is_on_route && is_named && !is_typed).then_some((model.message(it.action.message()?), uses))
    });
    uses.collect()
}

/// Those who have a state or a step that is written in a span.
fn runners(model: &Model, span: Span) -> FxHashSet<ParticipantId> {
    model.system.participants().filter(|&it| crate::target::runs(model, it, span)).collect()
}
