(** From any point of the enclosure, a solution exists to the end of the step.

    The field is read at the nearest point of the enclosure. That field is bounded, so Peano's theorem gives a
    solution. It stays in the enclosure, where the two fields agree. *)

From Zonocert Require Export Enclose Peano Choice.

Section Existence.
  Variables (P : plant) (M : model) (z u : vector).
  Notation n := (states P).
  Notation q := (disturbances P).
  Notation h := (duration M).
  Notation bounded := (in_box q (w_low P) (w_high P)).
  Hypothesis Hready : ready P M z u.
  Let HM := passes P M z u Hready.

  Lemma locally_bounded x : (forall w, bounded w -> defined P x u w) ->
    exists δ, 0 < δ /\ forall w, bounded w -> forall x', defined P x' u w -> distance n x' x < δ ->
      norm n (field P x' u w) * δ <= 1.
  Proof.
    intros Hdefined. apply (uniformly P u x (fun δ x' w => norm n (field P x' u w) * δ <= 1)).
    - intros δ δ' x' w. pose proof (norm_nonneg n (field P x' u w)). nra.
    - intros w Hw. destruct (small_factor (norm n (field P x u w)) 1 Rlt_0_1) as (δ & Hδ & Hsmall).
      exists δ. split; auto. eapply weaken; [|intros s; apply Rlt_le].
      apply tends_below with (norm n (field P x u w) * δ); [|apply Hsmall; lra].
      apply tends_mult; [|apply tends_const]. apply tends_sum. intros. apply tends_abs; apply near_point_field; auto.
  Qed.

  Lemma field_bounded : exists L, forall τ x w, 0 <= τ <= 1 -> enclosed P M z τ x -> bounded w ->
    norm n (field P x u w) <= L.
  Proof.
    (* One vector holds τ, then η, then ρ. *)
    set (low := fun k => match k with O => 0 | S _ => -1 end). set (d := S (q + n)).
    set (point := fun V : vector => enclosure P M (V O) z (fun k => V (S k)) (fun i => V (S (q + i)))).
    assert (in_domain : forall V x w, in_box d low (fun _ => 1) V -> same n x (point V) -> bounded w ->
      defined P x u w).
    { intros V x w HV Hx Hw. eapply (enclose_domain P M HM), (at_enclosure P M z u Hready); [..|apply Hw|apply Hx].
      - apply (HV O). lia.
      - intros k Hk. apply abs_le, (HV (S k)). lia.
      - intros i Hi. apply abs_le, (HV (S (q + i))). lia. }
    destruct (box_compact low (fun _ => 1) d
      (fun δ V => forall x w, same n x (point V) -> bounded w -> norm n (field P x u w) * δ <= 1)) as (δ & Hδ & Hall).
    - intros δ δ' V ? H x w Hx Hw. specialize (H x w Hx Hw). pose proof (norm_nonneg n (field P x u w)). nra.
    - intros V HV. destruct (locally_bounded (point V)) as (δ & Hδ & Hlocal); [intros; apply (in_domain V); easy|].
      set (F := closing (fun _ => True) (fun V' => distance d V' V)).
      assert (entries : forall k, (k < d)%nat -> tends F (fun V' => V' k) (V k))
        by (intros; apply tends_closing; intros; apply entry_le_distance; auto).
      assert (tends F (fun V' => V' O) (V O)) by (apply entries; lia).
      destruct (eventually_close (F := F) n point (point V) δ Hδ) as (γ & Hγ & Hclose).
      { intros i Hi. unfold point, enclosure. limit_steps; [apply tends_p|apply tends_e|apply entries; lia]; auto.
        intros. limit_steps. apply entries. lia. }
      destruct (positive_below δ γ Hδ Hγ) as (β & ? & ? & ?). exists β. split; auto. intros V' HV' ? x w Hx Hw.
      pose proof (norm_nonneg n (field P x u w)). enough (norm n (field P x u w) * δ <= 1) by nra.
      apply Hlocal; eauto. eapply Rle_lt_trans; [|apply (Hclose V' I); lra].
      apply Req_le, sum_ext. intros. rewrite Hx; auto.
    - exists (/ δ). intros τ x w Hτ Hx Hw. destruct (enclosed_coordinates P M z τ x Hx) as (η & ρ & Hη & Hρ & E).
      apply (Rmult_le_reg_r δ); auto. rewrite Rinv_l by lra.
      apply (Hall (fun k => match k with O => τ | S k => join q η ρ k end)); auto.
      + intros [|k] Hk; auto. apply (abs_le _ 1), (join_unit q n); auto. lia.
      + intros i Hi. rewrite E by auto. unfold point, enclosure. rewrite join_right. do 3 f_equal.
        apply variables_same. intros k Hk. rewrite join_left; auto.
  Qed.

  (** [Y] is the state and then [Ω]. *)
  Definition nearest_Ω τ (Y : vector) : vector := fun k => clamp τ (Y (n + k)%nat).
  Definition nearest τ (Y : vector) : vector := fun i =>
    start M z i + p M i τ (variables P z (nearest_Ω τ Y)) + clamp (e M i τ) (rest P M z τ Y (nearest_Ω τ Y) i).

  Lemma nearest_enclosed τ Y : 0 <= τ <= 1 -> enclosed P M z τ (nearest τ Y).
  Proof.
    intros Hτ. exists (nearest_Ω τ Y). split; intros i Hi; [apply clamp_bounded; lra|].
    eapply Rle_trans; [|apply (clamp_bounded _ (rest P M z τ Y (nearest_Ω τ Y) i)), (enclose_remainder P M HM); auto].
    apply Req_le. f_equal. unfold rest at 1, nearest. ring.
  Qed.

  Lemma nearest_inside τ Y : within P M z τ Y (fun k => Y (n + k)%nat) -> same n (nearest τ Y) Y.
  Proof.
    intros [HΩ Hr] i Hi. specialize (Hr i Hi). unfold nearest, rest in *.
    rewrite (variables_same P z _ (fun k => Y (n + k)%nat)) by (intros k Hk; apply clamp_inside; auto).
    rewrite clamp_inside by auto. ring.
  Qed.

  Lemma tends_nearest {X} {F : (X -> Prop) -> Prop} {filter : Filter F} τ τ0 (Y : X -> vector) Y0 i :
    (i < n)%nat -> tends F τ τ0 -> (forall j, (j < n + q)%nat -> tends F (fun s => Y s j) (Y0 j)) ->
    tends F (fun s => nearest (τ s) (Y s) i) (nearest τ0 Y0 i).
  Proof.
    intros Hi Hτ HY. assert (clamps : forall g g0 r r0, tends F g g0 -> tends F r r0 ->
      tends F (fun s => clamp (g s) (r s)) (clamp g0 r0)) by (intros; apply tends_max;
        [apply tends_opp|apply tends_min]; auto).
    assert (tends F (fun s => p M i (τ s) (variables P z (nearest_Ω (τ s) (Y s))))
      (p M i τ0 (variables P z (nearest_Ω τ0 Y0)))).
    { apply tends_p; auto. intros. apply clamps, HY; auto. lia. }
    unfold nearest. limit_steps. apply clamps; [apply tends_e; auto|]. unfold rest. limit_steps. apply HY. lia.
  Qed.

  Variables (w : R -> vector) (t0 a : R).
  Hypotheses (Hw : disturbance P w) (Ha : t0 <= a <= t0 + h).
  Notation τ := (clock M t0).
  Notation b := (t0 + h).

  Let in_step t : a <= t <= b -> 0 <= τ t <= 1.
  Proof. intros. apply (clock_range P M z u Hready). lra. Qed.

  Let nearest_defined t Y w' : a <= t <= b -> bounded w' -> defined P (nearest (τ t) Y) u w'.
  Proof. intros. apply (enclosed_defined P M z u Hready (τ t)); auto using nearest_enclosed. Qed.

  Definition clamped_field t Y : vector :=
    join n (field P (nearest (τ t) Y) u (w t)) (fun k => normalised M (w t) k / h).

  Lemma clamped_bounded : exists N,
    forall t Y i, a <= t <= b -> (i < n + q)%nat -> Rabs (clamped_field t Y i) <= INR N.
  Proof.
    destruct field_bounded as [L HL]. pose proof (Rinv_0_lt_compat h (enclose_duration P M HM)).
    pose proof (Rabs_pos L). destruct (multiple_above 1 (Rabs L + / h) Rlt_0_1) as [N HN]. exists N.
    intros t Y i Ht Hi. unfold clamped_field, join. index_cases.
    - specialize (HL (τ t) _ (w t) (in_step t Ht) (nearest_enclosed _ Y (in_step t Ht)) (Hw t)). pose proof (Rle_abs L).
      eapply Rle_trans; [apply (entry_le_norm n); auto|lra].
    - eapply Rle_trans; [apply (abs_mult_le _ _ 1 (/ h)); [apply (normalised_unit P M z u Hready); auto; lia|]|];
        by_cases.
  Qed.

  Lemma clamped_continuous t Y i : a <= t <= b ->
    tends (near_state (n + q) a b t Y) (fun s => clamped_field (fst s) (snd s) i - clamped_field (fst s) Y i) 0.
  Proof.
    intros Ht ε Hε. unfold clamped_field, join. index_cases; [|apply always; intros; by_cases].
    set (x := nearest (τ t) Y). set (F := near_state (n + q) a b t Y).
    destruct (uniformly_negative P u x (fun x' w => Rabs (field P x' u w i - field P x u w i) - ε / 2))
      as (δ & Hδ & Hnear).
    { intros w' Hw'. split; [by_cases|]. apply tends_minus; [|apply tends_const].
      apply tends_abs; apply tends_minus; [apply near_point_field|apply (tends_field P u)]; unfold x;
        auto using near_point_disturbance.
      intros. apply tends_const. }
    assert (Hτ : tends F (fun s => τ (fst s)) (τ t)).
    { unfold clock. limit_steps. apply tends_closing. intros s _. pose proof (distance_nonneg (n + q) (snd s) Y). lra. }
    assert (moved : F (fun s => distance n (nearest (τ (fst s)) (snd s)) x < δ)).
    { apply eventually_close; auto. intros. apply tends_nearest; auto. intros j Hj. apply tends_closing. intros s _.
      pose proof (entry_le_distance _ (snd s) Y j Hj). pose proof (Rabs_pos (fst s - t)). lra. }
    assert (unmoved : F (fun s => distance n (nearest (τ (fst s)) Y) x < δ)).
    { apply eventually_close; auto. intros. apply tends_nearest; auto. intros. apply tends_const. }
    assert (during : F (fun s => a <= fst s <= b)) by (exists 1; split; auto; lra).
    apply (weaken _ _ (both _ _ during (both _ _ moved unmoved))). intros [s Y'] (Hs & H1 & H2). simpl in *.
    apply (Hnear (w s) (Hw s)) in H1, H2; auto. by_cases.
  Qed.

  Theorem step_exists x0 Ω0 : within P M z (τ a) x0 Ω0 -> {x | same n (x a) x0 /\ solution P u w a b x}.
  Proof.
    intros [HΩ0 Hr0]. destruct (pick_index _ clamped_bounded) as [N Hbounded].
    destruct (peano (n + q) clamped_field (INR N) a b (join n x0 Ω0)) as (Y & Hfirst & Hcontinuous & Hgains);
      auto using clamped_continuous, pos_INR; [lra|].
    set (x := fun t => nearest (τ t) (Y t)). set (Ω := fun t k => Y t (n + k)%nat).
    assert (Hmoves : moves n q a b Y (fun t => field P (x t) u (w t)) Ω (fun t k => normalised M (w t) k / h)).
    { intros c d s t B ? ? ? HB. unfold Ω. rewrite <- !dot_join. apply Hgains; auto.
      intros r Hr. unfold clamped_field. rewrite dot_join_join. apply HB, Hr. }
    assert (x_continuous : forall i, (i < n)%nat -> continuous_on a b (fun t => x t i)).
    { intros i Hi. apply continuous_tends. intros t Ht. apply tends_nearest; auto using tends_clock.
      intros j _. exact (Hcontinuous j t Ht). }
    assert (agree : forall t, a <= t <= b -> same n (x t) (Y t)).
    { intros t Ht. apply nearest_inside, (barrier P M z u Hready t0 a b w Y Ω x); auto; try lra.
      - intros. apply nearest_defined; auto.
      - intros s _. apply nearest_inside.
      - unfold Ω. rewrite Hfirst. split; intros i Hi; [rewrite join_right; auto|]. unfold rest.
        rewrite join_left, (variables_same P z _ Ω0); [apply Hr0|intros k _; apply join_right|]; auto. }
    exists x. split; [intros i Hi; rewrite agree, Hfirst, join_left; auto; lra|].
    exists (fun t k => rad M k * h * Ω t k + mid M k * t + 0). repeat split; auto.
    - intros. apply nearest_defined; auto.
    - apply (moves_affine n q (fun k => rad M k * h) (mid M) (fun _ => 0) _ _ _ _ _ _ _ _ _ _ Hmoves);
        intros t Ht; split; auto; intros k Hk; auto.
      destruct (normalised_unit P M z u Hready (w t) k (Hw t) Hk). pose proof (enclose_duration P M HM).
      field_simplify; lra.
  Qed.
End Existence.
