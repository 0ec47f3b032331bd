//! Depth-first search, `G / S / F`: a goal, a success continuation of frames, and a failure
//! continuation of choices. A cut drops the choices above a barrier.
//!
//! A [`Guide`] may have it leave out alternatives, but only where that cannot change what else
//! Prolog would try. A goal is *committed* if something after it may cut or collect its solutions.
//! Such a goal is always searched in full, and so is each clause or branch that has a cut. What is
//! left out therefore prunes nothing, and Prolog comes to the same path unless it diverges or
//! stops on the way.
//!
//! Source: Pfenning, *Logic Programming*, lectures 7 and 8.

use super::code::{Candidates, Code, FAIL, Goal, GoalId, Operation, PROCEED, ProcedureId, SOLVED};
use super::guide::{Guide, Move};
use super::heap::{Cell, Heap, Integer, Mark};
use super::primitives::store::{Step, Store, undecided};
use super::tables::{Call, Table, Tables};
use super::template::{Slot, Template, slots};
use crate::kernel::signature::Constant;
use std::collections::BTreeSet;

/// A search pauses after about so many steps, for its caller to look at its limits.
const STEPS_BETWEEN_PAUSES: u64 = 1 << 16;

/// A goal, and the frame of its clause.
#[derive(Clone, Copy, Default)]
struct State {
    goal: GoalId,
    frame: u32,
}

/// What follows a call.
#[derive(Clone, Copy, Default)]
struct Continuation {
    resume: State,
    is_committed: bool,
}

/// One use of a clause.
#[derive(Clone, Copy, Default)]
struct Frame {
    continuation: Continuation,
    /// Where its slots start and end.
    start: u32,
    end: u32,
    /// The number of choices when its predicate was called.
    barrier: u32,
    #[cfg(feature = "prover")]
    clause: Option<Constant>,
}

/// A call, while its clauses are tried.
#[derive(Clone, Copy)]
struct Attempt {
    procedure: ProcedureId,
    candidates: Candidates,
    continuation: Continuation,
    /// Whether the guide was asked, and the clause that it chose.
    is_asked: bool,
    chosen: Option<u32>,
}

#[derive(Clone, Copy)]
enum Alternative {
    /// The search that this choice began has no more solutions.
    End,
    /// The second branch, and whether the guide was asked for it.
    Branch(State, bool),
    /// A branch that `*->` has ruled out.
    Disarmed,
    Clauses(Attempt),
    /// A table's answers from this position on.
    Answers(Table, usize, State),
}

#[derive(Clone, Copy)]
struct Choice {
    alternative: Alternative,
    mark: Mark,
    /// How many frames may be needed again.
    frames: u32,
    /// Where its arguments start in [`Machine::saved`].
    saved: u32,
    guide: usize,
    rank: u32,
}

/// One search on a machine. Another may run on top of it, and must end before it goes on.
pub struct Search {
    state: State,
    /// The number of choices below its own.
    base: usize,
    arguments: Vec<Cell>,
    /// The highest rank of the open answers on the current path.
    pub rank: u32,
}

/// Why a search returns to its caller.
pub enum Event {
    Solved,
    /// There is no further solution.
    Exhausted,
    Paused,
    /// It needs the table of a call: a closed one, if the call is committed.
    Lacks {
        call: Call,
        is_committed: bool,
    },
}

/// What the searches so far have taken for granted.
#[derive(Default)]
pub struct Assumed {
    /// The predicates that were called, and have no clauses.
    pub undefined: BTreeSet<Constant>,
    /// Whether a committed call took several answers from a table.
    pub table_order: bool,
}

#[derive(Default)]
pub struct Machine {
    pub heap: Heap,
    pub assumed: Assumed,
    frames: Vec<Frame>,
    slots: Vec<Slot>,
    choices: Vec<Choice>,
    /// The arguments of the call that is being made, and those that the choices keep.
    arguments: Vec<Cell>,
    saved: Vec<Cell>,
    /// The solutions of each `findall` that is running, and their size in bytes.
    bags: Vec<(Vec<Template>, usize)>,
    values: Vec<i64>,
}

/// A machine at work on one search.
pub struct Run<'a, G> {
    pub code: &'a Code,
    pub tables: &'a Tables,
    pub machine: &'a mut Machine,
    pub search: &'a mut Search,
    pub guide: &'a mut G,
}

