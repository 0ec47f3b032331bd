//! Makes a derivation of the path that the machine took to a solution.
//!
//! The steps of a path come in prefix order, so walking each clause's formula beside them tells
//! which goal each is for. The work is kept on a stack of tasks, since a path may be millions of
//! calls deep.
//!
//! What the logic alone has derived holds of every instance, and is shown with its final values.
//! Any other goal is shown as it stood when it succeeded.

use super::library::Folding;
use super::trace::{Step, Trace};
use super::values::{END, Values};
use crate::explain::model::{Explanation, LineId};
use crate::explain::notation::Notation;
use crate::limits::{Deadline, OUT_OF_TIME, deep};
use crate::logic::{Constant, Node, Program, Term};
use lollicert_verify::prover::search::{Cell, Heap};
use rustc_hash::FxHashMap;
use std::rc::Rc;

const TOO_LONG: &str = "only the start of a long derivation is shown";

/// Where derivations go, and how they are worded.
pub struct Narrator<'a, 'n> {
    pub out: &'a mut Explanation,
    pub notation: &'a mut Notation<'n>,
    pub program: &'a mut Program,
    pub folding: &'a Folding,
    pub deadline: &'a Deadline,
}

/// The goal of a search.
#[derive(Clone, Copy)]
pub struct Asked<'a> {
    /// What is under the quantifiers.
    pub body: Term,
    /// For each variable, the name that it keeps if it stays unbound.
    pub names: &'a [Option<String>],
}

/// A formula, with the values of the variables that it is under.
#[derive(Clone)]
struct Instance {
    formula: Term,
    scope: Rc<[Cell]>,
}

struct Pending {
    goal: Instance,
    /// Where the slots of its own quantifiers and conditionals start in the trace.
    slots: usize,
    parent: LineId,
    /// Whether it is a goal of the library, which gets no line.
    is_folded: bool,
}

enum Task {
    Solve(Pending),
    /// A line's goal has succeeded. So many tests had been made before it.
    Exit(LineId, Instance, usize),
}

struct Walk<'w, 'a, 'n> {
    narrator: &'w mut Narrator<'a, 'n>,
    values: Values<'w>,
    /// Those still to come.
    steps: &'w [(usize, Step)],
    slots: &'w [Cell],
    tasks: Vec<Task>,
    /// How many steps so far were outside the logic.
    tests: usize,
    /// How many symbols of a term to show.
    symbols: usize,
    names: FxHashMap<u32, String>,
    slot_counts: FxHashMap<Term, usize>,
}

impl Narrator<'_, '_> {
    /// Gives `line` the instance of a query that a search has just found, and its derivation.
    pub fn answer<G>(&mut self, line: LineId, asked: Asked, heap: &Heap, trace: &Trace<G>) {
        let mut walk = Walk::new(self, heap, trace);
        let count = asked.names.len();
        let scope = Rc::<[Cell]>::from(&trace.slots[..count]);
        walk.values.number_all(&scope);
        for (&value, name) in scope.iter().zip(asked.names) {
            if let (Some(number), Some(name)) = (walk.values.as_variable(value), name) {
                walk.names.entry(number).or_insert(name.clone());
            }
        }
        let goal = Instance {
            formula: asked.body,
            scope,
        };
        walk.narrator.out.lines[line].text = walk.show(&goal, END);
        // The first step enters the query.
        walk.next();
        walk.tasks.push(Task::Solve(Pending {
            goal,
            slots: count,
            parent: line,
            is_folded: false,
        }));
        walk.finish();
    }

    /// Adds to `parent` the answer that a search of one predicate's clauses has just found.
    pub fn tabled<G>(&mut self, parent: LineId, heap: &Heap, trace: &Trace<G>) {
        let mut walk = Walk::new(self, heap, trace);
        walk.enter(parent, false);
        walk.finish();
    }
}

/// The number of a clause's variables, its head, and its body if it has one.
pub fn parts(program: &Program, clause: Constant) -> (usize, Term, Option<Term>) {
    let mut formula = program[clause].classifier;
    let mut variables = 0;
    while let Node::Pi(_, body) = program.terms.node(formula) {
        (formula, variables) = (body, variables + 1);
    }
    match program.terms.node(formula) {
        Node::Lolli(body, head) => (variables, head, Some(body)),
        _ => (variables, formula, None),
    }
}

impl Pending {
    /// A part of its goal, whose slots come after so many others.
    fn part(&self, formula: Term, after: usize) -> Pending {
        Pending {
            goal: self.goal.with(formula),
            slots: self.slots + after,
            ..*self
        }
    }
}

impl Instance {
    fn with(&self, formula: Term) -> Instance {
        let scope = self.scope.clone();
        Instance { formula, scope }
    }
}

