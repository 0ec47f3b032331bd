% Taking terms apart, copying them and comparing them.

:- module(terms,
          [ arg/3, (=..)/2, compound_name_arity/3, compound_name_arguments/3,
            copy_term/2, copy_term/3, copy_term_nat/2, duplicate_term/2,
            ground/1, nonground/2, is_list/1, length/2, float/1, rational/1, rational/3,
            attvar/1, is_dict/1, cyclic_term/1, acyclic_term/1,
            (=@=)/2, (\=@=)/2, variant/2, (?=)/2, subsumes_term/2, subsumes_chk/2, subsumes/2,
            numbervars/1, numbervars/3, var_number/2, term_variables/3, strip_module/3,
            sub_term/2, sub_var/2, contains_term/2, contains_var/2, free_of_term/2,
            free_of_var/2, occurrences_of_term/3, occurrences_of_var/3,
            sub_term_shared_variables/3, same_functor/2, same_functor/3, same_functor/4,
            mapargs/3, mapsubterms/3, mapsubterms_var/3, foldsubterms/4, foldsubterms/5,
            '$other_variables'/3
          ]).

:- meta_predicate
    strip_module(0, -, -), mapargs(2, ?, ?), mapsubterms(2, ?, ?), mapsubterms_var(2, ?, ?),
    foldsubterms(3, +, +, -), foldsubterms(4, +, ?, +, -).

% Argument is the Nth argument of Term.
arg(N, Term, Argument) :-
    (   integer(N), N >= 0 -> '$arg'(N, Term, Argument)
    ;   nonvar(N) -> '$natural'(N, arg(N, Term, Argument))
    ;   N == Argument
    ->  '$undecided'("an argument that is its own position is not modelled", arg(N, Term, N))
    ;   compound(Term)
    ->  functor(Term, _, Arity),
        between(1, Arity, I),
        '$arg'(I, Term, Argument),
        N = I
    ;   '$expected'("a compound term is expected", Term, arg(N, Term, Argument))
    ).

% List is the name of Term followed by its arguments.
Term =.. List :-
    (   nonvar(Term)
    ->  functor(Term, Name, Arity),
        arguments(Arity, Term, [], Arguments),
        '$unify_list'([Name|Arguments], List, Term =.. List)
    ;   '$list'(List, Term =.. List),
        (   List = [Name|Arguments] -> build(Name, Arguments, Term)
        ;   '$error'("a list with a name in it is expected", Term =.. List)
        )
    ).

arguments(N, Term, Later, Arguments) :-
    (   N =:= 0 -> Arguments = Later
    ;   '$arg'(N, Term, Argument),
        M is N - 1,
        arguments(M, Term, [Argument|Later], Arguments)
    ).

build(Name, Arguments, Term) :-
    count_cells(Arguments, 0, Arity, _),
    functor(Built, Name, Arity),
    fill(Arguments, 1, Built),
    Term = Built.

fill([], _, _).
fill([Argument|Arguments], N, Term) :-
    '$arg'(N, Term, Argument),
    M is N + 1,
    fill(Arguments, M, Term).

% As functor/3, for compound terms only.
compound_name_arity(Term, Name, Arity) :-
    (   compound(Term) -> functor(Term, Name, Arity)
    ;   nonvar(Term)
    ->  '$error'("a compound term is expected", compound_name_arity(Term, Name, Arity))
    ;   Arity == 0 -> no_arguments(Name)
    ;   functor(Term, Name, Arity)
    ).

% As =../2, for compound terms only.
compound_name_arguments(Term, Name, Arguments) :-
    (   compound(Term) -> Term =.. [Name|Arguments]
    ;   nonvar(Term)
    ->  '$error'("a compound term is expected", compound_name_arguments(Term, Name, Arguments))
    ;   Arguments == [] -> no_arguments(Name)
    ;   Term =.. [Name|Arguments]
    ).

no_arguments(Name) :- '$undecided'("a compound term without arguments is not modelled", Name).

% Copy is Term with new variables.
copy_term(Term, Copy) :-
    (   term_variables(Term, []) -> Copy = Term
    ;   findall(Term, true, [Fresh]),
        Copy = Fresh
    ).

% As copy_term/2: no variable has attributes.
copy_term(Term, Copy, []) :- copy_term(Term, Copy).

