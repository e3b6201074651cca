(** Facts about finite sums, and a few about the reals. *)

From Coq Require Export Lra Lia Psatz.
From Zonocert Require Export Vectors.

(** Linear arithmetic, by cases on the absolute values, minima and maxima. *)
Ltac by_cases :=
  unfold Rabs, Rmin, Rmax in *;
  repeat match goal with
  | |- context [Rle_dec ?a ?b] => destruct (Rle_dec a b)
  | |- context [Rcase_abs ?a] => destruct (Rcase_abs a)
  | _ : context [Rle_dec ?a ?b] |- _ => destruct (Rle_dec a b)
  | _ : context [Rcase_abs ?a] |- _ => destruct (Rcase_abs a)
  end; lra.

(** Cases on the comparisons of indices in the goal, less the impossible ones. *)
Ltac index_cases :=
  repeat match goal with
  | |- context [(?a <? ?b)%nat] => destruct (Nat.ltb_spec a b); try lia
  | |- context [(?a <=? ?b)%nat] => destruct (Nat.leb_spec a b); try lia
  | |- context [(?a =? ?b)%nat] => destruct (Nat.eqb_spec a b); try lia
  end.

Lemma abs_le x a : Rabs x <= a <-> - a <= x <= a.
Proof. split; intros; by_cases. Qed.

Lemma abs_mult_le x y a b : Rabs x <= a -> Rabs y <= b -> Rabs (x * y) <= a * b.
Proof. intros. rewrite Rabs_mult. apply Rmult_le_compat; auto using Rabs_pos. Qed.

Lemma abs_mult_unit x y : Rabs y <= 1 -> Rabs (x * y) <= Rabs x.
Proof. intros. rewrite <- (Rmult_1_r (Rabs x)). apply abs_mult_le; lra. Qed.

Lemma abs_plus_le x y a b : Rabs x <= a -> Rabs y <= b -> Rabs (x + y) <= a + b.
Proof. pose proof (Rabs_triang x y). lra. Qed.

(** This holds for [e = 0] too, whatever [r / 0] is, since then [r = 0]. *)
Lemma ratio r e : Rabs r <= e -> Rabs (r / e) <= 1 /\ e * (r / e) = r.
Proof.
  rewrite !abs_le. intros H. destruct (Req_dec e 0).
  - replace r with 0 by lra. lra.
  - assert (e * (r / e) = r) by (field; auto). assert (0 < e) by lra. repeat split; nra.
Qed.

Lemma positive_below a b : 0 < a -> 0 < b -> exists c, 0 < c /\ c <= a /\ c <= b.
Proof. exists (Rmin a b). by_cases. Qed.

Lemma small_factor C ε : 0 < ε -> exists δ, 0 < δ /\ forall s, 0 <= s <= δ -> C * s < ε.
Proof.
  intros. pose proof (Rabs_pos C). pose proof (Rle_abs C).
  assert (0 < ε / (Rabs C + 1)) by (apply Rdiv_lt_0_compat; lra).
  assert ((Rabs C + 1) * (ε / (Rabs C + 1)) = ε) by (field; lra).
  exists (ε / (Rabs C + 1)). split; auto. intros. nra.
Qed.

Lemma multiple_above step r : 0 < step -> exists N, r < INR N * step.
Proof.
  intros. destruct (archimed (r / step)) as [? _]. exists (Z.to_nat (up (r / step))).
  assert (IZR (up (r / step)) <= INR (Z.to_nat (up (r / step)))) by (rewrite INR_IZR_INZ; apply IZR_le; lia).
  assert (r / step * step = r) by (field; lra). nra.
Qed.

Lemma le_up_to a b C : (forall ε, 0 < ε -> a <= b + C * ε) -> a <= b.
Proof.
  intros H. apply Rnot_lt_le. intro. destruct (small_factor C (a - b)) as (δ & Hδ & Hsmall); [lra|].
  specialize (H δ Hδ). specialize (Hsmall δ). lra.
Qed.

Lemma sum_ext d f g : (forall i, (i < d)%nat -> f i = g i) -> sum d f = sum d g.
Proof. induction d; simpl; intros H; [|rewrite IHd, H]; auto. Qed.

Lemma sum_le d f g : (forall i, (i < d)%nat -> f i <= g i) -> sum d f <= sum d g.
Proof. induction d; simpl; intros H; [lra|apply Rplus_le_compat; auto]. Qed.

Lemma sum_zero d f : (forall i, (i < d)%nat -> f i = 0) -> sum d f = 0.
Proof. induction d; simpl; intros H; [|rewrite IHd, H]; auto; lra. Qed.

