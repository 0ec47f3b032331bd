import Lollicert.Basic.Check
import Lollicert.Claims.Orders
/-!
# Derivations of the subterm order

The first-order steps of `terms`, `orders` and `facts` in `certs/ANALYSES.md`.
-/
namespace Lollicert

structure Fact where
  smaller : Order Term
  relation : Relation
  greater : Order Term

def sameFact (pair : Term × Term) : Fact := ⟨.single pair.1, .same, .single pair.2⟩

def componentFacts (r : Relation) : Order Term → Order Term → List Fact
  | .lexicographic a b, .lexicographic c d =>
    if r = .same then ⟨a, .same, c⟩ :: componentFacts .same b d else [⟨a, .atMost, c⟩]
  | .simultaneous a b, .simultaneous c d =>
    let r := if r = .same then .same else .atMost
    ⟨a, r, c⟩ :: componentFacts r b d
  | _, _ => []

def Fact.consequences : Fact → List Fact
  | ⟨.single (.app f as), .same, .single (.app g bs)⟩ =>
    if f = g ∧ as.length = bs.length ∧ as ≠ bs then (as.zip bs).map sameFact else []
  | ⟨a, r, b⟩ => componentFacts r a b

/-- Each fact of the queue appends its consequences. -/
def closure : (fuel : Nat) → List Fact → List Fact
  | fuel + 1, fact :: queue => fact :: closure fuel (queue ++ fact.consequences)
  | _, _ => []

def Fact.exchanged (fact : Fact) : Fact := ⟨fact.greater, fact.relation, fact.smaller⟩

/-- More than the terms that the reader admits can give. -/
def mostFacts : Nat := 2 ^ 40

def Fact.all (fact : Fact) : List Fact :=
  let facts := closure mostFacts [fact]
  if fact.relation = .same then facts ++ (facts.filter (·.relation = .same)).map Fact.exchanged
  else facts

def notShown {α} : Check α := reject "the order is not shown"

def allSame (compare : Term → Term → Check Relation) (pairs : List (Term × Term)) : Check Unit :=
  each pairs fun pair => do
    let r ← compare pair.1 pair.2
    require (r = .same) "the arguments of a congruence are not equal"

-- `readFact` reads the fields `g l k` of a fact step.
variable (readFact : Check Fact)

def compareTerms : (fuel : Nat) → (smaller greater : Term) → Check Relation
  | 0, _, _ => notShown
  | fuel + 1, m, n => do
    match ← readInteger, m, n with
    | 0, m, n => if m = n then pure .same else notShown
    | 1, m, .app f args =>
      let i ← readNatural
      let part ← expect "there is no such argument" args[i]?
      require (f.types ≤ i) "the order goes into a type"
      return (← compareTerms fuel m part).join .less
    | 5, m, n =>
      match ← readFact with
      | ⟨.single smaller, r, .single greater⟩ =>
        require (greater = n) "a fact is about another term"
        return (← compareTerms fuel m smaller).join r
      | _ => notShown
    | 6, .app f as, .app g bs =>
      require (f = g ∧ as.length = bs.length) "a congruence has two heads"
      allSame (compareTerms fuel) (as.zip bs)
      pure .same
    | _, _, _ => notShown

def components (compare : Order Term → Order Term → Check Relation) :
    Order Term → Order Term → Check Relation
  | .empty, .empty => pure .same
  | .lexicographic a b, .lexicographic c d => do
    let r ← compare a c
    if r = .less then pure .less else return r.join (← components compare b d)
  | .simultaneous a b, .simultaneous c d => do
    let r ← compare a c
    return r.join (← components compare b d)
  | _, _ => notShown

def compareOrders : (fuel : Nat) → (smaller greater : Order Term) → Check Relation
  | 0, _, _ => notShown
  | fuel + 1, .single m, .single n => compareTerms readFact (fuel + 1) m n
  | fuel + 1, a, b => do
    require (a.shape = b.shape) "two orders have different shapes"
    match ← readInteger with
    | 7 => components (compareOrders fuel) a b
    | 5 =>
      let fact ← readFact
      let lower ← compareOrders fuel a fact.smaller
      let upper ← compareOrders fuel fact.greater b
      pure ((lower.join fact.relation).join upper)
    | _ => notShown

