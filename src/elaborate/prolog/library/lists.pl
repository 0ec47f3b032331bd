% Lists. What can be said in Horn clauses is, so that it has proof terms and can be audited.

:- module(lists,
          [ member/2, memberchk/2, append/2, append/3, prefix/2, select/3, select/4,
            selectchk/3, selectchk/4, nextto/3, delete/3, nth0/3, nth1/3, nth0/4, nth1/4,
            last/2, same_length/2, proper_length/2, reverse/2, permutation/2, flatten/2,
            clumped/2, max_member/2, min_member/2, max_member/3, min_member/3,
            sum_list/2, sumlist/2, max_list/2, min_list/2, numlist/3,
            is_set/1, list_to_set/2, intersection/3, union/3, subset/2, subtract/3
          ]).

:- meta_predicate max_member(2, -, +), min_member(2, -, +).

% X is an element of the list. Looking one cell ahead leaves no choice after the last.
member(X, [Y|Ys]) :- member_from(Ys, Y, X).

member_from(_, X, X).
member_from([Y|Ys], _, X) :- member_from(Ys, Y, X).

% X unifies with an element of List: the first that it can.
memberchk(X, List) :-
    (   List = [Y|Ys] -> ( X = Y -> true ; memberchk(X, Ys) )
    ;   List \== [], '$not_a_list'(List, memberchk(X, List))
    ).

% The third list is the first followed by the second.
append([], Ys, Ys).
append([X|Xs], Ys, [X|Zs]) :- append(Xs, Ys, Zs).

% List is the Lists, one after another.
append(Lists, List) :- '$list'(Lists, append(Lists, List)), append_all(Lists, List).

append_all([], []).
append_all([Xs|Lists], List) :- append(Xs, Rest, List), append_all(Lists, Rest).

% List starts with Prefix.
prefix(Prefix, List) :- append(Prefix, _, List).

% Rest is the list without one occurrence of X.
select(X, [Y|Ys], Rest) :- select_from(Ys, Y, X, Rest).

select_from(Ys, X, X, Ys).
select_from([Z|Zs], Y, X, [Y|Rest]) :- select_from(Zs, Z, X, Rest).

% Ys is Xs with Y in place of one occurrence of X.
select(X, Xs, Y, Ys) :- replace(Xs, X, Y, Ys).

replace([X|Rest], X, Y, [Y|Rest]).
replace([Z|Xs], X, Y, [Z|Ys]) :- replace(Xs, X, Y, Ys).

% The first solution of select/3,4.
selectchk(X, List, Rest) :- select(X, List, Found), !, Rest = Found.
selectchk(X, Xs, Y, Ys) :- select(X, Xs, Y, Ys), !.

% Y directly follows X in the list.
nextto(X, Y, [X, Y|_]).
nextto(X, Y, [_|Zs]) :- nextto(X, Y, Zs).

% Rest is the list without the elements that unify with X. Binds nothing in them.
delete([], _, []).
delete([Y|Ys], X, Rest) :-
    ( Y \= X -> Rest = [Y|Kept] ; Rest = Kept ),
    delete(Ys, X, Kept).

% X is at this Index of List, counting from 0, and Rest is the other elements.
nth0(Index, List, X) :- nth(0, Index, List, X, nth0(Index, List, X)).
nth0(Index, List, X, Rest) :- nth(0, Index, List, X, Rest, nth0(Index, List, X, Rest)).

% As nth0/3,4, counting from 1.
nth1(Index, List, X) :- nth(1, Index, List, X, nth1(Index, List, X)).
nth1(Index, List, X, Rest) :- nth(1, Index, List, X, Rest, nth1(Index, List, X, Rest)).

nth(Base, Index, List, X, Call) :-
    (   var(Index) -> List = [Y|Ys], index_from(Ys, Y, Base, Index, X)
    ;   '$integer'(Index, Call), Index >= Base, element_at(Index, Base, List, X)
    ).

index_from(_, X, Index, Index, X).
index_from([Y|Ys], _, Here, Index, X) :- Next is Here + 1, index_from(Ys, Y, Next, Index, X).

element_at(Index, Here, [Y|Ys], X) :-
    (   Index =:= Here -> X = Y
    ;   Next is Here + 1, element_at(Index, Next, Ys, X)
    ).

