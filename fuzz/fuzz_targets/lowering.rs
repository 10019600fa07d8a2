//! Any text lowers without a panic, and every site of a body stands in the text.

#![no_main]

use loopbound_db::{Database, File};
use loopbound_ir::SiteId;

fn lower(db: &Database, file: File) {
    let text = db.text(file).unwrap();
    for function in db.functions(file) {
        let Some(body) = db.body(&function.id) else { continue };
        assert!(body.loops.iter().all(|each| db.site(&function.id, each.site).is_some()));
        for span in (0..).map_while(|site| db.site(&function.id, SiteId(site))) {
            assert!(text.get(span.range.start as usize..span.range.end as usize).is_some());
        }
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| loopbound_fuzz::with_file(text, lower));