/-- One answer of a `derive` record: a list of integers, all of which `m` must read. -/
def readAnswer {α} (m : Nat → Check α) : Check α := do
  let items ← readList readInteger
  withFields (items.map .integer) (m items.length)

def showOrder (a : Order Term) (needed : Relation) (b : Order Term) : Check Unit :=
  if a.leaves.isEmpty ∧ a = b ∧ needed ≠ .less then pure ()
  else readAnswer fun length => do
    -- Each step reads a field, so the answer's length is fuel enough.
    let found ← compareOrders readFact length a b
    -- The format ignores any numbers after the derivation's end.
    set ([] : List Field)
    require (found.implies needed) "the order is not shown"

/-! ## Soundness -/

variable {readFact} {σ : Subst} {fact : Fact} {a b : Order Term}

def Fact.Holds (fact : Fact) (σ : Subst) : Prop :=
  fact.relation.Holds (fact.smaller.subst σ) (fact.greater.subst σ)

theorem map_subst_eq_iff {as bs : List Term} (length : as.length = bs.length) :
    as.map (Term.subst σ) = bs.map (Term.subst σ) ↔ ∀ p ∈ as.zip bs, (sameFact p).Holds σ := by
  induction as generalizing bs with
  | nil => cases bs <;> simp_all
  | cons a as ih =>
    match bs, length with
    | b :: bs, length =>
      rw [List.zip_cons_cons, List.forall_mem_cons, ← ih (by simpa using length)]
      simp [sameFact, Fact.Holds, Relation.Holds, Order.map]

theorem componentFacts_hold {r} (h : Relation.Holds r (a.subst σ) (b.subst σ)) :
    ∀ f ∈ componentFacts r a b, f.Holds σ := by
  induction a generalizing r b with
  | single | empty => simp [componentFacts]
  | lexicographic _ _ _ ih | simultaneous _ _ _ ih =>
    cases b <;> try (simp [componentFacts]; done)
    rename_i rest
    have same := ih (b := rest) (r := .same)
    have atMost := ih (b := rest) (r := .atMost)
    cases r <;>
      simp only [componentFacts, reduceCtorEq, if_true, if_false, List.forall_mem_cons] <;>
      simp only [Fact.Holds, Relation.Holds, Order.map, Order.Less] at * <;> grind

theorem Fact.Holds.consequences (h : fact.Holds σ) : ∀ f ∈ fact.consequences, f.Holds σ := by
  unfold Fact.consequences
  split
  · split
    · rename_i alike
      simp only [Fact.Holds, Relation.Holds, Order.map, Term.subst_app, Order.single.injEq,
        Term.app.injEq] at h
      exact List.forall_mem_map.2 ((map_subst_eq_iff alike.2.1).1 h.2)
    · simp
  · exact componentFacts_hold h

theorem closure_hold {fuel queue} (h : ∀ f ∈ queue, Fact.Holds f σ) :
    ∀ f ∈ closure fuel queue, f.Holds σ := by
  fun_induction closure fuel queue with
  | case1 _ _ _ ih =>
    have ⟨first, rest⟩ := List.forall_mem_cons.1 h
    exact List.forall_mem_cons.2 ⟨first, ih (List.forall_mem_append.2 ⟨rest, first.consequences⟩)⟩
  | case2 => simp

theorem Fact.Holds.all (h : fact.Holds σ) : ∀ f ∈ fact.all, f.Holds σ := by
  have closed {fuel} := closure_hold (fuel := fuel) (σ := σ) (queue := [fact]) (by simpa using h)
  simp only [Fact.all]
  split
  · refine List.forall_mem_append.2 ⟨closed, List.forall_mem_map.2 fun f mem => ?_⟩
    have ⟨mem, same⟩ := List.mem_filter.1 mem
    have holds := closed f mem
    simp only [Fact.Holds, Fact.exchanged, of_decide_eq_true same] at holds ⊢
    exact Eq.symm holds
  · exact closed

