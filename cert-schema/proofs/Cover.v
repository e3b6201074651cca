(** Cover: the row test, the exact fit, turns, endings, and trees of splits. *)

From Zonocert Require Export Snapshot Angles.

Lemma geometric_limit (a : nat -> R) C δ : 0 <= δ < 1 ->
  (forall k, Rabs (a (S k) - a k) <= C * (1 - δ) * δ ^ k) -> exists l, forall k, Rabs (l - a k) <= C * δ ^ k.
Proof.
  intros Hδ H. assert (0 <= C) by (specialize (H O); pose proof (Rabs_pos (a 1%nat - a O)); simpl in H; nra).
  assert (nested : forall k j, (k <= j)%nat ->
    a k - C * δ ^ k <= a j - C * δ ^ j /\ a j + C * δ ^ j <= a k + C * δ ^ k).
  { induction 1 as [|j]; [lra|]. specialize (H j). apply abs_le in H. simpl. lra. }
  assert (below : forall k j, a j - C * δ ^ j <= a k + C * δ ^ k).
  { intros. destruct (nested k (k + j)%nat), (nested j (k + j)%nat); try lia.
    assert (0 <= δ ^ (k + j)) by (apply pow_le; lra). nra. }
  destruct (completeness (fun r => exists j, r = a j - C * δ ^ j)) as (l & upper & least).
  - exists (a O + C * δ ^ 0). intros r [j ->]. auto.
  - eexists. exists O. auto.
  - exists l. intros k. apply abs_le. assert (a k - C * δ ^ k <= l) by (apply upper; eauto).
    assert (l <= a k + C * δ ^ k) by (apply least; intros r [j ->]; auto). lra.
Qed.

Lemma geometric_zero r C δ : 0 <= δ < 1 -> (forall k, Rabs r <= C * δ ^ k) -> r = 0.
Proof.
  intros Hδ H. enough (Rabs r <= 0) by by_cases. apply Rnot_lt_le. intros Hr.
  destruct (small_factor C _ Hr) as (γ & Hγ & Hsmall).
  destruct (pow_lt_1_zero δ ltac:(by_cases) γ Hγ) as [k Hk]. specialize (Hk k (le_n k)).
  assert (0 <= δ ^ k) by (apply pow_le; lra). rewrite Rabs_pos_eq in Hk by auto.
  specialize (H k). specialize (Hsmall (δ ^ k)). lra.
Qed.