impl<'w, 'a, 'n> Walk<'w, 'a, 'n> {
    fn new<G>(narrator: &'w mut Narrator<'a, 'n>, heap: &'w Heap, trace: &'w Trace<G>) -> Self {
        Walk {
            symbols: narrator.notation.symbols_for(trace.steps().len()),
            narrator,
            values: Values::new(heap),
            steps: trace.steps(),
            slots: &trace.slots,
            tasks: Vec::new(),
            tests: 0,
            names: FxHashMap::default(),
            slot_counts: FxHashMap::default(),
        }
    }

    /// Does every task. After a limit, it only gives the lines so far their text.
    fn finish(mut self) {
        while let Some(task) = self.tasks.pop() {
            let is_full = self.narrator.out.is_full(self.narrator.deadline);
            match task {
                Task::Solve(_) if is_full => {}
                Task::Solve(pending) => {
                    if self.solve(pending).is_none() {
                        self.narrator.out.stop(TOO_LONG);
                    }
                }
                Task::Exit(line, ..) if self.narrator.deadline.passed() => {
                    self.narrator.out.stop(OUT_OF_TIME);
                    self.narrator.out.lines[line].text = "…".to_owned();
                }
                Task::Exit(line, goal, tests) => {
                    let is_final = is_full || tests == self.tests;
                    let time = if is_final { END } else { self.now() };
                    self.narrator.out.lines[line].text = self.show(&goal, time);
                }
            }
        }
        if !self.narrator.program.vocabulary.made.is_empty() {
            self.narrator.program.forget_made();
            self.narrator.notation.forget(self.narrator.program);
        }
    }

    fn next(&mut self) -> Option<Step> {
        Some(self.steps.split_off_first()?.1)
    }

    /// The time at which the next goal starts, and so the last one has succeeded.
    fn now(&self) -> u32 {
        let start = self.steps.iter().find_map(|(_, step)| match step {
            Step::Goal(time) => Some(*time),
            _ => None,
        });
        start.unwrap_or(END)
    }

    fn show(&mut self, goal: &Instance, time: u32) -> String {
        let Narrator {
            program, notation, ..
        } = self.narrator;
        let declared = program.declarations.len();
        self.values.begin_line();
        let mut values = Vec::new();
        for (&value, index) in goal.scope.iter().zip((0..goal.scope.len() as u32).rev()) {
            values.push(match program.terms.mentions(goal.formula, index) {
                true => self.values.top(program, value, time, self.symbols),
                // Any term will do.
                false => program.terms.parameter(0),
            });
        }
        if program.declarations.len() > declared {
            notation.update(program, None);
        }
        let instance = program.terms.instantiate(goal.formula, &values);
        let name = |number: u32| match self.names.get(&number) {
            Some(name) => name.clone(),
            None => format!("_{}", number + 1),
        };
        notation.show(program, instance, &name)
    }

    /// Adds the line of a goal that is done once the tasks that are added from now on are.
    fn open(&mut self, parent: LineId, goal: Instance, rule: &str) -> LineId {
        let line = self.narrator.out.add(parent, "", rule);
        self.tasks.push(Task::Exit(line, goal, self.tests));
        line
    }

    /// Adds the line of a goal, unless it is folded, and returns the parent of its premises.
    fn line(&mut self, at: &Pending, formula: Term, rule: &str) -> LineId {
        match at.is_folded {
            true => at.parent,
            false => self.open(at.parent, at.goal.with(formula), rule),
        }
    }

    /// As [`Walk::line`], for a goal that is outside the logic.
    fn test(&mut self, at: &Pending, formula: Term, rule: &str) -> LineId {
        let line = self.line(at, formula, rule);
        self.tests += 1;
        line
    }

    fn push(&mut self, pending: Pending) {
        self.tasks.push(Task::Solve(pending));
    }

    /// How many slots a formula takes. The order of a formula's slots, which [`Walk::solve`]
    /// follows, is that in which the verifier reads its parts.
    fn slot_count(&mut self, formula: Term) -> usize {
        if let Some(&known) = self.slot_counts.get(&formula) {
            return known;
        }
        let (own, parts) = match self.narrator.program.terms.node(formula) {
            Node::Tensor(a, b) | Node::Plus(a, b) => (0, vec![a, b]),
            Node::If(a, b, c) | Node::SoftIf(a, b, c) => (1, vec![a, b, c]),
            Node::Exists(_, a) | Node::Findall(_, a, _) | Node::Captured(a, _) => (1, vec![a]),
            _ => return 0,
        };
        let inner: usize = deep(|| parts.into_iter().map(|it| self.slot_count(it)).sum());
        self.slot_counts.insert(formula, own + inner);
        own + inner
    }

