//! A copy of a program in the verifier's terms, so that provers read and number its rules as the
//! verifier will.
//!
//! Each constant keeps its number. Terms do not, since each side has its own arena:
//! [`Mirror::copy`] and [`Mirror::original`] translate them, and remember what they did. Work on
//! the copy spends the verifier's fuel and may unwind, so it runs inside [`Mirror::within`] or
//! [`Mirror::until`].

use crate::limits::{Deadline, OUT_OF_TIME, deep, on_large_stack};
use crate::logic::{self, Meaning, Operator, Program};
use lollicert_verify::prover::horn::Rules;
use lollicert_verify::prover::kernel::{
    COMPARISONS, Checked, Class, Constant, Declaration, Fuel, Head, Modality, Node, Rejection,
    Role, Signature, Term,
};
use rustc_hash::FxHashMap;

/// Reading the clock costs about as much as a few dozen steps.
const STEPS_BETWEEN_CLOCKS: u64 = 4096;

/// Its declarations are not type-checked, since elaboration made them.
#[derive(Default)]
pub struct Mirror {
    pub signature: Signature,
    pub rules: Rules,
    copies: FxHashMap<logic::Term, Term>,
    originals: FxHashMap<Term, logic::Term>,
}

/// Why work was given up, when it ran out of steps or met a limit on size.
pub fn too_large() -> Rejection {
    Rejection("it is too large".to_owned())
}

fn role(operator: Operator) -> Role {
    match operator {
        Operator::Add => Role::Add,
        Operator::Subtract => Role::Subtract,
        Operator::Multiply => Role::Multiply,
        Operator::Divide => Role::Divide,
        Operator::Modulo => Role::Modulo,
        Operator::Remainder => Role::Remainder,
        Operator::Minimum => Role::Minimum,
        Operator::Maximum => Role::Maximum,
        Operator::Absolute => Role::Absolute,
        Operator::Negate => Role::Negate,
        Operator::Concatenate => Role::Concatenate,
    }
}

