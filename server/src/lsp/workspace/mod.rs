//! The documents that are checked: the open ones, and the files on disk that include them. Every
//! change here is made at once, without awaiting anything.

mod document_loop;
pub mod includer_loop;
mod parts;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use kmc_model::Language;
use kmc_report::export::svg::Theme;
use lsp_types::notification::{LogMessage, ShowMessage};
use lsp_types::{LogMessageParams, MessageType, ShowMessageParams, TextDocumentContentChangeEvent, Url};
use serde_json::Value;
use tokio::sync::watch;
use tower_lsp::Client;

use super::background::Signals;
use super::checking::Latest;
use super::checking::input::{Cause, Input};
use super::checking::pool::Pool;
use super::checking::results::Results;
use super::context::Lanes;
use super::discovery::graph::{Cache, Survey};
use super::files::{Buffer, Files, Identity, lock};
use super::includes::Includes;
use super::publish::{DocumentId, Publisher};
use super::settings::{Abilities, Settings};
use super::snapshot::{Snapshot, path_of};
use super::text::Text;
use super::transport::Outbox;

pub struct Workspace {
    /// For requests to the client, which are made only from spawned tasks and never abandoned.
    pub client: Client,
    pub outbox: Outbox,
    pub pool: Arc<Pool>,
    pub lanes: Lanes,
    pub signals: Signals,
    pub files: Arc<Files>,
    documents: Mutex<BTreeMap<DocumentId, Arc<Document>>>,
    next_id: AtomicU64,
    cache: Arc<Cache>,
    /// The client's abilities, and the settings that it started with.
    initial: OnceLock<(Abilities, Settings)>,
    settings: Mutex<Settings>,
    theme: Mutex<Theme>,
    publisher: Mutex<Publisher>,
    pending: parts::Pending,
}

/// Dropping it ends its check, so none is held across an await.
struct Document {
    id: DocumentId,
    input: watch::Sender<Input>,
    latest: watch::Receiver<Latest>,
    was_on_disk: Arc<AtomicBool>,
}

