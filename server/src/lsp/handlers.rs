//! Routes each message. A notification changes the workspace and never awaits; a request hands a
//! snapshot to its feature.

use std::sync::Arc;

use lsp_types::*;
use serde_json::Value;
use tower_lsp::jsonrpc::Result;
use tower_lsp::{ClientSocket, LanguageServer, LspService};

use super::context::{Wait, answer};
use super::features::panel;
use super::settings::Abilities;
use super::transport::Outbox;
use super::workspace::Workspace;
use super::{capabilities, chores, commands, features, progress};

pub struct Handlers(Arc<Workspace>);

pub fn service(outbox: Outbox) -> (LspService<Handlers>, ClientSocket) {
    LspService::build(|client| Handlers(Arc::new(Workspace::new(client, outbox))))
        .custom_method("window/workDoneProgress/cancel", Handlers::cancel_progress)
        .custom_method("kmc/system", Handlers::system)
        .custom_method("kmc/trace", Handlers::trace)
        .custom_method("kmc/simulate", Handlers::simulate)
        .finish()
}

impl Handlers {
    async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        if let Some(uri) = progress::document_of(&params.token) {
            commands::cancel(&self.0, &uri);
        }
    }

    async fn system(&self, params: panel::Params) -> Result<Option<Value>> {
        panel::serve(&self.0, params, panel::system::system).await
    }

    async fn trace(&self, params: panel::Params) -> Result<Option<Value>> {
        panel::serve(&self.0, params, panel::trace::trace).await
    }

    async fn simulate(&self, params: panel::Params) -> Result<Option<Value>> {
        panel::serve(&self.0, params, panel::simulate::simulate).await
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Handlers {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let abilities = Abilities::of(&params);
        self.0.initialize(abilities, &params.initialization_options.unwrap_or_default());
        let info = ServerInfo { name: "kmc-lsp".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
        Ok(InitializeResult { capabilities: capabilities::of_server(&abilities), server_info: Some(info) })
    }

    async fn initialized(&self, _: InitializedParams) {
        chores::start(&self.0);
    }

    async fn shutdown(&self) -> Result<()> {
        self.0.close_all();
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        chores::settings_changed(&self.0, &params.settings);
    }

    async fn did_change_watched_files(&self, _: DidChangeWatchedFilesParams) {
        self.0.chores.look_at_disk.notify_one();
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let document = params.text_document;
        self.0.open(document.uri, document.version, &document.language_id, &document.text);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.0.change(&params.text_document.uri, params.text_document.version, &params.content_changes);
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.0.save(&params.text_document.uri);
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.0.close(&params.text_document.uri);
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        commands::execute(&self.0, &params).await.map(|()| None)
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position_params;
        answer(&self.0, &text_document.uri, Wait::Blink, move |cx| Ok(features::hover::hover(cx, position)))
            .await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        let uri = params.text_document.uri;
        answer(&self.0, &uri, Wait::Steady, |cx| Ok(Some(features::code_lens::lenses(cx)))).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        let (uri, range) = (params.text_document.uri, params.range);
        answer(&self.0, &uri, Wait::Steady, move |cx| Ok(Some(features::inlay_hint::hints(cx, range)))).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let uri = params.text_document.uri.clone();
        answer(&self.0, &uri, Wait::Steady, move |cx| Ok(Some(features::code_action::actions(cx, &params))))
            .await
    }
}
