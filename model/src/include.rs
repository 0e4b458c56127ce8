//! Gathers the files of one system, by following `-- kmc: include`, and lowers them together.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::limits::{self, MAX_FILE_BYTES};
use kmc_syntax::names::quote;
use kmc_syntax::problems::Problems;
use kmc_syntax::problems::unsupported;
use kmc_syntax::source::{FileId, SourceFile, Sources, Span};
use kmc_syntax::{kmc, scm};
use rustc_hash::FxHashMap;

use super::NoFiles;
use super::builder::Builder;
use super::{Language, Loader, Overrides, Parsed, declare, directive, dot, syntax};
use crate::link::{Content, Part, link};
use crate::symbols::Symbols;
use crate::{Expected, Lowered, Notation};

/// Lines that are followed, in all the files of a system.
const MAX_INCLUDES: usize = 2_000;
/// All the included files of a system together.
const MAX_INCLUDED_BYTES: usize = 2 * MAX_FILE_BYTES;
const NO_SCRIBBLE: &str = "A Scribble protocol is a whole system, so it cannot be part of another.";
const NO_SCM: &str = "A McScM model is a whole system, so it cannot be checked with other files.";
const PROJECT_FIRST: &str = "Project it to a `.kmc` file with `kmc-lsp export`, and use that.";

fn tree(content: &Content) -> Option<Parsed> {
    match content {
        Content::Kmc(parse) => Some(Parsed::Kmc(parse.clone())),
        Content::Dot(parse) => Some(Parsed::Dot(parse.clone())),
        Content::Scm(parse) => Some(Parsed::Scm(parse.clone())),
        Content::Refused(_) => None,
    }
}

/// A file whose includes are being followed.
struct Open {
    part: Part,
    includes: std::vec::IntoIter<(String, Span)>,
    /// The include that is being followed.
    following: Span,
}

#[derive(Default)]
pub(super) struct Parts<'l> {
    loader: Option<&'l dyn Loader>,
    files: Vec<SourceFile>,
    by_identity: FxHashMap<PathBuf, FileId>,
    /// Each file comes after those that it includes.
    order: Vec<Part>,
    problems: Problems,
    /// Whether a file that may define participants was not read.
    incomplete: bool,
    max_bound: Option<(u32, Span)>,
    expected: Option<(Expected, Span)>,
    allowed: Vec<Code>,
    allowed_in_parts: Vec<(FileId, Code)>,
    aliases: Vec<(PathBuf, FileId)>,
    first_include: Option<Span>,
    followed: usize,
    included_bytes: usize,
}

impl<'l> Parts<'l> {
    pub fn new(loader: &'l dyn Loader) -> Self {
        Self { loader: Some(loader), ..Self::default() }
    }

    /// Adds a file with all that it includes. A file that is reached twice counts once.
    pub fn add(&mut self, file: SourceFile, content: Option<Content>) {
        let name = self.loader.unwrap_or(&NoFiles).identity(&file.path);
        if self.by_identity.contains_key(&name) {
            return;
        }
        let mut open = vec![self.open(file, name, content, true)];
        while let Some(last) = open.last_mut() {
            let Some((written, span)) = last.includes.next() else {
                self.order.extend(open.pop().map(|done| done.part));
                continue;
            };
            last.following = span;
            self.first_include.get_or_insert(span);
            match self.follow(&written, span, &open) {
                Ok(next) => open.extend(next),
                Err(problem) => {
                    self.incomplete |= problem.code != Code::CircularInclude;
                    self.problems.push(*problem);
                }
            }
        }
    }

