% An access policy with groups, exceptions and its own tests.
%
%     lollicert check examples/access.pl --cert access.cert
%     lollicert query examples/access.pl 'readers(payroll, Users)'

user(ann).
user(bob).
user(eve).

% Groups may contain each other, so membership is tabled.
:- table within/2.
within(Member, Group) :- listed(Member, Group).
within(Member, Group) :- within(Member, Inner), listed(Inner, Group).

listed(ann, finance).
listed(bob, engineering).
listed(eve, engineering).
listed(finance, staff).
listed(engineering, staff).
listed(staff, everyone).
listed(everyone, staff).

grant(staff, read, handbook).
grant(engineering, write, handbook).
grant(finance, read, payroll).

suspended(eve).

% A suspension overrides every grant.
may(User, Action, Document) :-
    user(User),
    \+ suspended(User),
    grant(Group, Action, Document),
    within(User, Group).

readers(Document, Users) :-
    findall(User, may(User, read, Document), All),
    sort(All, Users).

:- begin_tests(access).

test(staff_read_the_handbook) :-
    may(bob, read, handbook).

test(a_suspended_user_may_do_nothing, fail) :-
    may(eve, _, _).

test(only_finance_reads_the_payroll, Users == [ann]) :-
    readers(payroll, Users).

test(whoever_may_write_may_read, forall(may(User, write, Document))) :-
    may(User, read, Document).

:- end_tests(access).
