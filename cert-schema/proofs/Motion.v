(** Solutions: cutting and joining them, and the field's continuity, uniformly in the disturbance. *)

From Zonocert Require Export Continuity.

Section Moves.
  Variables (n q : nat).

  Lemma moves_restrict a b a' b' x F W w : a <= a' -> b' <= b -> moves n q a b x F W w -> moves n q a' b' x F W w.
  Proof. intros ? ? Hmoves c d s t B ? ? ?. apply Hmoves; lra. Qed.

  Lemma moves_append a b c x F W w : moves n q a b x F W w -> moves n q b c x F W w -> moves n q a c x F W w.
  Proof.
    intros first second cx cw s t B ? ? ? Hslope.
    destruct (Rle_dec t b); [apply first; auto|]. destruct (Rle_dec b s); [apply second; auto|].
    pose proof (first cx cw s b B) as Hfirst. pose proof (second cx cw b t B) as Hsecond. cbv beta in *.
    specialize (Hfirst ltac:(lra) ltac:(lra) ltac:(lra) ltac:(intros; apply Hslope; lra)).
    specialize (Hsecond ltac:(lra) ltac:(lra) ltac:(lra) ltac:(intros; apply Hslope; lra)). lra.
  Qed.

  (** The disturbance may be measured in other units and from another origin. *)
  Lemma moves_affine (α β γ : vector) a b x F W w x' F' W' w' : moves n q a b x F W w ->
    (forall t, a <= t <= b -> same n (x' t) (x t) /\ same q (W' t) (fun k => α k * W t k + β k * t + γ k)) ->
    (forall t, a < t < b -> same n (F' t) (F t) /\ same q (w' t) (fun k => α k * w t k + β k)) ->
    moves n q a b x' F' W' w'.
  Proof.
    intros Hmoves Hpath Hslope c d s t B ? ? ? HB. set (d' := fun k => d k * α k).
    assert (path : forall r, a <= r <= b ->
      dot n c (x' r) + dot q d (W' r) = dot n c (x r) + (dot q d' (W r) + dot q d β * r + dot q d γ)).
    { intros r Hr. destruct (Hpath r Hr) as [Hx HW]. rewrite (dot_same _ _ _ _ Hx), (dot_same _ _ _ _ HW). f_equal.
      unfold dot, d'. rewrite <- sum_scale_r, <- !sum_plus. apply sum_ext. intros. ring. }
    rewrite !path by lra.
    enough (dot n c (x t) + dot q d' (W t) - (dot n c (x s) + dot q d' (W s)) <= (B - dot q d β) * (t - s)) by lra.
    apply Hmoves; auto. intros r Hr. specialize (HB r Hr). destruct (Hslope r) as [HF Hw]; [lra|].
    rewrite (dot_same _ _ _ _ HF), (dot_same _ _ _ _ Hw), dot_plus in HB.
    replace (dot q d' (w r)) with (dot q d (fun k => α k * w r k)); [lra|].
    apply sum_ext. intros. unfold d'. ring.
  Qed.

  Lemma moves_state a b x F W w i C s t : moves n q a b x F W w -> (i < n)%nat -> a <= s -> s <= t -> t <= b ->
    (forall r, s < r < t -> Rabs (F r i) <= C) -> Rabs (x t i - x s i) <= C * (t - s).
  Proof.
    intros Hmoves Hi ? ? ? HC.
    assert (side : forall σ, σ = 1 \/ σ = -1 -> σ * (x t i - x s i) <= C * (t - s)).
    { intros σ Hσ. eapply Rle_trans; [|apply (Hmoves (single i σ) (fun _ => 0) s t C); auto; intros r Hr];
        cbv beta; rewrite !dot_single, !dot_zero by auto; [lra|].
      specialize (HC r Hr). destruct Hσ; subst; by_cases. }
    pose proof (side 1). pose proof (side (-1)). by_cases.
  Qed.
End Moves.

Lemma moves_swap n q a b x F W w : moves n q a b x F W w -> moves q n a b W w x F.
Proof.
  intros H c d s t B ? ? ? HB. eapply Rle_trans; [|apply (H d c s t B); auto]; cbv beta; [lra|].
  intros r Hr. specialize (HB r Hr). lra.
Qed.

Definition glue {A} (b : R) (x x' : R -> A) t := if Rle_dec t b then x t else x' t.

Lemma glue_left {A} b (x x' : R -> A) t : t <= b -> glue b x x' t = x t.
Proof. unfold glue. destruct Rle_dec; easy. Qed.

Lemma continuous_restrict a b a' b' g : a <= a' -> b' <= b -> continuous_on a b g -> continuous_on a' b' g.
Proof.
  intros ? ? Hg t Ht ε Hε. destruct (Hg t ltac:(lra) ε Hε) as (δ & ? & Hnear).
  exists δ. split; auto. intros. apply Hnear; lra.
Qed.

Lemma continuous_glue a b c g g' : continuous_on a b g -> continuous_on b c g' -> g' b = g b ->
  continuous_on a c (glue b g g').
Proof.
  intros Hg Hg' Hb t Ht ε Hε.
  assert (left : exists δ, 0 < δ /\ forall s, a <= s <= b -> Rabs (s - t) < δ -> Rabs (g s - glue b g g' t) < ε).
  { unfold glue. destruct (Rle_dec t b); [apply Hg; lra|exists (t - b); split; intros; by_cases]. }
  assert (right : exists δ, 0 < δ /\ forall s, b <= s <= c -> Rabs (s - t) < δ -> Rabs (g' s - glue b g g' t) < ε).
  { unfold glue. destruct (Rle_dec t b) as [[|E]|]; [exists (b - t); split; intros; by_cases| |apply Hg'; lra].
    rewrite E, <- Hb. apply Hg'; lra. }
  destruct left as (δ1 & H1 & left), right as (δ2 & H2 & right).
  destruct (positive_below _ _ H1 H2) as (δ & ? & ? & ?). exists δ. split; auto. intros s ? ?.
  unfold glue at 1. destruct (Rle_dec s b); [apply left|apply right]; lra.
Qed.

Section Solutions.
  Variables (P : plant) (u : vector).
  Notation n := (states P).
  Notation q := (disturbances P).
  Notation bounded := (in_box q (w_low P) (w_high P)).

  Lemma disturbance_norm w : bounded w -> norm q w <= norm q (w_low P) + norm q (w_high P).
  Proof. intros Hw. unfold norm. rewrite <- sum_plus. apply sum_le. intros k Hk. specialize (Hw k Hk). by_cases. Qed.

  Lemma solves_restrict w a b a' b' x W : solves P u w a b x W -> a <= a' -> b' <= b -> solves P u w a' b' x W.
  Proof.
    intros (Hdefined & Hcontinuous & Hmoves) ? ?. repeat split.
    - intros. apply Hdefined. lra.
    - eauto using continuous_restrict.
    - eauto using moves_restrict.
  Qed.

  Lemma solution_restrict w a b a' b' x : solution P u w a b x -> a <= a' -> b' <= b -> solution P u w a' b' x.
  Proof. intros [W ?] ? ?. exists W. eauto using solves_restrict. Qed.

  (** A state whose derivative is zero along a solution does not move. *)
  Lemma solution_still w a b x i t : solution P u w a b x -> (i < n)%nat -> a <= t <= b ->
    (forall r, a < r < t -> field P (x r) u (w r) i = 0) -> x t i = x a i.
  Proof.
    intros (W & _ & _ & Hmoves) Hi Ht Hzero. enough (Rabs (x t i - x a i) <= 0 * (t - a)) by by_cases.
    apply (moves_state _ _ _ _ _ _ _ _ _ _ _ _ Hmoves); auto; try lra. intros. rewrite Hzero by auto. by_cases.
  Qed.

  Lemma solution_instant w a x0 : defined P x0 u (w a) -> solution P u w a a (fun _ => x0).
  Proof.
    intros. exists (fun _ _ => 0). repeat split.
    - intros. replace t with a by lra. auto.
    - intros. apply continuous_tends. intros. apply tends_const.
    - intros c d s t B ? ? ? _. replace t with s by lra. lra.
  Qed.

  Lemma solution_append w a b c x x' : solution P u w a b x -> solution P u w b c x' -> same n (x' b) (x b) ->
    solution P u w a c (glue b x x').
  Proof.
    intros (W & Hd & Hc & Hm) (W' & Hd' & Hc' & Hm') Hb.
    exists (glue b W (fun t k => W' t k + (W b k - W' b k))). repeat split.
    - intros. unfold glue. destruct Rle_dec; [apply Hd|apply Hd']; lra.
    - intros i Hi. apply continuous_tends. intros t Ht.
      replace (glue b x x' t i) with (glue b (fun t => x t i) (fun t => x' t i) t)
        by (unfold glue; destruct Rle_dec; auto).
      eapply tends_ext; [exact (continuous_glue a b c _ _ (Hc i Hi) (Hc' i Hi) (Hb i Hi) t Ht)|].
      intros s. unfold glue. destruct Rle_dec; auto.
    - apply (moves_append _ _ a b c).
      + apply (moves_affine n q (fun _ => 1) (fun _ => 0) (fun _ => 0) _ _ _ _ _ _ _ _ _ _ Hm);
          intros; unfold glue; destruct Rle_dec; split; intros i Hi; lra.
      + apply (moves_affine n q (fun _ => 1) (fun _ => 0) (fun k => W b k - W' b k) _ _ _ _ _ _ _ _ _ _ Hm');
          intros; unfold glue; destruct Rle_dec; split; intros i Hi; try lra;
          replace t with b by lra; [rewrite Hb; auto|lra].
  Qed.

  Lemma tends_field {X} {F : (X -> Prop) -> Prop} {filter : Filter F} (xs ws : X -> vector) x w i :
    (i < n)%nat -> defined P x u w ->
    (forall j, (j < n)%nat -> tends F (fun s => xs s j) (x j)) ->
    (forall k, (k < q)%nat -> tends F (fun s => ws s k) (w k)) ->
    tends F (fun s => field P (xs s) u (ws s) i) (field P x u w i).
  Proof.
    intros Hi Hdefined Hx Hw ε Hε. destruct (field_continuous P x u w i Hdefined Hi ε Hε) as (δ & Hδ & Hnear).
    apply (weaken _ _ (both _ _ (eventually_close n xs x δ Hδ Hx) (eventually_close q ws w δ Hδ Hw))).
    intros s []. auto.
  Qed.

  (** Near the state [x] and the disturbance [w], within the field's domain and the disturbance's bounds. *)
  Definition near_point (x w : vector) :=
    closing (fun s => defined P (fst s) u (snd s) /\ bounded (snd s))
            (fun s => distance n (fst s) x + distance q (snd s) w).

  #[export] Instance near_point_filter x w : Filter (near_point x w) := closing_filter _ _.

  Lemma near_point_disturbance x w k : (k < q)%nat -> tends (near_point x w) (fun s => snd s k) (w k).
  Proof.
    intros Hk. apply tends_closing. intros s _.
    pose proof (entry_le_distance q (snd s) w k Hk). pose proof (distance_nonneg n (fst s) x). lra.
  Qed.

  Lemma near_point_field x w i : (i < n)%nat -> defined P x u w ->
    tends (near_point x w) (fun s => field P (fst s) u (snd s) i) (field P x u w i).
  Proof.
    intros. apply tends_field; auto using near_point_disturbance.
    intros j Hj. apply tends_closing. intros s _.
    pose proof (entry_le_distance n (fst s) x j Hj). pose proof (distance_nonneg q (snd s) w). lra.
  Qed.

  (** The disturbances form a compact set, so one [δ] serves them all. *)
  Lemma uniformly x (Q : R -> vector -> vector -> Prop) :
    (forall δ δ' x' w, 0 < δ' <= δ -> Q δ x' w -> Q δ' x' w) ->
    (forall w, bounded w -> exists δ, 0 < δ /\ near_point x w (fun s => Q δ (fst s) (snd s))) ->
    exists δ, 0 < δ /\ forall w, bounded w -> forall x', defined P x' u w -> distance n x' x < δ -> Q δ x' w.
  Proof.
    intros easier H. apply box_compact.
    - intros δ δ' w ? HQ x' ? ?. apply (easier δ), HQ; auto. lra.
    - intros w Hw. destruct (H w Hw) as (δ1 & ? & δ2 & ? & HQ).
      destruct (positive_below δ1 (δ2 / 2)) as (δ & ? & ? & ?); try lra.
      exists δ. split; auto. intros w' ? ? x' ? ?. apply (easier δ1), (HQ (x', w')); simpl; auto; lra.
  Qed.

  Lemma uniformly_negative x (G : vector -> vector -> R) :
    (forall w, bounded w -> G x w < 0 /\ tends (near_point x w) (fun s => G (fst s) (snd s)) (G x w)) ->
    exists δ, 0 < δ /\ forall w, bounded w -> forall x', defined P x' u w -> distance n x' x < δ -> G x' w < - δ.
  Proof.
    intros H. apply (uniformly x (fun δ x' w => G x' w < - δ)); [intros; lra|].
    intros w Hw. destruct (H w Hw) as [? Htends]. exists (- G x w / 2). split; [lra|].
    apply (tends_below _ _ _ Htends). lra.
  Qed.
End Solutions.