impl Workspace {
    pub fn new(client: Client, outbox: Outbox) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        // Each worker may use the whole memory limit, so a large machine gets no more than four.
        let workers = cores.clamp(2, 4);
        Self {
            client,
            outbox,
            pool: Arc::new(Pool::new(workers, cores)),
            lanes: Lanes::default(),
            signals: Signals::default(),
            files: Arc::default(),
            documents: Mutex::default(),
            next_id: AtomicU64::new(0),
            cache: Arc::default(),
            initial: OnceLock::new(),
            settings: Mutex::default(),
            theme: Mutex::new(Theme::light()),
            publisher: Mutex::default(),
            pending: parts::Pending::default(),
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

    pub fn show(&self, typ: MessageType, message: String) {
        self.outbox.notify::<ShowMessage>(ShowMessageParams { typ, message });
    }

    /// What is not given goes back to what the client started with.
    pub fn configure(&self, given: &Value) {
        let (settings, complaints) =
            self.initial.get().map(|initial| initial.1).unwrap_or_default().with(given);
        if !complaints.is_empty() {
            self.show(MessageType::WARNING, complaints.join(" "));
        }
        let before = std::mem::replace(&mut *lock(&self.settings), settings);
        if before != settings {
            self.all().iter().for_each(|document| document.update(|input| input.configure(settings)));
        }
        if before.encoding != settings.encoding {
            *self.files.encoding() = settings.encoding;
            self.read_includes_again();
        }
    }

    pub fn change_folders(
        &self,
        added: impl IntoIterator<Item = Url>,
        removed: impl IntoIterator<Item = Url>,
    ) {
        self.files.change_folders(added, removed);
        self.read_includes_again();
    }

    pub fn open(self: &Arc<Self>, uri: Url, version: i32, language_id: &str, text: &str) {
        let (path, text) = (path_of(&uri), Text::new(text, self.abilities().encoding));
        let includes = Includes::new(self.files.clone());
        let snapshot = Arc::new(Snapshot::new(uri, version, text, language(&path, language_id), includes));
        // A file that is checked already keeps its search, and the limits that its parts have set.
        let is_its = |it: &Snapshot| !it.is_open() && it.identity == snapshot.identity;
        let document = match self.spelt(&snapshot.uri).or_else(|| self.first(is_its)) {
            Some(document) => {
                document.replace(snapshot);
                document
            }
            None => self.add(snapshot),
        };
        document.was_on_disk.store(path.is_absolute() && path.exists(), Ordering::Relaxed);
        self.share(&document, Cause::Request);
        self.find_includers();
    }

    pub fn change(&self, uri: &Url, version: i32, changes: &[TextDocumentContentChangeEvent]) {
        let Some(document) = self.spelt(uri) else {
            let message = format!("Ignored an edit to {uri}, which is not open.");
            return self.outbox.notify::<LogMessage>(LogMessageParams { typ: MessageType::WARNING, message });
        };
        document.update(|input| {
            input.snapshot = Arc::new(input.snapshot.edited(version, changes));
            input.touch(Cause::Edit);
        });
        self.share(&document, Cause::Edit);
    }

    pub fn save(&self, uri: &Url) {
        if let Some(document) = self.spelt(uri) {
            document.update(|input| input.touch(Cause::Request));
            self.share(&document, Cause::Request);
        }
    }

    pub fn close(&self, uri: &Url) {
        let Some(document) = self.spelt(uri) else { return };
        let snapshot = document.snapshot();
        self.remove(&document);
        lock(&self.publisher).close(&snapshot, &self.outbox);
        self.files.buffers.remove(&snapshot.identity);
        match self.first(|it| it.is_open() && it.identity == snapshot.identity) {
            Some(other_tab) => self.share(&other_tab, Cause::Request),
            None => self.lower_again(Cause::Request, |it| it.includes.has_read(&snapshot.identity)),
        }
        self.find_includers();
        self.tell();
    }

    pub fn close_all(&self) {
        lock(&self.documents).clear();
    }

    /// Changes a document's input, if there is such a document.
    pub fn update(&self, uri: &Url, change: impl FnOnce(&mut Input)) {
        if let Some(document) = self.find(uri) {
            document.update(change);
        }
    }

    /// A document as it is now, and its results as they come.
    pub fn document(&self, uri: &Url) -> Option<(Input, watch::Receiver<Latest>)> {
        self.find(uri).map(|it| (it.input.borrow().clone(), it.latest.clone()))
    }

    pub fn snapshots(&self) -> Vec<Arc<Snapshot>> {
        self.all().iter().map(|document| document.snapshot()).collect()
    }

    pub fn survey(&self) -> Survey {
        let open = self.snapshots().into_iter().filter(|it| it.is_open()).collect();
        Survey {
            files: self.files.clone(),
            cache: self.cache.clone(),
            open,
            encoding: self.abilities().encoding,
        }
    }

    /// Rechecks the documents that pass a test, because something that they include has changed.
    pub fn lower_again(&self, cause: Cause, is_affected: impl Fn(&Arc<Snapshot>) -> bool) {
        for document in self.all().iter().filter(|document| is_affected(&document.snapshot())) {
            document.update(|input| {
                input.snapshot = Arc::new(input.snapshot.edited(input.snapshot.version, &[]));
                input.touch(cause);
            });
        }
    }

    fn read_includes_again(&self) {
        self.lower_again(Cause::Request, |snapshot| !snapshot.includes.is_empty());
        self.find_includers();
    }

    fn add(self: &Arc<Self>, snapshot: Arc<Snapshot>) -> Arc<Document> {
        let id = DocumentId(self.next_id.fetch_add(1, Ordering::Relaxed));
        let (input, inputs) = watch::channel(Input::new(snapshot, *lock(&self.settings)));
        let (results, latest) = watch::channel(None);
        tokio::spawn(document_loop::run(self.clone(), id, inputs, results));
        let document = Arc::new(Document { id, input, latest, was_on_disk: Arc::default() });
        lock(&self.documents).insert(id, document.clone());
        document
    }

    fn remove(&self, document: &Document) {
        lock(&self.documents).remove(&document.id);
        let files = lock(&self.publisher).withdraw(document.id);
        if files.len() > 1 {
            self.signals.refresh_lenses.notify_one();
        }
        self.owe_status(files);
    }

    /// Shows a document's present text to those that include it.
    fn share(&self, document: &Document, cause: Cause) {
        let (snapshot, was_on_disk) = (document.snapshot(), document.was_on_disk.clone());
        let (uri, version, text) = (snapshot.uri.clone(), snapshot.version, snapshot.text.clone());
        self.files.buffers.insert(snapshot.identity.clone(), Buffer { uri, version, text, was_on_disk });
        self.lower_again(cause, |other| other.includes.has_read(&snapshot.identity));
    }

    fn all(&self) -> Vec<Arc<Document>> {
        lock(&self.documents).values().cloned().collect()
    }

    fn first(&self, is_wanted: impl Fn(&Snapshot) -> bool) -> Option<Arc<Document>> {
        self.all().into_iter().find(|document| is_wanted(&document.snapshot()))
    }

    /// The open document with this URI, however it is escaped. Two links to one file are two documents.
    fn spelt(&self, uri: &Url) -> Option<Arc<Document>> {
        self.first(|it| it.is_open() && it.uri == *uri).or_else(|| {
            let path = Some(path_of(uri)).filter(|path| path.is_absolute())?;
            self.first(|it| it.is_open() && path_of(&it.uri) == path)
        })
    }

    fn find(&self, uri: &Url) -> Option<Arc<Document>> {
        self.spelt(uri).or_else(|| {
            let identity = Identity::of(uri);
            self.first(|it| it.identity == identity)
        })
    }
}

impl Document {
    fn snapshot(&self) -> Arc<Snapshot> {
        self.input.borrow().snapshot.clone()
    }

    /// The results that the client may be told of, if they are those of the present input.
    fn shown(&self) -> Option<Arc<Results>> {
        let (input, results) = (self.input.borrow(), self.latest.borrow().clone());
        results.filter(|it| it.input.epoch == input.epoch && it.is_due && it.is_steady)
    }

    fn replace(&self, snapshot: Arc<Snapshot>) {
        self.update(|input| {
            input.snapshot = snapshot;
            input.touch(Cause::Request);
        });
    }

    fn update(&self, change: impl FnOnce(&mut Input)) {
        self.input.send_modify(|input| {
            input.epoch += 1;
            change(input);
        });
    }
}

/// The editor's word decides, and the extension where that names no language of ours.
fn language(path: &Path, language_id: &str) -> Language {
    match language_id {
        "kmc" => Language::Kmc,
        "scribble-protocol" | "scribble" | "nuscr" => Language::Scribble,
        "dot" | "graphviz" => Language::Dot,
        _ => Language::of(path),
    }
}
