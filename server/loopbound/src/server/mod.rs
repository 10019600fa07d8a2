//! The language server.
//!
//! The protocol thread only turns messages into [`events::Event`]s, in the order of their arrival. One thread, the
//! [`world`], owns the documents and the database, and is the only writer. It hands snapshots to worker threads, whose
//! queries the next write cancels. So no edit waits behind an analysis, and no answer mixes two versions of a text.

mod answers;
mod backend;
mod capabilities;
mod document;
mod events;
mod inbound;
mod index;
mod outbox;
mod settings;
mod snapshot;
mod uri;
mod world;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tokio::io::BufReader;
use tower_lsp_server::{LspService, Server};

use self::backend::Backend;
use self::world::Workers;
use crate::Outcome;

/// Requests that may wait for their answers at once. Past this, reading further messages waits too.
const MAX_OPEN_REQUESTS: usize = 1024;
const BUFFER_BYTES: usize = 1 << 20;

pub fn run() -> anyhow::Result<Outcome> {
    let runtime = tokio::runtime::Builder::new_current_thread().build()?;
    let workers = Workers::new()?;
    let was_shut_down = Arc::new(AtomicBool::new(false));
    runtime.block_on(async {
        let (service, socket) = LspService::build(|client| Backend::new(client, workers, was_shut_down.clone()))
            .custom_method("loopbound/integerAbstraction", Backend::integer_abstraction)
            .custom_method("loopbound/controlFlowGraph", Backend::control_flow_graph)
            .finish();
        let (relayed, input) = tokio::io::duplex(BUFFER_BYTES);
        tokio::spawn(inbound::relay(BufReader::with_capacity(BUFFER_BYTES, tokio::io::stdin()), relayed));
        Server::new(input, tokio::io::stdout(), socket).concurrency_level(MAX_OPEN_REQUESTS).serve(service).await;
    });
    // The thread that reads standard input may be blocked in a read that never returns.
    runtime.shutdown_background();
    // The protocol asks for 1 after an exit without a shutdown.
    Ok(if was_shut_down.load(Ordering::Relaxed) { Outcome::Clean } else { Outcome::Findings })
}
