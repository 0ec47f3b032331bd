import Lollicert.Basic.Check
import Lollicert.Basic.Terms
/-!
# Unification

The algorithm has fuel. Whenever it ends, it gives a most general unifier or there is none. If there
is a unifier, some fuel is enough, so there is a most general one.
-/
namespace Lollicert

abbrev Equations := List (Term × Term)

def Unifies (σ : Subst) (es : Equations) : Prop := ∀ e ∈ es, e.1.subst σ = e.2.subst σ

def Equations.subst (θ : Subst) (es : Equations) : Equations :=
  es.map fun e => (e.1.subst θ, e.2.subst θ)

/-- What one equation comes to. -/
inductive Simplified
  | clash
  | split (parts : Equations)
  | bind (x : Nat) (t : Term)

def simplifyVariable (x : Nat) (t : Term) : Simplified :=
  if t = .var x then .split [] else if x ∈ t.vars then .clash else .bind x t

def simplify : Term → Term → Simplified
  | .var x, t => simplifyVariable x t
  | t, .var x => simplifyVariable x t
  | .app f as, .app g bs => if f = g ∧ as.length = bs.length then .split (as.zip bs) else .clash

/-- `none` if the fuel runs out, and `some none` if there is no unifier. -/
def solve : Nat → Equations → Option (Option Subst)
  | 0, _ => none
  | _ + 1, [] => some (some .var)
  | fuel + 1, (s, t) :: es =>
    match simplify s t with
    | .clash => some none
    | .split parts => solve fuel (parts ++ es)
    | .bind x u =>
      (solve fuel (Equations.subst (Subst.set .var x u) es)).map (·.map (Subst.set .var x u ≫ ·))

variable {σ θ : Subst} {s t : Term} {es : Equations}

theorem length_le_of_occurs {x} (h : x ∈ t.vars) : (σ x).length ≤ (t.subst σ).length := by
  induction t with
  | var y => simp_all [Term.vars]
  | app f args ih =>
    simp only [Term.vars, List.mem_flatMap] at h
    obtain ⟨a, ha, hx⟩ := h
    have := Term.length_lt_app (f := f) (List.mem_map_of_mem (f := Term.subst σ) ha)
    have := ih a ha hx
    rw [Term.subst_app]; omega

theorem occurs_check {x} (differs : t ≠ .var x) (h : x ∈ t.vars) : σ x ≠ t.subst σ := by
  cases t with
  | var y => simp_all [Term.vars]
  | app f args =>
    simp only [Term.vars, List.mem_flatMap] at h
    obtain ⟨a, ha, hx⟩ := h
    have below := Term.length_lt_app (f := f) (List.mem_map_of_mem (f := Term.subst σ) ha)
    have := length_le_of_occurs (σ := σ) hx
    intro same
    rw [same, Term.subst_app] at this; omega

/-- The size of the equations under `σ`. It falls with each step if `σ` unifies them. -/
def Equations.weight (σ : Subst) (es : Equations) : Nat :=
  (es.map fun e => (e.1.subst σ).length).sum

def Simplified.Describes (s t : Term) : Simplified → Prop
  | .clash => ∀ σ, s.subst σ ≠ t.subst σ
  | .split parts => ∀ σ,
      (s.subst σ = t.subst σ ↔ Unifies σ parts) ∧ parts.weight σ < (s.subst σ).length
  | .bind x u => x ∉ u.vars ∧ ∀ σ, s.subst σ = t.subst σ ↔ σ x = u.subst σ

theorem simplifyVariable_describes (x t) :
    (simplifyVariable x t).Describes (.var x) t ∧ (simplifyVariable x t).Describes t (.var x) := by
  unfold simplifyVariable
  split
  · simp [Simplified.Describes, Unifies, Equations.weight, Term.length_pos, *]
  split
  · have := fun σ => occurs_check (σ := σ) ‹t ≠ .var x› ‹_›
    exact ⟨fun σ => by simpa using this σ, fun σ => by simpa using (this σ).symm⟩
  · exact ⟨⟨‹_›, by simp⟩, ‹_›, by simp [eq_comm]⟩