% As copy_term/2: no variable has attributes.
copy_term_nat(Term, Copy) :- copy_term(Term, Copy).

% As copy_term/2: no term is ever changed in place.
duplicate_term(Term, Copy) :- copy_term(Term, Copy).

% Term has no variable.
ground(Term) :- term_variables(Term, []).

% Variable is the first variable of Term.
nonground(Term, Variable) :- term_variables(Term, [First|_]), Variable = First.

% List is a proper list.
is_list(List) :- '$list_end'(List, End), End == [].

% List has Length elements.
length(List, Length) :-
    '$natural_or_var'(Length, length(List, Length)),
    count_cells(List, 0, Known, End),
    (   End == [] -> Length = Known
    ;   nonvar(End) -> '$not_a_list'(End, length(List, Length))
    ;   integer(Length) -> Missing is Length - Known, Missing >= 0, fresh_list(Missing, End)
    ;   End \== Length,
        grow(End, Known, Length)
    ).

count_cells(List, Seen, Count, End) :-
    (   nonvar(List), List = [_|Rest] -> Next is Seen + 1, count_cells(Rest, Next, Count, End)
    ;   Count = Seen, End = List
    ).

fresh_list(N, List) :-
    (   N =:= 0 -> List = []
    ;   List = [_|Rest], M is N - 1, fresh_list(M, Rest)
    ).

grow([], Length, Length).
grow([_|Rest], Seen, Length) :- Next is Seen + 1, grow(Rest, Next, Length).

% No search comes here with such a number, but a claim about every call must not rule it out.
float(X) :- number(X), \+ integer(X), '$undecided'("floats are not supported", float(X)).

% X is a rational number, and so an integer.
rational(X) :- ( integer(X) -> true ; float(X) ).

% X is an integer, with itself as numerator and 1 as denominator.
rational(X, N, D) :- ( integer(X) -> N = X, D = 1 ; float(X) ).

% Never true: no variable has attributes.
attvar(_) :- fail.

% Never true: there are no dicts.
is_dict(_) :- fail.

% Never true, by the occurs check.
cyclic_term(_) :- fail.

% Always true, by the occurs check.
acyclic_term(_).

% A and B are the same but for the names of their variables.
A =@= B :-
    copy_term(A, CopyA),
    copy_term(B, CopyB),
    term_variables(CopyA, Variables),
    term_variables(CopyB, Others),
    Variables = Others,
    CopyA == CopyB.

% A and B differ in more than the names of their variables.
A \=@= B :- \+ A =@= B.

% As =@=/2.
variant(A, B) :- A =@= B.

% No binding can change whether A and B are identical.
?=(A, B) :- ( A == B -> true ; A \= B ).

% Specific is an instance of General. Binds nothing.
subsumes_term(General, Specific) :- \+ \+ subsumes(General, Specific).

% As subsumes_term/2.
subsumes_chk(General, Specific) :- subsumes_term(General, Specific).

% Unifies General with Specific, if that binds nothing in Specific.
subsumes(General, Specific) :-
    term_variables(Specific, Before),
    General = Specific,
    term_variables(Before, After),
    Before == After.

% Binds the variables of Term to '$VAR'(N), counting from 0, or from Start up to End.
numbervars(Term) :- numbervars(Term, 0, _).
numbervars(Term, Start, End) :-
    '$integer'(Start, numbervars(Term, Start, End)),
    term_variables(Term, Variables),
    number_each(Variables, Start, End).

number_each([], End, End).
number_each(['$VAR'(N)|Variables], N, End) :- M is N + 1, number_each(Variables, M, End).

% Term is the variable that numbervars/3 gave this number.
var_number(Term, Number) :- nonvar(Term), Term = '$VAR'(Number).

% The variables of Term, as a difference list.
term_variables(Term, Variables, Tail) :-
    term_variables(Term, Closed),
    append(Closed, Tail, Open),
    Variables = Open.

% Others are the variables of Term that are not in Known, in their order.
'$other_variables'(Known, Term, Others) :-
    term_variables(Known, First),
    term_variables(First-Term, All),
    drop_as_many(First, All, Others).

drop_as_many([], Rest, Rest).
drop_as_many([_|Xs], [_|Ys], Rest) :- drop_as_many(Xs, Ys, Rest).

% Plain is Term without its module prefixes, of which Module is the innermost.
strip_module(Term, Module, Plain) :- strip_from(Term, user, Module, Plain).

