% Goals as terms: call/N and phrase/3.
%
% No primitive calls a term. For each functor that a program mentions, the front end adds clauses
% such as these two, for the closure foo(X) with one more argument in the module m:
%
%     '$known'(foo(_), m, 1).
%     '$apply'(foo(X), m, A) :- foo(X, A).
%
% What is left for this file is qualified closures, and the control constructs.

:- module(control,
          [ call/1, call/2, call/3, call/4, call/5, call/6, call/7, call/8,
            phrase/2, phrase/3, call_dcg/3, apply/2,
            '$qualified'/3, '$partial_list'/1
          ]).

:- meta_predicate
    call(0), call(1, ?), call(2, ?, ?), call(3, ?, ?, ?), call(4, ?, ?, ?, ?),
    call(5, ?, ?, ?, ?, ?), call(6, ?, ?, ?, ?, ?, ?), call(7, ?, ?, ?, ?, ?, ?, ?),
    phrase(//, ?), phrase(//, ?, ?), call_dcg(//, ?, ?), apply(:, +).

:- dynamic
    '$known'/3, '$apply'/2, '$apply'/3, '$apply'/4, '$apply'/5, '$apply'/6, '$apply'/7,
    '$apply'/8, '$apply'/9.

call(G) :- '$main'(M), call_in(G, M).
call(G, A) :- '$main'(M), call_in(G, M, A).
call(G, A, B) :- '$main'(M), call_in(G, M, A, B).
call(G, A, B, C) :- '$main'(M), call_in(G, M, A, B, C).
call(G, A, B, C, D) :- '$main'(M), call_in(G, M, A, B, C, D).
call(G, A, B, C, D, E) :- '$main'(M), call_in(G, M, A, B, C, D, E).
call(G, A, B, C, D, E, F) :- '$main'(M), call_in(G, M, A, B, C, D, E, F).
call(G, A, B, C, D, E, F, H) :- '$main'(M), call_in(G, M, A, B, C, D, E, F, H).

call_in(G, M) :-
    (   nonvar(G), '$known'(G, M, 0) -> '$apply'(G, M)
    ;   var(G) -> unbound(G)
    ;   body(G, M, Body, Cuts), run(Cuts, Body)
    ).

call_in(G, M, A) :-
    (   nonvar(G), '$known'(G, M, 1) -> '$apply'(G, M, A)
    ;   qualified(G, N, Inner), call_in(Inner, N, A)
    ).

call_in(G, M, A, B) :-
    (   nonvar(G), '$known'(G, M, 2) -> '$apply'(G, M, A, B)
    ;   qualified(G, N, Inner), call_in(Inner, N, A, B)
    ).

call_in(G, M, A, B, C) :-
    (   nonvar(G), '$known'(G, M, 3) -> '$apply'(G, M, A, B, C)
    ;   qualified(G, N, Inner), call_in(Inner, N, A, B, C)
    ).

call_in(G, M, A, B, C, D) :-
    (   nonvar(G), '$known'(G, M, 4) -> '$apply'(G, M, A, B, C, D)
    ;   qualified(G, N, Inner), call_in(Inner, N, A, B, C, D)
    ).

call_in(G, M, A, B, C, D, E) :-
    (   nonvar(G), '$known'(G, M, 5) -> '$apply'(G, M, A, B, C, D, E)
    ;   qualified(G, N, Inner), call_in(Inner, N, A, B, C, D, E)
    ).

call_in(G, M, A, B, C, D, E, F) :-
    (   nonvar(G), '$known'(G, M, 6) -> '$apply'(G, M, A, B, C, D, E, F)
    ;   qualified(G, N, Inner), call_in(Inner, N, A, B, C, D, E, F)
    ).

call_in(G, M, A, B, C, D, E, F, H) :-
    (   nonvar(G), '$known'(G, M, 7) -> '$apply'(G, M, A, B, C, D, E, F, H)
    ;   qualified(G, N, Inner), call_in(Inner, N, A, B, C, D, E, F, H)
    ).

% Calls a closure with the items of a list as further arguments.
apply(G, Arguments) :-
    (   \+ is_list(Arguments) -> '$error'("an argument is not a list", apply(G, Arguments))
    ;   Arguments = [] -> call(G)
    ;   Arguments = [A] -> call(G, A)
    ;   Arguments = [A, B] -> call(G, A, B)
    ;   Arguments = [A, B, C] -> call(G, A, B, C)
    ;   Arguments = [A, B, C, D] -> call(G, A, B, C, D)
    ;   Arguments = [A, B, C, D, E] -> call(G, A, B, C, D, E)
    ;   '$unknown'("there are too many arguments", apply(G, Arguments))
    ).

% Takes apart a closure that no clause of '$apply' is for. Unless it is qualified, search stops.
qualified(G, Module, Inner) :-
    (   var(G) -> unbound(G)
    ;   G = Module:Inner, atom(Module) -> true
    ;   unknown(G)
    ).

unbound(G) :- '$error'("a goal is unbound", G).

unknown(G) :-
    (   callable(G) -> '$unknown'("a goal is of no predicate that the program has", G)
    ;   '$error'("a goal is not callable", G)
    ).

% The argument of a user's meta-predicate, with exactly one module.
'$qualified'(Module, Term, Qualified) :-
    (   nonvar(Term), Term = Outer:Rest
    ->  ( atom(Outer) -> innermost(Outer, Rest, Qualified) ; Qualified = Term )
    ;   Qualified = Module:Term
    ).

innermost(Module, Term, Qualified) :-
    (   nonvar(Term), Term = Inner:Rest, atom(Inner) -> innermost(Inner, Rest, Qualified)
    ;   Qualified = Module:Term
    ).

% A goal's control constructs, as they are when it is called. Cuts becomes `cuts` if it has a cut.
body(G, M, call(G, M), _) :- var(G), !.
body((A, B), M, and(X, Y), Cuts) :- !, body(A, M, X, Cuts), body(B, M, Y, Cuts).
body((A ; B), M, Body, Cuts) :- !, body(A, M, X, Cuts), body(B, M, Y, Cuts), either(A, X, Y, Body).
body('|'(A, B), M, Body, Cuts) :- !, body((A ; B), M, Body, Cuts).
body((A -> B), M, if(X, Y, fail), Cuts) :- !, local(A, M, X), body(B, M, Y, Cuts).
body((A *-> B), M, soft(X, Y, fail), Cuts) :- !, local(A, M, X), body(B, M, Y, Cuts).
body(\+ A, M, if(X, fail, true), _) :- !, local(A, M, X).
body(!, _, cut, cuts) :- !.
body(M:G, _, Body, Cuts) :- atom(M), !, body(G, M, Body, Cuts).
body(M:G, Outer, late(M, G, Outer), _) :- var(M), !.
body(G, M, goal(G, M), _) :- ( callable(G) -> true ; unknown(G) ).

local(G, M, local(Cuts, Body)) :- body(G, M, Body, Cuts).

% `;` gives a conditional its last branch only if that is written directly on its left.
either(Written, X, Y, Body) :-
    (   var(Written) -> Body = or(X, Y)
    ;   Written = (_ -> _) -> X = if(C, T, _), Body = if(C, T, Y)
    ;   Written = (_ *-> _) -> X = soft(C, T, _), Body = soft(C, T, Y)
    ;   Body = or(X, Y)
    ).

% Solves a body. Only one that has a cut pays for a barrier.
run(Cuts, Body) :- ( var(Cuts) -> solve(Body, _) ; cutting(Body) ).

cutting(Body) :-
    solve(Body, End),
    (   End = cut(Rest) -> !, cutting(Rest)
    ;   true
    ).

% Solves a body up to its end, which gives `done`, or up to a cut, which gives what is left.
solve(true, done).
solve(cut, cut(true)).
solve(and(A, B), End) :-
    solve(A, First),
    (   First = cut(Rest) -> End = cut(and(Rest, B))
    ;   solve(B, End)
    ).
solve(or(A, B), End) :- ( solve(A, End) ; solve(B, End) ).
solve(if(C, T, E), End) :- ( solve(C, _) -> solve(T, End) ; solve(E, End) ).
solve(soft(C, T, E), End) :- ( solve(C, _) *-> solve(T, End) ; solve(E, End) ).
solve(local(Cuts, Body), done) :- run(Cuts, Body).
solve(call(G, M), done) :- call_in(G, M).
solve(late(M, G, Outer), done) :- ( atom(M) -> call_in(G, M) ; unknown(Outer:M:G) ).
solve(goal(G, M), done) :- ( '$known'(G, M, 0) -> '$apply'(G, M) ; unknown(G) ).
solve(equal(X, X), done).
solve(nonterminal(G, M, S0, S), done) :- call_in(G, M, S0, S).
solve(phrase(G, M, S0, S), done) :- phrase_in(G, M, S0, S).

% The body of a grammar rule derives the difference of two lists.
phrase(G, List) :- phrase(G, List, []).

phrase(G, List, Rest) :- '$partial_list'(List), '$partial_list'(Rest), call_dcg(G, List, Rest).

call_dcg(G, S0, S) :- '$main'(M), phrase_in(G, M, S0, S).

phrase_in(G, M, S0, S) :-
    (   var(G) -> unbound(G)
    ;   grammar(G, M, S0, S, Body, Cuts), run(Cuts, Body)
    ).

'$partial_list'(List) :-
    (   var(List) -> true
    ;   List = [_|_] -> true
    ;   List = [] -> true
    ;   '$error'("an argument of `phrase` is not a list", List)
    ).

% As body/4, for the body of a grammar rule.
grammar(G, M, S0, S, phrase(G, M, S0, S), _) :- var(G), !.
grammar((A, B), M, S0, S, and(X, Y), Cuts) :- !,
    grammar(A, M, S0, S1, X, Cuts),
    grammar(B, M, S1, S, Y, Cuts).
grammar((A ; B), M, S0, S, Body, Cuts) :- !,
    grammar(A, M, S0, S, X, Cuts),
    grammar(B, M, S0, S, Y, Cuts),
    either(A, X, Y, Body).
grammar('|'(A, B), M, S0, S, Body, Cuts) :- !, grammar((A ; B), M, S0, S, Body, Cuts).
grammar((A -> B), M, S0, S, if(local(Own, X), Y, fail), Cuts) :- !,
    grammar(A, M, S0, S1, X, Own),
    grammar(B, M, S1, S, Y, Cuts).
grammar((A *-> B), M, S0, S, soft(local(Own, X), Y, fail), Cuts) :- !,
    grammar(A, M, S0, S1, X, Own),
    grammar(B, M, S1, S, Y, Cuts).
grammar(\+ A, M, S0, S, if(local(Own, X), fail, equal(S0, S)), _) :- !,
    grammar(A, M, S0, _, X, Own).
grammar({G}, M, S0, S, and(X, equal(S0, S)), Cuts) :- !, body(G, M, X, Cuts).
grammar(!, _, S0, S, and(cut, equal(S0, S)), cuts) :- !.
grammar(M:G, _, S0, S, Body, Cuts) :- atom(M), !, grammar(G, M, S0, S, Body, Cuts).
grammar(G, _, S0, S, equal(S0, S), _) :- ( G == [] ; G == {} ), !.
grammar([X|Xs], _, S0, S, equal(S0, List), _) :- !, terminals([X|Xs], S, List).
grammar(G, _, S0, S, equal(S0, List), _) :- string(G), !, '$codes'(G, Cs), terminals(Cs, S, List).
grammar(G, M, S0, S, nonterminal(G, M, S0, S), _) :- ( callable(G) -> true ; unknown(G) ).

terminals(Items, Rest, List) :-
    (   Items == [] -> List = Rest
    ;   nonvar(Items), Items = [X|Xs] -> List = [X|Others], terminals(Xs, Rest, Others)
    ;   var(Items) -> '$undecided'("the terminals of a grammar are a partial list", Items)
    ;   '$error'("the terminals of a grammar are not a list", Items)
    ).
