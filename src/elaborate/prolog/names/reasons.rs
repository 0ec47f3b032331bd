//! The built-in predicates that are refused on principle, by why.

const REASONS: [(&str, &str); 7] = [
    (
        "it changes the program, or other state",
        "assert asserta assertz retract retractall abolish abolish_all_tables consult ensure_loaded \
         use_module op recorda recordz recorded erase flag nb_setval nb_getval b_setval b_getval \
         setarg nb_setarg set_prolog_flag gensym dynamic",
    ),
    (
        "it looks at the program, or at the system",
        "clause listing current_op current_predicate predicate_property current_prolog_flag \
         statistics time get_time",
    ),
    (
        "it reads input, or uses files",
        "read read_term read_line_to_string read_line_to_codes get get0 get_char get_code peek_char \
         peek_code open close see seen tell told",
    ),
    (
        "it raises or catches an exception",
        "catch catch_with_backtrace throw call_cleanup setup_call_cleanup",
    ),
    ("it ends the process", "halt abort"),
    ("it makes a constraint", "dif freeze when put_attr get_attr"),
    (
        "its result is random",
        "random random_between random_member random_permutation",
    ),
];

/// Why the predicates of this name are refused, if there is a reason beyond their absence.
pub fn why_refused(name: &str) -> Option<&'static str> {
    let lists = |names: &str| names.split(' ').any(|known| known == name);
    REASONS
        .iter()
        .find(|(_, names)| lists(names))
        .map(|entry| entry.0)
}
