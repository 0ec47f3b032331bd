% Sets as lists in the standard order, without duplicates.

:- module(ordsets,
          [ is_ordset/1, list_to_ord_set/2, ord_empty/1, ord_seteq/2, ord_memberchk/2,
            ord_add_element/3, ord_del_element/3, ord_selectchk/3, ord_subset/2,
            ord_disjoint/2, ord_intersect/2, ord_intersect/3,
            ord_intersection/2, ord_intersection/3, ord_intersection/4,
            ord_union/2, ord_union/3, ord_union/4, ord_subtract/3, ord_symdiff/3
          ]).

% Set is a proper list that strictly ascends.
is_ordset(Set) :- is_list(Set), ( Set = [X|Xs] -> ascends(Xs, X) ; true ).

ascends([], _).
ascends([Y|Ys], X) :- X @< Y, ascends(Ys, Y).

% Set has the elements of List.
list_to_ord_set(List, Set) :- sort(List, Set).

% The set has no element.
ord_empty([]).

% The sets are identical.
ord_seteq(Xs, Ys) :- Xs == Ys.

% X is identical to an element of Set. Compares with every fourth element while it can.
ord_memberchk(X, Set) :-
    (   Set = [A, B, C, D|Rest]
    ->  compare(Order, X, D),
        (   Order == (>) -> ord_memberchk(X, Rest)
        ;   Order == (<) -> among(X, A, B, [C])
        ;   true
        )
    ;   Set = [A, B|Rest] -> among(X, A, B, Rest)
    ;   Set = [A], X == A
    ).

among(X, A, B, Rest) :-
    compare(Order, X, B),
    (   Order == (>) -> ord_memberchk(X, Rest)
    ;   Order == (<) -> X == A
    ;   true
    ).

% The last set is the first with X.
ord_add_element([], X, [X]).
ord_add_element([Y|Ys], X, Set) :-
    compare(Order, Y, X),
    (   Order == (<) -> Set = [Y|Rest], ord_add_element(Ys, X, Rest)
    ;   Order == (>) -> Set = [X, Y|Ys]
    ;   Set = [Y|Ys]
    ).

% The last set is the first without X.
ord_del_element([], _, []).
ord_del_element([Y|Ys], X, Set) :-
    compare(Order, Y, X),
    (   Order == (<) -> Set = [Y|Rest], ord_del_element(Ys, X, Rest)
    ;   Order == (>) -> Set = [Y|Ys]
    ;   Set = Ys
    ).

% X is an element of the set, and Rest has the others.
ord_selectchk(X, [Y|Ys], Rest) :-
    (   Rest = [Y|Others], Y @< X -> ord_selectchk(X, Ys, Others)
    ;   X = Y,
        Rest = Ys,
        ( Ys = [] -> true ; Ys = [Next|_], X @< Next )
    ).

% Every element of the first set is in the second.
ord_subset([], _).
ord_subset([X|Xs], [Y|Ys]) :-
    compare(Order, X, Y),
    (   Order == (>) -> ord_subset([X|Xs], Ys)
    ;   Order == (=), ord_subset(Xs, Ys)
    ).

% The sets share no element.
ord_disjoint(Xs, Ys) :- \+ ord_intersect(Xs, Ys).

% The sets share an element.
ord_intersect([X|Xs], [Y|Ys]) :-
    compare(Order, X, Y),
    (   Order == (<) -> ord_intersect(Xs, [Y|Ys])
    ;   Order == (>) -> ord_intersect([X|Xs], Ys)
    ;   true
    ).

% The older name of ord_intersection/3.
ord_intersect(Xs, Ys, Both) :- ord_intersection(Xs, Ys, Both).

% Common has the elements that are in all of the sets, of which there is at least one.
ord_intersection(Sets, Common) :-
    '$list'(Sets, ord_intersection(Sets, Common)),
    by_length(Sets, Keyed),
    keysort(Keyed, [_-Shortest|Others]),
    intersect_all(Others, Shortest, Common).

