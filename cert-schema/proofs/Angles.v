(** Angles: if a plant passes the test of syntax, whole turns change nothing. *)

From Coq Require Import FunctionalExtensionality.
From Zonocert Require Export Rules Conditions Motion Choice.

Lemma whole_turns g : (forall r k, g (r + 2 * INR k * PI) = g r :> R) -> forall r k, g (r + 2 * PI * IZR k) = g r.
Proof.
  intros H r k. rewrite <- (H _ (Z.to_nat (- k))), <- (H r (Z.to_nat k)). f_equal. rewrite !INR_IZR_INZ.
  replace (Z.of_nat (Z.to_nat k)) with (k + Z.of_nat (Z.to_nat (- k)))%Z by lia. rewrite plus_IZR. ring.
Qed.

Section Angles.
  Variable P : plant.
  Notation n := (states P).
  Notation m := (inputs P).
  Notation q := (disturbances P).

  (** [turned], for [d] variables. *)
  Definition turned_in d (y y' : vector) := forall i, (i < d)%nat ->
    y' i = y i \/ In i (angles P) /\ exists k : Z, y' i = y i + 2 * PI * IZR k.

  Lemma turned_same x x' : same n x x' -> turned P x x'.
  Proof. intros E i Hi. rewrite E; auto. Qed.

  Lemma turned_refl x : turned P x x.
  Proof. left. auto. Qed.

  Lemma turned_sym x x' : turned P x x' -> turned P x' x.
  Proof.
    intros H i Hi. destruct (H i Hi) as [|(? & k & ?)]; auto. right. split; auto. exists (- k)%Z. rewrite opp_IZR. lra.
  Qed.

  Lemma turned_trans x y z : turned P x y -> turned P y z -> turned P x z.
  Proof.
    intros H H' i Hi. destruct (H i Hi) as [<-|(? & k & ?)]; auto. right. split; auto.
    destruct (H' i Hi) as [|(_ & k' & ?)]; [exists k|exists (k + k')%Z; rewrite plus_IZR]; lra.
  Qed.

  Lemma turned_join d x x' u : turned P x x' -> turned_in d (join n x u) (join n x' u).
  Proof. intros H i _. unfold join. index_cases; auto. Qed.

  Lemma pick_turned x (Q : vector -> Prop) : (forall y y', same n y' y -> Q y -> Q y') ->
    (exists x', turned P x x' /\ Q x') -> {x' | turned P x x' /\ Q x'}.
  Proof.
    intros HQ H. set (option := fun code i => x i + 2 * PI * IZR (decode code i)).
    destruct (pick_index (fun code => turned P x (option code) /\ Q (option code))) as [code ?]; [|eauto].
    destruct H as (x' & Hturned & ?). destruct (encode n (fun i k => x i + 2 * PI * IZR k = x' i)) as [code E].
    { intros i Hi. destruct (Hturned i Hi) as [|(_ & k & ?)]; [exists 0%Z|exists k]; lra. }
    exists code. split; [|eauto]. intros i Hi. unfold option. rewrite E; auto.
  Qed.

  (** The test of syntax is right. *)
  Theorem kind_sound d y y' K E : turned_in d y y' -> has_kind P K E -> in_domain d E y ->
    in_domain d E y' /\
    match K with
    | Periodic => value E y' = value E y
    | Whole => exists k : Z, value E y' = value E y + 2 * PI * IZR k
    end.
  Proof.
    intros Hturned. induction 1 as [|j|g a _ IH|op a b _ IHa _ IHb|g a Hg _ IH|a _ IH|j|a _ IH|op a b Hop _ IHa _ IHb
                                    |c a _ IH|c a _ IH]; cbn [in_domain value].
    - auto.
    - intros Hj. destruct (Hturned j Hj); tauto.
    - intros [[? ->]%IH ?]. auto.
    - intros ([? ->]%IHa & [? ->]%IHb & ?). auto.
    - intros [[? [k ->]]%IH ?]. destruct Hg as [<-|[<-|[<-|[]]]]; simpl in *; unfold tan;
        rewrite ?(whole_turns sin sin_period), ?(whole_turns cos cos_period); auto.
    - intros [? ->]%IH. split; auto. exists 0%Z. ring.
    - intros Hj. split; auto. destruct (Hturned j Hj) as [|[]]; auto. exists 0%Z. lra.
    - intros [[? [k ->]]%IH _]. simpl. split; auto. exists (- k)%Z. rewrite opp_IZR. ring.
    - intros ([? [k ->]]%IHa & [? [k' ->]]%IHb & _). destruct Hop as [<-|[<-|[]]]; (split; [easy|]); simpl;
        [exists (k + k')%Z; rewrite plus_IZR|exists (k - k')%Z; rewrite minus_IZR]; ring.
    - intros (_ & [? [k ->]]%IH & _). split; [easy|]. exists (c * k)%Z. rewrite mult_IZR. simpl. ring.
    - intros ([? [k ->]]%IH & _). split; [easy|]. exists (c * k)%Z. rewrite mult_IZR. simpl. ring.
  Qed.

  Lemma compares_turned d c y y' : periodic_comparison P c -> turned_in d y y' -> compares d c y -> compares d c y'.
  Proof.
    intros Hc Hturned. destruct c as [H|low high]; simpl in *.
    - replace (dot d (normal H) y') with (dot d (normal H) y); auto. apply sum_ext. intros i Hi.
      destruct (Hturned i Hi) as [->|[Hangle _]]; auto. rewrite (Hc i Hangle). ring.
    - intros (Hlow & Hhigh & ?). destruct Hc as [Klow Khigh].
      destruct (kind_sound _ _ _ _ _ Hturned Klow Hlow) as [? ->], (kind_sound _ _ _ _ _ Hturned Khigh Hhigh) as [? ->].
      auto.
  Qed.

  Hypothesis HP : angle_periodic P.

  Lemma holds_turned d c y y' : In c (until P :: conditions P) -> turned_in d y y' -> holds d c y -> holds d c y'.
  Proof.
    intros Hc Hturned (alternative & ? & ?). exists alternative. split; auto. intros part ?.
    apply (compares_turned d part y); auto. apply (periodic_conditions P HP c alternative); auto.
  Qed.

  Lemma satisfies_turned x x' :
    turned P x x' -> satisfies n (state_halfspaces P) x -> satisfies n (state_halfspaces P) x'.
  Proof.
    intros ? Hx H HH. apply (compares_turned n (Linear H) x); [apply (periodic_halfspaces P HP)| |apply Hx]; auto.
  Qed.

  Lemma safe_turned x x' u : turned P x x' -> safe P x u -> safe P x' u.
  Proof.
    intros ? []. split; [eauto using satisfies_turned|]. intros c ?.
    apply (holds_turned _ c (join n x u)); simpl; auto using turned_join.
  Qed.

  Lemma in_S_or_ended_turned E x x' : turned P x x' -> in_S_or_ended P E x -> in_S_or_ended P E x'.
  Proof.
    intros Hturned [(u & y & Z & ? & ?)|(? & ? & ?)]; [left|right].
    - exists u, y, Z. eauto using turned_trans, turned_sym.
    - repeat split; [|eauto using satisfies_turned|intros c ? ?]; apply (holds_turned n _ x); simpl; auto.
  Qed.

  Lemma field_turned x x' u w : turned P x x' -> defined P x u w ->
    defined P x' u w /\ same n (field P x' u w) (field P x u w).
  Proof.
    intros Hturned Hdefined.
    assert (H : forall i f, (i < n)%nat -> equations P i = Flow f ->
      in_domain (n + m + q) f (arguments P x' u w) /\ value f (arguments P x' u w) = value f (arguments P x u w)).
    { intros i f Hi E. pose proof (periodic_equations P HP i Hi) as K. rewrite E in K.
      apply (kind_sound _ _ _ Periodic); eauto. apply turned_join, Hturned. }
    split; [intros i f ? ?; eapply H; eauto|]. intros i Hi. unfold field. destruct (equations P i) eqn:E; auto.
    eapply H; eauto.
  Qed.

  Lemma jump_turned first first' last last' u v : turned P first first' -> turned P last last' ->
    jump_defined P first u v -> jump_defined P first' u v /\ turned P (jump P first u v last) (jump P first' u v last').
  Proof.
    intros Hfirst Hlast Hdefined.
    pose proof (fun K g => kind_sound (n + m + q) _ _ K g (turned_join _ _ _ (join m u v) Hfirst)) as sound.
    split; [intros i g Hi E|intros i Hi; unfold jump; destruct (equations P i) as [|g] eqn:E; auto];
      pose proof (periodic_equations P HP i Hi) as K; rewrite E in K; specialize (Hdefined i g Hi E);
      destruct K as [K|[? K]]; destruct (sound _ _ K Hdefined); auto.
  Qed.

  (** The path [x], moved as a whole so that [from] goes to [to]. *)
  Definition moved (from to : vector) (x : R -> vector) t : vector := fun i => x t i + (to i - from i).

  Lemma moved_first to x a : moved (x a) to x a = to.
  Proof. extensionality i. unfold moved. ring. Qed.

  Lemma moved_turned from to x t : turned P from to -> turned P (x t) (moved from to x t).
  Proof.
    intros H i Hi. unfold moved. destruct (H i Hi) as [|(? & k & ?)]; [left|right; split; auto; exists k]; lra.
  Qed.

  Lemma moved_back from to x x' t : x' t = moved from to x t -> moved to from x' t = x t.
  Proof. intros E. unfold moved at 1. rewrite E. extensionality i. unfold moved. ring. Qed.

  Lemma solves_moved from to u w a b x W :
    turned P from to -> solves P u w a b x W -> solves P u w a b (moved from to x) W.
  Proof.
    intros Hturned (Hdefined & Hcontinuous & Hmoves).
    pose proof (fun t Ht => field_turned _ _ u (w t) (moved_turned from to x t Hturned) (Hdefined t Ht)) as Hfield.
    split; [apply Hfield|]. split.
    - intros i Hi. apply continuous_tends. intros t Ht.
      apply tends_plus; [exact (Hcontinuous i Hi t Ht)|apply tends_const].
    - intros c d s t B ? ? ? HB. unfold moved at 1 2. rewrite !dot_plus.
      eapply Rle_trans; [|apply (Hmoves c d s t B); auto]; [unfold dot; lra|].
      intros r Hr. rewrite <- (dot_same _ _ _ _ (proj2 (Hfield r ltac:(lra)))). auto.
  Qed.

  Lemma solution_moved from to u w a b x :
    turned P from to -> solution P u w a b x -> solution P u w a b (moved from to x).
  Proof. intros ? [W ?]. exists W. auto using solves_moved. Qed.
End Angles.