theorem zip_describes {as bs : List Term} (h : as.length = bs.length) :
    (as.map (Term.subst σ) = bs.map (Term.subst σ) ↔ Unifies σ (as.zip bs)) ∧
      Equations.weight σ (as.zip bs) = ((as.map (Term.subst σ)).map Term.length).sum := by
  induction as generalizing bs with
  | nil => cases bs <;> simp_all [Unifies, Equations.weight]
  | cons a as ih =>
    match bs, h with
    | b :: bs, h =>
      have ⟨same, weight⟩ := ih (bs := bs) (by simpa using h)
      simp only [Unifies, Equations.weight] at same weight ⊢
      simp only [List.map_cons, List.cons.injEq, List.zip_cons_cons, List.forall_mem_cons,
        List.sum_cons, same, weight, and_self]

theorem simplify_describes (s t) : (simplify s t).Describes s t := by
  fun_cases simplify s t
  · exact (simplifyVariable_describes _ _).1
  · exact (simplifyVariable_describes _ _).2
  · rename_i h
    intro σ
    have ⟨same, weight⟩ := zip_describes (σ := σ) h.2
    simp [h.1, same, weight, Term.length]
  · rename_i h
    intro σ same
    simp only [Term.subst_app, Term.app.injEq] at same
    exact h ⟨same.1, by simpa using congrArg List.length same.2⟩

theorem unifies_cons : Unifies σ ((s, t) :: es) ↔ s.subst σ = t.subst σ ∧ Unifies σ es :=
  List.forall_mem_cons

theorem unifies_append {parts} : Unifies σ (parts ++ es) ↔ Unifies σ parts ∧ Unifies σ es :=
  List.forall_mem_append

theorem unifies_subst : Unifies σ (es.subst θ) ↔ Unifies (θ ≫ σ) es := by
  simp only [Unifies, Equations.subst, List.forall_mem_map, Term.subst_subst]

theorem binding_absorbed {x} (h : σ x = t.subst σ) : Subst.set .var x t ≫ σ = σ := by
  simp [← h]

theorem solve_unifies {fuel} (h : solve fuel es = some (some θ)) : Unifies θ es := by
  fun_induction solve fuel es generalizing θ with
  | case1 | case3 => cases h
  | case2 => simp [Unifies]
  | case4 _ s t _ _ step ih =>
    have describes := step ▸ simplify_describes s t
    have ⟨parts, rest⟩ := unifies_append.1 (ih h)
    exact unifies_cons.2 ⟨(describes θ).1.2 parts, rest⟩
  | case5 _ s t _ x u step ih =>
    have ⟨fresh, describes⟩ : (Simplified.bind x u).Describes s t := step ▸ simplify_describes s t
    simp only [Option.map_eq_some_iff] at h
    obtain ⟨_, solved, δ, rfl, rfl⟩ := h
    refine unifies_cons.2 ⟨(describes _).2 ?_, unifies_subst.1 (ih solved)⟩
    simp only [Subst.set_andThen, Subst.id_andThen, Subst.set, if_true]
    exact Term.subst_congr fun y hy => (if_neg fun (e : y = x) => fresh (e ▸ hy)).symm

theorem solve_general {fuel result} (h : solve fuel es = some result) (unifies : Unifies σ es) :
    ∃ θ, result = some θ ∧ σ = θ ≫ σ := by
  fun_induction solve fuel es generalizing result with
  | case1 => cases h
  | case2 => cases h; exact ⟨_, rfl, by simp⟩
  | case3 _ s t _ step =>
    have describes := step ▸ simplify_describes s t
    exact absurd (unifies_cons.1 unifies).1 (describes σ)
  | case4 _ s t _ _ step ih =>
    have describes := step ▸ simplify_describes s t
    have ⟨first, rest⟩ := unifies_cons.1 unifies
    exact ih h (unifies_append.2 ⟨(describes σ).1.1 first, rest⟩)
  | case5 _ s t _ x u step ih =>
    have ⟨_, describes⟩ : (Simplified.bind x u).Describes s t := step ▸ simplify_describes s t
    have ⟨first, rest⟩ := unifies_cons.1 unifies
    have absorbed := binding_absorbed ((describes σ).1 first)
    obtain ⟨_, solved, rfl⟩ := Option.map_eq_some_iff.1 h
    obtain ⟨δ, rfl, general⟩ := ih solved (unifies_subst.2 (absorbed.symm ▸ rest))
    exact ⟨_, rfl, by rw [Subst.andThen_assoc, ← general, absorbed]⟩

