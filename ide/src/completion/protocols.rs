//! The names that can come next in a global protocol.

use kmc_model::symbols::{OutlineItem, SymbolKind};
use kmc_syntax::scribble::Node;
use kmc_syntax::scribble::SyntaxKind::*;

use super::{Item, Site};
use crate::highlight::Class;

pub(super) fn items(site: &mut Site, root: Node) -> Vec<Item> {
    let previous = site.find_word(root, |kind| matches!(kind, Name | Keyword));
    let (Some(previous), Some(owner), symbols) = (previous, site.owner, site.symbols) else {
        return Vec::new();
    };
    let path: Vec<_> = root.covering(previous.span().start).map(Node::kind).collect();
    let (class, detail) = match (previous.kind(), previous.text(), &path[..]) {
        (Keyword, "from" | "to" | "at" | "connect" | "disconnect" | "foreach", _)
        | (Keyword, "and", [.., Transfer])
        | (Comma, _, [.., Transfer])
        | (LeftParen | Comma, _, [.., Call, Roles]) => (Class::Participant, "role"),
        (Keyword, "continue", _) => (Class::Variable, "back to the start of this loop"),
        (Keyword, "do", _) => (Class::Protocol, "protocol"),
        _ => return Vec::new(),
    };
    let is_visible = |item: &&OutlineItem| match symbols.symbol(item.symbol).kind {
        SymbolKind::Variable { scope, .. } => scope.touches(site.typed.file, previous.span().end),
        SymbolKind::Protocol => true,
        _ => item.parent.is_some_and(|parent| symbols.outline[parent as usize] == *owner),
    };
    let visible = symbols.outline.iter().filter(is_visible).map(|item| symbols.symbol(item.symbol));
    visible.filter(|it| Class::of(it.kind) == class).map(|it| Item::word(class, &it.name, detail)).collect()
}
