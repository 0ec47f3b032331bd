//! The writer, the standard order and the conversions of text, on random terms.

use super::{Case, agree, string};
use crate::support::property;
use quickcheck::{Arbitrary, Gen};

const RUNS: u64 = 3;
const PER_RUN: usize = 150;

/// Atoms, many of them operators, as they are written before a parenthesis.
const NAMES: &str = "a f 'B' 'a\\nb' '' '[]' '{}' '[|]' '$VAR' ',' '|' ';' '!' '#' '-' '-' '+' '*' \
                     '^' '**' '=' ':' ':-' '->' '\\\\+' '\\\\' '$' mod is dynamic";
const LEAVES: &str = "0 1 27 -1 -30 [] \"\" \"s\" \"B\\\"\"";
const CHARACTERS: &str = "001279abfxoB_-+' ,,;";

fn pick<'a>(words: &'a str, source: &mut Gen) -> &'a str {
    let words = Vec::from_iter(words.split(' '));
    source.choose(&words).unwrap()
}

fn term(depth: usize, source: &mut Gen) -> String {
    let arity = *source.choose(&[0, 1, 1, 2, 2, 2, 3]).unwrap();
    if depth == 0 || arity == 0 {
        let words = if bool::arbitrary(source) {
            NAMES
        } else {
            LEAVES
        };
        return format!("({})", pick(words, source));
    }
    let arguments = Vec::from_iter((0..arity).map(|_| term(depth - 1, source)));
    format!("{}({})", pick(NAMES, source), arguments.join(", "))
}

fn text(longest: usize, source: &mut Gen) -> String {
    let characters = Vec::from_iter(CHARACTERS.chars());
    let length = usize::arbitrary(source) % (longest + 1);
    string(&String::from_iter(
        (0..length).map(|_| *source.choose(&characters).unwrap()),
    ))
}

fn writing(source: &mut Gen) -> String {
    let term = term(3, source);
    let options = "[[quoted(true)], [quoted(true), ignore_ops(true)]]";
    format!(
        "T = {term}, format(string(S), \"~w ~q ~k\", [T, T, T]), term_to_atom(T, A), \
         member(Options, {options}), format(string(W), \"~W\", [T, Options])"
    )
}

fn ordering(source: &mut Gen) -> String {
    let terms = Vec::from_iter((0..6).map(|it| term(it % 3, source))).join(", ");
    format!(
        "L = [{terms}], L = [A, B|_], compare(O, A, B), msort(L, M), sort(0, @>, L, D), \
         max_member(Max, L)"
    )
}

fn converting(source: &mut Gen) -> String {
    let (whole, part, pad) = (text(6, source), text(1, source), text(4, source));
    format!(
        "S = {whole}, atom_string(A, S), atom_chars(A, Chars), string_codes(S, Codes), \
         name(Name, Codes), findall(N, atom_number(A, N), Ns), string_upper(S, Upper), \
         findall(B, sub_atom(A, B, _, _, {part}), Bs), split_string(S, \",; \", {pad}, Fields), \
         atomic_list_concat(Parts, ',', A), normalize_space(atom(Normal), S)"
    )
}

#[derive(Clone, Debug)]
struct Goals(Vec<String>);

impl Arbitrary for Goals {
    fn arbitrary(source: &mut Gen) -> Self {
        let kinds = [writing, ordering, converting].into_iter().cycle();
        Goals(kinds.take(3 * PER_RUN).map(|it| it(source)).collect())
    }
}

#[test]
fn terms_are_written_ordered_and_converted_as_in_swi_prolog() {
    fn holds(goals: Goals) {
        let case = |goal| Case {
            goal,
            line: 0,
            may_be_undecided: false,
        };
        agree(&Vec::from_iter(goals.0.into_iter().map(case)));
    }
    property(RUNS, 100, holds as fn(Goals));
}
