//! Writes core terms and formulas as LolliMon that reads back in.
//!
//! It undoes what elaboration added. `!A ⊸ B` is written `A => B`, type instances and quantifiers
//! over types are left out, and binders are named `x1`, `x2` and so on. Each function is told how
//! tightly its place binds, and adds parentheses if its form is looser.

use super::ast::Infix;
use super::lexer::quote;
use crate::limits::deep;
use crate::logic::{Class, Comparison, Head, Modality, Node, Program, Term};
use crate::syntax::Naming;
use crate::syntax::size::{LONGEST, finished};

/// Precedences beyond those of the infix operators.
const LOOSEST: u8 = 0;
const APPLICATION: u8 = 11;
const ATOM: u8 = 12;

/// The text of a term, formula or type.
pub fn show(program: &Program, term: Term, naming: Naming) -> String {
    let mut printer = Printer {
        program,
        naming,
        bound: naming.bound.to_vec(),
        fresh: 0,
        text: String::new(),
    };
    printer.term(term, LOOSEST);
    finished(printer.text)
}

struct Printer<'a> {
    program: &'a Program,
    naming: Naming<'a>,
    /// The names of the binders in scope, innermost last.
    bound: Vec<String>,
    /// The number in the innermost name made up so far.
    fresh: usize,
    text: String,
}

