(** How [solution] relates to the usual notions.

    - Every Carathéodory solution is a [solution]: [caratheodory_is_solution].
    - A [solution] has the derivative [f(x, u, w)] wherever the disturbance is continuous: [solution_derivative]. *)

From Zonocert Require Export Motion.

(** [A] can be covered by open intervals of arbitrarily small total length. *)
Definition null_set (A : R -> Prop) := forall ε, 0 < ε -> exists low high : nat -> R,
  (forall k, low k <= high k) /\ (forall K, sum K (fun k => high k - low k) <= ε) /\
  forall t, A t -> exists k, low k < t < high k.

(** Intervals in [[a, b]] that do not overlap, listed from right to left. *)
Fixpoint spaced (a b : R) (l : list (R * R)) : Prop :=
  match l with [] => a <= b | (s, t) :: rest => s <= t <= b /\ spaced a s rest end.

Definition width (l : list (R * R)) := total l (fun i => snd i - fst i).
Definition variation (g : R -> R) (l : list (R * R)) := total l (fun i => Rabs (g (snd i) - g (fst i))).

Definition absolutely_continuous (a b : R) (g : R -> R) :=
  forall ε, 0 < ε -> exists δ, 0 < δ /\ forall l, spaced a b l -> width l < δ -> variation g l < ε.

(** [W] is the Lebesgue integral of [w], which exists for every bounded measurable [w]. *)
Definition caratheodory (P : plant) (u : vector) (w : R -> vector) (a b : R) (x : R -> vector) :=
  exists (W : R -> vector) (exceptions : R -> Prop),
    null_set exceptions /\
    (forall t, a <= t <= b -> defined P (x t) u (w t)) /\
    (forall i, (i < states P)%nat -> absolutely_continuous a b (fun t => x t i) /\
       forall t, a < t < b -> ~ exceptions t -> derivable_pt_lim (fun t => x t i) t (field P (x t) u (w t) i)) /\
    (forall k, (k < disturbances P)%nat -> absolutely_continuous a b (fun t => W t k) /\
       forall t, a < t < b -> ~ exceptions t -> derivable_pt_lim (fun t => W t k) t (w t k)).

Lemma null_add A r : null_set A -> null_set (fun t => t = r \/ A t).
Proof.
  intros H ε Hε. destruct (H (ε / 2)) as (low & high & ? & Hsum & Hcover); [lra|].
  exists (fun k => match k with O => r - ε / 4 | S k => low k end),
    (fun k => match k with O => r + ε / 4 | S k => high k end).
  repeat split.
  - intros [|k]; auto. lra.
  - intros [|K]; [simpl; lra|]. rewrite sum_first. specialize (Hsum K). lra.
  - intros t [->|Ht]; [exists O; lra|]. destruct (Hcover t Ht) as [k ?]. exists (S k). auto.
Qed.

Lemma spaced_wider a b b' l : b <= b' -> spaced a b l -> spaced a b' l.
Proof. destruct l as [|[]]; simpl; intuition lra. Qed.

Lemma width_nonneg a l : forall b, spaced a b l -> 0 <= width l.
Proof.
  unfold width. induction l as [|[s t] l IH]; simpl; intros b H; [lra|]. destruct H as [? H]. apply IH in H. lra.
Qed.

Lemma absolutely_continuous_continuous a b g : absolutely_continuous a b g -> continuous_on a b g.
Proof.
  intros H t Ht ε Hε. destruct (H ε Hε) as (δ & ? & Hsmall). exists δ. split; auto. intros s ? ?.
  destruct (Rle_dec s t); [specialize (Hsmall [(s, t)])|specialize (Hsmall [(t, s)])];
    unfold width, variation in Hsmall; simpl in Hsmall; by_cases.
Qed.

Lemma derivative_bounds g t l ε : derivable_pt_lim g t l -> 0 < ε -> exists δ, 0 < δ /\
  forall s s', t - δ < s <= t -> t <= s' < t + δ -> g s' - g s <= (l + ε) * (s' - s).
