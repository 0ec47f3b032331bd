//! The machine `G / S / F`: a goal, a success continuation of frames, and a failure continuation of choices.

use super::code::{ARGUMENTS, Address, Call, Callee, Code, FAIL, FamilyId, HALT, Instruction, Register, SCHEDULE};
use super::forward::Forward;
use super::garbage::LEAST_ALLOWANCE;
use super::proof::Reader;
use super::resources::{Context, Cursor};
use super::sieve::Batch;
use super::table::Tabling;
use super::{Settings, Stop};
use crate::logic::Program;
use crate::source::{Diagnostic, Span};
use crate::unify::{Cell, Memory};
use std::io::Write;

/// How many calls pass between looks at the clock and the memory.
const POLL: u32 = 1 << 6;

/// What a running machine reads but does not own.
pub struct Surroundings<'a> {
    pub code: &'a Code,
    pub program: &'a mut Program,
    pub settings: &'a Settings,
    pub output: &'a mut dyn Write,
    /// The query's.
    pub span: Span,
}

/// What to try on failure.
#[derive(Clone, Copy, Debug)]
pub enum Alternative {
    /// The other branch of the `Try` at this address.
    Branch(Address),
    /// The clauses in this stretch of the candidates, of which the first is known to pass its tests.
    Clauses(u32, u32),
    Hypotheses(FamilyId, Cursor),
    /// The hypotheses whose numbers are in this stretch of the heap.
    Sifted(FamilyId, u32, u32),
    /// The next work of the current forward phase.
    Schedule,
    /// The answers of a table entry from one position up to another.
    Answers {
        entry: u32,
        next: u32,
        end: u32,
    },
    /// The next task of tabled search.
    Tasks,
}

/// The lengths of everything that backtracking restores.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub alternative: Alternative,
    pub heap: u32,
    pub trail: u32,
    pub context: u32,
    pub log: u32,
    pub parameters: u32,
    pub continuation: u32,
    /// Frames below this may be needed again.
    pub frames: u32,
    /// Where its registers start in [`Machine::saved`].
    pub saved: u32,
}

pub struct Registers(Box<[Cell; 1 << 16]>);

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

pub struct Machine {
    pub memory: Memory,
    pub registers: Registers,
    /// Each frame is saved registers, the continuation before it, and the address of its call.
    pub frames: Vec<Cell>,
    /// Where the current frame ends.
    pub continuation: u32,
    pub choices: Vec<Choice>,
    pub saved: Vec<Cell>,
    pub context: Context,
    pub is_recording: bool,
    pub log: Vec<Cell>,
    pub forward: Forward,
    pub tabling: Tabling,
    pub reader: Reader,
    /// The tuple of the query's variables, at a solution.
    pub solution: Cell,
    stop: Option<Stop>,
    pub batch: Batch,
    /// How many cells may be made since the newest choice before garbage is collected.
    pub allowance: usize,
    calls: u32,
    steps: u32,
}

impl Machine {
    pub fn new(memory: Memory, code: &Code, settings: &Settings) -> Self {
        let mut machine = Machine {
            memory,
            registers: Registers(vec![Cell::NIL; 1 << 16].try_into().expect("it has that length")),
            frames: Vec::new(),
            continuation: 0,
            choices: Vec::new(),
            saved: Vec::new(),
            context: Context::new(code.families.len()),
            is_recording: settings.proofs,
            log: Vec::new(),
            forward: Forward::new(settings.seed),
            tabling: Tabling::new(settings),
            solution: Cell::NIL,
            stop: None,
            batch: Batch::default(),
            allowance: LEAST_ALLOWANCE,
            calls: 0,
            steps: 0,
            reader: Reader::default(),
        };
        if settings.stages.is_some() {
            machine.enter_tasks();
        }
        machine
    }

