//! The tagged words that terms are made of at run time.
//!
//! The lowest three bits are the [`Tag`]. The other bits hold, from low to high:
//!
//! | tag | payload |
//! |---|---|
//! | `Variable` | address (32 bits), level (28), whether it is marked (1) |
//! | `Compound`, `Stored` | address (32) |
//! | `Atom` | functor or symbol (32), whether it is a string (1) |
//! | `Int` | a signed integer (61) |
//! | `Parameter`, `Bound` | number (32) |
//! | `Header` | functor (27), arity (16), and the [`Traits`]: loose (15), sealed, ground, parameters |

use crate::logic::{Constant, Symbol};

/// A term in one word: three bits of tag, and a payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell(u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    /// A heap address and a level. The variable is unbound while that address holds this cell.
    Variable,
    /// The heap address of a header, which its arguments follow.
    Compound,
    /// The same in the store, where terms are ground, normal and unique.
    Stored,
    /// A functor without arguments, or a string.
    Atom,
    Int,
    Parameter,
    /// A de Bruijn index.
    Bound,
    /// Not a term: the first word of a compound.
    Header,
}

/// What a compound is built with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Functor(pub u32);

impl Functor {
    pub const LAM: Functor = Functor(0);
    /// Its first argument is the head: a variable, a parameter or an index.
    pub const APPLY: Functor = Functor(1);
    /// An integer that needs more than 61 bits, as two halves.
    pub const WIDE: Functor = Functor(2);
    /// Groups cells for the engine's own use.
    pub const TUPLE: Functor = Functor(3);
    /// A tabled call, and an answer to one.
    pub const CALL: Functor = Functor(4);
    pub const ANSWER: Functor = Functor(5);
    /// Connectives follow, for formulas that are written or compared.
    pub const CONNECTIVES: u32 = 6;
    /// The program's constants follow the connectives.
    const CONSTANTS: u32 = 32;

    pub fn of(constant: Constant) -> Functor {
        Functor(constant.0 + Self::CONSTANTS)
    }

    pub fn constant(self) -> Option<Constant> {
        self.0.checked_sub(Self::CONSTANTS).map(Constant)
    }
}

const TAG_BITS: u32 = 3;
const TAG_MASK: u64 = (1 << TAG_BITS) - 1;
/// The width of an address, symbol or number, which starts the payload.
const NUMBER_BITS: u32 = 32;
const NUMBER_MASK: u64 = (1 << NUMBER_BITS) - 1;
/// In an atom's payload.
const STRING: u64 = 1 << NUMBER_BITS;
/// In a variable, as a position in the whole word.
const MARKED: u64 = 1 << 63;
// The fields of a header, as positions in the whole word.
const ARITY_SHIFT: u32 = 30;
const LOOSE_SHIFT: u32 = 46;
const SEALED: u64 = 1 << 61;
const GROUND: u64 = 1 << 62;
const PARAMETERS: u64 = 1 << 63;

impl Default for Cell {
    fn default() -> Self {
        Cell::NIL
    }
}

impl Cell {
    /// The empty tuple, which ends lists and stands for "none".
    pub const NIL: Cell = Cell::atom(Functor::TUPLE);
    /// Levels and parameters stay below this.
    pub const LEVELS: u32 = (1 << 28) - 1;
    pub const MAX_ARITY: usize = 0xFFFF;
    /// A header's `loose` saturates here, and then means "any".
    pub const ANY_LOOSE: u32 = 0x7FFF;

    const fn new(tag: Tag, payload: u64) -> Cell {
        Cell(payload << TAG_BITS | tag as u64)
    }

    #[inline(always)]
    pub fn tag(self) -> Tag {
        match self.0 & TAG_MASK {
            0 => Tag::Variable,
            1 => Tag::Compound,
            2 => Tag::Stored,
            3 => Tag::Atom,
            4 => Tag::Int,
            5 => Tag::Parameter,
            6 => Tag::Bound,
            _ => Tag::Header,
        }
    }

    /// A variable that may mention the parameters below `level`.
    pub fn variable(address: usize, level: u32) -> Cell {
        Cell::new(
            Tag::Variable,
            u64::from(level) << NUMBER_BITS | address as u64,
        )
    }

    pub fn compound(address: usize) -> Cell {
        Cell::new(Tag::Compound, address as u64)
    }

    pub fn stored(address: usize) -> Cell {
        Cell::new(Tag::Stored, address as u64)
    }

    pub const fn atom(functor: Functor) -> Cell {
        Cell::new(Tag::Atom, functor.0 as u64)
    }

    pub fn string(text: Symbol) -> Cell {
        Cell::new(Tag::Atom, STRING | u64::from(text.0))
    }

    /// An integer, if it fits in a cell.
    #[inline(always)]
    pub fn small_int(value: i64) -> Option<Cell> {
        (value << TAG_BITS >> TAG_BITS == value).then_some(Cell::new(Tag::Int, value as u64))
    }

    /// A number of the engine's own, such as a position, disguised as an integer.
    pub const fn count(value: usize) -> Cell {
        Cell::new(Tag::Int, value as u64)
    }

    pub fn parameter(number: u32) -> Cell {
        Cell::new(Tag::Parameter, u64::from(number))
    }

    pub fn bound(index: u32) -> Cell {
        Cell::new(Tag::Bound, u64::from(index))
    }

    /// The address, index, parameter number or count.
    #[inline(always)]
    pub fn number(self) -> u32 {
        (self.0 >> TAG_BITS) as u32
    }

    #[inline(always)]
    pub fn address(self) -> usize {
        self.number() as usize
    }

