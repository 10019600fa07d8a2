//! After any edits, through broken states too, the answers are those of a fresh database.

use std::fmt::Write;

use loopbound_ir::SiteId;

use super::{Project, path};

const FILES: [(&str, &str); 3] = [
    (
        "shared.h",
        "#ifndef SHARED\n#define SHARED\n#define LIMIT 10\ntypedef int count;\nstruct list { struct list *next; };\n\
         extern count level;\nint length(struct list *p);\nvoid ping(count n);\nvoid pong(count n);\n\
         static inline int least(int a, int b) { return a < b ? a : b; }\n#endif\n",
    ),
    (
        "main.c",
        "#include \"shared.h\"\nstatic int helper(void) { return LIMIT; }\n\
         void ping(count n) {\n    if (n > 0) pong(n - 1);\n}\n\
         // loopbound: assume n < 100\nint walk(struct list *p, count n) {\n\
         \x20   for (int i = 0; i < least(n, helper()); i++) level += length(p);\n    ping(n);\n    return level;\n}\n",
    ),
    (
        "library.c",
        "#include \"shared.h\"\ncount level;\nstatic int helper(void) { return 2; }\n\
         void pong(count n) {\n    if (n > 1) ping(n - helper());\n}\n\
         int length(struct list *p) {\n    int n = 0;\n    while (p) { p = p->next; n++; }\n    return n;\n}\n",
    ),
];

const BREAKING: &[&str] = &["{", "}", "(", ")", ";", "\"", "/*", "*/", "//", "\\\n", "\n#if 0\n", "\n#endif\n", "é"];

const LINES: &[&str] = &[
    "\n",
    "#define LIMIT 3\n",
    "#define pong ping\n",
    "typedef unsigned count;\n",
    "static\n",
    "__attribute__((weak))\n",
    "void pong(count n) { while (n) n--; }\n",
    "int length(struct list *p) { return walk(p, 1); }\n",
    "    level++;\n",
    "    ping(3);\n",
    "    walk(0, 2);\n",
    "    while (level < LIMIT) level += helper();\n",
    "// loopbound: cost 1\n",
];

struct Random(u64);

impl Random {
    /// SplitMix64.
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        ((mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB) >> 33) as usize % limit
    }

    fn edit(&mut self, text: &mut String, original: &str) {
        let place = text.floor_char_boundary(self.below(text.len() + 1));
        let line = text[..place].rfind('\n').map_or(0, |end| end + 1);
        let line_end = text[place..].find('\n').map_or(text.len(), |end| place + end + 1);
        match self.below(8) {
            0 => text.replace_range(place..text.ceil_char_boundary(place + self.below(20)), ""),
            1 => text.insert_str(place, BREAKING[self.below(BREAKING.len())]),
            2 => text.replace_range(line..line_end, ""),
            3 => *text = original.into(),
            4 => {
                if let Some(digit) = text[place..].find(|c: char| c.is_ascii_digit()) {
                    text.replace_range(place + digit..=place + digit, &self.below(10).to_string());
                }
            }
            _ => text.insert_str(line, LINES[self.below(LINES.len())]),
        }
    }
}

/// All that the database can tell, with paths in place of its handles.
fn answers(project: &Project) -> String {
    let (db, mut text) = (&project.db, String::new());
    let place = |span: crate::Span| (db.path(span.file), span.range);
    for &unit in &project.units {
        writeln!(text, "{:?} {:?}", db.problems(unit), db.comments(unit)).unwrap();
        for function in db.functions(unit) {
            let id = &function.id;
            let sites: Vec<_> = (0..).map_while(|site| db.site(id, SiteId(site))).map(place).collect();
            writeln!(text, "{} {:?} {sites:?}", id.name, place(function.name_span.clone())).unwrap();
            writeln!(text, "{:?}\n{:?}", db.body(id), db.judgement(id)).unwrap();
        }
    }
    text
}

/// `LOOPBOUND_EDIT_SEEDS` makes it run longer.
#[test]
fn answers_equal_those_of_a_fresh_database() {
    for seed in 0..std::env::var("LOOPBOUND_EDIT_SEEDS").map_or(20, |seeds| seeds.parse().unwrap()) {
        let (mut random, mut project) = (Random(seed), Project::new(&FILES));
        let mut texts = FILES.map(|(_, text)| text.to_owned());
        for step in 0..16 {
            let index = random.below(FILES.len());
            let (name, original) = FILES[index];
            random.edit(&mut texts[index], original);
            if random.below(5) == 0 {
                project.save(name, Some(&texts[index]));
                project.db.set_overlay(&path(name), None);
            } else {
                project.type_in(name, &texts[index]);
            }
            // What was asked before, and in which order, must not matter.
            let ids = project.ids();
            match random.below(4) {
                0 => project.db.analyze_in_parallel(&ids, &|| {}),
                _ if ids.is_empty() => {}
                _ => drop(project.db.judgement(&ids[random.below(ids.len())])),
            }
            if random.below(3) > 0 {
                let files: Vec<_> = FILES.iter().zip(&texts).map(|((name, _), text)| (*name, text.as_str())).collect();
                let (ours, fresh) = (answers(&project), answers(&Project::new(&files)));
                let difference = ours.lines().zip(fresh.lines()).find(|(ours, fresh)| ours != fresh);
                assert!(ours == fresh, "seed {seed}, step {step}: {difference:#?}\n{}", texts.join("----\n"));
            }
        }
    }
}
