//! Copies terms out of the heap, so that they survive backtracking, and back in.
//!
//! A suspended task and the log of a derived fact are kept this way. The copy is breadth first, and
//! keeps sharing: `f X X` comes back as `f Y Y`, with a new `Y` each time. Its cells are addressed
//! as if they lay at the boundary, so thawing only adds an offset.

use super::{Cell, Memory, Tag, Traits};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// So many copies are searched in order.
const FEW: usize = 12;

/// Terms whose cells from `boundary` on were copied. Older cells are still referred to in place.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Frozen {
    boundary: u32,
    /// How many of the cells are roots.
    roots: u32,
    /// The roots, then a stretch of heap that starts at `boundary`.
    cells: Box<[Cell]>,
}

impl Frozen {
    pub fn bytes(&self) -> usize {
        size_of::<Frozen>() + 8 * self.cells.len()
    }
}

/// Backtracking may take away the marks that a seal rests on, while the copy stays.
fn unsealed(header: Cell) -> Cell {
    let traits = header.traits();
    if traits.is_ground() {
        header
    } else {
        header.with_traits(Traits::UNKNOWN.with_loose(traits.loose()))
    }
}

impl Memory {
    /// Copies what `roots` reach from `boundary` on. No variable before it may have been bound
    /// since.
    pub fn freeze(&self, roots: &[Cell], boundary: usize) -> Frozen {
        let mut cells = SmallVec::<[Cell; 32]>::from_slice(roots);
        // Each term that has been copied, with its copy. Most terms are too small to repay hashing.
        let mut first_copies = SmallVec::<[(Cell, Cell); FEW]>::new();
        let mut copies = FxHashMap::default();
        let mut scanned = 0;
        while scanned < cells.len() {
            let mut term = self.deref(cells[scanned]);
            if term.is_on_heap() && term.address() >= boundary {
                let early = first_copies.iter().find(|(known, _)| *known == term);
                let known = early.map(|(_, copy)| copy).or_else(|| copies.get(&term));
                term = known.copied().unwrap_or_else(|| {
                    let copy = term.moved_to(boundary + cells.len() - roots.len());
                    match term.tag() {
                        // Scanning it finds it among the copies, which makes it point to itself.
                        Tag::Variable => cells.push(term),
                        _ => {
                            cells.push(unsealed(self.header(term)));
                            cells.extend_from_slice(self.arguments(term));
                        }
                    }
                    if first_copies.len() < FEW {
                        first_copies.push((term, copy));
                    } else {
                        copies.insert(term, copy);
                    }
                    copy
                });
            }
            cells[scanned] = term;
            scanned += 1;
        }
        Frozen {
            boundary: boundary as u32,
            roots: roots.len() as u32,
            cells: cells[..].into(),
        }
    }

    /// Puts a fresh copy on the heap, and adds its roots to `roots`.
    pub fn thaw(&mut self, frozen: &Frozen, roots: &mut Vec<Cell>) {
        let boundary = frozen.boundary as usize;
        let base = self.heap.len();
        let moved = |&cell: &Cell| match cell.is_on_heap() && cell.address() >= boundary {
            true => cell.moved_to(cell.address() - boundary + base),
            false => cell,
        };
        let (frozen_roots, block) = frozen.cells.split_at(frozen.roots as usize);
        roots.extend(frozen_roots.iter().map(moved));
        self.heap.extend(block.iter().map(moved));
    }
}