by_length([], []).
by_length([Set|Sets], [Length-Set|Keyed]) :- length(Set, Length), by_length(Sets, Keyed).

intersect_all([], Common, Common).
intersect_all([_-Set|Sets], Seen, Common) :-
    ord_intersection(Seen, Set, Next),
    intersect_all(Sets, Next, Common).

% Both has the elements that Xs and Ys share, and OnlyYs has the rest of Ys.
ord_intersection(Xs, Ys, Both) :- merge_sets(Xs, Ys, keep(no, yes, no), Both).
ord_intersection(Xs, Ys, Both, OnlyYs) :-
    ord_intersection(Xs, Ys, Both),
    merge_sets(Xs, Ys, keep(no, no, yes), OnlyYs).

% Union has the elements of all the sets.
ord_union(Sets, Union) :-
    '$list'(Sets, ord_union(Sets, Union)),
    length(Sets, Count),
    ( Count =:= 0 -> Union = [] ; unite(Count, Sets, [], Union) ).

% Uniting halves keeps the cost from growing with the square of the number of sets.
unite(Count, Sets, Rest, Union) :-
    (   Count =:= 1 -> Sets = [Union|Rest]
    ;   Half is Count // 2,
        Other is Count - Half,
        unite(Half, Sets, Middle, Left),
        unite(Other, Middle, Rest, Right),
        ord_union(Left, Right, Union)
    ).

% Union has the elements of Xs and Ys, and New has those that only Ys has.
ord_union(Xs, Ys, Union) :-
    (   Xs == [] -> Union = Ys
    ;   given(Xs), given(Ys)
    ->  (   Ys == [] -> Union = Xs
        ;   Xs = [X|LaterXs], Ys = [Y|LaterYs],
            compare(Order, X, Y),
            (   Order == (<) -> Union = [X|Rest], ord_union(LaterXs, Ys, Rest)
            ;   Order == (>) -> Union = [Y|Rest], ord_union(Xs, LaterYs, Rest)
            ;   Union = [X|Rest], ord_union(LaterXs, LaterYs, Rest)
            )
        )
    ).
ord_union(Xs, Ys, Union, New) :-
    merge_sets(Xs, Ys, keep(yes, yes, yes), Union),
    merge_sets(Xs, Ys, keep(no, no, yes), New).

given(Set) :-
    (   nonvar(Set), ( Set = [] ; Set = [_|_] ) -> true
    ;   '$not_a_list'(Set, ord_union/3)
    ).

% Rest has the elements of Xs that are not in Ys.
ord_subtract(Xs, Ys, Rest) :- merge_sets(Xs, Ys, keep(yes, no, no), Rest).

% Difference has the elements that are in just one of the sets.
ord_symdiff(Xs, Ys, Difference) :- merge_sets(Xs, Ys, keep(yes, no, yes), Difference).

% keep(Left, Both, Right) says whether to keep what is only in Xs, in both, and only in Ys.
merge_sets(Xs, Ys, Keep, Merged) :-
    Keep = keep(Left, Both, Right),
    (   Xs == [] -> remainder(Right, Ys, Merged)
    ;   ( var(Xs) ; var(Ys) ) -> '$undecided'("a set that is partly unbound is not modelled", Xs-Ys)
    ;   Xs = [X|LaterXs],
        (   Ys == [] -> remainder(Left, Xs, Merged)
        ;   Ys = [Y|LaterYs],
            compare(Order, X, Y),
            (   Order == (<) -> element(Left, X, Merged, Rest), merge_sets(LaterXs, Ys, Keep, Rest)
            ;   Order == (>) -> element(Right, Y, Merged, Rest), merge_sets(Xs, LaterYs, Keep, Rest)
            ;   element(Both, X, Merged, Rest), merge_sets(LaterXs, LaterYs, Keep, Rest)
            )
        )
    ).

remainder(yes, Set, Set).
remainder(no, _, []).

element(yes, X, [X|Rest], Rest).
element(no, _, Rest, Rest).
