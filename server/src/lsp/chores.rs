//! Work that no message waits for. Each chore is a task of its own, so a client that is slow to
//! answer one holds up nothing else.

use std::sync::Arc;
use std::time::Duration;

use lsp_types::ConfigurationItem;
use lsp_types::request::{CodeLensRefresh, InlayHintRefreshRequest, Request};
use serde_json::Value;
use tokio::sync::Notify;

use super::checking::input::Cause;
use super::settings::SECTION;
use super::workspace::Workspace;

/// How often included files are looked at. Not every client can watch files.
const POLL: Duration = Duration::from_millis(500);

/// A signal for each chore. Those raised while it is busy count as one.
#[derive(Default)]
pub struct Chores {
    pub fetch_settings: Notify,
    pub refresh_lenses: Notify,
    pub refresh_hints: Notify,
    pub look_at_disk: Notify,
}

pub fn start(workspace: &Arc<Workspace>) {
    let abilities = workspace.abilities();
    if abilities.configuration {
        tokio::spawn(fetch_settings(workspace.clone()));
    }
    if abilities.lens_refresh {
        tokio::spawn(refresh::<CodeLensRefresh>(workspace.clone(), |chores| &chores.refresh_lenses));
    }
    if abilities.hint_refresh {
        tokio::spawn(refresh::<InlayHintRefreshRequest>(workspace.clone(), |chores| &chores.refresh_hints));
    }
    tokio::spawn(watch_includes(workspace.clone()));
}

/// A client that can be asked for its settings may send only the news that they have changed.
pub fn settings_changed(workspace: &Workspace, given: &Value) {
    if workspace.abilities().configuration && given.as_object().is_none_or(|given| given.is_empty()) {
        workspace.chores.fetch_settings.notify_one();
    } else {
        workspace.configure(given);
    }
}

async fn fetch_settings(workspace: Arc<Workspace>) {
    loop {
        let item = ConfigurationItem { scope_uri: None, section: Some(SECTION.into()) };
        if let Ok([given]) = workspace.client.configuration(vec![item]).await.as_deref()
            && !given.is_null()
        {
            workspace.configure(given);
        }
        workspace.chores.fetch_settings.notified().await;
    }
}

async fn refresh<R: Request<Params = ()>>(workspace: Arc<Workspace>, signal: fn(&Chores) -> &Notify) {
    loop {
        signal(&workspace.chores).notified().await;
        // A client that refuses keeps what it has until it asks again.
        let _ = workspace.client.send_request::<R>(()).await;
    }
}

async fn watch_includes(workspace: Arc<Workspace>) {
    loop {
        let _ = tokio::time::timeout(POLL, workspace.chores.look_at_disk.notified()).await;
        let mut snapshots = workspace.snapshots();
        snapshots.retain(|snapshot| !snapshot.includes.is_empty());
        if snapshots.is_empty() {
            continue;
        }
        let changed = tokio::task::spawn_blocking(move || {
            snapshots.retain(|snapshot| snapshot.includes.changed_on_disk());
            snapshots
        });
        let changed = changed.await.unwrap_or_default();
        workspace.lower_again(Cause::Request, |snapshot| changed.iter().any(|it| Arc::ptr_eq(it, snapshot)));
    }
}
