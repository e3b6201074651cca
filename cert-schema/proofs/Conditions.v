(** An expression or a condition depends only on the variables that it names. *)

From Zonocert Require Export Limits.

Lemma value_named d d' E y y' : in_domain d E y ->
  (forall j, (j < d)%nat -> names E j -> (j < d')%nat /\ y' j = y j) -> in_domain d' E y' /\ value E y' = value E y.
Proof.
  induction E as [|j|g a IH|op a IHa b IHb]; simpl; auto.
  - intros [] ?. destruct IH as [? ->]; auto.
  - intros (? & ? & ?) ?. destruct IHa as [? ->]; auto. destruct IHb as [? ->]; auto.
Qed.

Lemma value_same d E y y' : in_domain d E y -> same d y y' -> in_domain d E y' /\ value E y' = value E y.
Proof. intros ? H. apply (value_named d); auto. intros. rewrite H; auto. Qed.

Lemma compares_same d c y y' : same d y y' -> compares d c y -> compares d c y'.
Proof.
  intros E. destruct c as [H|low high]; simpl; [rewrite (dot_same _ _ _ _ E); auto|]. intros (Hlow & Hhigh & ?).
  destruct (value_same _ _ _ _ Hlow E) as [? ->], (value_same _ _ _ _ Hhigh E) as [? ->]. auto.
Qed.

Lemma holds_same d c y y' : same d y y' -> holds d c y -> holds d c y'.
Proof. intros E (alternative & ? & ?). exists alternative. eauto using compares_same. Qed.

Lemma join_same n m x x' u : same n x x' -> same (n + m) (join n x u) (join n x' u).
Proof. intros E i _. unfold join. index_cases; auto. Qed.

Section Safety.
  Variable P : plant.
  Notation n := (states P).
  Notation m := (inputs P).

  Lemma compares_states c x u : (forall j, (n <= j < n + m)%nat -> ~ compared c j) ->
    compares (n + m) c (join n x u) -> compares n c x.
  Proof.
    intros Hfree. destruct c as [H|low high]; simpl in *.
    - rewrite dot_split, (dot_same n _ _ x) by (intros i; apply join_left).
      replace (dot m _ _) with 0; [lra|]. symmetry. apply sum_zero. intros j Hj.
      rewrite (NNPP _ (Hfree (n + j)%nat ltac:(lia))). ring.
    - assert (state : forall j, (j < n + m)%nat -> names low j \/ names high j -> (j < n)%nat /\ x j = join n x u j).
      { intros j ? ?. destruct (le_lt_dec n j); [elim (Hfree j); auto|rewrite join_left; auto]. }
      intros (Hlow & Hhigh & ?).
      destruct (value_named _ n _ _ x Hlow) as [? ->]; auto. destruct (value_named _ n _ _ x Hhigh) as [? ->]; auto.
  Qed.

  Lemma holds_states c x u : ~ names_input P c -> holds (n + m) c (join n x u) -> holds n c x.
  Proof.
    intros Hfree (alternative & ? & ?). exists alternative. split; auto. intros part ?.
    apply (compares_states part x u); auto. intros j ? ?. apply Hfree. exists alternative, part, j. auto.
  Qed.

  Lemma safe_gives_state x u : safe P x u -> safe_state P x.
  Proof. intros []. split; eauto using holds_states. Qed.

  Lemma satisfies_same halfspaces x x' : same n x x' -> satisfies n halfspaces x -> satisfies n halfspaces x'.
  Proof. intros E Hx H HH. rewrite <- (dot_same _ _ _ _ E). auto. Qed.

  Lemma safe_same x x' u : same n x x' -> safe P x u -> safe P x' u.
  Proof. intros E []. split; eauto using satisfies_same, holds_same, join_same. Qed.

  Lemma in_S_or_ended_same E x x' : same n x x' -> in_S_or_ended P E x -> in_S_or_ended P E x'.
  Proof.
    intros Hsame [(u & y & Z & Hturned & ?)|(? & ? & ?)]; [left|right].
    - exists u, y, Z. split; auto. intros i Hi. rewrite <- Hsame; auto.
    - unfold ends in *. repeat split; eauto using satisfies_same, holds_same.
  Qed.
End Safety.
