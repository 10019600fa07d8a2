use std::path::Path;

use loopbound_syntax::{ProblemKind, Source};

use crate::{Project, expanded, messages, names};

#[test]
fn the_search_has_gccs_order() {
    let mut project = Project::default()
        .with("a.h", "beside")
        .with("quote/a.h", "quote")
        .with("quote/b.h", "quote")
        .with("own/b.h", "own\n#include_next <b.h>")
        .with("own/ctype.h", "own_ctype")
        .with("system/b.h", "#define B system")
        .with("system/stdbool.h", "#define true system");
    project.options.quote_dirs = vec!["/project/quote".into()];
    project.options.include_dirs = vec!["/project/own".into()];
    project.options.system_dirs = vec!["/project/system".into()];
    let text = "#include \"a.h\"\n#include \"b.h\"\n#include <b.h>\nB\n#include <ctype.h>\n#include <stdbool.h>\ntrue";
    assert_eq!(project.tokens(text), "beside quote own system own_ctype 1");
}

#[test]
fn guards_and_pragma_once() {
    let project = Project::default().with("g.h", "#ifndef G\n#define G\ng\n#endif").with("o.h", "#pragma once\no");
    assert_eq!(project.tokens(&"#include \"g.h\"\n#include \"sub/../o.h\"\n".repeat(3)), "g o");
}

#[test]
fn computed_names_and_has_include() {
    let project = Project::default().with("x.h", "x");
    let text = "#define N \"x.h\"\n#if __has_include(N) && __has_include(<sys/types.h>) && !__has_include(<no.h>)\n\
                #include N\n#endif";
    assert_eq!(project.tokens(text), "x");
}

#[test]
fn a_missing_header_is_one_note_on_the_include_that_leads_to_it() {
    let project = Project::default().with("a.h", "#include <gone.h>");
    let text = "#include \"a.h\"\n#include <gone.h>\nint f(void) { return 0; }\nvoid g(void) {\n#include <gone.h>\n}";
    let expansion = project.expand(text);
    let [problem] = &expansion.problems[..] else { panic!("{:?}", expansion.problems) };
    assert_eq!((problem.kind, problem.range.clone()), (ProblemKind::MissingHeader, 9..14));
    assert!(problem.message.contains("`gone.h`") && problem.message.contains("`-I`"));
    assert_eq!(names(&expansion), "f g!");
}

#[test]
fn a_number_that_a_missing_header_may_override_stays_a_name() {
    let guarded = "#ifndef G_H\n#define G_H 1\n#define GUARDED 5\n#endif";
    let text = "#include \"config.h\"\n#include \"g.h\"\n#define PLAIN 1\n\
                #ifndef SIZE\n#define SIZE (2 * PLAIN)\n#endif\n\
                #if LARGE > 1\n#define STEP 9\n#else\n#define STEP 3\n#endif\n\
                #ifndef _WIN32\n#define NATIVE 4\n#endif\n\
                #if SIZE == 2\n; PLAIN SIZE STEP NATIVE GUARDED\n#endif";
    let project = Project::default().with("g.h", guarded);
    assert!(project.tokens(text).ends_with("; 1 SIZE STEP 4 5"));
    assert_eq!(project.with("config.h", "").tokens(text), "; 1 ( 2 * 1 ) 3 4 5");
}

#[test]
fn a_function_knows_its_file() {
    let project = Project::default().with("a.h", "\nstatic int a(void) { return 1; }").with("body.h", "for (;;);");
    let text = "#include \"a.h\"\nvoid b(void) {\n#include \"body.h\"\n}";
    let expansion = project.expand(text);
    let [a, b] = &expansion.functions[..] else { panic!() };
    assert_eq!((a.source(), a.name_range()), (&Source::File(Path::new("/project/a.h").into()), 12..13));
    let start = b.code.text.find("for").unwrap();
    let range = b.source_range(start..start + 3);
    assert_eq!((b.source(), &text[range.start as usize..range.end as usize]), (&Source::Main, "\"body.h\""));
}

#[test]
fn every_built_in_header_stands_alone() {
    let root = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/headers"));
    for folder in ["", "sys/"] {
        let entries = root.join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
        for path in entries.filter(|path| path.is_file()) {
            let include = format!("#include <{folder}{}>\n", path.file_name().unwrap().display());
            let expansion = expanded(&format!("{include}{include}void f(void) {{}}"));
            assert_eq!((messages(&expansion), names(&expansion).as_str()), (vec![], "f"), "{include}");
        }
    }
}
