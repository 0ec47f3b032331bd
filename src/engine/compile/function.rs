//! The state of compiling one stretch of code: its variables, registers and instructions.
//!
//! A [`Function`] is one clause, one version of a forward rule, the goal of a monad, or the query.
//! The other files of the compiler add methods to it.
//!
//! Terms name variables by de Bruijn indices, so each formula comes with a [`Scope`] that resolves
//! them. Scopes form a tree, since the two sides of `A & B` extend the same one. A variable gets a
//! register at its first occurrence, not at its binder: in `∃X. p (f X)`, `X` is made while `f X`
//! is built.

use super::{Compiler, liveness, specialise};
use crate::engine::code::{
    ARGUMENTS, Address, CLOSURE, Call, Callee, Event, Instruction, Pattern, Register, ZERO,
};
use crate::engine::residuate::Placed;
use crate::logic::{Head, Node, Outline, Term};
use crate::source::Span;
use crate::unify::{Cell, Functor};
use rustc_hash::FxHashSet;

/// A variable, which also stands for the scope in which it is innermost.
pub type Scope = usize;
/// The root of the tree of scopes. It is no variable.
pub const EMPTY: Scope = 0;

/// What the compiler knows of a bound variable.
#[derive(Clone, Copy)]
pub struct Variable {
    /// The scope in which it was bound.
    outer: Scope,
    /// How many of the variables just before it enclose it, so that an index can skip them at once.
    run: usize,
    /// Once it has occurred.
    pub register: Option<Register>,
    /// Where the first call wants it.
    pub destination: Option<Register>,
    /// Whether nothing can mention it.
    is_unused: bool,
}

/// A formula with the meaning of its loose indices, and its place in the source.
#[derive(Clone, Copy)]
pub struct Formula<'o> {
    pub term: Term,
    pub scope: Scope,
    pub outline: &'o Outline,
}

impl<'o> Formula<'o> {
    /// A part that is under no new binder.
    pub fn part(self, position: usize, term: Term) -> Self {
        Formula {
            term,
            outline: self.outline.part(position),
            ..self
        }
    }

    /// All the parts, none of which is under a new binder.
    pub fn parts<const N: usize>(self, terms: [Term; N]) -> [Self; N] {
        std::array::from_fn(|position| self.part(position, terms[position]))
    }

    /// The body of a quantifier, in the scope that binds its variable.
    pub fn body(self, term: Term, scope: Scope) -> Self {
        Formula {
            scope,
            ..self.part(1, term)
        }
    }

    /// `scopes` has the scope at each depth of the clause.
    pub fn of(placed: Placed<'o>, scopes: &[Scope]) -> Self {
        Formula {
            term: placed.term,
            scope: scopes[placed.depth],
            outline: placed.outline,
        }
    }
}

pub struct Function<'c, 'a> {
    pub compiler: &'c mut Compiler<'a>,
    /// Its jumps count from its own start.
    pub body: Vec<Instruction>,
    pub variables: Vec<Variable>,
    /// Whether local forward rules solve their outermost premise first.
    pub outside_in: bool,
    pub span: Span,
    /// The argument registers whose terms have been matched, and that no variable has taken since.
    pub vacated: Vec<Register>,
    /// The register with the number of choices that a cut keeps, where there is a cut.
    pub barrier: Option<Register>,
    /// As [`crate::engine::code::Code::sites`], counting from its own start.
    pub sites: Vec<(Address, Span)>,
    /// How many registers have been handed out or reserved.
    registers: usize,
    /// Those that may be handed out again.
    free: Vec<Register>,
}

impl<'c, 'a> Function<'c, 'a> {
    pub fn new(compiler: &'c mut Compiler<'a>, outside_in: bool, span: Span) -> Self {
        let variables = vec![Variable {
            outer: EMPTY,
            run: 0,
            register: None,
            destination: None,
            is_unused: true,
        }];
        Function {
            compiler,
            body: Vec::new(),
            variables,
            outside_in,
            span,
            vacated: Vec::new(),
            barrier: None,
            sites: Vec::new(),
            registers: ARGUMENTS,
            free: Vec::new(),
        }
    }