    /// `None` if the trace has no more steps.
    fn solve(&mut self, at: Pending) -> Option<()> {
        let formula = at.goal.formula;
        match self.narrator.program.terms.node(formula) {
            Node::One => {}
            Node::Tensor(left, right) => {
                let after = self.slot_count(right);
                self.push(at.part(right, 0));
                self.push(at.part(left, after));
            }
            Node::Plus(left, right) => {
                let branch = match self.next()? {
                    Step::First => at.part(left, 0),
                    _ => at.part(right, self.slot_count(left)),
                };
                self.push(branch);
            }
            Node::Exists(_, body) => {
                let mut inner = at.part(body, 1);
                inner.goal.scope = [&at.goal.scope[..], &[self.slots[at.slots]]]
                    .concat()
                    .into();
                self.push(inner);
            }
            Node::If(a, b, c) => self.conditional(&at, [a, b, c], false)?,
            Node::SoftIf(a, b, c) => self.conditional(&at, [a, b, c], true)?,
            Node::Findall(..) => {
                self.branch()?;
                self.test(&at, formula, "findall: all solutions are collected");
            }
            Node::Captured(goal, _) => {
                self.branch()?;
                let parent = self.test(&at, formula, "captured output");
                self.push(Pending {
                    parent,
                    ..at.part(goal, 1)
                });
            }
            Node::Cut => _ = self.test(&at, formula, "cut: the other choices are dropped"),
            Node::Compare(..) => _ = self.line(&at, formula, "arithmetic"),
            node @ (Node::Call(_) | Node::Is(..) | Node::Equal(..)) => {
                self.next()?;
                match node {
                    Node::Call(_) => self.test(&at, formula, "primitive"),
                    Node::Is(..) => self.line(&at, formula, "arithmetic"),
                    _ => self.line(&at, formula, "reflexivity"),
                };
            }
            _ => return self.call(&at),
        }
        Some(())
    }

    /// Takes the start of a goal that encloses another, and says whether the path goes inside.
    fn branch(&mut self) -> Option<bool> {
        self.next()?;
        Some(matches!(self.next()?, Step::First))
    }

    fn conditional(&mut self, at: &Pending, parts: [Term; 3], is_soft: bool) -> Option<()> {
        let [condition, then, otherwise] = parts;
        let after_then = self.slot_count(then);
        let after_both = after_then + self.slot_count(otherwise);
        let holds = self.branch()?;
        let terms = &mut self.narrator.program.terms;
        if !holds {
            let [zero, one] = [Node::Zero, Node::One].map(|it| terms.make(it));
            let negation = terms.make(Node::If(condition, zero, one));
            let rule = match negation == at.goal.formula {
                true => "negation: the search fails",
                false => "else: the search for the condition fails",
            };
            self.push(at.part(otherwise, after_then));
            self.test(at, negation, rule);
            return Some(());
        }
        let has_one_solution = matches!(
            terms.node(condition),
            Node::Call(_) | Node::Is(..) | Node::Equal(..) | Node::Compare(..) | Node::One
        );
        self.push(at.part(then, 0));
        let parent = match is_soft || has_one_solution {
            true => at.parent,
            false => self.test(at, condition, "condition: its first solution is kept"),
        };
        self.tests += 1;
        self.push(Pending {
            parent,
            ..at.part(condition, after_both + 1)
        });
        Some(())
    }

    fn call(&mut self, at: &Pending) -> Option<()> {
        // A call that lacks its table starts again.
        while let Step::Goal(_) = self.steps.first()?.1 {
            self.next();
        }
        if let Step::Answer = self.steps.first()?.1 {
            self.next();
            self.open(at.parent, at.goal.clone(), "table");
            // Its derivation is elsewhere, and may have left the logic.
            self.tests += 1;
            return Some(());
        }
        self.enter(at.parent, at.is_folded)
    }

    /// Follows the path into a clause. `is_folded` if the library is the caller.
    fn enter(&mut self, parent: LineId, is_folded: bool) -> Option<()> {
        let mut tried = Vec::new();
        let (clause, start) = loop {
            match self.next()? {
                Step::Tried(clause) => tried.push(clause),
                Step::Clause(clause, start) => break (clause?, start as usize),
                _ => return None,
            }
        };
        let (variables, head, body) = parts(self.narrator.program, clause);
        let head = Instance {
            formula: head,
            scope: self.slots[start..start + variables].into(),
        };
        let body = body.map(|it| head.with(it));
        let folding = self.narrator.folding;
        let is_library = folding.has(clause);
        let line = match (is_library, is_folded) {
            (true, true) => parent,
            (true, false) => self.open(parent, head, folding.rule),
            (false, _) => self.open(parent, head, ""),
        };
        let Narrator {
            out,
            notation,
            program,
            ..
        } = self.narrator;
        let has_cut =
            |&it: &Constant| (parts(program, it).2).is_some_and(|it| program.terms.has_cut(it));
        tried.retain(has_cut);
        self.tests += tried.len();
        if !is_library {
            notation.derive_by(out, program, line, clause);
            for earlier in tried {
                let note = out.add(line, "an earlier clause does not reach its cut", "");
                notation.derive_by(out, program, note, earlier);
            }
        }
        self.tasks.extend(body.map(|goal| {
            Task::Solve(Pending {
                goal,
                slots: start + variables,
                parent: line,
                is_folded: is_library,
            })
        }));
        Some(())
    }
}
