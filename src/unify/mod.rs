//! Terms at run time, and their unification: higher-order patterns, with other equations postponed.
//!
//! A term is one [`Cell`]. A compound's cell points to a header, which its arguments follow.
//! `f X a`, with `X` unbound, may lie in the heap like this:
//!
//! ```text
//! 7: Header f/2    8: Variable at 8    9: Atom a        the term is `Compound 7`
//! ```
//!
//! Binding `X` overwrites cell 8, and the trail keeps the old contents if a choice may need them.
//! Ground terms can also lie in the [`Store`], where equal terms are one cell.
//!
//! Types are erased, except that type instances are ordinary arguments. A *parameter* is the new
//! constant that a goal `Πx. G` makes. Parameters are numbered as they are made, and a variable's
//! *level* says that it may mention those with smaller numbers. So in `∃Y. Πx. Y = x`, `Y` has
//! level 0, `x` is parameter 0, and the equation fails.

mod canonical;
mod cell;
mod collect;
mod constraints;
mod freeze;
mod occurs;
mod pattern;
mod reduce;
mod store;
#[cfg(test)]
mod tests;
mod unifier;

pub use canonical::Numbering;
pub use cell::{Cell, Functor, Tag, Traits};
pub use freeze::Frozen;
pub use store::Lookup;

use crate::limits::{abandon, deep};
use store::Store;

/// A stored cell, with an estimate of its share of the hash table.
const BYTES_PER_STORED_CELL: usize = 12;
/// How many levels of recursion pass between looks at the native stack.
const STACK_CHECK_INTERVAL: u32 = 32;

/// All terms of one search.
pub struct Memory {
    /// Backtracking truncates it. Its first cell is the list of postponed equations.
    pub heap: Vec<Cell>,
    pub store: Store,
    /// The old contents of overwritten heap cells.
    pub trail: Vec<(u32, Cell)>,
    /// Cells from here on are newer than every choice, and need no trail.
    pub protected: usize,
    /// How many parameters have been made, which is the level of a new variable.
    pub parameters: u32,
    /// With a longer heap, the work is [abandoned](abandon). One β-reduction can fill any heap, so
    /// the machine's checks between steps are not enough.
    pub ceiling: usize,
    /// The work lists of the unifier and of the occurs check, kept for their buffers.
    equations: Vec<(Cell, Cell)>,
    visiting: Vec<occurs::Visit>,
    /// The depth of [`Memory::nested`].
    nesting: u32,
}

impl Default for Memory {
    fn default() -> Self {
        Memory {
            heap: vec![Cell::NIL],
            store: Store::default(),
            trail: Vec::new(),
            protected: 0,
            parameters: 0,
            ceiling: usize::MAX,
            equations: Vec::new(),
            visiting: Vec::new(),
            nesting: 0,
        }
    }
}

impl Memory {
    pub fn bytes(&self) -> usize {
        size_of::<Cell>() * self.heap.len()
            + BYTES_PER_STORED_CELL * self.store.cells.len()
            + size_of::<(u32, Cell)>() * self.trail.len()
    }

    #[inline(always)]
    pub fn new_variable(&mut self, level: u32) -> Cell {
        let variable = Cell::variable(self.heap.len(), level);
        self.heap.push(variable);
        variable
    }

    pub fn new_parameter(&mut self) -> Cell {
        self.parameters += 1;
        Cell::parameter(self.parameters - 1)
    }

    /// Overwrites a heap cell, so that backtracking restores it.
    #[inline(always)]
    pub fn set(&mut self, address: usize, value: Cell) {
        let old = std::mem::replace(&mut self.heap[address], value);
        if address < self.protected {
            self.trail.push((address as u32, old));
        }
    }

    /// Returns to a state in which the heap and the trail had these lengths.
    #[inline(always)]
    pub fn undo(&mut self, heap: usize, trail: usize) {
        while self.trail.len() > trail
            && let Some((address, old)) = self.trail.pop()
        {
            self.heap[address as usize] = old;
        }
        self.heap.truncate(heap);
    }

    /// Drops the entries of the trail, from this one on, for cells that are no longer protected.
    /// Backtracking will drop those cells, not restore them.
    #[inline(always)]
    pub fn tidy_trail(&mut self, start: usize) {
        let mut kept = start;
        for position in start..self.trail.len() {
            let entry = self.trail[position];
            self.trail[kept] = entry;
            kept += usize::from((entry.0 as usize) < self.protected);
        }
        self.trail.truncate(kept);
    }

