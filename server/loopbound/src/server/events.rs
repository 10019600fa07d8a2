//! What the world is told, by the client and by its own workers.

use loopbound_db::File;
use tokio::sync::oneshot;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::*;

use super::index::{Indexing, Scan};
use super::settings::Settings;
use super::snapshot::View;

pub enum Event {
    Initialized,
    Opened(TextDocumentItem),
    Changed(DidChangeTextDocumentParams),
    Saved,
    Closed(Uri),
    Settings(Settings),
    Folders(WorkspaceFoldersChangeEvent),
    FilesChanged(Vec<FileEvent>),
    Request(Request),
    Scanned(Scan),
    /// A stage of indexing is over, or was cancelled.
    Indexing(Indexing),
    Analysed(Analysed),
}

/// The result of going through a whole document.
pub struct Analysed {
    /// The world's count of changes when the work began.
    pub epoch: u64,
    pub file: File,
    pub diagnostics: Vec<Diagnostic>,
    pub bounded: usize,
    pub loops: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Urgency {
    /// It speaks of positions, so an edit of its document makes it void.
    Now,
    /// It covers a whole document, waits for a pause in the typing, and is answered for the newest text.
    WhenQuiet,
}

pub struct Request {
    pub uri: Uri,
    pub urgency: Urgency,
    /// The document's `changed_at` when the request was first tried.
    pub asked_at: Option<u64>,
    pub question: Box<dyn Question>,
}

/// A request's computation and the way back to its handler.
pub trait Question: Send {
    /// False once the client has cancelled it.
    fn is_wanted(&self) -> bool;

    /// If this unwinds, it can be tried again. No view stands for a document that is not open.
    fn answer(&mut self, view: Option<View<'_>>);

    fn fail(&mut self, error: Error);
}

struct Pending<T, F> {
    compute: F,
    reply: Option<oneshot::Sender<Result<Option<T>>>>,
}

impl Request {
    pub fn new<T: Send + 'static>(
        uri: Uri,
        urgency: Urgency,
        compute: impl Fn(&View<'_>) -> Option<T> + Send + 'static,
    ) -> (Request, oneshot::Receiver<Result<Option<T>>>) {
        let (reply, answer) = oneshot::channel();
        let question = Box::new(Pending { compute, reply: Some(reply) });
        (Request { uri, urgency, asked_at: None, question }, answer)
    }
}

impl<T, F> Pending<T, F> {
    fn send(&mut self, result: Result<Option<T>>) {
        // The client may have cancelled in the meantime.
        let _ = self.reply.take().map(|reply| reply.send(result));
    }
}

impl<T: Send, F: Fn(&View<'_>) -> Option<T> + Send> Question for Pending<T, F> {
    fn is_wanted(&self) -> bool {
        self.reply.as_ref().is_some_and(|reply| !reply.is_closed())
    }

    fn answer(&mut self, view: Option<View<'_>>) {
        let answer = view.and_then(|view| (self.compute)(&view));
        self.send(Ok(answer));
    }

    fn fail(&mut self, error: Error) {
        self.send(Err(error));
    }
}

/// The way to the world. Once the world has ended, so is the process about to.
#[derive(Clone)]
pub struct Events(pub std::sync::mpsc::Sender<Event>);

impl Events {
    pub fn send(&self, event: Event) {
        let _ = self.0.send(event);
    }
}
