(** The Arzelà-Ascoli theorem for paths with a common Lipschitz constant. A filter stands for the subsequence, so no
    axiom of choice is needed, and the limit is a function of the sequence. *)

From Coq Require Import Cantor.
From Zonocert Require Export Limits.

Record subsequence (F : (nat -> Prop) -> Prop) : Prop := {
  is_filter : Filter F;
  goes_on : forall N0, F (fun N => (N0 <= N)%nat);
  inhabited : forall Q, F Q -> exists N, Q N
}.

(** Some subsequence settles each of countably many questions. *)
Lemma diagonal (test : nat -> nat -> Prop) :
  {F | subsequence F /\ forall k, F (test k) \/ F (fun N => ~ test k N)}.
Proof.
  set (infinite := fun A : nat -> Prop => forall N0, exists N, (N0 <= N)%nat /\ A N).
  set (kept := fix kept k N : Prop := match k with
    | O => True
    | S k => kept k N /\ (test k N <-> infinite (fun N => kept k N /\ test k N))
    end).
  assert (nested : forall k k' N, (k <= k')%nat -> kept k' N -> kept k N) by (induction 1; simpl; tauto).
  assert (endless : forall k, infinite (kept k)).
  { induction k; intros N0; [exists N0; simpl; auto|]. simpl.
    destruct (classic (infinite (fun N => kept k N /\ test k N))) as [H|H].
    - destruct (H N0) as (N & ? & ? & ?). exists N. tauto.
    - destruct (not_all_ex_not _ _ H) as [N1 H1]. destruct (IHk (N0 + N1)%nat) as (N & ? & ?).
      exists N. repeat split; try tauto; [lia|]. intros. elim H1. exists N. split; auto. lia. }
  exists (fun Q : nat -> Prop => exists k N0, forall N, (N0 <= N)%nat -> kept k N -> Q N). repeat split.
  - exists O, O. auto.
  - intros Q Q' (k & N0 & H) (k' & N0' & H'). exists (k + k')%nat, (N0 + N0')%nat. intros N ? Hkept.
    split; [apply H|apply H']; try lia; (eapply nested; [|apply Hkept]); lia.
  - intros Q Q' (k & N0 & H) ?. exists k, N0. auto.
  - exists O, N0. auto.
  - intros Q (k & N0 & H). destruct (endless k N0) as (N & ? & ?). eauto.
  - intros k. destruct (classic (infinite (fun N => kept k N /\ test k N))); [left|right]; exists (S k), O; simpl;
      tauto.
Qed.

Definition rational (k : nat) : R :=
  let (a, rest) := of_nat k in let (b, c) := of_nat rest in (INR a - INR b) / INR c.

Lemma rational_dense x y : x < y -> exists k, x < rational k < y.
Proof.
  intros H. destruct (archimed_cor1 (y - x)) as (c & Hsmall & Hc); [lra|]. apply lt_0_INR in Hc.
  destruct (archimed (x * INR c)). set (z := up (x * INR c)) in *.
  exists (to_nat (Z.to_nat z, to_nat (Z.to_nat (- z), c))). unfold rational. rewrite !cancel_of_to.
  replace (INR (Z.to_nat z) - INR (Z.to_nat (- z))) with (IZR z) by (rewrite !INR_IZR_INZ, <- minus_IZR; f_equal; lia).
  pose proof (Rinv_0_lt_compat _ Hc). assert (x * INR c * / INR c = x) by (field; lra). unfold Rdiv. nra.
Qed.

Lemma limit_le F g l b : subsequence F -> tends F g l -> F (fun N => g N <= b) -> l <= b.
Proof.
  intros [HF _ Hsome] Hg Hb. apply Rnot_lt_le. intro.
  destruct (Hsome _ (both _ _ Hb (Hg (l - b) ltac:(lra)))) as (N & ? & ?). by_cases.
Qed.

Theorem ascoli (Y : nat -> R -> vector) L a (y0 : vector) : (forall N i, Y N a i = y0 i) ->
  (forall N i s t, Rabs (Y N t i - Y N s i) <= L * Rabs (t - s)) ->
  {limit : R -> vector | exists F, subsequence F /\ forall t i, tends F (fun N => Y N t i) (limit t i)}.
Proof.
  intros Hstart Hslow.
  destruct (diagonal (fun k N => let (i, rest) := of_nat k in let (t, r) := of_nat rest in
    rational r <= Y N (rational t) i))
    as (F & Hsub & settles).
  pose proof (is_filter F Hsub) as HF. set (below := fun t i r => F (fun N => r <= Y N t i)).
  assert (range : forall N t i, y0 i - L * Rabs (t - a) <= Y N t i <= y0 i + L * Rabs (t - a)).
  { intros. specialize (Hslow N i a t). rewrite Hstart in Hslow. apply abs_le in Hslow. lra. }
  assert (supremum : forall t i, {l | is_lub (below t i) l}).
  { intros. apply completeness.
    - exists (y0 i + L * Rabs (t - a)). intros r Hr. destruct (inhabited F Hsub _ Hr) as [N ?].
      specialize (range N t i). lra.
    - exists (y0 i - L * Rabs (t - a)). unfold below. apply always. intros. apply range. }
  exists (fun t i => proj1_sig (supremum t i)), F. split; auto. intros t i ε Hε.
  destruct (supremum t i) as (l & upper & least). simpl.
  assert (above : F (fun N => l - ε < Y N t i)).
  { apply NNPP. intros Hnot. enough (l <= l - ε) by lra. apply least. intros r Hr.
    apply Rnot_lt_le. intro. apply Hnot, (weaken (F := F) _ _ Hr). intros. lra. }
  destruct (small_factor L (ε / 4)) as (δ & Hδ & Hsmall); [lra|].
  destruct (rational_dense t (t + δ)) as [t' Ht']; [lra|].
  destruct (rational_dense (l + ε / 2) (l + 3 * ε / 4)) as [r Hr]; [lra|].
  assert (close : forall N, - (ε / 4) <= Y N (rational t') i - Y N t i <= ε / 4).
  { intros. apply abs_le. eapply Rle_trans; [apply Hslow|]. apply Rlt_le, Hsmall. by_cases. }
  specialize (settles (to_nat (i, to_nat (t', r)))). cbv beta in settles. rewrite !cancel_of_to in settles.
  destruct settles as [high|low].
  - enough (l + ε / 4 <= l) by lra. apply upper, (weaken (F := F) _ _ high). intros N. specialize (close N). lra.
  - apply (weaken _ _ (both _ _ above low)). intros N []. specialize (close N). by_cases.
Qed.
