//! Panics and cancellation.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};

use loopbound_facts::Verdict;
use salsa::EventKind;

use super::{Disk, Project, path};
use crate::{Cancelled, Database, Loader};

const TWO: &str = "int limit;\nvoid fine(int n) { while (n > 0) n--; }\nvoid hit(int n) { while (n < limit) n++; }\n";

#[test]
fn a_panic_in_lowering_costs_one_function_until_the_next_edit() {
    let is_armed = Arc::new(AtomicBool::new(false));
    let trigger = is_armed.clone();
    // Lowering interns the bucket of each name that it looks up.
    let mut project = Project::with_listener(&[("a.c", TWO)], move |event| {
        if matches!(event, EventKind::DidInternValue { .. }) && trigger.swap(false, Ordering::Relaxed) {
            panic!("a planted fault");
        }
    });
    project.ids();
    is_armed.store(true, Ordering::Relaxed);
    assert_eq!(project.judgement("a.c", "hit").verdict, Verdict::Unknown);
    assert_eq!(project.db.body(&project.id("a.c", "hit")), None);
    let fresh = Project::new(&[("a.c", TWO)]);
    assert_eq!(project.judgement("a.c", "fine"), fresh.judgement("a.c", "fine"));
    project.replace("a.c", "\n", "\n\n");
    assert_eq!(project.judgement("a.c", "hit"), fresh.judgement("a.c", "hit"));
}

#[test]
fn a_panic_in_the_preprocessor_costs_one_unit_and_is_reported() {
    struct Faulty(Arc<Disk>);
    impl Loader for Faulty {
        fn read(&self, path: &Path) -> std::io::Result<Vec<u8>> {
            assert!(!path.ends_with("fault.h"), "a planted fault");
            self.0.read(path)
        }
    }
    let db = Database::new(Arc::new(Faulty(Disk::with(&[("a.c", "#include \"fault.h\""), ("b.c", TWO)]))));
    assert!(db.problems(db.file(&path("a.c")))[0].message.contains("internal error"));
    assert_eq!(db.functions(db.file(&path("b.c"))).len(), 2);
}

#[test]
fn an_edit_cancels_a_query_and_leaves_the_database_whole() {
    let ((started, has_started), (cancel, is_cancelled)) = (mpsc::channel(), mpsc::channel());
    let pause = Mutex::new(Some((started, is_cancelled)));
    let mut project = Project::with_listener(&[("a.c", TWO)], move |event| match event {
        // The reader waits inside lowering until the edit has come.
        EventKind::DidInternValue { .. } => {
            let first = pause.lock().unwrap().take();
            if let Some((started, is_cancelled)) = first {
                is_cancelled.try_iter().count();
                started.send(()).unwrap();
                is_cancelled.recv().unwrap()
            }
        }
        EventKind::DidSetCancellationFlag => _ = cancel.send(()),
        _ => {}
    });
    let (snapshot, hit) = (project.db.clone(), project.id("a.c", "hit"));
    let reader = std::thread::spawn(move || Cancelled::catch(|| snapshot.judgement(&hit)).is_err());
    has_started.recv().unwrap();
    project.replace("a.c", "n--", "n -= 2");
    assert!(reader.join().unwrap());
    assert_eq!(project.judgement("a.c", "hit"), Project::new(&[("a.c", TWO)]).judgement("a.c", "hit"));
}
