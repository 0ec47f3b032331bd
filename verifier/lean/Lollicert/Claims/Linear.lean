import Lollicert.Basic.Check
import Lollicert.Basic.Norms
/-! # Linear forms over the sizes and values of terms, and Farkas's rule -/
namespace Lollicert

inductive Unknown
  | one
  | size (norm : Nat) (t : Term)
  | value (t : Term)
  deriving DecidableEq

/-- A sum of unknowns, each with its coefficient. -/
abbrev Form := List (Int × Unknown)

/-- A value for every term, which is that of the expression if it has one. -/
def Term.anyValue : Term → Int
  | .app (.integer n) _ => n
  | .app (.operator _ op) args => (op.apply (args.map (·.anyValue))).getD 0
  | _ => 0

variable (norms : Nat → Norm)

def Unknown.eval (τ : Subst) : Unknown → Int
  | .one => 1
  | .size n t => (norms n).size (t.subst τ)
  | .value t => (t.subst τ).anyValue

def Form.eval (τ : Subst) (f : Form) : Int := (f.map fun m => m.1 * m.2.eval norms τ).sum

def Form.scale (k : Int) (f : Form) : Form := f.map fun m => (k * m.1, m.2)

def Form.minus (f g : Form) : Form := f ++ g.scale (-1)

/-- `f - g - 1`, which is at least 0 if `f > g`. -/
def Form.exceeds (f g : Form) : Form := (-1, .one) :: f.minus g

def valueForm : Term → Form
  | .integer n => [(n, .one)]
  | .app (.operator _ .add) [a, b] => valueForm a ++ valueForm b
  | .app (.operator _ .subtract) [a, b] => (valueForm a).minus (valueForm b)
  | .app (.operator _ .negate) [a] => (valueForm a).scale (-1)
  | .app (.operator _ .multiply) [.integer n, b] => (valueForm b).scale n
  | .app (.operator _ .multiply) [a, .integer n] => (valueForm a).scale n
  | t => [(1, .value t)]

def sizeForm (n : Nat) (t : Term) : Form :=
  (((norms n).size t : Int), .one) ::
    ((norms n).coefficients t).map fun c => ((c.1 : Int), .size n (.var c.2))

def Unknown.subst (σ : Subst) : Unknown → Form
  | .one => [(1, .one)]
  | .size n t => sizeForm norms n (t.subst σ)
  | .value t => valueForm (t.subst σ)

def Form.subst (σ : Subst) (f : Form) : Form := f.flatMap fun m => (m.2.subst norms σ).scale m.1

/-- The forms that a true arithmetic goal keeps at 0 or above. -/
def bounds : Literal → List Form
  | .compare .gt s t | .compare .lt t s => [(valueForm s).exceeds (valueForm t)]
  | .compare .ge s t | .compare .le t s => [(valueForm s).minus (valueForm t)]
  | .compare .eq s t | .is s t =>
    [(valueForm s).minus (valueForm t), (valueForm t).minus (valueForm s)]
  | _ => []

def Form.insert (m : Int × Unknown) : Form → Form
  | [] => [m]
  | n :: rest => if m.2 = n.2 then (m.1 + n.1, n.2) :: rest else n :: Form.insert m rest

def Form.collected (f : Form) : Form := f.foldr Form.insert []

def neverNegative : Int × Unknown → Bool
  | (k, .value _) => k = 0
  | (k, _) => 0 ≤ k

def readMultiple (facts : List Form) : Check Form := do
  let fact ← readChoice facts "there is no such size relation here"
  return fact.scale (← readNatural)

/-- Reads a proof that `goal ≥ 0` follows from `facts ≥ 0`. Sizes and values are integers, so it is
enough that `d * goal` is above `-d`. -/
def farkas (facts : List Form) (goal : Form) : Check Unit := do
  let d ← readInteger
  require (0 < d) "a scale is not positive"
  let multiples ← readList (readMultiple facts)
  let slack : Form := (d - 1, .one) :: (goal.scale d).minus multiples.flatten
  require (slack.collected.all neverNegative) "an inequality does not follow"

/-! ## Soundness -/

variable {norms} {σ τ : Subst} {f g : Form} {t : Term}

theorem Term.anyValue_of_value {n} (h : t.value = some n) : t.anyValue = n := by
  fun_induction Term.value t generalizing n with
  | case1 => simpa [Term.anyValue] using h
  | case2 _ _ _ ih =>
    obtain ⟨_, ha, h⟩ := Option.bind_eq_some_iff.1 h
    simp [Term.anyValue, ih ha, h]
  | case3 _ _ _ _ iha ihb =>
    simp only [Option.bind_eq_some_iff] at h
    obtain ⟨_, ha, _, hb, h⟩ := h
    simp [Term.anyValue, iha ha, ihb hb, h]
  | case4 => cases h

theorem Ground.anyValue_subst (h : Ground t) : (t.subst σ).anyValue = t.anyValue := by
  induction h with
  | @app f args _ ih =>
    cases f <;> simp only [Term.subst_app, Term.anyValue, List.map_map]
    exact congrArg (fun values => (Operator.apply _ values).getD 0) (List.map_congr_left ih)

