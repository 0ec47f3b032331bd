% Common nonterminals over lists of codes.

:- module(dcg_basics,
          [ white//0, whites//0, blank//0, blanks//0, nonblank//1, nonblanks//1,
            blanks_to_nl//0, string//1, string_without//2, eol//0, eos//0, remainder//1,
            digit//1, digits//1, integer//1, float//1, number//1,
            xdigit//1, xdigits//1, xinteger//1, alpha_to_lower//1, prolog_var_name//1, atom//1
          ]).

% A space or a tab.
white --> [Code], { nonvar(Code), code_type(Code, white) }.

% All the spaces and tabs that follow.
whites --> white, !, whites.
whites --> [].

% A character of white space.
blank --> [Code], { nonvar(Code), code_type(Code, space) }.

% All the white space that follows.
blanks --> blank, !, blanks.
blanks --> [].

% A visible character.
nonblank(Code) --> [Code], { code_type(Code, graph) }.

% All the visible characters that follow.
nonblanks([Code|Codes]) --> nonblank(Code), !, nonblanks(Codes).
nonblanks([]) --> [].

% White space up to and including a newline, or up to the end.
blanks_to_nl --> [0'\n], !.
blanks_to_nl --> blank, !, blanks_to_nl.
blanks_to_nl --> eos.

% Any codes, the fewest first.
string([]) --> [].
string([Code|Codes]) --> [Code], string(Codes).

% All the codes before one of Stops, which is a list or a string.
string_without(Stops, Codes) -->
    { string(Stops) -> '$codes'(Stops, List) ; List = Stops },
    codes_before(List, Codes).

codes_before(Stops, [Code|Codes]) -->
    [Code], { \+ memberchk(Code, Stops) }, !, codes_before(Stops, Codes).
codes_before(_, []) --> [].

% The end of a line or of the input.
eol --> [0'\n], !.
eol --> [0'\r, 0'\n], !.
eol --> eos.

% The end of the input.
eos([], []).

% All the rest of the input.
remainder(Rest, Rest, []).

% The code of a decimal digit.
digit(Code) --> [Code], { code_type(Code, digit) }.

% The codes of all the decimal digits that follow.
digits([Code|Codes]) --> digit(Code), !, digits(Codes).
digits([]) --> [].

% An integer, with or without a sign. Gives the text of one that is bound.
integer(Integer, Input, Rest) :-
    (   nonvar(Integer) -> Value is Integer, text(Value, Input, Rest)
    ;   integer_codes(Codes, Input, Rest), number_codes(Integer, Codes)
    ).

text(Atomic, Input, Rest) :- '$codes'(Atomic, Codes), append(Codes, Rest, Input).

integer_codes(Codes) --> sign(Codes, [First|Others]), digit(First), digits(Others).

sign([0'-|Codes], Codes) --> [0'-], !.
sign([0'+|Codes], Codes) --> [0'+], !.
sign(Codes, Codes) --> [].

% A number. One with a fraction or an exponent is a float, and so undecided.
number(Number, Input, Rest) :-
    (   nonvar(Number) -> '$integer'(Number, number(Number)), text(Number, Input, Rest)
    ;   integer_codes(Codes, Input, After),
        (   After = [0'.|Fraction], digit(_, Fraction, _) -> unmodelled_float(Input)
        ;   After = [Mark|Exponent], member(Mark, `eE`)
        ->  integer_codes(_, Exponent, _), unmodelled_float(Input)
        ;   Rest = After, number_codes(Number, Codes)
        )
    ).

% A float: undecided wherever a number starts.
float(Float, Input, _) :-
    (   var(Float) -> integer_codes(_, Input, _) ; true ),
    unmodelled_float(Input).

unmodelled_float(Input) :- '$undecided'("floats are not modelled", Input).

% The weight of a hexadecimal digit.
xdigit(Weight) --> [Code], { code_type(Code, xdigit(Weight)) }.

% The weights of all the hexadecimal digits that follow.
xdigits([Weight|Weights]) --> xdigit(Weight), !, xdigits(Weights).
xdigits([]) --> [].

% A hexadecimal integer, with or without a sign. Gives the text of one that is bound.
xinteger(Integer, Input, Rest) :-
    (   integer(Integer) -> format(codes(Input, Rest), "~16r", [Integer])
    ;   sign(Signs, [], Input, Digits),
        xdigits([First|Others], Digits, Rest),
        hexadecimal(Others, First, Value),
        ( Signs == `-` -> Integer is -Value ; Integer = Value )
    ).

hexadecimal([], Value, Value).
hexadecimal([Weight|Weights], Seen, Value) :-
    Next is Seen * 16 + Weight,
    hexadecimal(Weights, Next, Value).

% A letter, of which Lower is the small form.
alpha_to_lower(Lower) -->
    [Code],
    {   nonvar(Code) -> code_type(Code, alpha), code_type(Code, to_upper(Lower))
    ;   Lower = Code
    }.

% The name of a Prolog variable, as an atom.
prolog_var_name(Name) -->
    [First], { code_type(First, prolog_var_start) }, !,
    name_rest(Codes),
    { atom_codes(Name, [First|Codes]) }.

name_rest([Code|Codes]) -->
    [Code], { code_type(Code, prolog_identifier_continue) }, !, name_rest(Codes).
name_rest([]) --> [].

% The text of a term that is bound.
atom(Term, Input, Rest) :-
    (   var(Term) -> '$unbound'(atom(Term))
    ;   format(codes(Input, Rest), "~w", [Term])
    ).
