//! Long terms with unbound variables, which the occurs check must neither walk again and again nor
//! pass over.

use crate::support::Folder;

const PROGRAM: &str = "
push(X, q(F, [X|B]), q(F, B)).
fill(0, Q, Q).
fill(N, Q, R) :- N > 0, push(_, Q, P), M is N - 1, fill(M, P, R).
wrap(0, _).
wrap(N, T) :- N > 0, M is N - 1, wrap(M, U), T = f(U, _).
innermost(0, T, T).
innermost(N, f(T, _), X) :- N > 0, M is N - 1, innermost(M, T, X).
put(K, nil, t(nil, K, _, nil)).
put(K, t(L, X, V, R), t(M, X, V, R)) :- K < X, put(K, L, M).
put(K, t(L, X, V, R), t(L, X, V, M)) :- K >= X, put(K, R, M).
grow(0, T, T).
grow(N, T, U) :- N > 0, K is N * 7919 mod 65537, put(K, T, V), M is N - 1, grow(M, V, U).
";

/// Each would take minutes if it took quadratic time.
#[test]
fn passing_an_open_term_on_takes_constant_time() {
    let folder = Folder::with("p.pl", PROGRAM);
    for goal in [
        "fill(300000, q(L, L), _)",
        "wrap(300000, _)",
        "grow(60000, nil, _)",
    ] {
        folder
            .run(&["query", "p.pl", goal, "--count", "--timeout", "60"])
            .exits(0);
    }
}

#[test]
fn a_cycle_through_a_term_that_was_passed_on_is_refused() {
    let folder = Folder::with("p.pl", PROGRAM);
    for goal in [
        "fill(100, q(L, L), q(F, B)), B = F",
        "fill(100, q(L, L), q(F, B)), B = [Y|_], Y = g(F)",
        "fill(100, q(L, L), q(F, B)), push(F, q(F, B), _)",
        "fill(100, q(L, L), Q), push(X, Q, q(F, _)), X = F",
        "wrap(100, T), innermost(100, T, X), X = g(Y), Y = Z, Z = T",
        // Far enough for garbage to be collected on the way.
        "fill(200000, q(L, L), q(F, B)), B = F",
    ] {
        folder.run(&["query", "p.pl", goal, "--count"]).exits(1);
    }
}
