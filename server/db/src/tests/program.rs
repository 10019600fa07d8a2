//! Facts of the whole program, and whom an edit of them reaches.

use super::Project;
use super::calls::cost;

const USER: &str = "\
struct ops { void (*run)(void); void (*stop)(void); };
void start(struct ops *o) { o->run(); }
void finish(struct ops *o) { o->stop(); }
";

const SETUP: &str = "\
struct ops { void (*run)(void); void (*stop)(void); };
void start(struct ops *), finish(struct ops *);
void few(void) { for (int i = 0; i < 3; i++) {} }
void many(void) { for (int i = 0; i < 50; i++) {} }
static struct ops table;
void set_up(void) { int unused = 1; table.run = few; table.stop = few; }
int main(void) { set_up(); return 0; }
";

fn opened() -> Project {
    let project = Project::new(&[("user.c", USER), ("setup.c", SETUP)]);
    assert_eq!(project.analysed(), "few finish main many set_up start");
    project
}

#[test]
fn a_new_target_reaches_only_those_who_call_that_pointer() {
    let mut project = opened();
    assert_eq!(cost(&project, "user.c", "start").unwrap(), "3");
    project.replace("setup.c", "table.run = few", "table.run = many");
    assert_eq!(project.analysed(), "main set_up start");
    assert_eq!(cost(&project, "user.c", "start").unwrap(), "50");
    assert_eq!(cost(&project, "user.c", "finish").unwrap(), "3");
}

#[test]
fn an_edit_that_moves_no_pointer_leaves_the_graph_alone() {
    let mut project = opened();
    project.replace("setup.c", "unused = 1", "unused = 2");
    assert_eq!(project.runs("flow").len(), 0);
    project.replace("setup.c", "table.stop = few", "table.stop = many");
    assert_eq!(project.runs("flow").len(), 1);
}

#[test]
fn a_dearer_target_reaches_the_calls_through_its_pointers() {
    let mut project = opened();
    project.replace("setup.c", "i < 3", "i < 7");
    assert_eq!(project.analysed(), "few finish start");
    assert_eq!(cost(&project, "user.c", "finish").unwrap(), "7");
}
