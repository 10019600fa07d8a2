//! Handing requests and whole-file analyses to the workers.

use std::cmp::Reverse;

use tower_lsp_server::jsonrpc::Error;

use super::World;
use crate::server::events::{Analysed, Event, Request, Urgency};
use crate::server::outbox::FileStatus;
use crate::server::snapshot::{Interruption, Snapshot, attempt};

impl World {
    pub(super) fn request(&mut self, request: Request) {
        match request.urgency {
            Urgency::Now => self.dispatch(request),
            Urgency::WhenQuiet => {
                self.due.requests.retain(|waiting| waiting.question.is_wanted());
                self.due.requests.push(request);
                self.await_pause();
            }
        }
    }

    pub(super) fn start_whole_file_work(&mut self) {
        if std::mem::take(&mut self.due.refresh) && !self.documents.is_empty() {
            if self.abilities.refreshes_hints {
                self.outbox.refresh_hints();
            }
            if self.abilities.pulls_diagnostics && self.abilities.refreshes_diagnostics {
                self.outbox.refresh_diagnostics();
            }
        }
        for request in std::mem::take(&mut self.due.requests) {
            self.dispatch(request);
        }
        let is_wanted = !self.abilities.pulls_diagnostics || self.abilities.shows_file_status;
        if std::mem::take(&mut self.due.analysis) && is_wanted {
            self.analyse_documents();
        }
    }

    pub(super) fn publish(&mut self, analysed: Analysed) {
        let Analysed { epoch, file, diagnostics, bounded, loops } = analysed;
        let document = self.documents.values().find(|document| document.file == file);
        let Some(document) = document.filter(|_| epoch == self.epoch) else { return };
        if !self.abilities.pulls_diagnostics {
            self.outbox.publish(document.uri.clone(), diagnostics, Some(document.version));
        }
        if self.abilities.shows_file_status {
            self.outbox.file_status(FileStatus { uri: document.uri.clone(), loops, bounded });
        }
    }

    fn snapshot(&self) -> Snapshot {
        let (db, documents) = (self.db.clone(), self.documents.values().cloned().collect());
        let (hints, helpers) = (self.settings.hints, self.workers.helpers.clone());
        Snapshot { db, documents, hints, abilities: self.abilities, helpers, closed: Default::default() }
    }

    /// A request that a write cancels is tried again. The client never gets an empty answer in its place, which would
    /// make the hints blink.
    fn dispatch(&mut self, mut request: Request) {
        let Some(document) = self.documents.get(&self.path(&request.uri)) else {
            return request.question.answer(None);
        };
        if request.urgency == Urgency::Now
            && *request.asked_at.get_or_insert(document.changed_at) != document.changed_at
        {
            return request.question.fail(Error::content_modified());
        }
        let (file, snapshot, events) = (document.file, self.snapshot(), self.events.clone());
        let workers = if request.urgency == Urgency::Now { &self.workers.requests } else { &self.workers.diagnostics };
        workers.spawn(move || {
            if !request.question.is_wanted() {
                return;
            }
            match attempt(|| request.question.answer(snapshot.view(file))) {
                Ok(()) => {}
                Err(Interruption::Cancelled) => events.send(Event::Request(request)),
                Err(Interruption::Panicked) => request.question.fail(Error::internal_error()),
            }
        });
    }

    /// The document that changed last goes first.
    fn analyse_documents(&self) {
        let (mut snapshot, events, epoch) = (self.snapshot(), self.events.clone(), self.epoch);
        snapshot.documents.sort_by_key(|document| Reverse(document.changed_at));
        self.workers.diagnostics.spawn(move || {
            for file in snapshot.documents.iter().map(|document| document.file) {
                let analyse = || snapshot.view(file).map(|view| (view.diagnostics(), view.source.loop_counts()));
                let (diagnostics, (bounded, loops)) = match attempt(analyse) {
                    Err(Interruption::Cancelled) => return,
                    result => result.ok().flatten().unwrap_or_default(),
                };
                events.send(Event::Analysed(Analysed { epoch, file, diagnostics, bounded, loops }));
            }
        });
    }
}
