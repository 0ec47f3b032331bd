import Lollicert.HigherOrder.Lambda.Substitution

/-! # Every term has an η-long form, by Tait's method -/

namespace Lollicert.HigherOrder

variable {C : Ty → Type} {Γ Δ : Context} {A B : Ty}

/-- A term of a base type is reducible if it has an η-long form. A function is reducible if it maps
reducible terms to reducible terms, in every context. -/
def Reducible : ∀ {A Γ}, Term C Γ A → Prop
  | .base a, Γ, t => ∃ r : Root C Γ (.base a), t ≡ r.term
  | A ⇒ _, Γ, f =>
    ∀ Δ (ρ : Renaming Γ Δ) (t : Term C Δ A), Reducible t → Reducible (.app (f.rename ρ) t)

theorem Reducible.of_conv {s t : Term C Γ A} (h : s ≡ t) (ht : Reducible t) : Reducible s := by
  induction A generalizing Γ with
  | base => exact ht.imp fun _ => h.trans
  | arrow _ _ _ ih => exact fun Δ ρ u hu => ih (.app (h.rename ρ) (.refl u)) (ht Δ ρ u hu)

theorem Reducible.rename {t : Term C Γ A} (h : Reducible t) (ρ : Renaming Γ Δ) :
    Reducible (t.rename ρ) := by
  cases A with
  | base =>
    obtain ⟨r, hr⟩ := h
    exact ⟨r.rename ρ, by simpa using hr.rename ρ⟩
  | arrow =>
    intro Θ π u hu
    rw [Term.rename_rename]
    exact h Θ _ u hu

/-- Roots are reducible, and reducible terms have η-long forms. -/
theorem reducible_between (A : Ty) :
    (∀ {Γ} (r : Root C Γ A), Reducible r.term) ∧
    (∀ {Γ} (t : Term C Γ A), Reducible t → ∃ n : Long C Γ A, t ≡ n.term) := by
  induction A with
  | base => exact ⟨fun r => ⟨r, .refl _⟩, fun _ ⟨r, h⟩ => ⟨.root r, h⟩⟩
  | arrow A B ihA ihB =>
    constructor
    · intro Γ r Δ ρ t ht
      obtain ⟨n, hn⟩ := ihA.2 t ht
      refine .of_conv ?_ (ihB.1 (.app (r.rename ρ) n))
      simpa using Conv.app (.refl _) hn
    · intro Γ f hf
      obtain ⟨body, h⟩ := ihB.2 _ (hf (A :: Γ) (fun _ => .there) _ (ihA.1 (.var .here)))
      exact ⟨.lam body, (Conv.eta f).trans h.lam⟩

theorem Term.reducible_subst (t : Term C Γ A) (σ : Subst C Γ Δ) (h : ∀ A x, Reducible (σ A x)) :
    Reducible (t.subst σ) := by
  induction t generalizing Δ with
  | var x => exact h _ x
  | const c => exact (reducible_between _).1 (.const c)
  | app f x ihf ihx =>
    have applied := ihf σ h Δ (fun _ x => x) _ (ihx σ h)
    rwa [rename_eq_subst, subst_id] at applied
  | lam body ih =>
    intro Θ ρ u hu
    rw [rename_subst]
    refine .of_conv (.beta_subst ..) (ih _ fun _ x => ?_)
    cases x with
    | here => exact hu
    | there x => exact (h _ x).rename ρ

theorem Term.has_long_form (t : Term C Γ A) : ∃ n : Long C Γ A, t ≡ n.term := by
  have reducible := t.reducible_subst Subst.id fun A x => (reducible_between A).1 (.var x)
  exact (reducible_between A).2 t (by rwa [subst_id] at reducible)

/-- η-expansion only adds symbols. -/
theorem Root.has_long_form (r : Root C Γ A) :
    ∃ n : Long C Γ A, r.term ≡ n.term ∧ r.symbols.Sublist n.symbols := by
  induction A generalizing Γ with
  | base => exact ⟨.root r, .refl _, .refl _⟩
  | arrow A B _ ih =>
    obtain ⟨x, hx⟩ := (Term.var .here : Term C (A :: Γ) A).has_long_form
    obtain ⟨body, conv, sublist⟩ := ih (.app (r.rename fun _ => .there) x)
    simp only [term, term_rename, symbols, symbols_rename] at conv sublist
    exact ⟨.lam body, (Conv.eta _).trans (.lam ((Conv.app (.refl _) hx).trans conv)),
      (List.sublist_append_left ..).trans sublist⟩

end Lollicert.HigherOrder
