//! The interface for provers. **It is unstable**: any release may change it.
//!
//! A certificate's evidence is a list of choices, numbered as the rules meet them. A prover that
//! runs the same rules, with a search in place of the list, numbers them alike. This module is all
//! that it may use for that. It is built only with the feature `prover`, and adds no rule.
//!
//! | to write | implement or build | and call |
//! |---|---|---|
//! | `mode`, `reduces`, `terminates`, `saturates` | [`analysis::Advisor`] | [`analysis::derive`] |
//! | a forward loop | [`analysis::Cycle`] | its `check` |
//! | a linear measure | [`horn::Visitor`] | [`horn::walk`] |
//! | a backward loop | [`horn::Recurrence`] | its `check` |
//! | a bounded search | [`control::Guide`] | [`control::Table::walk`] |
//! | an endless search | [`control::Pilot`] | [`control::Recurrent::recurs`] or `floods` |
//! | `exhaustive` | a table, with [`horn::Bindings`] | [`horn::Listed::covers`] |
//!
//! The other items are the types that those take and return, and the wording of conditions.

/// Terms and signatures, and the bounds on work with them.
///
/// A prover fills a [`kernel::Signature`] with its program, and gives it [`kernel::Fuel`]. Work
/// that runs out of fuel unwinds with a [`kernel::Stop`].
pub mod kernel {
    pub use crate::fault::{Checked, Fuel, Rejection, Stop};
    pub use crate::kernel::signature::{Class, Constant, Declaration, Modality, Role, Signature};
    pub use crate::kernel::term::{COMPARISONS, Head, Node, Term, Terms};
}

/// The rules of `certs/ANALYSES.md`.
///
/// Make a [`analysis::Summary`] of the program, state some [`analysis::Lemmas`], and call
/// [`analysis::derive`] for each with an [`analysis::Advisor`]. Its answers are the evidence.
pub mod analysis {
    pub use crate::claims::analysis::{
        block::Block,
        clause::{
            Atom, CONTEXT, Clause, EQUATION, EVALUATION, Family, PHASE, Place, Quantifier, Rule,
            Step, Variable,
        },
        cycle::{Cycle, Held, Move, instance, plain_premises},
        graph::{Graph, Users, reachable},
        lemma::{Lemma, LemmaId, Lemmas, Mode, Order, Property, Relation, positions},
        local::LocalRule,
        order::{Comparer, Fact, Matcher, Support, Typed, step},
        question::{Advisor, Fault, Question},
        saturation::{Layer, Level, Measure, Saturation, UNBOUNDED},
        state::{Solved, State},
        statement::{UNDER_HYPOTHESES, UNDER_PARAMETERS, UNPOSTPONED, describe, subject},
        summary::Summary,
        types::Subordination,
        walk::{Findings, Firing, derive},
    };
}

/// The rules of `certs/HORN.md` and `certs/AUDIT.md`.
///
/// [`horn::Rules`] reads the clauses, and [`horn::walk`] runs one call with a [`horn::Visitor`]
/// that supplies the answers of its subgoals.
pub mod horn {
    pub use crate::claims::exhaustive::Listed;
    pub use crate::claims::horn::{
        bindings::{Bindings, Closure, Numbering, instance, matching, tuple},
        conditions::{FIRST_ORDER, INTEGER_ARITHMETIC, NO_ERROR, OCCURS_CHECK},
        rules::{Procedure, Rule, Rules},
        walk::{Path, Visitor, walk},
    };
    pub use crate::claims::loops::{Kind, Recurrence, derive};
    pub use crate::claims::measure::foreign::is_foreign_function;
    pub use crate::claims::measure::sizes::{
        GROUND, GROUND_BIT, Linear, MOST_NORMS, Norms, Rigidity, VALUE, Weights,
    };
    pub use crate::claims::measure::{Entry, Pattern, ProgramPoint};
}

/// The machine of `certs/SEARCH.md`, and its primitives.
///
/// A prover runs a [`search::Prolog`] with a [`search::Guide`] that notes the choices. Any machine
/// that is a [`search::Store`] can run the primitives.
pub mod search {
    pub use crate::claims::search::{
        NO_DETOUR, TABLE_ORDER,
        guide::{BASE, Guide, Move, Path, Unguided},
        heap::{Cell, Heap, MOST_BYTES, MOST_STEPS, Name},
        machine::{Event, Search},
        primitives::{
            PRIMITIVES, Primitive,
            functions::{Function, evaluate, is_unmodelled},
            operators::STANDARD,
            store::{CONS, Halt, NIL, Output, Shape, Store, WRITTEN_CONS},
            store::{atom_name, functor_text},
        },
        prolog::Prolog,
        tables::{Call, Stratum},
        template::{Slot, Template},
    };
}

/// The rules of `certs/CONTROL.md`.
///
/// [`control::Table::walk`] follows all the paths of a call with a [`control::Guide`], and a
/// [`control::Machine`] follows one search with a [`control::Pilot`].
pub mod control {
    pub use crate::claims::bounded::{
        DRAWN, FRESH, INTEGER, Kinds, Level, Table,
        check::{CASES, Checker, PHASES, REFUTED, SHOWN},
        paths::{Guide, Notes, Paths},
        situation::Situation,
    };
    pub use crate::claims::endless::{
        MEMBERS, Member, Recurrent,
        run::{Machine, Move, Pilot, Run, Start},
    };
    pub use crate::format::record::Fields;
}

/// The vocabulary of `certs/TOTALITY.md`. Its rules are not here: a prover has its own cases and
/// unification, so that each side checks the other.
pub mod totality {
    pub use crate::claims::totality::{Kind, Sign, Theorem, node, step, subject};
}

/// How much stack the rules may be given in this process.
pub mod stack {
    pub use crate::stack::{memory_limit, most_threads, sizes};
}
