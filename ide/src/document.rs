//! One file: its tree, and the lines and comments that an edit must fit in with.

use std::borrow::Cow;

use kmc_checker::v2::ParticipantId;
use kmc_model::{Language, signature};
use kmc_model::{Lowered, Notation};
use kmc_syntax::diagnostic::Edit;
use kmc_syntax::kmc;
use kmc_syntax::names::is_blank;
use kmc_syntax::source::{FileId, SourceFile, Span};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy)]
pub(super) struct Document<'a> {
    pub file: FileId,
    pub text: &'a str,
    pub comments: &'a [Span],
    /// Present for a `.kmc` file that is within the limits.
    pub tree: Option<&'a kmc::Parse>,
    /// Absent for a file in neither notation of `.kmc`, where their syntax must not be written.
    pub notation: Option<Notation>,
    source: &'a SourceFile,
}

impl<'a> Document<'a> {
    pub fn new(lowered: &'a Lowered, file: FileId) -> Self {
        let source = lowered.sources.file(file);
        let all = &lowered.symbols.comments;
        let comments =
            &all[all.partition_point(|it| it.file < file)..all.partition_point(|it| it.file <= file)];
        let tree = lowered.kmc(file);
        let has_machines = tree.is_some_and(|it| it.tree().has_machines());
        let notation = match file {
            _ if language(lowered, file) != Language::Kmc || lowered.notation == Notation::Scm => None,
            FileId(0) => Some(lowered.notation),
            _ => Some(if has_machines { Notation::Machines } else { Notation::LocalTypes }),
        };
        Self { file, text: &source.text, comments, tree, notation, source }
    }

    pub fn span(&self, start: u32, end: u32) -> Span {
        Span { file: self.file, start, end }
    }

    /// The offset after any byte-order mark.
    pub fn start(&self) -> u32 {
        (self.text.len() - self.text.trim_start_matches('\u{feff}').len()) as u32
    }

    pub fn of(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    pub fn newline(&self) -> &'static str {
        let first = self.source.line_starts().get(1).map_or("", |&end| &self.text[..end as usize]);
        ["\r\n", "\r"].into_iter().find(|ending| first.ends_with(ending)).unwrap_or("\n")
    }

    pub fn line_number(&self, offset: u32) -> usize {
        self.source.line_of(offset)
    }

    /// The line that an offset is on, without its line end.
    pub fn line(&self, offset: u32) -> Span {
        let whole = self.line_with_end(offset);
        whole.part(0..self.of(whole).trim_end_matches(['\r', '\n']).len())
    }

    pub fn line_with_end(&self, offset: u32) -> Span {
        let (starts, line) = (self.source.line_starts(), self.line_number(offset));
        self.span(starts[line], starts.get(line + 1).copied().unwrap_or(self.text.len() as u32))
    }

