import Lollicert.Basic.Terms
/-! # Towers: a base under any number of layers -/
namespace Lollicert

/-- The layer, with `t` in its hole. Every variable of a layer is its hole. -/
def Term.around (layer t : Term) : Term := layer.subst fun _ => t

inductive Tower (layer base : Term) : Term → Prop
  | base : Tower layer base base
  | layer {t} : Tower layer base t → Tower layer base (layer.around t)

def isTowerWithin (layer t : Term) : (height : Nat) → (base : Term) → Bool
  | 0, base => base = t
  | height + 1, base =>
    base = t || (base.length < t.length && isTowerWithin layer t height (layer.around base))

def isTower (layer base t : Term) : Bool := isTowerWithin layer t t.length base

/-- `t` is a tower on `base`, whichever towers its variables stand for. `bases` gives theirs. -/
def isAlwaysTower (layer : Term) (bases : Nat → Option Term) (base t : Term) : Bool :=
  isTower layer base (t.subst fun y => (bases y).getD default) &&
    t.vars.all fun y =>
      (bases y).isSome && isTower layer t (t.subst (Subst.set .var y (layer.around (.var y))))

variable {layer base s t : Term} {σ : Subst}

@[simp] theorem Term.around_subst : (layer.around t).subst σ = layer.around (t.subst σ) :=
  Term.subst_subst

theorem Tower.trans (lower : Tower layer base s) (upper : Tower layer s t) :
    Tower layer base t := by
  induction upper with
  | base => exact lower
  | layer _ ih => exact .layer ih

theorem Tower.subst (h : Tower layer base t) : Tower layer (base.subst σ) (t.subst σ) := by
  induction h with
  | base => exact .base
  | layer _ ih => simpa using ih.layer

theorem Tower.closed (h : Tower layer base t) (closed : base.vars = []) : t.vars = [] := by
  induction h with
  | base => exact closed
  | layer _ ih => exact Term.closed_subst fun _ _ => ih

theorem tower_of_isTower (h : isTower layer base t) : Tower layer base t := by
  unfold isTower at h
  generalize t.length = height at h
  induction height generalizing base with
  | zero => exact of_decide_eq_true h ▸ .base
  | succ _ ih =>
    simp only [isTowerWithin, Bool.or_eq_true, Bool.and_eq_true, decide_eq_true_eq] at h
    rcases h with rfl | ⟨_, higher⟩
    · exact .base
    · exact (Tower.layer .base).trans (ih higher)

/-- If one more layer on `y` adds layers to `t`, then so do any number. -/
theorem Tower.raise {y u}
    (grows : Tower layer t (t.subst (Subst.set .var y (layer.around (.var y)))))
    (higher : Tower layer (σ y) u) : Tower layer (t.subst σ) (t.subst (σ.set y u)) := by
  induction higher with
  | base => simpa using .base
  | @layer u _ ih =>
    have twice : (σ.set y u).set y (layer.around u) = σ.set y (layer.around u) := by
      funext x; simp only [Subst.set]; split <;> rfl
    have here : σ.set y u y = u := if_pos rfl
    exact ih.trans (by simpa [here, twice] using grows.subst (σ := σ.set y u))

theorem tower_of_isAlwaysTower {bases} (h : isAlwaysTower layer bases base t)
    (towers : ∀ y b, bases y = some b → Tower layer b (σ y)) : Tower layer base (t.subst σ) := by
  simp only [isAlwaysTower, Bool.and_eq_true, List.all_eq_true, Option.isSome_iff_exists] at h
  -- The variables are raised from their bases one at a time.
  let raised (ys : List Nat) : Subst := fun y => if y ∈ ys then σ y else (bases y).getD default
  have partly (ys : List Nat) (inside : ∀ y ∈ ys, y ∈ t.vars) :
      Tower layer base (t.subst (raised ys)) := by
    induction ys with
    | nil => simpa [raised] using tower_of_isTower h.1
    | cons y ys ih =>
      have ⟨first, others⟩ := List.forall_mem_cons.1 inside
      have ⟨⟨b, hasBase⟩, grows⟩ := h.2 y first
      have : raised (y :: ys) = (raised ys).set y (σ y) := by
        funext x; by_cases x = y <;> simp [raised, Subst.set, *]
      refine this ▸ (ih others).trans ((tower_of_isTower grows).raise ?_)
      simp only [raised, hasBase]
      split
      · exact .base
      · exact towers y b hasBase
  rw [Term.subst_congr (τ := raised t.vars) fun y mem => (if_pos mem).symm]
  exact partly _ fun _ => id

end Lollicert
