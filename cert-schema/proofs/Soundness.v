(** The final theorems. Claim.v defines their words, and Rules.v defines [premises]. *)

From Zonocert Require Export Claim Rules.
From Zonocert Require Import Landings ClosedLoop.

(** Take a plant [P], and a certificate [C] that meets the premises. Then its envelope is admissible, safe and
    invariant over one period, solutions exist and do not escape, and the initial box is in [S] or has ended. *)
Theorem soundness : forall P C, premises P C -> claim P (envelope C).
Proof. intros P C HC. rewrite <- (app_nil_r (envelope C)). apply (extended_claim P C HC []). easy. Qed.

(** Run the closed loop from any state that is in [S] or has ended, for any time [T], under any disturbances [w] between
    the samples and [v] in the jumps, with any inputs from the envelope. It is safe until the claim ends. *)
Theorem closed_loop_is_safe : forall P C w v u x T, premises P C -> disturbance P w -> disturbance P v ->
  in_S_or_ended P (envelope C) (sampled P x 0) ->
  closed_loop P (envelope C) w v u x T -> always_safe P (envelope C) v u x T.
Proof. intros P C w v u x T HC ? ? ? ?. apply (closed_loop_safe P _ w); auto using soundness. apply HC. Qed.

(** For any controller that picks from the envelope, and any disturbances, one trajectory from that state is a closed
    loop for every [T]. It goes on for ever, or until the claim ends. *)
Theorem closed_loop_goes_on : forall P C w v κ x0, premises P C -> disturbance P w -> disturbance P v ->
  in_S_or_ended P (envelope C) x0 -> picks_from_envelope P (envelope C) κ ->
  exists u x, sampled P x 0 = x0 /\ controls P κ u x /\ forall T, closed_loop P (envelope C) w v u x T.
Proof.
  intros P C w v κ x0 HC Hw ? ? ?. apply closed_loop_exists; auto using soundness.
  rewrite <- (app_nil_r (envelope C)). apply (extended_solver P C HC []); easy.
Qed.

(** There is such a controller. *)
Theorem some_controller : forall P C, exists κ, picks_from_envelope P (envelope C) κ.
Proof. intros. apply controller_exists. Qed.

(** The claim stays true when the pieces of any number of extensions join the envelope. *)
Theorem extension_is_sound : forall P C Xs, premises P C -> (forall X, In X Xs -> extends P C X) ->
  claim P (extended_envelope C Xs).
Proof. intros. apply extended_claim; auto. Qed.

(** So a closed loop is safe if it takes each pair from the envelope or from any of them. *)
Theorem extended_loop_is_safe : forall P C Xs w v u x T, premises P C -> (forall X, In X Xs -> extends P C X) ->
  disturbance P w -> disturbance P v -> let E := extended_envelope C Xs in
  in_S_or_ended P E (sampled P x 0) -> closed_loop P E w v u x T -> always_safe P E v u x T.
Proof.
  intros P C Xs w v u x T HC ? ? ? E ? ?. apply (closed_loop_safe P _ w); auto; [apply HC|].
  apply extension_is_sound; auto.
Qed.
