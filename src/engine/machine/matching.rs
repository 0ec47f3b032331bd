//! Builds patterns, and unifies terms with them.
//!
//! Matching a compound pattern has two modes, as in Warren's machine for Prolog. Against a
//! compound, `X :: L` *reads*: it compares the header, and loads two registers. Against a variable,
//! it *writes*: it builds the compound and binds the variable.
//!
//! Writing needs an occurs check only for the parts that existed before, and checks each as it puts
//! it in. The new variables are copies of the one being bound, so they have its level and its mark.
//! Rare cases are in functions that are never inlined, to keep the main loop small.

use super::Machine;
use crate::engine::code::{Leaf, Pattern};
use crate::unify::{Cell, Functor, Tag};
use smallvec::SmallVec;

/// The most arguments that a flat `Get` has.
const MOST_LEAVES: usize = 3;

impl Machine {
    /// Unifies a term with a first-order pattern, and sets the registers of its fresh variables.
    #[inline(always)]
    pub fn get(&mut self, pattern: &Pattern, term: Cell) -> bool {
        match *pattern {
            Pattern::Compound(header, ref parts) => self.get_compound(header, parts, term),
            _ => self.get_leaf(pattern, term),
        }
    }

    /// [`Machine::get`] for a part of a compound. It does not recurse inline.
    #[inline(always)]
    fn get_leaf(&mut self, pattern: &Pattern, term: Cell) -> bool {
        if let Pattern::Fresh(register) = *pattern {
            self.registers[register] = term;
            return true;
        }
        let value = match *pattern {
            Pattern::Value(register) => self.registers[register],
            Pattern::Known(known) => known,
            _ => return self.get_nested(pattern, term),
        };
        self.memory.unify(term, value)
    }

    #[inline(never)]
    fn get_nested(&mut self, pattern: &Pattern, term: Cell) -> bool {
        let Pattern::Compound(header, parts) = pattern else {
            unreachable!("only first-order patterns are matched")
        };
        self.get_compound(*header, parts, term)
    }

    #[inline(always)]
    fn get_compound(&mut self, header: Cell, parts: &[Pattern], term: Cell) -> bool {
        let term = self.memory.deref(term);
        match term.tag() {
            Tag::Compound | Tag::Stored if self.memory.header(term).key() == header => {
                for (position, part) in parts.iter().enumerate() {
                    if !self.get_leaf(part, self.memory.argument(term, position)) {
                        return false;
                    }
                }
                true
            }
            Tag::Variable => {
                let (compound, is_bindable) = self.build_compound::<true>(header, parts, term);
                if is_bindable {
                    self.memory.set(term.address(), compound);
                }
                is_bindable || self.bind_checked(term, compound)
            }
            _ => self.get_higher_order(header, parts, term),
        }
    }

    /// [`Machine::get`] for a compound of variables, unrolled.
    #[inline(always)]
    pub fn get_flat<const N: usize>(
        &mut self,
        header: Cell,
        leaves: &[Leaf; N],
        term: Cell,
    ) -> bool {
        let term = self.memory.deref(term);
        if term.is_variable() {
            return self.bind_flat(header, leaves, term);
        }
        if !term.has_arguments() {
            return false;
        }
        let cells = &self.memory.region(term)[term.address()..];
        let arguments = match cells[1..].first_chunk::<N>() {
            Some(&arguments) if cells[0].key() == header => arguments,
            _ => {
                // The headers differ, so only a λ or an application can still match.
                let pattern = |Leaf { register, is_fresh }| {
                    if is_fresh {
                        Pattern::Fresh(register)
                    } else {
                        Pattern::Value(register)
                    }
                };
                return cells[0].is_higher_order()
                    && self.get_higher_order(header, &leaves.map(pattern), term);
            }
        };
        for (leaf, argument) in leaves.iter().zip(arguments) {
            if leaf.is_fresh {
                self.registers[leaf.register] = argument;
            } else if !self.memory.unify(argument, self.registers[leaf.register]) {
                return false;
            }
        }
        true
    }

    /// The writing mode of [`Machine::get_flat`].
    #[inline(always)]
    fn bind_flat<const N: usize>(
        &mut self,
        header: Cell,
        leaves: &[Leaf; N],
        variable: Cell,
    ) -> bool {
        let address = self.memory.heap.len();
        let mut is_bindable = true;
        let mut cells = [header; 1 + MOST_LEAVES];
        for position in 0..N {
            let leaf = leaves[position];
            let mut value = self.registers[leaf.register];
            if leaf.is_fresh {
                // An unbound variable is a cell that points to itself.
                value = variable.moved_to(address + 1 + position);
                self.registers[leaf.register] = value;
            } else if !value.is_literal() {
                value = self.memory.deref(value);
                is_bindable = is_bindable && self.memory.admits_argument(variable, value);
            }
            cells[1 + position] = value;
        }
        self.memory.heap.extend_from_slice(&cells[..1 + N]);
        if is_bindable {
            self.memory.set(variable.address(), Cell::compound(address));
        }
        is_bindable || self.bind_checked(variable, Cell::compound(address))
    }

