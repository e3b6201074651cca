(** Loop: steps and a jump make a run, and runs, covers and turns make the claim. *)

From Zonocert Require Export Cover Steps.

(** A plant in which no state flows. *)
Section NoFlow.
  Variables (P : plant) (u : vector) (w : R -> vector).
  Hypothesis Hnone : ~ some_flow P.

  Lemma no_flow_defined x w' : defined P x u w'.
  Proof. intros i f ? ?. elim Hnone. exists i, f. auto. Qed.

  Lemma no_flow_field x w' i : (i < states P)%nat -> field P x u w' i = 0.
  Proof. intros. unfold field. destruct (equations P i) as [f|] eqn:?; auto. elim Hnone. exists i, f. auto. Qed.

  Lemma no_flow_constant a b x t : solution P u w a b x -> a <= t <= b -> same (states P) (x t) (x a).
  Proof. intros ? ? i ?. eapply solution_still; eauto using no_flow_field. Qed.

  (** Peano's theorem supplies the accumulated disturbance. *)
  Lemma no_flow_solution a b x0 : disturbance P w -> a <= b -> solution P u w a b (fun _ => x0).
  Proof.
    intros Hw Hab. set (q := disturbances P).
    destruct (peano q (fun t _ => w t) (norm q (w_low P) + norm q (w_high P)) a b x0) as (W & _ & _ & HW); auto.
    - pose proof (norm_nonneg q (w_low P)). pose proof (norm_nonneg q (w_high P)). lra.
    - intros t _ k _ Hk. eapply Rle_trans; [apply (entry_le_norm q), Hk|apply disturbance_norm, Hw].
    - intros t y k _ _. eapply tends_ext; [apply tends_const|]. intros. simpl. ring.
    - exists W. split; [auto using no_flow_defined|]. split.
      + intros. apply continuous_tends. intros. apply tends_const.
      + intros c d s t B ? ? ? HB. eapply Rle_trans; [|apply (HW d s t B); auto]; [fold q; lra|].
        intros r Hr. specialize (HB r Hr).
        rewrite (dot_same _ c _ (fun _ => 0)) in HB by (intros i; apply no_flow_field).
        rewrite (sum_zero _ _ (fun i _ => Rmult_0_r (c i)) : dot _ c _ = 0) in HB. fold q in HB. lra.
  Qed.
End NoFlow.

(** Any envelope [E] whose pieces each pass with some landings that are good. *)
Section Loop.
  Variables (P : plant) (proved : list (piece * list landing)).
  Notation n := (states P).
  Notation m := (inputs P).
  Notation E := (shapes (map fst proved)).
  Notation bounded := (in_box (disturbances P) (w_low P) (w_high P)).
  Hypotheses (Hperiod : 0 < period P) (Huntil : ~ names_input P (until P)) (Hangles : angle_periodic P).
  Hypothesis Hproved : forall piece known, In (piece, known) proved -> piece_passes P known piece /\ all_good P E known.
  Hypothesis Hinitial : forall low high x, initial P = Some (low, high) -> in_box n low high x -> in_S_or_ended P E x.

  (** * Runs *)

  (** The run [r] is a proof for the start [(x, u)]. *)
  Record starts (known : list landing) (r : run) (whole part : zonotope) (x u : vector) : Prop := {
    passes_run : run_passes P known whole r part;
    in_whole : member (n + m) whole (join n x u);
    in_part : member (n + m) part (join n x u);
    start_bounded : satisfies n (state_halfspaces P) x;
    start_admissible : admissible P u;
    known_good : all_good P E known
  }.

  Lemma piece_admissible Z x u : bound_input P Z -> bound_value P Z -> member (n + m) Z (join n x u) -> admissible P u.
  Proof.
    intros Hinput Hvalue Hx. split.
    - intros H HH. eapply Rle_trans; [|apply (in_halfspaces_sound n m _ _ _ _ (le_n _) Hinput Hx H HH)].
      apply Req_le, dot_same. intros j _. rewrite join_right. auto.
    - intros j l Hj Hl. destruct (Hvalue j l Hj Hl) as [? Hzero], Hx as (λ & [Hλ _] & Hx).
      rewrite <- (join_right n x u), Hx by lia. unfold dot, columns. rewrite sum_first, sum_zero, Hλ.
      + rewrite Rmult_1_r, Rplus_0_r. auto.
      + intros. rewrite Hzero by lia. ring.
  Qed.

  Lemma in_some_run x u : in_E P E x u ->
    {x' & {known & {r & {whole & {part | turned P x x' /\ starts known r whole part x' u}}}}}.
  Proof.
    intros HE. destruct (pick_turned P x (fun y => exists own,
      In own proved /\ member (n + m) (shape (piece_landing (fst own))) (join n y u))) as (y & ? & Hy).
    - intros y y' ? (own & ? & ?). eauto using member_same, join_same.
    - destruct HE as (y & Z & ? & (piece & <- & (own & <- & ?)%in_map_iff)%in_map_iff & ?). eauto.
    - apply pick_listed in Hy as ([piece known] & Hpiece & Hy).
      destruct (Hproved piece known Hpiece) as [(Hinput & Hvalue & Hstart & Hruns) Hgood].
      destruct (leaf_of _ _ _ _ _ Hruns Hy) as (r & part & ? & ?).
      exists y, known, r, (shape (piece_landing piece)), part. split; auto. split; eauto using piece_admissible.
      exact (in_halfspaces_first n n _ _ _ (le_n _) Hstart (member_states _ _ _ _ _ Hy)).
  Qed.

  Section Run.
    Variables (known : list landing) (r : run) (whole part : zonotope) (u : vector) (w : R -> vector) (a : R).
    Hypothesis Hw : disturbance P w.

    Lemma run_safe b x t : starts known r whole part (x a) u -> b <= a + period P -> solution P u w a b x ->
      a <= t <= b -> safe P (x t) u.
    Proof.
      intros [[Hduration Hsteps Hseen Hnone _] ? ? ? _ _] Hb Hx Ht. destruct (classic (some_flow P)) as [Hflow|Hflow].
      - specialize (Hduration Hflow). apply (steps_safe P u w Hw _ _ _ a b x t Hsteps); auto; lra.
      - apply (safe_same P (x a)); [intros i Hi; symmetry; eapply no_flow_constant; eauto|]. split; auto.
        apply (conditions_hold P _ _ _ (proj2 (Hnone Hflow))). eauto using shows_sound.
    Qed.

    Lemma run_jumps x v : starts known r whole part x u -> bounded v -> jump_defined P x u v.
    Proof.
      intros [[_ _ Hseen _ [[Hnone _]|(N & U & HN & HU & _)]] _ Hpart _ _ _] Hv.
      - intros i g ? ?. elim Hnone. exists i, g. auto.
      - destruct (Hseen N HN) as [Hpasses Hbox]. destruct (seen_instant P N part x u v) as [? ?]; auto.
        eapply snapshot_domain_updates; eauto.
    Qed.

    Lemma run_lands x v : starts known r whole part (x a) u -> bounded v -> solution P u w a (a + period P) x ->
      in_S_or_ended P E (jump P (x a) u v (x (a + period P))).
    Proof.
      intros [[Hduration Hsteps Hseen Hnone Hcovered] _ Hpart _ _ Hgood] Hv Hx. pose proof Hpart as (λ & Hλ & Hfirst).
      assert (Hlast : member_over (n + m) (fold_left (after_step P) (steps r) part) (columns part) λ
                                  (join n (x (a + period P)) u)).
      { destruct (classic (some_flow P)) as [Hflow|Hflow].
        - rewrite <- (Hduration Hflow) in *. apply (steps_end P u w Hw _ whole); auto.
        - rewrite (proj1 (Hnone Hflow)). exists λ. split; [easy|]. split; auto. intros i Hi. rewrite <- Hfirst by auto.
          apply (join_same n m); auto. apply (no_flow_constant P u w Hflow a (a + period P)); auto. lra. }
      destruct Hcovered as [[Hupdates Hcover]|(N & U & HN & HU & Hcover)];
        apply (covers_sound P E Hangles Huntil _ _ _ _ Hgood Hcover).
      - eapply member_same; [|eapply member_states, member_over_member, Hlast]. intros i Hi. unfold jump.
        destruct (equations P i) as [|g] eqn:?; auto. elim Hupdates. exists i, g. auto.
      - destruct (Hseen N HN) as [Hpasses Hbox]. destruct (seen_instant P N part (x a) u v) as [? ?]; auto.
        eapply jump_in_image; eauto using columns_grow.
    Qed.

    Lemma run_solver x0 : starts known r whole part x0 u -> {x | same n (x a) x0 /\ solution P u w a (a + period P) x}.
    Proof.
      intros [[Hduration Hsteps _ _ _] _ Hpart _ _ _]. destruct (decide (some_flow P)) as [Hflow|Hflow].
      - specialize (Hduration Hflow). rewrite <- Hduration. apply (steps_solver P u w Hw _ whole part); auto.
        intros Hempty. rewrite Hempty in Hduration. change (0 = period P) in Hduration. lra.
      - exists (fun _ => x0). split; [easy|]. apply no_flow_solution; auto. lra.
    Qed.

    Lemma run_continues b x : starts known r whole part (x a) u -> a <= b <= a + period P -> solution P u w a b x ->
      exists x', (forall t, a <= t <= b -> x' t = x t) /\ solution P u w a (a + period P) x'.
    Proof.
      intros [[Hduration Hsteps _ _ _] _ Hpart _ _ _] Hb Hx. destruct (classic (some_flow P)) as [Hflow|Hflow].
      - rewrite <- (Hduration Hflow) in *. apply (steps_continue P u w Hw _ whole part); auto.
      - exists (glue b x (fun _ => x b)). split; [intros; apply glue_left; lra|].
        apply solution_append; [auto|apply no_flow_solution|]; easy.
    Qed.

    Lemma run_completed b x : starts known r whole part (x a) u -> a < b <= a + period P -> solution_before P u w a b x ->
      exists x', (forall t, t < b -> x' t = x t) /\ solution P u w a b x'.
    Proof.
      intros [[Hduration Hsteps _ _ _] _ Hpart _ _ _] Hb Hx. destruct (classic (some_flow P)) as [Hflow|Hflow].
      - rewrite <- (Hduration Hflow) in *. apply (steps_completed P u w Hw _ _ _ a b x Hsteps); auto.
      - destruct Hx as [W Hx].
        destruct (solution_completed P u w a b Hw (proj1 Hb) x W 0 Hx) as (x' & W' & Hagree & _ & _ & ?).
        + intros. apply Req_le, sum_zero. intros. rewrite no_flow_field; auto using Rabs_R0.
        + exists x'. split; [intros; apply Hagree|]; auto using no_flow_defined.
    Qed.
  End Run.

  (** * Every turn of a piece *)

  (** A path from [E], moved by whole turns to start in a piece. *)
  Lemma into_run u a (x : R -> vector) : in_E P E (x a) u ->
    exists y known r whole part, turned P (x a) y /\ starts known r whole part (moved (x a) y x a) u.
  Proof.
    intros (y & known & r & whole & part & ?)%in_some_run. exists y, known, r, whole, part. rewrite moved_first. auto.
  Qed.

  (** A solution for the period, as a function of its start. *)
  Theorem period_solver w : disturbance P w ->
    forall u a x0, in_E P E x0 u -> {x | x a = x0 /\ solution P u w a (a + period P) x}.
  Proof.
    intros Hw u a x0 (y & known & r & whole & part & ? & Hstarts)%in_some_run.
    destruct (run_solver known r whole part u w a Hw y Hstarts) as (x & ? & ?). exists (moved (x a) x0 x).
    split; [apply moved_first|]. apply solution_moved; eauto using turned_trans, turned_same, turned_sym.
  Qed.

  Lemma period_continues u w a b x : disturbance P w -> in_E P E (x a) u -> a <= b <= a + period P ->
    solution P u w a b x -> exists x', (forall t, a <= t <= b -> x' t = x t) /\ solution P u w a (a + period P) x'.
  Proof.
    intros Hw (y & known & r & whole & part & ? & Hstarts)%into_run Hb Hx.
    destruct (run_continues known r whole part u w a Hw b _ Hstarts Hb) as (x' & ? & ?); auto using solution_moved.
    exists (moved y (x a) x'). auto using moved_back, solution_moved, turned_sym.
  Qed.

  Lemma period_completed u w a b x : disturbance P w -> in_E P E (x a) u -> a < b <= a + period P ->
    solution_before P u w a b x -> exists x', (forall t, t < b -> x' t = x t) /\ solution P u w a b x'.
  Proof.
    intros Hw (y & known & r & whole & part & ? & Hstarts)%into_run Hb [W Hx].
    destruct (run_completed known r whole part u w a Hw b _ Hstarts Hb) as (x' & ? & ?); [exists W; auto using solves_moved|].
    exists (moved y (x a) x'). auto using moved_back, solution_moved, turned_sym.
  Qed.

  Theorem pieces_give_claim : claim P E.
  Proof.
    split.
    - intros x u (y & known & r & whole & part & _ & [])%in_some_run. auto.
    - intros u w a b x Hw (y & known & r & whole & part & ? & Hstarts)%into_run Hb Hx t Ht.
      apply (safe_turned P Hangles (moved (x a) y x t)); [apply turned_sym, moved_turned; auto|].
      apply (run_safe known r whole part u w a Hw b); auto using solution_moved.
    - intros x u v Hv (y & known & r & whole & part & ? & ?)%in_some_run.
      apply (jump_turned P Hangles y x y y); eauto using turned_sym, turned_refl, run_jumps.
    - intros u w v a x Hw Hv (y & known & r & whole & part & ? & Hstarts)%into_run Hx.
      eapply (in_S_or_ended_turned P Hangles);
        [|apply (run_lands known r whole part u w a Hw _ v Hstarts Hv); auto using solution_moved].
      apply jump_turned; eauto using run_jumps; apply turned_sym, moved_turned; auto.
    - exact Hinitial.
    - intros u w a x0 Hw HE. destruct (period_solver w Hw u a x0 HE) as [x ?]. eauto.
    - exact period_continues.
    - intros u w a b x Hw HE Hb Hx. destruct (period_completed u w a b x Hw HE Hb Hx) as (y & Hy & ?).
      destruct (period_continues u w a b y) as (x' & Hx' & ?); auto; [rewrite Hy; easy|lra|].
      exists x'. split; auto. intros t Ht. rewrite Hx', Hy; auto; lra.
  Qed.
End Loop.
