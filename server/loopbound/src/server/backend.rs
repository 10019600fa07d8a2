//! The protocol's handlers. Each passes its message on before its first `await`, which keeps them in order.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use loopbound_ide::FunctionView;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::*;
use tower_lsp_server::{Client, LanguageServer};

use super::capabilities::{Abilities, file_watchers};
use super::events::{Event, Events, Request, Urgency};
use super::outbox::Outbox;
use super::settings::Settings;
use super::snapshot::View;
use super::uri::file_path;
use super::world::{self, Workers};

pub struct Backend {
    client: Client,
    workers: Arc<Workers>,
    /// Set by `initialize`, before which no other handler runs.
    session: OnceLock<(Abilities, Events)>,
    was_shut_down: Arc<AtomicBool>,
}

impl Backend {
    pub fn new(client: Client, workers: Workers, was_shut_down: Arc<AtomicBool>) -> Backend {
        Backend { client, workers: Arc::new(workers), session: OnceLock::new(), was_shut_down }
    }

    pub async fn integer_abstraction(&self, at: TextDocumentPositionParams) -> Result<Option<FunctionView>> {
        let compute = move |view: &View<'_>| view.source.integer_abstraction(view.document.text.offset(at.position));
        self.ask(at.text_document, Urgency::Now, compute).await
    }

    pub async fn control_flow_graph(&self, at: TextDocumentPositionParams) -> Result<Option<FunctionView>> {
        let compute = move |view: &View<'_>| view.source.control_flow_graph(view.document.text.offset(at.position));
        self.ask(at.text_document, Urgency::Now, compute).await
    }

    fn tell(&self, event: Event) {
        if let Some((_, events)) = self.session.get() {
            events.send(event);
        }
    }

    async fn ask<T: Send + 'static>(
        &self,
        document: TextDocumentIdentifier,
        urgency: Urgency,
        compute: impl Fn(&View<'_>) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let (request, answer) = Request::new(document.uri, urgency, compute);
        self.tell(Event::Request(request));
        answer.await.unwrap_or_else(|_| Err(Error::internal_error()))
    }

    /// In a task of its own, so that a client that never replies holds nothing up.
    fn fetch_settings(&self) {
        let Some((Abilities { has_configuration: true, .. }, events)) = self.session.get().cloned() else { return };
        let client = self.client.clone();
        tokio::spawn(async move {
            let section = ConfigurationItem { scope_uri: None, section: Some("loopbound".to_owned()) };
            let values = client.configuration(vec![section]).await.unwrap_or_default();
            if let Some(settings) = values.first().and_then(Settings::read) {
                events.send(Event::Settings(settings));
            }
        });
    }
}

impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let abilities = Abilities::of(&params.capabilities);
        let folders: Vec<Uri> = params.workspace_folders.into_iter().flatten().map(|folder| folder.uri).collect();
        #[expect(deprecated, reason = "clients without workspace folders still send it")]
        let folders = if folders.is_empty() { params.root_uri.into_iter().collect() } else { folders };
        let folders = folders.iter().filter_map(file_path).collect();

        let events = world::start(abilities, folders, Outbox::new(self.client.clone()), self.workers.clone());
        let events = events.map_err(|_| Error::internal_error())?;
        self.session.get_or_init(|| (abilities, events));
        if let Some(settings) = params.initialization_options.as_ref().and_then(Settings::read) {
            self.tell(Event::Settings(settings));
        }
        let server_info =
            ServerInfo { name: "loopbound".to_owned(), version: Some(env!("CARGO_PKG_VERSION").to_owned()) };
        Ok(InitializeResult { capabilities: abilities.offer(), server_info: Some(server_info), ..Default::default() })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.tell(Event::Initialized);
        self.fetch_settings();
        if self.session.get().is_some_and(|(abilities, _)| abilities.watches_files) {
            let client = self.client.clone();
            tokio::spawn(async move { client.register_capability(vec![file_watchers()]).await });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        self.was_shut_down.store(true, Ordering::Relaxed);
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.tell(Event::Opened(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.tell(Event::Changed(params));
    }

    async fn did_save(&self, _: DidSaveTextDocumentParams) {
        self.tell(Event::Saved);
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.tell(Event::Closed(params.text_document.uri));
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        // Without our section, what was sent may be another tool's settings.
        let is_ours = ["loopbound", "hints", "severities"].iter().any(|name| params.settings.get(name).is_some());
        match Settings::read(&params.settings).filter(|_| is_ours) {
            Some(settings) => self.tell(Event::Settings(settings)),
            None => self.fetch_settings(),
        }
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.tell(Event::Folders(params.event));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.tell(Event::FilesChanged(params.changes));
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.ask(params.text_document, Urgency::Now, move |view| Some(view.hints(params.range))).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let at = params.text_document_position_params;
        self.ask(at.text_document, Urgency::Now, move |view| view.hover(at.position)).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let is_wanted = params.context.only.is_none_or(|kinds| kinds.contains(&CodeActionKind::QUICKFIX));
        self.ask(params.text_document, Urgency::Now, move |view| is_wanted.then(|| view.quick_fixes(params.range)))
            .await
    }

    async fn diagnostic(&self, params: DocumentDiagnosticParams) -> Result<DocumentDiagnosticReportResult> {
        let items = self.ask(params.text_document, Urgency::WhenQuiet, |view| Some(view.diagnostics())).await?;
        let report = RelatedFullDocumentDiagnosticReport {
            related_documents: None,
            full_document_diagnostic_report: FullDocumentDiagnosticReport {
                result_id: None,
                items: items.unwrap_or_default(),
            },
        };
        Ok(DocumentDiagnosticReport::Full(report).into())
    }
}
