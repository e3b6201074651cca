(** No solution escapes. On a half-open interval within a step, the field is bounded, so the solution has a limit. The
    enclosure is closed, so the limit lies in it, and in the field's domain. *)

From Zonocert Require Export Existence.

Lemma lipschitz_limit a b g L : a < b ->
  (forall s t, a <= s -> s <= t -> t < b -> Rabs (g t - g s) <= L * (t - s)) -> 0 <= L ->
  exists l, forall t, a <= t < b -> Rabs (l - g t) <= L * (b - t).
Proof.
  intros Hab Hg HL.
  assert (below : forall s t, a <= s < b -> a <= t < b -> g s - L * (b - s) <= g t + L * (b - t)).
  { intros s t ? ?. destruct (Rle_dec s t); [specialize (Hg s t)|specialize (Hg t s)]; rewrite abs_le in Hg;
      specialize (Hg ltac:(lra) ltac:(lra) ltac:(lra)); nra. }
  destruct (completeness (fun r => exists s, a <= s < b /\ r = g s - L * (b - s))) as (l & upper & least).
  - exists (g a + L * (b - a)). intros r (s & ? & ->). apply below; lra.
  - eexists. exists a. split; auto. lra.
  - exists l. intros t Ht. apply abs_le. assert (g t - L * (b - t) <= l) by (apply upper; eauto).
    assert (l <= g t + L * (b - t)) by (apply least; intros r (s & ? & ->); auto). lra.
Qed.

Lemma path_completed n q a b x F W w L : a < b -> (forall c, a <= c < b -> moves n q a c x F W w) ->
  (forall t, a < t < b -> norm n (F t) <= L) ->
  exists x', (forall t, t < b -> x' t = x t) /\ forall i, (i < n)%nat -> continuous_on a b (fun t => x' t i).
Proof.
  intros Hab Hmoves HF. assert (0 <= L) by (eapply Rle_trans; [apply norm_nonneg|apply (HF ((a + b) / 2)); lra]).
  assert (slow : forall i, (i < n)%nat -> forall s t, a <= s -> s <= t -> t < b -> Rabs (x t i - x s i) <= L * (t - s)).
  { intros i Hi s t ? ? ?. apply (moves_state n q a t x F W w); auto; try lra; [apply Hmoves; lra|]. intros r Hr.
    eapply Rle_trans; [|apply (HF r); lra]. apply entry_le_norm, Hi. }
  destruct (finite_choice n (fun i l => forall t, a <= t < b -> Rabs (l - x t i) <= L * (b - t))) as [l Hl].
  { intros i Hi. apply (lipschitz_limit a b (fun t => x t i)); auto. }
  exists (fun t => if Rlt_dec t b then x t else l). split; [intros; destruct Rlt_dec; easy|].
  intros i Hi. apply (lipschitz_continuous _ _ _ L). intros s t ? ? ?.
  destruct (Rlt_dec t b), (Rlt_dec s b); auto; try lra; replace t with b by lra.
  - apply Hl; auto.
  - replace s with b by lra. by_cases.
Qed.

Lemma nonpositive_at_end a b g : a < b -> tends (near_time a b b) g (g b) ->
  (forall s, a <= s < b -> g s <= 0) -> g b <= 0.
Proof. intros. apply (nonpositive_from_left a b); auto. lra. Qed.

Section Escape.
  Variables (P : plant) (u : vector) (w : R -> vector) (a b : R).
  Notation n := (states P).
  Notation q := (disturbances P).
  Hypotheses (Hw : disturbance P w) (Hab : a < b).

  (** Under a bounded field, a solution on [[a, b)] has a limit. If that is in the domain, it completes the solution. *)
  Lemma solution_completed x W L : (forall c, a <= c < b -> solves P u w a c x W) ->
    (forall t, a < t < b -> norm n (field P (x t) u (w t)) <= L) ->
    exists x' W', (forall t, t < b -> x' t = x t /\ W' t = W t) /\
      (forall i, (i < n)%nat -> continuous_on a b (fun t => x' t i)) /\
      (forall k, (k < q)%nat -> continuous_on a b (fun t => W' t k)) /\
      (defined P (x' b) u (w b) -> solution P u w a b x').
  Proof.
    intros Hsolves HL. assert (Hmoves := fun c Hc => proj2 (proj2 (Hsolves c Hc))).
    destruct (path_completed _ _ _ _ _ _ _ _ L Hab Hmoves HL) as (x' & Ex & Hx).
    destruct (path_completed _ _ _ _ _ _ _ _ (norm q (w_low P) + norm q (w_high P)) Hab
      (fun c Hc => moves_swap _ _ _ _ _ _ _ _ (Hmoves c Hc))) as (W' & EW & HW).
    { intros t _. apply disturbance_norm, Hw. }
    exists x', W'. split; auto. split; auto. split; auto. intros Hlast. exists W'. split; [|split; auto].
    - intros t [? [| ->]]; auto. rewrite Ex by auto. apply (Hsolves t); lra.
    - intros c d s t B ? ? ? HB.
      set (g := fun t => dot n c (x' t) + dot q d (W' t) - (dot n c (x' s) + dot q d (W' s)) - B * (t - s)).
      assert (early : forall r, s <= r <= t -> r < b -> g r <= 0).
      { intros r ? ?. unfold g. rewrite !Ex, !EW by lra. apply Rle_minus, (Hmoves r); try lra.
        intros r' ?. rewrite <- Ex by lra. apply HB. lra. }
      enough (g t <= 0) by (unfold g in *; lra). destruct (Rlt_dec t b); [apply early; lra|].
      assert (t = b) as -> by lra. destruct (Req_dec s b) as [->|]; [unfold g; lra|].
      apply (nonpositive_at_end s); [lra| |intros; apply early; lra].
      unfold g. limit_steps; [apply tends_dot; intros i Hi..|apply tends_time].
      + exact (continuous_restrict a b s b _ H (Rle_refl b) (Hx i Hi) b ltac:(lra)).
      + exact (continuous_restrict a b s b _ H (Rle_refl b) (HW i Hi) b ltac:(lra)).
  Qed.

  Theorem step_completed M z x : ready P M z u -> b <= a + duration M -> same n (x a) (start M z) ->
    solution_before P u w a b x -> exists x', (forall t, t < b -> x' t = x t) /\ solution P u w a b x'.
  Proof.
    intros Hready Hb Hfirst [W Hsolves]. destruct (field_bounded P M z u Hready) as [L HL].
    set (Ω0 := fun _ : nat => 0 * 0). pose proof (clock_range P M z u Hready a) as Hclock.
    assert (early : forall t, a <= t < b -> within P M z (clock M a t) (x t) (accumulated M W a Ω0 t)).
    { intros t Ht. apply (stays_within P M z u Hready w a a t); auto; try lra.
      rewrite clock_first. apply (enclosed_start P M z u); auto. }
    destruct (solution_completed x W L Hsolves) as (x' & W' & E & Hx & HW & Hsolution).
    { intros t Ht. apply (HL (clock M a t)); [apply Hclock; lra|eexists; apply early; lra|apply Hw]. }
    exists x'. split; [apply E|]. apply Hsolution, (enclosed_defined P M z u Hready (clock M a b)); auto.
    { apply Hclock. lra. }
    set (Ω := accumulated M W' a Ω0). exists (Ω b).
    assert (before : forall t, a <= t < b -> within P M z (clock M a t) (x' t) (Ω t)).
    { intros t Ht. unfold Ω, accumulated. destruct (E t (proj2 Ht)) as [-> ->], (E a Hab) as [_ ->]. apply early, Ht. }
    pose proof (tends_clock M a a b b) as Hτ.
    assert (HΩ : forall k, (k < q)%nat -> tends (near_time a b b) (fun t => Ω t k) (Ω b k)).
    { intros k Hk. unfold Ω, accumulated. limit_steps; [exact (HW k Hk b ltac:(lra))|apply tends_time]. }
    split; intros i Hi; apply Rminus_le.
    - apply (nonpositive_at_end a b (fun t => Rabs (Ω t i) - clock M a t)); auto.
      + apply tends_minus; auto. apply tends_abs; auto.
      + intros. apply Rle_minus, before; auto.
    - apply (nonpositive_at_end a b (fun t => Rabs (rest P M z (clock M a t) (x' t) (Ω t) i) - e M i (clock M a t)));
        [auto| |intros; apply Rle_minus, before; auto].
      apply tends_minus; [|apply tends_e; auto]. apply tends_abs, tends_minus; [|apply tends_p; auto].
      apply tends_minus; [exact (Hx i Hi b ltac:(lra))|apply tends_const].
  Qed.
End Escape.
