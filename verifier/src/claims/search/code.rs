//! A program as the machine runs it: each goal knows what follows it.
//!
//! `p(X) :- ( q(X) -> r ; s ), t` becomes the goals below. `Begin` leaves a choice for the other
//! branch, and keeps its height in a slot, so that `Commit` can drop it.
//!
//! ```text
//! Begin ─ Call q(X) ─ Commit ─ Call r ─┬─ Call t ─ Proceed
//!   └─────────────────────── Call s ───┘
//! ```

use super::heap::{Cell, Name};
use super::primitives::Primitive;
use super::primitives::functions::Function;
use super::primitives::store::Shape;
use super::template::Template;
use crate::kernel::signature::Constant;
use crate::kernel::term::Comparison;
use rustc_hash::FxHashMap;

/// A position in [`Code::goals`].
pub type GoalId = u32;
pub const PROCEED: GoalId = 0;
pub const FAIL: GoalId = 1;
pub const SOLVED: GoalId = 2;

/// A position in [`Code::procedures`].
pub type ProcedureId = u32;

/// A stretch of [`Procedure::lists`].
pub type Candidates = (u32, u32);

/// A step of an expression, in postfix order.
pub enum Operation {
    /// The value of a term.
    Operand(Template),
    Apply(Function),
}

pub enum Goal {
    /// Returns to the caller.
    Proceed,
    Fail,
    /// What follows the goal of a search.
    Solved,
    Call {
        procedure: ProcedureId,
        arguments: Template,
        /// Whether this clause may yet cut or collect the call's solutions.
        is_committed: bool,
        next: GoalId,
    },
    /// The template has both sides.
    Unify(Template, GoalId),
    Is(Template, Box<[Operation]>, GoalId),
    /// The operations leave both values.
    Compare(Comparison, Box<[Operation]>, GoalId),
    Primitive(Primitive, Template, GoalId),
    Or {
        left: GoalId,
        right: GoalId,
        /// As for a call, or else a branch has a cut of its own.
        is_committed: bool,
    },
    /// Leaves a choice for `otherwise`, and keeps the number of choices in the slot.
    Begin {
        slot: u32,
        body: GoalId,
        otherwise: GoalId,
    },
    /// Drops the choices since the `Begin` of this slot, or else since the clause's call.
    Cut(Option<u32>, GoalId),
    /// Drops the choice of a `Begin` too.
    Commit(u32, GoalId),
    /// Drops that choice alone.
    Disarm(u32, GoalId),
    OpenBag(GoalId),
    /// Adds a copy of a term to the newest bag, and fails.
    Collect(Template),
    /// Unifies a term with the list of the newest bag.
    CloseBag(Template, GoalId),
    OpenCapture(GoalId),
    /// Unifies a term with the captured string.
    CloseCapture(Template, GoalId),
}

pub struct Clause {
    /// None for a query.
    pub constant: Option<Constant>,
    /// The arguments of its head.
    pub head: Template,
    pub body: GoalId,
    /// How many slots its variables and its `Begin`s take.
    pub slots: u32,
    /// Whether it has a cut that can drop the later clauses.
    pub has_cut: bool,
}

/// The clauses of a predicate or of a query.
#[derive(Default)]
pub struct Procedure {
    /// None for a query.
    pub predicate: Option<Constant>,
    pub is_tabled: bool,
    pub clauses: Vec<Clause>,
    pub has_cut: bool,
    /// Lists of the numbers of clauses, in order. The first has them all.
    pub lists: Vec<u32>,
    /// For each position at which no head has a variable: the clauses with each layer there.
    pub indexes: Vec<(usize, FxHashMap<Shape<Name>, Candidates>)>,
}

pub struct Code {
    pub goals: Vec<Goal>,
    pub procedures: Vec<Procedure>,
}

impl Default for Code {
    fn default() -> Self {
        Code {
            goals: vec![Goal::Proceed, Goal::Fail, Goal::Solved],
            procedures: Vec::new(),
        }
    }
}

/// The first cell of each term of a template.
fn outermost(template: &[Cell]) -> Vec<Cell> {
    let mut firsts = Vec::new();
    // How many terms are still to come inside the last one.
    let mut inner = 0;
    for &cell in template {
        match inner {
            0 => firsts.push(cell),
            _ => inner -= 1,
        }
        if let Cell::Functor(_, arity, _) = cell {
            inner += arity;
        }
    }
    firsts
}

impl Procedure {
    /// Gives it its clauses, and indexes them.
    pub fn define(&mut self, clauses: Vec<Clause>) {
        self.has_cut = clauses.iter().any(|clause| clause.has_cut);
        self.lists = Vec::from_iter(0..clauses.len() as u32);
        let heads = Vec::from_iter(clauses.iter().map(|clause| outermost(&clause.head)));
        if let [first, _, ..] = &heads[..] {
            for position in 0..first.len() {
                self.index(position, heads.iter().map(|head| head[position]));
            }
        }
        self.clauses = clauses;
    }

    fn index(&mut self, position: usize, layers: impl Iterator<Item = Cell>) {
        let mut by_layer = FxHashMap::<_, Vec<u32>>::default();
        for (number, cell) in (0..).zip(layers) {
            match cell.layer() {
                Shape::Variable(_) => return,
                layer => by_layer.entry(layer).or_default().push(number),
            }
        }
        let mut index = FxHashMap::default();
        for (layer, numbers) in by_layer {
            let start = self.lists.len() as u32;
            self.lists.extend(numbers);
            index.insert(layer, (start, self.lists.len() as u32));
        }
        self.indexes.push((position, index));
    }

    /// The clauses whose heads may unify with a call. `layer` gives that of each argument.
    pub fn candidates(&self, layer: impl Fn(usize) -> Shape<Name>) -> Candidates {
        let mut fewest = (0, self.clauses.len() as u32);
        for (position, index) in &self.indexes {
            let (start, end) = match layer(*position) {
                Shape::Variable(_) => continue,
                layer => index.get(&layer).copied().unwrap_or_default(),
            };
            if end - start < fewest.1 - fewest.0 {
                fewest = (start, end);
            }
        }
        fewest
    }
}