    /// Runs from an address to the next solution, if there is one. Running from [`FAIL`] looks for another.
    pub fn run(&mut self, mut address: Address, surroundings: &mut Surroundings) -> Result<bool, Stop> {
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
                Instruction::Put(register, pattern) => {
                    self.registers[*register] = self.build(pattern, self.memory.parameters);
                    true
                }
                Instruction::Log(event, operands) => {
                    self.log.push(Cell::count(*event as usize));
                    self.log.extend(operands.iter().map(|&register| self.registers[register]));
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
                Instruction::Solved(register) => {
                    self.solution = self.registers[*register];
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

    /// The instructions that Horn clauses rarely or never need.
    #[inline(never)]
    fn step(&mut self, instruction: &Instruction, address: Address, surroundings: &mut Surroundings) -> Address {
        let provided = |condition: bool| if condition { address + 1 } else { FAIL };
        let (registers, context) = (&mut self.registers, &mut self.context);
        match *instruction {
            Instruction::Jump(target) => return target,
            Instruction::Try(_, ref saved) => {
                self.choose(Alternative::Branch(address), 0);
                self.saved.extend(saved.iter().map(|&register| self.registers[register]));
            }
            Instruction::Mark(register) => registers[register] = Cell::bound(self.choices.len() as u32),
            Instruction::Cut(register) => {
                if !self.memory.wake() {
                    return FAIL;
                }
                self.cut(self.registers[register].address());
            }
            Instruction::Parameter(register) => registers[register] = self.memory.new_parameter(),
            Instruction::Open(register) => registers[register] = Cell::count(context.next_number() as usize),
            Instruction::Close(register, count) => {
                if !context.is_spent(registers[register].number()) {
                    return FAIL;
                }
                context.close(registers[register].number(), count);
            }
            // A task has no resources to manage, and could not be resumed if it did.
            Instruction::Restrict(register, _)
            | Instruction::Release(register)
            | Instruction::Share(register)
            | Instruction::Switch(register)
            | Instruction::Join(register)
                if self.tabling.is_in_task =>
            {
                registers[register] = Cell::NIL
            }
            Instruction::Restrict(register, modality) => registers[register] = Cell::count(context.restrict(modality)),
            Instruction::Release(register) => context.release(registers[register].address()),
            Instruction::Slack => context.add_slack(),
            Instruction::Share(register) => registers[register] = Cell::count(context.share()),
            Instruction::Switch(register) => context.switch(registers[register].address()),
            Instruction::Join(register) => return provided(context.join(registers[register].address())),
            Instruction::Assume(ref assumption) => return self.assume(assumption, address, surroundings),
            Instruction::Take(modality) => return provided(self.take(modality)),
            Instruction::Anticipate(ref anticipation) => return provided(self.anticipate(anticipation)),
            Instruction::Derive(ref facts) => return provided(self.memory.wake() && !self.derive(facts)),
            Instruction::Commit(ref progress) => {
                return provided(self.memory.wake() && self.commit(progress, surroundings.code));
            }
            Instruction::Leave(register) => registers[register] = self.forward.leave(),
            Instruction::Schedule => return self.schedule(surroundings),
            Instruction::Answer => return self.record_answer(surroundings),
            Instruction::Output(ref output) => return self.output(output, address, surroundings),
            Instruction::Refuse(span) => return self.error(span, "a term of type `o` was reached as a goal"),
            _ => unreachable!("the main loop runs the others"),
        }
        address + 1
    }

    pub fn halt(&mut self, stop: Stop) -> Address {
        self.stop = Some(stop);
        HALT
    }

    #[cold]
    pub fn error(&mut self, span: Span, message: &str) -> Address {
        self.halt(Stop::Error(Diagnostic::error(span, message)))
    }

    #[cold]
    pub fn limit(&mut self, span: Span, message: &str) -> Address {
        self.halt(Stop::Limit(Diagnostic::warning(span, message)))
    }

    /// Whether the search must stop now. Every loop of the machine that makes no call passes through here.
    #[inline(always)]
    pub fn is_exhausted(&mut self, surroundings: &Surroundings) -> bool {
        self.steps = self.steps.wrapping_add(1);
        self.steps.is_multiple_of(POLL) && self.poll(surroundings)
    }

    pub fn bytes(&self) -> usize {
        // The log counts for the proof that will be built from it too.
        let cells = self.frames.len() + self.saved.len() + 3 * self.log.len();
        let own = 8 * cells + size_of::<Choice>() * self.choices.len();
        own + self.memory.bytes() + self.context.bytes() + self.forward.bytes() + self.tabling.bytes()
    }

    #[cold]
    fn poll(&mut self, surroundings: &Surroundings) -> bool {
        let reason = if surroundings.settings.deadline.passed() {
            "the search ran out of time".to_owned()
        } else if self.bytes() > surroundings.settings.bytes() {
            surroundings.settings.out_of_memory()
        } else if self.memory.parameters > Cell::LEVELS / 2 {
            "the search made too many parameters".to_owned()
        } else {
            return false;
        };
        self.limit(surroundings.span, &reason);
        true
    }

    #[inline(always)]
    fn call(&mut self, call: &Call, address: Address, surroundings: &mut Surroundings) -> Address {
        if let Some(saved) = &call.saved {
            self.open_frame();
            self.frames.extend(saved.iter().map(|&register| self.registers[register]));
            self.close_frame(address);
        }
        for &(target, source) in &call.moves {
            self.registers[target] = self.registers[source];
        }
        // Calls count apart from other steps, which might otherwise always be the ones that reach the poll.
        self.calls = self.calls.wrapping_add(1);
        if self.calls.is_multiple_of(POLL) {
            self.collect_garbage(call.arity.into(), surroundings);
            if self.poll(surroundings) {
                return HALT;
            }
        }
        if !self.memory.wake() {
            return FAIL;
        }
        match call.callee {
            Callee::Family(family) => self.solve_atom(family, surroundings.code),
            Callee::Table(family) => self.call_table(family, surroundings),
            Callee::Sieve(sieve) => self.solve_sieved(sieve, surroundings.code),
            Callee::Phase => self.enter_phase(surroundings.code),
        }
    }

    /// Drops the frames that neither the continuation nor any choice needs.
    #[inline(always)]
    pub fn open_frame(&mut self) {
        self.frames.truncate(self.needed_frames() as usize);
    }

    #[inline(always)]
    fn needed_frames(&self) -> u32 {
        self.choices.last().map_or(0, |choice| choice.frames).max(self.continuation)
    }

    #[inline(always)]
    pub fn close_frame(&mut self, call: Address) {
        self.frames.extend([Cell::count(self.continuation as usize), Cell::count(call as usize)]);
        self.continuation = self.frames.len() as u32;
    }

    /// The frame that ends here: its call, its saved values, and where the one before it ends.
    #[inline(always)]
    pub fn frame<'a>(frames: &'a [Cell], end: u32, code: &'a Code) -> (Address, &'a [Register], &'a [Cell], u32) {
        let [rest @ .., previous, call] = &frames[..end as usize] else { unreachable!("the query never returns") };
        let Instruction::Call(Call { saved: Some(saved), .. }) = &code.instructions[call.address()] else {
            unreachable!("only a call makes a frame")
        };
        (call.number(), saved, &rest[rest.len() - saved.len()..], previous.number())
    }

    #[inline(always)]
    fn proceed(&mut self, code: &Code) -> Address {
        let (call, registers, values, previous) = Machine::frame(&self.frames, self.continuation, code);
        for (&register, &value) in registers.iter().zip(values) {
            self.registers[register] = value;
        }
        self.continuation = previous;
        call + 1
    }

    /// Makes a choice that keeps this many arguments.
    #[inline(always)]
    pub fn choose(&mut self, alternative: Alternative, arity: usize) {
        self.memory.protected = self.memory.heap.len();
        self.choices.push(Choice {
            alternative,
            heap: self.memory.heap.len() as u32,
            trail: self.memory.trail.len() as u32,
            context: self.context.age() as u32,
            log: self.log.len() as u32,
            parameters: self.memory.parameters,
            continuation: self.continuation,
            frames: self.needed_frames(),
            saved: self.saved.len() as u32,
        });
        for &argument in self.registers.arguments(arity).iter() {
            self.saved.push(argument);
        }
    }

    /// Drops the newest choice.
    #[inline(always)]
    pub fn drop_choice(&mut self) {
        let saved = self.choices.pop().map_or(0, |choice| choice.saved);
        self.saved.truncate(saved as usize);
        self.memory.protected = self.choices.last().map_or(0, |choice| choice.heap as usize);
    }

    /// Gives the newest choice another alternative, or drops it.
    #[inline(always)]
    pub fn revise_choice(&mut self, alternative: Option<Alternative>) {
        match (alternative, self.choices.last_mut()) {
            (Some(alternative), Some(choice)) => choice.alternative = alternative,
            _ => self.drop_choice(),
        }
    }

    /// Keeps only the oldest `count` choices, and only as much of the trail as they need.
    pub fn cut(&mut self, count: usize) {
        if let Some(&Choice { trail, .. }) = self.choices.get(count) {
            self.choices.truncate(count + 1);
            self.drop_choice();
            let protected = self.memory.protected;
            self.memory
                .trail
                .extract_if(trail as usize.., |&mut (address, _)| address as usize >= protected)
                .for_each(drop);
        }
        if count == 0 {
            self.context.forget_journal();
        }
    }

    /// Returns to the newest choice. Its alternative must revise or drop it.
    #[inline(always)]
    fn backtrack(&mut self, surroundings: &mut Surroundings) -> Option<Address> {
        let choice = self.choices.last()?;
        self.memory.undo(choice.heap as usize, choice.trail as usize);
        self.context.undo(choice.context as usize, &mut self.memory);
        self.log.truncate(choice.log as usize);
        (self.memory.parameters, self.continuation) = (choice.parameters, choice.continuation);
        let (code, alternative, saved) = (surroundings.code, choice.alternative, &self.saved[choice.saved as usize..]);
        if let Alternative::Branch(address) = alternative {
            let Instruction::Try(target, registers) = &code.instructions[address as usize] else {
                unreachable!("only `Try` branches")
            };
            registers.iter().zip(saved).for_each(|(&register, &value)| self.registers[register] = value);
            self.drop_choice();
            return Some(if self.is_exhausted(surroundings) { HALT } else { *target });
        }
        let arity = saved.len();
        self.registers.arguments(arity).iter_mut().zip(saved).for_each(|(argument, &value)| *argument = value);
        if self.is_exhausted(surroundings) {
            return Some(HALT);
        }
        Some(match alternative {
            Alternative::Clauses(next, end) => self.retry_clauses(next, end, code),
            Alternative::Hypotheses(family, cursor) => self.try_hypotheses(family, cursor, true, code),
            Alternative::Answers { entry, next, end } => self.try_answer(entry, next, end, surroundings),
            Alternative::Sifted(family, next, end) => self.try_sifted(family, next, end, code),
            Alternative::Tasks => self.next_task(code),
            Alternative::Schedule | Alternative::Branch(_) => {
                self.drop_choice();
                SCHEDULE
            }
        })
    }
}
