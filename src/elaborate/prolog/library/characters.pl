% Classes of characters. Beyond ASCII most depend on the locale, and are undecided there.

:- module(characters, [char_type/2, code_type/2, '$case'/3, '$is_space'/1]).

% Char is of the class Type. Enumerates either.
char_type(Char, Type) :- classify(char, Char, Type, char_type(Char, Type)).

% As char_type/2, giving codes.
code_type(Code, Type) :- classify(code, Code, Type, code_type(Code, Type)).

classify(Kind, Char, Type, Call) :-
    (   var(Type) -> ( var(Char) -> '$unbound'(Call) ; true )
    ;   \+ \+ class(Type, _) -> true
    ;   Char \== end_of_file, '$error'("a class of characters is expected", Call)
    ),
    (   nonvar(Char)
    ->  (   input_code(Char, Code) -> true
        ;   '$error'("a character is expected", Call)
        ),
        ( var(Type) -> class(Type, Reach) ; once(class(Type, Reach)) ),
        (   ( Code =< 127 ; Type == space ) -> has_class(Type, Kind, Code)
        ;   Reach \== ascii, beyond_ascii(Call)
        )
    ;   member_of(Type, Kind, Code, Call),
        output_code(Kind, Code, Char)
    ).

% Either predicate takes a character in any form, and the end of a file.
input_code(Char, Code) :-
    (   integer(Char) -> ( Char =:= -1 -> true ; '$is_code'(Char) ), Code = Char
    ;   Char == end_of_file -> Code = -1
    ;   atomic(Char), '$codes'(Char, [Code])
    ).

output_code(code, Code, Code).
output_code(char, Code, Char) :- ( Code =:= -1 -> Char = end_of_file ; '$atom'([Code], Char) ).

beyond_ascii(Culprit) :-
    '$undecided'("the class of a character beyond ASCII depends on the locale", Culprit).

% The classes in the order of enumeration, which has csymf twice, and how far each reaches.
class(alnum, unicode).
class(alpha, unicode).
class(csym, unicode).
class(csymf, unicode).
class(prolog_var_start, unicode).
class(prolog_atom_start, unicode).
class(prolog_identifier_continue, unicode).
class(prolog_symbol, unicode).
class(decimal, unicode).
class(decimal(_), unicode).
class(csymf, unicode).
class(ascii, ascii).
class(white, ascii).
class(cntrl, unicode).
class(digit, ascii).
class(print, unicode).
class(graph, unicode).
class(lower, unicode).
class(upper, unicode).
class(punct, unicode).
class(space, unicode).
class(end_of_file, ascii).
class(end_of_line, ascii).
class(newline, ascii).
class(period, unicode).
class(quote, unicode).
class(lower(_), unicode).
class(upper(_), unicode).
class(to_lower(_), unicode).
class(to_upper(_), unicode).
class(paren(_), ascii).
class(digit(_), ascii).
class(xdigit(_), ascii).

member_of(Type, Kind, Code, Call) :-
    (   Type == end_of_file -> Code = -1
    ;   compound(Type), '$arg'(1, Type, Argument), nonvar(Argument), Type \= decimal(_)
    ->  (   ( integer(Argument) ; input_code(Argument, _) ) -> determined(Type, Code)
        ;   '$error'("a character is expected", Call)
        )
    ;   (   between(0, 127, Code), has_class(Type, Kind, Code)
        ;   class(Type, unicode), beyond_ascii(Call)
        )
    ).

% The one member of a class whose argument is given.
determined(lower(Upper), Code) :-
    input_code(Upper, Given), '$case'(lower, Given, Code), Code =\= Given.
determined(upper(Lower), Code) :-
    input_code(Lower, Given), '$case'(upper, Given, Code), Code =\= Given.
determined(to_lower(Char), Code) :- input_code(Char, Given), '$case'(lower, Given, Code).
determined(to_upper(Char), Code) :- input_code(Char, Given), '$case'(upper, Given, Code).
determined(paren(Close), Code) :- input_code(Close, Given), brackets(Code, Given), !.
determined(digit(Weight), Code) :-
    integer(Weight), Weight >= 0, Weight =< 9, Code is 0'0 + Weight.
determined(xdigit(Weight), Code) :-
    integer(Weight), Weight >= 0, Weight =< 15,
    ( Weight =< 9 -> Code is 0'0 + Weight ; Code is 0'a + Weight - 10 ).

