//! The one place that publishes diagnostics.
//!
//! A client keeps one list for each file, and a file can be checked as a document of its own and as
//! a part of others. So each list is merged from what every such owner last said.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use lsp_types::notification::PublishDiagnostics;
use lsp_types::{Diagnostic, NumberOrString, PublishDiagnosticsParams, Url};

use super::convert::FileDiagnostics;
use super::transport::Outbox;
use crate::diagnostic::Code;

#[derive(Default)]
pub struct Publisher {
    /// By file, then by owner.
    files: BTreeMap<Url, BTreeMap<Url, FileDiagnostics>>,
}

impl Publisher {
    /// Replaces all that `owner` has said. `version` gives the present version of an open document.
    pub fn replace(
        &mut self,
        owner: &Url,
        said: Vec<FileDiagnostics>,
        outbox: &Outbox,
        version: impl Fn(&Url) -> Option<i32>,
    ) {
        let mut touched = BTreeSet::new();
        self.files.retain(|uri, owners| {
            touched.extend(owners.remove(owner).map(|_| uri.clone()));
            !owners.is_empty()
        });
        for file in said {
            touched.insert(file.uri.clone());
            self.files.entry(file.uri.clone()).or_default().insert(owner.clone(), file);
        }
        for uri in touched {
            let version = version(&uri);
            let diagnostics = self.merged(&uri, version);
            outbox.notify::<PublishDiagnostics>(PublishDiagnosticsParams { uri, diagnostics, version });
        }
    }

    /// The outermost other documents that include a file.
    pub fn includers<'a>(&'a self, uri: &'a Url) -> impl Iterator<Item = &'a Url> {
        self.owners(uri).filter(move |&owner| owner != uri && !self.is_inner(owner))
    }

    /// The outermost documents that include anything.
    pub fn all_includers(&self) -> BTreeSet<&Url> {
        self.files.keys().flat_map(|uri| self.includers(uri)).collect()
    }

    fn owners(&self, uri: &Url) -> impl Iterator<Item = &Url> + use<'_> {
        self.files.get(uri).into_iter().flat_map(BTreeMap::keys)
    }

    /// Whether a document is included by one that it does not include in turn.
    fn is_inner(&self, uri: &Url) -> bool {
        self.owners(uri).any(|outer| self.owners(outer).all(|owner| owner != uri))
    }

    fn merged(&self, uri: &Url, version: Option<i32>) -> Vec<Diagnostic> {
        let is_part = self.includers(uri).next().is_some();
        let unknown = Some(NumberOrString::String(Code::UnknownParticipant.as_str().into()));
        let (mut merged, mut seen) = (Vec::new(), HashSet::new());
        for (owner, said) in self.files.get(uri).into_iter().flatten().filter(|(_, it)| it.version == version)
        {
            // A part's partners are defined elsewhere, so only the whole can miss one.
            let is_partial = if owner == uri { is_part } else { self.is_inner(owner) };
            let counts = |found: &&Diagnostic| !(is_partial && found.code == unknown);
            for found in said.diagnostics.iter().filter(counts) {
                if seen.insert((found.range.start.line, found.range.start.character, &found.message)) {
                    merged.push(found.clone());
                }
            }
        }
        merged
    }
}
