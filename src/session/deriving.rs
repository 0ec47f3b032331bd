//! Shows why an answer holds, where it has no proof term.

use super::Session;
use crate::explain::Derivations;
use crate::limits::{Deadline, most_search_bytes};
use crate::logic::{Goal, Language, Program};
use crate::report::Status;
use crate::source::Diagnostic;

impl Session<'_> {
    /// Only Prolog has such answers.
    pub fn derivations<'g>(
        &self,
        program: &Program,
        goal: &'g Goal,
        deadline: &Deadline,
    ) -> Option<Derivations<'g>> {
        let memory = self.options.memory.min(most_search_bytes());
        (program.language == Language::Prolog)
            .then(|| Derivations::new(program, goal, deadline.clone(), memory))
    }

    /// Reports the limit that kept a derivation from being whole.
    pub fn finish_derivations(&mut self, goal: &Goal, derivations: Option<Derivations>) {
        if let Some(why) = derivations.and_then(|it| it.shortfall) {
            let message = format!("a derivation is cut short: {why}");
            let warning = Diagnostic::warning(goal.outline.span, message);
            self.tell(warning, Status::Undecided);
        }
    }
}
