//! From core terms to patterns and stored terms.
//!
//! A part without logic variables is stored once, when it is compiled, so `f (g a) X` becomes `f`
//! of one known cell and a register. A pattern is either *built* or *matched*. Matching is
//! first-order: a λ or an applied variable in a head is received in a register, then built and
//! passed to the unifier. So `lam (x \ F x x)` matches `lam R`, and then unifies `R` with the λ.

use super::Compiler;
use super::function::{Function, Scope};
use crate::engine::code::{Expression, Instruction, Pattern, Register, connective_functor};
use crate::limits::deep;
use crate::logic::{Head, Node, Operator, Term};
use crate::source::Span;
use crate::unify::{Cell, Functor};
use smallvec::SmallVec;

/// A pattern nests no deeper, so that it can be walked by plain recursion. What is deeper goes
/// through a register.
const DEEPEST: usize = 48;

/// One level of an unfolded term.
enum Layer {
    Leaf(Cell),
    /// With the number of binders that each part is under.
    Compound(Functor, SmallVec<[(Term, u32); 4]>),
    /// A variable, by its index, and its arguments if it has any.
    Applied(u32, SmallVec<[(Term, u32); 4]>),
}

impl Compiler<'_> {
    /// Unfolds a term's head, and splits it into a functor and parts.
    fn layer(&mut self, term: Term) -> Layer {
        let term = self.program.expose(term);
        let node = self.program.terms.node(term);
        let mut parts = SmallVec::new();
        self.program
            .terms
            .for_each_part(term, |part, binders| parts.push((part, binders)));
        if parts.len() >= Cell::MAX_ARITY {
            self.too_large(Span::default());
            return Layer::Leaf(Cell::NIL);
        }
        let functor = match node {
            Node::Int(value) => return Layer::Leaf(self.memory.integer(value)),
            Node::Str(text) => return Layer::Leaf(Cell::string(text)),
            Node::Root(Head::Bound(index), _) => return Layer::Applied(index, parts),
            Node::Root(Head::Param(_), _) => unreachable!("programs and goals are closed"),
            Node::Root(Head::Const(constant), _) => Functor::of(constant),
            Node::Lam(_) => Functor::LAM,
            _ => connective_functor(node),
        };
        if parts.is_empty() {
            Layer::Leaf(Cell::atom(functor))
        } else {
            Layer::Compound(functor, parts)
        }
    }

    /// The stored form of a term that mentions no logic variable.
    pub fn known(&mut self, term: Term) -> Cell {
        if let Some(&known) = self.known.get(&term) {
            return known;
        }
        let (functor, mut cells, parts) = match self.layer(term) {
            Layer::Leaf(leaf) => return leaf,
            Layer::Applied(index, parts) if parts.is_empty() => return Cell::bound(index),
            Layer::Applied(index, parts) => (Functor::APPLY, vec![Cell::bound(index)], parts),
            Layer::Compound(functor, parts) => (functor, Vec::new(), parts),
        };
        for (part, binders) in parts {
            let part = deep(|| self.known(part));
            cells.push(if binders > 0 {
                self.memory.stored_lambda(part)
            } else {
                part
            });
        }
        // Its one part was under a binder, and so is a λ already.
        let stored = if functor == Functor::LAM {
            cells[0]
        } else {
            self.memory.store(functor, &cells)
        };
        self.known.insert(term, stored);
        stored
    }
}

/// Where a pattern is being compiled.
#[derive(Clone, Copy)]
struct Place {
    scope: Scope,
    /// The λs of the term that enclose it.
    binders: u32,
    /// How deep it is in the pattern, to be held against [`DEEPEST`].
    nesting: usize,
}

impl Function<'_, '_> {
    /// A pattern for a variable. The first occurrence gives it a register: the one that the first
    /// call wants, if that is vacant.
    pub fn occurrence(&mut self, variable: Scope) -> Pattern {
        match self.variables[variable].register {
            Some(register) => Pattern::Value(register),
            None => {
                let destination = self.variables[variable].destination;
                let vacated = self
                    .vacated
                    .iter()
                    .position(|&vacated| Some(vacated) == destination);
                let register = vacated
                    .map(|position| self.vacated.swap_remove(position))
                    .unwrap_or_else(|| self.register());
                Pattern::Fresh(*self.variables[variable].register.insert(register))
            }
        }
    }

    /// A pattern to build the term from. Parts of it may be built at once, so use it before the
    /// next.
    pub fn build(&mut self, term: Term, scope: Scope) -> Pattern {
        if self.is_deep(term, DEEPEST, 0) {
            // Otherwise a part that is built early could come before its variables' first
            // occurrences.
            for index in self.loose_indices(term) {
                self.initialise(self.variable(scope, index));
            }
        }
        self.built(
            term,
            Place {
                scope,
                binders: 0,
                nesting: 0,
            },
        )
        .0
    }

    /// Whether a logic variable occurs more than `room` levels down.
    fn is_deep(&mut self, term: Term, room: usize, binders: u32) -> bool {
        self.compiler.program.terms.loose(term) > binders
            && match self.compiler.layer(term) {
                Layer::Leaf(_) => false,
                Layer::Compound(_, parts) | Layer::Applied(_, parts) => {
                    room == 0
                        || parts
                            .iter()
                            .any(|&(part, more)| self.is_deep(part, room - 1, binders + more))
                }
            }
    }

