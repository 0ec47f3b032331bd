import Lollicert.HigherOrder.Proofs.Instantiation

/-! # A constant or a parameter is injective, and makes a term greater than its arguments -/

namespace Lollicert.HigherOrder.Typed

variable {S : Signature} {Δ : Context} {M M' N N' T T' X head : Typed S Δ}

/-- The term converts to a root that has these symbols. -/
def IsRoot (M : Typed S Δ) (symbols : List Symbol) : Prop :=
  ∃ r : Root S.Const Δ M.type, M.term ≡ r.term ∧ r.symbols = symbols

/-- The term is a constant or a parameter. -/
def IsHead (M : Typed S Δ) : Prop := ∃ isConstant, M.IsRoot [⟨isConstant, M.family⟩]

theorem IsRoot.apply {symbols} (root : M.IsRoot symbols) (applied : M.apply T = some N) :
    N.IsRoot (symbols ++ T.symbols) := by
  obtain ⟨f, t⟩ := applies applied
  obtain ⟨r, conv, rfl⟩ := root
  exact ⟨.app r t.longForm, conv.app t.conv_longForm, rfl⟩

theorem IsRoot.applyAll {symbols arguments} (root : M.IsRoot symbols)
    (applied : M.applyAll arguments = some N) :
    N.IsRoot (symbols ++ arguments.flatMap Typed.symbols) := by
  induction arguments generalizing M symbols with
  | nil => cases applied; simpa using root
  | cons T rest ih =>
    obtain ⟨_, first, others⟩ := applyAll_cons.1 applied
    simpa using ih (root.apply first) others

theorem IsRoot.sublist {symbols} (root : M.IsRoot symbols) : symbols.Sublist M.symbols := by
  obtain ⟨r, conv, rfl⟩ := root
  obtain ⟨n, expanded, sublist⟩ := r.has_long_form
  rwa [symbols_eq (conv.trans expanded)]

theorem argument_below {arguments} (respects : M.type.Respects S.below)
    (applied : M.applyAll arguments = some N) (member : X ∈ arguments) :
    S.below X.family N.family := by
  induction arguments generalizing M with
  | nil => cases member
  | cons T rest ih =>
    obtain ⟨_, first, others⟩ := applyAll_cons.1 applied
    cases applies first
    cases member with
    | head => exact family_applyAll others ▸ respects.1
    | tail _ member => exact ih respects.2.2 others member

/-- An argument has a lower family than its root, or else lacks the root's head, which is kin. -/
theorem argument_less {arguments} (admitted : S.Admits Δ) (rigid : head.IsHead)
    (applied : head.applyAll arguments = some N) (member : X ∈ arguments) :
    Relation.less.Holds X N := by
  obtain ⟨isConstant, root⟩ := rigid
  have below := argument_below (root.choose.respects admitted) applied member
  by_cases above : S.below N.family X.family
  case neg => exact .inl ⟨below, above⟩
  have symbols : (⟨isConstant, N.family⟩ :: X.symbols).Sublist N.symbols := by
    refine .trans ?_ (root.applyAll applied).sublist
    rw [family_applyAll applied]
    exact .cons_cons _ (List.sublist_flatten_of_mem (List.mem_map_of_mem member))
  have kin : (⟨isConstant, N.family⟩ :: X.kin).Sublist N.kin := by
    refine .trans ?_ (symbols.filter _)
    rw [List.filter_cons_of_pos (by simp [S.below_refl]), Typed.kin, List.filter_congr]
    · exact .refl _
    intro s _
    exact decide_eq_decide.2 ⟨fun h => ⟨S.below_trans h.1 below, S.below_trans above h.2⟩,
      fun h => ⟨S.below_trans h.1 above, S.below_trans below h.2⟩⟩
  have constants := kin.countP_le (p := (·.isConstant))
  have others := kin.countP_le (p := (!·.isConstant))
  refine .inr ⟨below, ?_⟩
  simp only [Ranking.lexicographic, Ranking.nat, measure]
  cases isConstant
  · exact .inr ⟨by simpa using constants, by simpa [Nat.succ_le_iff] using others⟩
  · exact .inl (by simpa [Nat.succ_le_iff] using constants)

theorem IsRoot.injective {symbols symbols'} (root : M.IsRoot symbols) (root' : M'.IsRoot symbols')
    (types : M.type = M'.type) (left : M.apply T = some N) (right : M'.apply T' = some N')
    (same : N.Same N') : M.Same M' ∧ T.Same T' := by
  obtain ⟨f, s⟩ := applies left
  obtain ⟨g, t⟩ := applies right
  cases types
  obtain ⟨r, hf, _⟩ := root
  obtain ⟨r', hg, _⟩ := root'
  have roots : Root.app r s.longForm = .app r' t.longForm :=
    Root.eq_of_conv ((hf.app s.conv_longForm).symm.trans (same.conv.trans (hg.app t.conv_longForm)))
  simp only [Root.app.injEq, heq_eq_eq, true_and] at roots
  exact ⟨.mk (hf.trans (roots.1 ▸ hg.symm)), .mk (Term.conv_iff_longForm_eq.2 roots.2)⟩

theorem IsRoot.injectiveAll {symbols symbols'} {pairs : List (Typed S Δ × Typed S Δ)}
    (root : M.IsRoot symbols) (root' : M'.IsRoot symbols') (types : M.type = M'.type)
    (left : M.applyAll (pairs.map (·.1)) = some N) (right : M'.applyAll (pairs.map (·.2)) = some N')
    (same : N.Same N') : M.Same M' ∧ ∀ pair ∈ pairs, pair.1.Same pair.2 := by
  induction pairs generalizing M M' symbols symbols' with
  | nil => cases left; cases right; exact ⟨same, nofun⟩
  | cons pair rest ih =>
    obtain ⟨T, T'⟩ := pair
    obtain ⟨L, first, others⟩ := applyAll_cons.1 left
    obtain ⟨L', first', others'⟩ := applyAll_cons.1 right
    dsimp only at first first'
    have ranges : L.type = L'.type := by
      cases applies first; cases applies first'; exact (Ty.arrow.inj types).2
    obtain ⟨applications, later⟩ := ih (root.apply first) (root'.apply first') ranges others others'
    obtain ⟨functions, arguments⟩ := root.injective root' types first first' applications
    exact ⟨functions, List.forall_mem_cons.2 ⟨arguments, later⟩⟩

end Lollicert.HigherOrder.Typed
