(** Zonotopes: the support function, halves, error columns and boxes. *)

From Zonocert Require Export Rules Choice.

Lemma member_same d Z x y : same d y x -> member d Z x -> member d Z y.
Proof. intros H (λ & Hλ & Hx). exists λ. split; auto. intros i Hi. rewrite H; auto. Qed.

Lemma member_states n m Z x u : member (n + m) Z (join n x u) -> member n Z x.
Proof. intros (λ & Hλ & H). exists λ. split; auto. intros i Hi. rewrite <- H, join_left; auto. lia. Qed.

Lemma member_has_input n m Z x : member n Z x -> {u | member (n + m) Z (join n x u)}.
Proof.
  intros (λ & Hλ & H)%pick_weights. exists (fun j => dot (columns Z) (Z (n + j)%nat) λ), λ. split; auto.
  intros i Hi. unfold join. index_cases; auto. do 2 f_equal. lia.
Qed.

Lemma dot_centre Z λ c : weights Z λ -> dot (columns Z) (single 0 c) λ = c.
Proof. intros [H _]. rewrite dot_single, H; [lra|unfold columns; lia]. Qed.

Lemma spread_bound Z λ row : weights Z λ -> Rabs (dot (columns Z) row λ - row O) <= spread Z row.
Proof.
  intros [H0 H]. unfold dot, columns in *. rewrite sum_first, H0.
  replace (_ - _) with (dot (generators Z) (fun k => row (S k)) (fun k => λ (S k))) by (unfold dot; lra).
  apply dot_unit. intros k Hk. apply H. lia.
Qed.

(** The support-function test. *)
Theorem in_halfspaces_sound first d rows halfspaces Z y : (first + d <= rows)%nat ->
  in_halfspaces first d halfspaces Z -> member rows Z y -> satisfies d halfspaces (fun i => y (first + i)%nat).
Proof.
  intros Hrows Htest (λ & Hλ & Hy) H HH. eapply Rle_trans; [|apply (Htest H HH)].
  rewrite (dot_same _ _ _ (fun i => dot (columns Z) (Z (first + i)%nat) λ)) by (intros i Hi; apply Hy; lia).
  rewrite <- (dot_assoc d _ _ (fun i => Z (first + i)%nat)).
  pose proof (spread_bound Z λ (fun k => dot d (normal H) (fun i => Z (first + i)%nat k)) Hλ) as B.
  apply abs_le in B. lra.
Qed.

Corollary in_halfspaces_first d rows halfspaces Z y : (d <= rows)%nat ->
  in_halfspaces 0 d halfspaces Z -> member rows Z y -> satisfies d halfspaces y.
Proof. exact (in_halfspaces_sound 0 d rows halfspaces Z y). Qed.

Lemma member_half d Z k σ λ y : (1 <= k <= generators Z)%nat -> weights Z λ ->
  same d y (fun i => dot (columns Z) (Z i) λ) -> Rabs (2 * λ k - σ) <= 1 -> member d (half Z k σ) y.
Proof.
  intros Hk [H0 Hλ] Hy Hσ. exists (fun j => if j =? k then 2 * λ k - σ else λ j). repeat split.
  - index_cases. auto.
  - intros j Hj. index_cases; auto.
  - intros i Hi. rewrite Hy by auto. change (columns (half Z k σ)) with (columns Z).
    transitivity (dot (columns Z) (Z i) λ + (dot (columns Z) (single 0 (σ * Z i k / 2)) (fun _ => 1)
                                            - dot (columns Z) (single k (σ * Z i k / 2)) (fun _ => 1))).
    + rewrite !dot_single by (unfold columns; lia). lra.
    + unfold dot. rewrite <- sum_minus, <- sum_plus. apply sum_ext. intros j Hj.
      unfold single. cbn [half entry]. index_cases; subst; rewrite ?H0; lra.
Qed.

