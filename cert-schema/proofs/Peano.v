(** Peano's theorem, for a bounded field that is continuous in the state and arbitrary in time. The solution is a
    limit of Euler's polygons. *)

From Coq Require Import FunctionalExtensionality.
From Zonocert Require Export Subsequence.

Definition clamp (bound r : R) := Rmax (- bound) (Rmin bound r).

Lemma clamp_bounded bound r : 0 <= bound -> Rabs (clamp bound r) <= bound.
Proof. intros. apply abs_le. unfold clamp. by_cases. Qed.

Lemma clamp_inside bound r : Rabs r <= bound -> clamp bound r = r.
Proof. rewrite abs_le. intros. unfold clamp. by_cases. Qed.

Lemma distance_shift d x x' y c : (forall i, Rabs (x i - x' i) <= c) -> distance d x y <= distance d x' y + INR d * c.
Proof.
  intros H. unfold distance, norm. induction d; [simpl; lra|]. rewrite S_INR. cbn [sum].
  pose proof (abs_plus_le _ (x' d - y d) _ _ (H d) (Rle_refl _)) as B.
  replace (x d - x' d + (x' d - y d)) with (x d - y d) in B by ring. lra.
Qed.

(** A Lipschitz function that gains at most [B] near each inner time does so from end to end. *)
Lemma gain_from_inside g C s t B : s <= t -> (forall r r', Rabs (g r' - g r) <= C * Rabs (r' - r)) ->
  (forall r, s < r < t -> exists δ, 0 < δ /\
     forall r1 r2, r - δ < r1 <= r -> r <= r2 < r + δ -> g r2 - g r1 <= B * (r2 - r1)) ->
  g t - g s <= B * (t - s).
Proof.
  intros [Hst| ->] Hslow Hlocal; [|lra]. apply (le_up_to _ _ 1). intros ε Hε.
  destruct (small_factor (2 * C - 2 * B) ε Hε) as (δ & Hδ & Hsmall).
  destruct (positive_below δ ((t - s) / 2)) as (γ & ? & ? & ?); try lra.
  assert (inner : g (t - γ) - g (s + γ) <= B * (t - γ - (s + γ))).
  { apply (chain (s + γ) (t - γ) (fun r => g r - g (s + γ) <= B * (r - (s + γ)))); try lra.
    intros r Hr. destruct (Hlocal r) as (β & ? & Hgain); [lra|]. exists β. split; auto.
    intros r1 r2 ? ? ? ?. specialize (Hgain r1 r2). lra. }
  pose proof (Hslow s (s + γ)) as first. pose proof (Hslow (t - γ) t) as last. specialize (Hsmall γ).
  rewrite (Rabs_pos_eq (s + γ - s)) in first by lra. rewrite (Rabs_pos_eq (t - (t - γ))) in last by lra.
  apply abs_le in first, last. lra.
Qed.

Section Euler.
  Variables (G : R -> vector -> vector) (L a Δ : R) (y0 : vector).
  Hypotheses (HL : 0 <= L) (HΔ : 0 <= Δ).

  Definition grid k := a + INR k * Δ.
  Definition clipped k t := Rmin (Rmax t a) (grid k).

  (** The polygon's first [k] sides. *)
  Fixpoint polygon k t : vector :=
    match k with
    | O => y0
    | S k => fun i => polygon k t i + (clipped (S k) t - clipped k t) * clamp L (G (grid k) (polygon k (grid k)) i)
    end.

  Lemma grid_next k : a <= grid k /\ grid (S k) = grid k + Δ.
  Proof. unfold grid. rewrite S_INR. pose proof (pos_INR k). nra. Qed.

  Lemma grid_le k K : (k <= K)%nat -> grid k <= grid K.
  Proof. intros H. apply le_INR in H. unfold grid. nra. Qed.

  Lemma clipped_0 t : clipped 0 t = a.
  Proof. unfold clipped, grid. simpl. by_cases. Qed.

  Lemma polygon_early k K t : (k <= K)%nat -> t <= grid k -> polygon K t = polygon k t.
  Proof.
    induction 1 as [|K Hk IH]; auto. intros Ht. rewrite <- IH by auto. extensionality i. simpl.
    apply grid_le in Hk. destruct (grid_next K).
    replace (clipped (S K) t) with (clipped K t) by (unfold clipped; by_cases). ring.
  Qed.

  Lemma side_length k s t : s <= t ->
    let length := clipped (S k) t - clipped k t - (clipped (S k) s - clipped k s) in
    0 <= length /\ (t <= grid k \/ grid (S k) <= s -> length = 0).
  Proof. destruct (grid_next k). unfold clipped. intros. split; intros; by_cases. Qed.

  Lemma polygon_slow K i s t : Rabs (polygon K t i - polygon K s i) <= L * Rabs (t - s).
  Proof.
    assert (ordered : forall s t, s <= t -> Rabs (polygon K t i - polygon K s i) <= L * (t - s)).
    { clear s t. intros s t Hst. apply Rle_trans with (L * (clipped K t - clipped K s)).
      - induction K; simpl; [rewrite !clipped_0; by_cases|]. destruct (side_length K s t Hst) as [? _].
        pose proof (clamp_bounded L (G (grid K) (polygon K (grid K)) i) HL). rewrite abs_le in *. nra.
      - apply Rmult_le_compat_l; auto. unfold clipped. by_cases. }
    destruct (Rle_dec s t);
      [rewrite (Rabs_pos_eq (t - s))|rewrite Rabs_minus_sym, (Rabs_minus_sym t), (Rabs_pos_eq (s - t))];
      try apply ordered; lra.
  Qed.

  Lemma polygon_gain d c B K s t : s <= t ->
    (forall k, (k < K)%nat -> grid k < t -> s < grid k + Δ ->
       dot d c (fun i => clamp L (G (grid k) (polygon k (grid k)) i)) <= B) ->
    dot d c (polygon K t) - dot d c (polygon K s) <= B * (clipped K t - clipped K s).
  Proof.
    intros Hst. induction K; intros H; [simpl; rewrite !clipped_0; lra|].
    assert (linear : forall r y, dot d c (fun i => r * y i) = r * dot d c y).
    { intros. unfold dot. rewrite <- sum_scale. apply sum_ext. intros. ring. }
    simpl. rewrite !dot_plus, !linear. specialize (IHK ltac:(auto)). specialize (H K (le_n _)).
    change (fun i => polygon K ?t i) with (polygon K t).
    destruct (side_length K s t Hst) as [Hlength Hempty], (grid_next K) as [_ Hnext].
    destruct (classic (t <= grid K \/ grid (S K) <= s)) as [Hout|Hin].
    - specialize (Hempty Hout). clear H. nra.
    - specialize (H ltac:(lra) ltac:(lra)). clear Hempty Hin. nra.
  Qed.
End Euler.

Definition near_state d a b t (y : vector) :=
  closing (fun s => a <= fst s <= b) (fun s => Rabs (fst s - t) + distance d (snd s) y).

#[export] Instance near_state_filter d a b t y : Filter (near_state d a b t y) := closing_filter _ _.

Section Peano.
  Variables (d : nat) (G : R -> vector -> vector) (L a b : R) (y0 : vector).
  Hypotheses (HL : 0 <= L) (Hab : a <= b).
  Hypothesis bounded : forall t y i, a <= t <= b -> (i < d)%nat -> Rabs (G t y i) <= L.
  Hypothesis continuous_in_state : forall t y i, a <= t <= b -> (i < d)%nat ->
    tends (near_state d a b t y) (fun s => G (fst s) (snd s) i - G (fst s) y i) 0.

  Let Δ N := (b - a) / INR (S N).
  Let Y N := polygon G L a (Δ N) y0 (S N).

  Lemma mesh N : 0 <= Δ N /\ grid a (Δ N) (S N) = b.
  Proof.
    pose proof (lt_0_INR (S N) ltac:(lia)). assert (INR (S N) * Δ N = b - a) by (unfold Δ; field; lra).
    unfold grid. nra.
  Qed.

  Section Limit.
    Variables (F : (nat -> Prop) -> Prop) (y : R -> vector).
    Hypotheses (Hsub : subsequence F) (converges : forall t i, tends F (fun N => Y N t i) (y t i)).
    #[local] Instance subsequence_filter : Filter F := is_filter F Hsub.

    Lemma limit_slow i s t : Rabs (y t i - y s i) <= L * Rabs (t - s).
    Proof.
      apply (limit_le F (fun N => Rabs (Y N t i - Y N s i))); auto.
      - apply tends_abs. apply tends_minus; auto.
      - apply always. intros N. apply polygon_slow, mesh. auto.
    Qed.

    Lemma mesh_shrinks γ : 0 < γ -> F (fun N => Δ N < γ).
    Proof.
      intros Hγ. destruct (multiple_above γ (b - a) Hγ) as [N0 ?]. apply (weaken _ _ (goes_on F Hsub N0)).
      intros N HN. apply le_INR in HN. destruct (mesh N) as [? E]. unfold grid in E. rewrite S_INR in E.
      pose proof (pos_INR N0). nra.
    Qed.

    Lemma limit_gains_locally c s t B ε r : a <= s -> t <= b -> 0 < ε -> s < r < t ->
      (forall r, s < r < t -> dot d c (G r (y r)) <= B) ->
      exists δ, 0 < δ /\ forall r1 r2, r - δ < r1 <= r -> r <= r2 < r + δ ->
        dot d c (y r2) - dot d c (y r1) <= (B + 2 * ε) * (r2 - r1).
    Proof.
      intros ? ? Hε Hr HB.
      destruct (tends_dot (F := near_state d a b r (y r)) d c _ _
                  (fun i => continuous_in_state r (y r) i ltac:(lra)) ε Hε) as (δ & Hδ & Hnear).
      assert (steady : forall r' y', s < r' < t -> Rabs (r' - r) + distance d y' (y r) < δ ->
        - ε <= dot d c (G r' y') - dot d c (G r' (y r)) <= ε).
      { intros r' y' ? Hgap. specialize (Hnear (r', y') ltac:(simpl; lra) Hgap). simpl in Hnear.
        rewrite dot_minus, (sum_zero d _ (fun i _ => Rmult_0_r (c i)) : dot d c _ = 0) in Hnear.
        clear - Hnear. by_cases. }
      destruct (small_factor (1 + INR d * L) (δ / 2)) as (β & Hβ & Hsmall); [lra|].
      destruct (positive_below (r - s) (t - r)) as (room & Hroom & ? & ?); try lra.
      destruct (positive_below β room Hβ Hroom) as (γ & ? & ? & ?).
      exists (γ / 2). split; [lra|]. intros r1 r2 ? ?.
      apply (limit_le F (fun N => dot d c (Y N r2) - dot d c (Y N r1))); auto.
      { apply tends_minus; apply tends_dot; auto. }
      apply (weaken _ _ (both _ _ (mesh_shrinks (γ / 2) ltac:(lra))
        (eventually_close d (fun N => Y N r) (y r) (δ / 2) ltac:(lra) (fun i _ => converges r i)))).
      intros N [Hmesh Hclose]. destruct (mesh N) as [HΔ Hend].
      replace (r2 - r1) with (clipped a (Δ N) (S N) r2 - clipped a (Δ N) (S N) r1)
        by (unfold clipped; rewrite Hend, !Rmax_left, !Rmin_left; lra).
      apply polygon_gain; auto; [lra|]. intros k Hk ? ?.
      rewrite <- (polygon_early G L a (Δ N) y0 HΔ k (S N)) by (lia || lra). fold (Y N).
      set (corner := grid a (Δ N) k) in *. assert (Hcorner : s < corner < t) by lra.
      rewrite (dot_same _ _ _ (G corner (Y N corner))) by (intros i Hi; apply clamp_inside, bounded; auto; lra).
      specialize (Hsmall (Rabs (corner - r)) ltac:(split; [apply Rabs_pos|apply abs_le; lra])).
      pose proof (distance_shift d _ _ (y r) _ (fun i => polygon_slow G L a (Δ N) y0 HL HΔ (S N) i r corner))
        as Hpolygon.
      fold (Y N) in Hpolygon. pose proof (distance_shift d _ _ (y r) _ (fun i => limit_slow i r corner)) as Hlimit.
      rewrite (distance_same d (y r) (y r)) in Hlimit by (intros i; auto).
      pose proof (steady corner (Y N corner) Hcorner ltac:(lra)).
      pose proof (steady corner (y corner) Hcorner ltac:(lra)).
      specialize (HB corner Hcorner). lra.
    Qed.
  End Limit.

  Theorem peano : {y : R -> vector | y a = y0 /\ (forall i, continuous_on a b (fun t => y t i)) /\
    forall c, gains_by a b (fun t => dot d c (y t)) (fun t => dot d c (G t (y t)))}.
  Proof.
    assert (first : forall N, Y N a = y0).
    { intros. apply (polygon_early G L a (Δ N) y0 (proj1 (mesh N)) 0); [lia|unfold grid; simpl; lra]. }
    destruct (ascoli Y L a y0) as [y Hy].
    { intros. rewrite first. auto. }
    { intros. apply polygon_slow, mesh. auto. }
    exists y. destruct Hy as (F & Hsub & converges). pose proof (limit_slow F y Hsub converges) as slow. repeat split.
    - extensionality i. apply NNPP. intros Hdiffers.
      destruct (inhabited F Hsub _ (converges a i (Rabs (y0 i - y a i)) ltac:(by_cases))) as [N HN].
      rewrite first in HN. lra.
    - intros i. apply (lipschitz_continuous _ _ _ L). intros. rewrite <- (Rabs_pos_eq (t - s)) by lra. auto.
    - intros c s t B ? ? ? HB. apply (le_up_to _ _ (2 * (t - s))). intros ε Hε.
      replace (_ + _) with ((B + 2 * ε) * (t - s)) by ring.
      apply (gain_from_inside (fun t => dot d c (y t)) (norm d c * L)); auto.
      + intros. rewrite <- dot_minus, Rmult_assoc. apply dot_bound. auto.
      + intros. apply (limit_gains_locally F y Hsub converges c s t); auto.
  Qed.
End Peano.
