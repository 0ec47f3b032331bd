//! `'$write'(Term, Options)`: a term as text, as SWI-Prolog's `write_term/2` gives it.
//!
//! Each term is written with the greatest priority that its place allows, and gets parentheses if
//! its own is higher: `(a+b)*c`, but `a+b*c`. A space goes between two tokens only where they would
//! otherwise read as one, as in `a- -1`. What is still to be written waits on a stack of pieces, so
//! depth costs no native stack.

use super::operators::STANDARD;
use super::store::{NIL, Shape, Step, Store, error, fits, functor_text, undecided};

const LOOSEST: u32 = 1200;
const ARGUMENT: u32 = 999;
/// How much of a term a message shows, in bytes.
const LONGEST_CULPRIT: usize = 200;

#[derive(Clone, Copy, PartialEq)]
enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

/// An operator's priority, and the greatest that its left and right operands may have.
#[derive(Clone, Copy)]
struct Operator {
    priority: u32,
    left: u32,
    right: u32,
}

#[derive(Default)]
struct Options {
    quoted: bool,
    ignore_ops: bool,
    numbervars: bool,
    /// Whether the program can see the text, which must then be exactly SWI-Prolog's.
    is_exact: bool,
    /// The program's own operators, the latest last.
    operators: Vec<(u32, String, String)>,
}

enum Piece<Term> {
    /// A term, and the greatest priority that it may have.
    Term(Term, u32),
    /// The same, where an atom that is an operator needs parentheses.
    Operand(Term, u32),
    /// What follows the items so far of a list.
    Tail(Term),
    /// It gets a space before it, if it would join the text so far.
    Token(String),
    Text(&'static str),
    /// The next token gets a space before it if it starts with `(`, or else would be a sign's digit.
    AfterPrefix {
        is_sign: bool,
    },
}

struct Writer<'a, S: Store> {
    store: &'a S,
    options: Options,
    text: String,
    /// The last is written first.
    pending: Vec<Piece<S::Term>>,
    /// Whether the text ends in a prefix operator, and if so whether that is a sign.
    after_prefix: Option<bool>,
}

pub fn write<S: Store>(store: &mut S, term: S::Term, options: S::Term) -> Step<()> {
    if !store.output().is_seen() {
        return Ok(());
    }
    let mut options = Options::read(store, options)?;
    options.is_exact = store.output().is_capturing();
    let text = text(store, term, options, usize::MAX)?;
    store.output().write(&text)
}

/// The reason that `'$error'` or `'$undecided'` gives.
pub fn message<S: Store>(store: &S, reason: S::Term, culprit: S::Term) -> String {
    let shown = |term, quoted| {
        let options = Options {
            quoted,
            ..Options::default()
        };
        text(store, term, options, LONGEST_CULPRIT).unwrap_or_default()
    };
    format!("{}: `{}`", shown(reason, false), shown(culprit, true))
}

/// The text of a term, cut once it is longer than `longest`.
fn text<S: Store>(store: &S, term: S::Term, options: Options, longest: usize) -> Step<String> {
    let mut writer = Writer {
        store,
        options,
        text: String::new(),
        pending: vec![Piece::Term(term, LOOSEST)],
        after_prefix: None,
    };
    while let Some(piece) = writer.pending.pop() {
        store.spend();
        if writer.text.len() > longest {
            return Ok(writer.text + "…");
        }
        writer.piece(piece)?;
        fits(&writer.text)?;
    }
    Ok(writer.text)
}

impl Options {
    fn read<S: Store>(store: &S, list: S::Term) -> Step<Self> {
        let mut options = Options::default();
        for item in store.items(list)? {
            let Shape::Compound(name, arity) = store.shape(item) else {
                return error("an option for writing is unknown");
            };
            let parts = Vec::from_iter((0..arity).map(|it| store.shape(store.argument(item, it))));
            match (store.text(name), &parts[..]) {
                ("quoted", []) => options.quoted = true,
                ("ignore_ops", []) => options.ignore_ops = true,
                ("numbervars", []) => options.numbervars = true,
                (
                    "op",
                    &[
                        Shape::Integer(priority @ 0..=1200),
                        Shape::Compound(specifier, 0),
                        Shape::Compound(name, 0),
                    ],
                ) => {
                    let [specifier, name] = [specifier, name].map(|it| store.text(it).to_owned());
                    options.operators.push((priority as u32, specifier, name));
                }
                _ => return error("an option for writing is unknown"),
            }
        }
        Ok(options)
    }

