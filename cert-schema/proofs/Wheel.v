(** A certificate with an angle, an update, a listed input, an either-or condition and an ending.

    A wheel turns with [θ' = u], where [u] is [-1] or [1]. A counter [c ≥ 0] has no upper bound, and goes up by 1 at
    every sample. At every instant [u ≤ 0] or [u·sin θ ≤ c + 1]. The claim ends when [4 ≤ c²]. The envelope has [u = 1],
    every angle, and [0 ≤ c ≤ 2]. *)

From Zonocert Require Import Numbers.

Definition counted := Binary Add (Var 1) (Number 1).
Definition drive := Binary Multiply (Var 2) (Call Sin (Var 0)).
Definition squared := Call (Power 2) (Var 1).

Definition wheel : plant := {|
  states := 2; inputs := 1; disturbances := 0;
  equations i := match i with O => Flow (Var 2) | _ => Update counted end;
  angles := [O];
  w_low _ := 0; w_high _ := 0;
  period := 1;
  state_halfspaces := [ {| normal := single 1 (-1); limit := 0 |} ];
  input_halfspaces := [];
  input_values _ := Some [-1; 1];
  conditions := [ [ [Linear {| normal := single 2 1; limit := 0 |}]; [Nonlinear drive counted] ] ];
  until := [ [Nonlinear (Number 4) squared] ];
  initial := None
|}.

Definition box_sides (θ c u : R) : vector := fun j => nth j [θ; c; u] 0.

(** [θ] gains [τ·u ± τ/4]. The counter stands still. *)
Definition wheel_model : model := {|
  duration := 1;
  centre := box_sides 0 1 0; radius := box_sides 8 1 1;
  mid _ := 0; rad _ := 0;
  increment i := match i with O => [Build_term 1 [2%nat] 1] | _ => [] end;
  remainder i := match i with O => [1 / 4] | _ => [] end;
  degree := 1;
  rounding _ _ := 0;
  stands_still i := i =? 1
|}.

(** [drive − counted ≤ −c], and the tangent [4 − c² ≤ 8 − 4c]. *)
Definition drive_output := Build_output drive counted {| normal := single 1 (-1); limit := 0 |}.
Definition squared_output := Build_output (Number 4) squared {| normal := single 1 (-4); limit := -8 |}.

Definition wheel_snapshot : snapshot := {|
  box_centre := box_sides 0 1 0; box_radius := box_sides 10 2 1;
  update_mid _ := 0; update_rad _ := 0;
  update_map := Some (fun _ => {| offset := 1; slope := single 1 1; error := 0 |});
  snapshot_outputs := [drive_output; squared_output]
|}.

Definition wheel_shape : zonotope := {| generators := 2; entry := table [[0; 8; 0]; [1; 0; 1]; [1]] |}.

(** Where the counter stays at most 2, the lower angles land in the piece, and the higher ones a turn further on.
    Elsewhere the claim ends. *)
Definition wheel_run : run := {|
  steps := [ {| step_model := wheel_model; boxed := []; boxed_rounding _ := 0; step_choices _ := 1%nat;
               step_snapshot := Some wheel_snapshot |} ];
  run_snapshot := Some wheel_snapshot;
  run_choices _ := O;
  run_cover := Split 2
    (Split 1 (Leaf (Inside 0 (fun _ => 0%Z) (table [])))
             (Leaf (Inside 0 (fun i => match i with O => 1 | _ => 0 end%Z) (table []))))
    (Leaf (Ended 0 (fun _ => O) (Some wheel_snapshot)))
|}.

Definition wheel_certificate : certificate := {|
  pieces := [ {| piece_landing := {| shape := wheel_shape; inverse := table [[1 / 8; 0]; [0; 1]] |};
                 runs := Leaf wheel_run |} ];
  targets := [];
  initial_by := None
|}.

Lemma wheel_face σ : σ = 1 \/ σ = -1 -> face wheel wheel_model 0 σ.
Proof.
  intros Hσ τ z η ρ v x u w (_ & _ & _ & _ & _ & _ & Hu & _) _.
  evaluate. rewrite (Hu O (le_n _)). evaluate. destruct Hσ; subst σ; lra.
Qed.

Lemma wheel_enclose : enclose wheel wheel_model.
Proof.
  split.
  - numbers.
  - each_index j; numbers.
  - intros k Hk. cbn in Hk. lia.
  - intros [|i] t _; [intros [<-|[]]; cbn; lia|easy].
  - intros [|i] t _; [intros [<-|[]]; cbn; lia|easy].
  - each_index i; numbers.
  - intros τ z η ρ v x u w _ [|i] f _ [= <-]. cbn. lia.
  - each_index i; [auto using wheel_face|now left].
  - split; auto. each_index i; (split; [|each_member]; cbn; lia).
  - intros τ z η ρ v x u w [|i]; easy.
Qed.

Lemma wheel_snapshot_passes : snapshot_passes wheel wheel_snapshot.
Proof.
  split.
  - each_index j; numbers.
  - intros k Hk. cbn in Hk. lia.
  - intros x u o _ [<-|[<-|[]]]; repeat split; cbn; (lia || discriminate).
  - intros U v x u w _ _ [|i] g _ [= <-]. repeat split; cbn; (lia || discriminate).
  - intros x u o Hbox [<-|[<-|[]]]; evaluate.
    + specialize (Hbox 2%nat (le_n _)). apply abs_le in Hbox. cbn in Hbox. pose proof (SIN_bound (x O)). nra.
    + pose proof (pow2_ge_0 (x 1%nat - 2)). lra.
  - intros U v x u w [|i] g [= <-] _ _ [= <-]. numbers.
Qed.

Lemma wheel_run_passes : run_passes wheel (landings wheel_certificate) wheel_shape wheel_run wheel_shape.
Proof.
  pose proof PI_4. pose proof PI2_3_2. split.
  - intros _. numbers.
  - split; [|exact I]. split; [exact wheel_enclose|]. split; [|split; [|split]].
    + each_index j; numbers.
    + each_index k. each_member. numbers.
    + each_member; intros N [= <-]; (split; [exact wheel_snapshot_passes|]); each_index j; numbers.
    + intros [|[|]] c [= <-]. eexists. split; [reflexivity|]. each_member.
      exists drive_output. split; [exists wheel_snapshot; cbn; auto|]. each_member; each_member; numbers.
  - intros N [= <-]. split; [exact wheel_snapshot_passes|]. each_index j; numbers.
  - intros []. exists O. eexists. split; [cbn; lia|reflexivity].
  - right. do 2 eexists. split; [reflexivity|]. split; [reflexivity|]. split; [lia|]. split; [split; [lia|split]|].
    1,2: split; [each_index i; cbn; auto|]; eexists; split; [reflexivity|]; right; exists (fun _ => 1), 0, 8;
      split; [intros; lra|split; [lra|]..|]; each_index j; numbers.
    split; [|split; [|split]].
    + intros N [= <-]. split; [exact wheel_snapshot_passes|]. each_index j; numbers.
    + eexists. split; [reflexivity|]. each_member.
      exists squared_output. split; [exists wheel_snapshot; cbn; auto 6|]. each_member. each_member. numbers.
    + each_member. numbers.
    + intros [|[|]] c [= <-] []. exists [Nonlinear drive counted], (Nonlinear drive counted), 2%nat. cbn. intuition.
Qed.

Theorem wheel_premises : premises wheel wheel_certificate.
Proof.
  assert (Hfree : forall j, has_kind wheel Periodic (Var (S j))) by (intros; apply kind_variable; cbn; lia).
  assert (has_kind wheel Periodic (Call Sin (Var 0))) by (apply kind_circular, kind_angle; left; auto).
  split; [numbers| | | |exact I|exact I].
  - intros (alternative & part & j & [<-|[]] & [<-|[]] & ? & ?). cbn in *. lia.
  - split.
    + intros [|i] _; cbn; unfold counted; auto using kind_binary, kind_number.
    + each_member. each_member. reflexivity.
    + intros c alternative part Hc. revert alternative part. revert c Hc.
      each_member; intros alternative part Halternative; revert part; revert alternative Halternative;
        each_member; each_member; cbn; unfold drive, counted, squared; auto using kind_binary, kind_call, kind_number.
      intros j [<-|[]]. reflexivity.
  - each_member. split; [easy|]. split; [|split; [each_member; numbers|exact wheel_run_passes]].
    intros [|j] l ? [= <-]; [|cbn in *; lia]. split; [cbn; auto|]. each_index c; reflexivity.
Qed.
