//! The failure continuation `F`: a stack of choices, and backtracking to the newest.
//!
//! All state that search changes either only grows or has a journal. So a choice is a list of
//! lengths, with the registers that its alternative needs, and backtracking truncates. For
//! `p X ; q X`, the choice keeps the register of `X`. If `p` binds `X` and then fails, the trail
//! unbinds it, and the heap loses all that `p` built.

use super::{Machine, Surroundings};
use crate::engine::code::{Address, FAIL, FamilyId, HALT, Instruction, SCHEDULE};
use crate::engine::context::Cursor;
use crate::engine::datalog::Answers;

/// What to try on failure.
#[derive(Clone, Copy, Debug)]
pub enum Alternative {
    /// The other branch of the `Try` at this address.
    Branch(Address),
    /// A branch that `*->` has ruled out.
    Disarmed,
    /// The clauses in this stretch of the candidates, of which the first is known to pass its
    /// tests.
    Clauses(u32, u32),
    /// The hypotheses that the cursor has left, and then the family's clauses.
    Hypotheses(FamilyId, Cursor),
    /// The hypotheses whose numbers are in this stretch of the heap.
    Joined(FamilyId, u32, u32),
    /// The next work of the current forward phase.
    Schedule,
    /// The answers of a table entry from one position up to another.
    Answers { entry: u32, next: u32, end: u32 },
    /// The answers of a table that is evaluated bottom-up, from this position on.
    Rows(Answers, u32),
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

/// A condition that needs no choice, since it changes nothing but the heap and registers of its own.
#[derive(Clone, Copy, Default)]
pub struct Attempt {
    /// Where its failure leads. It is [`FAIL`] outside such a condition.
    otherwise: Address,
    trail: usize,
    /// What was protected before.
    protected: usize,
}

impl Machine {
    /// Starts such a condition.
    #[inline(always)]
    pub fn attempt(&mut self, otherwise: Address) {
        self.attempt = Attempt {
            otherwise,
            trail: self.memory.trail.len(),
            protected: self.memory.protected,
        };
        self.memory.protected = self.memory.heap.len();
    }

    /// Ends such a condition, and keeps its bindings.
    #[inline(always)]
    pub fn settle(&mut self) {
        self.attempt.otherwise = FAIL;
        self.memory.protected = self.attempt.protected;
        self.memory.tidy_trail(self.attempt.trail);
    }

    /// Makes a choice that keeps this many arguments.
    #[inline(always)]
    pub fn choose(&mut self, alternative: Alternative, arity: usize) {
        // From now on, changing any of these cells must be trailed.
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
    #[inline(always)]
    pub fn cut(&mut self, count: usize) {
        if let Some(&Choice { trail, .. }) = self.choices.get(count) {
            self.choices.truncate(count + 1);
            self.drop_choice();
            self.memory.tidy_trail(trail as usize);
        }
        if count == 0 {
            self.context.forget_journal();
        }
    }

    /// Returns to the newest choice, and to the address of its alternative, which must revise or
    /// drop it. `None` if there is no choice.
    #[inline(always)]
    pub fn backtrack(&mut self, surroundings: &mut Surroundings) -> Option<Address> {
        if self.attempt.otherwise != FAIL {
            self.memory.undo(self.memory.protected, self.attempt.trail);
            self.memory.protected = self.attempt.protected;
            return Some(std::mem::replace(&mut self.attempt.otherwise, FAIL));
        }
        let choice = self.choices.last()?;
        self.memory
            .undo(choice.heap as usize, choice.trail as usize);
        self.context.undo(choice.context as usize, &mut self.memory);
        self.log.truncate(choice.log as usize);
        self.memory.parameters = choice.parameters;
        self.continuation = choice.continuation;
        let code = surroundings.code;
        let alternative = choice.alternative;
        let saved = &self.saved[choice.saved as usize..];
        // A `Try` saved the registers that it lists. Every other choice saved arguments.
        if let Alternative::Branch(address) = alternative {
            let Instruction::Try(target, registers) = &code.instructions[address as usize] else {
                unreachable!("only `Try` branches")
            };
            registers
                .iter()
                .zip(saved)
                .for_each(|(&register, &value)| self.registers[register] = value);
            self.drop_choice();
            return Some(if self.is_exhausted(surroundings) {
                HALT
            } else {
                *target
            });
        }
        let arity = saved.len();
        self.registers
            .arguments(arity)
            .iter_mut()
            .zip(saved)
            .for_each(|(argument, &value)| *argument = value);
        if self.is_exhausted(surroundings) {
            return Some(HALT);
        }
        Some(match alternative {
            Alternative::Clauses(next, end) => {
                self.barrier = self.choices.len() as u32 - 1;
                self.retry_clauses(next, end, code)
            }
            Alternative::Disarmed => {
                self.drop_choice();
                FAIL
            }
            Alternative::Hypotheses(family, cursor) => {
                self.try_hypotheses(family, cursor, true, code)
            }
            Alternative::Answers { entry, next, end } => {
                self.try_answer(entry, next, end, surroundings)
            }
            Alternative::Joined(family, next, end) => self.try_joined(family, next, end, code),
            Alternative::Rows(answers, next) => self.try_row(answers, next, surroundings),
            Alternative::Tasks => self.next_task(code),
            Alternative::Schedule | Alternative::Branch(_) => {
                self.drop_choice();
                SCHEDULE
            }
        })
    }
}
