//! Runs Prolog's primitives, and the functions that the logic lacks, on the machine's own terms.
//!
//! Their one definition is the verifier's, which sees a machine through [`Store`]. A primitive can
//! make an atom or a functor that the program does not mention. That is declared on the spot, and
//! the session forgets it after the query.

use super::{Machine, Surroundings};
use crate::engine::Stop;
use crate::engine::code::{Address, FAIL, PrimitiveCall};
use crate::limits::{Deadline, abandon};
use crate::logic::{Declaration, Program, Symbol};
use crate::source::{Diagnostic, Span};
use crate::unify::{Cell, Functor, Memory, Tag};
use lollicert_verify::prover::search::{Halt, Output, Primitive, Shape, Store};
use smallvec::SmallVec;

/// How many steps of a walk pass between looks at the clock.
const STEPS_BETWEEN_CLOCKS: u32 = 1 << 16;
/// What a new name costs besides its text, in bytes.
const NAME_BYTES: usize = 64;

/// The machine's terms, as a primitive sees them.
pub struct Terms<'a> {
    memory: &'a mut Memory,
    program: &'a mut Program,
    output: &'a mut Output,
    /// The size of the names that search has made.
    bytes: &'a mut usize,
    deadline: &'a Deadline,
    steps: std::cell::Cell<u32>,
}

impl Store for Terms<'_> {
    type Term = Cell;
    type Name = Symbol;

    #[inline]
    fn resolve(&self, term: Cell) -> Cell {
        self.memory.deref(term)
    }

    #[inline(always)]
    fn shape(&self, term: Cell) -> Shape<Symbol> {
        let term = self.memory.deref(term);
        let (functor, arity) = match term.tag() {
            Tag::Variable => return Shape::Variable(term.address()),
            Tag::Int => return Shape::Integer(term.int()),
            Tag::Atom if let Some(text) = term.as_string() => return Shape::String(text),
            Tag::Atom => (term.functor(), 0),
            _ => (
                self.memory.header(term).functor(),
                self.memory.header(term).arity(),
            ),
        };
        match functor.constant() {
            Some(constant) => Shape::Compound(self.program[constant].name, arity),
            None => Shape::Integer(self.memory.as_integer(term).expect("it is a wide integer")),
        }
    }

    #[inline]
    fn argument(&self, compound: Cell, position: usize) -> Cell {
        self.memory.argument(self.memory.deref(compound), position)
    }

    fn text(&self, name: Symbol) -> &str {
        &self.program.symbols[name]
    }

    fn name(&mut self, text: &str) -> Symbol {
        self.program.symbols.find(text).unwrap_or_else(|| {
            *self.bytes += NAME_BYTES + text.len();
            self.program.symbols.intern(text)
        })
    }

    fn variable(&mut self) -> Cell {
        self.memory.new_variable(self.memory.parameters)
    }

    fn integer(&mut self, value: i64) -> Cell {
        self.memory.integer(value)
    }

    fn string(&mut self, text: Symbol) -> Cell {
        Cell::string(text)
    }

    fn compound(&mut self, functor: Symbol, arguments: &[Cell]) -> Cell {
        let declared = self.program.declarations.len();
        let functor = Functor::of(self.program.make_functor(functor, arguments.len()));
        *self.bytes += size_of::<Declaration>() * (self.program.declarations.len() - declared);
        match arguments {
            [] => Cell::atom(functor),
            _ => self.memory.compound(functor, arguments),
        }
    }

    fn unify(&mut self, left: Cell, right: Cell) -> bool {
        self.memory.unify(left, right)
    }

    #[inline]
    fn spend(&self) {
        self.steps.set(self.steps.get().wrapping_add(1));
        if self.steps.get().is_multiple_of(STEPS_BETWEEN_CLOCKS) {
            self.deadline.enforce();
            if self.memory.heap.len() > self.memory.ceiling {
                abandon("the heap is full");
            }
        }
    }

    fn output(&mut self) -> &mut Output {
        self.output
    }
}

impl Machine {
    pub(super) fn terms<'a>(&'a mut self, surroundings: &'a mut Surroundings) -> Terms<'a> {
        Terms {
            memory: &mut self.memory,
            program: surroundings.program,
            output: &mut self.written,
            bytes: &mut self.string_bytes,
            deadline: &surroundings.settings.deadline,
            steps: 0.into(),
        }
    }

    /// Runs a primitive, and returns the address to go on at.
    #[inline(never)]
    pub fn primitive(
        &mut self,
        call: &PrimitiveCall,
        address: Address,
        surroundings: &mut Surroundings,
    ) -> Address {
        let arguments = call
            .arguments
            .iter()
            .map(|&register| self.registers[register]);
        let arguments = SmallVec::<[Cell; 3]>::from_iter(arguments);
        if call.primitive == Primitive::Compare && self.signs.is_none() {
            let mut terms = self.terms(surroundings);
            let atom = |sign| {
                let name = terms.name(sign);
                terms.compound(name, &[])
            };
            self.signs = Some(["<", "=", ">"].map(atom));
        }
        match call
            .primitive
            .run(&mut self.terms(surroundings), &arguments)
        {
            Ok(true) => {
                let text = self.written.take();
                self.write(&text, address, surroundings)
            }
            Ok(false) => FAIL,
            Err(halt) => self.stop_at(halt, call.span, Stop::Error, surroundings),
        }
    }

    /// Stops at the goal that `span` marks, or else at the user's goal that led into the library.
    #[cold]
    pub(super) fn stop_at(
        &mut self,
        halt: Halt,
        mut span: Span,
        error: fn(Diagnostic) -> Stop,
        surroundings: &Surroundings,
    ) -> Address {
        let mut end = self.continuation;
        while surroundings.program.is_library(span) && end > 0 {
            let (call, .., previous) = Machine::frame(&self.frames, end, surroundings.code);
            span = surroundings.code.sites.get(&call).copied().unwrap_or(span);
            end = previous;
        }
        match halt {
            Halt::Error(message) => self.halt(error(Diagnostic::error(span, message))),
            Halt::Undecided(message) => self.limit(span, &message),
        }
    }
}
