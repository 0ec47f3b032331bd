import Std.Data.HashMap
import Lollicert.Claims.Walk
/-!
# `exhaustive` claims

In a table that is closed under the rules, each provable instance of a call is an instance of one of
its answers, by induction on proofs.
-/
namespace Lollicert

structure TableEntry where
  call : Term
  answers : List Term

structure Table where
  entries : Array TableEntry
  /-- Where to look for a call. What is found there is checked. -/
  index : Std.HashMap Term Nat

def Table.answersOf (table : Table) (a : Term) : Check (List Term) := do
  let entry ← expect "the table lacks a call" (table.index[a.canonical]?.bind (table.entries[·]?))
  require (entry.call.generalises a) "the table lacks a call"
  pure entry.answers

def Table.walker (table : Table) (atExit : Subst → Check Unit) : Walker Term where
  atomOf := id
  atCall _ := table.answersOf
  atExit p := atExit p.call

def TableEntry.lists (entry : TableEntry) (values : Subst) : Check Unit :=
  let exit := entry.call.subst values
  let canonical := exit.canonical
  require (entry.answers.any fun a => a = canonical && a.generalises exit)
    "the table lacks an answer"

def isCovered (q : Query) (answers : List (List Term)) (values : Subst) : Check Unit :=
  let exit := Term.tuple ((List.range q.asked).map values)
  require (answers.any fun a => (Term.tuple a).generalises exit) "no answer covers a solution"

def checkExhaustive (P : Program) (q : Query) (answers : List (List Term)) (table : Table) :
    Check Claim := do
  each table.entries.toList fun entry => (table.walker entry.lists).walk P entry.call
  each q.alternatives fun g => (table.walker (isCovered q answers)).body g ⟨.var, .var, [], []⟩
  pure (.exhaustive q answers)

variable {P : Program} {table : Table} {v : Subst}

def Table.Serves (table : Table) (a : Term) (answers : List Term) : Prop :=
  ∃ entry ∈ table.entries.toList, answers = entry.answers ∧ ∃ v, entry.call.subst v = a

abbrev IsListed : List Term → Term → Prop := Answered id fun _ _ => True

theorem Table.walker_sound {atExit} {Exit : Prop}
    (h : ∀ values τ, values ≫ τ = v → Ensures (atExit values) fun _ => Exit) :
    (table.walker atExit).Sound P (fun _ _ => True) v table.Serves Exit where
  atExit _ τ here := h _ τ here.call
  atCall _ τ a _ := by
    refine .bind .expected fun entry found => .require fun general => .pure ?_
    obtain ⟨_, _, stored⟩ := Option.bind_eq_some_iff.1 found
    obtain ⟨σ, rfl⟩ := Term.subst_of_generalises general
    exact ⟨entry, Array.mem_toList_iff.2 (Array.mem_of_getElem? stored), rfl, σ ≫ τ, by simp⟩

theorem TableEntry.lists_ensures {entry : TableEntry} (values τ) (h : values ≫ τ = v) :
    Ensures (entry.lists values) fun _ => IsListed entry.answers (entry.call.subst v) := by
  refine Ensures.required.mono fun _ listed => ?_
  simp only [List.any_eq_true, Bool.and_eq_true] at listed
  obtain ⟨a, mem, _, general⟩ := listed
  obtain ⟨σ, same⟩ := Term.subst_of_generalises general
  exact ⟨a, mem, σ ≫ τ, by simpa [h] using (congrArg (Term.subst τ) same).symm, trivial⟩

theorem isCovered_ensures {q answers} (values τ) (h : values ≫ τ = v) :
    Ensures (isCovered q answers values) fun _ =>
      ∃ a ∈ answers, ∃ σ, (List.range q.asked).map v = a.map (.subst σ) := by
  refine Ensures.required.mono fun _ covered => ?_
  obtain ⟨a, mem, general⟩ := List.any_eq_true.1 covered
  obtain ⟨σ, same⟩ := Term.subst_of_generalises general
  have := (congrArg (Term.subst τ) same).symm
  exact ⟨a, mem, σ ≫ τ, by simpa [← h] using this⟩

def Table.IsClosed (table : Table) (P : Program) : Prop :=
  ∀ entry ∈ table.entries.toList, ∀ v, ∀ r ∈ P, ∀ σ, entry.call.subst v = r.head.subst σ →
    Walked P id (fun _ _ => True) table.Serves (IsListed entry.answers (entry.call.subst v))
      (r.body.map (.subst σ))

theorem Table.lists_provable (closed : table.IsClosed P) {a} (h : Provable P (.atom a)) :
    ∀ answers, table.Serves a answers → IsListed answers a := by
  refine Provable.atom_induction (Q := fun a => ∀ as, table.Serves a as → IsListed as a) ?_ h
  rintro r hr σ body _ ⟨entry, mem, rfl, v, same⟩
  exact same ▸ (closed entry mem v r hr σ same).exit body

theorem checkExhaustive_sound {q answers} :
    Ensures (checkExhaustive P q answers table) (Claim.Holds P) := by
  refine .bind (Q := fun _ => table.IsClosed P) ?_ fun _ closed => ?_
  · exact .each fun _ _ => .all fun _ =>
      Walker.walk_ensures (Table.walker_sound TableEntry.lists_ensures)
  refine .bind (.each fun g _ => .all fun v : Subst =>
    Walker.body_ensures (P := P) (v := v) (τ := v)
    (Table.walker_sound isCovered_ensures) ⟨by simp, by simp, by simp⟩) fun _ walked => .pure ?_
  rintro _ ⟨σ, rfl, g, hg, holds⟩
  refine (walked g hg σ).exit (List.forall_mem_map.2 fun l hl => ?_)
  rw [Subst.id_andThen]
  exact ⟨holds l hl, fun a eq => Table.lists_provable closed (eq ▸ holds l hl)⟩

end Lollicert