impl Printer<'_> {
    /// Writes `term` where nothing looser than `context` may stand bare.
    fn term(&mut self, term: Term, context: u8) {
        if self.text.len() > LONGEST {
            return;
        }
        deep(|| match self.program.terms.node(term) {
            Node::Type => self.text += "type",
            Node::Top => self.text += "top",
            Node::One => self.text += "one",
            Node::Zero => self.text += "zero",
            Node::Newline => self.text += "nl",
            Node::WriteContext => self.text += "write_ctx",
            // `f -1` would read as a subtraction.
            Node::Int(value) if value < 0 && context > LOOSEST => {
                self.text += &format!("({value})")
            }
            Node::Int(value) => self.text += &value.to_string(),
            Node::Str(text) => self.text += &quote(&self.program.symbols[text]),
            Node::Root(head, spine) => {
                self.root(head, self.program.terms.arguments(spine), context)
            }
            Node::Lam(body) => self.binder("", body, context),
            Node::Pi(domain, body) | Node::Exists(domain, body)
                if self.program.terms.node(domain) == Node::Type =>
            {
                self.type_binder(body, context);
            }
            Node::Pi(domain, body) if self.is_type(body) => self.arrow(domain, body, context),
            Node::Pi(_, body) => self.binder("pi ", body, context),
            Node::Exists(_, body) => self.binder("sigma ", body, context),
            Node::Lolli(left, right) => match self.program.terms.node(left) {
                Node::Bang(left) => {
                    self.infix(Infix::Implies(Modality::Unrestricted), left, right, context)
                }
                Node::Affine(left) => {
                    self.infix(Infix::Implies(Modality::Affine), left, right, context)
                }
                _ => self.infix(Infix::Implies(Modality::Linear), left, right, context),
            },
            Node::With(left, right) => self.infix(Infix::With, left, right, context),
            Node::Tensor(left, right) => self.infix(Infix::Tensor, left, right, context),
            Node::Plus(left, right) => self.infix(Infix::Or, left, right, context),
            Node::Equal(_, left, right) => self.infix(Infix::Equal, left, right, context),
            Node::Is(left, right) => self.infix(Infix::Is, left, right, context),
            Node::Compare(Comparison::Greater, left, right) => {
                self.infix(Infix::Greater, left, right, context)
            }
            // LolliMon has no other comparison, but a certificate may.
            Node::Compare(how, left, right) => self.grouped(context > APPLICATION, |printer| {
                printer.prefix(&format!("{how:?} "), left, ATOM, LOOSEST);
                printer.prefix(" ", right, ATOM, LOOSEST);
            }),
            Node::Monad(body) => self.monad(body),
            Node::Bang(body) => self.prefix("!", body, APPLICATION, context),
            Node::Affine(body) => self.prefix("@", body, APPLICATION, context),
            Node::Once(body) => self.prefix("once ", body, ATOM, context),
            Node::Write(body) => self.prefix("write ", body, ATOM, context),
            Node::Call(body) => self.term(body, context),
            Node::Cut
            | Node::If(..)
            | Node::SoftIf(..)
            | Node::Findall(..)
            | Node::Captured(..) => {
                self.text += &crate::syntax::prolog::show(self.program, term, self.naming)
            }
        });
    }

    /// Writes something, in parentheses if asked.
    fn grouped(&mut self, parenthesised: bool, inside: impl FnOnce(&mut Self)) {
        self.text += if parenthesised { "(" } else { "" };
        inside(self);
        self.text += if parenthesised { ")" } else { "" };
    }

    fn monad(&mut self, body: Term) {
        self.text += "{";
        self.term(body, LOOSEST);
        self.text += "}";
    }

    /// Writes a word, and then its operand at the precedence `inner`.
    fn prefix(&mut self, word: &str, body: Term, inner: u8, context: u8) {
        self.grouped(context > APPLICATION, |printer| {
            printer.text += word;
            printer.term(body, inner);
        });
    }

    /// Every operator that is printed groups to the right.
    fn infix(&mut self, infix: Infix, left: Term, right: Term, context: u8) {
        self.grouped(context > infix.precedence(), |printer| {
            printer.term(left, infix.precedence() + 1);
            printer.text += if infix == Infix::Tensor { "" } else { " " };
            printer.text += infix.spelling();
            printer.text += " ";
            printer.term(right, infix.precedence());
        });
    }

    /// Writes a head with its arguments, as an operator if it is one.
    fn root(&mut self, head: Head, mut arguments: &[Term], context: u8) {
        let name = match head {
            Head::Param(number) => (self.naming.parameter)(number),
            Head::Bound(index) => self
                .bound
                .iter()
                .rev()
                .nth(index as usize)
                .cloned()
                .unwrap_or_else(|| format!("#{index}")),
            Head::Const(constant) => {
                let name = self.program.name(constant);
                let written = &arguments[arguments
                    .len()
                    .min(self.program[constant].implicit as usize)..];
                // Formulas that stand as terms are built from constructors named as their
                // connectives.
                match (Infix::spelled(name), name, written) {
                    (Some(infix), _, &[left, right]) => {
                        return self.infix(infix, left, right, context);
                    }
                    (_, "!" | "@", &[body]) => {
                        return self.prefix(name, body, APPLICATION, context);
                    }
                    (_, "{}", &[body]) => return self.monad(body),
                    (Some(infix), _, &[left]) => return self.section(infix, Some(left)),
                    (Some(infix), _, []) => return self.section(infix, None),
                    _ if self.naming.implicit => {}
                    _ => arguments = written,
                }
                name.to_owned()
            }
        };
        self.grouped(context > APPLICATION && !arguments.is_empty(), |printer| {
            printer.text += &name;
            for &argument in arguments {
                printer.text += " ";
                printer.term(argument, ATOM);
            }
        });
    }

    /// An operator that η-contraction left without all its operands. `+` with only `1` is written
    /// `(x2 \ 1 + x2)`.
    fn section(&mut self, infix: Infix, left: Option<Term>) {
        let outer = self.fresh;
        let first = self.fresh_name("x");
        let second = self.fresh_name("x");
        match left {
            Some(left) => {
                self.text += &format!("({second} \\ ");
                self.term(left, infix.precedence() + 1);
            }
            None => self.text += &format!("({first} \\ {second} \\ {first}"),
        }
        self.text += &format!(" {} {second})", infix.spelling());
        self.fresh = outer;
    }

    /// A numbered name that hides no constant and no loose variable.
    fn fresh_name(&mut self, stem: &str) -> String {
        loop {
            self.fresh += 1;
            let name = format!("{stem}{}", self.fresh);
            let declared = |symbol| {
                self.program
                    .declarations
                    .iter()
                    .any(|declaration| declaration.name == symbol)
            };
            if !self.naming.bound.contains(&name)
                && !self.program.symbols.find(&name).is_some_and(declared)
            {
                return name;
            }
        }
    }

    /// Runs `inside` with a new variable in scope, and gives it the name.
    fn under(&mut self, stem: &str, inside: impl FnOnce(&mut Self, &str)) {
        let outer = self.fresh;
        let name = self.fresh_name(stem);
        self.bound.push(name.clone());
        inside(self, &name);
        self.bound.pop();
        self.fresh = outer;
    }

    /// A λ, after `pi ` or `sigma ` if it is a quantifier's.
    fn binder(&mut self, quantifier: &str, body: Term, context: u8) {
        self.grouped(context > LOOSEST, |printer| {
            printer.under("x", |printer, name| {
                printer.text += &format!("{quantifier}{name} \\ ");
                printer.term(body, LOOSEST);
            });
        });
    }

    /// Type variables are bound without a word.
    fn type_binder(&mut self, body: Term, context: u8) {
        self.under("T", |printer, _| printer.term(body, context));
    }

    /// A function type. A predicate's kind ends in `type` in the core, and in `o` here.
    fn arrow(&mut self, domain: Term, range: Term, context: u8) {
        let precedence = Infix::Arrow.precedence();
        self.grouped(context > precedence, |printer| {
            printer.term(domain, precedence + 1);
            printer.text += " -> ";
            printer.bound.push("_".to_owned());
            match printer.program.terms.node(range) {
                Node::Type => printer.text += "o",
                _ => printer.term(range, precedence),
            }
            printer.bound.pop();
        });
    }

    /// Whether the body of a `Π` makes it a function type or a kind, not a quantifier.
    fn is_type(&self, mut term: Term) -> bool {
        loop {
            match self.program.terms.node(term) {
                Node::Pi(_, body) => term = body,
                Node::Root(Head::Const(constant), _) => {
                    return self.program[constant].class == Class::Sort;
                }
                node => return matches!(node, Node::Type | Node::Root(..)),
            }
        }
    }
}
