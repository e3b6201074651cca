(** A field that is written in the problem file's expressions is continuous on its domain. *)

From Zonocert Require Export Limits.

Inductive operator := Add | Subtract | Multiply | Divide | Min | Max.

(** [Power k] and [Reciprocal k] are the whole exponents [k] and [-k]. [RealPower c] is any constant exponent. *)
Inductive function :=
  | Negate | Sin | Cos | Tan | Atan | Tanh | Exp | Log | Sqrt | Abs
  | Power (k : nat) | Reciprocal (k : nat) | RealPower (c : R).

(** Variables count the states, then the inputs, then the disturbances. *)
Inductive expression :=
  | Number (value : R)
  | Var (index : nat)
  | Call (g : function) (a : expression)
  | Binary (op : operator) (a b : expression).

Definition operate op : R -> R -> R :=
  match op with Add => Rplus | Subtract => Rminus | Multiply => Rmult | Divide => Rdiv | Min => Rmin | Max => Rmax end.

Definition call g (r : R) : R :=
  match g with
  | Negate => - r | Sin => sin r | Cos => cos r | Tan => tan r | Atan => atan r | Tanh => tanh r
  | Exp => exp r | Log => ln r | Sqrt => sqrt r | Abs => Rabs r
  | Power k => r ^ k
  | Reciprocal k => (/ r) ^ k
  | RealPower c => if Rlt_dec 0 r then Rpower r c else 0
  end.

Definition callable g (r : R) : Prop :=
  match g with
  | Tan => cos r <> 0
  | Log => 0 < r
  | Sqrt => 0 <= r
  | Reciprocal _ => r <> 0
  | RealPower c => 0 < r \/ r = 0 /\ 0 < c
  | _ => True
  end.

Fixpoint value (E : expression) (y : vector) : R :=
  match E with
  | Number r => r
  | Var j => y j
  | Call g a => call g (value a y)
  | Binary op a b => operate op (value a y) (value b y)
  end.

Fixpoint in_domain d (E : expression) (y : vector) : Prop :=
  match E with
  | Number _ => True
  | Var j => (j < d)%nat
  | Call g a => in_domain d a y /\ callable g (value a y)
  | Binary op a b => in_domain d a y /\ in_domain d b y /\ (op = Divide -> value b y <> 0)
  end.

Definition written_as (P : plant) (dynamics : nat -> expression) :=
  forall x u w i, defined P x u w -> (i < states P)%nat ->
  let y := join (states P) x (join (inputs P) u w) in
  in_domain (states P + inputs P + disturbances P) (dynamics i) y /\ field P x u w i = value (dynamics i) y.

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

Theorem expressions_continuous P dynamics : written_as P dynamics -> continuous_field P.
Proof.
  intros Hwritten x u w i Hdefined Hi ε Hε. destruct (Hwritten x u w i Hdefined Hi) as [Hdomain ->].
  set (F := closing (fun _ => True) (fun s => distance (states P) (fst s) x + distance (disturbances P) (snd s) w)).
  eapply (tends_value (F := F) _ _ (fun s => join (states P) (fst s) (join (inputs P) u (snd s)))) in Hdomain.
  - destruct (Hdomain ε Hε) as (δ & Hδ & Hnear). exists (δ / 2). split; [lra|]. intros x' w' Hdefined' ? ?.
    destruct (Hwritten x' u w' i Hdefined' Hi) as [_ ->]. apply (Hnear (x', w') I). simpl. lra.
  - intros j Hj. apply tends_closing. intros [x' w'] _. simpl.
    pose proof (distance_nonneg (states P) x' x). pose proof (distance_nonneg (disturbances P) w' w).
    unfold join. index_cases; [|by_cases|].
    + pose proof (entry_le_distance (states P) x' x j ltac:(lia)). lra.
    + pose proof (entry_le_distance (disturbances P) w' w (j - states P - inputs P) ltac:(lia)). lra.
Qed.