impl Mirror {
    /// Does some work on a large stack, and abandons it after this many of the verifier's steps.
    pub fn within<T>(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Mirror) -> Checked<T>,
    ) -> Checked<T> {
        let outcome = self.run(|stack| Fuel::new(steps, stack), work);
        outcome.unwrap_or_else(|_| Err(too_large()))
    }

    /// Does some work on a large stack, and abandons it at the deadline. The error names the limit.
    pub fn until<T>(
        &mut self,
        deadline: &Deadline,
        work: impl FnOnce(&mut Mirror) -> T,
    ) -> Result<T, String> {
        let clock = deadline.clone();
        // Each time the fuel runs out, the clock decides whether there is more.
        let refill = move || (!clock.passed()).then_some(STEPS_BETWEEN_CLOCKS);
        let outcome = self.run(|stack| Fuel::new(0, stack).refilled_by(refill), work);
        match outcome {
            Ok(result) => Ok(result),
            Err(_) if deadline.passed() => Err(OUT_OF_TIME.to_owned()),
            Err(limit) => Err(limit.to_owned()),
        }
    }

    fn run<T>(
        &mut self,
        fuel: impl FnOnce(usize) -> Fuel,
        work: impl FnOnce(&mut Mirror) -> T,
    ) -> Result<T, &'static str> {
        on_large_stack(|stack_bytes| {
            // Fuel measures the stack from where it is made.
            self.signature.terms.fuel = fuel(stack_bytes);
            work(self)
        })
    }

    /// Copies the declarations that are new. Call it only inside [`Mirror::within`] or
    /// [`Mirror::until`].
    pub fn declare_new(&mut self, program: &Program) {
        for constant in program.constants().skip(self.signature.declarations.len()) {
            self.declare(program, constant);
        }
        let terms = &mut self.signature.terms;
        let mut sort = |it: logic::Constant| terms.root(Head::Const(Constant(it.0)), &[]);
        self.signature.integers = program.integers.map(&mut sort);
        self.signature.strings = program.strings.map(&mut sort);
    }

    /// Copies the declarations that are new, and files their Horn rules.
    pub fn update(&mut self, program: &Program) -> Checked {
        self.within(u64::MAX, |mirror| {
            mirror.declare_new(program);
            mirror
                .rules
                .extend_to(&mirror.signature, program.declarations.len());
            Ok(())
        })
    }

    fn declare(&mut self, program: &Program, constant: logic::Constant) {
        let original = &program[constant];
        let name = program.name(constant).to_owned();
        let class = match original.class {
            logic::Class::Sort => Class::Sort,
            logic::Class::Predicate => Class::Predicate,
            logic::Class::Constructor => Class::Constructor,
            logic::Class::Clause(logic::Modality::Unrestricted) => {
                Class::Clause(Modality::Unrestricted)
            }
            logic::Class::Clause(logic::Modality::Affine) => Class::Clause(Modality::Affine),
            logic::Class::Clause(logic::Modality::Linear) => Class::Clause(Modality::Linear),
            logic::Class::Definition { body, .. } => Class::Definition(self.copy(program, body)),
        };
        let classifier = self.copy(program, original.classifier);
        let marks = [
            (
                Role::Clause,
                matches!(
                    original.class,
                    logic::Class::Definition { clause: true, .. }
                ),
            ),
            (
                Role::Evaluated,
                original.meaning == Some(Meaning::Evaluated),
            ),
            (Role::AtLeast, original.meaning == Some(Meaning::AtLeast)),
            (
                Role::Comparison,
                original.meaning == Some(Meaning::Comparison),
            ),
            (Role::Integers, program.integers == Some(constant)),
            (Role::Strings, program.strings == Some(constant)),
            (Role::OutsideIn, original.outside_in),
            (Role::Synchronous, original.synchronous),
            (Role::Tabled, original.tabled),
            (Role::Deterministic, original.deterministic),
        ];
        let mut roles = Vec::from_iter(original.operator.map(role));
        for (role, is_marked) in marks {
            if is_marked {
                roles.push(role);
            }
        }
        if matches!(class, Class::Clause(Modality::Affine | Modality::Linear)) {
            self.signature.resources.push(Constant(constant.0));
        }
        *self.signature.namesakes.entry(name.clone()).or_default() += 1;
        let declaration = Declaration {
            name,
            classifier,
            class,
            in_terms: true,
            roles,
        };
        self.signature.declarations.push(declaration);
    }

    /// A term of the program, as one of the verifier. Call it only inside [`Mirror::within`] or
    /// [`Mirror::until`].
    pub fn copy(&mut self, program: &Program, term: logic::Term) -> Term {
        use logic::Node as Original;
        if let Some(&known) = self.copies.get(&term) {
            return known;
        }
        self.signature.terms.fuel.spend(1);
        let mut copy = |part| self.copy(program, part);
        let node = match program.terms.node(term) {
            Original::Root(head, spine) => {
                let arguments: Vec<Term> = program
                    .terms
                    .arguments(spine)
                    .iter()
                    .map(|&it| copy(it))
                    .collect();
                let head = match head {
                    logic::Head::Const(constant) => Head::Const(Constant(constant.0)),
                    logic::Head::Bound(index) => Head::Bound(index),
                    logic::Head::Param(name) => Head::Param(name),
                };
                let root = self.signature.terms.root(head, &arguments);
                return *self.copies.entry(term).or_insert(root);
            }
            Original::Str(text) => return self.signature.terms.string(&program.symbols[text]),
            Original::Type => Node::Type,
            Original::Int(value) => Node::Int(value),
            Original::Lam(a) => Node::Lam(copy(a)),
            Original::Pi(a, b) => Node::Pi(copy(a), copy(b)),
            Original::Lolli(a, b) => Node::Lolli(copy(a), copy(b)),
            Original::With(a, b) => Node::With(copy(a), copy(b)),
            Original::Top => Node::Top,
            Original::Monad(a) => Node::Monad(copy(a)),
            Original::Tensor(a, b) => Node::Tensor(copy(a), copy(b)),
            // Output is logically true, and a certificate writes it as `1` too.
            Original::One | Original::Write(_) | Original::Newline | Original::WriteContext => {
                Node::One
            }
            Original::Plus(a, b) => Node::Plus(copy(a), copy(b)),
            Original::Zero => Node::Zero,
            Original::Exists(a, b) => Node::Exists(copy(a), copy(b)),
            Original::Bang(a) => Node::Bang(copy(a)),
            Original::Affine(a) => Node::Affine(copy(a)),
            Original::Equal(at, a, b) => Node::Equal(copy(at), copy(a), copy(b)),
            Original::Is(a, b) => Node::Is(copy(a), copy(b)),
            Original::Compare(how, a, b) => {
                // Both sides list the comparisons in the same order.
                Node::Compare(COMPARISONS[how as usize].1, copy(a), copy(b))
            }
            Original::Once(a) => Node::Once(copy(a)),
            Original::Call(a) => Node::Call(copy(a)),
            Original::Cut => Node::Cut,
            Original::If(a, b, c) => Node::If(copy(a), copy(b), copy(c)),
            Original::SoftIf(a, b, c) => Node::SoftIf(copy(a), copy(b), copy(c)),
            Original::Findall(a, b, c) => Node::Findall(copy(a), copy(b), copy(c)),
            Original::Captured(a, b) => Node::Captured(copy(a), copy(b)),
        };
        let made = self.signature.terms.make(node);
        *self.copies.entry(term).or_insert(made)
    }

    /// A predicate with a variable for each argument.
    pub fn most_general(&mut self, family: Constant, arity: usize) -> Term {
        let variables = self.signature.terms.variables(arity);
        self.signature.terms.root(Head::Const(family), &variables)
    }

    /// A term or a type, but no other formula, as one of the program.
    pub fn original(&mut self, program: &mut Program, term: Term) -> logic::Term {
        if let Some(&known) = self.originals.get(&term) {
            return known;
        }
        let original = match self.signature.terms.node(term) {
            Node::Int(value) => program.terms.make(logic::Node::Int(value)),
            Node::Str(text) => {
                let text = program.symbols.intern(self.signature.terms.text(text));
                program.terms.make(logic::Node::Str(text))
            }
            Node::Type => program.terms.make(logic::Node::Type),
            Node::Lam(body) => {
                let body = deep(|| self.original(program, body));
                program.terms.make(logic::Node::Lam(body))
            }
            Node::Pi(domain, range) => {
                let [domain, range] = [domain, range].map(|it| deep(|| self.original(program, it)));
                program.terms.make(logic::Node::Pi(domain, range))
            }
            Node::Root(head, spine) => {
                let arguments = self.signature.terms.arguments(spine).to_vec().into_iter();
                let arguments: Vec<_> =
                    deep(|| arguments.map(|it| self.original(program, it)).collect());
                let head = match head {
                    Head::Const(constant) => logic::Head::Const(logic::Constant(constant.0)),
                    Head::Bound(index) => logic::Head::Bound(index),
                    Head::Param(name) => logic::Head::Param(name),
                };
                program.terms.root(head, &arguments)
            }
            _ => unreachable!("no term or type holds a connective"),
        };
        *self.originals.entry(term).or_insert(original)
    }
}
