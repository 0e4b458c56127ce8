//! Routes each message. A notification changes the workspace and never awaits; a request hands a
//! snapshot to its feature.

use std::sync::Arc;

use kmc_model::Language;
use lsp_types::*;
use serde_json::Value;
use tower_lsp::jsonrpc::Result;
use tower_lsp::{ClientSocket, LanguageServer, LspService};

use super::context::{Context, Wait, answer, in_background};
use super::discovery;
use super::discovery::graph::Graph;
use super::features::file_rename::{self, Moves};
use super::features::workspace_symbols;
use super::features::{completion, document_symbols, navigation, panel, rename, semantic_tokens, structure};
use super::settings::Abilities;
use super::snapshot::Snapshot;
use super::transport::Outbox;
use super::workspace::Workspace;
use super::{background, capabilities, features, progress};

pub struct Handlers(Arc<Workspace>);

pub fn service(outbox: Outbox) -> (LspService<Handlers>, ClientSocket) {
    LspService::build(|client| Handlers(Arc::new(Workspace::new(client, outbox))))
        .custom_method("window/workDoneProgress/cancel", Handlers::cancel_progress)
        .custom_method("kmc/system", Handlers::system)
        .custom_method("kmc/protocol", Handlers::protocol)
        .custom_method("kmc/trace", Handlers::trace)
        .custom_method("kmc/simulate", Handlers::simulate)
        .custom_method("kmc/log", Handlers::log)
        .finish()
}

impl Handlers {
    /// Answers from the text alone, whatever its check is doing.
    async fn about<T: Send + 'static>(
        &self,
        document: TextDocumentIdentifier,
        feature: impl FnOnce(&Context) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        answer(&self.0, &document.uri, Wait::No, |cx| Ok(feature(cx))).await
    }

    async fn at<T: Send + 'static>(
        &self,
        place: TextDocumentPositionParams,
        feature: impl FnOnce(&Context, Position) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        self.about(place.text_document, move |cx| feature(cx, place.position)).await
    }

    /// Answers with a fresh look at every system that shares files with the document, open or not.
    async fn across<T: Send + 'static>(
        &self,
        place: TextDocumentPositionParams,
        feature: impl FnOnce(&Context, &[Arc<Snapshot>], Position) -> Result<Option<T>> + Send + 'static,
    ) -> Result<Option<T>> {
        let (survey, workspace) = (self.0.survey(), self.0.clone());
        answer(&self.0, &place.text_document.uri, Wait::No, move |cx| {
            if cx.snapshot.language == Language::Scribble {
                let mut importers = workspace.snapshots();
                importers.retain(|it| it.language == Language::Scribble && it.files().count() > 1);
                return feature(cx, &importers, place.position);
            }
            let graph = survey.graph(&[], &cx.cancel);
            warn_if_cut(&workspace, &graph);
            let wholes: Vec<_> =
                graph.related(&cx.snapshot.identity).filter_map(|it| graph.snapshot(it)).collect();
            feature(cx, &wholes, place.position)
        })
        .await
    }

    async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        if let Some(uri) = progress::document_of(&params.token) {
            features::execute_command::cancel(&self.0, &uri);
        }
    }

    async fn system(&self, params: panel::system::Params) -> Result<Option<panel::system::System>> {
        panel::serve(&self.0, params, panel::system::system).await
    }

    async fn protocol(&self, params: panel::protocol::Params) -> Result<Option<panel::protocol::Protocol>> {
        panel::serve(&self.0, params, panel::protocol::protocol).await
    }

    async fn trace(&self, params: panel::trace::Params) -> Result<Option<panel::trace::Answer>> {
        panel::serve(&self.0, params, panel::trace::trace).await
    }

    async fn simulate(&self, params: panel::simulate::Params) -> Result<Option<panel::simulate::Answer>> {
        panel::serve(&self.0, params, panel::simulate::simulate).await
    }

    async fn log(&self, params: panel::log::Params) -> Result<Option<panel::log::Answer>> {
        panel::serve(&self.0, params, panel::log::log).await
    }
}

