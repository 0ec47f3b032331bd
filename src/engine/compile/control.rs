//! Prolog's control constructs and primitives as instructions.
//!
//! | goal | code |
//! |---|---|
//! | `!` | `Cut`, to the `Barrier` at the start of its clause |
//! | `C -> T ; E` | `Mark`, `Try L`, `C`, `Cut`, `T`, `Jump M`, `L: E`, `M:` |
//! | the same, where `C` is one test | `Guard L`, `C`, `T`, `Jump M`, `L: E`, `M:` |
//! | the same, where `C` makes no call | `Attempt L`, `C`, `Settle`, `T`, `Jump M`, `L: E`, `M:` |
//! | `C *-> T ; E` | as `->`, with `Disarm` for `Cut` |
//! | `findall(M, G, N)` | `OpenBag`, `Try L`, `G`, `Collect M`, `L: CloseBag N` |
//!
//! A cut inside a condition, a `findall` or a capture is local to it.

use super::function::{Formula, Function, Variable};
use crate::engine::code::{Address, Instruction, PrimitiveCall, Register};
use crate::logic::{Node, Term};
use lollicert_verify::prover::search::Primitive;

/// A condition that nests deeper than this gets a choice, whatever it does.
const SHALLOW: u32 = 12;

/// The first of two branches, while it is compiled.
pub struct Fork {
    /// Where the instruction is that leads to the second.
    position: usize,
    variables: Vec<Variable>,
}

impl Function<'_, '_> {
    /// Starts the first of two branches. `instruction` is a `Try`, a `Guard` or an `Attempt`.
    pub fn fork(&mut self, instruction: Instruction) -> Fork {
        self.emit(instruction);
        Fork {
            position: self.body.len() - 1,
            variables: self.variables.clone(),
        }
    }

    /// Ends the first branch, and compiles the second. The first may fall through to what follows.
    pub fn join(&mut self, fork: Fork, falls_through: bool, second: impl FnOnce(&mut Self)) {
        let jump = self.body.len();
        if falls_through {
            self.emit(Instruction::Jump(0));
        }
        self.aim(fork.position);
        // What first occurred in one branch has not occurred in the other, nor after both.
        self.variables[..fork.variables.len()].copy_from_slice(&fork.variables);
        second(self);
        self.variables[..fork.variables.len()].copy_from_slice(&fork.variables);
        if falls_through {
            self.aim(jump);
        }
    }

    /// Has the instruction at a position lead to the next that is emitted.
    fn aim(&mut self, position: usize) {
        let here = self.body.len() as Address;
        *self.body[position].target().expect("it branches") = here;
    }

    /// Makes what follows cut back to the number of choices that `note` gives, if it cuts at all.
    pub fn set_barrier(&mut self, goals: &[Formula], note: fn(Register) -> Instruction) {
        let terms = &self.compiler.program.terms;
        if goals.iter().any(|goal| terms.has_cut(goal.term)) {
            self.barrier = Some(self.produce(note));
        }
    }

    pub fn cut(&mut self) {
        let barrier = self.barrier.expect("a clause with a cut has a barrier");
        self.emit(Instruction::Cut(barrier));
    }

    /// A goal to which its cuts are local, and which something follows.
    fn enclosed(&mut self, goal: Formula, later: Formula) {
        let outer = self.barrier;
        self.set_barrier(&[goal], Instruction::Mark);
        self.settle_shared(goal, [later].into_iter());
        self.goal(goal, false);
        self.barrier = outer;
    }

    /// Starts a first branch with a condition. `commit` follows its solution.
    fn condition(
        &mut self,
        condition: Formula,
        then: Formula,
        commit: fn(Register) -> Instruction,
    ) -> Fork {
        if self.is_test(condition.term) {
            self.built_in(condition);
            let test = self.body.pop().expect("a test ends in one instruction");
            let fork = self.fork(Instruction::Guard(0));
            self.emit(test);
            return fork;
        }
        if self.is_shallow(condition.term, SHALLOW) {
            let fork = self.fork(Instruction::Attempt(0));
            self.enclosed(condition, then);
            self.emit(Instruction::Settle);
            return fork;
        }
        let mark = self.produce(Instruction::Mark);
        let fork = self.fork(Instruction::Try(0, Box::default()));
        self.enclosed(condition, then);
        self.consume(mark, commit);
        fork
    }