Section Cover.
  Variable P : plant.
  Notation n := (states P).

  Lemma weighted_bound row s y a :
    (forall k, (k < n)%nat -> Rabs (y k) <= s k * a) -> Rabs (dot n row y) <= weighted P row s * a.
  Proof.
    intros. unfold weighted. rewrite <- sum_scale_r. apply sum_abs_le. intros.
    rewrite Rmult_assoc. apply abs_mult_le; auto. lra.
  Qed.

  (** The series [y₀ + N·y₀ + N²·y₀ + …]. *)
  Lemma neumann (N : matrix) s δ ε y0 : 0 <= δ < 1 -> 0 <= ε ->
    (forall j, (j < n)%nat -> weighted P (N j) s <= δ * s j) -> (forall j, (j < n)%nat -> Rabs (y0 j) <= ε * s j) ->
    exists y, forall j, (j < n)%nat -> Rabs (y j) <= s j * (ε / (1 - δ)) /\ y j = y0 j + dot n (N j) y.
  Proof.
    intros Hδ Hε HN Hy0. set (c := ε / (1 - δ)). assert (Hc : ε = c * (1 - δ)) by (unfold c; field; lra).
    assert (0 <= c) by nra. assert (Hpow : forall k, 0 <= δ ^ k) by (intros; apply pow_le; lra).
    assert (contracts : forall y a j, 0 <= a -> (j < n)%nat ->
      (forall k, (k < n)%nat -> Rabs (y k) <= s k * a) -> Rabs (dot n (N j) y) <= δ * s j * a).
    { intros. eapply Rle_trans; [apply weighted_bound; eauto|apply Rmult_le_compat_r; auto]. }
    set (a := fix a k : vector := match k with O => fun _ => 0 | S k => fun j => y0 j + dot n (N j) (a k) end).
    assert (next : forall k j, a (S k) j = y0 j + dot n (N j) (a k)) by reflexivity.
    assert (differences : forall k j, (j < n)%nat -> Rabs (a (S k) j - a k j) <= s j * (ε * δ ^ k)).
    { induction k; intros j Hj.
      - simpl. rewrite (sum_zero n _ (fun i _ => Rmult_0_r (N j i)) : dot n _ _ = 0).
        specialize (Hy0 j Hj). by_cases.
      - rewrite (next (S k)), (next k). replace (_ - _) with (dot n (N j) (fun i => a (S k) i - a k i))
          by (rewrite dot_minus; lra).
        eapply Rle_trans; [apply (contracts _ (ε * δ ^ k)); auto using Rmult_le_pos|simpl; lra]. }
    destruct (finite_choice n (fun j l => forall k, Rabs (l - a k j) <= s j * c * δ ^ k)) as [y Hy].
    { intros j Hj. apply (geometric_limit (fun k => a k j)); auto. intros k.
      specialize (differences k j Hj). rewrite Hc in differences. lra. }
    exists y. intros j Hj. split.
    - specialize (Hy j Hj O). simpl in Hy. rewrite Rminus_0_r in Hy. lra.
    - apply Rminus_diag_uniq, (geometric_zero _ (2 * s j * c * δ) δ); auto. intros k.
      assert (B : Rabs (dot n (N j) (fun i => y i - a k i)) <= δ * s j * (c * δ ^ k)).
      { apply contracts; auto using Rmult_le_pos. intros. rewrite <- Rmult_assoc. auto. }
      specialize (Hy j Hj (S k)). rewrite next in Hy. rewrite dot_minus in B. simpl pow in Hy.
      rewrite abs_le in *. lra.
  Qed.

  Lemma member_by_generators (L : zonotope) μ x : in_unit_box (generators L) μ ->
    same n x (fun j => L j O + dot (generators L) (fun i => L j (S i)) μ) -> member n L x.
  Proof.
    intros Hμ Hx. exists (fun k => match k with O => 1 | S i => μ i end). repeat split.
    - intros [|i] Hi; [by_cases|]. apply Hμ. unfold columns in Hi. lia.
    - intros j Hj. rewrite Hx by auto. unfold dot, columns. rewrite sum_first. lra.
  Qed.

  Lemma residual_at L Γ Z λ j : weights Z λ ->
    dot (columns Z) (residual L Γ Z j) λ =
    dot (columns Z) (Z j) λ - L j O - dot (generators L) (fun i => L j (S i)) (fun i => dot (columns Z) (Γ i) λ).
  Proof. intros. unfold residual. rewrite !dot_minus_l, dot_centre, dot_assoc; auto. Qed.

  Theorem cover_exact_sound L Γ Z x : cover_exact P L Γ Z -> member n Z x -> member n L x.
  Proof.
    intros [Hzero Hrows] (λ & Hλ & Hx). apply (member_by_generators L (fun i => dot (columns Z) (Γ i) λ)).
    - intros i Hi. eapply Rle_trans; [apply dot_unit, Hλ|auto].
    - intros j Hj. rewrite Hx by auto. pose proof (residual_at L Γ Z λ j Hλ).
      enough (dot (columns Z) (residual L Γ Z j) λ = 0) by lra.
      apply sum_zero. intros. rewrite Hzero; auto. lra.
  Qed.

  Theorem row_test_sound L Ri Γ Z s δ ε x : row_test P L Ri Γ Z s δ ε -> member n Z x -> member n L x.
  Proof.
    intros [_ [Hδ HN] [Hε HE] Hrows] (λ & Hλ & Hx).
    set (y0 := fun j => dot (columns Z) (residual L Γ Z j) λ).
    destruct (neumann (defect L Ri) s δ ε y0) as [y Hy]; auto.
    { intros j Hj. eapply Rle_trans; [apply dot_unit, Hλ|auto]. }
    apply (member_by_generators L (fun i => dot (columns Z) (Γ i) λ + dot n (Ri i) y)).
    - intros i Hi. eapply Rle_trans; [|apply (Hrows i Hi)].
      rewrite (dot_same n _ y (fun j => y0 j + dot n (defect L Ri j) y)) by (intros j Hj; apply Hy, Hj).
      rewrite dot_plus, <- Rplus_assoc. apply abs_plus_le.
      + unfold y0. rewrite <- dot_assoc, <- dot_plus_l. apply dot_unit, Hλ.
      + apply weighted_bound. intros j Hj. apply weighted_bound. apply Hy.
    - intros j Hj. rewrite Hx, dot_plus by auto. destruct (Hy j Hj) as [_ Hfixed].
      unfold y0, defect in Hfixed. rewrite residual_at, dot_minus_l, dot_single, dot_assoc in Hfixed by auto. lra.
  Qed.

  Theorem contains_sound L Γ Z x : contains P L Γ Z -> member n Z x -> member n (shape L) x.
  Proof. intros [|(s & δ & ε & ?)]; eauto using cover_exact_sound, row_test_sound. Qed.

  Lemma member_unturned turns Z x :
    member n Z x -> member n (unturned turns Z) (fun i => x i - 2 * PI * IZR (turns i)).
  Proof.
    intros (λ & Hλ & Hx). exists λ. split; auto. intros i Hi. change (columns (unturned turns Z)) with (columns Z).
    cbn [unturned entry]. rewrite dot_minus_l, dot_centre, Hx; auto.
  Qed.

  Variable E : list zonotope.
  Hypotheses (Hangles : angle_periodic P) (Huntil : ~ names_input P (until P)).

  Definition all_good (landings : list landing) :=
    forall L x, In L landings -> member n (shape L) x -> in_S_or_ended P E x.

  Theorem covers_sound landings cover Z x :
    all_good landings -> covers P landings cover Z -> member n Z x -> in_S_or_ended P E x.
  Proof.
    intros Hgood Hcover Hx. destruct (leaf_of _ n x _ _ Hcover Hx) as ([index turns Γ|] & part & Htest & Hpart).
    - destruct Htest as (Hturns & L & HL%nth_error_In & Htest).
      apply (in_S_or_ended_turned P Hangles E (fun i => x i - 2 * PI * IZR (turns i))).
      + intros i Hi. destruct (Hturns i Hi) as [->|]; [left|right; split; auto; exists (turns i)]; ring.
      + eauto using contains_sound, member_unturned.
    - right. destruct Htest as (? & ? & ?). eapply ended_sound; eauto.
  Qed.
End Cover.
