(** A certificate for a plant in which no state flows, so that its run has no steps.

    At every sample [x] becomes [x/2 + w], with [|w| ≤ 1/2]. It must keep [x ≤ 1] or [2 ≤ x]. The envelope is
    [|x| ≤ 1], which touches a wall. *)

From Zonocert Require Import Numbers.

Definition discrete : plant := {|
  states := 1; inputs := 0; disturbances := 1;
  equations _ := Update (Binary Add (Binary Divide (Var 0) (Number 2)) (Var 1));
  angles := [];
  w_low _ := -1 / 2; w_high _ := 1 / 2;
  period := 1;
  state_halfspaces := [];
  input_halfspaces := [];
  input_values _ := None;
  conditions := [ [ [Linear {| normal := single 0 1; limit := 1 |}];
                    [Linear {| normal := single 0 (-1); limit := -2 |}] ] ];
  until := [];
  initial := None
|}.

Definition discrete_snapshot : snapshot := {|
  box_centre _ := 0; box_radius _ := 1;
  update_mid _ := 0; update_rad _ := 1 / 2;
  update_map := Some (fun _ => {| offset := 0; slope _ := 1 / 2; error := 0 |});
  snapshot_outputs := []
|}.

Definition discrete_certificate : certificate := {|
  pieces := [ {|
    piece_landing := {| shape := {| generators := 1; entry := table [[0; 1]] |}; inverse := table [[1]] |};
    runs := Leaf {| steps := []; run_snapshot := Some discrete_snapshot; run_choices _ := O;
                    run_cover := Leaf (Inside 0 (fun _ => 0%Z) (table [])) |}
  |} ];
  targets := [];
  initial_by := None
|}.

Lemma discrete_snapshot_passes : snapshot_passes discrete discrete_snapshot.
Proof.
  split; try easy.
  - intros. numbers.
  - intros k _. numbers.
  - intros U v x u w _ _ i g _ [= <-]. cbn. repeat split; auto; (discriminate || lra).
  - intros U v x u w i g [= <-] (_ & _ & Hw) _ [= <-]. evaluate. rewrite (Hw O (le_n _)). numbers.
Qed.

Theorem discrete_premises : premises discrete discrete_certificate.
Proof.
  split; [numbers|intros (? & ? & ? & [] & _)| | |exact I|exact I].
  - split; [intros; left; repeat constructor; auto|easy|].
    intros c alternative part [<-|[<-|[]]]; [easy|]. intros [<-|[<-|[]]] [<-|[]] j [].
  - each_member. do 3 (split; [easy|]). split.
    + intros (? & ? & _ & [=]).
    + exact I.
    + intros N [= <-]. split; [exact discrete_snapshot_passes|]. each_index j. numbers.
    + split; auto. intros [|[|]] c [= <-]. eexists. split; [reflexivity|]. each_member.
      split; [left; each_member; numbers|easy].
    + right. do 2 eexists. split; [reflexivity|]. split; [reflexivity|]. split; auto.
      eexists. split; [reflexivity|]. right. exists (fun _ => 1), 0, 1.
      split; [intros; lra|split; [lra|]..|]; each_index j; numbers.
Qed.
