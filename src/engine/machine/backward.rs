//! Backward chaining, `Γ; Δ ⇒ P`: hypotheses newest first, then the program's clauses in order.
//!
//! A call leaves a choice only if something else might match too. For `len (a :: nil) N`, the first
//! argument's functor selects one clause, which is entered with no choice. Where several are left,
//! the next one that passes its tests is found before the first is entered. `compile/indexing.rs`
//! makes the tables that are read here.
//!
//! Each function returns the address at which the machine goes on.

use super::{Alternative, Machine};
use crate::engine::code::{
    Address, CLOSURE, Candidates, Code, FAIL, Family, FamilyId, HYPOTHESIS, PROCEED, Shortcut, USE,
};
use crate::engine::context::Cursor;
use crate::unify::Cell;

impl Machine {
    /// Starts on the atom whose arguments are in the registers.
    #[inline(always)]
    pub fn solve_atom(&mut self, id: FamilyId, code: &Code) -> Address {
        let family = &code.families[id as usize];
        let Shortcut {
            argument,
            only,
            count,
            ref cases,
            ref default,
        } = family.shortcut;
        if let Some(address) = only {
            return address;
        }
        if count > 0 {
            let term = self.memory.deref(self.registers[argument]);
            // So that the clause need not follow the same bindings again.
            self.registers[argument] = term;
            if let Some(key) = self.memory.index_key(term) {
                let mut cases = cases.iter().take(count.into());
                let case = cases.find(|(known, _)| *known == key).map(|(_, case)| case);
                if let Some(case) = case.or(default.as_ref()) {
                    let (start, end) = case.candidates;
                    if end - start <= 1 {
                        return case.address;
                    }
                    return self.try_several(start, end, family.arity, code);
                }
            }
        }
        self.search_atom(id, code)
    }

    /// The general case, kept out of line so that the main loop stays small.
    #[inline(never)]
    fn search_atom(&mut self, id: FamilyId, code: &Code) -> Address {
        let family = &code.families[id as usize];
        if family.is_assumed && self.context.has_any(id) {
            let cursor = self.context.candidates(
                id,
                self.registers.arguments(family.arity),
                &mut self.memory,
            );
            return self.try_hypotheses(id, cursor, false, code);
        }
        self.try_clauses(family, code)
    }

    /// The clauses that the first switch whose place has a key leaves, or else all.
    #[inline(always)]
    fn candidates(&mut self, family: &Family) -> Candidates {
        for switch in &family.switches {
            let register = switch.place.register;
            let argument = self.memory.resolve(self.registers[register]);
            self.registers[register] = argument;
            let term = match switch.place.is_argument() {
                true => Some(argument),
                false => self.at(switch.place),
            };
            if let Some(key) = term.and_then(|term| self.memory.index_key(term)) {
                let found = match switch.few.is_empty() {
                    true => switch.many.get(&key),
                    false => switch
                        .few
                        .iter()
                        .find(|(known, _)| *known == key)
                        .map(|(_, candidates)| candidates),
                };
                return *found.unwrap_or(&switch.default);
            }
        }
        family.clauses
    }

    /// Enters the first clause that may match, with a choice if another may too.
    #[inline(always)]
    pub fn try_clauses(&mut self, family: &Family, code: &Code) -> Address {
        let (start, end) = self.candidates(family);
        match end - start {
            0 => FAIL,
            1 => code.candidates[start as usize].address,
            _ => self.try_several(start, end, family.arity, code),
        }
    }

    /// The same, for a stretch of several candidates.
    #[inline(never)]
    fn try_several(&mut self, start: u32, end: u32, arity: usize, code: &Code) -> Address {
        // The last needs no test if it is all that is left, since its own code makes the same.
        let last = end - 1;
        let first = self.first_passing(start, last, code).unwrap_or(last);
        if let Some(next) = self.first_passing(first + 1, end, code) {
            self.choose(Alternative::Clauses(next, end), arity);
        }
        code.candidates[first as usize].address
    }

    /// Enters a clause on backtracking, and moves its choice on to the next.
    #[inline(always)]
    pub fn retry_clauses(&mut self, current: u32, end: u32, code: &Code) -> Address {
        self.revise_choice(
            self.first_passing(current + 1, end, code)
                .map(|next| Alternative::Clauses(next, end)),
        );
        code.candidates[current as usize].address
    }

    /// The first candidate in a stretch that passes its tests.
    #[inline(always)]
    fn first_passing(&self, start: u32, end: u32, code: &Code) -> Option<u32> {
        let mut candidate = start;
        while candidate < end && !self.passes(code.candidates[candidate as usize], code) {
            candidate += 1;
        }
        (candidate < end).then_some(candidate)
    }

    /// Tries the cursor's next hypothesis. On a retry, the choice that held the cursor is still
    /// there.
    pub fn try_hypotheses(
        &mut self,
        id: FamilyId,
        mut cursor: Cursor,
        is_retry: bool,
        code: &Code,
    ) -> Address {
        let family = &code.families[id as usize];
        let age = self.context.age();
        let found = self.context.next(id, &mut cursor);
        // The choice stands for the other hypotheses, and for the clauses after them.
        let has_more = found.is_some()
            && (!cursor.is_done()
                || family.clauses.0 < family.clauses.1 && {
                    let (start, end) = self.candidates(family);
                    start < end
                });
        let alternative = has_more.then_some(Alternative::Hypotheses(id, cursor));
        // A choice made before closed hypotheses were taken out would meet them again.
        if is_retry && self.context.age() == age {
            self.revise_choice(alternative);
        } else {
            if is_retry {
                self.drop_choice();
            }
            if let Some(alternative) = alternative {
                self.choose(alternative, family.arity);
            }
        }
        let Some(number) = found else {
            return self.try_clauses(family, code);
        };
        self.use_hypothesis(number, family.arity)
    }

    /// Consumes a hypothesis for the call in the registers: enters a local clause, or unifies with
    /// a fact.
    #[inline]
    pub fn use_hypothesis(&mut self, number: u32, arity: usize) -> Address {
        let hypothesis = self.context.hypotheses[number as usize];
        if !hypothesis.is_fact {
            self.registers[HYPOTHESIS] = Cell::count(self.context.consume(number) as usize);
            self.registers[CLOSURE] = hypothesis.term;
            // A closure starts with the address of its code.
            return self.memory.argument(hypothesis.term, 0).number();
        }
        for position in 0..arity {
            let wanted = self.registers.arguments(arity)[position];
            let known = self.memory.argument(hypothesis.term, position);
            if !self.memory.unify(wanted, known) {
                return FAIL;
            }
        }
        let name = self.context.consume(number);
        if self.is_recording {
            self.log.extend([USE, Cell::count(name as usize)]);
        }
        PROCEED
    }
}
