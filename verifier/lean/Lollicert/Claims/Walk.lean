import Lollicert.Basic.Bodies
import Lollicert.Basic.Unify
/-!
# Walking a call

The walk of `certs/HORN.md`, for both `exhaustive` claims and linear measures. They differ in what
an answer `α` of the table is, and in what they check at an atom and at an exit.

The walk is sound in that every instance of a rule follows one of its branches.
-/
namespace Lollicert

/-- A program point. Everything in it is under the unifier so far. -/
structure Point (α : Type) where
  /-- The values of the call's variables. -/
  call : Subst
  /-- The values of the rule's variables. -/
  rule : Subst
  /-- The answers that the walk has used, each with the values of its variables. -/
  used : List (α × Subst)
  /-- The `is` goals and comparisons that it has passed. -/
  arithmetic : List Literal

structure Walker (α : Type) where
  atomOf : α → Term
  /-- Gives the answers to go on with. -/
  atCall : Point α → Term → Check (List α)
  atExit : Point α → Check Unit

variable {α : Type}

def Point.subst (p : Point α) (θ : Subst) : Point α where
  call := p.call ≫ θ
  rule := p.rule ≫ θ
  used := p.used.map fun u => (u.1, u.2 ≫ θ)
  arithmetic := p.arithmetic.map (.subst θ)

def Point.use (p : Point α) (answer : α) (values : Subst) : Point α :=
  { p with used := p.used ++ [(answer, values)] }

def Point.pass (p : Point α) (l : Literal) : Point α :=
  { p with arithmetic := p.arithmetic ++ [l] }

/-- Goes on with the unifier, if there is one. -/
def ifUnified (attempt : Check (Option Subst)) (next : Subst → Check Unit) : Check Unit := do
  match ← attempt with
  | some θ => next θ
  | none => pure ()

def isRefuted (c : Comparison) (s t : Term) : Bool :=
  s.value64.any fun m => t.value64.any fun n => !c.test m n

/-- One literal, which is already under the unifier. -/
def Walker.literal (w : Walker α) (p : Point α) (next : Point α → Check Unit) : Literal → Check Unit
  | .atom a => do
    let answers ← w.atCall p a
    each answers fun answer => ifUnified (unifyApart a (w.atomOf answer)) fun θ =>
      next ((p.subst (evens ≫ θ)).use answer (odds ≫ θ))
  | .equal s t => ifUnified (unify s t) fun θ => next (p.subst θ)
  | .is r e =>
    match e.value64 with
    | some n => ifUnified (unify r (.integer n)) fun θ => next ((p.pass (.is r e)).subst θ)
    | none => next (p.pass (.is r e))
  | .compare c s t => if isRefuted c s t then pure () else next (p.pass (.compare c s t))
  | .fail => pure ()

def Walker.body (w : Walker α) : Goal → Point α → Check Unit
  | [], p => w.atExit p
  | l :: rest, p => w.literal p (w.body rest) (l.subst p.rule)

def Walker.walk (w : Walker α) (P : Program) (call : Term) : Check Unit :=
  each P fun r => ifUnified (unifyApart call r.head) fun θ =>
    w.body r.body ⟨evens ≫ θ, odds ≫ θ, [], []⟩

/-! ## Soundness -/

variable {P : Program} {Meets : α → Subst → Prop} {σ τ ρ v : Subst} {s t : Term} {p : Point α}

/-- Under `τ`, the call's variables have the values `v`, and all that the point knows is true. -/
structure Point.Describes (p : Point α) (P : Program) (Meets : α → Subst → Prop) (v τ : Subst) :
    Prop where
  call : p.call ≫ τ = v
  used : ∀ u ∈ p.used, Meets u.1 (u.2 ≫ τ)
  arithmetic : ∀ l ∈ p.arithmetic, Provable P (l.subst τ)