Lemma sum_nonneg d f : (forall i, (i < d)%nat -> 0 <= f i) -> 0 <= sum d f.
Proof. intros. rewrite <- (sum_zero d (fun _ => 0)); auto using sum_le. Qed.

Lemma sum_plus d f g : sum d (fun i => f i + g i) = sum d f + sum d g.
Proof. induction d; simpl; lra. Qed.

Lemma sum_minus d f g : sum d (fun i => f i - g i) = sum d f - sum d g.
Proof. induction d; simpl; lra. Qed.

Lemma sum_scale d c f : sum d (fun i => c * f i) = c * sum d f.
Proof. induction d; simpl; lra. Qed.

Lemma sum_scale_r d c f : sum d (fun i => f i * c) = sum d f * c.
Proof. induction d; simpl; lra. Qed.

Lemma sum_abs_le d f g : (forall i, (i < d)%nat -> Rabs (f i) <= g i) -> Rabs (sum d f) <= sum d g.
Proof. induction d; simpl; intros; [by_cases|apply abs_plus_le; auto]. Qed.

Lemma sum_swap d e f : sum d (fun i => sum e (f i)) = sum e (fun j => sum d (fun i => f i j)).
Proof. induction d; simpl; [rewrite sum_zero|rewrite sum_plus, IHd]; auto. Qed.

Lemma sum_split d e f : sum (d + e) f = sum d f + sum e (fun i => f (d + i)%nat).
Proof. induction e; [rewrite Nat.add_0_r|rewrite Nat.add_succ_r]; simpl; lra. Qed.

Lemma sum_first d f : sum (S d) f = f O + sum d (fun i => f (S i)).
Proof. induction d; simpl in *; lra. Qed.

Lemma sum_only d i f : (i < d)%nat -> (forall j, (j < d)%nat -> j <> i -> f j = 0) -> sum d f = f i.
Proof.
  induction d; simpl; intros Hi H; [lia|]. destruct (Nat.eq_dec i d) as [->|].
  - rewrite sum_zero; [lra|]. intros. apply H; lia.
  - rewrite IHd, (H d); auto; [lra|lia].
Qed.

Lemma term_le_sum d i f : (i < d)%nat -> (forall j, (j < d)%nat -> 0 <= f j) -> f i <= sum d f.
Proof.
  intros. replace (f i) with (sum d (single i (f i))).
  - apply sum_le. intros. unfold single. index_cases; subst; auto; lra.
  - rewrite (sum_only d i); auto; intros; unfold single; index_cases; auto.
Qed.

Lemma norm_nonneg d y : 0 <= norm d y.
Proof. apply sum_nonneg. auto using Rabs_pos. Qed.

Lemma entry_le_norm d y i : (i < d)%nat -> Rabs (y i) <= norm d y.
Proof. intros. apply (term_le_sum d i (fun i => Rabs (y i))); auto using Rabs_pos. Qed.

Lemma distance_nonneg d x y : 0 <= distance d x y.
Proof. apply norm_nonneg. Qed.

Lemma entry_le_distance d x y i : (i < d)%nat -> Rabs (x i - y i) <= distance d x y.
Proof. apply (entry_le_norm d (fun i => x i - y i)). Qed.

Lemma distance_same d x y : same d x y -> distance d x y = 0.
Proof. intros H. apply sum_zero. intros. rewrite H; auto. by_cases. Qed.

Lemma dot_same d a x y : same d x y -> dot d a x = dot d a y.
Proof. intros H. apply sum_ext. intros. rewrite H; auto. Qed.

Lemma dot_zero d y : dot d (fun _ => 0) y = 0.
Proof. apply sum_zero. intros. lra. Qed.

Lemma dot_single d i c y : (i < d)%nat -> dot d (single i c) y = c * y i.
Proof. intros. unfold dot, single. rewrite (sum_only d i); auto; intros; index_cases; lra. Qed.

Lemma dot_minus d a x y : dot d a (fun i => x i - y i) = dot d a x - dot d a y.
Proof. unfold dot. rewrite <- sum_minus. apply sum_ext. intros. lra. Qed.

Lemma dot_plus d a x y : dot d a (fun i => x i + y i) = dot d a x + dot d a y.
Proof. unfold dot. rewrite <- sum_plus. apply sum_ext. intros. lra. Qed.

Lemma dot_plus_l d a b y : dot d (fun i => a i + b i) y = dot d a y + dot d b y.
Proof. unfold dot. rewrite <- sum_plus. apply sum_ext. intros. lra. Qed.

