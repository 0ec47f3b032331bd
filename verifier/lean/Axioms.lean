import Lean.Compiler.ImplementedByAttr
import Lean.Elab.Command
import Lean.Util.CollectAxioms
import Lollicert
/-!
# No axiom beyond Lean's own three

This file fails to build if anything that `Lollicert` imports from this package rests on another
axiom. `sorry` and `native_decide` each show up as one. It also fails if compiled code could differ
from a definition that the theorems are about.
-/
open Lean

def allowed : List Name := [``propext, ``Classical.choice, ``Quot.sound]

run_cmd do
  let env ← getEnv
  let mut theorems := 0
  for module in env.header.moduleNames, data in env.header.moduleData do
    unless (`Lollicert).isPrefixOf module do continue
    for constant in data.constants do
      let name := constant.name
      for used in ← collectAxioms name do
        unless used ∈ allowed do throwError "{name} rests on the axiom {used}"
      -- A `partial` definition is opaque to every proof, so its code contradicts none.
      let isReplaced := (Compiler.getImplementedBy? env name).isSome || isExtern env name
      if isReplaced && !(constant matches .opaqueInfo _) then
        throwError "{name} is compiled from other code"
      if constant matches .thmInfo _ then theorems := theorems + 1
  unless env.contains ``Lollicert.verify_sound && theorems > 0 do throwError "nothing was checked"
