(** A plant and a certificate that meet the theorem's premises.

    [x' = x²/32 + u + w] is sampled every second, with [|x| ≤ 1], [|u| ≤ 1] and [|w| ≤ 1/16]. The envelope allows
    every [x] with [|x| ≤ 1], and any [u] within [1/16] of [−3x/4]. *)

From Zonocert Require Import Numbers.

Definition example_plant : plant := {|
  states := 1; inputs := 1; disturbances := 1;
  equations _ := Flow (Binary Add (Binary Add (Binary Divide (Call (Power 2) (Var 0)) (Number 32)) (Var 1)) (Var 2));
  angles := [];
  w_low _ := -1 / 16; w_high _ := 1 / 16;
  period := 1;
  state_halfspaces := unit_bounds;
  input_halfspaces := unit_bounds;
  input_values _ := None;
  conditions := [];
  until := [];
  initial := Some (fun _ => -1 / 2, fun _ => 1 / 2)
|}.

(** [p = τ·z₀²/32 + τ·z₁ + Ω/16] and [e = τ/4]. *)
Definition example_model : model := {|
  duration := 1;
  centre _ := 0; radius _ := 1;
  mid _ := 0; rad _ := 1 / 16;
  increment _ := [ Build_term 0 [2%nat] (1 / 16); Build_term 1 [O; O] (1 / 32); Build_term 1 [1%nat] 1 ];
  remainder _ := [1 / 4];
  degree := 1;
  rounding _ _ := 0;
  stands_still _ := false
|}.

Definition example_shape : zonotope := {| generators := 2; entry := table [[0; 1; 0]; [0; -3 / 4; 1 / 16]] |}.

(** One step, which lands in the piece itself with [Γ = 0] and an inverse that is only approximate. *)
Definition example_run : run := {|
  steps := [ {| step_model := example_model; boxed := [2%nat]; boxed_rounding _ := 0; step_choices _ := O;
               step_snapshot := None |} ];
  run_snapshot := None;
  run_choices _ := O;
  run_cover := Leaf (Inside 0 (fun _ => 0%Z) (table []))
|}.

Definition example_certificate : certificate := {|
  pieces := [ {| piece_landing := {| shape := example_shape; inverse := table [[15 / 16]] |};
                 runs := Split 1 (Leaf example_run) (Leaf example_run) |} ];
  targets := [];
  initial_by := Some (Exact 0 (table [[0; 1 / 2]]))
|}.

Lemma example_face σ : σ = 1 \/ σ = -1 -> face example_plant example_model 0 σ.
Proof.
  intros Hσ τ z η ρ v x u w (Hτ & Hz & Hη & Hρ & _ & Hx & Hu & Hw) _.
  pose proof (Hz 0%nat ltac:(cbn; lia)) as Hz0. specialize (Hz 1%nat ltac:(cbn; lia)).
  specialize (Hη O (le_n _)). specialize (Hρ O (le_n _)). rewrite abs_le in Hz0, Hz, Hη, Hρ.
  assert (0 <= z O * z O <= 1) by nra.
  assert (Hrange : -3 * (7 / 8) <= x O <= 3 * (7 / 8)).
  { rewrite (Hx O (le_n _)). set (speed := η O / 16 + z O * z O / 32 + z 1%nat + ρ O / 4).
    replace (enclosure _ _ _ _ _ _ _) with (z O + τ * speed) by (evaluate; lra).
    assert (Hspeed : -3 / 2 <= speed <= 3 / 2) by (unfold speed; lra). clear - Hτ Hz0 Hspeed. nra. }
  assert (0 <= x O * x O <= 7) by (clear - Hrange; nra).
  evaluate. rewrite (Hu O (le_n _)), (Hw O (le_n _)). evaluate. destruct Hσ; subst σ; lra.
Qed.

Lemma example_enclose : enclose example_plant example_model.
Proof.
  split; try (intros; numbers); try easy.
  - intros k _. numbers.
  - intros i t _ [<-|[<-|[<-|[]]]]; cbn; lia.
  - intros i t _ [<-|[<-|[<-|[]]]]; cbn; lia.
  - intros τ z η ρ v x u w _ i f _ [= <-]. simpl. repeat split; auto; (discriminate || lra).
  - each_index i. auto using example_face.
  - repeat split; auto. intros t [<-|[<-|[<-|[]]]]; cbn; lia.
Qed.

Lemma example_run_passes σ : σ = 1 \/ σ = -1 ->
  run_passes example_plant (landings example_certificate) example_shape example_run (half example_shape 1 σ).
Proof.
  intros Hσ. split.
  - intros _. numbers.
  - split; [|exact I]. split; [exact example_enclose|]. split; [|split; [|split]].
    + each_index j; destruct Hσ; subst σ; numbers.
    + each_index k. each_member; destruct Hσ; subst σ; numbers.
    + easy.
    + intros [|]; easy.
  - easy.
  - intros []. exists O. eexists. split; [auto|reflexivity].
  - left. split; [intros (? & ? & _ & [=])|]. split; auto.
    eexists. split; [reflexivity|]. right. exists (fun _ => 1), (1 / 16), (2 / 3).
    split; [intros; lra|split; [lra|]..|]; each_index j; destruct Hσ; subst σ; numbers.
Qed.

Theorem example_premises : premises example_plant example_certificate.
Proof.
  split; [numbers|intros (? & ? & ? & [] & _)| | |exact I|].
  - split; [intros; repeat constructor; auto|intros H _ j []|intros c ? ? [<-|[]] []].
  - each_member. split; [|split; [easy|split]]; try (each_member; numbers).
    split; [cbn; lia|]. split; apply example_run_passes; auto.
  - eexists. split; [reflexivity|]. split; [|each_index i; numbers].
    intros [|j] [|[|c]] ? ?; unfold columns in *; try (cbn in *; lia); numbers.
Qed.

(** The conclusion is not empty either: [S] holds the state 1, which is on the edge of the safe set. *)
Theorem example_claim :
  claim example_plant (envelope example_certificate) /\ in_S example_plant (envelope example_certificate) (fun _ => 1).
Proof.
  split; [apply soundness, example_premises|]. exists (fun _ => -11 / 16), (fun _ => 1), example_shape.
  split; [left; auto|]. split; [left; auto|].
  exists (fun _ => 1). repeat split; [intros k _; numbers|each_index i; numbers].
Qed.
