//! Long runs with a small state, and large sources under small limits.

use crate::support::Folder;

const COUNTER: &str = "#premises outside_in.
ticks : int -> o. bit : int -> o. seen : int -> o. spare : o. key : o. pick : o.
(ticks N, N > 0, M is N - 1) -o {bit 0, ticks M}.
(bit I, bit I, J is I + 1) -o {bit J, !seen J}.
pick. pick.
";

#[test]
fn a_forward_phase_needs_memory_for_its_state_and_not_for_its_steps() {
    let goal = "ticks 262144 -o {bit 18, ticks 0, !seen 3}";
    let folder = Folder::with("p.lo", COUNTER);
    folder
        .run(&["query", "p.lo", goal, "--memory", "16"])
        .exits(0);
}

#[test]
fn a_tree_with_exclusive_guards_leaves_no_choice_to_keep_its_garbage() {
    let program = "add(K, nil, t(nil, K, nil)).
        add(K, t(L, X, R), t(M, X, R)) :- K - X < 0, add(K, L, M).
        add(K, t(L, X, R), t(L, X, R)) :- K =:= X.
        add(K, t(L, X, R), t(L, X, M)) :- K > X, add(K, R, M).
        grow(0, _).
        grow(N, T) :- N > 0, K is N * 7919 mod 1009, add(K, T, U), M is N - 1, grow(M, U).";
    Folder::with("p.pl", program)
        .run(&["query", "p.pl", "grow(100000, nil)", "--memory", "16"])
        .exits(0);
}

/// A run with a certificate reclaims nothing, so it is the judge.
#[test]
fn reclaiming_changes_no_answer() {
    let rules = [
        "",
        "(bit 9, key) -o {spare}.",
        "(bit 5, top) -o {@spare}.",
        "(bit 3, (pick & pick), !pick) -o {!seen 100}.",
        "(bit 7, (key & key)) -o {key, (spare o- bit 12)}.",
    ];
    let goals = [
        "pick, (key -o ticks 9000 -o {bit X, top})",
        "pick, (key -o ticks 8192 -o {bit X, ticks Y, key})",
        "key -o ((ticks 9000 -o {!seen X, top}) & (ticks 6000 -o {key, top}))",
        "seen 2 => (ticks 9000 -o {!seen X, top} ; ticks 5000 -o {!seen X, top})",
        "spare -o ticks 9000 -o {ticks 0}",
    ];
    let mut solved = 0;
    for rule in rules {
        let folder = Folder::with("p.lo", format!("{COUNTER}{rule}"));
        for goal in goals {
            let [reclaimed, kept] = [&[][..], &["--cert", "out.cert"]].map(|more| {
                let run = folder.run(&[&["query", "p.lo", goal, "--limit", "6"], more].concat());
                assert!(run.code < 2, "{run:?}");
                (run.code, run.stdout)
            });
            assert_eq!(reclaimed, kept, "{rule} {goal}");
            solved += usize::from(kept.0 == 0);
        }
    }
    assert!(solved > 10, "only {solved} goals have a solution");
}

#[test]
fn loading_meets_the_limits_on_time_and_memory() {
    let many = |line: fn(usize) -> String| String::from_iter((0..40_000).map(line));
    let sources = [
        ("p.pl", many(|it| format!("p({it}).\n"))),
        (
            "p.lo",
            "p : int -> o.\n".to_owned() + &many(|it| format!("p {it}.\n")),
        ),
        (
            "p.elf",
            "t : type.\n".to_owned() + &many(|it| format!("c{it} : t -> t.\n")),
        ),
    ];
    for (name, source) in sources {
        let folder = Folder::with(name, source);
        let check = |flags: &[&str]| folder.run(&[&["check", name], flags].concat());
        check(&["--memory", "2"])
            .exits(3)
            .says("loading needs more memory");
        check(&["--timeout", "0"])
            .exits(3)
            .says("loading ran out of time");
        check(&["--memory", "64", "--timeout", "60"]).exits(0);
    }
}
