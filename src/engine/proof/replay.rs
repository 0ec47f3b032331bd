//! Turns the log, a proof in prefix order, into a proof term.
//!
//! Reading an event pushes a task to finish it, and above that a task to read each premise. So the
//! log `Pair, Use 1, Use 2` makes the steps `u1`, `u2` and then `<u1, u2>`, with no recursion.
//!
//! Saturation and tables log their derivations apart, and those that the solution needs are spliced
//! in. The rest of a phase is read first, to see which derived facts it uses. Only those get a
//! `let`, newest first, since each may use older ones. A tabled answer's proof is built once for
//! each instance, and then shared. So is a row's, from its rule and the rows that met its premises.

use super::FinalState;
use crate::engine::code::{Code, Event, Focus, Inference, Origin, Premise};
use crate::engine::datalog::{Reason, RowId};
use crate::engine::residuate::Slot;
use crate::logic::{Argument, Constant, Proof, ProofId, Source, Step, Term, Terms};
use crate::unify::{Cell, Tag};
use rustc_hash::{FxHashMap, FxHashSet};

/// A log that is being read.
struct OpenLog {
    cells: Vec<Cell>,
    next: usize,
    /// For a table's log: what the hypotheses of its call are named here. Its own are named after
    /// all these.
    hypotheses: Vec<u32>,
    own_from: u32,
}

/// One use of a table's answer: its derivation, the next parameter, and what stands for its names
/// and hypotheses.
type Lemma = (u32, u32, Vec<Term>, Vec<u32>);

enum Task<'a> {
    /// Reads a proof in whose scope the parameters below this one are.
    Read(u32),
    /// Its premises are the last proofs made, and its terms and names the last read.
    Finish(&'a Event, u32),
    /// Puts the derived facts with these numbers before the last proof, as far as it needs them.
    Derive {
        from: u32,
        until: u32,
        scope: u32,
    },
    /// A derived fact's rule has been read, after the rest of its phase.
    Derived {
        fact: u32,
        position: u16,
        conclusions: u16,
    },
    Remember(Box<Lemma>),
    /// Proves a row of the database.
    Row(RowId),
    /// The proofs of its rule's premises are the last made.
    FinishRow(RowId, &'a Inference, &'a [RowId]),
}

/// The state of one replay.
struct Replay<'a> {
    state: FinalState<'a>,
    code: &'a Code,
    terms: &'a mut Terms,
    log: OpenLog,
    /// The logs that a splice has interrupted.
    paused: Vec<OpenLog>,
    tasks: Vec<Task<'a>>,
    proof: Proof,
    /// With `operands` and `names`: what has been read for the events that are not finished yet.
    proofs: Vec<ProofId>,
    operands: Vec<Term>,
    names: Vec<u32>,
    /// A buffer for the focus that is being finished.
    spine: Vec<Argument>,
    /// The hypotheses that have been used, and those that are clauses of the program.
    used: FxHashSet<u32>,
    initial: FxHashMap<u32, Constant>,
    lemmas: FxHashMap<Lemma, ProofId>,
    rows: FxHashMap<RowId, ProofId>,
    /// All uses of `Unit` share one step.
    unit: Option<ProofId>,
}

/// The proof of the solution just found. Parameters are numbered by depth, after the `free`
/// variables.
pub fn proof(state: FinalState, code: &Code, terms: &mut Terms, free: u32) -> Proof {
    let log = OpenLog {
        cells: std::mem::take(state.log),
        next: 0,
        hypotheses: Vec::new(),
        own_from: 0,
    };
    let mut replay = Replay {
        state,
        code,
        terms,
        log,
        paused: Vec::new(),
        tasks: vec![Task::Read(free)],
        proof: Proof::default(),
        proofs: Vec::new(),
        operands: Vec::new(),
        names: Vec::new(),
        spine: Vec::new(),
        used: FxHashSet::default(),
        initial: FxHashMap::default(),
        lemmas: FxHashMap::default(),
        rows: FxHashMap::default(),
        unit: None,
    };
    while let Some(task) = replay.tasks.pop() {
        replay.perform(task);
    }
    // Search needs it for the next solution.
    *replay.state.log = replay.log.cells;
    replay.proof
}

