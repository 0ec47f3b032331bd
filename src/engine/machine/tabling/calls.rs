//! Looks a call up in the table, together with the part of its context that it can use.
//!
//! A call is stored as its family, a list of hypotheses, its arguments, and the scope of each of
//! its names. Variants are therefore the same cell, whose note is their entry.
//!
//! For example, `path a Y` and `path a Z` both become `path a #0`, where the name `#0` is a
//! variable that sees no parameter. Only the hypotheses of families that `path` can call are
//! listed.

use super::OPEN;
use crate::engine::code::{ARGUMENTS, Address, Code, FAIL, FamilyId, GENERATE, Register};
use crate::engine::context::Hypothesis;
use crate::engine::machine::{Alternative, Machine, Surroundings};
use crate::engine::table::scopes::{Cells, Scope, fresh_names, rigid};
use crate::engine::table::strengthen;
use crate::logic::Modality;
use crate::unify::{Cell, Functor};
use rustc_hash::FxHashSet;

impl Machine {
    /// Starts on the tabled atom whose arguments are in the registers.
    pub fn call_table(&mut self, id: FamilyId, surroundings: &mut Surroundings) -> Address {
        let family = &surroundings.code.families[id as usize];
        if family.is_datalog {
            return self.call_rows(id, surroundings);
        }
        self.tabling.numbering.clear();
        // The list of hypotheses is filled in later, so that the arguments' names come first.
        let mut parts = Cells::from_slice(&[Cell::count(id as usize), Cell::NIL]);
        for &argument in self.registers.arguments(family.arity).iter() {
            parts.push(self.memory.canonical(argument, &mut self.tabling.numbering));
        }
        let mut hypotheses = Vec::new();
        parts[1] = self.strengthened_context(&family.relevant, &mut hypotheses);
        let names = &self.tabling.numbering.names;
        // What an answer is applied to: parameters, variables and, for the log, hypotheses.
        let mut caller = rigid(names);
        let mut scopes: Vec<_> = names.iter().map(|&name| Scope::of(name, &caller)).collect();
        strengthen(
            &surroundings.code.subordination,
            family,
            &parts[2..],
            parts[1],
            &mut scopes,
            &self.memory,
        );
        parts.extend(scopes.into_iter().map(Scope::encode));
        let rigid = caller.len();
        let flexible = names.len() - caller.len();
        caller.extend(names.iter().copied().filter(|name| name.is_variable()));
        if self.is_recording {
            caller.extend(hypotheses.iter().copied());
        }
        if parts.len().max(caller.len()) >= Cell::MAX_ARITY {
            return self.limit(
                surroundings.span,
                "a tabled call has more than 65,000 variables and hypotheses",
            );
        }
        let call = self.memory.store(Functor::CALL, &parts);
        let note = self.memory.store.note(call);
        let schedule = &mut self.tabling.schedule;
        // A note starts as 0, and entry 0 is the query's.
        let is_new = note.number() == 0;
        if is_new {
            let caller = self.tabling.owner;
            let hypotheses = hypotheses.len() as u32;
            *note = Cell::count(schedule.add_entry(
                caller,
                call,
                rigid as u16,
                flexible as u16,
                hypotheses,
            ) as usize);
        }
        let entry = note.number();
        let called = &schedule.entries[entry as usize];
        // A task reads the settled answers now, and is resumed for the rest.
        let end = if self.tabling.is_in_task {
            called.settled
        } else {
            OPEN
        };
        let may_get_more = !called.is_complete || (end as usize) < called.answers.len();
        self.registers[ARGUMENTS as Register] = self.memory.compound(Functor::TUPLE, &caller);
        if self.tabling.is_in_task
            && may_get_more
            && !self.suspend(entry, is_new, surroundings.code)
        {
            return self.error(
                surroundings.span,
                "a tabled predicate calls a tabled predicate inside `once`",
            );
        }
        if end > 0 {
            self.choose(
                Alternative::Answers {
                    entry,
                    next: 0,
                    end,
                },
                1,
            );
        }
        // Backtracking into that choice delivers the first answer.
        FAIL
    }

    /// The list of the hypotheses of these families, newest first and without repeats. `names` gets
    /// theirs, oldest first.
    fn strengthened_context(&mut self, families: &[FamilyId], names: &mut Vec<Cell>) -> Cell {
        let mut list = Cell::NIL;
        for &family in families {
            let mut cursor = self.context.everything(family);
            let numbers: Vec<_> =
                std::iter::from_fn(|| self.context.next(family, &mut cursor)).collect();
            let mut seen = FxHashSet::default();
            for number in numbers.into_iter().rev() {
                let term = self.memory.canonical(
                    self.context.hypotheses[number as usize].term,
                    &mut self.tabling.numbering,
                );
                if seen.insert(term) {
                    list = self
                        .memory
                        .store(Functor::TUPLE, &[list, Cell::count(family as usize), term]);
                    names.push(Cell::count(self.context.name(number) as usize));
                }
            }
        }
        list
    }

    /// Rule `extend`: tries the clauses on a fresh copy of a call, with a continuation that records
    /// each answer.
    pub(super) fn generate(&mut self, call: Cell, code: &Code) -> Address {
        let mut parts = Cells::from_slice(self.memory.arguments(call));
        let family = parts[0].number();
        let mut list = parts[1];
        let (arguments, scopes) = parts[2..].split_at_mut(code.families[family as usize].arity);
        let names = fresh_names(&[], scopes, &mut self.memory);
        let mut families = Vec::new();
        let mut terms = Vec::new();
        while let &[rest, family, term] = self.memory.arguments(list) {
            families.push(family.number());
            terms.push(term);
            list = rest;
        }
        self.memory.instantiate(&mut terms, &names);
        for (family, term) in families.into_iter().zip(terms).rev() {
            // A local clause is a closure, which is a tuple.
            let is_fact =
                !term.has_arguments() || self.memory.header(term).functor() != Functor::TUPLE;
            self.context.add(
                Hypothesis::new(term, family, 0, Modality::Unrestricted, is_fact),
                false,
                &mut self.memory,
            );
        }
        self.memory.instantiate(arguments, &names);
        self.registers
            .arguments(arguments.len())
            .copy_from_slice(arguments);
        let variables: Cells = names
            .into_iter()
            .filter(|name| name.is_variable())
            .collect();
        // Returning through this frame reaches `Instruction::Answer`, with the call's variables.
        self.open_frame();
        self.frames
            .push(self.memory.compound(Functor::TUPLE, &variables));
        self.close_frame(GENERATE);
        self.solve_atom(family, code)
    }
}
