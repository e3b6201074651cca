(** Choices that need no axiom of choice: among countably many, by taking the first; and in a closed and bounded set,
    by taking the largest, entry after entry. They make the solution of a period a function of its start. *)

From Coq Require Import Cantor ConstructiveEpsilon ClassicalDedekindReals.
From Zonocert Require Export Limits.

Lemma decide (Q : Prop) : {Q} + {~ Q}.
Proof. destruct (sig_not_dec Q); [left; apply NNPP|right]; auto. Qed.

Lemma pick_index (Q : nat -> Prop) : (exists k, Q k) -> {k | Q k}.
Proof. apply constructive_indefinite_ground_description_nat. intros. apply decide. Qed.

Lemma pick_listed {A} (l : list A) (Q : A -> Prop) : (exists a, In a l /\ Q a) -> {a | In a l /\ Q a}.
Proof.
  induction l as [|a l IH]; intros H; [exfalso; destruct H as (? & [] & _)|].
  destruct (decide (Q a)); [exists a; simpl; auto|].
  destruct IH as (b & ? & ?); [destruct H as (b & [<-|] & ?); [easy|eauto]|]. exists b. simpl. auto.
Qed.

(** One number codes any finite list of whole numbers. *)
Fixpoint decode (code i : nat) : Z :=
  let (first, rest) := of_nat code in
  match i with
  | O => let (a, b) := of_nat first in (Z.of_nat a - Z.of_nat b)%Z
  | S i => decode rest i
  end.

Lemma encode d : forall Q : nat -> Z -> Prop,
  (forall i, (i < d)%nat -> exists k, Q i k) -> exists code, forall i, (i < d)%nat -> Q i (decode code i).
Proof.
  induction d; intros Q H; [exists O; lia|]. destruct (H O) as [k Hk]; [lia|].
  destruct (IHd (fun i => Q (S i))) as [rest Hrest]; [intros; apply H; lia|].
  exists (to_nat (to_nat (Z.to_nat k, Z.to_nat (- k)), rest)).
  intros [|i] Hi; cbn [decode]; rewrite !cancel_of_to; [|apply Hrest; lia].
  replace (_ - _)%Z with k by lia. auto.
Qed.

Section Closed.
  Variables (d : nat) (low high : vector).

  Definition near_vector (v : vector) := closing (fun _ => True) (fun v' => distance d v' v).
  #[export] Instance near_vector_filter v : Filter (near_vector v) := closing_filter _ _.

  Lemma near_vector_entry v i : (i < d)%nat -> tends (near_vector v) (fun v' => v' i) (v i).
  Proof. intros. apply tends_closing. intros. apply entry_le_distance. auto. Qed.

  Definition closed (K : vector -> Prop) := forall v, ~ K v -> near_vector v (fun v' => ~ K v').

  Lemma closed_and K K' : closed K -> closed K' -> closed (fun v => K v /\ K' v).
  Proof. intros H H' v [N|N]%not_and_or; [apply (weaken _ _ (H v N))|apply (weaken _ _ (H' v N))]; tauto. Qed.

  Lemma closed_equations e (g : vector -> vector) y :
    (forall v i, (i < e)%nat -> tends (near_vector v) (fun v' => g v' i) (g v i)) -> closed (fun v => same e y (g v)).
  Proof.
    intros Hg v [i [Hi ?]%imply_to_and]%not_all_ex_not.
    apply (weaken _ _ (Hg v i Hi (Rabs (y i - g v i)) ltac:(by_cases))). intros v' ? E. rewrite (E i Hi) in *. lra.
  Qed.

  Lemma largest_entry K j : (j < d)%nat -> closed K -> (exists v, in_box d low high v /\ K v) ->
    {r | exists v, in_box d low high v /\ K v /\ v j = r}.
  Proof.
    intros Hj HK Hsome. destruct (completeness (fun r => exists v, in_box d low high v /\ K v /\ v j = r))
      as (r & upper & least).
    { exists (high j). intros r (v & Hv & _ & <-). apply Hv, Hj. }
    { destruct Hsome as (v & ? & ?). eauto. }
    exists r. apply NNPP. intros Hmissed.
    destruct (box_compact low high d (fun δ v => K v -> v j <= r - δ)) as (δ & Hδ & Hall).
    - intros δ δ' v ? H Hv. specialize (H Hv). lra.
    - intros v Hv. destruct (classic (K v)) as [Hin|Hout].
      + assert (v j < r) by (destruct (upper (v j)); [eauto|auto|elim Hmissed; eauto]).
        exists ((r - v j) / 2). split; [lra|]. intros v' _ ? _. pose proof (entry_le_distance d v' v j Hj). by_cases.
      + destruct (HK v Hout) as (δ & ? & Hnear). exists δ. split; auto. intros v' _ ? ?. elim (Hnear v'); auto.
    - enough (r <= r - δ) by lra. apply least. intros r' (v & ? & ? & <-). auto.
  Qed.

  Theorem pick_closed K : closed K -> (exists v, in_box d low high v /\ K v) ->
    {y | exists v, in_box d low high v /\ K v /\ same d y v}.
  Proof.
    intros HK Hsome.
    enough (H : forall j, (j <= d)%nat -> {y | exists v, in_box d low high v /\ K v /\ same j y v}) by auto.
    induction j as [|j IH]; intros Hj.
    - exists low. destruct Hsome as (v & ? & ?). exists v. split; auto. split; auto. intros i. lia.
    - destruct IH as [y Hy]; [lia|]. destruct (largest_entry (fun v => K v /\ same j y v) j) as [r Hr]; auto.
      { apply closed_and, (closed_equations j (fun v => v)); auto. intros. apply near_vector_entry. lia. }
      exists (join j y (fun _ => r)). destruct Hr as (v & ? & [? Hsame] & <-). exists v. split; auto. split; auto.
      intros i Hi. unfold join. index_cases; auto. f_equal. lia.
  Qed.
End Closed.

Lemma pick_weights d Z y : member d Z y -> {λ | weights Z λ /\ same d y (fun i => dot (columns Z) (Z i) λ)}.
Proof.
  intros Hy. assert (Hcolumns : (0 < columns Z)%nat) by (unfold columns; lia).
  destruct (pick_closed (columns Z) (fun _ => -1) (fun _ => 1)
    (fun λ => same 1 (fun _ => 1) λ /\ same d y (fun i => dot (columns Z) (Z i) λ))) as [λ H].
  - apply closed_and; [apply (closed_equations _ 1 (fun λ => λ))|apply closed_equations]; intros.
    + apply near_vector_entry. lia.
    + apply tends_dot. intros. apply near_vector_entry. auto.
  - destruct Hy as (λ & [? Hλ] & ?). exists λ. split; [intros k Hk; apply (abs_le _ 1); auto|].
    split; auto. intros [|]; auto. lia.
  - exists λ. destruct H as (μ & Hμ & [Hfirst Hsame] & E). repeat split.
    + rewrite E, <- Hfirst; auto.
    + intros k Hk. rewrite E by auto. apply (abs_le _ 1), Hμ, Hk.
    + intros i Hi. rewrite (dot_same _ _ _ _ E). auto.
Qed.
