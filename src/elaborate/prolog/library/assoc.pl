% Maps as AVL trees: `t`, or t(Key, Value, Balance, Left, Right). Balance is `<` if the left side
% is deeper, `>` if the right is, and `-` if neither.

:- module(assoc,
          [ empty_assoc/1, is_assoc/1, get_assoc/3, get_assoc/5, gen_assoc/3, put_assoc/4,
            list_to_assoc/2, ord_list_to_assoc/2, assoc_to_list/2, assoc_to_keys/2,
            assoc_to_values/2, map_assoc/2, map_assoc/3, min_assoc/3, max_assoc/3,
            del_assoc/4, del_min_assoc/4, del_max_assoc/4
          ]).

:- meta_predicate map_assoc(1, ?), map_assoc(2, ?, ?).

% The map has no key.
empty_assoc(t).

% Tree is a node. Fails if it is empty, and stops the query if it is no tree.
node(Tree, Key, Value, Balance, Left, Right) :-
    (   nonvar(Tree), Tree = t(Key, Value, Balance, Left, Right) -> true
    ;   Tree \== t, '$expected'("an assoc is expected", Tree, Tree)
    ).

% Tree is balanced as it says, and its keys ascend.
is_assoc(Tree) :- depth(Tree, _), assoc_to_keys(Tree, Keys), is_ordset(Keys).

depth(Tree, Depth) :-
    nonvar(Tree),
    (   Tree == t -> Depth = 0
    ;   Tree = t(_, _, Balance, Left, Right),
        depth(Left, LeftDepth),
        depth(Right, RightDepth),
        balance(LeftDepth, RightDepth, Balance, Depth)
    ).

balance(Left, Right, Balance, Depth) :-
    Lean is Right - Left,
    lean(Lean, Balance),
    Depth is max(Left, Right) + 1.

lean(-1, <).
lean(0, -).
lean(1, >).

% Key has this Value in Tree. In the longer form, New has NewValue in its place.
get_assoc(Key, Tree, Value) :-
    node(Tree, Here, Found, _, Left, Right),
    compare(Order, Key, Here),
    (   Order == (<) -> get_assoc(Key, Left, Value)
    ;   Order == (>) -> get_assoc(Key, Right, Value)
    ;   Value = Found
    ).
get_assoc(Key, Tree, Value, New, NewValue) :-
    node(Tree, Here, Found, Balance, Left, Right),
    compare(Order, Key, Here),
    (   Order == (<)
    ->  New = t(Here, Found, Balance, Side, Right), get_assoc(Key, Left, Value, Side, NewValue)
    ;   Order == (>)
    ->  New = t(Here, Found, Balance, Left, Side), get_assoc(Key, Right, Value, Side, NewValue)
    ;   Value = Found, New = t(Here, NewValue, Balance, Left, Right)
    ).

% Enumerates the keys in order, with their values.
gen_assoc(Key, Tree, Value) :-
    (   ground(Key) -> get_assoc(Key, Tree, Value)
    ;   node(Tree, Here, Found, _, Left, Right),
        (   gen_assoc(Key, Left, Value)
        ;   Key = Here, Value = Found
        ;   gen_assoc(Key, Right, Value)
        )
    ).

% New is Tree where Key has this Value.
put_assoc(Key, Tree, Value, New) :- insert(Tree, Key, Value, Built, _), New = Built.

insert(Tree, Key, Value, New, Grew) :-
    (   node(Tree, Here, Old, Balance, Left, Right)
    ->  compare(Order, Key, Here),
        (   Order == (<)
        ->  insert(Left, Key, Value, Side, Deeper),
            grown(Deeper, <, t(Here, Old, Balance, Side, Right), New, Grew)
        ;   Order == (>)
        ->  insert(Right, Key, Value, Side, Deeper),
            grown(Deeper, >, t(Here, Old, Balance, Left, Side), New, Grew)
        ;   New = t(Here, Value, Balance, Left, Right), Grew = no
        )
    ;   New = t(Key, Value, -, t, t), Grew = yes
    ).

