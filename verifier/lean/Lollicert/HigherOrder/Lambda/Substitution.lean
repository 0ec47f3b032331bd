import Lollicert.HigherOrder.Terms

/-! # Substitutions compose, and preserve conversion -/

namespace Lollicert.HigherOrder

variable {C : Ty → Type} {Γ Δ Θ : Context} {A B : Ty}

theorem Term.rename_rename (t : Term C Γ A) (ρ : Renaming Γ Δ) (π : Renaming Δ Θ) :
    (t.rename ρ).rename π = t.rename fun _ x => π _ (ρ _ x) := by
  induction t generalizing Δ Θ with simp only [rename, *]
  | lam => congr; funext _ x; cases x <;> rfl

theorem Term.subst_rename (t : Term C Γ A) (ρ : Renaming Γ Δ) (σ : Subst C Δ Θ) :
    (t.rename ρ).subst σ = t.subst fun _ x => σ _ (ρ _ x) := by
  induction t generalizing Δ Θ with simp only [rename, subst, *]
  | lam => congr; funext _ x; cases x <;> rfl

theorem Term.rename_subst (t : Term C Γ A) (σ : Subst C Γ Δ) (ρ : Renaming Δ Θ) :
    (t.subst σ).rename ρ = t.subst fun _ x => (σ _ x).rename ρ := by
  induction t generalizing Δ Θ with simp only [rename, subst, *]
  | lam => congr; funext _ x; cases x <;> simp [rename_rename]

theorem Term.weaken_subst (t : Term C Γ A) (σ : Subst C Γ Δ) :
    (t.weaken (B := B)).subst σ.lift = (t.subst σ).weaken := by
  simp [subst_rename, rename_subst]

theorem Term.subst_subst (t : Term C Γ A) (σ : Subst C Γ Δ) (τ : Subst C Δ Θ) :
    (t.subst σ).subst τ = t.subst fun _ x => (σ _ x).subst τ := by
  induction t generalizing Δ Θ with simp only [subst, *]
  | lam => congr; funext _ x; cases x <;> simp [weaken_subst]

@[simp] theorem Term.subst_id (t : Term C Γ A) : t.subst Subst.id = t := by
  induction t with simp only [subst, *]
  | lam body ih =>
    refine congrArg lam (Eq.trans ?_ ih)
    congr; funext _ x; cases x <;> rfl

theorem Term.rename_eq_subst (t : Term C Γ A) (ρ : Renaming Γ Δ) :
    t.rename ρ = t.subst fun _ x => .var (ρ _ x) := by
  rw [← subst_id (t.rename ρ), subst_rename]

/-- β, for a λ to which a substitution has been applied. -/
theorem Conv.beta_subst (body : Term C (A :: Γ) B) (σ : Subst C Γ Δ) (t : Term C Δ A) :
    .app (.lam (body.subst σ.lift)) t ≡ body.subst (Subst.cons t σ) := by
  have composed : (body.subst σ.lift).subst (Subst.cons t Subst.id) = body.subst (σ.cons t) := by
    rw [Term.subst_subst]
    congr; funext _ x
    cases x with
    | here => rfl
    | there x => exact (Term.subst_rename ..).trans (Term.subst_id _)
  exact composed ▸ .beta ..

theorem Conv.subst {s t : Term C Γ A} (h : s ≡ t) (σ : Subst C Γ Δ) : s.subst σ ≡ t.subst σ := by
  induction h generalizing Δ with
  | beta body t =>
    have composed : (body.subst (Subst.cons t Subst.id)).subst σ
        = body.subst (σ.cons (t.subst σ)) := by
      rw [Term.subst_subst]
      congr; funext _ x; cases x <;> rfl
    exact composed ▸ beta_subst ..
  | eta f => simpa [Term.weaken_subst] using Conv.eta (f.subst σ)
  | lam _ ih => exact .lam (ih _)
  | app _ _ ihf ihx => exact .app (ihf _) (ihx _)
  | refl => exact .refl _
  | symm _ ih => exact (ih _).symm
  | trans _ _ ih₁ ih₂ => exact (ih₁ _).trans (ih₂ _)

theorem Conv.rename {s t : Term C Γ A} (h : s ≡ t) (ρ : Renaming Γ Δ) :
    s.rename ρ ≡ t.rename ρ := by
  simpa only [Term.rename_eq_subst] using h.subst _

/-- Functions that agree on a new variable are convertible. -/
theorem Conv.ext {f g : Term C Γ (A ⇒ B)}
    (h : Term.app f.weaken (.var .here) ≡ .app g.weaken (.var .here)) : f ≡ g :=
  (Conv.eta f).trans (h.lam.trans (Conv.eta g).symm)

mutual
@[simp] def Long.rename {Γ Δ A} (ρ : Renaming Γ Δ) : Long C Γ A → Long C Δ A
  | .lam body => .lam (body.rename ρ.lift)
  | .root r => .root (r.rename ρ)

@[simp] def Root.rename {Γ Δ A} (ρ : Renaming Γ Δ) : Root C Γ A → Root C Δ A
  | .var x => .var (ρ _ x)
  | .const c => .const c
  | .app r n => .app (r.rename ρ) (n.rename ρ)
end

mutual
@[simp] theorem Long.term_rename {Γ Δ A} (ρ : Renaming Γ Δ) :
    (n : Long C Γ A) → (n.rename ρ).term = n.term.rename ρ
  | .lam body => by simp [body.term_rename]
  | .root r => by simp [r.term_rename]

@[simp] theorem Root.term_rename {Γ Δ A} (ρ : Renaming Γ Δ) :
    (r : Root C Γ A) → (r.rename ρ).term = r.term.rename ρ
  | .var _ | .const _ => by simp
  | .app r n => by simp [r.term_rename, n.term_rename]
end

mutual
@[simp] theorem Long.symbols_rename {Γ Δ A} (ρ : Renaming Γ Δ) :
    (n : Long C Γ A) → (n.rename ρ).symbols = n.symbols
  | .lam body => by simp [body.symbols_rename]
  | .root r => by simp [r.symbols_rename]

@[simp] theorem Root.symbols_rename {Γ Δ A} (ρ : Renaming Γ Δ) :
    (r : Root C Γ A) → (r.rename ρ).symbols = r.symbols
  | .var _ | .const _ => by simp
  | .app r n => by simp [r.symbols_rename, n.symbols_rename]
end

end Lollicert.HigherOrder
