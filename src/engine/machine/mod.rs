//! The machine `G / S / F`: a goal, a success continuation of frames, and a failure continuation of
//! choices.
//!
//! The goal is the address of an instruction. Success goes on to the next one or returns to a
//! frame, and failure returns to the newest choice, so search is one loop and uses no native stack.
//! For `p :- q, r`, the call of `q` pushes a frame that leads to `r`, and a choice if `q` has a
//! second clause. If `r` fails, that clause runs, and returns through the same frame.
//!
//! This file has the state and the dispatch. Each of the others adds one group of steps. Source:
//! Pfenning, *Logic Programming*, lecture 8, "Completion", section 8.2.

mod arithmetic;
mod assuming;
mod backward;
mod choices;
mod collecting;
mod domains;
mod forward;
mod frames;
mod garbage;
mod guards;
mod halting;
mod join;
mod matching;
mod output;
mod primitives;
mod shortcuts;
mod tabling;

pub use choices::{Alternative, Choice};

use super::code::{
    ARGUMENTS, Address, Call, Callee, Code, FAIL, HALT, Instruction, Register, ZERO,
};
use super::context::Context;
use super::datalog::Database;
use super::forward::Forward;
use super::proof::{FinalState, Reader};
use super::settings::{Settings, Stop, Watchdog};
use super::table::Tabling;
use crate::logic::{Goal, Program, Solution};
use crate::source::Span;
use crate::unify::{Cell, Memory};
use choices::Attempt;
use collecting::Bags;
use garbage::LEAST_ALLOWANCE;
use halting::POLL;
use join::Batch;
use lollicert_verify::prover::search::Output;
use std::io::Write;

/// What a running machine reads but does not own.
pub struct Surroundings<'a, 'b> {
    pub code: &'a Code,
    pub program: &'a mut Program,
    pub settings: &'a Settings,
    pub output: &'a mut dyn Write,
    pub watchdog: &'a mut Option<Watchdog<'b>>,
    /// The query's.
    pub span: Span,
}

const REGISTERS: usize = 1 << Register::BITS;

/// It has a cell for every [`Register`], so that indexing needs no bounds check.
pub struct Registers(Box<[Cell; REGISTERS]>);

impl std::ops::Index<Register> for Registers {
    type Output = Cell;

    #[inline(always)]
    fn index(&self, register: Register) -> &Cell {
        &self.0[usize::from(register)]
    }
}

impl std::ops::IndexMut<Register> for Registers {
    #[inline(always)]
    fn index_mut(&mut self, register: Register) -> &mut Cell {
        &mut self.0[usize::from(register)]
    }
}

impl Registers {
    #[inline(always)]
    pub fn arguments(&mut self, arity: usize) -> &mut [Cell] {
        &mut self.0[ARGUMENTS..ARGUMENTS + arity]
    }
}

/// All that changes during a search.
pub struct Machine {
    pub memory: Memory,
    pub registers: Registers,
    /// Each frame is saved registers, the continuation before it, and the address of its call.
    pub frames: Vec<Cell>,
    /// Where the current frame ends.
    pub continuation: u32,
    pub choices: Vec<Choice>,
    /// The registers that the choices keep.
    pub saved: Vec<Cell>,
    /// How many choices there were when the predicate of the clause being entered was called.
    barrier: u32,
    attempt: Attempt,
    /// The atoms `<`, `=` and `>`, once `compare/3` has run.
    signs: Option<[Cell; 3]>,
    bags: Bags,
    /// What Prolog's primitives have written.
    written: Output,
    /// Whether it has evaluated a function that the logic lacks, so that its log is no proof.
    pub has_left_logic: bool,
    pub context: Context,
    pub is_recording: bool,
    /// The proof so far, if it is being recorded.
    pub log: Vec<Cell>,
    pub forward: Forward,
    pub tabling: Tabling,
    pub database: Database,
    pub reader: Reader,
    /// The tuple of the query's variables, at a solution.
    pub solution: Cell,
    /// Why it is about to halt.
    stop: Option<Stop>,
    pub batch: Batch,
    /// How many cells may be made since the newest choice before garbage is collected.
    pub allowance: usize,
    /// This and `steps` only count toward the next poll.
    calls: u32,
    steps: u32,
    /// How often an operation has had to wait for an operand.
    waits: u32,
    /// The size of the strings that search has made, which backtracking does not free.
    string_bytes: usize,
}

