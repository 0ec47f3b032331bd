% Tabled Datalog: two relations that feed each other through joins. A person is a pair of digits in
% base 31, and two are peers if they have ancestors in common at the same distance.
:- table peer/4, elder/4.

digit(X) :- next(X, _).
parent(A, B, C, B) :- next(A, C), digit(B).
parent(A, B, B, C) :- twice(A, C), digit(B).

peer(A, B, A, B) :- digit(A), digit(B).
peer(A, B, C, D) :- parent(A, B, E, F), elder(E, F, C, D).
elder(A, B, C, D) :- peer(A, B, E, F), parent(C, D, E, F).

next(0, 1). next(1, 2). next(2, 3). next(3, 4). next(4, 5). next(5, 6).
next(6, 7). next(7, 8). next(8, 9). next(9, 10). next(10, 11). next(11, 12).
next(12, 13). next(13, 14). next(14, 15). next(15, 16). next(16, 17). next(17, 18).
next(18, 19). next(19, 20). next(20, 21). next(21, 22). next(22, 23). next(23, 24).
next(24, 25). next(25, 26). next(26, 27). next(27, 28). next(28, 29). next(29, 30).
next(30, 0).
twice(0, 0). twice(1, 2). twice(2, 4). twice(3, 6). twice(4, 8). twice(5, 10).
twice(6, 12). twice(7, 14). twice(8, 16). twice(9, 18). twice(10, 20). twice(11, 22).
twice(12, 24). twice(13, 26). twice(14, 28). twice(15, 30). twice(16, 1). twice(17, 3).
twice(18, 5). twice(19, 7). twice(20, 9). twice(21, 11). twice(22, 13). twice(23, 15).
twice(24, 17). twice(25, 19). twice(26, 21). twice(27, 23). twice(28, 25). twice(29, 27).
twice(30, 29).
