//! Writes terms as Prolog's top level does, and formulas as goals and clauses. All of it reads
//! back.
//!
//! Each term is written with the greatest priority that its place allows, and gets parentheses if
//! its own is higher: `(a+b)*c`, but `a+b*c`. A space goes between two tokens only where they would
//! otherwise read as one, as in `a- -1`.

use super::operators::Operators;
use super::quoting::{atom, is_alphanumeric, is_mathematical, is_symbolic, quote};
use super::{COMPARISONS, CONS, CURLY, LOOSEST, NIL};
use crate::limits::deep;
use crate::logic::{Class, Constant, Fixity, Head, Node, Program, Term};
use crate::syntax::Naming;
use crate::syntax::size::{LONGEST, finished};

/// The priorities of `;`, `,` and `^`.
const DISJUNCTION: u32 = 1100;
const CONJUNCTION: u32 = 1000;
const CARET: u32 = 200;
/// An argument binds more tightly than the comma after it.
const ARGUMENT: u32 = CONJUNCTION - 1;
/// The priority of `=`, `is` and the comparisons.
const NEGATION: u32 = 900;
const RELATION: u32 = 700;

/// A term is written as it would stand to the right of `=`.
pub fn show(program: &Program, term: Term, naming: Naming) -> String {
    let is_data = program
        .terms
        .as_constant(term)
        .is_some_and(|(head, _)| program[head].class == Class::Constructor);
    show_within(
        program,
        term,
        naming,
        if is_data { RELATION - 1 } else { LOOSEST },
    )
}

/// With parentheses if the term's priority is above `greatest`.
pub fn show_within(program: &Program, term: Term, naming: Naming, greatest: u32) -> String {
    let mut printer = Printer {
        program,
        naming,
        bound: naming.bound.to_vec(),
        text: String::new(),
    };
    printer.operand(term, greatest);
    finished(printer.text)
}

/// Whether two tokens that touch at these characters would read as something else.
fn joins(last: char, first: char) -> bool {
    match first {
        // After a name, it starts a dict.
        '{' => is_symbolic(last) || is_alphanumeric(last) || last == ';',
        _ => {
            is_symbolic(last) && is_symbolic(first)
                || is_alphanumeric(last) && is_alphanumeric(first)
        }
    }
}

struct Printer<'a> {
    program: &'a Program,
    naming: Naming<'a>,
    /// The names of the enclosing binders, the innermost last.
    bound: Vec<String>,
    text: String,
}

