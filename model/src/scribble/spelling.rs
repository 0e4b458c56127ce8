//! One spelling for each type, `sig` and delegated protocol, however it is written and in whichever file.
//! Messages are compared by their spelling.

use std::borrow::Cow;

use kmc_syntax::names::normal;
use kmc_syntax::source::{FileId, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Kind, Names, Owner};
use super::protocols::{Protocol, Statement, spell};

#[derive(Default)]
pub(super) struct Spellings<'t> {
    /// By module, what stands before its names where they need it. No two are the same.
    prefixes: Vec<String>,
    /// For a name that modules define differently, by module: the first with the same definition.
    homes: FxHashMap<(usize, Cow<'t, str>), usize>,
    /// By identity, how the opened file first writes it.
    written: FxHashMap<(Kind, String), String>,
}

impl<'t> Spellings<'t> {
    pub fn new(names: &Names<'t>, protocols: &[Protocol]) -> Self {
        let mut spellings = Self { prefixes: prefixes(names), homes: homes(names), ..Self::default() };
        let statements = || {
            names.modules[0].protocols.clone().flat_map(|at| {
                protocols[at].blocks.iter().flat_map(|it| &it.statements).map(move |it| (at, it))
            })
        };
        let is_foreign = |path| !matches!(names.owner(path, Kind::Protocol), Owner::Module(0));
        let crosses_files =
            statements().any(|it| matches!(it.1, Statement::Do(call) if is_foreign(&call.path)));
        for (protocol, statement) in statements() {
            let messages = match statement {
                Statement::Transfer(it) => it.message.as_slice(),
                Statement::Do(it) => &it.arguments,
                _ => &[],
            };
            for (path, kind) in messages.iter().flat_map(Kind::paths) {
                let identity = spellings.identity(names, path, kind);
                // An alias here may be the name of another module there.
                let may_clash = crosses_files && identity.contains('.');
                if !may_clash && names.headers[protocol].parameter_names.find_path(path).is_none() {
                    spellings.written.entry((kind, identity)).or_insert_with(|| spell(names.sources, path));
                }
            }
        }
        spellings
    }

    pub fn of(&self, names: &Names<'t>, path: &[Span], kind: Kind) -> String {
        let key = (kind, self.identity(names, path, kind));
        self.written.get(&key).cloned().unwrap_or(key.1)
    }

    fn identity(&self, names: &Names<'t>, path: &[Span], kind: Kind) -> String {
        let Some(&last) = path.last() else { return String::new() };
        let name = normal(names.sources.text(last));
        let home = match (names.owner(path, kind), kind) {
            (Owner::Module(module), Kind::Protocol) => module,
            (Owner::Module(module), Kind::Data) => *self.homes.get(&(module, name.clone())).unwrap_or(&0),
            (Owner::Ambiguous, Kind::Data) => 0,
            (Owner::Unread(import, _), _) => return format!("{}.{name}", spell(names.sources, &import.path)),
            _ => return spell(names.sources, path),
        };
        format!("{}{name}", self.prefixes[home])
    }
}

/// The opened file has none. A module with no name goes by that of its file.
fn prefixes(names: &Names) -> Vec<String> {
    let (mut prefixes, mut taken) = (vec![String::new()], FxHashSet::default());
    for (file, module) in (0..).map(FileId).zip(names.modules).skip(1) {
        let mut name = match &module.name[..] {
            [] => names.sources.file(file).path.file_stem().unwrap_or_default().to_string_lossy().into(),
            name => spell(names.sources, name),
        };
        while !taken.insert(name.clone()) {
            name = format!("{name}_{}", file.0);
        }
        prefixes.push(name + ".");
    }
    prefixes
}

fn homes<'t>(names: &Names<'t>) -> FxHashMap<(usize, Cow<'t, str>), usize> {
    let (mut firsts, mut homes) = (FxHashMap::<_, FxHashMap<_, _>>::default(), FxHashMap::default());
    for (position, module) in names.modules.iter().enumerate() {
        for definition in &module.definitions {
            let [name, foreign] = definition.map(|it| normal(names.sources.text(it)));
            homes
                .entry((position, name.clone()))
                .or_insert_with(|| *firsts.entry(name).or_default().entry(foreign).or_insert(position));
        }
    }
    homes.retain(|(_, name), _| firsts[name].len() > 1);
    homes
}