theorem compareTerms_ensures (facts : Ensures readFact (·.Holds σ)) {fuel m n} :
    Ensures (compareTerms readFact fuel m n)
      (·.Holds (.single (m.subst σ)) (.single (n.subst σ))) := by
  induction fuel generalizing m n with
  | zero => exact .reject
  | succ fuel ih =>
    refine .skip fun step => ?_
    split
    · split
      · exact .pure (by simp [Relation.Holds, *])
      · exact .reject
    · rename_i f args
      refine .skip fun i => .bind .expected fun part found => .require fun outside => ?_
      refine .bind ih fun _ below => .pure (below.trans (r' := .less) ?_)
      rw [Term.subst_app]
      refine Subterm.argument (List.mem_of_getElem? (i := i - f.types) ?_)
      simp [Nat.add_sub_cancel' outside, found]
    · refine .bind facts fun fact holds => ?_
      split
      · exact .require fun same => .bind ih fun _ below => .pure (below.trans (same ▸ holds))
      · exact .reject
    · refine .require fun ⟨head, length⟩ => ?_
      refine .bind (.each (Q := fun p => (sameFact p).Holds σ) fun _ _ => ?_) fun _ all => .pure ?_
      · exact .bind ih fun _ holds => Ensures.required.mono fun _ same => by subst same; exact holds
      · simp only [Relation.Holds, Term.subst_app, head, (map_subst_eq_iff length).2 all]
    · exact .reject

theorem components_ensures {compare}
    (sound : ∀ a b : Order Term, Ensures (compare a b) (Relation.Holds · (a.subst σ) (b.subst σ))) :
    Ensures (components compare a b) (·.Holds (a.subst σ) (b.subst σ)) := by
  fun_induction components compare a b with
  | case1 => exact .pure rfl
  | case2 _ _ _ _ ih =>
    refine .bind (sound _ _) fun r first => ?_
    split
    · subst r; exact .pure (.inl first)
    · exact .bind ih fun _ rest => .pure (first.lexicographic rest)
  | case3 _ _ _ _ ih =>
    exact .bind (sound _ _) fun _ first => .bind ih fun _ rest => .pure (first.simultaneous rest)
  | case4 => exact .reject

theorem compareOrders_ensures (facts : Ensures readFact (·.Holds σ)) {fuel} :
    Ensures (compareOrders readFact fuel a b) (·.Holds (a.subst σ) (b.subst σ)) := by
  induction fuel generalizing a b with
  | zero => exact .reject
  | succ fuel ih =>
    unfold compareOrders
    split
    · exact .reject
    · exact compareTerms_ensures facts
    · cases Nat.succ.inj ‹_›
      refine .require fun _ => .skip fun step => ?_
      split
      · exact components_ensures fun _ _ => ih
      · exact .bind facts fun _ holds => .bind ih fun _ lower => .bind ih fun _ upper =>
          .pure ((lower.trans holds).trans upper)
      · exact .reject

theorem readAnswer_ensures {α} {m : Nat → Check α} {Q} (h : ∀ n, Ensures (m n) Q) :
    Ensures (readAnswer m) Q :=
  .skip fun _ => (h _).withFields

theorem showOrder_ensures (facts : Ensures readFact (·.Holds σ)) {needed} :
    Ensures (showOrder readFact a needed b) fun _ => needed.Holds (a.subst σ) (b.subst σ) := by
  unfold showOrder
  split
  · exact .pure (by cases needed <;> simp_all [Relation.Holds])
  · exact readAnswer_ensures fun _ => .bind (compareOrders_ensures facts) fun _ holds =>
      .skip fun _ => Ensures.required.mono fun _ => holds.weaken

end Lollicert
