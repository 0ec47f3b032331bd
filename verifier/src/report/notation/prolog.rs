//! Prolog's notation, for first-order terms and its goals.
//!
//! Only lists and a few standard operators have a form of their own. Everything else is written as
//! `f(a, b)`, which needs no operator table and reads one way.

use super::names::{Style, is_distinctive};
use super::printer::{Halt, Job, Layout, Piece, Position, Printer};
use super::prolog_sort;
use crate::kernel::print::surprising_operator;
use crate::kernel::signature::{Class, Constant};
use crate::kernel::term::{Comparison, Head, Node, Term};

const CONS: &str = ".";
/// SWI-Prolog would read this as [`CONS`].
const SWI_CONS: &str = "[|]";
const NIL: &str = "[]";

/// Prolog counts priorities downward from 1200, and the printer counts binding upward.
pub const fn priority(prolog: u16) -> u16 {
    1200 - prolog
}

const ARGUMENT: u16 = priority(999);
const RELATION: u16 = priority(700);
const PRIMARY: u16 = priority(0);

/// The functors that are written between their arguments. They associate to the left.
const INFIX: [(&str, u16); 7] = [
    ("+", priority(500)),
    ("-", priority(500)),
    ("*", priority(400)),
    ("/", priority(400)),
    ("//", priority(400)),
    ("mod", priority(400)),
    ("rem", priority(400)),
];

/// The words that are operators, and so need parentheses as an operand.
const OPERATOR_WORDS: &str = "as discontiguous div divmod dynamic initialization is meta_predicate \
    mod module_transparent multifile public rdiv rem table tdiv thread_initialization thread_local \
    tnot volatile xor";

/// The goals that a reader takes for Prolog's own. A predicate with such a name gets its number.
const BUILT_IN: &str = "! true fail false , ; | -> *-> \\+ ^ : :- ?- --> = \\= == \\== is < > =< >= \
    =:= =\\= =.. @< @> @=< @>= findall $captured";

/// The names of the primitives, apart from those that start with `$`.
const PRIMITIVES: &str =
    "var nonvar atom integer number atomic compound callable string compare functor term_variables";

fn is_primitive(name: &str) -> bool {
    name.starts_with('$') || PRIMITIVES.split(' ').any(|it| it == name)
}

pub fn comparison(how: Comparison) -> &'static str {
    match how {
        Comparison::Less => "<",
        Comparison::LessOrEqual => "=<",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => ">=",
        Comparison::Equal => "=:=",
        Comparison::Unequal => "=\\=",
    }
}

fn is_word(name: &str) -> bool {
    let is_inner = |it: char| is_distinctive(it) && it.is_alphanumeric() || it == '_';
    name.starts_with(char::is_lowercase) && name.chars().all(is_inner)
}

/// Whether an atom needs parentheses as an operand.
fn may_be_operator(name: &str) -> bool {
    match is_word(name) {
        true => OPERATOR_WORDS.split(' ').any(|word| word == name),
        false => !name.contains(char::is_alphanumeric) && name != NIL,
    }
}

/// Text between two of `quote`. What could be misread is escaped.
fn quoted(text: &str, quote: char) -> String {
    let escape = |character: char| match character {
        '\\' => "\\\\".to_owned(),
        '\n' => "\\n".to_owned(),
        _ if character == quote => format!("\\{quote}"),
        _ if character == ' ' || is_distinctive(character) => character.to_string(),
        _ => format!("\\x{:x}\\", u32::from(character)),
    };
    format!(
        "{quote}{}{quote}",
        String::from_iter(text.chars().map(escape))
    )
}

/// An atom, in quotes unless it is a word or the empty list.
fn atom(name: &str) -> String {
    // The atom `'[]'` is not the empty list, so its constant's name keeps a pair of quotes.
    let unquoted = name.strip_prefix('\'').and_then(|it| it.strip_suffix('\''));
    match unquoted {
        _ if is_word(name) || name == NIL => name.to_owned(),
        Some(text) if text.trim_matches('\'') == NIL => quoted(text, '\''),
        _ => quoted(name, '\''),
    }
}

fn binary(left: Piece, operator: String, right: Piece, binding: u16) -> Layout {
    (vec![left, Piece::text(operator), right], binding)
}

