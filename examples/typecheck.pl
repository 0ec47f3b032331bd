% A parser and a type checker for a small functional language.
%
%     lollicert query examples/typecheck.pl 'type_of("fun f -> fun x -> f (f x)", Type)'

:- use_module(library(dcg/basics)).

type_of(Text, Type) :-
    string_codes(Text, Codes),
    phrase(tokens(Tokens), Codes),
    phrase(expression(Term), Tokens),
    empty_assoc(Context),
    has_type(Context, Term, Type).

% Tokens

tokens([Token|Tokens]) --> blanks, token(Token), !, tokens(Tokens).
tokens([]) --> blanks.

token(->) --> "->".
token(Sign) --> [Code], { memberchk(Code, `()+<=`), char_code(Sign, Code) }.
token(number(N)) --> digit(D), digits(Ds), { number_codes(N, [D|Ds]) }.
token(Token) -->
    letter(L), letters(Ls),
    { atom_codes(Word, [L|Ls]), ( keyword(Word) -> Token = Word ; Token = name(Word) ) }.

letters([L|Ls]) --> letter(L), !, letters(Ls).
letters([]) --> [].

letter(Code) --> [Code], { code_type(Code, alpha) }.

keyword(Word) :- memberchk(Word, [fun, let, in, if, then, else]).

% Syntax

expression(fun(X, Body)) --> [fun, name(X), ->], !, expression(Body).
expression(let(X, Value, Body)) --> [let, name(X), =], !, expression(Value), [in], expression(Body).
expression(if(Test, Then, Else)) -->
    [if], !, expression(Test), [then], expression(Then), [else], expression(Else).
expression(Term) --> sum(Left), ( [<] -> sum(Right), { Term = less(Left, Right) } ; { Term = Left } ).

sum(Term) --> application(Left), ( [+] -> sum(Right), { Term = plus(Left, Right) } ; { Term = Left } ).

application(Term) --> operand(Function), operands(Arguments), { foldl(applied, Arguments, Function, Term) }.

applied(Argument, Function, apply(Function, Argument)).

operands([Term|Terms]) --> operand(Term), !, operands(Terms).
operands([]) --> [].

operand(name(X)) --> [name(X)].
operand(number(N)) --> [number(N)].
operand(Term) --> ['('], expression(Term), [')'].

% Types

has_type(Context, name(X), Type) :- get_assoc(X, Context, Type).
has_type(_, number(_), int).
has_type(Context, fun(X, Body), A -> B) :-
    put_assoc(X, Context, A, Inner),
    has_type(Inner, Body, B).
has_type(Context, apply(Function, Argument), B) :-
    maplist(has_type(Context), [Function, Argument], [A -> B, A]).
has_type(Context, let(X, Value, Body), Type) :-
    has_type(Context, apply(fun(X, Body), Value), Type).
has_type(Context, if(Test, Then, Else), Type) :-
    maplist(has_type(Context), [Test, Then, Else], [bool, Type, Type]).
has_type(Context, plus(Left, Right), int) :- maplist(has_type(Context), [Left, Right], [int, int]).
has_type(Context, less(Left, Right), bool) :- maplist(has_type(Context), [Left, Right], [int, int]).

?- type_of("let twice = fun f -> fun x -> f (f x) in twice (fun n -> n + 1) 40", int).
?- type_of("fun x -> if x < 1 then 1 else x", Type), Type == (int -> int).
?- \+ type_of("if 1 then 2 else 3", _).

% The occurs check refuses a function that is applied to itself.
?- \+ type_of("fun x -> x x", _).
