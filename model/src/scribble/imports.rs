//! Reads the modules that a file imports, directly or not.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::limits::{self, MAX_FILE_BYTES};
use kmc_syntax::names::quote;
use kmc_syntax::scribble::{Parse, ast};
use kmc_syntax::source::{FileId, SourceFile, Sources, Span};
use kmc_syntax::tree::AstNode;
use rustc_hash::FxHashMap;

use super::collect::path;
use super::protocols::{Import, Module};
use crate::{Loader, syntax};

/// Lines that are followed, in all the modules together.
const MAX_IMPORTS: usize = 2_000;

/// The opened file and what it imports. Each list is by [`FileId`].
pub(super) struct Files {
    pub sources: Sources,
    pub parses: Vec<Parse>,
    /// With only their names and imports.
    pub modules: Vec<Module>,
    pub aliases: Vec<(PathBuf, FileId)>,
}

struct Importer<'l> {
    loader: &'l dyn Loader,
    files: Files,
    by_identity: FxHashMap<PathBuf, FileId>,
    followed: usize,
    bytes: usize,
}

/// An import that fails is an error only for a `do` that needs it, since most bring in nothing but types.
pub(super) fn read(file: SourceFile, parse: &Parse, loader: &dyn Loader) -> Files {
    let (sources, parses) = (Sources { files: vec![file] }, vec![parse.clone()]);
    let files = Files { sources, parses, modules: Vec::new(), aliases: Vec::new() };
    let mut importer = Importer { loader, files, by_identity: FxHashMap::default(), followed: 0, bytes: 0 };
    while let Some(parse) = importer.files.parses.get(importer.files.modules.len()).cloned() {
        let name = parse.root().children::<ast::Module>().last().and_then(ast::Module::path);
        let name = name.map(path).unwrap_or_default();
        let import = |written: ast::Import| {
            let whole = written.path().filter(|it| it.is_whole())?;
            let (span, path, alias) = (whole.span(), path(whole), written.alias().map(|it| it.span()));
            Some(Import { file: importer.follow(&name, &path, span), span, path, alias })
        };
        let imports = parse.root().children().filter_map(import).collect();
        importer.files.modules.push(Module { name, imports, ..Module::default() });
    }
    importer.files
}

impl Importer<'_> {
    fn follow(&mut self, own: &[Span], wanted: &[Span], span: Span) -> Result<FileId, Box<Diagnostic>> {
        let too_large = |message: String| Err(Diagnostic::error(Code::InputTooLarge, span, message).into());
        if self.followed == 0 {
            self.by_identity.insert(self.loader.identity(&self.files.sources.files[0].path), FileId(0));
        }
        self.followed += 1;
        if self.followed > MAX_IMPORTS {
            return too_large(format!("These modules have more imports than the limit of {MAX_IMPORTS}."));
        }
        let importer = &self.files.sources.file(span.file).path;
        let words = |path: &[Span]| Vec::from_iter(path.iter().map(|&it| self.files.sources.text(it)));
        let mut relative = way(&words(own), &words(wanted));
        relative.set_extension(importer.extension().unwrap_or("scr".as_ref()));
        let path = importer.parent().unwrap_or(Path::new("")).join(&relative);
        let identity = self.loader.identity(&path);
        if let Some(&known) = self.by_identity.get(&identity) {
            self.files.aliases.push((path, known));
            return Ok(known);
        }
        let over = || {
            format!(
                "Together the imported modules are larger than the limit of {} MiB.",
                MAX_FILE_BYTES >> 20
            )
        };
        if self.bytes > MAX_FILE_BYTES {
            return too_large(over());
        }
        let name = quote(&relative.to_string_lossy());
        let missing = |message: String| Diagnostic::error(Code::MissingInclude, span, message);
        let text = self.loader.load(&path).map_err(|error| match error.kind() {
            ErrorKind::FileTooLarge => Diagnostic::error(Code::InputTooLarge, span, error.to_string()),
            ErrorKind::NotFound => missing(format!("There is no file {name} for this module."))
                .with_help("A package is a folder. This file's folder is the package in its `module` line."),
            _ => missing(format!("{name} cannot be read: {error}.")),
        })?;
        self.bytes += text.len();
        if limits::check_size(self.bytes).is_err() {
            return too_large(over());
        }
        let id = FileId(self.files.parses.len() as u32);
        let refused = |it: Box<Diagnostic>| {
            Diagnostic::error(it.code, span, format!("{name} cannot be read. {}", it.message))
        };
        self.files.parses.push(syntax::parse_scribble(&text, id, None).map_err(refused)?);
        self.files.sources.files.push(SourceFile::new(path, text));
        self.by_identity.insert(identity, id);
        Ok(id)
    }
}

/// From the folder of the module `own` to the module `wanted`, without an extension.
fn way(own: &[&str], wanted: &[&str]) -> PathBuf {
    let (package, theirs) = (&own[..own.len().saturating_sub(1)], &wanted[..wanted.len() - 1]);
    let shared = package.iter().zip(theirs).take_while(|(a, b)| a == b).count();
    package[shared..].iter().map(|_| "..").chain(wanted[shared..].iter().copied()).collect()
}