    /// Whether a goal binds nothing and leaves no choice, so that its failure needs no backtracking.
    fn is_test(&self, goal: Term) -> bool {
        use Primitive::*;
        match self.node(goal) {
            Node::Compare(..) => true,
            Node::Call(term) => matches!(
                self.compiler.program.primitive(term),
                Some(Var | Nonvar | Atom | Integer | Atomic | Compound | Callable | Identical)
            ),
            _ => false,
        }
    }

    /// Whether a goal no deeper than `depth` makes no call, no choice and no `Attempt`.
    fn is_shallow(&self, goal: Term, depth: u32) -> bool {
        let is_shallow = |part| depth > 0 && self.is_shallow(part, depth - 1);
        match self.node(goal) {
            Node::One | Node::Zero | Node::Equal(..) | Node::Is(..) | Node::Compare(..) => true,
            Node::Call(_) => true,
            Node::Tensor(left, right) => is_shallow(left) && is_shallow(right),
            Node::Exists(_, body) => is_shallow(body),
            Node::If(test, then, otherwise) => {
                self.is_test(test) && is_shallow(then) && is_shallow(otherwise)
            }
            _ => false,
        }
    }

    /// `C -> T ; E` or `C *-> T ; E`
    pub fn conditional(
        &mut self,
        [condition, then, otherwise]: [Formula; 3],
        commit: fn(Register) -> Instruction,
        is_last: bool,
    ) {
        let fork = self.condition(condition, then, commit);
        self.goal(then, is_last);
        self.join(fork, !is_last, |function| function.goal(otherwise, is_last));
    }

    pub fn findall(&mut self, [item, goal, list]: [Formula; 3]) {
        self.emit(Instruction::OpenBag);
        let fork = self.fork(Instruction::Try(0, Box::default()));
        self.enclosed(goal, item);
        self.with_term(item.term, item.scope, |function, register| {
            function.emit(Instruction::Collect(register))
        });
        self.join(fork, false, |_| {});
        self.result(Instruction::CloseBag, list);
    }

    pub fn captured(&mut self, goal: Formula, text: Formula) {
        // The text is unified after both branches, so its variables must be made before them.
        for variable in self.mentioned(text) {
            self.initialise(variable);
        }
        self.emit(Instruction::OpenCapture);
        let fork = self.condition(goal, text, Instruction::Cut);
        self.join(fork, true, |function| {
            let unused = function.produce(Instruction::CloseCapture);
            function.release(unused);
            function.emit(Instruction::Fail);
        });
        self.result(Instruction::CloseCapture, text);
    }

    /// Unifies a term with what an instruction gives.
    fn result(&mut self, instruction: fn(Register) -> Instruction, term: Formula) {
        let register = self.produce(instruction);
        self.get(&[(register, term.term)], term.scope, false);
        self.release(register);
    }

    /// A term that stands as a goal.
    pub fn primitive(&mut self, goal: Formula) {
        let span = goal.outline.span;
        let program = &self.compiler.program;
        let (Some(primitive), Some((_, arguments))) = (
            program.primitive(goal.term),
            program.terms.as_constant(goal.term),
        ) else {
            return self.emit(Instruction::Refuse(span));
        };
        let (mut registers, mut temporaries) = (Vec::new(), Vec::new());
        let arguments = arguments.to_vec();
        for argument in arguments {
            let pattern = self.build(argument, goal.scope);
            let (register, is_temporary) = self.put(pattern);
            registers.push(register);
            temporaries.extend(is_temporary.then_some(register));
        }
        self.emit(Instruction::Primitive(Box::new(PrimitiveCall {
            primitive,
            arguments: registers.into(),
            span,
        })));
        temporaries
            .into_iter()
            .for_each(|register| self.release(register));
    }
}
