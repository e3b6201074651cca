(** Prints every axiom that the final theorems rest on. Nothing is imported, so the names are printed in full. *)

From Zonocert Require Soundness Caratheodory Expressions Example.

Definition theorems := (
  Soundness.soundness,
  Caratheodory.caratheodory_is_solution,
  Caratheodory.solution_derivative,
  Expressions.expressions_continuous,
  Example.example_premises,
  Example.example_claim
).

Print Assumptions theorems.
