//! The table of limits.
//!
//! A limit is noted only where it makes a search give up, or drop what could have given an answer. A row that says
//! "Tunes" is only read with [`Limit::value`].

/// The part of the analysis that a limit belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Stage {
    Reading,
    Lowering,
    Arithmetic,
    Paths,
    Invariants,
    Refinement,
    Ranking,
    Preconditions,
    Counting,
    NonTermination,
    Memory,
    Slicing,
    Passes,
    Shapes,
    Summaries,
    Recursion,
    Budgets,
    Display,
}

/// What a limit counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Unit {
    Steps,
    Bytes,
    Tokens,
    Levels,
    Elements,
    Blocks,
    Paths,
    Transitions,
    Operations,
    Variables,
    Constraints,
    Terms,
    Cases,
    Candidates,
    Rounds,
    Shares,
    Functions,
    Calls,
    Shapes,
    Objects,
}

macro_rules! limits {
    ($($stage:ident { $($(#[$doc:meta])* $name:ident = $value:literal $unit:ident;)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u8)]
        pub enum Limit {
            $($($(#[$doc])* $name,)*)*
        }

        impl Limit {
            /// In the order of the table.
            pub const ALL: &[Limit] = &[$($(Limit::$name,)*)*];

            #[inline]
            pub const fn value(self) -> usize {
                match self {
                    $($(Limit::$name => $value,)*)*
                }
            }

            /// The value of an allowance of work.
            #[inline]
            pub const fn steps(self) -> u64 {
                self.value() as u64
            }

            pub const fn name(self) -> &'static str {
                match self {
                    $($(Limit::$name => stringify!($name),)*)*
                }
            }

            pub const fn stage(self) -> Stage {
                match self {
                    $($(Limit::$name => Stage::$stage,)*)*
                }
            }

            pub const fn unit(self) -> Unit {
                match self {
                    $($(Limit::$name => Unit::$unit,)*)*
                }
            }
        }
    };
}

// Each allowance of steps is a few times what nearly all successes take, since most time goes into searches that fail.
limits! {
    Reading {
        /// One file: 64 MiB.
        FileBytes = 67_108_864 Bytes;
        /// In a larger workspace, calls resolve among the open files only.
        WorkspaceFiles = 10_000 Elements;
        /// Files and folders that a search for headers visits. It may start from a home folder, and must still be quick.
        HeaderSearchEntries = 200_000 Elements;
        /// Headers open at one time.
        IncludeDepth = 200 Levels;
        /// Copied by one use of a macro, those of the macros that it uses included.
        MacroTokens = 2_000_000 Tokens;
        /// Read from headers or copied by macros in one translation unit.
        UnitTokens = 10_000_000 Tokens;
        /// Macro uses inside each other's arguments, and operators inside each other in an `#if`.
        MacroNesting = 256 Levels;
        /// Brackets open at one time in a function or declaration.
        BracketNesting = 1000 Levels;
        /// One function after expansion: 8 MiB.
        FunctionBytes = 8_388_608 Bytes;
        /// The `switch` statements of one function that are given a block. With more, it has a syntax error.
        BracedSwitches = 256 Blocks;
        /// The conditionals in one function or declaration that the real build may decide otherwise.
        DoubtedConditionals = 1000 Blocks;
        /// Tunes how far from a macro's definition in such a conditional another one is looked for.
        RivalDistance = 2048 Bytes;
        /// The `__try` statements and assembler blocks of one function.
        ForeignStatements = 256 Blocks;
        /// Read for one command. They may name each other in a circle.
        ResponseFiles = 64 Elements;
        /// Tunes how many entries of a folder are looked at in the search for a compilation database.
        BuildFolderEntries = 4096 Elements;
        /// The expression in a `loopbound:` comment.
        AnnotationTokens = 200 Tokens;
        /// Problems that the preprocessor reports for one file, those about limits aside.
        PreprocessorProblems = 100 Elements;
        /// Tunes how far from an argument the parentheses of its call are looked for.
        CallReach = 512 Tokens;
        /// Tunes how far back the search for an old-style head goes.
        OldStyleReach = 512 Tokens;
        /// Tunes how much of a file's start decides whether it is text.
        TextSample = 8192 Bytes;
    }
    Lowering {
        /// Statements, expressions and declarators inside each other. A function that goes deeper has a defect.
        Nesting = 256 Levels;
        /// A type built from more layers is unknown, which bounds every recursion over types.
        TypeDepth = 100 Levels;
        /// Visited in one function by the searches for loops made with `goto`.
        GotoVisits = 4_000_000 Blocks;
        /// A local aggregate with more constants is unknown as a whole, and not assigned part by part.
        InitializerAssignments = 128 Elements;
        /// Skipped or repeated by the designators of one item while the contents stay known.
        DesignatorSpread = 65_536 Elements;
        /// Copies of an aggregate that one range designator makes.
        RepeatedAggregates = 1023 Elements;
        /// Without it, a chain of objects that each point to the last would take quadratic space.
        FurtherReferents = 64 Elements;
        /// Second names of an object may lead in a circle.
        Renamings = 8 Levels;
        /// Tunes how much of two operands is compared to put them in order.
        OperandDescription = 16 Terms;
    }
    Arithmetic {
        /// Eliminating variables from one set of constraints.
        ProjectionSteps = 300_000 Steps;
        /// Made by eliminating one variable.
        ProjectionCombinations = 48 Constraints;
        /// Kept between two eliminations, unless more were given.
        ProjectionConstraints = 40 Constraints;
        /// Tried by branch and bound for an integer solution.
        IntegerBranches = 128 Cases;
        /// Tried to prove that one bound never exceeds another.
        ComparisonCases = 40 Cases;
        /// A larger bound helps nobody, and chains of calls must not grow it without limit.
        BoundSize = 400 Terms;
    }
    Paths {
        /// Through one node of a small program. With more, those with one effect lose the tests in which they differ.
        PathsIfSmall = 16 Paths;
        /// The same in a large program.
        PathsIfLarge = 5 Paths;
        /// Tunes which programs are small.
        SmallProgram = 90 Blocks;
        /// Tunes where a long path is cut in two.
        PathTests = 32 Constraints;
        /// Tunes the same by the path's doubts, marks and implications.
        PathAnnotations = 128 Elements;
        /// Later non-linear operations on one path have unknown results.
        PathOperations = 24 Operations;
        /// Tunes how many earlier paths a path is compared with, so that a huge `switch` costs linear time.
        ComparedPaths = 64 Paths;
        /// Tunes how many exits a path that sets an exit flag may be joined to.
        ThreadedExits = 3 Transitions;
        /// Leaving a loop's head, if a counter that wraps around is to be led past it.
        ThreadedSuccessors = 12 Transitions;
        /// Splits of one transition in two, inside each other.
        CaseSplits = 4 Levels;
        /// Of drawing conclusions from the implications and operations of one transition.
        DeductionRounds = 4 Rounds;
    }
    Invariants {
        /// For the paths of a program, and again for its invariants.
        InvariantSteps = 6_000_000 Steps;
        /// Tunes what each node of the program adds to that. Half as much is added to `TotalSteps`.
        StepsPerNode = 6_000 Steps;
        /// Tunes the joins at a loop head before widening begins.
        WideningDelay = 1 Rounds;
        /// Tunes the joins at a loop head before thresholds are given up.
        ThresholdRounds = 6 Rounds;
        /// Changed by a loop, if their sums and differences are to be tried.
        PairedVariables = 6 Variables;
        /// Visited to find a number that always divides a form.
        CongruenceVisits = 24 Blocks;
    }
    Refinement {
        /// In the cycles whose locations are to be split.
        RefinedTransitions = 40 Transitions;
        /// By which locations are split.
        RefinementProperties = 24 Constraints;
        /// Added by one refinement.
        RefinementLocations = 24 Blocks;
        /// Added by one refinement.
        RefinementTransitions = 240 Transitions;
        /// In the cycles that are to be split by the signs of their changes.
        SignSplitTransitions = 6 Transitions;
        /// In a cycle that is to be taken two moves at a time.
        DoubledTransitions = 4 Transitions;
    }
    Ranking {
        /// For the bound of one loop from one entry.
        LoopSteps = 3_000_000 Steps;
        /// Tunes among how many of a loop's entries those are shared.
        SharingEntries = 4 Shares;
        /// Of a loop without a bound, that are tried one at a time with only the variables that they depend on.
        NarrowedExits = 3 Candidates;
        /// For one such try.
        NarrowedVariables = 16 Variables;
        /// Tunes what the allowances of steps are divided by for it.
        NarrowedThrift = 3 Shares;
        /// Tunes how many edges before the loop it takes along.
        NarrowedLeadIn = 3 Transitions;
        /// Tunes from which size on a loop's exits are looked at one by one, even if its steps did not run out.
        CrowdedLoop = 6 Transitions;
        /// Tunes what the allowances of such a loop are divided by if every exit tests a value that it loses.
        ThriftIfBlind = 16 Shares;
        /// Guessed from the tests of one cycle.
        GuessedNorms = 32 Candidates;
        /// Tried as the limit of one power of 2.
        ExponentLimits = 2 Candidates;
        /// Pairs of a form and a modulus.
        ResidueGuesses = 12 Candidates;
        /// In a cycle on which more than guesses from its tests are tried.
        SearchedTransitions = 40 Transitions;
        LinearProgramUnknowns = 900 Variables;
        LinearMeasureSteps = 1_000_000 Steps;
        /// In a cycle for which a multiphase ranking function is sought.
        PhasedTransitions = 8 Transitions;
        PhaseSteps = 120_000 Steps;
        /// Tunes the depth of a multiphase ranking function.
        Phases = 4 Levels;
        /// Of Bellman and Ford, for the offsets of a measure.
        OffsetRounds = 60 Rounds;
        /// Tunes the search for a cycle that has no measure, which only saves work: the moves that it starts from.
        UnrankableStarts = 4 Transitions;
        /// Tunes the same search: the moves that it follows from one location.
        UnrankableBranches = 4 Transitions;
        /// Tunes the same search: the paths that it tries in all.
        UnrankablePaths = 32 Paths;
    }
    Preconditions {
        /// For the bound of one loop under all guessed preconditions.
        PreconditionSteps = 1_200_000 Steps;
        PreconditionGuesses = 6 Candidates;
        /// Sets of preconditions under which the whole program is analysed again.
        PreconditionSets = 4 Candidates;
        /// Signs of inputs that are assumed together, as a last try.
        AssumedSigns = 4 Constraints;
    }
    Counting {
        /// For the totals of all loops and charges of a program.
        TotalSteps = 3_000_000 Steps;
        /// For one bound on several loops that share a counter.
        JointTotalSteps = 400_000 Steps;
        /// That bound is sought for the last two loops, the last three, and so on.
        JointStarts = 3 Candidates;
        /// For one search for a measure that lasts through an outer loop.
        OuterMeasureSteps = 120_000 Steps;
        /// For all such searches that fail.
        FailedOuterMeasureSteps = 240_000 Steps;
        /// Counts and sizes that wait for one another.
        CountingDepth = 200 Levels;
        /// In an outer loop that a potential is carried round.
        CarriedTransitions = 300 Transitions;
        /// Pairs of a location and a form that one value is followed through.
        FollowedForms = 400 Candidates;
        /// Around a loop such as Euclid's, each form leads to a new one at the same place.
        FormsPerLocation = 4 Candidates;
        /// Upper limits of one value whose sizes are bounded in turn.
        SizeCandidates = 4 Candidates;
        /// Tunes how many alternative amounts are compared before their maximum is taken.
        ComparedAmounts = 4 Candidates;
        /// Tunes how many bounds are shown as one minimum.
        MinimumOperands = 3 Candidates;
        /// Tunes how large each of those may be.
        MinimumOperandSize = 8 Terms;
        /// Tunes which loops are short enough to be unrolled.
        UnrolledIterations = 6 Rounds;
        /// Tunes the same by their paths.
        UnrolledPaths = 32 Paths;
        /// Tunes the part of the remaining steps that goes into unrolling: one of so many.
        UnrollingShare = 10 Shares;
        /// Tunes the same for taking a cycle two moves at a time.
        DoublingShare = 20 Shares;
        /// Tunes the same for refining a loop that is known to end.
        RefiningShare = 12 Shares;
        /// Tunes the same for refining the whole program for totals, if all its values are known.
        TotalsShareIfKnown = 2 Shares;
        /// Tunes the same if they are not.
        TotalsShareIfUnknown = 6 Shares;
        /// Tunes the same for a measure that several loops share.
        JointShare = 3 Shares;
        /// Tunes what `TotalSteps` is multiplied by if all values are known.
        TotalsGenerosity = 3 Shares;
    }
    NonTermination {
        /// For one proof of non-termination, or one run to a place.
        WitnessSteps = 1_000_000 Steps;
        /// Tunes the part of the remaining steps that one kind of proof may use: one of so many.
        ProofShare = 3 Shares;
        /// Tunes the same for a recurrent set.
        RecurrentSetShare = 2 Shares;
        /// Tried as the way from the start to a place.
        WitnessPaths = 160 Paths;
        /// Of one length, that are tried as the cycle that repeats. Half as many cycles end the search for longer ones.
        CyclePaths = 48 Paths;
        /// Tunes how long such a cycle may be.
        CycleLength = 4 Transitions;
        /// Constraints added to a guard to make it a recurrent set.
        Strengthenings = 5 Rounds;
        /// Ways in which a free choice may follow a variable.
        TiedChoices = 3 Candidates;
        /// Conditions under which a loop might have no exit.
        ClosingGuesses = 14 Candidates;
        /// Of a loop that is searched for a path on which data makes no progress.
        StallBlocks = 60 Blocks;
        /// Tunes how many conditions a loop's natural contract has.
        ContractTerms = 4 Constraints;
    }
    Memory {
        /// Tunes how deep a record may lie in a union before it is taken to be stored whole.
        UnionDepth = 8 Levels;
        /// Tunes how many cells of `no-alias` assumptions callers can refute. A function's own come first.
        ReliedCells = 32 Elements;
        /// Tunes how many stores, steps or descents of one function are compared for the roles of links.
        LinkStores = 64 Operations;
        /// Tunes how many other links of its record each link is compared with.
        ComparedLinks = 5 Elements;
        /// Tunes how many copies of a pointer are followed back for that.
        ResolvedCopies = 3 Levels;
        /// Tunes when a family has been run together, as by the union of a parser's stack, and shows no alias.
        AliasHolders = 6 Elements;
        /// Tunes how large a family in a summary may be. Larger ones would run all of a program's pointers together.
        AliasSlots = 4 Elements;
        /// Tunes how many of them a summary holds.
        SummaryAliases = 8 Elements;
        /// Tunes how much it says of each.
        AliasMarks = 16 Elements;
        /// Tunes how many copies of a function pointer are followed back to its targets.
        TargetCopies = 3 Levels;
        /// Tunes how many variadic arguments of a call are followed through the whole program.
        VariadicFlow = 16 Elements;
        /// A call through a pointer with more targets has a cost only if all of theirs are constants.
        CostedTargets = 8 Functions;
        /// Tunes through how many kinds of pointer a function may store one field before it is taken to be any.
        StoreOrigins = 12 Elements;
        /// Tunes how many pointers are followed back to find the structure that a node is in.
        OwnerSearch = 32 Elements;
        /// Tunes how many fields and globals a summary lists as filled from outside the program.
        InputCells = 64 Elements;
        /// Tunes how many copies of a number are followed back to the constants that it is given.
        ValueCopies = 3 Levels;
        /// Tunes from how many names on the writes of a cycle of calls are shared by its callers, and not copied.
        SharedWrites = 64 Elements;
        /// Tunes how many callers of a function are asked for the aliases that they hand it.
        Callers = 24 Functions;
        /// Tunes the same for each of those.
        SecondCallers = 4 Functions;
        /// Tunes the same for the two levels above.
        FurtherCallers = 2 Functions;
        /// Tunes how deep the helpers of a caller are followed that may set up an alias.
        CallerHelperDepth = 2 Levels;
        /// Tunes how long those may be.
        CallerHelperBytes = 2000 Bytes;
        /// Tunes how many functions of a file are asked what they do with two links.
        LinkUsers = 24 Functions;
    }
    Slicing {
        /// A larger expression for a node has no length that is tracked.
        PointerSize = 7 Terms;
        /// A cell whose address is a larger expression is not tracked.
        AddressSize = 9 Terms;
        /// Past this, only locals are tracked.
        TrackedKeys = 3000 Variables;
        /// Tunes how far back a local is followed to the element that it is a copy of.
        MirroringBlocks = 12 Blocks;
        /// Lists and trees whose lengths might bound one loop.
        LoopChains = 4 Candidates;
        /// Of an array of links, where a walk may take any.
        ArrayLinks = 32 Elements;
        /// Statements and edges that a value is followed back through, to the one that it is a copy of.
        TraceSteps = 600 Steps;
        /// Followed back from a loop's exits in search of those, and of scans.
        DecidingPlaces = 48 Variables;
        /// Tunes how many of a loop's own variables are replaced by what they are given.
        InnerCopies = 4 Levels;
        /// Of a loop with a floating-point counter, which is run to count them.
        FloatIterations = 200_000 Rounds;
        /// Tunes when a flag is the state of a machine, which no invariant follows.
        FlagStores = 3 Operations;
        /// Tunes from which size on a loop's constant start is set again at its entry.
        RestatedStarts = 100 Blocks;
        /// Tunes how far before the entry that start is looked for.
        RestatedStartReach = 2 Blocks;
        /// Tunes how many tests before an assertion go into the slice.
        AssertionLeadIn = 3 Blocks;
        /// Tunes how many names that a loop's variables were just set from are kept for its bound.
        KeptNames = 6 Variables;
        /// Tunes how far back the statements that always run just before a point are read.
        LeadIn = 6 Blocks;
        /// In a larger function the second pass leaves out the guards outside its open loops.
        AllGuards = 70 Blocks;
        /// Tunes which functions get a second pass even to improve a bound, and the full allowances of steps.
        ImprovedFunction = 50 Blocks;
        /// Tunes which get those even if some of their values are unknown.
        SingleIdiom = 22 Blocks;
        /// Tunes what the allowances of steps are divided by: in a larger function, and in the last try for totals.
        ThriftIfLarge = 4 Shares;
        /// Tunes the same where a store hides a length, which shapes show sooner.
        ThriftIfRelinked = 6 Shares;
        /// Tunes the same where values are unknown.
        ThriftIfUnknown = 3 Shares;
    }
    Passes {
        /// Tunes for how many of the constants that an input is given a loop is searched for an endless run.
        GivenValues = 16 Cases;
        /// Tunes how many assumptions a bound may have before it is proved again without those from before its loop.
        FewAssumptions = 2 Elements;
        /// A larger loop is seen by its exits alone: without its inner guards, scans and array lengths, or a search for a hang.
        DetailedLoop = 90 Blocks;
        /// The blocks and statements of a function with its helpers put in.
        WithHelpers = 320 Operations;
        /// A larger function gets no last try for totals.
        LastTotalsBlocks = 160 Blocks;
        /// The preconditions that this try may ask for.
        ConversionConditions = 6 Constraints;
        /// Tunes how often it is made.
        LastTotalsAttempts = 3 Rounds;
        /// Of analysing a function again, without the assumptions under which one of its loops never runs.
        Refusals = 3 Rounds;
        /// Of one kind, for one such loop. With more, it only loses its bounds.
        RefusedAssumptions = 4 Elements;
        /// Tunes when the costs of branches are added, and no longer compared.
        ComparedParts = 12 Terms;
    }
    Shapes {
        /// Of a function whose heap is followed.
        ShapeBlocks = 200 Blocks;
        /// Tunes which are followed even without an open walk, an assertion, or nodes that they allocate.
        ShapeBlocksForAnyGain = 70 Blocks;
        /// Of a callee that is laid out in its caller, with its own such callees.
        LaidOutCallee = 90 Blocks;
        /// Of a function with all of those.
        LaidOutBlocks = 400 Blocks;
        LaidOutDepth = 4 Levels;
        /// Tunes which functions that only read a pointer to a node are laid out.
        AccessorBlocks = 6 Blocks;
        /// Tunes how many paths may reach a join before it is a cut point.
        CutPaths = 20 Paths;
        Shapes = 700 Shapes;
        /// In a shape at a cut point.
        ShapeObjects = 20 Objects;
        /// In a heap between cut points.
        PathObjects = 60 Objects;
        /// Statements and guards that are run. Each further kind of node divides it by 8, down to one part in 128.
        ShapeSteps = 120_000 Steps;
        /// The same once some statement has lost pointers, since little is then likely to come of it.
        ShapeStepsWithLosses = 800 Steps;
        /// Tunes how many pairs of pointers are tried as the ends of a segment.
        NormPairs = 12 Candidates;
        /// At one cut point.
        ShapeNorms = 20 Variables;
        /// Tunes how many other objects a path from a variable to a node may pass.
        HolderDepth = 2 Levels;
        /// Tunes how many children the node of a tree may have.
        TreeChildren = 4 Elements;
        /// For which the split program is solved, for faults and assertions.
        CheckedShapes = 120 Shapes;
        /// The same for bounds.
        BoundedShapes = 30 Shapes;
        /// Tunes when further assumptions of one kind make a bound no worse to a reader.
        WeighedAssumptions = 5 Elements;
        /// Cells of octagons, for the contents of nodes.
        ContentsSteps = 120_000_000 Steps;
        /// On one path. An octagon's work grows with the square of its variables.
        ContentsIntegers = 24 Variables;
        /// On one path.
        ContentsOperations = 200 Operations;
        /// Tunes the joins before widening begins.
        ContentsWideningDelay = 5 Rounds;
    }
    Summaries {
        /// A larger function is summarised by what it may write, with no relation to its inputs.
        EffectsBlocks = 48 Blocks;
        /// In a larger one that relation leaves out the guards that it does not need.
        EffectsAllGuards = 20 Blocks;
        /// Written cells in it.
        EffectsCells = 4 Variables;
        EffectsInputs = 8 Variables;
        /// Tunes into how many cases its paths are merged.
        EffectsOutcomes = 6 Cases;
        /// Tunes how many there may be before those are merged that differ only in a letter.
        LetterOutcomes = 24 Cases;
        /// Tunes how many loops have their first test made part of their entry.
        RotatedLoops = 2 Elements;
        /// Tunes what the allowances of steps are divided by for it.
        EffectsThrift = 8 Shares;
        /// Of a larger function, nothing is said about where it leaves pointers.
        MovesBlocks = 96 Blocks;
        /// Cells that may be copies of inputs: of the result, and of the arguments.
        CopiedCells = 12 Variables;
        /// That one such copy may rest on.
        CopyAssumptions = 2 Constraints;
        /// Lengths among the outputs.
        EffectsLengths = 4 Variables;
        /// In the proof that a function returns a later node of a tree.
        SuccessorStates = 2000 Cases;
        /// Tunes how many ancestors such a state holds.
        SuccessorPath = 3 Levels;
        /// The blocks and statements of a helper that callers may put in the place of its calls.
        HelperSize = 48 Operations;
    }
    Recursion {
        /// Tunes in how many rounds the footprints of a group's members must settle. Otherwise they share one.
        OutlineRounds = 12 Rounds;
        /// Tunes through how many calls in a cycle with a pointer a record is followed that travels as a `void *`.
        RingDepth = 2 Levels;
        /// Tunes for how large a group the footprints are solved.
        OutlinedMembers = 64 Functions;
        /// Functions that call one another.
        GroupMembers = 4 Functions;
        MemberBlocks = 120 Blocks;
        /// In one member.
        RecursiveCalls = 4 Calls;
        /// A larger member is seen without the guards that its calls do not need.
        MemberAllGuards = 40 Blocks;
        /// Tunes into how many cases its paths are merged.
        MemberOutcomes = 24 Cases;
        /// Integer parameters for which a natural contract is guessed.
        ContractIntegers = 4 Variables;
        /// Tunes what the allowances of steps are divided by.
        RecursionThrift = 2 Shares;
    }
    Budgets {
        /// The text of a `loopbound: budget` comment. It also limits the depth of the recursion that reads it.
        BudgetLength = 200 Bytes;
        /// Of a polynomial that is held against a budget. Past this or the next three, the budget counts as not proved.
        BudgetTerms = 256 Terms;
        BudgetDegree = 16 Levels;
        /// Ways of weakening a bound that are tried.
        BudgetAttempts = 32 Candidates;
        /// Cases of its maxima that are told apart.
        BudgetCases = 64 Cases;
    }
    Display {
        /// For the listings of one function. No limit from here on changes an answer: a listing that meets one is not shown.
        ListingSteps = 3_000_000 Steps;
        ListingStepsPerNode = 2000 Steps;
        LoopListingSteps = 1_000_000 Steps;
        /// Tunes what those are divided by for a loop without a bound.
        ExitListingThrift = 4 Shares;
        /// Tunes what the allowances of steps are divided by when a listing is held against its bound.
        ListingCheckThrift = 6 Shares;
        /// A larger tree never gets short enough for a hover.
        LoopListingStatements = 160 Operations;
        ListingStatements = 1000 Operations;
        /// Exits that are tried one at a time as what a bound rests on.
        ListingExits = 3 Candidates;
        /// Of simplifying.
        ListingRounds = 8 Rounds;
        /// This and the next also limit every recursion over the tree.
        ListingNodes = 600 Blocks;
        ListingDepth = 100 Levels;
        /// Known at one statement. The oldest go first.
        ListingFacts = 40 Constraints;
        /// The same for disequalities, and for implications that wait.
        ListingImplications = 8 Constraints;
        ListingSources = 16 Variables;
        ListingArms = 24 Cases;
        ListingTestReach = 4 Blocks;
        /// Clamps at 0 that a hint may leave out.
        HintClamps = 8 Terms;
        /// Of trying each.
        HintRounds = 3 Rounds;
        /// In a larger function a temporary is not shown as what it was given.
        SpelledBlocks = 400 Blocks;
        /// Temporaries inside each other that are.
        SpelledDepth = 3 Levels;
        /// Of a function whose graph is drawn.
        DrawnBlocks = 3000 Blocks;
    }
}