    /// Whether a variable or constraint that existed in such a state has changed since.
    pub fn has_bound(&self, heap: usize, trail: usize) -> bool {
        // The notes of the occurs check, in headers and in marks, bind nothing.
        self.trail[trail..].iter().any(|&(address, old)| {
            let is_only_marked =
                || old.is_variable() && self.heap[address as usize] == old.with_mark(true);
            (address as usize) < heap && old.tag() != Tag::Header && !is_only_marked()
        })
    }

    /// Follows bound variables.
    #[inline(always)]
    pub fn deref(&self, mut term: Cell) -> Cell {
        while term.is_variable() {
            let value = self.heap[term.address()];
            if value == term {
                break;
            }
            term = value;
        }
        term
    }

    /// The weak head normal form: follows bound variables, and reduces an application whose head is
    /// known.
    #[inline(always)]
    pub fn resolve(&mut self, term: Cell) -> Cell {
        let term = self.deref(term);
        if term.tag() == Tag::Compound && self.heap[term.address()].functor() == Functor::APPLY {
            return self.reduce_head(term);
        }
        term
    }

    /// The cells that hold a compound.
    #[inline(always)]
    pub fn region(&self, compound: Cell) -> &[Cell] {
        if compound.tag() == Tag::Compound {
            &self.heap
        } else {
            &self.store.cells
        }
    }

    #[inline(always)]
    pub fn header(&self, compound: Cell) -> Cell {
        self.region(compound)[compound.address()]
    }

    #[inline(always)]
    pub fn argument(&self, compound: Cell, position: usize) -> Cell {
        self.region(compound)[compound.address() + 1 + position]
    }

    /// The arguments of any resolved term. One that is no compound has none.
    #[inline]
    pub fn arguments(&self, term: Cell) -> &[Cell] {
        if term.has_arguments() {
            &self.region(term)[term.address() + 1..][..self.header(term).arity()]
        } else {
            &[]
        }
    }

    /// What is known of a term without a walk. A variable is not followed.
    #[inline(always)]
    pub fn traits(&self, term: Cell) -> Traits {
        match term.tag() {
            Tag::Compound | Tag::Stored => self.header(term).traits(),
            Tag::Variable | Tag::Header => Traits::UNKNOWN,
            Tag::Atom | Tag::Int => Traits::LITERAL,
            Tag::Parameter => Traits::PARAMETER,
            Tag::Bound => Traits::LITERAL.with_loose(term.number() + 1),
        }
    }

    /// What an index files a resolved term under; nothing, if it could equal terms that look
    /// different.
    #[inline(always)]
    pub fn index_key(&self, term: Cell) -> Option<Cell> {
        match term.tag() {
            Tag::Variable => None,
            Tag::Compound | Tag::Stored => {
                let header = self.header(term);
                (!header.is_higher_order()).then_some(header.key())
            }
            _ => Some(term),
        }
    }

    /// A new compound on the heap, whose header sums up the traits of its arguments.
    #[inline]
    pub fn compound(&mut self, functor: Functor, arguments: &[Cell]) -> Cell {
        let traits = arguments.iter().fold(Traits::LITERAL, |traits, &argument| {
            traits.and(self.traits(argument))
        });
        let traits = if functor == Functor::LAM {
            traits.under_lambda()
        } else {
            traits
        };
        let compound = Cell::compound(self.heap.len());
        self.heap
            .push(Cell::header(functor, arguments.len()).with_traits(traits));
        self.heap.extend_from_slice(arguments);
        compound
    }

    /// Wraps a recursive call, and checks the stack only now and then.
    #[inline(always)]
    pub fn nested<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        self.nesting += 1;
        let result = if self.nesting.is_multiple_of(STACK_CHECK_INTERVAL)
            || self.heap.len() > self.ceiling
        {
            grow(self, step)
        } else {
            step(self)
        };
        self.nesting -= 1;
        result
    }
}

/// The slow path of [`Memory::nested`].
#[cold]
fn grow<T>(memory: &mut Memory, step: impl FnOnce(&mut Memory) -> T) -> T {
    if memory.heap.len() > memory.ceiling {
        abandon("the heap is full");
    }
    deep(|| step(memory))
}