nth(Base, Index, List, X, Rest, Call) :-
    (   var(Index) -> remove_any(List, Base, Index, X, Rest)
    ;   integer(Index), Index >= Base -> remove_at(Index, Base, List, X, Rest)
    ;   '$error'("an index is expected", Call)
    ).

remove_any([X|Rest], Index, Index, X, Rest).
remove_any([Y|Ys], Here, Index, X, [Y|Rest]) :-
    Next is Here + 1,
    remove_any(Ys, Next, Index, X, Rest).

remove_at(Index, Here, [Y|Ys], X, Rest) :-
    (   Index =:= Here -> X = Y, Rest = Ys
    ;   Rest = [Y|Others], Next is Here + 1, remove_at(Index, Next, Ys, X, Others)
    ).

% Last ends the list.
last([X|Xs], Last) :- last_from(Xs, X, Last).

last_from([], Last, Last).
last_from([X|Xs], _, Last) :- last_from(Xs, X, Last).

% The lists are equally long.
same_length([], []).
same_length([_|Xs], [_|Ys]) :- same_length(Xs, Ys).

% List is a proper list of this Length.
proper_length(List, Length) :- is_list(List), length(List, Count), Length = Count.

% Ys is Xs backwards. It ends if either is a proper list.
reverse(Xs, Ys) :- reverse_onto(Xs, Ys, [], Ys).

reverse_onto([], [], Ys, Ys).
reverse_onto([X|Xs], [_|Bound], Seen, Ys) :- reverse_onto(Xs, Bound, [X|Seen], Ys).

% Ys has the elements of Xs in some order.
permutation(Xs, Ys) :-
    list_or_partial(Xs, permutation(Xs, Ys)),
    list_or_partial(Ys, permutation(Xs, Ys)),
    same_length(Xs, Ys),
    permute(Xs, Ys).

list_or_partial(List, Call) :-
    '$list_end'(List, End),
    ( ( var(End) ; End == [] ) -> true ; '$not_a_list'(End, Call) ).

permute([], []).
permute([X|Xs], [Y|Ys]) :- select_from(Xs, X, Y, Rest), permute(Rest, Ys).

% Flat has the leaves of nested lists. A variable is a leaf.
flatten(Nested, Flat) :- leaves(Nested, Leaves, []), Flat = Leaves.

leaves(Nested, Leaves, Tail) :-
    (   Nested == [] -> Leaves = Tail
    ;   nonvar(Nested), Nested = [X|Xs] -> leaves(X, Leaves, Rest), leaves(Xs, Rest, Tail)
    ;   Leaves = [Nested|Tail]
    ).

% Each run of identical elements becomes Element-Count.
clumped([], []).
clumped([X|Xs], [X-Count|Runs]) :- run(Xs, X, 1, Count, Rest), clumped(Rest, Runs).

run(List, X, Seen, Count, Rest) :-
    (   List = [Y|Ys], Y == X -> Next is Seen + 1, run(Ys, X, Next, Count, Rest)
    ;   Count = Seen, Rest = List
    ).

% The predicates below never bind the list that they walk: it has a first cell, or has ended.
cell(List, X, Xs, Name) :-
    (   nonvar(List), List = [X|Xs] -> true
    ;   List \== [], '$not_a_list'(List, Name)
    ).

% Max is the last element in the standard order, or in the order of a predicate like @=<.
max_member(Max, List) :- cell(List, X, Xs, max_member/2), extreme(Xs, >, X, Max, max_member/2).
max_member(AtMost, Max, List) :- cell(List, X, Xs, max_member/3), greatest(Xs, AtMost, X, Max).

% Min is the first element in the standard order, or in the order of a predicate like @=<.
min_member(Min, List) :- cell(List, X, Xs, min_member/2), extreme(Xs, <, X, Min, min_member/2).
min_member(AtMost, Min, List) :- cell(List, X, Xs, min_member/3), least(Xs, AtMost, X, Min).

extreme(List, Order, Record, Best, Name) :-
    (   cell(List, X, Xs, Name)
    ->  ( compare(Order, X, Record) -> Next = X ; Next = Record ),
        extreme(Xs, Order, Next, Best, Name)
    ;   Best = Record
    ).

greatest(List, AtMost, Record, Max) :-
    (   cell(List, X, Xs, max_member/3)
    ->  ( call(AtMost, X, Record) -> Next = Record ; Next = X ),
        greatest(Xs, AtMost, Next, Max)
    ;   Max = Record
    ).

