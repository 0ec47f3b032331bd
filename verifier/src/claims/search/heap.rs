//! The machine's terms, and their unification.
//!
//! A compound's cell points to its functor, which its arguments follow. An unbound variable is a
//! cell that points to itself. Binding overwrites it, and the trail keeps the old contents for
//! backtracking. The occurs check marks each compound that it finds ground, and does not walk that
//! one again.

use super::primitives::store::{Output, Shape, Store};
use crate::fault::Stop;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// What a name costs besides its text, in bytes.
const NAME_BYTES: usize = 64;

/// The heap looks at its own size once in so many steps.
const STEPS_BETWEEN_SIZES: u64 = 1 << 12;
/// No program's searches may take more steps together, whatever its records ask for.
pub const MOST_STEPS: u64 = 20_000_000_000;
/// A machine may take no more memory, in bytes.
pub const MOST_BYTES: usize = 2 << 30;

/// Abandons a search that has grown to this size, if that is too large.
pub fn demand_room(bytes: usize) {
    if bytes > MOST_BYTES {
        Stop::Limit("a search takes too much memory").now()
    }
}

/// A text's number in a [`Heap`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(u32);

/// Packed, so that a cell takes 12 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(C, packed(4))]
pub struct Integer(pub i64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    /// An address on the heap. In a template, it is the number of a slot.
    Variable(u32),
    Integer(Integer),
    String(Name),
    Atom(Name),
    /// The address of a functor.
    Compound(u32),
    /// Not a term: a compound's name and arity, and whether it is known to be ground.
    Functor(Name, u32, bool),
}

/// A point to which the heap can return.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    cells: u32,
    pub(super) trail: u32,
}

/// A step of the occurs check.
enum Visit {
    Enter(Cell),
    /// The compound at this address is finished. So many variables had been met before it.
    Leave(u32, usize),
}

#[derive(Default)]
pub struct Heap {
    pub(super) cells: Vec<Cell>,
    trail: Vec<(u32, Cell)>,
    /// Cells from here on are newer than every choice, and need no trail.
    protected: u32,
    /// The cells below this are trailed all the same.
    always_protected: u32,
    texts: Vec<Rc<str>>,
    names: FxHashMap<Rc<str>, Name>,
    name_bytes: usize,
    pub output: Output,
    /// Whether bindings go unchecked, for [`Heap::is_acyclic_since`] to check them all at once.
    pub(super) defers_occurs_check: bool,
    steps: std::cell::Cell<u64>,
    /// Past this many steps, the work is abandoned.
    most_steps: u64,
    /// The step at which the limits are looked at next.
    next_check: std::cell::Cell<u64>,
    /// Work lists, kept for their buffers.
    equations: Vec<(Cell, Cell)>,
    visits: Vec<Visit>,
    pub(super) holes: Vec<usize>,
    pub(super) unmatched: Vec<Cell>,
}

impl Heap {
    /// The steps that have been taken, by all searches together.
    pub fn steps(&self) -> u64 {
        self.steps.get()
    }

    pub(super) fn bytes(&self) -> usize {
        let lists = size_of_val(&self.trail[..]) + size_of_val(&self.equations[..]);
        size_of_val(&self.cells[..]) + lists + self.name_bytes + self.output.bytes()
    }

    /// Lets the searches take so many further steps, as far as [`MOST_STEPS`] goes.
    pub fn allow(&mut self, steps: u64) {
        self.most_steps = MOST_STEPS.min(self.steps.get().saturating_add(steps));
        self.next_check.set(0);
    }

    #[inline]
    pub(super) fn spend_many(&self, steps: u64) {
        self.steps.set(self.steps.get() + steps);
        if self.steps.get() > self.next_check.get() {
            self.check_limits();
        }
    }

    /// One primitive can build more than all the steps before it.
    #[cold]
    fn check_limits(&self) {
        if self.steps.get() > self.most_steps {
            Stop::Limit("a search takes too many steps").now()
        }
        demand_room(self.bytes());
        self.next_check
            .set(self.most_steps.min(self.steps.get() + STEPS_BETWEEN_SIZES));
    }

    pub(super) fn mark(&self) -> Mark {
        Mark {
            cells: self.cells.len() as u32,
            trail: self.trail.len() as u32,
        }
    }

