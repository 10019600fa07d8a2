//! Messages to the client from threads that must not wait for it.

use std::pin::Pin;

use serde::{Deserialize, Serialize};
use tokio::runtime::Handle;
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use tokio::sync::watch;
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::notification::Notification;
use tower_lsp_server::ls_types::{Diagnostic, MessageType, ProgressToken, Uri};

type Sending = Pin<Box<dyn Future<Output = ()> + Send>>;

pub struct Outbox {
    client: Client,
    runtime: Handle,
    /// Notifications leave in the order in which they were made.
    queue: UnboundedSender<Sending>,
}

#[derive(Serialize, Deserialize)]
pub struct FileStatus {
    pub uri: Uri,
    pub loops: usize,
    pub bounded: usize,
}

impl Notification for FileStatus {
    type Params = FileStatus;
    const METHOD: &'static str = "loopbound/fileStatus";
}

impl Outbox {
    pub fn new(client: Client) -> Outbox {
        let (queue, mut queued) = unbounded_channel::<Sending>();
        tokio::spawn(async move {
            while let Some(sending) = queued.recv().await {
                sending.await;
            }
        });
        Outbox { client, runtime: Handle::current(), queue }
    }

    pub fn publish(&self, uri: Uri, diagnostics: Vec<Diagnostic>, version: Option<i32>) {
        self.notify(move |client| async move { client.publish_diagnostics(uri, diagnostics, version).await });
    }

    pub fn file_status(&self, status: FileStatus) {
        self.notify(|client| async move { client.send_notification::<FileStatus>(status).await });
    }

    pub fn warn(&self, message: String) {
        self.notify(|client| async move {
            client.show_message(MessageType::WARNING, format!("loopbound: {message}")).await
        });
    }

    pub fn log(&self, message: String) {
        self.notify(|client| async move { client.log_message(MessageType::INFO, message).await });
    }

    pub fn refresh_hints(&self) {
        let client = self.client.clone();
        self.runtime.spawn(async move { client.inlay_hint_refresh().await });
    }

    pub fn refresh_diagnostics(&self) {
        let client = self.client.clone();
        self.runtime.spawn(async move { client.workspace_diagnostic_refresh().await });
    }

    /// Shows the percentages sent, until the sender is dropped.
    pub fn progress(&self, token: String, title: &'static str) -> watch::Sender<u32> {
        let (client, token) = (self.client.clone(), ProgressToken::String(token));
        let (sender, mut percentage) = watch::channel(0);
        self.runtime.spawn(async move {
            if client.create_work_done_progress(token.clone()).await.is_ok() {
                let progress = client.progress(token, title).with_percentage(0).begin().await;
                while percentage.changed().await.is_ok() {
                    let latest = *percentage.borrow_and_update();
                    progress.report(latest).await;
                }
                progress.finish().await;
            }
        });
        sender
    }

    fn notify<F: Future<Output = ()> + Send + 'static>(&self, send: impl FnOnce(Client) -> F) {
        // The queue closes only with the process.
        let _ = self.queue.send(Box::pin(send(self.client.clone())));
    }
}