impl Machine {
    /// `memory` has the ground terms that `code` refers to.
    pub fn new(memory: Memory, code: &Code, settings: &Settings) -> Self {
        let mut machine = Machine {
            memory,
            registers: Registers(
                vec![Cell::NIL; REGISTERS]
                    .try_into()
                    .expect("it has that length"),
            ),
            frames: Vec::new(),
            continuation: 0,
            choices: Vec::new(),
            saved: Vec::new(),
            barrier: 0,
            attempt: Attempt::default(),
            signs: None,
            bags: Bags::default(),
            written: Output::kept(),
            has_left_logic: false,
            context: Context::new(code.families.len()),
            is_recording: settings.proofs,
            log: Vec::new(),
            forward: Forward::new(settings.seed),
            tabling: Tabling::new(settings),
            database: Database::new(code, settings.proofs),
            solution: Cell::NIL,
            stop: None,
            batch: Batch::default(),
            allowance: LEAST_ALLOWANCE,
            calls: 0,
            steps: 0,
            waits: 0,
            string_bytes: 0,
            reader: Reader::default(),
        };
        machine.registers[ZERO] = Cell::count(0);
        if settings.stages.is_some() {
            machine.enter_tasks();
        }
        machine
    }

    /// Runs from an address to the next solution, if there is one. Running from [`FAIL`] looks for
    /// another.
    pub fn run(
        &mut self,
        mut address: Address,
        surroundings: &mut Surroundings,
    ) -> Result<bool, Stop> {
        let code = surroundings.code;
        loop {
            let instruction = &code.instructions[address as usize];
            let succeeded = match instruction {
                Instruction::Get(register, pattern) => self.get(pattern, self.registers[*register]),
                Instruction::GetUnary(register, header, leaves) => {
                    self.get_flat(*header, leaves, self.registers[*register])
                }
                Instruction::GetBinary(register, header, leaves) => {
                    self.get_flat(*header, leaves, self.registers[*register])
                }
                Instruction::GetTernary(register, header, leaves) => {
                    self.get_flat(*header, leaves, self.registers[*register])
                }
                Instruction::Put(register, pattern) => {
                    self.registers[*register] = self.build(pattern, self.memory.parameters);
                    true
                }
                Instruction::Log(event, operands) => {
                    self.log.push(Cell::count(*event as usize));
                    self.log
                        .extend(operands.iter().map(|&register| self.registers[register]));
                    true
                }
                Instruction::Call(call) => {
                    address = self.call(call, address, surroundings);
                    continue;
                }
                Instruction::Proceed => {
                    address = self.proceed(code);
                    continue;
                }
                Instruction::Fail => {
                    match self.backtrack(surroundings) {
                        Some(alternative) => address = alternative,
                        None => return Ok(false),
                    }
                    continue;
                }
                Instruction::Evaluate(register, evaluated) => {
                    address = self.evaluate_into(*register, evaluated, address, surroundings);
                    continue;
                }
                Instruction::Compare(how, compared) => {
                    address = self.compare(*how, compared, address, surroundings);
                    continue;
                }
                Instruction::EvaluateSum(register, sum, evaluated) => {
                    let Some(value) = self.sum(*sum).and_then(Cell::small_int) else {
                        address = self.evaluate_into(*register, evaluated, address, surroundings);
                        continue;
                    };
                    self.registers[*register] = value;
                    true
                }
                Instruction::CompareSums(how, sums, compared) => {
                    let Some(holds) = self.compare_sums(*how, sums) else {
                        address = self.compare(*how, compared, address, surroundings);
                        continue;
                    };
                    holds
                }
                Instruction::Primitive(call) => {
                    let Some(holds) = self.decide(call) else {
                        address = self.primitive(call, address, surroundings);
                        continue;
                    };
                    holds
                }
                Instruction::Guard(otherwise) => {
                    address = match self.guard(address + 1, surroundings) {
                        FAIL => *otherwise,
                        next => next,
                    };
                    continue;
                }
                Instruction::Jump(target) => {
                    address = *target;
                    continue;
                }
                Instruction::Attempt(otherwise) => {
                    self.attempt(*otherwise);
                    true
                }
                Instruction::Settle => {
                    self.settle();
                    true
                }
                // Choices must not be dropped for a solution that postponed equations refute.
                Instruction::Cut(register) => {
                    let holds = self.memory.wake();
                    if holds {
                        self.cut(self.registers[*register].address());
                    }
                    holds
                }
                Instruction::Barrier(register) => {
                    self.registers[*register] = Cell::bound(self.barrier);
                    true
                }
                Instruction::Solved(register) => {
                    self.solution = self.registers[*register];
                    // Postponed equations may have become false.
                    if self.memory.wake() {
                        return Ok(true);
                    }
                    false
                }
                Instruction::Halt => return Err(self.stop.take().expect("it halts for a reason")),
                _ => {
                    address = self.step(instruction, address, surroundings);
                    continue;
                }
            };
            address = if succeeded { address + 1 } else { FAIL };
        }
    }

