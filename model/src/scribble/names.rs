//! What each module defines, and which module a dotted name is of.

use kmc_syntax::diagnostic::Diagnostic;
use kmc_syntax::source::{Sources, Span};
use rustc_hash::FxHashMap;

use super::protocols::{Element, Import, Message, Module, Parameter, Protocol, spell};
use super::scope::Scope;
use super::spelling::Spellings;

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

/// What a dotted name is meant to be.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Protocol,
    /// A label, a `sig` or a type.
    Data,
}

impl Kind {
    pub fn of(element: &Element) -> Self {
        if element.delegated.is_some() { Self::Protocol } else { Self::Data }
    }

    /// The dotted names in a message.
    pub fn paths(message: &Message) -> impl Iterator<Item = (&[Span], Self)> {
        let elements = message.payload.iter().flat_map(|payload| &payload.elements);
        [(&message.label[..], Self::Data)].into_iter().chain(elements.map(|it| (&it.sort[..], Self::of(it))))
    }
}

pub(super) enum Owner<'t> {
    Module(usize),
    /// It is imported, but its file could not be read.
    Unread(&'t Import, &'t Diagnostic),
    /// Both this import and the file's own module go by the name, and either may be meant.
    Contested(&'t Import),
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
    spellings: Spellings<'t>,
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
        let names = Self { sources, modules, scopes, headers, spellings: Spellings::default() };
        Self { spellings: Spellings::new(&names, protocols), ..names }
    }

    /// Whether the name of a file's own module ends with `qualifier`.
    pub fn goes_by(&self, file: usize, qualifier: &[Span]) -> bool {
        let module = &self.modules[file].name;
        let own = module.len().checked_sub(qualifier.len()).map(|skipped| &module[skipped..]);
        own.is_some_and(|own| spell(self.sources, own) == spell(self.sources, qualifier))
    }

    fn defines(&self, module: usize, name: Span, kind: Kind) -> bool {
        let Scopes { protocols, signatures, types, .. } = &self.scopes[module];
        match kind {
            Kind::Protocol => protocols.find(name).is_some(),
            Kind::Data => signatures.find(name).or(types.find(name)).is_some(),
        }
    }

    /// Where the file's own module and an import go by one name, it is the one that defines what follows.
    pub fn owner(&self, path: &[Span], kind: Kind) -> Owner<'t> {
        let Some((&last, qualifier)) = path.split_last() else { return Owner::Unknown };
        let own = last.file.0 as usize;
        let is_own = self.goes_by(own, qualifier);
        let import = match self.scopes[own].imports.get(&spell(self.sources, qualifier)) {
            Some(&Some(import)) => import,
            Some(None) => return Owner::Ambiguous,
            None if is_own => return Owner::Module(own),
            None => return Owner::Unknown,
        };
        let (imported, may_define) = match &import.file {
            Ok(file) => {
                let other = file.0 as usize;
                let is_lost = kind == Kind::Protocol && self.modules[other].lost_definition;
                (Owner::Module(other), other != own && (is_lost || self.defines(other, last, kind)))
            }
            Err(why) => (Owner::Unread(import, why), kind == Kind::Protocol),
        };
        match (is_own, self.defines(own, last, kind), may_define) {
            (true, true, true) => Owner::Contested(import),
            (true, _, false) => Owner::Module(own),
            _ => imported,
        }
    }

    /// The module that a dotted name is of, and its last part.
    fn split(&self, path: &[Span], kind: Kind) -> Option<(usize, Span)> {
        if let Owner::Module(module) = self.owner(path, kind) { Some((module, *path.last()?)) } else { None }
    }

    pub fn protocol(&self, path: &[Span]) -> Option<usize> {
        let (module, name) = self.split(path, Kind::Protocol)?;
        Some(self.modules[module].protocols.start + self.scopes[module].protocols.find(name)?)
    }

    /// Where `sig` declares a name.
    pub fn signature(&self, path: &[Span]) -> Option<Span> {
        let (module, name) = self.split(path, Kind::Data)?;
        Some(self.modules[module].signatures[self.scopes[module].signatures.find(name)?])
    }

    /// Whether a name is declared as a message or as a type. `None` if it is both, or neither.
    pub fn is_signature(&self, path: &[Span]) -> Option<bool> {
        let (module, name) = self.split(path, Kind::Data)?;
        let Scopes { signatures, types, .. } = &self.scopes[module];
        Some(signatures.find(name).is_some()).filter(|&it| it != types.find(name).is_some())
    }

    /// Two names in messages are spelt alike if, and only if, they stand for one thing.
    pub fn spell(&self, path: &[Span], kind: Kind) -> String {
        self.spellings.of(self, path, kind)
    }
}
