import Lollicert.HigherOrder.Meaning

/-! # Every program has a signature, with the subordination of the specification -/

namespace Lollicert.HigherOrder

/-- The targets of the domain and the range, for each arrow in a type. -/
@[simp] def Ty.edges : Ty → List (Family × Family)
  | .base _ => []
  | A ⇒ B => (A.target, B.target) :: (A.edges ++ B.edges)

/-- `a` is `b`, or a chain of arrows in these types leads from `a` to `b`. -/
inductive Subordinate (types : List Ty) : Family → Family → Prop where
  | refl (a) : Subordinate types a a
  | step {a b c} : (a, b) ∈ types.flatMap Ty.edges → Subordinate types b c → Subordinate types a c

variable {types : List Ty}

theorem Ty.respects_iff {below} {A : Ty} : A.Respects below ↔ ∀ e ∈ A.edges, below e.1 e.2 := by
  induction A with
  | base => simp
  | arrow A B ihA ihB =>
    simp only [Respects, edges, List.forall_mem_cons, List.forall_mem_append, ihA, ihB]

namespace Subordinate

theorem trans {a b c} (h : Subordinate types a b) (k : Subordinate types b c) :
    Subordinate types a c := by
  induction h with
  | refl => exact k
  | step edge _ ih => exact .step edge (ih k)

/-- Each type of the program respects subordination. -/
theorem respects {A} (member : A ∈ types) : A.Respects (Subordinate types) :=
  Ty.respects_iff.2 fun _ edge => .step (List.mem_flatMap.2 ⟨A, member, edge⟩) (.refl _)

/-- It is the least preorder that they respect. -/
theorem least {below : Family → Family → Prop} (refl : ∀ a, below a a)
    (trans : ∀ {a b c}, below a b → below b c → below a c) (all : ∀ A ∈ types, A.Respects below)
    {a b} (h : Subordinate types a b) : below a b := by
  induction h with
  | refl => exact refl _
  | step edge _ ih =>
    obtain ⟨A, member, edge⟩ := List.mem_flatMap.1 edge
    exact trans (Ty.respects_iff.1 (all A member) _ edge) ih

/-- A chain between different families has a last edge. -/
theorem last_edge {a c} (h : Subordinate types a c) :
    a = c ∨ ∃ b, (b, c) ∈ types.flatMap Ty.edges := by
  induction h with
  | refl => exact .inl rfl
  | step edge _ ih => exact .inr (ih.elim (fun same => ⟨_, same ▸ edge⟩) id)

private theorem countP_lt {α} {p q : α → Bool} {list : List α} {x} (implies : ∀ y, p y → q y)
    (member : x ∈ list) (only : ¬p x ∧ q x) : list.countP p < list.countP q := by
  obtain ⟨front, back, rfl⟩ := List.append_of_mem member
  have := List.countP_mono_left (l := front) fun y _ => implies y
  have := List.countP_mono_left (l := back) fun y _ => implies y
  simp only [List.countP_append, List.countP_cons, if_neg only.1, if_pos only.2]
  omega

open Classical in
/-- A strictly lower family has fewer edges below it. -/
theorem wellFounded : WellFounded fun a b => Subordinate types a b ∧ ¬Subordinate types b a := by
  let rank a := (types.flatMap Ty.edges).countP fun edge => Subordinate types edge.2 a
  refine Subrelation.wf (fun {a b} ⟨below, strictly⟩ => ?_) (InvImage.wf rank Nat.lt_wfRel.wf)
  obtain rfl | ⟨_, edge⟩ := below.last_edge
  · exact absurd below strictly
  exact countP_lt (fun _ h => by simpa using (of_decide_eq_true h).trans below) edge
    ⟨by simpa using strictly, by simpa using .refl b⟩

end Subordinate

/-- The signature of a program. `types` lists the types of its constants and of its variables. -/
abbrev Signature.ofProgram (Const : Ty → Type) (types : List Ty)
    (listed : ∀ {A}, Const A → A ∈ types) : Signature where
  Const := Const
  below := Subordinate types
  below_refl := .refl
  below_trans := .trans
  below_wellFounded := Subordinate.wellFounded
  const_respects c := Subordinate.respects (listed c)

end Lollicert.HigherOrder