    /// From now on, every change is trailed that a return to this mark must undo.
    pub(super) fn protect(&mut self, mark: Mark) {
        self.protected = mark.cells.max(self.always_protected);
    }

    /// From now on, trails every change, so that the trail tells when each variable was bound.
    #[cfg(feature = "prover")]
    pub fn keep_history(&mut self) {
        (self.protected, self.always_protected) = (u32::MAX, u32::MAX);
    }

    /// The cells, and the trail.
    #[cfg(feature = "prover")]
    pub fn history(&self) -> (&[Cell], &[(u32, Cell)]) {
        (&self.cells, &self.trail)
    }

    pub(super) fn undo(&mut self, mark: Mark) {
        for (address, old) in self.trail.drain(mark.trail as usize..).rev() {
            self.cells[address as usize] = old;
        }
        self.cells.truncate(mark.cells as usize);
    }

    #[inline]
    fn set(&mut self, address: u32, value: Cell) {
        let old = std::mem::replace(&mut self.cells[address as usize], value);
        if address < self.protected {
            self.trail.push((address, old));
        }
    }

    /// The name and the arguments of the compound at an address.
    #[inline]
    pub(super) fn parts(&self, address: u32) -> (Name, &[Cell]) {
        let Cell::Functor(name, arity, _) = self.cells[address as usize] else {
            unreachable!("a compound points to a functor")
        };
        (name, &self.cells[address as usize + 1..][..arity as usize])
    }

    /// Binds an unbound variable to another resolved term, unless it occurs there.
    #[inline]
    pub(super) fn bind(&mut self, variable: u32, term: Cell) -> bool {
        if matches!(term, Cell::Compound(_))
            && !self.defers_occurs_check
            && self.occurs(variable, term)
        {
            return false;
        }
        self.set(variable, term);
        true
    }

    fn occurs(&mut self, variable: u32, term: Cell) -> bool {
        let mut variables = 0;
        self.visits.clear();
        self.visits.push(Visit::Enter(term));
        while let Some(visit) = self.visits.pop() {
            self.spend();
            match visit {
                Visit::Enter(term) => match self.resolve(term) {
                    Cell::Variable(address) if address == variable => return true,
                    Cell::Variable(_) => variables += 1,
                    Cell::Compound(address) => self.enter(address, variables),
                    _ => {}
                },
                Visit::Leave(address, before) if before == variables => {
                    let (name, arguments) = self.parts(address);
                    self.set(address, Cell::Functor(name, arguments.len() as u32, true));
                }
                Visit::Leave(..) => {}
            }
        }
        false
    }

    /// Has the occurs check walk a compound, unless it is known to be ground.
    fn enter(&mut self, address: u32, variables: usize) {
        if let Cell::Functor(_, arity, false) = self.cells[address as usize] {
            let arguments = &self.cells[address as usize + 1..][..arity as usize];
            self.visits.push(Visit::Leave(address, variables));
            self.visits
                .extend(arguments.iter().map(|&it| Visit::Enter(it)));
        }
    }

    /// Whether every compound since the mark is finite. None may refer to an older cell.
    pub(super) fn is_acyclic_since(&self, mark: Mark) -> bool {
        #[derive(Clone, Copy, PartialEq)]
        enum Progress {
            New,
            Open,
            Finite,
        }
        let mut progress = vec![Progress::New; self.cells.len() - mark.cells as usize];
        let own = |address: u32| (address - mark.cells) as usize;
        // The open compounds, each with how many of its arguments have been looked at.
        let mut open = Vec::new();
        for root in mark.cells..self.cells.len() as u32 {
            if matches!(self.cells[root as usize], Cell::Functor(..)) {
                open.push((root, 0));
            }
            while let Some((address, seen)) = open.pop() {
                let next = self.parts(address).1.get(seen);
                let Some(&next) = next.filter(|_| progress[own(address)] != Progress::Finite)
                else {
                    progress[own(address)] = Progress::Finite;
                    continue;
                };
                progress[own(address)] = Progress::Open;
                open.push((address, seen + 1));
                match self.resolve(next) {
                    Cell::Compound(inner) if progress[own(inner)] == Progress::Open => {
                        return false;
                    }
                    Cell::Compound(inner) if progress[own(inner)] == Progress::New => {
                        open.push((inner, 0))
                    }
                    _ => {}
                }
            }
        }
        true
    }