impl Printer<'_> {
    pub(super) fn prolog(&mut self, job: Job) -> Result<Layout, Halt> {
        let sort = prolog_sort(self.signature);
        let word = |text: String, binding| (vec![Piece::text(text)], binding);
        let goal = |term, least| Piece::part(term, Position::Formula, least);
        let connective = |left, operator: &str, right, at| {
            binary(goal(left, at + 1), operator.to_owned(), goal(right, at), at)
        };
        let relation = |left, operator: &str, right| {
            let [left, right] =
                [left, right].map(|it| Piece::part(it, Position::Term, RELATION + 1));
            binary(left, format!(" {operator} "), right, RELATION)
        };
        Ok(match self.signature.terms.node(job.term) {
            Node::Root(Head::Const(constant), spine) => {
                let arguments = self.signature.terms.arguments(spine).to_vec();
                self.compound(constant, &arguments)?
            }
            Node::Root(head, spine) if spine.is_empty() => word(
                self.variable(head).ok_or(Halt::Unfit)?.name.clone(),
                PRIMARY,
            ),
            // As the operand of arithmetic, `-1` would look like a subtraction.
            Node::Int(value) if value < 0 => word(value.to_string(), RELATION + 1),
            Node::Int(value) => word(value.to_string(), PRIMARY),
            Node::Str(text) => word(quoted(self.signature.terms.text(text), '"'), PRIMARY),
            Node::One => word("true".to_owned(), PRIMARY),
            Node::Zero => word("fail".to_owned(), PRIMARY),
            Node::Tensor(left, right) => connective(left, ", ", right, priority(1000)),
            Node::Plus(left, right) => connective(left, " ; ", right, priority(1100)),
            Node::Equal(at, left, right) if at == sort => relation(left, "=", right),
            Node::Is(left, right) => relation(left, "is", right),
            Node::Compare(how, left, right) => relation(left, comparison(how), right),
            Node::Exists(domain, body) if domain == sort => {
                let variable = self.fresh("", Style::Bound);
                let opening = Piece::text(format!("{}^", variable.name));
                let body = goal(body, priority(200));
                (
                    vec![opening, Piece::Bind(variable), body, Piece::Unbind],
                    priority(200),
                )
            }
            node => self.control(node).ok_or(Halt::Unfit)?,
        })
    }

    /// The goals that only search gives a meaning.
    fn control(&self, node: Node) -> Option<Layout> {
        let terms = &self.signature.terms;
        let goal = |term, prolog| Piece::part(term, Position::Formula, priority(prolog));
        let term = |term, prolog| Piece::part(term, Position::Term, priority(prolog));
        let text = Piece::text;
        // The last branch is always written, or a `;` after it would be taken for its own.
        let conditional = |condition, arrow, then, otherwise| {
            let branches = [goal(then, 1000), text(" ; "), goal(otherwise, 1100)];
            let opening = [text("("), goal(condition, 1000), text(arrow)];
            Vec::from_iter(opening.into_iter().chain(branches).chain([text(")")]))
        };
        let pieces = match node {
            Node::Cut => vec![text("!")],
            Node::If(negated, then, otherwise)
                if (terms.node(then), terms.node(otherwise)) == (Node::Zero, Node::One) =>
            {
                return Some((vec![text("\\+ "), goal(negated, 900)], priority(900)));
            }
            Node::If(condition, then, otherwise) => conditional(condition, " -> ", then, otherwise),
            Node::SoftIf(condition, then, otherwise) => {
                conditional(condition, " *-> ", then, otherwise)
            }
            Node::Findall(item, inner, list) => {
                let opening = [text("findall("), term(item, 999), text(", ")];
                let rest = [goal(inner, 999), text(", "), term(list, 999), text(")")];
                Vec::from_iter(opening.into_iter().chain(rest))
            }
            Node::Captured(inner, string) => {
                let opening = [text("'$captured'("), goal(inner, 999), text(", ")];
                Vec::from_iter(opening.into_iter().chain([term(string, 999), text(")")]))
            }
            Node::Call(primitive)
                if let Some(&[left, right]) = self.arguments_of(primitive, "==", 2) =>
            {
                return Some(binary(
                    term(left, 699),
                    " == ".to_owned(),
                    term(right, 699),
                    RELATION,
                ));
            }
            Node::Call(primitive) => {
                let (functor, _) = terms.as_constant(primitive)?;
                // Any other would be taken for an atom of a predicate.
                is_primitive(&self.signature[functor].name).then(|| vec![term(primitive, 0)])?
            }
            _ => return None,
        };
        Some((pieces, PRIMARY))
    }

    /// Whether no other constant is written as this one is, nor is any built-in goal.
    fn is_unmistakable(&self, constant: Constant) -> bool {
        let declaration = &self.signature[constant];
        let kind = |it: Constant| (self.signature[it].class, self.signature.arity(it));
        let is_twin = |&other: &Constant| other != constant && kind(other) == kind(constant);
        let homonyms = self.notation.homonyms(self.signature, constant);
        self.signature.terms.fuel.spend(homonyms.len() - 1);
        // A primitive is written as its functor is.
        let is_functor = |&other: &Constant| self.signature[other].class == Class::Constructor;
        let is_built_in = || {
            BUILT_IN.split(' ').any(|name| name == declaration.name)
                || is_primitive(&declaration.name) && homonyms.iter().any(is_functor)
        };
        !homonyms.iter().any(is_twin)
            && (declaration.name != SWI_CONS || self.signature.arity(constant) != 2)
            && surprising_operator(declaration).is_empty()
            && !(declaration.class == Class::Predicate && is_built_in())
    }

    /// A functor's or a predicate's name.
    pub fn functor(&self, constant: Constant) -> String {
        let declaration = &self.signature[constant];
        let name = atom(&declaration.name);
        match self.is_unmistakable(constant) {
            true => name,
            false => format!("{name}#{}{}", constant.0, surprising_operator(declaration)),
        }
    }

    /// `name/arity`
    pub fn indicator(&self, constant: Constant) -> String {
        let (name, arity) = (self.functor(constant), self.signature.arity(constant));
        match may_be_operator(&self.signature[constant].name) {
            true => format!("({name})/{arity}"),
            false => format!("{name}/{arity}"),
        }
    }

    /// The arguments of a term, if its functor is the only one with this name and arity.
    fn arguments_of(&self, term: Term, name: &str, arity: usize) -> Option<&[Term]> {
        let (constant, arguments) = self.signature.terms.as_constant(term)?;
        let declaration = &self.signature[constant];
        let fits = declaration.name == name
            && declaration.class == Class::Constructor
            && arguments.len() == arity
            && self.is_unmistakable(constant);
        fits.then_some(arguments)
    }

    fn compound(&mut self, constant: Constant, arguments: &[Term]) -> Result<Layout, Halt> {
        let declaration = &self.signature[constant];
        if !matches!(declaration.class, Class::Constructor | Class::Predicate)
            || arguments.len() != self.signature.arity(constant)
        {
            return Err(Halt::Unfit);
        }
        let name = declaration.name.as_str();
        let is_functor = declaration.class == Class::Constructor;
        if let &[left, right] = arguments
            && is_functor
            && self.is_unmistakable(constant)
        {
            if name == CONS {
                return Ok((self.list(left, right), PRIMARY));
            }
            if let Some(&(_, at)) = INFIX.iter().find(|it| it.0 == name) {
                let left = Piece::part(left, Position::Term, at);
                let right = Piece::part(right, Position::Term, at + 1);
                return Ok(binary(left, format!(" {name} "), right, at));
            }
        }
        let mut pieces = vec![Piece::text(self.functor(constant))];
        if arguments.is_empty() {
            return Ok((
                pieces,
                if may_be_operator(name) {
                    ARGUMENT
                } else {
                    PRIMARY
                },
            ));
        }
        for (position, &argument) in arguments.iter().enumerate() {
            pieces.push(Piece::text(if position == 0 { "(" } else { ", " }));
            pieces.push(Piece::part(argument, Position::Term, ARGUMENT));
        }
        pieces.push(Piece::text(")"));
        Ok((pieces, PRIMARY))
    }

    /// `[a,b]` or `[a,b|T]`
    fn list(&self, first: Term, mut rest: Term) -> Vec<Piece> {
        let element = |term| Piece::part(term, Position::Term, ARGUMENT);
        let mut pieces = vec![Piece::text("["), element(first)];
        while !self.is_shared(rest)
            && let Some(&[next, tail]) = self.arguments_of(rest, CONS, 2)
        {
            pieces.extend([Piece::text(","), element(next)]);
            rest = tail;
        }
        if self.arguments_of(rest, NIL, 0).is_none() {
            pieces.extend([Piece::text("|"), element(rest)]);
        }
        pieces.push(Piece::text("]"));
        pieces
    }
}
