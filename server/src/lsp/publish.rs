//! The one place that publishes diagnostics.
//!
//! A client keeps one list for each file, and a file can be checked as a document of its own and as
//! a part of others. So each list is merged from what every such owner last said.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::Arc;

use kmc_model::Language;
use kmc_syntax::diagnostic::Code;
use kmc_syntax::source::FileId;
use lsp_types::notification::PublishDiagnostics;
use lsp_types::{Diagnostic, NumberOrString, PublishDiagnosticsParams, Url};

use super::convert::FileDiagnostics;
use super::files::Identity;
use super::snapshot::Snapshot;
use super::text::Text;
use super::transport::Outbox;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct DocumentId(pub u64);

/// What one owner says of one file, with the text that it is about.
pub struct Said {
    identity: Identity,
    text: Text,
    file: FileDiagnostics,
    /// The owner imports it, which leaves it a whole of its own.
    is_module: bool,
}

impl Said {
    /// `files` are in the order of their ids.
    pub fn all(snapshot: &Snapshot, files: Vec<FileDiagnostics>) -> Vec<Self> {
        let said = |(id, file): (FileId, FileDiagnostics)| Self {
            identity: snapshot.identity_of(id).clone(),
            text: snapshot.text_of(id).clone(),
            file,
            is_module: id != FileId(0) && snapshot.language == Language::Scribble,
        };
        (0..).map(FileId).zip(files).map(said).collect()
    }
}

#[derive(Default)]
pub struct Publisher {
    /// By file, then by owner.
    files: BTreeMap<Identity, BTreeMap<DocumentId, Said>>,
    /// The file that each owner is.
    owners: BTreeMap<DocumentId, Identity>,
    /// The files whose lists the client has yet to be sent.
    changed: BTreeSet<Identity>,
    /// The URIs under which the client holds a list for each file.
    sent: BTreeMap<Identity, Vec<Url>>,
}

impl Publisher {
    /// Replaces all that `owner` has said, and tells whether it has fallen silent on some file.
    pub fn replace(&mut self, owner: DocumentId, identity: &Identity, said: Vec<Said>) -> bool {
        let mut dropped = self.withdraw(owner);
        self.owners.insert(owner, identity.clone());
        for said in said {
            dropped.remove(&said.identity);
            self.changed.insert(said.identity.clone());
            self.files.entry(said.identity.clone()).or_default().insert(owner, said);
        }
        !dropped.is_empty()
    }

    /// Returns the files that `owner` had spoken of.
    pub fn withdraw(&mut self, owner: DocumentId) -> BTreeSet<Identity> {
        let mut files = BTreeSet::new();
        self.owners.remove(&owner);
        self.files.retain(|_, owners| {
            files.extend(owners.remove(&owner).map(|said| said.identity));
            !owners.is_empty()
        });
        self.changed.extend(files.iter().cloned());
        files
    }

    pub fn has_heard(&self, owner: DocumentId) -> bool {
        self.owners.contains_key(&owner)
    }

    /// Clears the list of a document that the client has closed.
    pub fn close(&mut self, document: &Snapshot, outbox: &Outbox) {
        if let Some(sent) = self.sent.get_mut(&document.identity) {
            sent.retain(|uri| *uri != document.uri);
        }
        outbox.notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(
            document.uri.clone(),
            Vec::new(),
            None,
        ));
    }

    /// Sends each changed list that is ready. Until it `is_settled` who includes whom, one that misses
    /// a participant is not.
    pub fn send(&mut self, open: &[Arc<Snapshot>], is_settled: bool, outbox: &Outbox) {
        for file in std::mem::take(&mut self.changed) {
            let tabs: Vec<_> = open.iter().filter(|it| it.identity == file).collect();
            let may_be_part = tabs.iter().all(|it| it.language != Language::Scribble);
            let is_ready = |lists: &Vec<PublishDiagnosticsParams>| {
                is_settled
                    || !may_be_part
                    || !lists.iter().flat_map(|it| &it.diagnostics).any(misses_participant)
            };
            let Some(lists) = self.lists(&file, &tabs).filter(is_ready) else {
                self.changed.insert(file);
                continue;
            };
            // The old spelling goes first, since the client may take both for one file.
            let uris: Vec<_> = lists.iter().map(|list| list.uri.clone()).collect();
            let old = self.sent.remove(&file).into_iter().flatten().filter(|uri| !uris.contains(uri));
            for list in old.map(|uri| PublishDiagnosticsParams::new(uri, Vec::new(), None)).chain(lists) {
                outbox.notify::<PublishDiagnostics>(list);
            }
            self.sent.extend((!uris.is_empty()).then_some((file, uris)));
        }
    }

    /// The outermost other documents that include a file.
    pub fn includers(&self, file: &Identity) -> Vec<DocumentId> {
        let outermost =
            self.said(file).filter(|(owner, said)| !said.is_module && self.owners[owner] != *file);
        outermost.map(|(&owner, _)| owner).filter(|owner| !self.is_inner(&self.owners[owner])).collect()
    }

    fn said(&self, file: &Identity) -> impl Iterator<Item = (&DocumentId, &Said)> + use<'_> {
        self.files.get(file).into_iter().flatten()
    }

    /// Whether a file is included by one that it does not include in turn.
    fn is_inner(&self, file: &Identity) -> bool {
        let owners =
            |file| self.said(file).filter(|it| !it.1.is_module).map(|(owner, _)| &self.owners[owner]);
        owners(file).any(|outer| owners(outer).all(|owner| owner != file))
    }

    /// A list for each tab of a file, or else one for the file on disk. `None` while an owner is behind
    /// a tab: the client moves the marks that it has with the text, and a list without them would erase them.
    fn lists(&self, file: &Identity, tabs: &[&Arc<Snapshot>]) -> Option<Vec<PublishDiagnosticsParams>> {
        let all = || self.said(file).map(|(_, said)| said);
        if tabs.is_empty() {
            let is_of_disk = |said: &Said| said.file.version.is_none();
            let list = |said: &Said| {
                PublishDiagnosticsParams::new(said.file.uri.clone(), self.merged(file, is_of_disk), None)
            };
            return Some(Vec::from_iter(all().find(|said| is_of_disk(said)).map(list)));
        }
        let list = |tab: &&Arc<Snapshot>| {
            let is_current = |said: &Said| said.text.reads_as(&tab.text);
            let is_behind = all().any(|said| said.file.uri == tab.uri && !is_current(said));
            (!is_behind).then(|| {
                PublishDiagnosticsParams::new(
                    tab.uri.clone(),
                    self.merged(file, is_current),
                    Some(tab.version),
                )
            })
        };
        tabs.iter().map(list).collect()
    }

    fn merged(&self, file: &Identity, applies: impl Fn(&Said) -> bool) -> Vec<Diagnostic> {
        let is_part = !self.includers(file).is_empty();
        let (mut merged, mut seen) = (Vec::new(), HashSet::new());
        for (owner, said) in self.said(file).filter(|(_, said)| applies(said)) {
            // A part's partners are defined elsewhere, so only the whole can miss one.
            let owner = &self.owners[owner];
            let is_partial = if owner == file { is_part } else { self.is_inner(owner) };
            for found in
                said.file.diagnostics.iter().filter(|found| !(is_partial && misses_participant(found)))
            {
                if seen.insert((found.range.start.line, found.range.start.character, &found.message)) {
                    merged.push(found.clone());
                }
            }
        }
        merged
    }
}

fn misses_participant(found: &Diagnostic) -> bool {
    matches!(&found.code, Some(NumberOrString::String(code)) if code == Code::UnknownParticipant.as_str())
}
