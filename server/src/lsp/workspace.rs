//! The open documents. Every change here is made at once, without awaiting anything.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

use dashmap::DashMap;
use lsp_types::notification::{LogMessage, ShowMessage};
use lsp_types::{LogMessageParams, MessageType, ShowMessageParams, TextDocumentContentChangeEvent, Url};
use serde_json::Value;
use tokio::sync::watch;
use tower_lsp::Client;

use super::checking::input::{Cause, Input};
use super::checking::pool::Pool;
use super::checking::results::{Results, View};
use super::checking::{self, Latest};
use super::chores::Chores;
use super::convert::FileDiagnostics;
use super::includes::{self, Buffer, Buffers, Includes};
use super::publish::Publisher;
use super::settings::{Abilities, Settings};
use super::snapshot::{Snapshot, path_of};
use super::status;
use super::text::Text;
use super::transport::Outbox;
use crate::export::svg::Theme;
use crate::front::Language;
use crate::source::FileId;

pub struct Workspace {
    /// For requests to the client, which are made only from spawned tasks and never abandoned.
    pub client: Client,
    pub outbox: Outbox,
    pub pool: Arc<Pool>,
    pub chores: Chores,
    /// No guard of this map is held across an await.
    documents: DashMap<Url, Document>,
    buffers: Buffers,
    /// The client's abilities, and the settings that it started with.
    initial: OnceLock<(Abilities, Settings)>,
    settings: Mutex<Settings>,
    theme: Mutex<Theme>,
    publisher: Mutex<Publisher>,
}

struct Document {
    input: watch::Sender<Input>,
    /// Absent for a document that is not checked on its own.
    latest: Option<watch::Receiver<Latest>>,
    /// Its key in the buffers, if it is a file.
    identity: Option<PathBuf>,
}

impl Workspace {
    pub fn new(client: Client, outbox: Outbox) -> Self {
        // Each worker may use the whole memory limit, so a large machine gets no more than four.
        let workers = std::thread::available_parallelism().map_or(2, usize::from).clamp(2, 4);
        Self {
            client,
            outbox,
            pool: Arc::new(Pool::new(workers)),
            chores: Chores::default(),
            documents: DashMap::new(),
            buffers: Buffers::default(),
            initial: OnceLock::new(),
            settings: Mutex::default(),
            theme: Mutex::new(Theme::light()),
            publisher: Mutex::default(),
        }
    }

    pub fn initialize(&self, abilities: Abilities, options: &Value) {
        self.configure(options);
        self.initial.get_or_init(|| (abilities, *lock(&self.settings)));
    }

    pub fn abilities(&self) -> Abilities {
        self.initial.get().map(|initial| initial.0).unwrap_or_default()
    }

