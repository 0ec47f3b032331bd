//! The instruction set.
//!
//! Variables live in registers, and a call passes its arguments in those from [`ARGUMENTS`] on. It
//! saves the registers that outlive it in a frame that is never changed, so a continuation can be
//! resumed any number of times, and a last call needs no frame at all. For example, `append([X|Xs],
//! Ys, [X|Zs]) :- append(Xs, Ys, Zs)` becomes, in effect:
//!
//! ```text
//! Get r2, [Fresh r5 | Fresh r2]    take the first list apart; Xs replaces it
//! Get r4, [Value r5 | Fresh r4]    Ys is in r3 already, and stays there
//! Call append                      a last call, with nothing to move or save
//! ```
//!
//! An instruction that fails sends the machine to [`FAIL`], which backtracks.

use super::FamilyId;
use crate::logic::{Comparison, Modality, Operator};
use crate::source::Span;
use crate::unify::{Cell, Functor};
use lollicert_verify::prover::search::{Function, Primitive};

pub type Register = u16;
pub type Registers = Box<[Register]>;
/// On entry to a local clause or a triggered rule: the number of the hypothesis.
pub const HYPOTHESIS: Register = 0;
/// On entry to a local clause or the goal of a monad: a tuple of its address and the variables that
/// it captures.
pub const CLOSURE: Register = 1;
/// It always holds the integer 0, and no function is given it.
pub const ZERO: Register = Register::MAX;
/// The register of a call's first argument.
pub const ARGUMENTS: usize = 2;

/// The position of an instruction. All code starts with those that are named here.
pub type Address = u32;
pub const FAIL: Address = 0;
pub const PROCEED: Address = 1;
pub const SCHEDULE: Address = 2;
pub const HALT: Address = 3;
/// The call that a table's task returns to, which [`Instruction::Answer`] follows.
pub const GENERATE: Address = 4;

/// A term with holes, which is either built or matched.
#[derive(Clone, Debug)]
pub enum Pattern {
    /// A variable's first occurrence, which needs no occurs check.
    Fresh(Register),
    /// A later occurrence.
    Value(Register),
    /// A ground term.
    Known(Cell),
    /// A closed compound, by its header.
    Compound(Cell, Box<[Pattern]>),
    /// A λ, or a compound under one. It is only ever built.
    Open(Functor, Box<[Pattern]>),
    /// A head and its arguments. It is only ever built.
    Apply(Box<[Pattern]>),
}

/// Arithmetic whose operators are known when it is compiled.
#[derive(Clone, Debug)]
pub enum Expression {
    Int(i64),
    /// Whatever term the register holds.
    Value(Register),
    /// A unary operator ignores the second operand.
    Operation(Operator, Box<[Expression; 2]>),
    /// The same, for a function that Prolog has and the logic does not.
    Function(Box<(Function, [Expression; 2])>),
}

/// An expression of the form `added + other + offset`, or with `other` subtracted. A part that it
/// lacks is the register [`ZERO`].
#[derive(Clone, Copy, Debug)]
pub struct Sum {
    pub added: Register,
    pub other: Register,
    /// 1 or -1, for `other`.
    pub sign: i8,
    pub offset: i32,
}

#[derive(Clone, Copy, Debug)]
pub enum Callee {
    /// Its hypotheses, and then its clauses.
    Family(FamilyId),
    /// Through the family's table.
    Table(FamilyId),
    /// The family of the [`Join`] at this position of [`Code::joins`](super::Code::joins).
    Join(u32),
    /// A forward phase, and then the closure that is the one argument.
    Phase,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: Callee,
    /// Pairs of target and source that, done in order, put the arguments in place.
    pub moves: Box<[(Register, Register)]>,
    pub arity: u16,
    /// The registers that are needed afterward; `None` for a last call.
    pub saved: Option<Registers>,
}

