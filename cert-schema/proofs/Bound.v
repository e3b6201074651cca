(** Bound: the images of a zonotope hold the Bernstein coefficients, so the tube is safe and the step ends in the
    last image. *)

From Zonocert Require Export Zonotopes Bernstein Enclose.

Section Bound.
  Variables (P : plant) (M : model) (Z : zonotope) (λ x0 u : vector).
  Notation n := (states P).
  Notation m := (inputs P).
  Notation q := (disturbances P).
  Hypotheses (HM : enclose P M) (Hbox : loop_box P M Z) (Hλ : weights Z λ).
  Hypothesis Hstart : same (n + m) (join n x0 u) (fun j => dot (columns Z) (Z j) λ).

  Definition coordinates : vector := fun j => dot (columns Z) (scaled M Z j) λ.
  Notation z := coordinates.

  Lemma start_coordinates j : (j < n + m)%nat -> start M z j = dot (columns Z) (Z j) λ.
  Proof.
    intros Hj. pose proof (enclose_radius P M HM j Hj). unfold start, coordinates. rewrite <- dot_scale_l.
    rewrite <- (dot_centre Z λ (centre M j) Hλ) at 1. rewrite <- dot_plus_l.
    apply sum_ext. intros. unfold scaled. field. lra.
  Qed.

  Lemma coordinates_unit : in_unit_box (n + m) z.
  Proof.
    intros j Hj. pose proof (enclose_radius P M HM j Hj). pose proof (spread_bound Z λ (Z j) Hλ) as B.
    rewrite <- start_coordinates in B by auto. unfold start in B. specialize (Hbox j Hj).
    assert (- radius M j <= radius M j * z j <= radius M j) by by_cases. apply abs_le. nra.
  Qed.

  Lemma state_coordinates : same n x0 (start M z).
  Proof. intros i Hi. rewrite start_coordinates, <- Hstart, join_left; auto; lia. Qed.

  Lemma input_coordinates : same m u (fun j => start M z (n + j)%nat).
  Proof. intros j Hj. rewrite start_coordinates, <- Hstart, join_right; auto; lia. Qed.

  Section Point.
    Variables (η ρ : vector) (k : nat).
    Hypotheses (Hη : in_unit_box q η) (Hρ : in_unit_box n ρ).
    Let Y := mapped P M k Z.
    Let μ := join (columns Z) λ η.
    Let point := join n (control_point P M z η ρ k) u.

    Lemma mapped_weights : weights Y μ.
    Proof. split; [apply Hλ|apply (join_unit (columns Z) q); auto; apply Hλ]. Qed.

    Lemma near_mapped i : (i < n + m)%nat -> Rabs (point i - dot (columns Y) (Y i) μ) <= errors P M k i.
    Proof.
      intros Hi. change (columns Y) with (columns Z + q)%nat. unfold errors, Y, μ, point. cbn [mapped entry].
      destruct (Nat.ltb_spec i n) as [Hstate|Hinput]; rewrite dot_join_join.
      - pose proof (control_point_affine P M z η ρ k i coordinates_unit Hη (Hρ i Hstate)) as B.
        unfold near_affine in B. rewrite dot_split in B.
        rewrite (dot_same (n + m) _ _ z) in B by (intros j Hj; apply join_left, Hj).
        rewrite (dot_same q _ _ η) in B by (intros j Hj; unfold variables; rewrite join_right; apply join_left, Hj).
        rewrite join_left, !dot_plus_l, dot_centre, dot_assoc, <- start_coordinates by auto. fold z.
        pose proof (Rabs_pos (rounding M k i)). rewrite abs_le in *. lra.
      - rewrite dot_zero, <- Hstart by auto. unfold join. index_cases. apply abs_le. lra.
    Qed.

    Lemma in_image : member (n + m) (image P M k Z) point.
    Proof. apply (member_with_errors _ _ _ μ _ mapped_weights near_mapped). Qed.

    (** Boxing only makes the set grow. *)
    Lemma in_boxed_image listed extra : k = degree M -> member (n + m) (boxed_image P M listed extra Z) point.
    Proof.
      intros Hk. unfold boxed_image. rewrite <- Hk. fold Y. apply (member_with_errors _ _ _ μ); [exact mapped_weights|].
      intros i Hi. pose proof (near_mapped i Hi) as B. cbn [entry].
      set (kept := fun c => if in_dec Nat.eq_dec c listed then 0 else Y i c).
      change (Rabs (point i - dot (columns Y) kept μ)
              <= errors P M k i + norm (columns Y) (fun c => Y i c - kept c) + Rabs (extra i)).
      pose proof (dot_unit (columns Y) (fun c => Y i c - kept c) μ (proj2 mapped_weights)) as B'.
      rewrite dot_minus_l in B'. pose proof (Rabs_pos (extra i)). rewrite abs_le in *. lra.
    Qed.
  End Point.

  (** The Bernstein test. *)
  Theorem tube_safe τ x : bound_tube P M Z -> safe P x0 -> 0 <= τ <= 1 -> enclosed P M z τ x -> safe P x.
  Proof.
    intros Htube Hsafe Hτ Hx H HH. destruct (enclosed_coordinates P M z τ x Hx) as (η & ρ & Hη & Hρ & E).
    replace (dot n (normal H) x) with (blend τ (degree M) (fun k => dot n (normal H) (control_point P M z η ρ k))).
    - apply blend_le; auto. intros [|k] Hk.
      + rewrite (dot_same _ _ _ _ (control_point_first P M z η ρ HM)), <- (dot_same _ _ _ _ state_coordinates). auto.
      + eapply Rle_trans; [|apply (in_halfspaces_sound 0 n (n + m) _ _ _ ltac:(lia) (Htube (S k) ltac:(lia))
                                     (in_image η ρ (S k) Hη Hρ) H HH)].
        apply Req_le, dot_same. intros i Hi. rewrite join_left; auto.
    - unfold dot. rewrite blend_sum. apply sum_ext. intros. rewrite blend_scale, E, enclosure_blend; auto.
  Qed.

  Theorem end_in_image listed extra x :
    enclosed P M z 1 x -> member (n + m) (boxed_image P M listed extra Z) (join n x u).
  Proof.
    intros Hx. destruct (enclosed_coordinates P M z 1 x Hx) as (η & ρ & Hη & Hρ & E).
    eapply member_same; [|apply (in_boxed_image η ρ (degree M)); auto].
    intros i Hi. unfold join. index_cases; auto. rewrite E, enclosure_blend, blend_end; auto.
  Qed.
End Bound.