    /// The colours of pictures.
    pub fn theme(&self) -> MutexGuard<'_, Theme> {
        lock(&self.theme)
    }

    /// What is not given goes back to what the client started with.
    pub fn configure(&self, given: &Value) {
        let (settings, complaints) =
            self.initial.get().map(|initial| initial.1).unwrap_or_default().with(given);
        if !complaints.is_empty() {
            let (typ, message) = (MessageType::WARNING, complaints.join(" "));
            self.outbox.notify::<ShowMessage>(ShowMessageParams { typ, message });
        }
        if std::mem::replace(&mut *lock(&self.settings), settings) != settings {
            self.documents.iter().for_each(|document| document.update(|input| input.configure(settings)));
        }
    }

    pub fn open(self: &Arc<Self>, uri: Url, version: i32, language_id: &str, text: &str) {
        let path = path_of(&uri);
        let language = language(&path, language_id);
        let (text, includes) =
            (Text::new(text, self.abilities().encoding), Includes::new(self.buffers.clone()));
        let snapshot = Snapshot::new(uri.clone(), version, text, language, includes);
        let (input, inputs) = watch::channel(Input::new(Arc::new(snapshot), *lock(&self.settings)));
        let (results, latest) = watch::channel(None);
        // Editors send DOT files only so that those that include them see unsaved text.
        let latest = (language != Language::Dot).then(|| {
            tokio::spawn(checking::run(self.clone(), inputs, results));
            latest
        });
        let identity = path.is_absolute().then(|| includes::identity(&path));
        self.documents.insert(uri.clone(), Document { input, latest, identity });
        self.share(&uri, Cause::Request);
    }

    pub fn change(&self, uri: &Url, version: i32, changes: &[TextDocumentContentChangeEvent]) {
        let is_open = self.update(uri, |input| {
            input.snapshot = Arc::new(input.snapshot.edited(version, changes));
            input.touch(Cause::Edit);
        });
        if !is_open {
            let message = format!("Ignored an edit to {uri}, which is not open.");
            self.outbox.notify::<LogMessage>(LogMessageParams { typ: MessageType::WARNING, message });
        }
        self.share(uri, Cause::Edit);
    }

    pub fn save(&self, uri: &Url) {
        self.update(uri, |input| input.touch(Cause::Request));
        self.share(uri, Cause::Request);
    }

    pub fn close(&self, uri: &Url) {
        let Some((_, document)) = self.documents.remove(uri) else { return };
        self.publish(uri, Vec::new());
        for part in document.latest.and_then(|latest| latest.borrow().clone()).iter().flat_map(|it| &it.parts)
        {
            status::repeat(self, part);
            self.chores.refresh_lenses.notify_one();
        }
        if let Some(identity) = document.identity {
            self.buffers.remove_if(&identity, |_, buffer| buffer.uri == *uri);
            self.lower_again(Cause::Request, |snapshot| snapshot.includes.has_read(&identity));
        }
    }

    pub fn close_all(&self) {
        self.documents.clear();
    }

    /// Changes a document's input, and tells whether the document is open.
    pub fn update(&self, uri: &Url, change: impl FnOnce(&mut Input)) -> bool {
        self.documents.get(uri).map(|document| document.update(change)).is_some()
    }

    /// A document as it is now, and its results as they come.
    pub fn document(&self, uri: &Url) -> Option<(Input, watch::Receiver<Latest>)> {
        self.documents.get(uri).and_then(|it| Some((it.input.borrow().clone(), it.latest.clone()?)))
    }

    /// The documents that are checked.
    pub fn snapshots(&self) -> Vec<Arc<Snapshot>> {
        self.documents.iter().filter(|it| it.latest.is_some()).map(|document| document.snapshot()).collect()
    }

    /// The results that the client has been told of, if they are those of the present text.
    pub fn shown(&self, uri: &Url) -> Option<Arc<Results>> {
        let (input, latest) = self.document(uri)?;
        let results = latest.borrow().clone();
        results.filter(|it| it.epoch == input.epoch && it.is_steady && Instant::now() >= input.due)
    }

    /// The outermost open documents that include a file.
    pub fn wholes(&self, part: &Url) -> Vec<Arc<Snapshot>> {
        lock(&self.publisher).includers(part).filter_map(|uri| self.snapshot(uri)).collect()
    }

    /// Likewise, those that include any file.
    pub fn all_wholes(&self) -> Vec<Arc<Snapshot>> {
        lock(&self.publisher).all_includers().into_iter().filter_map(|uri| self.snapshot(uri)).collect()
    }

    fn snapshot(&self, uri: &Url) -> Option<Arc<Snapshot>> {
        self.documents.get(uri).map(|document| document.snapshot())
    }

    /// The latest results of the wholes that include this very version, the gravest first.
    pub fn includers(&self, part: &Snapshot) -> Vec<View> {
        let view = |owner: &Url| {
            let results = self.document(owner)?.1.borrow().clone()?;
            let file = FileId(1 + results.parts.iter().position(|uri| *uri == part.uri)? as u32);
            (results.snapshot.version_of(file) == Some(part.version)).then_some(View { results, file })
        };
        let mut views: Vec<_> = lock(&self.publisher).includers(&part.uri).filter_map(view).collect();
        views.sort_by_key(|view| Reverse(view.results.systems[0].report.status));
        views
    }

    pub fn publish(&self, owner: &Url, said: Vec<FileDiagnostics>) {
        let version = |uri: &Url| self.snapshot(uri).map(|snapshot| snapshot.version);
        lock(&self.publisher).replace(owner, said, &self.outbox, version);
    }

    /// Rechecks the documents that pass a test, because something that they include has changed.
    pub fn lower_again(&self, cause: Cause, is_affected: impl Fn(&Arc<Snapshot>) -> bool) {
        for document in self.documents.iter().filter(|document| is_affected(&document.snapshot())) {
            document.update(|input| {
                input.snapshot = Arc::new(input.snapshot.edited(input.snapshot.version, &[]));
                input.touch(cause);
            });
        }
    }

    /// Shows a document's present text to those that include it.
    fn share(&self, uri: &Url, cause: Cause) {
        let file = self.documents.get(uri).and_then(|it| Some((it.identity.clone()?, it.snapshot())));
        let Some((identity, snapshot)) = file else { return };
        let buffer = Buffer { uri: uri.clone(), version: snapshot.version, text: snapshot.text.clone() };
        self.buffers.insert(identity.clone(), buffer);
        self.lower_again(cause, |other| other.uri != *uri && other.includes.has_read(&identity));
    }
}

impl Document {
    fn snapshot(&self) -> Arc<Snapshot> {
        self.input.borrow().snapshot.clone()
    }

    fn update(&self, change: impl FnOnce(&mut Input)) {
        self.input.send_modify(|input| {
            input.epoch += 1;
            change(input);
        });
    }
}

/// The extension decides. A document without one, such as an untitled one, goes by the editor's word.
fn language(path: &Path, language_id: &str) -> Language {
    let is_unnamed_scribble =
        path.extension().is_none() && matches!(language_id, "scribble-protocol" | "scribble" | "nuscr");
    Language::of(if is_unnamed_scribble { Path::new("untitled.scr") } else { path })
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