@[simp] theorem Form.eval_nil : Form.eval norms τ [] = 0 := rfl

@[simp] theorem Form.eval_cons {m} :
    Form.eval norms τ (m :: f) = m.1 * m.2.eval norms τ + f.eval norms τ := rfl

@[simp] theorem Form.eval_append : (f ++ g).eval norms τ = f.eval norms τ + g.eval norms τ := by
  simp [Form.eval]

@[simp] theorem Form.eval_scale {k} : (f.scale k).eval norms τ = k * f.eval norms τ := by
  induction f <;> simp_all [Form.scale, Int.mul_add, Int.mul_assoc]

@[simp] theorem Form.eval_minus : (f.minus g).eval norms τ = f.eval norms τ - g.eval norms τ := by
  simp [Form.minus, Int.sub_eq_add_neg]

@[simp] theorem Form.eval_exceeds :
    (f.exceeds g).eval norms τ = f.eval norms τ - g.eval norms τ - 1 := by
  simp [Form.exceeds, Unknown.eval]; omega

@[simp] theorem eval_valueForm : (valueForm t).eval norms τ = (t.subst τ).anyValue := by
  fun_induction valueForm t <;> simp [Unknown.eval, Term.anyValue, Operator.apply, Int.mul_comm, *]

theorem eval_sizeForm {n} : (sizeForm norms n t).eval norms τ = (norms n).size (t.subst τ) := by
  simp only [sizeForm, Form.eval_cons, Unknown.eval, Int.mul_one, Norm.size_subst (t := t),
    Int.natCast_add]
  congr 1
  induction (norms n).coefficients t <;> simp [Unknown.eval, *]

@[simp] theorem Form.eval_subst : (f.subst norms σ).eval norms τ = f.eval norms (σ ≫ τ) := by
  have unknown (u : Unknown) : (u.subst norms σ).eval norms τ = u.eval norms (σ ≫ τ) := by
    cases u <;> simp [Unknown.subst, Unknown.eval, eval_sizeForm]
  induction f <;> simp_all [Form.subst]

theorem bounds_hold {P l} (h : Provable P (l.subst τ)) : ∀ f ∈ bounds l, 0 ≤ f.eval norms τ := by
  cases l with
  | is r e =>
    obtain ⟨n, value, same⟩ := Provable.is_iff.1 h
    simp [bounds, same, Term.anyValue_of_value value, Term.anyValue]
  | compare c s t =>
    obtain ⟨m, n, hs, ht, test⟩ := Provable.compare_iff.1 h
    cases c <;> simp [Comparison.test] at test <;>
      simp [bounds, Term.anyValue_of_value hs, Term.anyValue_of_value ht] <;> omega
  | _ => simp [bounds]

theorem Form.eval_collected : f.collected.eval norms τ = f.eval norms τ := by
  have insert (m) (g : Form) : (g.insert m).eval norms τ = Form.eval norms τ (m :: g) := by
    fun_induction Form.insert m g <;> simp [Int.add_mul, *] <;> omega
  induction f <;> simp_all [Form.collected]

theorem Form.eval_neverNegative (h : ∀ m ∈ f, neverNegative m) : 0 ≤ f.eval norms τ := by
  induction f with
  | nil => simp
  | cons m rest ih =>
    have ⟨first, others⟩ := List.forall_mem_cons.1 h
    refine Int.add_nonneg ?_ (ih others)
    rcases m with ⟨k, _ | _ | _⟩ <;> simp [neverNegative] at first <;>
      simp [Unknown.eval, first, Int.mul_nonneg]

theorem Form.eval_flatten {fs : List Form} (h : ∀ f ∈ fs, 0 ≤ f.eval norms τ) :
    0 ≤ Form.eval norms τ fs.flatten := by
  induction fs <;> simp_all [Int.add_nonneg]

theorem farkas_ensures {facts : List Form} (hold : ∀ f ∈ facts, 0 ≤ f.eval norms τ) :
    Ensures (farkas facts g) fun _ => 0 ≤ g.eval norms τ := by
  have multiple : Ensures (readMultiple facts) (0 ≤ ·.eval norms τ) :=
    .bind .choice fun f mem => .skip fun _ => .pure (by simp [Int.mul_nonneg, hold f mem])
  refine .skip fun d => .require fun positive => .bind multiple.list fun multiples all => ?_
  refine Ensures.required.mono fun _ slack => ?_
  have slack := Form.eval_neverNegative (norms := norms) (τ := τ) (List.all_eq_true.1 slack)
  have used := Form.eval_flatten all
  simp only [Form.eval_collected, Form.eval_cons, Form.eval_minus, Form.eval_scale,
    Unknown.eval] at slack
  refine Int.not_lt.1 fun negative => ?_
  have := Int.mul_le_mul_of_nonneg_left (show g.eval norms τ ≤ -1 by omega) (Int.le_of_lt positive)
  omega

end Lollicert