impl<'a> Replay<'a> {
    fn perform(&mut self, task: Task<'a>) {
        match task {
            Task::Read(scope) => self.read(scope),
            Task::Finish(event, name) => {
                let step = self.finish(event, name);
                self.proofs.push(step);
            }
            Task::Derive { from, until, scope } => self.derive(from, until, scope),
            Task::Derived {
                fact,
                position,
                conclusions,
            } => {
                self.resume();
                let rule = self.pop();
                let rest = self.pop();
                // The rule's other conclusions get the name 0, which nothing uses.
                let rest = self.proof.push_bind(
                    (0..conclusions).map(|at| if at == position { fact } else { 0 }),
                    rest,
                );
                self.proofs.push(self.proof.push(Step::Let(rule, rest)));
            }
            Task::Remember(lemma) => {
                self.resume();
                self.lemmas
                    .insert(*lemma, self.proofs[self.proofs.len() - 1]);
            }
            Task::Row(row) => self.row(row),
            Task::FinishRow(row, rule, premises) => self.finish_row(row, rule, premises),
        }
    }

    fn pop(&mut self) -> ProofId {
        self.proofs.pop().expect("premises come first")
    }

    fn cell(&mut self) -> Cell {
        self.log.next += 1;
        self.log.cells[self.log.next - 1]
    }

    fn term(&mut self) -> Term {
        let cell = self.cell();
        self.state.read(cell, self.terms)
    }

    /// What a hypothesis of the current log is named in the proof. 0 stays 0.
    fn rename(&self, hypothesis: Cell) -> u32 {
        let Some(position) = hypothesis.address().checked_sub(1) else {
            return 0;
        };
        self.log
            .hypotheses
            .get(position)
            .copied()
            .unwrap_or(self.log.own_from + hypothesis.number())
    }

    fn hypothesis(&mut self) -> u32 {
        let hypothesis = self.cell();
        self.rename(hypothesis)
    }

    /// Reads the name of a new parameter or hypothesis.
    fn binder(&mut self, scope: &mut u32) -> u32 {
        let name = self.cell();
        if name.tag() != Tag::Parameter {
            return self.rename(name);
        }
        self.state.reader.parameters.insert(name.number(), *scope);
        *scope += 1;
        *scope - 1
    }

    /// What a focus on a hypothesis starts from. It also notes the use.
    fn source(&mut self, hypothesis: u32) -> Source {
        if !self.state.derivations.is_empty() {
            self.used.insert(hypothesis);
        }
        self.initial
            .get(&hypothesis)
            .map_or(Source::Hypothesis(hypothesis), |&clause| {
                Source::Clause(clause)
            })
    }

    /// Reads one proof from another log. `afterward` must resume this one.
    fn splice(&mut self, cells: Vec<Cell>, hypotheses: Vec<u32>, afterward: Task<'a>, scope: u32) {
        let own_from = hypotheses.iter().copied().max().unwrap_or(0);
        let spliced = OpenLog {
            cells,
            next: 0,
            hypotheses,
            own_from,
        };
        let interrupted = std::mem::replace(&mut self.log, spliced);
        self.paused.push(interrupted);
        self.tasks.extend([afterward, Task::Read(scope)]);
    }

    fn resume(&mut self) {
        self.log = self.paused.pop().expect("a spliced log has ended");
    }

