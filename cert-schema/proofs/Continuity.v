(** Every expression is continuous on its domain, so the field is. *)

From Zonocert Require Export Limits.

Section Continuity.
  Context {X} {F : (X -> Prop) -> Prop} {filter : Filter F}.

  Lemma tends_through φ g l : continuity_pt φ l -> tends F g l -> tends F (fun s => φ (g s)) (φ l).
  Proof.
    intros Hφ Hg ε Hε. destruct (Hφ ε Hε) as (δ & Hδ & Hnear). apply (weaken _ _ (Hg δ Hδ)). intros s Hs.
    destruct (Req_dec l (g s)) as [<-|]; [by_cases|]. apply Hnear. repeat split; auto.
  Qed.

  Lemma tends_inv g l : l <> 0 -> tends F g l -> tends F (fun s => / g s) (/ l).
  Proof. intros. apply (tends_through (fun r => / r)); auto. reg. Qed.

  Lemma tends_ln g l : 0 < l -> tends F g l -> tends F (fun s => ln (g s)) (ln l).
  Proof.
    intros. apply tends_through; auto. apply derivable_continuous_pt. eexists. apply derivable_pt_lim_ln. auto.
  Qed.

  Lemma tends_real_power c g l : callable (RealPower c) l -> tends F g l ->
    tends F (fun s => call (RealPower c) (g s)) (call (RealPower c) l).
  Proof.
    intros [Hl|[-> Hc]] Hg ε Hε; simpl.
    - assert (H : tends F (fun s => Rpower (g s) c) (Rpower l c)).
      { apply (tends_through exp); [reg|]. limit_steps. apply tends_ln; auto. }
      apply (weaken _ _ (both _ _ (H ε Hε) (Hg l Hl))). intros s []. do 2 destruct Rlt_dec; by_cases.
    - apply (weaken _ _ (Hg (Rpower ε (/ c)) (exp_pos _))). intros s Hs.
      destruct (Rlt_dec 0 0); [lra|]. destruct Rlt_dec; [|by_cases].
      assert (0 < Rpower (g s) c) by apply exp_pos. enough (Rpower (g s) c < ε) by by_cases.
      replace ε with (Rpower (Rpower ε (/ c)) c) by (rewrite Rpower_mult, Rinv_l, Rpower_1; lra).
      apply Rlt_Rpower_l; by_cases.
  Qed.

  Lemma tends_call φ g l : callable φ l -> tends F g l -> tends F (fun s => call φ (g s)) (call φ l).
  Proof.
    intros Hφ Hg. destruct φ; try (apply tends_real_power; assumption); simpl in *.
    - limit_steps.
    - apply tends_through; auto. reg.
    - apply tends_through; auto. reg.
    - apply tends_through; auto. unfold tan. reg.
    - apply tends_through; auto. apply derivable_continuous_pt, derivable_pt_atan.
    - apply tends_through; auto. unfold tanh. reg. unfold cosh. pose proof (exp_pos l). pose proof (exp_pos (- l)). lra.
    - apply tends_through; auto. reg.
    - apply tends_ln; auto.
    - apply tends_through; auto. apply continuity_pt_sqrt, Hφ.
    - apply tends_abs; auto.
    - limit_steps.
    - apply tends_pow. apply tends_inv; auto.
  Qed.

  Lemma tends_value d E (y : X -> vector) y0 : (forall j, (j < d)%nat -> tends F (fun s => y s j) (y0 j)) ->
    in_domain d E y0 -> tends F (fun s => value E (y s)) (value E y0).
  Proof.
    intros Hy. induction E as [| |φ a IH|op a IHa b IHb]; simpl; auto.
    - intros. apply tends_const.
    - intros []. apply tends_call; auto.
    - intros (Ha%IHa & Hb%IHb & Hdivisor). destruct op; simpl; [limit_steps..| |apply tends_min|apply tends_max]; auto.
      apply tends_mult; auto. apply tends_inv; auto.
  Qed.
End Continuity.

Theorem field_continuous P x u w i : defined P x u w -> (i < states P)%nat -> forall ε, 0 < ε ->
  exists δ, 0 < δ /\ forall x' w', distance (states P) x' x < δ -> distance (disturbances P) w' w < δ ->
    Rabs (field P x' u w' i - field P x u w i) < ε.
Proof.
  intros Hdefined Hi ε Hε. specialize (Hdefined i). unfold field.
  destruct (equations P i) as [f|]; [|exists 1; split; intros; by_cases]. specialize (Hdefined f Hi eq_refl).
  set (F := closing (fun _ => True) (fun s => distance (states P) (fst s) x + distance (disturbances P) (snd s) w)).
  eapply (tends_value (F := F) _ _ (fun s => arguments P (fst s) u (snd s))) in Hdefined.
  - destruct (Hdefined ε Hε) as (δ & Hδ & Hnear). exists (δ / 2). split; [lra|]. intros x' w' ? ?.
    apply (Hnear (x', w') I). simpl. lra.
  - intros j Hj. apply tends_closing. intros [x' w'] _. simpl.
    pose proof (distance_nonneg (states P) x' x). pose proof (distance_nonneg (disturbances P) w' w).
    unfold arguments, join. index_cases; [|by_cases|].
    + pose proof (entry_le_distance (states P) x' x j ltac:(lia)). lra.
    + pose proof (entry_le_distance (disturbances P) w' w (j - states P - inputs P) ltac:(lia)). lra.
Qed.
