//! Connectives as search instructions: right inversion, `Γ; Δ ⇒ A`, and right focus, `Γ; Δ ≫ S`.
//!
//! | goal | code |
//! |---|---|
//! | an atom | `Call` |
//! | `A ⊗ B` | `A`, then `B` |
//! | `A ⊕ B` | `Try L`, `A`, `Jump M`, `L: B`, `M:` |
//! | `∃x. A` | `A`, which makes `x` where it first occurs |
//! | `Πx. A` | `Parameter`, `A` |
//! | `S ⊸ A` | `Open`, the `Assume`s of `S`, `A`, `Close` |
//! | `A & B` | `BeginAdditive`, `A`, `NextAdditive`, `B`, `EndAdditive` |
//! | `!A`, `@A` | `Restrict`, `A`, `Release` |
//! | `once A` | `Mark`, `A`, `Cut` |
//! | `{S}` | `Open`, a `Call` of a forward phase with the closure of `S`, `Close` |
//!
//! A goal `is_last` if nothing follows it in its function. Its code then returns by itself, by a
//! last call if it can. Source: Pfenning, *Logic Programming*, lecture 8, section 8.3.

use super::function::{Formula, Function, Scope};
use super::inversion::Sequel;
use crate::engine::code::{Address, Callee, Event, Instruction, Output, Pattern, Register};
use crate::limits::deep;
use crate::logic::{Constant, Head, Modality, Node, Term};
use crate::source::Span;
use crate::unify::Cell;

impl Function<'_, '_> {
    /// Solves goals in order. If the last of them `is_last`, so is everything that this code does.
    pub fn goals(&mut self, goals: &[Formula], is_last: bool) {
        for (position, &goal) in goals.iter().enumerate() {
            self.settle_shared(goal, goals[position + 1..].iter().copied());
            self.goal(goal, is_last && position + 1 == goals.len());
        }
        if is_last && goals.is_empty() {
            self.emit(Instruction::Proceed);
        }
    }

