% Counts, sums, extremes, bags and sets of the solutions of a goal.

:- module(aggregate, [aggregate_all/3, aggregate_all/4, aggregate/3, aggregate/4, foreach/2]).

:- meta_predicate
    aggregate_all(?, 0, -), aggregate_all(?, ?, 0, -), aggregate(?, ^, -), aggregate(?, ?, ^, -),
    foreach(0, 0).

% Aggregates all solutions by count, sum(X), max(X), min(X), max(X, Witness), min(X, Witness),
% bag(X), set(X), or a term of those. With a Discriminator, equal solutions count once.
aggregate_all(Template, Goal, Result) :-
    pattern(Template, Pattern),
    (   ( Template == count ; Template = sum(_) ; Template = max(_) ; Template = min(_) )
    ->  findall(Value, (call(Goal), Value is Pattern), Rows)
    ;   ( Template = max(X, _) ; Template = min(X, _) )
    ->  findall(Pattern, (call(Goal), '$integer'(X, Template)), Rows)
    ;   '$unquantified'(Goal, Plain, _), findall(Pattern, Plain, Rows)
    ),
    summary(Template, Rows, Result).
aggregate_all(Template, Discriminator, Goal, Result) :-
    pattern(Template, Pattern),
    '$unquantified'(Goal, Plain, _),
    findall(Discriminator-Pattern, Plain, Pairs),
    sort(Pairs, Sorted),
    pairs_values(Sorted, Rows),
    summary(Template, Rows, Result).

% As aggregate_all/3,4, for each value of the free variables, as in bagof/3.
aggregate(Template, Goal, Result) :-
    pattern(Template, Pattern),
    bagof(Pattern, Goal, Rows),
    summary(Template, Rows, Result).
aggregate(Template, Discriminator, Goal, Result) :-
    pattern(Template, Pattern),
    setof(Discriminator-Pattern, Goal, Pairs),
    pairs_values(Pairs, Rows),
    summary(Template, Rows, Result).

% Pattern is what to collect from each solution.
pattern(Template, Pattern) :-
    (   var(Template) -> unbound_operation(Template)
    ;   operation(Template, Pattern) -> true
    ;   compound(Template) -> Template =.. [_|Operations], patterns(Operations, Pattern)
    ;   unknown_operation(Template)
    ).

patterns([], []).
patterns([Operation|Operations], [Pattern|Patterns]) :-
    (   var(Operation) -> unbound_operation(Operation)
    ;   operation(Operation, Pattern) -> patterns(Operations, Patterns)
    ;   unknown_operation(Operation)
    ).

unbound_operation(Template) :-
    '$undecided'("an unbound way to aggregate is not modelled", Template).

unknown_operation(Template) :- '$error'("a way to aggregate is expected", Template).

operation(count, 1).
operation(sum(X), X).
operation(max(X), X).
operation(min(X), X).
operation(max(X, Witness), X-Witness).
operation(min(X, Witness), X-Witness).
operation(bag(X), X).
operation(set(X), X).

summary(Template, Rows, Result) :-
    (   operation(Template, _) -> reduce(Template, Rows, Found)
    ;   Template =.. [Name|Operations],
        reduce_each(Operations, Rows, Results),
        Found =.. [Name|Results]
    ),
    Result = Found.

reduce_each([], _, []).
reduce_each([Operation|Operations], Rows, [Result|Results]) :-
    first_column(Rows, Column, Rest),
    reduce(Operation, Column, Result),
    reduce_each(Operations, Rest, Results).

first_column([], [], []).
first_column([[X|Xs]|Rows], [X|Column], [Xs|Rest]) :- first_column(Rows, Column, Rest).

reduce(count, Rows, Count) :- length(Rows, Count).
reduce(sum(_), Rows, Sum) :- sum_list(Rows, Sum).
reduce(max(_), Rows, Max) :- max_list(Rows, Found), Max is Found.
reduce(min(_), Rows, Min) :- min_list(Rows, Min).
reduce(max(_, _), [X-First|Rows], max(Max, Witness)) :-
    Value is X, extreme(Rows, >, Value-First, Max-Witness).
reduce(min(_, _), [X-First|Rows], min(Min, Witness)) :-
    Value is X, extreme(Rows, <, Value-First, Min-Witness).
reduce(bag(_), Rows, Rows).
reduce(set(_), Rows, Set) :- sort(Rows, Set).

extreme([], _, Best, Best).
extreme([X-Witness|Rows], Order, Record-Holder, Best) :-
    Value is X,
    (   compare(Order, Value, Record) -> extreme(Rows, Order, Value-Witness, Best)
    ;   extreme(Rows, Order, Record-Holder, Best)
    ).

% The conjunction of Goal for each solution of Generator. Goal's other variables are shared.
%
% SWI-Prolog runs one term again and again, and between the runs unbinds the generator's variables
% in it. A shared variable that has kept a part of that term then changes, which is not modelled.
foreach(Generator, Goal) :-
    '$other_variables'(Generator, Goal, Shared),
    '$other_variables'(Shared, Goal, Own),
    findall(Own-Shared-Goal, Generator, Instances),
    (   Shared \== [], member(Values-_-_, Instances), member(Value, Values), var(Value)
    ->  unbinding(Goal)
    ;   strip_module(Goal, _, Plain),
        compound(Plain), arg(_, Plain, Part), compound(Part),
        member(Variable, Own), contains_var(Variable, Part)
    ->  Watched = Shared
    ;   Watched = []
    ),
    share(Instances, Shared, Goals),
    call_each(Goals, Watched).

share([], _, []).
share([_-Shared-Goal|Instances], Shared, [Goal|Goals]) :- share(Instances, Shared, Goals).

call_each([], _).
call_each([Goal|Goals], Watched) :-
    call(Goal),
    (   member(Value, Watched), compound(Value) -> unbinding(Goal)
    ;   call_each(Goals, Watched)
    ).

unbinding(Goal) :- '$undecided'("foreach/2 may unbind what this goal has bound", Goal).
