(** The claim about one period gives safety for all time. *)

From Zonocert Require Export Zonotopes.

Section ClosedLoop.
  Variables (P : plant) (E : list zonotope) (u : nat -> vector) (w x : R -> vector) (T : R).
  Hypotheses (Hperiod : 0 < period P) (Hclaim : claim P E) (Hw : disturbance P w).
  Hypotheses (Hloop : closed_loop P E u w T x) (Hstart : in_S P E (x 0)).

  Lemma next_sample k : sample P (S k) = sample P k + period P.
  Proof. unfold sample. rewrite S_INR. ring. Qed.

  Lemma has_input y : in_S P E y -> exists allowed, in_E P E y allowed.
  Proof. intros (Z & HZ & Hy). destruct (member_has_input _ (inputs P) _ _ Hy) as [v ?]. exists v, Z. auto. Qed.

  Lemma samples_in_E k : sample P k <= T -> in_E P E (x (sample P k)) (u k).
  Proof.
    induction k; intros HT; apply (Hloop _ HT), has_input.
    - unfold sample. simpl. rewrite Rmult_0_l. auto.
    - pose proof (next_sample k) as Hnext. destruct (Hloop k) as [_ Hsolution]; [lra|].
      rewrite Rmin_left, Hnext in Hsolution by auto. rewrite Hnext.
      apply (claim_invariant P E Hclaim (u k) w); auto. apply IHk. lra.
  Qed.

  Lemma between_samples t : 0 <= t -> exists k, sample P k <= t <= sample P (S k).
  Proof.
    intros Ht. destruct (multiple_above (period P) t Hperiod) as [N HN]. fold (sample P N) in HN.
    induction N; [unfold sample in HN; simpl in HN; lra|].
    destruct (Rle_dec (sample P N) t); [exists N|apply IHN]; lra.
  Qed.

  Theorem always_safe t : 0 <= t <= T -> safe P (x t).
  Proof.
    intros Ht. destruct (between_samples t) as [k Hk]; [lra|]. destruct (Hloop k) as [_ Hsolution]; [lra|].
    apply (claim_safe P E Hclaim (u k) w _ _ x Hw) with (3 := Hsolution).
    - apply samples_in_E. lra.
    - rewrite next_sample. apply Rmin_l.
    - by_cases.
  Qed.
End ClosedLoop.
