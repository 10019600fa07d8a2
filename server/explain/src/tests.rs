//! Snapshots of the wording. `UPDATE_EXPECT=1` rewrites them.

use std::path::Path;
use std::sync::Arc;

use expect_test::{Expect, expect};
use loopbound_effort::{Limit, Limits};
use loopbound_facts::{
    AccessPath, Assumption, Blame, Cause, Cell, Class, Condition, Contract, Cycle, Flaw, LostValue, NamedBound,
    Pattern, Picture, Range, Reason, Run, Sample, Stop, Unmodelled, Writer,
};
use loopbound_ir::{Context, FileScope, LocalId, SiteId, Target};
use loopbound_numeric::{Bound, Linear, Var};
use loopbound_syntax::{NoFiles, Options};
use loopbound_terms::spelling::Speller;

use crate::{ExplainedReason, abridged, assumption, flaw, loss, picture};

/// The path of a parameter with this name.
fn path(name: &str) -> AccessPath {
    let source = Arc::new(format!("void f(char *{name}) {{}}"));
    let expansion = loopbound_syntax::expand(Path::new("a.c"), &source, &Options::default(), &NoFiles);
    let code = &expansion.functions[0].code;
    let context = Context { scope: &FileScope::default(), target: Target::default(), unit: &"a.c".into() };
    let body = loopbound_ir::lower(loopbound_syntax::parse(code, None).root(), code, context).body;
    Speller::new(&body).place_path(&loopbound_terms::local(LocalId(0), &body.locals[0].ty))
}

fn check<T>(facts: impl IntoIterator<Item = T>, word: impl Fn(&T) -> String, expected: Expect) {
    expected.assert_eq(&facts.into_iter().map(|fact| word(&fact) + "\n").collect::<String>());
}

fn named(name: &str, offset: i128) -> NamedBound {
    NamedBound { bound: Bound::from(&(Linear::from(Var(0)) + offset)), names: vec![Some(name.into())] }
}

fn run() -> Run {
    Run { example: vec![Sample { name: "n".into(), value: -1 }], path: Vec::new() }
}

fn cycle(conditions: Vec<Condition>, pattern: Pattern) -> Cycle {
    Cycle { conditions, pattern, run: run() }
}

fn blame(value: LostValue, cause: Cause) -> Blame {
    Blame { value, cause, site: None, limits: Limits::NONE }
}

fn overwritten() -> Blame {
    blame(LostValue::Named("v->size".into()), Cause::MayChange(Writer::Call(path("push"))))
}