% After a change on one side: a tree grew if it now leans, and shrank if it now does not.
grown(no, _, Tree, Tree, no).
grown(yes, Side, Tree, New, Grew) :-
    tilt(Side, Tree, New),
    ( New = t(_, _, -, _, _) -> Grew = no ; Grew = yes ).

shrunk(no, _, Tree, Tree, no).
shrunk(yes, OtherSide, Tree, New, Shrank) :-
    tilt(OtherSide, Tree, New),
    ( New = t(_, _, -, _, _) -> Shrank = yes ; Shrank = no ).

% Side has become one deeper, against the other, than the node's balance says.
tilt(Side, t(Key, Value, Balance, Left, Right), New) :-
    (   Balance == (-) -> New = t(Key, Value, Side, Left, Right)
    ;   Balance == Side -> rotate(Side, Key, Value, Left, Right, New)
    ;   New = t(Key, Value, -, Left, Right)
    ).

rotate(<, Key, Value, t(K, V, Balance, Outer, Inner), Right, New) :-
    (   Balance == (<) -> New = t(K, V, -, Outer, t(Key, Value, -, Inner, Right))
    ;   Balance == (-) -> New = t(K, V, >, Outer, t(Key, Value, <, Inner, Right))
    ;   lift(Inner, Outer, K, V, Key, Value, Right, New)
    ).
rotate(>, Key, Value, Left, t(K, V, Balance, Inner, Outer), New) :-
    (   Balance == (>) -> New = t(K, V, -, t(Key, Value, -, Left, Inner), Outer)
    ;   Balance == (-) -> New = t(K, V, <, t(Key, Value, >, Left, Inner), Outer)
    ;   lift(Inner, Left, Key, Value, K, V, Outer, New)
    ).

% The double rotation: the inner grandchild becomes the root, between the keys K1 and K2.
lift(t(Key, Value, Balance, B, C), A, K1, V1, K2, V2, D, New) :-
    lifted_balances(Balance, Left, Right),
    New = t(Key, Value, -, t(K1, V1, Left, A, B), t(K2, V2, Right, C, D)).

lifted_balances(<, -, >).
lifted_balances(-, -, -).
lifted_balances(>, <, -).

% Tree has the Pairs, whose keys must differ.
list_to_assoc(Pairs, Tree) :-
    keysort(Pairs, Sorted),
    from_pairs(Sorted, Tree, "the keys must differ", list_to_assoc(Pairs, Tree)).

% Tree has the Pairs, whose keys must ascend.
ord_list_to_assoc(Pairs, Tree) :-
    (   '$list_end'(Pairs, End), var(End)
    ->  '$undecided'("a partial list of pairs is not modelled", ord_list_to_assoc(Pairs, Tree))
    ;   true
    ),
    from_pairs(Pairs, Tree, "the keys must ascend", ord_list_to_assoc(Pairs, Tree)).

from_pairs(Pairs, Tree, Message, Call) :-
    (   pairs_keys(Pairs, Keys), is_ordset(Keys)
    ->  length(Pairs, Count), build(Count, Pairs, [], _, Built), Tree = Built
    ;   '$error'(Message, Call)
    ).

build(Count, Pairs, Rest, Depth, Tree) :-
    (   Count =:= 0 -> Rest = Pairs, Depth = 0, Tree = t
    ;   LeftCount is Count // 2,
        RightCount is Count - LeftCount - 1,
        build(LeftCount, Pairs, [Key-Value|Later], LeftDepth, Left),
        build(RightCount, Later, Rest, RightDepth, Right),
        balance(LeftDepth, RightDepth, Balance, Depth),
        Tree = t(Key, Value, Balance, Left, Right)
    ).

% Pairs has the keys in order, with their values.
assoc_to_list(Tree, Pairs) :- in_order(Tree, Pairs, []).

in_order(Tree, Pairs, Tail) :-
    (   var(Tree) -> '$unbound'(assoc_to_list(Tree, Pairs))
    ;   Tree = t(Key, Value, _, Left, Right)
    ->  in_order(Left, Pairs, [Key-Value|Rest]), in_order(Right, Rest, Tail)
    ;   Tree = t, Pairs = Tail
    ).