strip_from(Term, Outer, Module, Plain) :-
    (   nonvar(Term), Term = Inner:Rest, atom(Inner) -> strip_from(Rest, Inner, Module, Plain)
    ;   Module = Outer, Plain = Term
    ).

% Part unifies with a subterm of Term, outermost and leftmost first.
sub_term(Term, Term).
sub_term(Part, Term) :- compound(Term), arg(_, Term, Argument), sub_term(Part, Argument).

% Part is identical to a subterm of Term, once for each occurrence.
sub_var(Part, Term) :- sub_term(Found, Term), Found == Part.

% Part unifies with some subterm of Term.
contains_term(Part, Term) :- sub_term(Part, Term), !.

% Part is identical to some subterm of Term.
contains_var(Part, Term) :- sub_var(Part, Term), !.

% Part unifies with no subterm of Term.
free_of_term(Part, Term) :- \+ sub_term(Part, Term).

% Part is identical to no subterm of Term.
free_of_var(Part, Term) :- \+ sub_var(Part, Term).

% Count subterms of Term unify with Part.
occurrences_of_term(Part, Term, Count) :-
    findall(x, sub_term(Part, Term), Found),
    count_cells(Found, 0, Count, _).

% Count subterms of Term are identical to Part.
occurrences_of_var(Part, Term, Count) :-
    findall(x, sub_var(Part, Term), Found),
    count_cells(Found, 0, Count, _).

% Shared are the variables of Part, a subterm of Term, that also occur elsewhere in Term.
sub_term_shared_variables(Part, Term, Shared) :-
    term_variables(Part, Variables),
    occurring_outside(Variables, Part, Term, Found),
    sort(Found, Shared).

occurring_outside([], _, _, []).
occurring_outside([Variable|Variables], Part, Term, Shared) :-
    occurrences_of_var(Variable, Part, Inside),
    (   occurrences_of_var(Variable, Term, Inside) -> Shared = Rest
    ;   Shared = [Variable|Rest]
    ),
    occurring_outside(Variables, Part, Term, Rest).

% A and B have the same name and arity.
same_functor(A, B) :- same_functor(A, B, _, _).
same_functor(A, B, Arity) :- same_functor(A, B, _, Arity).
same_functor(A, B, Name, Arity) :-
    (   nonvar(A) -> functor(A, Name, Arity), functor(B, Name, Arity)
    ;   functor(B, Name, Arity), functor(A, Name, Arity)
    ).

% Goal relates each argument of A to that of B.
mapargs(Goal, A, B) :-
    same_functor(A, B),
    A =.. [_|As],
    B =.. [_|Bs],
    maplist(Goal, As, Bs).

% New is Old with the outermost subterms that Goal maps replaced. Goal never sees a variable.
mapsubterms(Goal, Old, New) :- rewrite(map(Goal), Old, New, _, _).

% As mapsubterms/3, and Goal sees the variables too.
mapsubterms_var(Goal, Old, New) :- rewrite(map_all(Goal), Old, New, _, _).

% Folds Goal over the outermost subterms that it accepts, and in the longer form replaces them.
foldsubterms(Goal, Term, State0, State) :- rewrite(fold(Goal), Term, _, State0, State).
foldsubterms(Goal, Old, New, State0, State) :- rewrite(map_fold(Goal), Old, New, State0, State).

rewrite(Rule, Old, New, State0, State) :-
    (   applies(Rule, Old, New, State0, State) -> true
    ;   compound(Old)
    ->  same_functor(Old, New),
        Old =.. [_|Olds],
        New =.. [_|News],
        rewrite_each(Olds, Rule, News, State0, State)
    ;   New = Old, State = State0
    ).

rewrite_each([], _, [], State, State).
rewrite_each([Old|Olds], Rule, [New|News], State0, State) :-
    rewrite(Rule, Old, New, State0, State1),
    rewrite_each(Olds, Rule, News, State1, State).

applies(map(Goal), Old, New, State, State) :- nonvar(Old), call(Goal, Old, New).
applies(map_all(Goal), Old, New, State, State) :- call(Goal, Old, New).
applies(fold(Goal), Old, _, State0, State) :- nonvar(Old), call(Goal, Old, State0, State).
applies(map_fold(Goal), Old, New, State0, State) :-
    nonvar(Old),
    call(Goal, Old, New, State0, State).
