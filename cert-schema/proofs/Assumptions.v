(** Prints every axiom that the final theorems rest on. Nothing is imported, so the names are printed in full. *)

From Zonocert Require Soundness Caratheodory Outputs Example Wheel Discrete.

Definition theorems := (
  Soundness.soundness,
  Soundness.closed_loop_is_safe,
  Soundness.closed_loop_goes_on,
  Soundness.some_controller,
  Soundness.extension_is_sound,
  Soundness.extended_loop_is_safe,
  Caratheodory.caratheodory_is_solution,
  Caratheodory.solution_derivative,
  Outputs.output_row_found,
  Outputs.update_map_found,
  Example.example_premises,
  Example.example_claim,
  Wheel.wheel_premises,
  Discrete.discrete_premises
).

Print Assumptions theorems.