fn warn_if_cut(workspace: &Workspace, graph: &Graph) {
    if graph.is_cut {
        workspace.show(MessageType::WARNING, discovery::cut_short());
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Handlers {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let abilities = Abilities::of(&params);
        let folders =
            params.workspace_folders.map(|all| all.into_iter().map(|it| it.uri).collect::<Vec<_>>());
        self.0.change_folders(folders.unwrap_or_else(|| params.root_uri.into_iter().collect()), []);
        tokio::spawn(super::workspace::includer_loop::run(self.0.clone()));
        self.0.initialize(abilities, &params.initialization_options.unwrap_or_default());
        let info = ServerInfo { name: "kmc-lsp".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
        Ok(InitializeResult { capabilities: capabilities::of_server(&abilities), server_info: Some(info) })
    }

    async fn initialized(&self, _: InitializedParams) {
        background::start(&self.0);
    }

    async fn shutdown(&self) -> Result<()> {
        self.0.close_all();
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        background::settings_changed(&self.0, &params.settings);
    }

    async fn did_change_watched_files(&self, _: DidChangeWatchedFilesParams) {
        self.0.signals.files_changed();
    }

    async fn did_rename_files(&self, _: RenameFilesParams) {
        self.0.signals.files_changed();
    }

    async fn did_delete_files(&self, _: DeleteFilesParams) {
        self.0.signals.files_changed();
    }

    async fn will_rename_files(&self, params: RenameFilesParams) -> Result<Option<WorkspaceEdit>> {
        let (survey, workspace) = (self.0.survey(), self.0.clone());
        in_background(&self.0.lanes.slow, move |cancel| {
            let moves = Moves::new(&params.files);
            let graph = survey.graph(&moves.sources(), &cancel);
            let edit = file_rename::mend(&graph, &moves, &workspace.abilities());
            // Most renames are of files that have nothing to do with protocols.
            edit.iter().for_each(|_| warn_if_cut(&workspace, &graph));
            Ok(edit)
        })
        .await
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let uris = |folders: Vec<WorkspaceFolder>| folders.into_iter().map(|folder| folder.uri);
        self.0.change_folders(uris(params.event.added), uris(params.event.removed));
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
        features::execute_command::execute(&self.0, &params).await.map(|()| None)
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

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.at(params.text_document_position_params, navigation::definition).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let with_definition = params.context.include_declaration;
        self.across(params.text_document_position, move |cx, wholes, at| {
            Ok(Some(navigation::references(cx, wholes, at, with_definition)))
        })
        .await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.at(params.text_document_position_params, navigation::highlights).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        answer(&self.0, &params.text_document.uri, Wait::No, move |cx| rename::prepare(cx, params.position))
            .await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        self.across(params.text_document_position, move |cx, wholes, at| {
            rename::rename(cx, wholes, at, &params.new_name)
        })
        .await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.at(params.text_document_position, completion::complete).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.at(params.text_document_position_params, features::signature_help::help).await
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.about(params.text_document, |cx| Some(document_symbols::symbols(cx))).await
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        let (survey, known) = (self.0.survey(), self.0.abilities().workspace_symbol_kinds);
        in_background(&self.0.lanes.slow, move |cancel| {
            Ok(Some(workspace_symbols::search(survey, &params.query, known, &cancel)))
        })
        .await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.about(params.text_document, |cx| Some(structure::folds(cx))).await
    }

    async fn selection_range(&self, params: SelectionRangeParams) -> Result<Option<Vec<SelectionRange>>> {
        self.about(params.text_document, move |cx| Some(structure::selections(cx, &params.positions))).await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.about(params.text_document, structure::format).await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.about(params.text_document, |cx| Some(semantic_tokens::tokens(cx, None).into())).await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        self.about(params.text_document, move |cx| {
            Some(semantic_tokens::tokens(cx, Some(params.range)).into())
        })
        .await
    }
}