const FAILED: State = State {
    goal: FAIL,
    frame: 0,
};

impl Machine {
    /// Starts to search the clauses of a procedure, whether or not it is tabled.
    pub fn start(&mut self, code: &Code, (procedure, template): &Call) -> Search {
        let base = self.choices.len();
        // A search below this one may need any frame.
        let slots_end = self.slots.len() as u32;
        self.frames.push(Frame {
            start: slots_end,
            end: slots_end,
            ..Frame::default()
        });
        let resume = State {
            goal: SOLVED,
            frame: self.frames.len() as u32 - 1,
        };
        self.arguments.clear();
        self.choose(Alternative::End, resume.frame, 0, 0);
        self.heap
            .build(template, &mut slots(template), &mut self.arguments);
        let attempt = Attempt {
            procedure: *procedure,
            candidates: self.candidates(code, *procedure),
            continuation: Continuation {
                resume,
                is_committed: false,
            },
            is_asked: false,
            chosen: None,
        };
        // Backtracking into this choice enters the first clause.
        self.choose(Alternative::Clauses(attempt), resume.frame, 0, 0);
        Search {
            state: FAILED,
            base,
            arguments: self.arguments.clone(),
            rank: 0,
        }
    }

    /// The arguments of a search, as they are now.
    pub fn solution(&self, search: &Search) -> Template {
        self.heap.freeze(&search.arguments)
    }

    /// Ends the newest search, and frees all that it has built.
    pub fn finish(&mut self, search: Search) {
        let end = self.choices[search.base];
        self.heap.undo(end.mark);
        self.frames.truncate(end.frames as usize - 1);
        self.cut(search.base);
    }

    /// An estimate of the memory in use.
    pub fn bytes(&self) -> usize {
        let stacks = size_of_val(&self.frames[..])
            + size_of_val(&self.slots[..])
            + size_of_val(&self.choices[..])
            + size_of_val(&self.saved[..]);
        stacks + self.heap.bytes() + self.bags.last().map_or(0, |&(_, bytes)| bytes)
    }

    /// The clauses that are running, the innermost first.
    #[cfg(feature = "prover")]
    pub fn callers(&self, search: &Search) -> Vec<Constant> {
        let mut callers = Vec::new();
        let mut frame = self.frames[search.state.frame as usize];
        while let Some(clause) = frame.clause {
            callers.push(clause);
            frame = self.frames[frame.continuation.resume.frame as usize];
        }
        callers
    }

    fn candidates(&mut self, code: &Code, procedure: ProcedureId) -> Candidates {
        let procedure = &code.procedures[procedure as usize];
        if procedure.clauses.is_empty() {
            self.assumed.undefined.extend(procedure.predicate);
        }
        procedure.candidates(|position| self.heap.shape(self.arguments[position]))
    }

    /// How many frames are needed, by the choices and by a continuation in this one.
    #[inline]
    fn needed_frames(&self, frame: u32) -> u32 {
        let protected = self.choices.last().map_or(0, |choice| choice.frames);
        protected.max(frame + 1)
    }

    /// Leaves a choice, which keeps the arguments and all that this frame needs.
    fn choose(&mut self, alternative: Alternative, frame: u32, guide: usize, rank: u32) {
        let mark = self.heap.mark();
        self.heap.protect(mark);
        self.choices.push(Choice {
            alternative,
            mark,
            frames: self.needed_frames(frame),
            saved: self.saved.len() as u32,
            guide,
            rank,
        });
        self.saved.extend(&self.arguments);
    }

    /// Keeps only the oldest `count` choices.
    fn cut(&mut self, count: usize) {
        if let Some(first) = self.choices.get(count) {
            self.saved.truncate(first.saved as usize);
            self.choices.truncate(count);
            let mark = self.choices.last().map(|choice| choice.mark);
            self.heap.protect(mark.unwrap_or_default());
        }
    }

    /// Builds terms of a clause, as the arguments.
    #[inline]
    fn load(&mut self, template: &Template, frame: Frame) {
        self.arguments.clear();
        let slots = &mut self.slots[frame.start as usize..];
        self.heap.build(template, slots, &mut self.arguments);
    }

    fn unify_built(&mut self, template: &Template, frame: Frame, term: Cell) -> bool {
        self.load(template, frame);
        self.heap.unify(self.arguments[0], term)
    }

