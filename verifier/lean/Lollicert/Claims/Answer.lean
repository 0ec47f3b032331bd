import Std.Data.HashSet
import Lollicert.Basic.Check
import Lollicert.Basic.Terms
/-!
# `answer` claims

The reader flattens a proof term into a list of inferences. Each is an instance of a rule, whose
premises are earlier conclusions or true built-in goals.
-/
namespace Lollicert

structure Inference where
  conclusion : Term
  /-- The positions in the program of the rules to try: those of one clause. -/
  rules : List Nat
  values : Subst

def isEstablished (proved : Std.HashSet Term) : Literal → Bool
  | .atom a => proved.contains a
  | .equal s t => s = t
  | .is r e => e.value.any (r = .integer ·)
  | .compare c s t => s.value.any fun m => t.value.any (c.test m)
  | .fail => false

def Inference.follows (i : Inference) (rules : Array Rule) (proved : Std.HashSet Term) : Bool :=
  i.rules.any fun k => rules[k]?.any fun r =>
    r.head.subst i.values = i.conclusion && r.body.all (isEstablished proved <| ·.subst i.values)

def infer (rules : Array Rule) (proved : Std.HashSet Term) :
    List Inference → Check (Std.HashSet Term)
  | [] => pure proved
  | i :: rest => do
    require (i.follows rules proved) "a step of the proof is no instance of a rule"
    infer rules (proved.insert i.conclusion) rest

def checkAnswer (rules : Array Rule) (q : Query) (values : Subst) (proof : List Inference) :
    Check Claim := do
  let proved ← infer rules ∅ proof
  require (q.alternatives.any (·.all (isEstablished proved <| ·.subst values)))
    "the proof does not give the goal"
  pure (.answer q ((List.range q.asked).map values))

variable {rules : Array Rule} {proved : Std.HashSet Term}

def AllProvable (P : Program) (proved : Std.HashSet Term) : Prop :=
  ∀ a ∈ proved, Provable P (.atom a)

theorem provable_of_established {P l} (sound : AllProvable P proved)
    (h : isEstablished proved l) : Provable P l := by
  cases l with
  | atom a => exact sound a h
  | equal => simpa [isEstablished, Provable.equal_iff] using h
  | is => simpa [isEstablished, Provable.is_iff, Option.any_eq_true] using h
  | compare => simpa [isEstablished, Provable.compare_iff, Option.any_eq_true] using h
  | fail => cases h

theorem provable_of_follows {i : Inference} (sound : AllProvable rules.toList proved)
    (h : i.follows rules proved) : Provable rules.toList (.atom i.conclusion) := by
  simp only [Inference.follows, List.any_eq_true, Option.any_eq_true, Bool.and_eq_true,
    decide_eq_true_eq, List.all_eq_true] at h
  obtain ⟨_, _, r, found, head, body⟩ := h
  exact head ▸ .rule _ (Array.mem_toList_iff.2 (Array.mem_of_getElem? found))
    fun l hl => provable_of_established sound (body l hl)

theorem infer_ensures {proof} (sound : AllProvable rules.toList proved) :
    Ensures (infer rules proved proof) (AllProvable rules.toList) := by
  induction proof generalizing proved with
  | nil => exact .pure sound
  | cons i rest ih =>
    refine .require fun follows => ih fun a ha => ?_
    rcases Std.HashSet.mem_insert.1 ha with new | old
    · exact eq_of_beq new ▸ provable_of_follows sound follows
    · exact sound a old

theorem checkAnswer_sound {q values proof} :
    Ensures (checkAnswer rules q values proof) (Claim.Holds rules.toList) := by
  refine .bind (infer_ensures (by simp [AllProvable])) fun proved sound => .require fun h => ?_
  simp only [List.any_eq_true, List.all_eq_true] at h
  obtain ⟨g, hg, all⟩ := h
  exact .pure ⟨values, rfl, g, hg, fun l hl => provable_of_established sound (all l hl)⟩

end Lollicert
