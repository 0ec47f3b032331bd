//! Whether a Prolog predicate's "iff" can be claimed.
//!
//! With `first(X) :- member(X, [1, 2]), !` and `p :- first(X), X = 2`, search for `p` fails, though
//! `first(2)` succeeds. So neither has a completion: what a predicate lacks, its callers lack too.
//!
//! Negation as failure is classical negation only of a goal whose variables have values. Source:
//! Clark, *Negation as failure*, 1978.

use super::Definition;
use super::goal::{Enclosed, Instruction};
use super::scope::occurrences;
use crate::logic::{Constant, Node, Program, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// The primitives that bind nothing, and are relations on ground terms.
const TESTS: &str = "== atom integer number atomic compound callable string";

#[derive(Clone, Default)]
pub enum Standing {
    #[default]
    Holds,
    /// It holds if each negation, condition and test is ground when it is reached.
    IfGround,
    /// With the reason.
    Unclaimed(String),
}

/// The reading of one predicate's goal.
struct Survey<'a> {
    program: &'a Program,
    standing: Standing,
    callees: Vec<Constant>,
    /// The variables that may have a value by now.
    met: FxHashSet<u32>,
}

impl Standing {
    /// Takes the weaker of two, and says whether that is the other.
    fn weaken(&mut self, other: Standing) -> bool {
        let is_weaker = matches!(
            (&*self, &other),
            (Standing::Holds, Standing::IfGround)
                | (Standing::Holds | Standing::IfGround, Standing::Unclaimed(_))
        );
        if is_weaker {
            *self = other;
        }
        is_weaker
    }
}

/// Gives each definition its standing. Every predicate of the program must be among them.
pub fn judge(program: &Program, definitions: &mut [Definition]) {
    let mut callers = FxHashMap::<Constant, Vec<usize>>::default();
    for (position, definition) in definitions.iter_mut().enumerate() {
        let mut survey = Survey {
            program,
            standing: Standing::Holds,
            callees: Vec::new(),
            met: FxHashSet::default(),
        };
        for disjunct in &definition.optimised {
            survey.met = (0..definition.arity as u32).collect();
            survey.conjunction(&disjunct.instructions);
        }
        for callee in survey.callees {
            callers.entry(callee).or_default().push(position);
        }
        definition.standing = survey.standing;
    }
    let mut changed = VecDeque::from_iter(0..definitions.len());
    while let Some(position) = changed.pop_front() {
        let callee = &definitions[position];
        let inherited = match &callee.standing {
            Standing::Unclaimed(_) => {
                let name = callee.indicator(program);
                Standing::Unclaimed(format!("it calls {name}, for which none is claimed"))
            }
            other => other.clone(),
        };
        for &caller in callers.get(&callee.predicate).into_iter().flatten() {
            if definitions[caller].standing.weaken(inherited.clone()) {
                changed.push_back(caller);
            }
        }
    }
}

impl Survey<'_> {
    fn disclaim(&mut self, why: impl Into<String>) {
        self.standing.weaken(Standing::Unclaimed(why.into()));
    }

    fn conjunction(&mut self, instructions: &[Instruction]) {
        for instruction in instructions {
            match instruction {
                Instruction::Not(inner) => self.test(inner),
                Instruction::If {
                    is_soft,
                    condition,
                    then,
                    ..
                } => {
                    self.test(condition);
                    let used = occurrences(self.program, then, &[]);
                    let is_used = condition.locals.iter().any(|it| used.contains_key(it));
                    if !is_soft && is_used && !self.has_one_solution(&condition.goal) {
                        self.disclaim(
                            "a conditional keeps only the first solution of its condition",
                        );
                    }
                }
                Instruction::Findall(..) => {
                    self.disclaim("`findall` depends on the order of search")
                }
                Instruction::Solve(goal) => self.solve(*goal),
                _ => {}
            }
            instruction.parts().for_each(|it| self.conjunction(it));
            let terms = Vec::from_iter(instruction.terms());
            self.met
                .extend(occurrences(self.program, [], &terms).keys());
        }
    }

    fn has_one_solution(&self, goal: &[Instruction]) -> bool {
        goal.iter().all(|instruction| match instruction {
            Instruction::Solve(goal) => self.program.terms.as_constant(*goal).is_none(),
            Instruction::Exists(_) | Instruction::Equal(..) | Instruction::Not(_) => true,
            _ => false,
        })
    }

    /// Notes a goal whose failure is used.
    fn test(&mut self, inner: &Enclosed) {
        self.standing.weaken(Standing::IfGround);
        let mut free = occurrences(self.program, &inner.goal, &[]);
        let mut remove = |locals: &[u32]| locals.iter().for_each(|it| _ = free.remove(it));
        remove(&inner.locals);
        for instruction in &inner.goal {
            instruction.visit(&mut |it| remove(it.locals()));
        }
        if free.keys().any(|it| !self.met.contains(it)) {
            self.disclaim(
                "a negation or a condition has an unbound variable that is used after it",
            );
        }
    }

    fn solve(&mut self, formula: Term) {
        let program = self.program;
        for goal in program.terms.goals(formula) {
            match program.terms.node(goal) {
                Node::Cut => self.disclaim("a cut makes the answers depend on the order of search"),
                Node::Call(primitive) => self.primitive(primitive),
                Node::Captured(..) => self.disclaim("it captures output"),
                Node::If(..) | Node::SoftIf(..) | Node::Findall(..) => {
                    self.disclaim("its control nests too deeply")
                }
                _ => (self.callees).extend(program.terms.as_constant(goal).map(|it| it.0)),
            }
        }
    }

    fn primitive(&mut self, primitive: Term) {
        let program = self.program;
        let Some((functor, arguments)) = program.terms.as_constant(primitive) else {
            return;
        };
        let name = program.name(functor);
        // `@<` and its kin are `compare` with a given order.
        let is_order = name == "compare" && !program.terms.has_parameters(arguments[0]);
        if is_order || TESTS.split(' ').any(|it| it == name) {
            self.standing.weaken(Standing::IfGround);
        } else {
            self.disclaim(format!("it uses the primitive {name}/{}", arguments.len()));
        }
    }
}
