% Lambda expressions: Parameters>>Body, Free/Parameters>>Body and Free/Closure. Each call works on
% a copy, which shares only the variables of Free, a term {X, Y, ...}.

:- module(yall,
          [ (>>)/2, (>>)/3, (>>)/4, (>>)/5, (>>)/6, (>>)/7, (>>)/8, (>>)/9,
            (/)/2, (/)/3, (/)/4, (/)/5, (/)/6, (/)/7, (/)/8, (/)/9,
            is_lambda/1
          ]).

:- meta_predicate
    '>>'(?, 0), '/'(?, 0),
    '>>'(?, :, ?), '/'(?, 1, ?),
    '>>'(?, :, ?, ?), '/'(?, 2, ?, ?),
    '>>'(?, :, ?, ?, ?), '/'(?, 3, ?, ?, ?),
    '>>'(?, :, ?, ?, ?, ?), '/'(?, 4, ?, ?, ?, ?),
    '>>'(?, :, ?, ?, ?, ?, ?), '/'(?, 5, ?, ?, ?, ?, ?),
    '>>'(?, :, ?, ?, ?, ?, ?, ?), '/'(?, 6, ?, ?, ?, ?, ?, ?),
    '>>'(?, :, ?, ?, ?, ?, ?, ?, ?), '/'(?, 7, ?, ?, ?, ?, ?, ?, ?).

% Binds the Parameters to the first arguments, and calls Body with the others.
'>>'(Parameters, Body) :- lambda(Parameters, Body, []).
'>>'(Parameters, Body, A) :- lambda(Parameters, Body, [A]).
'>>'(Parameters, Body, A, B) :- lambda(Parameters, Body, [A, B]).
'>>'(Parameters, Body, A, B, C) :- lambda(Parameters, Body, [A, B, C]).
'>>'(Parameters, Body, A, B, C, D) :- lambda(Parameters, Body, [A, B, C, D]).
'>>'(Parameters, Body, A, B, C, D, E) :- lambda(Parameters, Body, [A, B, C, D, E]).
'>>'(Parameters, Body, A, B, C, D, E, F) :- lambda(Parameters, Body, [A, B, C, D, E, F]).
'>>'(Parameters, Body, A, B, C, D, E, F, G) :- lambda(Parameters, Body, [A, B, C, D, E, F, G]).

% Calls a copy of Closure with the arguments.
'/'(Free, Closure) :- copy(Free, Closure, Copy), call(Copy).
'/'(Free, Closure, A) :- copy(Free, Closure, Copy), call(Copy, A).
'/'(Free, Closure, A, B) :- copy(Free, Closure, Copy), call(Copy, A, B).
'/'(Free, Closure, A, B, C) :- copy(Free, Closure, Copy), call(Copy, A, B, C).
'/'(Free, Closure, A, B, C, D) :- copy(Free, Closure, Copy), call(Copy, A, B, C, D).
'/'(Free, Closure, A, B, C, D, E) :- copy(Free, Closure, Copy), call(Copy, A, B, C, D, E).
'/'(Free, Closure, A, B, C, D, E, F) :- copy(Free, Closure, Copy), call(Copy, A, B, C, D, E, F).
'/'(Free, Closure, A, B, C, D, E, F, G) :-
    copy(Free, Closure, Copy), call(Copy, A, B, C, D, E, F, G).

lambda(Head, Body, Arguments) :-
    (   nonvar(Head), Head = Free/Parameters -> true
    ;   Free = {}, Parameters = Head
    ),
    '$list'(Parameters, Head>>Body),
    copy(Free, Parameters-Body, Fresh-Goal),
    bind(Fresh, Arguments, Extra, Head>>Body),
    call_with(Extra, Goal).

copy(Free, Term, Copy) :-
    (   Free == {} -> copy_term(Term, Copy)
    ;   is_free(Free) -> copy_term(Free-Term, Free-Copy)
    ;   '$expected'("the free variables of a lambda are expected in braces", Free, Free/Term)
    ).

is_free(Free) :- nonvar(Free), ( Free = {_} -> true ; Free == {} ).

bind([], Extra, Extra, _).
bind([Parameter|Parameters], Arguments, Extra, Lambda) :-
    (   Arguments = [Argument|Rest] -> Parameter = Argument, bind(Parameters, Rest, Extra, Lambda)
    ;   '$error'("a lambda has more parameters than arguments", Lambda)
    ).

call_with([], Goal) :- call(Goal).
call_with([A|Rest], Goal) :-
    (   Rest = [] -> call(Goal, A)
    ;   Rest = [B] -> call(Goal, A, B)
    ;   Rest = [B, C] -> call(Goal, A, B, C)
    ;   Rest = [B, C, D] -> call(Goal, A, B, C, D)
    ;   Rest = [B, C, D, E] -> call(Goal, A, B, C, D, E)
    ;   Rest = [B, C, D, E, F] -> call(Goal, A, B, C, D, E, F)
    ;   Rest = [B, C, D, E, F, G] -> call(Goal, A, B, C, D, E, F, G)
    ).

% Term is a well-formed lambda expression.
is_lambda(Term) :-
    nonvar(Term),
    (   Term = (Head>>Body)
    ->  ( nonvar(Head), Head = Free/Parameters -> is_free(Free) ; Parameters = Head ),
        is_list(Parameters)
    ;   Term = Free/Body, is_free(Free)
    ),
    callable(Body).