impl Printer<'_> {
    /// Adds a token, with a space before it if it would otherwise join the last.
    fn token(&mut self, token: &str) {
        if let (Some(last), Some(first)) = (self.text.chars().next_back(), token.chars().next())
            && joins(last, first)
        {
            self.text.push(' ');
        }
        self.text += token;
    }

    /// Writes something, in parentheses if they are needed.
    fn wrap(&mut self, needed: bool, write: impl FnOnce(&mut Self)) {
        self.text += if needed { "(" } else { "" };
        deep(|| write(self));
        self.text += if needed { ")" } else { "" };
    }

    /// As [`Printer::term`], but an operator that stands alone gets parentheses.
    fn operand(&mut self, term: Term, greatest: u32) {
        let root = self.program.terms.as_constant(term);
        let is_operator = matches!(root, Some((head, [])) if self.program[head].fixity.is_some());
        self.wrap(is_operator, |printer| printer.term(term, greatest));
    }

    /// Writes a term or a formula, in parentheses if its priority is above `greatest`.
    fn term(&mut self, term: Term, greatest: u32) {
        // A shared term can be exponentially long as text.
        if self.text.len() > LONGEST {
            return;
        }
        match self.program.terms.node(term) {
            Node::Root(Head::Const(functor), spine) => {
                self.compound(functor, self.program.terms.arguments(spine), greatest)
            }
            Node::Root(Head::Param(number), _) => self.token(&(self.naming.parameter)(number)),
            Node::Root(Head::Bound(index), _) => {
                let name = self.bound.iter().rev().nth(index as usize).cloned();
                self.token(name.as_deref().unwrap_or("_"));
            }
            Node::Int(value) => self.token(&value.to_string()),
            Node::Str(text) => self.token(&quote(&self.program.symbols[text], '"')),
            Node::One => self.token("true"),
            Node::Zero => self.token("fail"),
            Node::Tensor(left, right) => {
                self.infix(left, ", ", right, Fixity::Right(CONJUNCTION), greatest)
            }
            Node::Plus(left, right) => {
                self.infix(left, " ; ", right, Fixity::Right(DISJUNCTION), greatest)
            }
            Node::Lolli(body, head) => self.infix(
                head,
                " :- ",
                body,
                Fixity::NonAssociative(LOOSEST),
                greatest,
            ),
            Node::Equal(_, left, right) => self.infix(
                left,
                " = ",
                right,
                Fixity::NonAssociative(RELATION),
                greatest,
            ),
            Node::Is(left, right) => self.infix(
                left,
                " is ",
                right,
                Fixity::NonAssociative(RELATION),
                greatest,
            ),
            Node::Compare(how, left, right) => {
                let sign = COMPARISONS
                    .iter()
                    .find(|entry| entry.1 == how)
                    .map_or("", |entry| entry.0);
                self.infix(
                    left,
                    &format!(" {sign} "),
                    right,
                    Fixity::NonAssociative(RELATION),
                    greatest,
                );
            }
            // The variables of a clause are bound without a word.
            Node::Pi(_, body) => self.under(|printer| printer.term(body, greatest)),
            Node::Exists(_, body) => self.under(|printer| {
                printer.token(&format!("{}^", printer.bound[printer.bound.len() - 1]));
                printer.term(body, CARET);
            }),
            Node::Cut => self.token("!"),
            Node::Call(primitive) => self.term(primitive, greatest),
            Node::If(negated, then, otherwise)
                if [then, otherwise].map(|it| self.program.terms.node(it))
                    == [Node::Zero, Node::One] =>
            {
                self.wrap(NEGATION > greatest, |printer| {
                    printer.token("\\+ ");
                    printer.term(negated, NEGATION);
                })
            }
            Node::If(a, b, c) => self.conditional(" -> ", [a, b, c]),
            Node::SoftIf(a, b, c) => self.conditional(" *-> ", [a, b, c]),
            Node::Findall(item, goal, list) => self.applied("findall", &[item, goal, list]),
            Node::Captured(goal, text) => self.applied("'$captured'", &[goal, text]),
            // Prolog has nothing else.
            _ => self.token(&crate::syntax::lollimon::show(
                self.program,
                term,
                Naming {
                    bound: &self.bound.clone(),
                    ..self.naming
                },
            )),
        }
    }

    /// The last branch is always written, or a `;` after it would be taken for its own.
    fn conditional(&mut self, arrow: &str, [condition, then, otherwise]: [Term; 3]) {
        self.wrap(true, |printer| {
            printer.term(condition, CONJUNCTION);
            printer.text += arrow;
            printer.term(then, CONJUNCTION);
            printer.text += " ; ";
            printer.term(otherwise, DISJUNCTION);
        })
    }

    /// Writes a name, and its arguments in parentheses if it has any.
    fn applied(&mut self, name: &str, arguments: &[Term]) {
        self.token(name);
        self.wrap(!arguments.is_empty(), |printer| {
            for (position, &argument) in arguments.iter().enumerate() {
                printer.text += if position > 0 { ", " } else { "" };
                printer.term(argument, ARGUMENT);
            }
        });
    }

    /// Writes something under a binder, which gets a new name.
    fn under(&mut self, write: impl FnOnce(&mut Self)) {
        let mut name = format!("V{}", self.bound.len() + 1);
        while self.naming.bound.contains(&name) {
            name.push('_');
        }
        self.bound.push(name);
        deep(|| write(self));
        self.bound.pop();
    }

    /// Writes `left sign right`. Only the side to which the operator associates may have its
    /// priority.
    fn infix(&mut self, left: Term, sign: &str, right: Term, fixity: Fixity, greatest: u32) {
        let (priority, left_greatest, right_greatest) = match fixity {
            Fixity::Left(priority) => (priority, priority, priority - 1),
            Fixity::Right(priority) => (priority, priority - 1, priority),
            Fixity::NonAssociative(priority)
            | Fixity::Prefix(priority)
            | Fixity::Postfix(priority) => (priority, priority - 1, priority - 1),
        };
        self.wrap(priority > greatest, |printer| {
            printer.operand(left, left_greatest);
            printer.token(sign);
            printer.operand(right, right_greatest);
        });
    }

    /// Writes a constant with its arguments, as a list or with an operator if it is one.
    fn compound(&mut self, functor: Constant, arguments: &[Term], greatest: u32) {
        let name = self.program.name(functor);
        // In quotes, a name is no operator.
        let is_bare = self.program[functor].fixity.is_some() && atom(name) == name;
        match (name, self.program[functor].fixity, arguments) {
            (CONS, _, &[first, rest]) => deep(|| self.list(first, rest)),
            (CURLY, _, &[inner]) => {
                self.token("{");
                deep(|| self.term(inner, LOOSEST));
                self.text += "}";
            }
            (",", Some(fixity), &[left, right]) => self.infix(left, ", ", right, fixity, greatest),
            ("|", Some(fixity), &[left, right]) => self.infix(left, "|", right, fixity, greatest),
            (_, Some(fixity), &[left, right]) if is_bare || name.chars().all(is_mathematical) => {
                let is_spaced = !name.starts_with(|first| is_symbolic(first) || first == ';');
                let sign = if is_spaced {
                    format!(" {name} ")
                } else {
                    name.to_owned()
                };
                self.infix(left, &sign, right, fixity, greatest);
            }
            (_, Some(Fixity::Prefix(priority)), &[operand])
                if is_bare && !self.is_signed(name, operand) =>
            {
                self.wrap(priority > greatest, |printer| {
                    printer.prefix(name, priority, operand)
                });
            }
            (_, Some(Fixity::Postfix(priority)), &[operand]) if is_bare => {
                self.wrap(priority > greatest, |printer| {
                    printer.operand(operand, priority - 1);
                    printer.token(name);
                })
            }
            _ => self.applied(&atom(name), arguments),
        }
    }

    /// `-(1)` is not the number `-1`.
    fn is_signed(&self, name: &str, operand: Term) -> bool {
        name == "-" && matches!(self.program.terms.node(operand), Node::Int(0..))
    }

    /// Writes a prefix operator and its operand.
    fn prefix(&mut self, name: &str, priority: u32, operand: Term) {
        // Only the standard table tells `fy` from `fx`; parentheses suit both.
        let standard = Operators::standard()
            .before
            .get(name)
            .filter(|operator| operator.priority == priority);
        self.token(name);
        let start = self.text.len();
        self.operand(
            operand,
            standard.map_or(priority - 1, |operator| operator.right()),
        );
        // Without a space, `-(a, b)` would have two arguments, and `-1^2` would start with a
        // number.
        if self.text[start..].starts_with(|first: char| first == '(' || first.is_ascii_digit()) {
            self.text.insert(start, ' ');
        }
    }

    /// A loop along the tail, so that a long list costs no stack.
    fn list(&mut self, first: Term, mut rest: Term) {
        self.text += "[";
        self.term(first, ARGUMENT);
        loop {
            match self
                .program
                .terms
                .as_constant(rest)
                .map(|(functor, parts)| (self.program.name(functor), parts))
            {
                Some((NIL, [])) => break,
                Some((CONS, &[item, tail])) => {
                    self.text += ", ";
                    self.term(item, ARGUMENT);
                    rest = tail;
                }
                _ => {
                    self.text += "|";
                    self.term(rest, ARGUMENT);
                    break;
                }
            }
        }
        self.text += "]";
    }
}
