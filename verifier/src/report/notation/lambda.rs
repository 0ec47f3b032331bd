//! The notations of Elf and LolliMon, which both write application by juxtaposition.
//!
//! They differ in their binders, `[x] M` against `x \ M`, and in what they do about an implicit
//! argument that the text does not fix. Elf shows it, as in `refl ⟨z⟩`. In LolliMon it is a type,
//! and an ascription fixes it: `null (nil : list int)`.

use super::Language;
use super::implicit::Plan;
use super::names::{Style, escaped, is_distinctive, is_symbolic};
use super::printer::{Halt, Job, Layout, Piece, Position, Printer, Variable};
use super::prolog::comparison;
use crate::kernel::print::surprising_operator;
use crate::kernel::signature::{Class, Constant, Role};
use crate::kernel::term::{Head, Node, Term};

/// How tightly each form binds, loosest first.
pub mod level {
    pub const BINDER: u16 = 0;
    pub const IMPLICATION: u16 = 1;
    pub const DISJUNCTION: u16 = 2;
    pub const CONJUNCTION: u16 = 3;
    pub const RELATION: u16 = 4;
    pub const SUM: u16 = 5;
    pub const PRODUCT: u16 = 6;
    pub const CONS: u16 = 7;
    pub const ARROW: u16 = 8;
    pub const MODAL: u16 = 9;
    pub const APPLICATION: u16 = 10;
    pub const ATOM: u16 = 11;
}

/// LolliMon's infix constants. They associate to the right.
const INFIX: [(&str, u16); 4] = [
    ("+", level::SUM),
    ("-", level::SUM),
    ("*", level::PRODUCT),
    ("::", level::CONS),
];

fn word(text: impl Into<std::borrow::Cow<'static, str>>) -> Layout {
    (vec![Piece::text(text)], level::ATOM)
}

/// Whether a string can be shown between quotes as it is.
fn is_verbatim(text: &str) -> bool {
    text.chars()
        .all(|it| it == ' ' || is_distinctive(it) && it != '"')
}

/// `left operator right`, associating to the right.
fn infix(left: Term, operator: &'static str, right: Term, position: Position, at: u16) -> Layout {
    let left = Piece::part(left, position, at + 1);
    (
        vec![
            left,
            Piece::text(operator),
            Piece::part(right, position, at),
        ],
        at,
    )
}

fn prefix(operator: &'static str, body: Term, least: u16) -> Layout {
    let body = Piece::part(body, Position::Formula, least);
    (vec![Piece::text(operator), body], level::MODAL)
}

/// `(term : classifier)`
fn ascribed(term: Piece, classifier: Term, position: Position) -> Vec<Piece> {
    let classifier = Piece::part(classifier, position, level::ARROW);
    vec![
        Piece::text("("),
        term,
        Piece::text(" : "),
        classifier,
        Piece::text(")"),
    ]
}

/// `opening`, and then `body` in the scope of `variable`.
fn scoped(mut opening: Vec<Piece>, variable: Variable, body: Piece) -> Vec<Piece> {
    opening.extend([Piece::Bind(variable), body, Piece::Unbind]);
    opening
}