    fn operator(&self, name: &str, fixity: Fixity) -> Option<Operator> {
        let own = self.operators.iter().rev().filter(|it| it.2 == name);
        let standard = STANDARD
            .iter()
            .filter(|it| it.2.split(' ').any(|it| it == name));
        let mut all = (own.map(|it| (it.0, it.1.as_str()))).chain(standard.map(|it| (it.0, it.1)));
        let (priority, specifier) = all.find(|(_, specifier)| match fixity {
            Fixity::Prefix => specifier.starts_with('f'),
            Fixity::Infix => specifier.len() == "xfx".len(),
            Fixity::Postfix => specifier.ends_with('f'),
        })?;
        // The priority 0 takes an operator away.
        let below = priority.checked_sub(1)?;
        Some(Operator {
            priority,
            left: if specifier.starts_with('y') {
                priority
            } else {
                below
            },
            right: if specifier.ends_with('y') {
                priority
            } else {
                below
            },
        })
    }

    fn is_operator(&self, name: &str) -> bool {
        let fixities = [Fixity::Prefix, Fixity::Infix, Fixity::Postfix];
        fixities.iter().any(|&it| self.operator(name, it).is_some())
    }
}

fn is_symbolic(character: char) -> bool {
    "+-*/\\^<>=~:.?@#&$".contains(character)
}

