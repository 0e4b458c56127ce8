//! What each module defines, and which module a dotted name is of.

use kmc_syntax::diagnostic::Diagnostic;
use kmc_syntax::source::{Sources, Span};
use rustc_hash::FxHashMap;

use super::protocols::{Import, Module, Parameter, Protocol, Statement, spell};
use super::scope::Scope;

/// What other protocols need to know of one.
pub(super) struct Header<'t> {
    pub name: Span,
    pub roles: Scope<'t>,
    pub parameter_names: Scope<'t>,
    pub parameters: Vec<Parameter>,
    pub whole: bool,
}

/// The names of one module.
pub(super) struct Scopes<'t> {
    pub protocols: Scope<'t>,
    signatures: Scope<'t>,
    types: Scope<'t>,
    /// `None` for a name that two modules go by.
    imports: FxHashMap<String, Option<&'t Import>>,
}

pub(super) enum Owner<'t> {
    Module(usize),
    /// It is imported, but its file could not be read.
    Unread(&'t Diagnostic),
    Ambiguous,
    Unknown,
}

pub(super) struct Names<'t> {
    pub sources: &'t Sources,
    /// By file.
    pub modules: &'t [Module],
    pub scopes: Vec<Scopes<'t>>,
    /// By protocol.
    pub headers: Vec<Header<'t>>,
    /// Whether a `do` leads from one file to another, so that one `sig` can have two spellings.
    crosses_files: bool,
}

/// An import goes by its alias. Without one it goes by its path, and by the last part of that.
fn imports<'t>(sources: &Sources, module: &'t Module) -> FxHashMap<String, Option<&'t Import>> {
    let mut by_name = [FxHashMap::default(), FxHashMap::default()];
    for import in &module.imports {
        let whole = import.alias.as_ref().map_or(&import.path[..], std::slice::from_ref);
        for (by_name, name) in by_name.iter_mut().zip([&whole[whole.len() - 1..], whole]) {
            let known: &mut Option<&Import> = by_name.entry(spell(sources, name)).or_insert(Some(import));
            *known = known.filter(|it| spell(sources, &it.path) == spell(sources, &import.path));
        }
    }
    by_name.into_iter().flatten().collect()
}

impl<'t> Names<'t> {
    pub fn new(sources: &'t Sources, modules: &'t [Module], protocols: &[Protocol]) -> Self {
        let header = |protocol: &Protocol| Header {
            name: protocol.anchor(),
            roles: Scope::new(sources, protocol.roles.iter().copied()),
            parameter_names: Scope::new(sources, protocol.parameters.iter().map(|it| it.name)),
            parameters: protocol.parameters.clone(),
            whole: protocol.whole_header,
        };
        let scopes = |module: &'t Module| Scopes {
            protocols: Scope::new(
                sources,
                protocols[module.protocols.clone()].iter().map(|it| it.name.unwrap_or_default()),
            ),
            signatures: Scope::new(sources, module.signatures.iter().copied()),
            types: Scope::new(sources, module.types.iter().copied()),
            imports: imports(sources, module),
        };
        let (scopes, headers) =
            (modules.iter().map(scopes).collect(), protocols.iter().map(header).collect());
        let names = Self { sources, modules, scopes, headers, crosses_files: false };
        let blocks = protocols[modules[0].protocols.clone()].iter().flat_map(|it| &it.blocks);
        let mut statements = blocks.flat_map(|it| &it.statements);
        let crosses_files =
            statements.any(|it| matches!(it, Statement::Do(call) if !names.is_local(&call.path)));
        Self { crosses_files, ..names }
    }

    /// Whether a dotted name, which may start with that of its module, is of something in the same file.
    pub fn is_local(&self, path: &[Span]) -> bool {
        let Some((last, qualifier)) = path.split_last() else { return false };
        let module = &self.modules[last.file.0 as usize].name;
        let own = module.len().checked_sub(qualifier.len()).map(|skipped| &module[skipped..]);
        own.is_some_and(|own| spell(self.sources, own) == spell(self.sources, qualifier))
    }

    pub fn owner(&self, path: &[Span]) -> Owner<'t> {
        let Some((last, qualifier)) = path.split_last() else { return Owner::Unknown };
        if self.is_local(path) {
            return Owner::Module(last.file.0 as usize);
        }
        let import = self.scopes[last.file.0 as usize].imports.get(&spell(self.sources, qualifier));
        match import.map(|it| it.map(|it| &it.file)) {
            Some(Some(Ok(file))) => Owner::Module(file.0 as usize),
            Some(Some(Err(why))) => Owner::Unread(why),
            Some(None) => Owner::Ambiguous,
            None => Owner::Unknown,
        }
    }

    /// The module that a dotted name is of, and its last part.
    fn split(&self, path: &[Span]) -> Option<(usize, Span)> {
        if let Owner::Module(module) = self.owner(path) { Some((module, *path.last()?)) } else { None }
    }

    pub fn protocol(&self, path: &[Span]) -> Option<usize> {
        let (module, name) = self.split(path)?;
        Some(self.modules[module].protocols.start + self.scopes[module].protocols.find(name)?)
    }

    /// Where `sig` declares a name.
    pub fn signature(&self, path: &[Span]) -> Option<Span> {
        let (module, name) = self.split(path)?;
        Some(self.modules[module].signatures[self.scopes[module].signatures.find(name)?])
    }

    /// Whether a name is declared as a message or as a type. `None` if it is both, or neither.
    pub fn is_signature(&self, path: &[Span]) -> Option<bool> {
        let (module, name) = self.split(path)?;
        let Scopes { signatures, types, .. } = &self.scopes[module];
        Some(signatures.find(name).is_some()).filter(|&it| it != types.find(name).is_some())
    }

    /// A label or a type. A `sig` is spelt alike in every file: that of an import has its module's name.
    pub fn spell(&self, path: &[Span]) -> String {
        match self.crosses_files.then(|| self.signature(path)).flatten() {
            Some(declared) if declared.file.0 == 0 => spell(self.sources, &[declared]),
            Some(declared) => {
                spell(self.sources, &[&self.modules[declared.file.0 as usize].name[..], &[declared]].concat())
            }
            None => spell(self.sources, path),
        }
    }
}