Lemma dot_minus_l d a b y : dot d (fun i => a i - b i) y = dot d a y - dot d b y.
Proof. unfold dot. rewrite <- sum_minus. apply sum_ext. intros. lra. Qed.

Lemma dot_assoc d e a (M : matrix) y :
  dot e (fun k => dot d a (fun i => M i k)) y = dot d a (fun i => dot e (M i) y).
Proof.
  unfold dot. erewrite sum_ext by (intros; symmetry; apply sum_scale_r). rewrite sum_swap.
  apply sum_ext. intros. rewrite <- sum_scale. apply sum_ext. intros. lra.
Qed.

Lemma dot_bound d a y c : (forall i, (i < d)%nat -> Rabs (y i) <= c) -> Rabs (dot d a y) <= norm d a * c.
Proof. intros. unfold norm. rewrite <- sum_scale_r. apply sum_abs_le. intros. apply abs_mult_le; auto. lra. Qed.

Lemma dot_unit d a y : in_unit_box d y -> Rabs (dot d a y) <= norm d a.
Proof. intros. rewrite <- (Rmult_1_r (norm d a)). apply dot_bound. auto. Qed.

Lemma join_left d x y i : (i < d)%nat -> join d x y i = x i.
Proof. intros. unfold join. index_cases. auto. Qed.

Lemma join_right d x y i : join d x y (d + i)%nat = y i.
Proof. unfold join. index_cases. f_equal. lia. Qed.

Lemma join_unit d e x y : in_unit_box d x -> in_unit_box e y -> in_unit_box (d + e) (join d x y).
Proof. intros Hx Hy i Hi. unfold join. index_cases; [apply Hx|apply Hy]; lia. Qed.

Lemma dot_split d e a y :
  dot (d + e) a y = dot d a y + dot e (fun i => a (d + i)%nat) (fun i => y (d + i)%nat).
Proof. apply sum_split. Qed.

Lemma dot_join d e a b y : dot (d + e) (join d a b) y = dot d a y + dot e b (fun i => y (d + i)%nat).
Proof.
  rewrite dot_split. f_equal; apply sum_ext; intros; [rewrite join_left|rewrite join_right]; auto.
Qed.

Lemma dot_join_join d e a b x y : dot (d + e) (join d a b) (join d x y) = dot d a x + dot e b y.
Proof. rewrite dot_join. f_equal; apply dot_same; intros i Hi; auto using join_left, join_right. Qed.

Lemma total_ext {A} (l : list A) f g : (forall a, In a l -> f a = g a) -> total l f = total l g.
Proof. induction l; simpl; intros H; [|rewrite IHl, H]; auto. Qed.

Lemma total_zero {A} (l : list A) f : (forall a, In a l -> f a = 0) -> total l f = 0.
Proof. induction l; simpl; intros H; [|rewrite IHl, H]; auto; lra. Qed.

Lemma total_nonneg {A} (l : list A) f : (forall a, In a l -> 0 <= f a) -> 0 <= total l f.
Proof. induction l; simpl; intros H; [lra|apply Rplus_le_le_0_compat; auto]. Qed.

Lemma total_plus {A} (l : list A) f g : total l (fun a => f a + g a) = total l f + total l g.
Proof. induction l; simpl; lra. Qed.

Lemma total_scale_r {A} (l : list A) c f : total l (fun a => f a * c) = total l f * c.
Proof. induction l; simpl; lra. Qed.

Lemma dot_total_l {A} (l : list A) d (f : A -> vector) y :
  dot d (fun i => total l (fun a => f a i)) y = total l (fun a => dot d (f a) y).
Proof. induction l; simpl; [apply dot_zero|rewrite dot_plus_l, IHl; auto]. Qed.

Lemma dot_scale_l d c a y : dot d (fun i => c * a i) y = c * dot d a y.
Proof. unfold dot. rewrite <- sum_scale. apply sum_ext. intros. lra. Qed.

Lemma finite_choice d (Q : nat -> R -> Prop) :
  (forall i, (i < d)%nat -> exists r, Q i r) -> exists y : vector, forall i, (i < d)%nat -> Q i (y i).
Proof.
  induction d; intros H.
  - exists (fun _ => 0). lia.
  - destruct IHd as [y Hy]; auto. destruct (H d) as [r Hr]; auto.
    exists (join d y (fun _ => r)). intros. unfold join. index_cases; auto. replace i with d by lia. auto.
Qed.
