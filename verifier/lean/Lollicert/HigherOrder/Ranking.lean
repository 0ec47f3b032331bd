/-!
# Well-founded rankings

A ranking is a preorder `≤` with a well-founded `<` that is compatible with it. Different things may
have one rank, as different terms may have one size.
-/

namespace Lollicert.HigherOrder

structure Ranking (α : Type) where
  lt : α → α → Prop
  le : α → α → Prop
  le_refl : ∀ a, le a a
  le_trans : ∀ {a b c}, le a b → le b c → le a c
  le_of_lt : ∀ {a b}, lt a b → le a b
  lt_of_lt_of_le : ∀ {a b c}, lt a b → le b c → lt a c
  lt_of_le_of_lt : ∀ {a b c}, le a b → lt b c → lt a c
  wellFounded : WellFounded lt

namespace Ranking

variable {α β : Type}

theorem irrefl (R : Ranking α) (a : α) : ¬R.lt a a :=
  R.wellFounded.induction (C := fun a => ¬R.lt a a) a fun a ih h => ih a h h

def nat : Ranking Nat where
  lt := (· < ·)
  le := (· ≤ ·)
  le_refl := Nat.le_refl
  le_trans := Nat.le_trans
  le_of_lt := Nat.le_of_lt
  lt_of_lt_of_le := Nat.lt_of_lt_of_le
  lt_of_le_of_lt := Nat.lt_of_le_of_lt
  wellFounded := Nat.lt_wfRel.wf

/-- Everything has one rank. -/
def level : Ranking α where
  lt _ _ := False
  le _ _ := True
  le_refl _ := trivial
  le_trans _ _ := trivial
  le_of_lt _ := trivial
  lt_of_lt_of_le h _ := h
  lt_of_le_of_lt _ h := h
  wellFounded := ⟨fun a => ⟨a, nofun⟩⟩

/-- Pairs are compared by their first components, and then by their second. -/
def lexicographic (R : Ranking α) (Q : Ranking β) : Ranking (α × β) where
  lt p q := R.lt p.1 q.1 ∨ R.le p.1 q.1 ∧ Q.lt p.2 q.2
  le p q := R.lt p.1 q.1 ∨ R.le p.1 q.1 ∧ Q.le p.2 q.2
  le_refl _ := .inr ⟨R.le_refl _, Q.le_refl _⟩
  le_trans
    | .inl h, k => .inl (R.lt_of_lt_of_le h (k.elim R.le_of_lt (·.1)))
    | .inr h, .inl k => .inl (R.lt_of_le_of_lt h.1 k)
    | .inr h, .inr k => .inr ⟨R.le_trans h.1 k.1, Q.le_trans h.2 k.2⟩
  le_of_lt := .imp_right (.imp_right Q.le_of_lt)
  lt_of_lt_of_le
    | .inl h, k => .inl (R.lt_of_lt_of_le h (k.elim R.le_of_lt (·.1)))
    | .inr h, .inl k => .inl (R.lt_of_le_of_lt h.1 k)
    | .inr h, .inr k => .inr ⟨R.le_trans h.1 k.1, Q.lt_of_lt_of_le h.2 k.2⟩
  lt_of_le_of_lt
    | .inl h, k => .inl (R.lt_of_lt_of_le h (k.elim R.le_of_lt (·.1)))
    | .inr h, .inl k => .inl (R.lt_of_le_of_lt h.1 k)
    | .inr h, .inr k => .inr ⟨R.le_trans h.1 k.1, Q.lt_of_le_of_lt h.2 k.2⟩
  wellFounded := by
    refine ⟨fun (a, b) => ?_⟩
    suffices ∀ b a', R.le a' a → Acc _ (a', b) from this b a (R.le_refl a)
    induction a using R.wellFounded.induction with | _ a outer
    intro b
    induction b using Q.wellFounded.induction with | _ b inner
    refine fun a' below => ⟨_, fun (x, y) less => ?_⟩
    rcases less with first | ⟨first, second⟩
    · exact outer x (R.lt_of_lt_of_le first below) y x (R.le_refl x)
    · exact inner y second x (R.le_trans first below)

/-- A pair is less if neither component is greater, and one is less. -/
def simultaneous (R : Ranking α) (Q : Ranking β) : Ranking (α × β) where
  lt p q := R.lt p.1 q.1 ∧ Q.le p.2 q.2 ∨ R.le p.1 q.1 ∧ Q.lt p.2 q.2
  le p q := R.le p.1 q.1 ∧ Q.le p.2 q.2
  le_refl _ := ⟨R.le_refl _, Q.le_refl _⟩
  le_trans h k := ⟨R.le_trans h.1 k.1, Q.le_trans h.2 k.2⟩
  le_of_lt h := h.elim (.imp_left R.le_of_lt) (.imp_right Q.le_of_lt)
  lt_of_lt_of_le
    | .inl h, k => .inl ⟨R.lt_of_lt_of_le h.1 k.1, Q.le_trans h.2 k.2⟩
    | .inr h, k => .inr ⟨R.le_trans h.1 k.1, Q.lt_of_lt_of_le h.2 k.2⟩
  lt_of_le_of_lt
    | h, .inl k => .inl ⟨R.lt_of_le_of_lt h.1 k.1, Q.le_trans h.2 k.2⟩
    | h, .inr k => .inr ⟨R.le_trans h.1 k.1, Q.lt_of_le_of_lt h.2 k.2⟩
  wellFounded := Subrelation.wf (Or.imp_left And.left) (R.lexicographic Q).wellFounded

end Ranking

end Lollicert.HigherOrder
