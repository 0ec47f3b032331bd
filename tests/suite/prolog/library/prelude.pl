:- use_module(library(dcg/basics)).
:- use_module(library(dcg/high_order)).

:- op(200, xf, squared).
:- op(200, yf, ++).
:- op(700, xfx, ===>).
:- op(200, xfy, 'X y').
:- op(200, fy, 'P q').
