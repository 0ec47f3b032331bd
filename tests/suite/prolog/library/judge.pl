% Runs in SWI-Prolog. Compares each outcome in ours.pl with its own, and writes to verdict.txt a
% line for each that differs, and then the number of cases.

:- set_prolog_flag(occurs_check, true).
:- include(prelude).

judge(Limit) :-
    read_file_to_terms('ours.pl', Cases, [encoding(utf8)]),
    open('verdict.txt', write, Verdict, [encoding(utf8)]),
    forall(member(Case, Cases), judge(Case, Limit, Verdict)),
    length(Cases, Count),
    format(Verdict, "~d cases~n", [Count]),
    close(Verdict).

judge(ours(Question, Texts, Ending), Limit, Verdict) :-
    term_string(Variables-Goal, Question),
    maplist(read_answer, Texts, Answers),
    ( Ending == error -> append(Answers, [error], Ours) ; Ours = Answers ),
    ( Ending == undecided -> length(Answers, Wanted) ; Wanted = Limit ),
    findall(Answer, catch((limit(Wanted, Goal), Answer = Variables), _, Answer = error), Theirs),
    (   Ours =@= Theirs -> true
    ;   format(Verdict, "~s  gives ~q  but in SWI-Prolog ~q~n", [Question, Ours, Theirs])
    ).

read_answer(Text, Answer) :- catch(term_string(Answer, Text), _, Answer = unreadable(Text)).