theorem solve_ends {fuel} (unifies : Unifies σ es) (enough : es.weight σ < fuel) :
    (solve fuel es).isSome := by
  fun_induction solve fuel es with
  | case1 => omega
  | case2 | case3 => rfl
  | case4 _ s t _ _ step ih =>
    have ⟨same, lighter⟩ := (step ▸ simplify_describes s t : (Simplified.split _).Describes s t) σ
    have ⟨first, rest⟩ := unifies_cons.1 unifies
    refine ih (unifies_append.2 ⟨same.1 first, rest⟩) ?_
    simp only [Equations.weight, List.map_append, List.sum_append, List.map_cons,
      List.sum_cons] at enough lighter ⊢
    omega
  | case5 _ s t es x u step ih =>
    have ⟨_, describes⟩ : (Simplified.bind x u).Describes s t := step ▸ simplify_describes s t
    have ⟨first, rest⟩ := unifies_cons.1 unifies
    have absorbed := binding_absorbed ((describes σ).1 first)
    rw [Option.isSome_map]
    refine ih (unifies_subst.2 (absorbed.symm ▸ rest)) ?_
    have := Term.length_pos (t := s.subst σ)
    simp only [Equations.weight, Equations.subst, List.map_map, Function.comp_def,
      Term.subst_subst, absorbed, List.map_cons, List.sum_cons] at enough ⊢
    omega

theorem unifies_one : Unifies σ [(s, t)] ↔ s.subst σ = t.subst σ := by simp [Unifies]

theorem isMgu_of_solve {fuel} (h : solve fuel [(s, t)] = some (some θ)) : IsMgu θ s t := by
  refine ⟨unifies_one.1 (solve_unifies h), fun σ same => ⟨σ, ?_⟩⟩
  obtain ⟨_, eq, general⟩ := solve_general h (unifies_one.2 same)
  cases eq; exact general

theorem exists_mgu (same : s.subst σ = t.subst σ) : ∃ θ, IsMgu θ s t := by
  have unifies := unifies_one.2 same
  obtain ⟨_, h⟩ := Option.isSome_iff_exists.1 (solve_ends unifies (Nat.lt_succ_self _))
  obtain ⟨θ, rfl, _⟩ := solve_general h unifies
  exact ⟨θ, isMgu_of_solve h⟩

/-! ## Renaming apart -/

/-- `σ` on the even variables, and `ρ` on the odd. -/
def Subst.merge (σ ρ : Subst) : Subst := fun x => if x % 2 = 0 then σ (x / 2) else ρ (x / 2)

@[simp] theorem evens_merge {ρ} : evens ≫ σ.merge ρ = σ := by
  funext x; simp [Subst.andThen, evens, Subst.merge]

@[simp] theorem odds_merge {ρ} : odds ≫ σ.merge ρ = ρ := by
  funext x
  have : (2 * x + 1) / 2 = x := by omega
  simp [Subst.andThen, odds, Subst.merge, this]

/-- Any common instance of two terms factors through the unifier of their renamed copies. -/
theorem IsMgu.apart {ρ} (mgu : IsMgu θ (s.subst evens) (t.subst odds))
    (same : s.subst σ = t.subst ρ) : ∃ δ, σ = evens ≫ θ ≫ δ ∧ ρ = odds ≫ θ ≫ δ := by
  obtain ⟨δ, eq⟩ := mgu.2 (σ.merge ρ) (by simpa using same)
  exact ⟨δ, by simp [← eq], by simp [← eq]⟩

/-! ## As checks -/

def unificationFuel : Nat := 10 ^ 7

def unify (s t : Term) : Check (Option Subst) :=
  match solve unificationFuel [(s, t)] with
  | some result => pure result
  | none => giveUp "a unification is too large"

def UnifierOf (s t : Term) : Option Subst → Prop
  | some θ => IsMgu θ s t
  | none => ∀ σ, s.subst σ ≠ t.subst σ

theorem unify_ensures : Ensures (unify s t) (UnifierOf s t) := by
  unfold unify
  split
  · rename_i result h
    refine .pure ?_
    cases result with
    | some θ => exact isMgu_of_solve h
    | none => exact fun σ same => by simpa using solve_general h (unifies_one.2 same)
  · exact .giveUp

/-- A quick test, which saves renaming most rules. -/
def Term.clashes : Term → Term → Bool
  | .app f _, .app g _ => f ≠ g
  | _, _ => false

def unifyApart (s t : Term) : Check (Option Subst) :=
  if s.clashes t then pure none else unify (s.subst evens) (t.subst odds)

theorem unifyApart_ensures :
    Ensures (unifyApart s t) (UnifierOf (s.subst evens) (t.subst odds)) := by
  unfold unifyApart
  split
  · exact .pure fun σ => by cases s <;> cases t <;> simp_all [Term.clashes]
  · exact unify_ensures

end Lollicert