    fn open(&mut self, file: SourceFile, name: PathBuf, content: Option<Content>, given: bool) -> Open {
        let id = FileId(self.files.len() as u32);
        let content = content.unwrap_or_else(|| parse(&file, id).unwrap_or_else(Content::Refused));
        let refusal =
            if let Content::Kmc(parse) = &content { kmc::other_tool(&file.path, parse) } else { None };
        let content = refusal.map_or(content, |problem| Content::Refused(problem.into()));
        let comments = match &content {
            Content::Kmc(parse) => parse.comments(),
            Content::Scm(parse) => parse.comments(),
            _ => &[],
        };
        let mut directives = directive::read(&file.text, comments, &mut self.problems);
        if let Content::Dot(parse) = &content {
            directives.declarations = dot::declarations(parse, &mut self.problems);
        }
        if given {
            self.max_bound = self.max_bound.or(directives.max_bound);
            self.expected = self.expected.or(directives.expected);
            self.allowed.extend(directives.allowed);
        } else {
            self.allowed_in_parts.extend(directives.allowed.into_iter().map(|code| (id, code)));
        }
        self.by_identity.insert(name, id);
        self.files.push(file);
        Open {
            part: Part { file: id, content, comments: directives.declarations },
            includes: directives.includes.into_iter(),
            following: Span::default(),
        }
    }

    fn follow(&mut self, written: &str, span: Span, open: &[Open]) -> Result<Option<Open>, Box<Diagnostic>> {
        self.followed += 1;
        let within_limits = self.followed <= MAX_INCLUDES + 1 && self.included_bytes <= MAX_INCLUDED_BYTES;
        let Some(loader) = self.loader.filter(|_| within_limits) else {
            self.incomplete = true;
            return Ok(None);
        };
        let too_large = |message: String| Err(Diagnostic::error(Code::InputTooLarge, span, message).into());
        if self.followed > MAX_INCLUDES {
            return too_large(format!("This system has more includes than the limit of {MAX_INCLUDES}."));
        }
        let path = resolve(&self.files[span.file.0 as usize].path, written);
        if Language::of(&path) == Language::Scribble {
            return Err(unsupported(span, NO_SCRIBBLE).with_help(PROJECT_FIRST).into());
        }
        let name = loader.identity(&path);
        if let Some(&known) = self.by_identity.get(&name) {
            self.aliases.push((path, known));
            let start = open.iter().position(|it| it.part.file == known);
            return start.map_or(Ok(None), |start| Err(circular(written, span, &open[start..]).into()));
        }
        let text = loader.load(&path).map_err(|error| unreadable(written, span, &error))?;
        limits::check_size(text.len()).map_err(|problem| Diagnostic { span, ..*problem })?;
        self.included_bytes += text.len();
        if self.included_bytes > MAX_INCLUDED_BYTES {
            let limit = MAX_INCLUDED_BYTES >> 20;
            return too_large(format!(
                "Together the included files are larger than the limit of {limit} MiB."
            ));
        }
        Ok(Some(self.open(SourceFile::new(path, text), name, None, false)))
    }

    pub fn lower(mut self, overrides: &Overrides, mut symbols: Option<Symbols>) -> Lowered {
        let opened = self.order.iter().find(|part| part.file == FileId(0)).map(|part| &part.content);
        let notation = match opened {
            Some(Content::Kmc(parse)) if parse.tree().has_machines() => Notation::Machines,
            Some(Content::Scm(_)) => Notation::Scm,
            _ => Language::of(&self.files[0].path).notation(),
        };
        for part in self.order.iter_mut().filter(|_| self.files.len() > 1) {
            if let Content::Scm(_) = part.content {
                let help = "Write it as local types with `kmc-lsp export`, and use those.";
                part.content = Content::Refused(unsupported(Span::default(), NO_SCM).with_help(help).into());
            }
        }
        let assumed = declare::assumed(overrides, &mut self.files, &mut self.problems);
        // Without an index, each tree is freed as soon as it is lowered.
        let (mut trees, mut declarations) = (Vec::new(), Vec::new());
        if symbols.is_some() {
            trees.resize(self.files.len(), None);
            self.order.iter().for_each(|part| trees[part.file.0 as usize] = tree(&part.content));
            declarations.extend(self.order.iter().flat_map(|part| &part.comments).chain(&assumed).cloned());
        }
        let sources = Sources { files: self.files };
        let mut builder = Builder::new(symbols.as_mut(), 0);
        (builder.problems, builder.lost_definition) = (self.problems, self.incomplete);
        let mut model = link(self.order, &assumed, &sources, overrides, builder);
        if notation == Notation::Dot && model.participants.len() == 1 {
            let help = "A graph is one role. Check them all together: `kmc-lsp check --system a.dot b.dot`.";
            let unknown = model.problems.iter_mut().filter(|it| it.code == Code::UnknownParticipant);
            unknown.for_each(|problem| problem.help = Some(help.to_owned()));
        }
        let own = model.participants.iter().map(|it| it.header).find(|header| header.file == FileId(0));
        model.anchor = own.or(self.first_include).unwrap_or(model.anchor);
        (model.allowed, model.allowed_in_parts) = (self.allowed, self.allowed_in_parts);
        let mut symbols = symbols.unwrap_or_default();
        symbols.sort();
        Lowered {
            sources,
            notation,
            models: vec![model],
            max_bound: self.max_bound,
            expected: self.expected,
            aliases: self.aliases,
            symbols: Arc::new(symbols),
            trees,
            declarations,
            overrides: overrides.clone(),
        }
    }
}

