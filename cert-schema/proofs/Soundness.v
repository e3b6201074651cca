(** The final theorem. Claim.v defines its words, and Rules.v defines [premises]. *)

From Zonocert Require Export Claim Rules.
From Zonocert Require Import Loop ClosedLoop.

(** Take a plant [P] whose field is continuous, and a certificate [C] that meets the premises. *)
Theorem soundness : forall P C, continuous_field P -> premises P C ->

  (** Then its envelope is admissible, safe and invariant over one period, solutions exist, and the initial box is
      in [S]. *)
  claim P (envelope C) /\

  (** So run the closed loop from any state of [S], under any disturbance, for any time [T], with any controller
      that picks its inputs from the envelope. *)
  forall u w x T, in_S P (envelope C) (x 0) -> disturbance P w -> closed_loop P (envelope C) u w T x ->

    (** The state is safe at every instant. *)
    (forall t, 0 <= t <= T -> safe P (x t)) /\

    (** At every sample the envelope has an input to offer, and that input is admissible. *)
    (forall k, sample P k <= T -> in_E P (envelope C) (x (sample P k)) (u k) /\ admissible P (u k)).

Proof.
  intros P C Hf HC. pose proof (premises_give_claim P Hf C HC) as Hclaim. pose proof (period_positive P C HC).
  split; auto. intros u w x T ? ? ?. split; [eapply always_safe; eauto|].
  intros k ?. split; [|eapply claim_admissible; [eauto|]]; eapply samples_in_E; eauto.
Qed.