fn is_alphanumeric(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Whether an atom reads back without quotes.
fn is_bare(text: &str) -> bool {
    let is_word = text.starts_with(char::is_lowercase) && text.chars().all(is_alphanumeric);
    // A lone `.` would end the clause, and `/*` would start a comment.
    let is_signs =
        !matches!(text, "" | ".") && !text.starts_with("/*") && text.chars().all(is_symbolic);
    is_word || is_signs || matches!(text, "{}" | "!" | ";")
}

fn quoted(text: &str, quote: char) -> String {
    let mut quoted = String::from(quote);
    for character in text.chars() {
        match character {
            '\x07' => quoted += "\\a",
            '\x08' => quoted += "\\b",
            '\t' => quoted += "\\t",
            '\n' => quoted += "\\n",
            '\x0B' => quoted += "\\v",
            '\x0C' => quoted += "\\f",
            '\r' => quoted += "\\r",
            _ if character == '\\' || character == quote => quoted.extend(['\\', character]),
            _ if character.is_control() => quoted += &format!("\\{:o}\\", u32::from(character)),
            _ => quoted.push(character),
        }
    }
    quoted.push(quote);
    quoted
}

impl<S: Store> Writer<'_, S> {
    fn piece(&mut self, piece: Piece<S::Term>) -> Step<()> {
        match piece {
            Piece::Term(term, greatest) => self.term(term, greatest)?,
            Piece::Operand(term, greatest) => match self.store.shape(term) {
                Shape::Compound(name, 0) if self.options.is_operator(self.store.text(name)) => {
                    self.then(true, vec![Piece::Term(term, LOOSEST)])
                }
                _ => self.term(term, greatest)?,
            },
            Piece::Tail(tail) => self.tail(tail),
            Piece::Token(token) => self.token(&token),
            Piece::Text(text) => self.token(text),
            Piece::AfterPrefix { is_sign } => self.after_prefix = Some(is_sign),
        }
        Ok(())
    }

    fn token(&mut self, token: &str) {
        let (Some(last), Some(first)) = (self.text.chars().next_back(), token.chars().next())
        else {
            return self.text += token;
        };
        let is_operand = |is_sign| first == '(' || is_sign && first.is_ascii_digit();
        let would_join = is_symbolic(last) && is_symbolic(first)
            || is_alphanumeric(last) && is_alphanumeric(first)
            || self.after_prefix.take().is_some_and(is_operand);
        self.after_prefix = None;
        self.text.extend(would_join.then_some(' '));
        self.text += token;
    }

    /// Writes these pieces next, in parentheses if asked.
    fn then(&mut self, is_wrapped: bool, pieces: Vec<Piece<S::Term>>) {
        self.pending.extend(is_wrapped.then_some(Piece::Text(")")));
        self.pending.extend(pieces.into_iter().rev());
        self.pending.extend(is_wrapped.then_some(Piece::Text("(")));
    }

    /// Stops at a text whose quoting depends on the locale.
    fn demand_known(&self, text: &str) -> Step<()> {
        match self.options.is_exact && self.options.quoted && !text.is_ascii() {
            true => undecided("how text beyond ASCII is quoted depends on the locale"),
            false => Ok(()),
        }
    }

    fn atom(&self, name: &str, arity: usize) -> Step<String> {
        let text = functor_text(name, arity);
        self.demand_known(text)?;
        Ok(match self.options.quoted && name != NIL && !is_bare(text) {
            true => quoted(text, '\''),
            false => text.to_owned(),
        })
    }

    fn term(&mut self, term: S::Term, greatest: u32) -> Step<()> {
        let token = match self.store.shape(term) {
            Shape::Variable(_) if self.options.is_exact => {
                return undecided("the name of an unbound variable cannot be foreseen");
            }
            Shape::Variable(number) => format!("_{number}"),
            Shape::Integer(value) => value.to_string(),
            Shape::String(text) if self.options.quoted => {
                self.demand_known(self.store.text(text))?;
                quoted(self.store.text(text), '"')
            }
            Shape::String(text) => self.store.text(text).to_owned(),
            Shape::Compound(name, 0) => self.atom(self.store.text(name), 0)?,
            Shape::Compound(name, arity) => return self.compound(term, name, arity, greatest),
        };
        self.token(&token);
        Ok(())
    }

    fn compound(&mut self, term: S::Term, name: S::Name, arity: usize, greatest: u32) -> Step<()> {
        let store = self.store;
        let (name, first) = (store.text(name), store.argument(term, 0));
        let functor = Piece::Token(self.atom(name, arity)?);
        let operator = |fixity| {
            let found = self.options.operator(name, fixity);
            found.filter(|_| !self.options.ignore_ops)
        };
        let (priority, pieces) = match (name, arity) {
            _ if let Some((_, rest)) = store.cell(term) => {
                let first = Piece::Term(first, ARGUMENT);
                (0, vec![Piece::Text("["), first, Piece::Tail(rest)])
            }
            ("{}", 1) => {
                let inner = Piece::Term(first, LOOSEST);
                (0, vec![Piece::Text("{"), inner, Piece::Text("}")])
            }
            ("$VAR", 1)
                if self.options.numbervars
                    && let Shape::Integer(number @ 0..) = store.shape(first) =>
            {
                (0, vec![Piece::Token(numbered(number))])
            }
            (_, 2) if let Some(infix) = operator(Fixity::Infix) => {
                let sign = match name {
                    "," => Piece::Text(","),
                    "|" => Piece::Text("|"),
                    _ if name.starts_with(is_alphanumeric) => {
                        Piece::Token(format!(" {} ", self.atom(name, arity)?))
                    }
                    _ => functor,
                };
                let right = Piece::Operand(store.argument(term, 1), infix.right);
                (
                    infix.priority,
                    vec![Piece::Operand(first, infix.left), sign, right],
                )
            }
            (_, 1) if let Some(prefix) = operator(Fixity::Prefix) => {
                let is_sign = matches!(name, "-" | "+");
                let operand = Piece::Operand(first, prefix.right);
                (
                    prefix.priority,
                    vec![functor, Piece::AfterPrefix { is_sign }, operand],
                )
            }
            (_, 1) if let Some(postfix) = operator(Fixity::Postfix) => (
                postfix.priority,
                vec![Piece::Operand(first, postfix.left), functor],
            ),
            _ => {
                let mut pieces = vec![functor];
                for position in 0..arity {
                    pieces.push(Piece::Text(if position == 0 { "(" } else { "," }));
                    pieces.push(Piece::Term(store.argument(term, position), ARGUMENT));
                }
                pieces.push(Piece::Text(")"));
                (0, pieces)
            }
        };
        self.then(priority > greatest, pieces);
        Ok(())
    }

    fn tail(&mut self, tail: S::Term) {
        let pieces = match self.store.cell(tail) {
            Some((item, rest)) => {
                vec![
                    Piece::Text(","),
                    Piece::Term(item, ARGUMENT),
                    Piece::Tail(rest),
                ]
            }
            None if self.store.is_nil(tail) => vec![Piece::Text("]")],
            None => vec![
                Piece::Text("|"),
                Piece::Term(tail, ARGUMENT),
                Piece::Text("]"),
            ],
        };
        self.then(false, pieces);
    }
}

/// `A` to `Z`, then `A1` and so on.
fn numbered(number: i64) -> String {
    const LETTERS: i64 = 26;
    let letter = char::from(b'A' + (number % LETTERS) as u8);
    match number / LETTERS {
        0 => letter.to_string(),
        round => format!("{letter}{round}"),
    }
}