    /// The blanks that the line at an offset starts with.
    pub fn indent(&self, offset: u32) -> &'a str {
        let line = self.of(self.line(offset));
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    }

    pub fn starts_line(&self, offset: u32) -> bool {
        self.line(offset).start + self.indent(offset).len() as u32 >= offset
    }

    /// The end of the line, if only blanks and whole comments lie between an offset and there.
    pub fn free_line_end(&self, offset: u32) -> Option<u32> {
        let end = self.line(offset).end.max(offset);
        let (comments, mut from) = (self.comments_in(self.span(offset, end)), offset);
        for next in comments.iter().chain([&self.span(end, end)]) {
            if next.end > end || !self.of(self.span(from, next.start.max(from))).chars().all(is_blank) {
                return None;
            }
            from = next.end;
        }
        Some(end)
    }

    /// The comments that overlap a span.
    pub fn comments_in(&self, span: Span) -> &'a [Span] {
        let rest = &self.comments[self.comments.partition_point(|it| it.end <= span.start)..];
        &rest[..rest.partition_point(|it| it.start < span.end)]
    }

    /// What follows `kmc:` in a line comment.
    pub fn directive(&self, comment: Span) -> Option<Span> {
        let body = ["--", "//", "(*)"].into_iter().find_map(|mark| self.of(comment).strip_prefix(mark))?;
        let rest = body.trim_start_matches(is_blank).strip_prefix("kmc:")?;
        Some(Span { start: comment.end - rest.len() as u32, ..comment })
    }

    /// The comments in a span, each on a line of its own.
    pub fn saved_comments(&self, span: Span) -> String {
        let (newline, indent) = (self.newline(), self.indent(span.start));
        self.comments_in(span).iter().map(|&it| format!("{}{newline}{indent}", self.of(it))).collect()
    }

    /// Makes an edit write back, before its own text, the comments that it would replace and lacks.
    /// An edit of part of a comment is about that comment, and is left alone.
    pub fn keep_comments(&self, edit: &mut Edit) {
        let is_lost = |&comment: &Span| holds(edit.span, comment) && !edit.text.contains(self.of(comment));
        if self.comments_in(edit.span).iter().any(is_lost) {
            // A `-` or `/` before the edit would become part of a comment's mark.
            let gap = if self.text[..edit.span.start as usize].ends_with(['-', '/']) { " " } else { "" };
            edit.text = format!("{gap}{}{}", self.saved_comments(edit.span), edit.text);
        }
    }

    /// Whether an edit opens a line comment over the start of a block comment that goes on below.
    pub fn breaks_comment(&self, edit: &Edit) -> bool {
        let end = self.line(edit.span.end).end.max(edit.span.end);
        let runs_on = |it: &Span| it.start >= edit.span.end && it.end > end;
        edit.text.trim_end_matches(' ').ends_with("--")
            && self.comments_in(self.span(edit.span.end, end)).iter().any(runs_on)
    }

    /// Deletes a span but not the comments in it, with its line if nothing else is there.
    pub fn delete(&self, span: Span) -> Edit {
        let text = self.saved_comments(span);
        let after = self.of(self.span(span.end, self.line(span.end).end.max(span.end)));
        let span = match after.trim_start_matches([' ', '\t']) {
            "" if text.is_empty() && self.starts_line(span.start) => {
                self.line(span.start).to(self.line_with_end(span.end))
            }
            rest => Span { end: span.end + (after.len() - rest.len()) as u32, ..span },
        };
        Edit { span, text }
    }

    /// Adds lines after the one that `span` ends on, or right after `span` if more code follows it.
    pub fn add_lines(&self, span: Span, lines: &[String]) -> Edit {
        let (newline, indent) = (self.newline(), self.indent(span.start));
        let at = self.free_line_end(span.end).unwrap_or(span.end);
        let text = lines.iter().map(|line| format!("{newline}{indent}{line}")).collect();
        Edit { span: self.span(at, at), text }
    }
}

pub(super) fn language(lowered: &Lowered, file: FileId) -> Language {
    match (file, lowered.notation) {
        // A document that is not saved has no extension to go by.
        (FileId(0), Notation::LocalTypes | Notation::Machines | Notation::Scm) => Language::Kmc,
        (FileId(0), Notation::Scribble) => Language::Scribble,
        _ => Language::of(&lowered.sources.file(file).path),
    }
}

/// How a `.kmc` file writes a message, which a graph in its system may have spelt with parentheses.
pub(super) struct Speller<'a> {
    /// The spellings that graphs use.
    drawn: FxHashSet<&'a str>,
}

impl<'a> Speller<'a> {
    pub fn new(lowered: &'a Lowered) -> Self {
        let mut drawn = FxHashSet::default();
        for model in &lowered.models {
            let is_graph = |&id: &ParticipantId| lowered.dot(model.participant(id).header.file).is_some();
            let steps =
                model.system.participants().filter(is_graph).flat_map(|id| model.system.transitions_of(id));
            drawn.extend(steps.filter_map(|(_, step)| Some(model.message(step.action.message()?))));
        }
        Self { drawn }
    }

    pub fn spell<'t>(&self, spelling: &'t str) -> Cow<'t, str> {
        if self.drawn.contains(spelling) { signature(spelling) } else { spelling.into() }
    }
}

pub(super) fn meets(a: Span, b: Span) -> bool {
    a.file == b.file && a.start <= b.end && b.start <= a.end
}

pub(super) fn holds(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}
