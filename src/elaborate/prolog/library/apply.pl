% Applying a goal to the elements of lists. Each helper takes the list first, to be indexed on it.

:- module(apply,
          [ maplist/2, maplist/3, maplist/4, maplist/5, convlist/3,
            include/3, exclude/3, partition/4, partition/5,
            foldl/4, foldl/5, foldl/6, foldl/7, scanl/4, scanl/5, scanl/6, scanl/7
          ]).

:- meta_predicate
    maplist(1, ?), maplist(2, ?, ?), maplist(3, ?, ?, ?), maplist(4, ?, ?, ?, ?),
    convlist(2, +, -), include(1, +, -), exclude(1, +, -),
    partition(1, +, -, -), partition(2, +, -, -, -),
    foldl(3, +, +, -), foldl(4, +, +, +, -), foldl(5, +, +, +, +, -), foldl(6, +, +, +, +, +, -),
    scanl(3, +, +, -), scanl(4, +, +, +, -), scanl(5, +, +, +, +, -), scanl(6, +, +, +, +, +, -).

% Goal holds of the elements at each place of the lists.
maplist(Goal, Xs) :- map(Xs, Goal).
maplist(Goal, Xs, Ys) :- map(Xs, Ys, Goal).
maplist(Goal, Xs, Ys, Zs) :- map(Xs, Ys, Zs, Goal).
maplist(Goal, Xs, Ys, Zs, Ws) :- map(Xs, Ys, Zs, Ws, Goal).

map([], _).
map([X|Xs], Goal) :- call(Goal, X), map(Xs, Goal).

map([], [], _).
map([X|Xs], [Y|Ys], Goal) :- call(Goal, X, Y), map(Xs, Ys, Goal).

map([], [], [], _).
map([X|Xs], [Y|Ys], [Z|Zs], Goal) :- call(Goal, X, Y, Z), map(Xs, Ys, Zs, Goal).

map([], [], [], [], _).
map([X|Xs], [Y|Ys], [Z|Zs], [W|Ws], Goal) :- call(Goal, X, Y, Z, W), map(Xs, Ys, Zs, Ws, Goal).

% Ys has the first result of Goal for each of Xs that has one.
convlist(Goal, Xs, Ys) :- convert(Xs, Goal, Ys).

convert([], _, []).
convert([X|Xs], Goal, Ys) :-
    ( call(Goal, X, Y) -> Ys = [Y|Rest] ; Ys = Rest ),
    convert(Xs, Goal, Rest).

% In has the elements of which Goal holds.
include(Goal, Xs, In) :- divide(Xs, Goal, In, _).

% Out has the elements of which Goal does not hold.
exclude(Goal, Xs, Out) :- divide(Xs, Goal, _, Out).

% Divides Xs by whether Goal holds, or by the order, <, = or >, that it gives.
partition(Goal, Xs, In, Out) :- divide(Xs, Goal, In, Out).
partition(Goal, Xs, Less, Equal, Greater) :- divide(Xs, Goal, Less, Equal, Greater).

divide([], _, [], []).
divide([X|Xs], Goal, In, Out) :-
    (   call(Goal, X) -> In = [X|Ins], Out = Outs
    ;   In = Ins, Out = [X|Outs]
    ),
    divide(Xs, Goal, Ins, Outs).

divide([], _, [], [], []).
divide([X|Xs], Goal, Less, Equal, Greater) :-
    call(Goal, X, Order),
    (   Order = (<) -> Less = [X|Ls], divide(Xs, Goal, Ls, Equal, Greater)
    ;   Order = (=) -> Equal = [X|Es], divide(Xs, Goal, Less, Es, Greater)
    ;   Order = (>) -> Greater = [X|Gs], divide(Xs, Goal, Less, Equal, Gs)
    ;   '$error'("one of <, = and > is expected", Order)
    ).

% Goal takes the state from First to Last, through the elements at each place of the lists.
foldl(Goal, Xs, First, Last) :- fold(Xs, Goal, First, Last).
foldl(Goal, Xs, Ys, First, Last) :- fold(Xs, Ys, Goal, First, Last).
foldl(Goal, Xs, Ys, Zs, First, Last) :- fold(Xs, Ys, Zs, Goal, First, Last).
foldl(Goal, Xs, Ys, Zs, Ws, First, Last) :- fold(Xs, Ys, Zs, Ws, Goal, First, Last).

fold([], _, Last, Last).
fold([X|Xs], Goal, State, Last) :-
    call(Goal, X, State, Next),
    fold(Xs, Goal, Next, Last).

fold([], [], _, Last, Last).
fold([X|Xs], [Y|Ys], Goal, State, Last) :-
    call(Goal, X, Y, State, Next),
    fold(Xs, Ys, Goal, Next, Last).

fold([], [], [], _, Last, Last).
fold([X|Xs], [Y|Ys], [Z|Zs], Goal, State, Last) :-
    call(Goal, X, Y, Z, State, Next),
    fold(Xs, Ys, Zs, Goal, Next, Last).

fold([], [], [], [], _, Last, Last).
fold([X|Xs], [Y|Ys], [Z|Zs], [W|Ws], Goal, State, Last) :-
    call(Goal, X, Y, Z, W, State, Next),
    fold(Xs, Ys, Zs, Ws, Goal, Next, Last).

% As foldl/4..7, giving every state.
scanl(Goal, Xs, First, [First|States]) :- scan(Xs, Goal, First, States).
scanl(Goal, Xs, Ys, First, [First|States]) :- scan(Xs, Ys, Goal, First, States).
scanl(Goal, Xs, Ys, Zs, First, [First|States]) :- scan(Xs, Ys, Zs, Goal, First, States).
scanl(Goal, Xs, Ys, Zs, Ws, First, [First|States]) :- scan(Xs, Ys, Zs, Ws, Goal, First, States).

scan([], _, _, []).
scan([X|Xs], Goal, State, [Next|States]) :-
    call(Goal, X, State, Next),
    scan(Xs, Goal, Next, States).

scan([], [], _, _, []).
scan([X|Xs], [Y|Ys], Goal, State, [Next|States]) :-
    call(Goal, X, Y, State, Next),
    scan(Xs, Ys, Goal, Next, States).

scan([], [], [], _, _, []).
scan([X|Xs], [Y|Ys], [Z|Zs], Goal, State, [Next|States]) :-
    call(Goal, X, Y, Z, State, Next),
    scan(Xs, Ys, Zs, Goal, Next, States).

scan([], [], [], [], _, _, []).
scan([X|Xs], [Y|Ys], [Z|Zs], [W|Ws], Goal, State, [Next|States]) :-
    call(Goal, X, Y, Z, W, State, Next),
    scan(Xs, Ys, Zs, Ws, Goal, Next, States).
