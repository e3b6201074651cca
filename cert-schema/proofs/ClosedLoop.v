(** The claim about one period gives safety for all time, and a trajectory for all time. *)

From Zonocert Require Export Zonotopes Angles.

(** There is a controller: a function that picks an input from the envelope at every state of [S]. *)
Theorem controller_exists P E : exists κ, picks_from_envelope P E κ.
Proof.
  assert (pick : forall x, in_S P E x -> {u | in_E P E x u}).
  { intros x Hx. destruct (pick_turned P x (fun y => exists Z, In Z E /\ member (states P) Z y)) as (y & ? & Hy).
    - intros y y' ? (Z & ? & ?). eauto using member_same.
    - destruct Hx as (u & y & Z & ? & ? & ?). eauto 6 using member_states.
    - apply pick_listed in Hy as (Z & ? & Hy). destruct (member_has_input _ (inputs P) _ _ Hy) as [u ?].
      exists u, y, Z. auto. }
  exists (fun _ x => match decide (in_S P E x) with left H => proj1_sig (pick x H) | right _ => x end).
  intros past x ?. destruct decide as [Hx|]; [apply (proj2_sig (pick x Hx))|easy].
Qed.

Section ClosedLoop.
  Variables (P : plant) (E : list zonotope) (w : R -> vector) (v : nat -> vector).
  Hypotheses (Hperiod : 0 < period P) (Hclaim : claim P E) (Hw : disturbance P w) (Hv : disturbance P v).

  Lemma next_sample k : sample P (S k) = sample P k + period P.
  Proof. unfold sample. rewrite S_INR. ring. Qed.

  Lemma in_S_or_ended_safe y : in_S_or_ended P E y -> safe_state P y.
  Proof.
    intros [[u Hy]|[]]; auto. destruct (claim_exists P E Hclaim u w 0 y Hw Hy) as (x & <- & Hx).
    apply (safe_gives_state P _ u), (claim_safe P E Hclaim u w 0 (0 + period P)); auto; lra.
  Qed.

  Lemma not_ended_next x k : not_ended_before P x (S k) <-> not_ended_before P x k /\ ~ ends P (sampled P x k).
  Proof.
    split; [intros H; split; [intros j ?|]; apply H; lia|]. intros [H ?] j ?.
    destruct (Nat.eq_dec j k) as [->|]; auto. apply H. lia.
  Qed.

  Section Safety.
    Variables (u : nat -> vector) (x : nat -> R -> vector) (T : R).
    Hypotheses (Hloop : closed_loop P E w v u x T) (Hstart : in_S_or_ended P E (sampled P x 0)).

    Lemma samples_in_S k : sample P k <= T -> not_ended_before P x k -> in_S_or_ended P E (sampled P x k).
    Proof.
      induction k; auto. intros HT Hrunning. pose proof (next_sample k) as Hnext.
      destruct (Hloop k) as (Hpicks & Hsolution & Hjump); [lra|auto|]. apply not_ended_next in Hrunning as [].
      destruct IHk as [HS|[]]; auto; [lra| |easy]. rewrite Rmin_left in Hsolution by auto.
      eapply in_S_or_ended_same; [intros i Hi; symmetry; apply Hjump; auto|]. rewrite Hnext in *.
      apply (claim_invariant P E Hclaim (u k) w); auto.
    Qed.

    Theorem closed_loop_safe : always_safe P E v u x T.
    Proof.
      intros k HT Hbefore. pose proof (samples_in_S k HT Hbefore) as HS. split; [apply in_S_or_ended_safe, HS|].
      intros Hnow. destruct HS as [HS|[]]; [|easy].
      destruct (Hloop k HT) as (HE & Hsolution & _); [apply not_ended_next; auto|]. specialize (HE HS).
      split; auto. split; [eapply claim_admissible; eauto|]. split; [eapply claim_jumps; eauto|]. intros t ? ?.
      apply (claim_safe P E Hclaim (u k) w _ _ _ Hw HE) with (2 := Hsolution); [|by_cases].
      rewrite next_sample. apply Rmin_l.
    Qed.
  End Safety.

  Section Trajectory.
    (** [solver] is [claim_exists] as a function. *)
    Variable solver : forall u a x0, in_E P E x0 u -> {x | x a = x0 /\ solution P u w a (a + period P) x}.
    Variables (κ : controller) (x0 : vector).
    Hypotheses (Hκ : picks_from_envelope P E κ) (Hstart : in_S_or_ended P E x0).

    Definition path k y u : R -> vector :=
      match decide (in_E P E y u) with left H => proj1_sig (solver u (sample P k) y H) | right _ => fun _ => y end.

    Lemma path_solves k y u : path k y u (sample P k) = y /\
      (in_E P E y u -> solution P u w (sample P k) (sample P k + period P) (path k y u)).
    Proof. unfold path. destruct decide; [destruct solver; simpl|]; easy. Qed.

    (** The earlier sampled states, and the one at sample [k]. *)
    Fixpoint history k : list vector * vector :=
      match k with
      | O => ([], x0)
      | S k =>
          let past := fst (history k) in let y := snd (history k) in let u := κ past y in
          (past ++ [y], jump P y u (v k) (path k y u (sample P (S k))))
      end.

    Theorem closed_loop_exists :
      exists u x, sampled P x 0 = x0 /\ controls P κ u x /\ forall T, closed_loop P E w v u x T.
    Proof.
      set (y := fun k => snd (history k)). set (u := fun k => κ (fst (history k)) (y k)).
      set (x := fun k => path k (y k) (u k)). exists u, x.
      assert (Hsampled : forall k, sampled P x k = y k) by (intros; apply path_solves).
      assert (Hpast : forall k, fst (history k) = map (sampled P x) (seq 0 k)).
      { induction k; auto. rewrite seq_S, map_app, <- IHk. simpl. rewrite Hsampled. auto. }
      assert (Hnext : forall k, y (S k) = jump P (y k) (u k) (v k) (x k (sample P (S k)))) by reflexivity.
      assert (HE : forall k, not_ended_before P x (S k) -> in_E P E (y k) (u k)).
      { induction k; intros [Hbefore Hnow]%not_ended_next; rewrite Hsampled in Hnow; apply Hκ.
        - destruct Hstart as [|[]]; easy.
        - enough (in_S_or_ended P E (y (S k))) as [|[]] by easy. specialize (IHk Hbefore).
          rewrite Hnext, next_sample, <- (Hsampled k). apply (claim_invariant P E Hclaim (u k) w); auto.
          + fold (sampled P x k). rewrite Hsampled. auto.
          + apply path_solves, IHk. }
      split; [apply Hsampled|]. split; [intros k; rewrite <- Hpast, Hsampled; auto|].
      intros T k _ Hrunning. rewrite !Hsampled. split; auto. split; [|intros _ i _; rewrite Hnext; auto].
      eapply solution_restrict; [apply path_solves; auto|lra|]. rewrite <- next_sample. apply Rmin_l.
    Qed.
  End Trajectory.
End ClosedLoop.
