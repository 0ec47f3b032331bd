import Lollicert.HigherOrder.Proofs.Application

/-! # What leaves the measure of a ground term as it is -/

namespace Lollicert.HigherOrder

variable {S : Signature} {Γ Δ : Context} {A B : Ty}

theorem Signature.Admits.cons (h : S.Admits Δ) (k : A.Respects S.below) : S.Admits (A :: Δ)
  | _, .here => k
  | _, .there x => h _ x

theorem Root.respects (admitted : S.Admits Δ) : ∀ {A}, Root S.Const Δ A → A.Respects S.below
  | _, .var x => admitted _ x
  | _, .const c => S.const_respects c
  | _, .app r _ => (r.respects admitted).2.2

mutual
/-- Subordination means what it says: each symbol of a term has a family below the term's. -/
theorem Long.symbols_below {Δ A} (admitted : S.Admits Δ) (h : A.DomainsRespect S.below) :
    (n : Long S.Const Δ A) → ∀ s ∈ n.symbols, S.below s.family A.target
  | .lam body => body.symbols_below (admitted.cons h.1) h.2
  | .root r => r.symbols_below admitted

theorem Root.symbols_below {Δ A} (admitted : S.Admits Δ) :
    (r : Root S.Const Δ A) → ∀ s ∈ r.symbols, S.below s.family A.target
  | .var _ | .const _ => by simp [S.below_refl]
  | .app r n => fun s member =>
    have ⟨domain_below, domain, _⟩ := r.respects admitted
    (List.mem_append.1 member).elim (r.symbols_below admitted s)
      fun member => S.below_trans (n.symbols_below admitted domain.domains s member) domain_below
end

open Classical in
/-- The symbols that can hold a term of the family `k`. -/
noncomputable def Signature.holders (S : Signature) (k : Family) (symbols : List Symbol) :=
  symbols.filter fun s => S.below k s.family

theorem Long.holders_eq_nil {k} (n : Long S.Const Δ A) (admitted : S.Admits Δ)
    (h : A.DomainsRespect S.below) (low : ¬S.below k A.target) : S.holders k n.symbols = [] := by
  simp only [Signature.holders, List.filter_eq_nil_iff, decide_eq_true_eq]
  exact fun s member holds => low (S.below_trans holds (n.symbols_below admitted h s member))

/-- The substitution only renames the variables that can hold a term of the family `k`. -/
def Spares (k : Family) (σ : Subst S.Const Γ Δ) : Prop :=
  ∀ A x, S.below k A.target → ∃ y, σ A x = .var y

theorem Spares.lift {k} {σ : Subst S.Const Γ Δ} (h : Spares k σ) : Spares k (σ.lift (B := B))
  | _, .here, _ => ⟨.here, rfl⟩
  | _, .there x, holds => let ⟨y, same⟩ := h _ x holds; ⟨.there y, by simp [same]⟩

mutual
theorem Long.holders_subst {Γ Δ A k} {σ : Subst S.Const Γ Δ} (spares : Spares k σ)
    (hΓ : S.Admits Γ) (hΔ : S.Admits Δ) (h : A.DomainsRespect S.below) : (n : Long S.Const Γ A) →
    ∃ m : Long S.Const Δ A, n.term.subst σ ≡ m.term ∧ S.holders k m.symbols = S.holders k n.symbols
  | .lam body =>
    let ⟨m, conv, same⟩ := body.holders_subst spares.lift (hΓ.cons h.1) (hΔ.cons h.1) h.2
    ⟨.lam m, conv.lam, same⟩
  | .root (a := a) r => by
    by_cases holds : S.below k a
    · obtain ⟨s, conv, same⟩ := r.holders_subst spares hΓ hΔ holds
      exact ⟨.root s, conv, same⟩
    · refine ⟨_, Term.conv_longForm _, ?_⟩
      rw [Long.holders_eq_nil _ hΔ h holds, Long.holders_eq_nil _ hΓ h holds]