    /// Reads one event with its operands, and pushes the tasks for the rest.
    fn read(&mut self, mut scope: u32) {
        let event = &self.code.events[self.cell().address()];
        // `name` is the event's one operand, if it has one: a hypothesis, parameter or term.
        let (name, premises) = match event {
            Event::Use => (self.hypothesis(), 0),
            Event::Unit | Event::Absurd => (0, 0),
            Event::Return | Event::Lam | Event::Left | Event::Right => (0, 1),
            Event::Let | Event::Case | Event::Pair => (0, 2),
            Event::All => (self.binder(&mut scope), 1),
            Event::Witness => (self.term().0, 1),
            &Event::Bind(count) => {
                for _ in 0..count {
                    let name = self.binder(&mut scope);
                    self.names.push(name);
                }
                (0, 1)
            }
            Event::Focus(focus) => {
                let hypothesis = if matches!(focus.origin, Origin::Hypothesis) {
                    self.hypothesis()
                } else {
                    0
                };
                for _ in 0..focus.variables {
                    let value = self.term();
                    self.operands.push(value);
                }
                (hypothesis, focus.order.len())
            }
            &Event::Initial(clause) => {
                let name = self.hypothesis();
                self.initial.insert(name, clause);
                return self.tasks.push(Task::Read(scope));
            }
            Event::Derived => {
                let from = self.cell().number();
                let until = self.cell().number();
                return self
                    .tasks
                    .extend([Task::Derive { from, until, scope }, Task::Read(scope)]);
            }
            Event::Answered => return self.answered(scope),
            Event::Row => {
                let row = self.cell().number();
                return self.row(row);
            }
        };
        self.tasks.push(Task::Finish(event, name));
        self.tasks.extend((0..premises).map(|_| Task::Read(scope)));
    }

    /// Makes an event's step from the last proofs made.
    fn finish(&mut self, event: &Event, name: u32) -> ProofId {
        let step = match *event {
            Event::Use => {
                let source = self.source(name);
                return self.proof.push_focus(source, []);
            }
            Event::Focus(ref focus) => return self.focus(focus, name),
            Event::Bind(count) => {
                let body = self.pop();
                return self
                    .proof
                    .push_bind(self.names.drain(self.names.len() - count..), body);
            }
            Event::Unit => return *self.unit.get_or_insert_with(|| self.proof.push(Step::Unit)),
            Event::Absurd => Step::Absurd,
            Event::Return => Step::Return(self.pop()),
            Event::Lam => Step::Lam(self.pop()),
            Event::Left => Step::Left(self.pop()),
            Event::Right => Step::Right(self.pop()),
            Event::All => Step::All(name, self.pop()),
            Event::Witness => Step::Witness(Term(name), self.pop()),
            _ => {
                let second = self.pop();
                let first = self.pop();
                match event {
                    Event::Let => Step::Let(first, second),
                    Event::Case => Step::Case(first, second),
                    _ => Step::Pair(first, second),
                }
            }
        };
        self.proof.push(step)
    }

    /// Puts a focus's variables and premises in the order of its spine.
    fn focus(&mut self, focus: &Focus, hypothesis: u32) -> ProofId {
        let premises = self.proofs.len() - focus.order.len();
        let variables = self.operands.len() - focus.variables;
        let source = match focus.origin {
            Origin::Clause(clause) => Source::Clause(clause),
            Origin::Hypothesis => self.source(hypothesis),
            // The last premise is the use of the rule's instance, which names the hypothesis.
            Origin::Premise => match self
                .proof
                .step(self.proofs[premises + focus.order[focus.order.len() - 1]])
            {
                Step::Focus(source, _) => source,
                _ => unreachable!("a rule's instance is a fact"),
            },
        };
        for slot in &focus.spine {
            let argument = match slot {
                Slot::Variable(position) => Argument::Term(self.operands[variables + position]),
                Slot::First => Argument::First,
                Slot::Second => Argument::Second,
                _ => Argument::Proof(self.premise(slot, &focus.order, premises)),
            };
            self.spine.push(argument);
        }
        self.proofs.truncate(premises);
        self.operands.truncate(variables);
        self.proof.push_focus(source, self.spine.drain(..))
    }