/// One `-- kmc: include`.
pub struct Include {
    pub path: PathBuf,
    /// The path as it is written, without any quotes.
    pub span: Span,
}

/// What a text of local types or machines includes directly. No other file is read.
pub fn includes(includer: &Path, text: &str) -> Vec<Include> {
    if !(text.contains("kmc") && text.contains("include")) {
        return Vec::new();
    }
    let Ok(parse) = kmc::parse(&text.into(), FileId(0)) else { return Vec::new() };
    let written =
        directive::read(parse.text(), parse.comments(), &mut Problems::default()).includes.into_iter();
    written.take(MAX_INCLUDES).map(|(path, span)| Include { path: resolve(includer, &path), span }).collect()
}

/// Either separator is taken, so that a file means the same on every platform.
fn resolve(includer: &Path, written: &str) -> PathBuf {
    includer.parent().unwrap_or(Path::new("")).join(written.replace('\\', "/")).components().collect()
}

fn parse(file: &SourceFile, id: FileId) -> Result<Content, Box<Diagnostic>> {
    match Language::of(&file.path) {
        Language::Kmc if scm::is_model(&file.text) => {
            syntax::parse_scm(&file.text, id, None).map(Content::Scm)
        }
        Language::Kmc => kmc::parse(&file.text, id).map(Content::Kmc),
        Language::Dot => syntax::parse_dot(&file.text, id, None).map(Content::Dot),
        Language::Scribble => Err(unsupported(Span::default(), NO_SCRIBBLE).with_help(PROJECT_FIRST).into()),
    }
}

/// `circle` runs from the file that is included again to the one that includes it.
fn circular(written: &str, span: Span, circle: &[Open]) -> Diagnostic {
    const SHOWN: usize = 10;
    let message = match circle {
        [_] => "This file includes itself.".to_owned(),
        _ => format!("This include is circular: {} already includes this file.", quote(written)),
    };
    let steps = circle[..circle.len() - 1].iter().take(SHOWN);
    steps.fold(Diagnostic::error(Code::CircularInclude, span, message), |problem, step| {
        problem.with_related(step.following, "The circle passes through this include.")
    })
}

fn unreadable(written: &str, span: Span, error: &io::Error) -> Diagnostic {
    let missing = |message: String| Diagnostic::error(Code::MissingInclude, span, message);
    match error.kind() {
        ErrorKind::FileTooLarge => Diagnostic::error(Code::InputTooLarge, span, error.to_string()),
        ErrorKind::NotFound => missing(format!("There is no file {}.", quote(written)))
            .with_help("A line includes one file, by its path from the folder of this one."),
        _ => missing(format!("{} cannot be read: {error}.", quote(written))),
    }
}
