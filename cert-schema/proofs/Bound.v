(** Bound: the images of a zonotope hold the Bernstein coefficients, so the tube is safe and the step ends in the
    last image. *)

From Zonocert Require Export Snapshot Bernstein Enclose.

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
    Proof. eapply member_over_member, (member_with_errors _ _ _ _ μ _ (le_n _) mapped_weights near_mapped). Qed.

    (** Boxing only makes the set grow. *)
    Lemma in_boxed_image listed extra : k = degree M ->
      member_over (n + m) (boxed_image P M listed extra Z) (columns Y) μ point.
    Proof.
      intros Hk. unfold boxed_image. rewrite <- Hk. fold Y.
      set (Y' := Build_zonotope (generators Y) _). apply (member_with_errors _ _ Y' _ μ _ (le_n _) mapped_weights).
      intros i Hi. pose proof (near_mapped i Hi) as B. cbn [entry].
      set (kept := fun c => if in_dec Nat.eq_dec c listed then 0 else Y i c).
      change (Rabs (point i - dot (columns Y) kept μ)
              <= errors P M k i + norm (columns Y) (fun c => Y i c - kept c) + Rabs (extra i)).
      pose proof (dot_unit (columns Y) (fun c => Y i c - kept c) μ (proj2 mapped_weights)) as B'.
      rewrite dot_minus_l in B'. pose proof (Rabs_pos (extra i)). rewrite abs_le in *. lra.
    Qed.
  End Point.

  (** [x] is in the enclosure, and the states that stand still are where they started. *)
  Definition reached τ (x : vector) :=
    enclosed P M z τ x /\ forall i, (i < n)%nat -> stands_still M i = true -> x i = x0 i.

  Lemma reached_blend τ x : reached τ x -> exists η ρ, in_unit_box q η /\ in_unit_box n ρ /\
    same (n + m) (join n x u) (fun i => blend τ (degree M) (fun k => join n (control_point P M z η ρ k) u i)).
  Proof.
    intros [Hx Hstill]. destruct (enclosed_coordinates P M z τ x Hx) as (η & ρ & Hη & Hρ & E).
    exists η, ρ. split; auto. split; auto. intros i _. unfold join. index_cases; [|rewrite blend_const; auto].
    destruct (stands_still M i) eqn:Hi; [|rewrite E, enclosure_blend; auto].
    unfold control_point. rewrite Hi, blend_const, Hstill; auto using state_coordinates.
  Qed.

  (** The Bernstein test, for halfspaces in the first [d] variables. *)
  Theorem tube_inside d halfspaces τ x : (d <= n + m)%nat -> satisfies d halfspaces (join n x0 u) ->
    (forall k, (1 <= k <= degree M)%nat -> in_halfspaces 0 d halfspaces (image P M k Z)) ->
    0 <= τ <= 1 -> reached τ x -> satisfies d halfspaces (join n x u).
  Proof.
    intros Hd Hfirst Htube Hτ Hx H HH. destruct (reached_blend τ x Hx) as (η & ρ & Hη & Hρ & E).
    replace (dot d (normal H) _)
      with (blend τ (degree M) (fun k => dot d (normal H) (join n (control_point P M z η ρ k) u))).
    - apply blend_le; auto. intros [|k] Hk.
      + rewrite (dot_same _ _ _ (join n x0 u)); auto. intros i _. unfold join. index_cases; auto.
        rewrite control_point_first, state_coordinates; auto.
      + apply (in_halfspaces_first d (n + m) _ _ _ Hd (Htube (S k) ltac:(lia)) (in_image η ρ (S k) Hη Hρ) H HH).
    - unfold dot. rewrite blend_sum. apply sum_ext. intros. rewrite blend_scale, E; auto. lia.
  Qed.

  Lemma image_listed k : (1 <= k <= degree M)%nat -> In (image P M k Z) (images P M Z).
  Proof. intros. apply (in_map (fun k => image P M k Z)), in_seq. lia. Qed.

  (** A box that holds the start and every image holds the tube. *)
  Theorem tube_seen N τ x : (forall Y, In Y (Z :: images P M Z) -> snapshot_box P N Y) ->
    0 <= τ <= 1 -> reached τ x -> in_snapshot P N x u.
  Proof.
    intros Hseen Hτ Hx j Hj. destruct (reached_blend τ x Hx) as (η & ρ & Hη & Hρ & E). rewrite E by auto.
    set (b := fun k => join n (control_point P M z η ρ k) u j).
    assert (B : forall k, (k <= degree M)%nat -> Rabs (b k - box_centre N j) <= box_radius N j).
    { intros [|k] Hk; [|apply (seen_inside P N (image P M (S k) Z)); auto using in_image].
      - replace (b O) with (join n x0 u j); [apply (seen_inside P N Z); auto using in_eq; exists λ; auto|].
        unfold b, join. index_cases; auto. rewrite control_point_first, state_coordinates; auto.
      - apply Hseen, in_cons, image_listed. lia. }
    assert (blend τ (degree M) b <= box_centre N j + box_radius N j).
    { apply blend_le; auto. intros k ?%B%abs_le. lra. }
    assert (-1 * blend τ (degree M) b <= box_radius N j - box_centre N j).
    { rewrite <- blend_scale. apply blend_le; auto. intros k ?%B%abs_le. lra. }
    apply abs_le. lra.
  Qed.

  (** Every comparison that the step shows holds throughout it. *)
  Theorem step_shows_sound named whole c τ x : member (n + m) whole (join n x0 u) -> step_sees P M named Z ->
    step_shows P M named whole Z c -> 0 <= τ <= 1 -> reached τ x -> compares (n + m) c (join n x u).
  Proof.
    intros Hwhole Hsees Hc Hτ Hx. assert (HZ : member (n + m) Z (join n x0 u)) by (exists λ; auto).
    destruct c as [H|low high].
    - apply (tube_inside (n + m) [H] τ); simpl; auto; [eapply condition_linear_start; eauto|].
      intros k Hk. apply Hc, image_listed, Hk.
    - destruct Hc as (o & (N & E & Ho & <- & <-) & Hrow). apply (output_sound P N); auto.
      + apply (Hsees Z (in_eq _ _) N E).
      + apply (tube_seen N τ); auto. intros Y HY. apply (Hsees Y HY N E).
      + apply (tube_inside (n + m) _ τ); auto using in_cons, image_listed.
        exact (in_halfspaces_first _ _ _ _ _ (le_n _) (Hrow Z (in_eq _ _)) HZ).
  Qed.

  (** The step ends in its last image, with the weights that it started with. *)
  Theorem end_in_image listed extra x :
    reached 1 x -> member_over (n + m) (boxed_image P M listed extra Z) (columns Z) λ (join n x u).
  Proof.
    intros Hx. destruct (reached_blend 1 x Hx) as (η & ρ & Hη & Hρ & E).
    destruct (in_boxed_image η ρ (degree M) Hη Hρ listed extra eq_refl) as (μ & Hsame & Hμ & Hpoint).
    exists μ. split; [|split; auto].
    - intros k Hk. rewrite <- Hsame, join_left; auto. unfold columns in *. simpl. lia.
    - intros i Hi. rewrite E, blend_end; auto.
  Qed.
End Bound.
