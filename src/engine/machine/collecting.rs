//! `findall` and captured output: what a goal leaves behind when search has backtracked out of it.
//!
//! Each solution of a `findall` is copied off the heap into a *bag*, and the bag becomes a list
//! once the goal has failed. Nothing can cut out of such a goal, so the bags form a stack.

use super::{Machine, Surroundings};
use crate::unify::{Cell, Frozen};
use lollicert_verify::prover::search::Store;

enum Solution {
    /// A term that is not on the heap, and so needs no copy.
    Plain(Cell),
    Copied(Frozen),
}

#[derive(Default)]
pub struct Bags {
    solutions: Vec<Solution>,
    /// For each open bag, the solutions and the bytes before it.
    starts: Vec<(usize, usize)>,
    pub bytes: usize,
}

impl Bags {
    pub fn open(&mut self) {
        self.starts.push((self.solutions.len(), self.bytes));
    }
}

impl Machine {
    /// Adds a term to the newest bag.
    pub fn collect(&mut self, term: Cell) {
        let term = self.memory.deref(term);
        self.bags.bytes += size_of::<Solution>();
        self.bags.solutions.push(match term.is_on_heap() {
            true => {
                let copy = self.memory.freeze(&[term], 0);
                self.bags.bytes += copy.bytes();
                Solution::Copied(copy)
            }
            false => Solution::Plain(term),
        });
    }

    /// The list of the newest bag's solutions.
    pub fn close_bag(&mut self, surroundings: &mut Surroundings) -> Cell {
        let (start, bytes) = self.bags.starts.pop().expect("a bag is open");
        self.bags.bytes = bytes;
        let mut items = Vec::new();
        for solution in self.bags.solutions.drain(start..) {
            match solution {
                Solution::Plain(term) => items.push(term),
                Solution::Copied(copy) => self.memory.thaw(&copy, &mut items),
            }
        }
        self.terms(surroundings).list(&items)
    }

    /// The string that was written since the newest capture began.
    pub fn close_capture(&mut self, surroundings: &mut Surroundings) -> Cell {
        let text = self.written.close_capture();
        Cell::string(self.terms(surroundings).name(&text))
    }
}
