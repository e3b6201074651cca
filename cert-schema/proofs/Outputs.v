(** The checker's way from a Taylor model to an output row, or to a row of the map of the updates, gives what Rules.v
    asks of it. *)

From Zonocert Require Import Bernstein.

Section Outputs.
  (** A polynomial with no time, and with the coefficients [coefficient ± width]. Its variables are the [d] coordinates
      [z] of a box, and then [r] of noise. *)
  Variables (terms : list term) (width : term -> R) (d r : nat) (centre radius : vector).

  Definition taylor_encloses (z noise : vector) (result : R) := exists c : term -> R,
    (forall t, In t terms -> Rabs (c t - coefficient t) <= width t) /\
    result = total terms (fun t => c t * monomial (factors t) (join d z (join r noise (fun _ => 0)))).

  (** The polynomial, as an affine function of the box's own variables and then the noise. *)
  Definition affine_row : affine :=
    let A := linearised terms coefficient in
    let unscaled j := slope A j / radius j in {|
      offset := offset A - dot d unscaled centre;
      slope := join d unscaled (fun j => slope A (d + j)%nat);
      error := error A + total terms width
    |}.

  (** Where that is at most 0 for the worst noise and error. *)
  Definition worst_row : halfspace :=
    let A := affine_row in
    {| normal := slope A; limit := - (offset A + norm r (fun j => slope A (d + j)%nat) + error A) |}.

  Variables (z noise : vector) (result : R).
  Hypothesis Hradius : forall j, (j < d)%nat -> 0 < radius j.
  Hypotheses (Hz : in_unit_box d z) (Hnoise : in_unit_box r noise) (Hresult : taylor_encloses z noise result).
  Let point : vector := fun j => centre j + radius j * z j.

  Theorem update_map_found : near_affine (d + r) affine_row (join d point noise) result.
  Proof.
    destruct Hresult as (c & Hc & ->). set (y := join d z (join r noise (fun _ => 0))).
    assert (Hy : forall j, Rabs (y j) <= 1) by (intros j; unfold y, join; index_cases; auto; by_cases).
    assert (widths : Rabs (total terms (fun t => c t * monomial (factors t) y)
                           - total terms (fun t => coefficient t * monomial (factors t) y)) <= total terms width).
    { clear Hresult. induction terms as [|t l IH]; simpl in *; [by_cases|]. specialize (IH ltac:(auto)).
      assert (B : Rabs ((c t - coefficient t) * monomial (factors t) y) <= width t * 1).
      { apply abs_mult_le; auto using monomial_unit. }
      rewrite abs_le in *. lra. }
    pose proof (linearised_sound (d + r) y terms coefficient Hy ltac:(intros; unfold y, join; index_cases; auto)) as B.
    unfold near_affine, affine_row in *. set (A := linearised terms _) in *. cbn [offset slope error].
    rewrite dot_join_join. rewrite dot_split, (dot_same r _ _ noise) in B
      by (intros j Hj; unfold y; rewrite join_right; apply join_left, Hj).
    replace (dot d _ point) with (dot d (fun j => slope A j / radius j) centre + dot d (slope A) y).
    - rewrite abs_le in *. lra.
    - unfold dot. rewrite <- sum_plus. apply sum_ext. intros j Hj. unfold y, point. rewrite join_left by auto.
      specialize (Hradius j Hj). field. lra.
  Qed.

  Theorem output_row_found : result <= dot d (normal worst_row) point - limit worst_row.
  Proof.
    pose proof update_map_found as Hnear. unfold near_affine in Hnear. cbn [worst_row normal limit].
    rewrite dot_split, (dot_same d _ _ point), (dot_same r _ _ noise) in Hnear
      by (intros j Hj; auto using join_left, join_right).
    pose proof (dot_unit r (fun j => slope affine_row (d + j)%nat) noise Hnoise) as B. rewrite abs_le in *. lra.
  Qed.
End Outputs.
