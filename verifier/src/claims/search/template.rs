//! Terms off the heap: those of clauses, the solutions of a `findall`, and tables.
//!
//! A template lists the cells of some terms in prefix order, and numbers their variables. So
//! `f(X, a), X` is `f/2 0 a 0`. Using it takes a *slot* for each variable, which is filled where
//! that first occurs. A frozen template numbers its variables as they occur, so two are equal
//! exactly if their terms are variants.

use super::code::Operation;
use super::heap::{Cell, Heap};
use super::primitives::functions::evaluate;
use super::primitives::store::{Step, Store};
use crate::fault::Stop;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::slice::Iter;

/// Sharing can make a term's template exponentially long.
pub const LONGEST: usize = 1 << 26;

pub type Template = Rc<[Cell]>;

/// The value of a template's variable, once it has one.
pub type Slot = Option<Cell>;

/// Empty slots for the variables of a template.
pub fn slots(template: &[Cell]) -> Vec<Slot> {
    let counts = template.iter().map(|cell| match *cell {
        Cell::Variable(number) => number as usize + 1,
        _ => 0,
    });
    vec![None; counts.max().unwrap_or(0)]
}

/// Adds a cell to a template that is being made.
pub fn extend(template: &mut Vec<Cell>, cell: Cell) {
    if template.len() >= LONGEST {
        Stop::Limit("a term is too large").now()
    }
    template.push(cell);
}

impl Heap {
    /// The template of some terms as they are now.
    pub fn freeze(&self, terms: &[Cell]) -> Template {
        let mut template = Vec::new();
        let mut numbers = FxHashMap::default();
        let mut pending = Vec::from_iter(terms.iter().rev().copied());
        while let Some(term) = pending.pop() {
            self.spend();
            let cell = match self.resolve(term) {
                Cell::Variable(address) => {
                    let next = numbers.len() as u32;
                    Cell::Variable(*numbers.entry(address).or_insert(next))
                }
                Cell::Compound(address) => {
                    let (name, arguments) = self.parts(address);
                    pending.extend(arguments.iter().rev());
                    Cell::Functor(name, arguments.len() as u32, false)
                }
                atomic => atomic,
            };
            extend(&mut template, cell);
        }
        template.into()
    }

    /// Builds each term of a template, and adds it to `terms`.
    #[inline]
    pub(super) fn build(&mut self, template: &[Cell], slots: &mut [Slot], terms: &mut Vec<Cell>) {
        let mut cells = template.iter();
        while let Some(&first) = cells.next() {
            terms.push(self.build_from(first, &mut cells, slots));
        }
    }

    /// Leaves in `values` that of each expression.
    #[inline]
    pub(super) fn evaluate(
        &mut self,
        operations: &[Operation],
        slots: &mut [Slot],
        values: &mut Vec<i64>,
    ) -> Step<()> {
        values.clear();
        for operation in operations {
            match operation {
                Operation::Apply(function) => function.reduce(values)?,
                Operation::Operand(template) => {
                    let term = self.build_from(template[0], &mut template[1..].iter(), slots);
                    values.push(evaluate(self, term)?);
                }
            }
        }
        Ok(())
    }

    /// Builds the term that starts with `first`, and takes its other cells from `rest`.
    #[inline]
    fn build_from(&mut self, first: Cell, rest: &mut Iter<Cell>, slots: &mut [Slot]) -> Cell {
        self.spend();
        match first {
            Cell::Variable(slot) => *slots[slot as usize].get_or_insert_with(|| self.variable()),
            Cell::Functor(_, arity, _) => self.build_compound(first, arity, rest, slots),
            atomic => atomic,
        }
    }

    fn build_compound(
        &mut self,
        functor: Cell,
        arity: u32,
        rest: &mut Iter<Cell>,
        slots: &mut [Slot],
    ) -> Cell {
        let compound = self.open(functor, arity);
        while let Some(hole) = self.holes.pop() {
            self.spend();
            self.cells[hole] = match *rest.next().expect("a template has all its arguments") {
                Cell::Variable(slot) => {
                    *slots[slot as usize].get_or_insert(Cell::Variable(hole as u32))
                }
                functor @ Cell::Functor(_, arity, _) => self.open(functor, arity),
                atomic => atomic,
            };
        }
        compound
    }

    /// A new compound, whose arguments are the next holes to be filled.
    #[inline]
    fn open(&mut self, functor: Cell, arity: u32) -> Cell {
        let address = self.cells.len();
        self.cells.resize(address + 1 + arity as usize, functor);
        self.holes.extend((address + 1..self.cells.len()).rev());
        Cell::Compound(address as u32)
    }

    /// Unifies terms with as many of a template, and builds only what a variable is bound to.
    pub(super) fn unify_with(
        &mut self,
        terms: &[Cell],
        template: &[Cell],
        slots: &mut [Slot],
    ) -> bool {
        self.unmatched.clear();
        self.unmatched.extend(terms.iter().rev());
        let mut cells = template.iter();
        while let Some(&cell) = cells.next() {
            self.spend();
            let term = self.unmatched.pop().expect("there are as many terms");
            let is_unified = match (cell, self.resolve(term)) {
                (Cell::Variable(slot), term) => match slots[slot as usize].replace(term) {
                    Some(earlier) => self.unify(earlier, term),
                    None => true,
                },
                (_, Cell::Variable(variable)) => {
                    let built = self.build_from(cell, &mut cells, slots);
                    self.bind(variable, built)
                }
                (Cell::Functor(name, arity, _), Cell::Compound(address)) => {
                    let (own_name, arguments) = self.parts(address);
                    let end = address as usize + arguments.len();
                    let is_same = own_name == name && arguments.len() == arity as usize;
                    self.unmatched
                        .extend(self.cells[address as usize + 1..=end].iter().rev());
                    is_same
                }
                (_, term) => cell == term,
            };
            if !is_unified {
                return false;
            }
        }
        true
    }
}
