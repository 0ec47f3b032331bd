//! The top level, fed from a pipe.

use crate::support::{Folder, Run, each};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};

const LISTS: &str = "app([], Y, Y).\napp([A|X], Y, [A|Z]) :- app(X, Y, Z).\n";

fn start(folder: &Folder, arguments: &[&str]) -> Child {
    let mut command = folder.command(
        env!("CARGO_BIN_EXE_lollicert"),
        &[&["repl"], arguments].concat(),
    );
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

fn enter(child: &mut Child, input: &str) {
    child
        .stdin
        .as_mut()
        .unwrap()
        .write_all(input.as_bytes())
        .unwrap();
}

pub fn talk(folder: &Folder, arguments: &[&str], input: &str) -> Run {
    let mut child = start(folder, arguments);
    enter(&mut child, input);
    Run::from(child.wait_with_output().unwrap()).exits(0)
}

#[test]
fn a_semicolon_asks_for_the_next_solution() {
    let run = talk(
        &Folder::with("a.pl", LISTS),
        &["a.pl"],
        "app(X, Y, [a]).\n;\n;\napp(X,\n Y, [b])\napp([a], _, []).",
    );
    assert_eq!(
        run.stdout,
        "X = [], Y = [a]\nX = [a], Y = []\nno more\nX = [], Y = [b]\nno\n"
    );
}

#[test]
fn an_error_keeps_the_program() {
    let run = talk(
        &Folder::with("a.pl", LISTS),
        &["a.pl"],
        "app(.\n#load missing.pl\n#prof\n#proof\napp([], a, X).",
    );
    assert_eq!(run.stdout, "X = a\n");
    run.says("expected a term")
        .says("cannot read")
        .says("did you mean `#proof`?")
        .says("no goal has had an answer");
}

#[test]
fn the_last_proof_can_be_shown_and_saved() {
    let folder = Folder::with("a.pl", LISTS);
    talk(
        &folder,
        &["a.pl"],
        "app([], new, X).\napp(X, Y, [a]).\n;\n#save a.cert\n#save a.pl",
    )
    .says("saved 2 answers");
    folder
        .run(&["verify", "a.cert", "--source", "a.pl"])
        .exits(0)
        .says("2 claims");
    assert_eq!(folder.read("a.pl"), LISTS);
    folder.write(
        "a.elf",
        "nat : type. z : nat. p : nat -> type. c : p N. d : p z <- p N.",
    );
    let run = talk(
        &folder,
        &[],
        "#load \"a.elf\".\np z.\n;\n#proof\n#signature",
    );
    assert_eq!(
        run.stdout,
        "yes\nyes\nd c\nnat : type.\nz : nat.\np : nat -> type.\nc : p N.\nd : p N -> p z.\n"
    );
}

#[test]
fn what_is_saved_is_the_last_goal_even_if_it_failed() {
    let folder = Folder::with("a.pl", LISTS);
    let input = "app([], a, X).\napp([a], _, []).\n#proof\n#save no.cert
        app([], new, X).\n;\n#save all.cert\napp(.\n#save none.cert";
    talk(&folder, &["a.pl"], input)
        .says("the last goal had no answer")
        .says("saved the \"no\" to no.cert")
        .says("saved 1 answer and the \"no more\" to all.cert")
        .says("there is no goal to save");
    let verdict = folder
        .verify(&["no.cert", "all.cert", "--json"])
        .exits(0)
        .json();
    let kinds = |position: usize| each(&verdict["certificates"][position]["claims"], "kind");
    assert_eq!(kinds(0), ["exhaustive"]);
    assert_eq!(kinds(1), ["answer", "exhaustive"]);
    assert!(!folder.path("none.cert").exists());
}

#[test]
fn a_no_without_a_proof_is_not_saved() {
    let folder = Folder::with("a.lo", "p : o. q : o. p.");
    talk(&folder, &["a.lo"], "p.\np => q.\n#save a.cert").says("the \"no\" cannot be certified");
    assert!(!folder.path("a.cert").exists());
}

#[test]
fn a_verdict_comes_with_its_conditions() {
    let run = talk(&Folder::with("a.pl", "p :- q."), &["a.pl"], "p.");
    assert_eq!(run.stdout, "no\n");
    run.says("condition: `q/0` has no clauses, so it fails");
}

#[test]
fn lollimons_directives_work() {
    let folder = Folder::with("a.lo", "coin : o. tea : o. coin -o {tea}.");
    let run = talk(
        &folder,
        &["a.lo"],
        "{tea}.\n#linear coin.\n{tea}.\n#context.\n#signature.\n#quit.\ntop.",
    );
    assert!(
        run.stdout
            .starts_with("no\nyes\ncoin -o {tea}.\n#linear coin.\n"),
        "{run:?}"
    );
    assert!(run.stdout.ends_with("coin : o.\ntea : o.\n"), "{run:?}");
}

#[test]
fn reload_reads_the_file_again() {
    let folder = Folder::with("a.pl", "p(old).");
    let (mut child, mut text) = (start(&folder, &["a.pl"]), String::new());
    let mut output = BufReader::new(child.stdout.take().unwrap());
    enter(&mut child, "p(X).\n");
    output.read_line(&mut text).unwrap();
    folder.write("a.pl", "p(new).");
    enter(&mut child, "#reload\np(X).\n");
    assert!(child.wait().unwrap().success());
    output.read_to_string(&mut text).unwrap();
    assert_eq!(text, "X = old\nX = new\n");
}

#[cfg(unix)]
#[test]
fn ctrl_c_stops_the_search_and_keeps_the_program() {
    crate::support::heed_ctrl_c();
    let source = "p : o. p. spin : int -> o. spin N o- N > 0, M is N - 1, (spin M ; spin M).";
    let folder = Folder::with("a.lo", source);
    let (mut child, mut text) = (start(&folder, &["a.lo", "--timeout", "120"]), String::new());
    let mut output = BufReader::new(child.stdout.take().unwrap());
    enter(&mut child, "write \"started\", nl, spin 60.\np.\n");
    output.read_line(&mut text).unwrap();
    crate::support::signal(&child, "INT");
    assert!(child.wait().unwrap().success());
    output.read_to_string(&mut text).unwrap();
    assert_eq!(text, "started\ninterrupted\nyes\n");
}
