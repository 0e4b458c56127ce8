//! Routes each message. A notification changes the workspace and never awaits; a request hands a
//! snapshot to its feature.

use std::sync::Arc;

use lsp_types::*;
use serde_json::Value;
use tower_lsp::jsonrpc::Result;
use tower_lsp::{ClientSocket, LanguageServer, LspService};

use super::context::{Wait, answer};
use super::settings::{Abilities, SECTION};
use super::transport::Outbox;
use super::workspace::Workspace;
use super::{capabilities, commands, features};

pub struct Handlers(Arc<Workspace>);

pub fn service(outbox: Outbox) -> (LspService<Handlers>, ClientSocket) {
    LspService::build(|client| Handlers(Arc::new(Workspace::new(client, outbox)))).finish()
}

impl Handlers {
    fn fetch_settings(&self) {
        let workspace = self.0.clone();
        if workspace.abilities().configuration {
            tokio::spawn(async move {
                let item = ConfigurationItem { scope_uri: None, section: Some(SECTION.into()) };
                if let Ok([given]) = workspace.client.configuration(vec![item]).await.as_deref()
                    && !given.is_null()
                {
                    workspace.configure(given);
                }
            });
        }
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
        self.fetch_settings();
    }

    async fn shutdown(&self) -> Result<()> {
        self.0.close_all();
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        // A client that can be asked may send only the news that something has changed.
        let is_bare_news = params.settings.as_object().is_none_or(|settings| settings.is_empty());
        if is_bare_news && self.0.abilities().configuration {
            self.fetch_settings();
        } else {
            self.0.configure(&params.settings);
        }
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let document = params.text_document;
        self.0.open(document.uri, document.version, &document.text);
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
        commands::execute(&self.0, &params).map(|()| None)
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position_params;
        answer(&self.0, &text_document.uri, Wait::Blink, move |cx| Ok(features::hover::hover(cx, position)))
            .await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let uri = params.text_document.uri.clone();
        answer(&self.0, &uri, Wait::Steady, move |cx| Ok(Some(features::code_action::actions(cx, &params))))
            .await
    }
}