% Keys has the keys in order.
assoc_to_keys(Tree, Keys) :- assoc_to_list(Tree, Pairs), pairs_keys(Pairs, Keys).

% Values has the values in the order of their keys.
assoc_to_values(Tree, Values) :- assoc_to_list(Tree, Pairs), pairs_values(Pairs, Values).

% Goal holds of each value, or relates it to the value of the same key in New.
map_assoc(Goal, Tree) :-
    (   node(Tree, _, Value, _, Left, Right)
    ->  map_assoc(Goal, Left), call(Goal, Value), map_assoc(Goal, Right)
    ;   true
    ).
map_assoc(Goal, Tree, New) :-
    (   node(Tree, Key, Value, Balance, Left, Right)
    ->  New = t(Key, NewValue, Balance, NewLeft, NewRight),
        map_assoc(Goal, Left, NewLeft),
        call(Goal, Value, NewValue),
        map_assoc(Goal, Right, NewRight)
    ;   New = t
    ).

% Key is the least key, and has this Value.
min_assoc(Tree, Key, Value) :-
    node(Tree, Here, Found, _, Left, _),
    ( Left == t -> Key = Here, Value = Found ; min_assoc(Left, Key, Value) ).

% Key is the greatest key, and has this Value.
max_assoc(Tree, Key, Value) :-
    node(Tree, Here, Found, _, _, Right),
    ( Right == t -> Key = Here, Value = Found ; max_assoc(Right, Key, Value) ).

% New is Tree without its least Key, which had this Value.
del_min_assoc(Tree, Key, Value, New) :- remove_min(Tree, Key, Value, Built, _), New = Built.

remove_min(t(Here, Found, Balance, Left, Right), Key, Value, New, Shrank) :-
    (   Left = t -> Key = Here, Value = Found, New = Right, Shrank = yes
    ;   remove_min(Left, Key, Value, Side, Shallower),
        shrunk(Shallower, >, t(Here, Found, Balance, Side, Right), New, Shrank)
    ).

% New is Tree without its greatest Key, which had this Value.
del_max_assoc(Tree, Key, Value, New) :- remove_max(Tree, Key, Value, Built, _), New = Built.

remove_max(t(Here, Found, Balance, Left, Right), Key, Value, New, Shrank) :-
    (   Right = t -> Key = Here, Value = Found, New = Left, Shrank = yes
    ;   remove_max(Right, Key, Value, Side, Shallower),
        shrunk(Shallower, <, t(Here, Found, Balance, Left, Side), New, Shrank)
    ).

% New is Tree without Key, which had this Value.
del_assoc(Key, Tree, Value, New) :- remove(Tree, Key, Value, Built, _), New = Built.

remove(Tree, Key, Value, New, Shrank) :-
    node(Tree, Here, Found, Balance, Left, Right),
    compare(Order, Key, Here),
    (   Order == (<)
    ->  remove(Left, Key, Value, Side, Shallower),
        shrunk(Shallower, >, t(Here, Found, Balance, Side, Right), New, Shrank)
    ;   Order == (>)
    ->  remove(Right, Key, Value, Side, Shallower),
        shrunk(Shallower, <, t(Here, Found, Balance, Left, Side), New, Shrank)
    ;   Value = Found,
        join(Balance, Left, Right, New, Shrank)
    ).

% The sides of a removed node take a new root from the deeper, or else from the left.
join(Balance, Left, Right, New, Shrank) :-
    (   Left == t -> New = Right, Shrank = yes
    ;   Right == t -> New = Left, Shrank = yes
    ;   Balance == (>)
    ->  remove_min(Right, Key, Value, Side, Shallower),
        shrunk(Shallower, <, t(Key, Value, Balance, Left, Side), New, Shrank)
    ;   remove_max(Left, Key, Value, Side, Shallower),
        shrunk(Shallower, >, t(Key, Value, Balance, Side, Right), New, Shrank)
    ).