(** The two halves make up the whole. *)
Theorem split_sound d Z k y : (1 <= k)%nat -> member d Z y ->
  member d (half Z k (-1)) y \/ member d (half Z k 1) y.
Proof.
  intros Hk (λ & Hλ & Hy). destruct (le_lt_dec k (generators Z)).
  - assert (Rabs (λ k) <= 1) by (apply Hλ; unfold columns; lia).
    destruct (Rle_dec (λ k) 0); [left|right]; apply (member_half d Z k _ λ); auto; by_cases.
  - left. exists λ. split; [exact Hλ|]. intros i Hi. rewrite Hy by auto. apply sum_ext. unfold columns. intros j Hj.
    cbn [half entry generators] in *. index_cases; subst; lra.
Qed.

Lemma leaf_of {A} (test : A -> zonotope -> Prop) d y t : forall Z,
  all_leaves test t Z -> member d Z y -> {leaf & {part | test leaf part /\ member d part y}}.
Proof.
  induction t; simpl; intros Z H Hy; eauto.
  destruct H as (Hk & Hlow & Hhigh). destruct (decide (member d (half Z generator (-1)) y)); [eauto|].
  apply (IHt2 _ Hhigh). destruct (split_sound d Z _ y Hk Hy); easy.
Qed.

(** [y] is a point of [Z] whose first [g] weights are those of [λ]. *)
Definition member_over d (Z : zonotope) g (λ y : vector) :=
  exists μ, same g λ μ /\ weights Z μ /\ same d y (fun i => dot (columns Z) (Z i) μ).

Lemma member_over_member d Z g λ y : member_over d Z g λ y -> member d Z y.
Proof. intros (μ & _ & ?). exists μ. auto. Qed.

Lemma member_with_errors rows d Z errors λ y : (rows <= d)%nat -> weights Z λ ->
  (forall i, (i < rows)%nat -> Rabs (y i - dot (columns Z) (Z i) λ) <= errors i) ->
  member_over rows (with_errors d Z errors) (columns Z) λ y.
Proof.
  intros Hrows [H0 Hλ] H.
  exists (join (columns Z) λ (join rows (fun i => (y i - dot (columns Z) (Z i) λ) / errors i) (fun _ => 0))).
  unfold weights. change (columns (with_errors d Z errors)) with (columns Z + d)%nat. repeat split; auto.
  - intros k Hk. rewrite join_left; auto.
  - apply join_unit; auto. intros i Hi. unfold join. index_cases; [apply ratio; auto|by_cases].
  - intros i Hi. cbn [with_errors entry]. rewrite dot_join_join, dot_single, join_left by lia.
    rewrite (proj2 (ratio _ _ (H i Hi))). lra.
Qed.

Lemma in_region_sound d centre radius Z y j : in_region d centre radius Z -> member d Z y -> (j < d)%nat ->
  Rabs (y j - centre j) <= radius j.
Proof.
  intros Hbox (λ & Hλ & Hy) Hj. rewrite Hy by auto. pose proof (spread_bound Z λ (Z j) Hλ). specialize (Hbox j Hj).
  by_cases.
Qed.

Lemma member_box d low high x : in_box d low high x -> member d (box_zonotope d low high) x.
Proof.
  intros H. assert (B : forall i, (i < d)%nat -> Rabs (x i - (low i + high i) / 2) <= (high i - low i) / 2).
  { intros i Hi. specialize (H i Hi). by_cases. }
  exists (fun k => match k with O => 1 | S i => (x i - (low i + high i) / 2) / ((high i - low i) / 2) end).
  repeat split.
  - intros [|i] Hi; [by_cases|]. apply ratio, B. unfold columns in Hi. simpl in Hi. lia.
  - intros i Hi. unfold dot, columns. rewrite sum_first. cbn [box_zonotope entry generators].
    rewrite (sum_only d i); auto; intros; unfold single; index_cases; [|lra].
    rewrite (proj2 (ratio _ _ (B i Hi))). lra.
Qed.