impl Printer<'_> {
    pub(super) fn lambda(&mut self, job: Job) -> Result<Layout, Halt> {
        let is_elf = self.language == Language::Elf;
        Ok(match self.signature.terms.node(job.term) {
            Node::Root(Head::Const(constant), spine) => {
                let arguments = self.signature.terms.arguments(spine).to_vec();
                self.constant(constant, &arguments, job)
            }
            Node::Root(head, spine) => {
                let arguments = self.signature.terms.arguments(spine).to_vec();
                self.applied_variable(head, &arguments)
            }
            Node::Type if job.position == Position::PredicateKind && !is_elf => word("o"),
            Node::Type => word("type"),
            Node::Lam(body) => {
                let variable = self.typed_variable("", Style::Bound);
                let opening = match is_elf {
                    true => format!("[{}] ", variable.name),
                    false => format!("{} \\ ", variable.name),
                };
                let body = Piece::part(body, job.position, level::BINDER);
                (
                    scoped(vec![Piece::text(opening)], variable, body),
                    level::BINDER,
                )
            }
            Node::Pi(domain, body) => {
                let is_quantifier = job.position == Position::Formula
                    && !is_elf
                    && !self.signature.is_implication(domain, body);
                match is_quantifier {
                    true => self.quantifier("pi", domain, body),
                    false => self.product("", domain, body, job.position),
                }
            }
            Node::Int(value) if is_elf => word(value.to_string().replace('-', "~")),
            // Elf's strings have no escapes.
            Node::Str(text) if is_elf && is_verbatim(self.signature.terms.text(text)) => {
                word(format!("\"{}\"", self.signature.terms.text(text)))
            }
            // So one that needs them is marked, and cannot be taken for one that has backslashes.
            Node::Str(text) if is_elf => word(format!(
                "\"{}\"#escaped",
                escaped(self.signature.terms.text(text), '"')
            )),
            _ if is_elf => return Err(Halt::Unfit),
            Node::Int(value) if value < 0 => word(format!("({value})")),
            Node::Int(value) => word(value.to_string()),
            Node::Str(text) => word(format!(
                "\"{}\"",
                escaped(self.signature.terms.text(text), '"')
            )),
            node => self.connective(node),
        })
    }

    /// A new variable whose type the text gives, or which is the domain of an expected type.
    pub(in crate::report) fn typed_variable(&self, hint: &str, style: Style) -> Variable {
        Variable {
            has_type: true,
            ..self.fresh(hint, style)
        }
    }

    /// `A -> B`, or `{x:A} B`.
    fn product(&mut self, hint: &str, domain: Term, body: Term, position: Position) -> Layout {
        let variable = self.typed_variable(hint, Style::Bound);
        if self.signature.terms.mentions(body, 0) {
            let opening = vec![
                Piece::text(format!("{{{}:", variable.name)),
                Piece::part(domain, Position::Type, level::BINDER),
                Piece::text("} "),
            ];
            let body = Piece::part(body, position, level::BINDER);
            return (scoped(opening, variable, body), level::BINDER);
        }
        let domain = Piece::part(domain, Position::Type, level::ARROW + 1);
        let body = Piece::part(body, position, level::ARROW);
        (
            scoped(vec![domain, Piece::text(" -> ")], variable, body),
            level::ARROW,
        )
    }

    /// `pi x \ G` or `sigma x \ G`. The variable gets its type from its first use.
    fn quantifier(&mut self, word: &'static str, domain: Term, body: Term) -> Layout {
        let mut variable = self.fresh("", Style::Bound);
        let mut opening = vec![Piece::text(word)];
        if self.signature.terms.mentions(body, 0) {
            variable.classifier = Some(domain);
        } else {
            let domain = Piece::part(domain, Position::Type, level::ARROW + 1);
            opening = vec![
                Piece::text(format!("({word} : (")),
                domain,
                Piece::text(" -> o) -> o)"),
            ];
        }
        opening.push(Piece::text(format!(" {} \\ ", variable.name)));
        let body = Piece::part(body, Position::Formula, level::BINDER);
        (scoped(opening, variable, body), level::BINDER)
    }

    fn connective(&mut self, node: Node) -> Layout {
        use Position::Formula;
        let relation = |left, operator, right| {
            let [left, right] = [left, right].map(|it| Piece::part(it, Position::Term, level::SUM));
            (
                vec![left, Piece::text(format!(" {operator} ")), right],
                level::RELATION,
            )
        };
        match node {
            Node::Top => word(self.unit("top")),
            Node::One => word(self.unit("one")),
            Node::Zero => word(self.unit("zero")),
            Node::Lolli(left, right) => infix(left, " -o ", right, Formula, level::IMPLICATION),
            Node::Plus(left, right) => infix(left, " ; ", right, Formula, level::DISJUNCTION),
            Node::Tensor(left, right) => infix(left, ", ", right, Formula, level::CONJUNCTION),
            Node::With(left, right) => infix(left, " & ", right, Formula, level::CONJUNCTION),
            Node::Bang(body) => prefix("!", body, level::APPLICATION),
            Node::Affine(body) => prefix("@", body, level::APPLICATION),
            Node::Once(body) => prefix("once ", body, level::ATOM),
            Node::Exists(domain, body) => self.quantifier("sigma", domain, body),
            Node::Monad(body) => {
                let body = Piece::part(body, Formula, level::BINDER);
                (vec![Piece::text("{"), body, Piece::text("}")], level::ATOM)
            }
            Node::Is(left, right) => relation(left, "is", right),
            Node::Compare(how, left, right) => relation(left, comparison(how), right),
            Node::Equal(at, left, right) => {
                let (mut pieces, binding) = relation(left, "=", right);
                // One side has to say at which type the two are equal.
                match [(0, left), (2, right)]
                    .into_iter()
                    .find(|it| self.has_evident_type(it.1))
                {
                    Some((index, side)) => pieces[index] = telling(side, level::SUM),
                    None => {
                        let left = Piece::part(left, Position::Term, level::APPLICATION);
                        pieces.splice(0..1, ascribed(left, at, Position::Type));
                    }
                }
                (pieces, binding)
            }
            // Only a variable can stand as a goal without being taken for an atom.
            Node::Call(goal) => match self.signature.terms.node(goal) {
                Node::Root(Head::Bound(_), _) => {
                    (vec![telling(goal, level::BINDER)], level::APPLICATION)
                }
                _ => (
                    vec![Piece::text("call "), telling(goal, level::ATOM)],
                    level::MODAL,
                ),
            },
            node if let Some(tag) = node.control_tag() => {
                let mut pieces = vec![Piece::text(format!("#{tag}"))];
                node.map(|part, _| {
                    pieces.extend([Piece::text(" "), telling(part, level::ATOM)]);
                    part
                });
                (pieces, level::APPLICATION)
            }
            _ => unreachable!("`lambda` writes terms and types"),
        }
    }

    fn applied_variable(&mut self, head: Head, arguments: &[Term]) -> Layout {
        let is_elf = self.language == Language::Elf;
        let Some(variable) = self.variable(head) else {
            unreachable!("a checked term has no variable that is out of scope")
        };
        let mut pieces = vec![Piece::text(variable.name.clone())];
        // The place of `F x` tells the type of the whole, and not what `F` takes.
        let unshown = variable
            .classifier
            .filter(|_| !variable.has_type && !arguments.is_empty());
        variable.has_type = true;
        if let (Some(classifier), Head::Bound(index), false) = (unshown, head, is_elf) {
            let classifier = self.signature.terms.shift(classifier, index + 1);
            pieces = ascribed(pieces.remove(0), classifier, Position::Type);
        }
        for &argument in arguments {
            pieces.extend([
                Piece::text(" "),
                Piece::part(argument, Position::Term, level::ATOM),
            ]);
        }
        (
            pieces,
            if arguments.is_empty() {
                level::ATOM
            } else {
                level::APPLICATION
            },
        )
    }

    fn constant(&mut self, constant: Constant, arguments: &[Term], job: Job) -> Layout {
        if let Some(text) = self.compared(constant, arguments) {
            return word(text);
        }
        let mut plan = self.plan(constant, arguments, job.is_expected);
        let operator = self
            .infix_level(constant)
            .filter(|_| arguments.len() == plan.implicit + 2);
        let least = |position: usize| match operator {
            Some(at) if position == plan.implicit => at + 1,
            // Any other operator takes parentheses on both sides: Elf's have no precedence here,
            // and LolliMon's `5 - 2 - 1` is 4.
            Some(level::CONS) => level::CONS,
            Some(at) => at + 1,
            None => level::ATOM,
        };
        let leasts = Vec::from_iter((plan.implicit..arguments.len()).map(least));
        let written = (plan.implicit..).zip(leasts);
        let mut written = Vec::from_iter(written.map(|(position, least)| {
            self.argument(constant, arguments, position, least, &mut plan)
        }));
        let name = self.name(constant);
        if let (Some(at), true) = (operator, plan.open.is_empty()) {
            let spelling = Piece::text(format!(" {} ", self.signature[constant].name));
            written.insert(1, vec![spelling]);
            return (written.into_iter().flatten().collect(), at);
        }
        // Bare, a symbol in the place of an argument would read as an infix operator.
        if arguments.len() == plan.implicit && plan.open.is_empty() {
            return (
                vec![Piece::text(name.clone())],
                if is_symbolic(&name) {
                    level::BINDER
                } else {
                    level::ATOM
                },
            );
        }
        let mut pieces = self.head(name, arguments, &plan);
        for argument in written {
            pieces.push(Piece::text(" "));
            pieces.extend(argument.into_iter().map(|piece| match piece {
                Piece::Job(job) if operator.is_some() => Piece::Job(Job {
                    least: level::ATOM,
                    ..job
                }),
                piece => piece,
            }));
        }
        let is_operator =
            is_symbolic(&self.signature[constant].name) && self.language == Language::Elf;
        (
            pieces,
            if is_operator {
                level::BINDER
            } else {
                level::APPLICATION
            },
        )
    }

    /// Elf's proof of a comparison between two literals, such as `3>=0`.
    fn compared(&self, constant: Constant, arguments: &[Term]) -> Option<String> {
        let (true, &[left, right]) = (self.signature[constant].has(Role::Comparison), arguments)
        else {
            return None;
        };
        let [Node::Int(left), Node::Int(right)] =
            [left, right].map(|it| self.signature.terms.node(it))
        else {
            return None;
        };
        (self.language == Language::Elf).then(|| format!("{left}>={right}").replace('-', "~"))
    }

    /// How tightly a constant binds if it is written between two arguments. In Elf only a symbol
    /// is, since `a f b` would read as an application of `a`.
    fn infix_level(&self, constant: Constant) -> Option<u16> {
        let declaration = &self.signature[constant];
        let name = declaration.name.as_str();
        if !self.is_meant_by_its_name(constant) || !surprising_operator(declaration).is_empty() {
            return None;
        }
        if self.language == Language::LolliMon {
            return INFIX.iter().find(|it| it.0 == name).map(|it| it.1);
        }
        let is_plain = self.name(constant) == name && name.chars().all(is_distinctive);
        // A listing declares no fixity, but `%use` does.
        let is_used = declaration.has(Role::Evaluated) || declaration.has(Role::AtLeast);
        let has_fixity = self.listed.is_none() || is_used;
        (is_plain && is_symbolic(name) && has_fixity).then_some(level::MODAL)
    }

    /// A written argument. In LolliMon it gets its type, if that fixes something that is open.
    fn argument(
        &mut self,
        constant: Constant,
        arguments: &[Term],
        position: usize,
        least: u16,
        plan: &mut Plan,
    ) -> Vec<Piece> {
        let argument = arguments[position];
        if plan.telling.contains(&position) {
            return vec![telling(argument, least)];
        }
        if self.language == Language::LolliMon
            && let Some(&domain) = plan.domains.get(position)
            && self.fix(&mut plan.open, domain, position)
        {
            let classifier = self
                .signature
                .terms
                .instantiate(domain, &arguments[..position]);
            let argument = Piece::part(argument, Position::Term, level::APPLICATION);
            return ascribed(argument, classifier, Position::Type);
        }
        let is_type = self.signature[constant].class == Class::Sort;
        vec![Piece::part(
            argument,
            if is_type {
                Position::Type
            } else {
                Position::Term
            },
            least,
        )]
    }

    /// A constant, with its implicit arguments if nothing else fixes them.
    fn head(&mut self, name: String, arguments: &[Term], plan: &Plan) -> Vec<Piece> {
        let mut pieces = vec![Piece::text(name)];
        if plan.open.is_empty() {
            return pieces;
        }
        for &argument in &arguments[..plan.implicit] {
            let position = match self.language {
                Language::Elf => Position::Term,
                _ => Position::Type,
            };
            let argument = Piece::part(argument, position, level::BINDER);
            pieces.extend([Piece::text(" ⟨"), argument, Piece::text("⟩")]);
        }
        pieces
    }
}

/// A term whose own text fixes its type.
fn telling(term: Term, least: u16) -> Piece {
    Piece::Job(Job {
        term,
        position: Position::Term,
        least,
        is_expected: false,
    })
}
