% Lists of Key-Value.

:- module(pairs,
          [ pairs_keys_values/3, pairs_keys/2, pairs_values/2, group_pairs_by_key/2,
            transpose_pairs/2, map_list_to_pairs/3
          ]).

:- meta_predicate map_list_to_pairs(2, +, -).

% The pairs have these keys and these values.
pairs_keys_values([], [], []).
pairs_keys_values([Key-Value|Pairs], [Key|Keys], [Value|Values]) :-
    pairs_keys_values(Pairs, Keys, Values).

% The pairs have these keys.
pairs_keys([], []).
pairs_keys([Key-_|Pairs], [Key|Keys]) :- pairs_keys(Pairs, Keys).

% The pairs have these values.
pairs_values([], []).
pairs_values([_-Value|Pairs], [Value|Values]) :- pairs_values(Pairs, Values).

% Each run of pairs with identical keys becomes Key-Values.
group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    run(Pairs, Key, Values, Rest),
    group_pairs_by_key(Rest, Groups).

run(Pairs, Key, Values, Rest) :-
    (   Pairs = [Other-Value|Later], Other == Key, Values = [Value|More]
    ->  run(Later, Key, More, Rest)
    ;   Values = [], Rest = Pairs
    ).

% Swaps each key with its value, and sorts on the new keys.
transpose_pairs(Pairs, Transposed) :- swap(Pairs, Swapped), keysort(Swapped, Transposed).

swap([], []).
swap([Key-Value|Pairs], [Value-Key|Swapped]) :- swap(Pairs, Swapped).

% Pairs has each of the Values under the key that Goal gives it.
map_list_to_pairs(Goal, Values, Pairs) :- with_keys(Values, Goal, Pairs).

with_keys([], _, []).
with_keys([Value|Values], Goal, [Key-Value|Pairs]) :-
    call(Goal, Value, Key),
    with_keys(Values, Goal, Pairs).
