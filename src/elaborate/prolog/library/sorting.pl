% Sorting by the standard order of terms, or by a predicate.

:- module(sorting, [sort/2, sort/4, msort/2, keysort/2, predsort/3]).

:- meta_predicate predsort(3, +, -).

% Sorted has the elements of List in order, each once.
sort(List, Sorted) :-
    '$list'(List, sort(List, Sorted)),
    '$sort'(0, List, All),
    unique(All, Unique),
    Sorted = Unique.

unique([], []).
unique([X|Xs], [X|Ys]) :- unique_after(Xs, X, Ys).

unique_after([], _, []).
unique_after([X|Xs], Last, Ys) :-
    (   X == Last -> unique_after(Xs, Last, Ys)
    ;   Ys = [X|Rest], unique_after(Xs, X, Rest)
    ).

% Sorted has the elements of List in order, with their duplicates.
msort(List, Sorted) :- '$list'(List, msort(List, Sorted)), '$sort'(0, List, Sorted).

% Sorted has the pairs in the order of their keys, and equal keys as they came.
keysort(Pairs, Sorted) :-
    '$list'(Pairs, keysort(Pairs, Sorted)),
    all_pairs(Pairs),
    '$sort'(1, Pairs, Sorted).

all_pairs([]).
all_pairs([Pair|Pairs]) :-
    (   nonvar(Pair), Pair = _-_ -> all_pairs(Pairs)
    ;   '$expected'("keysort/2 expects a pair", Pair, Pair)
    ).

% Sorts on the whole term (Key 0), an argument, or a path of arguments. A strict Order keeps only
% the first of the elements with one key.
sort(Key, Order, List, Sorted) :-
    Call = sort(Key, Order, List, Sorted),
    key_path(Key, Path, Call),
    (   atom(Order), order(Order, Direction, Duplicates) -> true
    ;   '$expected'("one of @<, @=<, @> and @>= is expected", Order, Call)
    ),
    '$list'(List, Call),
    with_keys(List, Path, Call, Pairs),
    arrange(Direction, Pairs, Arranged),
    values(Duplicates, Arranged, Values),
    Sorted = Values.

order(@<, up, drop).
order(<, up, drop).
order(@=<, up, keep).
order(=<, up, keep).
order(@>, down, drop).
order(>, down, drop).
order(@>=, down, keep).
order(>=, down, keep).

key_path(Key, Path, Call) :-
    (   Key == 0 -> Path = []
    ;   ( Key == [] ; atom(Key) ) -> '$undecided'("this kind of key is not modelled", Call)
    ;   ( is_list(Key) -> Path = Key ; Path = [Key] ),
        positions(Path, Call)
    ).

positions([], _).
positions([N|Ns], Call) :-
    (   integer(N), N > 0 -> positions(Ns, Call)
    ;   '$expected'("the position of an argument is expected", N, Call)
    ).

with_keys([], _, _, []).
with_keys([X|Xs], Path, Call, [Key-X|Pairs]) :-
    (   follow(Path, X, Key) -> with_keys(Xs, Path, Call, Pairs)
    ;   '$expected'("an element has no such key", X, Call)
    ).

follow([], Key, Key).
follow([N|Ns], Term, Key) :- compound(Term), '$arg'(N, Term, Part), follow(Ns, Part, Key).

% Reversing before and after keeps equal keys as they came.
arrange(up, Pairs, Sorted) :- '$sort'(1, Pairs, Sorted).
arrange(down, Pairs, Sorted) :-
    reverse(Pairs, Reversed),
    '$sort'(1, Reversed, Ascending),
    reverse(Ascending, Sorted).

values(keep, Pairs, Values) :- pairs_values(Pairs, Values).
values(drop, Pairs, Values) :- group_pairs_by_key(Pairs, Groups), firsts(Groups, Values).

firsts([], []).
firsts([_-[X|_]|Groups], [X|Xs]) :- firsts(Groups, Xs).

% Merge sort by call(Compare, Order, A, B). Of two elements that are `=`, the first stays.
predsort(Compare, List, Sorted) :-
    '$list'(List, predsort(Compare, List, Sorted)),
    length(List, Length),
    sort_prefix(Length, Compare, List, _, Result),
    Sorted = Result.

sort_prefix(N, Compare, List, Rest, Sorted) :-
    (   N =:= 0 -> Rest = List, Sorted = []
    ;   N =:= 1 -> List = [X|Rest], Sorted = [X]
    ;   N =:= 2
    ->  List = [X, Y|Rest],
        call(Compare, Order, X, Y),
        sort_two(Order, X, Y, Sorted)
    ;   Half is N // 2,
        Other is N - Half,
        sort_prefix(Half, Compare, List, Middle, Left),
        sort_prefix(Other, Compare, Middle, Rest, Right),
        merge_by(Left, Right, Compare, Sorted)
    ).

sort_two(<, X, Y, [X, Y]).
sort_two(=, X, _, [X]).
sort_two(>, X, Y, [Y, X]).

merge_by([], Ys, _, Ys).
merge_by([X|Xs], Right, Compare, Merged) :-
    (   Right = [Y|Ys]
    ->  once(call(Compare, Order, X, Y)),
        merge_step(Order, X, Xs, Y, Ys, Compare, Merged)
    ;   Merged = [X|Xs]
    ).

merge_step(>, X, Xs, Y, Ys, Compare, [Y|Merged]) :- merge_by([X|Xs], Ys, Compare, Merged).
merge_step(=, X, Xs, _, Ys, Compare, [X|Merged]) :- merge_by(Xs, Ys, Compare, Merged).
merge_step(<, X, Xs, Y, Ys, Compare, [X|Merged]) :- merge_by(Xs, [Y|Ys], Compare, Merged).