    /// Solves one equation, or replaces it by those of the arguments.
    #[inline]
    fn decompose(&mut self, left: Cell, right: Cell) -> bool {
        match (self.resolve(left), self.resolve(right)) {
            (left, right) if left == right => true,
            // The newer is bound to the older, which keeps chains of variables short.
            (Cell::Variable(left), Cell::Variable(right)) => {
                self.bind(left.max(right), Cell::Variable(left.min(right)))
            }
            (Cell::Variable(variable), term) | (term, Cell::Variable(variable)) => {
                self.bind(variable, term)
            }
            (Cell::Compound(left), Cell::Compound(right)) => {
                let ((f, lefts), (g, rights)) = (self.parts(left), self.parts(right));
                if f != g || lefts.len() != rights.len() {
                    return false;
                }
                for offset in (1..=lefts.len()).rev() {
                    let [left, right] = [left, right].map(|it| self.cells[it as usize + offset]);
                    self.equations.push((left, right));
                }
                true
            }
            _ => false,
        }
    }
}

impl Store for Heap {
    type Term = Cell;
    type Name = Name;

    #[inline]
    fn resolve(&self, mut term: Cell) -> Cell {
        while let Cell::Variable(address) = term {
            match self.cells[address as usize] {
                Cell::Variable(same) if same == address => break,
                value => term = value,
            }
            self.spend();
        }
        term
    }

    #[inline]
    fn shape(&self, term: Cell) -> Shape<Name> {
        match self.resolve(term) {
            Cell::Compound(address) => self.cells[address as usize].layer(),
            other => other.layer(),
        }
    }

    fn argument(&self, compound: Cell, position: usize) -> Cell {
        let Cell::Compound(address) = self.resolve(compound) else {
            unreachable!("only a compound has arguments")
        };
        self.parts(address).1[position]
    }

    fn text(&self, name: Name) -> &str {
        &self.texts[name.0 as usize]
    }

    fn name(&mut self, text: &str) -> Name {
        self.spend_many(text.len() as u64);
        if let Some(&known) = self.names.get(text) {
            return known;
        }
        let name = Name(self.texts.len() as u32);
        let text = Rc::<str>::from(text);
        self.name_bytes += NAME_BYTES + text.len();
        self.texts.push(text.clone());
        self.names.insert(text, name);
        name
    }

    #[inline]
    fn variable(&mut self) -> Cell {
        let variable = Cell::Variable(self.cells.len() as u32);
        self.cells.push(variable);
        variable
    }

    fn integer(&mut self, value: i64) -> Cell {
        Cell::Integer(Integer(value))
    }

    fn string(&mut self, text: Name) -> Cell {
        Cell::String(text)
    }

    fn compound(&mut self, functor: Name, arguments: &[Cell]) -> Cell {
        if arguments.is_empty() {
            return Cell::Atom(functor);
        }
        let address = self.cells.len() as u32;
        self.cells
            .push(Cell::Functor(functor, arguments.len() as u32, false));
        self.cells.extend_from_slice(arguments);
        Cell::Compound(address)
    }

    fn unify(&mut self, left: Cell, right: Cell) -> bool {
        let mut next = Some((left, right));
        while let Some((left, right)) = next {
            self.spend();
            if !self.decompose(left, right) {
                self.equations.clear();
                return false;
            }
            next = self.equations.pop();
        }
        true
    }

    #[inline]
    fn spend(&self) {
        self.spend_many(1);
    }

    fn output(&mut self) -> &mut Output {
        &mut self.output
    }
}

impl Cell {
    /// The layer that a cell stands for, if it is no address of a compound.
    #[inline]
    pub fn layer(self) -> Shape<Name> {
        match self {
            Cell::Variable(number) => Shape::Variable(number as usize),
            Cell::Integer(Integer(value)) => Shape::Integer(value),
            Cell::String(text) => Shape::String(text),
            Cell::Atom(name) => Shape::Compound(name, 0),
            Cell::Functor(name, arity, _) => Shape::Compound(name, arity as usize),
            Cell::Compound(_) => unreachable!("its functor has its layer"),
        }
    }
}
