(** The checker's way from a Taylor model to output rows, or to a row of the map of the updates, gives what Rules.v asks
    of them. *)

From Zonocert Require Import Bernstein.

Lemma blend_below_some τ K : 0 <= τ <= 1 -> forall f, exists k, (k <= K)%nat /\ blend τ K f <= f k.
Proof.
  intros Hτ. induction K; intros f; [exists O; simpl; split; auto; lra|]. simpl.
  destruct (IHK f) as (j & ? & ?), (IHK (fun k => f (S k))) as (k & ? & ?).
  destruct (Rle_dec (f j) (f (S k))); [exists (S k)|exists j]; split; (lia || nra).
Qed.

Lemma bernstein_coefficient_nonneg K k d : (d <= K)%nat -> 0 <= bernstein_coefficient K k d.
Proof. intros H%choose_sign. apply Rle_mult_inv_pos; auto. apply choose_sign. Qed.

Section Outputs.
  (** A polynomial of degree [K] in [τ], with the coefficients [coefficient ± width]. Its variables are the [d]
      coordinates [z] of a box, and then [r] of noise. *)
  Variables (terms : list term) (width : term -> R) (K d r : nat) (centre radius : vector).

  Definition taylor_encloses τ (z noise : vector) (result : R) := exists c : term -> R,
    (forall t, In t terms -> Rabs (c t - coefficient t) <= width t) /\
    result = total terms (fun t => c t * τ ^ time t * monomial (factors t) (join d z (join r noise (fun _ => 0)))).

  (** Bernstein coefficient [k], as an affine function of the box's own variables and then the noise. *)
  Definition affine_row k : affine :=
    let A := linearised terms (fun t => coefficient t * bernstein_coefficient K k (time t)) in
    let unscaled j := slope A j / radius j in {|
      offset := offset A - dot d unscaled centre;
      slope := join d unscaled (fun j => slope A (d + j)%nat);
      error := error A + total terms (fun t => width t * bernstein_coefficient K k (time t))
    |}.

  (** Where that is at most 0 for the worst noise and error. *)
  Definition output_row k : halfspace :=
    let A := affine_row k in
    {| normal := slope A; limit := - (offset A + norm r (fun j => slope A (d + j)%nat) + error A) |}.

  Variables (τ : R) (z noise : vector) (result : R).
  Hypotheses (Hdegree : forall t, In t terms -> (time t <= K)%nat) (Hradius : forall j, (j < d)%nat -> 0 < radius j).
  Hypotheses (Hz : in_unit_box d z) (Hnoise : in_unit_box r noise) (Hresult : taylor_encloses τ z noise result).
  Let point : vector := fun j => centre j + radius j * z j.

  Lemma blend_of_rows : exists b, result = blend τ K b /\
    forall k, near_affine (d + r) (affine_row k) (join d point noise) (b k).
  Proof.
    destruct Hresult as (c & Hc & ->). set (y := join d z (join r noise (fun _ => 0))).
    assert (Hy : forall j, Rabs (y j) <= 1) by (intros j; unfold y, join; index_cases; auto; by_cases).
    exists (fun k => total terms (fun t => c t * bernstein_coefficient K k (time t) * monomial (factors t) y)). split.
    { rewrite blend_total. apply total_ext. intros. rewrite blend_scale_r, blend_scale, blend_power; auto. }
    intros k. set (weight := fun t => bernstein_coefficient K k (time t)).
    assert (widths : Rabs (total terms (fun t => c t * weight t * monomial (factors t) y)
                           - total terms (fun t => coefficient t * weight t * monomial (factors t) y))
                     <= total terms (fun t => width t * weight t)).
    { clear Hresult. induction terms as [|t l IH]; simpl in *; [by_cases|]. specialize (IH ltac:(auto) ltac:(auto)).
      assert (B : Rabs ((c t - coefficient t) * weight t * monomial (factors t) y) <= width t * weight t * 1).
      { apply abs_mult_le; [apply abs_mult_le|]; auto using monomial_unit.
        apply Req_le, Rabs_pos_eq, bernstein_coefficient_nonneg. auto. }
      rewrite abs_le in *. lra. }
    pose proof (linearised_sound (d + r) y terms (fun t => coefficient t * weight t) Hy
                  ltac:(intros; unfold y, join; index_cases; auto)) as B.
    unfold near_affine, affine_row, weight in *. set (A := linearised terms _) in *. cbn [offset slope error].
    rewrite dot_join_join. rewrite dot_split, (dot_same r _ _ noise) in B
      by (intros j Hj; unfold y; rewrite join_right; apply join_left, Hj).
    replace (dot d _ point) with (dot d (fun j => slope A j / radius j) centre + dot d (slope A) y).
    - rewrite abs_le in *. lra.
    - unfold dot. rewrite <- sum_plus. apply sum_ext. intros j Hj. unfold y, point. rewrite join_left by auto.
      specialize (Hradius j Hj). field. lra.
  Qed.

  Theorem output_rows_found : 0 <= τ <= 1 ->
    exists k, (k <= K)%nat /\ result <= dot d (normal (output_row k)) point - limit (output_row k).
  Proof.
    intros Hτ. destruct blend_of_rows as (b & E & Hb). destruct (blend_below_some τ K Hτ b) as (k & ? & ?).
    exists k. split; auto. specialize (Hb k). unfold near_affine in Hb. cbn [output_row normal limit].
    rewrite dot_split, (dot_same d _ _ point), (dot_same r _ _ noise) in Hb
      by (intros j Hj; auto using join_left, join_right).
    pose proof (dot_unit r (fun j => slope (affine_row k) (d + j)%nat) noise Hnoise) as B. rewrite abs_le in *. lra.
  Qed.

  Theorem update_map_found : K = O ->
    Rabs (result - offset (affine_row 0) - dot (d + r) (slope (affine_row 0)) (join d point noise))
    <= error (affine_row 0).
  Proof. intros HK. destruct blend_of_rows as (b & E & Hb). rewrite E, HK at 1. apply Hb. Qed.
End Outputs.