    /// The solution that [`Machine::run`] has just found, with its proof if that is wanted and a
    /// log was kept.
    pub fn solution(
        &mut self,
        code: &Code,
        program: &mut Program,
        goal: &Goal,
        wants_proof: bool,
    ) -> Solution {
        let mut state = FinalState {
            variables: self.solution,
            memory: &mut self.memory,
            reader: &mut self.reader,
            is_recording: self.is_recording && wants_proof && !self.has_left_logic,
            log: &mut self.log,
            derivations: &self.forward.derivations,
            tabling: &self.tabling,
            database: &self.database,
        };
        state.solution(code, program, goal)
    }

    /// Runs the test at an address, and returns the address to go on at.
    #[inline(always)]
    fn guard(&mut self, address: Address, surroundings: &mut Surroundings) -> Address {
        let holds = match &surroundings.code.instructions[address as usize] {
            Instruction::CompareSums(how, sums, _)
                if let Some(holds) = self.compare_sums(*how, sums) =>
            {
                holds
            }
            Instruction::Compare(how, compared) | Instruction::CompareSums(how, _, compared) => {
                return self.compare(*how, compared, address, surroundings);
            }
            Instruction::Primitive(call) => match self.decide(call) {
                Some(holds) => holds,
                None => return self.primitive(call, address, surroundings),
            },
            _ => unreachable!("only these are tests"),
        };
        if holds { address + 1 } else { FAIL }
    }

