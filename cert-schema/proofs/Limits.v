(** Limits, induction along an interval, and the compactness of boxes. *)

From Coq Require Export Classical.
From Zonocert Require Export Claim Sums.

(** [F Q] reads "[Q] holds eventually". *)
Class Filter {X} (F : (X -> Prop) -> Prop) := {
  always : forall Q : X -> Prop, (forall x, Q x) -> F Q;
  both : forall Q Q' : X -> Prop, F Q -> F Q' -> F (fun x => Q x /\ Q' x);
  weaken : forall Q Q' : X -> Prop, F Q -> (forall x, Q x -> Q' x) -> F Q'
}.

Definition tends {X} (F : (X -> Prop) -> Prop) (g : X -> R) (l : R) :=
  forall ε, 0 < ε -> F (fun x => Rabs (g x - l) < ε).

Section Tends.
  Context {X} {F : (X -> Prop) -> Prop} {filter : Filter F}.

  Lemma eventually_all d (Q : nat -> X -> Prop) :
    (forall i, (i < d)%nat -> F (Q i)) -> F (fun x => forall i, (i < d)%nat -> Q i x).
  Proof.
    induction d; intros H; [apply always; lia|].
    eapply weaken; [apply both; [apply IHd; auto|apply (H d); auto]|].
    intros x [] i Hi. destruct (Nat.eq_dec i d) as [->|]; auto. apply H0. lia.
  Qed.

  Lemma tends_ext g g' l : tends F g l -> (forall x, g x = g' x) -> tends F g' l.
  Proof. intros H E ε Hε. apply (weaken _ _ (H ε Hε)). intros x. rewrite E. auto. Qed.

  Lemma tends_const c : tends F (fun _ => c) c.
  Proof. intros ε Hε. apply always. intros. by_cases. Qed.

  Lemma tends_below g l b : tends F g l -> l < b -> F (fun x => g x < b).
  Proof. intros H Hb. apply (weaken _ _ (H (b - l) ltac:(lra))). intros. by_cases. Qed.

  (** An operation that moves no further than its two operands together. *)
  Lemma tends_short (op : R -> R -> R) g h a b :
    (forall x y, Rabs (op x y - op a b) <= Rabs (x - a) + Rabs (y - b)) ->
    tends F g a -> tends F h b -> tends F (fun x => op (g x) (h x)) (op a b).
  Proof.
    intros Hop Hg Hh ε Hε. apply (weaken _ _ (both _ _ (Hg (ε / 2) ltac:(lra)) (Hh (ε / 2) ltac:(lra)))).
    intros x []. specialize (Hop (g x) (h x)). lra.
  Qed.

  Lemma tends_plus g h a b : tends F g a -> tends F h b -> tends F (fun x => g x + h x) (a + b).
  Proof. apply tends_short. intros. by_cases. Qed.

  Lemma tends_minus g h a b : tends F g a -> tends F h b -> tends F (fun x => g x - h x) (a - b).
  Proof. apply tends_short. intros. by_cases. Qed.

  Lemma tends_min g h a b : tends F g a -> tends F h b -> tends F (fun x => Rmin (g x) (h x)) (Rmin a b).
  Proof. apply tends_short. intros. by_cases. Qed.

  Lemma tends_max g h a b : tends F g a -> tends F h b -> tends F (fun x => Rmax (g x) (h x)) (Rmax a b).
  Proof. apply tends_short. intros. by_cases. Qed.

  Lemma tends_opp g a : tends F g a -> tends F (fun x => - g x) (- a).
  Proof. intros H ε Hε. apply (weaken _ _ (H ε Hε)). intros. by_cases. Qed.

  Lemma tends_abs g a : tends F g a -> tends F (fun x => Rabs (g x)) (Rabs a).
  Proof. intros H ε Hε. apply (weaken _ _ (H ε Hε)). intros x. pose proof (Rabs_triang_inv2 (g x) a). lra. Qed.

  Lemma tends_mult g h a b : tends F g a -> tends F h b -> tends F (fun x => g x * h x) (a * b).
  Proof.
    intros Hg Hh ε Hε. destruct (small_factor (Rabs a + Rabs b + 1) ε Hε) as (γ & Hγ & Hsmall).
    destruct (positive_below γ 1) as (δ & Hδ & ? & ?); try lra.
    apply (weaken _ _ (both _ _ (Hg δ Hδ) (Hh δ Hδ))). intros x [].
    replace (_ - _) with (a * (h x - b) + b * (g x - a) + (g x - a) * (h x - b)) by ring.
    apply Rle_lt_trans with (Rabs a * δ + Rabs b * δ + 1 * δ); [|specialize (Hsmall δ); lra].
    repeat apply abs_plus_le; apply abs_mult_le; lra.
  Qed.

  Lemma tends_div_const g a c : tends F g a -> tends F (fun x => g x / c) (a / c).
  Proof. intros. apply tends_mult; auto using tends_const. Qed.

  Lemma tends_pow g a k : tends F g a -> tends F (fun x => g x ^ k) (a ^ k).
  Proof. intros. induction k; simpl; auto using tends_const, tends_mult. Qed.

  Lemma tends_sum d (g : X -> vector) l :
    (forall i, (i < d)%nat -> tends F (fun x => g x i) (l i)) -> tends F (fun x => sum d (g x)) (sum d l).
  Proof. induction d; simpl; intros; [apply tends_const|apply tends_plus; auto]. Qed.

  Lemma tends_total {A} (list : list A) (g : X -> A -> R) l :
    (forall a, tends F (fun x => g x a) (l a)) -> tends F (fun x => total list (g x)) (total list l).
  Proof. induction list; simpl; intros; [apply tends_const|apply tends_plus; auto]. Qed.

  Lemma tends_dot d c (g : X -> vector) l :
    (forall i, (i < d)%nat -> tends F (fun x => g x i) (l i)) -> tends F (fun x => dot d c (g x)) (dot d c l).
  Proof. intros. apply tends_sum. intros. apply tends_mult; auto using tends_const. Qed.

  Lemma eventually_close d (g : X -> vector) l δ : 0 < δ ->
    (forall i, (i < d)%nat -> tends F (fun x => g x i) (l i)) -> F (fun x => distance d (g x) l < δ).
  Proof.
    intros. apply tends_below with (distance d l l); [|rewrite distance_same; [|intros i]; auto].
    apply tends_sum. intros. apply tends_abs, tends_minus; auto using tends_const.
  Qed.