Proof.
  intros H Hε. destruct (H ε Hε) as [[δ Hδ] Hnear]. simpl in Hnear. exists δ. split; auto.
  assert (quotient : forall r, Rabs (r - t) < δ -> exists k, k <= l + ε /\ g r - g t = k * (r - t)).
  { intros r Hr. destruct (Req_dec r t) as [->|]; [exists l; lra|].
    specialize (Hnear (r - t) ltac:(lra) Hr). replace (t + (r - t)) with r in Hnear by ring.
    exists ((g r - g t) / (r - t)). split; [clear Hr; by_cases|field; lra]. }
  intros s s' ? ?. destruct (quotient s) as (k & ? & ?), (quotient s') as (k' & ? & ?); try by_cases. nra.
Qed.

Section Integral.
  Variables (a b : R) (exceptions : R -> Prop).

  (** [g] is an integral of [slope]. *)
  Definition integrates (g slope : R -> R) :=
    absolutely_continuous a b g /\ forall t, a < t < b -> ~ exceptions t -> derivable_pt_lim g t (slope t).

  Lemma integrates_combination g g' slope slope' c : integrates g slope -> integrates g' slope' ->
    integrates (fun t => g t + c * g' t) (fun t => slope t + c * slope' t).
  Proof.
    intros [Hg Dg] [Hg' Dg']. split.
    - intros ε Hε. destruct (small_factor (Rabs c) (ε / 2)) as (γ & Hγ & Hsmall); [lra|].
      destruct (Hg (ε / 2)) as (δ1 & H1 & V1); [lra|]. destruct (Hg' γ Hγ) as (δ2 & H2 & V2).
      destruct (positive_below _ _ H1 H2) as (δ & ? & ? & ?). exists δ. split; auto. intros l Hl ?.
      specialize (V1 l Hl ltac:(lra)). specialize (V2 l Hl ltac:(lra)).
      assert (0 <= variation g' l) by (apply total_nonneg; auto using Rabs_pos). specialize (Hsmall (variation g' l)).
      enough (variation (fun t => g t + c * g' t) l <= variation g l + Rabs c * variation g' l) by lra.
      clear. unfold variation. induction l as [|[s t] l IH]; simpl; [lra|].
      pose proof (Rabs_triang (g t - g s) (c * (g' t - g' s))) as B. rewrite Rabs_mult in B.
      replace (g t + c * g' t - _) with (g t - g s + c * (g' t - g' s)) by ring. lra.
    - intros. apply (derivable_pt_lim_plus g (fun t => c * g' t)), (derivable_pt_lim_scal g'); auto.
  Qed.

  Lemma integrates_dot d c (y slope : R -> vector) :
    (forall i, (i < d)%nat -> integrates (fun t => y t i) (fun t => slope t i)) ->
    integrates (fun t => dot d c (y t)) (fun t => dot d c (slope t)).
  Proof.
    unfold dot. induction d; simpl; intros H; [|apply integrates_combination; auto]. split.
    - intros ε Hε. exists 1. split; [lra|]. intros. unfold variation. rewrite total_zero; auto. intros. by_cases.
    - intros. apply (derivable_pt_lim_const 0).
  Qed.

  (** Cross the interval in short moves. Near an ordinary time the derivative bounds the gain. The moves near the
      exceptions have little width in all, so by absolute continuity they gain little. *)
  Theorem integrates_gains g slope : null_set exceptions -> integrates g slope -> gains_by a b g slope.
  Proof.
    intros Hnull [Hg Dg] s t B ? ? ? HB. apply (le_up_to _ _ (t - s + Rabs B + 1)). intros ε Hε.
    destruct (Hg ε Hε) as (δ & Hδ & Hvariation). destruct (positive_below (δ / 2) ε) as (γ & Hγ & ? & ?); try lra.
    destruct (null_add _ s (null_add _ t Hnull) γ Hγ) as (low & high & Hordered & Hsum & Hcover).
    set (part := fun r k => Rmin (Rmax r (low k)) (high k) - low k).
    assert (grows : forall r r' k, r <= r' -> 0 <= part r k <= part r' k)
      by (intros r r' k ?; specialize (Hordered k); unfold part; clear - Hordered H4; by_cases).
    assert (crossed : exists l K, spaced a t l /\ (forall K', (K <= K')%nat -> width l <= sum K' (part t)) /\
                                  g t - g s <= (B + ε) * (t - s - width l) + variation g l).
    { pattern t. apply (chain s t); auto.
      - exists [], O. unfold width, variation. simpl. repeat split; try lra.
        intros. apply sum_nonneg. intros. apply (grows s s). lra.
      - intros r Hr. destruct (classic (r = s \/ r = t \/ exceptions r)) as [Hexception|Hordinary].
        + destruct (Hcover r Hexception) as [k Hk].
          destruct (positive_below (r - low k) (high k - r)) as (β & ? & ? & ?); try lra. exists β. split; auto.
          intros r1 r2 ? ? ? ? (l & K & Hl & Hwidth & Hgain). exists ((r1, r2) :: l), (K + S k)%nat.
          unfold width, variation in *. simpl. pose proof (Rle_abs (g r2 - g r1)). repeat split; auto; try lra.
          intros K' HK. specialize (Hwidth K' ltac:(lia)).
          assert (Hterm : part r2 k - part r1 k <= sum K' (fun k => part r2 k - part r1 k)).
          { apply (term_le_sum K' k (fun k => part r2 k - part r1 k)); [lia|]. intros j _. specialize (grows r1 r2 j).
            lra. }
          rewrite sum_minus in Hterm. unfold part at 1 2 in Hterm. rewrite !Rmax_left, !Rmin_left in Hterm; lra.
        + assert (Hinner : s < r < t) by (assert (r <> s /\ r <> t) by tauto; lra).
          destruct (derivative_bounds g r (slope r) ε) as (β & ? & Hlocal); auto; [apply Dg; [lra|tauto]|].
          exists β. split; auto. intros r1 r2 ? ? ? ? (l & K & Hl & Hwidth & Hgain). exists l, K. repeat split.
          * apply (spaced_wider a r1); auto. lra.
          * intros K' HK. apply (Rle_trans _ _ _ (Hwidth K' HK)), sum_le. intros. apply grows. lra.
          * specialize (Hlocal r1 r2 ltac:(lra) ltac:(lra)). specialize (HB r Hinner).
            assert (slope r * (r2 - r1) <= B * (r2 - r1)) by (apply Rmult_le_compat_r; lra). lra. }
    destruct crossed as (l & K & Hl & Hwidth & Hgain). assert (Hnarrow : 0 <= width l <= γ).
    { split; [eapply width_nonneg; eauto|].
      apply (Rle_trans _ _ _ (Hwidth K (le_n K))), Rle_trans with (2 := Hsum K), sum_le.
      intros. apply Rplus_le_compat_r, Rmin_r. }
    specialize (Hvariation l (spaced_wider a t b l ltac:(lra) Hl) ltac:(lra)).
    assert (Rabs (B * width l) <= Rabs B * ε) as HBwidth%abs_le by (apply abs_mult_le, abs_le; lra).
    assert (0 <= ε * width l) by (apply Rmult_le_pos; lra). lra.
  Qed.
End Integral.

Theorem caratheodory_is_solution P u w a b x : caratheodory P u w a b x -> solution P u w a b x.
Proof.
  intros (W & exceptions & Hnull & Hdefined & Hx & HW). exists W. repeat split; auto.
  - intros i Hi. apply absolutely_continuous_continuous, Hx, Hi.
  - intros c d s t B ? ? ? HB. rewrite <- !dot_join_join.
    apply (integrates_gains a b exceptions (fun t => dot _ _ (join _ (x t) (W t)))
             (fun t => dot (states P + disturbances P) (join (states P) c d)
                           (join (states P) (field P (x t) u (w t)) (w t))));
      auto; [|intros r Hr; rewrite dot_join_join; apply HB, Hr].
    apply integrates_dot. intros i Hi. unfold join. index_cases; [apply Hx|apply HW]; lia.
Qed.

Theorem solution_derivative P u w a b x t i : solution P u w a b x -> a < t < b ->
  (forall k, (k < disturbances P)%nat -> tends (near_time a b t) (fun s => w s k) (w t k)) -> (i < states P)%nat ->
  derivable_pt_lim (fun s => x s i) t (field P (x t) u (w t) i).
Proof.
  intros (W & Hdefined & Hx & Hmoves) Ht Hw Hi ε Hε. set (l := field P (x t) u (w t) i).
  assert (Hfield : tends (near_time a b t) (fun s => field P (x s) u (w s) i) l).
  { apply (tends_field P u); auto; [apply Hdefined; lra|].
    intros j Hj. exact (Hx j Hj t ltac:(lra)). }
  destruct (Hfield (ε / 2)) as (γ & Hγ & Hnear); [lra|].
  destruct (positive_below (t - a) (b - t)) as (room & Hroom & ? & ?); try lra.
  destruct (positive_below γ room Hγ Hroom) as (δ & Hδ & ? & ?).
  assert (side : forall σ s s', σ = 1 \/ σ = -1 -> t - δ < s -> s <= s' -> s' < t + δ ->
    σ * (x s' i - x s i) <= (σ * l + ε / 2) * (s' - s)).
  { intros σ s s' Hσ ? ? ?. eapply Rle_trans; [|apply (Hmoves (single i σ) (fun _ => 0) s s'); try lra; intros r Hr];
      cbv beta; rewrite !dot_single, !dot_zero by auto; [lra|].
    specialize (Hnear r ltac:(lra) ltac:(by_cases)). destruct Hσ; subst σ; by_cases. }
  exists (mkposreal δ Hδ). simpl. intros h Hh [? ?]%Rabs_def2.
  assert (E : x (t + h) i - x t i = (x (t + h) i - x t i) / h * h) by (field; auto).
  set (k := _ / h) in *. apply Rle_lt_trans with (ε / 2); [apply abs_le|lra]. destruct (Rlt_dec 0 h).
  - pose proof (side 1 t (t + h)) as U. pose proof (side (-1) t (t + h)) as L.
    specialize (U ltac:(lra) ltac:(lra) ltac:(lra) ltac:(lra)).
    specialize (L ltac:(lra) ltac:(lra) ltac:(lra) ltac:(lra)).
    clear - E U L r. split; nra.
  - pose proof (side 1 (t + h) t) as U. pose proof (side (-1) (t + h) t) as L.
    specialize (U ltac:(lra) ltac:(lra) ltac:(lra) ltac:(lra)).
    specialize (L ltac:(lra) ltac:(lra) ltac:(lra) ltac:(lra)).
    assert (Hnegative : h < 0) by lra. clear - E U L Hnegative. split; nra.
Qed.