    /// Leaves the value of each expression in [`Machine::values`].
    fn evaluate(&mut self, operations: &[Operation], frame: Frame) -> Step<()> {
        let slots = &mut self.slots[frame.start as usize..];
        self.heap.evaluate(operations, slots, &mut self.values)
    }

    /// The number of choices that a `Begin` has kept in a slot.
    fn height(&self, frame: Frame, slot: u32) -> usize {
        match self.slots[(frame.start + slot) as usize] {
            Some(Cell::Integer(Integer(height))) => height as usize,
            _ => unreachable!("`Begin` comes first"),
        }
    }

    fn collect(&mut self) {
        let solution = self.heap.freeze(&self.arguments);
        let (solutions, bytes) = self.bags.last_mut().expect("a bag is open");
        *bytes += size_of_val(&solution[..]) + 2 * size_of::<Template>();
        solutions.push(solution);
    }

    /// The list of the newest bag's solutions, each with new variables.
    fn close_bag(&mut self) -> Cell {
        let mut items = Vec::new();
        for solution in self.bags.pop().expect("a bag is open").0 {
            self.heap
                .build(&solution, &mut slots(&solution), &mut items);
        }
        self.heap.list(&items)
    }
}

impl<G: Guide> Run<'_, G> {
    /// Runs on, until there is something to tell.
    pub fn advance(mut self) -> Step<Event> {
        let pause = self.machine.heap.steps() + STEPS_BETWEEN_PAUSES;
        while self.machine.heap.steps() < pause {
            self.machine.heap.spend();
            let state = self.search.state;
            let goal = &self.code.goals[state.goal as usize];
            if let Goal::Call { .. }
            | Goal::Unify(..)
            | Goal::Is(..)
            | Goal::Primitive(..)
            | Goal::Begin { .. } = goal
            {
                self.guide.note(Move::Goal(self.machine.heap.mark().trail));
            }
            self.search.state = match goal {
                Goal::Solved => {
                    self.search.state = FAILED;
                    return Ok(Event::Solved);
                }
                Goal::Fail => match self.backtrack() {
                    Some(state) => state,
                    None => return Ok(Event::Exhausted),
                },
                Goal::Call {
                    procedure,
                    arguments,
                    is_committed,
                    next,
                } => {
                    let continuation = self.prepare(arguments, *is_committed, *next);
                    match self.code.procedures[*procedure as usize].is_tabled {
                        false => self.call(*procedure, continuation),
                        true => match self.consult(*procedure, continuation)? {
                            Ok(state) => state,
                            Err(lack) => return Ok(lack),
                        },
                    }
                }
                Goal::Proceed => {
                    self.machine.frames[state.frame as usize]
                        .continuation
                        .resume
                }
                goal => State {
                    goal: self.step(goal, state.frame)?,
                    ..state
                },
            };
        }
        Ok(Event::Paused)
    }

    /// Runs a goal that stays within its clause, and returns the next.
    #[inline]
    fn step(&mut self, goal: &Goal, number: u32) -> Step<GoalId> {
        let machine = &mut *self.machine;
        let frame = machine.frames[number as usize];
        let provided = |holds: bool, next: GoalId| if holds { next } else { FAIL };
        Ok(match *goal {
            Goal::Unify(ref sides, next) => {
                machine.load(sides, frame);
                let holds = machine
                    .heap
                    .unify(machine.arguments[0], machine.arguments[1]);
                provided(holds, next)
            }
            Goal::Is(ref result, ref operations, next) => {
                machine.evaluate(operations, frame)?;
                let value = Cell::Integer(Integer(machine.values[0]));
                provided(machine.unify_built(result, frame, value), next)
            }
            Goal::Compare(how, ref operations, next) => {
                machine.evaluate(operations, frame)?;
                provided(how.holds(machine.values[0], machine.values[1]), next)
            }
            Goal::Primitive(primitive, ref arguments, next) => {
                machine.load(arguments, frame);
                provided(primitive.run(&mut machine.heap, &machine.arguments)?, next)
            }
            Goal::Or {
                left,
                right,
                is_committed,
            } => {
                let is_asked = !is_committed && !frame.continuation.is_committed;
                self.branch([left, right], number, is_asked)
            }
            Goal::Begin {
                slot,
                body,
                otherwise,
            } => {
                let height = Integer(machine.choices.len() as i64 + 1);
                machine.slots[(frame.start + slot) as usize] = Some(Cell::Integer(height));
                self.branch([body, otherwise], number, false)
            }
            Goal::Cut(None, next) => {
                machine.cut(frame.barrier as usize);
                next
            }
            Goal::Cut(Some(slot), next) => {
                machine.cut(machine.height(frame, slot));
                next
            }
            Goal::Commit(slot, next) => {
                machine.cut(machine.height(frame, slot) - 1);
                next
            }
            Goal::Disarm(slot, next) => {
                let position = machine.height(frame, slot) - 1;
                machine.choices[position].alternative = Alternative::Disarmed;
                next
            }
            Goal::OpenBag(next) => {
                let bytes = machine.bags.last().map_or(0, |&(_, bytes)| bytes);
                machine.bags.push((Vec::new(), bytes));
                next
            }
            Goal::Collect(ref item) => {
                machine.load(item, frame);
                machine.collect();
                FAIL
            }
            Goal::CloseBag(ref result, next) => {
                let list = machine.close_bag();
                provided(machine.unify_built(result, frame, list), next)
            }
            Goal::OpenCapture(next) => {
                machine.heap.output.open_capture();
                next
            }
            Goal::CloseCapture(ref result, next) => {
                let text = machine.heap.output.close_capture();
                let text = Cell::String(machine.heap.name(&text));
                provided(machine.unify_built(result, frame, text), next)
            }
            Goal::Proceed | Goal::Fail | Goal::Solved | Goal::Call { .. } => {
                unreachable!("these leave their clause")
            }
        })
    }

    fn choose(&mut self, alternative: Alternative, frame: u32) {
        let position = self.guide.position();
        self.machine
            .choose(alternative, frame, position, self.search.rank);
    }

    /// Notes the way into one of two branches.
    fn note_branch(&mut self, is_first: bool, is_asked: bool) {
        if is_asked {
            self.guide.note(Move::Choice(u32::from(!is_first)));
        }
        self.guide
            .note(if is_first { Move::First } else { Move::Second });
    }

    /// Takes the branch that the guide chooses, or else the first, with a choice for the second.
    fn branch(&mut self, [first, second]: [GoalId; 2], frame: u32, is_asked: bool) -> GoalId {
        let chosen = if is_asked { self.guide.choice() } else { None };
        if chosen.is_none() {
            let second = State {
                goal: second,
                frame,
            };
            self.machine.arguments.clear();
            self.choose(Alternative::Branch(second, is_asked), frame);
        }
        self.note_branch(chosen != Some(1), is_asked);
        match chosen {
            None | Some(0) => first,
            Some(1) => second,
            Some(_) => FAIL,
        }
    }

    /// Builds the arguments of a call, and returns what follows it. A last call needs no frame.
    #[inline]
    fn prepare(&mut self, arguments: &Template, is_committed: bool, next: GoalId) -> Continuation {
        let number = self.search.state.frame;
        let frame = self.machine.frames[number as usize];
        self.machine.load(arguments, frame);
        match next {
            PROCEED => frame.continuation,
            _ => Continuation {
                resume: State {
                    goal: next,
                    frame: number,
                },
                is_committed: is_committed || frame.continuation.is_committed,
            },
        }
    }

    #[inline]
    fn call(&mut self, id: ProcedureId, continuation: Continuation) -> State {
        let procedure = &self.code.procedures[id as usize];
        let is_asked = !continuation.is_committed && procedure.clauses.len() > 1;
        let chosen = if is_asked { self.guide.choice() } else { None };
        let candidates = match chosen {
            Some(chosen) if chosen as usize >= procedure.clauses.len() => return FAILED,
            Some(chosen) if !procedure.has_cut => (chosen, chosen + 1),
            _ => self.machine.candidates(self.code, id),
        };
        self.try_clauses(Attempt {
            procedure: id,
            candidates,
            continuation,
            is_asked,
            chosen,
        })
    }

    /// Enters the first candidate that may not be left out, with a choice if there are others.
    #[inline]
    fn try_clauses(&mut self, attempt: Attempt) -> State {
        let procedure = &self.code.procedures[attempt.procedure as usize];
        let (mut start, mut end) = attempt.candidates;
        let number = loop {
            if start == end {
                return FAILED;
            }
            self.machine.heap.spend();
            let number = procedure.lists[start as usize];
            start += 1;
            match attempt.chosen {
                Some(chosen) if number > chosen => return FAILED,
                Some(chosen) if number == chosen => end = start,
                // An earlier clause with a cut must show that it leaves the chosen one standing.
                Some(_) if !procedure.clauses[number as usize].has_cut => continue,
                _ => {}
            }
            break number;
        };
        let barrier = self.machine.choices.len() as u32;
        if start < end {
            let rest = Attempt {
                candidates: (start, end),
                ..attempt
            };
            self.choose(
                Alternative::Clauses(rest),
                attempt.continuation.resume.frame,
            );
        }
        if attempt.is_asked {
            self.guide.note(Move::Choice(number));
        }
        let clause = &procedure.clauses[number as usize];
        let machine = &mut *self.machine;
        let frame = machine.needed_frames(attempt.continuation.resume.frame);
        machine.frames.truncate(frame as usize);
        let start = machine.frames[frame as usize - 1].end;
        machine.slots.truncate(start as usize);
        machine.slots.resize((start + clause.slots) as usize, None);
        let slots = &mut machine.slots[start as usize..];
        if !machine
            .heap
            .unify_with(&machine.arguments, &clause.head, slots)
        {
            return FAILED;
        }
        // Backtracking does not empty slots, so each is filled before the body can leave a choice.
        for slot in slots.iter_mut() {
            machine.heap.spend();
            slot.get_or_insert_with(|| machine.heap.variable());
        }
        self.guide.note(Move::Clause(clause.constant, slots));
        machine.frames.push(Frame {
            continuation: attempt.continuation,
            start,
            end: start + clause.slots,
            barrier,
            #[cfg(feature = "prover")]
            clause: clause.constant,
        });
        State {
            goal: clause.body,
            frame,
        }
    }

    /// Starts on the answers of a tabled call, or says which table it lacks.
    fn consult(
        &mut self,
        procedure: ProcedureId,
        continuation: Continuation,
    ) -> Step<Result<State, Event>> {
        // Prolog writes while it fills a table, which it does once and in an order of its own.
        if self.machine.heap.output.is_capturing() {
            return undecided("output is captured around a tabled call");
        }
        let call = (procedure, self.machine.heap.freeze(&self.machine.arguments));
        let is_committed = continuation.is_committed;
        let table = match self.tables.find(&call) {
            Some(table @ Table::Closed(_)) => table,
            Some(table) if !is_committed => table,
            _ => return Ok(Err(Event::Lacks { call, is_committed })),
        };
        self.machine.assumed.table_order |= is_committed && self.tables.answer(table, 1).is_some();
        Ok(Ok(self.try_answer(table, 0, continuation.resume)))
    }

    fn try_answer(&mut self, table: Table, position: usize, resume: State) -> State {
        let Some((answer, rank)) = self.tables.answer(table, position) else {
            return FAILED;
        };
        self.choose(
            Alternative::Answers(table, position + 1, resume),
            resume.frame,
        );
        self.search.rank = self.search.rank.max(rank);
        self.guide.note(Move::Answer);
        let machine = &mut *self.machine;
        match machine
            .heap
            .unify_with(&machine.arguments, answer, &mut slots(answer))
        {
            true => resume,
            false => FAILED,
        }
    }

    /// Returns to the newest choice, unless the search has none left.
    fn backtrack(&mut self) -> Option<State> {
        let machine = &mut *self.machine;
        let choice = *machine.choices.last()?;
        if let Alternative::End = choice.alternative {
            return None;
        }
        machine.heap.undo(choice.mark);
        machine.arguments.clear();
        machine
            .arguments
            .extend(&machine.saved[choice.saved as usize..]);
        machine.cut(machine.choices.len() - 1);
        self.guide.rewind(choice.guide);
        self.search.rank = choice.rank;
        Some(match choice.alternative {
            Alternative::End | Alternative::Disarmed => FAILED,
            Alternative::Branch(state, is_asked) => {
                self.note_branch(false, is_asked);
                state
            }
            Alternative::Clauses(attempt) => self.try_clauses(attempt),
            Alternative::Answers(table, position, resume) => {
                self.try_answer(table, position, resume)
            }
        })
    }
}