End Tends.

(** Takes a limit apart along the arithmetic operations. *)
Ltac limit_steps :=
  repeat first [ assumption | apply tends_const | apply tends_minus | apply tends_plus | apply tends_div_const
               | apply tends_mult | apply tends_opp | apply tends_pow ].

(** Eventually, as [gap] falls to 0 within [D]. *)
Definition closing {X} (D : X -> Prop) (gap : X -> R) (Q : X -> Prop) :=
  exists δ, 0 < δ /\ forall x, D x -> gap x < δ -> Q x.

#[export] Instance closing_filter {X} (D : X -> Prop) gap : Filter (closing D gap).
Proof.
  split.
  - exists 1. split; auto. lra.
  - intros Q Q' (a & Ha & H) (b & Hb & H'). destruct (positive_below a b Ha Hb) as (δ & ? & ? & ?).
    exists δ. split; auto. intros. split; [apply H|apply H']; auto; lra.
  - intros Q Q' (δ & ? & ?) ?. exists δ. auto.
Qed.

Lemma tends_closing {X} (D : X -> Prop) gap g l :
  (forall x, D x -> Rabs (g x - l) <= gap x) -> tends (closing D gap) g l.
Proof. intros H ε Hε. exists ε. split; auto. intros x Hx. specialize (H x Hx). lra. Qed.

Definition near_time a b t := closing (fun s => a <= s <= b) (fun s => Rabs (s - t)).

#[export] Instance near_time_filter a b t : Filter (near_time a b t) := closing_filter _ _.

Lemma continuous_tends a b g : continuous_on a b g <-> forall t, a <= t <= b -> tends (near_time a b t) g (g t).
Proof. reflexivity. Qed.

Lemma tends_time a b t : tends (near_time a b t) (fun s => s) t.
Proof. apply tends_closing. intros. lra. Qed.

Lemma lipschitz_continuous a b g C :
  (forall s t, a <= s -> s <= t -> t <= b -> Rabs (g t - g s) <= C * (t - s)) -> continuous_on a b g.
Proof.
  intros H t Ht ε Hε. destruct (small_factor C ε Hε) as (δ & Hδ & Hsmall). exists δ. split; auto.
  intros s Hs Hst. destruct (Rle_dec s t).
  - rewrite Rabs_minus_sym. eapply Rle_lt_trans; [apply H; lra|apply Hsmall; by_cases].
  - eapply Rle_lt_trans; [apply H; lra|apply Hsmall; by_cases].
Qed.

Lemma nonpositive_from_left a b g t : tends (near_time a b t) g (g t) -> a < t <= b ->
  (forall s, a <= s < t -> g s <= 0) -> g t <= 0.
Proof.
  intros Hg Ht H. apply Rnot_lt_le. intros Hpositive. destruct (Hg _ Hpositive) as (γ & Hγ & Hnear).
  destruct (positive_below γ (t - a)) as (δ & ? & ? & ?); try lra.
  specialize (H (t - δ / 2) ltac:(lra)). specialize (Hnear (t - δ / 2) ltac:(lra) ltac:(by_cases)). by_cases.
Qed.

(** What holds before a time holds at it and a little later; so it holds throughout. *)
Lemma real_induction a b (Q : R -> Prop) :
  (forall t, a <= t <= b -> (forall s, a <= s < t -> Q s) -> near_time a b t (fun s => t <= s -> Q s)) ->
  forall t, a <= t <= b -> Q t.
Proof.
  intros step t0 Ht0. set (good := fun t => t <= b /\ forall s, a <= s < t -> Q s).
  assert (Ha : good a) by (split; intros; lra).
  destruct (completeness good) as (t & upper & least); [exists b; intros r []; auto|eauto|].
  assert (a <= t) by auto. assert (t <= b) by (apply least; intros r []; auto).
  assert (before : forall s, a <= s < t -> Q s).
  { intros s Hs. apply NNPP. intros HQ. enough (t <= s) by lra.
    apply least. intros r [_ Hr]. apply Rnot_lt_le. intro. apply HQ, Hr. lra. }
  destruct (step t ltac:(lra) before) as (δ & Hδ & after).
  assert (upto : forall s, a <= s <= b -> s < t + δ -> Q s).
  { intros s ? ?. destruct (Rlt_dec s t); [apply before; lra|apply after; by_cases]. }
  destruct (Rlt_dec b (t + δ)); [apply upto; lra|].
  enough (t + δ <= t) by lra. apply upper. split; [lra|]. intros. apply upto; lra.
Qed.

(** What carries across every short interval around each time carries from [a] to [b]. *)
Lemma chain a b (Q : R -> Prop) : a <= b -> Q a ->
  (forall t, a <= t <= b -> exists δ, 0 < δ /\
     forall s s', a <= s <= t -> t <= s' <= b -> t - δ < s -> s' < t + δ -> Q s -> Q s') -> Q b.
Proof.
  intros Hab Ha H. apply (real_induction a b); [|lra]. intros t Ht before.
  destruct (H t Ht) as (δ & Hδ & across). exists δ. split; auto. intros s' ? ? ?.
  destruct (Rle_dec a (t - δ / 2)).
  - apply (across (t - δ / 2)); try by_cases. apply before. lra.
  - apply (across a); auto; by_cases.
Qed.

(** Compactness. [Q δ] gets easier as [δ] falls, and some [δ] serves near each point. Then one [δ] serves for all. *)
Lemma interval_compact a b (Q : R -> R -> Prop) : (forall δ δ' t, 0 < δ' <= δ -> Q δ t -> Q δ' t) ->
  (forall t, a <= t <= b -> exists δ, 0 < δ /\ forall s, a <= s <= b -> Rabs (s - t) < δ -> Q δ s) ->
  exists δ, 0 < δ /\ forall t, a <= t <= b -> Q δ t.
Proof.
  intros easier H. destruct (Rle_dec a b) as [Hab|]; [|exists 1; split; intros; lra].
  apply (chain a b (fun b => exists δ, 0 < δ /\ forall t, a <= t <= b -> Q δ t)); auto.
  - destruct (H a) as (δ & ? & HQ); [lra|]. exists δ. split; auto. intros. apply HQ; by_cases.
  - intros t Ht. destruct (H t Ht) as (δ & Hδ & HQ). exists δ. split; auto.
    intros s s' ? ? ? ? (γ & Hγ & Hs). destruct (positive_below δ γ Hδ Hγ) as (β & ? & ? & ?).
    exists β. split; auto. intros r Hr. destruct (Rle_dec r s).
    + apply (easier γ), Hs; lra.
    + apply (easier δ), HQ; by_cases.
Qed.

Lemma box_compact low high d : forall Q : R -> vector -> Prop, (forall δ δ' v, 0 < δ' <= δ -> Q δ v -> Q δ' v) ->
  (forall v, in_box d low high v ->
     exists δ, 0 < δ /\ forall v', in_box d low high v' -> distance d v' v < δ -> Q δ v') ->
  exists δ, 0 < δ /\ forall v, in_box d low high v -> Q δ v.
Proof.
  induction d; intros Q easier H.
  - destruct (H low) as (δ & ? & ?); [intros i; lia|]. exists δ. auto.
  - destruct (interval_compact (low d) (high d) (fun δ t => forall v, in_box (S d) low high v -> v d = t -> Q δ v))
      as (δ & ? & HQ); [eauto| |exists δ; split; auto; intros v Hv; apply (HQ (v d)); auto].
    intros t Ht.
    destruct (IHd (fun δ v => in_box (S d) low high v -> Rabs (v d - t) < δ -> Q δ v)) as (δ & ? & HQ).
    + intros δ δ' v ? HQ ? ?. apply (easier δ), HQ; auto. lra.
    + intros v Hv. destruct (H (join d v (fun _ => t))) as (δ & ? & HQ).
      { intros i Hi. unfold join. index_cases; auto. replace i with d by lia. auto. }
      exists (δ / 2). split; [lra|]. intros v' _ Hnear Hv' Hlast. apply (easier δ), HQ; auto; [lra|].
      replace (distance (S d) _ _) with (distance d v' v + Rabs (v' d - t)); [lra|].
      unfold distance, norm, join. cbn [sum]. index_cases. f_equal. apply sum_ext. intros. index_cases. auto.
    + exists δ. split; auto. intros s _ Hs v Hv <-. apply HQ; auto. intros i Hi. auto.
Qed.
