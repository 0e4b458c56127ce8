//! Systems written out as text that reads back as the same system.
//!
//! Only the system and the names of a [`Model`] are used, so one made by hand needs no spans. A name
//! that the notation cannot spell is changed, never into another name of its kind.

mod declarations;
mod definitions;
mod machines;
mod names;
#[cfg(test)]
mod tests;
mod types;

use std::fmt;

use kmc_checker::v2::{Direction, Extension, ParticipantId, Place, StateKind};
use kmc_model::Model;
use kmc_syntax::limits::MAX_FILE_BYTES;
use rustc_hash::FxHashMap;

use crate::words::Words;
pub use declarations::{capacities, options};
use kmc_syntax::layout::{Gap, Layout};
use names::Names;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Local types. States that cannot be reached are left out. Shared ones are written again, or
    /// where that would take too much room get a definition.
    Types,
    Machines,
    /// Machines as KMC reads them: no names, numbered partners, and only ASCII letters and digits.
    Portable,
}

/// Why a system cannot be written in a style.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    TooLong(String),
    /// KMC wants a transition in every machine, and there is nobody to address one to.
    Alone(String),
    /// The style has no way to say this.
    CannotSay(String, Style),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mib = MAX_FILE_BYTES >> 20;
        match self {
            Self::TooLong(name) => write!(f, "`{name}` takes the text past the limit of {mib} MiB."),
            Self::CannotSay(what, Style::Types) => {
                write!(f, "Local types cannot say {what} once it is expanded.")
            }
            Self::CannotSay(what, Style::Machines) => {
                write!(f, "Machines cannot say {what}. Write local types.")
            }
            Self::CannotSay(what, Style::Portable) => write!(f, "KMC's machines cannot say {what}."),
            Self::Alone(name) => {
                write!(f, "KMC cannot read a machine with no transitions, and `{name}` has no partner.")
            }
        }
    }
}

impl std::error::Error for Error {}

/// A whole file, as the formatter would lay it out.
pub fn system(model: &Model, style: Style) -> Result<String, Error> {
    let (words, mut layout) = (Words::new(model), Layout::new("\n"));
    refuse(&words, style, |_| true)?;
    let mut names = Names::new(&words, style, true);
    let [before, after] = declarations::all(&words, &mut names)?;
    let declare = |layout: &mut Layout, lines: Vec<String>| {
        layout.require(Gap::Blank);
        for line in lines {
            match style {
                Style::Types => layout.line(Gap::Line, &line),
                _ => layout.comment(Gap::Line, &format!("-- kmc: {line}")),
            }
        }
    };
    declare(&mut layout, before);
    let all: Vec<_> = model.system.participants().collect();
    for members in all.chunk_by(|&a, &b| names.keeps_families && words.share_family(a, b)).collect::<Vec<_>>()
    {
        write(&words, members, &mut names, &mut layout)?;
    }
    declare(&mut layout, after);
    Ok(layout.finish())
}

/// One participant, without the declarations. It has the names that it has in [`system`].
pub fn participant(model: &Model, id: ParticipantId, style: Style) -> Result<String, Error> {
    let (words, mut layout) = (Words::new(model), Layout::new("\n"));
    refuse(&words, style, |extension| match extension {
        Extension::Action(transition) => transition.participant == id,
        Extension::State(place) => place.participant == id,
        _ => false,
    })?;
    write(&words, &[id], &mut Names::new(&words, style, false), &mut layout)?;
    Ok(layout.finish())
}

/// A system's declarations as local types would have them, for a picture to show.
pub struct Declarations {
    pub lines: Vec<String>,
    /// The marks that the lines ask about, by the places that have them.
    pub marks: FxHashMap<Place, Vec<String>>,
}

pub fn declarations(model: &Model) -> Declarations {
    let words = Words::new(model);
    let mut names = Names::as_written(&words);
    let lines =
        declarations::all(&words, &mut names).map_or_else(|error| vec![error.to_string()], |it| it.concat());
    Declarations { lines, marks: names.marks }
}

/// Machines have only sends and receives, and KMC's have no declarations either.
fn refuse(words: &Words, style: Style, is_written: impl Fn(Extension) -> bool) -> Result<(), Error> {
    let is_beyond = |extension: Extension| match (style, extension) {
        (Style::Types, _) => false,
        (Style::Portable, _) => true,
        (_, Extension::Action(id)) => words.action_of(id).peer().is_none(),
        (_, Extension::State(place)) => words.state_kind(place) != StateKind::Idle,
        _ => false,
    };
    let beyond = words.model.system.extensions().find(|&it| is_written(it) && is_beyond(it));
    beyond.map_or(Ok(()), |extension| Err(Error::CannotSay(words.extension(extension), style)))
}

/// A participant, or the members of a family.
fn write(
    words: &Words,
    members: &[ParticipantId],
    names: &mut Names,
    layout: &mut Layout,
) -> Result<(), Error> {
    let (model, id) = (words.model, members[0]);
    layout.require(Gap::Blank);
    if names.style != Style::Types {
        machines::write(model, id, names, layout)?;
    } else if let Some(tree) = types::unfold(model.system.automaton(id)).filter(|_| types::suits(words, id)) {
        types::write(model, id, &tree, names, layout);
    } else {
        definitions::write(words, members, names, layout)?;
    }
    if layout.is_full() { Err(Error::TooLong(model.participant(id).name.clone())) } else { Ok(()) }
}

fn operator(direction: Direction) -> char {
    if direction == Direction::Send { '!' } else { '?' }
}
