//! What can come next in a local type.

use kmc_checker::v2::Direction;
use kmc_model::symbols::{Role, SymbolId, SymbolKind};
use kmc_syntax::kmc::ast::Partner;
use kmc_syntax::kmc::{Node, SyntaxKind, Token};
use kmc_syntax::source::Span;
use rustc_hash::FxHashSet;

use super::expected::{self, Expected};
use super::{Item, MAX_ITEMS, Site, machines, messages};
use crate::declare::family;
use crate::document::Speller;
use crate::highlight::Class;
use crate::vocabulary::{self, Word};

/// A ready-made choice is offered for this many partners, and holds at most this many branches.
const MAX_CHOICES: usize = 5;
const MAX_BRANCHES: usize = 20;

pub(super) fn items(site: &mut Site, root: Node) -> Vec<Item> {
    let previous = site.find_word(root, expected::is_word);
    // The first word decides the notation, so a machine may be on its way.
    let is_first = root
        .nodes()
        .find(|it| it.kind() != SyntaxKind::Error)
        .is_none_or(|it| it.span().start >= site.typed.start);
    let Some(previous) = previous.filter(|_| !is_first) else {
        if let Some(dot) =
            previous.filter(|it| it.kind() == SyntaxKind::Dot && it.span().end == site.typed.start)
        {
            (site.typed, site.replaced) = (dot.span().to(site.typed), dot.span().to(site.replaced));
        }
        return definitions(site)
            .into_iter()
            .chain(machines::definitions(site))
            .chain(other_items())
            .collect();
    };
    match messages::action_at(site, root, previous) {
        Some(action) => messages::items(site, action),
        None => offers(site, expected::after(site, root, previous), previous),
    }
}

/// What can follow `kmc:` in a comment.
pub(super) fn in_directive(site: &mut Site, root: Node) -> Vec<Item> {
    let Some(previous) = site.find_word(root, expected::is_word) else {
        return keywords(vocabulary::DECLARATIONS);
    };
    match expected::after(site, root, previous) {
        Expected::Item | Expected::Step => Vec::new(),
        expected => offers(site, expected, previous),
    }
}

fn keywords<'w>(words: impl IntoIterator<Item = &'w Word>) -> Vec<Item> {
    words.into_iter().map(Item::keyword).collect()
}

fn other_items() -> Vec<Item> {
    keywords(vocabulary::ITEMS.iter().chain(vocabulary::DECLARATIONS))
}

fn offers(site: &Site, expected: Expected, previous: Token) -> Vec<Item> {
    use SymbolKind::{Binder, Constant, Mark, Parameter, Participant, Silent};
    let previous = previous.span();
    let all = |is_wanted: fn(SymbolKind) -> bool| {
        site.defined(is_wanted).map(|it| site.item(it)).collect::<Vec<_>>()
    };
    // A mark or a silent step is defined by being written, as the one that is being typed is.
    let known = |kind| {
        let newborn = site.newborn();
        site.all()
            .filter(|&(id, it)| it.kind == kind && Some(id) != newborn)
            .map(|it| site.item(it))
            .collect()
    };
    let participants = || all(|kind| matches!(kind, Participant { .. }));
    let constants = || all(|kind| matches!(kind, Constant { .. }));
    let lists = match expected {
        Expected::Item => vec![definitions(site), other_items()],
        Expected::Step => vec![steps(site, previous), keywords(vocabulary::STEPS)],
        Expected::Partner => vec![partners(site, previous)],
        Expected::Participant => vec![participants()],
        Expected::Number => {
            let is_number = |kind| matches!(kind, Binder { .. } | Parameter { is_number: true, .. });
            vec![site.in_scope(previous, is_number), constants()]
        }
        Expected::Name => vec![partners(site, previous), participants(), labels(site)],
        Expected::Condition => {
            vec![participants(), constants(), vec![Item::word(Class::Keyword, "not", "the opposite")]]
        }
        Expected::Claim => vec![keywords(vocabulary::CLAIMS)],
        Expected::Option { of: SyntaxKind::Unreliable } => vec![keywords([&vocabulary::AT_MOST])],
        Expected::Option { of: SyntaxKind::Queue } => {
            vec![keywords(vocabulary::OPTIONS), keywords([&vocabulary::GO])]
        }
        Expected::Option { .. } => vec![keywords(vocabulary::OPTIONS)],
        Expected::Mark => vec![keywords([&vocabulary::IDLE]), known(Mark)],
        Expected::MarkOf(who) => vec![marks_of(site, who), keywords(vocabulary::FINAL_MARKS)],
        Expected::SilentStep => vec![known(Silent)],
        Expected::Closed => vec![keywords([&vocabulary::CLOSED])],
        Expected::Nothing => Vec::new(),
    };
    lists.into_iter().flatten().collect()
}

fn partners(site: &Site, previous: Span) -> Vec<Item> {
    let mut items =
        site.in_scope(previous, |kind| matches!(kind, SymbolKind::Parameter { is_number: false, .. }));
    items.extend(site.partner_items());
    items
}

