% Nonterminals that take nonterminals.

:- module(dcg_high_order,
          [sequence//2, sequence//3, sequence//5, optional//2, foreach//2, foreach//3]).

:- meta_predicate
    sequence(3, ?, ?, ?), sequence(3, //, ?, ?, ?), sequence(//, 3, //, //, ?, ?, ?),
    optional(//, //, ?, ?), foreach(0, //, ?, ?), foreach(0, //, //, ?, ?).

% A List of what Element matches, the longest first, perhaps with a Separator, a Start and an End.
sequence(Element, List) --> elements(List, Element).
sequence(Element, Separator, List) --> separated(List, Element, Separator).
sequence(Start, Element, Separator, End, List) -->
    body(Start), separated(List, Element, Separator), body(End), !.

elements([X|Xs], Element) --> call(Element, X), elements(Xs, Element).
elements([], _) --> [].

separated(List, Element, Separator) -->
    (   { var(List) }
    ->  ( parsed(List, Element, Separator) *-> [] ; \+ call(Element, _), { List = [] } )
    ;   given(List, Element, Separator)
    ).

% A separator commits to the element before it, and another must follow.
parsed([X|Xs], Element, Separator) -->
    call(Element, X),
    (   body(Separator) -> !, parsed(Xs, Element, Separator)
    ;   { Xs = [] }
    ).

given([], _, _) --> [].
given([X|Xs], Element, Separator) -->
    call(Element, X),
    (   { Xs == [] } -> []
    ;   body(Separator), separated(Xs, Element, Separator)
    ).

body(Body, Input, Rest) :- phrase(Body, Input, Rest).

% The first match of Match, or else of Default.
optional(Match, Default) --> ( body(Match) ; body(Default) ), !.

% Element for each solution of Generator, perhaps with a Separator between them.
foreach(Generator, Element) --> { instances(Generator, Element, Elements) }, each(Elements).
foreach(Generator, Element, Separator) -->
    { instances(Generator, Element-Separator, Pairs) },
    each_separated(Pairs).

instances(Generator, Term, Instances) :-
    '$other_variables'(Generator, Term, Shared),
    findall(Shared-Term, Generator, Pairs),
    share(Pairs, Shared, Instances).

share([], _, []).
share([Shared-Term|Pairs], Shared, [Term|Terms]) :- share(Pairs, Shared, Terms).

each([]) --> [].
each([Element|Elements]) --> body(Element), each(Elements).

each_separated([]) --> [].
each_separated([Element-Separator|Pairs]) -->
    body(Element),
    ( { Pairs == [] } -> [] ; body(Separator), each_separated(Pairs) ).