    /// The pattern for a part of a term, and whether it may mention the variable of a λ around it.
    fn built(&mut self, term: Term, place: Place) -> (Pattern, bool) {
        if self.compiler.program.terms.loose(term) <= place.binders {
            let known = self.compiler.known(term);
            return (
                Pattern::Known(known),
                self.compiler.memory.traits(known).loose() > 0,
            );
        }
        // Build this part first, and refer to its register.
        if place.nesting > DEEPEST {
            let (pattern, is_open) = deep(|| {
                self.built(
                    term,
                    Place {
                        nesting: 0,
                        ..place
                    },
                )
            });
            return (Pattern::Value(self.put(pattern).0), is_open);
        }
        let (functor, mut patterns, parts, mut is_open) = match self.compiler.layer(term) {
            Layer::Leaf(leaf) => return (Pattern::Known(leaf), false),
            Layer::Compound(functor, parts) => (functor, Vec::new(), parts, false),
            Layer::Applied(index, parts) => {
                let head = match index.checked_sub(place.binders) {
                    Some(outer) => self.occurrence(self.variable(place.scope, outer)),
                    None => Pattern::Known(Cell::bound(index)),
                };
                if parts.is_empty() {
                    return (head, index < place.binders);
                }
                (Functor::APPLY, vec![head], parts, index < place.binders)
            }
        };
        for (part, binders) in parts {
            let inner = Place {
                binders: place.binders + binders,
                nesting: place.nesting + 1,
                ..place
            };
            let (pattern, part_is_open) = self.built(part, inner);
            // Where no λ encloses this compound, whatever its parts mention is bound inside them.
            is_open |= part_is_open && inner.binders > binders;
            patterns.push(if binders > 0 {
                Pattern::Open(Functor::LAM, [pattern].into())
            } else {
                pattern
            });
        }
        let pattern = match functor {
            // Its one part was under a binder, and so is a λ already.
            Functor::LAM => patterns.remove(0),
            Functor::APPLY => Pattern::Apply(patterns.into()),
            _ if is_open => Pattern::Open(functor, patterns.into()),
            _ => Pattern::Compound(Cell::header(functor, patterns.len()), patterns.into()),
        };
        (pattern, is_open)
    }

    /// A first-order pattern to match. Its other parts are left in `deferred`, each with the
    /// register that gets it.
    fn matched(
        &mut self,
        term: Term,
        scope: Scope,
        nesting: usize,
        deferred: &mut Vec<(Register, Term)>,
    ) -> Pattern {
        if self.compiler.program.terms.loose(term) == 0 {
            return Pattern::Known(self.compiler.known(term));
        }
        match self.compiler.layer(term) {
            Layer::Leaf(leaf) => Pattern::Known(leaf),
            Layer::Applied(index, parts) if parts.is_empty() => {
                self.occurrence(self.variable(scope, index))
            }
            Layer::Compound(functor, parts)
                if nesting < DEEPEST && parts.iter().all(|&(_, binders)| binders == 0) =>
            {
                let patterns = parts
                    .iter()
                    .map(|&(part, _)| self.matched(part, scope, nesting + 1, deferred))
                    .collect();
                Pattern::Compound(Cell::header(functor, parts.len()), patterns)
            }
            _ => {
                let register = self.register();
                deferred.push((register, term));
                Pattern::Fresh(register)
            }
        }
    }

    /// Unifies each register with its term: the first-order parts first, so that fewer equations
    /// are postponed. If `vacate`, nothing else needs what the registers hold.
    pub fn get(&mut self, equations: &[(Register, Term)], scope: Scope, vacate: bool) {
        let mut deferred = Vec::new();
        for &(register, term) in equations {
            if vacate {
                self.vacated.push(register);
            }
            let pattern = self.matched(term, scope, 0, &mut deferred);
            self.emit(Instruction::Get(register, pattern));
        }
        for (register, term) in deferred {
            self.with_term(term, scope, |function, built| {
                function.emit(Instruction::Get(register, Pattern::Value(built)))
            });
            self.release(register);
        }
    }

    /// Compiles the operators that are written. Anything else is built as a term, and evaluated at
    /// run time.
    pub fn expression(&mut self, term: Term, scope: Scope, nesting: usize) -> Expression {
        let operation =
            self.compiler
                .program
                .terms
                .as_constant(term)
                .and_then(|(constant, operands)| {
                    let operator = self.compiler.program[constant].operator?;
                    match (operator, operands) {
                        (Operator::Absolute | Operator::Negate, &[operand]) => {
                            Some((operator, operand, None))
                        }
                        (_, &[left, right]) => Some((operator, left, Some(right))),
                        _ => None,
                    }
                });
        match (self.node(term), operation) {
            (Node::Int(value), _) => Expression::Int(value),
            (_, Some((operator, left, right))) if nesting < DEEPEST => {
                let left = self.expression(left, scope, nesting + 1);
                let right = right.map_or(Expression::Int(0), |right| {
                    self.expression(right, scope, nesting + 1)
                });
                Expression::Operation(operator, Box::new([left, right]))
            }
            (Node::Root(_, spine), None)
                if nesting < DEEPEST
                    && let Some(function) = self.compiler.program.function(term) =>
            {
                let operands = self.compiler.program.terms.arguments(spine).to_vec();
                let operands = [0, 1].map(|position| match operands.get(position) {
                    Some(&operand) => self.expression(operand, scope, nesting + 1),
                    None => Expression::Int(0),
                });
                Expression::Function(Box::new((function, operands)))
            }
            _ => {
                let pattern = self.build(term, scope);
                Expression::Value(self.put(pattern).0)
            }
        }
    }
}
