//! What a primitive needs of the machine that runs it: its terms, and its output.

use std::hash::Hash;

/// The name of a list cell's functor, as a certificate declares it.
pub const CONS: &str = ".";
/// The atom that Prolog takes for that name.
pub const WRITTEN_CONS: &str = "[|]";
/// The empty list. It is no atom, so the atom `'[]'` keeps a pair of quotes in its name.
pub const NIL: &str = "[]";

/// No text grows longer, in bytes.
const LONGEST_TEXT: usize = 1 << 24;

/// Why a search cannot go on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Halt {
    /// Prolog raises an error here.
    Error(String),
    /// Prolog does something that is not modelled.
    Undecided(String),
}

/// The outcome of a step that may end the search.
pub type Step<T> = Result<T, Halt>;

#[cold]
pub fn error<T>(message: &str) -> Step<T> {
    Err(Halt::Error(message.to_owned()))
}

#[cold]
pub fn undecided<T>(message: &str) -> Step<T> {
    Err(Halt::Undecided(message.to_owned()))
}

/// The outermost layer of a term, under the bindings so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape<Name> {
    /// An unbound one, with a number that no other has.
    Variable(usize),
    Integer(i64),
    String(Name),
    /// A functor and its arity. An atom has the arity 0.
    Compound(Name, usize),
}

/// A machine's terms.
pub trait Store {
    type Term: Copy + Eq + Hash;
    /// An interned text.
    type Name: Copy + Eq;

    /// Follows bound variables.
    fn resolve(&self, term: Self::Term) -> Self::Term;

    fn shape(&self, term: Self::Term) -> Shape<Self::Name>;

    /// Positions count from 0.
    fn argument(&self, compound: Self::Term, position: usize) -> Self::Term;

    fn text(&self, name: Self::Name) -> &str;

    fn name(&mut self, text: &str) -> Self::Name;

    fn variable(&mut self) -> Self::Term;

    fn integer(&mut self, value: i64) -> Self::Term;

    fn string(&mut self, text: Self::Name) -> Self::Term;

    /// Without arguments, it is an atom.
    fn compound(&mut self, functor: Self::Name, arguments: &[Self::Term]) -> Self::Term;

    /// With the occurs check. After a failure, bindings stay until the machine backtracks.
    fn unify(&mut self, left: Self::Term, right: Self::Term) -> bool;

    /// Counts one step of a walk, which sharing can make long. It may unwind at a limit.
    fn spend(&self);

    fn output(&mut self) -> &mut Output;

    /// The first item and the rest of a list cell.
    fn cell(&self, term: Self::Term) -> Option<(Self::Term, Self::Term)> {
        let is_cell = matches!(self.shape(term), Shape::Compound(it, 2) if self.text(it) == CONS);
        is_cell.then(|| (self.argument(term, 0), self.argument(term, 1)))
    }

    fn is_nil(&self, term: Self::Term) -> bool {
        matches!(self.shape(term), Shape::Compound(name, 0) if self.text(name) == NIL)
    }

    fn list(&mut self, items: &[Self::Term]) -> Self::Term {
        let (cons, nil) = (self.name(CONS), self.name(NIL));
        let mut list = self.compound(nil, &[]);
        for &item in items.iter().rev() {
            self.spend();
            list = self.compound(cons, &[item, list]);
        }
        list
    }

    /// The items of a list. Any other term is an error.
    fn items(&self, mut list: Self::Term) -> Step<Vec<Self::Term>> {
        let mut items = Vec::new();
        while let Some((first, rest)) = self.cell(list) {
            self.spend();
            items.push(first);
            list = rest;
        }
        match self.is_nil(list) {
            true => Ok(items),
            false => error("an argument is not a list"),
        }
    }
}

/// Whether the text is `[]` within any number of quotes.
fn looks_like_nil(text: &str) -> bool {
    text.trim_matches('\'') == NIL
}

/// The name of the atom that has this text.
pub fn atom_name(text: String) -> String {
    match looks_like_nil(&text) {
        true => format!("'{text}'"),
        false => text,
    }
}

/// The text of a functor. For an atom, it is the inverse of [`atom_name`].
pub fn functor_text(name: &str, arity: usize) -> &str {
    let unquoted = name.strip_prefix('\'').and_then(|it| it.strip_suffix('\''));
    match unquoted {
        Some(text) if looks_like_nil(text) => text,
        _ if (name, arity) == (CONS, 2) => WRITTEN_CONS,
        _ => name,
    }
}

/// Text, with the column at which it ends.
#[derive(Default)]
struct Stream {
    text: String,
    column: usize,
    /// Of a capture: the size of those around it.
    below: usize,
}

/// Where `'$write'` writes: to the innermost open capture, or else to the user.
#[derive(Default)]
pub struct Output {
    captures: Vec<Stream>,
    /// Without it, what is not captured is dropped, and the column stays 0.
    user: Option<Stream>,
}

impl Output {
    /// An output that keeps what is written to the user, for [`Output::take`].
    #[cfg(feature = "prover")]
    pub fn kept() -> Self {
        Output {
            captures: Vec::new(),
            user: Some(Stream::default()),
        }
    }

    /// What has been written to the user since the last call.
    #[cfg(feature = "prover")]
    pub fn take(&mut self) -> String {
        let user = self.user.as_mut();
        user.map_or(String::new(), |it| std::mem::take(&mut it.text))
    }

    /// The size of the open captures.
    pub fn bytes(&self) -> usize {
        self.captures
            .last()
            .map_or(0, |it| it.below + it.text.len())
    }

    pub fn is_capturing(&self) -> bool {
        !self.captures.is_empty()
    }

    pub fn open_capture(&mut self) {
        self.captures.push(Stream {
            below: self.bytes(),
            ..Stream::default()
        });
    }

    pub fn close_capture(&mut self) -> String {
        self.captures.pop().unwrap_or_default().text
    }

    /// Whether anything can see what is written now.
    pub(super) fn is_seen(&self) -> bool {
        self.is_capturing() || self.user.is_some()
    }

    pub(super) fn column(&self) -> usize {
        let stream = self.captures.last().or(self.user.as_ref());
        stream.map_or(0, |it| it.column)
    }

    pub(super) fn write(&mut self, text: &str) -> Step<()> {
        /// Tab stops are this far apart.
        const TAB: usize = 8;
        let Some(stream) = self.captures.last_mut().or(self.user.as_mut()) else {
            return Ok(());
        };
        stream.text += text;
        for character in text.chars() {
            stream.column = match character {
                '\n' | '\r' => 0,
                '\t' => (stream.column / TAB + 1) * TAB,
                '\x08' => stream.column.saturating_sub(1),
                _ => stream.column + 1,
            };
        }
        fits(&stream.text)
    }
}

/// Stops at a text that has grown too long.
pub(super) fn fits(text: &str) -> Step<()> {
    match text.len() <= LONGEST_TEXT {
        true => Ok(()),
        false => undecided("a text is too long"),
    }
}