/// Adds one formula to the context, with an entry for each of its heads.
#[derive(Clone, Debug)]
pub struct Assumption {
    /// Gets the hypothesis's number, or 0 if it is dropped.
    pub name: Register,
    pub modality: Modality,
    pub entries: Vec<Entry>,
    pub role: Role,
    pub span: Span,
}

/// Where an assumption comes from. In a conclusion that is unrestricted, the first entry is the
/// whole formula.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// The left side of an implication in a goal, or a `#linear` or `#affine` clause.
    Antecedent,
    /// What a forward rule concludes. It may enable other rules.
    Conclusion,
    /// A conclusion under `⊕`. It starts a phase of its own, which tries every rule anyway.
    Branch,
}

/// One head of an assumed formula, filed under the family that it can prove.
#[derive(Clone, Debug)]
pub struct Entry {
    pub family: FamilyId,
    /// An atom, or the closure of a local clause.
    pub term: Pattern,
    pub is_fact: bool,
}

/// Whether a conclusion makes progress, for a step that consumes nothing.
#[derive(Clone, Debug)]
pub enum Progress {
    /// This unrestricted formula is not in scope.
    Absent(FamilyId, Pattern),
    /// With no parts, it never holds.
    Any(Vec<Progress>),
    /// With no parts, it always holds.
    All(Vec<Progress>),
}

#[derive(Clone, Debug)]
pub enum Output {
    Term(Register),
    Newline,
    /// The hypotheses in scope, one on each line.
    Context,
    /// A line of `--trace`.
    Trace(Register),
}

/// [`Pattern::Fresh`] or [`Pattern::Value`].
#[derive(Clone, Copy, Debug)]
pub struct Leaf {
    pub register: Register,
    pub is_fresh: bool,
}

/// A forward rule's last lookup, with what the rule concludes from the fact that matches it. Only
/// arithmetic may follow that lookup.
#[derive(Clone, Debug)]
pub struct Join {
    pub family: FamilyId,
    /// How many arguments follow the premise's own.
    pub given: usize,
    /// The header and the arguments of each atom.
    pub conclusions: Vec<(Cell, Vec<Part>)>,
}

/// An argument of a [`Join`]'s conclusion.
#[derive(Clone, Copy, Debug)]
pub enum Part {
    /// It is known before the lookup, and passed in this register.
    Given(Register),
    /// The fact's argument at this position.
    Matched(usize),
}

/// A later premise is `result is operand + offset`, and the operand is to come from this argument
/// of a fact. If the result is known, subtraction gives the operand, and the lookup can use an
/// index.
#[derive(Clone, Debug)]
pub struct Anticipation {
    pub result: Register,
    pub operand: Register,
    pub offset: i64,
    pub family: FamilyId,
    pub position: usize,
}

/// `result = operator operands`, in one of Elf's constraint domains.
#[derive(Clone, Debug)]
pub struct Operation {
    pub operator: Operator,
    pub operands: Registers,
    pub result: Register,
    /// Whether it is tried again later, so that an operand may still be unbound.
    pub may_wait: bool,
    /// Whether a call that prunes may have run while it waited. That call might then have chosen
    /// another solution, had it known the constraint.
    pub may_be_too_late: bool,
    pub span: Span,
}