    /// Makes the variables that a goal with branches shares with later ones. In `(p X ; q), r X`,
    /// the second branch would otherwise reach `r` with no `X`.
    pub fn settle_shared<'o>(&mut self, goal: Formula, later: impl Iterator<Item = Formula<'o>>) {
        if self.compiler.has_choice(goal.term) {
            let later: Vec<Scope> = later.flat_map(|later| self.mentioned(later)).collect();
            for variable in self
                .mentioned(goal)
                .into_iter()
                .filter(|variable| later.contains(variable))
            {
                self.initialise(variable);
            }
        }
    }

    /// Solves one goal.
    pub fn goal(&mut self, goal: Formula, is_last: bool) {
        let goal = Formula {
            term: self.compiler.program.expose(goal.term),
            ..goal
        };
        let has_proceeded = deep(|| self.connective(goal, is_last));
        if is_last && !has_proceeded {
            self.emit(Instruction::Proceed);
        }
    }

    /// Compiles a goal by its outermost connective. Says whether it took care of `is_last`.
    fn connective(&mut self, goal: Formula, is_last: bool) -> bool {
        match self.node(goal.term) {
            Node::Root(..) => return self.atom(goal, is_last),
            Node::Tensor(left, right) => {
                self.log(Event::Pair, &[]);
                self.goals(&[goal.part(0, left), goal.part(1, right)], is_last);
            }
            Node::Plus(left, right) => {
                self.choice(goal.part(0, left), goal.part(1, right), is_last)
            }
            Node::If(a, b, c) => self.conditional(goal.parts([a, b, c]), Instruction::Cut, is_last),
            Node::SoftIf(a, b, c) => {
                self.conditional(goal.parts([a, b, c]), Instruction::Disarm, is_last)
            }
            Node::Exists(_, body) => {
                let scope = self.bind(goal.scope, None);
                if self.is_recording() {
                    let witness = self.initialise(scope);
                    self.log(Event::Witness, &[witness]);
                }
                self.goal(goal.body(body, scope), is_last);
            }
            Node::Pi(domain, body) if !self.compiler.program.is_implication(domain, body) => {
                // A variable that was made after the parameter could be bound to it.
                self.initialise_all(goal.scope);
                let parameter = self.produce(Instruction::Parameter);
                self.log(Event::All, &[parameter]);
                let scope = self.bind(goal.scope, Some(parameter));
                self.goal(goal.body(body, scope), is_last);
            }
            Node::Bang(body) => {
                return self.restricted(goal.part(0, body), Modality::Unrestricted, is_last);
            }
            Node::Affine(body) => {
                return self.restricted(goal.part(0, body), Modality::Affine, is_last);
            }
            _ => {
                self.bracketed(goal);
                return false;
            }
        }
        true
    }

    /// The goals that have something to do at their end, so that no call in them is last.
    fn bracketed(&mut self, goal: Formula) {
        match self.node(goal.term) {
            Node::Pi(..) | Node::Lolli(..) => self.invert(Vec::new(), Sequel::Goal(goal)),
            Node::With(left, right) => {
                let left = goal.part(0, left);
                let right = goal.part(1, right);
                self.log(Event::Pair, &[]);
                self.settle_shared(left, [right].into_iter());
                self.additive(
                    |function| function.goal(left, false),
                    |function| function.goal(right, false),
                );
            }
            Node::Once(body) => {
                let mark = self.produce(Instruction::Mark);
                self.goal(goal.part(0, body), false);
                self.consume(mark, Instruction::Cut);
            }
            Node::Cut => self.cut(),
            Node::Findall(item, inner, list) => self.findall(goal.parts([item, inner, list])),
            Node::Captured(inner, text) => self.captured(goal.part(0, inner), goal.part(1, text)),
            Node::Monad(body) => {
                let captured = self.loose_indices(body);
                let address = self.monadic_goal(goal.part(0, body), &captured);
                let closure = self.closure(
                    Some(Pattern::Known(Cell::count(address as usize))),
                    goal.scope,
                    &captured,
                );
                let scope = self.produce(Instruction::Open);
                self.call(Callee::Phase, vec![closure], false);
                self.consume(scope, |scope| Instruction::Close(scope, None));
            }
            _ => {
                self.log(Event::Unit, &[]);
                self.built_in(goal);
            }
        }
    }

    /// The goal under a monad, as a function of its own, which the phase enters when it ends.
    fn monadic_goal(&mut self, goal: Formula, captured: &[u32]) -> Address {
        let mut function = Function::new(self.compiler, self.outside_in, goal.outline.span);
        let scope = function.unpack_closure(captured);
        function.goal(Formula { scope, ..goal }, true);
        function.finish()
    }

    /// The goals without subgoals. A new built-in is compiled here.
    pub fn built_in(&mut self, goal: Formula) {
        let scope = goal.scope;
        let span = goal.outline.span;
        match self.node(goal.term) {
            Node::One => {}
            Node::Zero => self.emit(Instruction::Fail),
            Node::Top => self.slack(),
            Node::Equal(_, left, right) => {
                // Matching the side that has new variables spares their occurs checks.
                let (built, matched) =
                    if self.is_new(left, scope).is_some() || self.is_made(right, scope) {
                        (right, left)
                    } else {
                        (left, right)
                    };
                self.with_term(built, scope, |function, register| {
                    function.get(&[(register, matched)], scope, false)
                });
            }
            Node::Is(result, evaluated) => {
                let expression = self.expression(evaluated, scope, 0);
                let value = self
                    .produce(|value| Instruction::Evaluate(value, Box::new((expression, span))));
                match self.is_new(result, scope) {
                    // A new variable simply is the value.
                    Some(variable) => self.variables[variable].register = Some(value),
                    None => {
                        self.get(&[(value, result)], scope, false);
                        self.release(value);
                    }
                }
            }
            Node::Compare(how, left, right) => {
                let compared = (
                    self.expression(left, scope, 0),
                    self.expression(right, scope, 0),
                    span,
                );
                self.emit(Instruction::Compare(how, Box::new(compared)));
            }
            Node::Write(shown) => self.output(shown, scope, Output::Term),
            Node::Newline => self.emit(Instruction::Output(Output::Newline)),
            Node::WriteContext => self.emit(Instruction::Output(Output::Context)),
            Node::Call(term) => self.primitive(Formula { term, ..goal }),
            _ => unreachable!("a goal is a formula"),
        }
    }

    fn output(&mut self, shown: Term, scope: Scope, output: fn(Register) -> Output) {
        self.with_term(shown, scope, |function, register| {
            function.emit(Instruction::Output(output(register)))
        });
    }

    /// The variable that a term is, if it is one without arguments.
    pub fn as_variable(&self, term: Term, scope: Scope) -> Option<Scope> {
        match self.node(term) {
            Node::Root(Head::Bound(index), spine) if spine.is_empty() => {
                Some(self.variable(scope, index))
            }
            _ => None,
        }
    }

    /// The variable that a term is, if this is its first occurrence.
    fn is_new(&self, term: Term, scope: Scope) -> Option<Scope> {
        self.as_variable(term, scope)
            .filter(|&variable| self.variables[variable].register.is_none())
    }

    /// Whether a term is a variable that has occurred already.
    fn is_made(&self, term: Term, scope: Scope) -> bool {
        self.as_variable(term, scope)
            .is_some_and(|variable| self.variables[variable].register.is_some())
    }

    /// `⊤`, which needs no code if the query can reach no resource.
    pub fn slack(&mut self) {
        if self.compiler.reachable.has_resources {
            self.emit(Instruction::Slack);
        }
    }

    /// Calls a predicate. Says whether it took care of `is_last`.
    fn atom(&mut self, goal: Formula, is_last: bool) -> bool {
        let (family, mut arguments) = self.compiler.atom(goal.term).expect("an atom has a family");
        let operations = self.flatten(&mut arguments, goal.scope);
        self.compute(&operations, goal.outline.span);
        let constant = self.compiler.code.families[family as usize].constant;
        let declaration = &self.compiler.program[constant.expect("it is declared")];
        let callee = if declaration.tabled && self.compiler.tabling {
            Callee::Table(family)
        } else {
            Callee::Family(family)
        };
        // A task cannot be pruned once it is suspended.
        let prunes = declaration.deterministic && self.compiler.settings.stages.is_none();
        let mark = prunes.then(|| self.produce(Instruction::Mark));
        // Its frame stays, so that an error in the library can be shown at this goal.
        let is_site = self.enters_library(constant, goal.outline.span);
        let is_last = is_last && mark.is_none() && !is_site;
        if self.compiler.settings.trace {
            self.output(goal.term, goal.scope, Output::Trace);
        }
        self.call_with(
            callee,
            arguments
                .into_iter()
                .map(|argument| (argument, operations.scope)),
            is_last,
        );
        if is_site {
            self.sites
                .push((self.body.len() as Address - 1, goal.outline.span));
        }
        if let Some(mark) = mark {
            self.consume(mark, Instruction::Cut);
        }
        is_last
    }

    /// Whether a call at this place is the user's, and its predicate is the library's.
    fn enters_library(&self, predicate: Option<Constant>, span: Span) -> bool {
        let program = &self.compiler.program;
        let first = self.compiler.catalogue.clauses(predicate).first();
        first.is_some_and(|&it| program.is_library(program[it].outline.span))
            && !program.is_library(span)
    }

    /// Emits a call whose arguments are terms.
    pub fn call_with(
        &mut self,
        callee: Callee,
        arguments: impl Iterator<Item = (Term, Scope)>,
        is_last: bool,
    ) {
        // Each argument is built before the next is compiled, since that may emit code which reads
        // its variables.
        let mut temporaries = Vec::new();
        let argument = |(argument, scope)| {
            let pattern = self.build(argument, scope);
            let (register, is_temporary) = self.put(pattern);
            if is_temporary {
                temporaries.push(register);
            }
            Pattern::Value(register)
        };
        let arguments = arguments.map(argument).collect();
        self.call(callee, arguments, is_last);
        for register in temporaries {
            self.release(register);
        }
    }

    /// `A ⊕ B`
    fn choice(&mut self, left: Formula, right: Formula, is_last: bool) {
        let fork = self.fork(Instruction::Try(0, Box::default()));
        self.log(Event::Left, &[]);
        self.log_choice(0);
        self.goal(left, is_last);
        // A last goal never falls through.
        self.join(fork, !is_last, |function| {
            function.log(Event::Right, &[]);
            function.log_choice(1);
            function.goal(right, is_last);
        });
    }

    /// `!A` or `@A`. Nothing needs hiding from an atom that only unrestricted facts can prove. Says
    /// whether it took care of `is_last`.
    fn restricted(&mut self, goal: Formula, modality: Modality, is_last: bool) -> bool {
        let usage = self
            .compiler
            .atom(goal.term)
            .map(|(family, _)| &self.compiler.reachable.families[family as usize]);
        let is_persistent = usage.is_some_and(|usage| !usage.is_resource && !usage.has_premises);
        if is_persistent || !self.compiler.reachable.has_resources {
            self.goal(goal, is_last);
            return true;
        }
        let outer = self.produce(|outer| Instruction::Restrict(outer, modality));
        self.goal(goal, false);
        self.consume(outer, Instruction::Release);
        false
    }

    /// Two goals that share their resources.
    pub fn additive(&mut self, first: impl FnOnce(&mut Self), second: impl FnOnce(&mut Self)) {
        if !self.compiler.reachable.has_resources {
            first(self);
            second(self);
            return;
        }
        let shared = self.produce(Instruction::BeginAdditive);
        first(self);
        self.emit(Instruction::NextAdditive(shared));
        second(self);
        self.consume(shared, Instruction::EndAdditive);
    }
}
