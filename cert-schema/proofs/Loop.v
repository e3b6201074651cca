(** Loop: steps make runs, and runs and covers make the claim. *)

From Zonocert Require Export Cover Bound Existence.

Section Loop.
  Variable P : plant.
  Notation n := (states P).
  Notation m := (inputs P).
  Hypothesis Hf : continuous_field P.

  Section Run.
    Variables (u : vector) (w : R -> vector).
    Hypothesis Hw : disturbance P w.

    Definition continues a b c (x : R -> vector) :=
      exists x', (forall t, a <= t <= b -> x' t = x t) /\ solution P u w a c x'.

    Lemma step_begins M Z x0 : enclose P M -> loop_box P M Z -> member (n + m) Z (join n x0 u) ->
      exists z, ready P M z u /\ enclosed P M z 0 x0 /\
        (forall τ x, bound_tube P M Z -> safe P x0 -> 0 <= τ <= 1 -> enclosed P M z τ x -> safe P x) /\
        (forall listed extra x, enclosed P M z 1 x -> member (n + m) (boxed_image P M listed extra Z) (join n x u)).
    Proof.
      intros HM Hbox (λ & Hλ & Hx). exists (coordinates M Z λ).
      assert (Hready : ready P M (coordinates M Z λ) u) by (split; eauto using coordinates_unit, input_coordinates).
      split; auto. split; [|split].
      - eapply enclosed_start, state_coordinates; eauto.
      - eapply tube_safe; eauto.
      - eapply end_in_image; eauto.
    Qed.

    Lemma step_sound M Z a b x : enclose P M -> loop_box P M Z -> bound_tube P M Z ->
      member (n + m) Z (join n (x a) u) -> safe P (x a) -> a <= b <= a + duration M -> solution P u w a b x ->
      (forall t, a <= t <= b -> safe P (x t)) /\
      (b = a + duration M -> forall listed extra, member (n + m) (boxed_image P M listed extra Z) (join n (x b) u)) /\
      continues a b (a + duration M) x.
    Proof.
      intros HM Hbox Htube Hx Hsafe Hb Hsolution. pose proof (enclose_duration P M HM).
      destruct (step_begins M Z (x a) HM Hbox Hx) as (z & Hready & Hfirst & Hsafe_tube & Hend).
      assert (inside : forall t, a <= t <= b -> enclosed P M z (clock M a t) (x t)).
      { apply (enclose_sound P M z u Hready w); auto; try lra. replace (clock M a a) with 0 by (unfold clock; lra).
        auto. }
      repeat split.
      - intros t Ht. apply (Hsafe_tube (clock M a t)); auto. apply (clock_range P M z u Hready). lra.
      - intros E listed extra. apply Hend. replace 1 with (clock M a b) by (unfold clock; rewrite E; field; lra).
        apply inside. lra.
      - destruct (step_exists P M z u Hready w a b Hw Hb (x b)) as (x' & ? & ?); [apply inside; lra|].
        exists (glue b x x'). split; [|apply solution_append; auto]. intros. unfold glue. destruct Rle_dec; auto. lra.
    Qed.

    Lemma steps_nonnegative last l : forall Z, steps_pass P l last Z -> 0 <= steps_duration l.
    Proof.
      unfold steps_duration. induction l; simpl; intros Z H; [lra|]. destruct H as (HM & _ & _ & H).
      apply IHl in H. pose proof (enclose_duration _ _ HM). lra.
    Qed.

    Lemma steps_sound last l : forall Z a b x, steps_pass P l last Z ->
      member (n + m) Z (join n (x a) u) -> safe P (x a) -> a <= b <= a + steps_duration l -> solution P u w a b x ->
      (forall t, a <= t <= b -> safe P (x t)) /\
      (b = a + steps_duration l -> exists Z', last Z' /\ member n Z' (x b)) /\
      continues a b (a + steps_duration l) x.
    Proof.
      induction l as [|s l IH]; intros Z a b x Hpass Hx Hsafe Hb Hsolution.
      - change (steps_duration []) with 0 in *. replace (a + 0) with a by lra. replace b with a in * by lra.
        repeat split; [intros; replace t with a by lra; auto|eauto using member_states|exists x; auto].
      - destruct Hpass as (HM & Hbox & Htube & Hpass). pose proof (enclose_duration _ _ HM).
        pose proof (steps_nonnegative _ _ _ Hpass). set (c := a + duration (step_model s)).
        replace (a + steps_duration (s :: l)) with (c + steps_duration l) in *
          by (unfold c, steps_duration; simpl; lra).
        assert (a < c) by (unfold c; lra).
        (* First lengthen the solution, if need be, to the end of this step. *)
        assert (longer : continues a b (Rmax b c) x).
        { unfold Rmax. destruct Rle_dec; [|exists x; auto]. apply (step_sound _ Z); auto. fold c. lra. }
        destruct longer as (y & Hagree & Hy). rewrite <- (Hagree a) in Hx, Hsafe by lra.
        pose proof (Rmax_l b c). pose proof (Rmax_r b c).
        assert (Hfirst : solution P u w a c y) by (apply (solution_restrict _ _ _ _ _ _ _ _ Hy); lra).
        destruct (step_sound _ Z a c y HM Hbox Htube Hx Hsafe ltac:(fold c; lra) Hfirst) as (Hearly & Hnext & _).
        destruct (IH _ c (Rmax b c) y Hpass) as (Hlate & Hlast & y' & Hagree' & Hy');
          [auto|apply Hearly; lra|by_cases|apply (solution_restrict _ _ _ _ _ _ _ _ Hy); lra|].
        repeat split.
        + intros t Ht. rewrite <- Hagree by auto. destruct (Rle_dec t c); [apply Hearly|apply Hlate]; lra.
        + intros E. rewrite <- Hagree by lra. rewrite Rmax_left in Hlast by lra. auto.
        + exists (glue c y y'). split.
          * intros t Ht. unfold glue. destruct Rle_dec; [|rewrite Hagree' by lra]; auto.
          * apply solution_append; auto. rewrite Hagree' by lra. intros i; auto.
    Qed.
  End Run.

  Variable C : certificate.
  Hypothesis HC : premises P C.
  Notation E := (envelope C).

  Let in_states (known : list landing) := forall L x, In L known -> member n (shape L) x -> in_S P E x.

  Lemma covered_in_S known cover Z x : in_states known -> covers P known cover Z -> member n Z x -> in_S P E x.
  Proof. intros Hknown Hcover Hx. destruct (covers_sound P _ _ _ _ Hcover Hx) as (L & ? & ?). eauto. Qed.

  Lemma targets_in_S l : forall known, in_states known -> loop_target P known l ->
    in_states (known ++ map target_landing l).
  Proof.
    induction l as [|t l IH]; simpl; intros known Hknown H; [rewrite app_nil_r; auto|]. destruct H as [Hcover H].
    apply IH in H; [rewrite <- app_assoc in H; auto|].
    intros L x HL Hx. apply in_app_or in HL as [|[<-|[]]]; eauto using covered_in_S.
  Qed.

  Lemma landings_in_S : in_states (landings C).
  Proof.
    apply targets_in_S, HC. intros L x HL Hx. apply in_map_iff in HL as (piece & <- & ?).
    eexists. split; [apply in_map_iff; eauto|auto].
  Qed.

  Lemma in_some_run x u : in_E P E x u -> admissible P u /\ safe P x /\
    exists r part, run_passes P (landings C) r part /\ member (n + m) part (join n x u).
  Proof.
    intros (Z & HZ & Hx). apply in_map_iff in HZ as (piece & <- & Hpiece).
    destruct (pieces_pass P C HC piece Hpiece) as (Hinput & Hstart & Hruns). repeat split.
    - intros H HH. eapply Rle_trans; [|apply (in_halfspaces_sound n m _ _ _ _ (le_n _) Hinput Hx H HH)].
      apply Req_le, dot_same. intros j _. rewrite join_right. auto.
    - exact (in_halfspaces_sound 0 n n _ _ _ (le_n _) Hstart (member_states _ _ _ _ _ Hx)).
    - eapply leaf_of; eauto.
  Qed.

  Lemma period_sound u w a b x : disturbance P w -> in_E P E (x a) u -> a <= b <= a + period P ->
    solution P u w a b x ->
    (forall t, a <= t <= b -> safe P (x t)) /\ (b = a + period P -> in_S P E (x b)) /\
      continues u w a b (a + period P) x.
  Proof.
    intros Hw HE Hb Hsolution. destruct (in_some_run _ _ HE) as (_ & Hsafe & r & part & [Hperiod Hpass] & Hx).
    rewrite <- Hperiod in *. destruct (steps_sound u w Hw _ _ _ a b x Hpass) as (? & Hlast & ?); auto.
    repeat split; auto. intros Hend. destruct (Hlast Hend) as (Z & ? & ?). eauto using covered_in_S, landings_in_S.
  Qed.

  Lemma envelope_defined x u w a : disturbance P w -> in_E P E x u -> defined P x u (w a).
  Proof.
    intros Hw HE. destruct (in_some_run _ _ HE) as (_ & _ & r & part & [Hperiod Hpass] & Hx).
    pose proof (period_positive P C HC). unfold loop_period, steps_duration in Hperiod.
    destruct (steps r); simpl in *; [lra|]. destruct Hpass as (HM & Hbox & _).
    destruct (step_begins u _ _ _ HM Hbox Hx) as (z & Hready & Hfirst & _).
    apply (enclosed_defined _ _ _ _ Hready 0); auto. lra.
  Qed.

  Lemma initial_in_S low high x : initial P = Some (low, high) -> in_box n low high x -> in_S P E x.
  Proof.
    intros Hinitial Hx. apply member_box in Hx. pose proof (initial_passes P C HC) as H.
    unfold loop_initial in H. rewrite Hinitial in H. destruct (initial_by C) as [[cover|index Γ]|]; [| |easy].
    - eauto using covered_in_S, landings_in_S.
    - destruct H as (Z & ? & ?). exists Z. eauto using nth_error_In, cover_exact_sound.
  Qed.

  Theorem premises_give_claim : claim P E.
  Proof.
    pose proof (period_positive P C HC). split.
    - intros x u HE. apply (in_some_run x u HE).
    - intros u w a b x ? ? ? ? t ?. apply (period_sound u w a b x); auto. lra.
    - intros u w a x ? ? ?. apply (period_sound u w a (a + period P) x); auto. lra.
    - exact initial_in_S.
    - intros u w a x0 Hw HE.
      destruct (period_sound u w a a (fun _ => x0)) as (_ & _ & x & Hagree & ?);
        auto using solution_instant, envelope_defined; [lra|].
      exists x. split; auto. apply Hagree. lra.
    - intros u w a b x ? ? ? ?. apply (period_sound u w a b x); auto.
  Qed.
End Loop.
