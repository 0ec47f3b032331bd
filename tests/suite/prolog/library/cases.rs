//! Files of cases.
//!
//! A line is a goal, a comment, or a definition `$name = a | b`. In a goal, `«a | b»` stands for
//! each of its alternatives in turn, and `$name` for those of the definition, so that one line
//! covers every mode. Only the goals of a line that ends in `% undecided` may be undecided.

use std::collections::BTreeSet;

const SEPARATOR: &str = " | ";

pub struct Case {
    pub goal: String,
    pub line: usize,
    pub may_be_undecided: bool,
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

impl Case {
    /// A list of the goal's named variables. A capital in quotes adds one that stays unbound.
    pub fn variables(&self) -> String {
        let words = self.goal.split(|it| !is_in_name(it));
        let names = BTreeSet::from_iter(words.filter(|it| it.starts_with(char::is_uppercase)));
        format!("[{}]", Vec::from_iter(names).join(","))
    }

    /// Whether the goal has a term with this name and arity.
    pub fn calls(&self, name: &str, arity: usize) -> bool {
        self.goal.match_indices(name).any(|(start, _)| {
            let (before, after) = (&self.goal[..start], &self.goal[start + name.len()..]);
            let found = match after.trim_start_matches('\'').strip_prefix('(') {
                Some(arguments) => count_arguments(arguments),
                None if name.starts_with(is_in_name) => 0,
                None => 2,
            };
            found == arity && !before.ends_with(is_in_name) && !after.starts_with(is_in_name)
        })
    }
}

/// How many arguments come before the parenthesis that closes them.
fn count_arguments(text: &str) -> usize {
    let (mut count, mut depth, mut quote) = (1, 0, None);
    for character in text.chars() {
        match (character, quote) {
            (_, Some(open)) => quote = quote.filter(|_| character != open),
            ('\'' | '"' | '`', _) => quote = Some(character),
            ('(' | '[' | '{', _) => depth += 1,
            (')' | ']' | '}', _) if depth == 0 => break,
            (')' | ']' | '}', _) => depth -= 1,
            (',', _) if depth == 0 => count += 1,
            _ => {}
        }
    }
    count
}

/// Each way to choose among the alternatives.
fn expand(text: &str) -> Vec<String> {
    let Some((before, rest)) = text.split_once('«') else {
        return vec![text.to_owned()];
    };
    let (mut alternatives, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, character) in rest.char_indices() {
        match character {
            '«' => depth += 1,
            '»' if depth > 0 => depth -= 1,
            '»' => {
                alternatives.push(&rest[start..at]);
                let after = &rest[at + character.len_utf8()..];
                let chosen = alternatives.iter().map(|it| format!("{before}{it}{after}"));
                return chosen.flat_map(|it| expand(&it)).collect();
            }
            _ if depth == 0 && at >= start && rest[at..].starts_with(SEPARATOR) => {
                alternatives.push(&rest[start..at]);
                start = at + SEPARATOR.len();
            }
            _ => {}
        }
    }
    panic!("a « is not closed in {text}");
}

pub fn read(file: &str) -> Vec<Case> {
    let (mut definitions, mut cases) = (Vec::<(&str, &str)>::new(), Vec::new());
    for (line, text) in (1..).zip(file.lines()) {
        let is_new = |name: &str| {
            name.strip_prefix('$')
                .is_some_and(|it| it.chars().all(is_in_name))
                && definitions.iter().all(|it| it.0 != name)
        };
        if let Some(definition) = text.split_once(" = ").filter(|it| is_new(it.0)) {
            definitions.push(definition);
        } else if !text.is_empty() && !text.starts_with('%') {
            let marked = text.strip_suffix(" % undecided");
            let mut pattern = marked.unwrap_or(text).to_owned();
            for (name, alternatives) in &definitions {
                pattern = pattern.replace(name, &format!("«{alternatives}»"));
            }
            cases.extend(expand(&pattern).into_iter().map(|goal| Case {
                goal,
                line,
                may_be_undecided: marked.is_some(),
            }));
        }
    }
    cases
}
