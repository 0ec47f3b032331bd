/-!
# Checks, and what they ensure

A check reads the fields of a record from left to right, and may stop with a fault.
`Ensures m Q` says that whatever `m` returns satisfies `Q`, whichever fields it was given. So no
proof has to know how choices are encoded.
-/
namespace Lollicert

inductive Fault
  | rejected (reason : String)
  /-- Outside this checker's fragment, or past one of its limits. -/
  | undecided (reason : String)

inductive Field
  | integer (n : Int)
  | string (s : String)

abbrev Check := StateT (List Field) (Except Fault)

variable {α β : Type}

def reject (reason : String) : Check α := fun _ => .error (.rejected reason)

def giveUp (reason : String) : Check α := fun _ => .error (.undecided reason)

def require (condition : Prop) [Decidable condition] (reason : String) : Check Unit :=
  if condition then pure () else reject reason

def expect (reason : String) : Option α → Check α
  | some a => pure a
  | none => reject reason

def each : List α → (α → Check Unit) → Check Unit
  | [], _ => pure ()
  | a :: rest, check => do check a; each rest check

def collect : List α → (α → Check β) → Check (List β)
  | [], _ => pure []
  | a :: rest, check => do
    let b ← check a
    let bs ← collect rest check
    pure (b :: bs)

/-- Runs `m` on these fields instead, all of which it must read. -/
def withFields (fields : List Field) (m : Check α) : Check α := fun outer =>
  match m fields with
  | .ok (a, []) => .ok (a, outer)
  | .ok _ => .error (.rejected "the record has too many fields")
  | .error fault => .error fault

def readInteger : Check Int
  | .integer n :: rest => .ok (n, rest)
  | _ => .error (.rejected "an integer field is missing")

def readString : Check String
  | .string s :: rest => .ok (s, rest)
  | _ => .error (.rejected "a string field is missing")

def readNatural : Check Nat := do
  expect "a field is negative" (← readInteger).toNat?

/-- A count, and then that many items. -/
def readList (item : Check α) : Check (List α) := do
  let count ← readNatural
  require (count ≤ (← get).length) "a list is longer than its record"
  collect (List.range count) fun _ => item

/-- A number, for the item that it names. -/
def readChoice (items : List α) (reason : String) : Check α := do
  let index ← readNatural
  expect reason items[index]?

structure Ensures (m : Check α) (Q : α → Prop) : Prop where
  of_ok : ∀ fields a rest, m fields = .ok (a, rest) → Q a

namespace Ensures
variable {m : Check α} {k : α → Check β} {Q Q' : α → Prop} {R : β → Prop} {reason : String}

theorem pure {a : α} (h : Q a) : Ensures (Pure.pure a) Q :=
  ⟨fun _ _ _ ok => by cases ok; exact h⟩

theorem bind (first : Ensures m Q) (next : ∀ a, Q a → Ensures (k a) R) : Ensures (m >>= k) R := by
  refine ⟨fun fields b rest ok => ?_⟩
  change (m fields).bind _ = _ at ok
  match hm : m fields with
  | .error _ => rw [hm] at ok; cases ok
  | .ok (a, middle) =>
    rw [hm] at ok
    exact (next a (first.of_ok _ _ _ hm)).of_ok _ _ _ ok

theorem mono (h : Ensures m Q) (weaken : ∀ a, Q a → Q' a) : Ensures m Q' :=
  ⟨fun _ _ _ ok => weaken _ (h.of_ok _ _ _ ok)⟩

/-- Passes over a step that soundness does not need. -/
theorem skip (next : ∀ a, Ensures (k a) R) : Ensures (m >>= k) R :=
  bind (Q := fun _ => True) ⟨fun _ _ _ _ => trivial⟩ fun a _ => next a

theorem all {ι : Sort _} {Q : ι → α → Prop} (h : ∀ i, Ensures m (Q i)) :
    Ensures m fun a => ∀ i, Q i a :=
  ⟨fun _ _ _ ok i => (h i).of_ok _ _ _ ok⟩

theorem reject : Ensures (reject reason) Q := ⟨fun _ _ _ ok => by cases ok⟩

theorem giveUp : Ensures (giveUp reason) Q := ⟨fun _ _ _ ok => by cases ok⟩

theorem required {c : Prop} [Decidable c] : Ensures (require c reason) fun _ => c := by
  unfold require
  split
  · exact pure ‹_›
  · exact reject

theorem require {c : Prop} [Decidable c] {k : Unit → Check β} (next : c → Ensures (k ()) R) :
    Ensures (require c reason >>= k) R :=
  bind required fun _ => next

theorem expected {o : Option α} : Ensures (expect reason o) (o = some ·) := by
  cases o
  · exact reject
  · exact pure rfl

theorem choice {items : List α} : Ensures (readChoice items reason) (· ∈ items) :=
  skip fun _ => expected.mono fun _ => List.mem_of_getElem?

theorem each {items : List α} {check : α → Check Unit}
    (h : ∀ a ∈ items, Ensures (check a) fun _ => Q a) :
    Ensures (each items check) fun _ => ∀ a ∈ items, Q a := by
  induction items with
  | nil => exact pure (by simp)
  | cons a rest ih =>
    refine bind (h a (by simp)) fun _ first => ?_
    exact (ih fun b hb => h b (by simp [hb])).mono fun _ others => by simpa using ⟨first, others⟩

theorem collect {items : List α} {check : α → Check β} (h : ∀ a, Ensures (check a) R) :
    Ensures (collect items check) fun results => ∀ b ∈ results, R b := by
  induction items with
  | nil => exact pure (by simp)
  | cons a rest ih =>
    exact bind (h a) fun _ first => bind ih fun _ others => pure (by simpa using ⟨first, others⟩)

theorem list (h : Ensures m Q) : Ensures (readList m) fun items => ∀ a ∈ items, Q a :=
  skip fun _ => skip fun _ => skip fun _ => collect fun _ => h

theorem withFields {fields} (h : Ensures m Q) : Ensures (withFields fields m) Q := by
  refine ⟨fun _ _ _ ok => ?_⟩
  unfold Lollicert.withFields at ok
  split at ok <;> cases ok
  exact h.of_ok _ _ _ ‹_›

end Ensures
end Lollicert
