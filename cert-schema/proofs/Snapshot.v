(** What is shown at one instant: comparisons, endings, and the jump. *)

From Zonocert Require Export Zonotopes Conditions.

Lemma alternative_holds (test : comparison -> Prop) d c place y : alternative_passes test c place ->
  (forall part, test part -> compares d part y) -> holds d c y.
Proof. intros (alternative & ?%nth_error_In & ?) ?. exists alternative. auto. Qed.

Section Snapshot.
  Variable P : plant.
  Notation n := (states P).
  Notation m := (inputs P).
  Notation q := (disturbances P).

  Lemma conditions_hold (test : comparison -> Prop) chosen y : conditions_pass P test chosen ->
    (forall part, test part -> compares (n + m) part y) -> forall c, In c (conditions P) -> holds (n + m) c y.
  Proof. intros ? ? c [k ?]%In_nth_error. eauto using alternative_holds. Qed.

  Lemma condition_linear_start whole Z images H y : condition_linear P whole Z images H ->
    member (n + m) whole y -> member (n + m) Z y -> satisfies (n + m) [H] y.
  Proof. intros [[Htest|Htest] _] ? ?; apply (in_halfspaces_first _ _ _ _ _ (le_n _) Htest); auto. Qed.

  Lemma output_sound N o x u : snapshot_passes P N -> In o (snapshot_outputs N) -> in_snapshot P N x u ->
    satisfies (n + m) [output_row o] (join n x u) ->
    compares (n + m) (Nonlinear (low_side o) (high_side o)) (join n x u).
  Proof.
    intros HN Ho Hx Hrow. destruct (snapshot_domain P N HN x u o Hx Ho).
    pose proof (found_output_row P N HN x u o Hx Ho) as B. unfold row_bounds in B.
    specialize (Hrow _ (in_eq _ _)). repeat split; auto. lra.
  Qed.

  Lemma seen_inside N Z x u : snapshot_box P N Z -> member (n + m) Z (join n x u) -> in_snapshot P N x u.
  Proof. intros Hbox Hx j. apply (in_region_sound _ _ _ _ _ _ Hbox Hx). Qed.

  Theorem shows_sound named whole Z c x u : sees P named Z -> member (n + m) whole (join n x u) ->
    member (n + m) Z (join n x u) -> shows P named whole Z c -> compares (n + m) c (join n x u).
  Proof.
    intros Hsees Hwhole Hx Hc. destruct c as [H|low high].
    - apply (condition_linear_start _ _ _ _ _ Hc Hwhole Hx). simpl. auto.
    - destruct Hc as (o & (N & E & Ho & <- & <-) & Hrow). destruct (Hsees N E) as [HN Hbox].
      apply (output_sound N); eauto using seen_inside.
      exact (in_halfspaces_first _ _ _ _ _ (le_n _) (Hrow Z (in_eq _ _)) Hx).
  Qed.

  Theorem ended_sound named place chosen Z x : ~ names_input P (until P) ->
    let Y := with_inputs P named Z in
    sees P named Y -> until_met P named place Y -> until_safe P named chosen Y -> member n Z x ->
    ends P x /\ safe_state P x.
  Proof.
    intros Huntil Y Hsees Hmet [Hbounds Hsafe] (λ & Hλ & Hx).
    assert (HY : member n Y x) by (exists λ; split; auto; intros i Hi; cbn [Y with_inputs entry]; index_cases; auto).
    destruct (member_has_input n m Y x HY) as [u Hu].
    assert (shown : forall c place, ~ names_input P c -> alternative_passes (shows P named Y Y) c place -> holds n c x).
    { intros c ? Hfree Hc. apply (holds_states P c x u Hfree). eauto using alternative_holds, shows_sound. }
    split; [eapply shown; eauto|]. split; [exact (in_halfspaces_first _ _ _ _ _ (le_n _) Hbounds HY)|].
    intros c [k ?]%In_nth_error ?. eauto.
  Qed.

  Lemma seen_instant N Z x u w : snapshot_passes P N -> snapshot_box P N Z -> member (n + m) Z (join n x u) ->
    in_box q (w_low P) (w_high P) w -> exists v, at_instant P N v x u w.
  Proof.
    intros HN Hbox Hx Hw. exists (fun k => (w k - update_mid N k) / update_rad N k).
    assert (B : forall k, (k < q)%nat -> Rabs (w k - update_mid N k) <= update_rad N k).
    { intros k Hk. specialize (Hw k Hk). destruct (snapshot_disturbance P N HN k Hk). by_cases. }
    split; [eauto using seen_inside|]. split; intros k Hk; destruct (ratio _ _ (B k Hk)); lra.
  Qed.

  (** The flow and the updates are correlated, since the period ends with the weights [λ] that it started with. *)
  Theorem jump_in_image N U Z0 Z1 λ v first u w last :
    snapshot_passes P N -> update_map N = Some U -> at_instant P N v first u w -> (columns Z0 <= columns Z1)%nat ->
    weights Z0 λ -> same (n + m) (join n first u) (fun j => dot (columns Z0) (Z0 j) λ) ->
    member_over (n + m) Z1 (columns Z0) λ (join n last u) -> member n (after_jump P U Z0 Z1) (jump P first u w last).
  Proof.
    intros HN HU Hat Hcolumns Hλ Hfirst (μ & Hsame & Hμ & Hlast).
    eapply member_over_member, (member_with_errors _ _ _ _ (join (columns Z1) μ v)); [lia| |].
    { split; [apply Hμ|apply (join_unit (columns Z1) q); [apply Hμ|apply Hat]]. }
    intros i Hi. change (columns {| generators := _ |}) with (columns Z1 + q)%nat. cbn [entry]. unfold jump.
    destruct (equations P i) as [f|g] eqn:E; rewrite dot_join_join.
    - rewrite dot_zero, <- Hlast, join_left by lia. by_cases.
    - eapply Rle_trans; [|apply (found_update_map P N HN U v first u w i g); auto]. apply Req_le. f_equal.
      replace (columns Z1) with (columns Z0 + (columns Z1 - columns Z0))%nat by lia.
      rewrite dot_join, dot_zero, <- (dot_same _ _ _ _ Hsame), dot_plus_l, dot_centre, dot_assoc by auto.
      rewrite <- (dot_same _ _ _ _ Hfirst), (dot_split (n + m) q).
      rewrite (dot_same (n + m) _ (join (n + m) _ _) (join n first u)) by (intros j; apply join_left).
      rewrite (dot_same q _ (fun k => join _ _ _ _) v) by (intros k _; apply join_right). ring.
  Qed.
End Snapshot.