    /// The same variable or compound at another address.
    #[inline(always)]
    pub fn moved_to(self, address: usize) -> Cell {
        Cell(self.0 & !(NUMBER_MASK << TAG_BITS) | (address as u64) << TAG_BITS)
    }

    /// Of a variable.
    #[inline(always)]
    pub fn level(self) -> u32 {
        (self.0 >> (TAG_BITS + NUMBER_BITS)) as u32 & Self::LEVELS
    }

    /// Whether a variable may occur in a sealed term. `occurs.rs` explains both.
    #[inline(always)]
    pub fn is_marked(self) -> bool {
        self.0 & MARKED != 0
    }

    /// The same variable, with or without a mark.
    #[inline(always)]
    pub fn with_mark(self, is_marked: bool) -> Cell {
        Cell(self.0 & !MARKED | if is_marked { MARKED } else { 0 })
    }

    #[inline(always)]
    pub fn int(self) -> i64 {
        self.0 as i64 >> TAG_BITS
    }

    pub fn as_string(self) -> Option<Symbol> {
        (self.tag() == Tag::Atom && self.0 >> TAG_BITS & STRING != 0)
            .then_some(Symbol(self.number()))
    }

    #[inline(always)]
    pub fn is_variable(self) -> bool {
        self.tag() == Tag::Variable
    }

    /// Whether it is a variable or a compound that is not stored. Theirs are the first two tags.
    #[inline(always)]
    pub fn is_on_heap(self) -> bool {
        self.0 & TAG_MASK <= Tag::Compound as u64
    }

    #[inline(always)]
    pub fn has_arguments(self) -> bool {
        matches!(self.tag(), Tag::Compound | Tag::Stored)
    }

    /// Whether any variable may be bound to this without a check.
    #[inline(always)]
    pub fn is_literal(self) -> bool {
        matches!(self.tag(), Tag::Atom | Tag::Int)
    }

    /// The header of a closed compound that is not known to be ground.
    pub const fn header(functor: Functor, arity: usize) -> Cell {
        Cell((arity as u64) << ARITY_SHIFT | (functor.0 as u64) << TAG_BITS | Tag::Header as u64)
    }

    /// Of a header or an atom.
    #[inline(always)]
    pub fn functor(self) -> Functor {
        Functor((self.0 >> TAG_BITS) as u32 & ((1 << (ARITY_SHIFT - TAG_BITS)) - 1))
    }

    #[inline(always)]
    pub fn arity(self) -> usize {
        (self.0 >> ARITY_SHIFT) as usize & Self::MAX_ARITY
    }

    /// A header's functor and arity alone.
    #[inline(always)]
    pub fn key(self) -> Cell {
        Cell(self.0 & ((1 << LOOSE_SHIFT) - 1))
    }

    /// Whether a header is of a λ or an application, which may equal terms with other headers.
    #[inline(always)]
    pub fn is_higher_order(self) -> bool {
        self.functor().0 <= Functor::APPLY.0
    }

    #[inline(always)]
    pub fn traits(self) -> Traits {
        Traits(self.0 & !((1 << LOOSE_SHIFT) - 1))
    }

    #[inline(always)]
    pub fn with_traits(self, traits: Traits) -> Cell {
        Cell(self.key().0 | traits.0)
    }
}

/// What is known of a term without looking inside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Traits(u64);

impl Traits {
    /// Ground, closed and without parameters.
    pub const LITERAL: Traits = Traits(SEALED | GROUND);
    pub const PARAMETER: Traits = Traits(SEALED | GROUND | PARAMETERS);
    /// Closed, and all its variables are marked.
    pub const SEALED: Traits = Traits(SEALED);
    /// Closed, and perhaps not ground.
    pub const UNKNOWN: Traits = Traits(0);

    #[inline(always)]
    pub fn with_loose(self, loose: u32) -> Traits {
        let flags = self.0 & (SEALED | GROUND | PARAMETERS);
        Traits(flags | u64::from(loose.min(Cell::ANY_LOOSE)) << LOOSE_SHIFT)
    }

    /// No index in the term reaches past this many binders.
    #[inline(always)]
    pub fn loose(self) -> u32 {
        (self.0 >> LOOSE_SHIFT) as u32 & Cell::ANY_LOOSE
    }

    /// Whether this many binders surely bind all of the term's indices.
    #[inline(always)]
    pub fn is_closed_under(self, binders: u32) -> bool {
        self.loose() <= binders.min(Cell::ANY_LOOSE - 1)
    }

    /// Whether it is known to have no unbound variable.
    #[inline(always)]
    pub fn is_ground(self) -> bool {
        self.0 & GROUND != 0
    }

    /// Whether it is known to have no unbound variable but marked ones.
    #[inline(always)]
    pub fn is_sealed(self) -> bool {
        self.0 & SEALED != 0
    }

    /// Meaningful for a ground term.
    #[inline(always)]
    pub fn has_parameters(self) -> bool {
        self.0 & PARAMETERS != 0
    }

    /// The traits of a compound of both terms.
    #[inline(always)]
    pub fn and(self, other: Traits) -> Traits {
        self.and_flags(other)
            .with_loose(self.loose().max(other.loose()))
    }

    /// The same, without regard to loose indices.
    #[inline(always)]
    pub fn and_flags(self, other: Traits) -> Traits {
        Traits(self.0 & other.0 & (SEALED | GROUND) | (self.0 | other.0) & PARAMETERS)
    }

    /// The traits of a λ with this body.
    #[inline(always)]
    pub fn under_lambda(self) -> Traits {
        if self.loose() == Cell::ANY_LOOSE {
            self
        } else {
            self.with_loose(self.loose().saturating_sub(1))
        }
    }
}