#[test]
fn assumptions() {
    use Assumption::*;
    let cell = || Cell::Place(path("limit"));
    let assumptions = [
        BackLink { back: "prev".into(), forward: "next".into() },
        SeparateLists { each: path("bucket") },
        Terminated { array: path("s") },
        Apart { store: path("out"), cell: cell() },
        Apart { store: path("out"), cell: Cell::Terminator },
        CalleeApart { callee: path("fill"), cell: cell() },
        DisjointNodes { first: path("a"), second: path("b") },
        PrivatePool { array: path("pool") },
        LeavesAlone { callee: path("visit"), cell: cell() },
        ChangesNoLink { callee: path("visit") },
        CostsNothing { callee: path("visit") },
        OtherTargetsCostNothing,
        ReplacementCostsNoMore { function: "hook".into() },
        DeclaredCost { callee: path("send"), cost: "n".into() },
        Stated { condition: "n >= 0".into() },
    ];
    check(
        assumptions,
        assumption::sentence,
        expect![[r#"
        `prev` leads back along `next`
        each `bucket` ends in NULL and shares no node with another
        `s` holds its terminator
        the store to `out` does not change `limit`
        the store to `out` leaves the terminator in place
        what `fill` stores does not change `limit`
        `a` and `b` share no node
        the nodes of `pool` are in no other structure
        `visit` leaves `limit` alone
        `visit` changes no link
        `visit` returns, and costs nothing
        the functions without a body that a pointer may call return, and cost nothing
        whatever replaces `hook` returns, and costs no more
        `send` costs at most `n`
        `n >= 0`, as a comment says
    "#]],
    );
}

#[test]
fn a_list_for_people_counts_what_it_leaves_out() {
    let list = |count: usize| {
        let free = (0..count).map(|number| Assumption::CostsNothing { callee: path(&format!("f{number}")) });
        let ended = (0..count).map(|number| Assumption::Terminated { array: path(&format!("s{number}")) });
        let all = assumption::explained(&free.chain(ended).collect::<Vec<_>>());
        assert_eq!(all.len(), count + 1);
        abridged(&all)
    };
    assert_eq!(list(5)[4..], ["`s4` holds its terminator", "`f0`, `f1`, `f2`, `f3` and `f4` return, and cost nothing"]);
    check(
        list(7),
        String::clone,
        expect![[r#"
        `s0` holds its terminator
        `s1` holds its terminator
        `s2` holds its terminator
        `s3` holds its terminator
        … and 3 more of this kind
        `f0`, `f1`, `f2`, `f3` and 3 others return, and cost nothing
    "#]],
    );
}

#[test]
fn reasons() {
    use Reason::*;
    let (site, callee) = (SiteId(0), || "sort".into());
    let reasons = [
        Unreadable,
        InternalError,
        NoExit,
        EnteredInTheMiddle,
        NoProgress { tested: Vec::new() },
        NoProgress { tested: ["i", "j", "n", "m"].map(Into::into).into() },
        Lost(overwritten()),
        Lost(blame(LostValue::ExitTest, Cause::Unmodelled(Unmodelled::FloatingPoint))),
        Lost(blame(LostValue::Terminator, Cause::MayOverwrite(Writer::Store(path("out"))))),
        DependsOnData(blame(LostValue::Named("a[i]".into()), Cause::VariesByIteration)),
        MayFormCycle(Writer::Store(path("link"))),
        ShapeLost(Writer::Call(path("splice"))),
        Vacuous(Assumption::LeavesAlone { callee: path("fill"), cell: Cell::Place(path("count")) }),
        AwaitsOtherThread,
        LoopTooComplex,
        FunctionTooComplex,
        Stuck(Box::new(Flaw::ZeroStep { counter: Some("at".into()), run: run() })),
        StuckInOddState(Box::new(cycle(vec![Condition::Zero(named("step", 0))], Pattern::Repeats(1)))),
        StuckOutsideContract(Contract { conditions: vec![named("step", -1), named("base", -2)] }),
        UnnamedLimit(Some(blame(LostValue::Temporary("size()".into()), Cause::ReturnedBy(path("size"))))),
        UnnamedNodeCount,
        LimitNotInArguments(None),
        UncountedEntries,
        OnlyTotal,
        EndsIf { reason: Box::new(UnnamedLimit(None)), assumption: Assumption::Terminated { array: path("s") } },
        LoopWithoutTotal { site, reason: Box::new(NoExit) },
        CalleeWithoutCost { site, callee: callee() },
        CostNotInArguments { site, callee: callee() },
        UnnamedCost,
        CostTooComplex,
        RecursionUnproved,
        RecursionTooComplex,
        RecursionWithoutCost,
        EndlessRecursion,
        RecursionRefuted,
    ];
    let word = |reason: &Reason| {
        let ExplainedReason { text, kind, advice, .. } = ExplainedReason::of(reason);
        format!("{kind}: {text}{}", advice.map(|advice| format!("\n    try: {advice}")).unwrap_or_default())
    };
    check(
        reasons,
        word,
        expect![[r#"
        unreadable: the function could not be read
        internal-error: an internal error stopped the analysis of this function; please report it
        no-exit: the loop has no exit
        no-progress: a jump enters the loop in the middle, and no measure falls on every path
        no-progress: nothing shows that every path gets closer to an exit
            try: state what you know in a `// loopbound: assume` comment
        no-progress: nothing shows that every path brings `i`, `j` or `n` closer to an exit
            try: state what you know in a `// loopbound: assume` comment
        lost-value: `v->size` may be changed by `push`
            try: copy the limit into a local variable before the loop
        lost-value: the exit test depends on floating-point arithmetic
        lost-value: the zero that ends the scan may be overwritten by the store to `out`
            try: copy the limit into a local variable before the loop
        data: the exit depends on the data in `a[i]`
            try: add a limit on the number of iterations
        shape: the store to `link` sets the links, and nothing shows that the walk still reaches its end
        shape: the shape of the structure that it walks is not known after the call of `splice`
        lost-value: nothing shows that `fill` leaves `count` alone
        other-thread: it waits for another thread or a signal handler to end it
        effort: the loop has too many paths and variables for the analysis's step limit
            try: move part of the body into a function
        effort: the function has too many paths for the analysis's step limit
        stuck: the step of `at` comes from data, and nothing keeps it from being 0
            try: leave the loop when the step is 0
        stuck: nothing in sight rules out that `step = 0`: an iteration changes nothing that the exits test (for example with `n` = -1)
            try: state what you know in a `// loopbound: assume` comment
        stuck: it can go on for ever, and no bound was found even for `step > 0` and `base ≥ 2`
            try: state what you know in a `// loopbound: assume` comment
        unnamed: its limit has no name where the loop starts: it is returned by `size`
        unnamed: the number of nodes that it passes has no name here
        unnamed: its limit cannot be stated in the function's arguments
        unnamed: its iterations in one call cannot be counted from the function's arguments
        unnamed: only a total is known
        unnamed: its limit has no name where the loop starts; it ends if `s` holds its terminator
        loop: a loop has no total: the loop has no exit
        callee: `sort` has no cost
        unnamed: the cost of calling `sort` cannot be stated in this function's arguments
        unnamed: its cost depends on values that have no name here
        effort: the function is too large for the analysis's step limit
        recursion: nothing shows that the recursion ends
        effort: the recursion has too many paths
        recursion: the recursion ends, but its cost cannot be stated in the arguments
        stuck: the recursion never ends for some arguments
        recursion: a caller passes it an alias or a callback that the recursion does not allow for
    "#]],
    );
}

#[test]
fn a_limit_on_effort_adds_a_clause_and_changes_nothing_else() {
    let plain = Reason::Lost(overwritten());
    let limited = |limits: Limits| ExplainedReason::of(&plain.clone().limited_by(limits));
    let three = Limits::from(Limit::GuessedNorms) | Limit::LoopSteps.into() | Limit::DetailedLoop.into();
    let ExplainedReason { text, kind, advice, .. } = ExplainedReason::of(&plain);
    assert_eq!((limited(three).cause, limited(three).kind, limited(three).advice), (text, kind, advice));
    check(
        [Limit::LoopSteps.into(), three],
        |&limits| limited(limits).text,
        expect![[r#"
        `v->size` may be changed by `push`; this may be due to the limit on the steps for finding a ranking function (`LoopSteps`)
        `v->size` may be changed by `push`; this may be due to the limit of 90 blocks for a closer look (`DetailedLoop`), or of 32 candidates for finding a ranking function (`GuessedNorms`)
    "#]],
    );
}

#[test]
fn lost_values() {
    use Cause::*;
    let causes = [
        Unmodelled(self::Unmodelled::UnknownType(Some(path("handle")))),
        Unmodelled(self::Unmodelled::PointerFromInteger),
        ChangedBy(path("advance")),
        SetBy(path("scanf")),
        MayChange(Writer::Clearing(path("state"))),
        MayChange(Writer::WholeRecord),
        MayChange(Writer::AnyCall),
        Refused(Assumption::Apart { store: path("out"), cell: Cell::Place(path("limit")) }),
        Uninitialised,
        Volatile(path("status")),
        NewObject,
        UntrackedCell(path("table")),
        UntrackedPointer,
        UntrackedString,
        StringIsSet,
    ];
    check(
        causes,
        loss::predicate,
        expect![[r#"
        depends on `handle`, whose type is not known
        depends on a pointer made from an integer
        is changed by `advance`
        is set by `scanf`
        may be changed by clearing `state`
        may be changed by a store to a whole record
        may be changed by a call
        may be changed, since nothing shows that the store to `out` does not change `limit`
        has no value yet
        reads `status`, which can change at any time
        is a new object
        is read from `table`
        comes from a pointer that is not tracked
        is of a string that is not followed
        is of a string that is set here
    "#]],
    );
}

#[test]
fn warnings() {
    use Flaw::*;
    let wraps = Pattern::Wraps { counter: Some("i".into()), greatest: 255 };
    let flaws = [
        EndlessLoop(cycle(vec![Condition::Nonnegative(named("n", -256))], wraps)),
        EndlessLoop(cycle(vec![Condition::NotNull("p".into()), Condition::Null("q".into())], Pattern::Repeats(1))),
        EndlessLoop(cycle(Vec::new(), Pattern::Repeats(2))),
        EndlessLoop(cycle(Vec::new(), Pattern::Diverges)),
        EndlessLoop(cycle(Vec::new(), Pattern::NoExit)),
        EndlessWalk(Run::default()),
        ZeroStep { counter: Some("at".into()), run: run() },
        Stall(run()),
        RepeatedSearch(Run::default()),
        WrappingLimit { limit: "n".into(), run: run() },
        OnlyMultiplied { counter: Some("size".into()), run: run() },
        EndlessCall { callee: "count_to".into(), run: run() },
        EndlessRecursion(run()),
        Rescan { callee: "strlen".into(), total: None, class: Class::LINEAR.times(Class::LINEAR) },
        NullDereference { within: None, run: run() },
        LostPointer { within: Some("pop".into()), run: Run::default() },
        Abandoned(Run::default()),
        FailingAssertion,
    ];
    check(
        flaws,
        flaw::message,
        expect![[r#"
        never ends when `n ≥ 256`: `i` cannot exceed 255 and wraps around (for example with `n` = -1)
        never ends when `p` is not null and `q` is null: an iteration changes nothing that the exits test (for example with `n` = -1)
        never ends: the same values come back every 2 iterations (for example with `n` = -1)
        never ends: the values never get closer to an exit (for example with `n` = -1)
        never ends: no exit test can ever succeed (for example with `n` = -1)
        never ends: the pointers that it follows never come to an end
        may never end: the step of `at` comes from data, and nothing keeps it from being 0
        may never end: one path changes nothing that the tests read, so the same data sends it that way again (for example with `n` = -1)
        may never end: the search starts again at what it found, and finds it again
        never ends when `n` is 0: `n - 1` wraps around to the greatest value
        never ends if `size` starts at 0: it is only multiplied
        `count_to` never returns when it is called with these arguments (for example with `n` = -1)
        this recursion never ends when `n` = -1: the call is made again with values that lead back to it
        `strlen` scans again, in every iteration, what this loop walks or builds: O(n^2) steps in all; keep the length, or a pointer to the end, in a variable
        this follows a null pointer (for example with `n` = -1)
        `pop` loses the last pointer to allocated memory
        memory that is allocated here is neither freed nor handed on
        this assertion fails on some run, whatever the arguments are
    "#]],
    );
}

#[test]
fn shapes() {
    let node = |names: &[&str]| Stop::Node(names.iter().map(|&name| name.into()).collect());
    let order =
        |least, greatest| Picture::Order { field: "key".into(), link: "next".into(), step: Range { least, greatest } };
    let pictures = [
        Picture::List { stops: vec![node(&["list", "p"]), Stop::Unnamed, Stop::Null], is_doubly_linked: false },
        Picture::List { stops: vec![node(&["head"]), Stop::Freed, Stop::Unknown], is_doubly_linked: true },
        Picture::Tree { root: "t".into(), links: vec!["left".into(), "right".into()] },
        order(Some(2), Some(2)),
        order(Some(0), None),
        order(None, Some(-1)),
    ];
    check(
        pictures,
        |it| picture::text(std::slice::from_ref(it)).unwrap(),
        expect![[r#"
        list = p → … → NULL
        head ⇄ freed ⇄ ?
        t is a tree through left and right
        key rises by 2 along next
        key never falls along next
        key falls along next
    "#]],
    );
}
