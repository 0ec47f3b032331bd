//! Reads the machine's terms as they are at a solution, or as they were on the way to it.
//!
//! `var(X), X = 1` must not be shown as `var(1), 1 = 1`. So the heap keeps a history of its
//! bindings, and a *time* is a length of that history.

use crate::explain::notation::ELLIPSIS;
use crate::logic::{Head, Node, Program, Term};
use lollicert_verify::prover::search::{Cell, Heap, Store};
use rustc_hash::{FxHashMap, FxHashSet};

/// The time of the solution.
pub const END: u32 = u32::MAX;

/// Whose name a variable has, by address.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    /// That of the variable which it is at the end.
    Final(u32),
    Own(u32),
}

pub struct Values<'a> {
    heap: &'a Heap,
    cells: &'a [Cell],
    /// When the variable at each address was bound.
    bound_at: Vec<Option<u32>>,
    /// The parameter for each variable that has been met.
    numbers: FxHashMap<Identity, u32>,
    /// For each variable of the end, the one that has its name in the current line.
    bearers: FxHashMap<u32, u32>,
}

impl<'a> Values<'a> {
    pub fn new(heap: &'a Heap) -> Self {
        let (cells, history) = heap.history();
        let mut bound_at = vec![None; cells.len()];
        for (time, &(address, _)) in (0..).zip(history) {
            bound_at[address as usize] = Some(time);
        }
        Values {
            heap,
            cells,
            bound_at,
            numbers: FxHashMap::default(),
            bearers: FxHashMap::default(),
        }
    }

    fn resolve(&self, mut term: Cell, time: u32) -> Cell {
        while let Cell::Variable(address) = term {
            let value = self.cells[address as usize];
            if value == term || self.bound_at[address as usize].is_some_and(|it| it >= time) {
                break;
            }
            term = value;
        }
        term
    }

    /// Those of a resolved term. Each is given by its address, since it may be a variable itself.
    fn arguments(&self, term: Cell) -> impl DoubleEndedIterator<Item = Cell> + use<> {
        let addresses = match term {
            Cell::Compound(at) if let Cell::Functor(_, arity, _) = self.cells[at as usize] => {
                at + 1..at + 1 + arity
            }
            _ => 0..0,
        };
        addresses.map(Cell::Variable)
    }

    /// Starts a line. In one line, two variables never share a name, though they are unified later.
    pub fn begin_line(&mut self) {
        self.bearers.clear();
    }

    fn number(&mut self, variable: u32) -> u32 {
        let identity = match self.resolve(Cell::Variable(variable), END) {
            Cell::Variable(last) if *self.bearers.entry(last).or_insert(variable) == variable => {
                Identity::Final(last)
            }
            _ => Identity::Own(variable),
        };
        let next = self.numbers.len() as u32;
        *self.numbers.entry(identity).or_insert(next)
    }

    /// Numbers the variables of an answer from left to right, as the answer itself does.
    pub fn number_all(&mut self, terms: &[Cell]) {
        let mut seen = FxHashSet::default();
        let mut pending = Vec::from_iter(terms.iter().rev().copied());
        while let Some(term) = pending.pop() {
            match self.resolve(term, END) {
                Cell::Variable(address) => _ = self.number(address),
                term if seen.insert(term) => pending.extend(self.arguments(term).rev()),
                _ => {}
            }
        }
    }

    /// The parameter for a term that is still a variable at the end.
    pub fn as_variable(&mut self, term: Cell) -> Option<u32> {
        match self.resolve(term, END) {
            Cell::Variable(address) => Some(self.number(address)),
            _ => None,
        }
    }

    /// As many levels of a term as have about so many symbols. New functors are made.
    pub fn top(&mut self, program: &mut Program, term: Cell, time: u32, symbols: usize) -> Term {
        let mut level = vec![term];
        let (mut size, mut depth) = (1, 0);
        while !level.is_empty() && size <= symbols {
            let below = |term| self.arguments(self.resolve(term, time));
            level = level.into_iter().flat_map(below).collect();
            size += level.len();
            depth += 1;
        }
        self.cut(program, term, time, depth)
    }

    fn cut(&mut self, program: &mut Program, term: Cell, time: u32, depth: usize) -> Term {
        let term = self.resolve(term, time);
        let name = match term {
            Cell::Variable(address) => return program.terms.parameter(self.number(address)),
            Cell::Integer(value) => return program.terms.make(Node::Int(value.0)),
            Cell::String(text) => {
                let text = program.symbols.intern(self.heap.text(text));
                return program.terms.make(Node::Str(text));
            }
            Cell::Atom(name) => name,
            Cell::Compound(at)
                if depth > 0
                    && let Cell::Functor(name, ..) = self.cells[at as usize] =>
            {
                name
            }
            _ => return program.terms.parameter(ELLIPSIS),
        };
        let arguments = self.arguments(term);
        let arguments = Vec::from_iter(arguments.map(|it| self.cut(program, it, time, depth - 1)));
        let name = program.symbols.intern(self.heap.text(name));
        let functor = program.make_functor(name, arguments.len());
        program.terms.root(Head::Const(functor), &arguments)
    }
}
