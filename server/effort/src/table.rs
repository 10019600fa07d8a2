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
    }
    NonTermination {
        /// For one proof of non-termination, or one run to a place.
        WitnessSteps = 1_000_000 Steps;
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
    }
}
