(** A model's polynomials are continuous, and their formal derivatives are their true ones. *)

From Coq Require Import FunctionalExtensionality.
From Zonocert Require Export Rules Limits.

(** First-order expansions in a [step] between 0 and 1. *)
Section Expansion.
  Variables (D : R -> Prop) (step : R -> R).
  Hypothesis short : forall s, D s -> 0 <= step s <= 1.

  Definition order k (g : R -> R) := exists C, forall s, D s -> Rabs (g s) <= C * step s ^ k.

  Lemma order_ext k g g' : order k g -> (forall s, g' s = g s) -> order k g'.
  Proof. intros [C H] E. exists C. intros. rewrite E. auto. Qed.

  Lemma order_zero k g : (forall s, g s = 0) -> order k g.
  Proof. intros E. exists 0. intros. rewrite E. by_cases. Qed.

  Lemma order_plus k g h : order k g -> order k h -> order k (fun s => g s + h s).
  Proof. intros [C H] [C' H']. exists (C + C'). intros. rewrite Rmult_plus_distr_r. apply abs_plus_le; auto. Qed.

  Lemma order_scale k c g : order k g -> order k (fun s => c * g s).
  Proof. intros [C H]. exists (Rabs c * C). intros. rewrite Rmult_assoc. apply abs_mult_le; auto. lra. Qed.

  Lemma order_mult g h : order 1 g -> order 1 h -> order 2 (fun s => g s * h s).
  Proof. intros [C H] [C' H']. exists (C * C'). intros. eapply Rle_trans; [apply abs_mult_le; auto|lra]. Qed.

  Lemma order_lower g : order 2 g -> order 1 g.
  Proof.
    intros [C H]. exists (Rabs C). intros s Hs. eapply Rle_trans; [auto|]. specialize (short s Hs).
    apply Rle_trans with (Rabs C * step s ^ 2); [apply Rmult_le_compat_r; [nra|apply Rle_abs]|].
    apply Rmult_le_compat_l; [apply Rabs_pos|nra].
  Qed.

  (** [g = g0 + L + O(step²)], where [L = O(step)]. *)
  Definition expands (g : R -> R) (g0 : R) (L : R -> R) := order 1 L /\ order 2 (fun s => g s - g0 - L s).

  Lemma expands_ext g g0 L L' : expands g g0 L -> (forall s, L' s = L s) -> expands g g0 L'.
  Proof. intros [] E. split; eapply order_ext; eauto. intros. rewrite E. auto. Qed.

  Lemma expands_exactly g g0 L : order 1 L -> (forall s, g s = g0 + L s) -> expands g g0 L.
  Proof. intros ? E. split; auto. apply order_zero. intros. rewrite E. ring. Qed.

  Lemma expands_const c : expands (fun _ => c) c (fun _ => 0).
  Proof. apply expands_exactly; [apply order_zero|]; intros; lra. Qed.

  Lemma expands_plus g h a b L L' : expands g a L -> expands h b L' ->
    expands (fun s => g s + h s) (a + b) (fun s => L s + L' s).
  Proof.
    intros [? Rg] [? Rh]. split; [apply order_plus; auto|].
    apply (order_ext _ _ _ (order_plus _ _ _ Rg Rh)). intros. ring.
  Qed.

  Lemma expands_mult g h a b L L' : expands g a L -> expands h b L' ->
    expands (fun s => g s * h s) (a * b) (fun s => b * L s + a * L' s).
  Proof.
    intros [? Rg] [? Rh]. split; [apply order_plus; apply order_scale; auto|].
    apply order_ext with (fun s => b * (g s - a - L s) + a * (h s - b - L' s)
                                  + (L s + (g s - a - L s)) * (L' s + (h s - b - L' s))); [|intros; ring].
    apply order_plus; [apply order_plus; apply order_scale|apply order_mult; apply order_plus]; auto using order_lower.
  Qed.

  Variables (τ : R -> R) (τ0 : R).
  Hypothesis advances : forall s, τ s = τ0 + step s.

  Lemma expands_power c k : expands (fun s => c * τ s ^ k) (c * τ0 ^ k) (fun s => c * (INR k * τ0 ^ pred k) * step s).
  Proof.
    assert (power : expands (fun s => τ s ^ k) (τ0 ^ k) (fun s => INR k * τ0 ^ pred k * step s)).
    { induction k.
      - apply (expands_ext _ _ _ _ (expands_const 1)). intros. simpl. ring.
      - eapply expands_ext; [apply expands_mult; [apply (expands_exactly τ τ0 step); auto|apply IHk]|].
        + exists 1. intros s Hs. specialize (short s Hs). by_cases.
        + intros. fold (τ0 ^ k). rewrite S_INR. destruct k; cbn [pred pow]; [simpl|]; ring. }
    apply (expands_ext _ _ _ _ (expands_mult _ _ _ _ _ _ (expands_const c) power)). intros. ring.
  Qed.

  Variables (P : plant) (M : model).
  Notation n := (states P).
  Notation m := (inputs P).
  Notation q := (disturbances P).

  Lemma expands_e i : expands (fun s => e M i (τ s)) (e M i τ0) (fun s => de_dτ M i τ0 * step s).
  Proof.
    unfold e, de_dτ. induction (length (remainder M i)) as [|k IH]; cbn [sum].
    - apply (expands_ext _ _ _ _ (expands_const 0)). intros. ring.
    - apply (expands_ext _ _ _ _ (expands_plus _ _ _ _ _ _ IH (expands_power (nth k (remainder M i) 0) (S k)))).
      intros. cbn [pred]. ring.
  Qed.

  Variables (z Ω0 : vector) (Ω : R -> vector).
  Hypothesis slow : forall s k, D s -> (k < q)%nat -> Rabs (Ω s k - Ω0 k) <= step s.
  Let y0 := variables P z Ω0.
  Let ΔΩ s : vector := fun k => Ω s k - Ω0 k.

  Lemma expands_variable j :
    expands (fun s => variables P z (Ω s) j) (y0 j) (fun s => dot q (fun k => single j 1 (n + m + k)%nat) (ΔΩ s)).
  Proof.
    apply expands_exactly.
    - exists (norm q (fun k => single j 1 (n + m + k)%nat)). intros. rewrite pow_1. apply dot_bound.
      intros. apply slow; auto.
    - intros. unfold y0, variables, join, dot, single, ΔΩ. index_cases.
      + rewrite sum_zero; intros; index_cases; lra.
      + rewrite (sum_only q (j - (n + m))); auto; intros; index_cases; lra.
      + rewrite sum_zero; intros; index_cases; lra.
  Qed.

  Lemma expands_monomial l : expands (fun s => monomial l (variables P z (Ω s))) (monomial l y0)
    (fun s => dot q (fun k => partial l y0 (n + m + k)) (ΔΩ s)).
  Proof.
    induction l as [|j l IH]; simpl.
    - apply (expands_ext _ _ _ _ (expands_const 1)). intros. apply dot_zero.
    - apply (expands_ext _ _ _ _ (expands_mult _ _ _ _ _ _ (expands_variable j) IH)). intros.
      rewrite <- !dot_scale_l, <- dot_plus_l. apply sum_ext. intros. unfold single. index_cases; ring.
  Qed.

  Lemma expands_p i : expands (fun s => p M i (τ s) (variables P z (Ω s))) (p M i τ0 y0)
    (fun s => dp_dτ M i τ0 y0 * step s + dot q (dp_dΩ P M i τ0 y0) (ΔΩ s)).
  Proof.
    unfold p, dp_dτ, dp_dΩ. induction (increment M i) as [|t l IH]; simpl.
    - apply (expands_ext _ _ _ _ (expands_const 0)). intros. rewrite dot_zero. ring.
    - eapply expands_ext;
        [apply expands_plus; [apply expands_mult; [apply expands_power|apply expands_monomial]|apply IH]|].
      intros. cbv beta. rewrite dot_plus_l, dot_scale_l. ring.
  Qed.
End Expansion.

Section Polynomials.
  Variables (P : plant) (M : model).
  Notation n := (states P).
  Notation m := (inputs P).
  Notation q := (disturbances P).

  Lemma variables_same z Ω Ω' : same q Ω Ω' -> variables P z Ω = variables P z Ω'.
  Proof. intros H. extensionality j. unfold variables, join. index_cases; auto. Qed.

  Lemma monomial_scaled z η τ l :
    monomial l (variables P z (fun k => τ * η k)) = τ ^ Ω_factors P l * monomial l (variables P z η).
  Proof.
    unfold Ω_factors. induction l as [|j l IH]; simpl; [ring|]. rewrite IH.
    generalize (monomial l (variables P z η)). intros. unfold variables, join. index_cases; simpl; ring.
  Qed.

  Lemma p_scaled i z η τ : p M i τ (variables P z (fun k => τ * η k)) =
    total (increment M i) (fun t => coefficient t * τ ^ τ_degree P t * monomial (factors t) (variables P z η)).
  Proof. apply total_ext. intros. unfold τ_degree. rewrite monomial_scaled, pow_add. ring. Qed.
End Polynomials.

Section Continuity.
  Context {X} {F : (X -> Prop) -> Prop} {filter : Filter F}.
  Variables (P : plant) (M : model).
  Notation q := (disturbances P).

  Lemma tends_e i τ τ0 : tends F τ τ0 -> tends F (fun s => e M i (τ s)) (e M i τ0).
  Proof. intros. apply tends_sum. intros. apply tends_mult; [apply tends_const|apply tends_pow; auto]. Qed.

  Lemma tends_p i z τ τ0 (Ω : X -> vector) Ω0 : tends F τ τ0 ->
    (forall k, (k < q)%nat -> tends F (fun s => Ω s k) (Ω0 k)) ->
    tends F (fun s => p M i (τ s) (variables P z (Ω s))) (p M i τ0 (variables P z Ω0)).
  Proof.
    intros. apply tends_total. intros t. limit_steps.
    induction (factors t); simpl; limit_steps. unfold variables, join. index_cases; auto using tends_const.
  Qed.
End Continuity.