least(List, AtMost, Record, Min) :-
    (   cell(List, X, Xs, min_member/3)
    ->  ( call(AtMost, Record, X) -> Next = Record ; Next = X ),
        least(Xs, AtMost, Next, Min)
    ;   Min = Record
    ).

% Sum is the sum of the elements.
sum_list(List, Sum) :- '$list'(List, sum_list(List, Sum)), add_up(List, 0, Sum).

add_up([], Sum, Sum).
add_up([X|Xs], Seen, Sum) :- Next is Seen + X, add_up(Xs, Next, Sum).

% The older name of sum_list/2.
sumlist(List, Sum) :- sum_list(List, Sum).

% Max is the largest of the numbers.
max_list(List, Max) :- '$list'(List, max_list(List, Max)), List = [X|Xs], largest(Xs, X, Max).

largest([], Max, Max).
largest([X|Xs], Record, Max) :- Next is max(Record, X), largest(Xs, Next, Max).

% Min is the smallest of the numbers.
min_list(List, Min) :- '$list'(List, min_list(List, Min)), List = [X|Xs], smallest(Xs, X, Min).

smallest([], Min, Min).
smallest([X|Xs], Record, Min) :- Next is min(Record, X), smallest(Xs, Next, Min).

% List has the integers from Low to High, and at least one.
numlist(Low, High, List) :-
    '$integer'(Low, numlist(Low, High, List)),
    '$integer'(High, numlist(Low, High, List)),
    Low =< High,
    count_up(Low, High, List).

count_up(Low, High, [Low|Rest]) :-
    (   Low =:= High -> Rest = []
    ;   Next is Low + 1, count_up(Next, High, Rest)
    ).

% List is a proper list, and no two of its elements are identical.
is_set(List) :- is_list(List), list_to_set(List, Set), same_length(List, Set).

% Set is List without the elements that are identical to an earlier one.
list_to_set(List, Set) :-
    '$list'(List, list_to_set(List, Set)),
    identity_keys(List, Keys),
    pairs_keys_values(Marked, Keys, Marks),
    '$sort'(1, Marked, Sorted),
    group_pairs_by_key(Sorted, Groups),
    mark_firsts(Groups),
    keep_marked(List, Marks, Firsts),
    Set = Firsts.

% Ground keys that are equal just where the elements are identical, so that no variables need
% ordering. One numbering could clash with a '$VAR' term of the list, but two cannot both.
identity_keys(List, Keys) :-
    (   ground(List) -> Keys = List
    ;   copy_term(List, First), numbervars(First, 0, _),
        copy_term(List, Second), numbervars(Second, 1, _),
        pairs_keys_values(Keys, First, Second)
    ).

mark_firsts([]).
mark_firsts([_-[first|_]|Groups]) :- mark_firsts(Groups).

keep_marked([], [], []).
keep_marked([X|Xs], [Mark|Marks], Kept) :-
    ( Mark == first -> Kept = [X|Rest] ; Kept = Rest ),
    keep_marked(Xs, Marks, Rest).

% Both has the elements of Xs that unify with one of Ys.
intersection(Xs, Ys, Both) :-
    (   cell(Xs, X, Later, intersection/3)
    ->  ( memberchk(X, Ys) -> Both = [X|Rest] ; Both = Rest ),
        intersection(Later, Ys, Rest)
    ;   Both = []
    ).

% Either has the elements of Xs that unify with none of Ys, and then Ys.
union(Xs, Ys, Either) :- absent(Xs, Ys, Either, Ys, union/3).

% Rest has the elements of Xs that unify with none of Ys.
subtract(Xs, Ys, Rest) :- absent(Xs, Ys, Rest, [], subtract/3).

absent(Xs, Ys, Absent, Tail, Name) :-
    (   cell(Xs, X, Later, Name)
    ->  ( memberchk(X, Ys) -> Absent = Rest ; Absent = [X|Rest] ),
        absent(Later, Ys, Rest, Tail, Name)
    ;   Absent = Tail
    ).

% Every element of Xs unifies with one of Ys.
subset(Xs, Ys) :-
    (   cell(Xs, X, Later, subset/2) -> memberchk(X, Ys), subset(Later, Ys)
    ;   true
    ).