/// What search does about Elf's constraint domains.
#[derive(Clone, Debug)]
pub enum Constraint {
    Operation(Operation),
    /// `>=`
    AtLeast([Register; 2]),
    /// Something that search cannot do, and why. The query is undecided.
    Unmodelled(Span, &'static str),
}

/// One of Prolog's primitives, with the registers of its arguments.
#[derive(Clone, Debug)]
pub struct PrimitiveCall {
    pub primitive: Primitive,
    pub arguments: Registers,
    pub span: Span,
}

/// One step of the machine. Its tag is a byte of its own, so that dispatch need not decode it.
#[derive(Clone, Debug)]
#[repr(u8)]
pub enum Instruction {
    /// Unifies a register with a pattern.
    Get(Register, Pattern),
    /// The same, for a compound of variables.
    GetUnary(Register, Cell, [Leaf; 1]),
    GetBinary(Register, Cell, [Leaf; 2]),
    GetTernary(Register, Cell, [Leaf; 3]),
    /// Builds a pattern in a register.
    Put(Register, Pattern),
    /// Puts an expression's value in a register. The span is for errors.
    Evaluate(Register, Box<(Expression, Span)>),
    Compare(Comparison, Box<(Expression, Expression, Span)>),
    /// The same two, with a form that is quicker for registers that hold small integers.
    EvaluateSum(Register, Sum, Box<(Expression, Span)>),
    CompareSums(Comparison, [Sum; 2], Box<(Expression, Expression, Span)>),
    Constrain(Box<Constraint>),
    Call(Call),
    /// Returns to the newest frame.
    Proceed,
    Fail,
    Jump(Address),
    /// Makes a choice whose other branch starts at the address, and needs these registers.
    Try(Address, Registers),
    /// Notes how many choices there are, for `Cut` to drop the later ones.
    Mark(Register),
    /// As `Mark`, for the choices that there were when the running clause's predicate was called.
    Barrier(Register),
    Cut(Register),
    /// Takes the other branch from the choice that was made just after a `Mark`.
    Disarm(Register),
    /// The next instruction is a test that binds nothing. If it fails, the machine goes on here.
    Guard(Address),
    /// Starts a condition that makes no call and no choice. If anything fails before `Settle`, its
    /// bindings are undone and the machine goes on here.
    Attempt(Address),
    Settle,
    Primitive(Box<PrimitiveCall>),
    OpenBag,
    /// Adds a copy of a term to the newest bag, and fails.
    Collect(Register),
    /// Puts the list of the newest bag in the register.
    CloseBag(Register),
    OpenCapture,
    /// Puts the string that was written since `OpenCapture` in the register.
    CloseCapture(Register),
    /// Makes a new parameter, for `ΠR` or `∃L`.
    Parameter(Register),
    /// Notes how many hypotheses there are, for `Close` to take the later ones out of scope.
    Open(Register),
    /// Ends a scope, and fails if one of its linear hypotheses is unused. With the number of
    /// entries that the scope added, if that is known.
    Close(Register, Option<u32>),
    Assume(Box<Assumption>),
    /// Hides the hypotheses that may be used less freely than this, until `Release`.
    Restrict(Register, Modality),
    Release(Register),
    /// `⊤`: the hypotheses so far may stay unused.
    Slack,
    /// Before, between and after two goals that must consume the same hypotheses.
    BeginAdditive(Register),
    NextAdditive(Register),
    EndAdditive(Register),
    /// Uses the hypothesis that triggered a rule, if it may be used this freely.
    Take(Modality),
    Anticipate(Box<Anticipation>),
    /// Queues these unrestricted facts and fails, if the match changed nothing and they are ground.
    Derive(Box<[(FamilyId, Pattern)]>),
    /// Fails unless the step makes progress, and otherwise drops the match's choices.
    Commit(Box<Progress>),
    /// Ends the current phase without solving its goal, and puts that goal's closure in the
    /// register.
    Leave(Register),
    /// Goes on with the current forward phase.
    Schedule,
    /// Adds an answer to the table, and fails.
    Answer,
    Output(Output),
    /// Adds an [`Event`](super::Event) and its operands to the log.
    Log(u32, Registers),
    /// A term stands as a goal here.
    Refuse(Span),
    /// The query has a solution. The register holds a tuple of its variables.
    Solved(Register),
    /// The machine has a reason to stop.
    Halt,
}

impl Instruction {
    /// Where it may lead, other than to the next.
    pub fn target(&mut self) -> Option<&mut Address> {
        match self {
            Instruction::Jump(target) | Instruction::Try(target, _) => Some(target),
            Instruction::Guard(target) | Instruction::Attempt(target) => Some(target),
            _ => None,
        }
    }
}