    /// Adds the code to the program's, and returns its address.
    pub fn finish(mut self) -> Address {
        if self.registers > usize::from(ZERO) {
            self.compiler.too_large(self.span);
        }
        let start = self.compiler.code.instructions.len() as Address;
        liveness::fill_in_saved_registers(&mut self.body);
        for instruction in &mut self.body {
            specialise::specialise(instruction);
            if let Some(target) = instruction.target() {
                *target += start;
            }
        }
        let sites = self.sites.iter().map(|&(call, span)| (start + call, span));
        self.compiler.code.sites.extend(sites);
        self.compiler.code.instructions.append(&mut self.body);
        start
    }

    pub fn emit(&mut self, instruction: Instruction) {
        self.body.push(instruction);
    }

    pub fn node(&self, term: Term) -> Node {
        self.compiler.program.terms.node(term)
    }

    pub fn is_recording(&self) -> bool {
        self.compiler.settings.proofs
    }

    /// Emits an entry of the log, if proofs are wanted.
    pub fn log(&mut self, event: Event, operands: &[Register]) {
        if self.is_recording() {
            self.compiler.code.events.push(event);
            self.emit(Instruction::Log(
                self.compiler.code.events.len() as u32 - 1,
                operands.into(),
            ));
        }
    }

    /// Logs the number of a clause or a branch, if only those are wanted.
    pub fn log_choice(&mut self, number: u32) {
        if self.compiler.settings.choices {
            self.emit(Instruction::Log(number, Box::default()));
        }
    }

    /// Keeps the registers of this many arguments from other use.
    pub fn reserve_arguments(&mut self, arity: usize) {
        self.registers = self.registers.max(ARGUMENTS + arity);
    }

    /// A register that is not in use. Too many of them are noticed by [`Function::finish`].
    pub fn register(&mut self) -> Register {
        self.free.pop().unwrap_or_else(|| {
            self.registers += 1;
            (self.registers - 1) as Register
        })
    }

    pub fn release(&mut self, register: Register) {
        self.free.push(register);
    }

    /// Emits an instruction that sets a new register.
    pub fn produce(&mut self, instruction: impl FnOnce(Register) -> Instruction) -> Register {
        let register = self.register();
        self.emit(instruction(register));
        register
    }

    /// Emits the last instruction that needs a register.
    pub fn consume(
        &mut self,
        register: Register,
        instruction: impl FnOnce(Register) -> Instruction,
    ) {
        self.emit(instruction(register));
        self.release(register);
    }

    /// A scope with one more variable, which has a value already if it has a register.
    pub fn bind(&mut self, outer: Scope, register: Option<Register>) -> Scope {
        let run = if outer + 1 == self.variables.len() {
            self.variables[outer].run + 1
        } else {
            0
        };
        self.variables.push(Variable {
            outer,
            run,
            register,
            destination: None,
            is_unused: false,
        });
        self.variables.len() - 1
    }

    /// A scope with one more binder, which only keeps the indices of the others right.
    pub fn bind_unused(&mut self, outer: Scope) -> Scope {
        let variable = self.bind(outer, None);
        self.variables[variable].is_unused = true;
        variable
    }

    /// The variable that a de Bruijn index names.
    pub fn variable(&self, mut scope: Scope, index: u32) -> Scope {
        let mut index = index as usize;
        while index > self.variables[scope].run {
            let run = self.variables[scope].run;
            scope = self.variables[scope - run].outer;
            index = index - run - 1;
        }
        scope - index
    }

    /// The register of a variable, which is made now if it has not occurred yet.
    pub fn initialise(&mut self, variable: Scope) -> Register {
        self.variables[variable].register.unwrap_or_else(|| {
            let register =
                self.produce(|register| Instruction::Put(register, Pattern::Fresh(register)));
            *self.variables[variable].register.insert(register)
        })
    }

    /// Makes every variable in scope, before a parameter that they must not see.
    pub fn initialise_all(&mut self, mut scope: Scope) {
        while scope != EMPTY {
            if !self.variables[scope].is_unused {
                self.initialise(scope);
            }
            scope = self.variables[scope].outer;
        }
    }

