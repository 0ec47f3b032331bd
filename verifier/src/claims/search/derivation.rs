//! Replays a derivation from Horn clauses, given only the clause or branch that each step chose.
//!
//! The choices determine the proof term: unification finds every term that its spines would hold.
//! Nothing is ever undone, so the occurs check need not be made at each binding. If no term is
//! cyclic at the end, none ever was.

use super::code::{Code, Goal, GoalId, Operation, PROCEED, ProcedureId, SOLVED};
use super::guide::{Guide, Path};
use super::heap::{Cell, Heap, Integer, demand_room};
use super::primitives::store::Store;
use super::tables::Call;
use super::template::{Slot, Template, slots};
use crate::fault::{Checked, Rejection, ensure, reject};

/// The state of a replay. The running clause's slots are the last, from `start` on.
struct Replay<'a> {
    code: &'a Code,
    heap: &'a mut Heap,
    path: Path<'a>,
    slots: Vec<Slot>,
    start: usize,
    /// For each clause that waits for a call: its next goal, and where its slots start.
    frames: Vec<(GoalId, u32)>,
    arguments: Vec<Cell>,
    values: Vec<i64>,
}

/// The arguments of a call, once the derivation with these choices has solved it.
pub fn replay(code: &Code, heap: &mut Heap, call: &Call, choices: &str) -> Checked<Template> {
    let mark = heap.mark();
    let mut arguments = Vec::new();
    heap.build(&call.1, &mut slots(&call.1), &mut arguments);
    heap.defers_occurs_check = true;
    let mut replay = Replay {
        code,
        heap,
        path: Path::new(choices),
        slots: Vec::new(),
        start: 0,
        frames: vec![(SOLVED, 0)],
        arguments: arguments.clone(),
        values: Vec::new(),
    };
    let mut goal = replay.enter(call.0)?;
    while goal != SOLVED {
        goal = replay.step(goal)?;
    }
    ensure!(
        replay.path.is_finished(),
        "a derivation has choices left over"
    );
    heap.defers_occurs_check = false;
    ensure!(
        heap.is_acyclic_since(mark),
        "a derivation fails the occurs check"
    );
    let solution = heap.freeze(&arguments);
    heap.undo(mark);
    Ok(solution)
}

impl Replay<'_> {
    /// Runs a goal, and returns the next.
    #[inline]
    fn step(&mut self, goal: GoalId) -> Checked<GoalId> {
        self.heap.spend();
        let (holds, next) = match self.code.goals[goal as usize] {
            Goal::Proceed => {
                self.slots.truncate(self.start);
                let (next, start) = self.frames.pop().expect("`SOLVED` lies below every frame");
                self.start = start as usize;
                (true, next)
            }
            Goal::Call {
                procedure,
                ref arguments,
                next,
                ..
            } => {
                self.load(arguments);
                self.leave_for(next);
                (true, self.enter(procedure)?)
            }
            Goal::Or { left, right, .. } => match self.path.choice() {
                Some(0) => (true, left),
                choice => (choice == Some(1), right),
            },
            Goal::Unify(ref sides, next) => {
                self.load(sides);
                (self.heap.unify(self.arguments[0], self.arguments[1]), next)
            }
            Goal::Is(ref result, ref operations, next) => {
                self.evaluate(operations)?;
                let value = [Cell::Integer(Integer(self.values[0]))];
                (
                    self.heap
                        .unify_with(&value, result, &mut self.slots[self.start..]),
                    next,
                )
            }
            Goal::Compare(how, ref operations, next) => {
                self.evaluate(operations)?;
                (how.holds(self.values[0], self.values[1]), next)
            }
            Goal::Fail => (false, SOLVED),
            _ => reject!("a derivation has a goal that is not Horn"),
        };
        ensure!(holds, "a goal of a derivation fails");
        Ok(next)
    }

    #[inline]
    fn load(&mut self, template: &Template) {
        self.arguments.clear();
        self.heap
            .build(template, &mut self.slots[self.start..], &mut self.arguments);
    }

    #[inline]
    fn evaluate(&mut self, operations: &[Operation]) -> Checked {
        let evaluated =
            self.heap
                .evaluate(operations, &mut self.slots[self.start..], &mut self.values);
        evaluated.map_err(|_| Rejection("an expression of a derivation has no value".to_owned()))
    }

    /// Leaves the running clause for a call, which `next` follows. A last call needs no frame.
    #[inline]
    fn leave_for(&mut self, next: GoalId) {
        if next == PROCEED {
            return self.slots.truncate(self.start);
        }
        self.frames.push((next, self.start as u32));
        self.start = self.slots.len();
        demand_room(size_of_val(&self.frames[..]) + size_of_val(&self.slots[..]));
    }

    /// Unifies the arguments with the head of the chosen clause, and returns its body.
    #[inline]
    fn enter(&mut self, procedure: ProcedureId) -> Checked<GoalId> {
        let procedure = &self.code.procedures[procedure as usize];
        // As for a proof term, another clause's cut could drop this one.
        ensure!(
            !procedure.has_cut,
            "a derivation uses a predicate with a cut"
        );
        let number = match procedure.clauses.len() {
            0 | 1 => Some(0),
            _ => self.path.choice(),
        };
        let Some(clause) = number.and_then(|it| procedure.clauses.get(it as usize)) else {
            reject!("a derivation chooses a clause that is not there")
        };
        self.slots.resize(self.start + clause.slots as usize, None);
        self.heap.spend_many(clause.slots.into());
        let is_unified =
            self.heap
                .unify_with(&self.arguments, &clause.head, &mut self.slots[self.start..]);
        ensure!(is_unified, "a head of a derivation does not match its call");
        Ok(clause.body)
    }
}