    fn premise(&mut self, slot: &Slot, order: &[usize], premises: usize) -> ProofId {
        match slot {
            Slot::Premise(position) => self.proofs[premises + order[*position]],
            Slot::Pair(left, right) => {
                let pair = Step::Pair(
                    self.premise(left, order, premises),
                    self.premise(right, order, premises),
                );
                self.proof.push(pair)
            }
            _ => unreachable!("only premises are paired"),
        }
    }

    /// Splices in the newest fact of a range that is used, and leaves a task for the older ones. A
    /// fact's derivation uses only earlier facts.
    fn derive(&mut self, from: u32, until: u32, scope: u32) {
        let Some(fact) = (from..until).rev().find(|fact| self.used.contains(fact)) else {
            return;
        };
        let derivations = self.state.derivations;
        let (_, derivation) = &derivations[derivations.partition_point(|&(made, _)| made < fact)];
        let position = derivation.position;
        let conclusions = derivation.conclusions;
        let mut cells = Vec::new();
        self.state.memory.thaw(&derivation.log, &mut cells);
        self.tasks.push(Task::Derive {
            from,
            until: fact,
            scope,
        });
        self.splice(
            cells,
            Vec::new(),
            Task::Derived {
                fact,
                position,
                conclusions,
            },
            scope,
        );
    }

    /// Pushes the tasks that prove a row, unless it has a proof already.
    fn row(&mut self, row: RowId) {
        if let Some(&known) = self.rows.get(&row) {
            return self.proofs.push(known);
        }
        match self.state.database.reason(row) {
            Reason::Fact(clause) => {
                let proof = self.proof.push_focus(Source::Clause(clause), []);
                self.rows.insert(row, proof);
                self.proofs.push(proof);
            }
            Reason::Rule(rule, rows) => {
                let rule = &self.code.datalog.rules[rule];
                let task = |premise: &Premise| match *premise {
                    Premise::Atom(_, place) => Task::Row(rows[place]),
                    Premise::Filter(_) => Task::Finish(&Event::Unit, 0),
                };
                self.tasks.push(Task::FinishRow(row, rule, rows));
                self.tasks.extend(rule.premises.iter().rev().map(task));
            }
        }
    }

    /// Makes a row's step. The rows that met its premises have the values of its variables.
    fn finish_row(&mut self, row: RowId, rule: &Inference, premises: &[RowId]) {
        let mut frame = rule.frame.clone();
        for (atom, place) in rule.atoms() {
            let values = self.state.database.values(premises[place]);
            for (&slot, &value) in atom.arguments.iter().zip(values) {
                frame[slot] = value;
            }
        }
        for &value in &frame[..rule.focus.variables] {
            let term = self.code.datalog.terms[value as usize];
            self.operands.push(self.state.read(term, self.terms));
        }
        let proof = self.focus(&rule.focus, 0);
        self.rows.insert(row, proof);
        self.proofs.push(proof);
    }

    /// Splices in the justification of a tabled answer, unless this instance has a proof already.
    fn answered(&mut self, scope: u32) {
        let number = self.cell().number();
        let justification = self.state.tabling.justification(number);
        let mut values: Vec<_> = (0..justification.shared_names)
            .map(|_| self.cell())
            .collect();
        let hypotheses: Vec<_> = (0..justification.hypotheses)
            .map(|_| self.hypothesis())
            .collect();
        let read = values
            .iter()
            .map(|&value| self.state.read(value, self.terms))
            .collect();
        let lemma = (number, scope, read, hypotheses.clone());
        if let Some(&known) = self.lemmas.get(&lemma) {
            return self.proofs.push(known);
        }
        let memory = &mut *self.state.memory;
        let (log, own) = self.state.tabling.log(justification);
        // What only the justification mentions is new at each use.
        values.extend(own.iter().map(|name| {
            if name.is_variable() {
                memory.new_variable(0)
            } else {
                memory.new_parameter()
            }
        }));
        let mut cells = log.to_vec();
        memory.instantiate(&mut cells, &values);
        self.splice(cells, hypotheses, Task::Remember(Box::new(lemma)), scope);
    }
}
