% Collecting, grouping and ordering the solutions of a goal.

:- module(solutions,
          [findall/4, bagof/3, setof/3, order_by/2, group_by/4, '$unquantified'/3]).

:- meta_predicate
    findall(?, 0, -, ?), bagof(?, ^, -), setof(?, ^, -), order_by(+, 0), group_by(?, ?, 0, -).

% As findall/3, giving a difference list.
findall(Template, Goal, List, Tail) :- findall(Template, Goal, Closed), append(Closed, Tail, List).

% Bag has the solutions for one value of the variables that neither Template nor `^` binds.
bagof(Template, Quantified, Bag) :-
    '$unquantified'(Quantified, Goal, Bound),
    '$other_variables'(Template-Bound, Goal, Free),
    bag_for(Free, Template, Goal, Bag).

bag_for(Free, Template, Goal, Bag) :-
    (   Free == [] -> findall(Template, Goal, Found), Found \== [], Bag = Found
    ;   findall(Free-Template, Goal, Solutions),
        (   pairs_keys(Solutions, Witnesses), ground(Witnesses) -> '$sort'(1, Solutions, Sorted)
        ;   with_variant_keys(Solutions, _, Keyed),
            '$sort'(1, Keyed, InOrder),
            pairs_values(InOrder, Sorted)
        ),
        group_pairs_by_key(Sorted, Groups),
        member(Free-Bag, Groups)
    ).

% Every witness takes its variables from the list Shared, so that variants become identical.
with_variant_keys([], _, []).
with_variant_keys([Witness-Template|Solutions], Shared, [Key-(Witness-Template)|Keyed]) :-
    copy_term(Witness, Numbered),
    numbervars(Numbered),
    variant_key(Witness, Numbered, Key),
    term_variables(Witness, Shared, _),
    with_variant_keys(Solutions, Shared, Keyed).

% A ground key that sorts as Term would, if its variables were ordered as they first occur.
variant_key(Term, Numbered, Key) :-
    (   var(Term) -> Key = 0-Numbered
    ;   atomic(Term) -> Key = 1-Term
    ;   Term =.. [Name|Terms],
        Numbered =.. [_|Rest],
        variant_keys(Terms, Rest, Keys),
        Compound =.. [Name|Keys],
        Key = 2-Compound
    ).

variant_keys([], [], []).
variant_keys([Term|Terms], [Numbered|Rest], [Key|Keys]) :-
    variant_key(Term, Numbered, Key),
    variant_keys(Terms, Rest, Keys).

% Goal is Quantified without its prefixes `Term^`, and Bound lists those terms.
'$unquantified'(Quantified, Goal, Bound) :-
    (   var(Quantified) -> '$unbound'(Quantified)
    ;   Quantified = Term^Inner -> Bound = [Term|Rest], '$unquantified'(Inner, Goal, Rest)
    ;   Quantified = Module:Inner -> Goal = Module:Plain, '$unquantified'(Inner, Plain, Bound)
    ;   Goal = Quantified, Bound = []
    ).

% As bagof/3, with each bag sorted and without duplicates.
setof(Template, Goal, Set) :- bagof(Template, Goal, Bag), sort(Bag, Set).

% The solutions of Goal in the order of a list of asc(Term) and desc(Term).
order_by(Orders, Goal) :-
    '$list'(Orders, order_by(Orders, Goal)),
    (   Orders = [_|_], forall(member(Order, Orders), (nonvar(Order), direction(Order, _, _)))
    ->  true
    ;   '$error'("a list of asc(Term) and desc(Term) is expected", order_by(Orders, Goal))
    ),
    term_variables(Goal, Variables),
    findall(Orders-Variables, Goal, Solutions),
    sort_by(Orders, [1], Solutions, Sorted),
    member(Orders-Variables, Sorted).

direction(asc(Term), Term, @=<).
direction(desc(Term), Term, @>=).

% Stable sorts, the least significant first. Path leads to the list cell of the first order.
sort_by([], _, Solutions, Solutions).
sort_by([Order|Orders], Path, Solutions, Sorted) :-
    append(Path, [2], Next),
    sort_by(Orders, Next, Solutions, Partly),
    direction(Order, _, Direction),
    append(Path, [1, 1], Key),
    sort(Key, Direction, Partly, Sorted).

% As bagof/3, where only the variables of By are free.
group_by(By, Template, Goal, Bag) :-
    '$other_variables'(By-Template, Goal, Bound),
    '$other_variables'(Template-Bound, Goal, Free),
    bag_for(Free, Template, Goal, Bag).
