//! The attributes of a node or an edge that bear on the system.

use std::borrow::Cow;

use kmc_syntax::dot::ast::Id;
use kmc_syntax::tree::AstNode;

/// How much of a node a picture shows, from most to least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shown {
    Outline,
    Text,
    Point,
    Nothing,
}

/// `None` leaves an attribute as it was.
#[derive(Clone, Copy, Default)]
pub(super) struct Look<'t> {
    pub label: Option<Id<'t>>,
    pub id: Option<Id<'t>>,
    /// For an `else`, the ids of its rivals.
    pub unless: Option<Id<'t>>,
    shape: Option<Shown>,
    has_no_width: Option<bool>,
    is_invisible: Option<bool>,
    is_verbatim: Option<bool>,
}

impl<'t> Look<'t> {
    /// Of two attributes with one name, the last counts.
    pub fn of(attributes: impl Iterator<Item = (Cow<'t, str>, Id<'t>)>) -> Self {
        let (mut look, mut full_label) = (Self::default(), None);
        for (name, value) in attributes {
            let has = |word: &str| Some(value.spelling().split([',', ' ']).any(|it| it == word));
            match &*name {
                "label" => look.label = Some(value),
                "full_label" => full_label = Some(value),
                "id" => look.id = Some(value),
                "unless" => look.unless = Some(value),
                "width" => look.has_no_width = Some(value.spelling().parse() == Ok(0.0)),
                "style" => look.is_invisible = has("invis").max(has("invisible")),
                "class" => look.is_verbatim = has("verbatim"),
                "shape" => {
                    look.shape = Some(match &*value.spelling() {
                        "point" => Shown::Point,
                        "none" | "plain" | "plaintext" => Shown::Text,
                        _ => Shown::Outline,
                    })
                }
                _ => {}
            }
        }
        Self { label: full_label.or(look.label), ..look }
    }

    pub fn over(self, earlier: Self) -> Self {
        Self {
            label: self.label.or(earlier.label),
            id: self.id.or(earlier.id),
            unless: self.unless.or(earlier.unless),
            shape: self.shape.or(earlier.shape),
            has_no_width: self.has_no_width.or(earlier.has_no_width),
            is_invisible: self.is_invisible.or(earlier.is_invisible),
            is_verbatim: self.is_verbatim.or(earlier.is_verbatim),
        }
    }

    pub fn is_invisible(&self) -> bool {
        self.is_invisible == Some(true)
    }

    /// Whether the message in its label is to be taken letter for letter.
    pub fn is_verbatim(&self) -> bool {
        self.is_verbatim == Some(true)
    }

    /// For a node of this name.
    pub fn shown(&self, name: Id) -> Shown {
        let (shape, text) = (self.shape.unwrap_or(Shown::Outline), self.label.unwrap_or(name));
        let is_blank = text.span().range().len() < 8 && text.spelling().trim().is_empty();
        let has_no_outline = shape == Shown::Text || self.has_no_width == Some(true);
        if self.is_invisible() || (is_blank && has_no_outline) { Shown::Nothing } else { shape }
    }
}
