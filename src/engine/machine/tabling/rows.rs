//! Calls a table that is evaluated bottom-up, in [`crate::engine::datalog`].
//!
//! The database never calls back into the machine, so nothing is suspended: a call reads rows like
//! facts, and lets the database work whenever it has had all those that have arrived.

use crate::engine::code::{ARGUMENTS, Address, FAIL, FamilyId, Given, PROCEED, ROW, Register};
use crate::engine::datalog::{Answers, Bounds, Progress};
use crate::engine::machine::{Alternative, Machine, Surroundings};
use crate::engine::settings::Settings;
use crate::unify::{Cell, Lookup};
use smallvec::SmallVec;

impl Machine {
    /// Starts on the atom whose arguments are in the registers.
    pub(super) fn call_rows(&mut self, family: FamilyId, surroundings: &Surroundings) -> Address {
        let code = surroundings.code;
        let arity = code.families[family as usize].arity;
        let mut call = SmallVec::<[Given; 8]>::new();
        for (position, &argument) in (0..).zip(self.registers.arguments(arity).iter()) {
            call.push(match self.memory.look_up(argument, usize::MAX, false) {
                // Unification with each row sees to what is known of it.
                Lookup::Unknown => Given::Variable(position),
                Lookup::Found(term) if let Some(&value) = code.datalog.values.get(&term) => {
                    Given::Value(value)
                }
                // No clause mentions this term, so no row has it.
                _ => return FAIL,
            });
        }
        let answers = self.database.call(code, family, &call);
        self.choose(Alternative::Rows(answers, 0), arity);
        self.try_row(answers, 0, surroundings)
    }

    /// What the database may use of a search's time and memory.
    pub fn database_bounds<'a>(&self, settings: &'a Settings) -> Bounds<'a> {
        let others = self.bytes() - self.database.bytes;
        Bounds {
            deadline: &settings.deadline,
            bytes: settings.bytes().saturating_sub(others),
        }
    }

    /// Unifies the call in the registers with one of its answers, and moves its choice on.
    pub fn try_row(&mut self, answers: Answers, next: u32, surroundings: &Surroundings) -> Address {
        let terms = &surroundings.code.datalog.terms;
        let (row, values) = loop {
            if let Some(answer) = self.database.answer(answers, next) {
                break answer;
            }
            let bounds = self.database_bounds(surroundings.settings);
            match self.database.advance(terms, bounds) {
                Progress::Made => {}
                Progress::Finished => {
                    self.drop_choice();
                    return FAIL;
                }
                Progress::Stopped => {
                    return self.halt(surroundings.settings.exhausted(surroundings.span));
                }
            }
        };
        let mut pairs = values.iter().zip(ARGUMENTS as Register..);
        let is_match = pairs.all(|(&value, register)| {
            self.memory
                .unify(self.registers[register], terms[value as usize])
        });
        let has_more = !self.database.is_last(answers, next);
        if has_more {
            self.revise_choice(Some(Alternative::Rows(answers, next + 1)));
        } else {
            // The bindings are on the trail already, and no longer need to be.
            self.cut(self.choices.len() - 1);
        }
        if is_match && self.is_recording {
            self.log.extend([ROW, Cell::count(row as usize)]);
        }
        if is_match { PROCEED } else { FAIL }
    }
}
