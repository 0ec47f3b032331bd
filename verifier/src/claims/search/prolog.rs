//! A program that is ready to be searched: its code, a machine, and the tables so far.

use super::code::{Code, ProcedureId};
use super::derivation::replay;
use super::guide::Guide;
use super::heap::{Cell, MOST_STEPS};
use super::machine::{Event, Machine, Run, Search};
use super::primitives::store::Step;
use super::reader::{Catalogue, Reader};
use super::tables::{Call, Tables};
use super::template::Template;
use crate::fault::Checked;
use crate::kernel::signature::{Constant, Signature};
use crate::kernel::term::Term;

/// Once it has a query, no clause and no role may be added to the program.
#[derive(Default)]
pub struct Prolog {
    catalogue: Catalogue,
    code: Code,
    pub machine: Machine,
    pub tables: Tables,
}

impl Prolog {
    pub fn reader<'a>(&'a mut self, signature: &'a Signature) -> Reader<'a> {
        let heap = &mut self.machine.heap;
        Reader::new(signature, &mut self.catalogue, &mut self.code, heap)
    }

    /// The call that solves `∃x̄. G`, with an argument for each of its `count` variables.
    pub fn query(&mut self, signature: &Signature, formula: Term, count: usize) -> Checked<Call> {
        self.machine.heap.allow(MOST_STEPS);
        self.catalogue.extend(signature)?;
        let procedure = self.reader(signature).query(formula, count)?;
        let variables = (0..count as u32).map(Cell::Variable);
        Ok((procedure, Template::from_iter(variables)))
    }

    /// A query's procedure has none.
    pub fn predicate(&self, procedure: ProcedureId) -> Option<Constant> {
        self.code.procedures[procedure as usize].predicate
    }

    /// An estimate of the memory in use.
    pub fn bytes(&self) -> usize {
        self.machine.bytes() + self.tables.bytes()
    }

    pub fn start(&mut self, call: &Call) -> Search {
        self.machine.start(&self.code, call)
    }

    /// Runs the newest search on, until there is something to tell.
    pub fn advance(&mut self, search: &mut Search, guide: &mut impl Guide) -> Step<Event> {
        let run = Run {
            code: &self.code,
            tables: &self.tables,
            machine: &mut self.machine,
            search,
            guide,
        };
        run.advance()
    }

    /// The arguments of a call, once the derivation with these choices has solved it.
    pub fn replay(&mut self, call: &Call, choices: &str) -> Checked<Template> {
        replay(&self.code, &mut self.machine.heap, call, choices)
    }

    /// Forgets a section, whose own constants are those from `declared` on, and its tables.
    pub fn end_section(&mut self, declared: usize) {
        self.catalogue.truncate(declared);
        self.machine.assumed = Default::default();
        self.tables = Tables::default();
    }
}