theorem Point.Describes.subst {θ} (h : p.Describes P Meets v (θ ≫ τ)) :
    (p.subst θ).Describes P Meets v τ where
  call := by simpa [Point.subst] using h.call
  used := List.forall_mem_map.2 fun u hu => by simpa using h.used u hu
  arithmetic := List.forall_mem_map.2 fun l hl => by simpa using h.arithmetic l hl

theorem Point.Describes.use {answer} (h : p.Describes P Meets v τ) (meets : Meets answer (ρ ≫ τ)) :
    (p.use answer ρ).Describes P Meets v τ :=
  ⟨h.call, List.forall_mem_append.2 ⟨h.used, by simpa using meets⟩, h.arithmetic⟩

theorem Point.Describes.pass {l : Literal} (h : p.Describes P Meets v τ)
    (holds : Provable P (l.subst τ)) : (p.pass l).Describes P Meets v τ :=
  ⟨h.call, h.used, List.forall_mem_append.2 ⟨h.arithmetic, by simpa using holds⟩⟩

theorem ifUnified_ensures {next} {Q : Prop} (same : s.subst σ = t.subst σ)
    (h : ∀ θ δ, σ = θ ≫ δ → Ensures (next θ) fun _ => Q) :
    Ensures (ifUnified (unify s t) next) fun _ => Q :=
  .bind unify_ensures fun
    | some θ, mgu => (mgu.2 σ same).elim (h θ)
    | none, none' => (none' σ same).elim

theorem ifUnifiedApart_ensures {next} {Q : Prop} (same : s.subst σ = t.subst ρ)
    (h : ∀ θ δ, σ = evens ≫ θ ≫ δ → ρ = odds ≫ θ ≫ δ → Ensures (next θ) fun _ => Q) :
    Ensures (ifUnified (unifyApart s t) next) fun _ => Q :=
  .bind unifyApart_ensures fun
    | some θ, mgu => (IsMgu.apart mgu same).elim fun δ eqs => h θ δ eqs.1 eqs.2
    | none, none' => (none' (σ.merge ρ) (by simpa using same)).elim

/-- The atom is an instance of one of the answers, and meets its conditions. -/
def Answered (atomOf : α → Term) (Meets : α → Subst → Prop) (answers : List α) (a : Term) : Prop :=
  ∃ answer ∈ answers, ∃ ρ, a = (atomOf answer).subst ρ ∧ Meets answer ρ

/-- What a walker's two checks establish, when the call's variables have the values `v`:
`Served a answers` of an atom, and `Exit` at an exit. -/
structure Walker.Sound (w : Walker α) (P : Program) (Meets : α → Subst → Prop) (v : Subst)
    (Served : Term → List α → Prop) (Exit : Prop) : Prop where
  atCall : ∀ p τ a, p.Describes P Meets v τ → Ensures (w.atCall p a) (Served (a.subst τ))
  atExit : ∀ p τ, p.Describes P Meets v τ → Ensures (w.atExit p) fun _ => Exit

/-- What the walk shows of an instance of a body. -/
abbrev Walked (P : Program) (atomOf : α → Term) (Meets : α → Subst → Prop)
    (Served : Term → List α → Prop) : Prop → Goal → Prop :=
  LeftToRight (fun l => ∀ a, l = .atom a → ∃ answers, Served a answers)
    (fun l => Provable P l ∧
      ∀ a, l = .atom a → ∀ answers, Served a answers → Answered atomOf Meets answers a)

variable {w : Walker α} {Served : Term → List α → Prop} {Exit : Prop}

