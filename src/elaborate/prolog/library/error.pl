% Type checks. The exports that start with `$` serve the rest of the library: each takes the call
% to show if the check stops the query.

:- module(error,
          [ must_be/2, is_of_type/2, assertion/1,
            type_error/2, domain_error/2, existence_error/2, existence_error/3,
            permission_error/3, instantiation_error/1, uninstantiation_error/1,
            representation_error/1, resource_error/1, syntax_error/1,
            '$unbound'/1, '$expected'/3, '$integer'/2, '$natural'/2, '$integer_or_var'/2,
            '$natural_or_var'/2, '$list'/2, '$not_a_list'/2, '$list_end'/2, '$unify_list'/3
          ]).

:- meta_predicate assertion(0).

% Stops the query because an argument of Call is unbound.
'$unbound'(Call) :- '$error'("an argument is unbound", Call).

% Stops the query because Value is unbound, or else is not what Message asks for.
'$expected'(Message, Value, Call) :-
    (   var(Value) -> '$unbound'(Call)
    ;   '$error'(Message, Call)
    ).

% Demands an integer.
'$integer'(X, Call) :-
    (   integer(X) -> true
    ;   '$expected'("an integer is expected", X, Call)
    ).

% Demands an integer that is not negative.
'$natural'(X, Call) :-
    (   integer(X), X >= 0 -> true
    ;   '$expected'("a natural number is expected", X, Call)
    ).

% Demands an integer or a variable.
'$integer_or_var'(X, Call) :- ( var(X) -> true ; '$integer'(X, Call) ).

% Demands a natural number or a variable.
'$natural_or_var'(X, Call) :- ( var(X) -> true ; '$natural'(X, Call) ).

% Demands a proper list.
'$list'(List, Call) :-
    '$list_end'(List, End),
    (   End == [] -> true
    ;   '$not_a_list'(End, Call)
    ).

% Stops the query because a list goes on with End, which is neither [] nor a cell.
'$not_a_list'(End, Call) :- '$expected'("a list is expected", End, Call).

% End is what follows the last cell of List.
'$list_end'(List, End) :-
    (   nonvar(List), List = [_|Rest] -> '$list_end'(Rest, End)
    ;   End = List
    ).

% Unifies a result with Given cell by cell, and demands a list as far as the two agree.
'$unify_list'(Result, Given, Call) :-
    (   var(Given) -> Given = Result
    ;   Given == [] -> Result = []
    ;   Given = [X|Rest] -> Result = [X|Xs], '$unify_list'(Xs, Rest, Call)
    ;   '$not_a_list'(Given, Call)
    ).

% Stops the query unless Goal has a solution, and binds nothing.
assertion(Goal) :-
    (   \+ Goal -> '$error'("an assertion failed", Goal)
    ;   true
    ).

% Stops the query unless X has the type.
must_be(Type, X) :-
    (   is_of_type(Type, X) -> true
    ;   '$expected'("a term does not have the type that it must", X, must_be(Type, X))
    ).

% X has the type.
is_of_type(Type, X) :-
    (   var(Type) -> '$unbound'(is_of_type(Type, X))
    ;   has_type(Type, X)
    ).

has_type(any, _).
has_type(acyclic, _).
has_type(atom, X) :- atom(X).
has_type(symbol, X) :- atom(X).
has_type(atomic, X) :- atomic(X).
has_type(constant, X) :- atomic(X).
has_type(callable, X) :- callable(X).
has_type(compound, X) :- compound(X).
has_type(string, X) :- string(X).
has_type(var, X) :- var(X).
has_type(nonvar, X) :- nonvar(X).
has_type(ground, X) :- term_variables(X, []).
has_type(integer, X) :- integer(X).
has_type(number, X) :- number(X).
has_type(float, X) :- float(X).
has_type(rational, X) :- rational(X).
has_type(nonneg, X) :- integer(X), X >= 0.
has_type(positive_integer, X) :- integer(X), X > 0.
has_type(negative_integer, X) :- integer(X), X < 0.
has_type(between(Low, High), X) :-
    integer(X),
    X >= Low,
    ( High == inf -> true ; X =< High ).
has_type(boolean, X) :- ( X == true -> true ; X == false ).
has_type(char, X) :- '$is_char'(X).
has_type(code, X) :- '$is_code'(X).
has_type(chars, X) :- has_type(list(char), X).
has_type(codes, X) :- has_type(list(code), X).
has_type(text, X) :- \+ integer(X), '$text'(X, _).
has_type(oneof(Values), X) :- term_variables(X, []), \+ \+ memberchk(X, Values).
has_type(pair, X) :- nonvar(X), X = _-_.
has_type(list, X) :- is_list(X).
has_type(proper_list, X) :- is_list(X).
has_type(list(Type), X) :- is_list(X), all_have_type(X, Type).
has_type(list_or_partial_list, X) :-
    '$list_end'(X, End),
    ( var(End) -> true ; End == [] ).
has_type(assoc, X) :- '$undecided'("this type is not modelled", is_of_type(assoc, X)).
has_type(encoding, X) :- '$undecided'("this type is not modelled", is_of_type(encoding, X)).
has_type(stream, X) :- '$undecided'("this type is not modelled", is_of_type(stream, X)).
has_type(type, X) :- '$undecided'("this type is not modelled", is_of_type(type, X)).

all_have_type([], _).
all_have_type([X|Xs], Type) :- is_of_type(Type, X), all_have_type(Xs, Type).

% Stops the query with a type error.
type_error(Type, X) :- raised(type_error(Type, X)).

% Stops the query with a domain error.
domain_error(Domain, X) :- raised(domain_error(Domain, X)).

% Stops the query because something, perhaps in a set, does not exist.
existence_error(Kind, X) :- raised(existence_error(Kind, X)).
existence_error(Kind, X, Set) :- raised(existence_error(Kind, X, Set)).

% Stops the query because an action is not permitted.
permission_error(Action, Kind, X) :- raised(permission_error(Action, Kind, X)).

% Stops the query because a term is not bound enough.
instantiation_error(X) :- raised(instantiation_error(X)).

% Stops the query because a term is bound.
uninstantiation_error(X) :- raised(uninstantiation_error(X)).

% Stops the query because a limit is passed.
representation_error(Limit) :- raised(representation_error(Limit)).

% Stops the query because a resource is used up.
resource_error(Resource) :- raised(resource_error(Resource)).

% Stops the query with a syntax error.
syntax_error(Culprit) :- raised(syntax_error(Culprit)).

raised(Error) :- '$error'("the program raised an error", Error).