has_class(alnum, _, Code) :- '$digit_weight'(Code, _).
has_class(alpha, _, Code) :- '$digit_weight'(Code, Weight), Weight > 9.
has_class(csym, _, Code) :- ( Code =:= 0'_ -> true ; '$digit_weight'(Code, _) ).
has_class(csymf, Kind, Code) :- ( Code =:= 0'_ -> true ; has_class(alpha, Kind, Code) ).
has_class(prolog_var_start, _, Code) :- ( Code =:= 0'_ -> true ; capital(Code) ).
has_class(prolog_atom_start, _, Code) :- small(Code).
has_class(prolog_identifier_continue, Kind, Code) :- has_class(csym, Kind, Code).
has_class(prolog_symbol, _, Code) :- memberchk(Code, `#$&*+-./:<=>?@\\^~`).
has_class(decimal, _, Code) :- decimal(Code).
has_class(decimal(Weight), _, Code) :- decimal(Code), Weight is Code - 0'0.
has_class(ascii, _, Code) :- Code >= 0.
has_class(white, _, Code) :- ( Code =:= 0'\s -> true ; Code =:= 0'\t ).
has_class(cntrl, _, Code) :- ( Code =:= 127 -> true ; Code >= 0, Code < 0'\s ).
has_class(digit, _, Code) :- decimal(Code).
has_class(print, _, Code) :- Code >= 0'\s, Code =< 0'~.
has_class(graph, _, Code) :- Code > 0'\s, Code =< 0'~.
has_class(lower, _, Code) :- small(Code).
has_class(upper, _, Code) :- capital(Code).
has_class(punct, Kind, Code) :- has_class(graph, Kind, Code), \+ '$digit_weight'(Code, _).
has_class(space, _, Code) :- '$is_space'(Code).
has_class(end_of_file, _, -1).
has_class(end_of_line, _, Code) :- Code >= 0'\n, Code =< 0'\r.
has_class(newline, _, 0'\n).
has_class(period, _, Code) :- memberchk(Code, `.!?`).
has_class(quote, _, Code) :- memberchk(Code, `'"\``).
has_class(lower(Upper), Kind, Code) :-
    small(Code), '$case'(upper, Code, Other), related(Kind, Other, Upper).
has_class(upper(Lower), Kind, Code) :-
    capital(Code), '$case'(lower, Code, Other), related(Kind, Other, Lower).
has_class(to_lower(Char), Kind, Code) :- case_of(upper, to_lower(Char), Char, Kind, Code).
has_class(to_upper(Char), Kind, Code) :- case_of(lower, to_upper(Char), Char, Kind, Code).
has_class(paren(Close), Kind, Code) :- brackets(Code, Other), related(Kind, Other, Close).
has_class(digit(Weight), _, Code) :- decimal(Code), Found is Code - 0'0, weighs(Weight, Found).
has_class(xdigit(Weight), _, Code) :-
    '$digit_weight'(Code, Found), Found < 16, weighs(Weight, Found).

weighs(Weight, Found) :-
    (   ( var(Weight) ; integer(Weight) ) -> Weight = Found
    ;   \+ input_code(Weight, _), '$error'("the weight of a digit is expected", Weight)
    ).

related(Kind, Code, Char) :-
    (   var(Char) -> output_code(Kind, Code, Char)
    ;   input_code(Char, Given) -> Given =:= Code
    ;   '$error'("a character is expected", Char)
    ).

% A character that is given may be related in either direction.
case_of(Case, Type, Char, Kind, Code) :-
    Code >= 0,
    '$case'(Case, Code, Other),
    (   related(Kind, Other, Char) -> true
    ;   determined(Type, Found), Found =:= Code
    ).

small(Code) :- Code >= 0'a, Code =< 0'z.
capital(Code) :- Code >= 0'A, Code =< 0'Z.
decimal(Code) :- Code >= 0'0, Code =< 0'9.

brackets(0'(, 0')).
brackets(0'[, 0']).
brackets(0'{, 0'}).

% New is Code in the `upper` or the `lower` case.
'$case'(Case, Code, New) :-
    (   Code > 127 -> '$atom'([Code], Char), beyond_ascii(Char)
    ;   Case == upper, small(Code) -> New is Code - 0'a + 0'A
    ;   Case == lower, capital(Code) -> New is Code - 0'A + 0'a
    ;   New = Code
    ).

% Code is white space. Only Unicode's own spaces and separators can be so in some locale.
'$is_space'(Code) :-
    (   Code =< 0'\s -> ( Code =:= 0'\s -> true ; Code >= 0'\t, Code =< 0'\r )
    ;   Code > 127,
        (   Code >= 0x2000, Code =< 0x205F
        ;   member(Code, [0x85, 0xA0, 0x1680, 0x180E, 0x3000, 0xFEFF])
        )
    ->  '$atom'([Code], Char), beyond_ascii(Char)
    ).