theorem Walker.literal_ensures (sound : w.Sound P Meets v Served Exit) {next rest} {l : Literal}
    (here : p.Describes P Meets v τ)
    (goesOn : ∀ q δ, q.Describes P Meets v δ → q.rule ≫ δ = p.rule ≫ τ →
      Ensures (next q) fun _ => Walked P w.atomOf Meets Served Exit rest) :
    Ensures (w.literal p next l) fun _ =>
      Walked P w.atomOf Meets Served Exit (l.subst τ :: rest) := by
  have builtIn {m : Check Unit} {b : Literal} (noAtom : ∀ a, b ≠ .atom a)
      (h : Provable P b → Ensures m fun _ => Walked P w.atomOf Meets Served Exit rest) :
      Ensures m fun _ => Walked P w.atomOf Meets Served Exit (b :: rest) :=
    (Ensures.all h).mono fun _ h => ⟨fun a eq => (noAtom a eq).elim, fun given => h given.1⟩
  cases l with
  | atom a =>
    refine .bind (sound.atCall p τ a here) fun answers served => ?_
    refine (Ensures.each (Q := fun answer => ∀ ρ, a.subst τ = (w.atomOf answer).subst ρ →
      Meets answer ρ → Walked P w.atomOf Meets Served Exit rest) fun answer _ => ?_).mono ?_
    · refine .all fun ρ => .all fun same => .all fun meets => ?_
      refine ifUnifiedApart_ensures same fun θ δ hτ hρ => goesOn _ δ ?_ ?_
      · exact (hτ ▸ here).subst.use (hρ ▸ meets)
      · simp [Point.use, Point.subst, hτ]
    · refine fun _ all => ⟨fun _ eq => by cases eq; exact ⟨_, served⟩, fun given => ?_⟩
      obtain ⟨answer, mem, ρ, same, meets⟩ := given.2 _ rfl answers served
      exact all answer mem ρ same meets
  | equal s t =>
    refine builtIn (by simp [Literal.subst]) fun holds => ?_
    exact ifUnified_ensures (Provable.equal_iff.1 holds) fun θ δ hτ =>
      goesOn _ δ (hτ ▸ here).subst (by simp [Point.subst, hτ])
  | is r e =>
    refine builtIn (by simp [Literal.subst]) fun holds => ?_
    have passed := here.pass holds
    simp only [Walker.literal]
    split
    · have value := Term.value_of_value64 ‹_›
      obtain ⟨m, hm, same⟩ := Provable.is_iff.1 holds
      rw [Term.subst_of_value value, value] at hm
      cases hm
      exact ifUnified_ensures (σ := τ) (by simpa using same) fun θ δ hτ =>
        goesOn _ δ (hτ ▸ passed).subst (by simp [Point.subst, Point.pass, hτ])
    · exact goesOn _ τ passed rfl
  | compare c s t =>
    refine builtIn (by simp [Literal.subst]) fun holds => ?_
    simp only [Walker.literal]
    split
    · rename_i refuted
      simp only [isRefuted, Option.any_eq_true] at refuted
      obtain ⟨m, hm, n, hn, false⟩ := refuted
      have hm := Term.value_of_value64 hm
      have hn := Term.value_of_value64 hn
      simp_all [Literal.subst, Provable.compare_iff, Term.subst_of_value hm, Term.subst_of_value hn]
    · exact goesOn _ τ (here.pass holds) rfl
  | fail => exact builtIn (by simp [Literal.subst]) nofun

theorem Walker.body_ensures (sound : w.Sound P Meets v Served Exit) {g : Goal}
    (here : p.Describes P Meets v τ) :
    Ensures (w.body g p) fun _ =>
      Walked P w.atomOf Meets Served Exit (g.map (.subst (p.rule ≫ τ))) := by
  induction g generalizing p τ with
  | nil => exact sound.atExit p τ here
  | cons l rest ih =>
    rw [List.map_cons, ← Literal.subst_subst]
    exact Walker.literal_ensures sound here fun q δ there same => same ▸ ih there

theorem Walker.walk_ensures (sound : w.Sound P Meets v Served Exit) {call : Term} :
    Ensures (w.walk P call) fun _ => ∀ r ∈ P, ∀ σ, call.subst v = r.head.subst σ →
      Walked P w.atomOf Meets Served Exit (r.body.map (.subst σ)) :=
  .each fun _ _ => .all fun _ => .all fun same => ifUnifiedApart_ensures same fun θ _ hv hσ =>
    hσ ▸ Walker.body_ensures (p := ⟨evens ≫ θ, odds ≫ θ, [], []⟩) sound ⟨hv.symm, nofun, nofun⟩

end Lollicert
