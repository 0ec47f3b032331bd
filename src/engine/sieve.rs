//! Looks up a forward rule's last premise, passing over the facts from which it would derive nothing new.
//!
//! In a dense join nearly all are such. Testing them in bulk, one stage after another, lets their cache misses overlap.

use super::code::{ARGUMENTS, Address, Code, FamilyId, Part, Register, Sieve};
use super::machine::{Alternative, Machine};
use crate::unify::{Cell, Lookup, Tag};

/// The buffers of the stages.
#[derive(Default)]
pub struct Batch {
    numbers: Vec<u32>,
    facts: Vec<Cell>,
    arguments: Vec<Cell>,
    conclusions: Vec<Cell>,
    is_wanted: Vec<bool>,
}

impl Machine {
    /// The registers have the premise's arguments, and then the other parts of the conclusions.
    pub fn solve_sieved(&mut self, sieve: &Sieve, code: &Code) -> Address {
        let arity = code.families[sieve.family as usize].arity;
        let mut is_sieved = self.context.has_any(sieve.family) && !self.has_match_consumed();
        for register in (ARGUMENTS + arity..).take(sieve.given).map(|register| register as Register) {
            match self.memory.look_up(self.registers[register], super::resources::SMALL_TERM, false) {
                Lookup::Found(stored) => self.registers[register] = stored,
                _ => is_sieved = false,
            }
        }
        if !is_sieved {
            return self.solve_atom(sieve.family, code);
        }
        let mut cursor = self.context.candidates(sieve.family, self.registers.arguments(arity), &mut self.memory);
        let mut batch = std::mem::take(&mut self.batch);
        batch.numbers.clear();
        self.context.rest(sieve.family, &mut cursor, &mut batch.numbers);
        self.sift(sieve, &mut batch);
        let start = self.memory.heap.len() as u32;
        let wanted = batch.numbers.iter().zip(&batch.is_wanted).filter(|(_, is_wanted)| **is_wanted);
        self.memory.heap.extend(wanted.map(|(&number, _)| Cell::count(number as usize)));
        self.batch = batch;
        let end = self.memory.heap.len() as u32;
        if start == end {
            return self.try_clauses(&code.families[sieve.family as usize], code);
        }
        self.choose(Alternative::Sifted(sieve.family, start, end), arity);
        self.try_sifted(sieve.family, start, end, code)
    }

    fn sift(&mut self, sieve: &Sieve, batch: &mut Batch) {
        let Batch { numbers, facts, arguments, conclusions, is_wanted } = batch;
        facts.clear();
        facts.extend(numbers.iter().map(|&number| self.context.hypotheses[number as usize].term));
        is_wanted.clear();
        is_wanted.extend(facts.iter().map(|fact| fact.tag() != Tag::Stored));
        for (header, parts) in &sieve.conclusions {
            arguments.clear();
            arguments.resize(parts.len() * facts.len(), Cell::NIL);
            for (column, &part) in parts.iter().enumerate() {
                let places = arguments.iter_mut().skip(column).step_by(parts.len());
                match part {
                    Part::Given(register) => places.for_each(|place| *place = self.registers[register]),
                    Part::Matched(position) => {
                        let stored = places.zip(&*facts).filter(|(_, fact)| fact.tag() == Tag::Stored);
                        stored
                            .for_each(|(place, fact)| *place = self.memory.store.cells[fact.address() + 1 + position]);
                    }
                }
            }
            self.memory.store.find_all(*header, arguments, conclusions);
            for (is_wanted, &conclusion) in is_wanted.iter_mut().zip(&*conclusions) {
                *is_wanted |= conclusion == Cell::NIL || !self.is_derived(conclusion);
            }
        }
    }

    /// Tries the hypotheses whose numbers are in this stretch of the heap, and then the clauses.
    pub fn try_sifted(&mut self, id: FamilyId, next: u32, end: u32, code: &Code) -> Address {
        let family = &code.families[id as usize];
        if next == end {
            self.drop_choice();
            return self.try_clauses(family, code);
        }
        self.revise_choice(Some(Alternative::Sifted(id, next + 1, end)));
        self.use_hypothesis(self.memory.heap[next as usize].number(), family.arity)
    }
}
