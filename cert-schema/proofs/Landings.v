(** The landings of a certificate and of its extensions are good, so Loop applies to all their pieces together. *)

From Zonocert Require Export Loop.

Section Landings.
  Variables (P : plant) (C : certificate).
  Notation n := (states P).
  Hypothesis HC : premises P C.

  (** In any envelope that has the certificate's pieces. *)
  Section Within.
    Variable E : list zonotope.

    Lemma piece_in_S Z x : In Z E -> member n Z x -> in_S_or_ended P E x.
    Proof. intros ? [u ?]%(member_has_input n (inputs P)). left. exists u, x, Z. auto using turned_refl. Qed.

    Lemma covered_good known cover Z x : all_good P E known -> covers P known cover Z -> member n Z x ->
      in_S_or_ended P E x.
    Proof. apply covers_sound; apply HC. Qed.

    Lemma pieces_good l : incl (shapes l) E -> all_good P E (map piece_landing l).
    Proof. intros Hl L x (piece & <- & ?)%in_map_iff. apply piece_in_S, Hl, in_map_iff. eauto. Qed.

    Lemma targets_good l : forall known, all_good P E known -> loop_target P known l ->
      all_good P E (known ++ map target_landing l).
    Proof.
      induction l as [|t l IH]; simpl; intros known Hknown H; [rewrite app_nil_r; auto|]. destruct H as [Hcover H].
      apply IH in H; [rewrite <- app_assoc in H; auto|].
      intros L x HL Hx. apply in_app_or in HL as [|[<-|[]]]; eauto using covered_good.
    Qed.

    Hypothesis HE : incl (envelope C) E.

    Lemma landings_good : all_good P E (landings C).
    Proof. apply targets_good, HC. apply pieces_good, HE. Qed.

    Lemma more_landings_good X : extends P C X -> incl (shapes (more_pieces X)) E -> all_good P E (more_landings C X).
    Proof.
      intros HX Hmore. apply targets_good, HX.
      intros L x [|]%in_app_or; [apply landings_good|apply (pieces_good _ Hmore)]; auto.
    Qed.

    Lemma initial_good low high x : initial P = Some (low, high) -> in_box n low high x -> in_S_or_ended P E x.
    Proof.
      intros Hinitial Hx. apply member_box in Hx. pose proof (initial_passes P C HC) as H.
      unfold loop_initial in H. rewrite Hinitial in H. destruct (initial_by C) as [[cover|index Γ]|]; [| |easy].
      - eauto using covered_good, landings_good.
      - destruct H as (Z & ? & ?). apply (piece_in_S Z); eauto using nth_error_In, cover_exact_sound.
    Qed.
  End Within.

  Variable Xs : list extension.
  Hypothesis HXs : forall X, In X Xs -> extends P C X.
  Notation E := (extended_envelope C Xs).

  (** Each piece, with the landings that its proof may name. *)
  Let with_landings (known : list landing) := map (fun p : piece => (p, known)).
  Let proved :=
    with_landings (landings C) (pieces C) ++ flat_map (fun X => with_landings (more_landings C X) (more_pieces X)) Xs.

  Lemma proved_shapes : shapes (map fst proved) = E.
  Proof.
    unfold proved, with_landings, extended_envelope, envelope, shapes. rewrite !map_app, !map_map. f_equal.
    clear. induction Xs as [|X l IH]; simpl; [|rewrite map_app, map_map, IH]; auto.
  Qed.

  Lemma proved_passes piece known : In (piece, known) proved ->
    piece_passes P known piece /\ all_good P (shapes (map fst proved)) known.
  Proof.
    rewrite proved_shapes. assert (HE : incl (envelope C) E) by apply incl_appl, incl_refl.
    intros [(p & [= <- <-] & ?)%in_map_iff|(X & HX & (p & [= <- <-] & ?)%in_map_iff)%in_flat_map]%in_app_or.
    - split; [apply HC|apply landings_good]; auto.
    - split; [apply (HXs X HX)|apply more_landings_good]; auto.
      intros Z ?. apply in_or_app. right. apply in_flat_map. eauto.
  Qed.

  Theorem extended_claim : claim P E.
  Proof.
    rewrite <- proved_shapes. apply pieces_give_claim; try apply HC; [apply proved_passes|].
    rewrite proved_shapes. apply initial_good, incl_appl, incl_refl.
  Qed.

  Theorem extended_solver w : disturbance P w ->
    forall u a x0, in_E P E x0 u -> {x | x a = x0 /\ solution P u w a (a + period P) x}.
  Proof. rewrite <- proved_shapes. apply period_solver; try apply HC. apply proved_passes. Qed.
End Landings.