theorem Root.holders_subst {Γ Δ A k} {σ : Subst S.Const Γ Δ} (spares : Spares k σ)
    (hΓ : S.Admits Γ) (hΔ : S.Admits Δ) (r : Root S.Const Γ A) (holds : S.below k A.target) :
    ∃ s : Root S.Const Δ A,
      r.term.subst σ ≡ s.term ∧ S.holders k s.symbols = S.holders k r.symbols :=
  match r with
  | .var x => let ⟨y, same⟩ := spares _ x holds; ⟨.var y, by simpa [same] using .refl _, rfl⟩
  | .const c => ⟨.const c, .refl _, rfl⟩
  | .app r n => by
    obtain ⟨s, function, same₁⟩ := r.holders_subst spares hΓ hΔ holds
    obtain ⟨m, argument, same₂⟩ := n.holders_subst spares hΓ hΔ (r.respects hΓ).2.1.domains
    refine ⟨.app s m, function.app argument, ?_⟩
    simp only [Signature.holders] at same₁ same₂
    simp only [Signature.holders, Root.symbols, List.filter_append, same₁, same₂]
end

namespace Typed

variable {M N T : Typed S Δ}

open Classical in
theorem measure_congr {N : Typed S Γ} (family : M.family = N.family)
    (same : S.holders N.family M.symbols = S.holders N.family N.symbols) :
    M.measure = N.measure := by
  have kin : M.kin = N.kin := by
    simpa [Typed.kin, Signature.holders, family] using
      congrArg (List.filter fun s => S.below s.family N.family) same
  rw [measure, measure, kin, family]

theorem symbols_eq {n : Long S.Const Δ M.type} (h : M.term ≡ n.term) : M.symbols = n.symbols :=
  congrArg _ (Term.longForm_eq h)

theorem Same.measure_eq : M.Same N → M.measure = N.measure
  | .mk h => measure_congr rfl (congrArg _ (symbols_eq (h.trans (Term.conv_longForm _))))

theorem measure_weaken (M : Typed S Δ) : (M.weaken (A := A)).measure = M.measure := by
  refine measure_congr rfl (congrArg _ ?_)
  rw [symbols_eq (n := M.term.longForm.rename fun _ => .there), Long.symbols_rename, symbols]
  simpa using M.term.conv_longForm.rename _

theorem measure_abstract (h : A.Respects S.below) (M : Typed S (A :: Δ)) :
    (M.abstract h).measure = M.measure :=
  measure_congr rfl <| congrArg _ <|
    symbols_eq (M := M.abstract h) (n := .lam M.term.longForm) M.term.conv_longForm.lam

/-- A ground term that is one parameter. -/
def IsVariable (T : Typed S Δ) : Prop := ∃ y, T.term = .var y

/-- Applying a function to a parameter, or to a term that cannot hold its family, changes no
count. -/
theorem measure_apply (admitted : S.Admits Δ) (applied : M.apply T = some N)
    (harmless : T.IsVariable ∨ ¬S.below M.family T.family) : N.measure = M.measure := by
  obtain @⟨A, B, f, t, h, _⟩ := applies applied
  obtain ⟨_ | _, conv⟩ := f.has_long_form
  rename_i body
  have spares : Spares B.target (Subst.cons t Subst.id)
    | _, .here, holds => harmless.resolve_right (not_not_intro holds)
    | _, .there x, _ => ⟨x, rfl⟩
  obtain ⟨m, reduced, same⟩ := body.holders_subst spares (admitted.cons h.1) admitted h.2
  refine measure_congr rfl ?_
  rw [symbols_eq (M := ⟨_, f, h⟩) conv,
    symbols_eq (n := m) ((conv.app (.refl t)).trans ((Conv.beta ..).trans reduced))]
  exact same

theorem measure_applyAll {arguments} (admitted : S.Admits Δ)
    (applied : M.applyAll arguments = some N)
    (harmless : ∀ T ∈ arguments, T.IsVariable ∨ ¬S.below M.family T.family) :
    N.measure = M.measure := by
  induction arguments generalizing M with
  | nil => cases applied; rfl
  | cons T rest ih =>
    obtain ⟨_, first, others⟩ := applyAll_cons.1 applied
    rw [ih others fun T member => family_apply first ▸ harmless T (.tail _ member)]
    exact measure_apply admitted first (harmless T (.head _))

end Typed

end Lollicert.HigherOrder