    /// Binds with the occurs check and the scope check.
    #[inline(never)]
    fn bind_checked(&mut self, variable: Cell, compound: Cell) -> bool {
        self.memory.bind(variable, compound)
    }

    /// Only a λ or an application can equal a compound with another header.
    #[inline(never)]
    fn get_higher_order(&mut self, header: Cell, parts: &[Pattern], term: Cell) -> bool {
        if !term.has_arguments() || !self.memory.header(term).is_higher_order() {
            return false;
        }
        let reduced = self.memory.resolve(term);
        if reduced != term {
            return self.get_compound(header, parts, reduced);
        }
        // It is a λ, or its head is unbound. That takes the full unifier.
        let compound = self.build_new(header, parts, self.memory.parameters);
        self.memory.unify(term, compound)
    }

    /// Builds a pattern on the heap. New variables get this level.
    #[inline(always)]
    pub fn build(&mut self, pattern: &Pattern, level: u32) -> Cell {
        match *pattern {
            Pattern::Value(register) => self.registers[register],
            Pattern::Known(known) => known,
            Pattern::Fresh(register) => {
                self.registers[register] = self.memory.new_variable(level);
                self.registers[register]
            }
            Pattern::Compound(header, ref parts) => self.build_new(header, parts, level),
            Pattern::Open(functor, ref parts) => self.build_higher_order(functor, parts, level),
            Pattern::Apply(ref parts) => self.build_higher_order(Functor::APPLY, parts, level),
        }
    }

    /// A compound that no variable is about to be bound to.
    #[inline(never)]
    fn build_new(&mut self, header: Cell, parts: &[Pattern], level: u32) -> Cell {
        self.build_compound::<false>(header, parts, Cell::variable(0, level))
            .0
    }

    /// Builds a compound whose new variables are like `variable`. If `BINDS`, it also says whether
    /// `variable` can be bound to it without another check.
    #[inline(always)]
    fn build_compound<const BINDS: bool>(
        &mut self,
        header: Cell,
        parts: &[Pattern],
        variable: Cell,
    ) -> (Cell, bool) {
        let address = self.memory.heap.len();
        let mut is_bindable = BINDS;
        // Room for all arguments comes first, since nested compounds are built after it.
        match parts.len() {
            1 => self.memory.heap.extend([header; 2]),
            2 => self.memory.heap.extend([header; 3]),
            3 => self.memory.heap.extend([header; 4]),
            4 => self.memory.heap.extend([header; 5]),
            arity => self.memory.heap.resize(address + 1 + arity, header),
        }
        for (place, part) in (address + 1..).zip(parts) {
            self.memory.heap[place] = match *part {
                // It lives in the compound itself.
                Pattern::Fresh(register) => {
                    self.registers[register] = variable.moved_to(place);
                    variable.moved_to(place)
                }
                Pattern::Value(register) => {
                    let value = self.memory.deref(self.registers[register]);
                    is_bindable = is_bindable && self.memory.admits_argument(variable, value);
                    value
                }
                Pattern::Known(known) => known,
                _ => {
                    let (nested, is_also) = self.build_part::<BINDS>(part, variable);
                    is_bindable &= is_also;
                    nested
                }
            };
        }
        (Cell::compound(address), is_bindable)
    }

    /// A nested part, and whether it needs no other check. A higher-order one always needs it.
    #[inline(never)]
    fn build_part<const BINDS: bool>(&mut self, part: &Pattern, variable: Cell) -> (Cell, bool) {
        match part {
            Pattern::Compound(header, parts) => {
                self.build_compound::<BINDS>(*header, parts, variable)
            }
            _ => (self.build(part, variable.level()), false),
        }
    }

    /// Builds from the parts up, so that the header knows its loose indices and a redex is reduced.
    #[inline(never)]
    fn build_higher_order(&mut self, functor: Functor, parts: &[Pattern], level: u32) -> Cell {
        let mut cells = SmallVec::<[Cell; 8]>::new();
        for part in parts {
            let cell = self.build(part, level);
            cells.push(self.memory.deref(cell));
        }
        match functor {
            Functor::APPLY => self.memory.apply(cells[0], &cells[1..]),
            _ => self.memory.compound(functor, &cells),
        }
    }
}
