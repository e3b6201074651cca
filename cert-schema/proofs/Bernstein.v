(** The Bernstein form of the enclosure, and the replacement of monomials by affine functions. *)

From Zonocert Require Export Polynomials.

(** [Σₖ Bₖ(τ)·f k] in degree [K], by de Casteljau's recursion. *)
Fixpoint blend (τ : R) (K : nat) (f : nat -> R) : R :=
  match K with O => f O | S K => (1 - τ) * blend τ K f + τ * blend τ K (fun k => f (S k)) end.

Lemma blend_ext τ K : forall f g, (forall k, f k = g k) -> blend τ K f = blend τ K g.
Proof.
  induction K; simpl; intros f g H; auto. rewrite (IHK f g), (IHK (fun k => f (S k)) (fun k => g (S k))); auto.
Qed.

Lemma blend_const τ K c : blend τ K (fun _ => c) = c.
Proof. induction K; simpl; [|rewrite IHK]; ring. Qed.

Lemma blend_plus τ K : forall f g, blend τ K (fun k => f k + g k) = blend τ K f + blend τ K g.
Proof. induction K; simpl; intros; [|rewrite !IHK]; ring. Qed.

Lemma blend_scale τ K c : forall f, blend τ K (fun k => c * f k) = c * blend τ K f.
Proof. induction K; simpl; intros; [|rewrite !IHK]; ring. Qed.

Lemma blend_scale_r τ K c f : blend τ K (fun k => f k * c) = blend τ K f * c.
Proof. rewrite Rmult_comm, <- blend_scale. apply blend_ext. intros. ring. Qed.

Lemma blend_sum τ K d (f : nat -> vector) :
  blend τ K (fun k => sum d (f k)) = sum d (fun i => blend τ K (fun k => f k i)).
Proof. induction d; simpl; [apply blend_const|rewrite blend_plus, IHd; auto]. Qed.

Lemma blend_total {A} τ K (l : list A) f :
  blend τ K (fun k => total l (f k)) = total l (fun a => blend τ K (fun k => f k a)).
Proof. induction l; simpl; [apply blend_const|rewrite blend_plus, IHl; auto]. Qed.

Lemma blend_le τ K c : 0 <= τ <= 1 -> forall f, (forall k, (k <= K)%nat -> f k <= c) -> blend τ K f <= c.
Proof.
  intros Hτ. induction K; simpl; intros f H; auto.
  assert (blend τ K f <= c) by auto. assert (blend τ K (fun k => f (S k)) <= c) by (apply IHK; intros; apply H; lia).
  nra.
Qed.

Lemma blend_end K : forall f, blend 1 K f = f K.
Proof. induction K; simpl; intros; [|rewrite !IHK]; ring. Qed.

Lemma choose_0 k : choose k 0 = 1.
Proof. destruct k; auto. Qed.

Lemma choose_sign k : forall d, 0 <= choose k d /\ ((d <= k)%nat -> 0 < choose k d).
Proof.
  induction k; intros [|d]; simpl; try (split; intros; (lra || lia)).
  destruct (IHk d) as [? H0], (IHk (S d)). split; intros; [|specialize (H0 ltac:(lia))]; lra.
Qed.

Lemma blend_choose τ K : forall d, blend τ K (fun k => choose k d) = choose K d * τ ^ d.
Proof.
  induction K; intros [|d]; try (simpl; ring).
  - rewrite (blend_ext _ _ _ _ choose_0), blend_const. simpl. ring.
  - cbn [blend choose]. rewrite blend_plus, !IHK. simpl. ring.
Qed.

Lemma blend_power τ K d : (d <= K)%nat -> blend τ K (fun k => bernstein_coefficient K k d) = τ ^ d.
Proof.
  intros H. apply choose_sign in H. unfold bernstein_coefficient, Rdiv. rewrite blend_scale_r, blend_choose.
  field. lra.
Qed.

Lemma odd_part_factor y l : (forall j, Rabs (y j) <= 1) ->
  exists s, 0 <= s <= 1 /\ monomial l y = monomial (odd_part l) y * s.
Proof.
  intros Hy. induction l as [l IH] using (well_founded_induction (Wf_nat.well_founded_ltof _ (@length nat))).
  unfold Wf_nat.ltof in IH. destruct l as [|a [|b l]]; try (exists 1; simpl; lra).
  change (odd_part (a :: b :: l)) with (if a =? b then odd_part l else a :: odd_part (b :: l)). index_cases.
  - destruct (IH l) as (s & Hs & E); [simpl; lia|]. subst b. exists (y a * y a * s). split.
    + specialize (Hy a). apply abs_le in Hy. assert (0 <= y a * y a <= 1) by nra. nra.
    + simpl. rewrite E. ring.
  - destruct (IH (b :: l)) as (s & Hs & E); [simpl; lia|]. exists s. split; auto.
    cbn [monomial] in *. rewrite E. ring.
Qed.

Lemma monomial_unit y l : (forall j, Rabs (y j) <= 1) -> Rabs (monomial l y) <= 1.
Proof. intros Hy. induction l; simpl; [by_cases|]. rewrite <- (Rmult_1_r 1). apply abs_mult_le; auto. Qed.

Lemma chebyshev y : -1 <= y <= 1 -> - (1 / 4) <= y * y * y - 3 / 4 * y <= 1 / 4.
Proof.
  intros. assert (0 <= (1 - y) * (y + 1 / 2) ^ 2) by (apply Rmult_le_pos; [lra|apply pow2_ge_0]).
  assert (0 <= (1 + y) * (y - 1 / 2) ^ 2) by (apply Rmult_le_pos; [lra|apply pow2_ge_0]). lra.
Qed.

Definition near_affine d (A : affine) (y : vector) (value : R) :=
  Rabs (value - offset A - dot d (slope A) y) <= error A.

(** The table of replacements is right. *)
Theorem replacement_sound d y l : (forall j, Rabs (y j) <= 1) -> (forall j, (d <= j)%nat -> y j = 0) ->
  near_affine d (replacement l) y (monomial l y).
Proof.
  intros Hy Hzero. assert (linear : forall j c, dot d (single j c) y = c * y j).
  { intros. destruct (le_lt_dec d j); [|apply dot_single; auto]. rewrite Hzero, Rmult_0_r by auto.
    apply sum_zero. intros. unfold single. index_cases. ring. }
  destruct (odd_part_factor y l Hy) as (s & Hs & E). pose proof (monomial_unit y l Hy) as Hunit.
  unfold near_affine, replacement. destruct (odd_part l) as [|j [|]] eqn:Hodd; simpl in E.
  - destruct l; cbn [length offset slope error]; rewrite dot_zero; [simpl|rewrite E]; apply abs_le; lra.
  - specialize (Hy j). apply abs_le in Hy.
    destruct l as [|a [|b l]]; [discriminate|injection Hodd as ->; simpl; rewrite linear; apply abs_le; lra|].
    cbn [length]. destruct list_eq_dec as [->|]; cbn [offset slope error]; rewrite linear; apply abs_le.
    + pose proof (chebyshev (y j)). simpl. lra.
    + rewrite E. nra.
  - cbn [offset slope error]. rewrite dot_zero, !Rminus_0_r. auto.
Qed.

(** Terms with the same factors may be gathered. *)
Lemma gather (terms : list term) (monomials : list (list nat)) (c : term -> R) (value : list nat -> R) :
  NoDup monomials -> incl (map factors terms) monomials ->
  total terms (fun t => c t * value (factors t)) =
  total monomials (fun l => total terms (fun t => if list_eq_dec Nat.eq_dec (factors t) l then c t else 0) * value l).
Proof.
  intros Hdistinct. induction terms as [|t terms IH]; simpl; intros Hall.
  - rewrite total_zero; auto. intros. ring.
  - apply incl_cons_inv in Hall as [Hin Hall]. rewrite IH by auto. symmetry.
    erewrite total_ext by (intros; apply Rmult_plus_distr_r). rewrite total_plus. f_equal.
    clear - Hdistinct Hin. induction Hdistinct as [|l monomials Hnew]; [easy|]. simpl.
    destruct (list_eq_dec Nat.eq_dec (factors t) l) as [<-|].
    + rewrite total_zero; [ring|]. intros. destruct list_eq_dec; [congruence|ring].
    + rewrite IHHdistinct; [ring|]. destruct Hin; congruence.
Qed.

(** [Σ c(t)·Π factors(t)], with equal monomials gathered and then replaced. *)
Definition linearised (terms : list term) (c : term -> R) : affine :=
  let monomials := nodup (list_eq_dec Nat.eq_dec) (map factors terms) in
  let gathered l := total terms (fun t => if list_eq_dec Nat.eq_dec (factors t) l then c t else 0) in {|
    offset := total monomials (fun l => gathered l * offset (replacement l));
    slope j := total monomials (fun l => gathered l * slope (replacement l) j);
    error := total monomials (fun l => Rabs (gathered l) * error (replacement l))
  |}.

Theorem linearised_sound d y terms c : (forall j, Rabs (y j) <= 1) -> (forall j, (d <= j)%nat -> y j = 0) ->
  near_affine d (linearised terms c) y (total terms (fun t => c t * monomial (factors t) y)).
Proof.
  intros Hy Hzero. unfold near_affine, linearised. cbn [offset slope error]. set (monomials := nodup _ _).
  rewrite (gather _ monomials _ (fun l => monomial l y)); [|apply NoDup_nodup|intros l; apply nodup_In].
  rewrite dot_total_l. clearbody monomials. induction monomials as [|l monomials IH]; cbn [total]; [by_cases|].
  pose proof (replacement_sound d y l Hy Hzero) as B. set (gathered := total terms _).
  apply (abs_mult_le gathered _ _ _ (Rle_refl _)) in B. rewrite dot_scale_l. rewrite abs_le in IH, B |- *. lra.
Qed.

Section Coefficients.
  Variables (P : plant) (M : model) (z η ρ : vector).
  Notation n := (states P).
  Notation m := (inputs P).
  Notation q := (disturbances P).
  Notation K := (degree M).

  (** The Bernstein coefficient [bₖ]. *)
  Definition control_point k : vector := fun i =>
    if stands_still M i then start M z i else
    start M z i
    + total (increment M i) (fun t =>
        coefficient t * bernstein_coefficient K k (τ_degree P t) * monomial (factors t) (variables P z η))
    + b_ρ M k i * ρ i.

  Theorem enclosure_blend τ i : enclose P M -> (i < n)%nat -> stands_still M i = false ->
    enclosure P M τ z η ρ i = blend τ K (fun k => control_point k i).
  Proof.
    intros HM Hi Hmoves. destruct (proj2 (enclose_degree P M HM) i Hi) as [He Hp].
    unfold enclosure, control_point, b_ρ. rewrite Hmoves.
    rewrite p_scaled, !blend_plus, blend_const, blend_total, blend_scale_r, blend_sum.
    f_equal; f_equal.
    - apply total_ext. intros. rewrite blend_scale_r, blend_scale, blend_power; auto.
    - apply sum_ext. intros. rewrite blend_scale, blend_power; auto. lia.
  Qed.

  Lemma control_point_first : enclose P M -> same n (control_point 0) (start M z).
  Proof.
    intros HM i Hi. unfold control_point, b_ρ, bernstein_coefficient. destruct (stands_still M i); auto.
    rewrite total_zero, sum_zero; [ring| |].
    - intros. simpl. lra.
    - intros t Ht. pose proof (enclose_start P M HM i t Hi Ht). destruct (τ_degree P t); [lia|simpl; lra].
  Qed.

  Theorem control_point_affine k i : in_unit_box (n + m) z -> in_unit_box q η -> Rabs (ρ i) <= 1 ->
    near_affine (n + m + q) (b_affine P M k i) (variables P z η) (control_point k i - start M z i).
  Proof.
    intros Hz Hη Hρ. unfold near_affine, control_point, b_affine.
    destruct (stands_still M i); cbn [offset slope error]; [rewrite dot_zero; by_cases|].
    assert (Hunit : forall j, Rabs (variables P z η j) <= 1).
    { intros j. unfold variables, join. index_cases; auto. by_cases. }
    assert (Hzero : forall j, (n + m + q <= j)%nat -> variables P z η j = 0).
    { intros j ?. unfold variables, join. index_cases. auto. }
    pose proof (linearised_sound _ _ (increment M i)
      (fun t => coefficient t * bernstein_coefficient K k (τ_degree P t)) Hunit Hzero) as B.
    pose proof (abs_mult_unit (b_ρ M k i) _ Hρ) as Bρ. unfold near_affine, linearised, b_monomial in *.
    cbn [offset slope error] in B. rewrite abs_le in B, Bρ |- *. lra.
  Qed.
End Coefficients.
