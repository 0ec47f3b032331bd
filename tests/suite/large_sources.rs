//! Sources that are long, deep or small but exponential, through parsing, search, printing and verification.

use crate::support::{Folder, first_error};

/// Demands an answer that is certified, and printed with so many of one symbol.
fn answers_whole(name: &str, source: &str, goal: &str, symbol: char, count: usize) {
    let folder = Folder::with(name, source);
    let run = folder
        .run(&["query", name, goal, "--cert", "out.cert"])
        .exits(0);
    assert_eq!(run.stdout.matches(symbol).count(), count, "{name}");
    folder.verify(&["out.cert"]).exits(0).says("1 claim");
}

#[test]
fn a_term_nested_100_000_deep_works() {
    let (count, close) = (100_000, ")".repeat(100_000));
    let applied = format!("{}X{close}", "(s ".repeat(count));
    answers_whole(
        "a.pl",
        &format!("l({}X{close}, X).", "s(".repeat(count)),
        "l(Y, z)",
        's',
        count,
    );
    answers_whole(
        "a.lo",
        &format!("t : type. z : t. s : t -> t. l : t -> t -> o. l {applied} X."),
        "l Y z",
        's',
        count,
    );
    let elf = format!("t : type. z : t. s : t -> t. l : t -> t -> type. c : l {applied} X.");
    answers_whole("a.elf", &elf, "l Y z", 's', count);
}

#[test]
fn a_list_of_a_million_elements_works() {
    let count = 1_000_000;
    answers_whole(
        "a.pl",
        &format!("l([{}a]).", "a,".repeat(count - 1)),
        "l(Y)",
        'a',
        count,
    );
    answers_whole(
        "a.lo",
        &format!(
            "t : type. a : t. l : list t -> o. l ({}nil).",
            "a::".repeat(count)
        ),
        "l Y",
        'a',
        count,
    );
    let signature = "t : type. a : t. nil : t. , : t -> t -> t. %infix right 5 ,. l : t -> type.";
    answers_whole(
        "a.elf",
        &format!("{signature} c : l ({}nil).", "a , ".repeat(count)),
        "l Y",
        'a',
        count,
    );
}

#[test]
#[ignore = "takes gigabytes; .ci/run runs it"]
fn a_million_facts_work() {
    let facts: String = (0..1_000_000)
        .map(|number| format!("next({number}, {}).\n", number + 1))
        .collect();
    let (_, verdict) = Folder::with("a.pl", facts + "?- next(999999, X).").certify("a.pl");
    assert_eq!(verdict["claims"][0]["statement"], "next 999999 1000000");
}

#[test]
#[ignore = "takes gigabytes; .ci/run runs it"]
fn a_proof_of_ten_million_steps_works() {
    // Each round is a step for the clause and one for each of its two built-in goals.
    let source = "down(0).\ndown(N) :- N > 0, M is N - 1, down(M).\n?- down(3400000).";
    let (_, verdict) = Folder::with("a.pl", source).certify("a.pl");
    assert_eq!(verdict["claims"][0]["statement"], "down 3400000");
}

#[test]
fn nesting_past_the_limit_is_bad_input() {
    for (name, start) in [("a.pl", "p"), ("a.lo", "p "), ("a.elf", "a : ")] {
        let (_, _, message) = first_error(name, &format!("{start}{}", "(".repeat(2_000_001)));
        assert_eq!(message, "a term may nest at most 2000000 deep", "{name}");
    }
}

#[test]
fn an_answer_of_exponential_length_is_cut_and_still_certified() {
    let name = "f".repeat(1000);
    let number = format!("{}z{}", "(s ".repeat(60), ")".repeat(60));
    let signature = format!("t : type. z : t. s : t -> t. {name} : t -> t -> t. d : t -> t ->");
    for (file, source, goal) in [
        (
            "a.pl",
            format!("d(0, z).\nd(N, {name}(X, X)) :- M is N - 1, d(M, X)."),
            "d(60, X)".to_owned(),
        ),
        (
            "a.lo",
            format!("{signature} o. d z z. d (s N) ({name} X X) o- d N X."),
            format!("d {number} X"),
        ),
        (
            "a.elf",
            format!("{signature} type. a : d z z. b : d (s N) ({name} X X) <- d N X."),
            format!("d {number} X"),
        ),
    ] {
        let folder = Folder::with(file, source);
        folder
            .run(&["query", file, &goal, "--cert", "out.cert"])
            .exits(3)
            .says("… (too long to print)");
        folder.verify(&["out.cert"]).exits(0).says("1 claim");
    }
}

#[test]
fn abbreviations_that_unfold_exponentially_are_bad_input() {
    let tower: String = (1..60)
        .map(|n| format!("%abbrev f{n} = [x] g (f{0} (s x)) (f{0} x).\n", n - 1))
        .collect();
    let (_, _, message) = first_error(
        "a.elf",
        &format!("t : type. s : t -> t. g : t -> t -> t. f0 = s.\n{tower}"),
    );
    assert_eq!(
        message,
        "reconstructing this takes more than 10000000 terms"
    );
}

#[test]
fn loading_ends_after_fifty_errors() {
    for (name, line) in [
        ("a.pl", "p :- halt.\n"),
        ("a.lo", "nope.\n"),
        ("a.elf", "c : nope.\n"),
    ] {
        let run = Folder::with(name, line.repeat(1000))
            .run(&["check", name, "--json"])
            .exits(2)
            .says("is not read");
        assert_eq!(run.json()["diagnostics"].as_array().unwrap().len(), 50);
    }
}
