(** Enclose: strictly inward derivatives on the remainder's faces keep every solution in the enclosure. *)

From Zonocert Require Export Polynomials Motion.

Section Enclose.
  Variables (P : plant) (M : model) (z u : vector).
  Notation n := (states P).
  Notation m := (inputs P).
  Notation q := (disturbances P).
  Notation h := (duration M).
  Notation bounded := (in_box q (w_low P) (w_high P)).

  (** [r = x − x₀ − p]. *)
  Definition rest τ (x Ω : vector) : vector := fun i => x i - start M z i - p M i τ (variables P z Ω).

  Definition within τ (x Ω : vector) :=
    (forall k, (k < q)%nat -> Rabs (Ω k) <= τ) /\ forall i, (i < n)%nat -> Rabs (rest τ x Ω i) <= e M i τ.
  Definition enclosed τ x := exists Ω, within τ x Ω.

  (** [v], and [τ] for a step that begins at [t0]. *)
  Definition normalised (w : vector) : vector := fun k => (w k - mid M k) / rad M k.
  Definition clock t0 t := (t - t0) / h.

  (** The model passes its tests, and [z] is a start in its box, with input [u]. *)
  Record ready : Prop := {
    passes : enclose P M;
    z_unit : in_unit_box (n + m) z;
    u_held : same m u (fun j => start M z (n + j)%nat)
  }.
  Hypothesis Hready : ready.
  Let HM := passes Hready.
  Let Hh := enclose_duration P M HM.

  Lemma normalised_unit w k : bounded w -> (k < q)%nat ->
    Rabs (normalised w k) <= 1 /\ rad M k * normalised w k = w k - mid M k.
  Proof.
    intros Hw Hk. apply ratio, abs_le. specialize (Hw k Hk). destruct (enclose_disturbance P M HM k Hk). lra.
  Qed.

  Lemma clock_range t0 t : t0 <= t <= t0 + h -> 0 <= clock t0 t <= 1.
  Proof. intros. assert (clock t0 t * h = t - t0) by (unfold clock; field; lra). nra. Qed.

  Lemma clock_first t0 : clock t0 t0 = 0.
  Proof. unfold clock. lra. Qed.

  Lemma at_enclosure τ η ρ x w : 0 <= τ <= 1 -> in_unit_box q η -> in_unit_box n ρ -> bounded w ->
    same n x (enclosure P M τ z η ρ) -> at_point P M τ z η ρ (normalised w) x u w.
  Proof.
    intros. pose proof Hready as [].
    repeat split; auto; try lra; intros k Hk; destruct (normalised_unit w k); auto; lra.
  Qed.

  Lemma within_η τ x Ω : within τ x Ω ->
    exists η, in_unit_box q η /\ variables P z (fun k => τ * η k) = variables P z Ω.
  Proof.
    intros [HΩ _]. exists (fun k => Ω k / τ). split; [|apply variables_same]; intros k Hk; apply ratio; auto.
  Qed.

  Lemma enclosed_coordinates τ x : enclosed τ x ->
    exists η ρ, in_unit_box q η /\ in_unit_box n ρ /\ same n x (enclosure P M τ z η ρ).
  Proof.
    intros [Ω H]. destruct (within_η _ _ _ H) as (η & Hη & E). destruct H as [_ Hr].
    exists η, (fun i => rest τ x Ω i / e M i τ).
    repeat split; auto; intros i Hi; destruct (ratio _ _ (Hr i Hi)) as [? Hρ];
      auto.
    unfold enclosure. rewrite E, Hρ. unfold rest. ring.
  Qed.

  Lemma enclosed_defined τ x w : 0 <= τ <= 1 -> enclosed τ x -> bounded w -> defined P x u w.
  Proof.
    intros ? Hx ?. destruct (enclosed_coordinates _ _ Hx) as (η & ρ & ? & ? & ?).
    eapply (enclose_domain P M HM), (at_enclosure τ η ρ); auto.
  Qed.

  Lemma enclosed_start x : same n x (start M z) -> within 0 x (fun _ => 0 * 0).
  Proof.
    intros Hx. split; [intros; by_cases|]. intros i Hi.
    unfold rest. rewrite (p_scaled P M i z (fun _ => 0)), Hx, total_zero; auto.
    - pose proof (enclose_remainder P M HM i 0 Hi). by_cases.
    - intros t Ht. rewrite pow_i; [ring|apply (enclose_start P M HM i); auto].
  Qed.

  (** On a face the inequality holds with room to spare, nearby too, for all disturbances at once. *)
  Lemma face_margin i σ τ x x' Ω : (i < n)%nat -> σ = 1 \/ σ = -1 -> face P M i σ -> 0 <= τ <= 1 ->
    within τ x Ω -> σ * rest τ x Ω i = e M i τ -> same n x' x ->
    let y := variables P z Ω in
    exists δ, 0 < δ /\ forall w, bounded w -> forall x'', defined P x'' u w -> distance n x'' x' < δ ->
      σ * (h * field P x'' u w i - dp_dτ M i τ y - dot q (dp_dΩ P M i τ y) (normalised w)) - de_dτ M i τ < - δ.
  Proof.
    intros Hi Hσ Hface Hτ Hwithin Hon Hx y. destruct (within_η _ _ _ Hwithin) as (η & Hη & E).
    destruct Hwithin as [_ Hr]. set (ρ := fun j => if j =? i then σ else rest τ x Ω j / e M j τ).
    apply uniformly_negative. intros w Hw. assert (Hat : at_point P M τ z η ρ (normalised w) x' u w).
    { apply at_enclosure; auto; intros j Hj; destruct (ratio _ _ (Hr j Hj)) as [? Hρ]; unfold enclosure, ρ.
      - index_cases; auto. by_cases.
      - rewrite E, Hx by auto.
        index_cases; [subst j; rewrite <- Hon|rewrite Hρ]; unfold rest; destruct Hσ; subst σ; ring. }
    split.
    - specialize (Hface _ _ _ _ _ _ _ _ Hat ltac:(unfold ρ; index_cases; auto)). cbv zeta in Hface.
      rewrite E in Hface. unfold y. lra.
    - pose proof (near_point_field P u x' w i Hi (enclose_domain P M HM _ _ _ _ _ _ _ _ Hat)).
      limit_steps. apply tends_dot. intros k Hk. unfold normalised. limit_steps. apply near_point_disturbance, Hk.
  Qed.

  (** The field is read at [probe], which is the state [x] whenever that is in the enclosure. For a solution, [probe]
      is [x]. For the proof of existence it is the nearest point of the enclosure. *)
  Section Barrier.
    Variables (t0 a b : R) (w x Ω probe : R -> vector).
    Notation τ := (clock t0).
    Hypotheses (Ha : t0 <= a) (Hb : b <= t0 + h) (Hw : disturbance P w).
    Hypothesis x_continuous : forall i, (i < n)%nat -> continuous_on a b (fun t => x t i).
    Hypothesis probe_continuous : forall i, (i < n)%nat -> continuous_on a b (fun t => probe t i).
    Hypothesis probe_defined : forall t, a <= t <= b -> defined P (probe t) u (w t).
    Hypothesis probe_agrees : forall t, a <= t <= b -> within (τ t) (x t) (Ω t) -> same n (probe t) (x t).
    Hypothesis Hmoves : moves n q a b x (fun t => field P (probe t) u (w t)) Ω (fun t k => normalised (w t) k / h).
    Hypothesis at_first : within (τ a) (x a) (Ω a).

    Lemma Ω_slow k s t : (k < q)%nat -> a <= s -> s <= t -> t <= b -> Rabs (Ω t k - Ω s k) <= / h * (t - s).
    Proof.
      intros Hk ? ? ?. apply (moves_state _ _ _ _ _ _ _ _ _ _ _ _ (moves_swap _ _ _ _ _ _ _ _ Hmoves)); auto.
      intros r _. pose proof (Rinv_0_lt_compat h Hh). rewrite <- (Rmult_1_l (/ h)).
      apply abs_mult_le; [apply normalised_unit; auto|by_cases].
    Qed.

    Lemma Ω_bounded t k : a <= t <= b -> (k < q)%nat -> Rabs (Ω t k) <= τ t.
    Proof.
      intros [] Hk. pose proof (Ω_slow k a t Hk (Rle_refl a) H H0) as Hslow. pose proof (proj1 at_first k Hk).
      unfold clock in *. rewrite abs_le in *. lra.
    Qed.

    Lemma tends_clock t : tends (near_time a b t) τ (τ t).
    Proof. unfold clock. limit_steps. apply tends_time. Qed.

    Let excess σ i t := σ * rest (τ t) (x t) (Ω t) i - e M i (τ t).

    Lemma excess_continuous σ i t : (i < n)%nat -> a <= t <= b -> tends (near_time a b t) (excess σ i) (excess σ i t).
    Proof.
      intros Hi Ht. apply tends_minus; [|apply tends_e; apply tends_clock]. unfold rest.
      apply tends_mult; [apply tends_const|]. apply tends_minus.
      - apply tends_minus; [exact (x_continuous i Hi t Ht)|apply tends_const].
      - apply tends_p; [apply tends_clock|]. intros k Hk.
        exact (lipschitz_continuous a b (fun t => Ω t k) _ (fun s t => Ω_slow k s t Hk) t Ht).
    Qed.

    Lemma held_stays σ i t s : (i < n)%nat -> held P M i -> a <= t -> t <= s -> s <= b -> excess σ i s = excess σ i t.
    Proof.
      intros Hi (Hf & Hp & He) ? ? ?. assert (Hx : Rabs (x s i - x t i) <= 0 * (s - t)).
      { apply (moves_state _ _ _ _ _ _ _ _ _ _ _ _ Hmoves); auto. intros. rewrite Hf. by_cases. }
      unfold excess, rest, p, e. rewrite Hp, He. replace (x s i) with (x t i) by by_cases. reflexivity.
    Qed.

    Lemma turns_inward σ i t : (i < n)%nat -> σ = 1 \/ σ = -1 -> face P M i σ -> a <= t <= b ->
      within (τ t) (x t) (Ω t) -> excess σ i t = 0 -> near_time a b t (fun s => t <= s -> excess σ i s <= 0).
    Proof.
      intros Hi Hσ Hface Ht Hwithin Hon. pose proof (clock_range t0 t ltac:(lra)) as Hτ.
      destruct (face_margin i σ (τ t) (x t) (probe t) (Ω t)) as (δ & Hδ & Hmargin); auto; [unfold excess in Hon; lra|].
      set (step := clock t).
      assert (short : forall s, t <= s <= b -> 0 <= step s <= 1) by (intros; apply clock_range; lra).
      assert (advances : forall s, τ s = τ t + step s) by (intros; unfold step, clock; lra).
      destruct (expands_e _ step short τ (τ t) advances M i) as [_ [Ce He]].
      destruct (expands_p _ step short τ (τ t) advances P M z (Ω t) Ω) with (i := i) as [_ [Cp Hp]].
      { intros s k Hs Hk. eapply Rle_trans; [apply Ω_slow; auto; lra|unfold step, clock; lra]. }
      set (pτ := dp_dτ M i (τ t) (variables P z (Ω t))) in *. set (pΩ := dp_dΩ P M i (τ t) (variables P z (Ω t))) in *.
      destruct (eventually_close (F := near_time a b t) n probe (probe t) δ Hδ) as (γ & Hγ & Hclose).
      { intros j Hj. exact (probe_continuous j Hj t Ht). }
      assert (Hsmall : near_time a b t (fun s => (Ce + Cp) * step s < δ)).
      { apply tends_below with ((Ce + Cp) * step t); unfold step, clock; [limit_steps; apply tends_time|lra]. }
      assert (Hsoon : near_time a b t (fun s => s <= b /\ Rabs (s - t) < γ)) by (exists γ; tauto).
      apply (weaken _ _ (both _ _ Hsmall Hsoon)). intros s (Hstep & ? & ?) ?.
      assert (gain : σ * (x s i - x t i) - σ * (dot q pΩ (Ω s) - dot q pΩ (Ω t))
                     <= (de_dτ M i (τ t) - δ + σ * pτ) / h * (s - t)).
      { eapply Rle_trans; [|apply (Hmoves (single i σ) (fun k => - σ * pΩ k) t s); try lra; intros r Hr];
          cbv beta; rewrite !dot_single, !dot_scale_l by auto; [lra|].
        specialize (Hmargin (w r) (Hw r) (probe r) (probe_defined r ltac:(lra))
                            (Hclose r ltac:(lra) ltac:(clear - Hr H0 H1; by_cases))).
        replace (dot q pΩ _) with (dot q pΩ (normalised (w r)) * / h)
          by (unfold dot; rewrite <- sum_scale_r; apply sum_ext; intros; lra).
        apply (Rmult_le_reg_r h); auto. field_simplify; lra. }
      specialize (He s ltac:(lra)). specialize (Hp s ltac:(lra)). specialize (short s ltac:(lra)).
      rewrite dot_minus in Hp. apply abs_le in He, Hp.
      assert ((Ce + Cp) * step s ^ 2 <= δ * step s) by (clear - Hstep short; nra).
      replace (_ / h * (s - t)) with ((de_dτ M i (τ t) - δ + σ * pτ) * step s) in gain by (unfold step, clock; lra).
      unfold excess, rest in *. destruct Hσ; subst σ; lra.
    Qed.

    Theorem barrier : forall t, a <= t <= b -> within (τ t) (x t) (Ω t).
    Proof.
      assert (sides : forall t, a <= t <= b ->
        within (τ t) (x t) (Ω t) <-> forall i, (i < n)%nat -> excess 1 i t <= 0 /\ excess (-1) i t <= 0).
      { intros t Ht. unfold excess. split.
        - intros [_ H] i Hi. specialize (H i Hi). apply abs_le in H. lra.
        - intros H. split; [auto using Ω_bounded|]. intros i Hi. specialize (H i Hi). apply abs_le. lra. }
      apply real_induction. intros t Ht before.
      assert (now : within (τ t) (x t) (Ω t)).
      { destruct (Req_dec t a) as [->|]; auto. apply sides; auto. intros i Hi.
        split; (apply (nonpositive_from_left a b); [apply excess_continuous; auto|lra|]);
          intros s Hs; apply (sides s); auto; lra. }
      assert (side : forall σ i, (i < n)%nat -> σ = 1 \/ σ = -1 -> near_time a b t (fun s => t <= s ->
        excess σ i s <= 0)).
      { intros σ i Hi Hσ. assert (Hnow : excess σ i t <= 0) by (destruct Hσ; subst; apply sides; auto).
        destruct Hnow as [Hinside|Hon].
        - apply (weaken _ _ (tends_below _ _ _ (excess_continuous σ i t Hi Ht) Hinside)). intros. lra.
        - destruct (enclose_face P M HM i Hi) as [Hheld|[]].
          + exists 1. split; [lra|]. intros s ? _ ?. rewrite (held_stays σ i t s); auto; lra.
          + apply turns_inward; auto. destruct Hσ; subst; auto. }
      destruct (eventually_all (F := near_time a b t) n _
                  (fun i Hi => both _ _ (side 1 i Hi (or_introl eq_refl)) (side (-1) i Hi (or_intror eq_refl))))
        as (δ & Hδ & Hall).
      exists δ. split; auto. intros s Hs Hnear ?. apply sides; auto. intros i Hi.
      destruct (Hall s Hs Hnear i Hi). auto.
    Qed.
  End Barrier.

  (** [Ω] for the accumulated disturbance [W], if it is [Ω0] at time [a]. *)
  Definition accumulated (W : R -> vector) a (Ω0 : vector) t : vector :=
    fun k => Ω0 k + (W t k - W a k - mid M k * (t - a)) / rad M k / h.

  (** A solution that is in the enclosure stays there to the end of the step. *)
  Theorem stays_within w t0 a b x W Ω0 : disturbance P w -> t0 <= a -> b <= t0 + h -> solves P u w a b x W ->
    within (clock t0 a) (x a) Ω0 -> forall t, a <= t <= b -> within (clock t0 t) (x t) (accumulated W a Ω0 t).
  Proof.
    intros Hw Ha Hb (Hdefined & Hcontinuous & Hmoves) Hfirst.
    set (α := fun k => / rad M k / h). set (β := fun k => - mid M k * α k). set (Ω := accumulated W a Ω0).
    apply (barrier t0 a b w x Ω x); auto.
    - intros s _ _ i _. auto.
    - apply (moves_affine n q α β (fun k => Ω0 k - α k * W a k - β k * a) _ _ _ _ _ _ _ _ _ _ Hmoves);
        intros; split; intros k Hk; auto; unfold Ω, accumulated, normalised, β, α; lra.
    - assert (E : same q (Ω a) Ω0) by (intros k Hk; unfold Ω, accumulated; lra). destruct Hfirst as [HΩ Hr]. split.
      + intros. rewrite E; auto.
      + unfold rest. rewrite (variables_same P z _ _ E). auto.
  Qed.

  Corollary enclose_sound w a b x : disturbance P w -> b <= a + h -> solution P u w a b x ->
    same n (x a) (start M z) -> forall t, a <= t <= b -> enclosed (clock a t) (x t).
  Proof.
    intros Hw Hb [W HW] Hfirst t Ht. eexists. apply (stays_within w a a b x W); auto; [lra|].
    rewrite clock_first. apply enclosed_start, Hfirst.
  Qed.
End Enclose.
