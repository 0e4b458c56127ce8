//! Errors for text that belongs to another language, or to none.

use std::path::Path;

use super::types::{Lexeme, Lexer};
use super::{Parse, SyntaxKind};
use crate::diagnostic::{Code, Diagnostic};
use crate::names::{is_blank, is_name_char};
use crate::problems::{syntax, unsupported};
use crate::source::{FileId, Span};

/// One error for a whole file of another tool, which would otherwise get one on every line.
pub(super) fn other_language(text: &str, file: FileId) -> Option<Diagnostic> {
    let lexemes = || {
        let mut lexer = Lexer::new(text, 0, true);
        std::iter::repeat_with(move || lexer.next()).take_while(|it| it.kind != SyntaxKind::Eof)
    };
    let spelling = |lexeme: Lexeme| &text[lexeme.range()];
    let problem = lexemes().take(500).collect::<Vec<_>>().windows(3).find_map(|window| {
        let (what, help) = match [0, 1, 2].map(|index| spelling(window[index])) {
            [_, ":", _] => return None,
            ["automaton" | "scm", _, ":"] => (
                "a McScM model with a faulty start",
                "A model starts with `scm Name :`, and only comments may come before that.",
            ),
            ["global", "protocol", _] => ("a Scribble protocol", "Give the file the extension `.scr`."),
            ["digraph", "{", _] | ["digraph", _, "{"] => {
                ("a DOT graph", "Give the file the extension `.dot`.")
            }
            _ => return None,
        };
        let span = Span { file, start: window[0].start, end: window[1].end };
        window[0].starts_line.then(|| syntax(span, format!("This looks like {what}.")).with_help(help))
    });
    let problem = problem.filter(|_| {
        lexemes().all(|it| spelling(it) != "end" && !text[it.range().start..].starts_with(".outputs"))
    });
    problem.or_else(|| {
        let (tool, line) = TOOLS.iter().find_map(|tool| Some((tool, tool.first_line_in(text)?)))?;
        let start = line.as_ptr() as usize - text.as_ptr() as usize;
        Some(tool.refusal(Span { file, start: start as u32, end: (start + line.len()) as u32 }))
    })
}

/// A tool whose files are known, and not read.
struct Tool {
    extensions: &'static [&'static str],
    what: &'static str,
    help: &'static str,
    line_comment: &'static str,
    /// What our notations have and its own has not.
    never: &'static [&'static str],
    /// Given a line without its blanks.
    is_typical: fn(&str) -> bool,
}

const TOOLS: [Tool; 2] = [
    Tool {
        extensions: &["ctx"],
        what: "a typing context for mpstk",
        help: "As a local type, `s[p]: q⊕a . q&{b.end, c.end}` is `p: q!a; {q?b; end, q?c; end}`.",
        line_comment: "#",
        never: &[";", ".outputs"],
        is_typical: |line| {
            let rest = after_name(line, "[").and_then(|it| after_name(it, "]:"));
            rest.is_some_and(|it| it.contains(['⊕', '&', 'μ']) || it.contains("(+)"))
        },
    },
    Tool {
        extensions: &["gc", "sgg"],
        what: "a global choreography for ChorGram",
        help: "ChorGram's `gc2fsa` projects it to machines, which kmc-lsp reads.",
        line_comment: "..",
        never: &["!", "?", ".outputs"],
        is_typical: |line| {
            let line = line.rsplit(['{', ';']).find(|part| !part.is_empty()).unwrap_or_default();
            after_name(line, "->").and_then(|it| after_name(it, ":")).is_some()
        },
    },
];

fn after_name<'t>(text: &'t str, sign: &str) -> Option<&'t str> {
    Some(text.trim_start_matches(is_name_char)).filter(|rest| rest.len() < text.len())?.strip_prefix(sign)
}

impl Tool {
    /// The first line that is typical of it, if no line speaks against it.
    fn first_line_in<'t>(&self, text: &'t str) -> Option<&'t str> {
        let code =
            |line: &'t str| line.split(self.line_comment).next().unwrap_or(line).trim_matches(is_blank);
        let lines = text.split(['\n', '\r']).map(code);
        let typical = lines.clone().take(500).find(|line| (self.is_typical)(&line.replace(is_blank, "")))?;
        lines.clone().all(|line| self.never.iter().all(|sign| !line.contains(sign))).then_some(typical)
    }

    fn refusal(&self, span: Span) -> Diagnostic {
        unsupported(span, format!("This looks like {}, which kmc-lsp does not read.", self.what))
            .with_help(self.help)
    }
}

/// One error for a file that has errors and another tool's extension, unless its text has told as much.
pub fn other_tool(path: &Path, parse: &Parse) -> Option<Diagnostic> {
    parse.errors().first().filter(|it| it.code != Code::UnsupportedFeature)?;
    let has = |extension: &&str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension));
    Some(TOOLS.iter().find(|tool| tool.extensions.iter().any(has))?.refusal(Span::default()))
}

pub(super) fn mixed_notations(span: Span) -> Diagnostic {
    syntax(span, "A file holds either local types or machines, and this one has both.")
}

/// How `rest` starts, if that is like another language's line comment.
pub(super) fn comment_marker(rest: &str) -> Option<&'static str> {
    ["//", "#", "%", "–", "—"].into_iter().find(|marker| rest.starts_with(marker))
}

pub(super) fn comment(comment: &str, span: Span) -> Diagnostic {
    let marker = comment_marker(comment).unwrap_or_default();
    let span = span.part(0..marker.len());
    let mut problem = syntax(span, format!("Comments start with `--`, not `{marker}`."));
    if comment
        .strip_prefix("//")
        .is_some_and(|rest| rest.trim_start().starts_with(|c: char| c.is_ascii_digit()))
    {
        problem = problem.with_help("To divide, write `/`, which rounds down.");
    }
    problem.with_fix("Change to `--`", [span], "--")
}

/// For a title or a note on a line of its own.
pub(super) fn prose(line: Span, expected: &str) -> Diagnostic {
    syntax(line, format!("Expected {expected}. If this line is a title or a note, start it with `--`."))
        .with_fix("Make the line a comment", [line.before()], "-- ")
}