/// Those that are sent or read somewhere, and can be passed as an argument.
fn labels(site: &Site) -> Vec<Item> {
    let uses = site.symbols.occurrences.iter().filter(|it| matches!(it.role, Role::Send | Role::Receive));
    let symbols =
        uses.filter(|it| it.payload.is_none()).map(|it| (it.symbol, site.symbols.symbol(it.symbol)));
    symbols.filter(|it| matches!(it.1.kind, SymbolKind::Message { .. })).map(|it| site.item(it)).collect()
}

/// The marks that a participant's states have, the definitions that it runs, and a machine's states.
fn marks_of(site: &Site, who: Option<Partner>) -> Vec<Item> {
    let name = who.and_then(Partner::name).map(Token::text);
    let Some(model) = site.lowered.models.first() else { return Vec::new() };
    let members: Vec<_> =
        model.system.participants().filter(|&it| name.is_none_or(|name| family(model, it) == name)).collect();
    let marks = members.iter().flat_map(|&it| &model.participant(it).marks);
    let marks: FxHashSet<_> = marks.map(|&(_, mark)| &model.marks[mark as usize]).collect();
    let is_run = |id| {
        let item = site.symbols.outline.iter().find(|it| it.symbol == id);
        item.is_some_and(|item| members.iter().any(|&it| crate::target::runs(model, it, item.span)))
    };
    let own = site.defined(|_| true).filter(|&(id, it)| match it.kind {
        SymbolKind::Mark => marks.contains(&it.name),
        SymbolKind::Definition => is_run(id),
        SymbolKind::State { owner, .. } => Some(&*site.symbols.symbol(owner).name) == name,
        _ => false,
    });
    let mut items: Vec<_> = own.map(|it| site.item(it)).collect();
    items.sort_by_key(|it| matches!(it.body, super::Body::Word(Class::Definition)));
    items
}

fn definitions(site: &Site) -> Vec<Item> {
    let partner = site.all().find(|(_, it)| matches!(it.kind, SymbolKind::Participant { id: Some(_) }));
    let partner = partner.filter(|&(id, _)| Some(id) != site.newborn()).map_or("Partner", |(_, it)| &it.name);
    let missing = site
        .missing()
        .map(|name| Item::snippet(name, "define this participant", &[&format!("{name}: "), "end", ""]));
    let parts = ["", "Name", ": ", partner, "!", "message", "; ", "end", ""];
    missing.chain([Item::snippet("participant", "Name: Partner!message; end", &parts)]).collect()
}

fn steps(site: &Site, previous: Span) -> Vec<Item> {
    let mut items = partners(site, previous);
    items.extend(site.in_scope(previous, |kind| matches!(kind, SymbolKind::Variable { .. })));
    // Parameters are looked up in the tree, which is not worth it for a list that will be cut.
    let definitions = site.defined(|kind| kind == SymbolKind::Definition).enumerate();
    items
        .extend(definitions.map(|(count, it)| if count < MAX_ITEMS { site.call(it) } else { site.item(it) }));
    items.push(Item::word(Class::Keyword, "end", "nothing more to do"));
    items.push(Item::snippet("rec", "a loop", &["rec ", "loop", " . "]));

    let partners = site.partners();
    let partner = partners.first().map_or("Partner", |(_, it)| &it.name);
    let parts = ["{", partner, "!", "yes", "; ", "end", ", ", partner, "!", "no", "; ", "end", "}"];
    items.push(Item::snippet("choice", "{Partner!yes; end, Partner!no; end}", &parts));
    items.extend(
        partners
            .iter()
            .take(MAX_CHOICES)
            .filter_map(|&(id, it)| every_receive(site, site.owner?.symbol, id, &it.name)),
    );
    items
}

/// A choice with a branch for each message that a partner sends to the owner.
fn every_receive(site: &Site, owner: SymbolId, partner: SymbolId, name: &str) -> Option<Item> {
    let sends = site.symbols.actions.iter();
    let sends = sends.filter(|it| (it.owner, it.partner, it.direction) == (partner, owner, Direction::Send));
    let (mut seen, speller) = (FxHashSet::default(), Speller::new(site.lowered));
    let branch = |(index, message)| {
        format!(
            "{}{name}?{}; ",
            if index == 0 { "{" } else { ", " },
            speller.spell(&site.symbols.symbol(message).name)
        )
    };
    let branches: Vec<_> =
        sends.filter_map(|it| it.message).filter(|&it| seen.insert(it)).enumerate().map(branch).collect();
    let parts: Vec<_> = branches.iter().flat_map(|branch| [branch, "end"]).chain(["}"]).collect();
    let detail = format!("a branch for each message from {name}");
    (2..=MAX_BRANCHES)
        .contains(&branches.len())
        .then(|| Item::snippet(&format!("choice from {name}"), detail, &parts))
}