    /// The instructions that Horn clauses rarely or never need.
    #[inline(never)]
    fn step(
        &mut self,
        instruction: &Instruction,
        address: Address,
        surroundings: &mut Surroundings,
    ) -> Address {
        let provided = |condition: bool| if condition { address + 1 } else { FAIL };
        let registers = &mut self.registers;
        let context = &mut self.context;
        match *instruction {
            Instruction::Try(_, ref saved) => {
                self.choose(Alternative::Branch(address), 0);
                self.saved
                    .extend(saved.iter().map(|&register| self.registers[register]));
            }
            Instruction::Mark(register) => {
                // No other saved register holds a bare index, so a task can tell that a cut is
                // pending.
                registers[register] = Cell::bound(self.choices.len() as u32)
            }
            Instruction::Disarm(register) => {
                self.choices[registers[register].address()].alternative = Alternative::Disarmed
            }
            Instruction::OpenBag => self.bags.open(),
            Instruction::Collect(register) => {
                self.collect(self.registers[register]);
                return FAIL;
            }
            Instruction::CloseBag(register) => {
                self.registers[register] = self.close_bag(surroundings)
            }
            Instruction::OpenCapture => self.written.open_capture(),
            Instruction::CloseCapture(register) => {
                self.registers[register] = self.close_capture(surroundings)
            }
            Instruction::Parameter(register) => registers[register] = self.memory.new_parameter(),
            Instruction::Open(register) => {
                registers[register] = Cell::count(context.next_number() as usize)
            }
            Instruction::Close(register, count) => {
                if !context.is_spent(registers[register].number()) {
                    return FAIL;
                }
                context.close(registers[register].number(), count);
            }
            // A task has no resources to manage, and could not be resumed if it did.
            Instruction::Restrict(register, _)
            | Instruction::Release(register)
            | Instruction::BeginAdditive(register)
            | Instruction::NextAdditive(register)
            | Instruction::EndAdditive(register)
                if self.tabling.is_in_task =>
            {
                registers[register] = Cell::NIL
            }
            Instruction::Restrict(register, modality) => {
                registers[register] = Cell::count(context.restrict(modality))
            }
            Instruction::Release(register) => context.release(registers[register].address()),
            Instruction::Slack => context.add_slack(),
            Instruction::BeginAdditive(register) => {
                registers[register] = Cell::count(context.begin_additive())
            }
            Instruction::NextAdditive(register) => {
                context.next_additive(registers[register].address())
            }
            Instruction::EndAdditive(register) => {
                return provided(context.end_additive(registers[register].address()));
            }
            Instruction::Assume(ref assumption) => {
                return self.assume(assumption, address, surroundings);
            }
            Instruction::Constrain(ref constraint) => {
                return self.constrain(constraint, address, surroundings);
            }
            Instruction::Take(modality) => return provided(self.take(modality)),
            Instruction::Anticipate(ref anticipation) => {
                return provided(self.anticipate(anticipation));
            }
            Instruction::Derive(ref facts) => {
                // Once the facts are queued, it fails in order to find the next match.
                return provided(self.memory.wake() && !self.derive(facts));
            }
            Instruction::Commit(ref progress) => {
                return provided(self.memory.wake() && self.commit(progress, surroundings.code));
            }
            Instruction::Leave(register) => registers[register] = self.forward.leave(),
            Instruction::Schedule => return self.schedule(surroundings),
            Instruction::Answer => return self.record_answer(surroundings),
            Instruction::Output(ref output) => return self.output(output, address, surroundings),
            Instruction::Refuse(span) => {
                return self.error(span, "a term of type `o` was reached as a goal");
            }
            _ => unreachable!("the main loop runs the others"),
        }
        address + 1
    }

    /// Pushes a frame unless the call is last, moves the arguments, and selects what to run.
    #[inline(always)]
    fn call(&mut self, call: &Call, address: Address, surroundings: &mut Surroundings) -> Address {
        if let Some(saved) = &call.saved {
            self.open_frame();
            for &register in saved {
                self.frames.push(self.registers[register]);
            }
            self.close_frame(address);
        }
        for &(target, source) in &call.moves {
            self.registers[target] = self.registers[source];
        }
        // Calls count apart from other steps, which might otherwise always be the ones that reach
        // the poll.
        self.calls = self.calls.wrapping_add(1);
        if self.calls.is_multiple_of(POLL) {
            self.collect_garbage(call.arity.into(), surroundings);
            if self.poll(surroundings) || self.is_suspect(surroundings) {
                return HALT;
            }
        }
        if !self.memory.wake() {
            return FAIL;
        }
        self.barrier = self.choices.len() as u32;
        match call.callee {
            Callee::Family(family) => self.solve_atom(family, surroundings.code),
            Callee::Table(family) => self.call_table(family, surroundings),
            Callee::Join(join) => self.solve_join(join, surroundings.code),
            Callee::Phase => self.enter_phase(surroundings.code),
        }
    }
}