    /// The indices that are loose in a term, in ascending order.
    pub fn loose_indices(&self, term: Term) -> Vec<u32> {
        let terms = &self.compiler.program.terms;
        let mut indices = Vec::new();
        let mut pending = vec![(term, 0)];
        let mut seen = FxHashSet::default();
        while let Some((term, depth)) = pending.pop() {
            if terms.loose(term) > depth && seen.insert((term, depth)) {
                if let Node::Root(Head::Bound(index), _) = terms.node(term) {
                    indices.extend(index.checked_sub(depth));
                }
                terms.for_each_part(term, |part, binders| pending.push((part, depth + binders)));
            }
        }
        indices.sort_unstable();
        indices.dedup();
        indices
    }

    /// The variables that occur in a formula.
    pub fn mentioned(&self, formula: Formula) -> Vec<Scope> {
        self.loose_indices(formula.term)
            .into_iter()
            .map(|index| self.variable(formula.scope, index))
            .collect()
    }

    /// A scope in which only these indices, in ascending order, can be mentioned.
    pub fn captured_scope(&mut self, captured: &[u32]) -> Scope {
        let depth = captured.last().map_or(0, |&index| index + 1);
        (0..depth)
            .rev()
            .fold(EMPTY, |outer, index| match captured.binary_search(&index) {
                Ok(_) => self.bind(outer, None),
                Err(_) => self.bind_unused(outer),
            })
    }

    /// A tuple of an address, if there is one, and the variables with these indices.
    pub fn closure(&mut self, address: Option<Pattern>, scope: Scope, captured: &[u32]) -> Pattern {
        let variables = captured
            .iter()
            .map(|&index| self.occurrence(self.variable(scope, index)));
        let parts: Box<[_]> = address.into_iter().chain(variables).collect();
        Pattern::Compound(Cell::header(Functor::TUPLE, parts.len()), parts)
    }

    /// Takes the captured variables out of the closure that this code was entered with.
    pub fn unpack_closure(&mut self, captured: &[u32]) -> Scope {
        // The closure starts with this code's address, which is not needed again.
        let scope = self.captured_scope(captured);
        let address = Pattern::Fresh(self.register());
        let closure = self.closure(Some(address), scope, captured);
        self.emit(Instruction::Get(CLOSURE, closure));
        scope
    }

    /// Builds the arguments, and emits a call. The registers to save are filled in by `finish`.
    pub fn call(&mut self, callee: Callee, arguments: Vec<Pattern>, is_last: bool) {
        let mut moves = Vec::new();
        let mut temporaries = Vec::new();
        let arity = arguments.len();
        for (position, argument) in arguments.into_iter().enumerate() {
            let (source, is_temporary) = self.put(argument);
            if is_temporary {
                temporaries.push(source);
            }
            moves.push(((ARGUMENTS + position) as Register, source));
        }
        // The spare breaks cycles of moves, so it must be neither a source nor a target.
        let spare = self.registers.max(ARGUMENTS + arity);
        if spare >= usize::from(ZERO) {
            return self.compiler.too_large(self.span);
        }
        let moves = liveness::sequence(moves, spare as Register).into();
        self.emit(Instruction::Call(Call {
            callee,
            moves,
            arity: arity as u16,
            saved: (!is_last).then(Box::default),
        }));
        self.free.extend(temporaries);
    }

    /// A register that holds the term, and whether it is a new one.
    pub fn put(&mut self, term: Pattern) -> (Register, bool) {
        match term {
            Pattern::Value(register) => (register, false),
            Pattern::Fresh(register) => {
                self.emit(Instruction::Put(register, term));
                (register, false)
            }
            _ => (
                self.produce(|register| Instruction::Put(register, term)),
                true,
            ),
        }
    }

    /// Builds a term for `user` to read.
    pub fn with_term(&mut self, term: Term, scope: Scope, user: impl FnOnce(&mut Self, Register)) {
        let pattern = self.build(term, scope);
        let (register, is_temporary) = self.put(pattern);
        user(self, register);
        if is_temporary {
            self.free.push(register);
        }
    }
}
