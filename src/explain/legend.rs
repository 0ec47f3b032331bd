//! What the names of the rules mean.
//!
//! A rule's text starts with its name, and may go on with what it cites. So `MGZ: mode plus + + -`
//! and `red(plus M N P)` have the entries `MGZ` and `red`. A rule that is a plain phrase has none.

use super::model::Explanation;

/// The names in capitals are those of Ley-Wild's analyses of LolliMon.
const RULES: &[(&str, &str)] = &[
    (
        "MBCA",
        "A clause has the mode: from ground inputs, it makes its outputs ground.",
    ),
    ("MFCA", "A forward rule is well moded."),
    (
        "MCZ",
        "What the inputs of a clause's head make ground, or what its outputs need.",
    ),
    (
        "MGZ",
        "A call has the inputs that the cited mode needs, so its outputs become ground.",
    ),
    (
        "RBCA",
        "A clause has the reduction: each of its answers is in that order.",
    ),
    ("RFCA", "A forward rule has the reduction."),
    (
        "RGA",
        "A call, whose cited reductions may be used from here on.",
    ),
    ("TBCA", "A clause terminates, since each of its calls does."),
    (
        "TFCA",
        "A forward rule terminates: its premises end, and it fires only finitely often.",
    ),
    (
        "PTGA",
        "A call ends by the cited lemma. If it is recursive, the decrease is below it.",
    ),
    (
        "TFHS",
        "A forward rule adds only atoms from a finite set, and none of them twice.",
    ),
    (
        "red",
        "A reduction of this earlier goal gives the comparison.",
    ),
    (
        "subterm",
        "An argument is smaller than the term that holds it.",
    ),
    (
        "congruence",
        "Terms with one head and equal arguments are equal.",
    ),
    ("transitivity", "The comparisons below make a chain."),
    ("reflexivity", "Both sides are the same term."),
    (
        "lexicographic order",
        "In {…}, one place gets smaller, and none before it gets larger.",
    ),
    (
        "simultaneous order",
        "In […], one place gets smaller, and none gets larger.",
    ),
    (
        "λ on the left",
        "The smaller function is compared at a new parameter, such as p0.",
    ),
    (
        "λ on the right",
        "The greater function is compared at some argument, such as h0.",
    ),
    (
        "λ on both sides",
        "Both functions are compared at one new parameter.",
    ),
    ("linearity", "A linear or affine rule fires at most once."),
    (
        "descent",
        "The rank of the call is below the rank of the caller.",
    ),
    ("arithmetic", "Evaluating the expressions shows it."),
    (
        "∀R",
        "A goal about every term is proved of a new parameter.",
    ),
    (
        "⊃R",
        "An implication is proved with a hypothesis that may be used any number of times.",
    ),
    (
        "⊸R",
        "A linear implication is proved with a hypothesis that is a resource.",
    ),
    ("&R", "Both sides are proved, each with the same resources."),
    ("⊤R", "The goal top holds, whatever resources are left."),
    (
        "{}R",
        "Forward chaining stops, and the goal inside the braces is proved.",
    ),
    (
        "∃L",
        "A hypothesis says that a term exists, and a new parameter stands for it.",
    ),
    (
        "⊕L",
        "A hypothesis is a disjunction, so the goal is proved in each case.",
    ),
    ("0L", "A hypothesis is false, so any goal follows."),
    (
        "assumes",
        "An implication adds this hypothesis, and names it.",
    ),
    (
        "produces",
        "A forward step adds this hypothesis, and names it.",
    ),
    (
        "reads",
        "The goal is proved from an unrestricted hypothesis, which stays.",
    ),
    (
        "consumes",
        "The goal is proved from a resource, which is then gone.",
    ),
    (
        "negation",
        "Search for the goal ends, and finds no solution.",
    ),
    (
        "else",
        "Search for the condition ends with no solution, so the last branch is taken.",
    ),
    (
        "condition",
        "A conditional keeps the first solution of this goal, and drops the others.",
    ),
    (
        "cut",
        "The later clauses are dropped, and so are the other solutions of the goals before it.",
    ),
    (
        "findall",
        "The list has every solution that search gives, in order.",
    ),
    (
        "primitive",
        "A built-in goal of Prolog, which the verifier has run.",
    ),
    (
        "captured output",
        "The string is what the goal's first solution writes.",
    ),
    (
        "table",
        "The answer is in a table, which is listed with a derivation of each answer.",
    ),
    (
        "library",
        "A predicate of the library. Only its calls of the program's own are shown.",
    ),
    (
        "folded",
        "A predicate that looks like one of the library. `--library` shows its inside.",
    ),
    (
        "a search to its end",
        "Depth-first search has tried everything that no cut has dropped.",
    ),
    (
        "a table closed under the rules",
        "Each call below has only the answers listed, since no clause makes another from them.",
    ),
];

/// The rules that occur, each with its meaning.
pub fn legend(explanation: &Explanation) -> Vec<(&'static str, &'static str)> {
    let mut unseen = RULES.to_vec();
    for line in &explanation.lines {
        // A clause may have any name.
        if !explanation.is_by_clause(line) {
            unseen.retain(|(name, _)| !starts_with_name(&line.rule, name));
        }
    }
    let mut seen = RULES.to_vec();
    seen.retain(|entry| !unseen.contains(entry));
    seen
}

fn starts_with_name(rule: &str, name: &str) -> bool {
    let rest = rule.strip_prefix(name);
    rest.is_some_and(|rest| !rest.starts_with(char::is_alphanumeric))
}
