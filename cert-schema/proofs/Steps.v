(** A list of steps: every solution is safe and ends in the last image, and solutions exist and go on. *)

From Zonocert Require Export Bound Escape.

Section Steps.
  Variables (P : plant) (u : vector) (w : R -> vector).
  Notation n := (states P).
  Notation m := (inputs P).
  Notation bounded := (satisfies n (state_halfspaces P)).
  Hypothesis Hw : disturbance P w.

  Lemma bounded_join x : bounded (join n x u) <-> bounded x.
  Proof. split; apply satisfies_same; intros i Hi; rewrite join_left; auto. Qed.

  Section Step.
    Variables (s : step) (whole Z : zonotope) (λ x0 : vector).
    Notation M := (step_model s).
    Notation z := (coordinates M Z λ).
    Hypotheses (Hs : step_passes P s whole Z) (Hλ : weights Z λ).
    Hypothesis Hx0 : same (n + m) (join n x0 u) (fun j => dot (columns Z) (Z j) λ).

    Lemma step_ready : ready P M z u /\ same n x0 (start M z).
    Proof.
      destruct Hs as (? & ? & _).
      split; [split|]; eauto using coordinates_unit, input_coordinates, state_coordinates.
    Qed.

    Lemma step_reaches a b x t : same n (x a) x0 -> b <= a + duration M -> solution P u w a b x -> a <= t <= b ->
      reached P M Z λ x0 (clock M a t) (x t).
    Proof.
      intros Hfirst Hb Hx Ht. destruct step_ready as [Hready Hstart].
      assert (inside : forall t, a <= t <= b -> enclosed P M z (clock M a t) (x t)).
      { apply (enclose_sound P M z u Hready w); auto. intros i Hi. rewrite Hfirst; auto. }
      split; auto. intros i Hi Hstill. rewrite <- Hfirst by auto. apply (solution_still P u w a b); auto. intros r Hr.
      destruct (enclosed_coordinates P M z _ _ (inside r ltac:(lra))) as (η & ρ & ? & ? & ?).
      eapply (found_standstill P M (proj1 Hs)); auto. apply (at_enclosure P M z u Hready (clock M a r) η ρ); auto.
      apply (clock_range P M z u Hready). lra.
    Qed.

    Lemma step_safe a b x t : member (n + m) whole (join n x0 u) -> bounded x0 ->
      same n (x a) x0 -> b <= a + duration M -> solution P u w a b x -> a <= t <= b -> safe P (x t) u.
    Proof.
      intros Hwhole Hbounded Hfirst Hb Hx Ht. pose proof (step_reaches a b x t Hfirst Hb Hx Ht) as Hreached.
      destruct step_ready as [Hready _]. pose proof (clock_range P M z u Hready a t ltac:(lra)).
      destruct Hs as (HM & Hbox & Htube & Hsees & Hconditions). split.
      - apply bounded_join, (tube_inside P M Z λ x0 u) with (τ := clock M a t); auto; [lia|apply bounded_join; auto].
      - apply (conditions_hold P _ _ _ Hconditions). intros c Hc.
        apply (step_shows_sound P M Z λ x0 u HM Hbox Hλ Hx0 (step_snapshot s) whole c (clock M a t)); auto.
    Qed.

    Lemma step_ends a x : same n (x a) x0 -> solution P u w a (a + duration M) x ->
      member_over (n + m) (after_step P Z s) (columns Z) λ (join n (x (a + duration M)) u).
    Proof.
      intros Hfirst Hx. pose proof Hs as (HM & Hbox & _). pose proof (enclose_duration P M HM).
      apply (end_in_image P M Z λ x0); auto.
      replace 1 with (clock M a (a + duration M)) by (unfold clock; field; lra).
      apply (step_reaches a (a + duration M)); auto; lra.
    Qed.
  End Step.

  Lemma step_lands s whole Z a x : step_passes P s whole Z -> member (n + m) Z (join n (x a) u) ->
    solution P u w a (a + duration (step_model s)) x ->
    member (n + m) (after_step P Z s) (join n (x (a + duration (step_model s))) u).
  Proof. intros Hs (λ & ? & ?) ?. eapply member_over_member, (step_ends s whole Z λ (x a)); easy. Qed.

  Lemma step_positive s whole Z : step_passes P s whole Z -> 0 < duration (step_model s).
  Proof. intros [HM _]. apply HM. Qed.

  Lemma steps_nonnegative l : forall whole Z, steps_pass P l whole Z -> 0 <= steps_duration l.
  Proof.
    unfold steps_duration. induction l; simpl; intros whole Z H; [lra|]. destruct H as [?%step_positive ?%IHl]. lra.
  Qed.

  Lemma steps_cons a s l : a + steps_duration (s :: l) = a + duration (step_model s) + steps_duration l.
  Proof. unfold steps_duration. simpl. ring. Qed.

  Lemma steps_nil a : a + steps_duration [] = a.
  Proof. apply Rplus_0_r. Qed.

  Lemma columns_grow l : forall Z, (columns Z <= columns (fold_left (after_step P) l Z))%nat.
  Proof.
    induction l as [|s l IH]; intros Z; auto. eapply Nat.le_trans; [|apply IH]. unfold columns. simpl. lia.
  Qed.

  Theorem steps_safe l : forall whole Z a b x t, steps_pass P l whole Z -> 0 < steps_duration l ->
    member (n + m) whole (join n (x a) u) -> member (n + m) Z (join n (x a) u) -> bounded (x a) ->
    b <= a + steps_duration l -> solution P u w a b x -> a <= t <= b -> safe P (x t) u.
  Proof.
    induction l as [|s l IH]; intros whole Z a b x t Hpass Hlong Hwhole HZ Hbounded Hb Hx Ht;
      [now apply Rlt_irrefl in Hlong|].
    destruct Hpass as [Hs Hpass]. pose proof (step_positive _ _ _ Hs). rewrite steps_cons in Hb.
    set (c := a + duration (step_model s)) in *. assert (a < c) by (unfold c; lra).
    assert (early : forall r, a <= r <= b -> r <= c -> safe P (x r) u).
    { intros r ? ?. destruct HZ as (λ & ? & ?).
      apply (step_safe s whole Z λ (x a)) with (a := a) (b := r); try easy; [|lra].
      apply (solution_restrict _ _ _ _ _ _ _ _ Hx); lra. }
    destruct (Rle_dec t c) as [|Hlate]; auto.
    assert (Hnext : member (n + m) (after_step P Z s) (join n (x c) u)).
    { apply (step_lands s whole); auto. apply (solution_restrict _ _ _ _ _ _ _ _ Hx); fold c; lra. }
    apply (IH _ _ c b x t Hpass); auto; try lra; [apply early; lra|apply (solution_restrict _ _ _ _ _ _ _ _ Hx); lra].
  Qed.

  Theorem steps_end l : forall whole Z λ a x, steps_pass P l whole Z -> weights Z λ ->
    same (n + m) (join n (x a) u) (fun j => dot (columns Z) (Z j) λ) -> solution P u w a (a + steps_duration l) x ->
    member_over (n + m) (fold_left (after_step P) l Z) (columns Z) λ (join n (x (a + steps_duration l)) u).
  Proof.
    induction l as [|s l IH]; intros whole Z λ a x Hpass Hλ Hfirst Hx; [rewrite steps_nil; now exists λ|].
    destruct Hpass as [Hs Hpass]. pose proof (step_positive _ _ _ Hs). pose proof (steps_nonnegative _ _ _ Hpass).
    rewrite steps_cons in *. destruct (step_ends s whole Z λ (x a) Hs Hλ Hfirst a x) as (μ & Hsame & Hμ & Hnext);
      [easy|apply (solution_restrict _ _ _ _ _ _ _ _ Hx); lra|].
    destruct (IH _ _ μ _ x Hpass Hμ Hnext) as (ν & Hsame' & ?); [apply (solution_restrict _ _ _ _ _ _ _ _ Hx); lra|].
    exists ν. split; auto. intros k Hk. rewrite Hsame, Hsame'; auto. pose proof (columns_grow [s] Z). simpl in *. lia.
  Qed.

  (** A solution through the steps, as a function of its start. *)
  Theorem steps_solver l : forall whole Z a x0, steps_pass P l whole Z -> member (n + m) Z (join n x0 u) ->
    (l = [] -> defined P x0 u (w a)) -> {x | same n (x a) x0 /\ solution P u w a (a + steps_duration l) x}.
  Proof.
    induction l as [|s l IH]; intros whole Z a x0 Hpass HZ Hdefined.
    - exists (fun _ => x0). rewrite steps_nil. split; [easy|auto using solution_instant].
    - destruct Hpass as [Hs Hpass]. pose proof (step_positive _ _ _ Hs). apply pick_weights in HZ as (λ & Hλ & Hx0).
      destruct (step_ready s whole Z λ x0 Hs Hλ Hx0) as [Hready Hstart]. set (c := a + duration (step_model s)).
      destruct (step_exists P _ _ u Hready w a a Hw ltac:(lra) x0 (fun _ => 0 * 0)) as (x & Hfirst & Hx).
      { rewrite clock_first. apply (enclosed_start _ _ _ _ Hready), Hstart. }
      destruct (IH _ _ c (x c) Hpass) as (x' & ? & ?).
      { eapply member_over_member, (step_ends s whole Z λ x0); auto. }
      { intros _. destruct Hx as (W & Hx & _). apply Hx. unfold c. lra. }
      exists (glue c x x'). rewrite steps_cons. split; [|apply solution_append; auto].
      rewrite glue_left; auto. unfold c. lra.
  Qed.

  Theorem steps_continue l : forall whole Z a b x, steps_pass P l whole Z -> member (n + m) Z (join n (x a) u) ->
    a <= b <= a + steps_duration l -> solution P u w a b x ->
    exists x', (forall t, a <= t <= b -> x' t = x t) /\ solution P u w a (a + steps_duration l) x'.
  Proof.
    induction l as [|s l IH]; intros whole Z a b x Hpass HZ Hb Hx.
    - rewrite steps_nil in *. replace b with a in * by lra. eauto.
    - destruct Hpass as [Hs Hpass]. pose proof (step_positive _ _ _ Hs). pose proof (steps_nonnegative _ _ _ Hpass).
      rewrite steps_cons in *. set (c := a + duration (step_model s)) in *. assert (a < c) by (unfold c; lra).
      (* First lengthen the solution, if need be, to the end of this step. *)
      assert (longer : exists y, (forall t, a <= t <= b -> y t = x t) /\ solution P u w a (Rmax b c) y).
      { unfold Rmax. destruct Rle_dec; [|eauto]. destruct HZ as (λ & Hλ & Hx0).
        destruct (step_ready s whole Z λ _ Hs Hλ Hx0) as [Hready _].
        destruct (step_reaches s whole Z λ _ Hs Hλ Hx0 a b x b) as [[Ω HΩ] _]; try easy; [lra|].
        destruct (step_exists P _ _ u Hready w a b Hw ltac:(fold c; lra) _ _ HΩ) as (x' & ? & ?).
        exists (glue b x x'). split; [intros; apply glue_left; lra|apply solution_append; auto]. }
      destruct longer as (y & Hagree & Hy). rewrite <- (Hagree a) in HZ by lra.
      pose proof (Rmax_l b c). pose proof (Rmax_r b c).
      assert (Hfirst : solution P u w a c y) by (apply (solution_restrict _ _ _ _ _ _ _ _ Hy); lra).
      destruct (IH _ _ c (Rmax b c) y Hpass) as (y' & Hagree' & Hy');
        [apply (step_lands s whole); auto|by_cases|apply (solution_restrict _ _ _ _ _ _ _ _ Hy); lra|].
      exists (glue c y y'). split.
      + intros t Ht. unfold glue. destruct Rle_dec; [|rewrite Hagree' by lra]; auto.
      + apply solution_append; auto. rewrite Hagree' by lra. easy.
  Qed.

  Theorem steps_completed l : forall whole Z a b x, steps_pass P l whole Z -> member (n + m) Z (join n (x a) u) ->
    a < b <= a + steps_duration l -> solution_before P u w a b x ->
    exists x', (forall t, t < b -> x' t = x t) /\ solution P u w a b x'.
  Proof.
    induction l as [|s l IH]; intros whole Z a b x Hpass HZ Hb Hx; [rewrite steps_nil in Hb; lra|].
    destruct Hpass as [Hs Hpass]. pose proof (step_positive _ _ _ Hs). rewrite steps_cons in Hb.
    set (c := a + duration (step_model s)) in *. assert (a < c) by (unfold c; lra). destruct (Rle_dec b c).
    - destruct HZ as (λ & Hλ & Hx0). destruct (step_ready s whole Z λ _ Hs Hλ Hx0) as [Hready ?].
      apply (step_completed P u w a b Hw (proj1 Hb) _ _ x Hready); auto.
    - destruct Hx as [W Hx]. assert (Hfirst : solution P u w a c x) by (exists W; apply Hx; lra).
      destruct (IH _ _ c b x Hpass) as (x' & Hagree & ?); [apply (step_lands s whole); auto|lra| |].
      { exists W. intros r ?. apply (solves_restrict P u w a r); [apply Hx| |]; lra. }
      exists (glue c x x'). split; [intros; unfold glue; destruct Rle_dec; auto|].
      apply solution_append; auto. rewrite Hagree by lra. easy.
  Qed.
End Steps.
