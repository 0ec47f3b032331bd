import Lollicert.Basic.Norms
import Lollicert.Basic.Ranks
/-! # The subterm order: it is transitive, and it lowers a rank -/
namespace Lollicert

variable {α β γ : Type} {a b c d : Order Term} {r r' : Relation}

def Order.leaves : Order α → List α
  | .single a => [a]
  | .empty => []
  | .lexicographic a b | .simultaneous a b => a.leaves ++ b.leaves

@[simp] theorem Order.leaves_map {f : α → β} {o : Order α} : (o.map f).leaves = o.leaves.map f := by
  induction o <;> simp [Order.map, Order.leaves, *]

@[simp] theorem Order.map_map {f : α → β} {g : β → γ} {o : Order α} :
    (o.map f).map g = o.map (g ∘ f) := by
  induction o <;> simp [Order.map, *]

deriving instance DecidableEq for Order

def Order.shape (o : Order α) : Order Unit := o.map fun _ => ()

abbrev Order.subst (σ : Subst) (o : Order Term) : Order Term := o.map (.subst σ)

theorem Order.pick_subst {o : Order Nat} {args σ} :
    (o.pick args).subst σ = o.pick (args.map (.subst σ)) := by
  simp only [Order.pick, Order.map_map]
  congr; funext i
  cases found : args[i]? <;> simp [found]

theorem Order.Less.trans (ab : a.Less b) (bc : b.Less c) : a.Less c := by
  induction a generalizing b c with
  | single => cases b <;> cases c <;> first | exact Subterm.trans ab bc | cases ab; done | cases bc
  | empty => cases b <;> cases ab
  | lexicographic | simultaneous =>
    cases b <;> cases c <;> simp only [Order.Less] at ab bc ⊢ <;> grind

/-- The relation that two steps give together. -/
def Relation.join : Relation → Relation → Relation
  | .less, _ | _, .less => .less
  | .same, .same => .same
  | _, _ => .atMost

def Relation.implies (found needed : Relation) : Bool := found = needed ∨ needed = .atMost

namespace Relation.Holds

theorem trans (ab : r.Holds a b) (bc : r'.Holds b c) : (r.join r').Holds a c := by
  have := @Order.Less.trans a b c
  cases r <;> cases r' <;> simp only [Holds, join] at * <;> grind

theorem weaken (h : r.Holds a b) (implies : r.implies r') : r'.Holds a b := by
  cases r <;> cases r' <;> simp_all [Holds, Relation.implies]

theorem atMost (h : r.Holds a b) : Relation.atMost.Holds a b := h.weaken (by cases r <;> rfl)

theorem lexicographic (first : r.Holds a c) (rest : r'.Holds b d) :
    (r.join r').Holds (.lexicographic a b) (.lexicographic c d) := by
  cases r <;> cases r' <;> simp only [Holds, join, Order.Less] at * <;> grind

theorem simultaneous (first : r.Holds a c) (rest : r'.Holds b d) :
    (r.join r').Holds (.simultaneous a b) (.simultaneous c d) := by
  cases r <;> cases r' <;> simp only [Holds, join, Order.Less] at * <;> grind

end Relation.Holds

def Order.sizes (o : Order Term) : List Nat := o.leaves.map Norm.symbols.size

theorem Order.Less.falls (less : a.Less b) (u v : List Nat) :
    Falls (a.sizes ++ u) (b.sizes ++ v) := by
  induction a generalizing b u v with
  | single => cases b <;> first | exact .here (Norm.size_lt_of_subterm less) | cases less
  | empty => cases b <;> cases less
  | lexicographic _ _ first rest =>
    cases b <;> simp only [Order.Less] at less
    simp only [Order.sizes, Order.leaves, List.map_append, List.append_assoc]
    rcases less with less | ⟨rfl, less⟩
    · exact first less _ _
    · exact (rest less _ _).after _
  | simultaneous _ _ first rest =>
    cases b <;> simp only [Order.Less] at less
    simp only [Order.sizes, Order.leaves, List.map_append, List.append_assoc]
    rcases less with ⟨less, _⟩ | ⟨rfl, less⟩
    · exact first less _ _
    · exact (rest less _ _).after _

end Lollicert
